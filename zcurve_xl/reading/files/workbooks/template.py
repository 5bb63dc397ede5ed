"""The bonds and the settings in a workbook made from our template, and the rows in a history's."""

from __future__ import annotations

from zcurve_xl.cells.grid import as_text, flatten
from zcurve_xl.options import Options
from zcurve_xl.reading.files.source import Source
from zcurve_xl.reading.files.workbooks.workbook import chosen_sheet
from zcurve_xl.reading.files.workbooks.xlsx import Xlsx

_NAMES = {"bonds", "curve", "settlement", "options", "initial"}
HISTORY_MARK, HISTORY_SHEET = "_zcurve_history", "Curve history"
"""A history workbook has this name. Its other sheets would pass for quotes."""


def template_source(book: Xlsx) -> Source | None:
    """None for any other workbook."""
    if HISTORY_MARK in book.names and any(tab.name == HISTORY_SHEET for tab in book.tabs):
        return Source(chosen_sheet(book.tabs, HISTORY_SHEET))
    if not set(book.names) >= _NAMES:
        return None
    settings = book.named("options") + [
        [name, " ".join(map(as_text, flatten(book.named(name))))] for name in ("settlement", "initial")
    ]
    return Source(book.named("bonds"), Options.read(settings))
