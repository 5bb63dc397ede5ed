"""The bonds and the settings in a workbook made from our template."""

from __future__ import annotations

from zcurve_xl.cells.grid import as_text, flatten
from zcurve_xl.options import Options
from zcurve_xl.reading.files.source import Source
from zcurve_xl.reading.files.workbooks.xlsx import Xlsx

_NAMES = {"bonds", "curve", "settlement", "options", "initial"}


def template_source(book: Xlsx) -> Source | None:
    """None for any other workbook."""
    if not set(book.names) >= _NAMES:
        return None
    settings = book.named("options") + [
        [name, " ".join(map(as_text, flatten(book.named(name))))] for name in ("settlement", "initial")
    ]
    return Source(book.named("bonds"), Options.read(settings))
