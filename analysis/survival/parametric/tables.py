"""Each curve's fitted distributions, as tables and in words."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ...arrays import Floats
from ...censored import Censored, zero_on_log_scale
from ...table import Memo, Table
from ...wording import list_of
from ..curve_tables import Fitted, stack
from ..settings import CurveSettings
from .distributions import (
    DISTRIBUTION_TITLES,
    Distribution,
    DistributionName,
    name_in_sentence,
    parameter_count,
)
from .fit import NO_MAXIMUM, TOO_FEW, ParametricFit, fit_distribution

MOST_CURVES = 12
_POINTS = 120
_COMPETING = (
    "The distributions are fitted with competing causes censored, so they describe the event's own "
    "hazard. They are drawn over the cumulative hazard and survival, and not over the incidence."
)
_REASONS = {
    TOO_FEW: "there are too few events at different times",
    NO_MAXIMUM: "the search for the best fit did not converge",
}


@dataclass(frozen=True)
class Parametric:
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def parametric_fits(
    table: Table,
    curves: list[Fitted],
    settings: CurveSettings,
    describe: Callable[[Mapping[str, str]], str],
) -> Parametric:
    """The tables `fits` and `fit_curves`. `describe` puts a curve's key in words."""
    names = sorted(set(settings.fit), key=list(DISTRIBUTION_TITLES).index)
    if not names:
        return Parametric()
    if len(curves) > MOST_CURVES:
        refusal = (
            f"No distribution is fitted: there are {len(curves)} curves, and the most is "
            f"{MOST_CURVES}. Choose fewer groups or panels."
        )
        return Parametric(warnings=(refusal,))
    rows, lines = [], []
    for curve in curves:
        fits = {name: _kept_fit(table, curve, name) for name in names}
        own = pd.DataFrame([_row(curve, name, fit) for name, fit in fits.items()])
        own.insert(own.columns.get_loc("aic") + 1, "delta_aic", own["aic"] - own["aic"].min())
        rows.append(own)
        lines += [
            ({**curve.key, "distribution": name}, _line(curve, fit.distribution, settings.until))
            for name, fit in fits.items()
            if fit.distribution
        ]
    summary = pd.concat(rows, ignore_index=True)
    return Parametric(
        {"fits": summary, **({"fit_curves": stack(lines)} if lines else {})},
        tuple(_notes(curves, summary)) if lines else (),
        (*_failures(summary, describe), *([_COMPETING] if settings.competing else [])),
    )


def _kept_fit(table: Table, curve: Fitted, name: DistributionName) -> ParametricFit:
    """Kept by the rows themselves, so that no other setting brings a refit."""
    data, digest = _from_landmark(curve), hashlib.sha256()
    for column in (data.time, data.event, *([] if data.entry is None else [data.entry])):
        digest.update(column.tobytes())
    kept = table.memo("parametric fits", lambda: Memo(400))
    return kept((name, digest.digest()), lambda: fit_distribution(data, name))


def _from_landmark(curve: Fitted) -> Censored:
    """Only those who outlived a landmark are kept, so to a likelihood they enter there."""
    data = curve.data
    if not curve.landmark:
        return data
    entry = np.zeros(len(data)) if data.entry is None else data.entry
    return Censored(data.time, data.event, np.maximum(entry, curve.landmark))


def _start(curve: Fitted) -> float:
    return max(0.0, curve.start)


def _cumulative_hazard(curve: Fitted, distribution: Distribution, times: Floats) -> Floats:
    """On the Kaplan–Meier curve's footing: from the first entry, and after any events at 0."""
    logs = distribution.log_survival(np.append(_start(curve), times))
    return np.asarray(logs[0] - logs[1:] - np.log(curve.curve.at(0.0)))


def _line(curve: Fitted, distribution: Distribution, until: float | None) -> dict[str, Floats]:
    """Up to the curve's last time, at times that suit a linear axis, a log one and a short one."""
    start, last = _start(curve), float(curve.curve.time[-1])
    first = start or zero_on_log_scale(curve.curve.time)
    shown = float(np.clip(until or last, start, last))
    spans = [np.linspace(start, end, _POINTS) for end in (shown, last)]
    times = np.unique(np.concatenate([*spans, np.geomspace(first, last, _POINTS)]))
    hazard = _cumulative_hazard(curve, distribution, times)
    return {"time": times, "survival": np.exp(-hazard), "hazard": hazard}


def _median(curve: Fitted, distribution: Distribution) -> float:
    def above_half(time: float) -> float:
        return float(np.exp(-_cumulative_hazard(curve, distribution, np.array([time]))[0]) - 0.5)

    start, last = _start(curve), float(curve.curve.time[-1])
    if above_half(start) <= 0:
        return start
    return np.nan if above_half(last) > 0 else float(brentq(above_half, start, last))


def _row(curve: Fitted, name: str, fit: ParametricFit) -> dict[str, Any]:
    found = fit.distribution
    values = (found.mu, found.sigma, found.q) if found else (np.nan,) * 3
    errors = (*fit.se, np.nan, np.nan, np.nan)[:3]
    return {
        **curve.key,
        "distribution": name,
        "aic": 2 * parameter_count(name) - 2 * fit.loglik,
        "loglik": fit.loglik,
        "median": _median(curve, found) if found else np.nan,
        **dict(zip(("mu", "sigma", "q"), values, strict=True)),
        **dict(zip(("mu_se", "sigma_se", "q_se"), errors, strict=True)),
        "problem": fit.problem,
    }


def _failures(fits: pd.DataFrame, describe: Callable[[Mapping[str, str]], str]) -> Iterator[str]:
    for problem, reason in _REASONS.items():
        failed: dict[tuple[str, ...], list[str]] = {}
        for name, rows in fits[fits["problem"] == problem].groupby("distribution", sort=False):
            who = tuple(describe(key) for key in rows.to_dict("records"))
            failed.setdefault(who, []).append(name_in_sentence(name))
        for who, names in failed.items():
            yield f"There is no {list_of(names, 'or')} fit for {list_of(who, most=4)}: {reason}."


def _notes(curves: list[Fitted], fits: pd.DataFrame) -> Iterator[str]:
    yield (
        "Each curve has its own fitted distribution. Compare AIC only within a curve: lower is "
        "better, and a difference under 2 means little. The best of them may still fit badly."
    )
    if (fits["median"].isna() & fits["aic"].notna()).any():
        yield "A fitted median is blank where it lies beyond the follow-up."
    if at_zero := sum(int(each.data.event[each.data.time == 0].sum()) for each in curves):
        yield (
            f"These distributions allow no event at time 0, and the data have {at_zero:,}. They "
            "are fitted to the patients followed beyond 0, and each fitted curve starts where "
            "the Kaplan–Meier curve stands after those events."
        )
    if any(_start(each) > 0 for each in curves):
        at_landmark = all(_start(each) == each.landmark for each in curves)
        yield (
            "Like the Kaplan–Meier curve, a fitted curve and its median are for patients who "
            f"reached the {'landmark' if at_landmark else 'time of the first entry'}."
        )
