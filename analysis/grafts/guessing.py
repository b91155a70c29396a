"""Which columns of a laboratory export probably hold what. The user confirms them."""

import re
from typing import Any

from ..intake.columns import column_names, kind_of
from ..intake.names import name_key, words_of
from ..intake.units import guess_unit
from ..table import Table
from .units import time_in_name

_CREATININE = r"\b(s?[ck]rea\w*|s?cr|\w*creatinin\w*)\b"
_NOT_SERUM = r"\b(clear\w*|urin\w*|ratio|e?gfr|kinase|donor|date|day|created?|creation)\b"
_ID = r"\b(id|mrn|u?subjid|identifier)\b|^(graft|patient|subject|hospital)( (no|nr|number))?$"
_SAMPLE = r"\b(sample|specimen|lab|result|test|visit|collect\w*|drawn?|taken)\b"
_TRANSPLANT = r"\b(transplant\w*|tx|ktx|graft|operation|surgery)\b"
_LOSS = r"\b(loss|lost|fail\w*|nephrectomy)\b"
_FOLLOW_UP = r"\b(follow\w*|fu|surv\w*)\b"
_OTHER_TIME = rf"{_LOSS}|{_FOLLOW_UP}|\b(birth|dob|born|age|death|died|reject\w*)\b"


def guess_layout(table: Table) -> str | None:
    """One row a result is "rows", and one column a visit is "visits". None is neither."""
    if len(_visits(table)) >= 3:
        return "visits"
    found = guess_columns(table, None, "rows")
    if not {"id", "creatinine", "time"} <= set(found):
        return None
    return "rows" if table.frame[found["id"]].dropna().duplicated().any() else None


def guess_columns(table: Table, patients: Table | None, layout: str) -> dict[str, Any]:
    """Values for `ResultSettings`, without those for which there is no likely column."""
    found: dict[str, Any] = {"id": _id(table)}
    if layout == "visits":
        found["visits"] = visits = _visits(table)
        numbered = {time_in_name(n)[0]: n for n in column_names(table, ("date",))}
        paired = [numbered.get(time_in_name(name)[0]) for name in visits]
        found["visit_times"] = paired if all(paired) else None
    else:
        serum = [n for n in _named(table, _CREATININE, "number") if not _has(n, _NOT_SERUM)]
        found |= {"creatinine": _first(serum), "time": _result_time(table, found["id"])}
    tables = [table] if patients is None else [patients, table]
    if patients is not None:
        same = [n for n in patients.frame if name_key(n) == name_key(found["id"] or "")]
        found["patient_id"] = _first(same) or _id(patients)
    dates = [name for each in tables for name in column_names(each, ("date",))]
    dates = [name for name in dates if name != found.get("time")]
    found["from"] = _first([n for n in dates if _has(n, _TRANSPLANT) and not _has(n, _OTHER_TIME)])
    found |= _loss(tables, dates if found["from"] else [])
    return {setting: value for setting, value in found.items() if value}


def _has(name: str, pattern: str) -> bool:
    return bool(re.search(pattern, " ".join(words_of(name))))


def _named(table: Table, pattern: str, *kinds: str) -> list[str]:
    return [name for name in column_names(table, kinds or None) if _has(name, pattern)]


def _first(names: list[str]) -> str | None:
    return names[0] if names else None


def _id(table: Table) -> str | None:
    """A graft's own id comes before the patient's, who may have had two."""
    names = [name for name in _named(table, _ID, "number", "text") if not _has(name, _SAMPLE)]
    names.sort(key=lambda name: not _has(name, _TRANSPLANT))
    return _first(names or list(table.frame.columns[:1]))


def _visits(table: Table) -> list[str]:
    timed = {name: time_in_name(name) for name in column_names(table, ("number",))}
    numbered = [name for name, (number, _) in timed.items() if number is not None]
    serum = [name for name in numbered if _has(name, _CREATININE)]
    serum = [name for name in serum if not _has(re.sub("(?i)day", "", name), _NOT_SERUM)]
    return serum or [name for name in numbered if timed[name][1] and len(words_of(name)) == 2]


def _result_time(table: Table, graft: str | None) -> str | None:
    """A time that changes within a graft. One since the transplant comes before a date."""
    numbers = column_names(table, ("number",))
    times = [name for name in numbers if guess_unit(name) or _has(name, r"\b(time|t)\b")]
    dates = sorted(column_names(table, ("date",)), key=lambda name: not _has(name, _SAMPLE))
    head = table.frame.head(50_000)
    for name in (*times, *dates):
        if name == graft or _has(name, _OTHER_TIME) or _has(name, r"^year$|\b(dose|per)\b"):
            continue
        if graft is None or head.groupby(graft, observed=True)[name].nunique().max() > 1:
            return name
    return None


def _loss(tables: list[Table], dates: list[str]) -> dict[str, str | None]:
    """A date or time of loss, or else a yes/no column with the length of follow-up."""
    names = [(each, name) for each in tables for name in each.frame]
    times = [n for each, n in names if kind_of(each, n) == "number" and guess_unit(n)] + dates
    flags = [
        name
        for each, name in names
        if _has(name, _LOSS) and not _has(name, _FOLLOW_UP) and name not in times
        if kind_of(each, name) != "date" and each.frame[name].nunique() == 2
    ]
    direct = _first([n for n in times if _has(n, _LOSS) and not _has(n, _FOLLOW_UP)])
    when = direct or (_first([name for name in times if _has(name, _FOLLOW_UP)]) if flags else None)
    return {"loss": when, "lost": _first(flags) if when else None}
