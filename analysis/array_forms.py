"""The calls that take arrays, as in `percentile_curves(time, event, covariate)`.

They are turned into a table and the settings that name its columns, and go the way of any other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .censored import Censored, as_numbers
from .errors import InputError
from .intake.columns import quoted
from .intake.frames import carried_warnings, plain, type_facts
from .table import Table

POSITIONAL = ("time", "event", "covariate")
ROLES = (*POSITIONAL, "covariate_event", "group", "adjust", "entry", "competing")

# Names the index of what came without one.
_UNLABELLED = "(by position)"
_ONE_EACH = "Give one value for each patient."
_SAME_INDEX = "Take them from one data frame, or give arrays, which are paired by position."


@dataclass(frozen=True)
class ArrayForm:
    """How one function's arrays are read.

    Attributes:
        any_response: the time may be negative, and without an event nothing is censored.
        defaults: those that differ from the command's.
    """

    any_response: bool = False
    defaults: Mapping[str, Any] = field(default_factory=dict)

    def read(
        self, arrays: Sequence[Any], given: Mapping[str, Any]
    ) -> tuple[Table, dict[str, Any], tuple[str, ...]]:
        """The table, its settings, and any warning on how the arrays were read or paired."""
        values = {**self.defaults, **_bound(arrays, given)}
        roles = {role: values.pop(role) for role in ROLES if role in values}
        further = roles.pop("adjust", None)
        columns = {
            role: _series(each, role)
            for role, each in roles.items()
            if each is not None or (role in POSITIONAL and not self._optional(role))
        }
        adjusters = {} if further is None else _adjusters(further)
        columns |= {f"covariate '{name}'": each for name, each in adjusters.items()}
        carried = carried_warnings(columns.values())
        columns, warnings = _paired(columns)
        cells = {role: _cells(column, role) for role, column in columns.items()}
        cells.setdefault("event", np.ones(len(cells["time"])))
        self._check(cells)
        if (rival := cells.pop("competing", None)) is not None and rival.any():
            cells["event"] = cells["event"] + 2 * rival
            values |= {"event_value": "1", "competing": "2"}

        # A further covariate keeps its own name, even if that is "time".
        names = {role: f"({role})" if role in adjusters else role for role in cells}
        values |= {role: name for role, name in names.items() if role in ROLES}
        if adjusters:
            names |= {f"covariate '{name}'": name for name in adjusters}
            values["adjust"] = list(adjusters)
        lines = pd.RangeIndex(len(cells["time"]), name="line")
        frame = pd.DataFrame({names[role]: each for role, each in cells.items()}, lines)
        typed = columns.keys() & {"time", "entry", "covariate"}
        facts = {names[role]: type_facts(columns[role]) for role in typed}
        return Table(frame, details={"columns": facts}), values, (*carried, *warnings)

    def _optional(self, role: str) -> bool:
        return self.any_response and role == "event"

    def _check(self, cells: Mapping[str, Any]) -> None:
        for role in ("event", "covariate_event"):
            if role in cells and not np.isin(cells[role], (0, 1)).all():
                raise InputError(
                    f"The {_words(role)} is neither 0 nor 1 in some rows.",
                    "Give 1 for an observed value and 0 for a censored one.",
                )
        rival = cells.get("competing")
        if rival is not None and not ((rival == 0) | ((rival == 1) & (cells["event"] == 0))).all():
            raise InputError(
                "The competing cause is not 0 or 1, or a patient has both it and the event.",
                "Give 1 where a competing cause ended the follow-up, and 0 elsewhere.",
            )
        if not self.any_response:
            data = Censored.check(cells["time"], cells["event"], cells.get("entry"))
            if len(data) > 1:
                data.require_events()


def _bound(arrays: Sequence[Any], given: Mapping[str, Any]) -> dict[str, Any]:
    placed = dict(zip(POSITIONAL, arrays, strict=False))
    if len(arrays) > len(placed) or placed.keys() & given or {*POSITIONAL} - {*placed, *given}:
        raise TypeError(
            "Give a data frame and the names of its columns, or the three arrays time, event and "
            "covariate."
        )
    return {**placed, **given}


def _words(role: str) -> str:
    return {"covariate_event": "covariate event", "competing": "competing cause"}.get(role, role)


def _series(values: Any, role: str) -> pd.Series:
    if isinstance(values, str):
        raise InputError(
            f"With arrays, this function cannot take '{role}' as a column's name.",
            "Give its values, or give a data frame first and name all the columns.",
            setting=role,
        )
    if isinstance(values, pd.Series):
        return values
    try:
        is_column = np.ndim(values) == 1
    except ValueError:
        is_column = False
    if not is_column:
        raise InputError(f"The {_words(role)} is not one column.", _ONE_EACH)
    column = pd.Series(values if hasattr(values, "dtype") else list(values))
    return column.rename_axis(_UNLABELLED)


def _adjusters(further: Any) -> dict[str, pd.Series]:
    if isinstance(further, str):
        _series(further, "adjust")
    if isinstance(further, Mapping):
        return {str(name): _series(each, "adjust") for name, each in further.items()}
    frame = pd.DataFrame(further)
    if not isinstance(further, pd.Series | pd.DataFrame):
        frame = frame.rename_axis(_UNLABELLED)
    names = frame.columns.map(str)
    if names.has_duplicates:
        problem = f"'adjust' has more than one column named '{names[names.duplicated()][0]}'."
        raise InputError(problem, "Give each a name of its own.", setting="adjust")
    return {str(name): each for name, each in frame.items()}


def _paired(columns: Mapping[str, pd.Series]) -> tuple[dict[str, pd.Series], tuple[str, ...]]:
    """In the order of the first Series. Others are paired with it by label, arrays by position."""
    size = len(columns["time"])
    for role, column in columns.items():
        if len(column) != size:
            problem = f"The {_words(role)} has {len(column)} values for {size} patients."
            raise InputError(problem, _ONE_EACH)
    indexes = {r: each.index for r, each in columns.items() if each.index.name != _UNLABELLED}
    first, index = next(iter(indexes.items()), ("", pd.Index([])))
    paired, unrelated = dict(columns), []
    for role, own in indexes.items():
        if own.equals(index):
            continue
        both = f"The {_words(first)} and the {_words(role)}"
        shared = set(own) & set(index)
        if len(shared) == size:
            if len(indexes) < len(columns):
                problem = f"{both} are in different orders, and an array could follow either."
                raise InputError(problem, _SAME_INDEX)
            paired[role] = columns[role].reindex(index)
        elif not shared or pd.RangeIndex(size).equals(own) or pd.RangeIndex(size).equals(index):
            unrelated.append(_words(role))
        else:
            problem = f"{both} have indexes that cannot be matched one to one."
            raise InputError(problem, _SAME_INDEX)
    warning = (
        f"The index of {quoted(unrelated)} has other labels than that of '{first}', so their "
        "values are paired by position."
    )
    paired = {role: plain(each) for role, each in paired.items()}
    return paired, (warning,) if unrelated else ()


def _cells(column: pd.Series, role: str) -> Any:
    """Numbers, dates or labels, of which none is missing."""
    words, kind = _words(role), column.dtype.kind
    if (missing := column.isna().to_numpy()).any():
        raise InputError(
            f"The {words} is missing in {missing.sum():,} of the rows, first at position "
            f"{missing.argmax()}.",
            "Leave such rows out, or give a data frame, whose incomplete rows are left out.",
        )
    if role != "group" and column.dtype == object:
        held = pd.api.types.infer_dtype(column)
        if held in ("integer", "floating", "mixed-integer-float", "decimal"):
            column, kind = column.astype(np.float64), "f"
        elif held in ("date", "datetime"):
            column, kind = pd.to_datetime(column), "M"
    if role == "group" or (role not in ROLES and kind not in "biufmM"):
        return pd.Categorical(column).remove_unused_categories().rename_categories(str)
    if kind == "M" and role.startswith("covariate") and role != "covariate_event":
        return column.dt.tz_localize(None).to_numpy("datetime64[ns]")
    if kind in "Mc":
        held = "dates" if kind == "M" else "complex numbers"
        raise InputError(f"The {words} holds {held}.", "Give plain numbers, or timedeltas.")
    return as_numbers(column / pd.Timedelta(days=1) if kind == "m" else column, words)
