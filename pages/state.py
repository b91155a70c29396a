"""What a callback can ask of the page that it serves, and do to it."""

import secrets
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import set_props

from ..analysis.catalogue import Analysis
from ..analysis.errors import InputError
from ..analysis.intake.columns import quoted
from ..analysis.intake.selection import derive
from ..analysis.intake.settings import TableSettings
from ..analysis.result import Result
from ..analysis.table import Table
from ..service.web import current_workspace
from ..service.work import Work, compute

# Stores. CURRENT holds {"key", "stamp"}, STATE holds {"page", "dataset", "values"}, and whatever
# is put in ORDERS is carried out by `assets/page.js`.
CURRENT = "current-dataset"
STATE = "page-state"
ORDERS = "orders"

# All that is left of a card's values once columns that it rested on are dropped: their names.
DROPPED = "dropped_columns"
# Among a card's values, `Work.sheets` and `Work.bandwidth`.
SHEETS = "file_sheets"
BANDWIDTH = "saved_bandwidth"

State = Mapping[str, Any]


def table_of(state: State) -> Table:
    """The page's dataset with its new columns, before any row is filtered out."""
    table = current_workspace().table(state["dataset"])
    return derive(table, TableSettings.pick(state["values"]))


def work_of(state: State, analysis: Analysis[Any]) -> Work:
    if gone := state["values"].get(DROPPED):
        problem = f"This card rested on {quoted(gone)}, which you have dropped from the data."
        raise InputError(problem, "Remove the card, and add a new one from its page.")
    settings = analysis.settings.pick(state["values"]).to_json()
    dataset = state["dataset"] if analysis.needs_table else None
    sheets, bandwidth = (state["values"].get(name, {}) for name in (SHEETS, BANDWIDTH))
    return Work(analysis.name, dataset, settings, sheets, bandwidth)


def result_of(state: State, analysis: Analysis[Any]) -> Result:
    return compute(current_workspace(), work_of(state, analysis))


def set_values(**values: Any) -> None:
    _order("set", values)


def set_roles(state: State, **roles: Any) -> None:
    """Store settings with the dataset. A bundled example becomes the user's own copy."""
    workspace = current_workspace()
    key = workspace.own_key(state["dataset"])
    workspace.update(key, roles={**workspace.dataset(key).roles, **roles})
    _order("rolesChanged", key)


def open_dataset(table: Table, roles: Mapping[str, Any], route: str) -> None:
    dataset = current_workspace().add(replace(table, linked={}), roles=dict(roles))
    _order("useDataset", dataset.key, route)


def tell(problem: str) -> None:
    """Show a message about something that could not be done."""
    _order("warn", problem)


def _order(verb: str, *arguments: Any) -> None:
    order = {"verb": verb, "arguments": arguments, "stamp": secrets.token_hex(4)}
    set_props(ORDERS, {"data": order})
