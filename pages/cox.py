"""The Cox model page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, State, ctx, html
from dash.development.base_component import Component

from ..analysis.increments import usual_step
from ..analysis.intake.columns import kind_of, labels, match_column
from ..analysis.intake.sample import has_follow_up
from ..analysis.survival.suggestions import (
    distinct,
    filled_numbers,
    first_known,
    names_in,
    usable_factors,
)
from ..components.controls import choice, choices, column, columns, folded, number, text, toggle
from ..components.cox import views
from ..components.cox.term_controls import (
    TERM,
    measurements,
    model_columns,
    model_controls,
    shape_controls,
    term_controls,
    with_item,
    with_model,
)
from ..components.page import Context, Page, Tab
from ..components.panel import panel, side_by_side
from ..components.survival.controls import competing_causes, level_control
from .state import STATE, set_values

Parts = Sequence[Component | None]

# Crowley and Hu's Table 2, line 7, and the age bands of their section 4.2.
_PAPER = {
    "switch": "transplanted",
    "after": ["age_at_transplant"],
    "covariates": ["prior_surgery"],
    "ties": "breslow",
}
_PAPER_EDGES = {"age_at_acceptance": [40, 50]}
_MODELS = {"cox": "Cause-specific", "fine-gray": "Fine–Gray"}
_OF_MODELS = "The event's own rate, or the share who have it. The table gives both."
_OF_CLUSTERS = "Rows that go together, such as one patient's or one centre's."
_AT_END = {"never": "Never", "switched": "Switched"}
_MOST_CODES = 30
_FEWEST_IN_REFERENCE = 5


def defaults(context: Context) -> dict[str, Any]:
    values, table = context.values, context.table
    if is_paper := table.details.get("example") == "stanford_1974":
        found: dict[str, Any] = dict(_PAPER)
        if not values.get("switch", True):
            found["after"] = []
    else:
        taken = model_columns(context, "switch", "after", "strata")
        named = [c for c in model_columns(context, "covariate", "group") if c not in taken]
        if not (named or values.get("switch")):
            named = names_in(first_known(table, values, usable_factors(table, values)))
        found = {"covariates": named}
    found["reference_patients"] = _FEWEST_IN_REFERENCE
    context = replace(context, values={**found, **values})
    numbers = measurements(context, "after", "covariates")
    units = {name: usual_step(filled_numbers(table, name)) for name in numbers}
    found["per"] = [f"{name}={unit:g}" for name, unit in units.items() if unit != 1]
    found["crude"] = values.get("tab") in (None, "ratios")
    found["compare"] = model_columns(context, "switch", "after", "covariates")[-1:]
    if values.get("tab") != "compare":
        # The smaller model costs a second fit, which only that tab shows.
        found["compare"] = []
    throughout = [*model_columns(context, "covariate"), *measurements(context, "covariates")]
    found["against"] = next(iter(throughout or numbers), None)
    if values.get("tab") == "bands":
        found["bands"] = next(iter(throughout), None)
        if is_paper:
            found["edges"] = _PAPER_EDGES.get(values.get("bands") or found["bands"] or "")
    return found


def controls(context: Context) -> Parts:
    values = context.values
    tab = values.get("tab") or "ratios"
    switch = [
        column(
            context,
            "switch",
            "Its date or time",
            "Empty for those who never had it.",
            kinds=("date", "number"),
            optional=True,
        ),
        choice(context, "switch_at_end", "A switch on the last day means", _AT_END)
        if values.get("switch_at_end")
        else None,
        columns(context, "after", "Factors only after it")
        if values.get("switch") or values.get("after")
        else None,
    ]
    shapes = list(shape_controls(context))
    shaped = bool(values.get("interactions") or values.get("spline"))
    return [
        columns(context, "covariates", "Factors (covariates)", "Known when follow-up starts."),
        competing_causes(context),
        choice(context, "model", "Chart the ratios of", _MODELS, _OF_MODELS)
        if (values.get("competing") or values.get("cause")) and tab not in ("bands", "checks")
        else None,
        folded(
            "Transplant or switch",
            *switch,
            open=tab == "switch" or (tab == "ratios" and bool(values.get("switch"))),
        ),
        folded("Units and reference groups", *term_controls(context), _categorical(context)),
        folded("Interactions and curves", *shapes, open=shaped) if shapes else None,
        folded(
            "More settings",
            columns(context, "strata", "Strata", "Each has its own baseline risk."),
            column(context, "cluster", "Cluster the errors by", _OF_CLUSTERS, optional=True),
            *_cause(context),
            choice(context, "ties", "Tied times", {"efron": "Efron", "breslow": "Breslow"}),
            level_control(context),
            toggle(context, "crude", "Crude ratios beside the adjusted")
            if tab == "ratios"
            else None,
        ),
    ]


def ratios_body(context: Context) -> Parts:
    curved = set(model_columns(context, "spline")) & set(model_columns(context, "covariates"))
    return [panel(views.FOREST), panel(views.SPLINES, size="medium") if curved else None]


def compare_body(context: Context) -> Parts:
    return [
        panel(views.SIDE_BY_SIDE) if context.values.get("beside") else None,
        panel(views.NESTED),
    ]


def switch_body(context: Context) -> Parts:
    if not context.values.get("switch"):
        words = (
            "Did a transplant, or another change during follow-up, alter the risk? Choose the "
            "column that holds its date or time. The data need no reshaping."
        )
        return [html.P(words, className="notice")]
    count = len(_after_measurements(context))
    charts = [views.RELATIVE_RISK, views.CUTOFF][:count]
    tip = "Add a second measurement to those that apply after the switch to get its cut-off."
    return [
        *(panel(view) for view in charts),
        html.P(tip, className="hint") if count == 1 else None,
        panel(views.SIMON_MAKUCH),
    ]


def switch_controls(context: Context) -> Parts:
    if not context.values.get("switch"):
        return []
    after = _after_measurements(context)
    along = context.values.get("along") or next(iter(after), None)
    others = [name for name in after if name != along]
    return [
        choice(context, "along", "Relative risk along", after) if others else None,
        choice(context, "cutoff", "Cut-off for", others) if len(others) > 1 else None,
        text(context, "at", f"Tabulate at {along}", placeholder="Round values") if after else None,
        number(
            context,
            "landmark",
            "Start the curves at (landmark)",
            "By default, once both have ten patients.",
            placeholder="Automatic",
        ),
    ]


def compare_controls(context: Context) -> Parts:
    chosen = model_columns(context, "switch", "after", "covariates")
    help = "The smaller model leaves these out."
    return [
        choices(context, "compare", "Test the worth of", chosen, help, placeholder="Add one"),
        folded(
            "Models side by side", *model_controls(context), open=bool(context.values.get("beside"))
        ),
    ]


def checks_body(context: Context) -> Parts:
    return [
        panel(views.SCHOENFELD),
        panel(views.RESIDUALS, size="medium"),
        side_by_side(
            panel(views.RESIDUAL_CURVE, size="medium"), panel(views.BASELINE, size="medium")
        ),
    ]


def check_controls(context: Context) -> Parts:
    help = "It need not be in the model."
    return [column(context, "against", "Plot residuals against", help, kinds=("number", "date"))]


def band_controls(context: Context) -> Parts:
    return [
        column(context, "bands", "Fit within bands of", kinds=("number", "date")),
        text(context, "edges", "The bands meet at", "With commas.", placeholder="The thirds"),
    ]


def _after_measurements(context: Context) -> list[str]:
    """A column of two codes has no values in between at which to break even."""
    return [name for name in measurements(context, "after") if distinct(context.table, name) > 2]


def _categorical(context: Context) -> Component | None:
    table = context.table
    coded = [
        name
        for name in model_columns(context, "after", "covariates")
        if kind_of(table, name) == "number" and distinct(table, name) <= _MOST_CODES
    ]
    if not coded:
        return None
    help = "For numbers that are codes, such as a stage."
    return choices(
        context, "categorical", "Treat as categories", coded, help, placeholder="Add one"
    )


def _cause(context: Context) -> Parts:
    help = "To count only some events, such as deaths from rejection."
    chooser = column(context, "cause", "Cause of the event", help, optional=True)
    found = match_column(context.table, context.values.get("cause") or "")
    if not found:
        return [chooser]
    causes = list(labels(context.table, found[0]).cat.categories[:100])
    help = "Other events are censored."
    return [
        chooser,
        choices(context, "cause_value", "Causes that count", causes, help, placeholder="Add one"),
    ]


def register(app: Dash) -> None:
    @app.callback(Input({TERM: ALL, "column": ALL}, "value"), State(STATE, "data"))
    def set_term(_: object, state: dict[str, Any] | None) -> None:
        # Several fire at once only when the controls are built, which changes nothing.
        if state and ctx.triggered_id and len(ctx.triggered) == 1:
            setting, name = ctx.triggered_id[TERM], ctx.triggered_id["column"]
            change = with_model if setting == "beside" else with_item
            items = change(state["values"].get(setting), name, ctx.triggered[0]["value"])
            set_values(**{setting: items})


PAGE = Page(
    name="cox",
    title="Cox model",
    question="Which factors matter together, and by how much?",
    controls=controls,
    tabs=[
        Tab("ratios", "Hazard ratios", ratios_body),
        Tab("switch", "Transplant or switch", switch_body, switch_controls),
        Tab("compare", "Compare models", compare_body, compare_controls),
        Tab("bands", "Within bands", lambda context: [panel(views.BANDS)], band_controls),
        Tab("checks", "Checks", checks_body, check_controls),
    ],
    examples=["stanford_1974", "stanford_causes", "breast", "lung"],
    fits=lambda context: has_follow_up(context.values),
    defaults=defaults,
    rebuilds={
        "covariates": ["compare"],
        "switch": ["compare", "switch_at_end", "landmark", "along", "cutoff", "at"],
        "after": ["compare", "along", "cutoff", "at"],
        "categorical": ["along", "cutoff", "at"],
        "along": ["cutoff", "at"],
        "switch_at_end": [],
        "spline": [],
        "interactions": [],
        "beside": [],
        "competing": ["model"],
        "event": ["cause", "cause_value", "competing", "model"],
        "cause": ["cause_value", "model"],
        "bands": ["edges"],
    },
)
