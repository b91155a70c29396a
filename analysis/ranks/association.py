"""Is there a trend? One covariate against a censored outcome."""

import math

import numpy as np
import pandas as pd

from ..censored import Censored
from ..estimators.kaplan_meier import kaplan_meier
from ..result import Result
from ..table import Table
from ..wording import count_of, format_number, p_phrase
from .four_tests import FourTests, four_tests, resample_counts
from .grouping import ordered_groups
from .kendall import MOST_EXACT
from .pairs import INDIVIDUAL, Pairs, build_pairs
from .settings import AssociationSettings

MEDIAN_FILL_IN_MISLEADS = (
    "Do not rely on the median fill-in here: it ranks censored patients by their follow-up, "
    "which can invent a trend."
)


def may_be_missed(simple: str) -> str:
    """A warning for a trend that the simple scores find, and the quoted test does not."""
    return (
        "The random fill-in is cautious, and can miss a real trend when many values are censored. "
        f"The simple scores do find one {simple}, so do not rule it out."
    )


def run_association(table: Table, settings: AssociationSettings) -> Result:
    pairs = build_pairs(table, settings)
    pairs.require_order()
    settings = settings.model_copy(update=resample_counts(settings, len(pairs)))
    found = four_tests(table, pairs, settings)
    tables = {"tests": found.tests, "fill_ins": _spread(found), "medians": _medians(pairs)}
    return Result(
        settings,
        tables | pairs.tables(),
        sentence=_sentence(pairs, found),
        notes=(*_notes(pairs, found, settings), *pairs.notes),
        warnings=(*_dependence(pairs, found), *pairs.warnings),
        labels={**pairs.labels(), "method": found.method},
        individual=INDIVIDUAL,
    )


def coefficient(r: float) -> str:
    return f"{r:.2f}".replace("-", "−") if abs(r) >= 0.01 else format_number(r, 1)


def comparative(pairs: Pairs, rises: bool) -> str:
    """How the outcome is said to differ: times are longer, and other values higher."""
    if pairs.sign > 0 and (pairs.is_survival or pairs.time_unit):
        return "longer" if rises else "shorter"
    return "higher" if rises else "lower"


def _sentence(pairs: Pairs, found: FourTests) -> str:
    test = "simple scores" if found.method == "simple" else "random fill-in"
    figures = (
        f"(rank correlation r = {coefficient(found.r)}, {p_phrase(found.p_value)}; "
        f"Kendall's test with {test})."
    )
    groups, clear = pairs.two_groups, found.p_value < 0.05
    tends = f"tends to be {comparative(pairs, found.r > 0)}"
    if groups and clear:
        return f"{pairs.subject} {tends} with {groups[1]} than with {groups[0]} {figures}"
    if groups:
        between = f"between {groups[0]} and {groups[1]}"
        return f"There is no clear difference in {pairs.outcome} {between} {figures}"
    if clear:
        further = "later" if pairs.kind == "date" else "higher"
        return f"{pairs.subject} {tends} with {further} {pairs.name} {figures}"
    return (
        f"There is no clear upward or downward trend in {pairs.outcome} with {pairs.name} {figures}"
    )


def _dependence(pairs: Pairs, found: FourTests) -> tuple[str, ...]:
    if not found.dependent:
        return ()
    why = (
        f"'{pairs.name}' is a date, and in most studies later patients are followed for less time."
        if pairs.kind == "date"
        else f"Censoring depends on '{pairs.name}' ({p_phrase(found.censoring_p)})."
    )
    missed = found.simple_p < 0.05 <= found.p_value
    return (
        f"{why} The simple and Kaplan–Meier scores assume otherwise, so the finding comes from "
        f"the conditional test with random fill-in. {MEDIAN_FILL_IN_MISLEADS}",
        *[may_be_missed(f"({p_phrase(found.simple_p)})")] * missed,
    )


def _notes(pairs: Pairs, found: FourTests, settings: AssociationSettings) -> list[str]:
    notes = [
        f"{count_of(len(pairs), 'patient')}, of whom {len(pairs) - pairs.events:,} are censored."
    ]
    if found.fill_ins.empty:
        notes.append("Nothing is censored, so every row is Kendall's usual test and r is tau-b.")
    else:
        notes.append(
            f"The random fill-in's row is the middle one of {count_of(len(found.fill_ins), 'draw')}"
            f", of which {(found.fill_ins['p_value'] < 0.05).mean():.0%} have p below 0.05."
        )
    if not found.dependent and not math.isnan(found.censoring_p):
        notes.append(
            f"There is no strong sign that censoring depends on '{pairs.name}' "
            f"({p_phrase(found.censoring_p)}), so the finding comes from the simple scores."
        )
    if len(pairs) <= MOST_EXACT:
        notes.append(f"Permutation p-values use all {math.factorial(len(pairs)):,} orders.")
    elif settings.permutations:
        notes.append(f"Permutation p-values use {settings.permutations:,} random orders.")
    else:
        notes.append("Permutation p-values are blank because no permutations were asked for.")
    if found.by_permutation:
        notes.append("With so few uncensored values, the finding quotes the permutation p-value.")
    return notes


def _spread(found: FourTests) -> pd.DataFrame:
    shares = {"lower": 0.025, "median": 0.5, "upper": 0.975}
    if found.fill_ins.empty:
        return pd.DataFrame(columns=["quantile", *found.fill_ins.columns])
    spread = found.fill_ins.quantile(list(shares.values()))
    return spread.set_axis(pd.Index(list(shares), name="quantile")).reset_index()


def _medians(pairs: Pairs) -> pd.DataFrame:
    """The Kaplan–Meier median in a few groups, to show the eye what the test sees."""
    if not pairs.x_observed.all():
        return pd.DataFrame(columns=["group", "low", "high", "patients", "median"])
    groups = ordered_groups(pairs, int(np.clip(len(pairs) // 15, 2, 5)))
    data = Censored(pairs.sign * pairs.y, pairs.observed)
    curves = [kaplan_meier(data.take(groups.code == g)) for g in range(len(groups.names))]
    return pd.DataFrame(
        {
            "group": groups.names,
            "low": groups.low,
            "high": groups.high,
            "patients": np.bincount(groups.code),
            "median": [pairs.sign * curve.quantile().value for curve in curves],
        }
    )
