"""The sliders' ranges, which follow the covariate's unit."""

import math

import numpy as np

from ...analysis.arrays import Floats
from ...analysis.percentiles.starting_values import starting_h1
from ..view import Range

H2 = Range("h2", "Smoothing across percentiles (h2)", 0, 0.2, 0.005)
SPAN = Range("span", "Share in each local fit (span)", 0.1, 1, 0.01)


def h1_range(name: str, z: Floats, events: int) -> Range:
    """From almost none to five times the starting value, which is one of the steps."""
    usual = starting_h1(z, events)
    step = 10.0 ** (math.floor(math.log10(usual)) - 1)
    low, high = (round(times * usual / step) * step for times in (0.1, 5))
    return Range("h1", f"Smoothing across {name} (h1)", _tidy(low), _tidy(high), step)


def focus_range(name: str, z: Floats) -> Range:
    low, high = float(np.min(z)), float(np.max(z))
    step = 10.0 ** math.floor(math.log10((high - low) / 40))
    ends = (math.ceil(_tidy(low / step)) * step, math.floor(_tidy(high / step)) * step)
    return Range("focus", f"Read off at {name}", _tidy(ends[0]), _tidy(ends[1]), step)


def _tidy(value: float) -> float:
    return float(f"{value:.12g}")
