"""Wright's likelihood statistic (1995, 3.4), for each resample of a batch.

With jumps jₖ of a model's whole curve at zᵢ and u = (yᵢ − yₖ)/hv, an event adds log Σ jₖφ(u)/hv
and a censoring adds log(1 − Σ jₖΦ(u)). A resample holds only times and covariate values that the
patients have, so both are indices, `level` and `node`, into tables of the kernels.
"""

import math

import numpy as np

from ...arrays import Bools, Floats, Ints, kernel
from ..cohort import event_slots
from ..ph import baseline_hazard, relative_risk

_TINY = 1e-300


@kernel
def time_kernels(levels: Floats, hv: float) -> Floats:
    """What a jump at each level adds, by [event or not, the patient's level, the jump's level].

    The last column is for the mass that the curve leaves beyond its end.
    """
    size = len(levels)
    table = np.zeros((2, size, size + 1))
    for own in range(size):
        table[0, own, size] = 1.0
        for k in range(own + 1):
            u = (levels[own] - levels[k]) / hv
            table[1, own, k] = table[1, k, own] = _gaussian(u) / (hv * math.sqrt(2 * math.pi))
            beyond = math.erfc(u * math.sqrt(0.5)) / 2 if u < 20 else 0.0
            table[0, own, k], table[0, k, own] = beyond, 1 - beyond
    return table


@kernel
def node_weights(nodes: Floats, h1: float) -> Floats:
    weights = np.empty((len(nodes), len(nodes)))
    for g in range(len(nodes)):
        for other in range(g + 1):
            u = (nodes[g] - nodes[other]) / h1
            weights[g, other] = weights[other, g] = _gaussian(u)
    return weights


@kernel
def smooth_likelihoods(
    level: Ints, event: Bools, node: Ints, weights: Floats, table: Floats
) -> Floats:
    """The statistic under the weighted Kaplan–Meier curves."""
    size, nodes = table.shape[1], len(weights)
    found = np.zeros(len(level))
    hazard, jumps = np.empty((size, nodes)), np.empty((nodes, size + 1))
    at_risk, surviving = np.empty(nodes), np.empty(nodes)
    for b in range(len(level)):
        at_risk[:] = _TINY
        i = level.shape[1] - 1
        for k in range(size - 1, -1, -1):
            row = hazard[k]
            row[:] = 0.0
            while i >= 0 and level[b, i] == k:
                _add(at_risk, weights[node[b, i]])
                if event[b, i]:
                    _add(row, weights[node[b, i]])
                i -= 1
            for g in range(nodes):
                row[g] /= at_risk[g]
        surviving[:] = 1.0
        for k in range(size):
            for g in range(nodes):
                jump = surviving[g] * hazard[k, g]
                jumps[g, k] = jump
                surviving[g] -= jump
        jumps[:, size] = surviving
        for i in range(level.shape[1]):
            found[b] += _term(jumps[node[b, i]], table[int(event[b, i]), level[b, i]])
    return found


@kernel
def model_likelihoods(
    y: Floats, level: Ints, event: Bools, cell: Ints, scores: Floats, table: Floats
) -> Floats:
    """The statistic under proportional hazards. A cell's patients share their mean score."""
    size, cells = table.shape[1], cell.max() + 1
    found = np.full(len(level), np.nan)
    jumps = np.empty((cells, size + 1))
    for b in range(len(level)):
        if not np.isfinite(scores[b]).all():
            continue
        slot, times = event_slots(y[b], event[b])
        hazard = baseline_hazard(slot, event[b], scores[b], len(times))
        totals, counts, reached = np.zeros(cells), np.zeros(cells), np.zeros(size)
        for i in range(level.shape[1]):
            totals[cell[b, i]] += scores[b, i]
            counts[cell[b, i]] += 1
            if event[b, i]:
                reached[level[b, i]] = hazard[slot[i]]
        falls = np.flatnonzero(reached)
        for g in np.flatnonzero(counts):
            risk, surviving = relative_risk(totals[g] / counts[g]), 1.0
            jumps[g] = 0.0
            for k in falls:
                left = math.exp(-reached[k] * risk)
                jumps[g, k], surviving = surviving - left, left
            jumps[g, size] = surviving
        found[b] = 0.0
        for i in range(level.shape[1]):
            found[b] += _term(jumps[cell[b, i]], table[int(event[b, i]), level[b, i]])
    return found


@kernel
def _gaussian(u: float) -> float:
    """Cut off before it is so small that products with it take the processor's slow path."""
    return math.exp(-u * u / 2) if u < 20 else 0.0


@kernel
def _add(total: Floats, values: Floats) -> None:
    for g in range(len(total)):
        total[g] += values[g]


@kernel
def _term(jumps: Floats, adds: Floats) -> float:
    """log Σ jumps·adds, in four running sums that the processor works on side by side."""
    a = b = c = d = 0.0
    for quarter in range(len(jumps) // 4):
        k = 4 * quarter
        a += jumps[k] * adds[k]
        b += jumps[k + 1] * adds[k + 1]
        c += jumps[k + 2] * adds[k + 2]
        d += jumps[k + 3] * adds[k + 3]
    for k in range(len(jumps) - len(jumps) % 4, len(jumps)):
        a += jumps[k] * adds[k]
    return math.log(max(a + b + c + d, _TINY))
