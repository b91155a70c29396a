"""Of the columns named for one measurement, as in graft and growth files, the one to take."""

from collections.abc import Sequence

import pandas as pd

from ...table import Table
from ..proposal import Question
from .clues import Clues, is_steady

# Two columns that agree this closely are one measurement in two units.
_ALIKE = 0.98


def likeliest_results(table: Table, names: Sequence[str], patient: str | None) -> list[str]:
    """A value that is copied to each of a patient's visits, such as a baseline, gives way."""
    if len(names) < 2 or patient not in table.frame:
        return list(names)
    ids = table.frame[patient]
    return [name for name in names if not is_steady(table.frame[name], ids)] or list(names)


def ask_results(table: Table, names: Sequence[str], setting: str, what: str) -> Question | None:
    """The question which to take, if another gives other values in the first one's rows."""
    columns = [Clues(table, name) for name in names]
    rivals = [each for each in columns[1:] if differ(columns[0].amounts, each.amounts)]
    if not rivals:
        return None
    candidates = (each.candidate({setting: each.name}) for each in (columns[0], *rivals))
    return Question(setting, f"Which column holds the {what}?", tuple(candidates))


def differ(one: pd.Series, other: pd.Series) -> bool:
    """By more than their units."""
    both = one.notna() & other.notna()
    first, second = one[both], other[both]
    return first.nunique() > 1 and second.nunique() > 1 and bool(first.corr(second) < _ALIKE)
