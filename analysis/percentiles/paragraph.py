"""The percentile curves' methods, as they could stand in a paper."""

from ..result import Result
from ..wording import format_number, list_of, ordinal
from .covariate_scale import CovariateScale
from .settings import CurveSettings, PercentileSettings
from .support import LEAST_NEARBY

_FITTED = {
    "same": "pooled",
    "parallel": "fitted with proportional hazards",
    "different": "fitted separately",
}


def groups_fitted(result: Result, settings: PercentileSettings) -> list[str]:
    """A sentence, if there are groups."""
    words = f"The groups of {result.labels['group']} were {_FITTED[settings.structure]}."
    return [words] if settings.group else []


def methods_paragraph(result: Result) -> str:
    settings = result.settings
    assert isinstance(settings, CurveSettings)
    name, ties = result.labels["name"], settings.ties.capitalize()
    nearest = f"the nearest {format_number(100 * settings.span)}% of the patients"
    stiffness = ""
    if settings.smoothing != 1:
        stiffness = f", with the penalty then multiplied by {settings.smoothing:g}"
    each = {
        "spline": "The log hazard was fitted by Poisson likelihood as a penalised spline surface "
        f"in log time and {name}, averaged over priors by marginal likelihood{stiffness}. "
        "Pointwise 95% limits came from the normal posterior, and p-values from score tests "
        "(Lin 1997).",
        "smooth": "Smooth curves came from Kaplan–Meier estimates weighted by a Gaussian kernel "
        f"in {name} with bandwidth {settings.h1:g}, ended where the weight at risk fell below 0.5.",
        "ph": f"PH curves came from a Cox model (Cox 1972) linear in {name}, with {ties}'s rule "
        "for ties and the Kalbfleisch–Prentice baseline.",
        "sph": f"SPH curves came from Cox slopes ({ties}'s rule for ties) fitted locally to "
        f"{nearest} and integrated (Tibshirani and Hastie 1987), with the Kalbfleisch–Prentice "
        "baseline.",
        "padgett": f"Padgett's (1986) smooth percentiles, which ignore {name}, were added.",
        "beran": f"Beran's (1981) running percentiles of {nearest} were added, unsmoothed.",
    }
    drawn = set(result.curves["method"])
    which = list_of([ordinal(p) for p in settings.percentiles])
    words = [
        f"The {which} percentiles of the time to {result.labels['event']} were estimated along "
        f"{CovariateScale.of(result.labels).term(name)} (Wright 1995).",
        *(each[method] for method in settings.method if method in drawn),
    ]
    if settings.h2 and drawn - {"beran", "spline"}:
        words.append(
            f"Percentiles were smoothed across probability on the {settings.scale} scale, with a "
            f"Gaussian kernel of bandwidth {settings.h2:g} and {settings.weights} weights."
        )
    if settings.structure != "same":
        words += groups_fitted(result, settings)
    if settings.adjust:
        words.append(f"The models were adjusted for {result.labels['adjusted']}.")
    if settings.entry:
        words.append("Patients were at risk from their entry.")
    if settings.competing:
        causes = list_of(settings.competing)
        words.append(f"With {causes} as a competing cause, estimates are cumulative incidences.")
    last = (
        "Estimates are shown while the patients at risk numbered at least "
        f"{result.labels['least_at_risk']}, and {LEAST_NEARBY} among those with the nearest {name}."
    )
    return " ".join([*words, last])
