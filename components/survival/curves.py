"""The chart of survival curves: overlaid or in panels, on any of four scales."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...analysis import journal
from ...analysis.errors import InputError
from ...analysis.result import Result
from ...analysis.settings import Idle, only
from ...analysis.survival.settings import CurveSettings
from ...analysis.wording import format_number, p_phrase
from ..figures import Trace, axis, figure, plain
from ..grid import Grid
from ..theme import FAINT, INK, PAPER, line_style, tint
from ..view import Look
from . import risk_table
from .clear_note import move_clear
from .fits import fit_legend, fit_traces
from .steps import Steps, corners, step_traces

Scale = Literal["survival", "incidence", "hazard", "loglog"]

_MOST_DETAILED, _MOST_COUNTED = 8, 4
_PANEL_HEIGHT, _PANEL_TITLE, _LEGEND = 230, 34, 40
_LEGEND_LETTERS, _SHORT_NAME = 70, 22
_COUNTS = {
    "at_risk": "At risk",
    "censored": "Censored",
    "events": "Events",
    "competing": "Competing",
}
_TITLES = {
    "incidence": "Cumulative incidence",
    "hazard": "Cumulative hazard",
    "loglog": "log(−log survival)",
}


class CurveLook(Look):
    show: Scale | None = None
    limits: bool = True
    marks: bool = True
    risk_table: bool = True
    counts: bool = False
    ratio: bool = True
    medians: bool = False

    def idle(self, result: Result) -> Idle:
        groups, competing = len(result.groups), getattr(result.settings, "competing", ())
        falling = self.show == "survival" or not (self.show or competing)
        falling = falling and "adjusted" not in result.tables
        yield from only(falling, "to the survival view, not adjusted", "medians")
        counted = self.risk_table and groups <= _MOST_COUNTED
        yield from only(counted, f"with numbers at risk, up to {_MOST_COUNTED} groups", "counts")
        rated = (
            "hazard_ratios" in result.tables
            and groups <= _MOST_COUNTED
            and not result.labels["panel"]
        )
        yield from only(rated, f"to 2 to {_MOST_COUNTED} groups in one panel", "ratio")
        yield from only(
            groups <= _MOST_DETAILED, f"up to {_MOST_DETAILED} groups", "limits", "marks"
        )
        most = risk_table.MOST_ROWS
        yield from only(groups <= most, f"up to {most} groups", "risk_table")


@dataclass(frozen=True)
class _Chart:
    result: Result
    settings: CurveSettings
    look: CurveLook
    scale: Scale
    groups: list[str]
    panels: list[str]

    @property
    def table_rows(self) -> int:
        fits = self.look.risk_table and len(self.groups) <= risk_table.MOST_ROWS
        return len(self.groups) * (1 + len(self.counted)) if fits else 0

    @property
    def counted(self) -> dict[str, str]:
        """The rows under each group's name, where there are more than the numbers at risk."""
        if not self.look.counts or len(self.groups) > _MOST_COUNTED:
            return {}
        return {name: words for name, words in _COUNTS.items() if name in self.result.at_risk}

    @property
    def of_competing(self) -> bool:
        """It shows the incidence that allows for competing causes."""
        return self.scale == "incidence" and bool(self.settings.competing)

    @property
    def shows_fits(self) -> bool:
        return "fit_curves" in self.result.tables and not (
            self.of_competing or self.settings.adjust
        )

    @property
    def hover(self) -> str:
        value = "%{y}" if self.scale in ("survival", "incidence") else "%{y:.3f}"
        return f"{value} at %{{x:,.4~f}} {self.result.labels['unit']}"

    def within(self, table: str, panel: str) -> pd.DataFrame:
        frame = self.result.tables[table]
        return frame[frame["panel"] == panel] if "panel" in frame else frame


