"""Numbers at risk, set under a time axis as part of the figure."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ..figures import plain
from ..theme import MUTED, line_style

MOST_ROWS = 12

_AXIS_ROOM, _ROW = 56, 20
_LONGEST_NAME = 22
_FONT = 14


def depth(rows: int) -> int:
    """The pixels that the axis and a table of so many rows take under a plot."""
    return _AXIS_ROOM + (_ROW * rows + 12 if rows else 0)


def indent(names: Sequence[str]) -> int:
    """The left margin that the rows' names need."""
    longest = max((len(_short(name)) for name in names), default=0)
    return max(84, round(longest * 7.6) + 36)


def risk_table(
    at_risk: pd.DataFrame,
    names: Sequence[str],
    *,
    axes: str = "",
    log: bool = False,
    named: bool = True,
) -> Iterator[dict[str, Any]]:
    """Annotations that hang from the plot by pixels, so they keep their place at any size."""

    def cell(text: str, row: float, colour: str, **place: Any) -> dict[str, Any]:
        return {
            "text": text,
            "showarrow": False,
            "font": {"size": _FONT, "color": colour},
            "yref": f"y{axes} domain",
            "y": 0,
            "yanchor": "top",
            "yshift": -(_AXIS_ROOM + _ROW * row),
            **place,
        }

    margin = {"xref": f"x{axes} domain", "x": 0, "xanchor": "right", "xshift": -26}
    if named:
        yield cell("At risk", 0 if len(names) == 1 else -1, MUTED, **margin)
    for row, name in enumerate(names):
        colour = line_style(row)["color"]
        if named and len(names) > 1:
            yield cell(plain(_short(name)), row, colour, **margin)
        own = at_risk[at_risk["group"] == name]
        for time, count in zip(own["time"], own["at_risk"], strict=True):
            x = math.log10(time) if log else time
            yield cell(f"{count:,}", row, colour, xref=f"x{axes}", x=x, xanchor="center")


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
