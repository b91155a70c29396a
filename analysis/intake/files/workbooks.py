"""Excel and OpenDocument workbooks."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import IO, Any

import python_calamine as calamine

from ...errors import InputError
from ...wording import count_of
from ..account import Account
from ..cells.numerals import as_stored
from ..cells.values import is_value
from ..names import number_label
from ..size_limits import MAX_COLUMNS, check_room
from .formats import empty, find_sheet, protected, unless_damaged
from .grid import Grid, grid_of
from .surveys import survey_of
from .surveys.sheet import Merge, Sheet

_SEEN = 200

Load = Callable[[str], calamine.CalamineSheet]


def read_workbook(file: IO[bytes], chosen: str | None, account: Account) -> Grid:
    """The chosen sheet, or else the first visible one that looks like a table."""
    with unless_damaged(account.format):
        survey = survey_of(file, account.format)
        account.epoch = survey.epoch
        check_room(survey.loaded_at_once)
        file.seek(0)
        try:
            book = calamine.load_workbook(file)
        except calamine.PasswordError:
            raise protected() from None

        def load(name: str) -> calamine.CalamineSheet:
            if not survey.loaded_at_once:
                check_room(survey.sheet(name).check(name))
            return book.get_sheet_by_name(name)

        with book:
            sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
            account.sheets = [sheet.name for sheet in sheets]
            visible = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
            if chosen is None:
                sheet = _likeliest(load, visible or account.sheets)
            else:
                sheet = load(find_sheet(chosen, account.sheets))
            return _grid(sheet, survey.sheet(sheet.name), account)


def _likeliest(load: Load, names: list[str]) -> calamine.CalamineSheet:
    """A cover sheet or a list of codes has few rows that hold several numbers or dates."""
    best, most = None, -1
    for name in names:
        sheet = load(name)
        top = sheet.to_python(nrows=60)
        count = sum(sum(is_value(_text(cell)) for cell in row[:_SEEN]) > 1 for row in top)
        if top and count > most:
            best, most = sheet, count
        if most >= 10:
            break
    if best is None:
        raise empty()
    return best


def _grid(sheet: calamine.CalamineSheet, surveyed: Sheet, account: Account) -> Grid:
    account.read["sheet"] = sheet.name
    if sheet.start is None:
        raise InputError(f"The sheet '{sheet.name}' is empty.", "Choose another.", setting="sheet")
    if len(account.sheets) > 1:
        account.say(f"The sheet '{sheet.name}' is read, of {len(account.sheets)}.", "sheet")
    merges = [(top, end[0], left) for (top, left), end in sheet.merged_cell_ranges or ()]
    merges = [merge for merge in merges or surveyed.merges if merge[1] > merge[0]]
    if merges:
        blocks = count_of(len(merges), "merged cell")
        account.say(f"The value of {blocks} is given to every row that is spanned.")
    return grid_of(_merged(_rows(sheet, surveyed), merges))


def _rows(sheet: calamine.CalamineSheet, surveyed: Sheet) -> Iterator[list[str]]:
    assert sheet.end is not None
    if (width := max([sheet.end[1], *map(max, surveyed.errors.values())]) + 1) > MAX_COLUMNS:
        raise InputError(
            f"The sheet '{sheet.name}' reaches to column {width:,}, and the limit is "
            f"{MAX_COLUMNS:,}.",
            "Delete any stray cells far from the table, and the columns that you do not need.",
        )
    rows = sheet.iter_rows()
    for at in range(max(sheet.end[0], max(surveyed.errors, default=0)) + 1):
        # The rows start at the top of the sheet, but at its first filled column.
        cells = next(rows, [])
        cells = [] if cells.count("") == len(cells) else cells
        row = [""] * (sheet.end[1] + 1 - len(cells)) + [_text(cell) for cell in cells]
        for column, text in surveyed.errors.get(at, {}).items():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        yield row


def _merged(rows: Iterator[list[str]], merges: list[Merge]) -> Iterator[tuple[int, list[str]]]:
    starts: dict[int, list[Merge]] = {}
    for merge in merges:
        starts.setdefault(merge[0], []).append(merge)
    running: dict[int, tuple[int, str]] = {}
    for at, row in enumerate(rows):
        for column, (last, text) in running.items():
            if at <= last and column < len(row):
                row[column] = text
        for _, last, column in starts.get(at, ()):
            if column < len(row):
                running[column] = last, row[column]
        yield at + 1, row


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return as_stored(number_label(cell) if cell.is_integer() else repr(cell))
    if isinstance(cell, timedelta):
        return f"{_text(round(cell.total_seconds(), 2) / 3600)} hours"
    return str(cell).upper() if isinstance(cell, bool) else str(cell)
