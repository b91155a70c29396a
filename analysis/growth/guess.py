"""Which column is which, from the names."""

import re
from typing import Any

from ..intake.columns import column_names, kind_of, unit_of
from ..intake.names import words_of
from ..intake.units import guess_unit
from ..table import Table

_NAMES = {
    "gestation": "gestation gestational gest ga gestage zwangerschapsduur ssw",
    "from": "dob birthdate birthday born birth naissance ddn geburtsdatum geboortedatum nacimiento",
    "sex": "sex gender sexe sexo sesso geschlecht geslacht male female boy girl",
    "bmi": "bmi imc",
    "head": "head hc hdc ofc headcirc hcircm pc kopfumfang hoofdomtrek cefalico cranien",
    "height": "height ht hgt htcm length len lenhei stature taille talla estatura altura altezza "
    "groesse grosse lengte lange",
    "weight": "weight wt wgt wtkg mass poids peso gewicht",
    "age": "age agemos agedays ageyrs alter edad eta idade leeftijd",
    "id": "id child patient subject subjid mrn pid enfant kind nino name",
}
# A column with one of these words holds something else: a score, a parent, or a value at birth.
_OTHER = (
    "z sds sd zscore score percentile centile pct birth mother father maternal paternal parent "
    "parental midparental target velocity gain change unit units sitting stay flag bone for log"
)
_UNIT_WORDS = {
    "cm": "cm cms htcm centimetres centimeters",
    "mm": "mm",
    "m": "m metres meters",
    "in": "in inch inches ins",
    "ft": "ft feet foot",
    "kg": "kg kgs wtkg kilograms kilos",
    "g": "g gram grams gr",
    "lb": "lb lbs pounds",
    "oz": "oz ounces",
    "days": "agedays",
    "months": "agemos",
    "years": "an y ageyrs",
}


def role_of(name: str) -> str | None:
    """The role that a name suggests: a key of `_NAMES`."""
    words = set(words_of(name))
    role = next((role for role, own in _NAMES.items() if words & set(own.split())), None)
    if role == "from" and words & set(f"{_NAMES['height']} {_NAMES['weight']} age".split()):
        return None
    return None if role not in ("gestation", "from") and words & set(_OTHER.split()) else role


def unit_in(name: str) -> str | None:
    """The unit that a name states, as in "Height (in)". The last wins: "height in cm"."""
    for word in reversed(words_of(name)):
        for unit, spellings in _UNIT_WORDS.items():
            if word in spellings.split():
                return unit
        if time_unit := guess_unit(word):
            return time_unit
    return None


def stated_unit(table: Table, name: str) -> str | None:
    return unit_in(unit_of(table, name) or "") or unit_in(name)


def guess_columns(table: Table) -> dict[str, Any]:
    """Settings for the columns that can be told by name."""
    named: dict[str | None, list[str]] = {}
    for name in table.frame:
        named.setdefault(role_of(name), []).append(name)
    found: dict[str, Any] = {
        role: named[role][0] for role in ("id", "sex", "gestation") if role in named
    }
    for role in ("height", "weight", "head", "bmi", "age"):
        fitting = [name for name in named.get(role, ()) if _holds_amounts(table, name)]
        if fitting:
            found[role] = fitting[0] if role in ("head", "bmi") else _one_or_two(table, fitting)
    if "height" in found and "weight" in found:
        found.pop("bmi", None)
    days = column_names(table, ["date"])
    born = [name for name in days if role_of(name) == "from"]
    if born and (seen := [name for name in days if name not in born]):
        # Dates give the exact age, where a column of age is often rounded down.
        visit = [name for name in seen if re.search("visit|meas|exam|clinic", name, re.I)]
        if visit or len(seen) == 1 or "age" not in found:
            found.pop("age", None)
            found.update({"from": born[0], "to": (visit or seen)[0]})
    if "age" not in found and "from" not in found:
        bare = [name for name in named.get(None, ()) if len(words_of(name)) == 1]
        ages = [n for n in bare if unit_in(n) in ("days", "weeks", "months", "years")]
        if ages := [name for name in ages if _holds_amounts(table, name)]:
            found["age"] = _one_or_two(table, ages)
    return found


def _holds_amounts(table: Table, name: str) -> bool:
    if kind_of(table, name) == "text":
        return bool(table.frame[name].dropna().head(20).astype(str).str.match(r"\s*\d").all())
    return kind_of(table, name) == "number"


def _one_or_two(table: Table, names: list[str]) -> list[str]:
    """Years with months, feet with inches or pounds with ounces, if the second is a remainder."""
    units = {stated_unit(table, name): name for name in reversed(names)}
    for large, small, most in (("years", "months", 12), ("ft", "in", 12), ("lb", "oz", 16)):
        if large in units and small in units:
            whole, rest = (table.frame[units[unit]] for unit in (large, small))
            numeric = whole.dtype.kind == rest.dtype.kind == "f"
            if numeric and rest.max() <= most and (whole.dropna() % 1 == 0).all():
                return [units[large], units[small]]
    return [units[unit] for unit in ("days", "weeks", "months") if unit in units][:1] or names[:1]
