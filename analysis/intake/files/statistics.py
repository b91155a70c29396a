"""SPSS, Stata and SAS files, with their labels, dates and case weights."""

import struct
import warnings
from itertools import accumulate
from typing import IO, Any

import pandas as pd
import pyreadstat

from ..account import Account
from ..names import number_label
from ..size_limits import MAX_CELLS, MAX_ROWS, check_shape, check_unpacked
from .formats import FORMATS, damaged, size_of
from .time_formats import in_time_format
from .typed import Facts

_READERS = {"sav": "read_sav", "dta": "read_dta", "sas7bdat": "read_sas7bdat", "xpt": "read_xport"}
_XPT_RECORD = 80


def read_statistics(
    file: IO[bytes], encoding: str | None, account: Account
) -> tuple[pd.DataFrame, Facts]:
    format = account.format
    if format == "xpt" and size_of(file) % _XPT_RECORD:
        raise damaged(FORMATS[format])
    with warnings.catch_warnings(action="ignore"):
        try:
            frame, about = _load(file, format, encoding)
        except (UnicodeError, pyreadstat.ReadstatError):
            frame, about = _load(file, format, "WINDOWS-1252")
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
    for name, shown_as in about.original_variable_types.items():
        if frame[name].dtype.kind in "fiu" or frame[name].map(type).isin([int, float]).all():
            frame[name] = in_time_format(frame[name], shown_as or "", format, facts[name])
        if about.readstat_variable_types[name] == "float" and frame[name].dtype == float:
            frame[name] = frame[name].astype("float32")
    if format != "sav":
        account.epoch = "1960-01-01"
    elif (weight := _weight(file, about)) and (frame[weight] != 1).any():
        account.cautions.append(
            f"In SPSS this file's cases are weighted by '{weight}'. Centilia does not use weights: "
            "each row counts once, so the results will differ from those of SPSS."
        )
    return frame, facts


def _load(file: IO[bytes], format: str, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    def read(**options: Any) -> Any:
        file.seek(0)
        reader = getattr(pyreadstat, _READERS[format])
        return reader(file, encoding=encoding, disable_datetime_conversion=True, **options)

    _, about = read(metadataonly=True)
    rows = max(about.number_rows or 0, 0)
    check_shape(rows, about.number_columns)
    check_unpacked(rows * about.number_columns * 8)
    # A transport file does not say how many rows it has.
    most = min(MAX_ROWS, MAX_CELLS // about.number_columns) + 1
    frame, about = read(row_limit=0 if rows else most)
    check_shape(*frame.shape)
    if len(frame) < rows:
        raise damaged(FORMATS[format])
    return frame, about


def _weight(file: IO[bytes], about: Any) -> str | None:
    """The header gives the weight's place in a case, in steps of 8 bytes and from 1."""
    file.seek(64)
    header = file.read(16)
    (place,) = struct.unpack_from("<i" if header[0] else ">i", header, 12)
    steps = [_steps(about.variable_storage_width[name]) for name in about.column_names]
    places = dict(zip(accumulate(steps, initial=1), about.column_names, strict=False))
    return places.get(place)


def _steps(width: int) -> int:
    """A text of more than 255 bytes is cut into parts of 252, of which each takes 256."""
    if width <= 256:
        return -(-width // 8)
    parts, rest = divmod(width - 1, 252)
    return 32 * parts + rest // 8 + 1
