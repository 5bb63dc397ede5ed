"""Whatever the cells hold, nothing but our own errors escapes."""

import contextlib
import random
from datetime import datetime
from decimal import Decimal

import numpy as np
import pytest

from tests.reading.layout.generated import TENORS, TODAY, bond_rows, zero
from zcurve_xl.cells.dates import dates_in_text, read_date
from zcurve_xl.cells.grid import Percent
from zcurve_xl.cells.maturities import read_maturities, tenor_in_text
from zcurve_xl.cells.names import coupon_in_name
from zcurve_xl.cells.numbers import read_number, read_numbers
from zcurve_xl.errors import ZcurveError
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import SYNONYMS, guess_heading, read_heading
from zcurve_xl.reading.reader import TableReader

PIECES = [
    *"0123456789" * 3,
    *" ./-:,*%'+()[]e\n\0",
    "¼",
    "⅝",
    "²",
    "٣",
    "年",
    "月",
    "R",
    "Y",
    "mo",
    "Sep",
    "1e400",
    "元",
]
ODD = [
    None, "", "N/A", "#N/A", True, 0, -1, 1e300, float("nan"), float("inf"), -2146826243, 45917, 20250917,
    2030, Decimal("1.5"), Percent(0.04), datetime(2030, 1, 1), datetime(1, 1, 1), "T 4 1/4 06/30/31", "DGS10",
    "TIPS", "0D", "10Y", "Par yields", "forward", "Settlement date", "dirty", "Total", "99-16+", "SR_1Y",
    "Bid", "swap",
]  # fmt: skip
OPTIONS = [
    None, None, None, "header_row=1", "header_row=none", "price_column=2", "maturity_column=1; rate_column=2",
    "series=1", "rates=forward", "rates=discount", "rates=ois", "curve=real", "market=CN", "market=BR",
    "prices=yield", "date_column=1", "maturity_column=none", "amount_column=3; payment_date_column=2",
]  # fmt: skip
SEEDS = [
    [["id", "maturity", "coupon", "price", "yield", "accrued"], *([*row, 4.0, 1.0] for row in bond_rows())],
    [["name", "maturity", "coupon", "2025-09-16", "2025-09-17"], *([*row, row[3]] for row in bond_rows())],
    [["Date", *TENORS], *([f"2025-09-{day}", *map(zero, TENORS.values())] for day in (15, 16, 17))],
    [["Tenor", "Date", "Discount"], *([f"{it}Y", f"{2025 + it}-09-17", 0.96**it] for it in range(9))],
    [
        ["id", "payment_date", "amount", "dirty"],
        *([f"B{it // 2}", f"{2026 + it}-01-15", 54.0, 95.0] for it in range(14)),
    ],
    [
        ["date", "years", *"ABCD"],
        *([None, it + 1.0, *(104.0 * (it == at) for at in range(4))] for it in range(4)),
        ["dirty", None, 99, 96, 92, 88],
    ],
]


def text(draw):
    return "".join(draw.choices(PIECES, k=draw.randrange(12)))


def damaged(draw):
    grid = [list(row) for row in draw.choice(SEEDS)]
    for _ in range(draw.randrange(6)):
        row, column = draw.randrange(len(grid)), draw.randrange(len(grid[0]))
        cell = draw.choice([draw.choice(ODD), text(draw), draw.choice(list(SYNONYMS))])
        match draw.randrange(8):
            case 0:
                grid = [list(it) for it in zip(*grid, strict=True)]
            case 1:
                grid = grid[:row] + grid[row + 1 :] or grid
            case 2:
                grid = [it[:column] + it[column + 1 :] or it for it in grid]
            case 3:
                grid = [grid[0], *([*it[:column], cell, *it[column + 1 :]] for it in grid[1:])]
            case 4:
                grid.insert(row, [cell, *[None] * (len(grid[0]) - 1)])
            case 5:
                grid[0][column] = draw.choice(list(SYNONYMS))
            case 6:
                grid = grid[: row + 1]
            case _:
                grid[row][column] = cell
    return grid


def test_cells():
    draw = random.Random(1)
    for _ in range(4000):
        cell = text(draw)
        with contextlib.suppress(ValueError):
            assert np.isfinite(read_number(cell, is_price=True).value)
        with contextlib.suppress(ValueError):
            assert isinstance(read_date(cell, draw.choice([None, "dmy", "mdy", "ymd"])), int)
        assert all(date in cell for date in dates_in_text(cell))
        for read in (tenor_in_text, coupon_in_name, read_heading, guess_heading):
            read(cell)
        cells = [cell, draw.choice(ODD)]
        assert len(read_numbers(cells).values) == len(read_maturities(cells, None).years) == 2


@pytest.mark.parametrize("seed", range(4))
def test_layouts(seed):
    draw, read = random.Random(seed), 0
    for _ in range(300):
        grid, options = damaged(draw), Options.read(draw.choice(OPTIONS))
        with contextlib.suppress(ZcurveError), np.errstate(all="ignore"):
            reader = TableReader(grid, options, draw.choice([None, TODAY.toordinal() - 719163]))
            reader.each_day([rows for _, rows in reader.days()])
            read += len(reader.one_day().check().instruments) > 0
    assert read > 30
