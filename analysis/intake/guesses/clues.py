"""What a column's values and names say about it."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...errors import InputError
from ...table import Table
from ..columns import facts_of, kind_of, labels, names_of, numbers
from ..events import is_vital, legend_of, read_events, without_legend
from ..meanings import is_id_name
from ..names import label_of
from ..proposal import Candidate, Roles
from ..settings import TimeUnit
from ..units import guess_unit
from ..vocabulary import Word, concepts_of, parse

# What an endpoint can be about, with its name. The first that a column mentions counts.
TOPICS = {
    "dss": "Disease-specific survival",
    "pfs": "Progression-free survival",
    "dfs": "Disease-free survival",
    "rfs": "Recurrence-free survival",
    "mfs": "Metastasis-free survival",
    "efs": "Event-free survival",
    "recurrence": "Recurrence",
    "progression": "Progression",
    "metastasis": "Metastasis",
    "rejection": "Rejection",
    "graft": "Graft survival",
    "death": "Overall survival",
}
# The endpoint that counts this event, or death before it.
FREE_OF = {"recurrence": "rfs", "progression": "pfs", "metastasis": "mfs"}
STARTS = frozenset({"origin", "surgery", "transplant"})

_SHOWN = 4
# In "time_5yr" and "30-day survival", the unit is that of the horizon and not of the numbers.
_HORIZON = re.compile(
    r"(?i)(?<![a-z\d])\d+(?:[ _-]?(?:day|week|month|year|yr)|days|years|yrs)(?![a-z])"
)
_CALENDAR = (1850, 2100)
_DAY_COUNTS = (10_000, 60_000)


def topic_in(name: str) -> str | None:
    concepts = set(concepts_of(without_legend(name)))
    if "transplant" in concepts and (
        "failure" in concepts
        or ("graft" in [word.text for word in parse(name)] and concepts & {"survival", "status"})
    ):
        concepts.add("graft")
    topic = next((topic for topic in TOPICS if topic in concepts), None)
    if concepts & {"free", "survival"} or ("death" in concepts and "censoring" not in concepts):
        return FREE_OF.get(topic or "", topic)
    return topic


@dataclass(eq=False)
class Clues:
    """Each is worked out when first needed, as a file may have thousands of columns."""

    table: Table
    name: str
    patients: pd.Series | None = None

    @cached_property
    def kind(self) -> str:
        return kind_of(self.table, self.name)

    @cached_property
    def cells(self) -> pd.Series:
        """What is given once for a patient, as on a baseline form, stands in all their rows."""
        cells = self.table.frame[self.name]
        if self.patients is None or not cells.hasnans or not is_steady(cells, self.patients):
            return cells
        return cells.fillna(cells.groupby(self.patients, observed=True).transform("first"))

    @cached_property
    def wordings(self) -> list[tuple[Word, ...]]:
        """Its name, other names and label, each without its small words."""
        names = [parse(without_legend(name)) for name in names_of(self.table, self.name)]
        return [tuple(word for word in words if word.concepts != {"filler"}) for words in names]

    @cached_property
    def concepts(self) -> frozenset[str]:
        return frozenset().union(*(word.concepts for words in self.wordings for word in words))

    def has(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)

    def only(self, *concepts: str) -> bool:
        """Whether one of its names is made of such words and no others."""
        return any(
            words and all(word.concepts.intersection(concepts) for word in words)
            for words in self.wordings
        )

    def beyond(self, *concepts: str) -> tuple[str, ...]:
        """The words of its own name that are none of these."""
        return tuple(word.text for word in self.wordings[0] if word.concepts.isdisjoint(concepts))

    @cached_property
    def topic(self) -> str | None:
        """What its names say that it is about, or else its values."""
        names = names_of(self.table, self.name)
        named = next(filter(None, map(topic_in, names)), None)
        legend = [words for name in names for words in legend_of(name).values()]
        vital = self.vital or self.has("alive") or any(map(is_vital, legend))
        return named or ("death" if vital else None)

    @cached_property
    def unit(self) -> TimeUnit | None:
        stated = [
            facts_of(self.table, self.name).get("unit") or "",
            *names_of(self.table, self.name),
        ]
        return next(filter(None, (guess_unit(_HORIZON.sub(" ", each)) for each in stated)), None)

    @cached_property
    def distinct(self) -> int:
        return int(self.cells.nunique())

    @cached_property
    def filled(self) -> float:
        return float(self.cells.notna().mean()) if len(self.cells) else 0.0

    @cached_property
    def amounts(self) -> pd.Series:
        """Its numbers or dates, or blanks if they cannot be read yet."""
        if self.cells.dtype.kind in "fM":
            return self.cells
        try:
            return numbers(self.table, self.name)
        except InputError:
            return pd.Series(np.nan, self.cells.index)

    @cached_property
    def vital(self) -> bool:
        """Its values are words for dead and alive."""
        if self.cells.dtype != "category" or not 0 < len(self.cells.cat.categories) <= 8:
            return False
        words = [label for label in self.cells.cat.categories if is_vital(label)]
        return bool(words) and self.cells.isin(words).sum() > 0.8 * self.cells.count()

    @cached_property
    def had_event(self) -> pd.Series | None:
        """1, 0 or blank for each row, if the values can be read without asking."""
        try:
            events = read_events(self.table, self.name).labels
        except InputError:
            return None
        column = labels(self.table, self.name)
        return column.isin(events).astype(float).where(column.notna())

    @cached_property
    def is_id(self) -> bool:
        return is_id_name(self.name) or self.only("row", "number", "id")

    @cached_property
    def counts_rows(self) -> bool:
        """It runs 1, 2, 3 down the file, perhaps with gaps where rows were removed."""
        if self.cells.dtype.kind != "f" or len(self.cells) < 3 or self.filled < 1:
            return False
        values = self.cells.to_numpy()
        steps = np.diff(values)
        if not (values % 1 == 0).all():
            return False
        shuffled = self.distinct == len(values) >= 10 and np.ptp(values) == len(values) - 1
        return bool(shuffled or ((steps >= 1).all() and (steps == 1).mean() >= 0.7))

    @cached_property
    def is_calendar(self) -> bool:
        """A year, a month or a day of the calendar, which is no length of time."""
        texts = {word.text for word in self.wordings[0]}
        low, high = self.amounts.min(), self.amounts.max()
        if self.unit in (None, "years") and _CALENDAR[0] <= low and high <= _CALENDAR[1]:
            return True
        # Spreadsheets and statistics programs count their dates in days.
        if self.unit is None and _DAY_COUNTS[0] < low and high < min(2 * low, _DAY_COUNTS[1]):
            return not self.has("age")
        return "month" in texts and low == 1 and high == 12 and self.distinct == 12

    def shown(self, rows: pd.Series | None = None) -> tuple[str, ...]:
        """A few of its different values, or that of the first of some rows."""
        cells = (
            self.cells.dropna().head(1000).unique() if rows is None else self.cells[rows].iloc[:1]
        )
        return tuple(
            label_of(round(value, 2) if isinstance(value, float) else value)[:30]
            for value in list(cells)[: 2 if self.kind == "date" else _SHOWN]
        )

    def candidate(self, roles: Roles) -> Candidate:
        return Candidate(self.name, self.shown(), roles)


def is_steady(cells: pd.Series, patients: pd.Series) -> bool:
    """No patient has two different values."""
    pairs = pd.DataFrame({"id": patients, "value": cells}).dropna().drop_duplicates()
    return not pairs["id"].duplicated().any()
