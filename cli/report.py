"""`centilia report PROJECT`: rebuild a saved report, also on a newer export of its data."""

import sys
import tempfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..analysis.errors import InputError
from ..analysis.intake.identifying import with_fixed_columns, without_columns
from ..analysis.intake.read_settings import ReadSettings
from ..analysis.intake.reader import read_table
from ..analysis.intake.roles import new_event_values
from ..analysis.resampling import running_with
from ..analysis.table import Table
from ..analysis.wording import count_of, list_of
from ..components.drawing import Audience
from ..components.report.card import Finding, exported, provenance
from ..components.report.html import report_html
from ..components.report.pictures import Medium
from ..components.view import find_view
from ..pages.documents import Document, document_of
from ..pages.dropping import without_running_numbers
from ..pages.findings import finding_of
from ..pages.state import SHEETS
from ..service.config import Config
from ..service.project import Project, add_project, read_project
from ..service.report import Card, Report
from ..service.store import Store
from ..service.threads import on_threads
from ..service.work import bandwidth_of, sheet_of
from .drawing import draw, find_browser
from .options import Parser
from .output import as_json, json_text

_DOCUMENTS: tuple[tuple[str, Medium, str], ...] = (
    ("word", "docx", "manuscript.docx"),
    ("slides", "pptx", "slides.pptx"),
)


def report(parser: Parser, words: Sequence[str]) -> None:
    add = parser.add_argument
    add("project", type=Path, metavar="PROJECT", help="a file saved on the Report page")
    add("--data", action="append", default=[], metavar="[NAME=]FILE", help="a newer export")
    add("--closing-date", metavar="DATE", help="the newer export's closing date")
    add("--word", action="store_true", help="also write manuscript.docx")
    add("--slides", action="store_true", help="also write slides.pptx")
    add("--tables", action="store_true", help="give slides to the further tables too")
    add_document_options(parser)
    add("--ids", action="store_true", help="keep the patients' ids")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print every card's tables, with ids")
    output.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="for report.html")
    given = parser.read(words)
    if given["json"] and given["no_patients"]:
        raise InputError("--json prints single patients too.", "Use --out with --no-patients.")
    if given["json"] and (given["word"] or given["slides"]):
        raise InputError("--json writes no files.", "Use --out with --word and --slides.")
    if given["tables"] and not given["slides"]:
        raise InputError("--tables applies only to slides.", "Add --slides, or leave it out.")
    if given["browser"] and not (given["word"] or given["slides"]):
        raise InputError("--browser applies only to --word and --slides.", "Leave it out.")

    project = read_project(given["project"], Config.from_environment().unpacked_bytes)
    if not project.manifest.report.cards:
        raise InputError("This project's report has no cards.", "Use 'Add to report' and save it.")
    newer = _newer_tables(project, given["data"])
    _refuse_new_event_values(project, newer)
    _refuse_running_numbers(project, newer)
    for card in project.manifest.report.cards:
        _free_sheets(card, project, newer)
        if card.dataset and card.dataset in newer:
            _keep_scale(card, project.tables[card.dataset], newer[card.dataset])
    project = replace(project, tables={**project.tables, **newer})
    _set_closing_date(project.manifest.report, given["closing_date"], newer)
    patients = not given["no_patients"]
    audience = Audience(patients=patients, ids=patients and given["ids"])

    with tempfile.TemporaryDirectory() as folder, running_with(on_threads()):
        workspace = Store(Config(data_dir=Path(folder), storage_mb=1e9)).workspace("report")
        saved = add_project(workspace, project).report
        findings = [finding_of(workspace, card) for card in saved.cards]
        if given["json"]:
            print(json_text({"title": saved.title, "cards": list(map(_as_json, findings))}))
            return
        cards = [exported(finding, audience, live=True) for finding in findings]
        documents = {
            name: document_of(workspace, saved, medium, audience)
            for option, medium, name in _DOCUMENTS
            if given[option]
        }
    given["out"].mkdir(parents=True, exist_ok=True)
    target = given["out"] / "report.html"
    target.write_text(report_html(saved.title, cards, audience), encoding="utf-8")
    print(f"Wrote {count_of(len(cards), 'card')} to {target}")
    for name, document in documents.items():
        write_document(document, given["out"] / name, given)


def add_document_options(parser: Parser) -> None:
    parser.add_argument("--no-patients", action="store_true", help="leave single patients out")
    words = "Chrome, Edge or Chromium, to draw the figures; by default whichever is found"
    parser.add_argument("--browser", metavar="PROGRAM", help=words)


