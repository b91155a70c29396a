"""A table with its new columns, its groups in order, and the rows that meet the filters."""

import operator
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from ..errors import InputError
from ..table import Memo, Table
from ..wording import count_of
from .cells.dates import typed_date
from .cells.numerals import bound_of, typed_number
from .cells.values import ERROR
from .columns import (
    bounds,
    cautions,
    dates,
    facts_of,
    find_column,
    kind_of,
    labels,
    match_column,
    quoted,
    unread_cells,
)
from .derived import Recipe, comparable
from .described import apply_columns, values_meant
from .left_out import Ledger, combine, describe
from .names import number_label, split_list
from .settings import TableSettings

COMPARISONS = {
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_EQUALITIES = ("=", "==", "!=")


@dataclass(frozen=True, eq=False)
class Selection:
    """`table` holds the rows that meet the filters, and `left_out` lists the others."""

    table: Table
    left_out: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame


def derive(table: Table, settings: TableSettings) -> Table:
    """The table as described, with its new columns and its groups in order. Twice is as once."""
    recipe = [list(settings.derive), list(settings.levels), list(settings.reference_level)]
    columns = settings.study.columns if settings.study else ()
    recipe += [[repr(each) for each in columns]] if columns else []
    if not any(recipe) or table.details.get("derived") == recipe:
        return table
    key = ("derive", settings.derive, settings.levels, settings.reference_level, columns)
    derived = table.memo(key, lambda: _derive(table, settings, recipe))
    return replace(derived, linked=table.linked)


def select(table: Table, settings: TableSettings) -> Selection:
    """Apply `derive`, then every filter. A row whose cell is empty meets only `COL=`."""
    table = derive(table, settings)
    selection = table.memo(("select", settings.where), lambda: _select(table, settings.where))
    return replace(selection, table=replace(selection.table, linked=table.linked))


def split_condition(table: Table, text: str, setting: str = "where") -> tuple[str, str, str]:
    """The column, comparison and value of "age>=50". The name and the value may hold a sign too."""
    splits = [
        (text[: sign.start()].strip(), sign[0], text[sign.end() :].strip())
        for sign in re.finditer("|".join(COMPARISONS) if setting == "where" else "=", text)
    ]
    if not splits:
        raise InputError(f"'{text}' names no value.", "Write it as COL=VALUE.", setting=setting)
    known = [split for split in splits if match_column(table, split[0])]
    exact = [split for split in known if split[0] in table.frame.columns]
    name, sign, value = (exact[::-1] or known or splits)[0]
    return find_column(table, name, setting), sign, value


def _derive(table: Table, settings: TableSettings, recipe: list[list[str]]) -> Table:
    facts = dict(table.details.get("columns", {}))
    made = {Recipe.parse(text).name for text in table.details.get("derived", [[]])[0]}
    table = replace(
        table,
        frame=table.frame.copy(deep=False),
        details={**table.details, "columns": facts, "derived": recipe},
        memo=Memo(24),
    )
    notes = list(table.notes)
    for text in settings.derive:
        new = Recipe.parse(text, table)
        if new.name in table.frame.columns and new.name not in made:
            problem = f"There is already a column '{new.name}'."
            raise InputError(problem, "Give the new column another name.", setting="derive")
        table.frame[new.name], note = new.make(table)
        notes.append(note)
        if doubts := [*cautions(table, new.sources), *_unread_sources(table, new)]:
            facts[new.name] = {"caution": " ".join(doubts), **_errors_in(table, new)}
    apply_columns(table, settings.study.columns if settings.study else ())
    for setting in ("levels", "reference_level"):
        for text in getattr(settings, setting):
            name, _, value = split_condition(table, text, setting)
            present = list(labels(table, name).cat.categories)
            typed = split_list(value) if setting == "levels" else [value]
            first = [each for one in typed for each in _levels(table, name, one, present, setting)]
            order = list(dict.fromkeys([*first, *present]))
            facts[name] = {**facts_of(table, name), "levels": order}
    return replace(table, notes=tuple(dict.fromkeys(notes)))


def _unread_sources(table: Table, new: Recipe) -> Iterator[str]:
    for name in dict.fromkeys(find_column(table, source) for source in new.sources):
        if count := len(unread_cells(table, name)):
            cells = count_of(count, "cell")
            yield f"'{name}' has {cells} that could not be read, so '{new.name}' is unknown there."


def _errors_in(table: Table, new: Recipe) -> dict[str, dict[str, list[int]]]:
    """As in a spreadsheet. An empty cell could pass for a death or a switch that never came."""
    unknown = table.frame[new.name].isna() & (new.function != "cut")
    sources = table.frame[[find_column(table, source) for source in new.sources]]
    unread = pd.Series(False, table.frame.index)
    for name, cells in sources.items():
        own = cells.index.isin(unread_cells(table, name).index)
        unread, unknown = unread | own, unknown & (own | cells.notna())
    lines = table.frame.index[unknown & unread].tolist()
    return {"odd": {"#VALUE!": lines}} if lines else {}


def _select(table: Table, conditions: tuple[str, ...]) -> Selection:
    ledger, filters = Ledger(table), [split_condition(table, text) for text in conditions]
    for name, sign, value in filters:
        ledger.drop(~_meets(table, name, sign, value), f"the filter on '{name}' is not met")
    if conditions and not ledger.kept.any():
        problem = f"No row meets {quoted(conditions)}."
        raise InputError(problem, "Loosen or remove a filter.", setting="where")
    frame = table.frame if ledger.kept.all() else table.frame[ledger.kept]
    faulty = table.details.get("faulty", {}).items()
    unread = [pd.DataFrame({"line": lines, "reason": why, "value": ""}) for why, lines in faulty]
    left_out = combine(*unread, ledger.frame())
    notes = (*table.notes, *describe(left_out))
    if doubts := [doubt for each in filters for doubt in _doubts(table, frame, *each)]:
        doubts = list(dict.fromkeys([*table.details.get("cautions", ()), *doubts]))
        table = replace(table, details={**table.details, "cautions": doubts})
    return Selection(replace(table, frame=frame, memo=Memo(24)), left_out, notes)


def _doubts(table: Table, kept: pd.DataFrame, name: str, sign: str, value: str) -> Iterator[str]:
    """A filter's column may be in no other use, so nothing else would warn of its cells."""
    facts, number = facts_of(table, name), typed_number(value)
    if "caution" in facts and "siblings" not in facts:
        yield f"The filter on '{name}' may be wrong. {facts['caution']}"
    if value and sign in _EQUALITIES:
        return
    for code in facts.get("suspects", ()):
        if count := int((kept[name] == code).sum()):
            yield (
                f"The filter on '{name}' keeps {count_of(count, 'row')} with "
                f"{number_label(code)}, which looks like a code for a missing value."
            )
    if "odd" not in facts:
        return
    if count := len(unread_cells(table, name)):
        cells = count_of(count, "cell")
        yield f"'{name}' has {cells} that could not be read, which its filter takes as empty."
    if number is not None and kind_of(table, name) == "number":
        sides, limits = bounds(table, name), comparable(table, name, [number], "where")
        # Somewhere beyond the limit, the answer changes.
        differs = COMPARISONS[sign](limits, number) != COMPARISONS[sign](sides, 0)
        if count := int((differs & (sides != 0) & limits.notna()).sum()):
            yield (
                f"The filter on '{name}' may be wrong in {count_of(count, 'row')}, where only a "
                f"limit is given and the value could lie on either side of {number_label(number)}."
            )


def _meets(table: Table, name: str, sign: str, value: str) -> pd.Series:
    compare, kind = COMPARISONS[sign], kind_of(table, name)
    equality = sign in _EQUALITIES
    if equality and not value:
        return compare(table.frame[name].isna(), True)
    number = typed_number(value)
    if kind == "date":
        column, moment = dates(table, name), typed_date(value, "where")
        # A date with no time of day stands for the whole of that day.
        column = column.dt.normalize() if moment == moment.normalize() else column
        return compare(column, moment) & column.notna()
    if number is not None and (kind == "number" or not equality):
        column = comparable(table, name, [number], "where")
        # "placebo" among doses is a group of its own, and differs from each of them.
        unread = unread_cells(table, name).items() if sign == "!=" else ()
        words = [line for line, text in unread if not (re.match(ERROR, text) or bound_of(text))]
        return (compare(column, number) & column.notna()) | column.index.isin(words)
    if not equality:
        problem = f"'{name}' cannot be compared with '{value}', which is not a number."
        raise InputError(problem, "Give a number, or use = or != for text.", setting="where")
    column = labels(table, name)
    same = column.isin(_levels(table, name, value, list(column.cat.categories), "where"))
    return compare(same, True) & column.notna()


def _levels(table: Table, name: str, typed: str, present: list[str], setting: str) -> list[str]:
    if found := values_meant(table, name, typed, present):
        return found
    problem = f"Column '{name}' has no value '{typed}'."
    raise InputError(problem, f"It holds {quoted(present) or 'nothing'}.", setting=setting)
