"""One child's path over the curves, with its scores against the cohort and the reference."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ...errors import InputError
from ...intake.names import fold
from ...lazy_tables import LazyTables
from ...result import Result
from ...table import Table
from ...wording import count_of, format_number, list_of
from ..measurements.display_units import Scale, scale_of
from ..measurements.measures import SIZES
from ..measurements.screening import SHRINKS_CM
from ..measurements.sexes import SINGULARS, plural_of
from ..references.standards import CDC_FROM, as_used
from ..references.tracking import TRACKING
from ..settings import ChildSettings
from .family import age_in_words, every_path, family_charts, family_visits
from .lines import chart_lines, reference_lines
from .path import TYPED, Path, follow, is_typing
from .progress import velocity_starts
from .request import ChartRequest, open_request
from .scores import percent_of_p95, score_columns, standing
from .target import Target, target_of

_ENDS = ("lower", "target", "upper")


def run_child(table: Table, settings: ChildSettings) -> Result:
    request = open_request(table, settings)
    if request.measure == "other":
        remedy = "Choose them as age and height, weight or head size."
        raise InputError("A child's path needs to know what x and y are.", remedy, setting="age")
    own = _visits_of(request, settings.child, is_typing(settings))
    sex = _sex_of(request, own, settings)
    path = follow(request, settings, own, sex)
    if not path.z:
        remedy = "Choose a reference to hold the child against."
        raise InputError(request.warnings[-1], remedy, setting="reference")
    units = {name: scale_of(request.visits, settings, name) for name in TYPED[1:] if name in own}
    target = target_of(request, settings, own.index, sex) if "height" in units else None
    request.notes += _notes(path)
    request.warnings += _rough_ages(path, settings)
    everything = cache(lambda: every_path(request, settings, own, sex))
    shown, lines = _shown(path), _lines(path)
    tables = LazyTables(
        {
            "path": lambda: shown,
            "lines": lambda: lines,
            "target": lambda: _target_rows(path, target, units.get("height")),
            "family_visits": lambda: family_visits(everything()),
            "family_charts": lambda: family_charts(everything()),
        }
    )
    sentences = [_standing(path), _pace(path), _crossing(path), _unchecked(path)]
    if target and request.measure == "height":
        sentences.append(_against_target(path, target))
    return request.result(
        tables,
        " ".join(filter(None, sentences)),
        *("path", "target", "family_visits", "family_charts"),
        about=own.index,
        sex=sex or "all",
        sex_from="file" if own["sex"].any() else "",
        velocity_unit=f"{request.y.unit} a {_period(request)[:-1]}",
        **{f"{name}_unit": scale.unit for name, scale in units.items()},
    )


def most_visited(points: pd.DataFrame) -> int:
    return int(points["child"].value_counts().sort_index().idxmax())


def _visits_of(request: ChartRequest, child: str | None, typing: bool) -> pd.DataFrame:
    """The named child's rows; or none if a visit is typed; or those of the most visited."""
    frame = request.visits.frame
    if child is None:
        return frame[:0] if typing else frame[frame["child"] == most_visited(request.points)]
    names = frame["id"] if request.settings.id else frame.index.to_series().astype(str)
    own = frame[names == child]
    if own.empty:
        own = frame[names.map(fold, na_action="ignore") == fold(child)]
    if own["child"].nunique() != 1:
        what = "id" if request.settings.id else "line"
        problem = f"No child among the rows in use has that {what}."
        raise InputError(problem, "Choose another child, or none.", setting="child")
    return own


def _sex_of(request: ChartRequest, own: pd.DataFrame, settings: ChildSettings) -> str:
    if recorded := [sex for sex in own["sex"] if sex]:
        return str(pd.Series(recorded).mode()[0])
    if settings.new_sex:
        request.visits.require_sexes()
        return settings.new_sex
    present = set(request.points["sex"]) - {""}
    if own.empty and present and settings.sexes != "together":
        raise InputError("The new child's sex is not given.", "Choose it.", setting="new_sex")
    return ""


def _period(request: ChartRequest) -> str:
    return "years" if request.x.unit == "years" else "months"


