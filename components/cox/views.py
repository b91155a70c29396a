"""The views of a Cox model."""

from collections.abc import Callable

from ...analysis.result import Result
from ...analysis.survival.cox import sentences
from ...analysis.survival.cox.commands import COX, COX_CHECKS
from ..survival.views import CHI2, LEFT_OUT, LIMITS
from ..tables import LaidOut
from ..view import Look, Shown, View
from .checks import draw_baseline, draw_residual_curve, draw_residuals, draw_schoenfeld
from .forest import draw_bands, draw_forest, draw_nested
from .ratio_table import crude_and_adjusted, several_models
from .spline import draw_splines
from .switch import draw_cutoff, draw_relative_risk, draw_simon_makuch

_TEST_WORDS = {
    "likelihood-ratio": "Likelihood ratio",
    "wald": "Wald",
    "score": "Score",
    "mantel-byar": "Mantel–Byar (the switch alone)",
}
_TESTS = {"test": "Test", **CHI2}
_RATIO = {"hazard_ratio": "{ratio}", **LIMITS, "p_value": "p"}
_FACTOR = {"label": "Factor", "contrast": "Comparing"}
_FIT = {
    "n": "Patients",
    "events": "Events",
    "terms": "Terms",
    "aic": "AIC",
    "concordance": "Concordance",
    **LIMITS,
}
_COEF = {"coef": "Coefficient", "se": "SE"}


def _saying(words: Callable[[Result], str]) -> Callable[[Result, Look], str]:
    return lambda result, look: words(result)


FOREST = View(
    name="cox-forest",
    title="Hazard ratios",
    analysis=COX,
    draw=draw_forest,
    tables=[
        Shown(
            "hazard_ratios",
            "Hazard ratios",
            {**_FACTOR, **_RATIO},
            when=lambda result: "ratios" not in result.tables,
        ),
        LaidOut("ratios", "Hazard ratios", lay_out=crude_and_adjusted),
        Shown("fit", "The model's fit", _FIT),
        Shown("tests", "Tests of the whole model", _TESTS, _TEST_WORDS),
        Shown(
            "factor_tests",
            "Tests of factors with several terms",
            {**_FACTOR, **_TESTS},
            _TEST_WORDS,
        ),
        Shown("coefficients", "Coefficients, for one unit", {"term": "Term", **_COEF}, folded=True),
        LEFT_OUT,
    ],
    help="A hazard ratio of 2 means twice the risk of the event at any moment, with the other "
    "factors held equal. The line is the confidence interval. A square is open where the line "
    "crosses 1, so that the factor may have no effect.",
)

SPLINES = View(
    name="cox-splines",
    title="The hazard ratio along a measurement",
    analysis=COX,
    draw=draw_splines,
    tables=[Shown("linearity", "Tests against a straight line", {**_FACTOR, **CHI2})],
    sentence=_saying(sentences.linearity),
    help="The curve compares each value with one near the median, with the other factors held "
    "equal, so the band narrows to nothing there. It is drawn over the middle 98% of the patients.",
)

SIDE_BY_SIDE = View(
    name="cox-side-by-side",
    title="Models side by side",
    analysis=COX,
    tables=[
        LaidOut(
            "ratios",
            "Hazard ratios in each model",
            when=lambda result: "side_by_side" in result.tables,
            lay_out=several_models,
        ),
        Shown("side_by_side", "Their fit", {"model": "Model", "factors": "Factors", **_FIT}),
    ],
    sentence=_saying(sentences.several_models),
    help="If a hazard ratio moves between models, the added factors account for part of that "
    "association. A lower AIC is a better fit for the number of terms. Concordance is the share of "
    "pairs of patients that the model puts in the right order, and 0.5 is chance.",
)

NESTED = View(
    name="cox-nested",
    title="With and without them",
    analysis=COX,
    draw=draw_nested,
    tables=[
        Shown("comparison", "Tests of the added factors", _TESTS, _TEST_WORDS),
        Shown(
            "models",
            "The two models",
            {
                "model": "Model",
                "n": "Patients",
                "events": "Events",
                "terms": "Terms",
                "loglik": "Log likelihood",
                "aic": "AIC",
                "aic_excess": "Above the best",
            },
        ),
    ],
    sentence=_saying(sentences.comparison),
    help="Both models are fitted to the patients who have every factor of the larger one. "
    "If a hazard ratio moves between them, the added factors account for part of that effect.",
)

