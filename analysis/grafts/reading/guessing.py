"""Which columns of a laboratory export probably hold what. The user confirms them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ...errors import InputError
from ...growth.measurements.sexes import read_sexes
from ...intake.columns import column_names, kind_of, labels
from ...intake.events import read_events
from ...intake.guesses.clues import is_steady
from ...intake.guesses.results import ask_results, likeliest_results
from ...intake.meanings import is_creatinine_name, is_patient_id_name, says
from ...intake.names import name_key, words_of
from ...intake.proposal import Candidate, Question
from ...intake.units import DAYS, guess_unit, time_in_name
from ...intake.vocabulary import means, parse
from ...table import Table
from ...wording import count_of
from .units import UNIT_NAMES, is_height, states_unit

_SAMPLE = ("sample", "visit")
_DONOR = r"^d (age|sex)\b|\b(dage|dsex|don\w*)\b"
# A donation after circulatory or brain death, which says nothing of the recipient's.
_DONATION = r"\b(dcd|dbd|brain\w*|circulatory|cardiac)\b"
_OTHER_TRANSPLANT = r"\b(list\w*|regist\w*|first|1st|referr\w*|assess\w*)\b"
_KIND_OF_LOSS = r"\b(due|type|mode|early|late|primary|rejection|recurren\w*)\b"
_OTHER_LOSS = r"\b(prior|prev\w*|hearing|vision|native|liver|hepatic|pancrea\w*)\b"
_PERIOD = r"\d[ _-]?(y|yrs?|years?|m|mos?|months?|d|days?)(?![a-z])"
_WITH_AGE = {"age", "person", "filler", "time", *_SAMPLE, *DAYS}
_RECIPIENT = r"^(r|rec|recip|rece[pv]\w*|empf\w*|y)$"
_OTHER_AGE = r"\b(current|final|(?<!at )graft)\b"
_PROTEINURIA = (
    r"proteinuri|albuminuri|microalb|\bu ?[pa]cr\b|^acr\b|\bu prot"
    r"|urin\w* (total )?(prot|alb)|(prot|alb)\w* (in )?urin|(prot|alb)\w* (to )?creat"
)
_FOLLOW_UP = ("follow-up", "survival")
_OTHER_TIME = (*_FOLLOW_UP, "failure", "birth", "age", "death", "rejection")


def guess_layout(table: Table) -> str | None:
    """One row a result is "rows", and one column a visit is "visits". None is neither."""
    if len(_visits(table)) >= 3:
        return "visits"
    found = guess_columns(table, None, "rows")
    if not ({"id", "time"} <= set(found) and (_serum(table) or egfr_columns(table))):
        return None
    return "rows" if table.frame[found["id"]].dropna().duplicated().any() else None


def guess_columns(table: Table, patients: Table | None, layout: str) -> dict[str, Any]:
    """Values for `ResultSettings`, without those for which there is no likely column."""
    found: dict[str, Any] = {"id": _id(table)}
    if layout == "visits":
        found["visits"] = visits = _visits(table)
        paired = [_visit_date(table, name) for name in visits]
        found["visit_times"] = paired if all(paired) and len(set(paired)) == len(paired) else None
    else:
        found["creatinine"] = None if ask_creatinine(table) else _first(_serum(table))
        found["time"] = _result_time(table, found["id"], _times(table))
    tables = [table] if patients is None else [patients, table]
    if patients is not None:
        same = [n for n in patients.frame if name_key(n) == name_key(found["id"] or "")]
        found["patient_id"] = _first(same) or _id(patients)
    dates = [name for each in tables for name in column_names(each, ("date",))]
    dates = [name for name in dates if name != found.get("time")]
    starts = [name for name in dates if _is_transplant(name) and not means(name, *_OTHER_TIME)]
    starts.sort(key=lambda name: bool(means(name, "other") or says(name, _OTHER_TRANSPLANT)))
    found["from"] = _first(starts)
    if layout == "rows" and found["from"]:
        # Beside a date, a count of months or years is rounded, and may be the calendar's.
        taken = [name for name in column_names(table, ("date",)) if _is_sample_date(name)]
        if not (_is_transplant(time := found["time"] or "") and guess_unit(time) == "days"):
            found["time"] = _result_time(table, found["id"], taken) or found["time"]
        dates = [name for name in dates if name != found["time"]]
    found |= _loss(tables, dates if found["from"] else [])
    found |= _death(tables, dates if found["from"] else [])
    found |= _people(tables, dates if found["from"] else [])
    if layout == "rows" and not (_serum(table) and found["age"] and found["sex"]):
        found["egfr"] = _first(likeliest_results(table, _usable_egfr(table), found["id"]))
    return {setting: value for setting, value in found.items() if value}


def open_questions(
    table: Table, patients: Table | None, values: Mapping[str, Any]
) -> Iterator[Question]:
    """What only the user can say, and a page can start without: who is male, and who was lost."""
    tables = [table] if patients is None else [patients, table]
    sexes = _sex_columns(tables)
    if sexes and values.get("age") and not (values.get("sex") or values.get("egfr")):
        source, name = sexes[0]
        answers = _answers(source, name, values, {"sex": name}, "male")
        yield Question("sex", f"For eGFR, which value of '{name}' is male?", answers)
    times = [name for each in tables for name in column_names(each, ("number", "date"))]
    when = _first([name for name in times if means(name, *_FOLLOW_UP)])
    if when and not (values.get("loss") or values.get("lost")):
        for source, name in _status_columns(tables, when)[:1]:
            answers = _answers(source, name, values, {"loss": when, "lost": name}, "lost_value")
            text = f"Does a value of '{name}' mean that the graft was lost, at '{when}'?"
            yield Question("lost", text, answers)


def ask_creatinine(table: Table) -> Question | None:
    return ask_results(table, _serum(table), "creatinine", "serum creatinine")


def egfr_columns(table: Table) -> list[str]:
    """Its values lie where creatinine's do in µmol/L, but fall as a graft fails."""
    named = [name for name in column_names(table, ("number",)) if means(name, "egfr")]
    return [name for name in named if not any(states_unit(table, name, u) for u in UNIT_NAMES)]


