"""The frame of every analysis page: its heading, its controls and its tabs."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from dash import dcc, get_relative_path, html
from dash.development.base_component import Component

from ..analysis.errors import InputError
from ..analysis.examples.catalogue import examples
from ..analysis.intake.roles import as_list
from ..analysis.intake.sample import has_follow_up
from ..analysis.intake.settings import FollowUpSettings
from ..analysis.intake.study_edits import current_endpoint, study_of
from ..analysis.intake.units import DAYS
from ..analysis.wording import count_of
from ..components.page import Builder, Context, Page, Tab
from ..components.view import views
from ..service.store import Dataset
from .links import private_settings
from .opening import Opening
from .state import STATE
from .times import clock_of

# No analysis takes these, but defaults depend on them.
_PAGE_VALUES = ("tab", "layout")


def layout(page: Page) -> Component:
    """The empty frame. `assets/page.js` asks for `contents` and puts them in."""
    title = html.Div([html.H1(page.title), html.P(page.question)], className="page-title")
    name: dict[str, Any] = {"data-page": page.name}
    aside = html.Aside(id="page-controls", className="controls stack")
    return html.Div(
        [
            dcc.Store(id=STATE),
            html.Div([title, html.Div(id="page-source")], className="page-head"),
            html.Div(id="page-notice"),
            html.Div(
                [aside, html.Div([html.Div(id="page-tabs"), html.Div(id="page-body")])],
                className="page-columns",
            ),
        ],
        className="analysis-page",
        **name,
    )


def contents(page: Page, opening: Opening) -> dict[str, Any]:
    context, dataset = opening.context, opening.dataset
    tab = next((tab for tab in page.tabs if tab.name == context.values.get("tab")), page.tabs[0])
    controls = _built(page.controls, context)
    if tab.controls:
        controls.append(html.Div(_built(tab.controls, context), className="stack tab-controls"))
    reset = _button("Reset this page's settings", "resetPage", "quiet")
    link = _button("Copy a link to these settings", "copyLink", "quiet")
    return {
        "dataset": dataset.key if dataset else "",
        "example": dataset.example if dataset else None,
        "roles": dataset.roles if dataset else {},
        "values": context.values,
        "changed": opening.changed,
        "clock": clock_of(context.values),
        "rebuilds": [*page.rebuilds, "tab"],
        "shareable": [name for name in shareable() if name not in _roles_of(page)],
        "slots": {
            "page-source": _source(page, dataset, context.values) if dataset else None,
            "page-notice": [_notice(page, opening), _link_notice(opening)],
            "page-controls": [*controls, html.Div([link, reset], className="page-actions")],
            "page-tabs": _tabs(page, tab),
            "page-body": html.Div(_built(tab.body, context), className="stack", key=tab.name),
        },
    }


@cache
def shareable() -> tuple[str, ...]:
    """The settings that a link may hold: those that no view marks as private."""
    kinds = [kind for view in views() for kind in (view.analysis.settings, view.look)]
    barred = private_settings() | {"study", "endpoint", "figure_edits"}
    return (*_PAGE_VALUES, *sorted({name for kind in kinds for name in kind.names()} - barred))


def _roles_of(page: Page) -> frozenset[str]:
    return FollowUpSettings.names() if page.follow_up else frozenset()


def _built(builder: Builder, context: Context) -> list[Component]:
    try:
        return [part for part in builder(context) if part is not None]
    except InputError as mistake:
        return [html.P(str(mistake), className="mistake", role="alert")]


def _tabs(page: Page, open_tab: Tab) -> Component | None:
    if len(page.tabs) < 2:
        return None
    buttons = [
        _button(
            tab.title,
            "openTab",
            "tab-button",
            {"data-tab": tab.name, "aria-current": str(tab is open_tab).lower()},
        )
        for tab in page.tabs
    ]
    label: dict[str, Any] = {"aria-label": "Questions on this page"}
    return html.Nav(buttons, className="tabs", **label)


def _source(page: Page, dataset: Dataset, values: Mapping[str, Any]) -> Component:
    facts = [count_of(dataset.rows, "row")]
    endpoint = current_endpoint(values) if page.follow_up else None
    if page.follow_up and endpoint is None:
        dates = f"{values.get('from')} to {values.get('to')}" if values.get("from") else ""
        time = values.get("time") or [dates]
        facts += (
            [f"time: {time if isinstance(time, str) else ' or '.join(time)}"] if any(time) else []
        )
        facts += [f"event: {values['event']}"] if values.get("event") else []
    own = endpoint.where if endpoint else ()
    facts += [f"only {rule}" for rule in as_list(values.get("where")) if rule not in own]
    name = f"Example: {dataset.name}" if dataset.example else dataset.name
    change = _button("Change", "editDataset", "link", {"aria-label": "Change the data or columns"})
    words = [html.Strong(name), html.Span([" · ".join(facts), " ", change])]
    items = [
        _button(examples()[name].title, "openExample", "button", {"data-example": name})
        for name in page.examples
    ]
    menus = [*_switches(values)] if page.follow_up else []
    return html.Div([html.P(words), *menus, _menu("Examples", items)], className="source")


def _switches(values: Mapping[str, Any]) -> Iterator[Component]:
    """They change the dataset's roles, so every page follows."""

    def items(role: str, names: Iterable[str], chosen: str) -> list[Component]:
        data = {"data-role": role}
        return [
            _button(
                name, "switchTo", "button", data | {"aria-current": str(name == chosen).lower()}
            )
            for name in names
        ]

    if names := [each.name for each in study_of(values).endpoints if has_follow_up(each.follow_up)]:
        name = endpoint.name if (endpoint := current_endpoint(values)) else "not named"
        more = _button("Add or rename…", "editDataset", "button")
        yield _menu(["Endpoint: ", html.Strong(name)], [*items("endpoint", names, name), more])
    if unit := clock_of(values)["unit"]:
        yield _menu(f"In {unit}", items("show_unit", DAYS, unit))
    elif names:
        yield _button("Give the time a unit…", "editDataset", "button")


def _menu(title: Any, items: list[Component]) -> Component:
    return html.Details(
        [html.Summary(title, className="button"), html.Div(items)], className="menu"
    )


def _notice(page: Page, opening: Opening) -> Component | None:
    mine = opening.passed_over
    if mine is None or mine.example:
        return None
    words = f"This is an example. The columns that this page needs were not found in {mine.name}. "
    action = (
        dcc.Link("Choose its time and event", href=get_relative_path("/"))
        if page.follow_up
        else _button("Use it, and choose them myself", "useAnyway", "link")
    )
    return html.P([words, action], className="notice", role="status")


def _link_notice(opening: Opening) -> Component | None:
    link = opening.link
    if link is None or link.link is None:
        return None
    own = "This page has the link's endpoint and filters, in place of your own."
    words = " ".join([*link.warnings, *[own] * link.overrules])
    leave = _button("Use my own" if link.overrules else "Dismiss", "leaveLink", "link")
    kind = "warning" if link.warnings else "notice"
    return html.P([words, " ", leave], className=kind, role="status")


def _button(
    label: str, action: str, kind: str, attributes: Mapping[str, str] | None = None
) -> Component:
    data: dict[str, Any] = {"data-action": action, **(attributes or {})}
    return html.Button(label, className=kind, **data)
