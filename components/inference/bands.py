"""One percentile's confidence bands, with a panel for each method."""

import numpy as np
import plotly.graph_objects as go

from ...analysis.percentiles.inference.band_tables import centre, supported
from ...analysis.result import Result
from ...analysis.wording import ordinal
from ..figures import figure, plain
from ..percentiles.styles import METHODS
from ..theme import MUTED, SERIES
from .panels import Panels, band_key, group_titles, key

_POINTWISE, _SIMULTANEOUS = "At each value", "Whole curve"
_SMOOTHED, _OPEN = "As smoothed", "No limit"


def draw_bands(result: Result, percentile: float) -> go.Figure:
    """With groups there is a row of panels for each."""
    rows = result.bands[result.bands["percentile"] == percentile]
    rows = rows.assign(supported=supported(rows), centre=centre(rows))
    methods = [method for method in METHODS if method in set(rows["method"])]
    groups = list(rows["group"].dropna().unique()) or [None]
    places = [(group, method) for group in groups for method in methods]
    names = group_titles(result, rows["group"])
    titles = [
        METHODS[method].title + ("" if group is None else f", {names[group]}")
        for group, method in places
    ]
    columns = len(methods) if len(methods) > 1 else min(len(groups), 4)
    times = rows[["time", "centre", "lower", "upper", "simultaneous_lower", "simultaneous_upper"]]
    times = times[rows["supported"]]
    panels = Panels.of(result, titles, columns, times)
    traces = []
    for panel, (group, method) in enumerate(places):
        own = rows[(rows["method"] == method) & (group is None or rows["group"] == group)]
        colour = (
            METHODS[method].colour if group is None else SERIES[groups.index(group) % len(SERIES)]
        )
        own = own.assign(**{name: own[name].where(own["supported"]) for name in times})
        at, wide = own["covariate"], (own["simultaneous_lower"], own["simultaneous_upper"])
        limit = {"line": {"color": colour, "width": 0.8}}
        traces += [
            panels.band(panel, at, *wide, colour, 0.13, _SIMULTANEOUS),
            panels.band(panel, at, own["lower"], own["upper"], colour, 0.2, _POINTWISE),
            panels.line(
                panel,
                at,
                own["lower"].where(own["lower"] > 0),
                "Lower limit at this value",
                **limit,
            ),
            panels.line(panel, at, own["upper"], "Upper limit at this value", **limit),
            panels.line(
                panel, at, own["centre"], plain(titles[panel]), line={"color": colour, "width": 3}
            ),
        ]
        if method != "ph":
            dashed = {"color": colour, "width": 1.5, "dash": "dash"}
            traces.append(panels.line(panel, at, own["time"], _SMOOTHED, line=dashed))
        for is_open, edge, symbol in (
            (wide[0] == 0, panels.low, "triangle-down-open"),
            (wide[1] == np.inf, panels.high, "triangle-up-open"),
        ):
            if count := int(is_open.sum()):
                look = {"mode": "markers", "marker": {"symbol": symbol, "size": 7, "color": colour}}
                look["hovertemplate"] = "No limit on this side for the whole curve<extra></extra>"
                traces.append(panels.line(panel, at[is_open], [edge] * count, _OPEN, **look))
    keys = [
        key("Estimate", line={"color": MUTED, "width": 3}),
        band_key(_POINTWISE, MUTED, 0.42),
        band_key(_SIMULTANEOUS, MUTED, 0.16),
    ]
    drawn = {trace["name"] for trace in traces}
    if _SMOOTHED in drawn:
        keys.insert(1, key(_SMOOTHED, line={"color": MUTED, "width": 1.5, "dash": "dash"}))
    if _OPEN in drawn:
        keys.append(
            key(_OPEN, mode="markers", marker={"symbol": "triangle-up-open", "color": MUTED})
        )
    level = 100 * result.settings.to_json()["level"]
    heading = f"The {ordinal(percentile)} percentile, with {level:g}% confidence bands"
    return figure([*traces, *keys], panels.layout(rows["covariate"], heading))
