"""The fits and their tables as one result, with the reasons for their gaps."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..lazy_tables import LazyTables, Makers
from ..result import Result
from ..wording import count_of, format_number, list_of, ordinal
from . import tables
from .course import tests_table, typical_values
from .fits import METHOD_NAMES, MODELS, Fit, fit_all
from .prepared import Prepared, filled
from .readings import Percentiles, lumps_of, percentiles_at
from .sentences import time_text, where
from .settings import CurveSettings
from .starting_values import fitting_h2, starting_horizon, starting_percentiles
from .support import LEAST_NEARBY, least_at_risk


class Curves:
    """Every method's fit under these settings, whose blanks are filled from the data."""

    def __init__(self, prepared: Prepared, settings: CurveSettings) -> None:
        chosen = settings.focus is not None
        if settings.focus is not None:
            prepared.scale.require(settings.focus, prepared.labels["name"], "focus")
        update = {
            "focus": settings.focus if chosen else starting_focus(prepared),
            "mark_focus": chosen if settings.mark_focus is None else settings.mark_focus,
            "horizon": settings.horizon or usual_horizon(prepared),
        }
        self.prepared, self.settings = (
            prepared,
            filled(settings, prepared).model_copy(update=update),
        )
        self.fits, self._faults = fit_all(prepared, self.settings)
        self.at: Floats = np.unique(settings.at) if settings.at else prepared.grid

    def makers(self) -> Makers:
        prepared, settings, fits = self.prepared, self.settings, self.fits
        everywhere = (prepared, dict.fromkeys(fits, self.at), settings)
        makers: dict[str, Callable[[], pd.DataFrame]] = {
            "curves": partial(tables.curve_table, *everywhere),
            "support": partial(tables.support_table, prepared, fits, self.at, settings),
            "risk": partial(tables.risk_table, *everywhere),
        }
        if settings.extend:
            makers["extension"] = partial(tables.extension_table, *everywhere)
        if any(fit.model or fit.terms for fit in fits):
            makers["hazard_ratios"] = partial(tables.coefficient_table, prepared, fits)
        if any(fit.method in MODELS for fit in fits):
            makers["hazard_curve"] = partial(tables.hazard_table, *everywhere)
            makers["tests"] = partial(tests_table, prepared, settings)
        return makers

    def result(self, makers: Makers) -> Result:
        prepared, settings = self.prepared, self.settings
        found = {fit: percentiles_at(prepared, fit, self.at, settings) for fit in self.fits}
        notes = (
            *prepared.notes,
            *self._late_start(),
            *self._gaps(found),
            *_widened(self.fits),
            *self._conventions(found),
        )
        warnings = (
            *prepared.warnings,
            *self._faults,
            *self._unknown_terms(),
            *self._coarse(found),
            *self._doubts(found),
        )
        labels = {**prepared.labels, "least_at_risk": self._least_at_risk}
        return Result(settings, LazyTables(makers), "", notes, warnings, labels)

    @property
    def _least_at_risk(self) -> str:
        """The rule of support in words. Groups that are fitted apart each go by their own size."""
        least = sorted({least_at_risk(len(fit.cohort)) for fit in self.fits})
        if all(fit.cohort is self.prepared.cohort for fit in self.fits):
            return f"{least[0]} in all"
        return f"{least[-1]} in the group" + f" ({least[0]} in a small one)" * (len(least) > 1)

    def _unknown_terms(self) -> Iterator[str]:
        for fit in self.fits:
            if fit.spline and not fit.place and fit.spline.unknown.any():
                terms = [f"'{term}'" for term in np.array(fit.terms)[fit.spline.unknown]]
                apart = fit.group is not None and fit.own is fit.cohort
                whom = f" {where(self.prepared.labels, fit.group or '')}" * apart
                yield (
                    f"The spline has no hazard ratio for {list_of(terms, 'or')}{whom}. That needs "
                    "events at more than one value of a term, which must not follow from others."
                )

    def _late_start(self) -> Iterator[str]:
        labels, starts = self.prepared.labels, {fit.group: fit.start for fit in self.fits}
        when = {group: time_text(start, labels["unit"]) for group, start in starts.items()}
        if len(set(when.values())) > 1:
            each = list_of([f"{time} for {group}" for group, time in when.items()])
            yield (
                f"Each group's curves are for those who are {labels['free']} at its own start, "
                f"when enough are first followed: {each}. Parallel groups would share one start."
            )
        elif max(starts.values()) > 0:
            yield (
                f"Too few patients are followed before {max(when.values())}, so the curves are for "
                f"those who are {labels['free']} then."
            )

    def _coarse(self, found: dict[Fit, Percentiles]) -> Iterator[str]:
        splines = [fit for fit in found if fit.spline]
        lumped = [t for fit in splines for t in fit.cohort.times[lumps_of(self.prepared, fit)]]
        if lumped:
            early = any(np.any(found[fit].early) for fit in splines)
            yield (
                "The times are coarse: a fifth or more of the events share one, "
                f"{time_text(min(lumped), self.prepared.labels['unit'])}. Between the recorded "
                "times the spline can only guess."
                + (" No percentile is drawn before the first of them." if early else "")
            )

    def _gaps(self, found: dict[Fit, Percentiles]) -> Iterator[str]:
        prepared, settings, at = self.prepared, self.settings, self.at
        name, short = prepared.labels["name"], np.zeros(len(settings.percentiles), dtype=bool)
        empty = outside = False
        x = prepared.scale.forward(at)
        for fit, each in found.items():
            inside = (x >= fit.own.extent[0]) & (x <= fit.own.extent[1])
            started = inside if each.estimate is None else inside & (each.estimate.reach > 0)
            short |= ~(each.supported | each.early)[started].all(axis=0)
            empty |= bool((inside & ~started).any())
            outside |= (
                bool(settings.at) and fit.method not in ("smooth", "padgett") and not inside.all()
            )
        if short.any():
            which = list_of([ordinal(p) for p in np.array(settings.percentiles)[short]])
            yield (
                f"The {which} percentile {'curves stop' if short.sum() > 1 else 'curve stops'} "
                "where too few patients are followed for that long: under "
                f"{self._least_at_risk}, or under {LEAST_NEARBY} nearby."
                + (" Just before it stops, a smoothed curve runs low." if self._averaged else "")
            )
        if empty:
            yield f"Curves are blank at values of {name} with no event, or no patient, nearby."
        if outside:
            yield f"Spline, PH, SPH and Beran are blank outside the patients' range of {name}."
        low, high = prepared.cohort.extent
        if "smooth" in settings.method and (x[0] < low or x[-1] > high):
            low, high = prepared.scale.back([low, high])
            yield (
                f"The patients' {name} runs from {format_number(low)} to {format_number(high)}. "
                "A smooth value beyond that describes the nearest patients."
            )

    def _conventions(self, found: dict[Fit, Percentiles]) -> Iterator[str]:
        settings, estimates = self.settings, [each.estimate for each in found.values()]
        if "smooth" not in settings.method and settings.h1 != self.prepared.h1:
            yield (
                "Without smooth curves, h1 moves no estimate. It only says which patients count "
                "as near a value."
            )
        if settings.extend and self._averaged:
            yield (
                "The extension carries a percentile 2·h2 past the end of its survivor curve. "
                "It is no estimate: the true time is probably longer."
            )
        if any(
            e and e.events is not None and e.events.min() < tables.FEW_EVENTS for e in estimates
        ):
            yield (
                f"The data are called thin where the events nearby weigh less than "
                f"{tables.FEW_EVENTS} patients. A smooth curve there can move a long way on one."
            )
        if self.prepared.cohort.rival is not None:
            yield (
                "Percentiles and risks are those of the cumulative incidence, so they allow for "
                "the competing cause. Hazard ratios and tests are for the event's own hazard."
            )

    def _doubts(self, found: dict[Fit, Percentiles]) -> Iterator[str]:
        settings, reach = self.settings, self.prepared.reach
        share = f"{format_number(100 * reach, 2)}%"
        drawn = {fit.method for fit, each in found.items() if each.supported.any()}
        blank = [m for m in settings.method if m not in drawn and any(f.method == m for f in found)]
        if not drawn and min(settings.percentiles) > 100 * reach:
            lower = list_of([ordinal(p) for p in starting_percentiles(reach)])
            yield (
                f"None of these percentiles is reached: only about {share} of the patients have "
                f"had the event by the end of follow-up. Try the {lower}."
            )
        elif blank:
            cure = "a wider smoothing (h1) or " if "smooth" in blank else ""
            yield (
                f"No {list_of([METHOD_NAMES[m] for m in blank], 'or')} curve reaches these "
                f"percentiles at these values while enough patients are followed. Try {cure}lower "
                "percentiles."
            )
        if (
            self._averaged
            and reach < 0.5
            and settings.averaging > max(reach / 3, fitting_h2(reach))
        ):
            yield (
                f"Only about {share} of the patients have the event, so h2 = {settings.h2:g} "
                "averages over most of the curve and draws the percentiles together. "
                f"Try {fitting_h2(reach):g}."
            )
        if settings.smoothing > 1 and "spline" in drawn:
            yield "The spline is stiffer than the data chose, so its limits may miss real bends."

    @property
    def _averaged(self) -> bool:
        return bool(self.settings.h2) and bool({f.method for f in self.fits} - {"spline", "beran"})


def starting_focus(prepared: Prepared) -> float:
    """A round value near the middle patient's."""
    cohort, scale = prepared.cohort, prepared.scale
    return prepared.kept("focus", lambda: float(typical_values(cohort, scale, [0.5])[0]))


def usual_horizon(prepared: Prepared) -> float:
    unit = prepared.labels["unit"]
    return prepared.kept("horizon", lambda: starting_horizon(prepared.cohort, unit))


def _widened(fits: Sequence[Fit]) -> list[str]:
    count = sum(model.widened for model in {fit.model for fit in fits} if model)
    were = count_of(count, "neighbourhood was", "neighbourhoods were")
    return [f"For SPH, {were} widened to give a finite slope."] if count else []
