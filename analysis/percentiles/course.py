"""The course of the hazard along the measurement, and the typical values that show it."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..uncertainty import NORMAL_95
from .cohort import Cohort
from .covariate_scale import CovariateScale
from .fits import Fit, groups_drawn, own_splines
from .prepared import Prepared
from .sentences import rounded
from .settings import PercentileSettings
from .spline.surface import Surface
from .straight_line import line_p_value

_LEVEL = 0.05
# A turn is looked for at many values, so each of its two sides must pass a little more than 1.96.
_TURN = 2.2
_OUTER = (0.03, 0.97)
_CANDIDATES = np.linspace(0.1, 0.9, 33)


def typical_values(cohort: Cohort, scale: CovariateScale, shares: Sequence[float]) -> Floats:
    """Round values near those of the patients at these shares of the way from lowest to highest."""
    ascending = cohort.ascending
    ranks = (np.array([0.1, 0.9, *shares]) * (len(ascending) - 1)).round().astype(np.int64)
    low, high, *values = scale.back(ascending[ranks])
    least, most = scale.back(cohort.extent)

    def tidy(value: float) -> float:
        spread = high - low or most - least or 1.0
        near = rounded(value, min(5 * spread, 2 * value) if scale.log and value > 0 else spread)
        return near if least <= near <= most else value

    return np.array([tidy(float(value)) for value in values])


def course_table(prepared: Prepared, settings: PercentileSettings) -> pd.DataFrame:
    """For each group: a low, a middle and a high value, and what the hazard does between them.

    `shape` is none, rises, falls, peak, trough, shifts (with time) or uneven, or unknown without a
    spline. For a peak or a trough, the middle value is where it turns. `start` is the time
    from which the curves count, which late entry can put after 0. Where the shape is none,
    `line_p_value` is that of a straight-line Cox model.
    """
    splines = {fit.group: fit for fit in own_splines(prepared, settings)}
    usual, rows, lines = usual_values(prepared), [], dict[Cohort, float]()
    for group, cohort in groups_drawn(prepared, settings).items():
        ends = typical_values(cohort, prepared.scale, _OUTER)
        shared = ends[0] <= usual[0] and usual[2] <= ends[1]
        values = usual if shared else _three(cohort, prepared.scale)
        shape, p_value = "unknown", math.nan
        if (fit := splines.get(group)) and fit.spline and values[0] < values[2]:
            p_value = fit.spline.tests["effect"][1]
            shape, values = (
                _shape(fit, prepared.scale, values) if p_value < _LEVEL else ("none", values)
            )
            if shape == "none" and fit.cohort not in lines:
                lines[fit.cohort] = line_p_value(fit.cohort, fit.x)
        start, line = (fit.start, lines.get(fit.cohort, math.nan)) if fit else (0.0, math.nan)
        rows.append((group, shape, *values, p_value, start, line))
    columns = ["group", "shape", "low", "middle", "high", "p_value", "start", "line_p_value"]
    return pd.DataFrame(rows, columns=columns)


def usual_values(prepared: Prepared) -> Floats:
    """A low, a middle and a high value for all the patients together."""
    return prepared.kept("usual", lambda: _three(prepared.cohort, prepared.scale))


def tests_table(prepared: Prepared, settings: PercentileSettings) -> pd.DataFrame:
    """The spline's three tests. Parallel groups share theirs."""
    shared = {fit.spline: fit for fit in own_splines(prepared, settings)}
    rows = [
        (fit.group if fit.own is fit.cohort else None, test, *found)
        for spline, fit in shared.items()
        for test, found in (spline.tests if spline else {}).items()
    ]
    return pd.DataFrame(rows, columns=["group", "test", "statistic", "p_value"])


def _three(cohort: Cohort, scale: CovariateScale) -> Floats:
    low, middle, high = typical_values(cohort, scale, (0.1, 0.5, 0.9))
    if low == high:
        # Most patients share one value, so the others' middle ones stand beside it.
        below, above = (
            np.searchsorted(cohort.ascending, scale.forward(low), s) for s in ("left", "right")
        )
        low, high = typical_values(
            cohort, scale, np.r_[below, above + len(cohort)] / 2 / len(cohort)
        )
    return np.array([low, middle, high])


def _shape(fit: Fit, scale: CovariateScale, values: Floats) -> tuple[str, Floats]:
    """Between the usual low and high value, or else between two nearer the ends."""
    assert fit.spline is not None
    surface = fit.spline.causes[0]
    inner = np.unique(typical_values(fit.own, scale, _CANDIDATES.tolist()))
    pairs = (values[[0, 2]], typical_values(fit.own, scale, _OUTER))
    for ends in pairs:
        if turn := _turn(surface, ends, inner[(inner > ends[0]) & (inner < ends[1])]):
            return turn[0], np.array([ends[0], turn[1], ends[1]])
    for ends in pairs:
        found = [each.contrasts(ends[1:], ends[:1]) for each in (surface, surface.light())]
        sign = np.sign(found[0][0][0])
        if any(sign * step[0] > NORMAL_95 * np.sqrt(variance[0]) for step, variance in found):
            return "rises" if sign > 0 else "falls", np.array([ends[0], values[1], ends[1]])
    return "shifts" if fit.spline.tests["change"][1] < _LEVEL else "uneven", values


def _turn(surface: Surface, ends: Floats, between: Floats) -> tuple[str, float] | None:
    """Judged under a light prior, as the fit's own limits assume the shapes that it favours."""
    heights = surface.contrasts(between, ends[:1])[0]
    for shape, sign in (("peak", 1), ("trough", -1)) if len(between) else ():
        turn = between[[np.argmax(sign * heights)]]
        differences, variances = surface.light().contrasts(ends, turn)
        drawn = surface.contrasts(ends, turn)[0]
        if ((-sign * differences > _TURN * np.sqrt(variances)) & (sign * drawn < 0)).all():
            return shape, float(turn[0])
    return None
