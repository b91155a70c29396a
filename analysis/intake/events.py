"""Which values of a column mean the event. Where that is not obvious, the user is asked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ..errors import AmbiguityError, InputError
from ..table import Table
from ..wording import count_of, list_of
from .columns import facts_of, find_column, labels, lone_label, match_label, names_of, quoted
from .meanings import says
from .names import fold, words_of
from .study import Endpoint
from .vocabulary import means, parse

_MOST_VALUES = 50
_DEAD = (
    "dead,deceased,died,death,expired,exitus,mort,morte,decede,decedee,deces,dcd,tot,verstorben,"
    "gestorben,muerto,muerta,fallecido,fallecida,morto,obito,falecido,deceduto,overleden,zgon,"
    "zmarl,умер,умерла,смерть,死亡,사망"
)
_ALIVE = (
    "alive,living,survived,survivor,vivant,vivante,en vie,lebt,lebend,am leben,vivo,viva,vivente,"
    "levend,in leven,zyje,жив,жива,存活,生存,생존"
)
_EVENT = "event,failed,failure,relapse,relapsed,recurred,recurrence,progressed,progression"
_NO_EVENT = (
    "censored,censor,no event,censure,zensiert,censurado,functioning,no relapse,no recurrence,"
    "no progression,not recurred,diseasefree,disease free"
)
_ILLNESSES = ("recurrence", "progression", "metastasis", "rejection", "failure")
_VITAL = {word: words is _DEAD for words in (_DEAD, _ALIVE) for word in fold(words).split(",")}
_MEANINGS = {
    **_VITAL,
    **dict.fromkeys([*_EVENT.split(","), "recurred/progressed"], True),
    **dict.fromkeys(_NO_EVENT.split(","), False),
    # SEER's cause-specific classification.
    "dead (attributable to this cancer dx)": True,
    "alive or dead of other cause": False,
}
_YES = "1 true t yes y wahr vrai ja oui si sim tak evet да 是 有 あり はい 예"
_NO = "0 false f no n falsch faux nein non nao nee nie hayır нет 否 无 無 なし いいえ 아니오"
_YES_OR_NO = {word: words is _YES for words in (_YES, _NO) for word in fold(words).split()}
_CODE_FIRST = re.compile(r"(?<![\w.])(\d) ?[=:] ?([^\W\d][^\d,;()\[\]=]*)")
_CODE_LAST = re.compile(r"([^\W\d_]+) ?= ?(\d)\b")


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
    elif re.search("cens|cnsr|zens", fold(name)) and not (
        _stated([name]).keys() >= set(levels) or (levels[1:] and all(map(_is_known_word, levels)))
    ):
        raise _ask(name, counts, setting, ", and its name could mark the censored or the events")
    else:
        events = _obvious(names_of(table, name), levels)
    if events is None:
        raise _ask(name, counts, setting)
    events = list(dict.fromkeys(events))
    others = [level for level in levels if level not in events]
    parts = [f"{quoted(events, 'or')} means the event"] if events else []
    parts += [f"{quoted(others, 'or')} means censored"] if others else []
    convention = ", as in CDISC data" if name == "CNSR" and not chosen else ""
    return Events(tuple(events), f"In '{name}', {' and '.join(parts)}{convention}.")


def unforeseen_codes(table: Table, endpoint: Endpoint) -> list[str]:
    """Values that would pass for censored, so that 0/1 recoded as 1/2 would be read backwards."""
    if not (endpoint.event and endpoint.censored_value):
        return []
    name = find_column(table, endpoint.event, "event")
    present = list(labels(table, name).cat.categories)
    typed = (*endpoint.event_value, *endpoint.censored_value)
    known = {fold(each) for one in typed for each in match_label(table, name, one, present)}
    return [value for value in present if fold(value) not in known]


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


def is_vital(label: str) -> bool:
    """Whether a value says "dead" or "alive", in any language."""
    return re.sub(r"^\d+ ?[:=-] ?", "", fold(label)).rstrip(".") in _VITAL


def is_yes(label: str) -> bool:
    """As 1, "true" and "1: Ja" are."""
    return _YES_OR_NO.get(re.sub(r"^\d+ ?[:=-] ?", "", fold(label)).rstrip("."), False)


def explains_itself(label: str) -> bool:
    """As "alive" and "1:DECEASED" do, and as 1 and "yes" do not."""
    return _in_words(fold(label).rstrip(".")) is not None


def is_explained(table: Table, name: str) -> bool:
    """One of its two values has a label such as "Dead", which is then no code for a missing one."""
    lone = lone_label(table, name)
    return lone is not None and _is_known_word(lone[1])


def says_dead(label: str) -> bool:
    """As "Dead" and "Died of other causes" do."""
    return _VITAL.get(next(iter(words_of(label.lstrip("0123456789"))), ""), False)


def legend_of(name: str) -> dict[str, str]:
    """The words for each code that a name such as "Status (0=dead)" explains."""
    pairs = _CODE_FIRST.findall(name) or [pair[::-1] for pair in _CODE_LAST.findall(name)]
    return {code: fold(words).strip(" ./") for code, words in pairs}


def without_legend(name: str) -> str:
    """The name "Status (0=dead, 1=alive)" as "Status"."""
    pattern = _CODE_FIRST if _CODE_FIRST.search(name) else _CODE_LAST
    return pattern.sub("", name)


def _obvious(names: Sequence[str], levels: list[str]) -> list[str] | None:
    texts = [fold(level).rstrip(".") for level in levels]
    meanings = [_in_words(text) for text in texts]
    if all(meaning is None for meaning in meanings):
        meanings = _by_code(names, texts)
    elif not any(_reverses(name) for name in names):
        meanings = [
            _YES_OR_NO.get(t) if m is None else m for t, m in zip(texts, meanings, strict=True)
        ]
    # Beside "dead", a relapse may be an event or a patient who is still alive.
    ill = any(text in _EVENT.split(",")[1:] for text in texts)
    if means(names[0], *_ILLNESSES) and not means(names[0], "death"):
        ill = ill or any(map(is_yes, texts))
    if None in meanings or (ill and any(_VITAL.get(text) for text in texts)):
        return None
    return [level for level, meaning in zip(levels, meanings, strict=True) if meaning]


def _is_known_word(label: str) -> bool:
    return fold(label).rstrip(".") in _MEANINGS


def _in_words(label: str) -> bool | None:
    if coded := re.fullmatch(r"(\d+) ?([:=-]) ?(\D.*)", label):
        # cBioPortal writes "1:Recurred/Progressed". Words that we know outrank the code.
        code, mark, label = coded.groups()
        if mark == ":" and label not in _MEANINGS and label not in _YES_OR_NO:
            return _YES_OR_NO.get(code)
    return _MEANINGS.get(label)


def _by_code(names: Sequence[str], texts: list[str]) -> list[bool | None]:
    """Codes, or yes and no, as the column's name and label explain them."""
    legend = {code: words for name in names for code, words in legend_of(name).items()}
    stated = _stated(names)
    if stated.keys() >= set(texts):
        return [stated[text] for text in texts]
    if len(texts) == 2 and len(known := stated.keys() & texts) == 1:
        (code,) = known
        return [stated[code] == (text == code) for text in texts]
    unclear = any(
        _YES_OR_NO.get(words, code == "1") != (code == "1")
        or (code == "1" and _reverses(words))
        or (code == "0" and means(words, "death") and not re.match("no|not", words))
        for code, words in legend.items()
    )
    # The label of a column called "dead" may well speak of survival or of censoring.
    if unclear or any(map(_reverses, names[:1] if _is_death(names[0]) else names)):
        return [None]
    return [_YES_OR_NO.get(re.sub(r"^\d+ ?[:=-] ?", "", text)) for text in texts]


def _stated(names: Sequence[str]) -> dict[str, bool]:
    """Whether each code means the event, for those that a legend explains in words we know."""
    legend = {code: words for name in names for code, words in legend_of(name).items()}
    return {code: _MEANINGS[words] for code, words in legend.items() if words in _MEANINGS}


def _is_death(name: str) -> bool:
    return means(name, "death") and not says(name, r"\b(os|vital)\b")


def _reverses(name: str) -> bool:
    """Under such a name, "yes" may well mean that there was no event."""
    name = without_legend(name)
    if means(name, "alive", "censoring"):
        return True
    spelt_out = says(name, "free|surviv") or means(name, "free", "survival")
    return spelt_out and not any(word.concepts & {"status"} for word in parse(name))


def _ask(name: str, counts: pd.Series, setting: str, why: str = "") -> AmbiguityError:
    choices = {level: f"{level} ({count_of(count, 'row')})" for level, count in counts.items()}
    return AmbiguityError(
        f"Column '{name}' holds {list_of(list(choices.values()))}{why}.",
        "Choose which value means the event.",
        setting=setting,
        choices=choices,
    )
