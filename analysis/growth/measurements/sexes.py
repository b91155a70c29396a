"""Boys and girls, from any usual coding."""

import re

import pandas as pd

from ...errors import AmbiguityError, InputError
from ...intake.columns import labels, match_label, quoted
from ...intake.names import words_of
from ...table import Table
from ...wording import count_of, list_of

PLURALS = {"male": "boys", "female": "girls", "all": "children"}
SINGULARS = {"male": "boy", "female": "girl", "all": "child"}

_MALE = (
    "male males boy boys man men masc masculin masculino maschio garcon homme hombre varon "
    "mannlich junge jongen mannelijk menino"
)
_FEMALE = (
    "female females girl girls woman women fem feminin femenino feminino femmina fille femme "
    "mujer weiblich madchen meisje vrouw vrouwelijk menina"
)
_WORDS = dict.fromkeys(_MALE.split(), "male") | dict.fromkeys(_FEMALE.split(), "female")
_UNKNOWN = {"u", "x", "unk", "unknown", "other", "indeterminate", "intersex", "not", "undetermined"}
# A letter means little alone: G is a boy beside F, and a girl beside B. Boys come first.
_LETTERS = ("mf", "gf", "bg", "hf", "mw", "mk", "hm", "jm", "m-", "b-", "-f", "-w")
_YES_NO = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def plural_of(sex: str) -> str:
    return PLURALS.get(sex, f"children of sex {sex}")


def sex_in(words: str) -> str | None:
    """The one sex that some words name."""
    found = {_WORDS[word] for word in words_of(words) if word in _WORDS}
    return found.pop() if len(found) == 1 else None


def read_sexes(
    table: Table, name: str, male: str | None, female: str | None, setting: str = "male"
) -> tuple[dict[str, str], str]:
    """ "male" or "female" for each label that means one, and a note that says so."""
    column = labels(table, name, "sex")
    keys = {label: " ".join(words_of(label)) for label in column.cat.categories}
    keys = {label: key for label, key in keys.items() if key and key.split()[0] not in _UNKNOWN}
    if male is None and female is None:
        meaning = _plain_meaning(name, keys)
        if meaning is None:
            raise _question(column, list(keys), setting, "a boy")
    else:
        meaning = {}
        for sex, typed in (("male", male), ("female", female)):
            found = match_label(table, name, typed, list(keys)) if typed is not None else []
            alone = len(keys) == 1 and f"{typed}{next(iter(keys))}".isdigit()
            if typed is not None and not found and not alone:
                problem = f"Column '{name}' has no value '{typed}'."
                at_fault = setting if sex == "male" else "female"
                raise InputError(problem, f"It holds {quoted(keys)}.", setting=at_fault)
            meaning |= {label: sex for label in keys if keys[label] in map(keys.get, found)}
        rest = [label for label in keys if label not in meaning]
        if male is None or female is None:
            other = "male" if male is None else "female"
            if len({keys[label] for label in rest}) > 1:
                raise _question(column, rest, other, f"a {SINGULARS[other]}")
            meaning |= dict.fromkeys(rest, other)
    said = [
        f"{quoted(own, 'or')} is a {SINGULARS[sex]}"
        for sex in ("male", "female")
        if (own := [label for label in meaning if meaning[label] == sex])
    ]
    return meaning, f"In '{name}', {list_of(said) or 'no sex is given'}."


def _plain_meaning(name: str, keys: dict[str, str]) -> dict[str, str] | None:
    if (named := sex_in(name)) and set(keys.values()) <= set(_YES_NO):
        # "Sex (0=male)" gives a code, and is no question to which 1 says yes.
        words = set(words_of(name))
        if re.search("[=:(]", name) and words & {"0", "2"} and not words & (set(_YES_NO) - {"0"}):
            return None
        other = "female" if named == "male" else "male"
        return {label: named if _YES_NO[key] else other for label, key in keys.items()}
    meaning = {label: sex for label in keys if (sex := sex_in(label))}
    rest = {key for label, key in keys.items() if label not in meaning}
    for boy, girl in map(tuple, _LETTERS) if rest else ():
        if rest == {boy, girl} - {"-"}:
            letters = {boy: "male", girl: "female"}
            return meaning | {label: letters[key] for label, key in keys.items() if key in letters}
    return None if rest else meaning


def _question(column: pd.Series, among: list[str], setting: str, who: str) -> AmbiguityError:
    counts = column.value_counts()
    choices = {label: f"{label} ({count_of(counts[label], 'row')})" for label in among[:20]}
    return AmbiguityError(
        f"Column '{column.name}' holds {list_of(list(choices.values()))}.",
        f"Choose which value means {who}.",
        setting=setting,
        choices=choices,
    )