def draw_curves(result: Result, look: CurveLook) -> go.Figure:
    settings, summary = result.settings, result.summary
    assert isinstance(settings, CurveSettings)
    scale = look.show or ("incidence" if settings.competing else "survival")
    if scale == "loglog" and "log" not in set(result.at_risk["axis"]):
        raise InputError("A log–log plot needs events after time 0.", "Choose another view.")
    panels = list(summary["panel"].unique()) if "panel" in summary else [""]
    chart = _Chart(result, settings, look, scale, list(result.groups["group"]), panels)
    columns = min(len(panels), 2)
    layout = _frame(chart, math.ceil(len(panels) / columns))
    traces: list[Trace] = []
    in_legend: set[str] = set()
    names = ["", *map(str, range(2, len(panels) + 1))]
    for panel, axes in zip(panels, names, strict=True):
        traces += _panel_traces(chart, panel, axes, in_legend)
    span = _y_range(chart, traces)
    if chart.shows_fits:
        for panel, axes in zip(panels, names, strict=True):
            curves = chart.within("fit_curves", panel)
            traces += fit_traces(curves, chart.groups, scale, chart.hover, axes)
        traces += fit_legend(result.fit_curves, chart.groups)
    for place, (panel, axes) in enumerate(zip(panels, names, strict=True)):
        layout |= _axes(chart, place, columns, layout)
        layout[f"yaxis{axes}"]["range"] = span
        layout["annotations"] += _panel_words(chart, panel, axes, place % columns == 0)
        if look.medians and scale == "survival" and not settings.adjust:
            layout["shapes"] += _median_guides(chart, panel, axes)
    if any(_ratio_words(chart)):
        move_clear(layout["annotations"][0], traces, layout)
    return figure(traces, layout)


def _frame(chart: _Chart, rows: int) -> dict[str, Any]:
    labels, count = chart.result.labels, len(chart.groups)
    grouped = bool(chart.settings.group)
    below = risk_table.depth(chart.table_rows)
    legend: dict[str, Any] = {"title": {"text": plain(labels["group"]) if grouped else ""}}
    if count > _MOST_DETAILED:
        legend |= {"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top", "tracegroupgap": 0}
    left = risk_table.indent(
        [*chart.counted.values()] or (chart.groups if chart.table_rows > 1 else [])
    )
    span = (chart.settings.landmark, chart.settings.until)
    layout = {
        "showlegend": grouped or chart.shows_fits,
        "legend": legend,
        "margin": {"l": left, "r": 30, "t": _LEGEND, "b": below},
        "annotations": [],
        "shapes": [],
        "uirevision": f"{chart.scale} {labels} {span} {chart.panels}",
    }
    if labels["panel"]:
        height = _PANEL_HEIGHT * (1.35 if rows == 1 else 1)
        layout["height"] = round(_LEGEND + rows * (_PANEL_TITLE + height + below))
    elif count <= _MOST_DETAILED and sum(map(len, chart.groups)) > _LEGEND_LETTERS:
        # The legend may then take a line for each group.
        layout["height"] = _LEGEND + 340 + 40 * count + below
    elif chart.table_rows > 4:
        layout["height"] = _LEGEND + 340 + below
    return layout


def _axes(chart: _Chart, place: int, columns: int, layout: dict[str, Any]) -> dict[str, Any]:
    column, gap, top = place % columns, 0.0, 1.0
    x, y = _time_axis(chart), axis("" if column else _y_title(chart))
    if chart.scale in ("survival", "incidence"):
        y |= {"tickformat": ".0%", "hoverformat": ".1%"}
    if chart.result.labels["panel"]:
        margin = layout["margin"]
        inner = layout["height"] - margin["t"] - margin["b"]
        gap, top = (_PANEL_TITLE + margin["b"]) / inner, 1 - _PANEL_TITLE / inner
    if place:
        x["matches"], y["matches"] = "x", "y"
    y["showticklabels"] = not column
    return Grid(len(chart.panels), columns, (0.07, gap), top).axes(place, x, y)


def _y_range(chart: _Chart, traces: list[Trace]) -> list[float]:
    """The same for every panel, and fitted to the part of the curves that the time axis shows."""
    if chart.scale == "survival":
        return [0, 1.02]
    until = chart.settings.until
    shown = np.concatenate([trace["y"][trace["x"] <= until] for trace in traces])
    shown = shown[np.isfinite(shown)]
    if chart.scale != "loglog":
        return [0, 1.05 * shown.max(initial=0) or 1]
    low, high = (shown.min(), shown.max()) if len(shown) else (-1, 1)
    return [low - 0.2, high + 0.2]


