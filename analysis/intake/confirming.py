"""From the guesser's proposal to the stored study, as the user answers and corrects it."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

from ..errors import InputError
from ..table import Table
from .columns import facts_of, labels, quoted
from .described import own_name, values_meant
from .events import read_events, unforeseen_codes
from .guessing import endpoint_name, propose
from .names import fold
from .proposal import Proposal, Roles
from .review import groups_of
from .roles import COLUMN_ROLES, as_list, changed, surviving
from .sample import has_follow_up
from .selection import derive, split_condition
from .settings import TableSettings
from .study import FOLLOW_UP, Endpoint
from .study_edits import (
    choose_endpoint,
    current_endpoint,
    describe_column,
    levels_from,
    study_of,
    with_endpoints,
    with_loaded,
    with_study,
)
from .study_file import parse_study

# Among the roles: the settings that the user goes on without, until a column changes.
ANSWERED = "answered"
_EVENT = ("event", "event_value")


def proposal_for(table: Table, roles: Mapping[str, Any]) -> Proposal:
    """What is proposed and still to be asked, given the stored roles."""
    answered = as_list(roles.get(ANSWERED))
    given = {**dict.fromkeys(answered), **roles}
    try:
        key = ("proposal", json.dumps(given, sort_keys=True, default=str))
        found = table.memo(key, lambda: propose(table, given))
    except InputError:
        # The review meets the same mistake, and shows it.
        return Proposal("survival", dict(roles))
    asked = [q for q in found.questions if q.setting not in answered or not has_follow_up(roles)]
    return replace(found, questions=tuple(asked))


def proposed_roles(table: Table, given: Mapping[str, Any] | None = None) -> Roles:
    """The given roles, with all that is sure, and with named endpoints if there are none yet."""
    given = dict(given or {})
    proposal = proposal_for(table, given)
    roles = changed({**proposal.roles, **given})
    if study_of(roles).endpoints or not proposal.endpoints:
        return roles
    named = {
        fold(each.name): Endpoint.pick({**each.roles, "name": each.name})
        for each in reversed(proposal.endpoints)
    }
    order = dict.fromkeys(fold(each.name) for each in proposal.endpoints)
    return with_study(roles, endpoints=[named[name] for name in order])


def corrected(table: Table, roles: Mapping[str, Any], **changes: Any) -> Roles:
    """The roles after a change to the endpoint in use, which keeps its place in the study.

    While the follow-up is in question, what the change leaves in no doubt is filled in.
    """
    if other := endpoint_meant(roles, changes):
        return choose_endpoint(roles, other.name)
    forgotten = {ANSWERED: None} if changes.keys() & {"time", "from", "to", "event", "id"} else {}
    new = changed(roles, **{**forgotten, **changes})
    is_answer = any(value not in (None, "", []) for value in changes.values())
    if is_answer and (not has_follow_up(roles) or proposal_for(table, roles).questions):
        new = proposed_roles(table, new)
    old, now = current_endpoint(roles), current_endpoint(new)
    if old is None:
        return new
    if now and now.name == old.name:
        # Which values count may have been open when the name was guessed.
        words = _words(table, roles, new, old) if "event_value" in changes else {}
        return with_endpoint_as(new, now, words) if words else new
    if now and not has_follow_up(old.follow_up):
        raise InputError(
            f"That would be the same endpoint as '{now.name}'.",
            "Choose another column, or first add a filter that is only for this endpoint.",
        )
    if now:
        return new
    where = [rule for rule in old.where if rule in as_list(new.get("where"))]
    described = {role: new.get(role) for role in FOLLOW_UP} | {"where": where}
    return with_endpoint_as(new, old, {**described, **_words(table, roles, new, old)})


def endpoint_meant(roles: Mapping[str, Any], changes: Mapping[str, Any]) -> Endpoint | None:
    """To choose another endpoint's own column is to choose it, and not to mix the two."""
    if not (has_follow_up(roles) and current_endpoint(roles)):
        return None
    for role in ("event", "time", "to"):
        wanted = as_list(changes.get(role))[:1]
        if wanted and wanted != as_list(roles.get(role))[:1]:
            endpoints = study_of(roles).endpoints
            return next(
                (e for e in endpoints if as_list(e.follow_up.get(role))[:1] == wanted), None
            )
    return None


def reasons_for(table: Table, roles: Mapping[str, Any]) -> tuple[str, ...]:
    """Why the guesser chose as it did, for as long as its choice stands."""
    guess = proposal_for(table, {})
    stands = all(roles.get(role) == guess.roles[role] for role in guess.roles.keys() & FOLLOW_UP)
    return guess.notes if stands else ()


def with_endpoint_as(roles: Mapping[str, Any], old: Endpoint, changes: Mapping[str, Any]) -> Roles:
    new = Endpoint.pick({**old.to_json(), **changes})
    endpoints = [new if each.name == old.name else each for each in study_of(roles).endpoints]
    return with_study(roles, endpoints=endpoints)


def has_reference(roles: Mapping[str, Any], column: str) -> bool:
    """Whether the user chose it. If not, a model may pass over a first group that is too small."""
    return any(rule.startswith(f"{column}=") for rule in as_list(roles.get("reference_level")))


