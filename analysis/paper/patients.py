"""The patients of a table, in their groups, with the columns that describe them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..intake import columns
from ..intake.causes import any_cause, censor_competing
from ..intake.described import column_label, column_title, column_words, named_groups
from ..intake.left_out import Ledger, combine, describe
from ..intake.outcome import scope_of
from ..intake.patients import merge_rows
from ..intake.sample import Sample, build_sample, has_follow_up
from ..intake.selection import derive, select
from ..intake.settings import TableSettings
from ..settings import Idle, only
from ..survival.groups import MEASURED, Groups, groups_in, middle_cut, split_of
from ..table import Table
from ..wording import count_of, level_words
from .settings import GroupSettings


@dataclass(frozen=True, eq=False)
class Patients:
    """With a follow-up, they are those of the survival curves.

    Attributes:
        frame: the columns that were asked for, in which a value may be missing.
        settings: with the split and the cut filled in.
    """

    table: Table
    frame: pd.DataFrame
    groups: Groups
    sample: Sample | None
    settings: GroupSettings
    left_out: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    scope: str

    @property
    def group_title(self) -> str:
        name = self.groups.column
        return name and (column_title if self.groups.ranges else column_label)(self.table, name)

    def heading(self, group: str) -> str:
        """A group's name where it stands alone. A code or a range needs its column."""
        if self.groups.ranges:
            return f"{self.group_title} {group}"
        unclear = self.groups.doses is not None or self.settings.split == "filled"
        unclear = unclear or group.lower() in ("yes", "no", "y", "n", "true", "false")
        return f"{self.group_title} = {group}" if unclear else level_words(group)


def idle_grouping(settings: GroupSettings) -> Idle:
    yield from only(settings.split == "cut", "when groups are made at a cut-point", "cut")
    yield from only(settings.group, "with a group column", "split")


def patients_in(
    table: Table, settings: GroupSettings, numbers: Sequence[str] = (), factors: Sequence[str] = ()
) -> Patients:
    whole = derive(table, settings)
    group = settings.group and columns.find_column(whole, settings.group, "group")
    split = split_of(whole, group, settings.split, settings.cut)
    optional = [*numbers, *factors, *([group] if group and split == "filled" else [])]
    numbers = [*numbers, *([group] if group and split in MEASURED else [])]
    factors = [*factors, *([group] if group and split not in (*MEASURED, "filled") else [])]
    if has_follow_up(settings.to_json()):
        read = any_cause(whole, settings)
        sample = build_sample(table, read, numbers=numbers, factors=factors, optional=optional)
        sample = censor_competing(whole, sample, settings)[0]
        found = Patients(
            whole,
            sample.frame,
            groups_in(sample.frame, None, None, None),
            sample,
            settings,
            sample.left_out,
            sample.notes,
            sample.warnings,
            sample.scope,
        )
    else:
        found = _without_follow_up(whole, settings, numbers, factors, group, split == "filled")
    cut = settings.cut if split == "cut" else None
    if group and split == "cut" and cut is None:
        cut = middle_cut(found.frame[group].to_numpy())
    groups = groups_in(found.frame, group, split, cut, select(table, settings).table)
    return replace(
        found,
        groups=replace(groups, words=column_words(whole, group)) if group else groups,
        settings=settings.model_copy(update={"split": split, "cut": cut}),
    )


def _without_follow_up(
    table: Table,
    settings: GroupSettings,
    numbers: Sequence[str],
    factors: Sequence[str],
    group: str | None,
    filled: bool,
) -> Patients:
    if given := [name for name in ("time", "event", "from_", "to") if getattr(settings, name)]:
        problem = f"The follow-up is incomplete: it has only '{given[0].rstrip('_')}'."
        raise InputError(problem, "Give both its time and its event, or neither.")
    selection = select(table, settings)
    rows = selection.table
    cells = {("", name): columns.numbers(rows, name) for name in numbers}
    cells |= {("", name): named_groups(rows, name) for name in factors}
    if group and filled:
        cells["", group] = rows.frame[group]
    unnamed = Ledger(rows)
    if settings.id:
        ids = columns.labels(rows, settings.id, "id")
        unnamed.require(ids.name, ids)
        cells = merge_rows({k: v[unnamed.kept] for k, v in cells.items()}, ids[unnamed.kept])
    frame = pd.DataFrame({name: column for (_, name), column in cells.items()})
    ledger = Ledger(rows, frame.index)
    if group and not filled:
        ledger.require(group, frame[group])
    unusable = combine(unnamed.frame(), ledger.frame())
    if not ledger.kept.any():
        problem = " ".join(["No row can be used.", *describe(unusable)])
        raise InputError(problem, "Check which columns are chosen.")
    frame = frame[np.asarray(ledger.kept)].copy()
    for name in frame.select_dtypes("category"):
        frame[name] = columns.drop_unused(frame[name])
    chosen = TableSettings.model_construct(
        **{n: getattr(settings, n) for n in TableSettings.names()}
    )
    return Patients(
        table,
        frame,
        groups_in(frame, None, None, None),
        None,
        settings,
        combine(selection.left_out, unusable),
        (*selection.notes, *columns.notes_on(rows, frame.columns), *describe(unusable)),
        columns.cautions(rows, numbers),
        scope_of(table, chosen, count_of(len(frame), "patient")),
    )
