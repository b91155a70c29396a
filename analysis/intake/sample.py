"""The checked sample that every analysis of censored times starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Ints
from ..censored import Censored, tie_rounding
from ..errors import InputError
from ..table import Table
from ..wording import count_of, sentence_case
from . import columns
from .described import column_label, column_title, column_words, named_groups
from .events import is_explained
from .follow_up import FollowUp, Key, moments
from .left_out import Ledger, combine, describe
from .meanings import is_patient_id_name
from .outcome import Outcome, counted, scope_of
from .patients import cut_short, deciding_visits, look_alike_ids, merge_rows, refuse_overlap
from .selection import derive, select
from .settings import FollowUpSettings, TimeUnit
from .units import duration_unit

# Past this share of unusable rows, the rest may not stand for the whole.
_MANY_LEFT_OUT = 0.2
# A page rounds a converted time to one part in a million, and may convert it more than once.
_CONVERSION = 3e-6
_SCOPED = tuple(FollowUpSettings.model_fields)


@dataclass(frozen=True, eq=False)
class Sample:
    """The usable rows. It is shared through the table's memo, so nothing may change it.

    Attributes:
        frame: the columns that were asked for, under the names they were asked by, indexed by line.
        names: the file's own name for each of them.
        ids: each row's patient as text, if an id column is chosen.
        causes: the event column's label in the rows with an event.
        factor: a time in the file, or a number of days between dates, times this is in `unit`.
        left_out: the `line` of every other row, with the `reason` and any offending `value`.
        patients: fewer than the rows if some patient has several start-stop intervals.
        table: the whole table as it is described, and `settings` what it was read with.
    """

    data: Censored
    frame: pd.DataFrame
    names: Mapping[str, str]
    ids: NDArray[np.object_] | None
    causes: pd.Categorical
    start_dates: pd.Series | None
    factor: float
    unit: TimeUnit | None
    left_out: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    patients: int
    table: Table
    settings: FollowUpSettings

    @property
    def lines(self) -> Ints:
        return np.asarray(self.frame.index, dtype=np.int64)

    @property
    def intervals(self) -> bool:
        return self.patients < len(self.data)

    @property
    def outcome(self) -> Outcome:
        return Outcome.in_use(self.settings)

    @property
    def spoken_unit(self) -> TimeUnit | None:
        """For sentences: as it was set, or as the time column's name states it."""
        stated = {duration_unit(self.title(name)) for name in self.settings.time}
        return self.unit or (stated.pop() if len(stated) == 1 else None)

    @property
    def time_label(self) -> str:
        """'Time to recurrence (years)', or without a named endpoint 'Time (years)'."""
        outcome, time = self.outcome, self.settings.time
        words = sentence_case(outcome.time) if outcome.name else "Time"
        if self.unit:
            return f"{words} ({self.unit})"
        return self.title(time[0]) if len(time) == 1 and not outcome.name else words

    @property
    def clock_label(self) -> str:
        """For the axis along which a curve falls, whose other axis says "Overall survival"."""
        if not self.outcome.name or self.outcome.time.startswith("time "):
            return self.time_label
        return f"Time ({self.unit})" if self.unit else "Time"

    @property
    def scope(self) -> str:
        """The endpoint, the filter and the number of patients, for a result's `labels`."""
        counts = counted(self.patients, self.data.events)
        key = ("scope", tuple(getattr(self.settings, name) for name in _SCOPED), counts)
        return self.table.memo(key, lambda: scope_of(self.table, self.settings, *counts))

    def recorded(self, time: float) -> float:
        """A chosen time, or the patients' own time from which only a change of unit parts it.

        Four months are a little more than 0.333333 years, and must still count the fourth month.
        """
        if self.factor == 1:
            return time
        nearest = float(self.data.time[np.abs(self.data.time - time).argmin()])
        return nearest if abs(nearest - time) <= _CONVERSION * abs(time) else time

    def keeping(self, ledger: Ledger) -> "Sample":
        """Without the rows that a ledger of these rows has dropped, which are listed."""
        kept, dropped = ledger.kept, ledger.frame()
        ids = None if self.ids is None else self.ids[kept]
        return replace(
            self,
            data=self.data.take(kept),
            frame=_without_unused(self.frame[kept]),
            ids=ids,
            causes=self.causes[kept],
            start_dates=None if self.start_dates is None else self.start_dates[kept],
            left_out=combine(self.left_out, dropped),
            notes=(*self.notes, *describe(dropped)),
            patients=int(kept.sum()) if ids is None else len(pd.unique(ids)),
        )

    def label(self, column: str) -> str:
        return column_label(self.table, column)

    def words(self, column: str) -> str:
        """The label within a sentence."""
        return column_words(self.table, column)

    def title(self, column: str) -> str:
        """The label with the unit, for an axis."""
        return column_title(self.table, column)

    def unit_of(self, column: str) -> str | None:
        return columns.unit_of(self.table, column)


