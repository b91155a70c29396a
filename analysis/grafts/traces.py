"""Every graft's creatinine results, checked and in order."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints

YEAR = 365.0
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
    def gather(cls, ids: pd.Index, graft: Ints, day: Floats, creatinine: Floats) -> Self:
        """From rows in any order, where `graft` is a position in `ids`. Unused ids are dropped."""
        order = np.lexsort((creatinine, day, graft))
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

    @property
    def last_day(self) -> Floats:
        return self.day[self.bounds[1:] - 1]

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
