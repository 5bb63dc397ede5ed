"""A cell of NSS_SPOT through xlwings' DLL and our server under wine, beside a bare COM call."""

import json
import tempfile
from datetime import datetime
from pathlib import Path

from tests.excel.installer import first_formula
from tests.excel.installer.wine import Wine
from tests.support import ROOT, SAMPLE, csv_cells
from zcurve_xl.cells.grid import LONGEST_TEXT
from zcurve_xl.excel.addin import layout
from zcurve_xl.udfs import NSS_FIT, NSS_SHIFT

SCRIPT = ROOT / "tests/excel/installer/timed_cells.py"


def rows():
    """The block's kind and rows; the seconds of a cell, a bare call and an empty one; and the two ratios."""
    with tempfile.TemporaryDirectory() as prefix:
        windows = Wine(Path(prefix))
        try:
            windows.boot()
            first_formula.install(windows, "this", ROOT)
            return timed(windows, r"C:\this")
        finally:
            windows.stop()


def timed(windows, folder):
    (windows.drive / "blocks.json").write_text(json.dumps(_blocks()))
    run = windows.run(rf"{folder}\python.exe", SCRIPT, rf"{folder}\{layout.dll_name(64)}", r"C:\blocks.json")
    assert run.returncode == 0, run.stdout
    return [json.loads(line[4:]) for line in run.stdout.splitlines() if line.startswith("ROW ")]


def _blocks():
    fitted = NSS_FIT(csv_cells(SAMPLE))
    blocks = {"fitted": fitted, "shifted": NSS_SHIFT(fitted, 10.0, 10.0)}
    return {name: [list(map(_as_sent, row)) for row in block] for name, block in blocks.items()}


def _as_sent(cell):
    if isinstance(cell, datetime):
        return {"date": cell.isoformat()}
    return cell[:LONGEST_TEXT] if isinstance(cell, str) else cell
