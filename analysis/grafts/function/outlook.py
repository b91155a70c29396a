"""What is known of each graft without Wright's rule, as tables that no slider changes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats, Ints
from ...wording import count_of, format_number, list_of
from ..equations import EGFR_UNIT, stage_of
from ..reading.cohort import Grafts
from ..reading.units import MICROMOLES, Unit
from ..settings import FunctionSettings
from ..traces import SLACK, YEAR, Traces
from .course import ACUTE_RATIO, COURSES, DECLINES, LEAST_RECENT, SETTLED_DAY, Courses, find_courses
from .egfr import Function, function_of
from .injuries import find_injuries
from .slopes import RECENT_YEARS, Slopes, fit_slopes
from .watch import HORIZON, as_creatinine, fit_lines

# The flags of grafts that are worse than their course says.
FALLEN = ("doubled", "fallen")
WORSE, BETTER = "last worse", "last better"
_PROJECTED_DAYS = np.linspace(0, HORIZON, 9)
_FAILED = {"umol/l": 1000, "mg/dl": 11}
_PHRASES = {
    "acute": "in an acute rise",
    "declining": "declining",
    "stable": "stable",
    "too_early": "too early to say",
    "lost": "lost",
}


@dataclass(frozen=True, eq=False)
class Outlook:
    """`grafts` has a row a trace. The other tables have ids, and lie in the order of the traces."""

    function: Function
    courses: Courses
    grafts: pd.DataFrame
    projections: pd.DataFrame
    injuries: pd.DataFrame
    results: pd.DataFrame
    slope_unit: str
    warnings: tuple[str, ...]

    @property
    def summary(self) -> str:
        counts = self.grafts["course"].value_counts()
        flagged = self.grafts.loc[self.grafts["course"] == "stable", "flag"].value_counts()
        phrases = dict(_PHRASES)
        if doubled := flagged.get("doubled", 0):
            phrases["stable"] += f" ({doubled:,} of them with a doubled last creatinine)"
        if (np.isnan(self.courses.baseline) & (self.grafts["last_day"] >= YEAR)).any():
            phrases["too_early"] = "too early to say or with no baseline"
        parts = [f"{counts[name]:,} {phrases[name]}" for name in COURSES if name in counts]
        return f"{count_of(len(self.grafts), 'graft')}: {list_of(parts)}."


def outlook_of(cohort: Grafts, settings: FunctionSettings) -> Outlook:
    function = function_of(cohort, settings)
    return cohort.memo(("outlook", function), lambda: _outlook(cohort, function))


def slopes_until(function: Function, since: Floats | float, until: Floats | float) -> Slopes:
    """Each graft's slope between two days: of eGFR, or in percent where most grafts have none."""
    traces, kept = function.sound, ~function.slip
    level = function.level[kept]
    first, stop = traces.between(np.arange(len(traces)), np.maximum(since, SETTLED_DAY), until)
    fit = fit_slopes(traces.day, level, first, stop)
    scale = (function.egfr[kept] / level)[stop - 1] if function.has_egfr else 100 / fit.mean
    return Slopes(fit.slope * scale, fit.lower * scale, fit.upper * scale, fit.mean)


def ids_of(traces: Traces, graft: ArrayLike) -> pd.Categorical:
    return pd.Categorical.from_codes(graft, traces.ids)


