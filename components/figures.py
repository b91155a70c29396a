"""What all figures share. Traces and layouts are plain dictionaries, for speed under a slider."""

import html
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ..analysis.arrays import Ints
from ..analysis.wording import format_number
from .theme import plotly_template, tint

Trace = dict[str, Any]

MAX_POINTS = 10_000


def figure(traces: Iterable[Trace], layout: Mapping[str, Any]) -> go.Figure:
    """A figure in the project's theme. Nested dictionaries only: no `line_color` shorthand."""
    full = {**layout, "template": plotly_template()}
    return go.Figure({"data": list(traces), "layout": full}, _validate=False)


def plain(text: object) -> str:
    """A user's words, safe in any Plotly label, where <, >, &, %{ and $ are markup."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def patients(trace: Trace, pick: str | None = None) -> Trace:
    """Mark a trace that shows single patients, so that exports can leave it out.

    Ids go in `hovertext` and nowhere else. With `pick`, a click on a point gives that setting
    the point's `customdata`.
    """
    return {**trace, "meta": {"patients": True, "pick": pick}}


def drawn_rows(count: int, most: int = MAX_POINTS) -> Ints:
    """All rows, or the same random `most` of them each time. Say so when it is a sample."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def band(x: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: str, **more: Any) -> Trace:
    """A shaded band, broken wherever a limit is blank."""
    xs, low, high = (np.asarray(values, dtype=np.float64) for values in (x, lower, upper))
    known = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    return {
        "type": "scatter",
        "x": np.concatenate([np.r_[xs[run], xs[run][::-1], np.nan] for run in runs]),
        "y": np.concatenate([np.r_[low[run], high[run][::-1], np.nan] for run in runs]),
        "mode": "lines",
        "line": {"width": 0, "color": colour},
        "fill": "toself",
        "fillcolor": tint(colour, 0.16),
        "hoverinfo": "skip",
        "showlegend": False,
        **more,
    }


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": plain(title)}, **more}


def log_axis(title: str, low: float, high: float, **more: Any) -> dict[str, Any]:
    """A log axis from a little below `low` to a little above `high`, ticked in real units."""
    bottom, top = math.log10(low), math.log10(high)
    margin = 0.04 * (top - bottom) or 0.3
    scale = {"type": "log", "range": [bottom - margin, top + margin]}
    if top - bottom < 1:
        return axis(title, **{**scale, **more})
    steps = (1, 2, 5) if top - bottom < 3 else (1, 3) if top - bottom < 5 else (1,)
    powers = range(math.floor(bottom) - 1, math.ceil(top) + 2)
    values = [step * 10.0**power for power in powers for step in steps]
    ticks = {"tickvals": values, "ticktext": [format_number(value) for value in values]}
    return axis(title, **{**scale, **ticks, **more})
