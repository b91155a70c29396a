"""Boys against girls, or any two groups: the difference between their curves, with a band."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...errors import AmbiguityError, InputError
from ...intake.columns import labels, match_label, quoted
from ...intake.names import join_list
from ...intake.selection import select
from ...resampling import resampling_p_value
from ...result import Result
from ...table import Table
from ...wording import count_of, p_phrase
from ..fitting.chart import Chart
from ..fitting.comparison import p_values
from ..fitting.resampled import band_name, limits, resampled_curves, usable, with_resamples
from ..measurements.measures import capital
from ..measurements.sexes import SINGULARS, plural_of
from ..settings import DifferenceSettings
from .lines import split_rows
from .request import ChartRequest, cohort_sizes, open_request

# For each sex, or "all": the two groups' points, by the words for their children.
Panels = dict[str, dict[str, pd.DataFrame]]

# The share of the smaller group that may be in the other too, at other ages.
_FEW_MOVE = 0.05


def run_difference(table: Table, settings: DifferenceSettings) -> Result:
    settings = with_resamples(settings)
    request = open_request(table, settings.model_copy(update={"reference": None}))
    request.settings = settings
    by_group = settings.group and settings.group != settings.sex
    panels, names = _by_group(request, settings) if by_group else _by_sex(request, settings.groups)
    fitted = request.each_that_can(panels, lambda _, pair: _charts(request, pair))
    at = request.table_points(settings.at, [chart for pair in fitted.values() for chart in pair])
    percentiles = np.union1d(settings.percentiles, [50])
    rows, lines, tests, sentences = [], [], [], []
    for stream, (sex, charts) in enumerate(fitted.items()):
        grid = np.union1d(*(chart.cohort.grid for chart in charts))
        x = np.r_[at * request.x.size, grid]
        children = _children(list(panels[sex].values()), charts)
        draws = resampled_curves(charts, children, x, percentiles, settings, stream)
        draws = draws[:, 0] - draws[:, 1]
        first, second = (chart.curves(x, percentiles) for chart in charts)
        values = {"first": first, "second": second, "difference": first - second}
        values |= limits(first - second, draws, settings)
        tabulated, drawn = split_rows(request, at, grid, percentiles, sex, values)
        rows.append(tabulated)
        lines.append(drawn)
        on_grid = values["difference"][:, len(at) :], draws[:, :, len(at) :].swapaxes(0, 1)
        found = np.array([_clearest(grid, g, usable(d)) for g, d in zip(*on_grid, strict=True)])
        if settings.edition > 1:
            cohorts, seeded = [c.cohort for c in charts], np.random.default_rng(settings.seed)
            permuted = p_values(cohorts, children, percentiles, len(draws), seeded)
            found[:, 2] = np.where(np.isnan(found[:, 2]), np.nan, permuted)
            found[_untestable(request, sex, charts, children, percentiles), 2] = np.nan
        for percentile, (place, size, p_value) in zip(percentiles, found, strict=True):
            tests.append((sex, percentile, place / request.x.size, size / request.y.size, p_value))
            if percentile == 50:
                sentences.append(_sentence(request, list(panels[sex]), place, size, p_value))
    tables = {
        "difference": pd.concat(rows, ignore_index=True),
        "tests": pd.DataFrame(tests, columns=["sex", "percentile", "x", "difference", "p_value"]),
        "lines": pd.concat(lines, ignore_index=True),
    }
    request.notes.append("The band holds at each point singly. The p-value is for the whole curve.")
    if settings.edition == 1:
        request.warnings.append(
            "Edition 1's p-values are too small for groups of a few hundred children or fewer, "
            "most of all at the outer percentiles. Edition 2 uses a permutation test."
        )
    words = {"first": names[0], "second": names[1], "band": band_name(settings)}
    return request.result(tables, " ".join(sentences), **words)


def _by_sex(request: ChartRequest, chosen: Sequence[str]) -> tuple[Panels, list[str]]:
    request.leave_out(request.points.index[request.points["sex"] == ""], "the sex is not known")
    parts = {sex: part for sex, part in request.points.groupby("sex") if sex}
    if len(parts) > 2:
        request.visits.require_sexes()
    if len(parts) < 2:
        remedy = "Choose the column of sex, or another column of groups."
        raise InputError("There are not both boys and girls to compare.", remedy, setting="group")
    order = list(chosen) or sorted(parts, key=lambda sex: sex != "male")
    if set(order) != set(parts):
        raise InputError(f"The sexes are {quoted(parts)}.", "Name both.", setting="groups")
    pair = {plural_of(sex): parts[sex] for sex in order}
    return {"all": pair}, [capital(name) for name in pair]


def _by_group(request: ChartRequest, settings: DifferenceSettings) -> tuple[Panels, list[str]]:
    table, column = select(request.table, settings).table, settings.group or ""
    group = labels(table, column, "group").reindex(request.points.index)
    present = [level for level in group.cat.categories if (group == level).any()]
    names = [
        each for typed in settings.groups for each in match_label(table, column, typed, present)[:1]
    ]
    names = names if settings.groups else present
    if len(set(names)) != 2:
        problem = f"Two groups are needed, and '{column}' holds {quoted(present) or 'none'}."
        if 2 < len(present) <= 5 and not settings.groups:
            pairs = [(a, b) for i, a in enumerate(present) for b in present[i + 1 :]]
            choices = {join_list([a, b]): f"{a} against {b}" for a, b in pairs}
            raise AmbiguityError(problem, "Choose two.", setting="groups", choices=choices)
        raise InputError(problem, "Choose two, or another column.", setting="groups")
    request.leave_out(group.index[~group.isin(names)], f"'{column}' is neither of the two groups")
    panels = {
        sex: {
            f"{plural_of(sex)} with {column} '{name}'": points[group[points.index] == name]
            for name in names
        }
        for sex, points in request.by_sex().items()
    }
    return panels, [f"{column}: {name}" for name in names]


def _charts(request: ChartRequest, pair: Mapping[str, pd.DataFrame]) -> list[Chart]:
    charts = {who: request.chart(points, who) for who, points in pair.items()}
    request.notes += cohort_sizes(charts)
    first, second = charts.values()
    if not (
        first.cohort.covers(second.cohort.x).any() or second.cohort.covers(first.cohort.x).any()
    ):
        problem = f"The {' and the '.join(charts)} do not overlap in {request.x.name}."
        raise InputError(problem, "Choose groups that do.", setting="groups")
    return [first, second]


def _children(parts: Sequence[pd.DataFrame], charts: Sequence[Chart]) -> list[Ints]:
    """One numbering of both charts' children."""
    counts = [chart.cohort.children for chart in charts]
    if all(points["id"].isna().all() for points in parts):
        return [np.arange(counts[0]), counts[0] + np.arange(counts[1])]
    return [
        np.unique(points["child"].to_numpy()[chart.cohort.rows])
        for points, chart in zip(parts, charts, strict=True)
    ]


