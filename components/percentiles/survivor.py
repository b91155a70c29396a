"""The survivor curves at the chosen value of the covariate."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...analysis.percentiles.sentences import value_text
from ...analysis.result import Result
from ...analysis.wording import format_number, ordinal
from ..figures import Trace, axis, figure, plain
from ..theme import BLUE, FAINT, GOLD, PAPER, tint
from ..view import Look
from .canvas import time_axis
from .styles import METHODS, Style, group_colours, settings_of

# From the bottom layer to the top.
_CURVES = {
    "km": Style("All patients (KM)", FAINT, "solid", 1.8),
    **{name: METHODS[name] for name in ("beran", "padgett", "sph", "ph")},
    "weighted": Style("Weighted KM", BLUE, "solid", 1.2),
    "smooth": Style("Smoothed", BLUE, "solid", 3.2),
}


def draw_survivor(result: Result, look: Look) -> go.Figure:
    settings, table, colours = settings_of(result), result.survivor, group_colours(result)
    curve, group, time, survival = (
        table[name].to_numpy() for name in ("curve", "group", "time", "survival")
    )
    x = time_axis(result, crowded=True)
    start = 10 ** x["range"][0] if settings.scale == "log" else 0.0
    traces = []
    for place, (name, style) in enumerate(_CURVES.items()):
        for index, (label, colour) in enumerate(colours.items() or [(None, style.colour)]):
            rows = (curve == name) & (label is None or group == label)
            if rows.any():
                trace = _line(name, label, colour, start, time[rows], 100 * survival[rows])
                traces.append(
                    {**trace, "legendrank": len(_CURVES) - place, "showlegend": not index}
                )
    # With heavy censoring the curves would otherwise be squeezed against the top.
    plain_end = float(survival[curve == "km"].min())
    floor = 0 if plain_end < 0.5 else 10 * np.floor(10 * max(0, survival.min() - 0.02))
    place = f"{result.labels['name']} {value_text(settings.focus or 0)}"
    layout = {
        "xaxis": x,
        "yaxis": axis(f"Surviving, at {place}", range=[floor, 101 - floor / 100], ticksuffix="%"),
        "legend": {
            "font": {"size": 13},
            "itemwidth": 30,
            "tracegroupgap": 0,
            "traceorder": "normal",
        }
        | {"yref": "container", "y": 1, "yanchor": "top"},
        "margin": {"r": 8, "t": 8, "b": 46},
        "uirevision": str((result.labels["time"], settings.scale, x["range"])),
    }

    return figure([*traces, *_readings(result)], layout)


def survivor_sentence(result: Result, look: Look) -> str:
    settings, near = settings_of(result), result.nearby
    patients, events = (
        format_number(round(total) if total >= 1 else round(total, 1))
        for total in (near["patients"].sum(), near["events"].sum())
    )
    place = f"{result.labels['name'].replace('_', ' ')} {value_text(settings.focus or 0)}"
    return f"The patients near {place} weigh as much as {patients}, of whom {events} had the event."


def _line(
    name: str, group: str | None, colour: str, start: float, time: Any, percent: Any
) -> Trace:
    style, smooth = _CURVES[name], name in ("smooth", "padgett")
    faint = name == "weighted" or (name == "km" and group is not None)
    title = style.title if group is None else f"{style.title}, {plain(group)}"
    return {
        "type": "scatter",
        "x": time if smooth else np.append(start, time),
        "y": percent if smooth else np.append(100.0, percent),
        "mode": "lines",
        "line": {
            "color": tint(colour, 0.6) if faint else colour,
            "dash": style.dash,
            "width": style.width,
            "shape": "linear" if smooth else "hv",
        },
        "name": "Whole group (KM)" if name == "km" and group is not None else style.title,
        "legendgroup": name,
        "visible": "legendonly" if faint and group is not None and name == "km" else True,
        "hovertemplate": f"{title}<br>%{{y:.0f}}% beyond %{{x:,.3~r}}<extra></extra>",
    }


def _readings(result: Result) -> list[Trace]:
    """Where the leading method's percentile curves cross the chosen value."""
    readout = result.readout
    method = next(name for name in METHODS if name in readout)
    percentiles = readout["percentile"].to_numpy()
    return [
        {
            "type": "scatter",
            "x": readout[method].to_numpy(),
            "y": 100 - percentiles,
            "mode": "markers",
            "marker": {"size": 9, "color": PAPER, "line": {"color": GOLD, "width": 2.5}},
            "name": "Percentiles",
            "text": [f"{ordinal(p)} percentile" for p in percentiles],
            "hovertemplate": "%{text}: %{x:,.3~r}<extra></extra>",
            "showlegend": False,
        }
    ]
