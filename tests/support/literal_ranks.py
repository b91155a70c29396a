"""The rank methods as their papers define them, pair by pair, to test the fast ones against."""

from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np
from scipy.stats import norm


def simple_matrix(values, observed):
    above = (values[:, None] > values) | ((values[:, None] == values) & ~observed[:, None])
    definitely = (above & observed).astype(float)
    return definitely - definitely.T


def product_limit(values, observed, at):
    events = np.unique(values[observed & (values <= at)])
    return np.prod([1 - np.sum(observed & (values == t)) / np.sum(values >= t) for t in events])


def km_matrix(values, observed):
    """Brown, Hollander and Korwar's Table 2, cell by cell."""
    h = [product_limit(values, observed, value) for value in values]

    def score(i, j):
        side = np.sign(values[i] - values[j])
        if observed[i] and observed[j]:
            return side
        if observed[j]:
            return 1 if side >= 0 else 2 * h[j] / h[i] - 1
        if observed[i]:
            return -1 if side <= 0 else 1 - 2 * h[i] / h[j]
        return 1 - h[i] / h[j] if side >= 0 else h[j] / h[i] - 1

    return np.array([[score(i, j) for j in range(len(h))] for i in range(len(h))], dtype=float)


def permuted_sums(a, b):
    orders = np.array(list(permutations(range(len(a)))))
    return (a[orders[:, :, None], orders[:, None, :]] * b).sum(axis=(1, 2))


def daniels(a, b):
    n, a2, b2 = len(a), np.sum(a**2), np.sum(b**2)
    triples = (np.sum(a.sum(1) ** 2) - a2) * (np.sum(b.sum(1) ** 2) - b2)
    return 4 * triples / (n * (n - 1) * (n - 2)) + 2 * a2 * b2 / (n * (n - 1))


def slope_by_brute_force(x, y, observed, level, exact):
    """The estimate and the hull of all accepted slopes, for whole-number x and y."""
    points = list(zip(map(int, x), map(int, y), strict=True))
    steps = sorted({Fraction(v - t, u - s) for u, v in points for s, t in points if u > s})
    trials = [steps[0] - 1, *((a + b) / 2 for a, b in pairwise(steps)), steps[-1] + 1]
    edges = np.array([-np.inf, *steps, np.inf], dtype=float)
    a, sums, accepted = np.sign(x[:, None] - x), [], []
    for slope in trials:
        b = simple_matrix(y * slope.denominator - x * slope.numerator, observed)
        sums.append(s := np.sum(a * b))
        if exact:
            every = permuted_sums(a, b)
            accepted.append(min(np.mean(every >= s), np.mean(every <= s)) > (1 - level) / 2 + 1e-12)
        else:
            accepted.append(abs(s) <= norm.ppf(0.5 + level / 2) * np.sqrt(daniels(a, b)))
    sums = np.array(sums)
    ends = edges[np.sum(sums > 0)], edges[np.sum(sums >= 0)]
    estimate = np.mean(ends) if np.isfinite(ends).all() else np.nan
    kept = np.flatnonzero(accepted)
    if not len(kept):
        return estimate, estimate, estimate
    return estimate, edges[kept[0]], edges[kept[-1] + 1]
