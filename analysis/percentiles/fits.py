"""Which patients and which model stand behind each method's curves for each group."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..wording import list_of
from .cohort import Cohort
from .hazard_models import HazardModel, fit_ph, fit_sph
from .prepared import Prepared
from .settings import Method, PercentileSettings

MODELS = ("ph", "sph")
METHOD_NAMES = {
    "smooth": "smooth",
    "ph": "PH",
    "sph": "SPH",
    "padgett": "Padgett",
    "beran": "Beran",
}


@dataclass(frozen=True, eq=False)
class Fit:
    """One method's curves for one group, or for all patients if `group` is None.

    Attributes:
        own: the group's patients.
        cohort: the patients that the curves are fitted to; everyone, for parallel groups.
        terms: the names of the model's further coefficients.
        shift: the group's log hazard ratio, for parallel groups.
    """

    method: Method
    group: str | None
    own: Cohort
    cohort: Cohort
    model: HazardModel | None = None
    terms: tuple[str, ...] = ()
    shift: float = 0.0


def groups_drawn(prepared: Prepared, settings: PercentileSettings) -> dict[str | None, Cohort]:
    if prepared.groups and settings.structure != "same":
        return dict(prepared.by_group.items())
    return {None: prepared.cohort}


def fit_all(prepared: Prepared, settings: PercentileSettings) -> tuple[list[Fit], list[str]]:
    """What can be fitted, with a warning for what cannot. If nothing can, that is an error."""
    fits: list[Fit] = []
    faults: dict[str, tuple[InputError, list[str]]] = {}
    for method in settings.method:
        span = settings.span if method == "sph" else None
        key = ("fits", method, span, settings.ties, settings.structure)
        for group, each in prepared.memo(key, partial(_fit, prepared, settings, method)):
            if isinstance(each, Fit):
                fits.append(each)
            else:
                where = "" if group is None else f" for {prepared.labels['group']} {group}"
                faults.setdefault(f"{where}. {each.problem}", (each, []))[1].append(method)
    if not fits:
        fault = next(iter(faults.values()))[0]
        raise InputError(fault.problem, fault.remedy, setting=fault.setting)
    return fits, [
        f"There are no {list_of([METHOD_NAMES[name] for name in methods], 'or')} curves{reason}"
        for reason, (_, methods) in faults.items()
    ]


def _fit(
    prepared: Prepared, settings: PercentileSettings, method: Method
) -> list[tuple[str | None, Fit | InputError]]:
    groups = groups_drawn(prepared, settings)
    parallel = len(groups) > 1 and settings.structure == "parallel"
    try:
        if method not in MODELS and (parallel or prepared.adjuster_names):
            wish = "make groups parallel" if parallel else "adjust for further covariates"
            problem = f"Only the Cox models (PH and SPH) can {wish}."
            raise InputError(problem, "Choose one of them as the method.", setting="method")
        if parallel:
            return [(fit.group, fit) for fit in _parallel(prepared, settings, method)]
    except InputError as fault:
        return [(None, fault)]
    fits: list[tuple[str | None, Fit | InputError]] = []
    for code, (group, cohort) in enumerate(groups.items()):
        x = prepared.adjusters if group is None else prepared.adjusters[prepared.group == code]
        try:
            if not len(cohort.times):
                raise InputError("No patient in that group has an event.", "Check the filters.")
            terms, model = prepared.adjuster_names, None
            if method in MODELS:
                model = _model(prepared, settings, method, cohort, x, terms)
            fits.append((group, Fit(method, group, cohort, cohort, model, terms)))
        except InputError as fault:
            fits.append((group, fault))
    return fits


def _parallel(prepared: Prepared, settings: PercentileSettings, method: Method) -> list[Fit]:
    grouping, cohort = prepared.labels["group"], prepared.cohort
    for group, own in prepared.by_group.items():
        if not len(own.times):
            raise InputError(
                f"No patient with {grouping} {group} has an event, so its curves cannot be placed.",
                "Filter that group out, or let the groups' curves differ.",
                setting="structure",
            )
    dummies = prepared.group[:, None] == np.arange(1, len(prepared.groups))
    terms = (*(f"{grouping}: {group}" for group in prepared.groups[1:]), *prepared.adjuster_names)
    x = np.column_stack([dummies, prepared.adjusters])
    model = _model(prepared, settings, method, cohort, x, terms)
    shifts = (0.0, *model.coef)
    return [
        Fit(method, group, own, cohort, model, terms, shift)
        for (group, own), shift in zip(prepared.by_group.items(), shifts, strict=False)
    ]


def _model(
    prepared: Prepared,
    settings: PercentileSettings,
    method: Method,
    cohort: Cohort,
    x: Floats,
    terms: tuple[str, ...],
) -> HazardModel:
    names = (prepared.labels["name"], *terms)
    if cohort.extent[0] == cohort.extent[1]:
        raise InputError(f"'{names[0]}' does not vary in that group.", "Check the filters.")
    if method == "ph":
        return fit_ph(cohort, settings.ties, x, names)
    return fit_sph(cohort, settings.span, settings.ties, x, names)
