"""The censored outcome and the covariate that every rank method starts from."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..censored import tie_rounding
from ..errors import InputError
from ..increments import spoken_unit
from ..intake import columns
from ..intake.events import read_events
from ..intake.sample import Sample, build_sample
from ..intake.selection import derive
from ..intake.units import duration_unit
from ..survival.site_codes import site_code_warnings
from ..table import Table
from ..wording import count_of, format_number, group_words
from .hindsight import hindsight_warnings, waited_for, waiting_warnings
from .settings import PairSettings, SlopeSettings

_FEW_EVENTS = 10
# The events expected among the patients who differ from the rest.
_FEW_EXPECTED = 3


@dataclass(frozen=True, eq=False)
class Pairs:
    """One row for each patient, in an order that depends on the values alone.

    Attributes:
        x: a date is its calendar year with a fraction, and a label its position in `levels`.
        name: the covariate as a sentence calls it.
        sign, x_sign: −1 for a left-censored variable. Times its sign, it is right-censored.
        adjust: the further covariates in the sample's frame.
        rows: where each pair stands in the sample.
    """

    x: Floats
    x_observed: Bools
    y: Floats
    observed: Bools
    sign: int
    x_sign: int
    name: str
    title: str
    kind: Literal["number", "date", "text"]
    levels: tuple[str, ...]
    unit: str | None
    outcome: str
    adjust: tuple[str, ...]
    rows: Ints
    sample: Sample
    notes: tuple[str, ...]
    doubts: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.y)

    @property
    def events(self) -> int:
        return int(self.observed.sum())

    @property
    def subject(self) -> str:
        """The outcome at the start of a sentence. A column's name keeps its case."""
        named = self.outcome == self.sample.time_label
        return self.outcome if named else self.outcome[0].upper() + self.outcome[1:]

    @property
    def is_survival(self) -> bool:
        """The outcome is the time to an event, and not some other censored value."""
        return self.outcome in ("survival", self.sample.outcome.time)

    @property
    def time_unit(self) -> str:
        """For sentences: as it was set, or as the column's name states it. Empty if unknown."""
        return self.sample.spoken_unit or ""

    @property
    def outcome_unit(self) -> str:
        """The same, or the unit of an outcome that is no time."""
        time = self.sample.settings.time
        return self.time_unit or (len(time) == 1 and self.sample.unit_of(time[0])) or ""

    @cached_property
    def two_groups(self) -> tuple[str, str] | None:
        """The names of the lower and the higher group, if x takes only two values."""
        if self.kind == "text":
            named = [group_words(self.name, level) for level in self.levels]
            return (named[0], named[1]) if len(named) == 2 else None
        low, high = self.x.min(), self.x.max()
        if self.kind == "date" or ((self.x > low) & (self.x < high)).any():
            return None
        return f"{self.name} = {format_number(low, 6)}", f"{self.name} = {format_number(high, 6)}"

    @cached_property
    def lopsided(self) -> bool:
        """So few differ from the commonest x that one or two events decide the test."""
        differ = len(self) - np.unique(self.x, return_counts=True)[1].max()
        return self.events >= _FEW_EVENTS and bool(differ * self.events < _FEW_EXPECTED * len(self))

    @property
    def warnings(self) -> tuple[str, ...]:
        warnings = (*self.doubts, *lopsided_warnings([self]), *self.sample.warnings)
        if self.events >= _FEW_EVENTS or self.events == len(self):
            return warnings
        few = f"This rests on only {count_of(self.events, 'uncensored value')}."
        return (*warnings, few)

    def labels(self) -> dict[str, str]:
        return {
            "scope": self.sample.scope,
            "covariate": self.title,
            "covariate_kind": self.kind,
            "time": self.sample.time_label,
            "outcome": self.outcome,
            **({"two_groups": " and ".join(self.two_groups)} if self.two_groups else {}),
            **{f"level_{code}": level for code, level in enumerate(self.levels)},
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of single patients."""
        ids = {} if self.sample.ids is None else {"id": self.sample.ids[self.rows]}
        own = {"covariate": self.x, "time": self.y, "event": self.observed}
        both = {} if self.x_observed.all() else {"covariate_event": self.x_observed}
        points = pd.DataFrame({"line": self.sample.lines[self.rows], **ids, **own, **both})
        return {"points": points, "left_out": self.sample.left_out}

    def require_order(self) -> None:
        """Labels have no order to test along, unless there are only two."""
        if len(self.levels) > 2:
            raise InputError(
                f"'{self.name}' holds {len(self.levels)} labels "
                f"({columns.quoted(self.levels, most=4)}), and labels have no order.",
                "Choose a column of numbers, dates or two groups, or filter this one to two.",
                setting="covariate",
            )

    def require_known_covariate(self, method: str) -> None:
        if not self.x_observed.all():
            raise InputError(
                f"{method} needs every value of '{self.name}', and some are censored.",
                "Use the test of association, which allows that, or clear the column that says "
                "which are censored.",
                setting="covariate_event",
            )


INDIVIDUAL = frozenset({"points", "left_out"})


def lopsided_warnings(tested: Iterable[Pairs]) -> tuple[str, ...]:
    names = [pairs.name for pairs in tested if pairs.lopsided]
    return (
        f"So few patients differ from the rest in {columns.quoted(names)} that one or two events "
        "can decide the result, and p-values and limits are rough.",
    ) * bool(names)


def pair_key(settings: PairSettings) -> tuple[object, ...]:
    own = (getattr(settings, name) for name in PairSettings.model_fields)
    return (*own, _allows_negative(settings), _further(settings))


def build_pairs(table: Table, settings: PairSettings) -> Pairs:
    return table.memo(("pairs", pair_key(settings)), lambda: _build(table, settings))


def _allows_negative(settings: PairSettings) -> bool:
    """Such an outcome need not be a time."""
    return settings.censoring == "left" or getattr(settings, "scale", "") == "linear"


def _further(settings: PairSettings) -> tuple[str, ...]:
    return settings.adjust if isinstance(settings, SlopeSettings) else ()


def _build(table: Table, settings: PairSettings) -> Pairs:
    if settings.entry:
        raise InputError(
            "Rank methods compare whole times, so they cannot allow for late entry.",
            "Clear the entry column, or use the Cox model.",
            setting="entry",
        )
    if not settings.covariate:
        raise InputError("No measurement is chosen.", "Choose a column.", setting="covariate")
    whole = derive(table, settings)
    name = columns.find_column(whole, settings.covariate, "covariate")
    kind = columns.kind_of(whole, name)
    flags = []
    if settings.covariate_event:
        flags = [columns.find_column(whole, settings.covariate_event, "covariate_event")]
        if flags == [name] or kind == "text":
            raise InputError(
                f"'{flags[0]}' cannot say which values of '{name}' are censored.",
                "Choose a column of numbers or dates as the measurement, and another for this.",
                setting="covariate_event",
            )
    named = (columns.find_column(whole, each, "adjust") for each in _further(settings))
    if name in (adjust := tuple(dict.fromkeys(named))):
        problem = f"'{name}' is the measurement, so the slope cannot be adjusted for it."
        raise InputError(problem, "Take it out of the columns to adjust for.", setting="adjust")
    labelled = [each for each in (name, *adjust) if columns.kind_of(whole, each) == "text"]
    sample = build_sample(
        table,
        settings,
        numbers=[each for each in (name, *adjust) if each not in labelled],
        factors=labelled,
        codes=flags,
        allow_negative=_allows_negative(settings),
    )
    column, data, notes = sample.frame[name], sample.data, sample.notes
    levels = tuple(column.cat.categories) if kind == "text" else ()
    x = tie_rounding((column.cat.codes if levels else column).to_numpy(dtype=np.float64))
    x_observed = np.ones(len(x), dtype=bool)
    if flags:
        chosen = settings.covariate_event_value
        events = read_events(whole, flags[0], chosen, setting="covariate_event_value")
        x_observed = sample.frame[flags[0]].isin(events.labels).to_numpy()
        notes += (events.note,)
    _require_variation(sample, name, x, x_observed)
    left = settings.censoring == "left"
    if left:
        notes += ("Censored values are taken as upper bounds (left-censoring).",)
    unit = None if levels else spoken_unit(sample, name)
    if (
        kind == "number"
        and unit
        and not (sample.unit_of(name) or duration_unit(sample.words(name)))
    ):
        notes += (f"'{sample.words(name)}' is taken to be in {unit}.",)
    measured = left and len(settings.time) == 1
    rows = np.lexsort((x_observed, data.event, x, data.time))
    return Pairs(
        x=x[rows],
        x_observed=x_observed[rows],
        y=data.time[rows],
        observed=data.event[rows],
        sign=-1 if left else 1,
        x_sign=-1 if (settings.covariate_censoring or settings.censoring) == "left" else 1,
        name=sample.words(name),
        title=sample.title(name),
        kind=kind,
        levels=levels,
        unit=unit,
        outcome=settings.outcome
        or (sample.words(settings.time[0]) if measured else sample.outcome.time),
        adjust=adjust,
        rows=rows,
        sample=sample,
        notes=notes,
        doubts=(
            *(() if left else hindsight_warnings(sample, [name, *adjust])),
            *(() if left else waiting_warnings(waited_for(table, sample, [name, *adjust]))),
            *site_code_warnings(whole, [name, *adjust]),
        ),
    )


def _require_variation(sample: Sample, name: str, x: Floats, x_observed: Bools) -> None:
    if len(x) < 3:
        raise InputError(
            f"Only {count_of(len(x), 'patient')} can be used, and a trend needs three.",
            "Check the filters and the chosen columns.",
        )
    sample.data.require_events()
    if np.ptp(x) == 0:
        raise InputError(
            f"'{name}' is the same for all {len(x):,} patients, so nothing can change along it.",
            "Choose another column, or check the filters.",
            setting="covariate",
        )
    if not x_observed.any():
        raise InputError(
            f"Every value of '{name}' is censored.",
            "Check which value means that it was observed.",
            setting="covariate_event_value",
        )
