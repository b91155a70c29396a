"""The axes of the main chart, so that nothing else need know which way round they are."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...analysis.arrays import Floats
from ...analysis.result import Result
from ..figures import Trace, axis, log_axis, plain
from .styles import settings_of

# Past this many points, WebGL redraws faster than SVG.
_MOST_VECTORS = 1_000
_PANEL_GAP = 0.025


@dataclass(frozen=True)
class Canvas:
    """One or more panels side by side, on the same scales.

    Attributes:
        covariate, time: the ends of each axis. Those of a log axis are logarithms.
    """

    covariate: tuple[float, float]
    time: tuple[float, float]
    log: bool
    swap: bool
    panels: int
    webgl: bool

    @classmethod
    def of(cls, result: Result, swap: bool, panels: int) -> "Canvas":
        log, points = settings_of(result).scale == "log", result.patients
        at, z = result.support["covariate"].to_numpy(), points["covariate"].to_numpy()
        low, high = min(z.min(), at.min()), max(z.max(), at.max())
        margin = 0.02 * (high - low)
        times = points["time"].to_numpy()
        time = (0.0, 1.04 * times.max() or 1.0)
        if log:
            time = tuple(log_axis("", times.min(), times.max())["range"])
        webgl = len(points) * panels > _MOST_VECTORS
        return cls((low - margin, high + margin), time, log, swap, panels, webgl)

    def trace(self, panel: int, covariate: ArrayLike, time: ArrayLike, **more: Any) -> Trace:
        """WebGL is painted over all vectors, so curves and points must be of one kind."""
        x, y = (time, covariate) if self.swap else (covariate, time)
        kind = "scattergl" if self.webgl else "scatter"
        return {"type": kind, "x": x, "y": y, "xaxis": _x(panel), "yaxis": "y", **more}

    def hover(self, result: Result) -> tuple[str, str]:
        """The lines of a hover text that give the covariate and the time."""
        covariate, time = "yx" if self.swap else "xy"
        return (
            f"{plain(result.labels['covariate'])}: %{{{covariate}:.4~r}}",
            f"{plain(result.labels['time'])}: %{{{time}:,.4~r}}",
        )

    def position(self, panel: int, covariate: float, time: float) -> dict[str, Any]:
        """Where an annotation goes."""
        height = math.log10(time) if self.log else time
        x, y = (height, covariate) if self.swap else (covariate, height)
        return {"x": x, "y": y, "xref": _x(panel), "yref": "y"}

    def stretch(self, panel: int, start: float, end: float, depth: float = 1) -> dict[str, Any]:
        """Where a shape goes between two values of the covariate, over this share of the times."""
        if self.swap:
            across = {"xref": f"{_x(panel)} domain", "x0": 0, "x1": depth}
            return {**across, "yref": "y", "y0": start, "y1": end}
        return {"xref": _x(panel), "x0": start, "x1": end, "yref": "y domain", "y0": 0, "y1": depth}

    def shares(self, covariate: Floats, time: Floats) -> tuple[Floats, Floats]:
        """How far across and up its panel each point lies, from 0 to 1."""
        along = (covariate - self.covariate[0]) / np.ptp(self.covariate)
        late = ((np.log10(time) if self.log else time) - self.time[0]) / np.ptp(self.time)
        return (late, along) if self.swap else (along, late)

    def axes(self, result: Result) -> dict[str, Any]:
        covariate = axis(result.labels["covariate"], range=list(self.covariate), showgrid=False)
        covariate["separatethousands"] = False
        time = time_axis(result, crowded=self.swap)
        x, y = (time, covariate) if self.swap else (covariate, time)
        layout = {"yaxis": y}
        for panel in range(self.panels):
            own = {**x, "domain": self.domain(panel), "anchor": "y"}
            layout[f"xaxis{_x(panel)[1:]}"] = {**own, "matches": "x"} if panel else own
        return layout

    def domain(self, panel: int) -> list[float]:
        width = (1 + _PANEL_GAP) / self.panels
        return [panel * width, min(1.0, (panel + 1) * width - _PANEL_GAP)]


def time_axis(result: Result, crowded: bool = False) -> dict[str, Any]:
    """An axis that holds every patient's time. A `crowded` one has a tick for each power of ten."""
    times, title = result.patients["time"].to_numpy(), result.labels["time"]
    if settings_of(result).scale == "linear":
        return axis(title, range=[0, 1.04 * times.max() or 1.0])
    scale = log_axis(title, times.min(), times.max())
    if crowded and times.max() > 100 * times.min():
        ticks = zip(scale["tickvals"], scale["ticktext"], strict=True)
        powers = [tick for tick in ticks if f"{tick[0]:e}".startswith("1")]
        scale["tickvals"], scale["ticktext"] = map(list, zip(*powers, strict=True))
    return scale


def _x(panel: int) -> str:
    return f"x{panel + 1}" if panel else "x"
