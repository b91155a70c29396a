"""`centilia COMMAND FILE`: one analysis of one file."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..analysis.catalogue import Analysis
from ..analysis.errors import InputError
from ..analysis.examples.catalogue import find_example
from ..analysis.idle import idle_warnings, reading_warnings
from ..analysis.intake.read_settings import ReadSettings
from ..analysis.intake.reader import read_table
from ..analysis.resampling import running_with
from ..analysis.result import Result
from ..analysis.settings import Settings
from ..analysis.table import Table
from ..analysis.wording import count_of, list_of
from ..components.command import changed_values, options
from ..service.threads import on_threads
from .options import Parser, add_options, settings_from
from .output import as_json, as_text, json_text, left_over, write_tables


def analyse(analysis: Analysis[Any], words: Sequence[str]) -> None:
    parser = Parser(f"centilia {analysis.name}", analysis.summary)
    if analysis.needs_table:
        parser.add_argument(
            "file", metavar="FILE", help="a table, example:NAME or PROJECT.centilia::NAME"
        )
        add_options(parser, "reading the file", ReadSettings)
    add_options(parser, "the analysis", analysis.settings)
    if analysis.needs_table:
        parser.add_argument(
            "--guess", action="store_true", help="choose the columns that are not given, or ask"
        )
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print one JSON object")
    output.add_argument("--out", type=Path, metavar="DIR", help="write tables and figures there")
    given = parser.read(words)

    table, source = Table(), []
    notes: tuple[str, ...] = ()
    idle: tuple[str, ...] = ()
    settings = None if given.get("guess") else settings_from(analysis.settings, given)
    if analysis.needs_table:
        read = settings_from(ReadSettings, given)
        table = open_table(given["file"], read, given)
        source = [given["file"], *options(ReadSettings, changed_values(read))]
        idle = reading_warnings(table, read)
    if settings is None:
        settings, notes = with_guesses(analysis.settings, table, given)
    linked = {name: open_table(file, ReadSettings()) for name, file in settings.links().items()}
    with running_with(on_threads()):
        result = analysis.run(replace(table, linked=linked), settings)
    idle += (*idle_warnings(analysis, table, settings, given, result), *parser.overruled.values())
    result = replace(result, notes=(*notes, *result.notes), warnings=(*idle, *result.warnings))

    if given["out"]:
        _spare_inputs(result, given["out"], [*source[:1], *settings.links().values()])
        earlier = left_over(result, given["out"])
        write_tables(result, given["out"])
        _write_figures(analysis, result, table.name, source, given["out"])
        print(f"Wrote the tables and figures to {given['out']}")
        for warning in (*result.warnings, *earlier):
            print(f"Warning: {warning}", file=sys.stderr)
    else:
        print(json_text(as_json(result)) if given["json"] else as_text(result))


def open_table(file: str, read: ReadSettings, used_by: Mapping[str, Any] | None = None) -> Table:
    if file.startswith("example:"):
        return find_example(file.removeprefix("example:")).table()
    project, mark, name = file.partition(".centilia::")
    if mark:
        return _in_project(Path(f"{project}.centilia"), name)
    return read_table(Path(file), read, used_by=used_by)


def with_guesses(
    kind: type[Settings], table: Table, given: Mapping[str, Any]
) -> tuple[Settings, tuple[str, ...]]:
    from .guess import as_options, described, guessed

    chosen = {name: value for name, value in given.items() if name in kind.names()}
    if "patients" in chosen:
        table = replace(table, linked={"patients": open_table(chosen["patients"], ReadSettings())})
    chosen = described(kind, table, chosen)
    found = guessed(kind, table, chosen)
    said = {role: value for role, value in found.items() if role != "study"}
    return kind.parse(chosen | found), (f"Guessed: {as_options(kind, said)}",) if said else ()


def _in_project(path: Path, name: str) -> Table:
    from ..service.config import Config
    from ..service.project import read_project

    project = read_project(path, Config.from_environment().unpacked_bytes)
    datasets = project.manifest.datasets
    keys = [dataset.key for dataset in datasets if dataset.name == name]
    if len(keys) != 1:
        raise InputError(
            f"{path.name} holds {count_of(len(keys), 'dataset')} called '{name}'.",
            f"Name exactly one of {list_of([repr(dataset.name) for dataset in datasets], 'or')}.",
        )
    table = project.tables[keys[0]]
    return replace(table, details={**table.details, "in_project": True})


def _spare_inputs(result: Result, folder: Path, files: Sequence[str]) -> None:
    """A table can be called as the file is, such as grafts.csv."""
    for target in filter(Path.exists, (folder / f"{name}.csv" for name in result.tables)):
        if any(Path(file).exists() and target.samefile(file) for file in files):
            problem = f"A table of the result would overwrite your data in {target.name}."
            raise InputError(problem, "Choose another folder.", setting="out")


def _write_figures(
    analysis: Analysis[Any], result: Result, name: str, source: Sequence[str], folder: Path
) -> None:
    # Plotly is slow to import, and only --out needs it.
    from ..components.report.card import Source
    from ..components.report.html import figures_html

    if page := figures_html(analysis, result, Source(name, source)):
        (folder / "figures.html").write_text(page, encoding="utf-8")