def proteinuria_columns(table: Table) -> list[str]:
    """Those that change within a graft, as one value a graft may be from any time."""
    named = [name for name in column_names(table, ("number",)) if says(name, _PROTEINURIA)]
    graft = _id(table)
    ids = table.frame[graft] if graft else None
    varying = [name for name in named if ids is None or not is_steady(table.frame[name], ids)]
    return sorted(varying, key=lambda name: -table.frame[name].count())


def _usable_egfr(table: Table) -> list[str]:
    names = [
        name for name in egfr_columns(table) if not means(name, "relative", "origin", "derived")
    ]
    read = [
        name for name in names if table.frame[name].dtype.kind == "f" and table.frame[name].count()
    ]
    return [name for name in read if 5 <= table.frame[name].median() <= 150]


def _own(tables: list[Table], concept: str, kinds: tuple[str, ...]) -> list[tuple[Table, str]]:
    """The recipient's own columns, and not the donor's or one that tells of the outcome."""
    return [
        (each, name)
        for each in tables
        for name in column_names(each, kinds)
        if means(name, concept) and not says(name, _DONOR)
        if not means(name, *{"relative", "derived", "place", "death", "failure"} - {concept})
    ]


def _people(tables: list[Table], dates: list[str]) -> dict[str, str | None]:
    born = [name for _, name in _own(tables, "birth", ("date",)) if name in dates]
    ages = [
        name
        for each, name in _own(tables, "age", ("number",))
        if _is_usable_age(name)
        and each.frame[name].dtype.kind == "f"
        and (guess_unit(name) or each.frame[name].median() < 100)
    ]
    ages.sort(key=lambda name: not _is_transplant(name))
    sexes = [name for each, name in _sex_columns(tables) if _is_plain_sex(each, name)]
    heights = [
        name
        for each, name in _own(tables, "height", ("number",))
        if each.frame[name].dtype.kind == "f" and is_height(each, name)
    ]
    age = _first(born + ages)
    return {"age": age, "sex": age and _first(sexes), "height": age and _first(heights)}


def _is_usable_age(name: str) -> bool:
    """At the transplant or at each result, and not today's or that at another event."""
    if says(name, f"{_OTHER_AGE}|{_OTHER_TRANSPLANT}") or means(name, *_FOLLOW_UP, "other"):
        return False
    plain = (word.concepts & _WITH_AGE or says(word.text, _RECIPIENT) for word in parse(name))
    return all(plain) or (_is_transplant(name) and not means(name, "rejection", "origin"))


def _sex_columns(tables: list[Table]) -> list[tuple[Table, str]]:
    found = _own(tables, "sex", ("number", "text"))
    return [(each, name) for each, name in found if 1 <= each.frame[name].nunique() <= 4]


def _is_plain_sex(table: Table, name: str) -> bool:
    try:
        return bool(read_sexes(table, name, None, None)[0])
    except InputError:
        return False


def _status_columns(tables: list[Table], when: str) -> list[tuple[Table, str]]:
    return [
        (each, name)
        for each in tables
        for name in column_names(each, ("number", "text"))
        if name != when and means(name, "status", "failure", "censoring")
        if not means(name, "sample", "death") and 2 <= each.frame[name].nunique() <= 4
    ]


def _answers(
    table: Table, name: str, values: Mapping[str, Any], roles: dict[str, Any], setting: str
) -> tuple[Candidate, ...]:
    """Each value of a column, with the number of grafts that have it."""
    column, ids = labels(table, name), [values.get("patient_id"), values.get("id")]
    graft = next(
        (table.frame[each] for each in ids if each in table.frame), column.index.to_series()
    )
    counts = graft.groupby(column, observed=True).nunique()
    return tuple(
        Candidate(f"{label} ({count_of(count, 'graft')})", (), {**roles, setting: label})
        for label, count in counts.items()
    )


