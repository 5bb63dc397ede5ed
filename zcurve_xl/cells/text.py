"""Text reduced to what matters for recognising it, in any script."""

from __future__ import annotations

import re
import unicodedata

from zcurve_xl.cells.grid import Cell, as_text

_ACCENTS = re.compile("[\u0300-\u036f]")
_LETTERS = str.maketrans({"€": "e", "ß": "ss", "ø": "o", "ł": "l", "ı": "i", "–": "-", "—": "-", "⁄": "/"})
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


def plain(text: str) -> str:
    """Lower case, without accents or full-width forms."""
    text = text.lower()
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text))).translate(
        _LETTERS
    )


def squash(cell: Cell) -> str:
    """Plain letters and digits only."""
    return _NOT_ALPHANUMERIC.sub("", plain(as_text(cell)))
