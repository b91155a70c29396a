"""Which column is which, for the user to confirm. What is in doubt is asked, never guessed."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..table import Table
from .columns import find_column, match_column
from .guesses.clues import Clues, topic_in
from .guesses.dates import pairs_in_order
from .guesses.durations import every_time, timed_by, unit_shown
from .guesses.endpoints import FOLLOW_UP, Reading, Search, agrees, is_cause_of
from .guesses.kinds import kind_of_file
from .guesses.measurements import ranked
from .guesses.naming import UNNAMED, name_of
from .guesses.questions import ask_closing, ask_event, ask_follow_up, ask_values
from .guesses.rows import ids_among, read_rows, stacked_endpoints
from .proposal import Candidate, Proposal, ProposedEndpoint, Question, StudyKind
from .proposal import Roles as Roles
from .selection import derive, select
from .settings import TableSettings

_COLUMNS = ("from", "to", "last_seen", "entry", "event", "id")
_LISTS = ("time", "where", "event_value")
_OF_ROWS = ("where", "last_visit", "closing_date")
_ENDPOINT = (*FOLLOW_UP, "event", "event_value", "blank_event")


def kind_of_study(table: Table) -> StudyKind:
    """Creatinine traces and children's measurements need no time and event."""
    return table.memo("kind of study", lambda: kind_of_file(_search(table)))


def guess_roles(table: Table) -> Roles:
    return propose(table).roles


def propose(
    table: Table, given: Mapping[str, Any] | None = None, *, kind: StudyKind | None = None
) -> Proposal:
    """The roles that are `given`, with those that the file leaves in no doubt.

    Args:
        kind: what the file is wanted for, if that is known.
    """
    roles = {
        role: value for role, value in (given or {}).items() if value not in (None, "", [], ())
    }
    followed = any(roles.get(role) for role in ("time", "to", "event"))
    kind = kind or ("survival" if followed else kind_of_study(table))
    if kind != "survival":
        ids = ids_among(_search(table).columns)
        return Proposal(kind, {**({"id": ids[0].name} if ids else {}), **roles})
    table = derive(table, TableSettings.pick(roles))
    search = _search(table)
    roles = _as_in_file(table, roles if followed else {**table.details.get("roles", {}), **roles})
    chosen = set(roles)
    stacked = stacked_endpoints(search.clues)
    question = (
        _settle_follow_up(search, roles)
        or ask_closing(search, roles)
        or _settle_endpoint(stacked, roles)
        or _settle_rows(table, roles)
    )
    if question:
        # Without its end, a follow-up that is in doubt cannot run.
        doubtful = (
            {"time", "time_unit", "entry", "to"} - chosen if question.setting in _OF_ROWS else set()
        )
        roles = {role: value for role, value in roles.items() if role not in doubtful}
    elif (question := ask_values(search, roles)) and "event" not in chosen:
        question = _withholding_event(search, question, roles)
    questions = (question,) if question else ()
    if not roles.keys() & {"time", "to"} or (question and "event" not in roles):
        return Proposal(kind, roles, (), questions)
    notes = [*_settle_unit(search, roles), *_reasons(search, roles, chosen)]
    if "covariate" not in roles and (measurements := ranked(search, roles)):
        roles["covariate"] = measurements[0]
    # Until it is known which values count, the endpoint's name is not.
    endpoints = () if question else _endpoints(search, roles, stacked)
    return Proposal(kind, roles, endpoints, questions, tuple(notes))


def rank_measurements(table: Table, roles: Mapping[str, Any] | None = None) -> list[str]:
    """The columns to draw survival against, the best first.

    None is a row number, an id, the follow-up or another endpoint's time.
    """
    roles = _as_in_file(table, roles or propose(table, kind="survival").roles)
    return ranked(_search(table), roles)


def endpoint_name(table: Table, roles: Mapping[str, Any]) -> str:
    """Such as "Overall survival". It is `UNNAMED` if the file does not say what the event is."""
    roles = _as_in_file(table, roles)
    stacked = stacked_endpoints(_search(table).clues)
    named = [
        stacked[rule] for rule in stacked if len(stacked) == 1 or rule in roles.get("where", ())
    ]
    return named[0] if named else name_of(_search(table).clues, roles)


def guess_time(table: Table, roles: Mapping[str, Any]) -> Roles:
    """The likeliest follow-up as a length of time, for a user who says that there is one."""
    search = _search(table)
    status = search.clues.get(roles.get("event") or "")
    fitting = search.reading(status).follow_ups if status else []
    fitting += [timed_by([time]) for time in every_time(search.columns) if time in search.times]
    return next((each for each in fitting if "time" in each), {})


def guess_dates(table: Table, roles: Mapping[str, Any]) -> Roles:
    """The same, as two dates."""
    search = _search(table)
    fitting = search.by_dates(search.clues.get(roles.get("event") or ""))
    fitting += [{"from": start.name, "to": end.name} for start, end in pairs_in_order(search.dates)]
    return next(iter(fitting), {})


def stated_unit(table: Table, name: str) -> str | None:
    return Clues(table, find_column(table, name)).unit


def _search(table: Table) -> Search:
    return table.memo("search for roles", lambda: Search(table))


def _as_in_file(table: Table, roles: Mapping[str, Any]) -> Roles:
    """With each column under its own name, and lists as lists."""

    def own(name: str) -> str:
        found = match_column(table, name)
        return found[0] if len(found) == 1 else name

    found = {role: value for role, value in roles.items() if value not in (None, "")}
    for role in found.keys() & _LISTS:
        found[role] = [found[role]] if isinstance(found[role], str) else list(found[role])
    found |= {role: own(found[role]) for role in _COLUMNS if role in found}
    return found | ({"time": [own(name) for name in found["time"]]} if "time" in found else {})


