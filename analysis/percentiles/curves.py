"""The percentile curves as tidy tables, with the reasons for their gaps."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..result import Result
from ..wording import count_of, format_number, list_of, ordinal
from .estimates import Estimate, estimate, events_near
from .fits import METHOD_NAMES, Fit, fit_all, groups_drawn
from .prepared import Prepared
from .settings import CurveSettings
from .starting_values import fitting_h2, starting_percentiles

# Where the events nearby weigh less than this, the data are called thin.
FEW_EVENTS = 8


def curves_of(prepared: Prepared, settings: CurveSettings) -> tuple[Result, list[Fit]]:
    """`settings` must have been `filled`."""
    fits, warnings = fit_all(prepared, settings)
    at = np.unique(settings.at) if settings.at else prepared.grid
    found = {fit: _estimate(prepared, fit, at, settings) for fit in fits}
    shown = {fit: _on_own_range(fit, at, settings) for fit in fits}
    times = {fit: np.where(shown[fit], each.times, np.nan) for fit, each in found.items()}
    tables = {
        "curves": long_table(times, at, settings.percentiles),
        "support": _support(prepared, found, at, settings),
    }
    notes = [*prepared.notes, *_gaps(prepared, found, at, settings), *_widened(fits)]
    if settings.extend:
        past = {fit: np.where(shown[fit], each.extension, np.nan) for fit, each in found.items()}
        tables["extension"] = long_table(past, at, settings.percentiles).dropna(subset="time")
        notes.append(
            "The extension carries a percentile on for 2·h2 past the end of its survivor curve. "
            "It is no estimate: the true time is probably longer."
        )
    if any(fit.model for fit in fits):
        tables["hazard_ratios"] = prepared.memo(("ratios", *fits), lambda: _ratios(prepared, fits))
    if tables["support"]["thin"].any():
        notes.append(
            f"The data are called thin where the events nearby weigh less than {FEW_EVENTS} "
            "patients. A curve there can move a long way on one patient."
        )
    warnings = [*prepared.warnings, *warnings, *_doubts(prepared, times, settings)]
    return Result(settings, tables, "", tuple(notes), tuple(warnings), prepared.labels), fits


def long_table(
    times: Mapping[Fit, Floats], at: Floats, percentiles: Sequence[float]
) -> pd.DataFrame:
    each = len(at) * len(percentiles)
    columns = {
        "method": np.repeat(np.array([fit.method for fit in times], object), each),
        "group": np.repeat(np.array([fit.group for fit in times], object), each),
        "percentile": np.tile(np.repeat(percentiles, len(at)), len(times)),
        "covariate": np.tile(at, len(percentiles) * len(times)),
        "time": np.concatenate([values.T.ravel() for values in times.values()]),
    }
    return pd.DataFrame(columns)


def _estimate(prepared: Prepared, fit: Fit, at: Floats, settings: CurveSettings) -> Estimate:
    width = {"smooth": settings.h1, "beran": settings.span}.get(fit.method)
    key = ("estimate", fit, width, settings.h2, settings.weights, settings.percentiles, settings.at)
    p = np.array(settings.percentiles) / 100
    return prepared.memo(key, lambda: estimate(fit, at, p, settings))


def _on_own_range(fit: Fit, at: Floats, settings: CurveSettings) -> Bools:
    """Unless the user asks for values beyond them, a group's curves end with its patients."""
    low, high = (-np.inf, np.inf) if settings.at else fit.own.extent
    return np.asarray((at >= low) & (at <= high))[:, None]


def _support(
    prepared: Prepared, found: Mapping[Fit, Estimate], at: Floats, settings: CurveSettings
) -> pd.DataFrame:
    known = {fit.group: each.events for fit, each in found.items() if each.events is not None}
    groups = groups_drawn(prepared, settings)
    events = np.concatenate(
        [
            known[group] if group in known else events_near(cohort, at, settings.h1 or prepared.h1)
            for group, cohort in groups.items()
        ]
    )
    columns = {
        "group": np.repeat(np.array(list(groups), object), len(at)),
        "covariate": np.tile(at, len(groups)),
        "events": events,
        "thin": events < FEW_EVENTS,
    }
    return pd.DataFrame(columns)