def time_axis(title: str, ticks: pd.Series, start: float, end: float) -> dict[str, Any]:
    """A linear axis whose ticks stand over the numbers at risk."""
    values = np.unique(ticks).tolist()
    return axis(
        title,
        range=[start - 0.012 * (end - start), end + 0.02 * (end - start)],
        tickvals=values,
        ticktext=[format_number(value, 6) for value in values],
        tickangle=0,
        showgrid=False,
    )


def _time_axis(chart: _Chart) -> dict[str, Any]:
    at_risk, title = chart.result.at_risk, chart.result.labels["time"]
    until, log = chart.settings.until or 1.0, chart.scale == "loglog"
    ticks = at_risk["time"][at_risk["axis"] == _axis_kind(chart)]
    found = time_axis(title, ticks, chart.settings.landmark or 0, until)
    if log:
        curve = chart.result.curve
        first = curve["time"][(curve["events"] > 0) & (curve["time"] > 0)].min()
        found |= {"type": "log", "range": [math.log10(first) - 0.05, math.log10(until) + 0.05]}
    return found


def _axis_kind(chart: _Chart) -> str:
    return "log" if chart.scale == "loglog" else "linear"


def _y_title(chart: _Chart) -> str:
    labels = chart.result.labels
    adjusted = ", adjusted" * bool(chart.settings.adjust)
    if chart.scale == "survival":
        return labels["curve"] + ", others censored" * bool(chart.settings.competing) + adjusted
    return _TITLES[chart.scale] + labels["of_event"] * (chart.scale != "loglog") + adjusted


def _steps(chart: _Chart, curve: pd.DataFrame, start: float) -> Steps:
    if chart.scale == "hazard":
        return Steps.of(curve, ("hazard", "hazard_lower", "hazard_upper"), start, 0)
    if chart.of_competing:
        return Steps.of(curve, ("incidence", "incidence_lower", "incidence_upper"), start, 0)
    steps = Steps.of(curve, ("survival", "lower", "upper"), start, 1)
    if chart.scale == "survival":
        return steps
    sides = np.array([steps.y, steps.upper, steps.lower])
    if chart.scale == "incidence":
        y, lower, upper = 1 - sides
    else:
        known = (sides > 0) & (sides < 1)
        y, lower, upper = np.log(-np.log(np.where(known, sides, np.nan)))
    # A log axis has no 0, so events at 0 enter from beyond its left end.
    x = np.maximum(steps.x, 1e-9) if chart.scale == "loglog" else steps.x
    return replace(steps, x=x, y=y, lower=lower, upper=upper)


def _curves(chart: _Chart, panel: str) -> pd.DataFrame:
    """An adjusted curve is of no single patients, so it has no censoring marks."""
    if not chart.settings.adjust:
        return chart.within("curve", panel)
    curves = chart.result.adjusted_curve
    sides = {"hazard": "survival", "hazard_lower": "upper", "hazard_upper": "lower"}
    hazards = {name: -np.log(curves[of].where(curves[of] > 0)) for name, of in sides.items()}
    return curves.assign(censored=0, **hazards)


def _panel_traces(chart: _Chart, panel: str, axes: str, in_legend: set[str]) -> Iterator[Trace]:
    detailed = len(chart.groups) <= _MOST_DETAILED
    starts = chart.within("summary", panel).set_index("group")["first_entry"]
    for name, curve in _curves(chart, panel).groupby("group", observed=True):
        index, steps = chart.groups.index(name), _steps(chart, curve, starts[name])
        yield from step_traces(
            steps,
            "Kaplan–Meier" if chart.shows_fits and not chart.settings.group else name,
            index,
            hover=chart.hover,
            limits=chart.look.limits and detailed,
            marks=chart.look.marks and detailed,
            legend=name not in in_legend,
            axes=axes,
        )
        in_legend.add(name)
        if chart.of_competing and len(chart.groups) == 1:
            yield _competing_trace(steps, curve, axes)


