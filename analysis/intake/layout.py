"""Which rows of a grid are the table: not its titles, totals, footnotes or broken lines."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Bools, Ints
from ..errors import AmbiguityError, InputError
from ..wording import count_of
from .account import Account
from .captions import captions
from .cells.values import is_value
from .files.formats import empty, not_a_table
from .files.grid import Grid
from .footer import SHORT_SUMMARY, SUMMARY, drop_footer
from .header import Header, Row, Shape, find_header, is_comment, unique_names
from .meanings import is_id_name
from .names import fold, one_line
from .read_settings import ReadSettings

_TOP = 150

# Text, or a column of a format that has types.
Cells: TypeAlias = pa.ChunkedArray | pd.Series


@dataclass(frozen=True, eq=False)
class Body:
    """The table's own cells, and what its header says of them, by column name."""

    cells: dict[str, Cells]
    facts: dict[str, dict[str, Any]]
    lines: Ints


def find_body(grid: Grid, settings: ReadSettings, account: Account) -> Body:
    blank = _blank_rows(grid)
    if blank.all():
        raise empty()
    start = int(blank.argmin())
    top = grid.rows(0, start + _TOP + (settings.header_line or 0))
    shape = Shape.of(top)
    if not shape.valued and (shape.used < 2 or _is_ragged(grid.widths[~blank])):
        raise not_a_table("running text")
    header = _header(grid, top, shape, settings, account)
    kept = ~blank & (np.arange(len(grid)) >= header.body)
    if settings.last_line:
        kept &= grid.lines <= settings.last_line
    else:
        drop_footer(grid, kept, shape, account)
    insisted = kept & np.isin(grid.lines, [settings.first_line or 0, settings.last_line or 0])
    kept &= ~insisted
    _drop_interruptions(grid, kept, None if header.at is None else top[header.at], shape, account)
    kept |= insisted
    if not kept.any():
        problem = "The file has column names but no rows under them."
        raise InputError(problem, "Check that all of it was saved, and which lines are read.")
    if account.format == "text":
        _drop_broken(grid, kept, header, account)
    rows = np.flatnonzero(kept)
    if not len(rows):
        problem = "No line has as many cells as there are column names."
        raise InputError(
            problem, "Check the separator, and which line holds the names.", setting="separator"
        )
    account.read |= {"first_line": int(grid.lines[rows[0]]), "last_line": int(grid.lines[rows[-1]])}
    whole = rows[-1] - rows[0] + 1 == len(rows)
    columns = [
        each[rows[0] : rows[-1] + 1] if whole else each.filter(kept) for each in grid.columns
    ]
    used = [at for at, name in enumerate(header.names) if name or not _is_blank(columns[at]).all()]
    names = unique_names([header.names[at] for at in used])
    if renamed := [
        new for at, new in zip(used, names, strict=True) if new != one_line(header.names[at])
    ]:
        count = count_of(len(renamed), "column has", "columns have")
        account.say(f"{count} an empty or repeated name, as '{renamed[0]}' had.", routine=True)
    facts = captions(header)
    return Body(
        {name: columns[at] for at, name in zip(used, names, strict=True)},
        {name: facts[at] for at, name in zip(used, names, strict=True)},
        grid.lines[rows],
    )


def _header(
    grid: Grid, top: list[Row], shape: Shape, settings: ReadSettings, account: Account
) -> Header:
    if settings.header_line == 0:
        header = Header(None, 0, [""] * len(grid.columns))
    elif settings.header_line:
        at = int(np.searchsorted(grid.lines, settings.header_line))
        if at >= len(top):
            problem = f"The file has no line {settings.header_line}."
            raise InputError(problem, "Choose an earlier line.", setting="header_line")
        header = find_header(top, shape, at)
    else:
        header = find_header(_with_row_names(grid, top, account.read.get("separator")), shape)
    if settings.first_line:
        first = int(np.searchsorted(grid.lines, settings.first_line))
        header.body = max(first, 0 if header.at is None else header.at + 1)
    if header.at is None:
        account.read["header_line"] = 0
        account.say("No line holds column names, so the columns are numbered.", "header_line")
        return header
    line = account.read["header_line"] = int(grid.lines[header.at])
    above = sum(map(any, top[: header.at]))
    skipped = f", under {count_of(above, 'line')} of titles or comments" if above else ""
    account.say(f"The column names are on line {line}{skipped}.", "header_line", routine=not above)
    if more := sum(map(any, top[header.at + 1 : header.body])):
        lines = count_of(more, "line")
        account.say(f"Units or more names fill {lines} under the column names.", "first_line")
    return header


def _with_row_names(grid: Grid, top: list[Row], separator: str | None) -> list[Row]:
    """R's `write.table` gives no name to its first column, which names the rows."""
    if separator not in ("space", "tab"):
        return top  # A cell too many in every row is then more likely a decimal comma.
    widths = grid.widths[: len(top)]
    firsts = [row[0] for row in top[1:]]
    if len(top) > 2 and (widths[1:] == widths[0] + 1).all() and any(row[-1] for row in top[1:]):
        counted = firsts == [str(number) for number in range(1, len(top))]
        named = separator == "space" or not any(map(is_value, firsts))
        if len(set(firsts)) == len(firsts) and (counted or named):
            return [["", *top[0][:-1]], *top[1:]]
    return top


