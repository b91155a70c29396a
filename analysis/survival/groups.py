"""A sample's patients, sorted into groups, panels and strata."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..intake.causes import any_cause, censor_competing
from ..intake.columns import find_column, kind_of, numbers
from ..intake.derived import comparable
from ..intake.left_out import Ledger
from ..intake.sample import Sample, build_sample
from ..intake.selection import derive, select
from ..limits import MAX_GROUPS
from ..round_values import roundest
from ..table import Table
from ..wording import count_of, group_words
from .immortal_time import is_timing, moments_of
from .sentences import value_texts
from .settings import CurveSettings, Split

ALL = "All"
MAX_PANELS = 12
MEASURED = ("cut", "thirds", "quarters")


@dataclass(frozen=True, eq=False)
class Groups:
    """A column's groups, which `codes` numbers from 0.

    Attributes:
        doses: the number that each group stands for, if the groups have a natural order.
        ranges: the names are ranges of a measurement, such as "< 50".
        words: what a sentence calls the column, if not by its name.
    """

    column: str
    names: tuple[str, ...]
    codes: Ints
    doses: Floats | None = None
    ranges: bool = False
    words: str = ""

    def __len__(self) -> int:
        return len(self.names)

    def describe(self, name: str) -> str:
        """'age < 50' or 'sex = F'."""
        if not self.column:
            return "all patients"
        words = self.words or self.column
        return f"{words} {name}" if self.ranges else group_words(words, name)


@dataclass(frozen=True, eq=False)
class GroupedSample:
    """A sample as the curves take it.

    Attributes:
        settings: with the split and the cut filled in.
        competing: the rows that end in a competing cause.
        continued: the start–stop rows whose patient goes on in another row.
        earlier: in a patient's first row, the length of their rows that end by the landmark.
    """

    sample: Sample
    settings: CurveSettings
    groups: Groups
    panels: Groups
    strata: Ints | None
    competing: Bools
    continued: Bools
    earlier: Floats

    def cells(self) -> Iterator[tuple[dict[str, str], Ints]]:
        """Each curve's rows, with the columns that name it in a table."""
        cell = self.panels.codes * len(self.groups) + self.groups.codes
        order = np.argsort(cell, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(cell[order])) + 1):
            panel, group = divmod(int(cell[rows[0]]), len(self.groups))
            key = {"panel": self.panels.names[panel]} if self.panels.column else {}
            yield {**key, "group": self.groups.names[group]}, rows


def build_cohort(table: Table, settings: CurveSettings) -> GroupedSample:
    whole = derive(table, settings)
    group = settings.group and find_column(whole, settings.group, "group")
    panels = settings.panels and find_column(whole, settings.panels, "panels")
    strata = [find_column(whole, name, "strata") for name in settings.strata]
    if group and group in (panels, *strata):
        raise InputError(
            f"'{group}' makes both the groups and the {'panels' if group == panels else 'strata'}, "
            "which leaves nothing to compare.",
            "Choose another column for one of them.",
            setting="panels" if group == panels else "strata",
        )
    adjust = _adjusters(whole, settings, group)
    measured = [name for name in adjust if kind_of(whole, name) != "text"]
    split = split_of(whole, group, settings.split, settings.cut)
    factors = (
        None if split in MEASURED else group,
        panels,
        *strata,
        *(n for n in adjust if n not in measured),
    )
    sample = build_sample(
        table,
        any_cause(whole, settings),
        numbers=[group, *measured] if group and split in MEASURED else measured,
        factors=[name for name in factors if name],
        optional=[group] if group and split == "filled" else [],
    )
    sample, competing = censor_competing(whole, sample, settings)
    earlier = np.zeros(len(sample.data))
    if settings.landmark is not None:
        if group and split == "filled":
            sample = _filled_by_landmark(table, sample, settings, group)
        ledger = _beyond_landmark(sample, settings.landmark)
        earlier = _earlier(sample, ledger.kept)
        sample, competing = sample.keeping(ledger), competing[ledger.kept]
    if adjust and sample.intervals:
        problem = "Curves cannot be adjusted where a patient has several rows."
        raise InputError(problem, "Use the Cox model.", setting="adjust")
    cut = None
    if group and split == "cut":
        cut = middle_cut(sample.frame[group].to_numpy()) if settings.cut is None else settings.cut
    rows = select(table, sample.settings).table
    return GroupedSample(
        sample=sample,
        settings=settings.model_copy(update={"split": split, "cut": cut, "adjust": adjust}),
        groups=_worded(sample, groups_in(sample.frame, group, split, cut, rows)),
        panels=_worded(sample, _by_value(sample.frame, panels, MAX_PANELS, "panels")),
        strata=strata_codes(sample.frame, [*strata, *([panels] if panels else [])]),
        competing=competing,
        continued=continued_rows(sample),
        earlier=earlier,
    )


