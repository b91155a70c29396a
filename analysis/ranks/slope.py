"""How steep is the trend? The rank slope, with four other estimators beside it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..censored import Censored, zero_on_log_scale
from ..errors import InputError
from ..estimators.kaplan_meier import kaplan_meier
from ..intake.units import duration_unit
from ..percentiles.covariate_scale import LINEAR, scales_for
from ..result import Result
from ..table import Table
from ..uncertainty import Estimate, normal_quantile
from ..wording import count_of, format_number, group_words, ordinal
from .adjusters import Adjusters
from .comparators import ROBUST, UNADJUSTED, Comparators, fit_comparators, remark_on
from .kendall_slope import (
    SAMPLED_PERMUTATIONS,
    Interval,
    KendallSlope,
    permutations_of,
    usual_interval,
)
from .least_squares import Line
from .pairs import INDIVIDUAL, Pairs, build_pairs, pair_key
from .readout import Readout
from .settings import SlopeSettings
from .slope_profile import slope_profile

_EVENTS_A_TERM = 10
# In interquartile ranges above the median.
_LONG_TAIL = 4


@dataclass(frozen=True, eq=False)
class _Fits:
    """All that does not depend on the level. `y` is on the fitted scale, and right-censored."""

    y: Floats
    rank: KendallSlope
    others: Comparators
    intercept: float
    percentile: float
    adjusters: Adjusters


def run_slope(table: Table, settings: SlopeSettings) -> Result:
    pairs = build_pairs(table, settings)
    pairs.require_order()
    pairs.require_known_covariate("A slope")
    shown, zero_notes = _on_axis(pairs, settings)
    interval = usual_interval(len(pairs)) if settings.interval == "auto" else settings.interval
    key = ("slope", pair_key(settings), settings.scale, interval, settings.seed)
    fits = table.memo(key, lambda: _fit(pairs, shown, settings, interval))
    found = fits.rank.estimate(settings.level)
    estimate = _turned(found, pairs.sign)
    readout = Readout.of(pairs, settings)
    at_zero = 0 in (found.lower, found.upper)
    holds_zero = (
        fits.rank.accepts_no_slope(settings.level) if at_zero else found.lower < 0 < found.upper
    )
    tables = {
        "slopes": _slopes(pairs, fits, found, readout, settings.level),
        "cox": _cox(fits.others, settings.level),
        "lines": _lines(pairs, fits, found, readout.log),
        "profile": slope_profile(fits.rank, found, settings.level, pairs.sign),
    }
    sentence = readout.sentence(estimate, holds_zero)
    if pairs.adjust:
        tables["terms"] = _terms(pairs, fits, settings.level)
        rank = readout.figures(estimate, holds_zero)
        sentence = _adjusted_sentence(tables["slopes"], fits.adjusters.words, readout, rank)
    rise = "log₁₀ " * readout.log + (pairs.outcome_unit or pairs.sample.time_label)
    along = pairs.unit or "unit"
    along = along.removesuffix("s") if duration_unit(along) else along
    return Result(
        settings.model_copy(update={"interval": interval}),
        tables | pairs.tables(),
        sentence=sentence,
        notes=(
            *_notes(pairs, fits, settings, interval),
            *zero_notes,
            *pairs.notes,
        ),
        warnings=(
            *_warnings(pairs, estimate, interval),
            *_adjusted_warnings(pairs, fits),
            *pairs.warnings,
        ),
        labels={
            **pairs.labels(),
            "adjusted": fits.adjusters.words,
            "adjustment": "adjusted " * bool(pairs.adjust),
            "change": readout.heading,
            "level": f"{100 * settings.level:g}%",
            "rise": rise,
            "slope": f"{rise} per {along} of {pairs.name}",
            "step": readout.step,
            "unit": pairs.outcome_unit,
        },
        individual=INDIVIDUAL,
    )


def _on_axis(pairs: Pairs, settings: SlopeSettings) -> tuple[Floats, tuple[str, ...]]:
    if np.ptp(pairs.y) == 0:
        raise InputError(
            f"All {len(pairs):,} patients have the same time, so there is no slope to estimate.",
            "Check the time column and the filters.",
        )
    if settings.scale == "linear":
        return pairs.y, ()
    if (pairs.y < 0).any():
        raise InputError(
            f"The log scale cannot take {count_of(int((pairs.y < 0).sum()), 'negative value')}.",
            "Choose the linear scale.",
            setting="scale",
        )
    floor, zeros = zero_on_log_scale(pairs.y), int((pairs.y == 0).sum())
    note = (
        f"On the log scale, 0 is taken as {format_number(floor)}, half the smallest positive "
        f"time, in {count_of(zeros, 'row')}."
    )
    return np.log10(np.maximum(pairs.y, floor)), (note,) * bool(zeros)


def _fit(pairs: Pairs, shown: Floats, settings: SlopeSettings, interval: Interval) -> _Fits:
    x, y, adjusters = pairs.x, pairs.sign * shown, Adjusters.of(pairs)
    reference = permutations_of(x, interval, np.random.default_rng(settings.seed))
    rank = KendallSlope(x, y, pairs.observed, reference)
    intercept = percentile = math.nan
    if not math.isnan(rank.slope):
        curve = kaplan_meier(Censored(y - rank.slope * x, pairs.observed))
        reach = 1 - curve.survival[-1]
        percentile = next((p for p in (0.5, 0.25, 0.1, 0.05, 0.01) if p < reach), reach / 2)
        intercept = curve.quantile(percentile).value
    others = fit_comparators(x, y, pairs.observed, adjusters.values)
    return _Fits(y, rank, others, intercept, percentile, adjusters)


def _turned(estimate: Estimate, sign: int) -> Estimate:
    """Back from the right-censored mirror image of a left-censored outcome."""
    value, lower, upper = estimate
    return estimate if sign > 0 else Estimate(0.0 - value, 0.0 - upper, 0.0 - lower)


def _slopes(
    pairs: Pairs, fits: _Fits, found: Estimate, readout: Readout, level: float
) -> pd.DataFrame:
    def row(method: str, estimate: Estimate, intercept: float, remark: str) -> dict[str, object]:
        value, lower, upper = _turned(estimate, pairs.sign)
        return {
            "method": method,
            "slope": value,
            "lower": lower,
            "upper": upper,
            "intercept": pairs.sign * intercept,
            "change": readout.change(value),
            "change_lower": readout.change(lower),
            "change_upper": readout.change(upper),
            "remark": remark,
            "adjusted": bool(pairs.adjust) and method not in ("kendall", UNADJUSTED),
        }

    _, lower, upper = _turned(found, pairs.sign)
    sides = [side for side, limit in (("lower", lower), ("upper", upper)) if math.isinf(limit)]
    rows = [row("kendall", found, fits.intercept, f"No {' or '.join(sides)} limit." * bool(sides))]
    fittable = bool(np.ptp(pairs.x[pairs.observed]))
    df = pairs.events - 2 - len(fits.adjusters.terms)
    for method, line in fits.others.lines.items():
        limits = line.limits(level, df if method == "buckley-james-t" else None)
        remark = remark_on(method, fits.others, pairs.sign, fittable)
        rows.append(row(method, Estimate(line.slope, *limits), line.intercept, remark))
    return pd.DataFrame(rows)


def _terms(pairs: Pairs, fits: _Fits, level: float) -> pd.DataFrame:
    """The whole Buckley–James model, with limits from the robust standard errors."""
    reach = normal_quantile(level)
    own = pairs.title
    if pairs.levels:
        own = f"{group_words(own, pairs.levels[1])} against {pairs.levels[0]}"
    names = [own, *fits.adjusters.terms]

    def columns(line: Line) -> Floats:
        blank = [(np.nan, np.nan)] * len(names)
        found = [(line.slope, line.se), *line.further] if line.further else blank
        return np.asarray(np.array(found).T * [[pairs.sign], [1]])

    (slope, se), robust = (
        columns(fits.others.lines["buckley-james"]),
        columns(fits.others.robust)[1],
    )
    limits = {"lower": slope - reach * robust, "upper": slope + reach * robust}
    return pd.DataFrame({"term": names, "slope": slope, "se": se, "se_robust": robust, **limits})


def _adjusted_sentence(slopes: pd.DataFrame, adjusters: str, readout: Readout, rank: str) -> str:
    """Buckley–James before and after, so that a change of method is not read as confounding."""
    rows = slopes.set_index("method")[["slope", "lower", "upper"]]
    after, before = (Estimate(*rows.loc[name].tolist()) for name in (ROBUST, UNADJUSTED))
    if math.isnan(after.value):
        return (
            f"Buckley–James does not converge, so there is no estimate adjusted for {adjusters}. "
            f"Unadjusted, the rank slope gives {rank} for {readout.scope}."
        )
    return (
        f"Adjusted for {adjusters} by Buckley–James, "
        f"{readout.finding(after, after.lower < 0 < after.upper)} Unadjusted, that method gives "
        f"{readout.figures(before, before.lower < 0 < before.upper)}, and the rank slope {rank}."
    )


def _adjusted_warnings(pairs: Pairs, fits: _Fits) -> list[str]:
    terms, warnings = 1 + len(fits.adjusters.terms), []
    if pairs.adjust and pairs.events < _EVENTS_A_TERM * terms:
        warnings.append(
            f"There are only {pairs.events:,} uncensored values for {terms} terms, so the adjusted "
            "estimates are unsteady. Adjust for fewer columns."
        )
    return warnings


def _cox(others: Comparators, level: float) -> pd.DataFrame:
    names = ["coef", "se", "lower", "upper"]
    if not (cox := others.cox):
        return pd.DataFrame(columns=names)
    reach = normal_quantile(level) * cox.se
    return pd.DataFrame([[cox.coef, cox.se, cox.coef - reach, cox.coef + reach]], columns=names)


def _lines(pairs: Pairs, fits: _Fits, found: Estimate, log: bool) -> pd.DataFrame:
    """Each line in the outcome's own unit. The limits turn about the rank line's middle."""
    grid, ends = fits.others.grid, fits.others.grid[[0, -1]]
    pivot = ends[0] if pairs.two_groups else float(np.median(pairs.x))
    height = fits.intercept + found.value * pivot
    at = np.unique([*ends, pivot])
    names = ("kendall", "kendall-lower", "kendall-upper")
    drawn = {
        name: (at, height + pairs.sign * slope * (at - pivot))
        for name, slope in zip(names, _turned(found, pairs.sign), strict=True)
        if math.isfinite(slope)
    }
    for method in ("buckley-james", "miller", "ksv"):
        line = fits.others.lines[method]
        drawn[method] = (ends, line.intercept + line.slope * ends)
    if fits.others.cox:
        drawn["cox"] = (grid, fits.others.cox.medians)
    lines = pd.concat(
        [
            pd.DataFrame({"method": name, "covariate": x, "time": pairs.sign * y})
            for name, (x, y) in drawn.items()
        ],
        ignore_index=True,
    )
    lines = lines.dropna().reset_index(drop=True)
    return lines.assign(time=10 ** lines["time"].clip(-300, 300)) if log else lines


def _notes(pairs: Pairs, fits: _Fits, settings: SlopeSettings, interval: Interval) -> list[str]:
    how = {
        "exact": "with every permutation of the patients",
        "sampled": f"with {SAMPLED_PERMUTATIONS:,} random permutations",
        "normal": "with its large-sample variance",
    }
    notes = [
        f"{count_of(len(pairs), 'patient')}, of whom {len(pairs) - pairs.events:,} are censored.",
        f"The rank slope's limits are a {100 * settings.level:g}% confidence interval, from "
        f"Kendall's test {how[interval]}. Its level is approximate unless censoring runs parallel "
        "to the line.",
        "The slope describes an association along a straight line. It does not show a cause.",
    ]
    if pairs.adjust:
        notes.append(
            f"Buckley–James, Miller, Koul–Susarla–Van Ryzin and Cox are adjusted for "
            f"{fits.adjusters.words}, and their lines are drawn at the means of those columns. The "
            "rank slope cannot be adjusted. All use the same patients."
        )
        notes.append(
            "The finding quotes Buckley–James's robust limits, as the usual ones are too narrow "
            "when the survival curve levels off."
        )
        if fits.others.lines["buckley-james"].cycle:
            notes.append("Buckley–James does not settle on one slope, so the mean is quoted.")
    if pairs.sign < 0 and fits.others.cox:
        notes.append(
            "Under left-censoring the Cox model is fitted to the values reversed, so a positive "
            "coefficient means higher values."
        )
    if fits.percentile < 0.5:
        share = fits.percentile if pairs.sign > 0 else 1 - fits.percentile
        notes.append(
            "Censoring hides the median, so the rank line is drawn at the "
            f"{ordinal(round(100 * share, 3))} percentile. Its slope is the same."
        )
    return notes


def _has_long_tail(pairs: Pairs) -> bool:
    low, middle, high, top = np.quantile(pairs.x, [0.25, 0.5, 0.75, 1])
    far = top - middle > _LONG_TAIL * (high - low)
    return bool(far) and scales_for(pairs.x, "auto", pairs.name)[0] != LINEAR


def _warnings(pairs: Pairs, estimate: Estimate, interval: Interval) -> list[str]:
    warnings = []
    if interval == "normal" and usual_interval(len(pairs)) != "normal":
        warnings.append(f"The large-sample interval is rough with only {len(pairs)} patients.")
    if pairs.sign > 0 and (negative := int((pairs.y < 0).sum())):
        warnings.append(
            f"The time is negative in {count_of(negative, 'row')}, which the linear scale keeps. "
            "If it is a length of follow-up, correct it or filter it out."
        )
    if pairs.kind == "number" and _has_long_tail(pairs):
        half, top = format_number(float(np.median(pairs.x))), format_number(pairs.x.max())
        warnings.append(
            f"'{pairs.name}' is skewed: its median is {half} and its highest value {top}. One "
            "straight line seldom fits such a range, so do not carry the slope out to the high "
            "values. Look at the percentile curves, or use a new column with its logarithm."
        )
    if pairs.kind == "date" and pairs.events < len(pairs):
        warnings.append(
            f"'{pairs.name}' is a date, and in most studies later patients are followed for less "
            "time. The interval is then approximate. The test of association allows for that."
        )
    if estimate.lower == estimate.upper:
        warnings.append(
            "So many pairs of patients have exactly this slope that the interval has no width. "
            "That comes from tied or rounded values, and is not precision."
        )
    return warnings
