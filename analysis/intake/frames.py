"""A caller's data frame as a table, in which each of pandas' types keeps its meaning."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import timezone
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from ..errors import InputError
from ..settings import Settings
from ..table import Table
from ..wording import count_of
from .columns import facts_of, labels, match_column, numbers, quoted, unit_of
from .names import label_of
from .reader import FIRST_LINE, table_from_frame

S = TypeVar("S", bound=Settings)

# Each setting for a unit, with the settings whose columns are read in that unit.
_CLOCKS = {
    "time_unit": ("time", "entry", "switch", "loss", "visit_times", "episodes"),
    "age_unit": ("age",),
}
# Where a frame from `read_data` keeps what its values no longer show.
_CARRIED = "_centilia"
# Scripts rely on these formats' groups being sorted, which settles their reference and terms.
_SORTED = ("sav", "dta", "sas7bdat", "xpt", "parquet")


def table_of(frame: pd.DataFrame, name: str = "") -> Table:
    """The index plays no part: rows are numbered as the lines of a CSV file would be."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"The data are of type {type(frame).__name__}, not a pandas DataFrame.",
            "Make one with pandas, or open a file with read_data.",
        )
    columns = _on_one_clock([plain(column) for _, column in frame.items()])
    facts = {key: type_facts(column) for key, column in zip(frame, columns, strict=True)}
    cells = pd.DataFrame(dict(enumerate(columns)), copy=False)
    cells.columns = frame.columns
    carried, kinds = _carried(frame), []
    for key, column in zip(frame, columns, strict=True):
        if known := carried["columns"].get(key):
            facts[key] |= _recalled(known, key, column, frame.index)
            if known["kind"] and known["dtype"] == column.dtype.name:
                kinds.append(f"{key}={known['kind']}")
    table = table_from_frame(cells, name, facts, tuple(kinds))
    if cautions := carried["cautions"]:
        return replace(table, details={**table.details, "cautions": cautions})
    return table


def as_frame(table: Table) -> pd.DataFrame:
    """The cells, with a record of what else `table_of` must know."""
    frame, columns = table.frame.copy(deep=False), {}
    kinds = dict(table.details.get("kinds", {}))
    ordered = table.details.get("format") not in _SORTED
    for name, column in table.frame.items():
        facts = facts_of(table, name)
        kept = {key: facts[key] for key in ("caution", "by_test") if key in facts}
        if "siblings" in facts:
            kept.pop("caution", None)
        if "missing_as" in facts and column.dtype.kind == "M":
            kept["missing_as"] = facts["missing_as"]
        if ordered and "levels" in facts and column.dtype == "category":
            frame[name], kinds[name] = labels(table, name), "text"
        columns[name] = {
            "kind": kinds.get(name),
            "dtype": column.dtype.name,
            "facts": kept,
            "odd": [
                (text, None if pd.isna(value := column.at[lines[0]]) else value, lines)
                for text, lines in facts.get("odd", {}).items()
            ],
        }
    # As text, since pandas copies a frame's attrs at every step.
    record = {"cautions": table.details.get("cautions", []), "columns": columns}
    frame.attrs[_CARRIED] = json.dumps(record)
    return frame


def carried_warnings(columns: Iterable[pd.Series]) -> tuple[str, ...]:
    """The file's doubts, for columns that were taken from such a frame."""
    found = []
    for column in columns:
        carried = _carried(column)
        found += carried["cautions"]
        if known := carried["columns"].get(column.name):
            found.append(_caution(known, column.name))
    return tuple(dict.fromkeys(filter(None, found)))


def _carried(data: pd.DataFrame | pd.Series) -> dict[str, Any]:
    record = data.attrs.get(_CARRIED)
    return json.loads(record) if record else {"cautions": [], "columns": {}}


def _recalled(
    known: Mapping[str, Any], name: str, column: pd.Series, lines: pd.Index
) -> dict[str, Any]:
    """A column's facts, with the odd cells that the index still finds and nobody has changed."""
    facts = dict(known["facts"])
    if not known["odd"]:
        return facts
    if lines.name != "line" or known["dtype"] != column.dtype.name:
        return {**facts, "caution": _caution(known, name)}
    texts, values, own = zip(*known["odd"], strict=True)
    places = pd.Series(np.repeat(range(len(own)), list(map(len, own))), np.concatenate(own))
    rows = np.flatnonzero(lines.isin(places.index))
    at, cells = places.loc[lines[rows]].to_numpy(), column.iloc[rows]
    saved = np.array(values, np.float64)[at]
    same = cells.isna().to_numpy() & np.isnan(saved)
    if column.dtype.kind == "f":
        same |= cells.to_numpy() == saved
    odd: dict[str, list[int]] = {}
    for place, row in zip(at[same].tolist(), rows[same].tolist(), strict=True):
        odd.setdefault(texts[place], []).append(row + FIRST_LINE)
    return {**facts, "odd": odd} if odd else facts


