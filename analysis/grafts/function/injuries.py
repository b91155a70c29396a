"""Episodes of acute kidney injury, by the creatinine criteria of KDIGO (2012)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, kernel
from ..reading.units import MICROMOLES
from ..traces import SLACK, Traces
from .course import ACUTE_RATIO, USUAL_FROM, usual_creatinine

# 0.3 mg/dL, as KDIGO rounds it, and 4 mg/dL.
_RISE, _STAGE_3 = 26.5, 4 * MICROMOLES["mg/dl"]
_HOURS_48, _WEEK = 2.0, 7.0
# After this an injury that has not healed is chronic, and a further rise is a new episode.
_CHRONIC_DAYS = 90.0
_DIALYSIS_DAYS = 30.0


class Injuries(NamedTuple):
    """One item an episode, in the order of the traces.

    Attributes:
        first, peak: rows of the traces.
        before: the creatinine from which it rose.
        recovered: the day of the first result that no longer met a criterion, or blank.
    """

    first: Ints
    peak: Ints
    before: Floats
    stage: Ints
    recovered: Floats


def find_injuries(traces: Traces, absolute: bool = True) -> Injuries:
    """A rise of 26.5 µmol/L within 48 hours, or to 1.5 times the lowest result of the last 7 days.

    Outpatients have no result that recent, so 1.5 times the median of 8 to 60 days before counts
    too. Stage 2 is a peak of twice the level before, and stage 3 of three times or 4 mg/dL. In
    the first 30 days nothing counts until creatinine has been under 4 mg/dL, as it rises between
    dialyses. Without `absolute`, only the ratios are used.
    """
    usual = usual_creatinine(traces, np.arange(len(traces.day)))
    rise = _RISE if absolute else np.inf
    first, peak, before, recovered = _episodes(
        traces.bounds, traces.day, traces.creatinine, usual, rise
    )
    top = traces.creatinine[peak] + SLACK
    worst = (top >= 3 * before) | (absolute & (top >= _STAGE_3))
    return Injuries(first, peak, before, np.where(worst, 3, 1 + (top >= 2 * before)), recovered)


def unseen_injuries(traces: Traces, after: float) -> Iterator[str]:
    """Of the results after a day: one with no recent result before it can meet no criterion."""
    later = (np.diff(traces.graft) == 0) & (traces.day[1:] > after + SLACK)
    alone = np.diff(traces.day)[later] > USUAL_FROM + SLACK
    if 2 * alone.sum() > len(alone):
        yield (
            f"An acute injury shows only against a result of the {USUAL_FROM:g} days before, and "
            f"{alone.mean():.0%} of the results after day {after:,.0f} have none. So injuries are "
            "missed, and may seem far rarer than they are."
        )


@kernel
def _risen_from(
    day: Floats, creatinine: Floats, start: int, i: int, usual: float, rise: float
) -> float:
    """The lowest earlier level against which result i meets a criterion, or infinity."""
    value, lowest = creatinine[i] + SLACK, np.inf
    if value >= ACUTE_RATIO * usual:
        lowest = usual
    for j in range(i - 1, start - 1, -1):
        gap = day[i] - day[j]
        if gap > _WEEK + SLACK:
            break
        # Without their hours, the true order of one day's results is not known.
        quick = gap <= _HOURS_48 + SLACK and value >= creatinine[j] + rise
        if gap > 0 and (quick or value >= ACUTE_RATIO * creatinine[j]):
            lowest = min(lowest, creatinine[j])
    return lowest


@kernel
def _episodes(
    bounds: Ints, day: Floats, creatinine: Floats, usual: Floats, rise: float
) -> tuple[Ints, Ints, Floats, Floats]:
    first, peak = np.empty(len(day), np.int64), np.empty(len(day), np.int64)
    before, recovered = np.empty(len(day)), np.empty(len(day))
    n = -1
    for g in range(len(bounds) - 1):
        start, earlier = bounds[g], n
        while start < bounds[g + 1] and day[start] < _DIALYSIS_DAYS:
            if creatinine[start] < _STAGE_3:
                break
            start += 1
        for i in range(start + 1, bounds[g + 1]):
            level = _risen_from(day, creatinine, start, i, usual[i], rise)
            current = n > earlier and day[i] - day[first[n]] <= _CHRONIC_DAYS
            ongoing = current and np.isnan(recovered[n])
            if level < np.inf and not ongoing:
                if not (current and day[i] - recovered[n] <= _WEEK):
                    n += 1
                    first[n], peak[n], before[n] = i, i, level
                recovered[n], ongoing = np.nan, True
            if ongoing:
                peak[n] = i if creatinine[i] > creatinine[peak[n]] else peak[n]
                healed = creatinine[i] + SLACK < min(before[n] + rise, ACUTE_RATIO * before[n])
                if healed and level == np.inf:
                    recovered[n] = day[i]
    return (
        first[: n + 1].copy(),
        peak[: n + 1].copy(),
        before[: n + 1].copy(),
        recovered[: n + 1].copy(),
    )