def _shown(path: Path) -> pd.DataFrame:
    request, visits = path.request, path.visits
    scores = {k: v for name, z in path.z.items() for k, v in score_columns(z, f"{name}_").items()}
    shown = visits[["line", "id"]].assign(
        typed=visits["line"].isna(), x=path.x / request.x.size, y=path.y / request.y.size, **scores
    )
    if request.measure == "bmi" and request.reference and request.reference.key == "who-cdc":
        shown["percent_of_p95"] = percent_of_p95(request.reference, path.sex, path.x, path.y)
    if request.measure in TYPED:
        shown["velocity"] = path.velocity * SIZES[_period(request)] / request.y.size
    shown["crossing"], shown["crossing_from"] = "", np.nan
    for first, last, change, _ in path.crossings:
        way = "down" if change < 0 else "up"
        shown.loc[last, ["crossing", "crossing_from"]] = way, shown["x"][first]
    if path.early:
        shown["x_corrected"] = path.from_due_date / request.x.size
    return shown


def _lines(path: Path) -> pd.DataFrame:
    request, chart = path.request, path.chart
    span = np.r_[path.x, chart.cohort.x[[0, -1]] if chart else []]
    span = span if len(span) else request.points["x"].to_numpy()
    margin = 0 if chart else max(0.15 * np.ptp(span), 0.1 * abs(span.max()), 0.1)
    lines = [
        chart_lines(request, chart, path.peers) if chart else None,
        reference_lines(request, path.sex or "all", span.min() - margin, span.max() + margin),
        pd.DataFrame({"source": "", "sex": "", "percentile": 0.0, "x": 0.0, "y": 0.0}, index=[]),
    ]
    return pd.concat(lines, ignore_index=True)


def _target_rows(path: Path, target: Target | None, scale: Scale | None) -> pd.DataFrame:
    """`now` is the height that has the same percentile at the child's latest visit, from age 2."""
    if target is None or scale is None:
        return pd.DataFrame(columns=["end", "height", "percentile", "now"])
    now, reference = np.full(3, np.nan), path.request.reference
    if reference and path.request.measure == "height" and len(path.x) and path.x[-1] >= CDC_FROM:
        now = reference.value("height", path.sex, np.full(3, path.x[-1]), target.z)
    heights = {"height": target.heights / scale.size, "percentile": 100 * ndtr(target.z)}
    return pd.DataFrame({"end": _ENDS, **heights, "now": now / scale.size})


def _notes(path: Path) -> list[str]:
    notes, measure = [], path.request.measure
    if len(path.visits) > 1 and measure != "weight_for_height":
        figures = "Their figures for length stand in for head size. " if measure == "head" else ""
        notes.append(
            "A crossing is flagged if the z-score falls, or rises, further than in 99 of 100 "
            "children of the Terneuzen birth cohort who start there, over the same ages. "
            f"{figures}An early or late puberty can bring one about, and a child with no flag "
            "may still need a closer look."
        )
    if not path.is_corrected.all() and path.is_corrected.any():
        notes.append(
            "The correction for prematurity ends along this path, which lowers the score without "
            "any change in growth. The velocity and the crossings leave that step out."
        )
    return notes


def _rough_ages(path: Path, settings: ChildSettings) -> list[str]:
    """The limits of a crossing are for exact ages."""
    dated = "visit_date" in path.request.visits.frame
    if settings.ages_are != "completed" or dated or path.request.measure not in TRACKING:
        return []
    warnings = []
    if len(path.visits) > 1:
        warnings.append(
            "A completed age can be out by half of its unit either way. That alone can change a "
            "velocity, or look like a crossing."
        )
    if settings.new_age is not None and not settings.new_age % 1:
        warnings.append(
            "The typed age is taken as exact, unlike the file's. Give any fraction too."
        )
    return warnings


def _latest(path: Path) -> int:
    typed = path.visits["line"].isna()
    return int(typed.idxmax()) if typed.any() else len(typed) - 1