def _outlook(cohort: Grafts, function: Function) -> Outlook:
    traces, endings = cohort.traces, cohort.endings
    courses = find_courses(function, endings.lost)
    # A file of eGFR alone has no creatinine to show.
    scale = MICROMOLES[cohort.unit] if cohort.has_creatinine else np.nan
    lines = fit_lines(function.sound)
    centre, lower, upper = (
        as_creatinine(each) / scale for each in lines.project(_PROJECTED_DAYS[:, None])
    )
    injuries = _injuries(function.sound, scale)
    whole = slopes_until(function, 0, np.inf)
    recent = slopes_until(function, traces.last_day - RECENT_YEARS * YEAR, np.inf)
    last = traces.bounds[1:] - 1
    grafts = pd.DataFrame(
        {
            "course": courses.names,
            "egfr": courses.egfr,
            "stage": stage_of(courses.egfr),
            "baseline_egfr": courses.baseline_egfr,
            "change": courses.change,
            "jump": courses.jump,
            "slope": whole.slope,
            "slope_lower": whole.lower,
            "slope_upper": whole.upper,
            "recent_slope": recent.slope,
            "recent_lower": recent.lower,
            "recent_upper": recent.upper,
            **{f"decline_{n}_day": courses.declines[:, at] for at, n in enumerate(DECLINES)},
            "injuries": np.bincount(injuries["id"].cat.codes, minlength=len(traces)),
            "watch": lines.watch(),
            "results": np.diff(traces.bounds),
            "last_day": traces.last_day,
            "last_creatinine": traces.creatinine[last] / scale,
            "projected": centre[-1],
            "lower": lower[-1],
            "upper": upper[-1],
            "in_a_year": _ranges(centre[-1], lower[-1], upper[-1], cohort.unit),
            "loss_day": endings.loss_day,
            "death_day": np.where(endings.died, endings.day, np.nan),
        }
    )
    if cohort.clock.origin is not None:
        origin = cohort.clock.origin[cohort.places]
        for name in ("last", *(f"decline_{n}" for n in DECLINES)):
            days = np.floor(origin + grafts[f"{name}_day"])
            grafts[f"{name}_date"] = pd.to_datetime(days, unit="D", errors="coerce")
    grafts["flag"], grafts["caution"] = _cautions(cohort, function, courses, grafts)
    grafts["attention"] = _attention(grafts, courses)
    projections = {
        "id": ids_of(traces, np.repeat(np.arange(len(traces)), len(_PROJECTED_DAYS))),
        "day": (function.sound.last_day[:, None] + _PROJECTED_DAYS).ravel(),
        "creatinine": centre.T.ravel(),
        "lower": lower.T.ravel(),
        "upper": upper.T.ravel(),
    }
    results = {
        "id": ids_of(traces, traces.graft),
        "day": traces.day,
        "creatinine": np.round(traces.creatinine / scale, 9),
        "egfr": function.egfr,
        "slip": function.slip,
    }
    return Outlook(
        function=function,
        courses=courses,
        grafts=grafts,
        projections=pd.DataFrame(projections),
        injuries=injuries,
        results=pd.DataFrame(results, copy=False),
        slope_unit=EGFR_UNIT if function.has_egfr else "%",
        warnings=(*function.warnings, *_doubts(cohort, grafts)),
    )


def _injuries(traces: Traces, scale: float) -> pd.DataFrame:
    found = find_injuries(traces, absolute=not np.isnan(scale))
    columns = {
        "id": ids_of(traces, traces.graft[found.first]),
        "day": traces.day[found.first],
        "stage": found.stage,
        "before": found.before / scale,
        "peak": traces.creatinine[found.peak] / scale,
        "peak_day": traces.day[found.peak],
        "recovered_day": found.recovered,
    }
    return pd.DataFrame(columns)


