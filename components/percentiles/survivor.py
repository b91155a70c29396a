"""The survivor curves at the chosen value of the covariate."""

import math
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from ...analysis.arrays import Floats
from ...analysis.result import Result
from ...analysis.wording import format_number, ordinal, sentence_case
from ..figures import Trace, axis, figure, plain
from ..theme import FAINT, GOLD, PAPER, PURPLE, SYMBOLS, tint
from ..view import Look
from .axes import time_axis
from .canvas import time_ends
from .styles import LEGEND, METHODS, Style, group_colours, settings_of

# From the bottom layer to the top.
_CURVES = {
    "km": Style("Everyone", FAINT, "solid", 1.8),
    "beran": METHODS["beran"],
    "padgett": METHODS["padgett"],
    "sph": replace(METHODS["sph"], title="SPH"),
    "ph": replace(METHODS["ph"], title="PH"),
    "weighted": Style("Weighted KM", PURPLE, "solid", 1.2),
    "smooth": Style("Smoothed", PURPLE, "solid", 3),
    "spline": METHODS["spline"],
}

_UNDER_THE_CURVES = {"orientation": "v", "x": 0, "y": 0.01, "bgcolor": tint(PAPER, 0.6)}


def draw_survivor(result: Result, look: Look) -> go.Figure:
    settings, table, colours = settings_of(result), result.survivor, group_colours(result)
    curve, group, time, survival = (
        table[name].to_numpy() for name in ("curve", "group", "time", "survival")
    )
    log, (low, high) = settings.scale == "log", time_ends(result)
    plain_time, plain_failed = time[curve == "km"], 1 - survival[curve == "km"]
    start = 0.0
    if log:
        # One very early event would otherwise spend most of the axis on a flat line.
        early = plain_time[plain_failed >= 0.03 * plain_failed.max()].min()
        start, high = 10 ** (low - 1), 10**high
        low = max(10**low, min(early / 2, high / 100))
    x = time_axis(result.labels, (low, high), log, most=3)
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
    floor = 0 if plain_failed.max() > 0.5 else 10 * math.floor(10 * max(0, survival.min() - 0.02))
    free = "100% less the risk" if settings.competing else sentence_case(result.labels["free"])
    title = f"{free}, at {result.labels['focus']}"
    layout = {
        "xaxis": x,
        "yaxis": axis(title, range=[floor, 101 - floor / 100], ticksuffix="%"),
        "legend": {**LEGEND, **_UNDER_THE_CURVES},
        "margin": {"r": 8, "t": 8, "b": 46},
        "uirevision": plain((result.labels["time"], settings.scale, x["range"])),
    }

    return figure([*traces, *_readings(result)], layout)


def survivor_sentence(result: Result, look: Look) -> str:
    place = result.labels["focus"]
    marks = f"The gold line marks {place}. These are the whole curves there."
    if settings_of(result).competing:
        return f"{marks} They do not fall when a patient has the competing cause."
    if "smooth" not in settings_of(result).method:
        return marks
    near = result.nearby
    patients, events = (
        format_number(round(total) if total >= 1 else round(total, 1))
        for total in (near["patients"].sum(), near["events"].sum())
    )
    return f"Near {place}, the weights add up to {patients} patients and {events} events."


def _line(
    name: str, group: str | None, colour: str, start: float, time: Floats, percent: Floats
) -> Trace:
    style, smooth = _CURVES[name], name in ("spline", "smooth", "padgett")
    faint = name == "weighted" or (name == "km" and group is not None)
    title = style.title if group is None else f"{style.title}, {plain(group)}"
    return {
        "type": "scatter",
        "x": time if smooth else np.append(min(start, time[0]), time),
        "y": percent if smooth else np.append(100.0, percent),
        "mode": "lines",
        "line": {
            "color": tint(colour, 0.6) if faint else colour,
            "dash": style.dash,
            "width": style.width,
            "shape": "linear" if smooth else "hv",
        },
        "name": style.title,
        "legendgroup": name,
        "visible": "legendonly" if faint and group is not None else True,
        "hovertemplate": f"{title}<br>%{{y:.0f}}% beyond %{{x:,.3~r}}<extra></extra>",
    }


def _readings(result: Result) -> list[Trace]:
    """Where the leading method's percentile curves cross the chosen value. They name the groups."""
    percentiles = np.array(settings_of(result).percentiles)
    method = next(name for name in METHODS if name in result.readout)
    times = result.readout[method].to_numpy().reshape(-1, len(percentiles))
    colours = group_colours(result)
    return [
        {
            "type": "scatter",
            "x": times[place],
            "y": 100 - percentiles,
            "mode": "markers",
            "marker": {
                "symbol": SYMBOLS[place % len(SYMBOLS)],
                "size": 9,
                "color": PAPER,
                "line": {"color": colour, "width": 2.5},
            },
            "name": plain(name),
            "text": [f"{ordinal(p)} percentile" for p in percentiles],
            "hovertemplate": "%{text}: %{x:,.3~r}<extra></extra>",
            "showlegend": bool(colours),
        }
        for place, (name, colour) in enumerate(colours.items() or [("Percentiles", GOLD)])
    ]
