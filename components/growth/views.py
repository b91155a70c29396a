"""The views of the growth analyses."""

from dataclasses import replace

from ...analysis.growth.commands import BANDS, CHILD, DIFFERENCE, GROWTH, ZSCORES
from ...analysis.growth.measurements.measures import MEASURES
from ...analysis.growth.measurements.screening import PROBLEMS
from ..view import Range, Shown, View
from .chart import ChartLook, ChildLook, CurveLook, draw_bands, draw_chart, draw_child
from .comparisons import (
    DifferenceLook,
    draw_difference,
    draw_fit,
    draw_scores,
    draw_worms,
    fit_sentence,
    worm_sentence,
)
from .family import draw_family, family_sentence

SMOOTHNESS = Range("smoothness", "Smoothness", -3, 3, 0.1)

_SEXES = {"male": "Boys", "female": "Girls", "all": "All"}
_TITLES = {name: measure.title for name, measure in MEASURES.items()}
_PLACE = {"sex": "Sex", "x": "{x}"}
_SCORES = {
    "x": "{x}",
    "y": "{y}",
    "cohort_percentile": "Cohort percentile",
    "cohort_z": "Cohort z",
    "cohort_note": "Cohort note",
    "reference_percentile": "{reference} percentile",
    "reference_z": "{reference} z",
    "reference_note": "{reference} note",
}
# The table has a column for each percentile that is asked for, and absent ones are skipped.
_PERCENTILES = {f"P{tenths / 10:g}": f"P{tenths / 10:g}" for tenths in range(1, 1000)}

_SUSPECTS = Shown(
    "suspects",
    "Suspect values",
    {
        "line": "Line",
        "id": "Child",
        "measure": "Measure",
        "value": "Value",
        "unit": "Unit",
        "problem": "Problem",
        "detail": "Why",
        "action": "Action",
    },
    PROBLEMS,
    folded=True,
)
_LEFT_OUT = Shown("left_out", "Rows left out", folded=True)

CHART = View(
    "growth-chart",
    "Growth chart",
    GROWTH,
    draw_chart,
    ChartLook,
    (
        Shown("percentile_table", "Percentile table: {y}", _PLACE | _PERCENTILES, _SEXES, True),
        Shown(
            "against_reference",
            "The median against {reference}",
            {
                **_PLACE,
                "median": "Cohort median ({y_unit})",
                "reference_median": "{reference} median ({y_unit})",
                "percentile": "{reference} percentile",
                "z": "z",
                "note": "Note",
            },
            _SEXES,
            folded=True,
        ),
        Shown(
            "lms",
            "As L, M and S: within {lms_difference} of the curves",
            {
                "sex": "Sex",
                "x": "At",
                "x_unit": "Unit",
                "L": "L",
                "M": "M",
                "S": "S",
                "unit": "Unit of M",
            },
            _SEXES,
            folded=True,
        ),
        Shown(
            "scores", "Every row's scores", {"line": "Line", "id": "Child", **_SCORES}, folded=True
        ),
        _SUSPECTS,
        _LEFT_OUT,
    ),
    help=(
        "Of 100 children of one age, 10 are below the 10th curve and 50 below the 50th. "
        "Dashed curves are the reference. Click a point to choose that child for 'One child'."
    ),
    slider=lambda result: SMOOTHNESS,
)

FIT = replace(
    CHART,
    name="growth-fit",
    title="Check of the fit",
    draw=draw_fit,
    look=View.look,
    sentence=fit_sentence,
    tables=(
        Shown(
            "fit_check",
            "Children under each curve",
            {
                "sex": "Sex",
                "from": "From ({x_unit})",
                "to": "To ({x_unit})",
                "children": "Children",
                "percentile": "Percentile",
                "share": "Under it (%)",
                "lower": "Chance: from (%)",
                "upper": "Chance: to (%)",
                "fits": "Fits",
            },
            _SEXES,
            folded=True,
        ),
    ),
    help=(
        "In every age band, about 10% of the children should be under the 10th curve, and so on. "
        "Crosses mean that the curves are too smooth there. Rough curves always pass."
    ),
)

WORMS = replace(
    FIT,
    name="growth-worms",
    title="Worm plot",
    draw=draw_worms,
    sentence=worm_sentence,
    tables=(),
    help=(
        "In each age band, the children's z-scores are held against a normal distribution. A flat "
        "worm on zero is a good fit. A raised one means that the curves lie too low, a rising one "
        "that they are too close together, and a bent one that their skew is wrong."
    ),
)

