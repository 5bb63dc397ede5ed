"""Generated sample data: bills and notes priced off the Hong Kong paper's curve for 11 March 2002.

`python -m zcurve_xl.excel.sample > workbook/sample_bonds.csv` writes the sample file.
"""

from __future__ import annotations

import datetime as dt
import random

from zcurve_xl.cells.grid import Grid, as_text
from zcurve_xl.results.desk.bonds import bonds_table

SETTLEMENT = dt.datetime(2002, 3, 11)
HONG_KONG_CURVE = (0.0769, -0.0569, -0.0549, -0.0358, 0.55, 1.87)
LABEL = "Generated sample: not market prices"
HEADER = ["id", "settlement", "maturity", "coupon", "frequency", "price"]

_BILL_WEEKS = (6, 9, 13, 17, 22, 26, 39, 50)
_NOTE_MONTHS = (
    14, 17, 20, 23, 26, 29, 33, 36, 40, 44, 48, 52, 57, 60, 65, 70, 76, 82, 88, 94, 101, 107, 113, 119,
)  # fmt: skip
_NOISE_BP = 2.0
_SEED = 2002
_PANEL_DAYS = 12
_DAILY_STEP = 0.0006


def sample_bonds(
    settlement: dt.datetime = SETTLEMENT,
    curve: tuple[float, ...] = HONG_KONG_CURVE,
    noise_bp: float = _NOISE_BP,
) -> Grid:
    """The header and 32 rows. The same bonds serve for any settlement date in the following month."""
    terms = [[name, settlement, *rest] for name, *rest in _terms()]
    header, *priced = bonds_table(
        list(curve), [HEADER, *([*row, 100.0] for row in terms)], "units=percent; outliers=keep"
    )
    noise = random.Random(_SEED + (settlement - SETTLEMENT).days)
    rows: Grid = [HEADER]
    for row, figures in zip(terms, priced, strict=True):
        price, duration = figures[header.index("model_price")], figures[header.index("duration")]
        rows.append([*row, round(price * (1 - duration * noise.gauss(0, noise_bp) / 1e4), 3)])
    return rows


def sample_panel() -> Grid:
    """The same bonds on 12 business days, off a wandering curve, with a spell of noisier prices."""
    draw, (level, slope, *shape) = random.Random(_SEED), HONG_KONG_CURVE
    rows: Grid = [HEADER]
    for index in range(_PANEL_DAYS):
        weeks, weekday = divmod(index, 5)
        day = SETTLEMENT + dt.timedelta(weeks=weeks, days=weekday)
        noise_bp = _NOISE_BP + max(0, 3 - abs(index - 7))
        rows += sample_bonds(day, (level, slope, *shape), noise_bp)[1:]
        level, slope = level + _DAILY_STEP * draw.random(), slope - _DAILY_STEP * (1.5 * draw.random() - 0.5)
    return rows


def first_sample_id() -> str:
    return _terms()[0][0]


def sample_csv() -> str:
    return "".join(",".join(map(as_text, row)) + "\n" for row in [[LABEL], *sample_bonds()])


def _terms() -> Grid:
    draw = random.Random(_SEED)
    rows: Grid = []
    for weeks in _BILL_WEEKS:
        maturity = SETTLEMENT + dt.timedelta(weeks=weeks, days=2)
        rows.append([f"Bill {maturity:%Y-%m-%d}", maturity, 0.0, 0])
    for months in _NOTE_MONTHS:
        years, month = divmod(SETTLEMENT.month - 1 + months, 12)
        maturity = dt.datetime(SETTLEMENT.year + years, month + 1, 1 + int(27 * draw.random()))
        coupon = round(3.5 + months / 50 + 2.5 * draw.random(), 2)
        rows.append([f"Note {coupon:.2f}% {maturity:%Y-%m}", maturity, coupon, 2])
    return rows


if __name__ == "__main__":
    print(sample_csv(), end="")