def _competing_trace(steps: Steps, curve: pd.DataFrame, axes: str) -> Trace:
    y = np.append(0, curve["competing_incidence"])
    kept = corners(y)
    return {
        "type": "scatter",
        "mode": "lines+text",
        "name": "Competing causes",
        "x": steps.x[kept],
        "y": y[kept],
        "text": [""] * (len(kept) - 1) + ["Competing causes"],
        "textposition": "top left",
        "textfont": {"color": line_style(1)["color"]},
        "line": {**line_style(1), "shape": "hv"},
        "showlegend": False,
        "xaxis": f"x{axes}",
        "yaxis": f"y{axes}",
    }


def corner_note(*lines: str, top: bool = False, axes: str = "") -> dict[str, Any]:
    """Words in a left corner of a plot."""
    return {
        "text": "<br>".join(map(plain, lines)),
        "align": "left",
        "showarrow": False,
        "xref": f"x{axes} domain",
        "yref": f"y{axes} domain",
        "x": 0.02,
        "y": 0.98 if top else 0.03,
        "xanchor": "left",
        "yanchor": "top" if top else "bottom",
        "font": {"color": INK},
        "bgcolor": tint(PAPER, 0.7),
    }


def _panel_words(chart: _Chart, panel: str, axes: str, first: bool) -> Iterator[dict[str, Any]]:
    labels = chart.result.labels
    if labels["panel"]:
        title = corner_note(f"{labels['panel']} = {panel}", axes=axes)
        yield title | {"x": 0, "y": 1, "yshift": 4, "text": f"<b>{title['text']}</b>"}
    if lines := [*_ratio_words(chart), *_test_words(chart, panel)]:
        yield corner_note(*lines, top=chart.scale != "survival", axes=axes)
    if chart.table_rows:
        at_risk = chart.within("at_risk", panel)
        at_risk, log = at_risk[at_risk["axis"] == _axis_kind(chart)], chart.scale == "loglog"
        yield from risk_table.risk_table(
            at_risk, chart.groups, axes=axes, log=log, named=first, counted=chart.counted
        )


def _test_words(chart: _Chart, panel: str) -> Iterator[str]:
    """The test that goes with the curves that are drawn."""
    result, settings, name = chart.result, chart.settings, chart.result.labels["test"]
    tests = result.tests[result.tests["test"] == settings.test]
    name = f"cause-specific {name}" if settings.competing else name
    if "panel_tests" in result.tables:
        tests = chart.within("panel_tests", panel)
    elif "adjusted_test" in result.tables:
        tests, name = result.adjusted_test, "adjusted Wald"
    elif chart.of_competing and "gray" in set(result.tests["test"]):
        tests, name = result.tests[result.tests["test"] == "gray"], "Gray's test"
    if tests["p_value"].notna().any():
        name = f"stratified {name}" if settings.strata else name
        yield f"{name[0].upper()}{name[1:]} {p_phrase(tests['p_value'].iloc[0])}"


def _ratio_words(chart: _Chart) -> Iterator[str]:
    result, kind = chart.result, chart.result.labels["ratio"]
    if not chart.look.ratio or "ratio" in dict(chart.look.idle(result)):
        return
    if "ubdistribution" in kind and not chart.of_competing:
        return
    first, *others = result.hazard_ratios.itertuples()
    once = len(first.group) > _SHORT_NAME
    versus = f" vs {first.group}"
    each = [
        f"{row.group}{versus * (not once)}: "
        f"{journal.interval(row.hazard_ratio, row.lower, row.upper)}"
        for row in others
        if np.isfinite(row.hazard_ratio)
    ]
    # A group that the user renames is found in a line by the " vs " and the ": " around it.
    heading = f"{kind} ({result.labels['level']} CI)" + f"{versus}: " * once
    yield from [heading, *each] if each else []


def _median_guides(chart: _Chart, panel: str, axes: str) -> Iterator[dict[str, Any]]:
    medians = chart.within("summary", panel)["median"].dropna().tolist()
    guide = {"type": "line", "xref": f"x{axes}", "yref": f"y{axes}", "y1": 0.5}
    line = {"color": FAINT, "dash": "dot", "width": 1.5}
    if medians:
        yield {**guide, "line": line, "x0": 0, "x1": max(medians), "y0": 0.5}
    for median in medians:
        yield {**guide, "line": line, "x0": median, "x1": median, "y0": 0}
