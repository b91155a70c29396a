"""Finding a column, and taking it as numbers, dates or labels.

What the reader learnt about a column stands in `table.details["columns"][name]`:

    label, unit   from the file
    aliases       its names in the header's other rows
    levels        the order of its labels
    codes         the number behind each label, in a file that has value labels
    lone_label    a code and its words, if the file labels just that one of two values
    dtype         it was a caller's timedelta or Categorical
    odd           the lines of each cell that was not a plain number or date, by its text
    suspects      numbers that look like codes for a missing value
    missing_as    the spellings that were read as missing
    date_order    the order in which its dates were read
    notes         how it was read, in sentences
    caution       a reason to distrust it
    siblings      the columns of one test in several units. The caution lapses if all are used
    by_test       it holds a long export's results: the columns that name their test and unit
    uncomputed    it holds nothing but formulas without results
    question      the read setting that must be chosen before the column can be used, and why
"""

from collections.abc import Collection, Iterable, Mapping
from difflib import SequenceMatcher
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..table import Table
from ..wording import count_of, list_of
from .account import EXCEL_EPOCH
from .cells.dates import from_serials
from .cells.numerals import bound_of
from .cells.values import ERROR
from .names import fold, name_key, natural_key, number_label, words_of
from .read_settings import Kind

DAYS_A_CALENDAR_YEAR = 365.2425
_MOST_LISTED = 10


def facts_of(table: Table, name: str) -> Mapping[str, Any]:
    facts: Mapping[str, Any] = table.details.get("columns", {}).get(name, {})
    return facts


def names_of(table: Table, name: str) -> list[str]:
    """All that the file calls a column: its name, those in other header rows, and its label."""
    facts = facts_of(table, name)
    names = [name, *facts.get("aliases", ()), *([facts["label"]] if "label" in facts else [])]
    lone = lone_label(table, name)
    return [*names, f"({lone[0]}={lone[1]})"] if lone else names


def lone_label(table: Table, name: str) -> tuple[str, str] | None:
    """The code and its words, where a file labels only one of a column's two values."""
    found = facts_of(table, name).get("lone_label")
    return (found[0], found[1]) if found and table.frame[name].nunique() == 2 else None


def match_column(table: Table, name: str) -> list[str]:
    """The columns that `name` could mean, by the strictest comparison that finds any."""
    if name in table.frame.columns:
        return [name]
    if name in table.details.get("dropped", ()):
        return []
    for key in (fold, name_key):
        if found := [column for column in table.frame.columns if key(column) == key(name)]:
            return found
    # "weight" finds "Weight (kg)", but "Weight (lb)" must not.
    wanted, own = name_key(name), table.frame.columns
    return [each for each in own if name_key(each.split(" (")[0]) == wanted] or [
        each for each in own if wanted in map(name_key, names_of(table, each))
    ]


def find_column(table: Table, name: str, setting: str | None = None) -> str:
    """The column's own name, whatever the case and spacing of `name`."""
    found = match_column(table, name)
    if len(found) == 1:
        return found[0]
    if found:
        problem = f"'{name}' could be the column {quoted(found, 'or')}."
        raise InputError(problem, "Give its name exactly.", setting=setting)
    raise InputError(f"There is no column '{name}'.", _nearest(table, name), setting=setting)


def _nearest(table: Table, name: str) -> str:
    """Likeness goes by the letters, or by the words in any order."""
    key, words = name_key(name)[:100], set(words_of(name))

    def likeness(other: str) -> float:
        own = set(words_of(other))
        shared = len(words & own) / max(len(words), 1) * 0.7 + 0.3 / (1 + len(own - words))
        return max(SequenceMatcher(None, key, name_key(other)[:100]).ratio(), shared)

    scores = {each: max(map(likeness, names_of(table, each))) for each in table.frame.columns}
    ranked = sorted(scores, key=lambda each: -scores[each])
    if close := [each for each in ranked[:3] if scores[each] >= 0.6]:
        return f"Did you mean {quoted(close, 'or')}?"
    if len(ranked) <= _MOST_LISTED:
        return f"The columns are {quoted(scores)}."
    return f"Of the {len(ranked):,} columns, the nearest are {quoted(ranked[:5])}."


def quoted(items: Iterable[str], joiner: str = "and", most: int = 12) -> str:
    return list_of([f"'{item}'" for item in items], joiner, most)


def kind_of(table: Table, name: str) -> Kind:
    name = find_column(table, name)
    if question := facts_of(table, name).get("question"):
        return "date" if question["setting"] == "date_order" else "number"
    kinds: dict[str, Kind] = {"f": "number", "i": "number", "M": "date"}
    return kinds.get(table.frame[name].dtype.kind, "text")


