"""What to ask when a guess is not sure, with the likeliest answer first."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import pandas as pd

from ...errors import AmbiguityError, InputError
from ...wording import count_of
from ..derived import Recipe
from ..events import event_counts, explains_itself, read_events
from ..proposal import Candidate, Question, Roles
from .clues import Clues
from .dates import ends_for, pairs_in_order
from .durations import complete_each_other, every_time, timed_by
from .endpoints import Search, agrees
from .reversal import against_reading, against_times
from .statuses import can_be_status, is_plain_status

_MOST_CANDIDATES = 8
_MOST_TRIED = 40


def ask_event(search: Search, likeliest: Sequence[Clues] = ()) -> Question:
    def unlikeliness(status: Clues) -> tuple[bool, ...]:
        """An event mostly stands beside its time, and is coded 0 and 1."""
        at = search.columns.index(status)
        beside = any(each in search.times for each in search.columns[max(at - 1, 0) : at + 2])
        return status.had_event is None, not beside

    coded = [each for each in search.foremost if can_be_status(each) and each.distinct in (2, 3)]
    coded = [each for each in coded if not each.only("sex")]
    named = sorted(search.statuses, key=lambda each: (not is_plain_status(each), not each.vital))
    rest = () if len(likeliest) > 1 else (*named, *sorted(coded, key=unlikeliness))
    columns = list(dict.fromkeys([*likeliest, *rest]))[:_MOST_CANDIDATES]
    return Question(
        "event",
        "Which column says who had the event?",
        tuple(column.candidate({"event": column.name}) for column in columns),
    )


def ask_follow_up(search: Search, likeliest: Sequence[Roles], given: Mapping[str, Any]) -> Question:
    rest = (
        _follow_ups(search, search.clues.get(given.get("event", ""))) if len(likeliest) < 2 else ()
    )
    options = islice((each for each in chain(likeliest, rest) if agrees(each, given)), _MOST_TRIED)
    candidates = [_candidate(search, each, given) for each in options]
    shown = tuple({each.label: each for each in candidates}.values())[:_MOST_CANDIDATES]
    if shown and all("from" in each.roles for each in shown):
        if (
            len({(each.roles["to"], each.roles.get("last_seen")) for each in shown})
            == 1
            < len(shown)
        ):
            starts = (search.clues[each.roles["from"]].candidate(each.roles) for each in shown)
            return Question("from", "On which date does the follow-up start?", tuple(starts))
        return Question("from", "Between which dates does the follow-up run?", shown)
    return Question("time", "Which column holds the follow-up time?", shown)


def ask_values(search: Search, roles: Mapping[str, Any]) -> Question | None:
    """The question on which value means the event, unless that is plain."""
    status = search.clues.get(roles.get("event", ""))
    if status is None or status.kind == "date" or roles.get("event_value"):
        return None
    try:
        events = read_events(search.table, status.name).labels
        if not (doubt := _doubt(search, status, events, roles)):
            return None
        why = f" It is usually {events[0]}, but {doubt}."
    except AmbiguityError:
        why = ""
    except InputError:
        return None
    candidates = [
        Candidate(label, (count_of(count, "row"),), {"event_value": [label]})
        for label, count in event_counts(search.table, status.name).items()
    ]
    text = f"Which value of '{status.name}' means the event?{why}"
    return Question("event_value", text, tuple(candidates))


def ask_closing(search: Search, roles: Mapping[str, Any]) -> Question | None:
    """Those with no end date were followed until some day that the file does not give."""
    end = search.clues.get(roles.get("to", ""))
    if end is None or roles.get("last_seen") or roles.get("closing_date"):
        return None
    status = search.clues.get(roles.get("event", ""))
    if end.filled == 1:
        return None if status else ask_event(search, [end] if end.topic else ())
    if status and status.kind != "date":
        shares = end.cells.notna().groupby(status.cells, observed=True).mean()
        if not shares.min() < 0.5:
            return None
    candidates = []
    if end.cells.dtype.kind == "M":
        latest = f"{end.cells.max():%Y-%m-%d}"
        candidates.append(Candidate(latest, ("the latest in the file",), {"closing_date": latest}))
    text = f"Until what date were those with no '{end.name}' followed?"
    return Question("closing_date", text, tuple(candidates))


def _doubt(
    search: Search, status: Clues, events: Sequence[str], roles: Mapping[str, Any]
) -> str | None:
    others = [each for each in event_counts(search.table, status.name).index if each not in events]
    if not len(events) == len(others) == 1:
        return None
    doubt = against_reading(status, events[0], others[0], search.columns)
    # Of a patient's visits, the one with the event comes last.
    time = None if roles.get("last_visit") else _lengths(search, roles)
    if doubt or time is None or status.had_event is None or explains_itself(others[0]):
        return doubt
    return against_times(status, status.had_event, time)


def _lengths(search: Search, roles: Mapping[str, Any]) -> pd.Series | None:
    """Each row's length of follow-up, where one column or two dates give it."""
    time = search.clues.get(next(iter(roles.get("time") or ()), ""))
    if time and (entry := search.clues.get(roles.get("entry", ""))):
        return time.amounts - entry.amounts if entry.kind == time.kind == "number" else None
    start, end = (search.clues.get(roles.get(role, "")) for role in ("from", "to"))
    if start and end and start.cells.dtype.kind == end.cells.dtype.kind == "M":
        return (end.cells - start.cells).dt.days
    return time.amounts if time else None


def _follow_ups(search: Search, status: Clues | None) -> Iterator[Roles]:
    """Every reading of the follow-up. A time that only some have comes late."""
    times = every_time(search.columns)[:_MOST_TRIED]
    timed = {time: search.entered(timed_by([time])) for time in times}
    named = [time for time in times if time in search.times]
    yield from (each for each in chain(*timed.values()) if "entry" in each)
    yield from (timed_by([a, b]) for a in named for b in named if complete_each_other(a, b, status))
    yield from (each for time in named if time.filled > 0.8 and time.topic for each in timed[time])
    pairs = pairs_in_order(search.dates)
    for end in ends_for(status, search.dates):
        yield from ({"from": start.name, **end} for start, to in pairs if to.name == end["to"])
    yield from (each for time in named for each in timed[time])
    yield from ({"from": start.name, "to": end.name} for start, end in pairs)
    yield from chain(*timed.values())


def _candidate(search: Search, roles: Roles, given: Mapping[str, Any]) -> Candidate:
    """A follow-up between two columns shows the lengths that it gives."""
    if "derive" in roles:
        start, end = Recipe.parse(roles["derive"][0]).sources
        lengths = (search.clues[end].amounts - search.clues[start].amounts).dropna().head(4)
        roles = {**roles, "derive": [*roles["derive"], *given.get("derive", ())]}
        return Candidate(f"{end} minus {start}", tuple(f"{each:g}" for each in lengths), roles)
    ends = roles.get("time") or [roles[role] for role in ("to", "last_seen") if role in roles]
    label, last = " or ".join(ends), search.clues[ends[0]]
    if (first := search.clues.get(roles.get("from") or roles.get("entry", ""))) is None:
        return Candidate(label, last.shown(), roles)
    both = first.cells.notna() & last.cells.notna()
    spans = zip(first.shown(both), last.shown(both), strict=True)
    label = f"{first.name} to {label}" + (", with late entry" if "entry" in roles else "")
    return Candidate(label, tuple(f"{start} to {end}" for start, end in spans), roles)
