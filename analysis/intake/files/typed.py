"""Formats whose columns have types already: SPSS, Stata, SAS and Parquet."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ..ceilings import MAX_CELLS, MAX_ROWS, check_shape, check_unpacked
from ..names import number_label
from .formats import FORMATS, damaged

Facts = dict[str, dict[str, Any]]

_READERS = {"sav": "read_sav", "dta": "read_dta", "sas7bdat": "read_sas7bdat", "xpt": "read_xport"}
_XPT_RECORD = 80


def read_typed(path: Path, format: str, encoding: str | None) -> tuple[pd.DataFrame, Facts]:
    """The columns, with the `label` and the `value_labels` of those that have them."""
    try:
        return (_parquet(path), {}) if format == "parquet" else _labelled(path, format, encoding)
    except (InputError, MemoryError):
        raise
    except Exception:  # These libraries have no one family of errors for a broken file.
        raise damaged(FORMATS[format]) from None


def _parquet(path: Path) -> pd.DataFrame:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        about = file.metadata
        check_shape(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        check_unpacked(sum(group.total_byte_size for group in groups))
        frame = file.read().to_pandas(date_as_object=False)
    return frame.reset_index() if any(frame.index.names) else frame


def _labelled(path: Path, format: str, encoding: str | None) -> tuple[pd.DataFrame, Facts]:
    import pyreadstat

    if format == "xpt" and path.stat().st_size % _XPT_RECORD:
        raise damaged(FORMATS[format])
    read = getattr(pyreadstat, _READERS[format])

    def load(encoding: str | None) -> tuple[pd.DataFrame, Any]:
        _, about = read(str(path), metadataonly=True, encoding=encoding)
        check_shape(about.number_rows or 0, about.number_columns)
        # A transport file does not say how many rows it has.
        most = min(MAX_ROWS, MAX_CELLS // about.number_columns) + 1
        frame, labels = read(
            str(path), encoding=encoding, row_limit=0 if about.number_rows else most
        )
        check_shape(*frame.shape)
        if len(frame) < (about.number_rows or 0):
            raise damaged(FORMATS[format])
        return frame, labels

    with warnings.catch_warnings(action="ignore"):
        try:
            frame, about = load(encoding)
        except (UnicodeError, pyreadstat.ReadstatError):
            frame, about = load("WINDOWS-1252")
    facts: Facts = {name: {} for name in frame}
    for name, label in about.column_names_to_labels.items():
        if label and label != name:
            facts[name]["label"] = label
    for name, labels in about.variable_value_labels.items():
        facts[name]["value_labels"] = {
            code if isinstance(code, str) else number_label(float(code)): label.strip()
            for code, label in labels.items()
            if label.strip()
        }
    return frame, facts
