"""The growth commands."""

import numpy as np

from ..catalogue import Analysis
from ..result import Result
from .fitting.chart import Chart, Children, Recipe
from .idle import idle
from .results.bands import run_bands
from .results.child import run_child
from .results.curves import run_growth
from .results.difference import run_difference
from .results.scores import run_zscores
from .settings import BandSettings, ChildSettings, DifferenceSettings, GrowthSettings, ScoreSettings

_CURVES = {
    "auto": (
        "Percentile curves extended the quantile splines of Wright (1995, chapter 7). "
        "The log measurement was modelled as a centre, a spread and a shape, each a penalised "
        "cubic quantile spline in the square root of age (or in height), with no distribution "
        "assumed. Every visit was used, with each child weighing the same. Smoothness that was "
        "not set was chosen by restricted likelihood, allowing for repeated visits, and the curves "
        "were kept from crossing by rearrangement."
    ),
    "wright": (
        "Percentile curves followed Wright (1995, chapter 7): one random visit a child, the square "
        "root of age and the log of weight, and a quantile smoothing spline (Jones 1988) through "
        "the residuals from the least-squares line."
    ),
    "kernel": (
        "Percentile curves were Wright's doubly-smooth kernel estimator (1995, section 3.2.8), on "
        "the residuals from the least-squares line in the square root of age, with one random "
        "visit a child and h2 = 0.075."
    ),
}
_REFERENCES = {
    "cdc": "the CDC 2000 growth charts",
    "who": "the WHO 2006 standards and 2007 reference",
    "who-cdc": (
        "the WHO 2006 standards before 24 months, and from then the CDC 2000 growth charts with "
        "the extended BMI of 2022,"
    ),
}


def _methods(result: Result) -> str:
    given, sentences = result.settings.to_json(), []
    if "method" in given:
        sentences.append(_CURVES[given["method"]])
    rising = result.labels.get("measure") in ("height", "head") and given["edition"] > 1
    if rising and given["method"] == "auto" and not given["may_fall"]:
        sentences.append("Isotonic regression kept each curve from falling with age.")
    if given.get("gestation"):
        sentences.append(
            "For children born before 37 weeks, age was counted from 40 weeks of gestation until "
            f"it reached {given['correct_until']:g} years."
        )
    if name := result.labels.get("reference"):
        words = _REFERENCES.get(given["reference"].lower(), f"the reference {name}")
        sentences.append(
            f"Scores against {words} were interpolated "
            "linearly within its tables, by the LMS method (Cole 1988) where it gives L, M and S, "
            "and were never extrapolated."
        )
    if band := result.labels.get("band"):
        sentences.append(
            f"The {band} is pointwise, from {given['resamples']} resamples of whole children "
            f"(seed {given['seed']})."
        )
        if given["method"] == "auto" and given["edition"] > 1:
            sentences.append(
                "To allow for the curves' bias, the resamples were smoothed less, and the band "
                "spans their limits both as found and when centred on the estimate."
            )
    if "child" in given:
        sentences.append(
            "A change in z-score (Cole 1997) was flagged beyond 2.5 standard deviations, allowing "
            "for regression to the mean, with correlations estimated in the Terneuzen birth "
            "cohort (de Kroon and others 2010)."
        )
    if "tests" in result.tables and given["edition"] > 1:
        sentences.append(
            "Whole curves were compared by a permutation test of how far each group lay under "
            "their joint curve, allowing for the ages at which each group was measured."
        )
    elif "tests" in result.tables:
        sentences.append("Whole curves were compared by their mean squared standardised gap.")
    return " ".join(sentences)


def _warm_up() -> None:
    age = np.linspace(1, 5, 40)
    cohort = Children.check("height", age, 70 + 8 * age + np.sin(9 * age), np.arange(40))
    for recipe in (Recipe("auto"), Recipe("wright"), Recipe("kernel")):
        Chart(cohort, recipe).curves(age, [50])


GROWTH = Analysis(
    "growth",
    "growth charts from a cohort, held against a reference",
    GrowthSettings,
    run_growth,
    _methods,
    main_table="percentile_table",
    warm_up=_warm_up,
    idle=idle,
)
BANDS = Analysis(
    "growth-bands",
    "growth charts with bands, by resampling",
    BandSettings,
    run_bands,
    _methods,
    idle=idle,
)
DIFFERENCE = Analysis(
    "growth-difference",
    "the growth of boys against girls, or of any two groups",
    DifferenceSettings,
    run_difference,
    _methods,
    idle=idle,
)
CHILD = Analysis(
    "growth-child",
    "one child's path over the growth charts",
    ChildSettings,
    run_child,
    _methods,
    idle=idle,
)
ZSCORES = Analysis(
    "zscores",
    "each child's z-scores against CDC, WHO or another reference",
    ScoreSettings,
    run_zscores,
    _methods,
    main_table="summary",
    idle=idle,
)

ANALYSES = (GROWTH, BANDS, DIFFERENCE, CHILD, ZSCORES)
