"""Units of time."""

import re

from .names import words_of
from .settings import TimeUnit

DAYS: dict[TimeUnit, float] = {
    "hours": 1 / 24,
    "days": 1.0,
    "weeks": 7.0,
    "months": 365.25 / 12,
    "years": 365.25,
}

_WORDS: dict[TimeUnit, str] = {
    "hours": "hours hour hrs hr heures stunden horas",
    "days": "days day jours jour tage dias giorni dagen",
    "weeks": "weeks week wks wk semaines wochen semanas",
    "months": "months month mos mo mths mth mois monate meses mesi maanden",
    "years": "years year yrs yr ans annees jahre anos anni jaren",
}


def guess_unit(name: str) -> TimeUnit | None:
    """The unit that a column's name states, as in `OS_MONTHS` or "Survival (days)".

    A rate, such as "cigarettes per day" or "mg/day", is no time.
    """
    words = set(words_of(name))
    if "per" in words or re.search(r"/ ?(hour|day|week|month|year)\b", name.lower()):
        return None
    found = [unit for unit, spellings in _WORDS.items() if words & set(spellings.split())]
    return found[0] if len(found) == 1 else None


def typed_unit(text: str) -> TimeUnit | None:
    """The unit of time that follows a number, as in "54 yrs" or "12d"."""
    letters: dict[str, TimeUnit] = {"h": "hours", "d": "days", "w": "weeks", "y": "years"}
    letters["yo"] = "years"
    return None if "/" in text else letters.get(text.lower()) or guess_unit(text)


def with_unit(name: str, unit: str | None) -> str:
    """A column's name with its unit, unless the name already says it, as "Age (yrs)" does."""
    return name if not unit or unit in name or guess_unit(name) == unit else f"{name} ({unit})"
