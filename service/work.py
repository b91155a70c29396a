"""From a stored dataset and settings to a result, for a request and a background job alike."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import Any

from ..analysis.catalogue import Analysis, find_analysis
from ..analysis.errors import InputError
from ..analysis.percentiles.prepared import prepare
from ..analysis.percentiles.settings import PercentileSettings
from ..analysis.result import Result
from ..analysis.settings import Settings
from ..analysis.table import Table
from .cache import Cached
from .store import Workspace, fresh

_VERSION = version("centilia")


@dataclass(frozen=True)
class Work:
    """An analysis by name, the key of its dataset, and its settings as plain JSON.

    Attributes:
        sheets: what `sheets_read` gave when a card was made. Another sheet has other patients.
        bandwidth: what `bandwidth_of` gave then.
    """

    analysis: str
    dataset: str | None
    settings: Mapping[str, Any]
    sheets: Mapping[str, str] = field(default_factory=dict)
    bandwidth: Mapping[str, Any] = field(default_factory=dict)


def compute(workspace: Workspace, work: Work) -> Result:
    """Run the analysis, unless this process has just done so or is doing so now."""
    analysis, settings = _parse(work)
    _check_sheets(workspace, work)
    settings = _on_present_scale(workspace, work, settings)
    cached = _table_for(workspace, datasets_of(work))
    key = (analysis.name, settings.model_dump_json())
    return cached.result(key, lambda: analysis.run(cached.table, settings))


def work_id(workspace: Workspace, work: Work) -> str:
    """The same for work that must give the same result, however its settings are spelt."""
    analysis, settings = _parse(work)
    _check_sheets(workspace, work)
    settings = _on_present_scale(workspace, work, settings)
    digests = {role: workspace.dataset(key).digest for role, key in datasets_of(work).items()}
    described = json.dumps([_VERSION, analysis.name, digests, settings.to_json()], sort_keys=True)
    return hashlib.sha256(described.encode()).hexdigest()[:32]


def datasets_of(work: Work) -> dict[str, str]:
    """The keys that the work reads, by the setting that names each. Its own is under ''."""
    analysis, settings = _parse(work)
    if analysis.needs_table and not work.dataset:
        raise InputError("There are no data yet.", "Choose or upload a file on the Data page.")
    own = {"": work.dataset} if analysis.needs_table and work.dataset else {}
    return own | settings.links()


def sheets_read(workspace: Workspace, work: Work) -> dict[str, str]:
    """Where a file holds several tables, the one that is read. By setting, as in `datasets_of`."""
    found = {role: sheet_of(workspace.table(key)) for role, key in datasets_of(work).items()}
    return {role: sheet for role, sheet in found.items() if sheet}


def sheet_of(table: Table) -> str:
    """Empty if its file holds no other table."""
    among = [part for part in ("member", "sheet") if len(table.details.get(f"{part}s", ())) > 1]
    return ": ".join(table.details["read"].get(part, "") for part in among)


def bandwidth_of(table: Table, settings: Settings) -> dict[str, Any]:
    """A given h1, with the scale that its unit depends on. Empty if there is none."""
    if isinstance(settings, PercentileSettings) and settings.h1:
        with suppress(InputError):  # running it says what is wrong
            return {"h1": settings.h1, "log": prepare(table, settings).scale.log}
    return {}


@cache
def analysis_named(name: str) -> Analysis[Any]:
    return find_analysis(name)


def _parse(work: Work) -> tuple[Analysis[Any], Settings]:
    analysis = analysis_named(work.analysis)
    return analysis, analysis.settings.parse(work.settings)


def _check_sheets(workspace: Workspace, work: Work) -> None:
    now = sheets_read(workspace, work) if work.sheets else {}
    for role, sheet in work.sheets.items():
        if role in now and now[role] != sheet:
            raise InputError(
                f"This card was made on '{sheet}', but the file is now read at '{now[role]}'.",
                f"Choose '{sheet}' again on the Data page. To report on both, also give the file "
                "under another name.",
            )


def _on_present_scale(workspace: Workspace, work: Work, settings: Settings) -> Settings:
    """Naming a missing code can change the automatic scale. h1 then starts afresh, as on a page."""
    if work.bandwidth and work.dataset:
        now = bandwidth_of(workspace.table(work.dataset), settings)
        if now == {**work.bandwidth, "log": not work.bandwidth["log"]}:
            return settings.model_copy(update={"h1": None})
    return settings


def _table_for(workspace: Workspace, keys: Mapping[str, str]) -> Cached:
    parts = {role: workspace.cached(key) for role, key in keys.items()}
    if set(parts) == {""}:
        return parts[""]
    # Each set of linked tables gets a memo of its own, since what is kept may depend on them.
    sources = tuple(file for part in parts.values() for file in part.files)
    own = parts.pop("").table if "" in parts else Table()
    linked = {role: part.table for role, part in parts.items()}
    key = (tuple(keys.items()), sources)
    return workspace.store.cache.get(workspace.id, key, sources, lambda: fresh(own, linked))
