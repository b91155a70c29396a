"""Times and events from the columns that hold them: durations, two dates, or a closing date."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..errors import AmbiguityError, InputError
from ..table import Table
from ..wording import count_of, list_of
from .cells.dates import typed_date
from .cells.values import says_none
from .columns import (
    dates,
    facts_of,
    find_column,
    kind_of,
    labels,
    numbers,
    odd_cells,
    quoted,
    unit_of,
)
from .events import explains_itself, read_events, unforeseen_codes
from .guesses.clues import Clues
from .guesses.placing import against_dates, against_end, against_other_times
from .guesses.reversal import against_reading, against_times
from .left_out import Ledger
from .meanings import says
from .outcome import endpoint_in
from .settings import FollowUpSettings, TimeUnit
from .units import DAYS
from .vocabulary import means

# A column is known by its role and its name, since one column can play two roles.
Key = tuple[str, str]
Take = Callable[[Table, str, str], pd.Series]

_DAY = pd.Timedelta(days=1)
_MOST_WITNESSES = 500


@dataclass
class FollowUp:
    """Reads in two steps, so that a patient's rows can be merged in between.

    `table` is the whole table, whose event column shows all its values whatever the filters.
    """

    table: Table
    settings: FollowUpSettings
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _events_read: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _check_roles(self.settings)

    @property
    def file_unit(self) -> TimeUnit | None:
        """As it is given, or else as the file's cells have it."""
        if not self.settings.time:
            return "days"
        stated = {
            unit_of(self.table, find_column(self.table, n, "time")) for n in self.settings.time
        }
        return self.settings.time_unit or next((unit for unit in DAYS if {unit} == stated), None)

    @property
    def unit(self) -> TimeUnit | None:
        return self.settings.show_unit or self.file_unit

    @property
    def factor(self) -> float:
        if self.unit is None or self.unit == self.file_unit:
            return 1.0
        return self._days_each(f"to show times in {self.unit}") / DAYS[self.unit]

    def cells(self, rows: Table) -> dict[Key, pd.Series]:
        """The columns that hold the follow-up, typed."""
        settings = self.settings
        wanted: list[tuple[str, str | None, Take]] = [
            *(("time", name, _durations) for name in settings.time),
            ("from", settings.from_, dates),
            ("to", settings.to, dates),
            ("last_seen", settings.last_seen, dates),
            ("entry", settings.entry, moments),
            ("event", settings.event, _event_cells),
        ]
        return {
            (role, find_column(rows, name, role)): take(rows, name, role)
            for role, name, take in wanted
            if name
        }

    def on_scale(
        self, values: pd.Series, start: pd.Series | None, setting: str | None
    ) -> pd.Series:
        """Dates or times as follow-up times, in the file's unit."""
        if values.dtype.kind != "M":
            return values
        if start is None:
            raise InputError(
                f"'{values.name}' holds dates, but the follow-up has no start date.",
                "Choose the date when follow-up starts, or a column of times.",
                setting=setting,
            )
        return (values - start) / _DAY / self._days_each("to compare it with dates")

    def read(self, cells: dict[Key, pd.Series], ledger: Ledger) -> pd.DataFrame:
        """`time` and `event`, with `start`, `entry` and `cause` where the settings give them."""
        roles = {role: column for (role, _), column in cells.items()}
        start = roles.get("from")
        if start is not None:
            ledger.require(start.name, start)
        found = {"start": start}
        found["event"], found["cause"] = self._events(roles, ledger)
        if self.settings.time:
            durations = [column for (role, _), column in cells.items() if role == "time"]
            found["time"] = self._first_filled(durations, ledger)
            self._check_times_of_events(durations, found["event"], ledger)
            self._check_asked(cells)
        else:
            end = self._end(roles, found["event"], ledger)
            found["time"] = self.on_scale(end, start, "from")
        self._check_units(cells)
        self._check_placing(roles, found["time"], found["event"], ledger)
        if self.settings.closing_date and start is not None:
            found["time"], found["event"] = self._close(
                found["time"], found["event"], start, ledger
            )
        if "entry" in roles:
            ledger.require(roles["entry"].name, roles["entry"])
            found["entry"] = self.on_scale(roles["entry"], start, "entry")
        return pd.DataFrame({name: each for name, each in found.items() if each is not None})

    def check_direction(self, found: pd.DataFrame, timed: bool) -> None:
        """Warn if the event seems to be the value for the living.

        Args:
            found: the usable rows of what `read` gave.
            timed: they are right-censored times, which an event cuts short.
        """
        if len(self._events_read) != 1:
            return
        (event,) = self._events_read
        others = [each for each in found["cause"].cat.categories if each != event]
        if len(others) != 1:
            return
        status = Clues(self.table, find_column(self.table, self.settings.event or ""))
        columns = (Clues(self.table, name) for name in self.table.frame.columns[:_MOST_WITNESSES])
        chosen = bool(self.settings.event_value)
        doubt = against_reading(status, event, others[0], columns, chosen)
        if chosen:
            timed = timed and status.has("censoring")
        if timed and not (doubt or explains_itself(others[0]) or says(status.name, "^event$")):
            lengths = found["time"] - found.get("entry", 0)
            doubt = against_times(status, found["event"], lengths)
        if doubt:
            self.warnings.append(
                f"In '{status.name}', '{event}' is taken as the event, but {doubt}. The result "
                f"may be backwards: check the codes, and choose '{others[0]}' as the event value "
                "if that is the event."
            )

    def _days_each(self, purpose: str) -> float:
        if self.file_unit is None:
            raise InputError(
                f"The unit of {quoted(self.settings.time)} is needed {purpose}.",
                "Name the time unit.",
                setting="time_unit",
            )
        return DAYS[self.file_unit]

    def _events(
        self, roles: dict[str, pd.Series], ledger: Ledger
    ) -> tuple[pd.Series, pd.Series | None]:
        column = roles.get("event", roles.get("to"))
        assert column is not None
        name = column.name
        if column.dtype.kind == "M":
            # Text in place of a date, such as "2003?", does not show that there was no event.
            ledger.require(name, column, column.index.isin(odd_cells(self.table, name).index))
            self.notes.append(f"A date in '{name}' means the event, and none means censored.")
            words = facts_of(self.table, name).get("missing_as", ())
            if doubtful := [word for word in words if not says_none(word)]:
                self.warnings.append(
                    f"In '{name}', {quoted(doubtful, 'or')} counts as censored, like an empty "
                    "cell. If it hides an event, survival looks too long: give the date, or "
                    "choose a column that says who had the event."
                )
            elif words:
                self.notes.append(f"So {quoted(words, 'or')} in '{name}' counts as censored.")
            return column.notna(), None
        endpoint = endpoint_in(self.settings)
        if endpoint and (new := unforeseen_codes(self.table, endpoint)):
            raise InputError(
                f"'{name}' holds {quoted(new)}, which the endpoint '{endpoint.name}' does not "
                "know. The codes may have changed.",
                "Correct its 'event_value' and 'censored_value' in the study file.",
                setting="study",
            )
        events = read_events(self.table, name, self.settings.event_value)
        self.notes.append(events.note)
        self._events_read = events.labels
        blank = self.settings.blank_event
        blanks = int((column.isna() & ledger.kept).sum())
        everyone = labels(self.table, name).dropna().isin(events.labels).all() if blanks else False
        if blank is None and everyone:
            raise AmbiguityError(
                f"Column '{name}' marks only events, and is empty in {count_of(blanks, 'row')}.",
                "Choose whether an empty cell means censored or missing.",
                setting="blank_event",
                choices={"censored": "No event (censored)", "missing": "Unknown: leave them out"},
            )
        if blank == "censored":
            self.notes.append(f"An empty '{name}' means censored.")
        else:
            ledger.require(name, column)
        return column.isin(events.labels), column

    def _first_filled(self, columns: list[pd.Series], ledger: Ledger) -> pd.Series:
        if len(columns) == 1:
            ledger.require(columns[0].name, columns[0])
            return columns[0]
        first = pd.Series(np.nan, columns[0].index, columns[0].dtype)
        for column in columns:
            unreadable = column.index.isin(odd_cells(self.table, column.name).index)
            ledger.require(column.name, column, unreadable & first.isna())
            first = first.where(first.notna(), column)
        names = quoted([column.name for column in columns])
        ledger.drop(first.isna(), f"{names} are {'both' if len(columns) == 2 else 'all'} missing")
        self.notes.append(f"Follow-up ends at the first of {names} that is filled.")
        return first

    def _check_times_of_events(
        self, columns: list[pd.Series], event: pd.Series, ledger: Ledger
    ) -> None:
        """Of "days to death" and "days to last contact", the first should go with the event."""
        if len(columns) != 2:
            return
        first, second = columns
        filled, had = first.notna()[ledger.kept], event[ledger.kept]
        if not (means(first.name, "death") or (filled == had).mean() > 0.8):
            return
        if count := int((had & ~filled).sum()):
            self.warnings.append(
                f"{count_of(count, 'patient has', 'patients have')} the event but no "
                f"'{first.name}'. It is placed at '{second.name}', which may be too early."
            )
        if count := int((filled & ~had).sum()):
            self.warnings.append(
                f"{count_of(count, 'patient has', 'patients have')} no event, though "
                f"'{first.name}' is filled. Follow-up is censored there; check the status."
            )

    def _check_placing(
        self, roles: dict[str, pd.Series], time: pd.Series, event: pd.Series, ledger: Ledger
    ) -> None:
        """An event stands where the follow-up ends, which is wrong if that goes on beyond it."""
        if "event" not in roles:
            return
        status = Clues(self.table, roles["event"].name)
        end = Clues(self.table, roles["time" if self.settings.time else "to"].name)
        if len(self.settings.time) > 1 or status.name == end.name:
            return
        if status.kind != "date":
            had = event[ledger.kept]
            doubt = against_end(status, end)
            doubt = doubt or against_other_times(status, self._events_read, end, had)
        else:
            start = Clues(self.table, roles["from"].name) if "from" in roles else None
            times = time[event & ledger.kept]
            doubt = against_dates(status, start, times, in_days=not self.settings.time)
        if doubt:
            self.warnings.append(
                f"The event in '{status.name}' is placed at '{end.name}', but {doubt}. "
                "Let the follow-up end at the event itself, and for the others at the last contact."
            )

    def _check_units(self, cells: dict[Key, pd.Series]) -> None:
        lengths = [
            name
            for (role, name), column in cells.items()
            if role in ("time", "entry") and column.dtype.kind != "M"
        ]
        if len(lengths) < (2 if self.settings.time else 1):
            return
        stated = {each.unit: each.name for each in (Clues(self.table, n) for n in lengths)}
        if not self.settings.time:
            stated = {"days": f"{self.settings.from_}' to '{self.settings.to}", **stated}
        elif self.file_unit and not Clues(self.table, lengths[0]).unit:
            stated = {self.file_unit: lengths[0], **stated}
        stated.pop(None, None)
        if len(stated) > 1:
            said = list_of([f"'{name}' in {unit}" for unit, name in stated.items()])
            self.warnings.append(
                f"The follow-up seems to mix units: {said}. Their numbers are used as they stand. "
                "Make a new column that converts one of them."
            )

    def _check_asked(self, cells: dict[Key, pd.Series]) -> None:
        asked = {name for role, name in cells if role.startswith("asked")}
        self.warnings += [
            f"'{name}' is the follow-up time itself, so any link with survival is built in. "
            "Choose something that was known when follow-up began."
            for role, name in cells
            if role == "time" and name in asked
        ]

    def _end(self, roles: dict[str, pd.Series], event: pd.Series, ledger: Ledger) -> pd.Series:
        ends = [roles[role] for role in ("to", "last_seen") if role in roles]
        if self.settings.closing_date and len(ends) == 1:
            closing = typed_date(self.settings.closing_date, "closing_date")
            unreadable = ends[0].index.isin(odd_cells(self.table, ends[0].name).index)
            ledger.require(ends[0].name, ends[0], event | unreadable)
            end = ends[0].fillna(closing)
        else:
            end = self._first_filled(ends, ledger)
            self._check_times_of_events(ends, event, ledger)
        self.notes.append(f"Follow-up runs from '{roles['from'].name}' to '{ends[0].name}'.")
        return end

    def _close(
        self, time: pd.Series, event: pd.Series, start: pd.Series, ledger: Ledger
    ) -> tuple[pd.Series, pd.Series]:
        closing = typed_date(self.settings.closing_date or "", "closing_date")
        days_each = self._days_each("to apply the closing date")
        longest = (closing - start) / _DAY / days_each
        # What happens at any hour of the closing day still counts.
        late = time >= (closing.normalize() + _DAY - start) / _DAY / days_each
        ledger.drop(start.dt.normalize() > closing, "follow-up starts after the closing date")
        note = f"Follow-up is censored on {closing:%Y-%m-%d}"
        undone = int((late & event & ledger.kept).sum())
        self.notes.append(
            f"{note}, before {count_of(undone, 'later event')}." if undone else f"{note}."
        )
        return time.mask(late, longest.clip(lower=0)), event & ~late


