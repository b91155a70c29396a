"""When progressive dysfunction begins (Wright 1995, section 6.3)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...censored import Censored
from ...errors import InputError
from ...estimators.kaplan_meier import kaplan_meier, number_at_risk
from ...estimators.rank_tests import rank_tests
from ...intake.columns import drop_unused, labels
from ...result import Result
from ...table import Table
from ...wording import count_of, p_phrase
from ..reading.cohort import Grafts, read_cohort
from ..settings import OnsetSettings
from .onset_rows import onset_rows
from .sparseness import onset_doubts
from .verdicts import classified, rule_in, verdicts

EVERYONE = "All grafts"
_MOST_GROUPS = 8


def onset_times(cohort: Grafts, settings: OnsetSettings) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """`id`, `day` and `pgd` for each graft with a class, indexed by its place in the register."""
    grafts, notes = verdicts(cohort, settings)
    grafts = grafts.assign(pgd=grafts["class"] == "pgd").set_axis(cohort.places)
    known = grafts[(grafts["class"] != "insufficient") & (grafts["day"] > 0)]
    if known.empty:
        problem = "No graft has enough results for a class, so there is no onset to study."
        raise InputError(problem, "Try a wider window.", setting="window")
    notes += ("Stable grafts are censored at their last result, and acute losses at their onset.",)
    if count := len(grafts) - len(known):
        notes += (
            f"{count_of(count, 'graft is', 'grafts are')} left out for want of a class or day.",
        )
    return known[["id", "day", "pgd"]], notes


def run_onset(table: Table, settings: OnsetSettings) -> Result:
    cohort = read_cohort(table, settings)
    onsets, notes = onset_times(cohort, settings)
    rows, row_notes = onset_rows(cohort, onsets, settings)
    groups = _groups(cohort, onsets, settings.onset_group)
    if count := int(groups.isna().sum()):
        notes += (f"'{settings.onset_group}' is missing for {count_of(count, 'graft')}.",)
    onsets, groups = onsets[groups.notna()], groups.dropna()
    data = Censored.check(onsets["day"], onsets["pgd"])
    own = {name: data.take((groups == name).to_numpy()) for name in groups.cat.categories}
    parts = [
        [each.assign(group=name) for each in _describe(own[name], cohort.traces.year)]
        for name in own
    ]
    tables = {
        name: pd.concat(frames, ignore_index=True).set_index("group").reset_index()
        for name, frames in zip(
            ("years", "curve", "histogram"), zip(*parts, strict=True), strict=True
        )
    }
    sentence = _sentence(data, cohort.traces.year)
    if len(groups.cat.categories) > 1 and data.events:
        test = rank_tests(data, groups.cat.codes.to_numpy(np.int64), ("logrank",))
        tables["tests"] = pd.DataFrame(
            {"test": "logrank", "chi2": test.chi2, "df": test.df, "p_value": test.p_value}
        )
        p = p_phrase(test.p_value[0])
        sentence += f" For a difference by '{settings.onset_group}', {p} (log-rank test)."
    sparse = onset_doubts(cohort.traces, classified(cohort, settings), rule_in(settings))
    return Result(
        settings=settings.model_copy(update={"unit": cohort.unit}),
        tables={**tables, "rows": rows},
        sentence=sentence,
        notes=(*cohort.notes, *notes, *row_notes),
        warnings=(*cohort.warnings, *_late(cohort, onsets), *sparse),
        labels=cohort.labels(settings),
        individual=frozenset({"rows"}),
    )


def _late(cohort: Grafts, onsets: pd.DataFrame) -> Iterator[str]:
    late = (cohort.traces.first_day > cohort.traces.year) & np.isin(cohort.places, onsets.index)
    if count := int(late.sum()):
        yield (
            f"The results of {count_of(count, 'graft')} begin over a year after the transplant. "
            "No onset could be seen until then, so the chances may be too low. The graft "
            "endpoints allow for this."
        )


def _groups(cohort: Grafts, onsets: pd.DataFrame, name: str | None) -> pd.Series:
    if name is None:
        return pd.Series(EVERYONE, onsets.index, dtype="category")
    groups = drop_unused(cohort.register.per_graft(name, "onset_group", labels).loc[onsets.index])
    if not 0 < len(groups.cat.categories) <= _MOST_GROUPS:
        raise InputError(
            f"Column '{name}' has {count_of(len(groups.cat.categories), 'different value')}.",
            f"Choose one with at most {_MOST_GROUPS} groups, or send it to the percentile curves.",
            setting="onset_group",
        )
    return groups


def _describe(data: Censored, year: float) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """By year, as a curve, and by half-year. Each period includes its end."""
    curve, onsets = kaplan_meier(data), np.sort(data.time[data.event])
    shares = {"probability": curve.survival, "lower": curve.upper, "upper": curve.lower}
    ends = year * np.arange(1, np.ceil(curve.time[-1] / year) + 1)
    years: dict[str, Any] = {
        "year": np.arange(1, len(ends) + 1),
        "at_risk": number_at_risk(data, np.nextafter(ends - year, np.inf)),
        "onsets": np.diff(np.searchsorted(onsets, ends, side="right"), prepend=0),
        **{name: 1 - curve.read(values, ends) for name, values in shares.items()},
    }
    years["chance"] = list(map(_chance, years["probability"], years["lower"], years["upper"]))
    steps = {"day": curve.time, "at_risk": curve.at_risk, "onsets": curve.events}
    steps |= {name: 1 - values for name, values in shares.items()}
    edges = year / 2 * np.arange(2 * len(ends) + 1)
    counts = np.diff(np.searchsorted(onsets, edges, side="right"))
    histogram = {"from_day": edges[:-1], "to_day": edges[1:], "onsets": counts}
    return pd.DataFrame(years), pd.DataFrame(steps), pd.DataFrame(histogram)


def _chance(share: float, lower: float, upper: float) -> str | None:
    limits = f" ({lower:.1%} to {upper:.1%})" if upper > lower else ""
    return None if np.isnan(share) else f"{share:.1%}{limits}"


def _sentence(data: Censored, length: float) -> str:
    began = f"Progressive dysfunction began in {data.events:,} of {count_of(len(data), 'graft')}."
    year = min(5, int(data.time.max() // length))
    if not data.events or not year:
        return began
    curve = kaplan_meier(data)
    share, upper, lower = (
        1 - float(curve.read(values, year * length))
        for values in (curve.survival, curve.lower, curve.upper)
    )
    limits = f" (95% interval {lower:.0%} to {upper:.0%})" if upper > lower else ""
    return f"{began} The chance of onset within {count_of(year, 'year')} is {share:.0%}{limits}."
