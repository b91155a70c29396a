"""Which column is which, from the names."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...intake.columns import column_names, kind_of, unit_of
from ...intake.guesses.results import ask_results, likeliest_results
from ...intake.names import words_of
from ...intake.proposal import Question
from ...intake.roles import as_list
from ...intake.units import unit_in as unit_in
from ...intake.vocabulary import means, parse
from ...table import Table
from .written import read_position

# In the order in which they are tried, with the concepts that suggest each.
_ROLES = {
    "gestation": ("gestation",),
    "from": ("birth",),
    **{role: (role,) for role in ("sex", "bmi", "head", "height", "weight", "age")},
    "id": ("id", "person"),
}
_PARENTS = {
    "mother_height": "mother mothers maternal mum mom mere madre mutter moeder",
    "father_height": "father fathers paternal dad pere padre vater vader",
}
_POSITION_NAMES = {"position", "posture", "measure", "measured", "lying", "standing", "lh"}
# How a long export names the results that come without one.
_NO_UNIT = " (no unit)"
_CORRECTED = re.compile(r"corr|(corr(ect|ig|eg|et)|korrigiert|gecorrigeerd|adjust)\w*|adj")
# A gestational age with one of these words is that at the visit, and not that at birth.
_LATER = {"visit", "current", "today", "postmenstrual", "pma", "measurement", "discharge", "scan"}
# With one of these words, a length or a mass is not the whole child's size.
NOT_A_SIZE = {
    *("sitting", "knee", "leg", "arm", "ulna", "tibia", "waist", "fat", "lean", "muscle"),
    *("velocity", "gain", "ratio"),
}
_BODY_MASS_INDEX = re.compile(r"body[\W_]*mass[\W_]*index", re.IGNORECASE)


def abridged(name: str) -> str:
    """A body mass index is no mass."""
    return _BODY_MASS_INDEX.sub(" bmi ", name)


def role_of(name: str) -> str | None:
    """The role that a name suggests: a key of `_ROLES`."""
    name = abridged(name.removesuffix(_NO_UNIT))
    role = next((role for role, own in _ROLES.items() if means(name, *own)), None)
    if role is None and "name" in words_of(name):
        role = "id"
    # A score, or a parent's height, is not the child's.
    if set(" ".join(_PARENTS.values()).split()) & set(words_of(name)):
        return None
    if role == "from":
        return None if means(name, "height", "weight", "age") else role
    if role in ("height", "weight") and NOT_A_SIZE.intersection(words_of(name)):
        return None
    if role == "gestation" and (is_corrected(name) or _LATER.intersection(words_of(name))):
        return None
    return (
        None
        if role != "gestation" and means(name, "derived", "relative", "other", "stay")
        else role
    )


def is_corrected(name: str) -> bool:
    """Whether an age of this name is counted from the due date already."""
    return any(map(_CORRECTED.fullmatch, words_of(name)))


def _is_another_occasion(name: str) -> bool:
    """Whether a date or an age of this name is that of something else than the measuring."""
    occasions = ("origin", "surgery", "transplant", "discharge", "death")
    return "next" in words_of(name) or (means(name, *occasions) and not means(name, "visit"))


def stated_unit(table: Table, name: str) -> str | None:
    return unit_in(unit_of(table, name) or "") or unit_in(name)


def guess_columns(table: Table) -> dict[str, Any]:
    """Settings for the columns that can be told by name."""
    named: dict[str | None, list[str]] = {}
    for name in table.frame:
        named.setdefault(role_of(name), []).append(name)
    found: dict[str, Any] = {role: named[role][0] for role in ("id", "sex") if role in named}
    if gestation := gestation_columns(table):
        found["gestation"] = gestation if len(gestation) == 2 else gestation[0]
    for role in ("height", "weight", "head", "bmi", "age"):
        fitting = [name for name in named.get(role, ()) if _holds_amounts(table, name)]
        if role == "age":
            fitting = [name for name in fitting if not _is_another_occasion(name)] or fitting
            fitting = [name for name in fitting if not is_corrected(name)] or fitting
        fitting = likeliest_results(table, fitting, found.get("id"))
        if fitting:
            found[role] = fitting[0] if role in ("head", "bmi") else _one_or_two(table, fitting)
    for role in ("height", "weight"):
        if len(found.get(role, ())) == 1:
            found[role] += further_columns(table, found[role], role)[:5]
    if "head" in found and (further := further_columns(table, [found["head"]], "head")):
        found["head"] = [found["head"], *further]
    if "height" in found and (positions := [n for n in table.frame if _is_position(table, n)]):
        found["position"] = positions[0]
    if "height" in found and "weight" in found:
        found.pop("bmi", None)
    days = column_names(table, ["date"])
    born = [name for name in days if role_of(name) == "from"]
    seen = [name for name in days if not means(name, "birth")]
    lone, own = len(seen) == 1, [name for name in seen if not _is_another_occasion(name)]
    if own or not all(map(_is_another_occasion, found.get("age", ()))):
        seen = own
    if born and seen:
        # Dates give the exact age, where a column of age is often rounded down.
        visit = [name for name in seen if means(name, "visit")]
        if visit or lone or "age" not in found:
            found.pop("age", None)
            found.update({"from": born[0], "to": (visit or seen)[0]})
    if "age" not in found and "from" not in found:
        bare = [name for name in named.get(None, ()) if len(words_of(name)) == 1]
        ages = [n for n in bare if unit_in(n) in ("days", "weeks", "months", "years")]
        if ages := [name for name in ages if _holds_amounts(table, name)]:
            found["age"] = _one_or_two(table, ages)
    if any(map(is_corrected, found.get("age", ()))):
        found.pop("gestation", None)
    return found


def guess_parents(table: Table) -> dict[str, str]:
    """Settings for the columns of the parents' heights."""
    heights = [n for n in table.frame if means(n, "height") and not means(n, "derived")]
    return {
        setting: name
        for setting, words in _PARENTS.items()
        for name in reversed(heights)
        if set(words.split()) & set(words_of(name)) and _holds_amounts(table, name)
    }


