"""The Cox model on one covariate, and the survivor curves of any proportional hazards model.

Patients come in order of time. `analysis/survival/cox` fits several covariates; this one is small
enough to run hundreds of times under a slider.
"""

import math

import numpy as np

from ..arrays import Bools, Floats, Ints, kernel

# Log hazard ratios are held within this, so that their squares' exponentials stay finite.
_LARGEST_SCORE = 300.0


@kernel
def has_finite_slope(slot: Ints, event: Bools, z: Floats) -> bool:
    """False when every event has the highest value at risk, or every event the lowest."""
    low = failing_low = np.inf
    high = failing_high = -np.inf
    below = above = False
    for i in range(len(slot) - 1, -1, -1):
        low, high = min(low, z[i]), max(high, z[i])
        if event[i]:
            failing_low, failing_high = min(failing_low, z[i]), max(failing_high, z[i])
        if i == 0 or slot[i - 1] != slot[i]:
            below, above = below or failing_low < high, above or failing_high > low
            if below and above:
                return True
            failing_low, failing_high = np.inf, -np.inf
    return False


@kernel
def cox_slope(
    slot: Ints, event: Bools, z: Floats, offset: Floats, efron: bool, start: float
) -> float:
    """The β that maximises the partial likelihood of βz + offset, or NaN if none is finite.

    Newton's method from `start`, kept within the bracket that the score's signs have shown.
    """
    if not has_finite_slope(slot, event, z):
        return np.nan
    least, most, centre = np.inf, -np.inf, 0.0
    for value in z:
        least, most, centre = min(least, value), max(most, value), centre + value / len(z)
    spread = most - least
    beta, low, high = start, -np.inf, np.inf
    for _ in range(200):
        score, information = _derivatives(slot, event, z, offset, efron, beta, centre)
        step = score / information
        if information > 0 and abs(step) * spread < 1e-4:
            return beta + step
        if score > 0:
            low = beta
        else:
            high = beta
        stride = 4 / spread + abs(beta)
        if not (information > 0 and abs(step) < stride):
            step = math.copysign(stride, score)
        beta = beta + step if low < beta + step < high else (low + high) / 2
    return np.nan


@kernel
def _derivatives(
    slot: Ints, event: Bools, z: Floats, offset: Floats, efron: bool, beta: float, centre: float
) -> tuple[float, float]:
    """The score and the information. Risks are rescaled on the way, so that none overflows."""
    score = information = 0.0
    s0 = s1 = s2 = d0 = d1 = d2 = 0.0
    level, failures = -np.inf, 0
    for i in range(len(slot) - 1, -1, -1):
        x = z[i] - centre
        log_risk = beta * x + offset[i]
        if log_risk > level + 100:
            shrink, level = math.exp(level - log_risk), log_risk
            s0, s1, s2 = s0 * shrink, s1 * shrink, s2 * shrink
            d0, d1, d2 = d0 * shrink, d1 * shrink, d2 * shrink
        risk = math.exp(log_risk - level)
        s0, s1, s2 = s0 + risk, s1 + risk * x, s2 + risk * x * x
        if event[i]:
            d0, d1, d2 = d0 + risk, d1 + risk * x, d2 + risk * x * x
            score += x
            failures += 1
        if failures and (i == 0 or slot[i - 1] != slot[i]):
            share = 1 / failures if efron else 0.0
            for tied in range(failures):
                gone = tied * share
                per_risk = 1 / (s0 - gone * d0)
                mean = (s1 - gone * d1) * per_risk
                score -= mean
                information += (s2 - gone * d2) * per_risk - mean * mean
            d0 = d1 = d2 = 0.0
            failures = 0
    return score, information


@kernel
def relative_risk(score: float) -> float:
    return math.exp(min(max(score, -_LARGEST_SCORE), _LARGEST_SCORE))


@kernel
def baseline_hazard(slot: Ints, event: Bools, score: Floats, size: int) -> Floats:
    """−log S₀ at each of the `size` event times, by Kalbfleisch and Prentice (R: `stype = 1`).

    `score` is each patient's log hazard ratio, best centred. S(t | score) = S₀(t)^exp(score).
    The last value is infinite if all who were then at risk had the event.
    """
    hazard, tied = np.zeros(size), np.empty(len(slot))
    surviving, failures = 0.0, 0
    for i in range(len(slot) - 1, -1, -1):
        if event[i]:
            tied[failures] = relative_risk(score[i])
            failures += 1
        else:
            surviving += relative_risk(score[i])
        if failures and (i == 0 or slot[i - 1] != slot[i]):
            hazard[slot[i]] = _hazard_step(tied[:failures], surviving)
            for j in range(failures):
                surviving += tied[j]
            failures = 0
    for k in range(1, size):
        hazard[k] += hazard[k - 1]
    return hazard


@kernel
def _hazard_step(failing: Floats, surviving: float) -> float:
    """The h that solves Σ r/(exp(rh) − 1) = the survivors' risk, over the events' risks r."""
    if surviving == 0:
        return np.inf
    if len(failing) == 1:
        return math.log1p(failing[0] / surviving) / float(failing[0])
    everyone = surviving
    for risk in failing:
        everyone += risk
    # The sum's logarithm is convex and this start is below the root, so Newton's steps only rise.
    h = len(failing) / everyone
    for _ in range(500):
        total = slope = 0.0
        for risk in failing:
            term = risk / math.expm1(risk * h)
            total += term
            slope += term * (term + risk)
        step = math.log(total / surviving) * total / slope
        if not step > 1e-13 * h:
            break
        h += step
    return h


@kernel
def model_curves(hazard: Floats, scores: Floats) -> Floats:
    """J = 1 − S for each score (rows) at each value of the baseline's hazard (columns)."""
    curves = np.empty((len(scores), len(hazard)))
    for g in range(len(scores)):
        risk = relative_risk(scores[g])
        for k in range(len(hazard)):
            curves[g, k] = -math.expm1(-hazard[k] * risk)
    return curves