def _caution(known: Mapping[str, Any], name: str) -> str:
    """For a column whose odd cells can no longer be told from the others."""
    doubts = [known["facts"].get("caution")]
    if count := sum(len(lines) for _, value, lines in known["odd"] if value is None):
        cells = count_of(count, "cell")
        doubts.append(
            f"In the file, '{name}' has {cells} that read_data could not read and left empty."
        )
    if count := sum(len(lines) for _, value, lines in known["odd"] if value is not None):
        doubts.append(f"In the file, '{name}' gives only a limit in {count_of(count, 'row')}.")
    return " ".join(filter(None, doubts))


def plain(column: pd.Series) -> pd.Series:
    """By position, and with dates, durations and categories in pandas' usual dtypes."""
    column = pd.Series(column.array, copy=False)
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if isinstance(column.dtype, pd.ArrowDtype) and (
        column.dtype.kind in "mM" or pa.types.is_dictionary(column.dtype.pyarrow_dtype)
    ):
        column = pa.array(column).to_pandas(date_as_object=False)
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.categories.dtype.kind in "mM":
        column = column.astype(column.cat.categories.dtype)
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        filled = column.dropna()
        held = pd.api.types.infer_dtype(filled)
        if held in ("timedelta", "timedelta64"):
            return pd.to_timedelta(filled).reindex(column.index)
        if held == "datetime" and all(moment.tzinfo for moment in filled):
            one_zone = len({moment.tzinfo for moment in filled}) == 1
            return pd.to_datetime(filled, utc=not one_zone).reindex(column.index)
    return column


def type_facts(column: pd.Series) -> dict[str, Any]:
    """What a `plain` column's dtype says, as the facts that `columns.py` lists."""
    if column.dtype.kind == "m":
        return {"dtype": "timedelta", "unit": "days"}
    if not isinstance(column.dtype, pd.CategoricalDtype) or column.cat.categories.dtype == bool:
        return {}
    levels = column.cat.categories
    values = pd.to_numeric(levels.astype(object), errors="coerce").to_numpy(np.float64)
    if not len(levels) or not np.isfinite(values).all():
        return {}
    codes = dict(zip(map(label_of, levels), values.tolist(), strict=True))
    order = list(codes) if column.cat.ordered else sorted(codes, key=lambda label: codes[label])
    return {"dtype": "categorical", "codes": codes, "levels": order}


def with_measurement(table: Table, settings: Settings) -> tuple[Table, list[str]]:
    """A Categorical of numbers gives those numbers as the `covariate`, with a warning."""
    for name in _named(table, settings, "covariate"):
        facts = facts_of(table, name)
        if facts.get("dtype") == "categorical" and len(facts["codes"]) > 2:
            warning = (
                f"'{name}' is a Categorical, but this analysis needs a measurement, so its values "
                "are used as numbers. If they are only codes, compare them as groups."
            )
            frame = table.frame.assign(**{name: numbers(table, name)})
            return replace(table, frame=frame), [warning]
    return table, []


def with_days(table: Table, settings: S) -> tuple[S, list[str]]:
    """Timedeltas set the unit to days, whatever their column's name. Another unit is refused."""
    for setting, roles in _CLOCKS.items():
        tables = (table, *table.linked.values())
        used = [(each, name) for each in tables for name in _named(each, settings, *roles)]
        spans = [name for each, name in used if facts_of(each, name).get("dtype") == "timedelta"]
        if not spans or setting not in settings.names():
            continue
        given = getattr(settings, setting)
        units = {n: unit_of(each, n) for each, n in used if each.frame[n].dtype.kind == "f"}
        read = f"{quoted(spans)} holds timedeltas, which are read in days"
        for other in {given, *units.values()} - {None, "days"}:
            remedy = f"Give every time in days, or turn that column into a number of {other}."
            raise InputError(f"{read}, not in {other}.", remedy, setting=setting)
        bare = [name for name, unit in units.items() if not (unit or given)]
        warnings = [f"{read}, so the numbers in {quoted(bare)} count as days too."] if bare else []
        return settings.model_copy(update={setting: "days"}), warnings
    return settings, []


def _named(table: Table, settings: Settings, *roles: str) -> Iterator[str]:
    for role in roles:
        value = getattr(settings, role, None) or ()
        for name in [value] if isinstance(value, str) else value:
            yield from match_column(table, name)


def _on_one_clock(columns: list[pd.Series]) -> list[pd.Series]:
    """The reader drops time zones, so all get one offset and the time between them stays true.

    Midnights in a single zone are calendar dates, which stay whole days apart in summer too.
    """
    zoned = {
        place: column.dropna()
        for place, column in enumerate(columns)
        if isinstance(column.dtype, pd.DatetimeTZDtype) and column.count()
    }
    clocks = [column.dt.tz_localize(None) for column in zoned.values()]
    zones = {str(column.dt.tz) for column in zoned.values()}
    if len(zones) < 2 and all(clock.equals(clock.dt.normalize()) for clock in clocks):
        return columns
    offset = timezone(next(iter(zoned.values())).max().utcoffset())
    return [
        column.dt.tz_convert(offset) if place in zoned else column
        for place, column in enumerate(columns)
    ]
