"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

import python_calamine as calamine

from ...errors import InputError
from ...wording import count_of, list_of
from ..account import Account
from ..ceilings import check_sheet
from ..cells.values import is_value
from ..names import name_key, number_label
from .formats import FORMATS, damaged, empty, protected
from .grid import Grid, grid_of

# The first and last row of a merged block, and its first column, from 0.
Merge = tuple[int, int, int]

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def read_workbook(path: Path, chosen: str | None, account: Account) -> Grid:
    """The chosen sheet, or else the first visible one that looks like a table."""
    try:
        if account.format == "xlsx":
            _check_extent(path)
        # Given a path, the library would go by its extension.
        with path.open("rb") as file, calamine.load_workbook(file) as book:
            sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
            account.sheets = [sheet.name for sheet in sheets]
            visible = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
            if chosen is None:
                sheet = _likeliest(book, visible or account.sheets)
            else:
                sheet = book.get_sheet_by_name(_find_sheet(chosen, account.sheets))
            return _grid(sheet, path, account)
    except calamine.PasswordError:
        raise protected() from None
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:  # A panic in the library's Rust code is no Exception.
        raise damaged(FORMATS[account.format]) from None


def _find_sheet(chosen: str, names: list[str]) -> str:
    found = [name for name in names if name == chosen]
    found += [name for name in names if name_key(name) == name_key(chosen)]
    found += [name for number, name in enumerate(names, 1) if str(number) == chosen.strip()]
    if not found:
        remedy = f"The sheets are {list_of(names, most=30)}."
        raise InputError(f"There is no sheet '{chosen}'.", remedy, setting="sheet")
    return found[0]


def _likeliest(book: calamine.CalamineWorkbook, names: list[str]) -> calamine.CalamineSheet:
    """A cover sheet or a list of codes has few rows that hold several numbers or dates."""
    best, most = None, -1
    for name in names:
        sheet = book.get_sheet_by_name(name)
        top = sheet.to_python(nrows=60)
        count = sum(sum(is_value(_text(cell)) for cell in row) > 1 for row in top)
        if top and count > most:
            best, most = sheet, count
        if most >= 10:
            break
    if best is None:
        raise empty()
    return best


def _grid(sheet: calamine.CalamineSheet, path: Path, account: Account) -> Grid:
    account.read["sheet"] = sheet.name
    if sheet.start is None:
        raise InputError(f"The sheet '{sheet.name}' is empty.", "Choose another.", setting="sheet")
    if len(account.sheets) > 1:
        account.say(f"The sheet '{sheet.name}' is read, of {len(account.sheets)}.", "sheet")
    if account.format == "ods":
        merges = list(_ods_merges(path, sheet.name))
    else:
        merges = [(top, end[0], left) for (top, left), end in sheet.merged_cell_ranges or ()]
    merges = [merge for merge in merges if merge[1] > merge[0]]
    if merges:
        blocks = count_of(len(merges), "merged cell")
        account.say(f"The value of {blocks} is given to every row that is spanned.")
    return grid_of(_rows(sheet, merges))


def _rows(sheet: calamine.CalamineSheet, merges: list[Merge]) -> Iterator[tuple[int, list[str]]]:
    assert sheet.end is not None
    starts: dict[int, list[Merge]] = {}
    for merge in merges:
        starts.setdefault(merge[0], []).append(merge)
    running: dict[int, tuple[int, str]] = {}
    for at, cells in enumerate(sheet.iter_rows()):
        # The rows start at the top of the sheet, but at its first filled column.
        row = [""] * (sheet.end[1] + 1 - len(cells)) + [_text(cell) for cell in cells]
        for column, (last, text) in running.items():
            if at <= last:
                row[column] = text
        for _, last, column in starts.get(at, ()):
            if column < len(row):
                running[column] = last, row[column]
        yield at + 1, row


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        text = number_label(cell) if cell.is_integer() else repr(cell)
        # Only a typed "1.234" can mean thousands, so a stored one gets a fourth decimal.
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def _check_extent(path: Path) -> None:
    """One stray cell in a far corner would make the library ask for more memory than there is."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if not re.search(r"worksheets/[^/]+\.xml$", name):
                continue
            rows, letters, rest = 0, {b"A"}, b""
            with archive.open(name) as part:
                while block := part.read(2**22):
                    text, rest = rest + block, block[-200:]
                    if cells := re.findall(rb' r="([A-Z]{1,3})(\d+)"[^>/]*><[^/]', text):
                        letters |= {column for column, _ in cells}
                        rows = max(rows, int(cells[-1][1]))
            last = max(letters, key=lambda column: (len(column), column))
            check_sheet(rows, sum((code - 64) * 26**at for at, code in enumerate(last[::-1])))


def _ods_merges(path: Path, sheet: str) -> Iterator[Merge]:
    """The library does not report these for OpenDocument."""
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        row, inside = 0, False
        for event, element in iterparse(content, ("start", "end")):
            if element.tag == f"{_ODS}table" and event == "start":
                inside = element.get(f"{_ODS}name") == sheet
            elif element.tag == f"{_ODS}table-row" and event == "end":
                column = 0
                for cell in element if inside else ():
                    if (span := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                        yield row, row + span - 1, column
                    column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                row += int(element.get(f"{_ODS}number-rows-repeated", 1)) if inside else 0
                element.clear()
