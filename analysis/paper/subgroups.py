"""One comparison within each subgroup, with a test of interaction for each factor."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Ints
from ..errors import InputError
from ..estimators.cox_fit import CoxFit, fit_cox
from ..idle import idle_units
from ..intake.columns import find_column, quoted
from ..intake.names import fold
from ..intake.outcome import counted, scope_of
from ..intake.sample import Sample, build_sample, has_follow_up
from ..intake.selection import derive, select
from ..journal import ratio, span
from ..result import Result
from ..settings import Idle
from ..survival.cox.contrasts import ratios
from ..survival.cox.residuals import drift_p_value
from ..survival.groups import bands, middle_cut, patient_codes, repeated_events, sided, strata_codes
from ..survival.immortal_time import converts_units, timing_column
from ..survival.lateness import lateness_warnings, timing_of, timings
from ..survival.sentences import level_text
from ..survival.site_codes import site_code_warnings
from ..table import Table
from ..uncertainty import chi2_p_value, holm
from ..wording import count_of, list_of, p_phrase
from .characteristics import measurements_among, own_names, refuse_unfit
from .patients import Patients, idle_grouping, patients_in
from .settings import SubgroupSettings

Row = dict[str, Any]

_FEW_EVENTS = 10


@dataclass(frozen=True, eq=False)
class _Comparison:
    """`used` marks the rows of the two groups, and `compared` those that are not the reference."""

    sample: Sample
    settings: SubgroupSettings
    used: Bools
    compared: Bools
    strata: Ints

    def fit(self, rows: Bools, strata: Ints) -> CoxFit | None:
        """None if the two groups are never at risk together at an event."""
        if not self.sample.data.event[rows].any():
            return None
        codes = np.unique(strata[rows], return_inverse=True)[1]
        try:
            data = self.sample.data.take(rows)
            return fit_cox(data, self.compared[rows], strata=codes, ties=self.settings.ties)
        except InputError:
            return None

    def row(self, rows: Bools, fit: CoxFit | None) -> Row:
        patient, event = patient_codes(self.sample), self.sample.data.event
        found: Row = {}
        for end, among in (
            ("", True),
            ("_reference", ~self.compared),
            ("_compared", self.compared),
        ):
            found[f"n{end}"] = len(np.unique(patient[rows & among]))
            found[f"events{end}"] = int(event[rows & among].sum())
        estimate = ratios(fit, np.ones((1, 1)), self.settings.level) if fit else {}
        names = ("hazard_ratio", "lower", "upper")
        return found | {name: float(estimate[name][0]) if fit else np.nan for name in names}


def run(table: Table, asked: SubgroupSettings) -> Result:
    whole = derive(table, asked)
    by, strata = _factors(whole, asked), own_names(whole, asked.strata, "strata")
    if not has_follow_up(asked.to_json()):
        build_sample(table, asked)  # which says what the follow-up lacks
    numbers = measurements_among(whole, by, asked)
    factors = [name for name in by if name not in numbers]
    refuse_unfit(whole, factors, "by")
    patients = patients_in(table, asked, numbers, factors)
    sample, pair = patients.sample, _pair(patients, asked)
    assert sample is not None
    codes = [patients.groups.codes == patients.groups.names.index(name) for name in pair]
    blocks = _strata(table, sample, asked, strata)
    comparison = _Comparison(sample, asked, (codes[0] | codes[1]) & (blocks >= 0), codes[1], blocks)
    sample.data.take(comparison.used).require_events()
    fit = comparison.fit(comparison.used, blocks)
    overall = comparison.row(comparison.used, fit)
    parts = [_by_factor(comparison, name) for name in by]
    subgroups = pd.DataFrame(
        [row for rows, _ in parts for row in rows], columns=["variable", "level", *overall]
    )
    interactions = pd.DataFrame([test for _, test in parts])
    interactions["p_holm"] = holm(interactions["p_value"])
    labels = {
        "scope": scope_of(table, sample.settings, *counted(overall["n"], overall["events"])),
        "reference": patients.heading(pair[0]),
        "compared": patients.heading(pair[1]),
        "level": level_text(asked.level),
        "of_event": sample.outcome.of_event,
        "kind": "cause-specific " if asked.competing else "",
        "unit": (sample.unit or "") if converts_units(table, sample, asked) else "",
        "strata": list_of([sample.words(name) for name in strata]),
        "cut": list_of([sample.words(name) for name in numbers]),
    }
    used = {"by": tuple(by), "pair": pair, "strata": tuple(strata)}
    return Result(
        settings=patients.settings.model_copy(update=used),
        tables={
            "subgroups": subgroups,
            "interactions": interactions,
            "overall": pd.DataFrame([overall]),
            "left_out": patients.left_out,
        },
        sentence=_finding(patients, pair, overall, interactions, labels),
        notes=(*patients.notes, *_notes(patients, comparison, interactions, labels)),
        warnings=(
            *patients.warnings,
            *site_code_warnings(whole, numbers),
            *_doubts(table, patients, comparison, fit, subgroups, strata),
        ),
        labels=labels,
        individual=frozenset({"left_out"}),
    )


def idle(result: Result) -> Idle:
    assert isinstance(result.settings, SubgroupSettings)
    yield from idle_grouping(result.settings)
    yield from idle_units(result.settings, result.labels["unit"])


def methods(result: Result) -> str:
    labels = result.labels
    within = f", stratified by {labels['strata']}" if labels["strata"] else ""
    cut = ", with measurements cut at their median" if labels["cut"] else ""
    return (
        f"The {labels['kind']}hazard ratio in each subgroup is from a Cox (1972) model of that "
        f"subgroup alone{within}{cut}. Interaction was tested by the likelihood ratio of one "
        "hazard ratio for each subgroup against one for all, both stratified by subgroup. These "
        "p-values are not adjusted for their number, except where that is stated (Holm 1979)."
    )


def _factors(table: Table, asked: SubgroupSettings) -> list[str]:
    if not asked.group:
        problem = "Subgroups need two groups to compare."
        raise InputError(problem, "Choose the group column.", setting="group")
    group = find_column(table, asked.group, "group")
    if group in own_names(table, asked.strata, "strata"):
        problem = f"'{group}' makes both the groups and the strata."
        raise InputError(problem, "Choose another column for one of them.", setting="strata")
    if by := [name for name in own_names(table, asked.by, "by") if name != group]:
        return by
    problem = "No factor makes the subgroups yet."
    raise InputError(problem, "Choose at least one besides the group.", setting="by")


def _pair(patients: Patients, asked: SubgroupSettings) -> tuple[str, ...]:
    names, column = patients.groups.names, patients.groups.column
    if len(names) < 2:
        problem = f"Every patient has {patients.groups.describe(names[0])}."
        raise InputError(problem, "Choose another group, or loosen a filter.", setting="group")
    if not asked.pair and len(names) == 2:
        return names
    own = {fold(name): name for name in names} | {name: name for name in names}
    pair = tuple(own.get(name) or own.get(fold(name), "") for name in asked.pair)
    if len(set(pair)) == 2 and all(pair):
        return pair
    raise InputError(
        f"A hazard ratio compares two groups, and '{column}' has {quoted(names)}.",
        "Name two of them as the pair, the reference first.",
        setting="pair",
    )


def _strata(table: Table, sample: Sample, asked: SubgroupSettings, names: list[str]) -> Ints:
    """Each row's stratum, or −1 if it has none."""
    if not names:
        return np.zeros(len(sample.data), dtype=np.int64)
    frame = build_sample(table, asked, factors=names, optional=names).frame.reindex(sample.lines)
    return np.nan_to_num(strata_codes(frame, names), nan=-1).astype(np.int64)  # type: ignore[arg-type]


