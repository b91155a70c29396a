"""The spline for a cohort: a surface for the event, and one for a competing cause."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats
from ...censored import zero_on_log_scale
from ...errors import InputError
from ...wording import count_of
from ..cohort import Cohort
from ..covariate_scale import CovariateScale
from ..support import followed_span, least_at_risk
from .cells import count_cells, measurement_bins
from .shape_tests import shape_tests
from .surface import Surface, fit_surface

LEAST_EVENTS = 5
# Five events give a term of its own about a tenth of this, and the prior alone gives 25.
_UNKNOWN_VARIANCE = 2.0


@dataclass(frozen=True, eq=False)
class Spline:
    """`x` and `further` are the fitted rows' measurement, on the axis's scale, and covariates."""

    causes: tuple[Surface, ...]
    x: Floats
    further: Floats

    @property
    def start(self) -> float:
        """With late entry, the time from which enough patients are followed."""
        return float(self.causes[0].cells.cuts[0])

    @cached_property
    def tests(self) -> dict[str, tuple[float, float]]:
        return shape_tests(self.causes[0].cells, self.x, self.further)

    @cached_property
    def unknown(self) -> Bools:
        """The further terms whose coefficients would be the prior's, and not the patients'.

        Such a term is constant, follows from others, or has all its events at one extreme.
        """
        own, x = self.causes[0], self.further
        failing = x[own.cells.event]
        one_sided = (failing == x.min(axis=0)).all(axis=0) | (failing == x.max(axis=0)).all(axis=0)
        return np.asarray(one_sided | (own.further_variances > _UNKNOWN_VARIANCE))

    def smoothed(self, smoothing: float) -> "Spline":
        return replace(self, causes=tuple(cause.smoothed(smoothing) for cause in self.causes))


def fit_spline(cohort: Cohort, scales: Sequence[CovariateScale], further: Floats) -> Spline:
    start, entry = 0.0, cohort.entry
    if entry is not None:
        start = followed_span(cohort.time, entry, least_at_risk(len(cohort)))[0]
        if np.isnan(start):
            problem = "Too few patients are ever followed at the same time for the spline."
            raise InputError(problem, "Check the entry column.", setting="entry")
        further, cohort = further[cohort.time > start], cohort.take(cohort.time > start)
        entry = None if cohort.entry is None else np.maximum(cohort.entry, start)
    if (events := int(cohort.event.sum())) < LEAST_EVENTS:
        raise InputError(
            f"The spline needs {LEAST_EVENTS} events, and has {count_of(events, 'event')}.",
            "Use the smooth curves, or more patients.",
            setting="method",
        )
    if not cohort.time[-1] > 0:
        raise InputError("Every time is 0.", "Check the time column.", setting="time")
    time = np.maximum(cohort.time, zero_on_log_scale(cohort.time))
    transforms = [scale.forward for scale in scales]
    bins = measurement_bins([transform(cohort.values) for transform in transforms])
    ended = cohort.event if cohort.rival is None else cohort.event | cohort.rival
    causes = (
        fit_surface(
            count_cells(time, event, entry, bins, start, ended), cohort.values, transforms, further
        )
        for event in (cohort.event, cohort.rival)
        if event is not None and event.any()
    )
    return Spline(tuple(causes), cohort.z, further)
