"""Several rows for one patient: repeats that count once, or start-stop intervals."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from ..wording import count_of
from .follow_up import Key
from .names import label_of


def merge_rows(cells: dict[Key, pd.Series], ids: pd.Series) -> dict[Key, pd.Series]:
    """One row for each id, on its first line, with blanks filled from the id's other rows."""
    patient, _ = pd.factorize(ids.cat.codes.to_numpy())
    first = ~ids.duplicated().to_numpy()
    merged = {}
    for key, column in cells.items():
        filled = np.flatnonzero(column.notna())
        source = np.flatnonzero(first)
        source[patient[filled[::-1]]] = filled[::-1]
        values = (column.cat.codes if column.dtype == "category" else column).to_numpy()
        differing = filled[values[filled] != values[source[patient[filled]]]]
        if len(differing):
            rows = [source[patient[differing[0]]], differing[0]]
            shown = [_shown(column, row) for row in rows]
            count = count_of(len(np.unique(patient[differing])), "patient")
            raise InputError(
                f"Rows with the same '{ids.name}' disagree on '{key[1]}' for {count}: "
                f"'{ids.iloc[rows[0]]}' has {shown[0]} and {shown[1]}.",
                "Correct the file, filter it to one row for each patient, or choose no id if each "
                "row should count. If the rows are "
                "intervals of follow-up, choose the column in which each one starts as the entry.",
                setting="id",
            )
        merged[key] = column.iloc[source].set_axis(ids.index[first])
    return merged


def refuse_overlap(ids: pd.Series, entry: Floats, time: Floats) -> None:
    """A patient cannot be at risk twice at once."""
    patient = ids.cat.codes.to_numpy()
    order = np.lexsort((entry, patient))
    before, after = order[:-1], order[1:]
    overlapping = (patient[before] == patient[after]) & (entry[after] < time[before])
    if overlapping.any():
        one, other = before[overlapping.argmax()], after[overlapping.argmax()]
        raise InputError(
            f"The intervals of '{ids.iloc[one]}' on lines {ids.index[one]} and "
            f"{ids.index[other]} overlap.",
            "Each of a patient's rows must start where the one before it stops, or later.",
            setting="entry",
        )


def _shown(column: pd.Series, row: int) -> str:
    return f"{label_of(column.iloc[row])} on line {column.index[row]}"
