"""S(b): the trend with x that is left in y − bx, and where a function of it changes sign."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from .kendall import daniels_variance, falling_sweep
from .scores import Moments, simple_scores

# With more distinct points than this, the slopes between pairs are never listed.
_MOST_LISTED = 250
# Slopes this close, as a share of their scale, differ only by rounding.
_ROUNDING = 1e-11


class Trend(NamedTuple):
    """Definitely concordant less definitely discordant pairs, and its null standard deviation."""

    s: float
    sd: float


class ResidualTrend:
    """S(b) for right-censored y, in n log n time and linear memory at each b.

    S is a falling step function, which steps only at the slopes between pairs of points.
    Patients at the same point are merged, so that between the steps no two residuals tie.
    """

    def __init__(self, x: Floats, y: Floats, observed: Bools) -> None:
        order = np.lexsort((y, x))
        x, y = x[order], y[order]
        first = np.flatnonzero(np.r_[True, (np.diff(x) != 0) | (np.diff(y) != 0)])
        self.n = len(x)
        self.x, self.y = x[first], y[first]
        self.scale = float(np.ptp(y) / np.ptp(x)) or 1.0
        self._centred = self.x - self.x[len(first) // 2]
        self._x_rank = np.cumsum(np.r_[0, np.diff(self.x) != 0])
        self._counts = np.diff(first, append=self.n).astype(np.float64)
        self._events = np.add.reduceat(observed[order].astype(np.float64), first)
        self._x_moments = simple_scores(x).moments
        self._known: dict[float, Trend] = {}

    def __call__(self, b: float) -> Trend:
        if b not in self._known:
            s, *moments = falling_sweep(self._order(b), self._x_rank, self._events, self._counts)
            variance = daniels_variance(self.n, self._x_moments, Moments(*moments))
            self._known[b] = Trend(s, max(variance, 0.0) ** 0.5 / 2)
        return self._known[b]

    @property
    def listed(self) -> bool:
        return len(self.x) <= _MOST_LISTED

    @cached_property
    def steps(self) -> Floats:
        """The distinct slopes between pairs, in order. Ask only if `listed`."""
        run, rise = self.x[:, None] - self.x, self.y[:, None] - self.y
        slopes = np.sort(rise[run > 0] / run[run > 0])
        apart = np.diff(slopes) > _ROUNDING * (self.scale + np.abs(slopes[1:]))
        return slopes[np.r_[True, apart]]

    @cached_property
    def between_steps(self) -> Floats:
        """One slope for each flat stretch of S: the k-th lies just before the k-th step."""
        return np.concatenate([[-np.inf], (self.steps[1:] + self.steps[:-1]) / 2, [np.inf]])

    def crossing(self, height: Callable[[float], float]) -> float:
        """The step at which `height`, a function of b that is never 0, turns negative for good."""
        if height(-np.inf) < 0:
            return -np.inf
        if height(np.inf) > 0:
            return np.inf
        if not self.listed:
            return self._step_near(self._root(height))
        stretch = bisect_left(self.between_steps, True, key=lambda b: height(b) < 0)
        return float(self.steps[stretch - 1])

    def _root(self, height: Callable[[float], float]) -> float:
        from scipy.optimize import brentq

        low, high = -self.scale, self.scale
        while height(low) < 0:
            low *= 8
        while height(high) > 0:
            high *= 8
        # An earlier search has usually been close.
        tried = list(self._known)
        low = max(b for b in tried if low <= b <= high and height(b) > 0)
        high = min(b for b in tried if low < b <= high and height(b) < 0)
        return float(brentq(height, low, high, xtol=_ROUNDING * self.scale / 10, maxiter=500))

    def _step_near(self, b: float) -> float:
        """The two points whose residuals change places at a step are neighbours close to it."""
        order = self._order(b)
        run, rise = np.diff(self.x[order]), np.diff(self.y[order])
        slopes = rise[run != 0] / run[run != 0]
        return float(slopes[np.abs(slopes - b).argmin()]) + 0.0

    def _order(self, b: float) -> Ints:
        if b == -np.inf:
            return np.arange(len(self.x))
        if b == np.inf:
            return np.argsort(-self._x_rank, kind="stable")
        return np.argsort(self.y - b * self._centred)
