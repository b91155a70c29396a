"""Tables in HTML or in Excel 2003's XML, which hospital systems often export as ".xls"."""

import re
from html.parser import HTMLParser

from .formats import damaged, not_a_table
from .grid import Grid, grid_of

_WIDEST_SPAN = 1000


def is_markup(content: bytes) -> bool:
    return bool(
        re.match(rb"\s*<(\?xml|!doctype|!--|html|head|body|table|meta|style)", content, re.I)
    )


def read_markup(content: bytes) -> Grid:
    """The longest table in the document."""
    parser = _Tables()
    parser.feed(content.decode())
    if parser.open:
        raise damaged("a web page with a table")
    if not any(parser.tables):
        raise not_a_table("a web page or an XML document")
    longest = max(parser.tables, key=len)
    return grid_of(enumerate(longest, 1))


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self.open: list[list[list[str]]] = []
        self._cell: int | None = None
        # The last row that a cell merged downwards reaches, by column.
        self._merged: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {
            k: min(int(v), _WIDEST_SPAN) for k, v in attrs if v and re.fullmatch("[0-9]{1,9}", v)
        }
        if tag == "table":
            self.open.append([])
            self._cell, self._merged = None, {}
        elif tag in ("tr", "row") and self.open:
            self.open[-1].append([])
            self._cell = None
            self._fill_merged()
        elif tag in ("td", "th", "cell") and self.open and self.open[-1]:
            rows = self.open[-1]
            rows[-1] += [""] * (given.get("ss:index", 0) - 1 - len(rows[-1]))
            self._cell = len(rows[-1])
            down = given.get("rowspan", 1) - 1 + given.get("ss:mergedown", 0)
            self._merged[self._cell] = len(rows) + down
            rows[-1] += [""] * (max(given.get("colspan", 1), 1) + given.get("ss:mergeacross", 0))
            self._fill_merged()
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag == "table" and self.open:
            self.tables.append(self.open.pop())
            self._merged = {}
        if tag in ("table", "td", "th", "cell", "data"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self.open[-1][-1][self._cell] += data

    def _fill_merged(self) -> None:
        rows = self.open[-1]
        while len(rows) > 1 and self._merged.get(at := len(rows[-1]), 0) >= len(rows):
            rows[-1].append(rows[-2][at] if at < len(rows[-2]) else "")
