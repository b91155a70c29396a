"""Settings that come from the data when the user gives none."""

import numpy as np

from ..arrays import Floats
from .cohort import Cohort
from .settings import USUAL_H2, USUAL_PERCENTILES
from .weighted_km import weighted_km

_GRID_POINTS = 100
_FEW_VALUES = 60
_LOW_PERCENTILES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 40.0)


def starting_h1(z: Floats, events: int) -> float:
    """1.2 × the covariate's spread × events^(−1/5), to two digits: the normal reference rule.

    The spread is the standard deviation, or the interquartile range over 1.349 if that is less.
    """
    lower, upper = np.percentile(z, [25, 75])
    spread = min(float(z.std()), float(upper - lower) / 1.349 or np.inf)
    return float(f"{1.2 * spread * max(events, 1) ** -0.2:.2g}")


def overall_curve(cohort: Cohort) -> Floats:
    """J = 1 − S of the plain Kaplan–Meier curve, at each event time."""
    return weighted_km(cohort.slot, cohort.event, np.ones(len(cohort)), len(cohort.times), 0.0)


def reach_of(cohort: Cohort) -> float:
    """How far the Kaplan–Meier curve gets before its tail rests on the last few patients."""
    least = float(np.ceil(len(cohort) / 50))
    ones = np.ones(len(cohort))
    return float(weighted_km(cohort.slot, cohort.event, ones, len(cohort.times), least)[-1])


def starting_percentiles(reach: float) -> tuple[float, ...]:
    """The usual five if the median is reached, or else up to three that lie well within reach."""
    if reach >= 0.5:
        return USUAL_PERCENTILES
    return tuple(p for p in _LOW_PERCENTILES if p <= 70 * reach)[-3:] or _LOW_PERCENTILES[:1]


def opening_percentiles(reach: float) -> tuple[float, ...]:
    """For a first chart: the starting ones, without those that would be mostly gaps."""
    highest = max(50, 100 * (reach - 2 * USUAL_H2))
    return tuple(p for p in starting_percentiles(reach) if p <= highest)


def fitting_h2(reach: float) -> float:
    """The usual h2, or a smaller one where it would average over most of a short curve."""
    return USUAL_H2 if reach >= 0.5 else min(USUAL_H2, float(f"{reach / 10:.1g}"))


def covariate_grid(z: Floats) -> Floats:
    """Up to 100 values across the covariate's range.

    They are even, unless a long tail would leave the bulk of the patients only a few. Where the
    patients share a few values, those are among them, so that a narrow bandwidth still finds them.
    """
    grid = np.linspace(z.min(), z.max(), _GRID_POINTS)
    crowded = np.histogram(z, 10)[0].max() > 0.6 * len(z)
    if crowded:
        half = _GRID_POINTS // 2
        quantiles = np.quantile(z, np.linspace(0, 1, half + 2)[1:-1])
        grid = np.union1d(np.linspace(grid[0], grid[-1], half), quantiles)
    if len(np.unique(z[:1000])) <= _FEW_VALUES and len(values := np.unique(z)) <= _FEW_VALUES:
        between = np.setdiff1d(grid, values)
        distance = np.abs(between[:, None] - values).min(axis=1)
        furthest = np.argsort(-distance, kind="stable")[: max(0, len(grid) - len(values))]
        grid = np.union1d(values, between[furthest])
    return grid
