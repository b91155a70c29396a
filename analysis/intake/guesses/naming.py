"""An endpoint's name, from what its event or its time is about."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from ...errors import InputError
from ...wording import sentence_case
from ..columns import facts_of, labels
from ..events import is_vital, read_events, says_dead, without_legend
from ..meanings import says
from ..names import fold
from .clues import FREE_OF, TOPICS, Clues, topic_in
from .durations import belongs_to, stem_of
from .reversal import deaths_in, is_spared
from .statuses import is_plain_status

UNNAMED = "Time to the event"
_BY_SPELLING = {fold(name).replace("-", " "): name for name in TOPICS.values()}
_WITHOUT_DEATH = {TOPICS[free]: TOPICS[illness] for illness, free in FREE_OF.items()}
_NO_OUTCOME = r"^(0|no|none|ned|awd|unknown)$|\b(lost|ltfu|withdr|emigr|moved)"
_OF_DISEASE = r"disease|cancer|tumou?r|^dod$"
_MOST_COLUMNS = 500


def name_of(clues: Mapping[str, Clues], roles: Mapping[str, Any]) -> str:
    status = clues.get(roles.get("event", ""))
    ends = [
        clues[name] for name in (*(roles.get("time") or ()), roles.get("to", "")) if name in clues
    ]
    events, others = _values(status, roles.get("event_value") or ())
    if status is None or not events:
        return _from_names(status, ends)
    name = _from_values(status, events, others) or _from_names(status, ends)
    if name == TOPICS["death"] and len(others) > 1 and not all(map(_is_no_outcome, others)):
        # Another value may be a death too, or may end the follow-up before one.
        return _of_some_deaths(events)
    if name in _WITHOUT_DEATH and _censors_deaths(status, events, others, clues.values()):
        return _WITHOUT_DEATH[name]
    return name


def _from_names(status: Clues | None, ends: Sequence[Clues]) -> str:
    if status and _is_narrower(status, ends):
        return _own_name(status)
    topics = [column.topic for column in filter(None, (status, *ends)) if column.topic]
    if topics[:1] == ["death"] and "dss" in topics:
        return TOPICS["dss"]
    if topics:
        free = FREE_OF.get(topics[0])
        return TOPICS[free if free and free in topics else topics[0]]
    return UNNAMED if status is None or is_plain_status(status) else _own_name(status)


def _is_narrower(status: Clues, ends: Sequence[Clues]) -> bool:
    """Neither "CV death" nor "coma" is overall survival, whatever its time is called."""
    if is_plain_status(status) or status.kind == "date":
        # Unless it holds dates, this is "dead of disease".
        return status.name == "DOD" and status.kind != "date"
    if status.topic is None:
        return not any(belongs_to(end, status) for end in ends)
    return status.topic == "death" and not says(status.name, r"\b(os|overall)\b")


def _own_name(status: Clues) -> str:
    """Its label, or its name without the words for a status, in the file's own capitals."""
    if label := facts_of(status.table, status.name).get("label"):
        return sentence_case(without_legend(label).strip(" (),;:"))
    name = without_legend(status.name).strip(" (),;:")
    if status.topic is None:
        stem = " ".join(stem_of(status))
        spelt = re.search("[ _.-]?".join(map(re.escape, stem.split())), name, re.IGNORECASE)
        name = spelt[0] if spelt else stem
    words = re.sub("[_.]+", " ", name).strip()
    if all(len(word) < 3 for word in words.split()):
        return UNNAMED
    return sentence_case(words) if re.search("[aeiouy]", words.lower()) else words.upper()


def as_usual(said: str) -> str:
    """'Overall survival' for "OS" and "Overall Survival". Other words stay as they are."""
    topic = topic_in(said) if len(said.split()) == 1 else None
    return TOPICS[topic] if topic else _BY_SPELLING.get(fold(said).replace("-", " "), said)


def _values(status: Clues | None, chosen: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """Those that mean the event, and the others. There are none until that is settled."""
    if status is None or status.kind == "date":
        return (), ()
    try:
        events = read_events(status.table, status.name, chosen).labels
    except InputError:
        return (), ()
    present = labels(status.table, status.name).cat.categories
    return events, [label for label in present if label not in events]


def _is_death(label: str) -> bool:
    """As "Died of disease", "CV death" and "DOC", for dead of other causes, are."""
    named = topic_in(label) == "death" and not (is_spared(label) or says(label, "surviv"))
    return says_dead(label) or named or says(label, "^(doc|dooc|dwd)$")


def _is_no_outcome(label: str) -> bool:
    return is_spared(label) or says(label, _NO_OUTCOME)


def _of_some_deaths(events: Sequence[str]) -> str:
    if all(says(e, _OF_DISEASE) and not says(e, r"other|unrelated|without|\bno") for e in events):
        return TOPICS["dss"]
    (first, *more) = events
    described = not more and _is_death(first) and not is_vital(first)
    return sentence_case(first) if described else UNNAMED


def _censors_deaths(
    status: Clues, events: Sequence[str], others: Sequence[str], columns: Iterable[Clues]
) -> bool:
    """By its own values, or if it is named for the illness alone, by a column of deaths."""
    if any(map(_is_death, events)):
        return False
    if any(map(_is_death, others)) or status.topic not in FREE_OF:
        return any(map(_is_death, others))
    censored = labels(status.table, status.name).isin(others)
    for column in islice(columns, _MOST_COLUMNS):
        dead = deaths_in(column)
        # A time that nearly all have does not say who died.
        if (
            dead is not None
            and (column.distinct == 2 or dead.mean() < 0.9)
            and dead[censored].any()
        ):
            return True
    return False


def _from_values(status: Clues, events: Sequence[str], others: Sequence[str]) -> str | None:
    """Among several outcomes, those that count say more than the column's name does."""
    if status.kind != "text":
        return None
    deaths = list(filter(_is_death, events))
    if len(deaths) == len(events) and any(map(_is_death, others)):
        return TOPICS["dss"] if status.topic == "dss" else _of_some_deaths(events)
    if status.topic not in (None, "death"):
        return None
    topics = {"death" if label in deaths else topic_in(label) for label in events}
    if len(topics) == 2 and "death" in topics:
        (other,) = topics - {"death"}
        return TOPICS[FREE_OF.get(other or "", "efs")]
    (topic, *more) = topics
    if more:
        return TOPICS["efs"]
    if topic is None and status.topic == "death" and any(map(_is_death, others)):
        return sentence_case(events[0])
    return TOPICS[topic] if topic else None