@dataclass(frozen=True)
class _Wanted:
    numbers: tuple[str, ...]
    factors: tuple[str, ...]
    codes: tuple[str, ...]
    optional: tuple[str, ...]
    times: tuple[str, ...]
    allow_negative: bool

    @property
    def names(self) -> list[str]:
        groups = [*self.factors, *self.codes]
        return list(dict.fromkeys([*self.numbers, *groups, *self.times, *self.optional]))

    def take(self, table: Table, name: str) -> pd.Series:
        if name in self.numbers and name in self.factors:
            problem = f"Column '{name}' is chosen both as a measurement and as a grouping."
            raise InputError(problem, "Choose another column for one of them.")
        if name in self.numbers:
            groups = columns.facts_of(table, columns.find_column(table, name)).get("names", {})
            if len(set(groups.values())) < len(groups):
                problem = (
                    f"Some values of '{name}' are merged into groups, so it is no measurement."
                )
                raise InputError(problem, "Choose another column, or give each value its own name.")
            return columns.numbers(table, name)
        if name in self.codes:
            return columns.labels(table, name)
        is_text = name not in self.times and columns.kind_of(table, name) == "text"
        if name in self.factors or is_text:
            return named_groups(table, name)
        return moments(table, name, None)


def has_follow_up(values: Mapping[str, Any]) -> bool:
    """Whether these settings say where the times and the events are."""
    if values.get("time"):
        return bool(values.get("event"))
    has_events = any(values.get(name) for name in ("event", "closing_date", "last_seen"))
    return bool(values.get("from") and values.get("to")) and has_events


def build_sample(
    table: Table,
    settings: FollowUpSettings,
    *,
    numbers: Sequence[str] = (),
    factors: Sequence[str] = (),
    codes: Sequence[str] = (),
    optional: Sequence[str] = (),
    times: Sequence[str] = (),
    allow_negative: bool = False,
) -> Sample:
    """The follow-up and the named columns of every usable row.

    Args:
        numbers: columns to take as numbers. A row that lacks one is left out.
        factors: the same, as ordered groups under their names in the study.
        codes: the same, under their values in the file.
        optional: columns that a row may lack. One that is named only here keeps its own kind.
        times: dates or times to put on the follow-up's scale. A row may lack them.
        allow_negative: the "time" is some other censored response.
    """
    wanted = _Wanted(
        tuple(numbers), tuple(factors), tuple(codes), tuple(optional), tuple(times), allow_negative
    )
    own = tuple(getattr(settings, name) for name in FollowUpSettings.model_fields)
    return table.memo(("sample", own, wanted), lambda: _build(table, settings, wanted))


def _build(table: Table, settings: FollowUpSettings, wanted: _Wanted) -> Sample:
    whole, selection = derive(table, settings), select(table, settings)
    rows, follow_up = selection.table, FollowUp(whole, settings)
    names = {name: columns.find_column(rows, name) for name in wanted.names}
    cells = follow_up.cells(rows)
    cells |= {(f"asked {name}", own): wanted.take(rows, name) for name, own in names.items()}
    ids, unnamed = None, combine()
    if settings.id:
        cells, ids, unnamed = _by_patient(rows, cells, follow_up)
        follow_up.warnings += cut_short(whole, rows, settings)

    ledger = Ledger(rows, next(iter(cells.values())).index)
    found = follow_up.read(cells, ledger)
    _drop_impossible(found, ledger, settings, wanted.allow_negative)
    asked = {name: cells[f"asked {name}", own] for name, own in names.items()}
    for name, column in asked.items():
        if name in wanted.times:
            unreadable = column.index.isin(columns.odd_cells(rows, names[name]).index)
            ledger.require(names[name], column, unreadable)
            asked[name] = follow_up.on_scale(column, found.get("start"), None) * follow_up.factor
        elif name not in wanted.optional:
            ledger.require(names[name], column)
    unusable = combine(unnamed, ledger.frame())
    if not ledger.kept.any():
        problem = " ".join(["No row can be used.", *describe(unusable)])
        raise InputError(problem, "Check which columns are chosen.")

    frame = _without_unused(pd.DataFrame(asked, index=found.index)[ledger.kept])
    untimed = found["time"].isna() & ~found["event"] & found.get("cause", found["event"]).notna()
    found, ids = found[ledger.kept], None if ids is None else ids[ledger.kept]
    data = _censored(found, follow_up.factor)
    if ids is not None and data.entry is not None:
        refuse_overlap(ids, data.entry, data.time)
    follow_up.check_direction(found, timed=not wanted.allow_negative)
    causes = found.get("cause", pd.Series("event", found.index, "category"))
    used = [name for _, name in cells]
    amounts = [
        name
        for (role, name), column in cells.items()
        if (column.dtype.kind in "fM" or "caution" in columns.facts_of(rows, name))
        and not (role == "event" and is_explained(whole, name))
    ]
    warnings = (*columns.cautions(rows, amounts), *follow_up.warnings)
    if untimed.any() and data.event.all():
        warnings += (
            "Only those who had the event have a follow-up, so survival will look far too short. "
            "Add the column of last contact, or a closing date.",
        )
    if ids is None:
        warnings += _repeats(rows, found.index) or _chained(data)
    if len(unusable) > _MANY_LEFT_OUT * (total := len(unusable) + len(data)):
        warnings += (f"{len(unusable):,} of {total:,} rows cannot be used; the notes say why.",)
    return Sample(
        data=data,
        frame=frame,
        names=names,
        ids=None if ids is None else ids.to_numpy(dtype=object),
        causes=columns.drop_unused(causes.where(data.event)).array,
        start_dates=found.get("start"),
        factor=follow_up.factor,
        unit=follow_up.unit,
        left_out=combine(selection.left_out, unusable),
        notes=(
            *selection.notes,
            *columns.notes_on(rows, used),
            *follow_up.notes,
            *describe(unusable),
        ),
        warnings=warnings,
        patients=len(data) if ids is None else ids.cat.codes.nunique(),
        table=whole,
        settings=settings,
    )


