"""Which files are meant, and the dates in their names."""

from __future__ import annotations

import contextlib
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path

from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.dates import dates_in_text, read_date
from zcurve_xl.errors import InputError

LOG_SUFFIX = ".log.csv"
# Hidden files, Office's lock files, what Windows leaves in folders, and our copies of replaced histories.
_LITTER = re.compile(r"(?i)\..*|~\$.*|thumbs\.db|desktop\.ini|.*\.\d{8}T\d{6}Z\.bak\.\w+")
# How our own files begin, even when Excel has saved them again.
_LOG_START = re.compile(rb"\W*logged\W+date\W+action\W")
_HISTORY_START = re.compile(rb"\W*date\W[^\n]*\bstatus\W+notes\W")
_RESULT_BOOK = re.compile(rb"<dc:title>Zero-coupon curve(s through time| as formulas)<")
_START_BYTES = 1000
# A date with no separators, perhaps followed by a time; and where each order cuts its digits.
_COMPACT = re.compile(r"(?<!\d)(\d{8}|\d{6})(?:\d{4}|\d{6})??(?!\d)")
_CUTS = {"ymd": (-4, -2), "dmy": (2, 4), "mdy": (2, 4)}
# Outside these years, a run of digits is a serial number.
_YEARS = range(1960, 2060)


def files_in(paths: Iterable[Path], but: Path | None = None) -> list[Path]:
    """Folders and patterns are expanded here, since Windows' shells do not. `but` is the output.

    If it lies among the files, it is passed over as an earlier result. If it may hold prices, it is refused.
    """
    files: dict[Path, Path] = {}
    for path in paths:
        for file in _expanded(path):
            files.setdefault(file.resolve(), file)
    files = {real: file for real, file in files.items() if not is_log(file)}
    if but and but.exists():
        own = [real for real in files if real.exists() and but.samefile(real)]
        if own and (len(own) == len(files) or not (is_history_csv(but) or _is_result_book(but))):
            what = "the input file" if len(files) == 1 else "one of the input files"
            raise InputError(
                f"{but} is {what}. Choose another name for the output.",
                code="output_is_input",
            )
        files = {real: file for real, file in files.items() if real not in own}
    if not files:
        raise InputError(
            "There is no file to read. Give a file, a folder or a pattern such as *.csv.", code="no_files"
        )
    return list(files.values())


def is_log(path: Path) -> bool:
    return path.name.lower().endswith(LOG_SUFFIX) and bool(_LOG_START.match(_start_of(path)))


def is_history_csv(path: Path) -> bool:
    return bool(_HISTORY_START.match(_start_of(path)))


def _is_result_book(path: Path) -> bool:
    with contextlib.suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as book:
        return bool(_RESULT_BOOK.search(book.read("docProps/core.xml")))
    return False


def _start_of(path: Path) -> bytes:
    # To read a pipe would empty it.
    if not path.is_file():
        return b""
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(_START_BYTES)
    return b""


def _expanded(path: Path) -> list[Path]:
    is_pattern = not path.exists() and re.search(r"[*?[]", str(path))
    if not is_pattern and not path.is_dir():
        return [path]
    # Brackets in the name of a folder that exists are no pattern.
    folder = next((it for it in (path, *path.parents) if it.is_dir()), path)
    parts = [it if it == "**" else re.sub(r"\*+", "*", it) for it in path.relative_to(folder).parts]
    matches = folder.glob("/".join(parts)) if parts else [folder]
    files = [
        it
        for it in sorted({file for match in matches for file in (match, *match.glob("**/*"))})
        if it.is_file() and not any(map(_LITTER.fullmatch, it.relative_to(folder).parts))
    ]
    if not files:
        lack = f"No file matches {path}" if is_pattern else f"The folder {path} holds no file to read"
        raise InputError(f"{lack}. Check its name.", code="no_files")
    return files


def date_in_name(path: Path, order: str | None) -> int:
    """For a file whose contents give none. `order` is the option dates."""
    readings = _readings(path.stem) or _readings(path.name)
    if len({day for day, _ in readings}) > 1:
        readings = [it for it in readings if it[1] == order] or readings
    first_orders = dict(reversed(readings))
    if len(first_orders) == 1:
        return readings[0][0]
    rename = "Rename it as in prices_2025-08-22.csv"
    if not readings:
        raise InputError(
            f"Neither the file nor its name has a date. {rename}, or add a column headed date.",
            code="file_has_no_date",
        )
    dates = " or ".join(str(date_of(day)) for day in sorted(first_orders))
    orders = sorted(set(first_orders.values()))
    cause = f"The file has no date, and its name could mean {dates}."
    if len(orders) < len(first_orders):
        raise InputError(f"{cause} {rename}.", code="unclear_file_date")
    raise InputError(cause, code="unclear_file_date", remedies=[f"dates={it}" for it in orders])


def _readings(name: str) -> list[tuple[int, str]]:
    """Each date that the name could mean, with the order that gives it."""
    written = dates_in_text(re.sub(r"(?<=\d)[_ ](?=\d\d?(?!\d)|\d{4}(?!\d))", "-", name).replace("_", " "))
    written = [it for it in written if not it.isdecimal()]
    texts = [(text, order) for text in written for order in _orders_of(text)] or [
        (f"{digits[:first]}-{digits[first:second]}-{digits[second:]}", order)
        for digits in _COMPACT.findall(name)
        for order, (first, second) in _CUTS.items()
    ]
    readings = []
    for text, order in texts:
        with contextlib.suppress(ValueError):
            if date_of(day := read_date(text, order)).year in _YEARS:
                readings.append((day, order))
    return readings


def _orders_of(text: str) -> tuple[str, ...]:
    """No country writes the month first with dots, and only a year of two digits can come first unseen."""
    orders = ("dmy",) if text.count(".") == 2 else ("dmy", "mdy")
    return (*orders, "ymd") if re.fullmatch(r"\d\d\D\d\d\D\d\d", text) else orders
