"""Percentile curves for one group of children, by any of the methods, where the data allow."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from ...arrays import Bools, Floats, Ints
from ...errors import InputError
from ..references.reference import SLACK, PercentileTable
from .location_scale import BASIS, LocationScale, fit_location_scale, refit
from .wright import WRIGHT_DF, kernel_quantiles, spline_quantiles

Method = Literal["auto", "wright", "kernel"]

FEWEST_CHILDREN = 10
MOST_DF = 30.0
# The percentiles at which a chart is stored, and by which children are scored against it.
CENTILES = np.array([0.1, 0.4, 1, 3, 5, 10, 25, 50, 75, 90, 95, 97, 99, 99.6, 99.9])

_FEWEST_IN_STRETCH = 5
_GAP_YEARS, _GAP_ROOT_YEARS = 2.05, 0.6
_GRID_POINTS = 145
# A curve ends where fewer children than this lie within this share of the ages.
_FEWEST_AT_END, _END_SHARE = 5, 0.1


class Recipe(NamedTuple):
    """How to fit. Each unit of `smoothness` takes 37% off the degrees of freedom.

    With `rising`, the default method's curves never fall.
    """

    method: Method = "auto"
    df: float | None = None
    smoothness: float = 0.0
    seed: int = 0
    rising: bool = False


@dataclass(frozen=True, eq=False)
class Children:
    """One group's visits, in an order that does not depend on the file's.

    Attributes:
        measure: a key of `MEASURES`. Unless it is "other", x is in years or in cm.
        child: each visit's child, numbered from 0.
        rows: each visit's position in what was given.
        stretches: the first and last x of each run of visits between long gaps.
        edition: 1 keeps thin ends, and lets the shape be the same at every age in a large cohort.
    """

    measure: str
    x: Floats
    y: Floats
    child: Ints
    rows: Ints
    stretches: Floats
    edition: int = 2

    @classmethod
    def check(
        cls,
        measure: str,
        x: Floats,
        y: Floats,
        child: Ints,
        who: str = "children",
        edition: int = 2,
    ) -> Self:
        """Leave out the few visits that lie alone beyond a gap or at an end. Refuse too few."""
        if (count := int(np.count_nonzero(np.bincount(child)))) < FEWEST_CHILDREN:
            raise InputError(
                f"A chart needs at least {FEWEST_CHILDREN} {who}, and there "
                f"{'is' if count == 1 else 'are'} {count}.",
                "Put the groups together, or score each child against a reference instead.",
            )
        order = np.argsort(x)
        if (np.diff(x[order]) == 0).any():
            order = np.lexsort((child, y, x))
        runs = np.split(order, _after_gaps(x[order], measure))
        runs = [run for run in runs if len(set(child[run].tolist())) >= _FEWEST_IN_STRETCH]
        if edition > 1 and measure != "other" and runs:
            runs = _without_thin_ends(runs, x, child, measure)
        rows = np.concatenate([order[:0], *runs])
        children, codes = np.unique(child[rows], return_inverse=True)
        what = "height" if measure == "weight_for_height" else "age"
        remedy = "Score each child against a reference instead."
        if len(children) < FEWEST_CHILDREN:
            raise InputError(f"The {count} {who} are too far apart in {what} for a curve.", remedy)
        if x[rows[-1]] - x[rows[0]] <= SLACK:
            problem = f"All {len(children):,} {who} have the same {what}, so there is no curve."
            raise InputError(problem, remedy)
        stretches = np.array([(x[run[0]], x[run[-1]]) for run in runs])
        return cls(measure, x[rows], y[rows], codes, rows, stretches, edition)

    @property
    def children(self) -> int:
        return int(self.child.max()) + 1

    @cached_property
    def weight(self) -> Floats:
        """Every child weighs 1, however often it was measured."""
        return 1 / np.bincount(self.child)[self.child]

    @cached_property
    def grid(self) -> Floats:
        """Points to draw at, closer in infancy, with both ends and the middle of each gap."""
        low, high = self._straighten(self.x[[0, -1]])
        even = np.linspace(low, high, _GRID_POINTS)[1:-1]
        even = even if self.measure == "weight_for_height" else even**2 + self._origin
        gaps = (self.stretches[1:, 0] + self.stretches[:-1, 1]) / 2
        return np.unique(np.r_[even, self.stretches.ravel(), gaps])

    @cached_property
    def chosen_fit(self) -> LocationScale:
        return self.fit(None)

    def fit(self, df: float | None) -> LocationScale:
        t, y = self.place(self.x), np.log(self.y)
        return fit_location_scale(t, y, self.weight, self.child, df, supple=self.edition > 1)

    @cached_property
    def stations(self) -> tuple[Floats, Floats]:
        """The points of the grid that have curves, and the weight of the visits nearest to each."""
        x = self.grid[self.covers(self.grid)]
        nearest = np.searchsorted((x[1:] + x[:-1]) / 2, self.x)
        return x, np.asarray(np.bincount(nearest, self.weight, len(x)) + 1e-3, dtype=np.float64)

    def place(self, x: Floats) -> Floats:
        """x on the scale of the fit, on which the visits run from 0 to 1."""
        low, high = self._straighten(self.x[[0, -1]])
        return np.asarray((self._straighten(x) - low) / (high - low))

    def covers(self, x: Floats) -> Bools:
        first, last = self.stretches.T[:, :, None]
        return np.asarray(((x >= first - SLACK) & (x <= last + SLACK)).any(axis=0))

    def shows(self, percentiles: Floats) -> Bools:
        """A percentile is estimated only if at least one child is expected beyond it."""
        return np.minimum(percentiles, 100 - percentiles) * self.children >= 100 - 1e-6

    def _straighten(self, x: Floats) -> Floats:
        if self.measure == "weight_for_height":
            return x
        return np.sqrt(np.maximum(x - self._origin, 0))

    @property
    def _origin(self) -> float:
        """Birth; or, with corrected ages before the due date, a time clear of the earliest."""
        return 2 * min(float(self.x[0]), 0)


@dataclass(frozen=True, eq=False)
class Chart:
    """A cohort's curves. Wright's methods are fitted for each percentile as it is asked for."""

    cohort: Children
    recipe: Recipe

    @cached_property
    def df(self) -> float:
        if self.recipe.method == "auto":
            return self._fit.df[0]
        return min(self._adjusted(self.recipe.df or WRIGHT_DF), len(np.unique(self.cohort.x)))

    def curves(self, x: Floats, percentiles: ArrayLike) -> Floats:
        """A row for each percentile, blank where the data say nothing."""
        return np.asarray(self.resampled(x, percentiles, [None])[0])

    def resampled(self, x: Floats, percentiles: ArrayLike, draws: Sequence[Ints | None]) -> Floats:
        """The curves of each draw, which says how often each child occurs. None is the cohort."""
        cohort, wanted = self.cohort, np.asarray(percentiles, dtype=np.float64)
        found = np.full((len(draws), len(wanted), len(x)), np.nan)
        rows, columns = cohort.shows(wanted), cohort.covers(x)
        if rows.any() and columns.any():
            at, shares = cohort.place(x[columns]), wanted[rows] / 100
            if self.recipe.method == "auto":
                curves = self._by_default(x[columns], shares, draws)
            else:
                curves = [self._by_wright(at, shares, drawn) for drawn in draws]
            found[:, np.outer(rows, columns)] = np.reshape(curves, (len(draws), -1))
        return found

    @cached_property
    def table(self) -> PercentileTable:
        """The chart as a reference. Where Wright's curves cross, they are put in order."""
        percentiles, grid = CENTILES[self.cohort.shows(CENTILES)], self.cohort.grid
        curves = self.curves(grid, percentiles)
        curves[:, ~(curves > 0).all(axis=0)] = np.nan
        return PercentileTable(grid, percentiles, np.sort(curves, axis=0))

    def score(self, x: Floats, y: Floats) -> Floats:
        z, covered = np.full(len(x), np.nan), self.cohort.covers(x)
        z[covered] = self.table.score(x[covered], y[covered])
        return z

    def held_level(self, percentiles: Floats) -> bool:
        """Whether any of these curves would fall somewhere, if it were allowed to."""
        shown = percentiles[self.cohort.shows(percentiles)]
        if not (self.recipe.rising and self.recipe.method == "auto" and len(shown)):
            return False
        design = BASIS.at(self.cohort.place(self.cohort.stations[0]))
        return bool((np.diff(self._fit.quantiles(design, shown / 100)) < 0).any())

    def _adjusted(self, df: float) -> float:
        return float(np.clip(df * 2 ** (-2 / 3 * self.recipe.smoothness), 2, MOST_DF))

    @cached_property
    def _fit(self) -> LocationScale:
        cohort = self.cohort
        if self.recipe.df is None and not self.recipe.smoothness:
            return cohort.chosen_fit
        return cohort.fit(self._adjusted(self.recipe.df or cohort.chosen_fit.df[0]))

    @cached_property
    def _one_visit_each(self) -> Ints:
        shuffled = np.random.default_rng(self.recipe.seed).permutation(len(self.cohort.x))
        return shuffled[np.unique(self.cohort.child[shuffled], return_index=True)[1]]

    def _refit(self, drawn: Ints | None) -> LocationScale:
        if drawn is None:
            return self._fit
        cohort = self.cohort
        weight = cohort.weight * drawn[cohort.child]
        return refit(self._fit, np.log(cohort.y), weight, supple=cohort.edition > 1)

    def _by_default(self, x: Floats, shares: Floats, draws: Sequence[Ints | None]) -> list[Floats]:
        """A rising curve is held between the nearest values of its isotonic regression.

        All percentiles have the same weights in it, so they stay in order.
        """
        cohort, fits = self.cohort, (self._refit(drawn) for drawn in draws)
        if not self.recipe.rising:
            design = BASIS.at(cohort.place(x))
            return [np.exp(fit.quantiles(design, shares)) for fit in fits]
        stations, weight = cohort.stations
        design, curves = BASIS.at(cohort.place(np.r_[stations, x])), []
        before = np.maximum(np.searchsorted(stations, x, "right") - 1, 0)
        after = np.minimum(np.searchsorted(stations, x), len(stations) - 1)
        for fit in fits:
            steps, own = np.split(np.exp(fit.quantiles(design, shares)), [len(stations)], axis=1)
            for row in np.flatnonzero((np.diff(steps) < 0).any(axis=1)):
                level = isotonic_regression(steps[row], weights=weight).x
                own[row] = np.clip(own[row], level[before], level[after])
            curves.append(own)
        return curves

    def _by_wright(self, at: Floats, shares: Floats, drawn: Ints | None) -> Floats:
        visits = np.repeat(self._one_visit_each, 1 if drawn is None else drawn)
        t, y = self.cohort.place(self.cohort.x[visits]), self.cohort.y[visits]
        if np.ptp(t) == 0:
            return np.full((len(shares), len(at)), np.nan)
        estimate = spline_quantiles if self.recipe.method == "wright" else kernel_quantiles
        if self.cohort.measure in ("height", "head"):
            return estimate(t, y, at, shares, self.df)
        return np.exp(estimate(t, np.log(y), at, shares, self.df))


