"""The main chart: percentile curves over the patients."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...analysis.result import Result
from ..figures import MAX_POINTS, figure, plain
from ..theme import GOLD, MUTED, tint
from .canvas import Canvas
from .labels import curve_labels
from .lines import curve_traces, curves_in, end_traces, extension_traces, keys, truth_traces
from .scatter import lighting, patient_keys, patient_traces
from .styles import LEGEND, METHODS, CurveLook, group_colours, settings_of

_MOST_STRETCHES = 12
_TOP_LEFT = {"xref": "container", "x": 0, "yref": "container", "y": 1, "yanchor": "top"}


def draw_curves(result: Result, look: CurveLook) -> go.Figure:
    methods = [method for method in METHODS if method in result.readout]
    in_panels = look.arrange == "panels" and len(methods) > 1
    canvas = Canvas.of(result, look.swap, len(methods) if in_panels else 1)
    curves = curves_in(result, methods, in_panels)
    curves.sort(key=lambda curve: methods.index(curve.method))
    thin = _thin_stretches(result)
    traces = [
        *patient_traces(result, canvas),
        *truth_traces(result, canvas),
        *extension_traces(result, canvas, methods),
        *curve_traces(result, canvas, curves),
        *end_traces(canvas, curves),
        *keys(result, methods, titled=in_panels),
        *patient_keys(),
    ]
    meaning = (result.labels["covariate"], result.labels["time"], canvas)
    layout = {
        **canvas.axes(result),
        **lighting(result),
        "shapes": _shapes(result, canvas, thin),
        "annotations": [
            *curve_labels(canvas, curves, methods),
            *_thin_label(canvas, thin),
            *(_titles(canvas, methods) if in_panels else []),
            *_sample_notice(result),
        ],
        "legend": {**LEGEND, **_TOP_LEFT},
        "margin": {"r": 8, "t": 52 if in_panels else 8, "b": 46},
        "meta": {"pick": {"setting": "focus", "axis": "y" if look.swap else "x"}},
        "uirevision": plain(meaning),
    }
    return figure(traces, layout)


def _shapes(
    result: Result, canvas: Canvas, thin: list[tuple[float, float]]
) -> list[dict[str, Any]]:
    settings = settings_of(result)
    focus, h1 = settings.focus or 0.0, settings.h1 or 0.0
    near = np.clip([focus - h1, focus + h1], *canvas.covariate).tolist()
    shade = {"type": "rect", "line": {"width": 0}, "layer": "below"}
    strip = {**shade, "fillcolor": tint(MUTED, 0.4)}
    rule = {"type": "line", "line": {"color": GOLD, "width": 1.5}, "layer": "below"}
    return [
        shape
        for panel in range(canvas.panels)
        for shape in (
            *({**strip, **canvas.stretch(panel, *ends, depth=0.02)} for ends in thin),
            {**shade, **canvas.stretch(panel, *near), "fillcolor": tint(GOLD, 0.11)},
            {**rule, **canvas.stretch(panel, focus, focus)},
        )
    ]


def _thin_stretches(result: Result) -> list[tuple[float, float]]:
    """The widest stretches of the covariate on which every group's data are thin."""
    shape = (len(group_colours(result)) or 1, -1)
    at = result.support["covariate"].to_numpy().reshape(shape)[0]
    thin = result.support["thin"].to_numpy().reshape(shape).all(axis=0)
    edges = np.r_[at[0], (at[1:] + at[:-1]) / 2, at[-1]]
    changes = edges[np.flatnonzero(np.diff(np.pad(thin, 1)))].tolist()
    stretches = zip(changes[::2], changes[1::2], strict=True)
    return sorted(stretches, key=lambda ends: ends[0] - ends[1])[:_MOST_STRETCHES]


def _thin_label(canvas: Canvas, thin: list[tuple[float, float]]) -> list[dict[str, Any]]:
    if not thin:
        return []
    start, end = thin[0]
    low = start + end < sum(canvas.covariate)
    place = {"x": start if low else end, "xanchor": "left" if low else "right", "xref": "x"}
    place |= {"y": 0.02, "yanchor": "bottom", "yref": "y domain"}
    if canvas.swap:
        place = {"y": start if low else end, "yanchor": "bottom" if low else "top", "yref": "y"}
        place |= {"x": 0.02, "xanchor": "left", "xref": "x domain"}
    return [_words("<i>few events</i>", 12, **place)]


def _titles(canvas: Canvas, methods: list[str]) -> list[dict[str, Any]]:
    above = {"y": 1, "yanchor": "bottom", "xanchor": "center", "xref": "paper", "yref": "paper"}
    return [
        _words(f"<b>{METHODS[method].title}</b>", 13, x=sum(canvas.domain(panel)) / 2, **above)
        for panel, method in enumerate(methods)
    ]


def _sample_notice(result: Result) -> list[dict[str, Any]]:
    count = len(result.patients)
    if count <= MAX_POINTS:
        return []
    words = f"A random {MAX_POINTS:,} of {count:,} patients are drawn; the curves use all."
    corner = {"x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom", "yshift": 24}
    return [_words(words, 12, xref="paper", yref="paper", **corner)]


def _words(text: str, size: int, **place: Any) -> dict[str, Any]:
    return {"text": text, "font": {"size": size, "color": MUTED}, "showarrow": False, **place}
