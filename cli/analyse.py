"""`centilia COMMAND FILE`: one analysis of one file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..analysis.catalogue import Analysis
from ..analysis.examples.catalogue import find_example
from ..analysis.intake.reader import read_table, table_from_frame
from ..analysis.intake.settings import ReadSettings
from ..analysis.resampling import running_with
from ..analysis.result import Result
from ..analysis.table import Table
from ..service.threads import on_threads
from .options import Parser, add_options, settings_from
from .output import as_json, as_text, json_text, write_tables


def analyse(analysis: Analysis[Any], words: Sequence[str]) -> None:
    parser = Parser(f"centilia {analysis.name}", analysis.summary)
    if analysis.needs_table:
        parser.add_argument("file", metavar="FILE", help="a table, or example:NAME")
        add_options(parser, "reading the file", ReadSettings)
    add_options(parser, "the analysis", analysis.settings)
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print one JSON object")
    output.add_argument("--out", type=Path, metavar="DIR", help="write tables and figures there")
    given = parser.read(words)

    settings = settings_from(analysis.settings, given)
    table = Table()
    if analysis.needs_table:
        table = open_table(given["file"], settings_from(ReadSettings, given))
    linked = {name: open_table(file, ReadSettings()) for name, file in settings.links().items()}
    with running_with(on_threads()):
        result = analysis.run(replace(table, linked=linked), settings)

    if given["out"]:
        write_tables(result, given["out"])
        _write_figures(analysis, result, given["out"])
        print(f"Wrote the tables and figures to {given['out']}")
    else:
        print(json_text(as_json(result)) if given["json"] else as_text(result))


def open_table(file: str, read: ReadSettings) -> Table:
    if file.startswith("example:"):
        example = find_example(file.removeprefix("example:"))
        return table_from_frame(example.load(), example.title)
    return read_table(Path(file), read)


def _write_figures(analysis: Analysis[Any], result: Result, folder: Path) -> None:
    # Plotly is slow to import, and only --out needs it.
    from ..components.report.html import figures_html

    if page := figures_html(analysis, result):
        (folder / "figures.html").write_text(page, encoding="utf-8")