def _by_factor(comparison: _Comparison, name: str) -> tuple[list[Row], Row]:
    sample, column = comparison.sample, comparison.sample.frame[name]
    known = comparison.used & column.notna().to_numpy()
    codes = np.zeros(len(column), dtype=np.int64)
    levels: tuple[str, ...] = ()
    if column.dtype == "category":
        codes, levels = column.cat.codes.to_numpy(dtype=np.int64), tuple(column.cat.categories)
    elif known.any():
        # Everyone's median, so that each pair of a trial's arms has the same subgroups.
        edge = float(f"{middle_cut(column.dropna().to_numpy()):.6g}")
        values = sided(select(sample.table, sample.settings).table, column[known], [edge])
        halves = bands(name, values, [edge])
        codes[known], levels = halves.codes, halves.names
    members = [known & (codes == code) for code in range(len(levels))]
    fits = [comparison.fit(rows, comparison.strata) for rows in members]
    rows = [
        {"variable": name, "level": level, **comparison.row(within, fit)}
        for level, within, fit in zip(levels, members, fits, strict=True)
    ]
    # A subgroup without a fit adds the same to both likelihoods, and nothing to the test's df.
    fitted = [fit for fit in fits if fit]
    chi2, df = np.nan, max(0, len(fitted) - 1)
    if df and (common := comparison.fit(known, comparison.strata * len(levels) + codes)):
        gain = sum(fit.loglik - fit.null_loglik for fit in fitted)
        chi2 = max(0.0, 2 * (gain - (common.loglik - common.null_loglik)))
    return rows, {
        "variable": name,
        "label": sample.title(name),
        "missing": len(np.unique(patient_codes(sample)[comparison.used & ~known])),
        "chi2": chi2,
        "df": df,
        "p_value": float(chi2_p_value(chi2, df)),
    }