def _drop_interruptions(
    grid: Grid, kept: Bools, names: Row | None, shape: Shape, account: Account
) -> None:
    """The names again after a page break, comments and subtotals."""
    first = grid.columns[0]
    between = _repeated_names(grid, kept, names) if names else np.zeros(len(grid), dtype=bool)
    # Among words, "Total" may be an answer. Among numbers or ids it is not.
    pattern = r"(?i)^((#|//) |(sub ?-?|grand )totals?\b)"
    if 0 in shape.valued or (names and is_id_name(names[0])):
        pattern += f"|^({SUMMARY.pattern}|{SHORT_SUMMARY.pattern})$"
    pattern += "|^(#|//)" if 0 in shape.valued else ""
    odd = np.flatnonzero(np.asarray(pc.ascii_is_decimal(first)) == 0)
    marked = odd[np.asarray(pc.match_substring_regex(first.take(odd), pattern))]
    for at in marked[kept[marked]][:1000]:
        row = grid.rows(at, at + 1)[0]
        if SHORT_SUMMARY.fullmatch(fold(row[0])) and not between[at - 1]:
            continue
        between[at] = not shape.count(row)[0] if is_comment(row) else row[0][0] not in "#/"
    if count := int((between & kept).sum()):
        lines = count_of(count, "line within the table is", "lines within the table are")
        first_line = grid.lines[(between & kept).argmax()]
        account.say(
            f"{lines} skipped as repeated names, comments or totals, from line {first_line}."
        )
        kept &= ~between


def _repeated_names(grid: Grid, kept: Bools, names: Row) -> Bools:
    """Where exports were joined, the names come again, perhaps with a few of them changed."""
    found, known = np.zeros(len(grid), dtype=bool), {fold(name) for name in names if name}
    if not known:
        return found
    first = next(at for at, name in enumerate(names) if name)
    spellings = [each for name in names if name for each in (name, name.lower(), name.upper())]
    cells = pc.utf8_trim_whitespace(grid.columns[first])
    starts = np.flatnonzero(np.asarray(pc.is_in(cells, pa.array(spellings))) & kept)
    rows = zip(*(column.take(starts).to_pylist() for column in grid.columns), strict=True)
    folded = [fold(name) for name in names]
    for at, row in zip(starts, rows, strict=True):
        again = [(fold(cell), name) for cell, name in zip(row, folded, strict=True)]
        again = [(cell, name) for cell, name in again if cell in known]
        if len(again) < min(len(known), max(2, 0.6 * len(known))):
            continue
        if any(cell != name for cell, name in again):
            raise InputError(
                f"Line {grid.lines[at]} gives the column names again, in another order.",
                "Put the columns of both parts in one order, or read only as far as line "
                f"{grid.lines[at] - 1}.",
                setting="last_line",
            )
        found[at] = True
    return found


def _drop_broken(grid: Grid, kept: Bools, header: Header, account: Account) -> None:
    """In a row with too many or too few cells, a value may stand in the wrong column."""
    usual = int(np.bincount(grid.widths[kept]).argmax())
    named = max((at + 1 for at, name in enumerate(header.names) if name), default=usual)
    width = usual if header.at is None else max(named, int(grid.widths[header.at]))
    long = np.zeros(len(grid), dtype=bool)
    for column in grid.columns[width:]:
        long |= kept & ~_is_blank(column)
    short = kept & (grid.widths < min(named, width))
    if long.sum() > max(1, kept.sum() / 10) or long.sum() == kept.sum():
        at = long.argmax()
        raise InputError(
            f"Line {grid.lines[at]} has {grid.widths[at]} cells for {width} column names, and "
            f"{count_of(int(long.sum()), 'line')} in all have too many.",
            "Check the separator. A cell that holds it, as a decimal comma may, needs quotes.",
            setting="separator",
        )
    if grid.unfinished and short[-1] and short.sum() == 1:
        raise AmbiguityError(
            f"The file seems cut short: its last line, {grid.lines[-1]}, has {grid.widths[-1]} of "
            f"{width} cells.",
            f"Save or copy it again, or read only as far as line {grid.lines[-1] - 1}.",
            setting="last_line",
            choices={str(grid.lines[-1] - 1): "Read it without that line"},
        )
    # Some programs leave off the empty cells that end a row. Then no full row ends with one.
    if short.any() and not (kept & ~short & _is_blank(grid.columns[named - 1])).any():
        lines = count_of(int(short.sum()), "line ends", "lines end")
        first = grid.lines[short.argmax()]
        account.say(f"{lines} early, first line {first}. The last cells are taken as empty.")
        short[:] = False
    for faulty, reason in ((long, "more"), (short, "fewer")):
        if faulty.any():
            account.faulty[f"the line has {reason} cells than there are columns"] = grid.lines[
                faulty
            ].tolist()
            kept &= ~faulty


def _is_ragged(widths: Ints) -> bool:
    return bool(np.bincount(widths).max() < 0.8 * len(widths))


def _is_blank(cells: pa.ChunkedArray) -> Bools:
    return np.asarray(pc.equal(pc.utf8_trim_whitespace(cells), ""))


def _blank_rows(grid: Grid) -> Bools:
    """Each column is looked at only where those before it were blank."""
    blank = np.ones(len(grid), dtype=bool)
    for column in grid.columns:
        blank[blank] = _is_blank(column if blank.all() else column.filter(blank))
        if not blank.any():
            break
    return blank
