"""Small charts in a grid, and series with their Monte Carlo errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..figures import Trace
from ..theme import MUTED, SYMBOLS, line_style


@dataclass(frozen=True)
class Facets:
    """One chart for each title, filled row by row. A single chart has no title."""

    titles: Sequence[str]
    columns: int
    gaps: tuple[float, float] = (0.06, 0.17)

    @property
    def rows(self) -> int:
        return -(-len(self.titles) // self.columns)

    def axes(self, place: int) -> dict[str, str]:
        """What puts a trace in one chart."""
        suffix = str(place + 1) if place else ""
        return {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}

    def rule(self, place: int, height: float) -> dict[str, Any]:
        """A level line across one chart."""
        x, y = self.axes(place).values()
        ends = {"x0": 0, "x1": 1, "y0": height, "y1": height}
        line = {"color": MUTED, "width": 1.5, "dash": "dot"}
        return {
            "type": "line",
            "xref": f"{x} domain",
            "yref": y,
            **ends,
            "line": line,
            "layer": "below",
        }

    def layout(self, across: Mapping[str, Any], up: Mapping[str, Any]) -> dict[str, Any]:
        """Axis titles stand on the outer charts only, and so do the upright axis's labels."""
        several, (side, between) = len(self.titles) > 1, self.gaps
        width = (1 - side * (self.columns - 1)) / self.columns
        top = 1 - 0.07 / self.rows**0.5 * several
        between *= 2 / max(2, self.rows)
        height = (top - between * (self.rows - 1)) / self.rows
        layout: dict[str, Any] = {"annotations": []}
        for place, title in enumerate(self.titles):
            row, column = divmod(place, self.columns)
            left, high = column * (width + side), top - row * (height + between)
            x, y = self.axes(place).values()
            layout[x.replace("x", "xaxis")] = {
                **across,
                **({} if row == self.rows - 1 else {"title": None}),
                "domain": [left, min(1, left + width)],
                "anchor": y,
            }
            layout[y.replace("y", "yaxis")] = {
                **up,
                **({"title": None, "showticklabels": False} if column else {}),
                "domain": [max(0, high - height), high],
                "anchor": x,
            }
            if several:
                where = {"x": left + width / 2, "y": high, "xref": "paper", "yref": "paper"}
                anchors = {"xanchor": "center", "yanchor": "bottom", "showarrow": False}
                layout["annotations"].append(
                    {"text": f"<b>{title}</b>", **where, **anchors, "font": {"size": 14}}
                )
        return layout


def with_errors(
    index: int, name: str, x: ArrayLike, y: ArrayLike, se: ArrayLike, first: bool
) -> Trace:
    """A series whose bars span two standard errors each way. The `first` joins the legend."""
    style, errors = line_style(index, 2), np.asarray(se, dtype=np.float64)
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "legendgroup": name,
        "showlegend": first,
        "x": np.asarray(x),
        "y": np.asarray(y),
        "line": style,
        "marker": {"symbol": SYMBOLS[index % len(SYMBOLS)], "size": 8, "color": style["color"]},
        "error_y": {"array": 2 * errors, "thickness": 1, "width": 0, "color": style["color"]},
        "customdata": errors,
        "hovertemplate": f"{name}<br>%{{y:.3~r}} ± %{{customdata:.2~r}}<extra></extra>",
    }