def _ratios(prepared: Prepared, fits: Sequence[Fit]) -> pd.DataFrame:
    rows = []
    for model, fit in {fit.model: fit for fit in fits if fit.model}.items():
        terms = dict(zip(fit.terms, model.coef, strict=True))
        if fit.method == "ph":
            slope = (model.s[1] - model.s[0]) / (model.knots[1] - model.knots[0])
            terms = {prepared.labels["name"]: slope, **terms}
        group = fit.group if fit.own is fit.cohort else None
        rows += [(fit.method, group, term, coef) for term, coef in terms.items()]
    frame = pd.DataFrame(rows, columns=["method", "group", "term", "coef"])
    with np.errstate(over="ignore"):
        return frame.assign(hazard_ratio=np.exp(frame["coef"].to_numpy(np.float64)))


def _gaps(
    prepared: Prepared, found: Mapping[Fit, Estimate], at: Floats, settings: CurveSettings
) -> list[str]:
    name, notes = prepared.labels["name"], []
    short = np.zeros(len(settings.percentiles), dtype=bool)
    empty = outside = False
    for fit, each in found.items():
        shown = _on_own_range(fit, at, settings)[:, 0]
        short |= np.isnan(each.times[shown & (each.reach > 0)]).any(axis=0)
        empty |= bool((each.reach[shown] == 0).any())
        outside |= bool(np.isnan(each.reach[shown]).any())
    if short.any():
        which = list_of([ordinal(p) for p in np.array(settings.percentiles)[short]])
        notes.append(
            f"The {which} percentile {'curves stop' if short.sum() > 1 else 'curve stops'} where "
            "follow-up ends before that share of the patients has had the event."
            + (" Just before it stops, a smoothed curve runs low." if settings.h2 else "")
        )
    if empty:
        notes.append(f"Curves are blank at values of {name} with no event, or no patient, nearby.")
    if outside:
        notes.append(f"PH, SPH and Beran curves are blank outside the patients' range of {name}.")
    low, high = prepared.cohort.extent
    if "smooth" in settings.method and (at[0] < low or at[-1] > high):
        notes.append(
            f"The patients' {name} runs from {format_number(low)} to {format_number(high)}. "
            "A smooth value beyond that describes the nearest patients."
        )
    return notes


def _widened(fits: Sequence[Fit]) -> list[str]:
    count = sum(model.widened for model in {fit.model for fit in fits} if model)
    were = count_of(count, "neighbourhood was", "neighbourhoods were")
    return [f"For SPH, {were} widened to give a finite slope."] if count else []


def _doubts(prepared: Prepared, times: Mapping[Fit, Floats], settings: CurveSettings) -> list[str]:
    reach, doubts = prepared.reach, []
    share = f"{format_number(100 * reach, 2)}%"
    blank = [fit.method for fit, values in times.items() if np.isnan(values).all()]
    if len(blank) == len(times) and min(settings.percentiles) > 100 * reach:
        lower = list_of([ordinal(p) for p in starting_percentiles(reach)])
        doubts.append(
            f"None of these percentiles is reached: only about {share} of the patients have had "
            f"the event by the end of follow-up. Try the {lower}."
        )
    elif methods := [m for m in settings.method if 0 < blank.count(m) == _count(times, m)]:
        cure = "a wider smoothing (h1) or " if "smooth" in methods else ""
        doubts.append(
            f"No {list_of([METHOD_NAMES[m] for m in methods], 'or')} curve reaches these "
            f"percentiles at these values. Try {cure}lower percentiles."
        )
    if reach < 0.5 and settings.h2 > max(reach / 3, fitting_h2(reach)):
        doubts.append(
            f"Only about {share} of the patients have the event, so h2 = {settings.h2:g} averages "
            f"over most of the curve and draws the percentiles together. Try {fitting_h2(reach):g}."
        )
    return doubts


def _count(times: Mapping[Fit, Floats], method: str) -> int:
    return sum(fit.method == method for fit in times)