def _untestable(
    request: ChartRequest,
    sex: str,
    charts: Sequence[Chart],
    children: Sequence[Ints],
    percentiles: Floats,
) -> Bools:
    """Which tests would reject too often, with a warning.

    A child's two sides are exchanged at random. If they hold different visits, that misjudges a
    rare event, such as a visit beyond an outer curve.
    """
    first, second = (
        set(zip(own[chart.cohort.child], chart.cohort.x, strict=True))
        for chart, own in zip(charts, children, strict=True)
    )
    moved = {child for child, _ in first ^ second} & set(children[0]) & set(children[1])
    outer = (np.abs(percentiles - 50) > 25) & (len(moved) > _FEW_MOVE * min(map(len, children)))
    if outer.any():
        who = count_of(len(moved), f"{SINGULARS.get(sex, 'child')} is", f"{plural_of(sex)} are")
        request.warnings.append(
            f"By the id, {who} in both groups, at different visits. The test would "
            "then find too many differences below the 25th percentile and above the 75th, so it "
            "gives no p-value there."
        )
    return outer


def _clearest(grid: Floats, gap: Floats, draws: Floats) -> tuple[float, float, float]:
    """Where the gap is most standard errors from zero, its size there, and a whole-curve p-value.

    That is edition 1's. Its statistic is the mean square of the gap in standard errors, taken from
    the resamples' mean, and compared with that of each resample about the mean.
    """
    known = np.isfinite(gap) & np.isfinite(draws).all(axis=0)
    if not known.any():
        return np.nan, np.nan, np.nan
    grid, gap, draws = grid[known], gap[known], draws[:, known]
    error = np.maximum(draws.std(axis=0, ddof=1), 1e-9)
    centre = draws.mean(axis=0)
    by_chance = (((draws - centre) / error) ** 2).mean(axis=1)
    best = np.argmax(np.abs(gap) / error)
    return grid[best], gap[best], resampling_p_value(np.mean((centre / error) ** 2), by_chance)


def _sentence(
    request: ChartRequest, who: Sequence[str], place: float, size: float, p_value: float
) -> str:
    name = "weight for height" if request.measure == "weight_for_height" else request.y.name
    if p_value > 0.05 or np.isnan(p_value):
        return (
            f"The median {name} of {who[0]} and of {who[1]} differs by no more than "
            f"chance could explain ({p_phrase(p_value)})."
        )
    larger, smaller = who if size > 0 else who[::-1]
    where = f"{request.x.name} " * (request.measure == "other") + request.x.words(place)
    return (
        f"The curves differ ({p_phrase(p_value)}), most clearly at {where}: the "
        f"median {request.y.name} of {larger} is {request.y.words(abs(size))} "
        f"above that of {smaller}."
    )
