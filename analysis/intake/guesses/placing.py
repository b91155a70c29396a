"""Signs that an event comes earlier, or later, than the end of the follow-up that it is given."""

import pandas as pd

from ...wording import count_of
from ..columns import dates
from ..meanings import says
from .clues import FREE_OF, Clues
from .dates import dates_among, starts_for
from .results import differ
from .statuses import is_plain_status

_BEFORE_DEATH = (*FREE_OF, *FREE_OF.values(), "dfs", "efs", "rejection")
_MOST_COLUMNS = 500


def against_end(status: Clues, end: Clues) -> str | None:
    """What the names say against it, as a clause."""
    earlier = status.topic in _BEFORE_DEATH and not status.has("death")
    if earlier and end.topic == "death" and not says(end.name, r"\bor\b"):
        return "by its name that runs until death, so the event may be placed too late"
    dying = status.topic == "death" and status.distinct == 2 and is_plain_status(status)
    if dying and end.topic in _BEFORE_DEATH and not end.has("death"):
        return "by its name that can end before death, so a death may be placed too early"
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