def column_names(table: Table, kinds: Collection[str] | None = None) -> list[str]:
    return [name for name in table.frame if kinds is None or kind_of(table, name) in kinds]


def unit_of(table: Table, name: str) -> str | None:
    """The unit that the file gives: under the names, in a label, or with the numbers."""
    return facts_of(table, find_column(table, name)).get("unit")


def numbers(table: Table, name: str, setting: str | None = None) -> pd.Series:
    """The column as floats. A date gives its calendar year, with a fraction."""
    column = _computed(table, settled(table, name, setting), setting)
    if setting not in ("derive", "where") and (
        mixed := _mixed_tests(table, column.name, in_units=True)
    ):
        raise InputError(mixed, "Filter the rows to one test, or choose that test's own column.")
    if column.dtype.kind == "M":
        years = 1970 + (column - pd.Timestamp(0)) / pd.Timedelta(days=DAYS_A_CALENDAR_YEAR)
        # In years of equal length, 1 January 2008 would be 2007.999.
        return years.clip(column.dt.year, column.dt.year + (1 - 1e-6))
    if column.dtype.kind in "fi" or column.isna().all():
        return column.astype(np.float64)
    if codes := facts_of(table, column.name).get("codes"):
        return column.map(codes).astype(np.float64)
    # Numbers with leading zeros are kept as text.
    parsed = pd.to_numeric(column.cat.categories, errors="coerce").to_numpy(np.float64)
    if np.isfinite(parsed).all():
        return pd.Series(
            np.append(parsed, np.nan)[column.cat.codes], column.index, name=column.name
        )
    raise _wrong_kind(column, "number", setting)


def dates(table: Table, name: str, setting: str | None = None) -> pd.Series:
    """The column as dates. Numbers pass if they are counts of days or read as yyyymmdd."""
    column = _computed(table, settled(table, name, setting), setting)
    if column.dtype.kind == "M":
        return column
    if column.isna().all():
        return pd.Series(pd.NaT, column.index, "datetime64[ns]", column.name)
    if column.dtype.kind == "f":
        days = from_serials(column.to_numpy(), epoch=table.details.get("epoch", EXCEL_EPOCH))
        if days is not None:
            return pd.Series(days, column.index, name=column.name)
    raise _wrong_kind(column, "date", setting)


def labels(table: Table, name: str, setting: str | None = None) -> pd.Series:
    """The column as ordered text labels, of which the first is the reference."""
    name = find_column(table, name, setting)
    column, facts = _computed(table, table.frame[name], setting), facts_of(table, name)
    if column.dtype.kind in "fiM":
        codes, values = pd.factorize(column, sort=True)
        positions, texts = pd.factorize(_as_text(values))
        column = pd.Series(
            pd.Categorical.from_codes(np.append(positions, -1)[codes], texts), column.index
        )
        odd = odd_cells(table, name) if "odd" in facts else None
        if odd is not None and len(odd := odd[~odd.str.match(ERROR)] if len(odd) else odd):
            new = sorted(set(odd) - set(texts), key=natural_key)
            column = column.cat.add_categories(new)
            column.loc[odd.index] = odd
    column = drop_unused(column.astype("category"))
    present = column.cat.categories
    if first := [level for level in facts.get("levels", ()) if level in present]:
        column = column.cat.reorder_categories([*first, *present.difference(first, sort=False)])
    return column.cat.as_ordered().rename(name)


def drop_unused(column: pd.Series) -> pd.Series:
    """As pandas's `remove_unused_categories`, without its sort."""
    codes = column.cat.codes.to_numpy()
    used = np.bincount(codes[codes >= 0], minlength=len(column.cat.categories)) > 0
    if used.all():
        return column
    codes = np.append(np.cumsum(used) - 1, -1)[codes]
    kept = pd.Categorical.from_codes(codes, column.cat.categories[used], column.cat.ordered)
    return pd.Series(kept, column.index, name=column.name)


def match_label(table: Table, name: str, typed: str, levels: Collection[str]) -> list[str]:
    """The labels that a typed value means: itself, in another case, or by its number."""
    if typed in levels:
        return [typed]
    if found := [level for level in levels if fold(level) == fold(typed)]:
        return found
    codes = facts_of(table, name).get("codes", {})
    number = _number_in(typed)
    return [level for level in levels if codes.get(level, _number_in(level)) == number]


def odd_cells(table: Table, name: str) -> pd.Series:
    """By line, the text of the cells among numbers or dates that were something else."""
    odd = facts_of(table, name).get("odd", {})
    cells = pd.Series({line: text for text, lines in odd.items() for line in lines}, dtype=object)
    return cells[cells.index.isin(table.frame.index)]


def unread_cells(table: Table, name: str) -> pd.Series:
    """Those of the odd cells that gave no value at all."""
    odd = odd_cells(table, name)
    return odd[table.frame[name].loc[odd.index].isna()] if len(odd) else odd


