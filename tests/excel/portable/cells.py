"""The same cells as the Windows add-in gets them and as Lite does, and the real tables."""

import csv
import datetime as dt

import pytest

from tests.excel.portable.stand_in import sent
from tests.support import DATA, data_path
from zcurve_xl import udfs
from zcurve_xl.cells.grid import as_grid, serial
from zcurve_xl.errors import CellError
from zcurve_xl.excel.lite.calls import _sent
from zcurve_xl.reading.files.read import read_file


def mapped(change, arguments):
    return [None if it is None else [list(map(change, row)) for row in as_grid(it)] for it in arguments]


def for_lite(arguments, empty=None, zero=0.0):
    """Dates are serials. An empty cell arrives as `empty`, and a true 0 as `zero`."""

    def cell(value):
        if isinstance(value, dt.datetime):
            return serial(value)
        if isinstance(value, CellError):
            return {"error": str(value)}
        return empty if value is None else zero if value == 0 and value is not False else value

    return mapped(cell, arguments)


def as_sent(result):
    """In the form that the stand-in gives."""
    return [[sent(_sent(cell)) for cell in row] for row in as_grid(result)]


def on_linux(name, arguments):
    grids = mapped(lambda cell: cell, arguments)
    return as_sent(getattr(udfs, name)(*grids))


def near(rows, tolerance):
    return [
        [pytest.approx(it, rel=tolerance, abs=tolerance) if type(it) is float else it for it in row]
        for row in rows
    ]


def typed(cell):
    """As Excel holds a file's cell."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, float) else cell
    for read in (float, lambda text: dt.datetime.strptime(text, "%Y-%m-%d")):
        try:
            if cell.strip()[-1:].isdigit() and not any(letter in cell for letter in "_eE"):
                return read(cell)
        except ValueError:
            pass
    return cell or None


def real_table(name, sheet=None):
    return [list(map(typed, row)) for row in as_grid(read_file(data_path(name), sheet or None).cells)]


def answered(folder):
    """The rows of a folder's answers.csv, by file, but for the long histories, which would take a minute."""
    path = DATA / folder / "answers.csv"
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines()) if path.exists() else ()
    files = {f"{folder}/{row['file']}": row for row in rows}
    return {name: row for name, row in files.items() if (DATA / name).stat().st_size < 250_000}
