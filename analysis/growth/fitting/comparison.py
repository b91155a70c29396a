"""Whether two groups share a percentile curve, by a permutation test against their joint chart."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from ...arrays import Bools, Floats, Ints
from ...resampling import resampling_p_value
from .chart import Chart, Children, Recipe

# Children change groups only within runs of this many, in order of age.
_BLOCK = 10
_PLACES, _WIDTH = np.linspace(0, 1, 7), 0.25


def p_values(
    cohorts: Sequence[Children],
    children: Sequence[Ints],
    percentiles: Floats,
    count: int,
    generator: np.random.Generator,
) -> Floats:
    """For each percentile, from `count` permutations. `children` numbers both in one series.

    The statistic is the mean square, over a few overlapping ranges of age, of how much more one
    group lies under the joint curve than the other, in standard errors. A child who is in both
    groups is held against itself.
    """
    scores, variances, present, place = _scores(cohorts, children, percentiles)
    paired = present[0] & present[1]
    single = generator.permutation(np.flatnonzero(present.any(axis=0) & ~paired))
    single = single[np.argsort(place[single], kind="stable")]
    block = np.minimum(np.arange(len(single)) // _BLOCK, max(len(single) // _BLOCK - 1, 0))
    group = _within(present[0, single, None].astype(np.float64), block)[:, 0]
    terms = np.r_[_within(scores.sum(axis=0)[single], block), (scores[0] - scores[1])[paired] / 2]
    # A small group with no child beyond an outer curve has next to no variance of its own. So it
    # is given at least that of the others, and that of its visits if they were independent.
    squares, apart = terms**2, np.r_[variances[single], 0 * variances[paired]]
    usual = np.r_[np.bincount(block, group**2)[block] / np.bincount(block)[block], paired[paired]]
    least = np.maximum(usual @ squares, 1e-12)

    def statistic(groups: Floats, signs: Floats) -> Floats:
        factor = np.r_[groups, signs]
        variance = np.max([factor**2 @ squares, factor**2 @ apart, least], axis=0)
        each = (factor @ terms) ** 2 / variance
        return np.asarray(each.reshape(len(percentiles), -1).mean(axis=1))

    def permuted() -> Floats:
        even, last = np.split(group, [_BLOCK * block.max(initial=0)])
        runs = generator.permuted(even.reshape(-1, _BLOCK), axis=1).ravel()
        signs = generator.choice([-1.0, 1.0], paired.sum())
        return statistic(np.r_[runs, generator.permutation(last)], signs)

    observed, by_chance = (
        statistic(group, np.ones(paired.sum())),
        [permuted() for _ in range(count)],
    )
    return np.array(list(map(resampling_p_value, observed, np.transpose(by_chance))))


def _scores(
    cohorts: Sequence[Children], children: Sequence[Ints], percentiles: Floats
) -> tuple[Floats, Floats, Bools, Floats]:
    """By group and child, how far under each joint curve in each range of age.

    With that come each child's variances if its visits were independent, who is in each group, and
    each child's mean place along the ages. Only the ages that both groups have count.
    """
    first, second = cohorts
    x, y, weight = (np.r_[getattr(first, n), getattr(second, n)] for n in ("x", "y", "weight"))
    child = np.r_[children[0][first.child], children[1][second.child]]
    group = np.repeat([0, 1], [len(first.x), len(second.x)])
    joint = Children.check(first.measure, x, y, child)
    z = Chart(joint, Recipe()).score(x, y)
    shared = first.covers(x) & second.covers(x) & ~np.isnan(z)
    z, weight, child, group = z[shared], weight[shared], child[shared], group[shared]
    t, shares = joint.place(x[shared]), percentiles / 100
    # A ramp in place of a step gives more power, and it is narrow in the tails.
    under = np.clip((ndtri(shares) - z[:, None]) / (2 * np.minimum(shares, 1 - shares)), -1, 1)
    under -= weight @ under / max(weight.sum(), 1e-12)
    near = weight[:, None] * np.exp(-(((t[:, None] - _PLACES) / _WIDTH) ** 2) / 2)
    size = 1 + max(own.max() for own in children)
    scores, present = np.zeros((2, size, len(shares), len(_PLACES))), np.zeros((2, size), bool)
    np.add.at(scores, (group, child), under[:, :, None] * near[:, None, :])
    variances, spread = np.zeros(scores.shape[1:]), weight @ under**2 / max(weight.sum(), 1e-12)
    np.add.at(variances, child, spread[:, None] * near[:, None, :] ** 2)
    present[group, child] = True
    place = np.bincount(child, t, size) / np.maximum(np.bincount(child, minlength=size), 1)
    return scores.reshape(2, size, -1), variances.reshape(size, -1), present, place


def _within(values: Floats, block: Ints) -> Floats:
    """Each row less the mean of its block."""
    sums = np.zeros((block.max(initial=0) + 1, values.shape[1]))
    np.add.at(sums, block, values)
    return np.asarray(values - sums[block] / np.bincount(block)[block, None])
