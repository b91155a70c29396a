"""The patients, lit by their weight at the chosen value of the covariate.

Each point's colour value is its covariate, and the layout's colour scale is the Gaussian kernel.
So the light follows a slider while the points themselves are sent only once.
"""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analysis.arrays import Bools, Floats
from ...analysis.result import Result
from ..figures import Trace, drawn_rows, patients, plain
from ..theme import INK, MUTED, tint
from .canvas import Canvas
from .styles import group_colours, settings_of

_KINDS = ((True, "Event", "circle"), (False, "Censored", "circle-open"))
_DISTANCES = (-3, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3)
# Colouring each point costs the browser more than all else in a redraw. In a dense cloud, so many
# for each of so many slices of the covariate look the same as all of them.
_MOST_LIT, _SLICES = 2_000, 100
_DIM, _DIM_WHEN_DENSE, _BRIGHT = 0.26, 0.14, 0.78


def patient_traces(result: Result, canvas: Canvas) -> list[Trace]:
    frame = result.patients
    rows = drawn_rows(len(frame))
    z, time, event = (frame[name].to_numpy()[rows] for name in ("covariate", "time", "event"))
    names = _texts(frame["id" if "id" in frame else "line"].to_numpy()[rows].tolist())
    who = "Patient %{hovertext}" if "id" in frame else "Line %{hovertext} of the file"
    size = float(np.interp(math.log10(len(rows) * canvas.panels), [2, 3, 4], [7.5, 5.5, 3.5]))
    lit = _lit(z)
    traces = []
    for place, (group, colour) in enumerate(group_colours(result).items() or [(None, INK)]):
        own = True if group is None else (frame["group"].array == group)[rows]
        of = "" if group is None else f", {plain(result.labels['group'])} {plain(group)}"
        for follows, (happened, kind, symbol) in product((False, True), _KINDS):
            chosen = own & (event == happened) & (lit == follows)
            if not chosen.any():
                continue
            marker = {"symbol": symbol, "size": size, "line": {"width": 0 if happened else 1.2}}
            if follows:
                marker |= {"color": z[chosen], "coloraxis": _colour_axis(place)}
            else:
                marker |= {"color": tint(colour, _DIM_WHEN_DENSE)}
            hover = "<br>".join([who, *canvas.hover(result), kind + of])
            look = {
                "name": kind,
                "mode": "markers",
                "marker": marker,
                "hovertext": names[chosen],
                "hovertemplate": f"{hover}<extra></extra>",
                "legendgroup": kind,
                "showlegend": False,
            }
            for panel in range(canvas.panels):
                traces.append(patients(canvas.trace(panel, z[chosen], time[chosen], **look)))
    return traces


def patient_keys() -> list[Trace]:
    """The legend's entries, in a colour that the points' own does not disturb."""
    keys = [
        {
            "type": "scatter",
            "x": [None],
            "y": [None],
            "mode": "markers",
            "marker": {"symbol": symbol, "size": 8, "color": MUTED},
            "name": kind,
            "legendgroup": kind,
        }
        for _, kind, symbol in _KINDS
    ]
    return [patients(key) for key in keys]


def lighting(result: Result) -> dict[str, Any]:
    """The layout's colour axes: one for each group."""
    settings = settings_of(result)
    focus, h1 = settings.focus or 0.0, settings.h1 or 1.0
    # The two ends of the scale must be different numbers, and finite.
    h1 = min(max(h1, 1e-9 * abs(focus), 1e-100), 1e100)
    dim = _DIM_WHEN_DENSE if len(result.patients) > _MOST_LIT else _DIM
    # Points in the curves' own colours would hide the curves at full strength.
    bright = 0.5 if group_colours(result) else _BRIGHT
    axes = {}
    for place, colour in enumerate(list(group_colours(result).values()) or [INK]):
        scale = [
            [(u + 3) / 6, tint(colour, round(dim + (bright - dim) * math.exp(-u * u / 2), 2))]
            for u in _DISTANCES
        ]
        ends = {"cmin": focus - 3 * h1, "cmax": focus + 3 * h1}
        axes[_colour_axis(place)] = {"colorscale": scale, "showscale": False, **ends}
    return axes


def _lit(z: Floats) -> Bools:
    """The points that follow the light: all where they are sparse, and a random few elsewhere."""
    if len(z) <= _MOST_LIT:
        return np.ones(len(z), dtype=bool)
    slices = ((z - z.min()) / (np.ptp(z) or 1) * _SLICES).astype(np.int64)
    counts = np.bincount(slices)
    room = _MOST_LIT / np.count_nonzero(counts)
    return np.asarray(np.random.default_rng(0).random(len(z)) * counts[slices] < room)


def _colour_axis(place: int) -> str:
    return f"coloraxis{place + 1}" if place else "coloraxis"


def _texts(names: list[Any]) -> NDArray[np.str_]:
    """Escaped all at once and kept as an array, as Plotly would copy a list item by item."""
    return np.array(plain("\0".join(map(str, names))).split("\0"), dtype=str)