def _settle_follow_up(search: Search, roles: Roles) -> Question | None:
    """Add the event and its follow-up to the roles, as far as they are sure."""
    ended = "time" in roles or {"from", "to"} <= roles.keys()
    if "event" in roles:
        reading = search.reading(search.clues.get(roles["event"]))
    elif ended and roles.keys() & {"last_seen", "closing_date"} and "to" in roles:
        return None
    else:
        readings = search.readings()
        if roles.keys() & {"time", "to"}:
            readings = [r for r in readings if any(agrees(each, roles) for each in r.follow_ups)]
            readings = readings or [r for r in search.readings() if r.status and not r.paired]
        if not readings:
            return ask_event(search)
        reading = readings[0]
        if reading.status and (rivals := search.rivals(reading, readings)):
            return ask_event(search, [reading.status, *rivals])
        if reading.status and search.is_side_issue(reading):
            return ask_event(search, [reading.status])
        roles |= {"event": reading.status.name} if reading.status else {}
    fitting = [each for each in reading.follow_ups if agrees(each, roles)]
    if len(fitting) == 1:
        roles |= {**fitting[0], **roles}
    elif not ended:
        return ask_follow_up(search, fitting, roles)
    return None


def _settle_unit(search: Search, roles: Roles) -> list[str]:
    """Add the time's unit. If its name does not give it, say what does."""
    time = search.clues.get(roles.get("time", [""])[0])
    if time is None or "time_unit" in roles:
        return []
    if time.unit:
        roles["time_unit"] = time.unit
    elif shown := unit_shown(time, search.columns):
        roles["time_unit"] = shown[0]
        return [f"'{time.name}' is taken to be in {shown[0]}, {shown[1]}."]
    return []


def _reasons(search: Search, roles: Roles, chosen: set[str]) -> Iterator[str]:
    guessed = {role: value for role, value in roles.items() if role not in chosen}
    if "event" in guessed and search.clues[guessed["event"]] not in search.statuses:
        yield f"'{roles['event']}' is taken as the event: all without it were followed to the end."
    if "entry" in guessed:
        yield f"Each row is at risk only from its '{roles['entry']}'."
    if "where" in guessed:
        yield "The file has a row for each patient and endpoint. Each endpoint uses its own rows."


def _withholding_event(search: Search, question: Question, roles: Roles) -> Question:
    """An analysis asks about codes that it cannot read, but would run on a doubtful 0 and 1."""
    if search.clues[roles["event"]].had_event is None:
        return question
    event = {"event": roles.pop("event")}
    answers = [replace(each, roles=event | each.roles) for each in question.candidates]
    return replace(question, candidates=tuple(answers))


def _settle_endpoint(stacked: Mapping[str, str], roles: Roles) -> Question | None:
    """Of endpoints that have a row each, keep overall survival, or ask which."""
    where = roles.get("where", [])
    if len(stacked) < 2 or _filters_on(stacked, where):
        return None
    overall = [rule for rule, name in stacked.items() if topic_in(name) == "death"]
    if len(overall) == 1:
        roles["where"] = [*where, *overall]
        return None
    return Question(
        "where",
        "The file has a row for each patient and endpoint. Which endpoint should open first?",
        tuple(
            Candidate(
                rule, () if name == rule.replace("=", " ") else (name,), {"where": [*where, rule]}
            )
            for rule, name in stacked.items()
        ),
    )


def _filters_on(stacked: Mapping[str, str], where: list[str]) -> bool:
    return any(rule.lower().startswith(next(iter(stacked)).lower()[:5]) for rule in where)


def _settle_rows(table: Table, roles: Roles) -> Question | None:
    try:
        kept = select(table, TableSettings.pick({"where": roles.get("where")})).table
    except InputError:
        return None
    rows = read_rows({name: Clues(kept, name) for name in kept.frame}, roles)
    roles |= {**rows.roles, **roles}
    return rows.question


def _endpoints(
    search: Search, roles: Roles, stacked: Mapping[str, str]
) -> tuple[ProposedEndpoint, ...]:
    first = {role: roles[role] for role in _ENDPOINT if role in roles}
    if len(stacked) > 1:
        rules = sorted(stacked, key=lambda rule: rule not in roles.get("where", ()))
        return tuple(ProposedEndpoint(stacked[rule], {**first, "where": [rule]}) for rule in rules)
    others = [reading.roles for reading in search.readings() if _is_another(search, reading, first)]
    for each in others:
        _settle_unit(search, each)
    named = [(endpoint_name(search.table, each), each) for each in (first, *others)]
    if not others and named[0][0] == UNNAMED:
        return ()
    # A column's name does not say which of its values count.
    named = [
        (each.get("event", name) if name == UNNAMED and "event_value" not in each else name, each)
        for name, each in named
    ]
    uses = Counter(name for name, _ in named)
    return tuple(
        ProposedEndpoint(f"{name} ({each.get('event')})" if at and uses[name] > 1 else name, each)
        for at, (name, each) in enumerate(named)
    )


def _is_another(search: Search, reading: Reading, first: Roles) -> bool:
    """An endpoint with a follow-up of its own, which needs no closing date."""
    roles = reading.roles
    if len(reading.follow_ups) != 1 or roles.get("event") in (None, first.get("event")):
        return False
    death = search.clues.get(first.get("event", ""))
    cause = (
        reading.status
        and death
        and reading.status.topic == "dss"
        and is_cause_of(reading.status, death)
    )
    own = reading.paired or bool(cause) or not agrees(roles, first)
    return own and ask_closing(search, roles) is None
