"""The Survival curves page."""

from collections.abc import Iterator, Sequence
from typing import Any

from dash import dcc, get_relative_path, html
from dash.development.base_component import Component

from ..analysis.errors import InputError
from ..analysis.estimators.rank_tests import TEST_TITLES
from ..analysis.intake.columns import find_column, kind_of
from ..analysis.intake.described import column_words
from ..analysis.intake.sample import has_follow_up
from ..analysis.intake.selection import select
from ..analysis.intake.settings import TableSettings
from ..analysis.round_values import slider_span
from ..analysis.survival.groups import middle_cut
from ..analysis.survival.parametric.distributions import DISTRIBUTION_TITLES
from ..analysis.survival.suggestions import (
    MOST_CATEGORIES,
    distinct,
    filled_numbers,
    likeliest_group,
)
from ..analysis.table import Table
from ..analysis.wording import list_of
from ..components.controls import (
    choice,
    choices,
    column,
    columns,
    folded,
    number,
    slider,
    text,
    toggle,
)
from ..components.page import Context, Page, Tab
from ..components.panel import panel
from ..components.paper import tabs as paper
from ..components.survival.controls import competing_causes, level_control
from ..components.survival.views import CURVES, TESTS
from ..components.view import Range

_SPLITS = {
    "cut": "At a cut-point",
    "thirds": "Into thirds",
    "quarters": "Into quarters",
    "values": "One group for each value",
    "filled": "Filled or empty",
}
_SCALES = {
    "survival": "Survival",
    "incidence": "Cumulative incidence",
    "hazard": "Cumulative hazard",
    "loglog": "Log–log",
}
_OF_CURVES = {"panels": "panels", "adjust": "adjustment", "landmark": "landmark"}


def defaults(context: Context) -> dict[str, Any]:
    values, table = context.values, _rows(context)
    found: dict[str, Any] = {"show": "incidence" if values.get("competing") else "survival"}
    if "group" not in values:
        # A measurement is cut only on request: by saved settings, or by the page that sent it.
        requests = values.keys() & {"cut", "split", "cut_covariate"}
        asked = values.get("covariate") if requests else None
        found["group"] = asked or likeliest_group(table, values)
    if not (group := values.get("group") or found.get("group")):
        return found
    kind, count = kind_of(table, group), distinct(table, find_column(table, group))
    found["split"] = "filled" if kind == "date" else "values"
    if kind == "number" and count > MOST_CATEGORIES:
        found["split"] = "cut"
    if (values.get("split") or found["split"]) == "cut" and count:
        found["cut"] = round(middle_cut(filled_numbers(table, group)), 10)
    found["trend"] = kind != "text"
    return found


def controls(context: Context) -> Sequence[Component | None]:
    values, tab = context.values, context.values.get("tab")
    shared = [
        column(context, "group", "Compare groups of", optional=True),
        *_grouping(context),
        competing_causes(context),
    ]
    strata = columns(context, "strata", "Compare only within (strata)", "Such as the centre.")
    if tab in (paper.BASELINE_TAB.name, paper.SUBGROUPS_TAB.name):
        unused = [words for name, words in _OF_CURVES.items() if values.get(name)]
        hint = f"This tab does not use the curves' {list_of(unused, 'or')}." if unused else ""
        stratified = folded("Strata", strata, open=bool(values.get("strata")))
        return [
            *shared,
            html.P(hint, className="hint") if hint else None,
            stratified if tab == paper.SUBGROUPS_TAB.name else None,
        ]
    return [
        *shared,
        folded(
            "Panels and strata",
            column(context, "panels", "A panel for each", "Side by side.", optional=True),
            strata,
            open=bool(values.get("panels") or values.get("strata")),
        ),
        folded(
            "Adjust, or start later",
            columns(
                context, "adjust", "Adjust the curves for", "As if the groups were alike in these."
            ),
            number(
                context,
                "landmark",
                "Start at (landmark)",
                "Only those still followed then are kept.",
                placeholder="The start of follow-up",
            ),
            open=bool(values.get("adjust") or values.get("landmark")),
        ),
    ]


