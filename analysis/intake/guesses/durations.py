"""The column of times that goes with an event."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
import pandas as pd

from ..proposal import Roles
from ..settings import TimeUnit
from ..units import DAYS, guess_unit
from .clues import FREE_OF, STARTS, TOPICS, Clues
from .statuses import STATUS_WORDS, can_be_status

_FOLLOWED = ("survival", "follow-up")
_TIME_WORDS = ("time", "exit", *_FOLLOWED, *DAYS)
_ROLE_WORDS = (*_TIME_WORDS, *STATUS_WORDS, "date")
_SURVIVALS = ("death", "pfs", "dfs", "rfs", "efs", "mfs", "dss")
_NO_TIME = ("age", "birth", "other", "stay", "gestation", "relative", "height", "weight", "derived")
# A time is missing by design, not by chance, if one outcome has it this much more often.
_LOPSIDED = 0.5
_MOST_DATES = 8
_MOST_COUNTED = 20


def can_be_time(column: Clues) -> bool:
    """By its values: more than two of them, seldom negative, and no count of rows or years."""
    if column.kind != "number" or column.is_id or not column.filled:
        return False
    values = column.amounts.dropna()
    if values.empty:
        return column.distinct > 2
    varied = column.distinct > 2 or (len(values) <= 4 and values.max() > 1)
    counted = column.counts_rows and (len(values) >= 10 or not column.has(*_TIME_WORDS))
    return varied and (values < 0).mean() < 0.2 and not (counted or column.is_calendar)


def is_time(column: Clues) -> bool:
    """Its name suggests a time as well."""
    named = bool(column.unit) or column.has(*_TIME_WORDS, *_SURVIVALS)
    # `rel` beside `relstat` is the time of the relapse.
    if len(column.wordings[0]) == 1 and column.only(*FREE_OF):
        named = named or column.distinct > _MOST_COUNTED
    own = frozenset().union(*(word.concepts for word in column.wordings[0]))
    unexplained = not (column.has(*_FOLLOWED) or column.topic) and column.has(*_NO_TIME)
    if not named or own.intersection(_NO_TIME) or unexplained or not can_be_time(column):
        return False
    coded = column.distinct <= 5 and column.amounts.max() <= 5 and len(column.cells) > 10
    return not coded


def stem_of(column: Clues) -> tuple[str, ...]:
    """What is left of a name without the words for a time or a status: "pg" of "pgtime"."""
    return column.beyond(*_ROLE_WORDS)


def belongs_to(time: Clues, status: Clues) -> bool:
    """Whether the names make a pair, as `OS` and `OS.time` or `recur` and `rtime` do."""
    own, its = stem_of(time), stem_of(status)
    if own and own == its:
        return True
    if time.topic and status.topic:
        narrowed = [
            set(each.beyond(*_ROLE_WORDS, *TOPICS, *STARTS, "failure")) for each in (time, status)
        ]
        same = time.topic in (status.topic, FREE_OF.get(status.topic))
        same = same or (time.topic, status.topic) == ("dfs", "recurrence")
        return same and (narrowed[0] == narrowed[1] or (not narrowed[1] and _is_plain(time)))
    if len(own) == 1 and own[0].isdecimal() and its[-1:] == own and len(its) == 2:
        return status.topic is None
    if len(own) == len(its) == 1 and own[0].isalpha() and its[0].isalpha():
        return bool(status.topic) and its[0].startswith(own[0])
    return False


def times_for(status: Clues, times: Sequence[Clues], statuses: Sequence[Clues]) -> list[Roles]:
    """The readings of the follow-up that fit this event best. One alone is a sure guess."""
    if paired := [time for time in times if belongs_to(time, status)]:
        whole = [time for time in paired if _covers(time, status)]
        if whole:
            return [timed_by([time]) for time in _without_rescaled(whole)]
        if joined := _with_last_contact(paired, times, status):
            return joined
        if status.topic != "death":
            return []
    others = [each for each in statuses if each is not status]
    free = [
        time
        for time in times
        if _is_plain(time)
        and _suits(time, status)
        and not (stem_of(time) and any(belongs_to(time, other) for other in others))
    ]
    if not paired and status.topic in (None, "death"):
        dying = [time for time in free if not _covers(time, status) and _marks(time, status)]
        if joined := _with_last_contact(dying, times, status):
            return joined
    free = [time for time in free if _covers(time, status)]
    best = max(map(_weight, free), default=0)
    chosen = [time for time in free if _weight(time) >= min(best, 2)]
    if status.topic == "death" and (followed := [time for time in chosen if time.has(*_FOLLOWED)]):
        chosen = followed
    chosen = _without_rescaled(chosen)
    if len(chosen) == 1:
        chosen += [time for time in times if _outlasts(time, chosen[0], others)]
    return [timed_by([time]) for time in chosen]


def ended_together(time: Clues, status: Clues) -> bool:
    """All who had no event share the longest time, and those who had it seldom do."""
    if status.had_event is None or status.distinct != 2:
        return False
    last = time.amounts == time.amounts.max()
    spared = status.had_event == 0
    return bool(spared.sum() >= 10 and last[spared].all() and last[~spared].mean() < 0.2)


def comes_first(column: Clues, time: Clues, status: Clues) -> bool:
    """It is blank or the follow-up for those without the event, and often earlier with it."""
    if column is time or column.kind != "number":
        return False
    if status.topic == "death" and column.topic not in (None, "death"):
        return False
    own, whole = column.amounts, time.amounts
    same, within, earlier = own.isna() | (own == whole), own <= whole, own < whole

    def fits(had: pd.Series, spared: pd.Series) -> bool:
        early = within[had].mean() > 0.9 and earlier[had].mean() > 0.3
        return bool(early and same[spared].mean() > 0.95 and had.sum() >= 5)

    if (known := status.had_event) is not None:
        found = fits(known == 1, known == 0)
    else:
        # Until the user says which, any of its values may be the event, or mark those without.
        values = status.cells.dropna().unique() if is_time(column) and can_be_status(status) else ()
        sides = [status.cells == value for value in values]
        found = any(fits(side, ~side) or fits(~side, side) for side in sides)
    return found and can_be_time(column) and own.nunique() > 4


def dies_later(column: Clues, time: Clues, status: Clues) -> bool:
    """It is a time of death, padded for the living, and often lies beyond the last contact."""
    if column.kind != "number" or not column.topic == status.topic == "death":
        return False
    if column.has(*_NO_TIME) or column.unit != time.unit or status.had_event is None:
        return False
    dead, own = status.had_event == 1, column.amounts
    padded = (own[status.had_event == 0] <= 0).mean() > 0.9
    return bool(padded and own[dead].nunique() > 4 and (own > time.amounts)[dead].mean() > 0.2)


def complete_each_other(first: Clues, second: Clues, status: Clues | None) -> bool:
    """The first is filled for those with the event, and the second for most of the rest."""
    gaps = first.cells.isna()
    if not 0.05 < first.filled < 0.95 or second.cells.notna()[gaps].mean() < 0.8:
        return False
    if status is not None and status.had_event is not None:
        return _marks(first, status) and second.has(*_FOLLOWED, "censoring")
    return second.filled < 0.95 and not first.has("censoring", "follow-up")


def unit_shown(time: Clues, columns: Sequence[Clues]) -> tuple[TimeUnit, str] | None:
    """The unit of a time that states none, and the columns that show it."""
    for other in columns:
        if other.name.upper() == f"{time.name}U".upper() and other.distinct == 1:
            unit = guess_unit(other.shown()[0])
            return (unit, f"as '{other.name}' says") if unit else None
    for other in columns:
        if other.unit and other.kind == "number" and _agree(time.amounts, other.amounts, 0):
            return other.unit, f"as it agrees with '{other.name}'"
    dates = [each for each in columns if each.cells.dtype.kind == "M"][:_MOST_DATES]
    for start, end in permutations(dates, 2):
        days = (end.cells - start.cells).dt.days
        for unit, length in DAYS.items():
            if _agree(time.amounts, days / length, 1 / length + 0.015 * days / length):
                return unit, f"as it agrees with '{start.name}' and '{end.name}'"
    return None


def _agree(one: pd.Series, other: pd.Series, slack: float | pd.Series) -> bool:
    both = one.notna() & other.notna()
    close = (one - other).abs() <= slack
    return bool(close[both].mean() > 0.95 and one[both].nunique() >= 10) if both.any() else False


def every_time(columns: Sequence[Clues]) -> list[Clues]:
    """For a question: every column that could be the time, the likeliest first."""
    times = [column for column in columns if is_time(column)]
    times.sort(key=lambda time: (not _is_plain(time), -_weight(time), -round(time.filled, 1)))
    rest = [column for column in columns[:200] if column not in times and can_be_time(column)]
    rest.sort(key=lambda column: column.has(*_NO_TIME))
    return [*times, *rest]


def _is_plain(time: Clues) -> bool:
    """No word makes it some other time, as in "time to diagnosis" or "operating time"."""
    if time.wordings[0] and time.beyond("time") in (("year",), ("hr",), ("mo",)):
        return time.has("time")
    words = [*_TIME_WORDS, *TOPICS, "status", "censoring", "person", "failure", "free", "alive"]
    if time.topic or time.has(*_FOLLOWED):
        words += [*STARTS, "entry", "visit"]
    return time.only(*words)


def _suits(time: Clues, status: Clues) -> bool:
    """A time that is not the event's own by name may still serve it."""
    if time.topic:
        return status.topic is None or (time.topic, status.topic) == ("death", "dss")
    # Those with a recurrence are followed beyond it.
    return status.topic in (None, "death", "dss", "graft") or not time.has(*_FOLLOWED)


