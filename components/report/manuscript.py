"""The report as a manuscript: methods, results, references, and numbered tables and figures."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...analysis.wording import list_of
from ..drawing import Audience
from .card import Finding
from .html import byline
from .legends import legend_of
from .methods import methods_paragraph, references
from .pictures import is_too_tall
from .prose import legal, sentences
from .word import WordFile, is_wide

Card = Mapping[str, Any]


@dataclass(frozen=True)
class _Section:
    """A card, with its figure's name and those of its tables, such as "Table 2"."""

    finding: Finding
    card: Card
    image: bytes | None
    figure: str | None
    tables: Mapping[str, Mapping[str, Any]]

    @property
    def names(self) -> list[str]:
        return [*filter(None, [self.figure]), *self.tables]

    @property
    def scope(self) -> str:
        parts = self.card["drawing"]["scope"].split(" · ")
        return _ended("; ".join(part for part in parts if part.lower() != "no filter"))


def manuscript(
    title: str,
    findings: Sequence[Finding],
    cards: Sequence[Card],
    images: Sequence[bytes | None],
    audience: Audience,
) -> bytes:
    """`images` holds each card's chart as a PNG, as a browser drew it."""
    sections = list(_numbered(findings, cards, images))
    methods = methods_paragraph([each.finding for each in sections])
    word = WordFile(title)
    word.paragraph(title, "Title")
    word.paragraph("Methods", "Heading 1")
    word.paragraph("Statistical analysis", "Heading 2")
    word.paragraph(methods)
    word.paragraph("Results", "Heading 1")
    for section in sections:
        _add_result(word, section)
    if cited := references(methods):
        word.paragraph("References", "Heading 1")
    for entry in cited:
        paragraph = word.paragraph(style="Bibliography")
        for place, part in enumerate(entry.split("*")):
            paragraph.add_run(part).italic = bool(place % 2) or None
    _add_tables(word, sections)
    _add_figures(word, sections)
    _add_notes(word, sections, audience)
    return word.content()


def _numbered(
    findings: Sequence[Finding], cards: Sequence[Card], images: Sequence[bytes | None]
) -> Iterator[_Section]:
    figures, tables = itertools.count(1), itertools.count(1)
    for finding, card, image in zip(findings, cards, images, strict=True):
        if "omitted" in card:
            continue
        drawn = card["drawing"]
        has_figure = drawn["figure"] and not is_too_tall(card)
        shown = [table for table in drawn["tables"] if not table["folded"]]
        shown = [table for table in shown if not _is_on_the_curves(finding, card, table)]
        shown = shown if shown or has_figure else drawn["tables"][:1]
        figure = f"Figure {next(figures)}" if has_figure else None
        yield _Section(finding, card, image, figure, {f"Table {next(tables)}": t for t in shown})


def _is_on_the_curves(finding: Finding, card: Card, table: Mapping[str, Any]) -> bool:
    """The hazard ratios of a few groups are printed on their survival curves."""
    if (finding.view.name, table["name"]) != ("survival-curves", "hazard_ratios"):
        return False
    notes = card["drawing"]["figure"]["layout"].get("annotations", ())
    return any("hazard ratio" in note.get("text", "").lower() for note in notes)


def _add_result(word: WordFile, section: _Section) -> None:
    drawn = section.card["drawing"]
    first, *rest = sentences(drawn["sentence"]) or [section.card["title"]]
    first = first.removesuffix(".")
    joined = bool(section.names and re.search(r" \([^()]*\)$", first))
    paragraph = word.paragraph(first[:-1] if joined else first)
    for place, name in enumerate(section.names):
        paragraph.add_run(", " if place else "; " if joined else " (")
        word.refer(paragraph, name)
    paragraph.add_run(legal(" ".join([")." if section.names else ".", *rest])))
    for warning in drawn["warnings"]:
        word.comment(paragraph, warning)
    if note := section.card["note"].strip():
        word.paragraph(note)


def _add_tables(word: WordFile, sections: Sequence[_Section]) -> None:
    listed = [(section, *named) for section in sections for named in section.tables.items()]
    for place, (section, name, table) in enumerate(listed):
        turned = word.turn(is_wide(table))
        title = section.card["title"]
        if (section.figure or len(section.tables) > 1) and table["title"] != title:
            title = f"{title}: {table['title']}"
        caption = word.caption(name, _ended(title), "", new_page=not (place or turned))
        caption.paragraph_format.keep_with_next = True
        word.table(table)
        shown, count = len(table["rows"]), table["count"]
        cut = f"The first {shown} of {count:,} rows." if count > shown else ""
        word.paragraph(
            " ".join(filter(None, [section.scope, table["footnote"], cut])), "Table Note"
        )


def _add_figures(word: WordFile, sections: Sequence[_Section]) -> None:
    for section in sections:
        if not section.figure:
            continue
        new_page, title = not word.turn(False), section.card["title"]
        if section.image:
            word.picture(section.image, title, new_page=new_page)
        else:
            word.paragraph("[No browser was found to draw this figure.]", new_page=new_page)
        legend = " ".join(filter(None, [section.scope, legend_of(section.finding)]))
        word.caption(section.figure, _ended(title), legend)


def _add_notes(word: WordFile, sections: Sequence[_Section], audience: Audience) -> None:
    word.paragraph(
        "For the authors: remove before submission", "Heading 1", new_page=not word.turn(False)
    )
    files = list(dict.fromkeys(section.card["about"]["data"] for section in sections))
    general = [
        f"{byline(audience)} The data are {list_of(files)}.",
        "Say in the methods how the patients were recruited, when their follow-up started, and "
        "which analyses were planned before the data were seen.",
    ]
    for words in general:
        word.paragraph(words, "List Bullet")
    about: dict[str, list[str]] = {}
    for kind, start in (("warnings", "Caution: "), ("notes", "")):
        for section in sections:
            for words in section.card["drawing"][kind]:
                about.setdefault(start + words, []).extend(section.names[:1])
    for section in sections:
        if is_too_tall(section.card):
            about.setdefault(
                "The figure would not fit a page, so this table stands for it.", []
            ).extend(section.names[:1])
        if len(files) > 1:
            about.setdefault(f"From {section.card['about']['data']}.", []).extend(section.names[:1])
    for words, names in about.items():
        paragraph = word.paragraph(style="List Bullet")
        everywhere = len(names) == len(sections) > 2
        where = "Throughout" if everywhere else list_of(names, most=len(sections))
        paragraph.add_run(f"{where}. ").bold = True
        paragraph.add_run(legal(words))


def _ended(words: str) -> str:
    return words if not words or words[-1] in ".?!" else f"{words}."
