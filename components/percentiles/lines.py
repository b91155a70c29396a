"""The percentile curves as traces: faded where data are thin, and marked where they stop."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...analysis.arrays import Bools, Floats
from ...analysis.result import Result
from ...analysis.wording import ordinal
from ..figures import Trace, plain
from ..theme import INK, MUTED, PAPER, tint
from .canvas import Canvas
from .styles import METHODS, group_colours, settings_of

_FADED = 0.38
_END = {"symbol": "square", "size": 6.5}


@dataclass(frozen=True, eq=False)
class Curve:
    """One percentile by one method for one group. `inside` is the group's range of `at`."""

    method: str
    group: str | None
    percentile: float
    panel: int
    colour: str
    at: Floats
    time: Floats
    thin: Bools
    inside: Bools

    @cached_property
    def stops(self) -> Bools:
        """Where the curve ends short of its patients' range, or is a single point."""
        known = np.isfinite(self.time)
        lost = np.r_[False, self.inside & ~known, False]
        return np.asarray(known & (lost[:-2] | lost[2:] | (len(known) == 1)))


def curves_in(result: Result, methods: Sequence[str], in_panels: bool) -> list[Curve]:
    """The table's rows come in runs of the same values of the covariate, one run a curve."""
    colours, table = group_colours(result), result.curves
    groups: list[str | None] = [*colours] or [None]
    at = result.support["covariate"].to_numpy().reshape(len(groups), -1)[0]
    thin = dict(zip(groups, result.support["thin"].to_numpy().reshape(-1, len(at)), strict=True))
    inside = {group: _inside(result, group, at) for group in groups}
    keys = (table[name].to_numpy()[:: len(at)] for name in ("method", "group", "percentile"))
    times = table["time"].to_numpy().reshape(-1, len(at))
    return [
        Curve(
            method,
            group,
            float(percentile),
            methods.index(method) if in_panels else 0,
            colours.get(group or "", METHODS[method].colour),
            at,
            time,
            thin[group],
            inside[group],
        )
        for method, group, percentile, time in zip(*keys, times, strict=True)
    ]


def curve_traces(result: Result, canvas: Canvas, curves: Sequence[Curve]) -> list[Trace]:
    """The first method lies on top."""
    percentiles = settings_of(result).percentiles
    widths = {p: 1.45 if p == 50 else 0.85 if 50 in percentiles else 1.15 for p in percentiles}
    return [
        trace
        for curve in reversed(curves)
        for trace in _traces(result, canvas, curve, widths[curve.percentile])
    ]


def end_traces(canvas: Canvas, curves: Sequence[Curve]) -> list[Trace]:
    """A mark wherever a curve stops short of its patients' range: one trace for each colour."""
    ends: dict[tuple[str, str, int], list[tuple[float, float]]] = {}
    for curve in curves:
        if (stops := curve.stops).any():
            places = ends.setdefault((curve.method, curve.colour, curve.panel), [])
            places += zip(curve.at[stops].tolist(), curve.time[stops].tolist(), strict=True)
    return [
        canvas.trace(
            panel,
            *map(list, zip(*places, strict=True)),
            name="Curve ends",
            mode="markers",
            marker={**_END, "color": PAPER, "line": {"color": colour, "width": 1.5}},
            hovertemplate="The curve stops here. Further on, too few of the patients nearby<br>"
            "were seen to have the event to reach this percentile.<extra></extra>",
            legendgroup=method,
            showlegend=False,
        )
        for (method, colour, panel), places in ends.items()
    ]


def extension_traces(result: Result, canvas: Canvas, methods: Sequence[str]) -> list[Trace]:
    """Grey crosses with no line, which cannot pass for a curve."""
    if "extension" not in result.tables:
        return []
    every = 1 if settings_of(result).at else 2 + canvas.panels
    return [
        canvas.trace(
            methods.index(method) if canvas.panels > 1 else 0,
            rows["covariate"].to_numpy()[::every],
            rows["time"].to_numpy()[::every],
            name="Past the data: no estimate",
            mode="markers",
            marker={"symbol": "x", "size": 5, "color": MUTED},
            hovertemplate="Past the data: no estimate<extra></extra>",
            legendgroup="extension",
            showlegend=not place,
        )
        for place, (method, rows) in enumerate(result.extension.groupby("method", sort=False))
    ]


def truth_traces(result: Result, canvas: Canvas) -> list[Trace]:
    if "truth" not in result.tables:
        return []
    count = len(settings_of(result).percentiles)
    at, time = (
        np.c_[result.truth[name].to_numpy().reshape(count, -1), np.full(count, np.nan)].ravel()
        for name in ("covariate", "time")
    )
    look = {"mode": "lines", "line": {"color": tint(INK, 0.2), "width": 6}, "hoverinfo": "skip"}
    return [
        canvas.trace(
            panel, at, time, name="Truth", legendgroup="truth", showlegend=not panel, **look
        )
        for panel in range(canvas.panels)
    ]


def keys(result: Result, methods: Sequence[str], *, titled: bool) -> list[Trace]:
    """The legend. With groups, colour means the group and the dash means the method."""
    colours = group_colours(result)
    found = []
    for method in [] if titled else methods:
        style = METHODS[method]
        line = {"color": INK if colours else style.colour, "dash": style.dash, "width": style.width}
        found.append({"name": style.title, "mode": "lines", "line": line, "legendgroup": method})
    for group, colour in colours.items():
        name = f"{plain(result.labels['group'])} {plain(group)}"
        found.append({"name": name, "mode": "lines", "line": {"color": colour, "width": 6}})
    return [{"type": "scatter", "x": [None], "y": [None], **key} for key in found]


def _traces(result: Result, canvas: Canvas, curve: Curve, emphasis: float) -> list[Trace]:
    if np.isnan(curve.time).all():
        return []
    style = METHODS[curve.method]
    of = "" if curve.group is None else f", {plain(result.labels['group'])} {plain(curve.group)}"
    name = f"{style.title}{of}: {ordinal(curve.percentile)} percentile"
    # WebGL draws dashes so short that they pass for dots.
    dash = "longdash" if canvas.webgl and style.dash == "dash" else style.dash
    line = {"dash": dash, "width": style.width * emphasis}
    look = {
        "name": name,
        "mode": "lines",
        "hovertemplate": "<br>".join([name, *canvas.hover(result)]) + "<extra></extra>",
        "legendgroup": curve.method,
        "showlegend": False,
    }
    parts = [(curve.time, curve.colour)]
    if curve.method == "smooth" and curve.thin.any():
        thin = np.pad(curve.thin, 1)
        faded = np.where(thin[:-2] | thin[1:-1] | thin[2:], curve.time, np.nan)
        firm = np.where(curve.thin, np.nan, curve.time)
        parts = [(faded, tint(curve.colour, _FADED)), (firm, curve.colour)]
    return [
        canvas.trace(curve.panel, curve.at, time, line={**line, "color": colour}, **look)
        for time, colour in parts
        if np.isfinite(time).any()
    ]


def _inside(result: Result, group: str | None, at: Floats) -> Bools:
    z = result.patients["covariate"].to_numpy()
    own = z if group is None else z[result.patients["group"].array == group]
    return np.asarray((at >= own.min()) & (at <= own.max()))