RELATIVE_RISK = View(
    name="cox-relative-risk",
    title="The switch, along a measurement",
    analysis=COX,
    draw=draw_relative_risk,
    tables=[
        Shown(
            "relative_risk",
            "Relative risk at the switch",
            {"value": "{along}", "relative_risk": "Relative risk", **LIMITS},
        )
    ],
    sentence=_saying(sentences.break_even),
    help="The curve is the risk just after the switch divided by the risk just before it. Below "
    "the dashed line the switch goes with a lower risk, and that is clear only where the whole "
    "band is below it. The ticks are the patients who switched.",
)

CUTOFF = View(
    name="cox-cutoff",
    title="Cut-off for a second measurement",
    analysis=COX,
    draw=draw_cutoff,
    tables=[
        Shown(
            "cutoffs",
            "Where the relative risk is 1",
            {"value": "{along}", "cutoff": "Cut-off for {cutoff}", **LIMITS},
        )
    ],
    sentence=_saying(sentences.cutoff),
    help="On the line, the model gives the same risk after the switch as before. In the shaded "
    "region it gives a lower one. The points are the patients who switched.",
)

SIMON_MAKUCH = View(
    name="cox-simon-makuch",
    title="Survival before and after (Simon–Makuch)",
    analysis=COX,
    draw=draw_simon_makuch,
    tables=[
        Shown(
            "states",
            "Events over the whole follow-up (Mantel–Byar)",
            {"state": "{switch}", "n": "Patients", "observed": "Events", "expected": "Expected"},
        )
    ],
    sentence=_saying(sentences.switch_overall),
    help="A patient counts towards the first curve until the switch, and towards the second from "
    "then on, so the wait is not credited to the switch. The curves start at a landmark when both "
    "have enough patients. The test uses the whole follow-up.",
)

SCHOENFELD = View(
    name="cox-schoenfeld",
    title="Are the effects constant over time? (Schoenfeld)",
    analysis=COX_CHECKS,
    draw=draw_schoenfeld,
    tables=[Shown("proportional_hazards", "Tests of proportional hazards", {**_FACTOR, **CHI2})],
    help="Each point is an event (at most 500 are drawn), and the curve is the factor's effect at "
    "that time. If the hazards are proportional, the band holds the dashed line. Time is spaced "
    "so that events spread evenly.",
)

RESIDUAL_CURVE = View(
    name="cox-residual-curve",
    title="Overall fit (Cox–Snell)",
    analysis=COX_CHECKS,
    draw=draw_residual_curve,
    sentence=_saying(sentences.residual_curve),
    help="A patient's residual is the hazard that the model gives them over their follow-up. This "
    "is the Kaplan–Meier curve of the residuals, censored as the times are.",
)

RESIDUALS = View(
    name="cox-residuals",
    title="Residuals against a measurement",
    analysis=COX_CHECKS,
    draw=draw_residuals,
    sentence=_saying(sentences.residual_trend),
    help="A censored residual is only a lower bound, so ln 2, the median of what remains, is added "
    "to it. The measurement need not be in the model. The dashed line is the mean of all.",
)

BASELINE = View(
    name="cox-baseline",
    title="Baseline cumulative hazard (Breslow)",
    analysis=COX_CHECKS,
    draw=draw_baseline,
    tables=[
        Shown(
            "baseline",
            "Cumulative hazard",
            {
                "stratum": "Stratum",
                "time": "{time}",
                "typical": "Typical patient",
                "at_zero": "With every term 0",
            },
            folded=True,
        )
    ],
    sentence=_saying(sentences.baseline),
    help="Multiply it by a patient's hazard ratio to get theirs. Survival is exp(−hazard).",
)

BANDS = View(
    name="cox-bands",
    title="The model within bands",
    analysis=COX_CHECKS,
    draw=draw_bands,
    tables=[
        Shown(
            "bands",
            "Hazard ratios in each band",
            {**_FACTOR, "band": "{bands}", "n": "Patients", "events": "Events", **_RATIO},
        )
    ],
    sentence=_saying(sentences.bands),
    help="The model is fitted afresh to the patients of each band. A drift from band to band "
    "means that a factor's effect depends on the measurement.",
)

VIEWS = (
    FOREST,
    RELATIVE_RISK,
    CUTOFF,
    SIMON_MAKUCH,
    SPLINES,
    NESTED,
    SIDE_BY_SIDE,
    SCHOENFELD,
    RESIDUAL_CURVE,
    RESIDUALS,
    BASELINE,
    BANDS,
)
