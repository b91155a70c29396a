"""Every graft's creatinine results, checked and in order."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints, kernel
from ..intake.units import DAYS

YEAR = 365.0
LONGEST_DAYS = 60 * YEAR
# Days that came from months, and values that came from mg/dL, must not miss a limit by rounding.
SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Traces:
    """Results end to end. Graft g holds rows `bounds[g]` to `bounds[g + 1]`, at least one.

    Attributes:
        day: since the transplant, ascending within a graft.
        creatinine: in µmol/L.
    """

    ids: pd.Index
    bounds: Ints
    day: Floats
    creatinine: Floats

    @classmethod
    def gather(
        cls, ids: pd.Index, graft: Ints, day: Floats, creatinine: Floats, hour: Floats | None = None
    ) -> Self:
        """From rows in any order, where `graft` is a position in `ids`. Unused ids are dropped.

        The results of one day go by their hour, and then by their value.
        """
        order = np.lexsort((creatinine, *(() if hour is None else (hour,)), day, graft))
        counts = np.bincount(graft, minlength=len(ids))
        bounds = np.concatenate([[0], np.cumsum(counts[counts > 0])])
        return cls(ids[counts > 0], bounds, day[order], creatinine[order])

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def graft(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.bounds))

    @cached_property
    def reciprocal(self) -> Floats:
        """−1/creatinine, which rises in a straight line as function is lost at a steady rate."""
        return -1 / self.creatinine

    @cached_property
    def year(self) -> float:
        """The days between anniversaries. A visit at 12 months or at 1 year lies on the first."""
        years = self.day[self.day % 1 != 0] / DAYS["years"]
        return DAYS["years"] if (np.abs(years - years.round()) < SLACK).any() else YEAR

    @property
    def first_day(self) -> Floats:
        return self.day[self.bounds[:-1]]

    @property
    def last_day(self) -> Floats:
        return self.day[self.bounds[1:] - 1]

    def between(self, graft: Ints, first: ArrayLike, last: ArrayLike) -> tuple[Ints, Ints]:
        """For each of these grafts, the range of rows from one day to another, ends included."""
        return _between(self.bounds, self.day, graft, first, last)

    def keep(self, rows: Bools) -> "Traces":
        counts = np.bincount(self.graft[rows], minlength=len(self))
        bounds = np.concatenate([[0], np.cumsum(counts[counts > 0])])
        return Traces(self.ids[counts > 0], bounds, self.day[rows], self.creatinine[rows])

    def repeats(self) -> Bools:
        """The results that follow another on the same day."""
        return np.append(False, (np.diff(self.day) == 0) & (np.diff(self.graft) == 0))

    def daily_means(self) -> "Traces":
        first = ~self.repeats()
        days = np.cumsum(first) - 1
        kept = self.keep(first)
        means = np.bincount(days, self.creatinine) / np.bincount(days)
        return Traces(kept.ids, kept.bounds, kept.day, means.astype(np.float64))


@dataclass(frozen=True, eq=False)
class Readings:
    """Any other series of the same grafts, end to end. A graft may have no reading."""

    bounds: Ints
    day: Floats
    value: Floats

    @classmethod
    def gather(cls, count: int, graft: Ints, day: Floats, value: Floats) -> Self:
        """From rows in any order, without those that are blank or of no graft."""
        rows = np.flatnonzero((graft >= 0) & np.isfinite(day) & np.isfinite(value))
        rows = rows[np.lexsort((value[rows], day[rows], graft[rows]))]
        bounds = np.searchsorted(graft[rows], np.arange(count + 1))
        return cls(bounds, day[rows], value[rows])

    def between(self, graft: Ints, first: ArrayLike, last: ArrayLike) -> tuple[Ints, Ints]:
        return _between(self.bounds, self.day, graft, first, last)

    def latest(self, graft: Ints, day: Floats) -> Floats:
        """The last value until each day, or a blank."""
        first, stop = self.between(graft, -np.inf, day)
        return np.append(self.value, np.nan)[np.where(stop > first, stop - 1, -1)]

    def earliest(self, values: Floats) -> Floats:
        """For each graft, the item that goes with its first reading, or a blank."""
        return np.append(values, np.nan)[np.where(np.diff(self.bounds), self.bounds[:-1], -1)]


def _between(
    bounds: Ints, day: Floats, graft: Ints, first: ArrayLike, last: ArrayLike
) -> tuple[Ints, Ints]:
    low, high = (np.zeros(len(graft)) + np.asarray(each) for each in (first, last))
    start = _first_after(bounds, day, graft, low - SLACK)
    return start, np.maximum(_first_after(bounds, day, graft, high + SLACK), start)


@kernel
def _first_after(bounds: Ints, day: Floats, graft: Ints, limit: Floats) -> Ints:
    rows = np.empty(len(graft), np.int64)
    for at in range(len(graft)):
        first, stop = bounds[graft[at]], bounds[graft[at] + 1]
        rows[at] = first + np.searchsorted(day[first:stop], limit[at])
    return rows
