"""The views of the association page."""

from dataclasses import replace

from ...analysis.ranks.commands import ASSOCIATION, SCREEN, SLOPE, TREND
from ...analysis.ranks.comparators import ROBUST, SLOPE_TITLES, UNADJUSTED
from ...analysis.ranks.four_tests import METHOD_TITLES
from ..view import Range, Shown, View
from .association import ScaleLook, draw_association, draw_screen, draw_trend
from .slope import comparison_sentence, draw_comparison, draw_profile, draw_slope, profile_sentence

LEVEL = Range("level", "Confidence level", 0.5, 0.99, 0.01)

_TESTS = {
    "method": "Method",
    "s": "S",
    "z": "z",
    "r": "r",
    "p_value": "p, normal",
    "p_permutation": "p, permutation",
}
_ONE_SIDED = {
    "method": "Method",
    "p_one_sided": "p, normal",
    "p_permutation_one_sided": "p, permutation",
}
_LIMITS = {"lower": "{level} CI from", "upper": "to"}
_TITLES = {**SLOPE_TITLES, **dict.fromkeys((ROBUST, UNADJUSTED), "Buckley–James, robust interval")}


def _by_method(title: str, headings: dict[str, str], folded: bool = False) -> list[Shown]:
    """The table as it is, and for an adjusted analysis with a column that says which rows are."""
    plain = Shown("slopes", title, {"method": "Method", **headings}, _TITLES, folded)
    marked = {"method": "Method", "adjusted": "Adjusted", **headings}
    return [
        replace(plain, when=lambda result: not result.labels["adjusted"]),
        replace(plain, headings=marked, when=lambda result: bool(result.labels["adjusted"])),
    ]


_CHANGES = _by_method(
    "{change}",
    {
        "change": "Change",
        **{f"change_{side}": words for side, words in _LIMITS.items()},
        "remark": "Remark",
    },
)
_SLOPES = _by_method(
    "Slopes ({slope})",
    {"slope": "Slope", **_LIMITS, "intercept": "Intercept"},
    folded=True,
)
_TERMS = Shown(
    "terms",
    "Buckley–James: the slope ({rise}) for one unit of each term",
    {"term": "Term", "slope": "Slope", **_LIMITS, "se_robust": "Robust SE", "se": "Usual SE"},
    folded=True,
)

SLOPE_VIEW = View(
    name="slope",
    title="How steep is the trend?",
    analysis=SLOPE,
    draw=draw_slope,
    tables=[*_SLOPES, _TERMS],
    help=(
        "Each mark is a patient, and is open if censored. A triangle points to where its value "
        "truly lies. The line is the slope that leaves no trend in the ranks, drawn through the "
        "median. The wedge holds the slopes that the data allow. It is not a range for single "
        "patients. With adjustment, a second line is the Buckley–James fit, which follows a mean."
    ),
    slider=lambda result: LEVEL,
)
PROFILE_VIEW = View(
    name="slope-profile",
    title="Where the interval comes from",
    analysis=SLOPE,
    draw=draw_profile,
    sentence=profile_sentence,
    help=(
        "S(b) counts the pairs of patients that surely rise together once the slope b is taken "
        "out, less the pairs that surely fall. Every b at which S stays in the band is plausible."
    ),
    slider=lambda result: LEVEL,
)
COMPARISON_VIEW = View(
    name="slope-comparison",
    title="Five estimators of the slope",
    analysis=SLOPE,
    draw=draw_comparison,
    sentence=comparison_sentence,
    tables=[
        *_CHANGES,
        *_SLOPES,
        _TERMS,
        Shown(
            "cox",
            "The Cox model's {adjustment}log hazard ratio per unit",
            {"coef": "Coefficient", **_LIMITS, "se": "SE"},
            folded=True,
        ),
    ],
    help=(
        "Compare the slopes, not the heights: the rank and Cox lines follow the median, and the "
        "others a mean. Miller's and Koul, Susarla and Van Ryzin's estimators are easily misled "
        "by censoring that changes along the line, and can even take the wrong sign."
    ),
)
ASSOCIATION_VIEW = View(
    name="association",
    title="Is there a trend?",
    analysis=ASSOCIATION,
    draw=draw_association,
    look=ScaleLook,
    tables=[
        Shown("tests", "Kendall's test, two-sided", _TESTS, METHOD_TITLES),
        Shown("tests", "One-sided, in the direction seen", _ONE_SIDED, METHOD_TITLES, folded=True),
        Shown(
            "fill_ins",
            "Spread over the random fill-ins",
            {"quantile": "Percentile", "s": "S", "z": "z", "r": "r", "p_value": "p, normal"},
            {"lower": "2.5th", "median": "50th", "upper": "97.5th"},
            folded=True,
        ),
    ],
    help=(
        "The test compares every pair of patients; r runs from −1 to 1, and 0 is no trend. Simple "
        "scores count the pairs whose order is certain, and Kaplan–Meier scores give the rest "
        "their likely order. Both assume that follow-up does not depend on the measurement. With "
        "calendar time it does, since later patients are followed for less time. The conditional "
        "test is made for that: it fills in each censored time at random from the survival "
        "curve. The bars are only a guide for the eye."
    ),
)
SCREEN_VIEW = View(
    name="screen",
    title="Which columns go with the outcome?",
    analysis=SCREEN,
    draw=draw_screen,
    tables=[
        Shown(
            "summary",
            "Each column",
            {
                "label": "Column",
                "patients": "Patients",
                "events": "Events",
                "method": "Method",
                "r": "r",
                "p_value": "p",
                "p_adjusted": "p, adjusted (Holm)",
            },
            METHOD_TITLES,
        ),
        Shown(
            "tests",
            "Every method",
            {"covariate": "Column", **_TESTS, "p_one_sided": "p, one-sided"},
            METHOD_TITLES,
            folded=True,
        ),
    ],
    help=(
        "Each bar is one column's rank correlation with the outcome, with its own p-value. Among "
        "many columns some small p-values come by chance, so only the solid bars are clear."
    ),
)
TREND_VIEW = View(
    name="trend",
    title="Does the share change?",
    analysis=TREND,
    draw=draw_trend,
    tables=[
        Shown(
            "tests",
            "Armitage's test",
            {
                "s": "S",
                "variance": "Variance",
                "z": "z",
                "p_value": "p",
                "p_one_sided": "p, one-sided",
            },
        ),
        Shown(
            "groups",
            "Each group",
            {
                "group": "Group",
                "beyond": "Beyond",
                "known": "Of those known",
                "unknown": "Hidden by censoring",
                "share": "Share",
                "kaplan_meier": "Kaplan–Meier",
                "used": "Tested",
            },
            folded=True,
        ),
    ],
    help=(
        "Each point is the share of a group who are known to have outlived the chosen time. This "
        "uses less of the data than Kendall's test, but gives every group the same follow-up."
    ),
)

VIEWS = (SLOPE_VIEW, PROFILE_VIEW, COMPARISON_VIEW, ASSOCIATION_VIEW, SCREEN_VIEW, TREND_VIEW)
