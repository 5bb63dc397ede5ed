"""A history's rows as the texts that its CSV holds, and how two rows of one date differ."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from zcurve_xl.arguments.block import FAILED
from zcurve_xl.arrays import BP
from zcurve_xl.cells.grid import Cell
from zcurve_xl.panels.panel import digest
from zcurve_xl.reading.files.text.delimited import csv_field

Row = dict[str, str]
"""By heading."""

BYTE_ORDER_MARK = "\ufeff".encode()
DATE_COLUMNS = ("date", "settlement", "table_date")
TEXT_COLUMNS = frozenset(
    ("model", "objective", "status", "notes", "search", "market", "units", "compounding", "options",
     "interpolation")
)  # fmt: skip
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# Fewer than Excel keeps when it saves a CSV.
_DIGESTED_PLACES = 6


def row_of(header: Sequence[str], cells: Sequence[Cell]) -> Row:
    return {name: str(csv_field(cell)) for name, cell in zip(header, cells, strict=True)}


def csv_line(cells: Iterable[Cell]) -> bytes:
    return _joined(map(csv_field, cells)).encode(errors="replace")


def written(row: Row) -> str:
    """Its texts are guarded already, and a negative number must not be."""
    return _joined(row.values())


def unguarded(text: str) -> str:
    """A CSV puts an apostrophe before a text that Excel would run."""
    return text.removeprefix("'")


def date_of_row(row: Row) -> str:
    return unguarded(row["date"].strip())


def has_curve(row: Row) -> bool:
    return row["status"] != FAILED


def row_digest(row: Row) -> str:
    numbers = [
        f"{float(text):.{_DIGESTED_PLACES}f}"
        for name, text in row.items()
        if text and name not in TEXT_COLUMNS and name not in DATE_COLUMNS
    ]
    return digest([row["status"], *numbers])


def changes_bp(old: Row, new: Row, names: Iterable[str]) -> dict[str, float]:
    """In those of the columns that both rows fill."""
    return {
        name: (float(new[name]) - float(old[name])) * _bp_in_a_unit(name)
        for name in names
        if old[name] and new[name]
    }


def differ(old: Row, new: Row, rate_names: Sequence[str], least_bp: float) -> bool:
    """By more than the old row has been rounded. A rate that only one release gives is no difference."""
    if not (has_curve(old) and has_curve(new)):
        return has_curve(old) != has_curve(new)
    changes = changes_bp(old, new, [*rate_names, "rmse_bp"])
    return float(old["bonds"] or 0) != float(new["bonds"]) or any(
        abs(change) > least_bp + _rounding(old[name]) * _bp_in_a_unit(name)
        for name, change in changes.items()
    )


def is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _bp_in_a_unit(name: str) -> float:
    return 1 if "_bp" in name else BP


def _rounding(text: str) -> float:
    return 0.5 * 10.0 ** min(int(Decimal(text).as_tuple().exponent), 0)


def _joined(cells: Iterable[Cell]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(cells)
    return text.getvalue()
