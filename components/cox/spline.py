"""The hazard ratio along each measurement that enters the model as a spline."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...analysis.errors import InputError
from ...analysis.result import Result
from ...analysis.survival.sentences import value_text
from ..figures import Trace, axis, band, figure, log_axis
from ..grid import Grid
from ..theme import BLUE
from ..view import Look
from .traces import level_line, line

# Wider limits run off the axis.
_WIDEST = 50.0
_ROW_HEIGHT = 330


def draw_splines(result: Result, look: Look) -> go.Figure:
    if "spline_curve" not in result.tables:
        problem = "No measurement of the model enters it as a curve."
        raise InputError(problem, "Choose one of its factors.", setting="spline")
    curves = list(result.spline_curve.groupby("factor", sort=False))
    columns = min(len(curves), 2)
    rows = math.ceil(len(curves) / columns)
    grid = Grid(len(curves), columns, (0.12, 0.26 / rows), 1.0)
    traces: list[Trace] = []
    layout: dict[str, Any] = {"showlegend": False, "shapes": [], "uirevision": str(result.labels)}
    for place, (name, curve) in enumerate(curves):
        number = str(place + 1) if place else ""
        on = {"xaxis": f"x{number}", "yaxis": f"y{number}"}
        traces.append(band(curve["value"], curve["lower"], curve["upper"], BLUE, **on))
        drawn = line(curve["value"], curve["hazard_ratio"], name, {"color": BLUE, "width": 3})
        traces.append(drawn | on)
        low = np.nanmin([0.8, *curve["lower"].clip(lower=1 / _WIDEST)])
        high = np.nanmax([1.25, *curve["upper"].clip(upper=_WIDEST)])
        title = f"{result.labels['ratio']}, against {value_text(curve['against'].iloc[0])}"
        held = result.labels[f"held:{name}"]
        along = result.labels[f"axis:{name}"] + f", at {held}" * bool(held)
        layout |= grid.axes(place, axis(along), log_axis(title, low, high))
        layout["shapes"].append(level_line(1) | {"xref": f"x{number} domain", "yref": f"y{number}"})
    if rows > 1:
        layout["height"] = rows * _ROW_HEIGHT
    return figure(traces, layout)
