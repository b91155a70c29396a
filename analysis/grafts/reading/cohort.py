"""A laboratory export as checked traces, with every result that was left out and why."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...errors import InputError
from ...intake.columns import cautions, dates, labels, notes_on, odd_cells
from ...intake.left_out import Ledger, combine
from ...intake.outcome import scope_of
from ...intake.patients import look_alike_ids
from ...intake.selection import select
from ...table import Memo, Table
from ...wording import count_of
from ..equations import matching_creatinine, relative_function
from ..settings import ExportSettings, ResultSettings
from ..traces import LONGEST_DAYS, SLACK, Readings, Traces
from .endings import Endings, read_endings
from .register import Register
from .retransplants import split_by_transplant
from .timing import Clock, time_results
from .units import HIGHEST, LOWEST, UNIT_NAMES, Unit, states_unit
from .values import (
    HIGHEST_EGFR,
    Values,
    common_unit,
    exact_egfr,
    read_egfr,
    read_values,
    unit_notes,
)

_WORRYING_SHARE = 0.05
_AFTER_LOSS = "the time is after the loss of the graft"
_IMPOSSIBLE = "the value is impossible in this unit"


@dataclass(frozen=True, eq=False)
class Grafts:
    """Shared between requests, so nothing changes it.

    Attributes:
        places: each trace's position among the register's ids.
        row_day: the day of each row of results, or None with one column a visit.
        has_creatinine: without it, the traces hold the creatinine that would match each eGFR.
        egfr_ratios: the laboratory's eGFR over `relative_function`, where it gives both.
        unused: for each trace, a sentence if its latest results were left out.
        copied: many results repeat another's day and value.
        memo: what does not depend on the rule.
        recent: the last few classifications, as a large cohort's take tens of megabytes each.
    """

    traces: Traces
    register: Register
    clock: Clock
    places: Ints
    row_day: Floats | None
    endings: Endings
    has_creatinine: bool
    egfr_ratios: Readings | None
    unused: np.ndarray
    unit: Unit
    copied: bool
    scope: str
    left_out: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    memo: Memo = field(default_factory=lambda: Memo(16), repr=False)
    recent: Memo = field(default_factory=lambda: Memo(4), repr=False)

    def row_days(self, setting: str) -> Floats:
        if self.row_day is None:
            problem = "With one column a visit, the rows have no time of their own."
            remedy = "Use a file with one row a reading for repeated measures and yes/no episodes."
            raise InputError(problem, remedy, setting=setting)
        return self.row_day

    def labels(self, settings: ResultSettings) -> dict[str, str]:
        """The scope, and `times`, which is "dates" where no column needs a unit of time."""
        given = settings.to_json()
        names = filter(None, [given["loss"], given.get("death"), *given.get("episodes", ())])
        counted = not self.clock.dated or any(
            self.clock.needs_unit(self.register.source(name, "time_unit"), name) for name in names
        )
        return {"scope": self.scope, "times": "numbers" if counted else "dates"}

    def readings(self, values: Floats) -> Readings:
        """A column of the table of results. With one column a visit, it is read as of day 0."""
        day = np.zeros(len(values)) if self.row_day is None else self.row_day
        graft = _traced(self.register, self.places)[self.register.results.graft]
        return Readings.gather(len(self.traces), graft, day, values)


def read_cohort(table: Table, settings: ResultSettings) -> Grafts:
    layout = ExportSettings.pick(settings.to_json())
    kept = table.memo("cohorts", lambda: Memo(2))
    return kept((layout, table.linked.get("patients")), lambda: _read(table, layout))


def _read(whole: Table, settings: ExportSettings) -> Grafts:
    selection = select(whole, settings)
    table = selection.table
    register = split_by_transplant(Register.join(table, settings), settings)
    clock, days, time_notes = time_results(register, settings)
    has_creatinine = bool(settings.creatinine or settings.visits)
    unit: Unit = "umol/l"
    if has_creatinine:
        setting = "visits" if settings.visits else "creatinine"
        columns = [read_values(table, name, setting) for name in days]
        unit, stated = common_unit(columns, settings.unit)
        stated |= bool(settings.unit) or all(states_unit(table, name, unit) for name in days)
        values = [each.micromoles(unit) for each in columns]
    else:
        egfr, stated = read_egfr(table, next(iter(days))), True
        columns = [Values(egfr, np.full(len(egfr), np.nan), np.zeros(len(egfr), dtype=bool))]
        values = [matching_creatinine(egfr.where(egfr <= HIGHEST_EGFR, np.inf).to_numpy())]
    endings = read_endings(register, clock, settings, _last_rows(register, days.values()))

    parts, dropped, refused = [], [], []
    for column, day, creatinine in zip(columns, days.values(), values, strict=True):
        ledger = _screen(register, clock, column, day, creatinine, endings, bool(settings.visits))
        parts.append([each[ledger.kept] for each in (register.results.graft, day, creatinine)])
        dropped.append(ledger.frame())
        refused.append(_refused(register, column, day, endings, dropped[-1]))
    graft, day, creatinine = (np.concatenate(each) for each in zip(*parts, strict=True))
    left_out = combine(*dropped)
    reasons = tuple(
        f"{count_of(count, 'result is', 'results are')} left out because {reason}."
        for reason, count in left_out["reason"].value_counts().items()
    )
    if not len(day):
        raise InputError(f"No result can be used. {' '.join(reasons)}", "Check the columns chosen.")

    hour = None
    if clock.dated and (when := settings.to or settings.time):
        taken = dates(table, when, "to")[ledger.kept]
        hour = ((taken - taken.dt.normalize()) / pd.Timedelta(hours=1)).to_numpy()
    traces = Traces.gather(register.ids, graft, day, creatinine, hour)
    repeats = traces.repeats()
    copies = int((repeats[1:] & (np.diff(traces.creatinine) == 0)).sum())
    places = register.ids.get_indexer(traces.ids)
    ratios = None
    if settings.egfr and has_creatinine:
        own = exact_egfr(table, settings.egfr)[ledger.kept] / relative_function(creatinine)
        ratios = Readings.gather(len(traces), _traced(register, places)[graft], day, own)
    read = (*notes_on(table, days), *unit_notes(columns, unit))
    for setting, name in {
        "time": settings.time or settings.to,
        "from": settings.from_,
        "loss": settings.loss,
    }.items():
        read += notes_on(register.source(name, setting).table, [name]) if name else ()
    notes = [*selection.notes, *read, *time_notes, *register.notes(), *endings.notes, *reasons]
    if empty := len(register.ids) - len(traces):
        notes.append(f"{count_of(empty, 'graft has', 'grafts have')} no result that can be used.")
    if repeats.any():
        fate = "Each counts" if settings.repeats == "keep" else "The day's mean is used"
        count = count_of(int(repeats.sum()), "result repeats", "results repeat")
        notes.append(f"{count} a day, {copies:,} with the same value. {fate}.")
    if settings.repeats == "mean":
        traces, copies = traces.daily_means(), 0
    warnings = (*_doubts(stated, unit, clock, left_out, len(day), copies), *endings.warnings)
    if unseen := int(endings.lost.sum() - endings.lost[places].sum()):
        grafts = count_of(unseen, "lost graft has", "lost grafts have")
        warnings += (f"{grafts} no usable result before the loss. The counts lack such grafts.",)
    warnings += (*_cautions(table, columns), *register.warnings())
    warnings += look_alike_ids(labels(table, register.results.id))
    return Grafts(
        traces=traces,
        register=register,
        clock=clock,
        places=places,
        row_day=None if settings.visits else next(iter(days.values())),
        endings=endings.of(places, traces.last_day),
        has_creatinine=has_creatinine,
        egfr_ratios=ratios,
        unused=_unused(pd.concat(refused), _traced(register, places), traces),
        unit=unit,
        copied=copies > _WORRYING_SHARE * len(day),
        scope=scope_of(
            whole, settings, count_of(len(traces), "graft"), count_of(len(traces.day), "result")
        ),
        left_out=combine(selection.left_out, left_out),
        notes=tuple(notes),
        warnings=warnings,
    )


def _screen(
    register: Register,
    clock: Clock,
    column: Values,
    day: Floats,
    creatinine: Floats,
    endings: Endings,
    blanks_are_usual: bool,
) -> Ledger:
    table, graft = register.results.table, register.results.graft
    cells, name, ledger = column.cells, str(column.cells.name), Ledger(table)
    if blanks_are_usual:
        ledger.kept &= cells.notna().to_numpy() | cells.index.isin(odd_cells(table, name).index)
    ledger.require(name, cells)
    ledger.drop(graft < 0, "the id is missing")
    ledger.drop(np.isnan(day) & _no_origin(clock)[graft], "the graft has no transplant date")
    ledger.drop(clock.conflict[graft], "the id has more than one transplant date")
    ledger.drop(np.isnan(day), "the time or date is missing or unreadable")
    ledger.drop(cells <= 0, "the value is zero or negative", cells)
    ledger.drop(column.foreign, "its unit is not one of serum creatinine", cells)
    ledger.drop((creatinine < LOWEST) | (creatinine > HIGHEST), _IMPOSSIBLE, cells)
    ledger.drop(day < 0, "the time is before the transplant", cells)
    ledger.drop(day > LONGEST_DAYS, "the time is over 60 years after the transplant", cells)
    ledger.drop(day > endings.loss_day[graft] + SLACK, _AFTER_LOSS, cells)
    ledger.drop(day >= register.replaced[graft], _AFTER_LOSS, cells)
    return ledger


def _last_rows(register: Register, days: Iterable[Floats]) -> Floats:
    """For each graft of the register, the day of its last row, whether or not that is used."""
    last = np.full(len(register.ids) + 1, np.nan)
    for day in days:
        np.fmax.at(last, register.results.graft, day)
    return last[:-1]


def _traced(register: Register, places: Ints) -> Ints:
    """For each graft of the register, and last for none, its trace or −1."""
    traced = np.full(len(register.ids) + 1, -1)
    traced[places] = np.arange(len(places))
    return traced


def _refused(
    register: Register, column: Values, day: Floats, endings: Endings, dropped: pd.DataFrame
) -> pd.DataFrame:
    """The results that were written down and left out, though their graft was working."""
    table, name = register.results.table, str(column.cells.name)
    rows = table.frame.index.get_indexer(dropped["line"])
    written = column.cells.notna().to_numpy() | table.frame.index.isin(odd_cells(table, name).index)
    graft = register.results.graft[rows]
    ended = (day[rows] > endings.loss_day[graft]) | (day[rows] >= register.replaced[graft])
    return dropped.assign(graft=graft, day=day[rows])[written[rows] & ~ended]


def _unused(refused: pd.DataFrame, traced: Ints, traces: Traces) -> np.ndarray:
    """A result with no readable date may be the latest too."""
    refused = refused.assign(trace=traced[refused["graft"]]).query("trace >= 0")
    refused = refused[~(refused["day"] <= traces.last_day[refused["trace"]])].sort_values("day")
    texts = np.full(len(traces), "", dtype=object)
    counts = refused["trace"].value_counts()
    lasts = refused.drop_duplicates("trace", keep="last")[["trace", "day", "reason", "value"]]
    for trace, day, reason, value in lasts.itertuples(index=False):
        kind = "result that may be later" if np.isnan(day) else "later result"
        results = count_of(counts[trace], f"{kind} is", f"{kind.replace('result', 'results')} are")
        texts[trace] = f"{results} left out: {reason}" + (f" ('{value}')." if value else ".")
    return texts


def _cautions(table: Table, columns: list[Values]) -> Iterator[str]:
    """The reader warns of a test's other units, which are converted here."""
    for each in columns:
        yield from each.warnings
    converted = any(each.sources for each in columns)
    for caution in cautions(table, [str(each.cells.name) for each in columns]):
        if not (converted and "units, each in a column" in caution):
            yield caution


def _no_origin(clock: Clock) -> Bools:
    if clock.origin is None or clock.assumed:
        return np.zeros_like(clock.conflict)
    return np.isnan(clock.origin)


def _doubts(
    stated: bool,
    unit: Unit,
    clock: Clock,
    left_out: pd.DataFrame,
    used: int,
    copies: int,
) -> Iterator[str]:
    if not stated:
        yield f"Judging by its values, creatinine is in {UNIT_NAMES[unit]}. Please confirm that."
    if clock.assumed:
        yield "No transplant date is chosen, so days are counted from each graft's first result."
    impossible = int((left_out["reason"] == _IMPOSSIBLE).sum())
    if impossible > _WORRYING_SHARE * used:
        yield f"{impossible:,} results are impossible in {UNIT_NAMES[unit]}. Are units mixed?"
    elif len(left_out) > used:
        yield f"Only {used:,} of {used + len(left_out):,} results can be used. The notes say why."
    if copies > _WORRYING_SHARE * used:
        yield (
            f"{copies:,} results repeat another's day and value. Copies make slopes look more "
            "certain than they are; taking each day's mean removes them."
        )
