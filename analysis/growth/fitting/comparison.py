"""Whether two groups share a percentile curve, by a permutation test against their joint chart."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from ...arrays import Bools, Floats, Ints
from ...resampling import resampling_p_value
from .chart import Chart, Children, Recipe

# Overlapping ranges of age: wide ones for the gap, and narrow ones for the mix of the groups.
_PLACES, _WIDTH = np.linspace(0, 1, 7), 0.25
_MIX_PLACES, _MIX_WIDTH = np.linspace(0, 1, 15), 0.06


def p_values(
    cohorts: Sequence[Children],
    children: Sequence[Ints],
    percentiles: Floats,
    count: int,
    generator: np.random.Generator,
) -> Floats:
    """For each percentile, from `count` permutations. `children` numbers both in one series.

    The statistic is the mean square, over a few overlapping ranges of age, of how much more one
    group lies under the joint curve than the other, in standard errors. What is permuted is each
    child's group less the mix of the groups at the ages of its visits. A child who is in both
    groups is held against itself.
    """
    scores, variances, present, ages = _scores(cohorts, children, percentiles)
    paired = present[0] & present[1]
    single = present.any(axis=0) & ~paired
    # Visit by visit: a child's mean age would tell its group, if each group had its own schedule.
    ages /= np.maximum(ages.sum(axis=2, keepdims=True), 1e-300)
    totals = np.maximum(ages.sum(axis=(0, 1)), 1e-300)
    unmixed = np.array([[1], [0]]) - ages @ (ages[0].sum(axis=0) / totals)
    group, own = (unmixed * present).sum(axis=0)[single], ages.sum(axis=0)[single]
    both = (unmixed[:, paired, None] * scores[:, paired]).sum(axis=0)
    terms = np.r_[scores.sum(axis=0)[single], both]

    def local_mean(values: Floats) -> Floats:
        return np.asarray(own @ (values @ own / totals))

    # A small group with no child beyond an outer curve has next to no variance of its own. So it
    # is given at least that of the others, and that of its visits if they were independent.
    squares, apart = terms**2, np.r_[variances[single], 0 * variances[paired]]

    def statistic(groups: Floats, signs: Floats) -> Floats:
        factor = np.r_[groups, signs]
        usual = np.r_[local_mean(groups**2), signs**2]
        variance = np.max([factor**2 @ squares, factor**2 @ apart, usual @ squares], axis=0)
        each = (factor @ terms) ** 2 / np.maximum(variance, 1e-12)
        return np.asarray(each.reshape(len(percentiles), -1).mean(axis=1))

    def permuted() -> Floats:
        signs = generator.choice([-1.0, 1.0], paired.sum())
        groups = generator.permutation(group)
        return statistic(groups - local_mean(groups), signs)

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
    its visits' weight in each narrow range, by group. Only the ages that both groups have count.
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
    near = weight[:, None] * _nearness(t, _PLACES, _WIDTH)
    size = 1 + max(own.max() for own in children)
    scores, present = np.zeros((2, size, len(shares), len(_PLACES))), np.zeros((2, size), bool)
    np.add.at(scores, (group, child), under[:, :, None] * near[:, None, :])
    variances, spread = np.zeros(scores.shape[1:]), weight @ under**2 / max(weight.sum(), 1e-12)
    np.add.at(variances, child, spread[:, None] * near[:, None, :] ** 2)
    present[group, child] = True
    ages = np.zeros((2, size, len(_MIX_PLACES)))
    np.add.at(ages, (group, child), _nearness(t, _MIX_PLACES, _MIX_WIDTH))
    return scores.reshape(2, size, -1), variances.reshape(size, -1), present, ages


def _nearness(t: Floats, places: Floats, width: float) -> Floats:
    return np.asarray(np.exp(-(((t[:, None] - places) / width) ** 2) / 2))
