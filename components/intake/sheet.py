"""The Data page's account of one dataset, as HTML in which every word of the user's is escaped."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...analysis.examples.catalogue import Example
from ...analysis.intake import columns
from ...analysis.intake.cells.dates import ORDERS
from ...analysis.intake.check import summarise_columns
from ...analysis.intake.derived import Recipe
from ...analysis.intake.files.decoding import ENCODINGS
from ...analysis.intake.files.delimited import SEPARATORS
from ...analysis.intake.guessing import kind_of_study
from ...analysis.intake.identifying import identifying_columns
from ...analysis.intake.names import number_label
from ...analysis.intake.review import Review
from ...analysis.intake.roles import as_list
from ...analysis.intake.units import DAYS
from ...analysis.table import Table
from ...analysis.wording import count_of, format_number, list_of

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 50, 100
_LISTED_ROWS, _LISTED_COLUMNS = 100, 300
_MOST_LEVELS = 30
_ROLE_WORDS = {
    "id": "patient",
    "time": "time",
    "from": "start",
    "to": "end",
    "last_seen": "last seen",
    "entry": "entry",
    "event": "event",
    "covariate": "measurement",
}


@dataclass(frozen=True)
class Stored:
    """`read` holds what the user overruled. Without the file, little more can be."""

    name: str
    read: Mapping[str, Any]
    has_file: bool
    example: Example | None


def sheet_html(found: Review, stored: Stored, root: str, ordering: str | None = None) -> str:
    """`root` is the app's address, and `ordering` the column whose groups are being ordered."""
    table, roles = found.table, found.roles
    summary = table.memo("summary", lambda: summarise_columns(table).to_dict("records"))
    used = {name: word for role, word in _ROLE_WORDS.items() for name in as_list(roles.get(role))}
    facts = {name: columns.facts_of(table, name) for name in table.frame}
    groups = [row["name"] for row in summary if 1 < row["distinct"] <= _MOST_LEVELS]
    recipes = [Recipe.parse(text) for text in as_list(roles.get("derive"))]
    questions = {
        fact["question"]["setting"]: fact["question"]
        for fact in reversed(facts.values())
        if "question" in fact
    }
    return (
        _templates()
        .get_template("sheet.html")
        .render(
            found=found,
            stored=stored,
            root=root,
            roles=roles,
            details=table.details,
            shape=table.frame.shape,
            facts=facts,
            study=stored.example.kind
            if stored.example
            else table.memo("study", lambda: kind_of_study(table)),
            names={
                kind: [row["name"] for row in summary if row["kind"] == kind]
                for kind in ("number", "date", "text")
            },
            few_values=[
                row["name"]
                for row in summary
                if 0 < row["distinct"] <= _MOST_LEVELS or row["kind"] == "date"
            ],
            questions=questions,
            identifying={}
            if stored.example
            else table.memo("identifying", lambda: identifying_columns(table)),
            codes=_codes(table),
            warnings=[
                text
                for text in (found.sample.warnings if found.sample else ())
                if "looks like a code" not in text
            ],
            preview=_preview(found, used),
            reasons=found.left_out["reason"].value_counts().to_dict(),
            left_out=found.left_out.head(_LISTED_ROWS).to_dict("records"),
            summary=[
                row | {"unread": _unread(table, row["name"])} for row in summary[:_LISTED_COLUMNS]
            ],
            recipes=dict(zip(as_list(roles.get("derive")), recipes, strict=True)),
            made=[recipe.name for recipe in recipes],
            groups=groups,
            ordering=ordering if ordering in groups else None,
            levels=list(columns.labels(table, ordering).cat.categories)
            if ordering and ordering in groups
            else [],
        )
    )


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals |= {
        "count_of": count_of,
        "number": format_number,
        "list_of": list_of,
        "as_list": as_list,
        "UNITS": list(DAYS),
        "ENCODINGS": ENCODINGS,
        "SEPARATORS": list(SEPARATORS),
        "ORDERS": ORDERS,
    }
    return templates


def _preview(found: Review, used: Mapping[str, str]) -> dict[str, Any]:
    """The first rows, with the columns that have a role in front."""
    table = found.table
    names = [*(name for name in used if name in table.frame), *table.frame]
    names = list(dict.fromkeys(names))[:_PREVIEW_COLUMNS]
    top = table.frame.head(_PREVIEW_ROWS)[names]
    top = top.round(
        {name: 4 for name in names if top[name].dtype.kind == "f" and top[name].abs().min() >= 0.1}
    )
    cells = zip(*(columns.as_typed(table, name, top[name]) for name in names), strict=True)
    early = found.left_out[found.left_out["line"] <= top.index.max()]
    reasons = dict(zip(early["line"], early["reason"], strict=True))
    return {
        "columns": [(name, columns.kind_of(table, name), used.get(name)) for name in names],
        "rows": [
            (line, row, reasons.get(line)) for line, row in zip(top.index, cells, strict=True)
        ],
    }


def _codes(table: Table) -> list[tuple[str, str, int]]:
    """Each suspicious code, with its column and the rows that hold it."""
    return [
        (name, number_label(code), int((table.frame[name] == code).sum()))
        for name in table.frame
        for code in columns.facts_of(table, name).get("suspects", ())
    ]


def _unread(table: Table, name: str) -> str:
    if "odd" not in columns.facts_of(table, name):
        return ""
    cells = columns.unread_cells(table, name).sort_index()
    return list_of([f"'{text[:40]}' on line {line}" for line, text in cells.items()], most=3)
