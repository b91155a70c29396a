"""The one reader behind every page and command."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from decimal import Decimal
from pathlib import Path
from typing import IO, Any, cast, get_args

import numpy as np
import pandas as pd
import pyarrow as pa

from ..arrays import Floats
from ..errors import InputError
from ..table import Table
from .account import Account
from .captions import unit_in_label
from .cells.column import Column, Distinct
from .cells.dates import is_date, plausible
from .cells.kinds import Typist
from .cells.numerals import as_stored, is_number, typed_number
from .cells.values import is_missing, is_value
from .columns import facts_of, find_column, quoted
from .files.archives import opened
from .files.decoding import as_utf8
from .files.delimited import read_delimited
from .files.formats import FORMATS, WORKBOOKS
from .files.grid import Grid
from .files.markup import is_markup, read_markup
from .files.typed import Facts, read_typed
from .header import unique_names
from .layout import Body, find_body
from .names import fold, label_of
from .read_settings import Kind, ReadSettings
from .reshape import reshape
from .reshape.cells import factorized
from .reshape.plus_signs import add_events
from .size_limits import out_of_memory

_MOST_LEVELS = 20
# Of a data frame's first row, as it would be in a CSV file.
FIRST_LINE = 2


def read_table(
    path: str | Path,
    settings: ReadSettings | None = None,
    *,
    name: str | None = None,
    used_by: Mapping[str, Any] | None = None,
) -> Table:
    """Read a file as it was saved.

    Args:
        name: what the user calls it, if not the path's own name.
        used_by: settings or roles. The layout is not changed under a column that they name.
    """
    path, settings, account = Path(path), settings or ReadSettings(), Account()
    with suppress(MemoryError), opened(path, settings.member, account) as file:
        body = reshape(_body(file, settings, account), settings.layout, used_by or {}, account)
        return _table(body, path.name if name is None else name, settings, account)
    # Raised out here, where nothing holds on to the cells that filled the memory.
    raise out_of_memory()


def table_from_frame(
    frame: pd.DataFrame, name: str = "", facts: Facts | None = None, kinds: tuple[str, ...] = ()
) -> Table:
    """A data frame as a table. `kinds` are as in the setting `column_kind`."""
    body = _typed_body(frame, facts or {}, FIRST_LINE)
    return _table(body, name, ReadSettings(layout="saved", column_kind=kinds), Account())


def retype(table: Table, settings: ReadSettings) -> Table:
    """Answer open questions and apply missing codes, where the file itself is no longer kept."""
    typist = _typist({name: facts_of(table, name) for name in table.frame}, settings, Account())
    frame, facts = table.frame.copy(deep=False), dict(table.details.get("columns", {}))
    for name in frame.columns:
        known = facts.get(name, {})
        if "question" in known or (typist.codes[name] and frame[name].dtype.kind == "f"):
            facts[name] = {
                k: v for k, v in deepcopy(known).items() if k not in ("question", "suspects")
            }
            _add(typist, Column(name, frame.index.to_numpy(), facts[name]), frame[name])
        elif typist.codes[name] and frame[name].dtype == "category":
            codes, levels = set(map(fold, typist.codes[name])), frame[name].cat.categories
            frame[name] = frame[name].cat.set_categories(
                [x for x in levels if fold(x) not in codes]
            )
    for name, values in typist.finish().items():
        frame[name] = values
    return Table(frame, table.name, table.notes, {**table.details, "columns": facts})


def _body(file: IO[bytes], settings: ReadSettings, account: Account) -> Body:
    if account.format != "text":
        account.say(f"It is {FORMATS[account.format]}.", routine=True)
    if settings.sheet is not None and account.format not in ("r", *WORKBOOKS):
        problem = f"The file is {FORMATS[account.format]}, which has no sheets."
        raise InputError(problem, "Do not choose one.", setting="sheet")
    if account.format in ("text", *WORKBOOKS):
        return find_body(_grid(file, settings, account), settings, account)
    frame, facts = read_typed(file, settings, account)
    if frame.empty:
        raise InputError("The file has no rows.", "Check that all of it was saved.")
    return _typed_body(frame, facts, 1)


def _grid(file: IO[bytes], settings: ReadSettings, account: Account) -> Grid:
    if account.format in WORKBOOKS:
        from .files.workbooks import read_workbook

        return read_workbook(file, settings.sheet, account)
    content = as_utf8(file.read(), settings.encoding, account)
    if is_markup(content):
        account.format = "markup"
        account.say("It is a table in HTML or XML.", routine=True)
        return read_markup(content)
    return read_delimited(content, settings.separator, account)


def _typed_body(frame: pd.DataFrame, facts: Facts, first_line: int) -> Body:
    names = unique_names([str(key) for key in frame.columns])
    return Body(
        {key: values for key, (_, values) in zip(names, frame.items(), strict=True)},
        {key: dict(facts.get(own, {})) for key, own in zip(names, frame, strict=True)},
        np.arange(first_line, first_line + len(frame)),
    )


def _mixes_words_and_numbers(values: pd.Series) -> bool:
    """As numbers, the categories "10 mg", "20 mg" and "placebo" would lose an arm."""
    if values.dtype != "category" or len(values.cat.categories) > _MOST_LEVELS:
        return False
    levels = [level for level in map(label_of, values.cat.categories) if not is_missing(level)]
    return any(map(is_number, levels)) and not all(map(is_value, levels))


def _add(typist: Typist, column: Column, values: pd.Series) -> None:
    kind = typist.kinds.get(column.name)
    # R's factors with more levels are mostly numbers or dates that were once read as text.
    factor = kind is None and (
        0 < len(column.facts.get("levels", ())) <= _MOST_LEVELS or _mixes_words_and_numbers(values)
    )
    if "value_labels" in column.facts and kind != "number":
        values = _labelled(column, values, typist.codes[column.name])
    if isinstance(values.dtype, pd.CategoricalDtype) and values.cat.ordered:
        column.facts["levels"] = [label_of(level) for level in values.cat.categories]
    if values.dtype.kind == "M" and kind in (None, "date"):
        moments = plausible(values.dt.tz_localize(None).to_numpy())
        coded = any(map(is_date, typist.codes[column.name]))
        if not coded and np.isnat(moments).sum() == values.isna().sum():
            return typist.add_typed(column, moments)
        values = values.dt.tz_localize(None).dt.floor("s")
    if values.dtype.kind == "m":
        values, column.facts["unit"] = values / pd.Timedelta(days=1), "days"
    if values.dtype.kind in "fiu" and kind != "text":
        numbers = _as_doubles(values)
        too_long = values.dtype.kind != "f" and (np.abs(numbers) > 2**53).any()
        if not (too_long or np.isinf(numbers).any()):
            return typist.add_numbers(column, numbers)
    codes, distinct = factorized(values)
    labels = factor or "codes" in column.facts
    spell = label_of if labels or kind == "text" else _cell_text
    texts = pa.array([*map(spell, distinct), ""], pa.string())
    cells = pa.chunked_array([texts.take(np.where(codes < 0, len(distinct), codes))])
    if "levels" in column.facts:
        column.facts["levels"] = list(dict.fromkeys(_tidied(column.facts["levels"])))
    return typist.add_text(column, cells, labels=labels)


def _as_doubles(values: pd.Series) -> Floats:
    """In single precision, which is Stata's default, 0.7 would fall short of a cut-off of 0.7."""
    numbers: Floats = values.to_numpy(np.float64, na_value=np.nan)
    if values.dtype.kind != "f" or getattr(values.dtype, "itemsize", 8) != 4:
        return numbers
    shortest = pa.array(numbers.astype(np.float32)).cast(pa.string()).cast(pa.float64())
    return np.where(numbers == np.floor(numbers), numbers, shortest.to_numpy())