def as_typed(table: Table, name: str, cells: pd.Series) -> pd.Series:
    """Some of a column's cells as text, with the odd ones as they were typed."""
    codes, values = pd.factorize(cells)
    texts = _as_text(values) if cells.dtype.kind in "fM" else values.astype(object)
    shown = pd.Series(np.append(texts, "")[codes], cells.index, dtype=object, name=name)
    odd = odd_cells(table, name).reindex(cells.index)
    return shown.where(odd.isna(), odd)


def bounds(table: Table, name: str) -> pd.Series:
    """−1 where the cell said "<5", +1 where it said ">5", and 0 elsewhere."""
    sides = odd_cells(table, find_column(table, name)).map(bound_of).astype(np.int64)
    return sides.reindex(table.frame.index, fill_value=0)


def notes_on(table: Table, names: Iterable[str]) -> tuple[str, ...]:
    """How these columns were read, where that took a decision."""
    own = dict.fromkeys(find_column(table, name) for name in names)
    return tuple(note for name in own for note in facts_of(table, name).get("notes", ()))


def cautions(table: Table, names: Iterable[str]) -> tuple[str, ...]:
    """Reasons to distrust the numbers in these columns."""
    found = list(table.details.get("cautions", ()))
    used = dict.fromkeys(find_column(table, name) for name in names)
    for name in used:
        column, facts = table.frame[name], facts_of(table, name)
        whole = "siblings" in facts and set(facts["siblings"]) <= set(used)
        found += [facts["caution"]] if "caution" in facts and not whole else []
        found += filter(None, [_mixed_tests(table, name)])
        for code in facts.get("suspects", ()):
            if count := int((column == code).sum()):
                found.append(
                    f"'{name}' is {number_label(code)} in {count_of(count, 'row')}. That looks "
                    "like a code for a missing value, but it is used as a number until it is "
                    "named as a missing code."
                )
        if "odd" in facts and (limited := column.notna() & (bounds(table, name) != 0)).any():
            example, rows = odd_cells(table, name)[limited.idxmax()], count_of(limited.sum(), "row")
            found.append(f"'{name}' gives only a limit, as in '{example}', in {rows}.")
    return tuple(found)


def settled(table: Table, name: str, setting: str | None = None) -> pd.Series:
    """The column, unless a question on how to read it is still open."""
    name = find_column(table, name, setting)
    if question := facts_of(table, name).get("question"):
        remedy = f"{question['remedy']} In the browser, that is on the Data page."
        raise InputError(question["problem"], remedy, setting=question["setting"])
    return table.frame[name]


def _mixed_tests(table: Table, name: str, in_units: bool = False) -> str | None:
    """Says so if the rows of a long export are of several tests, and if asked, of several units."""
    by = [each for each in facts_of(table, name).get("by_test", ()) if each in table.frame]
    if not by or (in_units and len(by) < 2):
        return None
    rows = table.frame.loc[table.frame[name].notna(), by]
    if rows[by[0]].nunique() < 2 or (in_units and rows[by[1]].nunique() < 2):
        return None
    tests = quoted(map(str, rows[by[0]].dropna().unique()), most=5)
    return f"'{name}' mixes the results of several tests, which '{by[0]}' names: {tests}."


def _computed(table: Table, column: pd.Series, setting: str | None) -> pd.Series:
    if "uncomputed" in facts_of(table, column.name):
        raise InputError(
            f"Column '{column.name}' holds formulas, but the workbook has no results for them.",
            "Open it in Excel or LibreOffice and save it, so that they are computed.",
            setting=setting,
        )
    return column


def _wrong_kind(column: pd.Series, kind: Kind, setting: str | None) -> InputError:
    filled = column.dropna()
    texts = filled[pd.to_numeric(filled.astype(object), errors="coerce").isna()]
    shown = texts if len(texts) and column.dtype.kind != "f" else filled
    return InputError(
        f"Column '{column.name}' does not hold {kind}s: line {shown.index[0]} has "
        f"'{shown.iloc[0]}'.",
        f"Choose a column of {kind}s, or have this one read as {kind}s.",
        setting=setting,
    )


def _as_text(values: pd.Index) -> pd.Index:
    if values.dtype.kind == "M":
        return values.astype(str)
    if len(values) > 1000 and np.abs(values).max() < 1e15 and (values % 1 == 0).all():
        return values.astype(np.int64).astype(str)
    return pd.Index([number_label(float(value)) for value in values.tolist()], dtype=object)


def _number_in(label: str) -> float:
    """1 for "1", "1.0" and "1:DECEASED"."""
    try:
        return float(label.split(":")[0])
    except ValueError:
        return np.nan
