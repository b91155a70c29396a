"""One quantity's numbers, from the one or more columns that hold it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from ...errors import InputError
from ...intake.columns import as_typed, find_column, kind_of, numbers, unread_cells
from ...intake.names import split_list
from ...table import Table
from .guess import are_one_amount, stated_unit
from .measures import SIZES, SYSTEMS, UNIT_NAMES, UNITS
from .written import REMAINDERS, read_amount

# The larger unit of an amount in two columns.
_LARGER = {"age": "years", "height": "ft", "weight": "lb"}
_MOSTLY = 0.8


@dataclass(frozen=True, eq=False)
class Amounts:
    """What a column gives, by line.

    Attributes:
        bare: the numbers that are in the column's unit.
        unit: that unit, if it is known.
        sized: the cells that name a unit of their own, in years, cm or kg.
        unread: the text of the cells that give no amount.
    """

    column: str
    bare: pd.Series
    unit: str | None
    sized: pd.Series
    unread: pd.Series

    @property
    def filled(self) -> pd.Series:
        return (self.bare > 0) | (self.sized > 0)

    def in_base(self, unit: str) -> pd.Series:
        """In years, cm or kg. `unit` serves if the column has none."""
        return (self.bare * SIZES[self.unit or unit]).fillna(self.sized)


def column_list(table: Table, given: str | Sequence[str], setting: str) -> list[str]:
    names = split_list(given) if isinstance(given, str) else list(given)
    joined = [given] if isinstance(given, str) else [", ".join(names), ",".join(names)]
    whole = [name for name in joined if name in table.frame]
    return whole[:1] or [find_column(table, name, setting) for name in names]


def read_amounts(table: Table, columns: list[str], name: str, unit: str | None) -> list[Amounts]:
    """One for each column, or one for two columns such as feet and inches. `unit` is the user's."""
    for column in columns:
        if kind_of(table, column) == "date":
            remedy = (
                "Choose a column of numbers. For age, choose the dates of birth and of the visit."
            )
            raise InputError(f"Column '{column}' holds dates.", remedy, setting=name)
    if len(columns) == 2 and name in _LARGER and _are_parts(table, columns, name, unit):
        return [_from_parts(table, columns, name)]
    if len(columns) > 1:
        return [_from_one(table, c, name, stated_unit(table, c) or unit) for c in columns]
    return [_from_one(table, columns[0], name, unit or stated_unit(table, columns[0]))]


def first_filled(columns: Sequence[pd.Series]) -> pd.Series:
    return reduce(pd.Series.fillna, columns)


def remainders_as_decimals(
    read: Mapping[str, list[Amounts]], units: Mapping[str, str]
) -> list[str]:
    """Warnings, where 5.11 seems to be 5 years 11 months, or 7.14 to be 7 lb 14 oz.

    True decimals would have other pairs of digits too. A 5.1 cannot be told from a 5.10.
    """
    warnings = []
    for name, large in _LARGER.items():
        for each in read.get(name, ()):
            if (each.unit or units.get(name)) != large:
                continue
            hundredths = (100 * each.bare.dropna().unique()).round(6) % 100
            two = hundredths[hundredths % 10 != 0]
            if len(two) >= 3 and np.isin(two, range(_parts_in(large))).all() and two.max() > 10:
                larger, smaller = UNIT_NAMES[large], UNIT_NAMES[REMAINDERS[large]]
                warnings.append(
                    f"'{each.column}' is read as decimal {larger}, but the digits after the point "
                    f"look like {smaller}. If they are, give {larger} and {smaller} a column each."
                )
    return warnings


def read_cells(table: Table, column: str, read: Callable[[str], float]) -> tuple[pd.Series, ...]:
    """What `read` makes of each cell as it was typed, and the text of those that it cannot read."""
    texts = as_typed(table, column, table.frame[column])
    values = texts.map({text: read(text) for text in texts.unique()}).astype(float)
    return values, texts[values.isna() & (texts != "")]


