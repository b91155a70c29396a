"""Each group's curve and what is read from it, as tidy tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..censored import Censored, tie_rounding
from ..errors import InputError
from ..estimators.incidence import Incidence, aalen_johansen
from ..estimators.kaplan_meier import Curve, kaplan_meier, nelson_aalen, number_at_risk
from ..round_values import log_spaced, multiples
from ..uncertainty import chi2_p_value, normal_quantile
from .groups import GroupedSample, patient_codes

_MOST_TICKS = 30
# A curve is quoted where ten are followed, or an eighth of a small group.
_ENOUGH_AT_RISK, _SHARE_AT_RISK = 10, 8


@dataclass(frozen=True, eq=False)
class Fitted:
    """One group in one panel. `key` holds the columns that name it in a table."""

    key: Mapping[str, str]
    data: Censored
    ends: Bools
    curve: Curve
    patients: int = 0
    incidence: Incidence | None = None
    patient: Ints | None = None
    landmark: float = 0.0
    earlier: Floats | float = 0.0

    @classmethod
    def of(cls, key: Mapping[str, str], data: Censored, ends: Bools, level: float) -> Self:
        """`ends` marks the rows that are truly censored: not those that go on in another."""
        curve = kaplan_meier(data, level)
        if not (ends | data.event).all():
            place = np.searchsorted(curve.time, data.time[ends])
            curve = replace(curve, censored=np.bincount(place, minlength=len(curve.time)))
        return cls(key, data, ends, curve)

    def median_follow_up(self) -> float:
        """The median of the Kaplan–Meier curve in which censoring is the event.

        It is of each patient's time under observation, which after late entry is not their time.
        """
        time = self.data.time if self.data.entry is None else self.data.time - self.data.entry
        time, ends = time + self.earlier, self.ends
        if self.patient is not None:
            own = pd.factorize(self.patient)[0]
            time, ends = np.bincount(own, time).astype(np.float64), np.bincount(own, ends) > 0
        return kaplan_meier(Censored(tie_rounding(time), ends)).quantile().value

    def is_firm_at(self, time: float) -> bool:
        """Whether enough are still followed for the curve to be quoted there."""
        ended = self.incidence.overall if self.incidence else self.curve
        return bool(number_at_risk(self.data, [time])[0] >= self._enough or ended.at(time) == 0)

    def firm_until(self) -> float:
        """The last time at which enough are followed."""
        return float(self.curve.time[self.curve.at_risk >= self._enough].max(initial=0.0))

    def has_firm_median(self) -> bool:
        median = self.curve.quantile().value
        ends_flat = np.isclose(self.curve.survival[-1], 0.5)
        return bool(number_at_risk(self.data, [median])[0] >= self._enough and not ends_flat)

    @property
    def _enough(self) -> float:
        return min(_ENOUGH_AT_RISK, self.patients / _SHARE_AT_RISK)

    @property
    def start(self) -> float:
        entry = 0.0 if self.data.entry is None else float(self.data.entry.min())
        return max(entry, self.landmark) if self.landmark else entry


def fit_curves(cohort: GroupedSample) -> list[Fitted]:
    settings, patient = cohort.settings, patient_codes(cohort.sample)
    fitted = []
    for key, rows in cohort.cells():
        data, competing = cohort.sample.data.take(rows), cohort.competing[rows]
        ends = ~(data.event | competing | cohort.continued[rows])
        incidence = aalen_johansen(data, competing, settings.level) if settings.competing else None
        patients = len(np.unique(patient[rows])) if cohort.sample.intervals else len(rows)
        plain = Fitted.of(key, data, ends, settings.level)
        own = patient[rows] if cohort.sample.intervals else None
        plain = replace(plain, patient=own, landmark=settings.landmark or 0.0)
        fitted.append(
            replace(plain, patients=patients, incidence=incidence, earlier=cohort.earlier[rows])
        )
    return fitted


def stack(parts: Iterable[tuple[Mapping[str, str], Mapping[str, Any]]]) -> pd.DataFrame:
    """One long table from each part's key and its columns of equal length."""
    keys, blocks = zip(*parts, strict=True)
    sizes = [len(next(iter(block.values()))) for block in blocks]
    names = {name: pd.Index([key[name] for key in keys], dtype=object) for name in keys[0]}
    # Categories keep the groups' order, and spare a string for each of 100,000 rows.
    columns = {
        name: pd.Categorical(texts, categories=texts.unique()).repeat(sizes)
        for name, texts in names.items()
    }
    values = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    return pd.DataFrame({**columns, **values}, copy=False)


def summary_table(fitted: list[Fitted]) -> pd.DataFrame:
    rows = []
    for each in fitted:
        median, lower, upper = each.curve.quantile()
        counts = {"n": each.patients, "events": each.data.events}
        if each.incidence:
            counts["competing"] = int(each.incidence.overall.events.sum()) - each.data.events
        medians = {"median": median, "lower": lower, "upper": upper}
        ends = {
            "median_follow_up": each.median_follow_up(),
            "first_entry": each.start,
            "last_time": each.curve.time[-1],
        }
        rows.append({**each.key, **counts, **medians, **ends})
    return pd.DataFrame(rows)


