"""Percentiles, risks and hazard ratios as tidy tables."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from .estimates import events_near
from .fits import MODELS, Fit, groups_drawn
from .prepared import Prepared
from .readings import percentiles_at, ratios_at, risks_at
from .settings import CurveSettings

# Where the events nearby weigh less than this, the data are called thin.
FEW_EVENTS = 8

# The values at which to read each fit.
Places = Mapping[Fit, Floats]


def curve_table(prepared: Prepared, places: Places, settings: CurveSettings) -> pd.DataFrame:
    times, supported = [], []
    for fit, at in places.items():
        found, shown = (
            percentiles_at(prepared, fit, at, settings),
            on_own_range(prepared, fit, at, settings),
        )
        times.append(np.where(shown[:, None], found.times, np.nan).swapaxes(1, 2).reshape(3, -1))
        supported.append(found.supported.T.ravel())
    time, lower, upper = np.concatenate(times, axis=1)
    more = {"time": time, "supported": np.concatenate(supported), "lower": lower, "upper": upper}
    return pd.DataFrame(_keys(places, settings.percentiles) | more)


def extension_table(prepared: Prepared, places: Places, settings: CurveSettings) -> pd.DataFrame:
    times = []
    for fit, at in places.items():
        found = percentiles_at(prepared, fit, at, settings)
        past = found.estimate.extension if found.estimate else found.times[0] * np.nan
        times.append(np.where(on_own_range(prepared, fit, at, settings), past.T, np.nan).ravel())
    columns = _keys(places, settings.percentiles) | {"time": np.concatenate(times)}
    return pd.DataFrame(columns).dropna(subset="time")


def risk_table(prepared: Prepared, places: Places, settings: CurveSettings) -> pd.DataFrame:
    found = [risks_at(prepared, fit, at, settings) for fit, at in places.items()]
    return _with_limits(_keys(places), "risk", found)


def hazard_table(prepared: Prepared, places: Places, settings: CurveSettings) -> pd.DataFrame:
    """Parallel groups share one curve, which has no group."""
    own = {fit: at for fit, at in places.items() if fit.method in MODELS and not fit.place}
    keys = _keys(own)
    keys["group"] = _each([fit.group if fit.own is fit.cohort else None for fit in own], own)
    found = [ratios_at(prepared, fit, at, settings) for fit, at in own.items()]
    return _with_limits(keys, "hazard_ratio", found)


def support_table(
    prepared: Prepared, fits: Sequence[Fit], at: Floats, settings: CurveSettings
) -> pd.DataFrame:
    """The weight of the events near each value."""
    smooth = (fit for fit in fits if fit.method == "smooth")
    known = {fit.group: percentiles_at(prepared, fit, at, settings).estimate for fit in smooth}
    groups, x = groups_drawn(prepared, settings), prepared.scale.forward(at)
    events = np.concatenate(
        [
            found.events
            if (found := known.get(group)) and found.events is not None
            else events_near(cohort, x, settings.h1 or prepared.h1)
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


def coefficient_table(prepared: Prepared, fits: Sequence[Fit]) -> pd.DataFrame:
    rows = []
    for fit in (fit for fit in fits if not fit.place):
        terms = {}
        if model := fit.model:
            terms = dict(zip(fit.terms, model.coef, strict=True))
            if fit.method == "ph":
                slope = (model.s[1] - model.s[0]) / (model.knots[1] - model.knots[0])
                terms = {prepared.scale.term(prepared.labels["name"]): slope, **terms}
        elif fit.spline:
            known = np.where(fit.spline.unknown, np.nan, fit.spline.causes[0].further_coef)
            terms = dict(zip(fit.terms, known, strict=True))
        group = fit.group if fit.own is fit.cohort else None
        rows += [(fit.method, group, term, coef) for term, coef in terms.items()]
    frame = pd.DataFrame(rows, columns=["method", "group", "term", "coef"])
    with np.errstate(over="ignore"):
        return frame.assign(hazard_ratio=np.exp(frame["coef"].to_numpy(np.float64)))


def on_own_range(prepared: Prepared, fit: Fit, at: Floats, settings: CurveSettings) -> Bools:
    """Unless the user asks for values beyond them, a group's curves end with its patients."""
    low, high = (-np.inf, np.inf) if settings.at else fit.own.extent
    x = prepared.scale.forward(at)
    return np.asarray((x >= low) & (x <= high))


def _keys(places: Places, percentiles: Sequence[float] = ()) -> dict[str, np.ndarray]:
    """A run of rows for each fit and percentile."""
    runs = len(percentiles) or 1
    keys = {
        "method": _each([fit.method for fit in places], places, runs),
        "group": _each([fit.group for fit in places], places, runs),
    }
    if percentiles:
        keys["percentile"] = np.concatenate(
            [np.repeat(percentiles, len(at)) for at in places.values()]
        )
    return keys | {
        "covariate": np.concatenate([[], *(np.tile(at, runs) for at in places.values())])
    }


def _each(words: Sequence[str | None], places: Places, runs: int = 1) -> np.ndarray:
    counts = np.array([runs * len(at) for at in places.values()], np.int64)
    return np.repeat(np.array(words, object), counts)


def _with_limits(keys: dict[str, np.ndarray], name: str, found: Sequence[Floats]) -> pd.DataFrame:
    values = np.concatenate([np.empty((3, 0)), *found], axis=1)
    return pd.DataFrame(keys | dict(zip((name, "lower", "upper"), values, strict=True)))
