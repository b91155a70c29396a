"""The columns that could say who had the event."""

from collections.abc import Iterable

import pandas as pd

from .clues import TOPICS, Clues

STATUS_WORDS = ("status", "censoring", "alive", "survival", "follow-up", "person", "exit", "free")
_OUTCOMES = (*TOPICS, "failure")
_MOST_VALUES = 8


def can_be_status(column: Clues) -> bool:
    return column.kind != "date" and 0 < column.distinct <= _MOST_VALUES and not column.is_id


def is_status(column: Clues) -> bool:
    """Its name or its values suggest an event, perhaps with words that we do not know."""
    named = column.has("status", "censoring", "alive", *_OUTCOMES) or column.only("survival")
    named = named or column.name == "E" or column.only("cause")
    if not (named or column.vital) or column.has("relative") or not can_be_status(column):
        return False
    # In a small file, a time has as few values as a status.
    timed = column.has("time") or column.unit or not column.has("status", "censoring")
    return not (timed and column.kind == "number" and column.amounts.max() > _MOST_VALUES + 1)


def is_plain_status(column: Clues) -> bool:
    """Nothing narrows it, as words do in "ER status", "death at 30 days" and "heart failure"."""
    if column.name in ("E", "CNSR") or column.name.lower() == "cause":
        return True
    if column.name.lower() == "ind":
        return False
    if column.topic == "metastasis" and not column.has("status"):
        return False
    graft = ("transplant",) if column.topic == "graft" else ()
    # "tcens" says whether the time t is censored.
    timed = ("time",) if column.has("censoring") else ()
    if column.only(*STATUS_WORDS, *_OUTCOMES, *graft, *timed):
        return True
    narrowed = column.unit or column.has("discharge", "place", "stay", "other", "cause", "origin")
    numbered = any(word.text.isdigit() for word in column.wordings[0])
    return (
        column.vital
        and (column.has("status", "death") or not column.concepts)
        and not (narrowed or numbered)
    )


def without_copies(statuses: Iterable[Clues]) -> list[Clues]:
    """Of columns that part the patients alike, such as `dead` and `censored`, the clearest."""
    kept: list[Clues] = []
    for status in sorted(statuses, key=lambda each: (each.had_event is None, not each.vital)):
        if not any(_says_the_same(status, other) for other in kept):
            kept.append(status)
    return kept


def _says_the_same(status: Clues, clearer: Clues) -> bool:
    if status.topic and clearer.topic and status.topic != clearer.topic:
        return False
    both = pd.DataFrame({"one": status.cells, "other": clearer.cells}).dropna().drop_duplicates()
    if (
        not (len(both) == status.distinct == clearer.distinct)
        or clearer.filled < status.filled - 0.1
    ):
        return False
    one, other = status.had_event, clearer.had_event
    opposed = one is not None and other is not None and (one + other == 1).any()
    return clearer.vital or not opposed
