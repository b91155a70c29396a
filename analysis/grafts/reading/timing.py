"""From a file's dates and times to days since the transplant."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats
from ...errors import InputError
from ...intake.cells.numerals import typed_number
from ...intake.columns import dates, find_column, kind_of, numbers, quoted
from ...intake.settings import TimeUnit
from ...intake.units import DAYS, guess_unit
from ...table import Table
from ..settings import ExportSettings
from .guessing import ask_creatinine, egfr_columns
from .register import Register, Source
from .units import ask_time_unit, time_in_name

# No graft lasts this many weeks, so a time column that goes beyond it is in days.
_ONLY_DAYS = 2000
_CODES = range(10)


@dataclass(frozen=True, eq=False)
class Clock:
    """Each graft's day 0.

    Attributes:
        origin: its date, in days since 1970, or None where the file has no dates to go by.
        conflict: the graft has two transplant dates.
        assumed: the date of its first result stands in for that of the transplant.
        unit: of times in columns whose names do not state one.
        dated: every result has a date, and none a time since the transplant.
    """

    origin: Floats | None
    conflict: Bools
    assumed: bool
    unit: TimeUnit | None
    dated: bool = False

    def days(self, source: Source, name: str, setting: str) -> Floats:
        """A column of dates or times, for each row of its table."""
        if kind_of(source.table, name) == "date":
            return self.since_origin(source, name, setting)
        values = numbers(source.table, name, setting).to_numpy()
        known = values[np.isfinite(values)]
        if len(known) and not guess_unit(name) and np.isin(known, _CODES).all():
            problem = f"Column '{name}' looks like a code or a count, and does not say when."
            remedy = "Choose a column of dates, or of times with the unit in its name."
            raise InputError(problem, remedy, setting=setting)
        if (unit := guess_unit(name) or self.unit) is None:
            raise ask_time_unit(name)
        return np.asarray(values * DAYS[unit])

    def needs_unit(self, source: Source, name: str) -> bool:
        """Whether `days` would read this column in the clock's own unit."""
        if kind_of(source.table, name) != "number" or guess_unit(name):
            return False
        return not numbers(source.table, name).dropna().isin(_CODES).all()

    def since_origin(self, source: Source, name: str, setting: str) -> Floats:
        if self.origin is None:
            problem = f"Column '{name}' holds dates, but the date of the transplant is not known."
            raise InputError(problem, "Choose its column.", setting="from")
        day = calendar_days(dates(source.table, name, setting))
        return np.asarray(day - np.append(self.origin, np.nan)[source.graft])


def time_results(
    register: Register, settings: ExportSettings
) -> tuple[Clock, dict[str, Floats], tuple[str, ...]]:
    """The clock, the days that go with each column of results, and notes on how they were read."""
    table = register.results.table
    timed = _timed_columns(register, settings)
    dated = [
        when
        for when in timed.values()
        if isinstance(when, str) and _is_date(register, when, settings)
    ]
    counted = [when for when in timed.values() if isinstance(when, str) and when not in dated]
    units, notes = _time_units(table, counted, settings.time_unit), []
    for unit in dict.fromkeys(units.values()) if settings.time_unit is None else ():
        names = [name for name in units if units[name] == unit]
        verb = "is" if len(names) == 1 else "are"
        notes.append(f"{quoted(names)} {verb} read as {unit} since the transplant.")
    clock = _set_clock(register, settings, dated, next(iter(units.values()), settings.time_unit))
    days = {}
    for name, when in timed.items():
        if not isinstance(when, str):
            days[name] = np.full(len(table.frame), when)
        elif when in dated:
            days[name] = clock.since_origin(register.results, when, "to")
        else:
            days[name] = numbers(table, when, "time").to_numpy() * DAYS[units[when]]
    if fixed := [f"{when:.0f}" for when in timed.values() if not isinstance(when, str)]:
        notes.append(f"The visits are taken to be on days {', '.join(fixed)}.")
    return replace(clock, dated=len(dated) == len(timed)), days, tuple(notes)