def curve_controls(context: Context) -> Sequence[Component | None]:
    return [
        choice(context, "show", "Show", _SCALES),
        folded(
            "On the chart",
            toggle(context, "limits", "Confidence limits", default=True),
            toggle(context, "marks", "Censoring marks", default=True),
            toggle(context, "risk_table", "Numbers at risk", "For up to 12 groups.", default=True),
            toggle(context, "counts", "Also censored and events", "Under the numbers at risk."),
            toggle(context, "ratio", "Hazard ratio", default=True),
            toggle(context, "medians", "Lines at the medians"),
            number(context, "until", "End the time axis at", placeholder="The last time"),
            number(context, "every", "Numbers at risk every", placeholder="Automatic"),
        ),
        folded(
            "In the tables",
            text(context, "at", "Survival at these times", "Separate them with commas."),
            number(
                context,
                "horizon",
                "Restricted mean up to",
                placeholder="The shortest follow-up of a group",
            ),
            level_control(context),
        ),
        folded(
            "Fitted distributions",
            choices(
                context,
                "fit",
                "Draw over each curve",
                DISTRIBUTION_TITLES,
                "Smooth curves of an assumed form. The one with the lowest AIC fits best.",
            ),
            open=bool(context.values.get("fit")),
        ),
    ]


def comparison_controls(context: Context) -> Sequence[Component | None]:
    return [
        choice(context, "test", "Test to quote", TEST_TITLES, "Choose it before you look."),
        toggle(context, "trend", "Test for trend", "For three or more groups that have an order."),
        folded(
            "Fleming–Harrington weights",
            slider(context, Range("fh_p", "Stress on early times (p)", 0, 3, 0.25), default=0),
            slider(context, Range("fh_q", "Stress on late times (q)", 0, 3, 0.25), default=1),
        ),
        folded(
            "Permutation p-values",
            number(
                context,
                "permutations",
                "Shuffles",
                "Small samples get 2,000 unless you say otherwise.",
                placeholder="Automatic",
            ),
            number(context, "seed", "Seed", "The same seed gives the same answer.", 1),
        ),
    ]


def _rows(context: Context) -> Table:
    return select(context.table, TableSettings.pick(context.values)).table


def _grouping(context: Context) -> Iterator[Component]:
    group = context.values.get("group")
    try:
        table = _rows(context)
        if not group or kind_of(table, group) == "text":
            return
        values = filled_numbers(table, group)
    except InputError:
        # The chart's place shows the mistake, and the other controls can mend it.
        return
    yield choice(context, "split", "Make groups", _SPLITS)
    if context.values.get("split") == "cut" and len(values):
        label = f"Cut {column_words(table, group)} at"
        yield slider(context, Range("cut", label, *slider_span(values)))
        link = dcc.Link("percentile curves", href=get_relative_path("/percentiles"))
        words: list[Any] = ["Searching for a cut makes p too small. The ", link, " need no cut."]
        yield html.P(words, className="hint")


PAGE = Page(
    name="survival",
    title="Survival curves",
    question="Do these groups differ?",
    controls=controls,
    tabs=[
        Tab("curves", "Curves", lambda context: [panel(CURVES)], curve_controls),
        Tab("tests", "Tests", lambda context: [panel(TESTS, size="small")], comparison_controls),
        paper.BASELINE_TAB,
        paper.SUBGROUPS_TAB,
    ],
    examples=["lung", "breast", "stanford_causes", "stanford_1980", "stanford_1974"],
    fits=lambda context: has_follow_up(context.values),
    defaults=paper.after(defaults),
    rebuilds={
        "group": ["split", "cut", "trend", "pair"],
        "split": ["pair"],
        "competing": ["show"],
        "event": ["competing", "show"],
        "event_value": [],
    },
)
