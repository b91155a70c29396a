"""The default growth chart: log y = centre(t) + spread(t) · shape(t, percentile).

All three are penalised quantile splines in t, the square root of age, so no distribution is
assumed. The centre takes the infant curve and the pubertal spurt from all the children at once.
That leaves the outer percentiles, where children are few, with little to follow.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ...arrays import Floats, Ints
from .quantile_spline import Penalty, Smoother, Target, fit_quantile
from .splines import Basis, SplineDesign, evaluate

BASIS = Basis(np.linspace(0, 1, 33))

# The shape is fitted at the same shares whatever is asked for, so no curve depends on the others.
_INNER = (0.03, 0.10, 0.25, 0.50, 0.75, 0.90, 0.97)
_TAILS = (0.001, 0.004, 0.01)
_Z_GRID = ndtri([*_TAILS, *_INNER, *(1 - np.array(_TAILS[::-1]))])

_HUBER = 1.345
_SPREAD_SHARE, _SPREAD_WIDTH = 0.8, 0.7
_SPREAD_IN_SD = float(ndtri(0.5 + _SPREAD_SHARE / 2))
_LEAST_RESIDUAL = 1e-4

# A resample that is smoothed as much as the fit shares its bias, and gives too narrow a band.
_RESAMPLE_PENALTY = np.array([0.25, 0.04, *[0.006] * len(_INNER)])
# A centre with fewer degrees of freedom than this cuts the corners of infancy and puberty.
_SUPPLE_DF = 10


@dataclass(frozen=True, eq=False)
class LocationScale:
    """A fitted chart.

    Attributes:
        design: the splines at the visits.
        coefficients: a row each for the centre, the log spread and the shape's quantiles.
        strengths: the λ of each row.
        tails: how far the outermost shares lie beyond the last below_at, in units of its distance
            from the quartile. The lower side comes first.
        df: the degrees of freedom of the centre, the spread and the shape.
    """

    design: SplineDesign
    coefficients: Floats
    strengths: Floats
    tails: Floats
    df: tuple[float, ...]

    def quantiles(self, design: SplineDesign, shares: Floats) -> Floats:
        """log y, a row for each share. Sorting the quantiles keeps the curves from crossing."""
        centre, log_spread, *inner = (evaluate(design, row) for row in self.coefficients)
        shape = np.sort(inner, axis=0)
        below = shape[0] - np.outer(self.tails[0], shape[2] - shape[0])
        above = shape[-1] + np.outer(self.tails[1, ::-1], shape[-1] - shape[-3])
        levels = np.vstack([below, shape, above])
        place = np.interp(ndtri(shares), _Z_GRID, np.arange(len(_Z_GRID)))
        below_at = np.minimum(place.astype(np.int64), len(_Z_GRID) - 2)
        between = levels[below_at] + (place - below_at)[:, None] * (
            levels[below_at + 1] - levels[below_at]
        )
        return np.asarray(centre + np.exp(log_spread) * between)


def fit_location_scale(
    t: Floats, y: Floats, weight: Floats, child: Ints, df: float | None = None, supple: bool = True
) -> LocationScale:
    """Fit log measurements `y` at `t` in [0, 1]. `df` is the centre's, and caps the rest.

    The likelihood of the shape pools seven percentiles, and so misses a change in one tail, as
    when babies born early lengthen the lower one. If `supple`, a large cohort's shape is given
    up to 3 degrees of freedom in any case.
    """
    design = BASIS.at(t)
    to_line = Smoother(design, child, Penalty(BASIS.curvature, 2))
    to_level = Smoother(design, child, Penalty(_levelling(), 1))
    most = df or max(2.0, len(y) / 5)

    centre, spread = _pilot(to_line, y, weight, min(most, 12, max(2.0, len(y) / 20)))
    (log_spread,) = _levels([_spread_target(y - evaluate(design, centre), weight)])
    for _ in range(2):
        target = Target(y, spread, weight, 0.5, _HUBER)
        centre_df, strengths, (centre,) = _stage(to_line, [target], [centre], df, most)
        residual = y - evaluate(design, centre)
        target = _spread_target(residual, weight)
        spread_df, more, (log_spread,) = _stage(to_level, [target], [log_spread], None, most)
        spread = np.exp(evaluate(design, log_spread)) / _SPREAD_IN_SD

    standard = residual / np.exp(evaluate(design, log_spread))
    targets = _shape_targets(standard, weight)
    shape_df, rest, inner = _stage(to_level, targets, _levels(targets), None, most)
    if supple and shape_df < (least := min((weight.sum() - 500) / 1000, 3, most)):
        shape_df, rest, inner = _stage(to_level, targets, _levels(targets), least, most)
    return LocationScale(
        design,
        np.array([centre, log_spread, *inner]),
        np.array([*strengths, *more, *rest]),
        _tails(standard, weight),
        (centre_df, spread_df, shape_df),
    )


def refit(fit: LocationScale, y: Floats, weight: Floats, supple: bool = True) -> LocationScale:
    """The chart of a resample, given as new weights on the visits.

    If `supple`, the stiffer the centre is, the more of its penalty is taken off.
    """
    drawn = weight > 0
    design = SplineDesign(*(part.compress(drawn, axis=0) for part in fit.design))
    y, weight = y[drawn], weight[drawn]
    strengths, levelling = _RESAMPLE_PENALTY * fit.strengths, _levelling()
    if supple:
        strengths[0] *= np.clip((fit.df[0] / _SUPPLE_DF) ** 3, 0.025, 1)

    def again(row: int, target: Target) -> Floats:
        penalty = levelling if row else BASIS.curvature
        return fit_quantile(design, target, penalty, strengths[row], fit.coefficients[row])

    spread = np.exp(evaluate(design, fit.coefficients[1])) / _SPREAD_IN_SD
    centre = again(0, Target(y, spread, weight, 0.5, _HUBER))
    residual = y - evaluate(design, centre)
    log_spread = again(1, _spread_target(residual, weight))
    standard = residual / np.exp(evaluate(design, log_spread))
    inner = [again(row, each) for row, each in enumerate(_shape_targets(standard, weight), 2)]
    coefficients = np.array([centre, log_spread, *inner])
    return replace(fit, coefficients=coefficients, tails=_tails(standard, weight))


def weighted_quantiles(values: Floats, weight: Floats, shares: Floats) -> Floats:
    """The least values with these shares of the weight at or below them."""
    order = np.argsort(values)
    below = np.cumsum(weight[order])
    return np.asarray(values[order[np.searchsorted(below, shares * below[-1] * (1 - 1e-12))]])


def _levelling() -> Floats:
    """With few children, this penalty leaves the spread and the shape the same at every age."""
    return BASIS.curvature + 20 * BASIS.slope


def _pilot(smoother: Smoother, y: Floats, weight: Floats, df: float) -> tuple[Floats, Floats]:
    """A first centre, and one spread for all ages."""
    centre = np.full(BASIS.size, np.median(y))
    for _ in range(3):
        residual = y - evaluate(smoother.design, centre)
        spread = np.full(len(y), max(1.5 * float(np.median(np.abs(residual))), _LEAST_RESIDUAL))
        _, _, (centre,) = _stage(
            smoother, [Target(y, spread, weight, 0.5, _HUBER)], [centre], df, df
        )
    return centre, spread


def _stage(
    smoother: Smoother, targets: list[Target], pilots: list[Floats], df: float | None, most: float
) -> tuple[float, list[float], list[Floats]]:
    df, strengths = smoother.choose(targets, pilots, df, most)
    fits = [
        fit_quantile(smoother.design, target, smoother.penalty.bands, strength, pilot)
        for target, strength, pilot in zip(targets, strengths, pilots, strict=True)
    ]
    return df, strengths, fits


def _spread_target(residual: Floats, weight: Floats) -> Target:
    log_size = np.log(np.maximum(np.abs(residual), _LEAST_RESIDUAL))
    return Target(log_size, np.ones(len(weight)), weight, _SPREAD_SHARE, _SPREAD_WIDTH)


def _levels(targets: list[Target]) -> list[Floats]:
    """A level line at each share, for targets that differ in nothing else."""
    shares, (y, _, weight, _, _) = [target.share for target in targets], targets[0]
    levels = weighted_quantiles(y, weight, np.array(shares))
    return [np.full(BASIS.size, level) for level in levels]


def _shape_targets(standard: Floats, weight: Floats) -> list[Target]:
    ones, width = np.ones(len(standard)), 2.2 * float(weight.sum()) ** -0.4
    return [Target(standard, ones, weight, share, width) for share in _INNER]


def _tails(standard: Floats, weight: Floats) -> Floats:
    """Too few children lie beyond the last quantiles to follow with age, so all ages are pooled."""
    lower = np.array([*_TAILS, _INNER[0], _INNER[2]])
    shares = np.array([lower, 1 - lower])
    pooled = weighted_quantiles(standard, weight, shares)
    unit = np.maximum(np.abs(pooled[:, 3:4] - pooled[:, 4:]), 1e-9)
    return np.asarray(np.abs(pooled[:, :3] - pooled[:, 3:4]) / unit)
