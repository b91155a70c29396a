"""Beran's running percentile: Kaplan–Meier on the nearest patients (Wright 1995, 2.4.2)."""

import math

import numpy as np

from ..arrays import Floats
from .cohort import Cohort
from .second_smoothing import ROUNDING
from .sph import neighbourhood
from .weighted_km import weighted_km


def beran_curve(cohort: Cohort, at: float, span: float) -> Floats:
    """J = 1 − S of the ⌈span·n⌉ patients nearest to `at`, with all who tie at the boundary."""
    count = max(1, math.ceil(span * len(cohort) - 1e-9))
    low, high = neighbourhood(cohort.ascending, at, count)
    near = ((cohort.z >= low) & (cohort.z <= high)).astype(np.float64)
    return weighted_km(cohort.slot, cohort.event, near, len(cohort.times), 0.0)


def step_percentiles(times: Floats, failed: Floats, p: Floats) -> Floats:
    """The time at which J passes p, or the middle of a stretch on which it equals p."""
    padded = np.append(times, np.nan)
    reaches = padded[np.searchsorted(failed, np.maximum(p - ROUNDING, p / 2))]
    passes = padded[np.searchsorted(failed, p + ROUNDING)]
    return np.where(np.isnan(passes), reaches, (reaches + passes) / 2)
