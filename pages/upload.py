"""Taking in a file. Nothing is stored or changed until it has been read."""

import json
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from dash import Dash
from flask import request

from ..analysis.errors import InputError
from ..analysis.intake import size_limits
from ..analysis.intake.confirming import proposed_roles
from ..analysis.intake.identifying import with_fixed_columns, without_columns
from ..analysis.intake.read_settings import ReadSettings
from ..analysis.intake.roles import carried_over, with_events_unsettled
from ..analysis.table import Table
from ..analysis.wording import list_of
from ..service.reading import read_upload
from ..service.store import EARLIER, Dataset, Workspace, current_workspace
from ..service.web import current_config
from .dropping import without_running_numbers
from .routes import add_route

# An edit moves these, so they are guessed afresh.
_LINE_SETTINGS = ("header_line", "first_line", "last_line")
_AFRESH = "Your choices on how to read this file no longer fit it. Check how it was read."


def register(app: Dash) -> None:
    add_route(app, "upload", _upload)
    add_route(app, "upload-limit", lambda sent: {"megabytes": megabytes_allowed()})


def megabytes_allowed() -> float:
    return min(size_limits.MAX_MEGABYTES, current_config().upload_mb)


def _upload(sent: Mapping[str, Any]) -> dict[str, Any]:
    """The body is the file. Its name comes in a header, which stays out of access logs."""
    workspace, size = current_workspace(), request.content_length or 0
    name = unquote(request.headers.get("X-File-Name", ""))[-200:] or "table"
    read = json.loads(unquote(request.headers.get("X-Read-Settings", "{}")))
    size_limits.check_size(size)
    with workspace.upload(name, size) as path:
        with path.open("wb") as file:
            shutil.copyfileobj(request.stream, file, 2**20)
        if path.stat().st_size != size:
            raise InputError("The upload was cut short.", "Choose the file again.")
        earlier = next((d for d in workspace.datasets() if d.name == name and not d.example), None)
        if earlier:
            return _replace(workspace, earlier, path, read)
        table = read_upload(current_config(), path, ReadSettings.parse(read), name=name)
        return {
            "key": workspace.add(table, roles=proposed_roles(table), read=read, source=path).key
        }


def _replace(
    workspace: Workspace, earlier: Dataset, path: Path, asked: Mapping[str, Any]
) -> dict[str, Any]:
    """A new version of a file takes over its roles. The old one stays, under another name."""
    old = workspace.table(earlier.key)
    inherited = {k: v for k, v in earlier.read.items() if k not in _LINE_SETTINGS} | dict(asked)
    table, read = _read_version(old, path, earlier, inherited, dict(asked))
    same_study, said, lasting = is_same_study(old, table), [], False
    dropped = [name for name in old.details.get("dropped", ()) if name in table.frame]
    if dropped:
        with suppress(InputError):  # The edit may have taken away what they are made from.
            table = with_fixed_columns(table, old.details.get("fixed", ()))
        table, _ = without_columns(table, dropped, old.details.get("numbered"))
        said.append(f"Dropped again: {list_of(dropped)}.")
    if same_study:
        held = without_running_numbers(earlier.roles, old, table)
        roles, lost = carried_over(held, table)
        if held != earlier.roles:
            lost.append("your choices about single patients, whose running numbers can differ")
        roles, unseen = with_events_unsettled(roles, old, table)
        if unseen:
            lost.append(f"which value means the event, as there is now also {list_of(unseen)}")
        said.insert(0, "Your choices for this file are kept." if read == inherited else _AFRESH)
        lasting = bool(lost) or read != inherited
        said += [f"These no longer apply: {list_of(lost)}."] if lost else []
    else:
        roles = proposed_roles(table)
    new = workspace.add(table, roles=roles, read=read, source=None if dropped else path)
    if new.digest == earlier.digest:
        workspace.remove(new.key)
        return {"key": earlier.key, "said": "The file has not changed since you last gave it."}
    for each in workspace.datasets():  # an opened project can bring a second of that name
        if each.name == earlier.name and each.key != new.key and not each.example:
            workspace.update(each.key, name=earlier.name + EARLIER)
    return {"key": new.key, "said": " ".join(said), "lasting": lasting}


def _read_version(
    old: Table, path: Path, earlier: Dataset, inherited: dict[str, Any], asked: dict[str, Any]
) -> tuple[Table, dict[str, Any]]:
    """The table and its read settings. One study's codes and date order say nothing of another."""

    def read(settings: dict[str, Any]) -> Table:
        parsed = ReadSettings.parse(settings)
        return read_upload(current_config(), path, parsed, name=earlier.name, used_by=earlier.roles)

    if inherited != asked:
        with suppress(InputError):
            if is_same_study(old, table := read(inherited)):
                return table, inherited
    return read(asked), asked


def is_same_study(old: Table, new: Table) -> bool:
    before, now = ({*table.frame, *table.details.get("dropped", ())} for table in (old, new))
    return 2 * len(before & now) >= len(before)
