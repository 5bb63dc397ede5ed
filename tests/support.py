"""What the tests share: the real data, outside tools, and reading results."""

import csv
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
SAMPLE = ROOT / "workbook" / "sample_bonds.csv"


def missing(reason):
    """Fail in Linux CI, where everything must run; skip elsewhere."""
    if os.environ.get("CI") and sys.platform == "linux":
        pytest.fail(reason)
    pytest.skip(reason)


def need_tool(name):
    if sys.platform == "win32":
        pytest.skip(f"the tests that drive {name} do not run on Windows")
    return shutil.which(name) or missing(f"{name} is not installed")


def data_path(name):
    if not DATA.is_dir():
        missing("the real data in ../shared/data is absent")
    return DATA / name


def csv_cells(path):
    """A plain CSV file as Excel would pass it: numbers as floats, blanks as None."""

    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return [[cell(text) for text in row] for row in csv.reader(file)]


def records(rows):
    """A header and rows as a list of dicts."""
    assert not str(rows[0][0]).startswith("#"), rows[0]
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def fit(table, options=None, settlement=None, initial=None):
    """NSS_FIT's block as a dict, as Excel would hold it."""
    from zcurve_xl.udfs import NSS_FIT

    block = NSS_FIT(table, settlement, options, initial)
    assert not str(block[0][0]).startswith("#"), block[0]
    return dict(as_excel_keeps(block))


def findings(table, options=None, settlement=None):
    """All of a fit's findings, the gravest first, or its refusal alone."""
    from zcurve_xl.errors import ZcurveError
    from zcurve_xl.results.fit import fit_table

    try:
        return fit_table(table, settlement, options).findings
    except ZcurveError as error:
        return [error.finding]


def finding(code, table, options=None, settlement=None):
    """The first with this code, which must be there."""
    found = findings(table, options, settlement)
    assert code in (codes := [it.code for it in found]), [it.text for it in found]
    return found[codes.index(code)]


def as_excel_keeps(result):
    """A result with its long texts cut, as the add-in's VBA cuts them."""
    from zcurve_xl.cells.grid import CUT_MARK, LONGEST_TEXT

    def kept(cell):
        is_long = type(cell) is str and len(cell) > LONGEST_TEXT
        return f"{cell[: LONGEST_TEXT - len(CUT_MARK) - 1]} {CUT_MARK}" if is_long else cell

    return [list(map(kept, row)) for row in result]


def as_block(entries):
    return as_excel_keeps(entries.items())


def failure(result):
    """The Excel error and the message of a failed function."""
    cell = result[0][0] if isinstance(result, list) else result
    assert str(cell).startswith("#"), f"no error, but {result}"
    assert "unexpectedly" not in cell.message
    return f"{cell} {cell.message}"


def changed(table, row, name, value):
    """A copy with one cell changed. Rows count from 1, as in the messages."""
    copy = [list(cells) for cells in table]
    copy[row - 1][table[0].index(name)] = value
    return copy


def with_column(table, name, values):
    return [[*row, value] for row, value in zip(table, [name, *values], strict=True)]


def remedy_in(message):
    """What a user would copy from a message: its first options text in double quotes."""
    return match[1] if (match := re.search(r'"([a-z][a-z0-9_]*=[^"]+)"', message)) else None
