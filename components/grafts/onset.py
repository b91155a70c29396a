"""The chance of onset over time, above a histogram of the onsets."""

import numpy as np
import plotly.graph_objects as go

from ...analysis.grafts.traces import YEAR
from ...analysis.result import Result
from ..figures import Trace, axis, band, figure, plain
from ..theme import PAPER, line_style
from ..view import Look

_HATCHES = ("", "/", ".", "\\", "x", "-", "|", "+")


def draw_onset(result: Result, look: Look) -> go.Figure:
    traces: list[Trace] = []
    groups = result.curve.groupby("group", sort=False)
    for index, (group, curve) in enumerate(groups):
        line, name = line_style(index), plain(group)
        years = np.r_[0, curve["day"] / YEAR]
        share, lower, upper = (np.r_[0, 100 * curve[n]] for n in ("probability", "lower", "upper"))
        bars = result.histogram[result.histogram["group"] == group]
        traces += [
            band(years.repeat(2)[1:], lower.repeat(2)[:-1], upper.repeat(2)[:-1], line["color"]),
            {
                "type": "scatter",
                "name": name,
                "x": years,
                "y": share,
                "mode": "lines",
                "line": {**line, "shape": "hv"},
                "hovertemplate": "%{y:.0f}% by %{x:.1f} years<extra></extra>",
            },
            {
                "type": "bar",
                "name": name,
                "x": ((bars["from_day"] + bars["to_day"]) / 2 / YEAR).to_numpy(),
                "y": bars["onsets"].to_numpy(),
                "width": 0.5,
                "yaxis": "y2",
                "marker": {
                    "color": line["color"],
                    "line": {"color": PAPER, "width": 1},
                    "pattern": {"shape": _HATCHES[index], "fillmode": "overlay", "fgcolor": PAPER},
                },
                "showlegend": False,
                "hovertemplate": "%{y} in this half-year<extra></extra>",
            },
        ]
    tallest = result.histogram.groupby("from_day")["onsets"].sum().max()
    counts = {"tickformat": "d", "rangemode": "nonnegative"} | ({"dtick": 1} if tallest < 4 else {})
    layout = {
        "xaxis": axis("Years since the transplant", anchor="y2", rangemode="nonnegative"),
        "yaxis": axis("Chance of onset", domain=[0.33, 1], ticksuffix="%", rangemode="nonnegative"),
        "yaxis2": axis("Onsets", domain=[0, 0.26], anchor="x", **counts),
        "barmode": "stack",
        "showlegend": len(groups) > 1,
        "legend": {"traceorder": "normal"},
    }
    return figure(traces, layout)