def moments(table: Table, name: str, setting: str | None) -> pd.Series:
    """A column of dates as dates, and any other as numbers."""
    return (dates if kind_of(table, name) == "date" else numbers)(table, name, setting)


def _event_cells(table: Table, name: str, setting: str) -> pd.Series:
    return (dates if kind_of(table, name) == "date" else labels)(table, name, setting)


def _durations(table: Table, name: str, setting: str) -> pd.Series:
    if kind_of(table, name) == "date":
        raise InputError(
            f"Column '{name}' holds dates, not lengths of follow-up.",
            "Give the follow-up as two dates, from and to.",
            setting="to",
        )
    return numbers(table, name, setting)


def _check_roles(settings: FollowUpSettings) -> None:
    if settings.time and (settings.to or settings.last_seen):
        problem = "The follow-up is given both as a time and by an end date."
        raise InputError(problem, "Keep one of them.", setting="time")
    if not any(settings.time) and not (settings.from_ and settings.to):
        setting = "to" if settings.from_ else "from" if settings.to else "time"
        remedy = "Choose a column of times, or the two dates that it runs from and to."
        raise InputError("The follow-up is not chosen.", remedy, setting=setting)
    if settings.closing_date and not settings.from_:
        problem = "A closing date needs the date when each follow-up starts."
        raise InputError(problem, "Choose that column, or remove the closing date.", setting="from")
    if not settings.event and not (settings.to and (settings.closing_date or settings.last_seen)):
        problem = "Nothing says who had the event."
        raise InputError(problem, "Choose the event column.", setting="event")
    if settings.last_visit and not settings.id:
        problem = "The rows are visits, but nothing says whose they are."
        raise InputError(problem, "Choose the column that names the patient.", setting="id")
    if settings.event_value and not settings.event:
        problem = "A value is chosen for the event, but no column."
        raise InputError(problem, "Choose the event column.", setting="event")
