"""What was known of each graft on a given day, and what became of it afterwards."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ..function.course import SETTLED_DAY, medians, recent_rows
from ..function.egfr import Function
from ..function.slopes import RECENT_YEARS, fit_slopes
from ..reading.endings import Endings
from ..traces import SLACK, YEAR, Readings, Traces

LOST, DIED = 1, 2
_LATEST_READINGS = 3


@dataclass(frozen=True, eq=False)
class Landmarks:
    """A row for each graft and day.

    Attributes:
        known: the predictors, from results until that day alone. `level` is the log of function
            now, `latest` the log of the last result's over that, and `slope` the yearly change of
            the log over two years. Age, sex and other series follow. Any but `level` may be blank.
        creatinine: the last result.
        years: from the day to the end of follow-up.
        cause: `LOST`, `DIED`, or 0 where follow-up ended with neither.
    """

    graft: Ints
    day: Floats
    known: pd.DataFrame
    creatinine: Floats
    years: Floats
    cause: Ints

    def __len__(self) -> int:
        return len(self.graft)

    def take(self, rows: np.ndarray) -> "Landmarks":
        known = self.known.iloc[rows].reset_index(drop=True)
        parts = (self.creatinine[rows], self.years[rows], self.cause[rows])
        return Landmarks(self.graft[rows], self.day[rows], known, *parts)

    def losses(self, years: float) -> int:
        """The grafts that were lost within so many years of one of their landmarks."""
        return len(np.unique(self.graft[(self.cause == LOST) & (self.years <= years)]))


def anniversaries(endings: Endings, year: float = YEAR) -> tuple[Ints, Floats]:
    """Each graft and anniversary at which it was working and still followed."""
    counts = np.maximum(np.ceil((endings.day - SLACK) / year).astype(np.int64) - 1, 0)
    graft = np.repeat(np.arange(len(counts)), counts)
    return graft, year * (np.arange(len(graft)) - (np.cumsum(counts) - counts)[graft] + 1)


def look_back(
    function: Function, endings: Endings, series: Mapping[str, Readings], graft: Ints, day: Floats
) -> Landmarks:
    """For those of these grafts and days that have a result in the year before, from day 90 on."""
    traces = function.traces
    first, stop = traces.between(graft, np.maximum(day - YEAR, SETTLED_DAY), day)
    graft, day = graft[stop > first], day[stop > first]
    seen, rows, trace, stop = _as_seen(function, graft, stop[stop > first] - 1)
    values, last = np.log(function.level[rows]), rows[stop - 1]
    now = np.log(medians(np.exp(values), recent_rows(seen, trace, stop), stop))
    since = np.maximum(traces.day[last] - RECENT_YEARS * YEAR, SETTLED_DAY)
    start = np.minimum(seen.between(trace, since, np.inf)[0], stop)
    in_egfr = np.nan_to_num(np.log(function.egfr[last] / function.level[last])) * function.has_egfr
    known = {
        "level": now + in_egfr,
        "latest": values[stop - 1] - now,
        "slope": fit_slopes(seen.day, values, start, stop).slope,
        "age": function.people.age[last],
        "female": function.people.female[last],
    }
    for name, readings in series.items():
        low, high = readings.between(graft, day - YEAR, day)
        low = np.maximum(low, high - _LATEST_READINGS)
        known[f"series {name}"] = medians(readings.value, low, high)
    cause = LOST * endings.lost + DIED * endings.died
    years = (endings.day[graft] - day) / traces.year
    return Landmarks(graft, day, pd.DataFrame(known), traces.creatinine[last], years, cause[graft])


def _as_seen(function: Function, graft: Ints, last: Ints) -> tuple[Traces, Ints, Ints, Ints]:
    """The sound results until each of these last rows, as a file that ended there would have them.

    Whether a result is a slip depends on the next, so each last one is judged as a last result.
    Where that gives another answer, the landmark gets a trace of its own after the sound ones.

    Returns:
        The traces; the row of each of their results among all; and for each landmark its trace,
        and the row at which that stops.
    """
    traces, bounds = function.traces, function.sound.bounds
    sound, count = np.flatnonzero(~function.slip), np.append(0, np.cumsum(~function.slip))
    trace, stop = graft.copy(), count[last + 1]
    own = np.flatnonzero(function.slip[last] != function.slip_if_last[last])
    extra = []
    for first, row in zip(bounds[graft[own]], last[own], strict=True):
        earlier = sound[first : count[row]]
        extra.append(earlier if function.slip_if_last[row] else np.append(earlier, row))
    trace[own] = len(traces) + np.arange(len(own))
    stop[own] = len(sound) + np.cumsum([len(each) for each in extra], dtype=np.int64)
    rows, ids = np.concatenate([sound, *extra]), pd.RangeIndex(len(traces) + len(own))
    seen = Traces(ids, np.append(bounds, stop[own]), traces.day[rows], traces.creatinine[rows])
    return seen, rows, trace, stop