def _without_thin_ends(runs: list[Ints], x: Floats, child: Ints, measure: str) -> list[Ints]:
    """Each run from the first to the last visit that has enough children just inside it."""
    rows = np.concatenate(runs)
    t = x if measure == "weight_for_height" else np.sqrt(x - 2 * min(x.min(), 0))
    width = _END_SHARE * np.ptp(t[rows])
    # A small cohort is thin everywhere, and is told so.
    needed = min(_FEWEST_AT_END, len(rows) / 20, len(np.unique(child[rows])) / 2)

    def from_first_dense(run: Ints, sign: int) -> Ints:
        own = sign * t[run]
        for start in range(len(run)):
            inside = run[start : np.searchsorted(own, own[start] + width, "right")]
            if len(np.unique(child[inside])) >= needed:
                return run[start:]
        return run[:0]

    ends = (from_first_dense(from_first_dense(run, 1)[::-1], -1)[::-1] for run in runs)
    kept = [run for run in ends if len(run)]
    left = np.concatenate([rows[:0], *kept])
    return kept if len(np.unique(child[left])) >= FEWEST_CHILDREN and np.ptp(x[left]) else runs


def _after_gaps(x: Floats, measure: str) -> Ints:
    """The positions in rising `x` that follow a gap too long to draw a curve across."""
    steps = np.diff(x)
    if measure not in ("weight_for_height", "other"):
        long = (steps > _GAP_YEARS) | (np.diff(np.sqrt(np.maximum(x, 0))) > _GAP_ROOT_YEARS)
    elif steps.any():
        long = steps > max(0.15 * (x[-1] - x[0]), 3 * np.median(steps[steps > 0]))
    else:
        long = steps > 0
    return np.flatnonzero(long) + 1