def _are_parts(table: Table, columns: list[str], name: str, unit: str | None) -> bool:
    """Otherwise each row's value stands in one of them, as with length and height."""
    first, second = (stated_unit(table, column) for column in columns)
    first, large = unit or first, _LARGER[name]
    if name == "age" and first in UNITS[name] and first != large:
        raise InputError(
            f"'{columns[0]}' is in {UNIT_NAMES[first]}, but two columns are read only as years and "
            "months.",
            "Choose one column, or check the unit.",
            setting=name,
        )
    # Feet and inches come to inches, so that unit may be given for the two.
    named = first in (None, large) or (name, unit) == ("height", "in")
    if name != "age" and not (named and second in (None, REMAINDERS[large])):
        return False
    if name != "age" and any(kind_of(table, column) == "text" for column in columns):
        return False
    whole, rest = (numbers(table, column, name) for column in columns)
    twice = are_one_amount(whole, rest, _parts_in(large))
    if twice or (rest.dropna() > _parts_in(large)).mean() > 0.05:
        if name == "age" or first == "ft":
            fault = (
                "is the same amount as" if twice else "is too large to be what is left over from"
            )
            raise InputError(
                f"'{columns[1]}' {fault} '{columns[0]}'.",
                "Choose one column, or two such as years and months, the larger unit first.",
                setting=name,
            )
        return False
    # A remainder stands beside a whole number. An infant's kilograms would pass for ounces.
    beside = whole[rest > 0] % 1 == 0
    return name == "age" or bool(beside.empty or beside.mean() > 0.5)


def _parts_in(unit: str) -> int:
    return 16 if unit == "lb" else 12


def _from_parts(table: Table, columns: list[str], name: str) -> Amounts:
    whole, rest = (numbers(table, column, name) for column in columns)
    unread = pd.concat([unread_cells(table, column) for column in columns])
    unread, large = unread[~unread.index.duplicated()], _LARGER[name]
    total = (whole + rest.fillna(0) / _parts_in(large)).mask(whole.index.isin(unread.index))
    total, unit = (12 * total, "in") if large == "ft" else (total, large)
    return Amounts(columns[0], total, unit, total * np.nan, unread)


def _from_one(table: Table, column: str, name: str, unit: str | None) -> Amounts:
    if unit == "ft" and name == "height":
        problem = f"'{column}' is in feet, and 4.6 could be 4 feet 6 or 4.6 feet."
        raise InputError(problem, "Choose the column of inches with it.", setting=name)
    unit = unit if unit in UNITS.get(name, ()) else None
    texts = unread_cells(table, column)
    try:
        bare = numbers(table, column, name)
    except InputError:
        if kind_of(table, column) != "text" or name not in UNITS:
            raise
        texts = table.frame[column].dropna().astype(str)
        if not any(read_amount(text, name).amount >= 0 for text in texts.unique()):
            raise
        bare = pd.Series(np.nan, table.frame.index)
    if texts.empty or name not in UNITS:
        return Amounts(column, bare, unit, bare * np.nan, texts)
    known = {text: read_amount(text, name) for text in texts.unique()}
    cells = pd.DataFrame(texts.map(known.__getitem__).tolist(), texts.index)
    named = cells[cells["unit"] != ""]
    bare = bare.fillna(cells["amount"].drop(named.index))
    sized = (named["amount"] * named["unit"].map(SIZES)).astype(float).reindex(bare.index)
    if len(named) and bare.isna().all():
        # A column that is written in several ways has no unit of its own.
        shares = named[["unit", "parted"]].value_counts(normalize=True)
        usual = str(shares.index[0][0])
        unit = usual if shares.iloc[0] >= _MOSTLY else unit or SYSTEMS["metric"].get(name, "years")
    return Amounts(column, bare, unit, sized, texts[cells["amount"].isna()])
