"""Reading the switch column, and naming the rows where it is in doubt."""

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats
from ...errors import InputError
from ...intake.columns import kind_of, numbers
from ...intake.left_out import Ledger
from ...intake.sample import Sample, build_sample
from ...table import Table
from ...wording import count_of, list_of
from ..groups import patient_codes
from .settings import ModelSettings
from .switch import align_times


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
    warnings = []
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
    if np.isfinite(times).all() and 0.2 < np.mean(times == 0) < 1:
        warnings.append(
            f"'{column}' is never empty, and is 0 in {count_of(int((times == 0).sum()), 'row')}, "
            "which counts as a switch at the very start. If 0 means no switch, name it as a "
            "missing code."
        )
    return times, warnings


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
