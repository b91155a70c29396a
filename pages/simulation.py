"""Simulation: which method should I trust for a study like mine?"""

from typing import Any

from dash import ALL, Dash, Input, State, ctx, html
from dash.development.base_component import Component

from ..analysis.errors import InputError
from ..analysis.intake.reader import table_from_frame
from ..analysis.simulation.lines import ERROR_TITLES, LINE_PATTERN_TITLES
from ..analysis.simulation.power import sample_trial
from ..analysis.simulation.settings import PowerSettings, SlopeStudySettings
from ..analysis.simulation.slope_study import STUDY_TITLES, sample_line
from ..analysis.simulation.trials import ALTERNATIVES, PATTERN_TITLES
from ..components.controls import choice, choices, folded, hint, number, slider, text
from ..components.page import Context, Page, Tab
from ..components.panel import panel
from ..components.simulation.charts import USUAL_ESTIMATORS
from ..components.simulation.views import CENSORED, EFFICIENCY_VIEW, POWER_VIEW, STUDY_VIEW
from ..components.view import Range
from .state import STATE, open_dataset, tell

Parts = list[Component | None]

_DESTINATIONS = {
    "/survival": "Survival curves",
    "/cox": "Cox model",
    "/percentiles": "Percentile curves",
    "/association": "Association and slope",
    "/": "Data",
}
_TRIAL_ROLES = {
    "time": ["months"],
    "time_unit": "months",
    "event": "dead",
    "group": "group",
    "covariate": "age",
}
_LINE_ROLES = {"time": ["time"], "event": "event", "covariate": "x", "scale": "linear"}


def _censoring(context: Context, default: float) -> Component:
    return slider(context, CENSORED, "The share whose event is not seen.", default)


def _pattern(context: Context) -> Component:
    return choice(
        context, "pattern", "Censoring comes from", PATTERN_TITLES, "Alike in both groups."
    )


def _repeats(context: Context, default: int) -> Parts:
    help = "Four times as many halve the Monte Carlo error."
    return [
        number(context, "repeats", "Repeats", help, default),
        number(context, "seed", "Seed", "The same seed gives the same answer.", 1),
    ]


def _send() -> Component:
    buttons = [
        html.Button(title, id={"send-simulated": route}, className="button")
        for route, title in _DESTINATIONS.items()
    ]
    words = hint("One simulated dataset with these settings becomes your current data.")
    return folded("Open a sample elsewhere", words, *buttons)


def _power_controls(context: Context) -> Parts:
    usual = PowerSettings()
    benefits = {name: each.title.split(" (")[0] for name, each in ALTERNATIVES.items()}
    ratio = Range("median_ratio", "Ratio of medians", 1, 3, 0.05)
    return [
        choice(
            context,
            "alternative",
            "Kind of benefit",
            {**benefits, "all": "All four"},
            "How the treatment helps.",
        ),
        slider(context, ratio, "How many times longer the treated live.", usual.median_ratio),
        _censoring(context, usual.censored),
        choice(context, "rate", "Show", {"power": "Power", "size": "False alarms"}),
        folded(
            "More settings",
            _pattern(context),
            text(
                context,
                "patients",
                "Total sizes to try",
                "With commas between.",
                placeholder="Automatic",
            ),
            number(context, "treated", "In the treated group (%)", default=usual.treated),
            number(context, "power", "Power wanted (%)", default=usual.power),
            number(context, "alpha", "Significance level", "Two-sided.", usual.alpha, step=0.01),
            *_repeats(context, usual.repeats),
        ),
        _send(),
    ]


def _efficiency_controls(context: Context) -> Parts:
    return [_censoring(context, PowerSettings().censored), _pattern(context)]


def _study_controls(context: Context) -> Parts:
    usual = SlopeStudySettings()
    measures = {"coverage": "Coverage", "bias": "Bias", "width": "Interval width", "power": "Power"}
    laws = {**ERROR_TITLES, "all": "All four"}
    return [
        choice(context, "measure", "Show", measures),
        choice(context, "errors", "Scatter about the line", laws),
        _censoring(context, usual.censored),
        text(context, "sizes", "Sample sizes", "With commas between.", usual.sizes),
        folded(
            "More settings",
            choices(
                context, "estimators", "Methods to draw", STUDY_TITLES, default=USUAL_ESTIMATORS
            ),
            choices(
                context,
                "patterns",
                "Patterns of censoring",
                LINE_PATTERN_TITLES,
                default=usual.patterns,
            ),
            number(context, "level", "Confidence level", default=usual.level, step=0.01),
            *_repeats(context, usual.repeats),
        ),
        _send(),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Input({"send-simulated": ALL}, "n_clicks"), State(STATE, "data"), prevent_initial_call=True
    )
    def send_sample(clicks: list[int | None], state: dict[str, Any]) -> None:
        if not any(clicks) or not ctx.triggered_id:
            return
        values, route = state["values"], ctx.triggered_id["send-simulated"]
        try:
            if values.get("tab") == "slope":
                frame, roles = sample_line(SlopeStudySettings.pick(values)), _LINE_ROLES
                name = "Simulated sample about a line"
            else:
                frame, roles = sample_trial(PowerSettings.pick(values)), _TRIAL_ROLES
                name = "Simulated trial"
            open_dataset(table_from_frame(frame, name), roles, route)
        except InputError as mistake:
            tell(str(mistake))


PAGE = Page(
    name="simulation",
    title="Simulation",
    question="Which method should I trust for a study like mine?",
    controls=lambda context: [],
    tabs=[
        Tab(
            "power",
            "How many patients?",
            lambda context: [panel(POWER_VIEW, auto=True)],
            _power_controls,
        ),
        Tab(
            "efficiency",
            "Which test?",
            lambda context: [panel(EFFICIENCY_VIEW)],
            _efficiency_controls,
        ),
        Tab(
            "slope", "Which slope?", lambda context: [panel(STUDY_VIEW, auto=True)], _study_controls
        ),
    ],
    follow_up=False,
)