def middle_cut(values: Floats) -> float:
    """The median, or the next value if nothing lies below it."""
    median = float(np.median(values))
    higher = values[values > values.min()]
    cut = median if median > values.min() or not len(higher) else float(higher.min())
    return _rounded(values, cut)


def bands(column: str, values: Floats, edges: Sequence[float]) -> Groups:
    """The ranges between `edges` that hold a value. An edge belongs to the range above it."""
    ordered = np.unique(edges)
    texts = value_texts(*ordered)
    names = [f"< {texts[0]}", *(f"{a} to < {b}" for a, b in pairwise(texts)), f"≥ {texts[-1]}"]
    used, codes = np.unique(np.searchsorted(ordered, values, side="right"), return_inverse=True)
    return Groups(column, tuple(names[i] for i in used), codes, used.astype(np.float64), True)


def sided(table: Table, cells: pd.Series, edges: Sequence[float]) -> Floats:
    """Some of a column's numbers, each on its true side of the edges: "<0.1" is below 0.1."""
    name = find_column(table, str(cells.name))
    # Where a patient's rows are merged, the value may come from another line than their first.
    own = numbers(table, name).reindex(cells.index) == cells
    values: Floats = cells.mask(own, comparable(table, name, edges, "group")).to_numpy()
    return values


def equal_edges(values: Floats, count: int) -> list[float]:
    """Edges for `count` groups of about equal size, rounded as they are shown."""
    edges = np.quantile(values, np.arange(1, count) / count)
    return [_rounded(values, float(f"{edge:.6g}")) for edge in edges]


def strata_codes(frame: pd.DataFrame, names: Sequence[str]) -> Ints | None:
    if not names:
        return None
    codes: Ints = frame.groupby(list(dict.fromkeys(names)), observed=True).ngroup().to_numpy()
    return codes


def patient_codes(sample: Sample) -> Ints:
    """Each row's patient, numbered from 0."""
    codes: Ints = pd.factorize(sample.ids)[0] if sample.intervals else np.arange(len(sample.data))
    return codes


def continued_rows(sample: Sample) -> Bools:
    data = sample.data
    continued = np.zeros(len(data), dtype=bool)
    if sample.intervals and data.entry is not None:
        patient = patient_codes(sample)
        order = np.lexsort((data.time, patient))
        earlier, later = order[:-1], order[1:]
        joined = data.entry[later] == data.time[earlier]
        continued[earlier] = joined & (patient[earlier] == patient[later])
    return continued


def repeated_events(sample: Sample, remedy: str = "") -> Iterator[str]:
    """A warning if some patient has the event more than once."""
    counts = np.bincount(patient_codes(sample)[sample.data.event])
    if several := int(np.count_nonzero(counts > 1)):
        yield (
            f"{count_of(several, 'patient has', 'patients have')} more than one event. Events are "
            f"taken as independent, so the limits and p-values are too small.{remedy}"
        )


def _rounded(values: Floats, edge: float) -> float:
    """The roundest edge that parts the values in the same way."""
    below, above = values[values < edge], values[values >= edge]
    return roundest(below.max(), above.min()) if len(below) and len(above) else edge


def _adjusters(table: Table, settings: CurveSettings, group: str | None) -> tuple[str, ...]:
    adjust = tuple(dict.fromkeys(find_column(table, name, "adjust") for name in settings.adjust))
    obstacles = {
        "without groups to compare": not group,
        "for the column that makes the groups": group in adjust,
        "in panels or strata": settings.panels or settings.strata,
        "with competing causes": settings.competing,
    }
    if adjust and (found := [words for words, holds in obstacles.items() if holds]):
        remedy = "Change that, or use the Cox model."
        raise InputError(f"Curves cannot be adjusted {found[0]}.", remedy, setting="adjust")
    return adjust


