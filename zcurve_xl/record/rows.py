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
# Half the last place of a rate shown as 3.125%. Coarser rounding would show in a published change.
_MOST_ROUNDING, _LOST_BY_EXCEL = 5.001e-6, 1e-8
# Excel's encodings keep these.
_NOT_PLAIN = re.compile(r"[^0-9A-Za-z]")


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


def one_line(row: Row) -> str:
    """As the log holds it."""
    return " ".join(written(row).splitlines())


def altered_columns(logged: Row, held: Row) -> list[str]:
    """By more than a save in Excel alters them."""
    if logged == held:
        return []
    return [name for name, text in logged.items() if not _is_kept(name, text, held[name])]


def _is_kept(name: str, logged: str, held: str) -> bool:
    if name in TEXT_COLUMNS or not (is_number(logged) and is_number(held)):
        return _NOT_PLAIN.sub("", logged) == _NOT_PLAIN.sub("", held)
    return abs(float(held) - float(logged)) <= _rounding(held) + _LOST_BY_EXCEL * abs(float(logged))


def changes_bp(old: Row, new: Row, names: Iterable[str]) -> dict[str, float]:
    """In those of the columns that both rows fill."""
    return {
        name: (float(new[name]) - float(old[name])) * _bp_in_a_unit(name)
        for name in names
        if old[name] and new[name]
    }


def differ(old: Row, new: Row, rate_names: Sequence[str], least_bp: float) -> bool:
    """By more than the old row's last digits. A rate that only one release gives is no difference."""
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
    return min(0.5 * 10.0 ** min(int(Decimal(text).as_tuple().exponent), 0), _MOST_ROUNDING)


def _joined(cells: Iterable[Cell]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(cells)
    return text.getvalue()
