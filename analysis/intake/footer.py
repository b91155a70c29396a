"""The totals, footnotes and legends below a table."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Bools, Ints
from .account import Account
from .cells.values import is_missing, is_value
from .files.grid import Grid
from .header import Row, Shape
from .names import fold

_BOTTOM = 40
SUMMARY = re.compile(
    r"((grand|sub) ?-?)?totals?\b.*|(summe|gesamt|insgesamt|totaal|totale|somme|suma|mean|average|"
    r"avg|median[ae]?|mittelwert|moyenne|media|promedio|minimum|maximum|range|count|overall|"
    r"std?\.? ?(dev|err)\w*\.?|standard (deviation|error)|standardabweichung|ecart.type|variance)"
    r"( ?[:=(].*)?"
)
# These could as well be a patient's name, initials or answer.
SHORT_SUMMARY = re.compile(r"(sum|sd|std|sem?|iqr|(95 ?% )?ci|min|max|n)( ?[:=(].*)?")


def drop_footer(grid: Grid, kept: Bools, shape: Shape, account: Account) -> None:
    """Takes them out of `kept`, from the bottom up to the first row that could be data."""
    rows = np.flatnonzero(kept)[1:][-_BOTTOM:]
    footer = len(rows) - _legend(grid, rows, kept, shape)
    while footer and _is_footer(grid, kept, rows[footer - 1], shape, footer < len(rows)):
        footer -= 1
    if len(lines := grid.lines[rows[footer:]]):
        kept[rows[footer:]] = False
        where = f"Lines {lines[0]} to {lines[-1]} are" if len(lines) > 1 else f"Line {lines[0]} is"
        account.say(f"{where} taken as totals or footnotes, not as data.", "last_line")


def _legend(grid: Grid, rows: Ints, kept: Bools, shape: Shape) -> int:
    """How many last rows form a block of their own, under a blank line and a heading."""
    starts = np.flatnonzero(~kept[rows - 1])
    if not len(starts) or not shape.valued:
        return 0
    heading, *block = grid.rows(rows[starts[-1]], rows[-1] + 1)
    unlike = (shape.count(row)[1] > 0 or sum(map(bool, row)) <= shape.used / 2 for row in block)
    return len(block) + 1 if block and not any(map(is_value, heading)) and all(unlike) else 0


def _is_footer(grid: Grid, kept: Bools, at: int, shape: Shape, above_footer: bool) -> bool:
    before, row = grid.rows(at - 1, at + 1)
    # Whether a blank line stands just above this row, or above the few that lead up to it.
    apart = not kept[max(int(kept.argmax()), at - 5) : at].all()
    column, label = next((column, cell) for column, cell in enumerate(row) if cell)
    follows = any(each.fullmatch(fold(before[column])) for each in (SUMMARY, SHORT_SUMMARY))
    likely = (
        apart or above_footer or column in shape.valued or (follows and before[column] != label)
    )
    if SUMMARY.fullmatch(fold(label)) or (likely and SHORT_SUMMARY.fullmatch(fold(label))):
        above = pc.utf8_trim_whitespace(grid.columns[column][:at])
        if column in shape.valued or not pc.any(pc.equal(above, label)).as_py():
            return True
    stray_word = (
        above_footer and shape.used > 2 and sum(map(bool, row)) == 1 and not is_value(label)
    )
    return stray_word or _is_footnote(row, shape, apart) or _is_sum(grid, kept, at, row, shape)


def _is_footnote(row: Row, shape: Shape, apart: bool) -> bool:
    values, words = shape.count(row)
    cells = [cell for cell in row if cell]
    if is_value(cells[0]) or is_missing(cells[0]):
        return False
    prose = " " in cells[0] or not cells[0][0].isalnum() or cells[0][-1] in ":="
    sparse = len(cells) <= max(1, shape.used / 2)
    if not values:
        return shape.used > 1 and (
            (words > 0 and bool(prose or apart or sparse)) or (prose and sparse)
        )
    return prose and (cells[0][-1] in ":=" or (apart and words > 0 and len(cells) < shape.used))


def _is_sum(grid: Grid, kept: Bools, at: int, row: Row, shape: Shape) -> bool:
    """A row with no id, in which some number is the sum or the mean of those above it."""
    if row[0] or kept[:at].sum() < 5:
        return False
    for column in shape.valued:
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", row[column]):
            cells = grid.columns[column][:at].filter(kept[:at])
            cells = cells.filter(pc.match_substring_regex(cells, r"^-?[0-9]+(\.[0-9]+)?$"))
            above = pc.cast(cells, pa.float64()).to_numpy()
            if np.count_nonzero(above) < 5:
                continue
            # Only a mean with many digits, or one set apart, is more than a coincidence.
            decimals = len(row[column].partition(".")[2])
            telling = decimals >= (4 if kept[at - 1] else 1)
            is_mean = telling and abs(above.mean() - float(row[column])) <= 0.51 / 10**decimals
            if is_mean or np.isclose(above.sum(), float(row[column])):
                return True
    return False
