"""The Data page: was my file understood?"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, get_relative_path, html
from dash.development.base_component import Component
from flask import Response

from ..analysis.errors import InputError
from ..analysis.examples.catalogue import examples
from ..analysis.intake import ceilings
from ..analysis.intake.review import review
from ..components.downloads import csv_bytes
from ..components.gallery import gallery
from ..components.intake.sheet import Stored, sheet_html
from ..components.intake.uploader import uploader
from ..service.store import current_workspace
from ..service.web import current_config
from . import upload
from .data_edits import EDITS, Edit
from .routes import add_route, attachment
from .state import CURRENT

_SHOWN = "data-shown"


def layout() -> Component:
    """`assets/data.js` asks for the current dataset's sheet, and puts it in."""
    title = [html.H1("Data"), html.P("Was my file understood?")]
    welcome = [
        html.H2("See how survival depends on a measurement"),
        html.P("Give Centilia your spreadsheet as it is. It shows you what it understood."),
    ]
    limits = (
        "CSV, Excel, OpenDocument, SPSS, Stata, SAS or Parquet. "
        f"Up to {upload.megabytes_allowed():g} MB and {ceilings.MAX_ROWS // 10**6} million rows; "
        f"a workbook may unpack to {ceilings.MAX_UNPACKED_MEGABYTES:,} MB."
    )
    return html.Div(
        [
            dcc.Store(id=_SHOWN),
            html.Div(
                [
                    html.Div(title, className="page-title"),
                    html.Div(welcome, className="welcome"),
                    uploader("Choose a file"),
                    html.P(limits, className="hint limits"),
                ],
                className="data-head",
            ),
            html.Div(id="data-sheet"),
            html.H2("Or start from a question", className="data-more"),
            gallery(),
            html.H2("Example datasets", className="data-more"),
            html.Div([_example(name) for name in _in_order()], className="examples"),
            _keeping(),
        ],
        className="data-page",
    )


def register(app: Dash) -> None:
    upload.register(app)
    add_route(app, "data", _sheet)
    add_route(app, "data-remove", _remove)
    add_route(app, "data-delete-everything", _delete_everything)
    add_route(app, "data-left-out", _left_out)
    show = ClientsideFunction("intake", "show")
    app.clientside_callback(show, Output(_SHOWN, "data"), Input(CURRENT, "data"))


def _keeping() -> Component:
    action: dict[str, Any] = {"data-action": "deleteEverything"}
    words = (
        "Your files stay on the computer that runs Centilia, and are deleted after "
        f"{current_config().keep_days:g} days without a visit. "
    )
    button = html.Button("Delete my data", className="button", **action)
    return html.P([words, button], className="keeping")


def _in_order() -> list[str]:
    """Real survival data first, and the simulated last."""
    titles = {name: example.title for name, example in examples().items()}
    return sorted(
        titles,
        key=lambda name: (
            titles[name].startswith("Simulated"),
            not titles[name].startswith("Stanford"),
            examples()[name].kind != "survival",
        ),
    )


def _example(name: str) -> Component:
    example = examples()[name]
    words = [html.Strong(example.title), html.Span(example.description)]
    action: dict[str, Any] = {"data-action": "openExample", "data-example": name}
    return html.Button(words, className="example", title=example.credit, **action)


def _sheet(sent: Mapping[str, Any]) -> dict[str, Any]:
    """The dataset's sheet, after the edit if one is sent."""
    workspace, said = current_workspace(), None
    dataset = next((each for each in workspace.datasets() if each.key == sent.get("key")), None)
    if dataset is None:
        return {"html": "", "said": "That dataset is no longer here." if "edit" in sent else None}
    if "edit" in sent:
        if sent["edit"] not in EDITS:
            raise InputError("This page is out of date.", "Reload it.")
        said = EDITS[sent["edit"]](Edit(workspace, dataset, sent.get("form", {})))
        dataset = workspace.dataset(dataset.key)
    example = examples().get(dataset.example or "")
    stored = Stored(dataset.name, dataset.read, workspace.source(dataset.key) is not None, example)
    found = review(workspace.table(dataset.key), dataset.roles)
    return {
        "html": sheet_html(found, stored, get_relative_path("/"), sent.get("ordering")),
        **(said or {}),
    }


def _remove(sent: Mapping[str, Any]) -> dict[str, Any]:
    current_workspace().remove(sent.get("key", ""))
    return {}


def _delete_everything(sent: Mapping[str, Any]) -> dict[str, Any]:
    current_workspace().delete_everything()
    return {}


def _left_out(sent: Mapping[str, Any]) -> Response:
    workspace = current_workspace()
    dataset = workspace.dataset(sent.get("key", ""))
    rows = review(workspace.table(dataset.key), dataset.roles).left_out_rows()
    return attachment(csv_bytes(rows), f"{Path(dataset.name).stem}-left-out.csv")
