"""The growth chart of a cohort, and how it differs from a reference."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..result import Result
from ..table import Table
from ..wording import format_number, list_of
from .chart import Chart
from .fit_check import shares_under
from .lines import chart_lines, curve_rows, reference_lines
from .reference_file import reference_rows
from .scores import score_columns, standing, weighted_median
from .settings import GrowthSettings
from .sexes import SINGULARS, plural_of
from .study import Study, cohort_sizes, open_study


def run_growth(table: Table, settings: GrowthSettings) -> Result:
    study = open_study(table, settings)
    parts = study.by_sex()
    charts = study.charts(parts)
    study.notes += cohort_sizes({plural_of(sex): chart for sex, chart in charts.items()})
    percentiles, at = (
        np.array(settings.percentiles),
        study.table_points(settings.at, charts.values()),
    )
    curves, wide, lines, checks = [], [], [], []
    for sex, chart in charts.items():
        y = chart.curves(at * study.x.size, percentiles) / study.y.size
        curves.append(curve_rows(at, percentiles, {"sex": sex}, y=y))
        columns = {f"P{percentile:g}": row for percentile, row in zip(percentiles, y, strict=True)}
        wide.append(pd.DataFrame({"sex": sex, "x": at, **columns}))
        lines += _lines(study, chart, sex, settings)
        checks.append(shares_under(chart, percentiles).assign(sex=sex))
        if settings.at and not chart.cohort.covers(at * study.x.size).all():
            study.notes.append("The curves are blank beyond the data: nothing is extrapolated.")
    check = pd.concat(checks, ignore_index=True).set_index("sex").reset_index()
    check[["from", "to"]] /= study.x.size
    tables = {
        "curves": pd.concat(curves, ignore_index=True),
        "percentile_table": pd.concat(wide, ignore_index=True),
        "against_reference": _against_reference(study, charts, at),
        "fit_check": check,
        "scores": scored_points(study, parts, charts),
        "reference_file": reference_rows(study.measure, {s: c.table for s, c in charts.items()}),
        "lines": pd.concat(lines, ignore_index=True),
    }
    return study.result(tables, _sentence(study, charts, settings.focus), "scores")


def scored_points(
    study: Study, parts: Mapping[str, pd.DataFrame], charts: Mapping[str, Chart]
) -> pd.DataFrame:
    """Each visit against the cohort's chart, which `chart` names, and against the reference."""
    points = pd.concat([part.assign(chart=sex) for sex, part in parts.items()]).sort_index()
    x, y, z = points["x"].to_numpy(), points["y"].to_numpy(), np.full(len(points), np.nan)
    for sex, chart in charts.items():
        own = (points["chart"] == sex).to_numpy()
        z[own] = chart.score(x[own], y[own])
    against = score_columns(study.reference_scores(points), "reference_") if study.reference else {}
    return points.reset_index()[["row", "line", "id", "sex", "chart"]].assign(
        x=x / study.x.size, y=y / study.y.size, **score_columns(z, "cohort_"), **against
    )


def _lines(
    study: Study, chart: Chart, sex: str, settings: GrowthSettings
) -> list[pd.DataFrame | None]:
    own = chart_lines(study, chart, sex)
    if (own.groupby("x")["y"].diff() < -1e-9).any():
        study.warnings.append(
            f"The curves of the {plural_of(sex)} cross, as Wright's recipe allows. Scores and the "
            "reference file put them in order."
        )
    lines = [own, reference_lines(study, sex, chart.cohort.x[0], chart.cohort.x[-1])]
    if settings.compare and settings.compare != settings.method:
        other = Chart(chart.cohort, chart.recipe._replace(method=settings.compare))
        lines.append(chart_lines(study, other, sex, settings.compare))
    return lines


def _median_scores(study: Study, chart: Chart, sex: str, x: Floats) -> tuple[Floats, Floats]:
    median = chart.curves(x, [50])[0]
    if study.reference is None:
        return median, np.full(len(x), np.nan)
    return median, study.reference.score(study.measure, sex, x, median)


def _against_reference(study: Study, charts: Mapping[str, Chart], at: Floats) -> pd.DataFrame:
    parts, x = [], at * study.x.size
    for sex, chart in charts.items():
        median, z = _median_scores(study, chart, sex, x)
        theirs = study.reference.value(study.measure, sex, x, 0) if study.reference else np.nan
        medians = {"median": median / study.y.size, "reference_median": theirs / study.y.size}
        parts.append(
            pd.DataFrame({"sex": sex, "x": at, **medians, **score_columns(z)})[~np.isnan(z)]
        )
    return pd.concat(parts, ignore_index=True)


def _sentence(study: Study, charts: Mapping[str, Chart], focus: float | None) -> str:
    reference, sentences = study.reference, []
    candidates = study.table_points((), charts.values()) * study.x.size
    for sex, chart in charts.items():
        x = np.array(
            [_focus(study, chart, sex, candidates) if focus is None else focus * study.x.size]
        )
        (median,), (z,) = _median_scores(study, chart, sex, x)
        who = f"The median {SINGULARS.get(sex, f'child of sex {sex}')} {_of(study, x[0])}"
        if np.isnan(median):
            sentences.append(f"The {plural_of(sex)}' curves do not reach {study.x.words(x[0])}.")
        elif reference and not np.isnan(z):
            sentences.append(f"{who} is {standing(z, reference.name)} for {study.y.name}.")
        else:
            verb = "weighs" if study.y.name == "weight" else f"has a {study.y.name} of"
            low, high = chart.curves(x, [10, 90])[:, 0]
            within = [format_number(low / study.y.size), study.y.words(high)]
            sentences.append(
                f"{who} {verb} {study.y.words(median)}, and 8 in 10 lie between {list_of(within)}."
            )
    if reference and "all" in charts and not reference.pieces_for(study.measure, "all"):
        z = weighted_median(study.reference_scores(study.points), study.points["child"].to_numpy())
        if not np.isnan(z):
            where = standing(z, reference.name)
            sentences.append(f"Each against their own sex, the median child is {where}.")
    return " ".join(sentences)


def _focus(study: Study, chart: Chart, sex: str, candidates: Floats) -> float:
    """The round age nearest the cohort's middle, of those that the reference reaches if any."""
    cohort, middle = chart.cohort, float(study.points["x"].median())
    candidates = candidates[cohort.covers(candidates)]
    if study.reference:
        reached = np.isfinite(study.reference.value(study.measure, sex, candidates, 0))
        candidates = candidates[reached] if reached.any() else candidates
    if not len(candidates):
        return float(cohort.x[len(cohort.x) // 2])
    shown = candidates / study.x.size
    whole = np.isclose(shown, np.round(shown))
    candidates = candidates[whole] if whole.any() else candidates
    return float(candidates[np.argmin(np.abs(candidates - middle))])


def _of(study: Study, x: float) -> str:
    if study.measure == "other":
        return f"with {study.x.name} {format_number(x)}"
    if x == 0:
        return "at birth" if study.x.name == "age" else "at term"
    words = study.x.words(x)
    if words in ("1 days", "1 weeks", "1 months", "1 years"):
        return f"of {words[:-1]}"
    return f"of {words.removesuffix(' years')}"
