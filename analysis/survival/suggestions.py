"""Columns and values with which a page can open on data that it has not seen."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..arrays import Floats
from ..errors import InputError
from ..intake.columns import kind_of, names_of, numbers
from ..intake.meanings import says
from ..intake.sample import build_sample
from ..intake.settings import FollowUpSettings
from ..intake.study_edits import study_of
from ..intake.vocabulary import means
from ..ranks.hindsight import known_later
from ..table import Table

MOST_CATEGORIES = 6

_TREATMENT = r"\b(arm|rx|trt\w?|treat|treatment|therapy|group)\b"
_ROLES = ("time", "from", "to", "last_seen", "entry", "event", "id", "switch", "after", "strata")


def names_in(value: Any) -> list[str]:
    """A page's value for a setting that names columns, as a list."""
    return [value] if isinstance(value, str) and value else list(value or ())


def distinct(table: Table, name: str) -> int:
    return int(table.frame[name].nunique())


def filled_numbers(table: Table, name: str) -> Floats:
    values: Floats = numbers(table, name).dropna().to_numpy()
    return values


def usable_factors(table: Table, values: Mapping[str, Any]) -> Iterator[str]:
    """Columns with no role yet that are mostly filled and make a few fair-sized groups."""
    taken = {name for role in _ROLES for name in names_in(values.get(role))}
    taken |= study_of(values).follow_up_columns
    event = table.frame.get(values.get("event") or "")
    for name in table.frame:
        if name in taken or kind_of(table, name) == "date":
            continue
        counts = table.frame[name].value_counts(normalize=True, dropna=False)
        known = counts[counts.index.notna() & (counts > 0)]
        if not (2 <= len(known) <= MOST_CATEGORIES and known.sum() > 0.8 and known.max() < 0.9):
            continue
        # A column that all but repeats the outcome is no factor.
        if event is None or event.groupby(table.frame[name], observed=True).nunique().min() > 1:
            yield name


def likeliest_group(table: Table, values: Mapping[str, Any]) -> str | None:
    """A treatment, or else a stage or the sex, before whatever comes first in the file."""

    def rank(name: str) -> int:
        words = " ".join(names_of(table, name))
        telling = (says(words, _TREATMENT), says(words, r"\b(stage|grade)\b"), means(words, "sex"))
        return (*telling, True).index(True)

    return first_known(table, values, sorted(usable_factors(table, values), key=rank))


def first_known(table: Table, values: Mapping[str, Any], names: Iterable[str]) -> str | None:
    """The first of these columns that seems to be known when follow-up starts."""
    try:
        sample = build_sample(table, FollowUpSettings.pick(values))
    except InputError:
        return next(iter(names), None)
    return next((name for name in names if not known_later(sample, [name])), None)
