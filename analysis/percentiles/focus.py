"""The survivor curves and the percentiles at one value of the covariate."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats
from .cohort import Cohort
from .estimates import blocks_for, failure_curves, read_off
from .fits import Fit, groups_drawn
from .prepared import Prepared
from .settings import CurveSettings
from .starting_values import overall_curve

# A step curve keeps the steps at which it crosses these levels: all that a chart can show.
_LEVELS = 400
_SMOOTHED_POINTS = 60


@dataclass(frozen=True, eq=False)
class _Line:
    curve: str
    group: str | None
    time: Floats
    survival: Floats


def focus_tables(
    prepared: Prepared, fits: Sequence[Fit], settings: CurveSettings, focus: float
) -> dict[str, pd.DataFrame]:
    """`readout` has a column of times for each method, and `survivor` the curves behind them."""
    groups = groups_drawn(prepared, settings)
    lines = [
        prepared.memo(("overall", cohort), partial(_overall, group, cohort))
        for group, cohort in groups.items()
    ]
    p = np.array(settings.percentiles) / 100
    readout = {fit.method: np.full((len(groups), len(p)), np.nan) for fit in fits}
    for fit in fits:
        blocks = blocks_for(fit, settings)
        curves = failure_curves(fit, np.array([focus]), blocks, settings)[0]
        failed = curves[0]
        if not failed[-1] > 0:
            continue
        row = list(groups).index(fit.group)
        readout[fit.method][row] = read_off(fit, curves, blocks, p, settings)[0]
        if fit.method in ("smooth", "padgett"):
            levels = np.linspace(0, failed[-1], _SMOOTHED_POINTS + 1)[1:]
            times = read_off(fit, curves, blocks, levels, settings)[0]
            lines.append(_Line(fit.method, fit.group, times, 1 - levels))
        if fit.method != "padgett":
            name = "weighted" if fit.method == "smooth" else fit.method
            lines.append(_steps(name, fit.group, blocks.times, failed))
    names = np.repeat(np.array(list(groups), object), len(p))
    columns: dict[str, ArrayLike] = {} if None in groups else {"group": names}
    columns["percentile"] = np.tile(settings.percentiles, len(groups))
    columns |= {method: times.ravel() for method, times in readout.items()}
    return {"readout": pd.DataFrame(columns), "survivor": _long(lines)}


def weight_near(cohort: Cohort, focus: float, h1: float) -> tuple[float, float]:
    """The total weight of the patients, and of those among them with an event."""
    distance = np.minimum(np.abs(cohort.z - focus), 30 * h1) / h1
    weights = np.exp(-(distance**2) / 2)
    return float(weights.sum()), float(weights @ cohort.event)


def _overall(group: str | None, cohort: Cohort) -> _Line:
    line = _steps("km", group, cohort.times, overall_curve(cohort))
    last = line.survival[-1] if len(line.survival) else 1.0
    return _Line("km", group, np.append(line.time, cohort.time[-1]), np.append(line.survival, last))


def _steps(curve: str, group: str | None, times: Floats, failed: Floats) -> _Line:
    kept = np.flatnonzero(np.diff(failed, prepend=0.0) > 0)
    if len(kept) > _LEVELS:
        crosses = np.diff(np.floor(failed[kept] * _LEVELS), prepend=-1.0) > 0
        crosses[-1] = True
        kept = kept[crosses]
    return _Line(curve, group, times[kept], 1 - failed[kept])


def _long(lines: Sequence[_Line]) -> pd.DataFrame:
    sizes = [len(line.time) for line in lines]
    columns = {
        "curve": np.repeat(np.array([line.curve for line in lines], object), sizes),
        "group": np.repeat(np.array([line.group for line in lines], object), sizes),
        "time": np.concatenate([line.time for line in lines]),
        "survival": np.concatenate([line.survival for line in lines]),
    }
    return pd.DataFrame(columns)