def _weight(time: Clues) -> int:
    return 2 if time.topic or time.has("time", "exit", *_FOLLOWED) else 1


def _marks(time: Clues, status: Clues) -> bool:
    """It is a time of death, by its name or by who has one."""
    had = status.had_event
    return time.topic == "death" or (had is not None and (time.cells.notna() == had).mean() > 0.9)


def _covers(time: Clues, status: Clues) -> bool:
    """Every outcome has its times: they are not blank, or 0, for all who had no event."""
    known = time.cells.notna() & (time.amounts != 0)
    shares = known.groupby(status.cells, observed=True).agg(["mean", "size"])
    shares = shares.loc[shares["size"] >= min(3, len(known) // 4), "mean"]
    return bool(len(shares) and shares.min() > _LOPSIDED * shares.max() and shares.max() > 0.3)


def _with_last_contact(
    partial: Sequence[Clues], times: Sequence[Clues], status: Clues
) -> list[Roles]:
    """Days to death, and for the others, days to last contact."""
    contacts = [time for time in times if time.has("follow-up", "censoring") and _is_plain(time)]
    known = status.cells.notna()
    found = []
    for first in partial:
        if (first.amounts == 0).mean() > 0.25:
            continue
        gaps = known & first.cells.isna()
        shares = {
            second: second.cells.notna()[gaps].mean()
            for second in contacts
            if second is not first and second.unit == first.unit
        }
        best = max(shares.values(), default=0)
        fullest = [each for each, share in shares.items() if share > max(0.7, best - 0.05)]
        found += [timed_by([first, second]) for second in _without_rescaled(fullest)]
    return found


def _without_rescaled(times: Sequence[Clues]) -> list[Clues]:
    """Of one follow-up in days and again in months, the finer."""
    kept: list[Clues] = []
    for time in sorted(times, key=lambda time: (-round(time.filled, 2), -time.distinct)):
        if not any(_is_rescaled(time.amounts, other.amounts) for other in kept):
            kept.append(time)
    return kept


def _is_rescaled(one: pd.Series, other: pd.Series) -> bool:
    both = one.notna() & other.notna()
    if both.sum() < 3 or not other[both].std():
        return False
    one, other = one[both], other[both]
    slope = one.cov(other) / other.var()
    rounding = 1.0 if (one % 1 == 0).all() and slope < 0.9 else 0.01 * one.max()
    return bool(slope > 0 and np.abs(one - slope * other).max() <= 1.01 * rounding)


def _outlasts(time: Clues, chosen: Clues, others: Sequence[Clues]) -> bool:
    """An unexplained time that often ends with the chosen one, and otherwise later."""
    if time is chosen or any(belongs_to(time, other) for other in others):
        return False
    longer, same = (time.amounts > chosen.amounts).mean(), (time.amounts == chosen.amounts).mean()
    return bool(longer > 0 and same > 0.2 and not (time.amounts < chosen.amounts).any())


def timed_by(times: Sequence[Clues]) -> Roles:
    roles = {"time": [time.name for time in times], "time_unit": times[0].unit}
    return {role: value for role, value in roles.items() if value}
