"""Small charts of time against the covariate, in a grid and on the same scales."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...analysis.arrays import Floats
from ...analysis.percentiles.covariate_scale import FEW_VALUES, CovariateScale
from ...analysis.percentiles.sentences import group_text, value_text
from ...analysis.percentiles.settings import CovariateSettings
from ...analysis.result import Result
from ..figures import Trace, band, plain
from ..grid import Grid, on_panel, suffix
from ..percentiles.axes import covariate_axis, time_axis
from ..theme import MUTED, tint

_GAP = 0.018
_ROW_HEIGHT, _TITLE_HEIGHT, _FRAME_HEIGHT = 190, 34, 130
_LONGEST_CODE, _LONGEST_NAME = 2, 14


@dataclass(frozen=True)
class Panels:
    """Panels are numbered from 0, along each row in turn.

    Attributes:
        low, high: the times that the axes must hold.
    """

    result: Result
    titles: Sequence[str]
    columns: int
    low: float
    high: float
    log: bool

    @classmethod
    def of(
        cls, result: Result, titles: Sequence[str], columns: int, times: pd.DataFrame
    ) -> "Panels":
        assert isinstance(result.settings, CovariateSettings)
        values = times.to_numpy(np.float64)
        known = values[np.isfinite(values) & (values > 0)]
        low, high = (known.min(), known.max()) if len(known) else (1.0, 10.0)
        return cls(result, titles, columns, low, high, result.settings.scale == "log")

    @property
    def rows(self) -> int:
        return math.ceil(len(self.titles) / self.columns)

    @property
    def scale(self) -> CovariateScale:
        return CovariateScale.of(self.result.labels)

    def line(self, panel: int, at: Any, time: Any, name: str, **more: Any) -> Trace:
        labels = self.result.labels
        hover = (
            f"{name}<br>{plain(labels['covariate'])}: %{{text}}<br>"
            f"{plain(labels['time'])}: %{{y:,.3~r}}<extra></extra>"
        )
        times = np.asarray(time, np.float64)
        times = np.where(np.isfinite(times) & (times > 0 if self.log else True), times, np.nan)
        trace = {"type": "scatter", "mode": "lines", "x": self.scale.forward(at), "y": times}
        trace["text"] = [value_text(value) for value in at]
        words = {"name": name, "hovertemplate": hover, "showlegend": False}
        return {**trace, **words, **on_panel(panel), **more}

    def band(
        self, panel: int, at: Any, lower: Any, upper: Any, colour: str, opacity: float, name: str
    ) -> Trace:
        """An open limit runs off the chart."""
        margin = self.high - self.low or self.high
        ends = (
            (self.low / 1e3, self.high * 1e3) if self.log else (-9 * margin, self.high + 9 * margin)
        )
        limits: list[Floats] = [
            np.where(np.asarray(limit) == 0, -np.inf, limit).clip(*ends) for limit in (lower, upper)
        ]
        fill = tint(colour, opacity)
        return band(
            self.scale.forward(at),
            limits[0],
            limits[1],
            colour,
            fillcolor=fill,
            name=name,
            **on_panel(panel),
        )

    def stretch(self, panel: int, start: ArrayLike, end: ArrayLike, colour: str) -> dict[str, Any]:
        """Between two places on the measurement's scale."""
        across = {
            "xref": f"x{suffix(panel)}",
            "x0": np.asarray(start).item(),
            "x1": np.asarray(end).item(),
        }
        up = {"yref": f"y{suffix(panel)} domain", "y0": 0, "y1": 1}
        look = {"fillcolor": tint(colour, 0.1), "line": {"width": 0}, "layer": "below"}
        return {"type": "rect", **across, **up, **look}

    def layout(self, at: pd.Series, heading: str = "") -> dict[str, Any]:
        labels, count = self.result.labels, len(self.titles)
        margin = 0.05 * (self.high - self.low or self.high)
        ends = (max(0.0, self.low - margin), self.high + margin)
        if self.log:
            room = (self.high / self.low) ** 0.04 if self.high > self.low else 2.0
            ends = (self.low / room, self.high * room)
        time = time_axis(labels, ends, self.log, 8 if self.rows == 1 else 5)
        low, high = self.scale.forward([at.min(), at.max()]).tolist()
        margin = 0.02 * (high - low or 1.0)
        values = np.unique(at) if at.nunique() <= FEW_VALUES else None
        covariate = covariate_axis(
            labels, (low - margin, high + margin), values, 12 // self.columns + 1
        )
        across, up = (each.pop("title")["text"] for each in (covariate, time))
        covariate |= {"nticks": 4} if self.columns > 3 else {}
        layout: dict[str, Any] = {}
        grid = Grid(count, self.columns, (_GAP, _TITLE_HEIGHT / (self.rows * _ROW_HEIGHT)))
        for panel in range(count):
            x = {**covariate, "showticklabels": grid.is_lowest(panel)}
            y = {**time, "showticklabels": not panel % self.columns}
            if panel:
                x["matches"], y["matches"] = "x", "y"
            layout |= grid.axes(panel, x, y)
        titles = [
            grid.title(panel, plain(title), size=13, color=MUTED)
            for panel, title in enumerate(self.titles)
        ]
        sides = [
            _words(across, x=0.5, y=0, yanchor="top", yshift=-28),
            _words(up, x=0, y=0.5, xanchor="right", xshift=-86, textangle=-90),
        ]
        top = [_words(f"<b>{plain(heading)}</b>", x=0.5, y=1, yanchor="bottom", yshift=24)]
        layout |= {
            "annotations": [*sides, *titles, *(top if heading else [])],
            "legend": {"font": {"size": 13}, "yref": "container", "y": 0, "yanchor": "bottom"},
            "margin": {"l": 114, "r": 12, "t": 52 if heading else 28, "b": 88},
            "uirevision": str(
                (labels["covariate"], labels["time"], self.log, self.titles, heading)
            ),
        }
        if self.rows > 2:
            layout["height"] = self.rows * _ROW_HEIGHT + _FRAME_HEIGHT
        return layout


def group_titles(result: Result, groups: pd.Series) -> dict[str, str]:
    """A bare code follows its column's name. Long names are cut, unless two would read alike."""
    names = list(groups.dropna().unique())
    if all(len(name) <= _LONGEST_CODE for name in names):
        return {name: group_text(result.labels, name) for name in names}
    cut = {name: name[:_LONGEST_NAME] for name in names}
    if len(set(cut.values())) < len(names):
        return {name: name for name in names}
    return {name: name if short == name else f"{short}…" for name, short in cut.items()}


def key(name: str, **look: Any) -> Trace:
    """An entry of the legend."""
    return {"type": "scatter", "mode": "lines", "x": [None], "y": [None], "name": name, **look}


def band_key(name: str, colour: str, opacity: float) -> Trace:
    marker = {"symbol": "square", "size": 16, "color": tint(colour, opacity)}
    return key(name, mode="markers", marker=marker)


def _words(text: str, **place: Any) -> dict[str, Any]:
    frame = {"xref": "paper", "yref": "paper", "xanchor": "center", "showarrow": False}
    return {"text": text, **frame, **place}
