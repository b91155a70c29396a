"""The Kaplan–Meier curve of patients weighted by their nearness to a covariate value.

Patient i weighs exp(−((z − zᵢ)/h1)²/2). At each event time the hazard is the weight of its events
over the weight at risk (Wright 1995, 3.1). Curves are given as J = 1 − S.
"""

import numpy as np

from ..arrays import Bools, Floats, Ints, kernel

# Below this weight at risk a curve ends, or far-away patients would decide its tail.
LEAST_AT_RISK = 0.5


@kernel
def gaussian_weight(distance: float) -> float:
    """exp(−distance²/2) to 12 decimals, and 0 past 8. Unlike `exp`, it compiles to vector code."""
    x = distance * distance * (-1 / 128)
    x = x if x > -0.5 else -0.5
    w = 1 / 720 + x * (1 / 5040 + x * (1 / 40320))
    w = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * w)))))
    for _ in range(6):
        w *= w
    return w if x > -0.5 else 0.0


@kernel
def weighted_km(slot: Ints, event: Bools, weight: Floats, size: int, least: float) -> Floats:
    """J at each of the `size` event times. It is flat once the weight at risk is below `least`.

    The patients may come in any order. With `least` at 0 it is the whole curve.
    """
    leaving, failing = np.zeros(size), np.zeros(size)
    for i in range(len(slot)):
        if slot[i] >= 0:
            leaving[slot[i]] += weight[i]
            failing[slot[i]] += weight[i] * event[i]
    at_risk = 0.0
    for k in range(size - 1, -1, -1):
        at_risk += leaving[k]
        failing[k] = failing[k] / at_risk if at_risk >= least and at_risk > 0 else 0.0
    surviving = 1.0
    for k in range(size):
        surviving *= 1 - failing[k]
        failing[k] = 1 - surviving
    return failing


@kernel
def local_curves(
    slot: Ints, event: Bools, z: Floats, at: Floats, h1: float, last: Ints
) -> tuple[Floats, Floats]:
    """J for each value of `at` (rows) at the event times `last` (columns), and the events' weight.

    One sweep from the longest time to the shortest serves all of `at` side by side. The patients
    come in order of time, and `last` ascends to the final event time.
    """
    points, per_h1 = len(at), 1 / h1
    at_risk, failing, events = np.zeros(points), np.zeros(points), np.zeros(points)
    passing = np.ones((len(last), points))
    block = len(last) - 1
    for i in range(len(slot) - 1, -1, -1):
        if slot[i] < 0:
            break
        own, failed = z[i], 1.0 * event[i]
        for g in range(points):
            weight = gaussian_weight((at[g] - own) * per_h1)
            at_risk[g] += weight
            failing[g] += weight * failed
        if i == 0 or slot[i - 1] != slot[i]:
            if block > 0 and slot[i] <= last[block - 1]:
                block -= 1
            row = passing[block]
            for g in range(points):
                row[g] *= 1 - failing[g] / at_risk[g] if at_risk[g] >= LEAST_AT_RISK else 1.0
                events[g] += failing[g]
                failing[g] = 0.0
    curves = np.empty((points, len(last)))
    surviving = np.ones(points)
    for block in range(len(last)):
        for g in range(points):
            surviving[g] *= passing[block, g]
            curves[g, block] = 1 - surviving[g]
    return curves, events