def with_groups(
    roles: Mapping[str, Any], column: str, names: Mapping[str, str], first_is_chosen: bool = False
) -> Roles:
    """`names` has the group of each value, in their order."""
    levels = levels_from(names.items())
    new = describe_column(roles, column, levels=levels)
    if not (first_is_chosen or has_reference(roles, column)):
        return new
    rule = f"{column}={levels[0].name}"
    return changed(new, reference_level=[*as_list(new.get("reference_level")), rule])


def with_filters_kept(table: Table, before: Mapping[str, Any], after: Mapping[str, Any]) -> Roles:
    """After groups are renamed or merged, a filter on one of them keeps the same patients."""
    old, new = (derive(table, TableSettings.pick(roles)) for roles in (before, after))

    def kept(rule: str) -> str:
        name, sign, typed = split_condition(old, rule)
        if sign not in ("=", "==", "!=") or not typed or "names" not in facts_of(new, name):
            return rule
        present = list(labels(new, name).cat.categories)
        meant = set(values_meant(old, name, typed, present))
        spellings = (typed, *groups_of(new, name), *present)
        fitting = (
            each for each in spellings if set(values_meant(new, name, each, present)) == meant
        )
        return rule if (same := next(fitting, typed)) == typed else f"{name}{sign}{same}"

    endpoints = [
        each.model_copy(update={"where": tuple(map(kept, each.where))})
        for each in study_of(after).endpoints
    ]
    where = [kept(rule) for rule in as_list(after.get("where"))]
    return with_study({**after, "where": where}, endpoints=endpoints)


def with_new_endpoint(roles: Mapping[str, Any], name: str) -> Roles:
    """It is the one in use, and has no columns yet. Another that has none gives way to it."""
    endpoints = [each for each in study_of(roles).endpoints if each.follow_up]
    if has_follow_up(roles) and current_endpoint(roles) is None:
        raise InputError("The endpoint in use has no name yet.", "Name it, so that it is kept.")
    new = Endpoint.parse({"name": name})
    chosen = with_endpoints(roles, [new, *endpoints])
    return with_study(chosen, endpoints=[*endpoints, new])


def guessed_again(table: Table, roles: Mapping[str, Any]) -> Roles:
    """With the guesser's endpoints. The columns' words and the user's own filters stay."""
    return proposed_roles(
        table, changed(with_endpoints(roles, []), **dict.fromkeys([*FOLLOW_UP, ANSWERED]))
    )


def with_description(
    table: Table, roles: Mapping[str, Any], content: bytes
) -> tuple[Roles, list[str]]:
    """The roles under a saved description, and those of its parts that do not fit the table."""
    file, loaded = parse_study(content), with_loaded(roles, content)
    if not file.endpoints:
        loaded = with_study(
            {**loaded, "where": roles.get("where")}, endpoints=study_of(roles).endpoints
        )
    new, lost = surviving(loaded, table)
    table = derive(table, TableSettings.pick(new))
    used = [as_list(each.follow_up.get(role)) for each in file.endpoints for role in COLUMN_ROLES]
    named = dict.fromkeys([*chain(*used), *(each.name for each in file.columns)])
    absent = [name for name in named if not own_name(table, name)]
    if 2 * len(absent) > len(named):
        raise InputError(
            f"This describes another study: the data have no column {quoted(absent, 'or', 4)}.",
            "Choose its own dataset at the top, or another description.",
        )
    lost = lost or absent
    for each in study_of(new).endpoints:
        changes: dict[str, Any] = {"censored_value": []}
        if codes := unforeseen_codes(table, each):
            lost.append(f"which value means the event in {each.name}, as there is also {codes[0]}")
            new |= {"event_value": None} if each == current_endpoint(new) else {}
            changes["event_value"] = []
        new = with_endpoint_as(new, each, changes)
    return new, lost


def with_censored_values(table: Table, roles: Mapping[str, Any]) -> Roles:
    """For a study file, which goes to exports that are not at hand to compare."""
    table, new = derive(table, TableSettings.pick(roles)), dict(roles)
    for each in study_of(roles).endpoints:
        if each.event and each.event_value:
            with suppress(InputError):
                events = read_events(table, each.event, each.event_value).labels
                others = [v for v in labels(table, each.event).cat.categories if v not in events]
                new = with_endpoint_as(new, each, {"censored_value": others})
    return new


def _name_by_event(table: Table, roles: Mapping[str, Any]) -> str:
    """A time called "days to death" does not make every event a death."""
    unheard = {"time": None, "to": None} if roles.get("event") else {}
    return endpoint_name(table, {**roles, **unheard})


def _words(
    table: Table, before: Mapping[str, Any], after: Mapping[str, Any], old: Endpoint
) -> dict[str, Any]:
    """A name that was guessed from the old columns must not stand over the new ones."""
    with suppress(InputError):
        table = derive(table, TableSettings.pick(after))
        same_event = all(before.get(role) == after.get(role) for role in _EVENT)
        if same_event and endpoint_name(table, before) == endpoint_name(table, after):
            return {}
        guessed = (endpoint_name(table, before), _name_by_event(table, before))
        name = _name_by_event(table, after)
        if name == guessed[1] and all(
            before.get(r) == after.get(r) for r in ("event", "time", "to")
        ):
            return {}
        if old.follow_up and old.name.startswith(guessed) and name != old.name:
            taken = {fold(each.name) for each in study_of(after).endpoints}
            source = after.get("event") or after.get("to") or "new"
            return {"name": f"{name} ({source})" if fold(name) in taken else name, "noun": None}
    return {}
