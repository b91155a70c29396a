"""A dataset under its roles, as the Data page shows it. A mistake is a finding, not a failure."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..errors import InputError
from ..table import Table
from .columns import as_typed, kind_of
from .events import event_counts, read_events
from .header import unique_names
from .left_out import combine
from .roles import as_list
from .sample import Sample, build_sample
from .selection import derive, select
from .settings import FollowUpSettings, TableSettings


@dataclass(eq=False)
class Review:
    """Filled in as far as the roles allow.

    Attributes:
        table: with its new columns, before any row is filtered out.
        events: for each value of the event column, its rows and whether it means the event.
        lacking: the usable rows that do not have the chosen measurement.
    """

    table: Table
    roles: Mapping[str, Any]
    left_out: pd.DataFrame = field(default_factory=combine)
    sample: Sample | None = None
    mistake: InputError | None = None
    events: dict[str, tuple[int, bool]] = field(default_factory=dict)
    lacking: int = 0

    def left_out_rows(self) -> pd.DataFrame:
        """Each left-out row's line and reason, and then its cells."""
        rows = self.table.frame.reindex(self.left_out["line"])
        cells = [as_typed(self.table, name, rows[name]) for name in rows]
        listed = pd.concat([self.left_out.set_axis(rows.index)[["line", "reason"]], *cells], axis=1)
        return listed.set_axis(unique_names(list(listed.columns)), axis=1)


def review(table: Table, roles: Mapping[str, Any]) -> Review:
    found = Review(table, roles)
    try:
        _fill(found, table)
    except InputError as mistake:
        found.mistake = mistake
    return found


def _fill(found: Review, table: Table) -> None:
    roles = found.roles
    found.table = derive(table, TableSettings.pick(roles))
    found.left_out = select(table, TableSettings.pick(roles)).left_out
    event, covariate = roles.get("event"), roles.get("covariate")
    if event and kind_of(found.table, event) != "date":
        counts = event_counts(found.table, event)
        try:
            chosen = read_events(found.table, event, as_list(roles.get("event_value"))).labels
        except InputError:
            chosen = ()
        found.events = {label: (int(rows), label in chosen) for label, rows in counts.items()}
    settings = FollowUpSettings.pick(roles)
    found.sample = build_sample(table, settings)
    found.left_out = found.sample.left_out
    if covariate:
        # The percentile page asks for just this, and will find it ready.
        measured = build_sample(table, settings, numbers=[covariate])
        found.lacking = len(found.sample.data) - len(measured.data)
        found.left_out = measured.left_out
