"""From a stored card to its finding, for the Report page and for `centilia report`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from ..analysis.errors import InputError
from ..analysis.intake.columns import quoted
from ..analysis.intake.outcome import identifying_filters
from ..analysis.intake.read_settings import ReadSettings
from ..analysis.intake.selection import derive
from ..analysis.intake.settings import TableSettings
from ..analysis.result import Result
from ..components.command import changed_values, options
from ..components.report.card import Finding, Source
from ..components.view import View, find_view
from ..service.project import SUFFIX
from ..service.report import Card
from ..service.store import EARLIER, EXAMPLE, Dataset, Workspace
from ..service.work import Work, bandwidth_of, compute, sheets_read
from .state import BANDWIDTH, SHEETS, work_of

# What a command calls the project that holds a dataset with no file of its own.
PROJECT = f"project{SUFFIX}"

Run = Callable[[Workspace, Work], Result]


def new_card(workspace: Workspace, view: View, key: str, values: Mapping[str, Any]) -> Card:
    """A bundled example is copied, so that a saved project holds everything that it needs."""
    settings, look = view.analysis.settings.pick(values), view.look.pick(values)
    links = {name: workspace.own_key(key) for name, key in settings.links().items()}
    # Defaults are stored too, so that a later release's defaults cannot change the numbers.
    kept = {**settings.to_json(), **look.to_json(), **links}
    dataset = workspace.own_key(key) if view.analysis.needs_table else None
    if sheets := sheets_read(workspace, Work(view.analysis.name, dataset, settings.to_json())):
        kept[SHEETS] = sheets
    if dataset and (bandwidth := bandwidth_of(workspace.table(dataset), settings)):
        kept[BANDWIDTH] = bandwidth
    return Card(view=view.name, dataset=dataset, values=kept, title=view.title)


def outdated(card: Card, datasets: Iterable[Dataset]) -> str | None:
    """A card stays with its version of a file when that is given again."""
    if old := [d.name for d in datasets if card.needs(d.key) and d.name.endswith(EARLIER)]:
        words = f"This card uses {quoted(old)}, and not the version that you gave later."
        return f"{words} For the new numbers, add it again from its page."
    return None


def finding_of(workspace: Workspace, card: Card, run_long: Run = compute) -> Finding:
    """`run_long` gives the result of an analysis that runs in the background."""
    view, old = find_view(card.view), outdated(card, workspace.datasets())

    def result_with(changes: Mapping[str, Any]) -> Result:
        state = {"dataset": card.dataset, "values": {**card.values, **changes}}
        found = (run_long if view.background else compute)(workspace, work_of(state, view.analysis))
        return replace(found, warnings=(old, *found.warnings)) if old else found

    try:
        result = result_with({})
    except InputError as mistake:
        raise InputError(f"Card '{card.title}': {mistake.problem}", mistake.remedy) from None
    again = None if view.background else result_with
    source = _source(workspace, card, result)
    return Finding(view, result, view.look.pick(card.values), card.title, card.note, source, again)


def _source(workspace: Workspace, card: Card, result: Result) -> Source:
    if card.dataset is None:
        return Source("Simulated")
    dataset = workspace.dataset(card.dataset)
    links = {name: workspace.dataset(key) for name, key in result.settings.links().items()}
    table = derive(workspace.table(dataset.key), TableSettings.pick(card.values))
    return Source(
        dataset.name,
        _file_words(workspace, dataset),
        # Reading options are for the first file only.
        {n: _in_project(d) if d.read else _file_words(workspace, d)[0] for n, d in links.items()},
        identifying_filters(table, card.values.get("where", ()), card.values.get("id")),
    )


def _file_words(workspace: Workspace, dataset: Dataset) -> list[str]:
    table = workspace.table(dataset.key)
    # Dropping columns can leave others that the file lacks.
    if table.details.get("fixed") or table.details.get("numbered"):
        return [_in_project(dataset)]
    if dataset.example:
        # An example takes no reading options, such as a code for a missing value.
        bundled = workspace.table(EXAMPLE + dataset.example).frame
        unchanged = bundled.filter(table.frame.columns).equals(table.frame)
        return [EXAMPLE + dataset.example if unchanged else _in_project(dataset)]
    # Pasted cells are named by the time, as in "Pasted at 12.30.45".
    if not (suffix := PurePath(dataset.name).suffix[1:]).isalnum() or suffix.isdigit():
        return [_in_project(dataset)]
    read = changed_values(ReadSettings.parse(dataset.read))
    return [dataset.name, *options(ReadSettings, read)]


def _in_project(dataset: Dataset) -> str:
    return f"{PROJECT}::{dataset.name}"