BANDED = View(
    "growth-bands",
    "How sure the curves are",
    BANDS,
    draw_bands,
    CurveLook,
    tables=(
        Shown(
            "bands",
            "Curves with their {band}",
            {**_PLACE, "percentile": "Percentile", "y": "{y}", "lower": "From", "upper": "To"},
            _SEXES,
            folded=True,
        ),
    ),
    help="Each band shows how far its curve moves when the children are drawn again at random.",
    background=True,
)

GROUPS = View(
    "growth-difference",
    "Two groups compared",
    DIFFERENCE,
    draw_difference,
    DifferenceLook,
    (
        Shown(
            "tests",
            "Do the curves differ?",
            {
                "sex": "Sex",
                "percentile": "Percentile",
                "x": "Clearest at ({x_unit})",
                "difference": "Difference there ({y_unit})",
                "p_value": "p, whole curve",
            },
            _SEXES,
            folded=True,
        ),
        Shown(
            "difference",
            "The difference, with its {band}",
            {
                **_PLACE,
                "percentile": "Percentile",
                "first": "{first}",
                "second": "{second}",
                "difference": "Difference ({y_unit})",
                "lower": "From",
                "upper": "To",
            },
            _SEXES,
            folded=True,
        ),
    ),
    help=(
        "Where the band in the lower chart is clear of zero, the groups may differ at that age. "
        "Chance alone does that at some ages, so the p-value judges the whole curve."
    ),
    background=True,
)

PATH = View(
    "growth-child",
    "One child",
    CHILD,
    draw_child,
    ChildLook,
    (
        Shown(
            "path",
            "Each visit",
            {
                "line": "Line",
                "typed": "Typed in",
                **_SCORES,
                "percent_of_p95": "% of 95th",
                "velocity": "Velocity ({velocity_unit})",
                "crossing": "Unusual crossing",
            },
        ),
        Shown(
            "target",
            "Target range from the parents' heights",
            {"end": "Range", "height": "Adult height ({height_unit})", "percentile": "Percentile"},
            {"lower": "From", "target": "Target", "upper": "To"},
            folded=True,
        ),
    ),
    help=(
        "A child who grows steadily follows a curve. Red marks a move across the curves that is "
        "larger than in 99 of 100 children over the same ages."
    ),
    individual=True,
)

FAMILY = View(
    "growth-family",
    "For the family",
    CHILD,
    draw_family,
    tables=(
        Shown(
            "family_visits",
            "The visits",
            {
                "visit_date": "Date",
                "age": "Age",
                "corrected_age": "Corrected age",
                "height": "Height ({height_unit})",
                "height_percentile": "Percentile",
                "weight": "Weight ({weight_unit})",
                "weight_percentile": "Percentile",
                "weight_for_height_percentile": "Weight for height: percentile",
                "bmi": "BMI",
                "bmi_percentile": "Percentile",
                "head": "Head ({head_unit})",
                "head_percentile": "Percentile",
                "note": "Note",
            },
        ),
    ),
    sentence=family_sentence,
    help="Every measure of one child, against the reference. It prints on A4 or Letter.",
    individual=True,
)

SCORES = View(
    "growth-scores",
    "Scores against the reference",
    ZSCORES,
    draw_scores,
    tables=(
        Shown(
            "summary",
            "Summary",
            {
                "measure": "Chart",
                "children": "Children",
                "visits": "Visits",
                "median_z": "Median z",
                "below_minus_2": "Below z = −2 (%)",
                "above_2": "Above z = 2 (%)",
            },
            _TITLES,
        ),
        Shown(
            "scores",
            "Every row's scores",
            {
                "line": "Line",
                "id": "Child",
                "age": "{age}",
                "measure": "Chart",
                "value": "Value",
                "unit": "Unit",
                "z": "z",
                "percentile": "Percentile",
                "percent_of_p95": "BMI, % of 95th",
                "note": "Note",
            },
            _TITLES,
            folded=True,
        ),
        _SUSPECTS,
        _LEFT_OUT,
    ),
    help="A z-score of 0 is the reference's median. About 2% of its children are below −2.",
)

VIEWS = (CHART, BANDED, GROUPS, FIT, WORMS, PATH, FAMILY, SCORES)