def gestation_columns(table: Table) -> list[str]:
    """The column of gestation, with that of the days beyond its weeks if there is one."""
    named = [name for name in table.frame if role_of(name) == "gestation"]
    days = [name for name in named if _holds_odd_days(table, name)]
    weeks = [name for name in named if name not in days][:1]
    if not weeks or table.frame[weeks[0]].dtype.kind != "f" or (table.frame[weeks[0]] % 1).any():
        return weeks
    # A plain "days" just after the weeks is theirs, unless it could be the age.
    names = list(table.frame)
    after = names[names.index(weeks[0]) + 1 :][:1]
    if {"age", "from"} & set(map(role_of, names)):
        plain = [name for name in after if set(words_of(name)) - {"plus"} == {"days"}]
        days += [name for name in plain if _holds_odd_days(table, name)]
    return weeks + days[:1]


def _holds_odd_days(table: Table, name: str) -> bool:
    named = stated_unit(table, name) == "days" or "d" in words_of(name)
    return bool(named and table.frame[name].dtype.kind == "f" and table.frame[name].median() <= 6)


def further_columns(table: Table, taken: list[str], role: str) -> list[str]:
    """The columns of the same measurement that are filled mostly where these are blank.

    Their names say nothing else, as a knee height is taken just where a height cannot be.
    """
    filled = table.frame[taken].notna().any(axis=1)
    further: list[str] = []
    for name in table.frame:
        if name not in taken and _names_only(name, role) and _holds_amounts(table, name):
            own = table.frame[name].notna()
            if (own & ~filled).sum() > (own & filled).sum():
                filled, further = filled | own, [*further, name]
    return further


def _names_only(name: str, role: str) -> bool:
    return role_of(name) == role and all(
        role in word.concepts
        or unit_in(word.text)
        or word.text in ("body", "circumference", "circ")
        or read_position(word.text) in (0, 1)
        for word in parse(name.removesuffix(_NO_UNIT))
    )


def _is_position(table: Table, name: str) -> bool:
    if kind_of(table, name) != "text" or not 0 < table.frame[name].nunique() <= 8:
        return False
    cells = table.frame[name].value_counts()
    cells = cells[cells > 0]
    # L and H are also a laboratory's marks for low and high.
    telling = _POSITION_NAMES.intersection(words_of(name)) or min(map(len, cells.index)) > 1
    known = sum(count for text, count in cells.items() if read_position(text) in (0, 1))
    return bool(telling and known > 0.8 * cells.sum())


def ask_columns(table: Table, guessed: Mapping[str, Any]) -> Question | None:
    """The question on the first of the guessed measurements that another column could hold."""
    for role, what in (("height", "height"), ("weight", "weight"), ("head", "head circumference")):
        if len(taken := as_list(guessed.get(role))) == 1 and taken[0] in table.frame:
            named = [n for n in column_names(table, ["number"]) if role_of(n) == role]
            others = likeliest_results(table, named, guessed.get("id"))
            if question := ask_results(table, list(dict.fromkeys([*taken, *others])), role, what):
                return question
    return None


def _holds_amounts(table: Table, name: str) -> bool:
    if kind_of(table, name) == "text":
        cells = table.frame[name].dropna().head(20).astype(str)
        return bool(cells.str.match(r"\s*(\d|(at )?birth$)", case=False).mean() >= 0.8)
    return kind_of(table, name) == "number"


def are_one_amount(whole: pd.Series, rest: pd.Series, parts: int) -> bool:
    """Whether `rest` is all of it again in the smaller unit, as with 1 year and 12 months."""
    both = whole.notna() & rest.notna()
    whole, rest = whole[both], rest[both]
    same = (whole == rest // parts) | ((whole - rest / parts).abs() < 0.06)
    return bool(whole.any() and same.all())


def _one_or_two(table: Table, names: list[str]) -> list[str]:
    """Years with months, feet with inches or pounds with ounces, if the second is a remainder."""
    units = {stated_unit(table, name): name for name in reversed(names)}
    for large, small, most in (("years", "months", 12), ("ft", "in", 12), ("lb", "oz", 16)):
        if large in units and small in units:
            whole, rest = (table.frame[units[unit]] for unit in (large, small))
            numeric = whole.dtype.kind == rest.dtype.kind == "f"
            fits = numeric and rest.max() <= most and (whole.dropna() % 1 == 0).all()
            if fits and not are_one_amount(whole, rest, most):
                return [units[large], units[small]]
    return [units[unit] for unit in ("days", "weeks", "months") if unit in units][:1] or names[:1]
