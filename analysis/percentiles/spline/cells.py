"""Events and time at risk, counted in cells of time by measurement."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints

_TIME_SHARES = np.sort(np.r_[0.002, 0.005, 0.01, 0.02, np.arange(1, 26) / 26, 0.98, 0.99, 0.995, 1])
_CUTS_AFTER_THE_LAST_EVENT = 3
_QUANTILE_BINS, _EVEN_BINS = 24, 12
_MANY_TIED, _TIED_SHARE = 10, 0.05


@dataclass(frozen=True, eq=False)
class Moments:
    """For each row, the cell in which a moment falls, and the time since that cell began."""

    cell: Ints
    elapsed: Floats


@dataclass(frozen=True, eq=False)
class Cells:
    """Tables have a row for each interval of time and a column for each bin of the measurement.

    Attributes:
        cuts: the intervals' ends, after the start of the first.
        bins: each row's bin.
    """

    cuts: Floats
    bins: Ints
    event: Bools
    exits: Moments
    entries: Moments | None

    @cached_property
    def patients(self) -> Floats:
        return np.bincount(self.bins).astype(np.float64)

    @cached_property
    def events(self) -> Floats:
        return self._table(self.exits.cell, self.event.astype(np.float64))

    @cached_property
    def exposure(self) -> Floats:
        return self.weighted_exposure(None)

    @cached_property
    def middles(self) -> Floats:
        """Each interval's typical time: the mean of log t over it."""
        ends = self.cuts * np.log(np.where(self.cuts > 0, self.cuts, 1))
        return np.asarray(np.exp(np.diff(ends) / np.diff(self.cuts) - 1))

    def means(self, x: Floats) -> Floats:
        return np.asarray(np.bincount(self.bins, x) / self.patients)

    def weighted_exposure(self, weights: Floats | None) -> Floats:
        """The time at risk, each row's multiplied by its weight."""
        total = self._time_before(self.exits, weights)
        return total if self.entries is None else total - self._time_before(self.entries, weights)

    def accrued(self, hazard: Floats) -> Floats:
        """Each row's cumulative hazard while at risk, from a table of hazards."""
        whole = hazard * np.diff(self.cuts)[:, None]
        before = (np.cumsum(whole, axis=0) - whole).ravel()

        def by(moments: Moments) -> Floats:
            return np.asarray(before[moments.cell] + hazard.ravel()[moments.cell] * moments.elapsed)

        return by(self.exits) if self.entries is None else by(self.exits) - by(self.entries)

    def _time_before(self, moments: Moments, weights: Floats | None) -> Floats:
        ending = self._table(moments.cell, weights)
        passing = np.cumsum(ending[::-1], axis=0)[::-1] - ending
        part = moments.elapsed if weights is None else moments.elapsed * weights
        return np.asarray(passing * np.diff(self.cuts)[:, None] + self._table(moments.cell, part))

    def _table(self, cell: Ints, weights: Floats | None) -> Floats:
        shape = (len(self.cuts) - 1, len(self.patients))
        return np.bincount(cell, weights, shape[0] * shape[1]).reshape(shape).astype(np.float64)


def count_cells(
    time: Floats,
    event: Bools,
    entry: Floats | None,
    bins: Ints,
    start: float,
    ended: Bools | None = None,
) -> Cells:
    """`time` ascends, and lies after `start`, as `entry` lies at or after it.

    `ended` marks the events of every cause, if another competes: each ends the time at risk.
    """
    cuts = _time_cuts(time[event], start, float(time[-1]))
    width = int(bins.max()) + 1

    def moments(when: Floats) -> Moments:
        interval = np.maximum(np.searchsorted(cuts, when) - 1, 0)
        return Moments(interval * width + bins, when - cuts[interval])

    ended = event if ended is None else ended
    exits = moments(time - _time_not_at_risk(time, ended, entry, bins, start))
    return Cells(cuts, bins, event, exits, None if entry is None else moments(entry))


def measurement_bins(scales: Sequence[Floats]) -> Ints:
    """Bins by quantiles, and evenly on each scale, so that a long tail has some of its own."""
    z = scales[0]
    ascending = np.sort(z)
    distinct = ascending[np.r_[True, ascending[1:] > ascending[:-1]]]
    if len(distinct) <= _QUANTILE_BINS + _EVEN_BINS:
        return np.searchsorted(distinct, z)
    ranks = [np.arange(1, _QUANTILE_BINS) * len(z) // _QUANTILE_BINS]
    for x in scales:
        ordered = ascending if x is z else np.sort(x)
        ranks.append(np.searchsorted(ordered, np.linspace(x.min(), x.max(), _EVEN_BINS + 1)[1:-1]))
    # Every edge is some patient's value and belongs to the bin below it, so no bin is empty.
    edges = np.unique(ascending[np.maximum(np.concatenate(ranks) - 1, 0)])
    return np.searchsorted(edges[edges < ascending[-1]], z)


def _time_cuts(event_times: Floats, start: float, end: float) -> Floats:
    ranks = np.ceil(_TIME_SHARES * len(event_times)).astype(np.int64) - 1
    last = float(event_times[-1])
    steps = _CUTS_AFTER_THE_LAST_EVENT if end > 1.1 * last else 1
    after = np.geomspace(last, end, steps + 1)[1:-1]
    return np.unique(np.r_[start, event_times[ranks], after, end])


def _time_not_at_risk(
    time: Floats, event: Bools, entry: Floats | None, bins: Ints, start: float
) -> Floats:
    """Tied events were rounded, so on average they fell half a step before their recorded time.

    Without this, coarse times would give Nelson and Aalen's curve and not Kaplan and Meier's.
    Where a large share q fail in one step, they fell earlier: by 1/q + 1/log(1 − q) of it, if the
    hazard is constant within the step.
    """
    firsts = np.r_[True, time[1:] > time[:-1]]
    run = np.cumsum(firsts) - 1
    tied = np.bincount(run, event)[run]
    step = np.diff(time[firsts], prepend=start)[run]
    if entry is not None:
        step = np.minimum(step, time - entry)
    early = np.full(len(time), 0.5)
    for first in np.flatnonzero(firsts & (tied >= max(_MANY_TIED, _TIED_SHARE * event.sum()))):
        at_risk = (time >= time[first]) & (True if entry is None else entry < time[first])
        failing = event & (run == run[first])
        counts = [np.bincount(bins[rows], minlength=bins.max() + 1) for rows in (failing, at_risk)]
        q = (counts[0] / (counts[1] + 0.25))[bins[failing]]
        early[failing] = 1 / q + 1 / np.log1p(-q)
    return np.asarray(event * step * early * (1 - 1 / np.maximum(tied, 1)))
