"""Hazard ratios of several models side by side, laid out as in a journal."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...analysis import journal
from ...analysis.result import Result
from ...analysis.wording import count_of, format_p
from ..tables import Layout, Line

_HELD = ' "At" applies only to a model in which another factor modifies that one.'


def crude_and_adjusted(result: Result, counted: bool = True) -> Layout:
    """With the other model of competing causes, if any. `counted` has the footnote say how many."""
    table, level = result.ratios, result.labels["level"]
    several = table["factor"].nunique() > 1
    main = "Adjusted" if several else "Hazard ratio"
    models = {"crude_": "Crude"} if "crude" in result.tables and several else {}
    if "fine_gray" in result.tables:
        models |= {"": "Cause-specific", "fine_gray_": "Fine–Gray"}
    elif "cause_specific" in result.tables:
        models |= {"cause_specific_": "Cause-specific", "": "Fine–Gray"}
    models.setdefault("", main)
    headings = [h for name in models.values() for h in (f"{name} ({level} CI)", "p")]
    fit = result.fit.to_dict("records")[0]
    patients, events = count_of(fit["n"], "patient"), count_of(fit["events"], "event")
    footnote = f"Hazard ratios among {patients} with {events}." * counted
    footnote += " Each is adjusted for the other factors, except where crude." * (
        "crude_" in models
    )
    if "crude_" in models and len(models) > 2:
        footnote += f" Crude ratios are of the {models[''].replace('Cause', 'cause')} model."
    footnote += _HELD * _is_modified(result)
    lines = list(_lines(result, models, with_p=True))
    return Layout(["Factor", "Patients", "Events", *headings], lines, footnote.strip())


def several_models(result: Result) -> Layout:
    names = result.side_by_side["model"].tolist()
    models = {f"model_{number}_": name for number, name in enumerate(names[:-1], 1)} | {
        "": names[-1]
    }
    footnote = (
        f"{result.labels['ratio']} ({result.labels['level']} CI). A dash is a factor that is not "
        "in the model, or has no finite ratio. All models are of the same patients."
    )
    footnote += _HELD * _is_modified(result)
    lines = list(_lines(result, models, with_p=False))
    return Layout(["Factor", "Patients", "Events", *models.values()], lines, footnote)


def _is_modified(result: Result) -> bool:
    return bool(result.ratios["level"].str.contains(", at ").any())


def _lines(result: Result, models: Mapping[str, str], with_p: bool) -> Iterator[Line]:
    for _, rows in result.ratios.groupby("factor", sort=False):
        label, records = rows["label"].iloc[0], rows.to_dict("records")
        if grouped := len(records) > 1:
            yield Line([label, *[""] * (2 + len(models) * (1 + with_p))])
        for row in records:
            cells = [cell for prefix in models for cell in _cells(row, prefix)[: 1 + with_p]]
            name = row["level"] if grouped else f"{label}, {row['level']}"
            yield Line([name, f"{row['n']:,}", f"{row['events']:,}", *cells], grouped)


def _cells(row: Mapping[str, Any], prefix: str) -> tuple[str, str]:
    ratio, lower, upper, p = (
        row[prefix + n] for n in ("hazard_ratio", "lower", "upper", "p_value")
    )
    if row["reference"] and np.isfinite(ratio):
        return "1 (reference)", ""
    return journal.interval(ratio, lower, upper), format_p(p)
