"""The views of the baseline table, the subgroups and the table of ratios."""

from ...analysis.paper.commands import DESCRIBE, SUBGROUPS
from ...analysis.survival.cox.commands import COX
from ..survival.views import CHI2, LEFT_OUT
from ..tables import LaidOut
from ..view import Shown, View
from .baseline import baseline_layout
from .flow import draw_flow, flow_sentence
from .forest import draw_subgroups, subgroup_layout
from .ratios import ratio_layout, ratio_sentence

BASELINE = View(
    name="baseline-table",
    title="Baseline characteristics",
    analysis=DESCRIBE,
    tables=[LaidOut("baseline", "The patients at the start", lay_out=baseline_layout)],
    help="A measurement is shown by its mean and standard deviation or, if it is skewed, by its "
    "median and quartiles. The standardised difference (SMD) is the gap between the groups in "
    "standard deviations. Unlike a p-value, it does not grow with the number of patients.",
)

FLOW = View(
    name="patient-flow",
    title="Flow of patients",
    analysis=DESCRIBE,
    draw=draw_flow,
    tables=[LEFT_OUT],
    sentence=flow_sentence,
    help="Each row of the file is counted once, under the first reason that leaves it out. "
    "Patients with complete data have every characteristic in the baseline table, so a model "
    "with those factors uses them alone.",
)

FOREST = View(
    name="subgroup-forest",
    title="Subgroups",
    analysis=SUBGROUPS,
    draw=draw_subgroups,
    tables=[
        LaidOut("subgroups", "Hazard ratios in subgroups", folded=True, lay_out=subgroup_layout),
        Shown(
            "interactions",
            "Tests of interaction",
            {"label": "Factor", **CHI2, "p_holm": "p, corrected (Holm)"},
            folded=True,
        ),
        LEFT_OUT,
    ],
    help="Each square is the hazard ratio within one subgroup, larger where there are more events, "
    "and its line is the confidence interval. The dotted line is the ratio in all patients. Ask "
    "whether the squares differ from each other, which the p for interaction tests, and not which "
    "lines cross 1.",
)

RATIOS = View(
    name="cox-table",
    title="Crude and adjusted hazard ratios",
    analysis=COX,
    tables=[LaidOut("ratios", "Hazard ratios", lay_out=ratio_layout), LEFT_OUT],
    sentence=ratio_sentence,
    help="A crude ratio is from a model of that factor alone, and an adjusted one from the model "
    "of them all. Both use the same patients: those who have every factor.",
)

VIEWS = (BASELINE, FLOW, FOREST, RATIOS)
