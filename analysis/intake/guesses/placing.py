"""Signs that an event comes earlier, or later, than the end of the follow-up that it is given."""

from collections.abc import Sequence

import pandas as pd

from ...wording import count_of
from ..columns import dates
from ..meanings import says
from ..vocabulary import means
from .clues import FREE_OF, Clues
from .dates import dates_among, starts_for
from .durations import is_time
from .results import differ
from .statuses import is_plain_status

_BEFORE_DEATH = (*FREE_OF, *FREE_OF.values(), "dfs", "efs", "rejection")
_MOST_COLUMNS, _TELLING = 500, 10


def against_end(status: Clues, end: Clues) -> str | None:
    """What the names say against it, as a clause."""
    earlier = status.topic in _BEFORE_DEATH and not status.has("death")
    if earlier and end.topic == "death" and not says(end.name, r"\bor\b"):
        return "by its name that runs until death, so the event may be placed too late"
    dying = status.topic == "death" and status.distinct == 2 and is_plain_status(status)
    if dying and end.topic in _BEFORE_DEATH and not end.has("death"):
        return "by its name that can end before death, so a death may be placed too early"
    return None


def against_other_times(
    status: Clues, events: Sequence[str], end: Clues, had: pd.Series
) -> str | None:
    """An illness has a time of its own: earlier for those who `had` it, and else the same."""
    if end.kind != "number" or not means(" ".join([status.name, *events]), *FREE_OF):
        return None
    if min(had.sum(), (~had).sum()) < _TELLING:
        return None
    whole = end.amounts.reindex(had.index)
    for column in (Clues(end.table, name) for name in end.table.frame.columns[:_MOST_COLUMNS]):
        if column.kind == "number" and column.topic in (None, *FREE_OF) and is_time(column):
            own = column.amounts.reindex(had.index)
            if (own == whole)[~had].mean() > 0.95 and (own < whole)[had].mean() > 0.7:
                return f"'{column.name}' is earlier in just those patients, and may be its time"
    return None


def against_dates(event: Clues, start: Clues | None, times: pd.Series, in_days: bool) -> str | None:
    """The same from the event's own dates. `times` are the follow-ups of those who had it."""
    table = event.table
    if start:
        starts = [dates(table, start.name)]
    else:
        columns = [Clues(table, name) for name in table.frame.columns[:_MOST_COLUMNS]]
        starts = [each.cells for each in starts_for([event], dates_among(columns))]
    own = [
        ((event.cells - each) / pd.Timedelta(days=1)).reindex(times.index)
        for each in starts
        if each.dtype.kind == "M"
    ]
    if in_days:
        count = int(((own[0] - times).abs() > 1).sum())
        return f"that is not its date in {count_of(count, 'patient')}" if count else None
    differing = own and all(differ(days, times) for days in own)
    return "its own dates give other times" if differing else None