def _time_units(table: Table, names: list[str], stated: TimeUnit | None) -> dict[str, TimeUnit]:
    """For each column: the stated unit, or that in its name, or that of the column before."""
    units: dict[str, TimeUnit] = {}
    unit = stated
    for name in names:
        unit = stated or guess_unit(name) or unit
        if unit is None and not numbers(table, name, "time").max() > _ONLY_DAYS:
            raise ask_time_unit(name)
        units[name] = unit = unit or "days"
    return units


def _timed_columns(register: Register, settings: ExportSettings) -> dict[str, str | float]:
    """For each column of results, its column of times or dates, or its fixed day."""
    table = register.results.table
    if settings.visits:
        if settings.creatinine or settings.egfr or settings.time or settings.to:
            problem = "The results are given both as one row a result and as one column a visit."
            raise InputError(problem, "Choose one of the two layouts.", setting="visits")
        if settings.visit_times and len(settings.visit_times) != len(settings.visits):
            problem = (
                f"There are {len(settings.visits)} visits and {len(settings.visit_times)} times."
            )
            raise InputError(problem, "Give one time for each visit.", setting="visit_times")
        names = [find_column(table, name, "visits") for name in settings.visits]
        if egfr := [name for name in egfr_columns(table) if name in names]:
            problem = f"'{egfr[0]}' holds eGFR, and the visits' columns must hold creatinine."
            remedy = "Choose those of creatinine, or give eGFR in a file with one row a result."
            raise InputError(problem, remedy, setting="visits")
        typed = settings.visit_times or (None,) * len(names)
        return {n: _visit_time(register, n, t, settings) for n, t in zip(names, typed, strict=True)}
    chosen = settings.creatinine and find_column(table, settings.creatinine, "creatinine")
    if not (chosen or settings.egfr) and (question := ask_creatinine(table)):
        raise question.error()
    egfr = [name for name in egfr_columns(table) if chosen in (None, name)]
    if egfr and (chosen or not settings.egfr):
        raise InputError(
            f"'{egfr[0]}' holds eGFR, which falls as a graft fails, and the rule needs creatinine.",
            "Choose the column of serum creatinine. Given as the eGFR, this one shows each "
            "graft's course and risk, but not Wright's class or onset.",
            setting="creatinine",
        )
    if not (chosen or settings.egfr):
        problem = "No column holds the creatinine results."
        raise InputError(problem, "Choose it, or one column for each visit.", setting="creatinine")
    when = settings.time or settings.to
    if when is None or (settings.time and settings.to):
        problem = "One column must say when each result was taken."
        raise InputError(problem, "Choose its time or its date, but not both.", setting="time")
    setting = "time" if settings.time else "to"
    name = chosen or find_column(table, str(settings.egfr), "egfr")
    return {name: find_column(table, when, setting)}


def _visit_time(
    register: Register, name: str, typed: str | None, settings: ExportSettings
) -> str | float:
    number, unit = time_in_name(name)
    unit = unit or settings.time_unit
    if typed is not None:
        number, unit = typed_number(typed), settings.time_unit or unit
        if number is None:
            return find_column(register.results.table, typed, "visit_times")
    if number is None:
        problem = f"The name '{name}' does not say when that visit was."
        raise InputError(problem, "Give each visit's time.", setting="visit_times")
    if unit is None:
        raise ask_time_unit(name)
    return number * DAYS[unit]


def _is_date(register: Register, name: str, settings: ExportSettings) -> bool:
    return settings.to is not None or kind_of(register.results.table, name) == "date"


def _set_clock(
    register: Register, settings: ExportSettings, dated: list[str], unit: TimeUnit | None
) -> Clock:
    conflict = np.zeros(len(register.ids), dtype=bool)
    if settings.from_:
        source = register.source(settings.from_, "from")
        transplant = dates(source.table, settings.from_, "from").dt.normalize()
        agreed, conflict = register.agreed(source, transplant)
        return Clock(calendar_days(agreed), conflict, False, unit)
    if not dated:
        return Clock(None, conflict, False, unit)
    origin = np.full(len(register.ids) + 1, np.nan)
    for name in dated:
        day = calendar_days(dates(register.results.table, name, "to"))
        np.fmin.at(origin, register.results.graft, day)
    return Clock(origin[:-1], conflict, True, unit)


def calendar_days(column: pd.Series) -> Floats:
    """Whole days since 1970, so that a result on the morning of the transplant is on day 0."""
    days = column.to_numpy().astype("datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(np.int64))
