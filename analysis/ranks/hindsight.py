"""Columns that are not known when follow-up starts, so that they seem to predict it."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ..intake.columns import match_column, quoted
from ..intake.guesses.clues import TOPICS, Clues
from ..intake.guesses.durations import is_time
from ..intake.guesses.statuses import can_be_status, is_plain_status, is_status
from ..intake.meanings import says
from ..intake.sample import Sample
from ..survival.immortal_time import immortal_time_warning, is_timing, timing_column
from ..table import Table

_ENDS = (*TOPICS, "follow-up", "survival", "exit", "censoring")
# The Cancer Genome Atlas records the first four at the last contact.
_LATER = (
    "^(tumor status|person neoplasm (cancer )?status|new tumor event|form completion)"
    "|^(trtdur|dis ?date)|(treatment|therapy) duration|duration of (treatment|therapy)"
)
# With fewer patients, a real predictor can match the outcome by chance.
_TELLING = 10
_MOST_DATES = 20
# Where this many are expected, chance gives none less than one time in a hundred.
_OUTLASTING = 5


def known_later(sample: Sample, names: Iterable[str]) -> list[str]:
    """Those that hold the outcome in another form, another endpoint, or the course of care."""
    start = match_column(sample.table, sample.settings.from_) if sample.settings.from_ else []
    columns = (Clues(sample.table, name) for name in names if name not in start)
    return [each.name for each in columns if _named(each, sample) or _follows(each, sample)]


def hindsight_warnings(sample: Sample, names: Iterable[str]) -> tuple[str, ...]:
    if not (later := known_later(sample, names)):
        return ()
    return (
        f"{quoted(later)} may be the outcome in another form, or known only after follow-up "
        "starts. Such a column is tied to the outcome whether or not it could predict it.",
    )


def waited_for(table: Table, sample: Sample, names: Iterable[str]) -> dict[str, str]:
    """Each treatment that patients had to live to get, or wait for one, with what times it."""
    timings = {}
    for name in names:
        values = sample.frame[name]
        if len(distinct := values.unique()) == 2:
            groups = [(values == each).to_numpy() for each in distinct]
            timing = timing_column(table, sample, sample.settings, groups)
        else:
            timing = name if is_timing(table, sample, sample.settings, name) else None
        if timing and not known_later(sample, [name]):
            timings[name] = timing
    return timings


def waiting_warnings(timings: Mapping[str, str]) -> tuple[str, ...]:
    if len(timings) < 2:
        return tuple(immortal_time_warning(*each) for each in timings.items())
    switches = quoted(dict.fromkeys(timings.values()), "or")
    return (
        f"Immortal-time bias: {quoted(timings)} seem to be decided during follow-up. Patients had "
        "to survive until then, which ties such a column to the outcome even if it does nothing. "
        f"Use {switches} as the switch of a Cox model instead.",
    )


def _named(column: Clues, sample: Sample) -> bool:
    if column.has("relative", "birth") or says(column.name, r"\b(prior|prev\w*|history|hx)\b"):
        return False
    if says(column.name, _LATER):
        return True
    timed = column.kind == "date" or is_time(column) or column.has("age")
    if column.has("stay") or (timed and column.has("discharge")):
        return not says(sample.settings.from_ or "", "dis")
    if timed:
        return column.has(*_ENDS)
    return bool(column.topic) and is_status(column) and is_plain_status(column)


def _follows(column: Clues, sample: Sample) -> bool:
    cells = column.cells.loc[sample.lines].reset_index(drop=True)
    time, event = pd.Series(sample.data.time / sample.factor), pd.Series(sample.data.event)
    if len(cells) < 2 * _TELLING:
        return False
    if min(event.sum(), (~event).sum()) >= _TELLING:
        blank = cells.isna()
        if blank.eq(event).all() or blank.ne(event).all():
            return True
        if can_be_status(column):
            groups = event.groupby(cells, observed=True).agg(["mean", "size"])
            certain = groups[groups["mean"].isin([0, 1]) & (groups["size"] >= _TELLING)]
            # A status at discharge, for one, has a value that only the dead have.
            fatal = is_status(column) and (certain["mean"] == 1).any()
            both = certain["mean"].nunique() == 2 and groups["mean"].isin([0, 1]).all()
            return bool(both or fatal)
    if column.kind == "date":
        dates = sample.table.frame.select_dtypes(["datetime", "datetimetz"]).iloc[:, :_MOST_DATES]
        starts = (dates[name].loc[sample.lines].reset_index(drop=True) for name in dates)
        waits = ((cells - start).dt.days for start in starts)
        return any(_in_step(wait, time) or _within(wait, time) for wait in waits)
    if cells.dtype.kind != "f" or column.distinct <= _TELLING:
        return False
    timed = is_time(column)
    repeats = bool(np.isclose(cells, time).mean() > 0.3) or (timed and _in_step(cells, time))
    return repeats or ((timed or bool(column.unit)) and _within(cells, time))


def _within(values: pd.Series, time: pd.Series) -> bool:
    """A wait that always ends during follow-up, where by chance several would outlast it."""
    waits, ends = values.dropna(), time[values.notna()]
    if not waits.between(0, ends).all():
        return False
    outlasting = np.searchsorted(np.sort(ends), waits).sum() / max(1, len(waits))
    return bool(outlasting >= _OUTLASTING)


def _in_step(values: pd.Series, time: pd.Series) -> bool:
    known = values.notna()
    varied = min(values.nunique(), time[known].nunique()) > _TELLING
    return varied and bool(values.corr(time) > 0.99)
