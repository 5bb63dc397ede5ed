"""Text files, web pages and workbooks, as the cells that Excel would show."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path

from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.limits import MOST_BYTES, MOST_MARKUP_BYTES, check_bytes
from zcurve_xl.reading.files.source import Source
from zcurve_xl.reading.files.text.delimited import read_delimited
from zcurve_xl.reading.files.text.encoding import decoded
from zcurve_xl.reading.files.workbooks.template import template_source
from zcurve_xl.reading.files.workbooks.web_page import read_html
from zcurve_xl.reading.files.workbooks.workbook import chosen_sheet
from zcurve_xl.reading.files.workbooks.xlsx import Xlsx
from zcurve_xl.reading.files.workbooks.xml_2003 import is_xml_2003, xml_2003_tabs

_ZIP = b"PK\x03\x04"
# The container of Excel 5 to 2003, and the bare first record of Excel 2 to 5.
_XLS = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x10]\x00..[\x05\x10]\x00", re.DOTALL)
# Not <TICKER>,<DATE>, which heads some vendors' text files.
_MARKUP = re.compile(r"\s*<(?![A-Z ]+>[,;\t]<)[!?a-zA-Z]")
_OTHER_FORMATS = re.compile(r'%PDF|\{\\rtf|MIME-Version:|\s*(?:\{\s*"|\[\s*[{\[])')


def read_file(path: Path, sheet: str | None = None) -> Source:
    """The content decides the format, since downloads are often misnamed."""
    content = _content(path)
    if content.startswith(_ZIP):
        with _refusing_damage("workbook"):
            book = Xlsx(content)
            return (sheet is None and template_source(book)) or Source(chosen_sheet(book.tabs, sheet))
    if _XLS.match(content):
        from zcurve_xl.reading.files.workbooks.xls import xls_tabs

        with _refusing_damage(".xls workbook"):
            return Source(chosen_sheet(xls_tabs(content), sheet))
    text = _text(content)
    if is_markup := _MARKUP.match(text):
        check_bytes(len(text), MOST_MARKUP_BYTES, "a web page or XML")
    if is_markup and is_xml_2003(text):
        with _refusing_damage("XML workbook"):
            return Source(chosen_sheet(xml_2003_tabs(text), sheet))
    if sheet is not None:
        raise InputError(
            f"{path} is not a workbook, so it has no sheet {sheet}. Leave the sheet out.", code="no_workbook"
        )
    if is_markup:
        with _refusing_damage("web page"):
            return Source(read_html(text))
    return Source(read_delimited(text))


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.", code="no_file") from None
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(
            f"{path} cannot be read: {reason}. Give a CSV or xlsx file that is not locked.",
            code="file_unreadable",
        ) from None
    check_bytes(len(content), MOST_BYTES, "a file")
    return content


def _text(content: bytes) -> str:
    text = decoded(content).lstrip("\ufeff").rstrip("\x1a\0")
    if not text.strip():
        raise InputError("The file is empty. Download or save it again.", code="file_empty")
    before, null, _ = text.partition("\0")
    if _OTHER_FORMATS.match(text) or (null and not re.fullmatch(r"[^\x00-\x08]*\n.*", before[:1000])):
        raise InputError(
            "The file is not a table of text. Open it in Excel, and save it as CSV or xlsx.",
            code="file_format",
        )
    if null:
        line = before.count("\n") + 1
        raise InputError(
            f"Line {line} is damaged: it holds a null byte. Download or save the file again.",
            code="file_damaged",
            rows=[line],
        )
    return text


@contextlib.contextmanager
def _refusing_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage can show anywhere inside the unpackers and parsers.
        raise InputError(
            f"The {kind} is damaged or cut short. Download it again or, if Excel opens it, "
            "save it as .xlsx or CSV.",
            code="file_damaged",
        ) from error
