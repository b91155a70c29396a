"""How each graft's follow-up ended: in loss, in death with a working graft, or in neither."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...errors import InputError
from ...intake.columns import find_column, kind_of, labels, unread_cells
from ...intake.events import read_events
from ...intake.units import guess_unit
from ...wording import count_of
from ..settings import ExportSettings
from ..traces import LONGEST_DAYS
from .register import Register
from .timing import Clock

# Times in weeks, months or years that are read in a smaller unit come out under this share.
_FAR_TOO_EARLY = 0.2
# A death that is given in whole months can seem this many days too early.
_ROUNDING = 31


@dataclass(frozen=True, eq=False)
class Endings:
    """One item a graft.

    Attributes:
        died: with a working graft.
        day: of the loss or the death, or else the end of follow-up. It may be blank until `of`.
    """

    lost: Bools
    died: Bools
    day: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def loss_day(self) -> Floats:
        return np.where(self.lost, self.day, np.nan)

    def of(self, places: Ints, last_day: Floats) -> "Endings":
        """For the grafts that have results. Follow-up lasts at least until the last of them."""
        day = np.fmax(self.day[places], last_day)
        return replace(self, lost=self.lost[places], died=self.died[places], day=day)


def read_endings(
    register: Register, clock: Clock, settings: ExportSettings, last: Floats
) -> Endings:
    """`last` is the day of each graft's last row of results."""
    endings = _with_next_transplants(_losses(register, clock, settings, last), register)
    return _with_deaths(endings, register, clock, settings, last) if settings.death else endings


def _losses(register: Register, clock: Clock, settings: ExportSettings, last: Floats) -> Endings:
    day, notes = np.full(len(register.ids), np.nan), []
    warnings: list[str] = []
    if settings.loss:
        day = _days(register, clock, settings.loss, "loss")
        warnings += _unit_doubts(register, clock, settings.loss, "loss", day, last)
        if not settings.lost:
            warnings += _unread(register, settings.loss, "loss")
    # A patient's one date of loss is that of one graft, and not of those before and after it.
    earlier = day < 0
    if count := int(earlier.sum()):
        warnings.append(
            f"For {count_of(count, 'graft')}, '{settings.loss}' is before the transplant, and "
            "is not used."
        )
    day = np.where(earlier | (day > register.replaced), np.nan, day)
    lost = np.isfinite(day)
    if settings.lost:
        lost, note = _marked(register, settings.lost, settings.lost_value, "lost")
        notes.append(note.replace("the event", "graft loss").replace("censored", "no loss"))
        follows_another = np.roll(np.isfinite(register.replaced), 1)
        lost = lost & ~(earlier & follows_another)
        if undated := int((lost & np.isnan(day) & np.isnan(register.replaced)).sum()):
            grafts = count_of(undated, "lost graft has", "lost grafts have")
            warnings.append(f"{grafts} no time of loss, so the last result's stands in.")
        # A length of follow-up is there for most working grafts, and a time of loss for none.
        if 0 < (timed := int((~lost & np.isfinite(day)).sum())) < (~lost).sum() / 2:
            warnings.append(
                f"{count_of(timed, 'graft has', 'grafts have')} a time in '{settings.loss}' but no "
                f"loss in '{settings.lost}'. If that time is always a loss, leave out the column "
                "that says which were lost."
            )
    elif lost.all() and len(lost) >= 10:
        warnings.append(
            f"Every graft has a time in '{settings.loss}', and so counts as lost. If that is the "
            "end of follow-up, choose the column that says which were lost."
        )
    if settings.loss:
        grafts = count_of(int((lost & np.isfinite(day)).sum()), "graft was", "grafts were")
        notes.append(f"{grafts} lost, at the time in '{settings.loss}'.")
    return Endings(lost, np.zeros_like(lost), day, tuple(notes), tuple(warnings))


