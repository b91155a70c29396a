"""A project: a user's work in one zip of Parquet and JSON. docs/report.md has the format."""

import io
import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ..analysis.errors import InputError
from ..analysis.table import Table
from .report import Card, Report, editing_report, read_report
from .serial import pack_table, read_zip, unpack_table, write_zip
from .store import EARLIER, Dataset, Workspace

FORMAT = "centilia-project"
# Version 1 is version 2 without a study. Its readers would pass over merged groups in silence.
VERSION = 2
SUFFIX = ".centilia"

_MANIFEST = "project.json"


class SavedDataset(BaseModel):
    key: str
    name: str
    roles: dict[str, Any]
    read: dict[str, Any]
    example: str | None


class Manifest(BaseModel):
    """`settings` is what the browser keeps, by page and then by dataset."""

    datasets: list[SavedDataset]
    current: str | None
    settings: dict[str, dict[str, dict[str, Any]]]
    report: Report


@dataclass(frozen=True)
class Project:
    manifest: Manifest
    tables: Mapping[str, Table]


def datasets_in_use(
    workspace: Workspace, current: str | None, settings: Mapping[str, Any]
) -> set[str]:
    """Those that the cards need. If there are none, the current one with the tables it links."""
    datasets, cards = workspace.datasets(), read_report(workspace).cards
    if used := {each.key for each in datasets if any(card.needs(each.key) for card in cards)}:
        return used
    chosen = [by_key.get(current, {}).get("changed", {}) for by_key in settings.values()]
    chosen += [each.roles for each in datasets if each.key == current]
    linked = [value for values in chosen for value in values.values()]
    return {each.key for each in datasets if each.key in (current, *linked)}


def project_bytes(
    workspace: Workspace,
    current: str | None,
    settings: Mapping[str, Any],
    chosen: Collection[str] | None = None,
) -> bytes:
    """A dataset that is not `chosen` is left out with its settings, and the cards that need it."""
    own = workspace.datasets()[::-1]
    datasets = [each for each in own if chosen is None or each.key in chosen]
    left_out = [each.key for each in own if each not in datasets]
    # The server's keys stay on the server.
    keys = {dataset.key: f"{number:032x}" for number, dataset in enumerate(datasets, 1)}
    report = read_report(workspace)
    report.cards = [card for card in report.cards if not any(map(card.needs, left_out))]
    manifest = Manifest(
        datasets=[SavedDataset.model_validate(each, from_attributes=True) for each in datasets],
        current=current if current in keys else next(reversed(keys), None),
        settings={
            page: {key: kept for key, kept in by_key.items() if key in keys or len(key) != 32}
            for page, by_key in settings.items()
        },
        report=report,
    )
    head = {"format": FORMAT, "version": VERSION, "written_by": version("centilia")}
    content = {**head, **_with_keys(manifest.model_dump(), dict.fromkeys(left_out) | keys)}
    files = {_MANIFEST: json.dumps(content, indent=1).encode()}
    for old, new in keys.items():
        files |= pack_table(workspace.table(old), f"datasets/{new}/")
    archive = io.BytesIO()
    write_zip(files, archive)
    return archive.getvalue()


def read_project(path: Path, limit: int) -> Project:
    """Read and check all of it. `limit` is the most that it may unpack to, in bytes."""
    files = read_zip(path, limit=limit)
    try:
        content = json.loads(files[_MANIFEST])
        if content["format"] != FORMAT:
            raise KeyError("format")
        newer = content["version"] > VERSION
        manifest = None if newer else Manifest.model_validate(content)
    except (KeyError, RecursionError, TypeError, ValueError):
        raise InputError(
            "This is not a Centilia project, or it is damaged.",
            f"Choose a {SUFFIX} file. Spreadsheets go on the Data page.",
        ) from None
    if manifest is None:
        raise InputError("A newer Centilia saved this project.", "Update Centilia to open it.")
    tables = {}
    for dataset in manifest.datasets:
        table = tables[dataset.key] = unpack_table(files, f"datasets/{dataset.key}/", limit=limit)
        limit -= int(table.frame.memory_usage().sum())
    return Project(manifest, tables)


def add_project(workspace: Workspace, project: Project) -> Manifest:
    """Add it to what the user has, wholly or not at all. Gives it under the workspace's keys."""
    keys: dict[str, str] = {}
    added: list[str] = []
    present = workspace.datasets()
    try:
        for saved in project.manifest.datasets:
            table = replace(project.tables[saved.key], name=saved.name)
            key = _twin(workspace, present, saved, table)
            if key is None:
                key = workspace.add(table, read=saved.read, example=saved.example).key
                added.append(key)
            keys[saved.key] = key
        manifest = Manifest.model_validate(_with_keys(project.manifest.model_dump(), keys))
        for saved in manifest.datasets:
            if saved.key in added:
                workspace.update(saved.key, roles=saved.roles)
        with editing_report(workspace) as report:
            if not report.cards:
                report.title = manifest.report.title
            _merge(report, manifest.report)
    except BaseException:
        for key in added:
            workspace.remove(key)
        raise
    return manifest


def _twin(
    workspace: Workspace, present: Iterable[Dataset], saved: SavedDataset, table: Table
) -> str | None:
    """The same dataset, if the user already has it, so that opening twice adds nothing."""
    for own in present:
        named = own.name in (saved.name, saved.name + EARLIER)
        alike = named and (own.roles, own.read) == (saved.roles, saved.read)
        if alike and workspace.table(own.key).frame.equals(table.frame):
            return own.key
    return None


def _merge(report: Report, other: Report) -> None:
    present = [card.model_dump(exclude={"id"}) for card in report.cards]
    offered = [card.model_dump(exclude={"id"}) for card in other.cards]
    report.cards += [Card.model_validate(card) for card in offered if card not in present]


def _with_keys(value: Any, keys: Mapping[str, str | None]) -> Any:
    """Change dataset keys wherever they stand, as any setting may link a second table."""
    if isinstance(value, dict):
        return {keys.get(name, name): _with_keys(item, keys) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_keys(item, keys) for item in value]
    return keys.get(value, value) if isinstance(value, str) else value
