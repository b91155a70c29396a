"""Survival curves by group, with their summaries and tests."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ..errors import InputError
from ..intake.causes import other_codes
from ..intake.columns import find_column, quoted
from ..intake.sample import Sample
from ..intake.selection import derive
from ..result import Result
from ..round_values import customary_times, multiples, round_step, slider_span
from ..settings import Idle, only
from ..table import Table
from ..wording import list_of, sentence_case
from . import curve_tables
from .comparison import compare
from .curve_tables import Fitted
from .finding import Finding
from .group_ratios import adjusted, group_ratios
from .groups import MEASURED, GroupedSample, Groups, build_cohort, repeated_events
from .immortal_time import moments_of
from .lateness import lateness_warnings, timing_of, timings
from .parametric.tables import parametric_fits
from .sentences import SEARCHED_CUT, level_text, name_of_test, time_text
from .settings import CurveSettings
from .site_codes import site_code_warnings

# With late entry, one event among so few early on sets the level of the whole curve.
_THIN_RISK_SET = 4
# A curve that starts at 100% where another has fallen below this has a head start.
_FALLEN = 0.9


def run(table: Table, asked: CurveSettings) -> Result:
    cohort = build_cohort(table, asked)
    sample, fitted, comparison = cohort.sample, curve_tables.fit_curves(cohort), compare(cohort)
    last = float(sample.data.time.max())
    open_ends = [each.curve.time[-1] for each in fitted if each.curve.survival[-1] > 0]
    horizon = sample.recorded(asked.horizon or float(min(open_ends, default=last)))
    until = asked.until or last or 1.0
    every = asked.every or round_step(until, 6 if cohort.panels.column else 9, sample.unit)
    at = tuple(sorted(set(asked.at))) or _usual_times(cohort, fitted)
    _refuse_before_landmark(asked)
    used = {"at": at, "horizon": horizon or None, "until": until, "every": every}
    settings = cohort.settings.model_copy(update=used | {"permutations": comparison.permutations})
    fits = parametric_fits(table, fitted, settings, lambda key: _name(cohort, key))
    ratios, recorded = group_ratios(cohort), [*map(sample.recorded, at)]
    tables = {
        "summary": curve_tables.summary_table(fitted),
        "tests": comparison.tables["tests"],
        "survival": curve_tables.survival_table(fitted, at, recorded),
        "restricted_mean": curve_tables.restricted_mean_table(fitted, horizon, settings.level),
        "curve": curve_tables.curve_table(fitted, settings.level),
        "at_risk": curve_tables.at_risk_table(fitted, until, every),
        **comparison.tables,
        **ratios.tables,
        **fits.tables,
        "groups": pd.DataFrame({"group": cohort.groups.names}),
        "left_out": sample.left_out,
    }
    if settings.adjust:
        curves = adjusted(cohort, fitted)
        tables["adjusted"] = curve_tables.survival_table(curves, at, recorded)
        steps = ["group", "time", "survival", "se", "lower", "upper"]
        tables["adjusted_curve"] = curve_tables.curve_table(curves, settings.level)[steps]
    if settings.split == "cut":
        span = slider_span(sample.frame[cohort.groups.column].to_numpy())
        tables["cut_range"] = pd.DataFrame([span], columns=["low", "high", "step"])
    warnings = [*_bias(table, cohort), *_doubts(table, cohort, fitted), *comparison.warnings]
    warnings += [*ratios.warnings, *_weak_medians(cohort, fitted), *_head_starts(cohort, fitted)]
    landmark = time_text(asked.landmark or 0, sample.spoken_unit)
    others = filter(None, (*settings.adjust, *settings.strata, settings.panels))
    return Result(
        settings=settings,
        tables=tables,
        sentence=Finding(cohort, fitted, tables, ratios),
        notes=(
            *sample.notes,
            *_notes(cohort, tables),
            *_flat_medians(cohort, fitted),
            *comparison.notes,
            *fits.notes,
        ),
        warnings=(*sample.warnings, *warnings, *fits.warnings),
        labels={
            "scope": sample.scope + f" · landmark at {landmark}" * bool(asked.landmark),
            "time": sample.clock_label,
            "curve": sample.outcome.curve,
            "free": sample.outcome.free,
            "of_event": sample.outcome.of_event,
            "unit": sample.unit or "",
            "group": _title(sample, cohort.groups) or "Group",
            "panel": _title(sample, cohort.panels),
            "level": level_text(settings.level),
            "censoring": ", with competing causes censored" if settings.competing else "",
            "test": name_of_test(settings),
            "ratio": sentence_case(ratios.kind),
            "unadjusted": ", not adjusted" if settings.adjust else "",
            **{f"named:{column}": sample.words(column) for column in others},
        },
        individual=frozenset({"left_out"}),
    )


def idle(result: Result) -> Idle:
    settings, groups = result.settings, len(result.groups)
    assert isinstance(settings, CurveSettings)
    yield from only(settings.split == "cut", "when groups are made at a cut-point", "cut")
    yield from only(settings.group, "with a group column", "split")
    yield from only(groups > 2, "to three or more groups", "trend")
    yield from only(settings.permutations, "with permutations", "seed")
    tests = ("test", "fh_p", "fh_q", "permutations")
    yield from only(settings.group, "when groups are compared", *tests)
    # Rows without a stratum are left out, even of a single curve.
    costly = settings.strata and len(result.left_out)
    yield from only(settings.group or costly, "when groups are compared", "strata")


def _usual_times(cohort: GroupedSample, fitted: list[Fitted]) -> tuple[float, ...]:
    """Round times within the follow-up, of which at least one suits every curve."""
    sample, start = cohort.sample, max(each.start for each in fitted)
    last, first = float(sample.data.time.max()), min(each.start for each in fitted)
    usual = tuple(time for time in customary_times(last, sample.unit) if time > first)
    ends = [(each.incidence.overall if each.incidence else each.curve) for each in fitted]
    reach = min((curve.time[-1] for curve in ends if curve.survival[-1] > 0), default=last)
    if cohort.settings.adjust:
        # The sentence has no medians to fall back on, so one time must be fit to quote.
        reach = min(reach, *(each.firm_until() for each in fitted))
    if any(start < time <= reach for time in usual) or reach <= start:
        return usual or (last,)
    times = multiples(start, reach, round_step(reach - start, 4, sample.unit))
    customary = [time for time in customary_times(reach, sample.unit) if time > start]
    return tuple(customary or times[times > start][-3:].tolist()) or (float(reach),)


def _refuse_before_landmark(asked: CurveSettings) -> None:
    for name, times in (("at", asked.at), ("horizon", [asked.horizon]), ("until", [asked.until])):
        if asked.landmark and any(time is not None and time <= asked.landmark for time in times):
            problem = (
                f"The curves start at the landmark, so they say nothing up to {asked.landmark:g}."
            )
            raise InputError(problem, "Choose later times.", setting=name)


def _weak_medians(cohort: GroupedSample, fitted: list[Fitted]) -> Iterator[str]:
    if cohort.settings.competing:
        return
    reached = [each for each in fitted if np.isfinite(each.curve.quantile().value)]
    if weak := [_name(cohort, each.key) for each in reached if not each.has_firm_median()]:
        yield (
            f"The median for {list_of(weak, most=4)} rests on the last few patients who are still "
            "followed, so it says little."
        )


def _head_starts(cohort: GroupedSample, fitted: list[Fitted]) -> Iterator[str]:
    latest = max(fitted, key=lambda each: each.start)
    earlier = (each for each in fitted if each.start < latest.start)
    curves = (each.incidence.overall if each.incidence else each.curve for each in earlier)
    if any((curve.survival[curve.time <= latest.start] < _FALLEN).any() for curve in curves):
        start = time_text(latest.start, cohort.sample.spoken_unit)
        yield (
            f"The curve for {_name(cohort, latest.key)} starts only at {start}, when another has "
            "already had events, so their medians, shares and means cannot be compared. Start all "
            "at a landmark from then on. The tests and hazard ratios allow for it."
        )


def _flat_medians(cohort: GroupedSample, fitted: list[Fitted]) -> Iterator[str]:
    for each in fitted:
        if (half := np.isclose(each.curve.survival, 0.5)).any():
            start = time_text(each.curve.time[half.argmax()], cohort.sample.spoken_unit)
            yield (
                f"The curve for {_name(cohort, each.key)} is flat at exactly 50% from {start}. The "
                "median is the middle of that stretch, as in R's quantile()."
                + " R's printed summary gives its start."
                * bool(half[-1])
            )


def _title(sample: Sample, groups: Groups) -> str:
    return groups.column and (sample.title if groups.ranges else sample.label)(groups.column)


def _bias(table: Table, cohort: GroupedSample) -> Iterator[str]:
    sample, settings, groups = cohort.sample, cohort.settings, cohort.groups
    strata = (find_column(sample.table, name) for name in settings.strata)
    others = filter(None, (cohort.panels.column, *settings.adjust, *strata))
    found = timings(table, sample, settings, others)
    if groups.column:
        codes = None if groups.ranges else groups.codes
        found = {groups.column: timing_of(table, sample, settings, groups.column, codes), **found}
    unknown = {
        column: timing
        for column, timing in found.items()
        if not (timing and _known_by_landmark(table, cohort, column, timing))
    }
    yield from lateness_warnings(sample, unknown)
    if settings.split == "cut":
        yield SEARCHED_CUT


def _known_by_landmark(table: Table, cohort: GroupedSample, column: str, timing: str) -> bool:
    settings = cohort.settings
    if settings.landmark is None:
        return False
    regrouped = settings.split == "filled" and timing == column == cohort.groups.column
    return (
        regrouped
        or not (moments_of(table, cohort.sample, settings, timing) > settings.landmark).any()
    )


def _doubts(table: Table, cohort: GroupedSample, fitted: list[Fitted]) -> Iterator[str]:
    settings = cohort.settings
    yield from repeated_events(cohort.sample)
    measured = (name for name in settings.adjust if cohort.sample.frame[name].dtype != "category")
    yield from site_code_warnings(cohort.sample.table, measured)
    if cohort.groups.column and len(cohort.groups) == 1:
        everyone = cohort.groups.describe(cohort.groups.names[0])
        yield f"All these patients have {everyone}, so there are no groups to compare."
    if not cohort.sample.data.events:
        yield "Nobody had the event. Check the filters, and which value means the event."
    if not settings.competing and len(codes := other_codes(derive(table, settings), settings)) > 1:
        yield (
            f"{quoted(codes)} all count as censored. If one of them rules the event out, as death "
            "from another cause does, name it as a competing cause, or the risk is overstated."
        )
    if thin := [_name(cohort, each.key) for each in fitted if _starts_thin(each)]:
        yield (
            f"For {list_of(thin, most=4)}, an event or a gap comes while very few have entered, "
            "and it affects the whole curve after it."
        )


def _starts_thin(fitted: Fitted) -> bool:
    curve, entry = fitted.curve, fitted.data.entry
    if entry is None:
        return False
    most_later = np.maximum.accumulate(curve.at_risk[::-1])[::-1]
    thin = (curve.events > 0) & (curve.at_risk <= _THIN_RISK_SET) & (most_later > 2 * curve.at_risk)
    emptied = curve.survival[:-1] == 0
    gaps = np.sort(entry)[1:] > np.sort(fitted.data.time)[:-1]
    return bool(thin.any() or emptied.any() or gaps.any())


def _notes(cohort: GroupedSample, tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    settings, summary = cohort.settings, tables["summary"]

    def named(rows: pd.Series) -> str:
        return list_of([_name(cohort, key) for key in summary[rows].to_dict("records")], most=6)

    if (summary["events"] == 0).any():
        yield f"There is no event for {named(summary['events'] == 0)}."
    if summary["median"].isna().any():
        yield f"The median is not reached for {named(summary['median'].isna())}."
    elif summary["upper"].isna().any():
        yield "A blank limit for a median is not reached."
    if tables["survival"].iloc[:, -4].isna().any():
        early = "before a group's first entry, or " * bool(settings.entry)
        yield f"Survival is blank at a time {early}after a group's follow-up ends."
    if (short := tables["restricted_mean"]["mean"].isna()).any():
        horizon = time_text(tables["restricted_mean"]["horizon"].iloc[0], cohort.sample.unit)
        yield f"The restricted mean is blank for {named(short)}: follow-up ends before {horizon}."
    if settings.competing:
        yield (
            "The incidence and Gray's test allow for competing causes. The survival curve, "
            "medians, means and rank tests count them as censored, so they describe the event's "
            "own hazard, not the share of patients who have it."
        )
    if settings.landmark is not None:
        yield "Times, medians and means still count from 0, and not from the landmark."
    if (summary["first_entry"] > (settings.landmark or 0)).any():
        yield (
            "A curve is for patients who reached the time of its first entry. Its median and mean "
            "still count from 0."
        )
    if settings.adjust:
        yield (
            "An adjusted curve is what the group would show with the mix of all the patients. "
            "Medians, means, rank tests and fitted distributions are not adjusted."
        )
    if settings.split in MEASURED:
        yield "A value equal to a cut-point is in the group above it."
    if cohort.sample.intervals and summary["n"].sum() > cohort.sample.patients:
        yield "Some patients change group, and count in each while they are in it."


def _name(cohort: GroupedSample, key: Mapping[str, str]) -> str:
    group = cohort.groups.describe(key["group"])
    return f"{group} with {cohort.panels.describe(key['panel'])}" if "panel" in key else group