def write_document(document: Document, target: Path, given: Mapping[str, Any]) -> None:
    orders, browser = document.orders(), find_browser(given["browser"])
    images: list[bytes | None] = [None] * len(document.cards)
    if browser and any(orders["figures"]):
        images = draw(browser, orders)
    elif any(orders["figures"]):
        print(
            f"Warning: {target.name} has no figures, since no Chrome, Edge or Chromium was found "
            "to draw them. Name one with --browser, or export from the Report page.",
            file=sys.stderr,
        )
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(document.content(images, tables=given.get("tables", False)))
    print(f"Wrote {target}")


def _as_json(finding: Finding) -> Mapping[str, object]:
    return {"title": finding.title, **provenance(finding, Audience()), **as_json(finding.result)}


def _newer_tables(project: Project, replacements: Sequence[str]) -> dict[str, Table]:
    """By the key of the dataset that each replaces, which takes the new file's name."""
    tables, datasets = {}, project.manifest.datasets
    used = {card.dataset for card in project.manifest.report.cards}
    names = {dataset.key: dataset.name for dataset in datasets}
    for words in replacements:
        name, _, file = ("", "", words) if Path(words).exists() else words.rpartition("=")
        fitting = [d for d in datasets if (names[d.key] == name if name else d.key in used)]
        if len(fitting) != 1:
            raise InputError(
                f"It is not clear which dataset '{file}' replaces.",
                f"Give NAME=FILE, where NAME is {list_of(list(map(repr, names.values())), 'or')}.",
                setting="data",
            )
        (dataset,) = fitting
        # Where the old file ended would cut off the new patients.
        dataset.read.pop("last_line", None)
        read = ReadSettings.parse(dataset.read)
        table = read_table(Path(file), read, used_by=dataset.roles)
        tables[dataset.key] = _dropped_again(project.tables[dataset.key], table)
        dataset.name, dataset.example = Path(file).name, None
    return tables


def _dropped_again(old: Table, new: Table) -> Table:
    """The cards use the columns that took the place of the dropped ones."""
    if not (dropped := [name for name in old.details.get("dropped", ()) if name in new.frame]):
        return new
    new = with_fixed_columns(new, old.details.get("fixed", ()))
    return without_columns(new, dropped, old.details.get("numbered"))[0]


def _free_sheets(card: Card, project: Project, newer: Collection[str]) -> None:
    """A newer export's sheet may have another name. A card of another sheet stays refused."""
    for role, sheet in list(card.values.get(SHEETS, {}).items()):
        key = card.values[role] if role else card.dataset
        if key and key in newer and sheet == sheet_of(project.tables[key]):
            del card.values[SHEETS][role]


def _keep_scale(card: Card, old: Table, new: Table) -> None:
    """A saved bandwidth is in the unit of the scale that was chosen for the old data."""
    with suppress(InputError):  # running the card says what is wrong
        settings = find_view(card.view).analysis.settings.pick(card.values)
        before, now = bandwidth_of(old, settings), bandwidth_of(new, settings)
        if before and now and before != now:
            card.values["covariate_scale"] = "log" if before["log"] else "linear"


def _refuse_new_event_values(project: Project, newer: Mapping[str, Table]) -> None:
    for card in project.manifest.report.cards:
        if card.dataset and card.dataset in newer:
            old, new = project.tables[card.dataset], newer[card.dataset]
            if unseen := new_event_values(card.values, old, new):
                raise InputError(
                    f"In the newer export, '{card.values['event']}' also holds {list_of(unseen)}, "
                    "so it is not clear which values mean the event.",
                    "Give it to the Data page, choose again, and add the cards anew.",
                )


def _refuse_running_numbers(project: Project, newer: Mapping[str, Table]) -> None:
    for card in project.manifest.report.cards:
        if card.dataset and card.dataset in newer:
            old, new = project.tables[card.dataset], newer[card.dataset]
            if without_running_numbers(card.values, old, new) != card.values:
                raise InputError(
                    f"Card '{card.title}' names patients by their running numbers, "
                    "which can mean other patients in the newer export.",
                    "Give it to the Data page, choose those patients again, and add the card anew.",
                )


def _set_closing_date(saved: Report, date: str | None, newer: Collection[str]) -> None:
    """A dataset that is not replaced has no longer follow-up, so its cards keep their date."""
    cards = [card for card in saved.cards if not newer or card.dataset in newer]
    closed = [card for card in cards if card.values.get("closing_date")]
    if date and not closed:
        problem = "No card on these data has a closing date."
        raise InputError(problem, "Leave it out.", setting="closing_date")
    if closed and newer and not date:
        raise InputError(
            f"The saved report censors everyone at {closed[0].values['closing_date']}.",
            "Give the newer export's closing date, or that one again.",
            setting="closing_date",
        )
    for card in closed if date else ():
        card.values["closing_date"] = date