def curve_table(fitted: list[Fitted], level: float) -> pd.DataFrame:
    return stack((each.key, _curve_columns(each, level)) for each in fitted)


def survival_table(
    fitted: list[Fitted], chosen: Sequence[float], times: Sequence[float]
) -> pd.DataFrame:
    """Survival, or with competing causes the incidence, at the `times` that were `chosen`."""

    def columns(each: Fitted) -> dict[str, Any]:
        found, start = each.incidence or each.curve, 0.0 if each.incidence else 1.0
        curve = each.incidence.overall if each.incidence else each.curve
        name = "incidence" if each.incidence else "survival"
        unseen = np.where(np.array(times) < each.start, np.nan, 0.0)
        return {
            "time": np.array(chosen),
            "at_risk": number_at_risk(each.data, times),
            name: curve.read(getattr(found, name), times, start) + unseen,
            "se": curve.read(found.se, times, 0.0) + unseen,
            "lower": curve.read(found.lower, times, start) + unseen,
            "upper": curve.read(found.upper, times, start) + unseen,
        }

    return stack((each.key, columns(each)) for each in fitted)


def restricted_mean_table(fitted: list[Fitted], horizon: float, level: float) -> pd.DataFrame:
    """Each group's mean up to the horizon, and its difference from the first in its panel."""
    z = normal_quantile(level)
    table = pd.DataFrame([{**each.key, "horizon": horizon} for each in fitted])
    table[["mean", "se"]] = [each.curve.restricted_mean(horizon) for each in fitted]
    table["lower"], table["upper"] = (table["mean"] + sign * z * table["se"] for sign in (-1, 1))
    panel = pd.factorize(table["panel"])[0] if "panel" in table else np.zeros(len(table))
    first = np.searchsorted(panel, panel)
    others = first != np.arange(len(table))
    if others.any():
        mean, se = table["mean"].to_numpy(), table["se"].to_numpy()
        difference = np.where(others, mean - mean[first], np.nan)
        error = np.hypot(se, se[first])
        error[error == 0] = np.nan
        table["difference"] = difference
        table["difference_lower"] = difference - z * error
        table["difference_upper"] = difference + z * error
        table["p_value"] = chi2_p_value((difference / error) ** 2)
    return table


def at_risk_table(fitted: list[Fitted], until: float, every: float) -> pd.DataFrame:
    """Numbers at risk at the ticks of a linear time axis, and of a log one."""
    if until / every > _MOST_TICKS:
        raise InputError(
            f"Numbers at risk every {every:g} up to {until:g} would not fit under the chart.",
            f"Choose an interval of {until / _MOST_TICKS:.3g} or more.",
            setting="every",
        )
    ticks: dict[str, Floats] = {"linear": multiples(0, until, every)}
    if landmark := fitted[0].landmark:
        later = ticks["linear"][ticks["linear"] > landmark + every / 2]
        ticks["linear"] = np.append(landmark, later)
    events = np.concatenate([each.curve.time[each.curve.events > 0] for each in fitted])
    if len(shown := events[(events > 0) & (events <= until)]):
        times = log_spaced(shown.min(), until)
        # A panel has half the width.
        ticks["log"] = times[::-2][::-1] if "panel" in fitted[0].key and len(times) > 4 else times
    return stack(
        ({**each.key, "axis": axis}, _counts(each, times))
        for axis, times in ticks.items()
        for each in fitted
    )


def _counts(fitted: Fitted, times: Floats) -> dict[str, Floats | Ints]:
    """Those at risk at each time, and those whose follow-up ended before it."""
    data = fitted.data
    kinds = {"censored": fitted.ends, "events": data.event}
    ended = {name: np.searchsorted(np.sort(data.time[rows]), times) for name, rows in kinds.items()}
    if fitted.incidence:
        overall = fitted.incidence.overall
        every = np.append(0, np.cumsum(overall.events))[np.searchsorted(overall.time, times)]
        ended["competing"] = every - ended["events"]
    return {"time": times, "at_risk": number_at_risk(data, times), **ended}


def _curve_columns(fitted: Fitted, level: float) -> dict[str, Floats | Ints]:
    columns = dict(vars(fitted.curve))
    hazard, se = nelson_aalen(fitted.curve)
    spread = np.exp(normal_quantile(level) * se / np.where(hazard > 0, hazard, 1))
    columns |= {"hazard": hazard, "hazard_lower": hazard / spread, "hazard_upper": hazard * spread}
    if found := fitted.incidence:
        columns |= {
            "incidence": found.incidence,
            "incidence_se": found.se,
            "incidence_lower": found.lower,
            "incidence_upper": found.upper,
            "competing_incidence": np.maximum(1 - found.overall.survival - found.incidence, 0),
        }
    return columns