def _with_next_transplants(endings: Endings, register: Register) -> Endings:
    unrecorded = np.isfinite(register.replaced) & np.isnan(endings.loss_day)
    if not unrecorded.any():
        return endings
    grafts = count_of(int(unrecorded.sum()), "graft has", "grafts have")
    return replace(
        endings,
        lost=endings.lost | unrecorded,
        day=np.where(unrecorded, register.replaced, endings.day),
        notes=(*endings.notes, f"{grafts} no loss recorded, and the next transplant dates it."),
    )


def _with_deaths(
    endings: Endings, register: Register, clock: Clock, settings: ExportSettings, last: Floats
) -> Endings:
    name, notes, warnings = str(settings.death), list(endings.notes), list(endings.warnings)
    table = register.source(name, "death").table
    kind = kind_of(table, name)
    timed = kind == "date" or (
        kind == "number" and (guess_unit(name) or labels(table, name).nunique() > 5)
    )
    if timed and not settings.death_value:
        day = _days(register, clock, name, "death")
        dead = np.isfinite(day)
        if dead.all() and len(dead) >= 10:
            problem = f"Every graft has a time in '{name}', so it does not say who died."
            raise InputError(problem, "Choose a column that does.", setting="death")
        warnings += _unit_doubts(register, clock, name, "death", day, last)
        warnings += _unread(register, name, "death")
        if count := int((~endings.lost & (day + _ROUNDING < last)).sum()):
            warnings.append(
                f"{count_of(count, 'patient has', 'patients have')} results long after the death "
                f"in '{name}', and the last result's day stands in for it. Please check both."
            )
        if same := int((np.abs(day - endings.loss_day) < 1).sum()):
            warnings.append(
                f"{count_of(same, 'loss falls', 'losses fall')} on the day of death. If the graft "
                "was working then, clear its loss: as it stands, it counts as lost."
            )
    else:
        dead, note = _marked(register, name, settings.death_value, "death")
        day = endings.day
        notes.append(note.replace("the event", "death").replace("censored", "no death"))
    died = dead & ~endings.lost
    notes.append(f"{count_of(int(died.sum()), 'patient')} died with a working graft.")
    day = np.where(died, day, endings.day)
    return Endings(endings.lost, died, day, tuple(notes), tuple(warnings))


def _days(register: Register, clock: Clock, name: str, setting: str) -> Floats:
    days = pd.Series(clock.days(register.source(name, setting), name, setting))
    return np.asarray(register.per_graft(name, setting, lambda *_: days), dtype=np.float64)


def _unread(register: Register, name: str, setting: str) -> Iterator[str]:
    table = register.source(name, setting).table
    if len(cells := unread_cells(table, find_column(table, name, setting)).sort_index()):
        yield (
            f"'{name}' cannot be read in {count_of(len(cells), 'row')}, such as '{cells.iloc[0]}' "
            f"on line {cells.index[0]}. That counts as no {setting}: correct it if there was one."
        )


def _unit_doubts(
    register: Register, clock: Clock, name: str, setting: str, day: Floats, last: Floats
) -> Iterator[str]:
    source, known = register.source(name, setting), (day > 0) & (last > 0)
    if kind_of(source.table, name) == "date" or not known.any():
        return
    read = f"'{name}' is read as {guess_unit(name) or clock.unit} since the transplant"
    remedy = "If it is in another unit, put that in the column's name."
    if (day[known] > LONGEST_DAYS).mean() > 0.1:
        yield f"{read}, which gives times of over 60 years. {remedy} A calendar year will not do."
    elif not guess_unit(name) and np.median(day[known] / last[known]) < _FAR_TOO_EARLY:
        yield f"{read}, which puts most of its times long before the last results. {remedy}"


def _marked(
    register: Register, name: str, chosen: tuple[str, ...], setting: str
) -> tuple[Bools, str]:
    table = register.source(name, setting).table
    events = read_events(table, name, chosen, setting=f"{setting}_value")
    return register.per_graft(name, setting, labels).isin(events.labels).to_numpy(), events.note