def _without_unused(frame: pd.DataFrame) -> pd.DataFrame:
    labelled = frame.select_dtypes("category")
    return frame.assign(**{name: columns.drop_unused(frame[name]) for name in labelled})


def _by_patient(
    rows: Table, cells: dict[Key, pd.Series], follow_up: FollowUp
) -> tuple[dict[Key, pd.Series], pd.Series, pd.DataFrame]:
    ids = columns.labels(rows, follow_up.settings.id or "", "id")
    ledger = Ledger(rows)
    ledger.require(ids.name, ids)
    if not ledger.kept.all():
        ids, cells = ids[ledger.kept], {key: each[ledger.kept] for key, each in cells.items()}
    patients = len(ids.cat.categories)
    follow_up.warnings += look_alike_ids(ids)
    if patients < len(ids):
        rows_of = f"{count_of(len(ids), 'row')} belong to {count_of(patients, 'patient')}"
        if follow_up.settings.entry:
            follow_up.notes.append(f"{rows_of}, as intervals of their follow-up.")
        else:
            follow_up.notes.append(f"{rows_of}, who each count once.")
            if follow_up.settings.last_visit:
                cells = deciding_visits(cells, ids, follow_up)
            cells, ids = merge_rows(cells, ids), ids.drop_duplicates()
    return cells, ids, ledger.frame()


def _repeats(rows: Table, lines: pd.Index) -> tuple[str, ...]:
    """A warning if the file seems to have several rows a patient, and no id is chosen."""
    names = [name for name in rows.frame if is_patient_id_name(name)]
    repeats = {name: int(rows.frame[name].loc[lines].dropna().duplicated().sum()) for name in names}
    if not repeats or not all(repeats.values()):
        return ()
    name = min(repeats, key=lambda name: repeats[name])
    return (
        f"'{name}' repeats in {count_of(repeats[name], 'row')}, and every row counts as a "
        "patient. If it names the patient, choose it as the id.",
    )


def _chained(data: Censored) -> tuple[str, ...]:
    """The same, where no name gives it away but rows start where the row above ends."""
    if data.entry is None:
        return ()
    chained = int(np.count_nonzero(data.entry[1:] == data.time[:-1]))
    if chained < 3 or 2 * chained < np.count_nonzero(data.entry > data.entry.min()):
        return ()
    return (
        f"{count_of(chained, 'row')} start where the row above ends, and every row counts as a "
        "patient. If they are intervals of one follow-up, choose the column with the patient's id.",
    )


def _drop_impossible(
    found: pd.DataFrame, ledger: Ledger, settings: FollowUpSettings, allow_negative: bool
) -> None:
    time = found["time"]
    if not allow_negative:
        reason = "the time is negative" if settings.time else "follow-up ends before it starts"
        ledger.drop(time < 0, reason, time)
    if "entry" in found:
        both = tie_rounding(np.nan_to_num(np.concatenate([time, found["entry"]])))
        late = both[len(time) :] >= both[: len(time)]
        ledger.drop(late, "the entry is not before the end of follow-up", found["entry"])


def _censored(found: pd.DataFrame, factor: float) -> Censored:
    time, event = found["time"].to_numpy() * factor, found["event"].to_numpy(dtype=bool)
    entry = found["entry"].to_numpy() * factor if "entry" in found else None
    if (time < 0).any():
        return Censored(tie_rounding(time), event, entry)
    return Censored.check(time, event, entry)
