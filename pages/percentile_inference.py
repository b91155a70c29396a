"""The percentile page's further tabs: is the curve real, how sure is it, and how smooth?"""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from ..analysis.percentiles.inference.settings import (
    USUAL_LEVEL,
    USUAL_RESAMPLES,
    USUAL_SIMULATIONS,
)
from ..components.controls import choice, folded, number
from ..components.inference.views import BANDS, BANDWIDTH, GROUPS, LIKELIHOODS, TESTS
from ..components.page import Context, Tab
from ..components.panel import panel

Controls = list[Component | None]

# hv is in the unit of the time scale.
REBUILDS: Mapping[str, Sequence[str]] = {"scale": ["hv"]}


def defaults(context: Context) -> Mapping[str, Any]:
    return {"resamples": USUAL_RESAMPLES, "level": USUAL_LEVEL, "seed": 1}


def _resampling(context: Context, *more: Component) -> Component:
    return folded(
        "Resampling",
        number(context, "resamples", "Resamples", "More give a steadier answer, and take longer."),
        number(context, "level", "Level", "0.95 gives 95% bands and tests at 5%.", step=0.01),
        _seed(context),
        *more,
    )


def _seed(context: Context) -> Component:
    return number(context, "seed", "Seed", "The same seed gives the same answer.")


def _hv(context: Context) -> Component:
    return number(
        context,
        "hv",
        "Smoothing across time (hv)",
        "For the likelihood: in log10 on a log scale, or else in the time's unit.",
        placeholder="From the data",
        step=0.1,
    )


def _test_controls(context: Context) -> Controls:
    questions = {
        "no-effect": "Does it matter at all?",
        "ph": "Is a straight-line Cox model enough?",
        "sph": "Is a curved Cox model enough?",
    }
    return [
        choice(context, "question", "Question drawn", questions),
        _resampling(context, _hv(context)),
    ]


def _groups(context: Context) -> list[Component]:
    if context.values.get("group"):
        return [panel(GROUPS, auto=True)]
    words = (
        "To compare groups, open 'Groups and adjustment' and choose a column under 'Curves for "
        "each'. This tab then tests whether their curves differ, and whether they are parallel."
    )
    return [html.P(words, className="notice")]


def _group_controls(context: Context) -> Controls:
    if not context.values.get("group"):
        return []
    questions = {"groups": "Do they differ?", "parallel": "Parallel?"}
    return [
        choice(context, "group_question", "Question drawn", questions),
        _resampling(context, _hv(context)),
    ]


def _smoothing_controls(context: Context) -> Controls:
    return [
        choice(
            context,
            "criterion",
            "Suggest h1 by",
            {"cv": "Leaving one out", "ph": "Simulation"},
            "Cross-validation assumes no model. Wright's simulation assumes the Cox model.",
        ),
        folded(
            "Simulation and likelihood",
            number(context, "simulations", "Simulated samples", default=USUAL_SIMULATIONS),
            _seed(context),
            _hv(context),
        ),
    ]


TABS = (
    Tab("tests", "Is it real?", lambda context: [panel(TESTS, auto=True)], _test_controls),
    Tab(
        "bands",
        "How sure?",
        lambda context: [panel(BANDS, auto=True)],
        lambda context: [_resampling(context)],
    ),
    Tab("groups", "Groups", _groups, _group_controls),
    Tab(
        "smoothing",
        "How smooth?",
        lambda context: [
            panel(BANDWIDTH, size="medium", auto=True),
            panel(LIKELIHOODS, size="medium", auto=True),
        ],
        _smoothing_controls,
    ),
)
