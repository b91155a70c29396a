"""Each graft's baseline, its function now, its course, and the dates of its declines."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, kernel
from ..traces import SLACK, YEAR, Traces
from .egfr import Function

# In the order in which they need attention.
COURSES = {
    "acute": "Acute",
    "declining": "Declining",
    "stable": "Stable",
    "too_early": "Too early",
    "lost": "Lost",
}
DECLINES = (30, 40, 57)
SETTLED_DAY = 90.0
ACUTE_RATIO = 1.5
RECENT_DAYS, LEAST_RECENT = 90.0, 3
CONFIRMING_DAYS = 28.0
USUAL_FROM, _USUAL_TO = 60.0, 8.0


@dataclass(frozen=True, eq=False)
class Courses:
    """One item a graft. Levels are on the scale of `Function.level`.

    Attributes:
        baseline: the median of days 90 to 365.
        now: the median of the last 90 days, or of the last three results if that is more.
        latest: the last creatinine over the median of those same results, or over the other of two.
        jump: the last creatinine over the median of those 8 to 60 days before it.
        rise: the last creatinine over that of the baseline, or else of the first results.
        kept: function now over that of the first results, which are three from day 90 on.
        declines: a column for each of `DECLINES`, with the day on which it began.
    """

    names: list[str]
    baseline: Floats
    now: Floats
    latest: Floats
    baseline_egfr: Floats
    egfr: Floats
    jump: Floats
    rise: Floats
    kept: Floats
    declines: Floats

    @property
    def change(self) -> Floats:
        """From the baseline, in percent."""
        return 100 * (self.now / self.baseline - 1)


def find_courses(function: Function, lost: Bools) -> Courses:
    traces = function.sound
    level, egfr = function.level[~function.slip], function.egfr[~function.slip]
    grafts, stop = np.arange(len(traces)), traces.bounds[1:]
    early = traces.between(grafts, SETTLED_DAY, function.traces.year)
    recent = (recent_rows(traces, grafts, stop), stop)
    baseline, now = medians(level, *early), medians(level, *recent)
    last = traces.creatinine[stop - 1]
    jump = last / usual_creatinine(traces, stop - 1)
    tests = {
        "lost": lost,
        "acute": jump >= ACUTE_RATIO - SLACK,
        "too_early": (traces.last_day < YEAR - SLACK) | np.isnan(baseline),
        "declining": now <= (1 - DECLINES[0] / 100) * baseline + SLACK,
    }
    before = medians(traces.creatinine, *early)
    start = traces.between(grafts, SETTLED_DAY, np.inf)[0]
    first = (start, np.minimum(start + LEAST_RECENT, stop))
    at_first = medians(traces.creatinine, *first)
    return Courses(
        names=np.select(list(tests.values()), list(tests), "stable").tolist(),
        baseline=baseline,
        now=now,
        latest=last / medians(traces.creatinine, recent[0], stop - (stop - recent[0] == 2)),
        baseline_egfr=medians(egfr, *early),
        egfr=medians(egfr, *recent),
        jump=jump,
        rise=last / np.where(np.isnan(before), at_first, before),
        kept=now / medians(level, *first),
        declines=np.column_stack(
            [
                confirmed(early[1], stop, traces.day, level, (1 - share / 100) * baseline + SLACK)
                for share in DECLINES
            ]
        ),
    )


def recent_rows(traces: Traces, graft: Ints, stop: Ints) -> Ints:
    """The first of the rows that make up function now, when the results end before row `stop`.

    The search for three results stops at day 90, as earlier ones are of a graft that is settling.
    """
    within = traces.between(graft, traces.day[stop - 1] - RECENT_DAYS, np.inf)[0]
    settled = traces.between(graft, SETTLED_DAY, np.inf)[0]
    return np.minimum(within, np.maximum(stop - LEAST_RECENT, settled))


def usual_creatinine(traces: Traces, rows: Ints) -> Floats:
    """The median of the results 8 to 60 days before each of these."""
    day = traces.day[rows]
    span = traces.between(traces.graft[rows], day - USUAL_FROM, day - _USUAL_TO)
    return medians(traces.creatinine, *span)


@kernel
def medians(values: Floats, first: Ints, stop: Ints) -> Floats:
    """Of each range of rows, without its blanks. An empty range gives a blank."""
    found = np.full(len(first), np.nan)
    room = np.empty(max((stop - first).max(), 0) if len(first) else 0)
    for at in range(len(first)):
        count = 0
        for value in values[first[at] : stop[at]]:
            if not np.isnan(value):
                place = count
                while place and room[place - 1] > value:
                    room[place] = room[place - 1]
                    place -= 1
                room[place], count = value, count + 1
        if count:
            found[at] = (room[(count - 1) // 2] + room[count // 2]) / 2
    return found


@kernel
def confirmed(first: Ints, stop: Ints, day: Floats, level: Floats, limit: Floats) -> Floats:
    """The first day of a run of results under the limit that lasts 28 days or more."""
    found = np.full(len(first), np.nan)
    for g in range(len(first)):
        since = np.inf
        for i in range(first[g], stop[g]):
            since = min(since, day[i]) if level[i] <= limit[g] else np.inf
            if day[i] - since >= CONFIRMING_DAYS - SLACK:
                found[g] = since
                break
    return found
