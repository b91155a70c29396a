"""Which patients and which model stand behind each method's curves for each group."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..wording import list_of
from .cohort import Cohort
from .hazard_models import HazardModel, fit_ph, fit_sph
from .prepared import Prepared, require_plain
from .settings import CurveSettings, Method, PercentileSettings
from .spline.model import Spline, fit_spline
from .spline.surface import spreads_of

MODELS = ("spline", "ph", "sph")
# Sentences quote the first of these that is drawn.
METHOD_NAMES = {
    "spline": "spline",
    "smooth": "smooth",
    "ph": "PH",
    "sph": "SPH",
    "beran": "Beran",
    "padgett": "Padgett",
}


@dataclass(frozen=True, eq=False)
class Fit:
    """One method's curves for one group, or for all patients if `group` is None.

    Attributes:
        own: the group's patients.
        cohort: the patients that the curves are fitted to; everyone, for parallel groups.
        terms: the names of the model's further coefficients.
        x: those terms' values for each patient of `cohort`.
        place: the group's index, for parallel groups. The terms start with all but the first.
    """

    method: Method
    group: str | None
    own: Cohort
    cohort: Cohort
    terms: tuple[str, ...]
    x: Floats
    model: HazardModel | None = None
    spline: Spline | None = None
    place: int = 0

    @property
    def start(self) -> float:
        """The curves are for those who are free of the event at this time."""
        return self.spline.start if self.spline else 0.0

    @property
    def further(self) -> Floats:
        """The terms' values for the patient whose curves these are."""
        return np.asarray(np.arange(1, len(self.terms) + 1) == self.place, np.float64)


Attempts = list[tuple[str | None, Fit | InputError]]


def groups_drawn(prepared: Prepared, settings: PercentileSettings) -> dict[str | None, Cohort]:
    if prepared.groups and settings.structure != "same":
        return dict(prepared.by_group.items())
    return {None: prepared.cohort}


def fit_all(prepared: Prepared, settings: PercentileSettings) -> tuple[list[Fit], list[str]]:
    """What can be fitted, with a warning for what cannot. If nothing can, that is an error."""
    fits: list[Fit] = []
    faults: dict[str, tuple[InputError, list[str]]] = {}
    for method in settings.method:
        for group, each in _attempts(prepared, settings, method):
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


def own_splines(prepared: Prepared, settings: PercentileSettings) -> list[Fit]:
    """The splines with the smoothing that they chose, whatever is drawn. They judge the shape."""
    return [each for _, each in _unsmoothed(prepared, settings, "spline") if isinstance(each, Fit)]


def _attempts(prepared: Prepared, settings: PercentileSettings, method: Method) -> Attempts:
    attempts = _unsmoothed(prepared, settings, method)
    smoothing = settings.smoothing if isinstance(settings, CurveSettings) else 1
    if method != "spline" or smoothing == 1:
        return attempts

    def smoothed() -> Attempts:
        splines = {each.spline for _, each in attempts if isinstance(each, Fit) and each.spline}
        anew = {spline: spline.smoothed(smoothing) for spline in splines}
        return [
            (group, replace(each, spline=anew[each.spline]))
            if isinstance(each, Fit) and each.spline
            else (group, each)
            for group, each in attempts
        ]

    return prepared.memo(("smoothed", settings.structure, smoothing), smoothed)


def _unsmoothed(prepared: Prepared, settings: PercentileSettings, method: Method) -> Attempts:
    memo, span = (prepared.memo, settings.span) if method == "sph" else (prepared.kept, None)
    key = ("fits", method, span, settings.ties, settings.structure)
    return memo(key, partial(_fit, prepared, settings, method))


def _fit(prepared: Prepared, settings: PercentileSettings, method: Method) -> Attempts:
    groups = groups_drawn(prepared, settings)
    parallel = len(groups) > 1 and settings.structure == "parallel"
    try:
        if method != "spline":
            require_plain(prepared.cohort)
        if method not in MODELS and (parallel or prepared.adjuster_names):
            wish = "make groups parallel" if parallel else "adjust for further covariates"
            problem = f"Only the spline and the Cox models (PH and SPH) can {wish}."
            raise InputError(problem, "Choose one of them as the method.", setting="method")
        if parallel:
            return [(fit.group, _typical(fit)) for fit in _parallel(prepared, settings, method)]
    except InputError as fault:
        return [(None, fault)]
    fits: Attempts = []
    for code, (group, cohort) in enumerate(groups.items()):
        x = prepared.adjusters if group is None else prepared.adjusters[prepared.group == code]
        try:
            if not len(cohort.times):
                raise InputError("No patient in that group has an event.", "Check the filters.")
            fit = Fit(method, group, cohort, cohort, prepared.adjuster_names, x)
            fit = _typical(_modelled(fit, prepared, settings)) if method in MODELS else fit
            fits.append((group, fit))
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
    shared = _modelled(Fit(method, None, cohort, cohort, terms, x), prepared, settings)
    return [
        replace(shared, group=group, own=own, place=place)
        for place, (group, own) in enumerate(prepared.by_group.items())
    ]


def _modelled(fit: Fit, prepared: Prepared, settings: PercentileSettings) -> Fit:
    names, cohort = (prepared.labels["name"], *fit.terms), fit.cohort
    if cohort.extent[0] == cohort.extent[1]:
        raise InputError(f"'{names[0]}' does not vary in that group.", "Check the filters.")
    if fit.method == "spline":
        if any(_is_implied(scale.forward(cohort.values), fit.x) for scale in prepared.scales):
            raise InputError(
                f"'{names[0]}' can be worked out from {list_of(fit.terms)}, so its own effect "
                "cannot be told apart.",
                "Take that out of the groups and the further covariates.",
                setting="adjust",
            )
        return replace(fit, spline=fit_spline(cohort, prepared.scales, fit.x))
    if fit.method == "ph":
        return replace(fit, model=fit_ph(cohort, settings.ties, fit.x, names))
    return replace(fit, model=fit_sph(cohort, settings.span, settings.ties, fit.x, names))


def _typical(fit: Fit) -> Fit:
    """The fit, unless its patients say nothing of the one whose curves are drawn."""
    if fit.spline is None or not fit.terms:
        return fit
    spreads, mean = spreads_of(fit.x), fit.x.mean(axis=0)
    x = (fit.x - mean) / spreads
    variances, directions = np.linalg.eigh(x.T @ x / len(x))
    fixed = directions[:, variances < 1e-10]
    beyond = np.abs(fixed @ fixed.T @ ((fit.further - mean) / spreads)) > 1e-6
    if beyond.any():
        terms = list_of([f"'{term}'" for term in np.array(fit.terms)[beyond]])
        raise InputError(
            f"Nobody in the group is like the typical patient in {terms}.",
            "Take that out of the further covariates.",
            setting="adjust",
        )
    return fit


def _is_implied(z: Floats, further: Floats) -> bool:
    """Whether z is, but for rounding, a straight function of the further terms."""
    if not further.shape[1]:
        return False
    z, x = z - z.mean(), (further - further.mean(axis=0)) / spreads_of(further)
    left = z - x @ np.linalg.lstsq(x.T @ x, x.T @ z)[0]
    return bool(left @ left < 1e-6 * (z @ z))
