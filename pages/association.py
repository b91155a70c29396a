"""Association and slope: is there a trend, and how steep, assuming almost nothing?"""

from contextlib import suppress
from typing import Any

from dash.development.base_component import Component

from ..analysis.errors import InputError
from ..analysis.intake.columns import kind_of
from ..analysis.intake.described import column_options
from ..analysis.intake.outcome import Outcome
from ..analysis.intake.sample import has_follow_up
from ..analysis.intake.study_edits import current_endpoint
from ..analysis.ranks.pairs import build_pairs
from ..analysis.ranks.screen import fitting_columns, usual_columns
from ..analysis.ranks.settings import PairSettings
from ..analysis.ranks.trend import rounder_horizon
from ..analysis.uncertainty import USUAL_LEVEL
from ..components.controls import (
    choice,
    choices,
    column,
    columns,
    folded,
    hint,
    number,
    slider,
    text,
)
from ..components.page import Context, Page, Tab
from ..components.panel import panel
from ..components.ranks import views

Parts = list[Component | None]

_FIRST_SCREENED = 8
# Rows times permutations that a request can take without a noticeable wait.
_QUICK_WORK = 20_000_000
# Brown, Hollander and Korwar's Tables 3 and 6.
_STANFORD_1973 = {
    "covariates": ["sex", "age_at_transplant", "transplant_day", "wait_days"],
    "horizon": 365,
}


def _fitting(context: Context) -> list[str]:
    return fitting_columns(context.table, PairSettings.pick(context.values))


def _defaults(context: Context) -> dict[str, Any]:
    try:
        names = usual_columns(context.table, PairSettings.pick(context.values))
    except InputError:
        names = []
    names = names or _fitting(context)
    measured = [name for name in names if kind_of(context.table, name) == "number"]
    varied = [name for name in measured if context.table.frame[name].nunique() > 2]
    values: dict[str, Any] = {
        "covariate": next(iter(varied or names), None),
        "covariates": names[:_FIRST_SCREENED],
    }
    if context.values.get("tab") == "shares":
        with suppress(InputError):
            pairs = build_pairs(context.table, PairSettings.pick({**values, **context.values}))
            values["horizon"] = rounder_horizon(pairs)
    return values | (
        _STANFORD_1973 if context.table.details.get("example") == "stanford_1973" else {}
    )


def _controls(context: Context) -> Parts:
    if context.values.get("tab") == "screen":
        return []
    labelled = [name for name in context.table.frame if kind_of(context.table, name) == "text"]
    few = [name for name in labelled if 2 < context.table.frame[name].nunique() <= 20]
    chosen = context.values.get("covariate")
    names = [*_fitting(context), *(few if context.values.get("tab") == "shares" else [])]
    options = column_options(context.table, [*names, *([chosen] if chosen else [])])
    help = "Numbers, dates or two groups."
    return [
        choice(context, "covariate", "Measurement", options, help, placeholder="Choose a column")
    ]


def _censoring(context: Context) -> Component:
    values = context.values
    sides = {"right": "Above (right)", "left": "Below (left)"}
    outcome = Outcome.of(current_endpoint(values))
    flagged = bool(values.get("covariate_event"))
    return folded(
        "Censoring and wording",
        choice(
            context,
            "censoring",
            "A censored value truly lies",
            sides,
            "Below, for a detection limit.",
        ),
        column(
            context,
            "covariate_event",
            "If the measurement is censored too",
            "The column that says where it was observed. Only the tests allow this.",
            optional=True,
        ),
        choice(
            context,
            "covariate_censoring",
            "A censored measurement truly lies",
            sides,
            placeholder="On the same side",
        )
        if flagged
        else None,
        text(context, "outcome", "Call the outcome", placeholder=outcome.time),
        open=flagged,
    )


def _scale(context: Context, help: str) -> Component:
    return choice(context, "scale", "Time scale", {"log": "Log", "linear": "Linear"}, help)


def _adjustment(context: Context) -> Component:
    help = "For Buckley–James and the other regressions. The rank slope stays unadjusted."
    picker = columns(context, "adjust", "Adjust for", help)
    return folded("Adjustment", picker, open=bool(context.values.get("adjust")))


def _unadjusted(context: Context) -> Component | None:
    words = "Only the slopes are adjusted for other columns. This tab is not."
    return hint(words) if context.values.get("adjust") else None


