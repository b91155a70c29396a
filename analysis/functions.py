"""The one way from a Python call to an analysis's result."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import Any, get_origin

import numpy as np
import pandas as pd
from pydantic.fields import FieldInfo

from .array_forms import ROLES, ArrayForm
from .catalogue import Analysis
from .errors import InputError
from .examples.catalogue import find_example
from .idle import idle_warnings
from .intake.frames import table_of, with_days, with_measurement
from .intake.names import label_of
from .intake.read_settings import ReadSettings
from .intake.reader import read_table
from .lazy_tables import LazyTables
from .result import Result
from .settings import Mark, Settings
from .signatures import type_words
from .table import Table


def run(analysis: Analysis[Any], data: pd.DataFrame | None, given: Mapping[str, Any]) -> Result:
    """The command's result, for a data frame in place of its file."""
    for role in ROLES:
        if isinstance(given.get(role), pd.Series | pd.DataFrame):
            problem = f"With a data frame, '{role}' is a column's name."
            raise InputError(problem, "Put its values in a column, and name that.", setting=role)
    return _run(analysis, table_of(data) if analysis.needs_table else Table(), given)


def run_either(
    analysis: Analysis[Any], data: Any, arrays: Sequence[Any], given: Any, form: ArrayForm
) -> Result:
    """The same, or with arrays where the data frame would be."""
    if isinstance(data, pd.DataFrame) and not arrays:
        return run(analysis, data, given)
    table, values, warnings = form.read(arrays if data is None else (data, *arrays), given)
    result = _run(analysis, table, values)
    # The event's codes are ours, so how they were read is no news.
    notes = tuple(note for note in result.notes if not note.startswith(f"In '{values['event']}',"))
    return _amended(result, warnings, notes, result.tables)


def open_file(path: str | os.PathLike[str], settings: ReadSettings) -> Table:
    if isinstance(path, str) and path.startswith("example:"):
        return find_example(path.removeprefix("example:")).table()
    return read_table(os.fspath(path), settings)


def parse(kind: type[Settings], given: Mapping[str, Any]) -> Any:
    """Settings from a caller's values, which may be of NumPy's or pandas' types."""
    fields = kind.model_fields
    values = {name: _plain(value, name, fields.get(name)) for name, value in given.items()}
    return kind.given(values)


def _run(analysis: Analysis[Any], table: Table, given: Mapping[str, Any]) -> Result:
    links = analysis.settings.marked(Mark.LINKED_TABLE)
    frames = {name: given[name] for name in links if isinstance(given.get(name), pd.DataFrame)}
    settings = parse(analysis.settings, {**given, **{name: name for name in frames}})
    linked = {
        name: table_of(frames[name], name) if name in frames else open_file(file, ReadSettings())
        for name, file in settings.links().items()
    }
    table, warnings = with_measurement(replace(table, linked=linked), settings)
    settings, more = with_days(table, settings)
    result = analysis.run(table, settings)
    more += idle_warnings(analysis, table, settings, given, result)
    return _amended(result, warnings + more, result.notes, _own_tables(result))


def _own_tables(result: Result) -> Mapping[str, pd.DataFrame]:
    """Copies for the caller to change, where the sentence and other tables are yet to be made."""
    tables = result.tables
    if not isinstance(tables, LazyTables):
        return tables
    return LazyTables({name: partial(lambda key: tables[key].copy(), name) for name in tables})


def _amended(
    result: Result,
    warnings: Sequence[str],
    notes: tuple[str, ...],
    tables: Mapping[str, pd.DataFrame],
) -> Result:
    """The sentence stays unread, as it can cost more than the tables that a loop wants."""
    doubts = (*warnings, *result.warnings)
    return replace(
        result, tables=tables, sentence=lambda: result.sentence, notes=notes, warnings=doubts
    )


def _plain(value: Any, name: str, field: FieldInfo | None) -> Any:
    if field is None or Mark.FILE in field.metadata:
        return value
    if value is None:
        return field.default if get_origin(field.annotation) is tuple else None
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(object), np.nan)
    if isinstance(value, pd.DataFrame):
        value = value.to_numpy()
    if isinstance(value, np.ndarray):
        value = value[()] if value.ndim == 0 else value.ravel()
    if isinstance(value, np.ndarray | pd.Series | pd.Index | list | tuple | range):
        parts = [_plain(each, name, field) for each in value]
        return [each for part in parts for each in (part if isinstance(part, list) else [part])]
    if isinstance(value, timedelta | np.timedelta64):
        problem = f"'{name}' cannot be a timedelta."
        raise InputError(problem, "Give a number, in the unit of the result.", setting=name)
    if isinstance(value, date | np.datetime64):
        return label_of(pd.Timestamp(value).tz_localize(None))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, bool | np.bool_) and type_words(field).endswith("str"):
        return str(value)
    return value.item() if isinstance(value, np.generic) else value
