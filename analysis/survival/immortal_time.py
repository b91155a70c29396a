"""Signs in the data that a grouping is decided during follow-up (Gail 1972).

Patients who get a transplant had to live until it came. Counting that wait as survival with a
transplant flatters it, and the data show the wait if a column holds its date or length.
"""

import numpy as np
import pandas as pd
from scipy.special import pdtr

from ..arrays import Bools, Floats
from ..intake.names import words_of
from ..intake.sample import Sample
from ..intake.selection import derive
from ..intake.settings import FollowUpSettings
from ..intake.units import DAYS, guess_unit
from ..table import Table

_AGREEMENT = 0.85
_FEWEST = 3
_CHANCE = 0.01
_MISTYPED = 0.1
_WAITING = {"wait", "waiting", "waited", "delay", "until"}


def timing_column(
    table: Table, sample: Sample, settings: FollowUpSettings, groups: list[Bools]
) -> str | None:
    """A column that says when, during follow-up, the members of one of these groups joined it."""
    if sample.intervals:
        return None
    frame = derive(table, settings).frame
    found = [
        name
        for name in _candidates(frame, sample, settings)
        if _marks_a_group(name, _on_scale(frame[name], sample), frame[name], sample, groups)
    ]
    # A date is surer than a number, and a wait is the number that is meant.
    found.sort(key=lambda name: (frame[name].dtype.kind != "M", not _is_wait(name)))
    return found[0] if found else None


def is_timing(table: Table, sample: Sample, settings: FollowUpSettings, name: str) -> bool:
    """Whether the column's own values are moments during follow-up, such as a waiting time."""
    frame = derive(table, settings).frame
    if sample.intervals or name not in _candidates(frame, sample, settings):
        return False
    moments = moments_of(table, sample, settings, name)
    return _within_follow_up(name, moments, frame[name], sample, np.isfinite(moments))


def converts_units(table: Table, sample: Sample, settings: FollowUpSettings) -> bool:
    """Whether the search for such a column needs the follow-up's unit."""
    frame = derive(table, settings).frame
    names = _candidates(frame, sample, settings)
    return any(frame[name].dtype.kind == "M" or guess_unit(name) for name in names)


def moments_of(table: Table, sample: Sample, settings: FollowUpSettings, name: str) -> Floats:
    """When it happened to each row, on the follow-up's scale. NaN where it never did."""
    moments = _on_scale(derive(table, settings).frame[name], sample)
    return np.where(np.isclose(moments, sample.data.time), np.nan, moments)


def immortal_time_warning(column: str, timing: str) -> str:
    shown = "" if timing == column else f", as '{timing}' shows"
    return (
        f"Immortal-time bias: '{column}' seems to be decided during follow-up{shown}. Patients "
        "had to survive until then, so they look better off even if it does nothing. Use "
        f"'{timing}' as the switch of a Cox model instead."
    )


def precedes_entry(sample: Sample, column: pd.Series) -> bool:
    """Whether its values, taken as moments, had passed when the patients entered late."""
    return column.dtype.kind == "f" and _by_entry(_on_scale(column, sample), sample)


def _by_entry(moments: Floats, sample: Sample) -> bool:
    if (entry := sample.data.entry) is None:
        return False
    return bool(np.count_nonzero((moments > entry) & ~np.isclose(moments, entry)) < _FEWEST)


def _candidates(frame: pd.DataFrame, sample: Sample, settings: FollowUpSettings) -> list[str]:
    roles = (*settings.time, settings.from_, settings.to, settings.last_seen, settings.entry)
    taken = {name.casefold() for name in (*roles, settings.event, settings.id) if name}
    kinds = "f" if sample.start_dates is None else "fM"
    return [n for n in frame if frame[n].dtype.kind in kinds and n.casefold() not in taken]


def _on_scale(column: pd.Series, sample: Sample) -> Floats:
    values = column.reindex(sample.frame.index)
    if column.dtype.kind == "M":
        values = (values - sample.start_dates) / pd.Timedelta(days=DAYS[sample.unit or "days"])
    elif (unit := guess_unit(str(column.name))) and sample.unit:
        values = values * (DAYS[unit] / DAYS[sample.unit])
    else:
        values = values * sample.factor
    moments: Floats = values.to_numpy(dtype=np.float64)
    return moments


def _marks_a_group(
    name: str, moments: Floats, column: pd.Series, sample: Sample, groups: list[Bools]
) -> bool:
    # Where it never happened, files hold a blank, a 0 or the whole follow-up.
    never = np.isnan(moments) | (moments == 0) | np.isclose(moments, sample.data.time)
    return any(
        min(never[~group].mean(), 1 - never[group].mean()) >= _AGREEMENT
        and _within_follow_up(name, moments, column, sample, group)
        for group in groups
    )


def _within_follow_up(
    name: str, moments: Floats, column: pd.Series, sample: Sample, rows: Bools
) -> bool:
    """A dose can be smaller than every time by luck, so a number must be so beyond chance."""
    rows = rows & np.isfinite(moments)
    own, time = moments[rows], sample.data.time[rows]
    inside = np.count_nonzero((own > 0) & (own < time))
    if inside < max(_FEWEST, _AGREEMENT * len(own)):
        return False
    if _by_entry(np.where(rows, moments, np.nan), sample):
        return False
    if column.dtype.kind == "M":
        return True
    late = np.count_nonzero(own > time)
    by_chance = np.searchsorted(np.sort(sample.data.time), own).sum() / len(sample.data)
    # A wait that everyone has may well have ended before follow-up began.
    telling = pdtr(late, by_chance) < _CHANCE or (_is_wait(name) and not rows.all())
    return bool(telling and late <= _MISTYPED * by_chance)


def _is_wait(name: str) -> bool:
    return bool(_WAITING & set(words_of(name)))
