"""The Report page: order the cards, take notes, and export."""

import base64
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from dash import Dash, html
from dash.development.base_component import Component
from flask import Response

from ..analysis.errors import InputError
from ..components.drawing import Audience
from ..components.report.card import Finding, exported, provenance
from ..components.report.html import report_html
from ..components.report.pictures import Medium
from ..components.view import find_view
from ..service.report import Card, editing_report, read_report
from ..service.web import current_workspace
from . import manuscript
from .api import job_result
from .documents import Document, document_of
from .findings import finding_of, new_card, outdated
from .routes import Handler, add_route, attachment

Sent = Mapping[str, Any]


def layout() -> Component:
    """`assets/report.js` fills it."""
    mount: dict[str, Any] = {"data-report": "cards"}
    title = [html.H1("Report"), html.P("What do I take to the meeting?")]
    head = html.Div(html.Div(title, className="page-title"), className="page-head")
    return html.Div([head, html.Div(**mount)])


def register(app: Dash) -> None:
    handlers: dict[str, Handler] = {
        "report/list": listing,
        "report/add": add,
        "report/edit": edit,
        "report/about": about,
        "report/html": as_html,
        "report/figures": figures,
        "report/slides": partial(as_document, "pptx"),
        "report/word": partial(as_document, "docx"),
        "manuscript/form": manuscript.form,
        "manuscript/write": manuscript.write,
    }
    for name, handler in handlers.items():
        add_route(app, name, handler)


def listing(sent: Sent) -> dict[str, Any]:
    report, datasets = read_report(current_workspace()), current_workspace().datasets()
    cards = [
        card.model_dump()
        | {"help": find_view(card.view).help, "outdated": outdated(card, datasets)}
        for card in report.cards
    ]
    return {"title": report.title, "cards": cards}


def add(sent: Sent) -> dict[str, Any]:
    workspace = current_workspace()
    card = new_card(workspace, find_view(sent["view"]), sent["dataset"], sent["values"])
    with editing_report(workspace) as report:
        report.cards.append(card)
    return {"count": len(report.cards)}


def edit(sent: Sent) -> dict[str, Any]:
    """Change the report's title or, given an `id`, a card's title, note or place, or remove it."""
    with editing_report(current_workspace()) as report:
        if "id" not in sent:
            report.title = str(sent["title"]).strip() or "Report"
            return {}
        card = report.card(sent["id"])
        card.title = str(sent.get("title", card.title)).strip() or card.title
        card.note = str(sent.get("note", card.note))
        place = report.cards.index(card)
        report.cards.pop(place)
        if not sent.get("remove"):
            report.cards.insert(max(0, place + int(sent.get("move", 0))), card)
    return {}


def about(sent: Sent) -> dict[str, Any]:
    return provenance(_finding(read_report(current_workspace()).card(sent["id"])), Audience())


def as_html(sent: Sent) -> Response:
    report, audience = read_report(current_workspace()), _audience(sent)
    cards = [exported(_finding(card), audience, live=True) for card in report.cards]
    page = report_html(report.title, cards, audience)
    return attachment(page.encode(), f"{_stem(report.title)}.html")


def figures(sent: Sent) -> dict[str, Any]:
    """The charts for a Word file or slides. The browser draws them, and sends them back."""
    return _document(sent, "docx" if sent.get("medium") == "docx" else "pptx").orders()


def as_document(medium: Medium, sent: Sent) -> Response:
    document = _document(sent, medium)
    if len(sent["images"]) != len(document.cards):
        raise InputError("The report changed while it was being exported.", "Try again.")
    images = [base64.b64decode(image) if image else None for image in sent["images"]]
    content = document.content(images, tables=sent.get("tables") is True)
    return attachment(content, f"{_stem(document.title)}.{medium}")


def _document(sent: Sent, medium: Medium) -> Document:
    workspace = current_workspace()
    return document_of(workspace, read_report(workspace), medium, _audience(sent), job_result)


def _finding(card: Card) -> Finding:
    return finding_of(current_workspace(), card, job_result)


def _audience(sent: Sent) -> Audience:
    patients = sent.get("patients") is True
    return Audience(patients=patients, ids=patients and sent.get("ids") is True)


def _stem(title: str) -> str:
    return re.sub(r"[^\w-]+", " ", title).strip()[:80] or "report"