def _slope_controls(context: Context) -> Parts:
    intervals = {
        "auto": "Automatic",
        "exact": "Exact (up to 8 patients)",
        "sampled": "Sampled (up to 40)",
        "normal": "Large-sample",
    }
    return [
        _scale(context, "Log gives the change in percent; linear in the time's own unit."),
        slider(context, views.LEVEL, "Higher gives a wider interval.", USUAL_LEVEL),
        _adjustment(context),
        folded(
            "More settings",
            number(
                context,
                "per",
                "Read out per",
                "Such as 10, for each ten years.",
                placeholder="Automatic",
            ),
            text(context, "covariate_unit", "The measurement's unit", placeholder="Such as year"),
            choice(
                context,
                "interval",
                "Kind of interval",
                intervals,
                "Exact to 7 patients, sampled to 14.",
            ),
            number(context, "seed", "Seed", "For a sampled interval.", 1),
        ),
        _censoring(context),
    ]


def _resampling(context: Context) -> Component:
    most = _QUICK_WORK // max(1, len(context.table.frame))
    counts = {str(count): f"{count:,}" for count in (0, 1_000, 10_000, 100_000) if count <= most}
    draws = {str(count): f"{count:,}" for count in (1, 51, 1_001) if 10 * count <= most}
    tails = {"exponential": "Exponential", "linear": "Straight"}
    return folded(
        "More settings",
        choice(
            context,
            "permutations",
            "Permutations",
            counts,
            "More give a steadier p-value.",
            placeholder="Automatic",
        ),
        choice(
            context,
            "fill_ins",
            "Random fill-ins",
            draws,
            "For the conditional test.",
            placeholder="Automatic",
        ),
        choice(
            context,
            "tail",
            "Fill-in past the last event",
            tails,
            "How the survival curve is carried on.",
        ),
        number(context, "seed", "Seed", "The same seed gives the same draws.", 1),
    )


def _test_controls(context: Context) -> Parts:
    scale = _scale(context, "Changes the chart only: the test uses ranks.")
    return [_unadjusted(context), scale, _resampling(context), _censoring(context)]


def _screen_controls(context: Context) -> Parts:
    names = column_options(
        context.table, [*_fitting(context), *context.values.get("covariates", ())]
    )
    picker = choices(context, "covariates", "Columns to test", names, placeholder="Add a column")
    return [_unadjusted(context), picker, _resampling(context), _censoring(context)]


def _share_controls(context: Context) -> Parts:
    unit = context.values.get("show_unit") or context.values.get("time_unit")
    unit = unit or ("days" if context.values.get("from") else None)
    label = (
        "Above the value"
        if context.values.get("censoring") == "left"
        else "Free of the event beyond"
    )
    return [
        _unadjusted(context),
        number(
            context,
            "horizon",
            label + (f" ({unit})" if unit else ""),
            "Early enough that censoring hides few.",
            placeholder="Automatic",
        ),
        number(
            context,
            "bins",
            "Groups of equal size",
            "By default: calendar years, or quarters.",
            placeholder="Automatic",
        ),
        _censoring(context),
    ]


PAGE = Page(
    name="association",
    title="Association and slope",
    question="Is there a trend, and how steep, assuming almost nothing?",
    controls=_controls,
    tabs=[
        Tab(
            "slope",
            "How steep?",
            lambda context: [panel(views.SLOPE_VIEW), panel(views.PROFILE_VIEW, size="medium")],
            _slope_controls,
        ),
        Tab("test", "Is it real?", lambda context: [panel(views.ASSOCIATION_VIEW)], _test_controls),
        Tab(
            "compare",
            "Other estimators",
            lambda context: [panel(views.COMPARISON_VIEW)],
            _slope_controls,
        ),
        Tab("screen", "Many columns", lambda context: [panel(views.SCREEN_VIEW)], _screen_controls),
        Tab(
            "shares", "Share surviving", lambda context: [panel(views.TREND_VIEW)], _share_controls
        ),
    ],
    examples=["stanford_1980", "stanford_1973", "groundwater_copper", "five_points"],
    fits=lambda context: has_follow_up(context.values),
    defaults=_defaults,
    rebuilds={
        "covariate": ["per", "covariate_unit", "covariate_event", "bins"],
        "covariate_event": ["covariate_event_value", "covariate_censoring"],
        "censoring": ["horizon"],
    },
)
