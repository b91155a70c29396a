"""Warnings for the groups, factors and strata that were not known when follow-up started."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..intake.guesses.clues import is_steady
from ..intake.sample import Sample
from ..intake.settings import FollowUpSettings
from ..ranks.hindsight import hindsight_warnings, waiting_warnings
from ..table import Table
from .immortal_time import is_timing, precedes_entry, timing_column

_MOST_GROUPS = 6


def timings(
    table: Table, sample: Sample, settings: FollowUpSettings, columns: Iterable[str]
) -> dict[str, str | None]:
    """For each of these columns, the one that shows when it was decided, if any."""
    return {
        name: timing_of(table, sample, settings, name, _codes(sample, name)) for name in columns
    }


def timing_of(
    table: Table, sample: Sample, settings: FollowUpSettings, name: str, codes: Ints | None
) -> str | None:
    """`codes` numbers the column's groups. A measurement can only be a moment itself."""
    count = 0 if codes is None else int(codes.max()) + 1
    if codes is not None and 1 < count <= _MOST_GROUPS:
        members = [np.equal(codes, code) for code in range(count)]
        sides = members if count == 2 else [*members, *(~each for each in members)]
        if found := timing_column(table, sample, settings, sides):
            return found
    return name if count != 2 and is_timing(table, sample, settings, name) else None


def lateness_warnings(sample: Sample, found: Mapping[str, str | None]) -> Iterator[str]:
    """Of immortal time for the columns with a timing, and of hindsight for the others."""
    yield from waiting_warnings({name: timing for name, timing in found.items() if timing})
    others = (name for name, timing in found.items() if not (timing or _in_time(sample, name)))
    yield from hindsight_warnings(sample, others)


def _cells(sample: Sample, name: str) -> pd.Series:
    return sample.table.frame[name].reindex(sample.frame.index)


def _codes(sample: Sample, name: str) -> Ints | None:
    """The first rows spare numbering every value of a measurement."""
    cells = _cells(sample, name)
    return pd.factorize(cells)[0] if cells.head(100).nunique() <= _MOST_GROUPS else None


def _in_time(sample: Sample, name: str) -> bool:
    """It changes from row to row as it becomes known, or is a moment before a late entry."""
    if sample.data.entry is None:
        return False
    cells = _cells(sample, name)
    if sample.intervals and not is_steady(cells, pd.Series(sample.ids, cells.index)):
        return True
    return precedes_entry(sample, cells) and cells.nunique() > _MOST_GROUPS