def _death(tables: list[Table], dates: list[str]) -> dict[str, str | None]:
    """A date of death, a time that only some have, or a yes/no column."""
    for each, name in _own(tables, "death", ("date", "number", "text")):
        column = each.frame[name]
        if means(name, "cause", "censoring", "age", *_FOLLOW_UP) or says(name, _DONATION):
            continue
        timed = name in dates or (kind_of(each, name) == "number" and guess_unit(name))
        if (timed and column.isna().any() and column.notna().any()) or (
            column.nunique() == 2 and _is_plain_event(each, name)
        ):
            return {"death": name}
    return {}


def _is_plain_event(table: Table, name: str) -> bool:
    try:
        return bool(read_events(table, name).labels)
    except InputError:
        return False


def _serum(table: Table) -> list[str]:
    numbers = column_names(table, ("number",))
    named = [name for name in numbers if is_creatinine_name(name) and not means(name, "days")]
    return likeliest_results(table, named, _id(table))


def _is_sample_date(name: str) -> bool:
    return means(name, "sample", "creatinine") or name_key(name) == "date"


def _first(names: list[str]) -> str | None:
    return names[0] if names else None


def _is_transplant(name: str) -> bool:
    return means(name, "transplant", "surgery")


def _id(table: Table) -> str | None:
    """A graft's own id comes before the patient's, unless it only says first or second."""
    names = [n for n in column_names(table, ("number", "text")) if is_patient_id_name(n)]
    names = [name for name in names if not means(name, *_SAMPLE)]
    counts = {name: table.frame[name].nunique() for name in names}
    least = min((counts[name] for name in names if not _is_transplant(name)), default=0) / 2
    names.sort(key=lambda name: not _is_transplant(name))
    names.sort(key=lambda name: counts[name] < least)
    return _first(names or list(table.frame.columns[:1]))


def _visits(table: Table) -> list[str]:
    timed = {name: time_in_name(name) for name in column_names(table, ("number",))}
    numbered = [name for name, (number, _) in timed.items() if number is not None]
    serum = [name for name in numbered if is_creatinine_name(name)]
    return serum or [name for name in numbered if timed[name][1] and len(words_of(name)) == 2]


def _visit_date(table: Table, visit: str) -> str | None:
    """The one date with the visit's number, and its unit if both have one: 1 month is no year."""
    number, unit = time_in_name(visit)
    timed = {name: time_in_name(name) for name in column_names(table, ("date",))}
    found = [
        name
        for name, (own_number, own_unit) in timed.items()
        if own_number == number and (own_unit == unit or None in (own_unit, unit))
        if not means(name, *_OTHER_TIME)
    ]
    return found[0] if len(found) == 1 else None


def _times(table: Table) -> list[str]:
    """A time since the transplant comes before a date."""
    numbers = column_names(table, ("number",))
    times = [name for name in numbers if guess_unit(name) or means(name, "time")]
    dates = sorted(column_names(table, ("date",)), key=lambda name: not means(name, *_SAMPLE))
    return [*times, *dates]


def _result_time(table: Table, graft: str | None, names: list[str]) -> str | None:
    """The first that changes within most grafts, and not just at a patient's second transplant."""
    head = table.frame.head(50_000)
    for name in names:
        if (
            name == graft
            or means(name, *_OTHER_TIME)
            or means(name, "other")
            or says(name, "^year$")
        ):
            continue
        if graft is None:
            return name
        own = head.groupby(graft, observed=True)[name]
        if 2 * (own.nunique() > 1).sum() > (own.count() > 1).sum():
            return name
    return None


def _is_loss(name: str) -> bool:
    """Not that of an earlier graft, of another organ, or within so many years."""
    other = says(name, _OTHER_LOSS) or re.search(_PERIOD, name.lower())
    return means(name, "failure") and not (means(name, *_FOLLOW_UP) or other)


def _loss(tables: list[Table], dates: list[str]) -> dict[str, str | None]:
    """A date or time of loss, or else a yes/no column with the length of follow-up."""
    names = [(each, name) for each in tables for name in each.frame]
    times = [n for each, n in names if kind_of(each, n) == "number" and guess_unit(n)] + dates
    flags = [
        name
        for each, name in names
        if _is_loss(name) and name not in times
        if not (means(name, "cause") or says(name, _KIND_OF_LOSS))
        if kind_of(each, name) != "date" and each.frame[name].nunique() == 2
    ]
    direct = _first(sorted(filter(_is_loss, times), key=lambda name: not _is_transplant(name)))
    when = direct or (
        _first([name for name in times if means(name, *_FOLLOW_UP)]) if flags else None
    )
    named = [name for name in flags if _is_transplant(name)]
    return {"loss": when, "lost": _first(flags if when else named)}