def _cell_text(cell: object) -> str:
    text = label_of(cell)
    return as_stored(text) if isinstance(cell, float | np.floating | Decimal) else text


def _tidied(labels: list[str]) -> list[str]:
    """As the cells that hold them will be, without spare spaces."""
    distinct = Distinct.of(pa.chunked_array([labels], pa.string()))
    return distinct.pick(distinct.at)


def _labelled(column: Column, values: pd.Series, missing: list[str]) -> pd.Series:
    """The value labels in place of the codes, unless most values have none and so are amounts."""
    labels = column.facts.pop("value_labels")
    present = {label_of(value): value for value in sorted(values.dropna().unique())}
    present = {code: value for code, value in present.items() if code and code not in missing}
    if 2 * len(present.keys() & labels.keys()) <= len(present):
        if named := [f"{code} is '{labels[code]}'" for code in present if code in labels]:
            column.warn(
                f"In '{column.name}' the file says that {', '.join(named[:5])}. Such codes are "
                "used as numbers until they are named as missing codes."
            )
        for code in present.keys() & labels.keys() if len(present) == 2 else ():
            column.facts["lone_label"] = [code, labels[code]]
        return values
    labels = dict(zip(labels, _tidied(list(labels.values())), strict=True))
    uses = Counter(labels.get(code) for code in present)
    words = {
        value: f"{labels[code]} ({code})"
        if code in labels and uses[labels[code]] > 1
        else labels.get(code, code)
        for code, value in present.items()
    }
    if values.dtype.kind in "fiu" or not any(isinstance(value, str) for value in words):
        column.facts["codes"] = {word: float(value) for value, word in words.items()}
        # Stata's `encode` gives the doses 0, 5 and 20 the codes 1, 2 and 3.
        shown = {word: typed_number(word) for word in words.values() if not is_missing(word)}
        if None not in shown.values():
            column.facts["codes"] |= shown
    column.facts["levels"] = list(words.values())
    return values.map(words)


