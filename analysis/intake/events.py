"""Which values of a column mean the event. Where that is not obvious, the user is asked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ..errors import AmbiguityError, InputError
from ..table import Table
from ..wording import count_of, list_of
from .columns import facts_of, find_column, labels, match_label, quoted
from .names import fold, words_of

_MOST_VALUES = 50
_MEANINGS = {
    **dict.fromkeys(["dead", "deceased", "died", "death", "event"], True),
    **dict.fromkeys(["alive", "living", "censored", "censor", "no event"], False),
}
_YES_OR_NO = {
    **dict.fromkeys(["1", "true", "t", "yes", "y", "wahr", "vrai", "ja", "oui", "si"], True),
    **dict.fromkeys(["0", "false", "f", "no", "n", "falsch", "faux", "nein", "non"], False),
}
# Under such a name, "yes" may well mean that there was no event.
_REVERSING = re.compile(r"\b(alive|living|surviv(ed|or|es|ing)|free|functioning)\b|^survival$")


@dataclass(frozen=True)
class Events:
    """The labels that mean the event, and a sentence that says so."""

    labels: tuple[str, ...]
    note: str


def read_events(
    table: Table, name: str, chosen: Sequence[str] = (), *, setting: str = "event_value"
) -> Events:
    """Read a column of events. Give the table before filtering, so that all its values are seen."""
    name = find_column(table, name, setting.removesuffix("_value"))
    counts = event_counts(table, name, setting.removesuffix("_value"))
    levels = list(counts.index)
    events: list[str] | None = []
    if chosen:
        events = []
        for typed in chosen:
            found = match_label(table, name, typed, levels)
            if not found:
                raise _ask(name, counts, setting, f", and no '{typed}'")
            events += [level for level in levels if fold(level) in map(fold, found)]
    elif name == "CNSR":
        events = match_label(table, name, "0", levels)
        codes = facts_of(table, name).get("codes", {})
        if not all(level.isdigit() or level in codes for level in levels):
            raise _ask(name, counts, setting)
    elif re.search("cens|cnsr|zens", fold(name)):
        raise _ask(name, counts, setting, ", and its name could mark the censored or the events")
    else:
        events = _obvious(name, levels)
    if events is None:
        raise _ask(name, counts, setting)
    events = list(dict.fromkeys(events))
    others = [level for level in levels if level not in events]
    parts = [f"{quoted(events, 'or')} means the event"] if events else []
    parts += [f"{quoted(others, 'or')} means censored"] if others else []
    convention = ", as in CDISC data" if name == "CNSR" and not chosen else ""
    return Events(tuple(events), f"In '{name}', {' and '.join(parts)}{convention}.")


def event_counts(table: Table, name: str, setting: str = "event") -> pd.Series:
    """How many rows hold each value of a column that could say who had the event."""
    counts = labels(table, name, setting).value_counts(sort=False)
    if not 0 < len(counts) <= _MOST_VALUES:
        raise InputError(
            f"Column '{name}' has {count_of(len(counts), 'different value')}, so it does not say "
            "who had the event.",
            "Choose a column such as 0/1 or dead/alive.",
            setting=setting,
        )
    return counts


def _obvious(name: str, levels: list[str]) -> list[str] | None:
    meanings = [_meaning(name, fold(level).rstrip(".")) for level in levels]
    if None in meanings:
        return None
    return [level for level, meaning in zip(levels, meanings, strict=True) if meaning]


def _meaning(name: str, label: str) -> bool | None:
    if coded := re.fullmatch(r"(\d+) ?([:=-]) ?(\D.*)", label):
        # cBioPortal writes "1:Recurred/Progressed". Words that we know outrank the code.
        code, mark, words = coded.groups()
        label = words if words in _MEANINGS or words in _YES_OR_NO or mark != ":" else code
    if label in _MEANINGS:
        return _MEANINGS[label]
    words = " ".join(words_of(name))
    if _REVERSING.search(words) and not (coded or re.search("status|event", words)):
        return None
    return None if re.search(r"\b(alive|living)\b", words) else _YES_OR_NO.get(label)


def _ask(name: str, counts: pd.Series, setting: str, why: str = "") -> AmbiguityError:
    choices = {level: f"{level} ({count_of(count, 'row')})" for level, count in counts.items()}
    return AmbiguityError(
        f"Column '{name}' holds {list_of(list(choices.values()))}{why}.",
        "Choose which value means the event.",
        setting=setting,
        choices=choices,
    )