def _cautions(
    cohort: Grafts, function: Function, courses: Courses, grafts: pd.DataFrame
) -> tuple[list[str], list[str]]:
    """What the course alone would hide: in a word for the first that holds, and in sentences."""
    working = ~(cohort.endings.lost | cohort.endings.died)
    calm = grafts["course"].isin(("stable", "too_early")).to_numpy()
    unseen = np.zeros(len(grafts), dtype=bool)
    if "last_date" in grafts:
        since = grafts["last_date"].quantile(0.95, interpolation="lower") - grafts["last_date"]
        unseen = (since.dt.days > YEAR).to_numpy() & working
    rises = [f"The last creatinine is {rise:.1f} times its early level." for rise in courses.rise]
    if not cohort.has_creatinine:
        rises = ["The last eGFR is 57% or more under its early level."] * len(grafts)
    last_egfr = function.egfr[~function.slip][function.sound.bounds[1:] - 1]
    unmeasured = calm & np.isnan(courses.baseline) & (grafts["last_day"] >= YEAR).to_numpy()
    fallen = calm & np.isnan(courses.baseline) & (courses.kept <= 1 - DECLINES[0] / 100)
    since_first = [_since_first(kept) for kept in courses.kept.tolist()]
    acute = (grafts["course"] == "acute").to_numpy()
    # Function now is a median, which a sudden change has not moved yet.
    unexplained = ~(acute | cohort.endings.lost)
    worse = unexplained & (courses.latest >= ACUTE_RATIO - SLACK)
    better = unexplained & (courses.latest <= 1 / ACUTE_RATIO + SLACK)
    lasts = [_last_result(*each) for each in zip(last_egfr, courses.latest, strict=True)]
    low = (np.round(courses.egfr) < 30) & ~(better & (np.round(last_egfr) >= 30))
    found: dict[str, tuple[Bools, ArrayLike]] = {
        "doubled": (calm & (courses.rise >= 2 - 1e-9), rises),
        "fallen": (fallen, since_first),
        "results missing": (cohort.unused != "", cohort.unused),
        "died": (cohort.endings.died, "The patient died with a working graft."),
        WORSE: (worse, lasts),
        BETTER: (better, lasts),
        "recovered": (
            calm & np.isfinite(courses.declines[:, -1]) & (courses.rise < 2 - 1e-9),
            "Function has recovered from a confirmed decline of 57%.",
        ),
        "low eGFR": (calm & low, "eGFR is under 30."),
        "slip": (
            function.slip[cohort.traces.bounds[1:] - 1],
            "The last result looks like a typing slip, and is set aside.",
        ),
        "not seen": (unseen, "There is no result in the file's last year."),
    }
    remarks = [
        (acute & np.isfinite(last_egfr), lasts),
        (unmeasured & ~fallen & (grafts["results"] >= 2 * LEAST_RECENT).to_numpy(), since_first),
    ]
    flags = np.select([holds for holds, _ in found.values()], list(found), "")
    texts = [np.where(holds, words, "").tolist() for holds, words in (*found.values(), *remarks)]
    return flags.tolist(), [" ".join(filter(None, each)) for each in zip(*texts, strict=True)]


def _last_result(egfr: float, ratio: float) -> str:
    if np.isnan(egfr):
        return f"The last creatinine is {ratio:.1f} times its recent level."
    return f"The last result gives an eGFR of {egfr:.0f}."


def _since_first(kept: float) -> str:
    size = f"{abs(kept - 1):.0%}"
    change = "the same as at" if size == "0%" else f"{size} {'under' if kept < 1 else 'over'}"
    return f"With no baseline, function is {change} its first results."


def _attention(grafts: pd.DataFrame, courses: Courses) -> Ints:
    """Ranks from 1: acute, then declining or fallen, then the rest, each by its function."""
    tier = grafts["course"].map({"acute": 0, "declining": 1, "lost": 4}).fillna(2)
    tier = tier.mask(grafts["flag"].isin((*FALLEN, WORSE)), 1)
    tier = tier.mask(grafts["death_day"].notna(), 3)
    level = np.where(np.isnan(courses.egfr), courses.now, courses.egfr)
    return np.argsort(np.lexsort((level, tier))) + 1


def _doubts(cohort: Grafts, grafts: pd.DataFrame) -> list[str]:
    doubts = []
    if count := int((cohort.unused != "").sum()):
        doubts.append(
            f"The latest results of {count_of(count, 'graft')} could not be used, so the course "
            "there may be out of date. Each such graft's row says so."
        )
    late = (grafts["course"] == "too_early") & (grafts["last_day"] >= YEAR)
    if (count := int(late.sum())) > 0.1 * len(grafts):
        doubts.append(
            f"{count_of(count, 'graft has', 'grafts have')} no result in days 90 to 365, and so no "
            "baseline. They count as too early: go by their slope, and by the change since their "
            "first results."
        )
    return doubts


def _ranges(centre: Floats, lower: Floats, upper: Floats, unit: Unit) -> list[str]:
    """As "310 (240 to 450)". Near failure a small loss of function multiplies creatinine."""
    top = _FAILED[unit]

    def text(value: float) -> str:
        return f"over {top:,}" if value > top else format_number(value, 2)

    def span(middle: float, low: float, high: float) -> str:
        return text(low) if low > top else f"{text(middle)} ({text(low)} to {text(high)})"

    rows = zip(centre.tolist(), lower.tolist(), upper.tolist(), strict=True)
    return ["" if np.isnan(row[0]) else span(*row) for row in rows]
