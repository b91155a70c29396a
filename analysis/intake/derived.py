"""New columns, from recipes such as `age=years(born, transplanted)` or `pulse=sbp - dbp`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ..errors import InputError
from ..table import Table
from ..wording import count_of
from .cells.numerals import typed_number
from .columns import dates, facts_of, find_column, kind_of, match_column, numbers
from .formula import Formula
from .names import fold, join_list, number_label, split_list
from .units import DAYS

_LOGARITHMS = {"log": np.log, "log2": np.log2, "log10": np.log10}
_SPANS: dict[str, float] = {str(unit): days for unit, days in DAYS.items()}
_NAMED_ONLY = re.compile(rf"({'|'.join(_SPANS)}|difference|cut)\s*\(", re.I)
_AS_YEARS = " A date counts as its calendar year, with a fraction."
_FORMS = (
    "Write NAME=FORMULA, as in map=sbp/3 + 2*dbp/3; NAME=years(FROM,TO), also with days, weeks "
    "or months; NAME=difference(FROM,TO); or NAME=cut(COL,40,60)."
)


@dataclass(frozen=True)
class Recipe:
    """A formula has no `function`, and its text is the one argument."""

    name: str
    function: str
    arguments: tuple[str, ...]

    @classmethod
    def parse(cls, text: str, table: Table | None = None) -> "Recipe":
        """The `table` tells whether `log(wt-loss)` names one column or two."""
        named = cls._named(text)
        name, _, rest = (part.strip() for part in text.partition("="))
        if named and named.function not in _LOGARITHMS:
            return named
        if not named and (not (name and rest) or _NAMED_ONLY.match(rest)):
            raise InputError(f"'{text}' does not describe a new column.", _FORMS, setting="derive")
        try:
            columns = Formula.parse(rest).columns
        except InputError:
            if named is None or not _balanced(named.arguments[0]):
                raise
            return named
        if named and (columns == named.arguments or _is_one_column(table, named, columns)):
            return named
        return cls(name, "", (rest,))

    @classmethod
    def _named(cls, text: str) -> "Recipe | None":
        if parts := re.fullmatch(r"\s*(\S.*?)\s*=\s*(\w+)\s*\((.+)\)\s*", text):
            recipe = cls(parts[1], parts[2].lower(), tuple(split_list(parts[3])))
            count = len(recipe.arguments)
            if (
                (recipe.function in (*_SPANS, "difference") and count == 2)
                or (recipe.function in _LOGARITHMS and count == 1)
                or (recipe.function == "cut" and count > 1)
            ):
                return recipe
        return None

    def __str__(self) -> str:
        if not self.function:
            return f"{self.name}={self.arguments[0]}"
        return f"{self.name}={self.function}({join_list(self.arguments)})"

    @property
    def sources(self) -> tuple[str, ...]:
        if not self.function:
            return Formula.parse(self.arguments[0]).columns
        return self.arguments[:1] if self.function == "cut" else self.arguments

    def describe(self) -> str:
        first, *rest = self.arguments
        if not self.function:
            return first
        if self.function == "cut":
            return f"'{first}' in groups, cut at {', '.join(rest)}"
        if self.function == "difference":
            return f"'{rest[0]}' minus '{first}'"
        if self.function in _SPANS:
            return f"the {self.function} from '{first}' to '{rest[0]}'"
        base = self.function.removeprefix("log")
        return f"the {f'base-{base}' if base else 'natural'} logarithm of '{first}'"

    def make(self, table: Table) -> tuple[pd.Series, str]:
        """The column, and a note on it."""
        note = f"'{self.name}' is {self.describe()}."
        if not self.function:
            return _computed(table, Formula.parse(self.arguments[0]), note)
        take = dates if self.function in _SPANS else numbers
        first, *rest = (take(table, source, "derive") for source in self.sources)
        if take is numbers and any(kind_of(table, name) == "date" for name in self.sources):
            note += _AS_YEARS
        if self.function == "cut":
            return _cut(table, find_column(table, self.arguments[0]), self.arguments[1:]), note
        if self.function == "difference":
            return rest[0] - first, note
        if self.function in _SPANS:
            span = (rest[0] - first) / pd.Timedelta(days=1) / _SPANS[self.function]
            if backwards := int((span < 0).sum()):
                note += f" It is negative in {count_of(backwards, 'row')}."
            return span, note
        if undefined := int((first <= 0).sum()):
            source = find_column(table, self.arguments[0])
            note += f" It is missing in {count_of(undefined, 'row')} where '{source}' is 0 or less."
        return _LOGARITHMS[self.function](first.where(first > 0)), note


def comparable(table: Table, name: str, cuts: Sequence[float], setting: str) -> pd.Series:
    """The column's numbers, each on its true side of the cut-offs.

    1.4 − 1.1 is not under 0.3, nor is 1 January 2008 under 2008, but "<5" is under 5.
    """
    values = numbers(table, name, setting)
    if kind_of(table, name) == "date":
        day = dates(table, name).dt
        return day.year + (day.dayofyear - 1) / (365 + day.is_leap_year)
    for cut in cuts:
        near = (values - cut).abs() <= 1e-12 * abs(cut)
        values = values.mask(near & (values != values.round()), cut)
    odd = facts_of(table, name).get("odd", {})
    for pattern, side in (("<(?!=)", -np.inf), (">(?!=)", np.inf)):
        if lines := [line for text in odd if re.match(pattern, text) for line in odd[text]]:
            values = values.mask(values.index.isin(lines), np.nextafter(values, side))
    return values


def _balanced(text: str) -> bool:
    return ")" not in text.partition("(")[0]


def _is_one_column(table: Table | None, named: Recipe, parts: Sequence[str]) -> bool:
    if table is None or not (found := match_column(table, named.arguments[0])):
        return False
    exact = fold(named.arguments[0]) in map(fold, found)
    return exact or not all(match_column(table, part) for part in parts)


def _computed(table: Table, formula: Formula, note: str) -> tuple[pd.Series, str]:
    given = {name: numbers(table, name, "derive").to_numpy() for name in formula.columns}
    values = formula(given)
    if undefined := int((np.isnan(values) & ~np.isnan(sum(given.values()))).sum()):
        rows = count_of(undefined, "row")
        note += f" It is missing in {rows} where that has no value, as in a division by 0."
    if any(kind_of(table, name) == "date" for name in given):
        note += _AS_YEARS
    return pd.Series(values, table.frame.index), note


def _cut(table: Table, name: str, typed: Sequence[str]) -> pd.Series:
    """A value that equals a cut-off goes in the group above it."""
    cuts = np.unique(np.array([typed_number(text) for text in typed], dtype=np.float64))
    if not np.isfinite(cuts).all():
        problem = f"The cut-offs {', '.join(typed)} are not all numbers."
        raise InputError(problem, "Write them as in 40, 60.", setting="derive")
    marks = [number_label(cut) for cut in cuts.tolist()]
    between = [f"{low} to under {high}" for low, high in pairwise(marks)]
    names = [f"under {marks[0]}", *between, f"{marks[-1]} or more"]
    values = comparable(table, name, cuts.tolist(), "derive")
    return pd.cut(values, [-np.inf, *cuts, np.inf], right=False, labels=names)
