"""The Kaplan–Meier curve of patients weighted by their nearness to a covariate value.

Patient i weighs exp(−((z − zᵢ)/h1)²/2). At each event time the hazard is the weight of its events
over the weight at risk (Wright 1995, 3.1). Curves are given as J = 1 − S.
"""

import numpy as np

from ..arrays import Bools, Floats, Ints, kernel

# Below this weight at risk a curve ends, or far-away patients would decide its tail.
LEAST_AT_RISK = 0.5

# A patient further than this many bandwidths away would weigh less than 3e-11.
_REACH = 7.0
# The values of `at` are taken in whole runs of this many, which fill the processor's vectors.
_LANES = 8
_CELLS = 256


@kernel
def gaussian_weight(distance: float) -> float:
    """exp(−distance²/2) to 10 decimals. Unlike `exp`, it compiles to vector code."""
    x = distance * distance * (-1 / 256)
    square = x * x
    weight = 1 + x + square * (1 / 2 + x * (1 / 6) + square * (1 / 24 + x * (1 / 120)))
    for _ in range(7):
        weight *= weight
    return weight if x > _REACH * _REACH * (-1 / 256) else 0.0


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
    come in order of time, `at` ascends, and `last` ascends to the final event time.
    """
    width = -(-len(at) // _LANES) * _LANES
    points = np.full(width, np.inf)
    for g in range(len(at)):
        points[g] = at[g]
    origin, per_cell, starts, stops = _windows(z, at, h1)
    per_h1 = min(1 / h1, 1e300)
    # Row 0 is the weight that outlasts the current time, and row 1 the weight that fails at it.
    sums, events = np.zeros((2, width)), np.zeros(width)
    passing = np.ones((len(last), width))
    block, start, stop = len(last) - 1, width, 0
    for i in range(len(slot) - 1, -1, -1):
        if slot[i] < 0:
            break
        own, row = z[i], np.uint64(event[i])
        cell = int((own - origin) * per_cell)
        # Unsigned indices spare the test for negative ones, which would prevent vector code.
        for u in range(np.uint64(starts[cell]), np.uint64(stops[cell])):
            sums[row, u] += gaussian_weight((points[u] - own) * per_h1)
        if event[i]:
            start, stop = min(start, starts[cell]), max(stop, stops[cell])
        if i == 0 or slot[i - 1] != slot[i]:
            if block > 0 and slot[i] <= last[block - 1]:
                block -= 1
            for u in range(np.uint64(start), np.uint64(stop)):
                at_risk = sums[0, u] + sums[1, u]
                passing[block, u] *= sums[0, u] / at_risk if at_risk >= LEAST_AT_RISK else 1.0
                events[u] += sums[1, u]
                sums[0, u], sums[1, u] = at_risk, 0.0
            start, stop = width, 0
    curves = np.empty((len(at), len(last)))
    surviving = np.ones(len(at))
    for block in range(len(last)):
        for g in range(len(at)):
            surviving[g] *= passing[block, g]
            curves[g, block] = 1 - surviving[g]
    return curves, events[: len(at)]


@kernel
def _windows(z: Floats, at: Floats, h1: float) -> tuple[float, float, Ints, Ints]:
    """Equal cells across z's range, each with the stretch of `at` on which its patients weigh."""
    low, high = z[0], z[0]
    for value in z:
        low, high = min(low, value), max(high, value)
    size = (high - low) / _CELLS or 1.0
    starts, stops = np.empty(_CELLS + 1, np.int64), np.empty(_CELLS + 1, np.int64)
    first = past = 0
    for cell in range(_CELLS + 1):
        while first < len(at) and at[first] < low + (cell - 0.5) * size - _REACH * h1:
            first += 1
        while past < len(at) and at[past] <= low + (cell + 1.5) * size + _REACH * h1:
            past += 1
        starts[cell], stops[cell] = first // _LANES * _LANES, -(-past // _LANES) * _LANES
    return low, min(1 / size, 1e300), starts, stops
