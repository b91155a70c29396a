"""Percentiles of a step curve, smoothed across probability (Padgett 1986; Wright 1995, 3.1).

With event times yₖ and Jₖ = 1 − S(yₖ), percentile p is Σ wₖyₖ / Σ wₖ, where

    integrated:  wₖ = Φ((Jₖ − p)/h2) − Φ((Jₖ₋₁ − p)/h2)
    jump:        wₖ = (Jₖ − Jₖ₋₁) φ((Jₖ − p)/h2)

With h2 = 0 it is the first yₖ with Jₖ ≥ p.
"""

import math

import numpy as np

from ..arrays import Floats, kernel

# A curve that reaches p but for rounding has reached it.
ROUNDING = 1e-10

# On a curve of many steps, those within h2/40 of each other act from their centre of mass.
_FEW_STEPS = 400
_POOLS_PER_H2 = 40

_NODES = np.arange(-384, 385) / 64
_ERFC = np.array([math.erfc(node) for node in _NODES])
_ERFC_SLOPE = -2 / math.sqrt(math.pi) * np.exp(-(_NODES**2))


@kernel
def second_smoothing(
    y: Floats, failed: Floats, p: Floats, h2: float, jump: bool, beyond: float
) -> Floats:
    """The percentiles `p` (fractions) of the curve J = `failed`, on the scale of `y`.

    One that lies more than `beyond` past the curve's last J is NaN.
    """
    found = np.full(len(p), np.nan)
    if len(y) == 0 or not failed[-1] > 0:
        return found
    if h2 < ROUNDING:
        for j in range(len(p)):
            k = np.searchsorted(failed, max(p[j] - ROUNDING, p[j] / 2))
            if k < len(y):
                found[j] = y[k]
    elif jump:
        _by_jumps(y, failed, p, h2, found)
    else:
        _integrated(y, failed, p, h2, found)
    for j in range(len(p)):
        if p[j] > failed[-1] + beyond + ROUNDING:
            found[j] = np.nan
    return found


@kernel
def smooth_each(
    y: Floats, curves: Floats, p: Floats, h2: float, jump: bool, beyond: float
) -> Floats:
    """`second_smoothing` for each row of `curves`."""
    found = np.empty((len(curves), len(p)))
    for g in range(len(curves)):
        row = second_smoothing(y, curves[g], p, h2, jump, beyond)
        for j in range(len(p)):
            found[g, j] = row[j]
    return found


@kernel
def _integrated(y: Floats, failed: Floats, p: Floats, h2: float, found: Floats) -> None:
    """Summed by parts: y₁, plus each gap yₖ₊₁ − yₖ times the share of the weight above Jₖ."""
    gaps = np.zeros(len(y))
    for k in range(len(y) - 1):
        gaps[k] = y[k + 1] - y[k]
    places, masses = _pooled(failed, gaps, h2)
    unit = math.sqrt(0.5) / h2
    for j in range(len(p)):
        past_end = _erfc((failed[-1] - p[j]) * unit)
        total = 0.0
        for k in range(len(places)):
            u = (places[k] - p[j]) * unit
            if u > 6:
                break
            total += masses[k] * (_erfc(u) - past_end)
        found[j] = y[0] + total / (_erfc(-p[j] * unit) - past_end)


@kernel
def _erfc(u: float) -> float:
    """To 9 decimals, by Taylor's series around the nearest node, at a tenth of the cost."""
    u = min(max(u, -6.0), 6.0)
    k = np.uint64(u * 64 + 384.5)
    node = _NODES[k]
    d = u - node
    return float(_ERFC[k] + _ERFC_SLOPE[k] * d * (1 - d * (node - d * (2 * node * node - 1) / 3)))


@kernel
def _by_jumps(y: Floats, failed: Floats, p: Floats, h2: float, found: Floats) -> None:
    jumps, moments = np.empty(len(y)), np.empty(len(y))
    for k in range(len(y)):
        jumps[k] = failed[k] - (failed[k - 1] if k else 0.0)
        moments[k] = jumps[k] * (y[k] - y[0])
    places, masses = _pooled(failed, jumps, h2)
    moment_places, moments = _pooled(failed, moments, h2)
    for j in range(len(p)):
        # Weights are taken relative to the nearest jump's, as with a small h2 all could underflow.
        nearest = np.inf
        for place in places:
            nearest = min(nearest, ((place - p[j]) / h2) ** 2)
        above = _gaussian_sum(moment_places, moments, p[j], h2, nearest)
        found[j] = y[0] + above / _gaussian_sum(places, masses, p[j], h2, nearest)


@kernel
def _gaussian_sum(places: Floats, masses: Floats, p: float, h2: float, nearest: float) -> float:
    total = 0.0
    for k in range(len(places)):
        excess = ((places[k] - p) / h2) ** 2 - nearest
        if excess < 150:
            total += masses[k] * math.exp(-excess / 2)
    return total


@kernel
def _pooled(places: Floats, masses: Floats, h2: float) -> tuple[Floats, Floats]:
    """The positive masses at ascending places, joined where they are many and close."""
    width = h2 / _POOLS_PER_H2 if len(places) > _FEW_STEPS else 0.0
    centres, totals = np.empty(len(places)), np.empty(len(places))
    count = k = 0
    while k < len(places):
        start, total, moment = places[k], masses[k], 0.0
        k += 1
        while k < len(places) and places[k] - start <= width:
            total += masses[k]
            moment += masses[k] * (places[k] - start)
            k += 1
        if total > 0:
            centres[count], totals[count] = start + moment / total, total
            count += 1
    return centres[:count], totals[:count]
