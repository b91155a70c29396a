"""Reading the switch column, and naming the rows where it is in doubt."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats
from ...errors import AmbiguityError, InputError
from ...intake.cells.values import says_none
from ...intake.columns import cautions, facts_of, find_column, kind_of, numbers, quoted
from ...intake.left_out import Ledger
from ...intake.sample import Sample, build_sample
from ...intake.units import DAYS, duration_unit
from ...table import Table
from ...wording import count_of, list_of
from ..groups import patient_codes
from .settings import ModelSettings
from .switch import align_times

_MANY_AT_END = 0.1


def switch_times(
    table: Table, sample: Sample, settings: ModelSettings, ledger: Ledger
) -> tuple[Floats, list[str]]:
    """Each row's switch on the follow-up's scale, with warnings. Unreadable rows are dropped."""
    column = settings.switch or ""
    _refuse_flags(table, column)
    # A sample of its own, since the same column may also be a covariate in the file's units.
    read = build_sample(table, settings, times=[column]).frame[column]
    ledger.require(column, read.reindex(sample.frame.index), ~sample.frame.index.isin(read.index))
    times = align_times(read.reindex(sample.frame.index).to_numpy(), sample.data)
    last = sample.data.time
    if sample.intervals:
        patients = pd.DataFrame({"switch": times, "last": last}).groupby(patient_codes(sample))
        times = patients["switch"].transform("min").to_numpy()
        last = patients["last"].transform("max").to_numpy()
        if (differs := patients["switch"].transform("max").to_numpy() > times).any():
            raise InputError(
                f"'{column}' differs between the rows of one patient, {_lines(sample, differs)}.",
                "Give each patient one switch.",
                setting="switch",
            )
    warnings = [*_doubtful_cells(table, sample, column), *_other_unit(table, sample, column)]
    at_end = times == last
    if at_end.any() and _means_never(sample, settings, times, at_end):
        times = np.where(at_end, np.nan, times)
        warnings += [
            f"'{column}' is never empty, and equals the follow-up in "
            f"{count_of(int(at_end.sum()), 'row')}. Those count as never switched."
        ] * (settings.switch_at_end is None)
    elif not settings.switch_at_end and (own := at_end & sample.data.event).sum() > 1:
        warnings.append(
            f"'{column}' is the very time of the event {_lines(sample, own)}, which counts as an "
            "event after the switch. If it means no switch, empty those cells."
        )
    if (late := times > last).any():
        warnings.append(
            f"'{column}' is after the end of follow-up {_lines(sample, late)}. "
            "Such a patient counts as never switched."
        )
    if (early := times < 0).any():
        warnings.append(
            f"'{column}' is before the start of follow-up {_lines(sample, early)}. Such a "
            "patient counts as switched from the start: check for a mistyped date."
        )
    if _all_before_entry(sample, times):
        warnings.append(
            f"'{column}' is never after the patient's entry, so nobody switches while followed. "
            "If it is counted from the entry, these results are wrong: make a new column that "
            "adds the entry to it, and choose that."
        )
    if max(1, np.isnan(times).sum()) < (zeros := int((times == 0).sum())) < len(times):
        warnings.append(
            f"'{column}' is 0 in {count_of(zeros, 'row')}, which counts as a switch at the very "
            "start. If 0 means no switch, name it as a missing code."
        )
    return times, warnings


def _all_before_entry(sample: Sample, times: Floats) -> bool:
    """As when age is the time scale, and the switch is a wait."""
    if sample.data.entry is None:
        return False
    first = pd.Series(sample.data.entry).groupby(patient_codes(sample)).transform("min")
    return not (times > first).any()


def _doubtful_cells(table: Table, sample: Sample, column: str) -> Iterator[str]:
    yield from (each for each in cautions(table, [column]) if each not in sample.warnings)
    words = facts_of(table, find_column(table, column)).get("missing_as", ())
    if doubtful := [word for word in words if not says_none(word)]:
        yield (
            f"In '{column}', {quoted(doubtful, 'or')} counts as never switched, like an empty "
            "cell. If it hides a switch, give its time, or leave that patient out."
        )


def _other_unit(table: Table, sample: Sample, column: str) -> Iterator[str]:
    """Months taken for days all fall within the follow-up, so no row gives them away."""
    stated, shown = duration_unit(sample.title(column)), sample.spoken_unit
    if stated and shown and kind_of(table, column) != "date":
        read = min(DAYS, key=lambda unit: abs(DAYS[unit] - DAYS[shown] * sample.factor))
        if read != stated:
            yield (
                f"'{column}' seems to be in {stated}, but is read in {read}, like the follow-up. "
                f"If so, these results are wrong: make a new column in {read}, and choose that."
            )


def _means_never(sample: Sample, settings: ModelSettings, times: Floats, at_end: Bools) -> bool:
    """Registries often give those who never switched their whole follow-up.

    Taken as switches, their events would all fall just after one.
    """
    if settings.switch_at_end:
        return settings.switch_at_end == "never"
    events = int((at_end & sample.data.event).sum())
    filled = np.isfinite(times)
    if not events or at_end.sum() < max(3, _MANY_AT_END * filled.sum()):
        return False
    if filled.all() and (at_end & ~sample.data.event).sum() >= 2:
        return True
    raise AmbiguityError(
        f"'{settings.switch}' equals the follow-up in {count_of(int(at_end.sum()), 'row')}.",
        "Choose whether those patients never switched, or switched on their last day.",
        setting="switch_at_end",
        choices={"never": "They never switched", "switched": "They switched on their last day"},
    )


def _refuse_flags(table: Table, column: str) -> None:
    if kind_of(table, column) == "date":
        return
    values = table.frame[column].dropna()
    is_text = kind_of(table, column) == "text"
    if 0 < values.nunique() <= 2 and (is_text or set(values) in ({1}, {0, 1}, {1, 2})):
        raise InputError(
            f"'{column}' says who switched, but not when.",
            "Choose the column with the date or time of the switch, empty for those with none.",
            setting="switch",
        )
    numbers(table, column, "switch")


def _lines(sample: Sample, rows: Bools) -> str:
    lines = [str(line) for line in sample.lines[rows]]
    return f"on line{'s' if len(lines) > 1 else ''} {list_of(lines, most=5)}"
