"""An .xlsx workbook's cells.

The parts are streamed, since a library that builds each row in full pays for every empty cell before a
stray one, and reads a sheet twice to tell an empty cell from a formula that was never calculated.
"""

from __future__ import annotations

import datetime as dt
import functools
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import islice

from zcurve_xl.cells.grid import Cell, Grid
from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.limits import MOST_UNPACKED_BYTES, check_bytes
from zcurve_xl.reading.files.sheet import BUILT_IN_FORMATS, UNCALCULATED, Sheet, shown
from zcurve_xl.reading.files.workbooks.workbook import Tab
from zcurve_xl.reading.files.workbooks.xml_stream import Event, attribute, elements

_CHUNK_BYTES = 1 << 16
_TOP_CHUNKS = 8
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2})_")
_AREA = re.compile(r"'?(.+?)'?!\$?([A-Z]+)\$?(\d+)(?::\$?([A-Z]+)\$?(\d+))?")


class Xlsx:
    """A damaged file may raise anything."""

    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._parts = {it.filename.replace("\\", "/").lower(): it for it in self._archive.infolist()}
        self._unpacked = 0
        book = self._book_part()
        links = self._links(book)
        self._linked = dict(links.values())
        self._sheets: dict[str, str] = {}
        self._is_1904 = False
        self.names: dict[str, str] = {}
        self.tabs: list[Tab] = []
        for tag, attributes, text in self._elements(book):
            # Excel adds a second element of this name, in another namespace and without the flag.
            if tag == "workbookPr" and "date1904" in attributes:
                self._is_1904 = attributes["date1904"] in ("1", "true")
            elif tag == "/definedName" and "localSheetId" not in attributes:
                self.names[attributes["name"]] = text
            elif (
                tag == "sheet" and (link := links.get(attribute(attributes, "id"))) and link[0] == "worksheet"
            ):
                self._add_tab(attributes["name"], attributes.get("state", "visible") == "visible", link[1])
        self._sheet = functools.cache(self._read_sheet)

    def named(self, name: str) -> Grid:
        match = _AREA.fullmatch(self.names[name])
        if match is None:
            raise InputError(
                f"The template's range '{name}' was deleted or changed. Paste the bonds into a new template.",
                code="template_changed",
            )
        title, left, top, right, bottom = match.groups()
        sheet = self._sheet(self._sheets[title.replace("''", "'")])
        return sheet.area(
            range(int(top) - 1, int(bottom or top)), range(_column(left), _column(right or left) + 1)
        )

    def _add_tab(self, name: str, is_visible: bool, part: str) -> None:
        self._sheets[name] = part
        is_short = self._parts[part].file_size <= _TOP_CHUNKS * _CHUNK_BYTES

        def cells() -> Grid:
            return self._sheet(part).grid()

        def top() -> Grid:
            return cells() if is_short else self._read_sheet(part, _TOP_CHUNKS).grid()

        self.tabs.append(Tab(name, is_visible, cells, top))

    def _book_part(self) -> str:
        book = next((part for kind, part in self._links("").values() if kind == "officeDocument"), "")
        if book.endswith(".xml") and not book.startswith(("word/", "ppt/")):
            return book
        if book or "mimetype" in self._parts:
            raise InputError(
                "The file is not an .xlsx workbook, but another kind of document, such as .xlsb or .ods. "
                "Open it, and save the table as .xlsx or CSV.",
                code="file_format",
            )
        raise InputError(
            "The file is a zip archive. Unpack it, and give the file inside that holds the table.",
            code="zip_archive",
        )

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By its id, the kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                posixpath.basename(link["Type"]),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/").lower(),
            )
            for tag, link, _ in self._elements_if_any(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _elements_if_any(self, part: str | None) -> Iterator[Event]:
        return self._elements(part) if part is not None and part in self._parts else iter(())

    def _elements(self, part: str, most_chunks: int | None = None) -> Iterator[Event]:
        # zipfile unpacks no more than the size that the archive states.
        size = self._parts[part].file_size
        self._unpacked += min(size, most_chunks * _CHUNK_BYTES) if most_chunks else size
        check_bytes(self._unpacked, MOST_UNPACKED_BYTES, "a workbook's sheet and texts, once unpacked,")
        with self._archive.open(self._parts[part]) as file:
            chunks = iter(lambda: file.read(_CHUNK_BYTES), b"")
            yield from elements(islice(chunks, most_chunks), is_whole=most_chunks is None)

    @functools.cached_property
    def _texts(self) -> list[str]:
        events = self._elements_if_any(self._linked.get("sharedStrings"))
        return [_rich_text(events, "/si") for tag, _, _ in events if tag == "si"]

    @functools.cached_property
    def _formats(self) -> dict[str, str]:
        """The number format of each style."""
        codes, styles, section = dict(BUILT_IN_FORMATS), [], ""
        for tag, attributes, _ in self._elements_if_any(self._linked.get("styles")):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
            elif (section, tag) == ("cellXfs", "xf"):
                styles.append(int(attributes.get("numFmtId", 0)))
        return {str(at): codes[number] for at, number in enumerate(styles) if number in codes}

    def _read_sheet(self, part: str, most_chunks: int | None = None) -> Sheet:
        sheet, events = Sheet(), self._elements(part, most_chunks)
        row = column = -1
        value, has_formula = "", False
        for tag, attributes, text in events:
            if tag == "c":
                address = attributes.get("r")
                column = _column(address.rstrip("0123456789")) if address else column + 1
                value, has_formula = "", False
            elif tag == "/v":
                value = text
            elif tag == "/c":
                if value:
                    sheet.put(row, column, self._cell(value, attributes))
                elif has_formula and attributes.get("t") != "str":
                    sheet.put(row, column, UNCALCULATED)
            elif tag == "f":
                has_formula = True
            elif tag == "is":
                value = _rich_text(events, "/is")
            elif tag == "row":
                row, column = int(attributes.get("r", row + 2)) - 1, -1
        return sheet

    def _cell(self, value: str, attributes: dict[str, str]) -> Cell:
        kind = attributes.get("t", "n")
        if kind == "n":
            return shown(float(value), self._formats.get(attributes.get("s", "0"), ""), self._is_1904)
        if kind == "s":
            return self._texts[int(value)]
        if kind == "d" and "-" in value:
            return dt.datetime.fromisoformat(value).replace(tzinfo=None)
        return value in ("1", "true") if kind == "b" else value


def _rich_text(events: Iterator[Event], end: str) -> str:
    """The runs of text up to this tag, less the hints to pronunciation that Japanese Excel adds."""
    runs, is_hint = [], False
    for tag, _, text in events:
        if tag == end:
            break
        if tag in ("rPh", "/rPh"):
            is_hint = tag == "rPh"
        elif tag == "/t" and not is_hint:
            runs.append(text)
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), "".join(runs))


@functools.lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is {letters}")
    return functools.reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters, 0) - 1
