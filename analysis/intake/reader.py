"""The one reader behind every page and command."""

from pathlib import Path

import pandas as pd

from ..table import Table
from .settings import ReadSettings


def read_table(
    path: str | Path, settings: ReadSettings | None = None, *, name: str | None = None
) -> Table:
    return table_from_frame(pd.read_csv(path), name or Path(path).name)


def table_from_frame(frame: pd.DataFrame, name: str = "") -> Table:
    typed = {}
    for key, column in frame.items():
        if column.dtype.kind in "fiu":
            typed[str(key)] = column.astype(float)
        elif column.dtype.kind == "M":
            typed[str(key)] = column
        elif column.dropna().astype(str).str.fullmatch(r"\d{4}-\d\d-\d\d").all():
            typed[str(key)] = pd.to_datetime(column)
        else:
            typed[str(key)] = column.map(str, na_action="ignore").astype("category")
    return Table(pd.DataFrame(typed).set_axis(pd.RangeIndex(2, len(frame) + 2, name="line")), name)
