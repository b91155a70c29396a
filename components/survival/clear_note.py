"""A place for the note of hazard ratios where it hides no curve."""

from typing import Any

import numpy as np

from ...analysis.arrays import Floats
from ..figures import Trace

# In pixels. The plot's are those of a small screen, as the server cannot know the real ones.
_LETTER, _LINE, _WIDTH, _HEIGHT = 7.5, 20, 680, 300


def move_clear(note: dict[str, Any], traces: list[Trace], layout: dict[str, Any]) -> None:
    """It keeps its left corner, or goes to the opposite one, or else under the whole chart."""
    lines = note["text"].split("<br>")
    width, height = max(map(len, lines)) * _LETTER / _WIDTH, len(lines) * _LINE / _HEIGHT
    top = note["yanchor"] == "top"
    x, y = _as_shares(traces, layout)
    y = 1 - y if top else y
    if width < 1 and not ((x < width + 0.02) & (y < height + 0.03)).any():
        return
    if width < 1 and not ((x > 0.98 - width) & (y > 0.97 - height)).any():
        side = {"y": 0.03, "yanchor": "bottom"} if top else {"y": 0.98, "yanchor": "top"}
        note |= {"x": 0.98, "xanchor": "right", **side}
        return
    margin, room = layout["margin"], (len(lines) + 1) * _LINE
    note |= {"x": 0, "y": 0, "yanchor": "top", "yshift": -margin["b"] - _LINE // 2}
    layout["height"] = layout.get("height", margin["t"] + _HEIGHT + margin["b"]) + room
    margin["b"] += room


def _as_shares(traces: list[Trace], layout: dict[str, Any]) -> tuple[Floats, Floats]:
    """Both ends of each step, as shares of the axes."""
    curves = [trace for trace in traces if trace.get("line", {}).get("shape") == "hv"]
    x = np.concatenate([np.repeat(curve["x"], 2)[1:] for curve in curves])
    y = np.concatenate([np.repeat(curve["y"], 2)[:-1] for curve in curves])
    x = np.log10(x) if layout["xaxis"].get("type") == "log" else x
    (left, right), (low, high) = layout["xaxis"]["range"], layout["yaxis"]["range"]
    return (x - left) / (right - left), (y - low) / (high - low)