def _typist(
    facts: Mapping[str, Mapping[str, Any]], settings: ReadSettings, account: Account
) -> Typist:
    header = Table(pd.DataFrame(columns=list(facts)), details={"columns": facts})
    kinds: dict[str, Kind] = {}
    for text in settings.column_kind:
        name, _, kind = (part.strip() for part in text.rpartition("="))
        if kind not in get_args(Kind):
            remedy = "Write COL=number, COL=date or COL=text."
            raise InputError(f"'{text}' names no kind of column.", remedy, setting="column_kind")
        kinds[find_column(header, name, "column_kind")] = cast(Kind, kind)
    codes: dict[str, list[str]] = {name: [] for name in header.frame}
    for text in settings.missing_codes:
        name, _, code = (part.strip() for part in text.rpartition("="))
        for each in [find_column(header, name, "missing_codes")] if name else codes:
            codes[each].append(code)
    return Typist(settings, account, kinds, codes, account.format not in ("text", "markup"))


def _table(body: Body, name: str, settings: ReadSettings, account: Account) -> Table:
    typist = _typist(body.facts, settings, account)
    for key, own in body.facts.items():
        column, cells = Column(key, body.lines, own), body.cells.pop(key)
        if isinstance(cells, pd.Series):
            _add(typist, column, cells)
        else:
            typist.add_text(column, cells, labels="levels" in own)
    frame = pd.DataFrame(typist.finish(), index=pd.Index(body.lines, name="line"), copy=False)
    for key, own in body.facts.items():
        if (unit := unit_in_label(own.get("label", ""))) and frame[key].dtype.kind == "f":
            own.setdefault("unit", unit)
    if uncomputed := [key for key, own in body.facts.items() if "uncomputed" in own]:
        account.cautions.append(
            f"The workbook holds formulas with no results, in {quoted(uncomputed)}. Open it in "
            "Excel or LibreOffice and save it, so that they are computed."
        )
    if settings.layout is None:
        add_events(frame, body.facts, account)
    facts = {key: own for key, own in body.facts.items() if own}
    details = {**account.details(), "columns": facts}
    if typist.kinds:
        details["kinds"] = dict(typist.kinds)
    return Table(frame, name, tuple(account.notes), details)
