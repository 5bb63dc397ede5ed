"""The tables of a web page, which many sites send as .xls. As in Excel, they lie one under another."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from zcurve_xl.cells.grid import Grid
from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.limits import check_extent
from zcurve_xl.reading.files.sheet import Sheet

_UNSEEN = ("script", "style", "title", "select", "xml", "template", "svg")
_HIDDEN = re.compile(r"display\s*:\s*none")
_BREAKS = {"br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
_RAISED, _LOWERED = "\x01", "\x02"
# A raised figure is a footnote's mark, which must not join the number before it, or else a numerator.
_FOOTNOTE = re.compile(f"{_RAISED}[^{_RAISED}{_LOWERED}]*{_LOWERED}(?![/⁄])")
_WIDEST_SPAN = 1000


def read_html(text: str) -> Grid:
    page = _Page()
    page.feed(text)
    page.close()
    if not page.has_cells:
        raise InputError(
            "The file is a web page or XML with no table in it. If Excel shows one, save that "
            "as .xlsx or CSV; otherwise download it again.",
            code="no_table",
        )
    return page.sheet.grid()


@dataclass
class _Table:
    column: int = 0
    is_row_open: bool = False
    cell_span: int = 0
    """Of the open cell; 0 if there is none."""
    rows_begun: int = 0
    covered_until: dict[int, int] = field(default_factory=dict)
    """For each column, the last row that a tall cell reaches."""


class _Page(HTMLParser):
    """Closing tags are often missing, so each opening tag also closes what came before."""

    def __init__(self) -> None:
        super().__init__()
        self.sheet = Sheet()
        self.has_cells = False
        self._row = 0
        self._tables = [_Table()]
        self._texts: list[str] = []
        self._unseen: list[str] = []

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._texts.append(data)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._unseen:
            self._unseen += [tag] * (tag == self._unseen[0])
        elif tag in _UNSEEN or (tag == "span" and _HIDDEN.search(dict(attrs).get("style") or "")):
            self._unseen = [tag]
        elif tag in ("td", "th"):
            self._open_cell(*(_span(dict(attrs).get(name)) for name in ("colspan", "rowspan")))
        elif tag == "tr":
            self._open_row()
        elif tag == "table":
            self._close_row()
            self._tables.append(_Table())
        else:
            self._mark(tag, _RAISED)

    def handle_endtag(self, tag: str) -> None:
        if self._unseen:
            if tag == self._unseen[0]:
                self._unseen.pop()
        elif tag in ("td", "th"):
            self._close_cell()
        elif tag == "tr":
            self._close_row()
        elif tag == "table" and len(self._tables) > 1:
            self._close_row()
            self._tables.pop()
        else:
            self._mark(tag, _LOWERED)

    def close(self) -> None:
        super().close()
        if self._tables[-1].cell_span:
            raise InputError(
                f"The file ends inside row {self._row + 1}: it is cut short. Download it again.",
                code="row_cut_short",
                rows=[self._row + 1],
            )
        self._close_row()

    def _mark(self, tag: str, superscript: str) -> None:
        if tag == "sup":
            self._texts.append(superscript)
        elif tag in _BREAKS and self._tables[-1].cell_span:
            self._texts.append(" ")
        elif tag in _BREAKS:
            self._close_cell()

    def _open_row(self) -> None:
        self._close_row()
        table = self._tables[-1]
        table.is_row_open, table.column = True, 0
        table.rows_begun += 1

    def _open_cell(self, columns: int, rows: int) -> None:
        self._close_cell()
        table = self._tables[-1]
        if not table.is_row_open:
            self._open_row()
        while table.covered_until.get(table.column, 0) >= table.rows_begun:
            table.column += 1
        check_extent(self._row + 1, table.column + columns)
        if rows > 1:
            covered = range(table.column, table.column + columns)
            table.covered_until |= dict.fromkeys(covered, table.rows_begun + rows - 1)
        table.cell_span, self.has_cells = columns, True

    def _close_cell(self) -> None:
        table = self._tables[-1]
        text = _FOOTNOTE.sub("", "".join(self._texts)).replace(_RAISED, " ").replace(_LOWERED, "")
        text = " ".join(text.split())
        self._texts.clear()
        if table.cell_span:
            self.sheet.put(self._row, table.column, text)
            table.column, table.cell_span = table.column + table.cell_span, 0
        elif text and not table.is_row_open:
            # Text outside the tables may be a title that holds the date.
            self.sheet.put(self._row, 0, text)
            self._row += 1

    def _close_row(self) -> None:
        self._close_cell()
        self._row += self._tables[-1].is_row_open
        self._tables[-1].is_row_open = False


def _span(text: str | None) -> int:
    digits = re.match(r"\s*([0-9]{1,9})", text or "")
    return min(max(int(digits[1]), 1), _WIDEST_SPAN) if digits else 1
