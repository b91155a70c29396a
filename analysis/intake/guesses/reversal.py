"""Signs that a status of two values is read backwards, so that the living would be the events."""

from collections.abc import Iterable, Sequence

import pandas as pd

from ..columns import labels, names_of
from ..events import explains_itself, is_yes, legend_of
from ..meanings import says
from ..vocabulary import means
from .clues import TOPICS, Clues

_OUTCOMES = (*TOPICS, "failure")
_LIVING = r"alive|^(live|ned)$"
_NEGATED = r"\b(not?|without) ?(evidence|dead|death|died|event|recur|relaps|progress|fail)"
_RECOVERY = r"\b(recover|cure|heal(ed|ing)|extubat|wean)"
_LATER, _BEYOND_CHANCE = 0.55, 2.5
_MOST_ROWS = 20_000


def against_reading(
    status: Clues, event: str, other: str, columns: Iterable[Clues], chosen: bool = False
) -> str | None:
    """What in the file's words or its other columns speaks against `event`, as a clause.

    Args:
        other: the value that is taken as censored.
        chosen: the user named the event, so a mere doubt no longer counts.
    """
    names, legend = names_of(status.table, status.name), _legend(status)
    own, its = (legend.get(value, value) for value in (event, other))
    described = other in legend and not (chosen and event in legend)
    if is_yes(own) and not legend:
        if _names_the_spared(names, vaguely=not chosen and own != "1"):
            return "the column's name or label suggests that it marks those who had none"
    elif is_spared(own) and not is_spared(its):
        return "the file's words suggest that it marks those who had none"
    elif described and _is_outcome(its) and not _is_outcome(own):
        return f"the file describes '{other}' as an event"
    if status.vital or _is_recovery(status) or status.topic not in (None, "death"):
        return None
    for column in columns:
        if column.name != status.name and (dead := deaths_in(column)) is not None:
            values = labels(status.table, status.name)
            had, spared = (dead[values == value].dropna().astype(float) for value in (event, other))
            if len(had) + len(spared) >= 5 and had.mean() < 0.1 and spared.mean() > 0.7:
                return f"'{column.name}' shows those patients as alive and the others as dead"
    return None


def against_times(status: Clues, had: pd.Series, time: pd.Series) -> str | None:
    """The same, from the lengths of follow-up. `had` is 1 for the event."""
    known = had.notna() & time.notna()
    if had[known].all() or any(map(explains_itself, _legend(status).values())):
        return None
    had, time = (each[known].iloc[:: 1 + len(known) // _MOST_ROWS] for each in (had, time))
    # Registries code vital status both ways round, so it gets no benefit of the doubt.
    either_way = says(status.name, r"vital|surv\w* stat") and not says(status.name, "overall")
    unnamed = (status.topic is None or status.has("status")) and not _is_recovery(status)
    if (unnamed or either_way) and _end_later(had, time, clearly=not either_way):
        return "those patients were followed longer than the others, as survivors usually are"
    # Those who are still there when a study ends share the longest time, and are censored.
    last = had[time == time.max()]
    if len(last) >= max(5, 0.1 * len(had)) and last.min() == 1 and last.sum() > 0.8 * had.sum():
        return "most of those patients share the longest follow-up, as when a study ends"
    return None


def _legend(status: Clues) -> dict[str, str]:
    names = names_of(status.table, status.name)
    return {code: words for name in names for code, words in legend_of(name).items()}


def _is_recovery(status: Clues) -> bool:
    """It is the living who have this event. A "discharge status" may be coded either way."""
    named = status.has("discharge") or says(status.name, _RECOVERY)
    return named and status.topic is None and not status.has("status")


def is_spared(words: str) -> bool:
    """As "Still alive" and "no evidence of disease" are. A discharge may be the event."""
    if says(words, _NEGATED):
        return True
    spared = means(words, "alive", "censoring", "free")
    return spared and not (means(words, "discharge") or says(words, r"\bnot?\b"))


def _is_outcome(words: str) -> bool:
    return means(words, *_OUTCOMES) and not (is_spared(words) or says(words, r"\b(not?|none)\b"))


def _names_the_spared(names: Sequence[str], vaguely: bool) -> bool:
    """Under "Survival status", a 1 is mostly a death, but "yes" hardly is."""
    if says(names[0], _NEGATED):
        return True
    if any(means(name, "death") and not says(name, r"\b(os|vital|overall)\b") for name in names):
        return False
    return any(
        ((means(name, "alive") or says(name, _LIVING)) and not says(name, r"\b(not?|non)\b"))
        or (vaguely and says(name, "free|surviv|vital") and not says(name, "event$"))
        for name in names
        if not means(name, "discharge")
    )


def _end_later(had: pd.Series, time: pd.Series, clearly: bool) -> bool:
    """An event cuts follow-up short, so in a real cohort those who have it seldom stay longer.

    The share of pairs in which they do is Mann and Whitney's U / mn, with variance (m+n+1) / 12mn.
    """
    ranks = time.rank()[had == 1]
    m, n = len(ranks), len(time) - len(ranks)
    if not (m and n):
        return False
    share = (ranks.mean() - (m + 1) / 2) / n
    chance = _BEYOND_CHANCE * ((m + n + 1) / (12 * m * n)) ** 0.5
    return bool(share > (max(_LATER, 0.5 + chance) if clearly else 0.5))


def deaths_in(column: Clues) -> pd.Series | None:
    if column.has("relative"):
        return None
    if column.vital or (column.only("death") and column.kind != "date" and column.distinct == 2):
        return column.had_event
    if column.only("alive") and column.distinct == 2:
        values = labels(column.table, column.name)
        living = [value for value in values.cat.categories if is_yes(value)]
        numbered = "2" in values.cat.categories
        return None if numbered or not living else (~values.isin(living)).where(values.notna())
    dated = column.has("death") and (column.kind == "date" or column.has("time", "days", "cause"))
    return column.cells.notna().astype(float) if dated and 0 < column.filled < 1 else None