def _beyond_landmark(sample: Sample, landmark: float) -> Ledger:
    ledger = Ledger(sample.table, sample.frame.index)
    ledger.drop(sample.data.time <= sample.recorded(landmark), "follow-up ends by the landmark")
    if not ledger.kept.any():
        problem = f"Nobody is followed beyond the landmark at {landmark:g}."
        remedy = f"Choose a landmark below {sample.data.time.max():g}."
        raise InputError(problem, remedy, setting="landmark")
    return ledger


def _earlier(sample: Sample, kept: Bools) -> Floats:
    data, earlier = sample.data, np.zeros(np.count_nonzero(kept))
    if sample.intervals and data.entry is not None:
        patient = patient_codes(sample)
        order = np.argsort(data.time[kept])
        whose, first = np.unique(patient[kept][order], return_index=True)
        earlier[order[first]] = np.bincount(patient, (data.time - data.entry) * ~kept)[whose]
    return earlier


def _filled_by_landmark(
    table: Table, sample: Sample, settings: CurveSettings, group: str
) -> Sample:
    """A transplant after the landmark was not known then, so its cell counts as empty."""
    if not is_timing(table, sample, settings, group):
        return sample
    later = ~(moments_of(table, sample, settings, group) <= (settings.landmark or 0))
    note = f"'{group}' counts as filled only if it falls by the landmark."
    frame = sample.frame.assign(**{group: sample.frame[group].mask(later)})
    return replace(sample, frame=frame, notes=(*sample.notes, note))


def split_of(
    table: Table, group: str | None, split: Split | None, cut: float | None
) -> Split | None:
    if not group:
        if cut is not None:
            problem = "A cut-point is given, but no measurement to cut."
            raise InputError(problem, "Choose the group column.", setting="group")
        return None
    if split or cut is not None:
        return split or "cut"
    return "filled" if kind_of(table, group) == "date" else "values"


def _worded(sample: Sample, groups: Groups) -> Groups:
    return replace(groups, words=sample.words(groups.column)) if groups.column else groups


def groups_in(
    frame: pd.DataFrame,
    column: str | None,
    split: Split | None,
    cut: float | None,
    table: Table | None = None,
) -> Groups:
    """The `table` that the frame came from knows which cells give only a limit."""
    if not column or split == "values":
        return _by_value(frame, column, MAX_GROUPS, "group")
    if split == "filled":
        used, codes = np.unique(frame[column].notna(), return_inverse=True)
        return Groups(column, tuple("filled" if filled else "empty" for filled in used), codes)
    values = frame[column].to_numpy()
    edges = equal_edges(values, 3 if split == "thirds" else 4) if cut is None else [cut]
    found = bands(column, values if table is None else sided(table, frame[column], edges), edges)
    if len(found) == 1 and cut is not None:
        low, high = value_texts(values.min(), values.max())
        raise InputError(
            f"Everyone has {found.describe(found.names[0])}, so the cut-point makes one group.",
            f"Choose a cut-point above {low} and up to {high}."
            if low != high
            else "Choose another column.",
            setting="cut",
        )
    return found


def _by_value(frame: pd.DataFrame, column: str | None, most: int, setting: str) -> Groups:
    if not column:
        return Groups("", (ALL,), np.zeros(len(frame), dtype=np.int64))
    values = frame[column].cat
    if len(values.categories) > most:
        raise InputError(
            f"'{column}' has {len(values.categories):,} different values, and at most {most} "
            f"{'panels' if setting == 'panels' else 'groups'} can be shown.",
            "Choose a column with fewer values"
            + (", or a cut-point if it is a measurement." if setting == "group" else "."),
            setting=setting,
        )
    doses = pd.to_numeric(values.categories, errors="coerce").to_numpy(dtype=np.float64)
    codes = values.codes.to_numpy(dtype=np.int64)
    return Groups(
        column, tuple(values.categories), codes, doses if np.isfinite(doses).all() else None
    )
