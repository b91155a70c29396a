"""How does survival change along this measurement?"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dash import html
from dash.development.base_component import Component

from ..analysis.errors import InputError
from ..analysis.intake.columns import column_names
from ..analysis.intake.sample import has_follow_up
from ..analysis.percentiles.commands import starting_focus
from ..analysis.percentiles.prepared import Prepared, prepare
from ..analysis.percentiles.settings import USUAL_H2, USUAL_SPAN, CovariateSettings
from ..analysis.percentiles.shapes import SHAPES, example_name
from ..analysis.percentiles.starting_values import fitting_h2, opening_percentiles
from ..components.controls import (
    choice,
    choices,
    column,
    columns,
    folded,
    slider,
    text,
    toggle,
)
from ..components.page import Context, Page, Tab
from ..components.panel import panel
from ..components.percentiles.sliders import H2, SPAN, focus_range, h1_range
from ..components.percentiles.views import CURVES, SURVIVOR
from . import percentile_inference

_METHODS = {"smooth": "Smooth", "ph": "PH", "sph": "SPH", "padgett": "Padgett", "beran": "Beran"}
_STRUCTURES = {"same": "Same", "parallel": "Parallel", "different": "Different"}
_NOT_MEASUREMENTS = ("time", "event", "id", "entry", "from", "to")


def _prepared(context: Context) -> Prepared:
    return prepare(context.table, CovariateSettings.pick(context.values))


def _first_measurement(context: Context) -> str | None:
    roles = [context.values.get(role) for role in _NOT_MEASUREMENTS]
    used = {name for role in roles for name in (role if isinstance(role, list | tuple) else [role])}
    names = [name for name in column_names(context.table, ("number",)) if name not in used]
    varied = (name for name in names if context.table.frame[name].nunique() > 5)
    return next(varied, names[0] if names else None)


def defaults(context: Context) -> Mapping[str, Any]:
    covariate = context.values.get("covariate") or _first_measurement(context)
    values: dict[str, Any] = {"covariate": covariate, "method": ["smooth", "ph", "sph"]}
    with suppress(InputError):
        prepared = _prepared(Context(context.table, {**context.values, "covariate": covariate}))
        percentiles = list(opening_percentiles(prepared.reach))
        values |= {
            "h1": prepared.h1,
            "h2": fitting_h2(prepared.reach),
            "percentiles": percentiles,
            "focus": starting_focus(prepared),
        }
        if context.values.get("group"):
            values["percentiles"] = [
                50 if 50 in percentiles else percentiles[len(percentiles) // 2]
            ]
            values["method"] = ["smooth"]
    if context.values.get("adjust") or (
        context.values.get("group") and context.values.get("structure") == "parallel"
    ):
        values["method"] = ["ph", "sph"]
    return {**percentile_inference.defaults(context), **values}


def controls(context: Context) -> list[Component | None]:
    h1, grouped = None, bool(context.values.get("group"))
    # A mistake in the data is shown where the chart would be, and these controls can mend it.
    with suppress(InputError):
        prepared = _prepared(context)
        cohort = prepared.cohort
        reach = h1_range(prepared.labels["name"], cohort.z, int(cohort.event.sum()))
        h1 = slider(context, reach, "Wider is steadier but flatter.", prepared.h1)
    return [
        column(context, "covariate", "Measurement", kinds=("number", "date")),
        text(
            context,
            "percentiles",
            "Percentiles",
            "25: a quarter have had the event.",
            placeholder="10, 25, 50, 75, 90",
        ),
        choices(
            context,
            "method",
            "Methods",
            _METHODS,
            "Smooth assumes nothing. PH is the Cox model; SPH lets it bend.",
            ["smooth"],
        ),
        h1,
        slider(context, H2, "0 gives the plain steps.", USUAL_H2),
        slider(context, SPAN, "For SPH and Beran. At 1, SPH is PH.", USUAL_SPAN),
        folded(
            "Groups and adjustment",
            column(context, "group", "Curves for each", optional=True),
            choice(
                context,
                "structure",
                "The groups' curves are",
                _STRUCTURES,
                "Parallel: one shape, with a fixed hazard ratio (PH and SPH).",
                "different",
            )
            if grouped
            else None,
            columns(context, "adjust", "Adjust for", "PH and SPH curves for a typical patient."),
            open=grouped or bool(context.values.get("adjust")),
        ),
        folded(
            "Scale and conventions",
            choice(
                context,
                "scale",
                "Time scale",
                {"log": "Log", "linear": "Linear"},
                "For the axis, and for averaging times.",
            ),
            choice(
                context,
                "weights",
                "Weights across percentiles",
                {"integrated": "Integrated", "jump": "At each jump"},
                "Wright's weights at each jump run low with few or tied times.",
            ),
            choice(
                context,
                "ties",
                "Tied times in the Cox models",
                {"efron": "Efron", "breslow": "Breslow"},
                "Efron's rule is the more exact, and R's default.",
            ),
        ),
    ]


def _chart_controls(context: Context) -> list[Component | None]:
    focus = None
    with suppress(InputError):
        prepared = _prepared(context)
        reach = focus_range(prepared.labels["name"], prepared.cohort.z)
        focus = slider(context, reach, "Or click or drag on the chart.", starting_focus(prepared))
    return [
        focus,
        folded(
            "Layout",
            choice(context, "arrange", "Methods", {"overlay": "Overlaid", "panels": "In panels"}),
            toggle(context, "swap", "Time along the bottom"),
            toggle(context, "extend", "Go past the data", "Wright's extension, as grey crosses."),
        ),
    ]


def _charts(context: Context) -> list[Component]:
    wide = " in-panels" if context.values.get("arrange") == "panels" else ""
    return [html.Div([panel(CURVES), panel(SURVIVOR)], className=f"percentile-charts{wide}")]


PAGE = Page(
    name="percentiles",
    title="Percentile curves",
    question="How does survival change along this measurement, and is that real?",
    controls=controls,
    tabs=[Tab("curves", "Curves", _charts, _chart_controls), *percentile_inference.TABS],
    examples=[
        "stanford_1980",
        "stanford_1974",
        "stanford_1973",
        "kidney_transplants",
        *map(example_name, SHAPES),
    ],
    fits=lambda context: has_follow_up(context.values),
    defaults=defaults,
    rebuilds={
        "covariate": ["h1", "focus"],
        "group": [],
        "structure": [],
        "adjust": [],
        "arrange": [],
        **percentile_inference.REBUILDS,
    },
)