def _standing(path: Path) -> str:
    request, z = path.request, path.z
    if path.visits.empty:
        return f"This child has no {request.y.name} to draw."
    last, places = _latest(path), []
    if "cohort" in z and not np.isnan(z["cohort"][last]):
        places.append(f"{standing(z['cohort'][last])} of the cohort's {plural_of(path.peers)}")
    if request.reference and not np.isnan(z["reference"][last]):
        name = as_used(request.reference, path.visits.iloc[[last]]).name
        places.append(standing(z["reference"][last], name))
    size = format_number(path.y[last] / request.y.size, 4 if request.y.unit == "cm" else 3)
    start = (
        f"At {request.x.words(path.x[last])}, this {SINGULARS.get(path.sex, 'child')}'s "
        f"{request.y.name} of {size} {request.y.unit}"
    )
    if not places:
        return f"{start} has no score: the charts do not reach there, and are not extrapolated."
    return f"{start} is {list_of(places)}."


def _pace(path: Path) -> str:
    if path.visits.empty or np.isnan(velocity := path.velocity[_latest(path)]):
        return ""
    request, period = path.request, _period(path.request)
    pace = format_number(abs(velocity) * SIZES[period] / request.y.size, 2)
    if velocity < 0 and request.measure != "weight":
        if path.y[: _latest(path)].max() - path.y[_latest(path)] <= SHRINKS_CM[request.measure]:
            return "It has not risen lately, and the fall is within the error of measuring."
        return "It is less than at an earlier visit, so one of the two measurements is out."
    age, last = path.from_due_date, _latest(path)
    span = age_in_words(age[last] - age[velocity_starts(age, path.sound)[last]])
    way = "fallen" if velocity < 0 else "risen"
    change = f"{way} by {pace} {request.y.unit} a {period[:-1]}" if velocity else "not changed"
    return f"Over the last {span}, it has {change}."


def _crossing(path: Path) -> str:
    request = path.request
    if not path.crossings:
        z = path.guide
        scored = np.isfinite(z)
        if len(np.unique(path.x[scored])) < 2:
            return ""
        start, end = (format_number(round(score, 2)) for score in z[scored][[0, -1]])
        visits = count_of(int(scored.sum()), "visit")
        # A child who has left the chart may have crossed every line of it.
        whole = scored[scored.argmax() :].all() and not np.isinf(z).any()
        verdict = ", with no unusual crossing" if whole and request.measure in TRACKING else ""
        if doubted := int((~path.sound).sum()):
            verdict = f", but {count_of(doubted, 'value is', 'values are')} listed as suspect"
        return f"Over {visits}, the z-score went from {start} to {end}{verdict}."
    # The latest, unless it rests on a suspect value and another does not.
    first, last, change, usual = max(path.crossings, key=lambda c: (path.sound[c.last], c.last))
    ages = format_number(path.x[first] / request.x.size), request.x.words(path.x[last])
    doubt = "" if path.sound[last] else " The later value is listed as suspect, so check it first."
    others = count_of(len(path.crossings) - 1, "other crossing")
    more = f" The table marks {others}." if len(path.crossings) > 1 else ""
    way, moves = ("downwards", "fall") if change < 0 else ("upwards", "rise")
    return (
        f"From {ages[0]} to {ages[1]}, it crosses percentile lines {way} by more than is usual: "
        f"the z-score {moves}s by {abs(change):.2f}, where about 1 in 100 children who start "
        f"there {moves} by over {usual:.2f}.{doubt}{more}"
    )


def _unchecked(path: Path) -> str:
    count = int((~np.isfinite(path.guide)).sum())
    if not count or len(path.visits) < 2 or path.request.measure not in TRACKING:
        return ""
    reference, by_reference = path.request.reference, path.by_reference or not path.chart
    score = f"no {reference.name if reference and by_reference else 'cohort'} z-score"
    which = count_of(count, f"visit has {score}, and is", f"visits have {score}, and are")
    return f"{which} not checked for a crossing."


def _against_target(path: Path, target: Target) -> str:
    scale = path.request.y
    low, middle, high = (format_number(height / scale.size) for height in target.heights)
    words = f"The parents' heights give an adult target of {middle} {scale.unit} ({low} to {high})"
    if path.visits.empty or np.isnan(target.z).any() or path.x[last := _latest(path)] < CDC_FROM:
        return f"{words}."
    if not np.isfinite(z := path.z["reference"][last]):
        return f"{words}."
    side = "below" if z < target.z[0] else "above" if z > target.z[2] else "within"
    return f"{words}, and the child's percentile is {side} that range."
