"""The largest file that is read. Each check comes before the cells are loaded."""

from ..errors import InputError

MAX_MEGABYTES = 500
MAX_ROWS = 5_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 150_000_000
MAX_UNPACKED_MEGABYTES = 1000
# A sheet is held as a full rectangle, however few of its cells are filled.
MAX_SHEET_CELLS = 40_000_000

SMALLER = "Save only the rows and columns that you need."


def check_size(size: int) -> None:
    if size > MAX_MEGABYTES * 10**6:
        problem = f"The file has {size / 10**6:,.0f} MB, and the limit is {MAX_MEGABYTES} MB."
        raise InputError(problem, SMALLER)


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_MEGABYTES * 10**6:
        limit = f"the limit is {MAX_UNPACKED_MEGABYTES} MB"
        raise InputError(f"The file unpacks to {size / 10**6:,.0f} MB, and {limit}.", SMALLER)


def check_shape(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"The file has {count:,} {what}, and the limit is {limit:,}.", SMALLER)


def check_sheet(rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"A sheet reaches to row {rows:,} and column {columns:,}, and the limit is "
            f"{MAX_SHEET_CELLS:,} cells.",
            "Delete any stray cells far from the table, or save the sheet as CSV.",
        )