def _finding(
    patients: Patients, pair: tuple[str, ...], overall: Row, tests: pd.DataFrame, labels: Row
) -> str:
    assert patients.sample is not None
    tested, words = tests.dropna(subset="p_value").sort_values("p_value"), patients.sample.words
    reference, compared = (patients.groups.describe(name) for name in pair)
    if not patients.groups.ranges and labels["compared"] == pair[1]:
        reference, compared = pair
    subject = f"the {labels['kind']}hazard ratio for {compared} against {reference}"
    found = tested[tested["p_value"] < 0.05]
    if tested.empty:
        start = f"There are too few events to compare {subject} between subgroups."
    elif found.empty:
        least = "smallest " * (len(tested) > 1) + p_phrase(tested["p_value"].iloc[0])
        start = f"T{subject[1:]} did not clearly vary between subgroups ({least} for interaction)."
    else:
        named = [f"{words(row.variable)} ({p_phrase(row.p_value)})" for row in found.itertuples()]
        named[0] = f"{named[0][:-1]} for interaction)"
        start = f"T{subject[1:]} varied with {list_of(named, most=3)}."
        if len(tested) > 1:
            verdict = "still holds" if found["p_holm"].iloc[0] < 0.05 else "may be chance"
            which = "the strongest of these" if len(found) > 1 else "this"
            start += (
                f" Allowing for the {len(tested)} factors tested, {which} {verdict} "
                f"({p_phrase(found['p_holm'].iloc[0])} by Holm's method)."
            )
    if np.isnan(overall["hazard_ratio"]):
        return start
    limits = f"{labels['level']} CI {span(overall['lower'], overall['upper'])}"
    return f"{start} Overall, the ratio was {ratio(overall['hazard_ratio'])} ({limits})."


def _notes(
    patients: Patients, comparison: _Comparison, tests: pd.DataFrame, labels: Row
) -> Iterator[str]:
    if len(patients.groups) > 2:
        yield f"Only the patients of {labels['reference']} and {labels['compared']} are used."
    if count := int((comparison.strata < 0).sum()):
        yield f"{count_of(count, 'row is', 'rows are')} left out because a stratum is missing."
    for row in tests[tests["missing"] > 0].itertuples():
        lacking = count_of(row.missing, "patient lacks", "patients lack")
        yield f"{lacking} '{row.variable}', so its subgroups are that much smaller."
    if labels["cut"]:
        yield (
            f"The subgroups of {labels['cut']} meet at the median, which is in the upper one "
            "unless nothing lies below it."
        )
    yield (
        "Judge a factor by its test of interaction, not by which limits cross 1. That test has "
        "little power, so a large p-value does not show that the subgroups are alike."
    )


def _doubts(
    table: Table,
    patients: Patients,
    comparison: _Comparison,
    fit: CoxFit | None,
    subgroups: pd.DataFrame,
    strata: list[str],
) -> Iterator[str]:
    sample, compared = comparison.sample, comparison.compared
    yield from repeated_events(sample)
    settings, column = comparison.settings, patients.groups.column
    timing = timing_column(table, sample, settings, [compared, comparison.used & ~compared])
    if not timing and patients.groups.ranges:
        timing = timing_of(table, sample, settings, column, None)
    others = timings(table, sample, settings, [*subgroups["variable"].unique(), *strata])
    yield from lateness_warnings(sample, {column: timing, **others})
    if fit and (p := drift_p_value(fit)) < 0.05:
        yield (
            f"The groups' hazard ratio changes over time ({p_phrase(p)} for proportional "
            "hazards), so each ratio is only an average."
        )
    blank = subgroups["hazard_ratio"].isna()
    few = ~blank & (subgroups["events"] < _FEW_EVENTS)
    names = subgroups["variable"].map(sample.words) + " " + subgroups["level"]
    if blank.any():
        yield (
            f"There is no hazard ratio for {list_of(list(names[blank]), most=6)}: one group has no "
            "patient there, or no event while the other is followed."
        )
    if few.any():
        yield (
            f"There are under {_FEW_EVENTS} events for {list_of(list(names[few]), most=6)}, so the "
            "limits and the test of interaction are rough."
        )
