"""Whether or not the fit's option holds for a second table, its rows are right or name the reading that is.

The bonds are generated, and priced here on a flat curve.
"""

import math
import random
import re
from datetime import date

import pytest

from tests.support import as_block, records
from zcurve_xl.udfs import NSS_BONDS, NSS_FIT

TODAY, RATE = date(2025, 1, 15), 0.04


def priced(maturity, coupon, spread=0.0):
    """The clean price and the accrued interest of a half-yearly bond."""
    months = range(12 * maturity.year + maturity.month - 1, 0, -6)
    dates = [date(it // 12, it % 12 + 1, maturity.day) for it in months if it >= 12 * 2024]
    coming, last = [it for it in dates if it > TODAY], next(it for it in dates if it <= TODAY)
    factors = [math.exp(-(RATE + spread) * (it - TODAY).days / 365) for it in coming]
    accrued = coupon / 2 * (TODAY - last).days / (coming[-1] - last).days
    return coupon / 2 * sum(factors) + 100 * factors[0] - accrued, accrued


def table(bonds, option, holds, spread):
    """Written as `option` says if it holds, and else the other way. A spread of None gives no prices."""
    rows = []
    for at, (maturity, coupon) in enumerate(bonds):
        price, accrued = priced(maturity, coupon, spread or 0)
        row = {"Name": f"B{at}", "Maturity": maturity, "Coupon": coupon, "Price": price}
        match option:
            case "dates=mdy":
                row["Maturity"] = maturity.strftime("%m/%d/%Y" if holds else "%d/%m/%Y")
            case "coupon_unit=period" if holds:
                row["Coupon"] = coupon / 2
            case "price_type=dirty" if holds:
                row["Price"] = price + accrued
            case "units=decimal" if holds:
                row["Coupon"] = coupon / 100
            case "prices=per1000" if holds:
                row["Price"] = price * 10
            case "coupon_column=Rate" | "coupon_column=4":
                row["Coupon"], row["Rate"] = (4.1, coupon) if holds else (coupon, 4.1)
                row["Price"] = row.pop("Price")
            case "price_column=Mine" | "price_column=5":
                row["Price"], row["Mine"] = (price + 1, price) if holds else (price, price + 1)
        rows.append(row | ({"Price": None, "Mine": None} if spread is None else {}))
    return [list(rows[0]), *(list(it.values()) for it in rows)]


def some_bonds(rng, years):
    return [(date(2026 + it, rng.randint(7, 12), rng.randint(1, 6)), rng.randint(8, 24) / 4) for it in years]


def is_right(rows, bonds, spread):
    return all(
        row["model_price"] == pytest.approx(priced(*bond)[0], abs=2e-3)
        and (spread is None or row["zspread_bp"] == pytest.approx(1e4 * spread, abs=0.1))
        for row, bond in zip(rows, bonds, strict=True)
    )


@pytest.mark.parametrize(
    "option",
    [
        "dates=mdy", "coupon_unit=period", "price_type=dirty", "units=decimal", "prices=per1000",
        "coupon_column=Rate", "coupon_column=4", "price_column=Mine", "price_column=5",
    ],
)  # fmt: skip
def test_the_curve_chooses_or_the_rows_name_the_other_reading(option):
    rng = random.Random(option)
    fitted = table(some_bonds(rng, range(0, 24, 2)), option, True, 0)
    block = as_block(dict(NSS_FIT(fitted, TODAY, f"{option}; frequency=2; model=ns")))
    for holds in (True, False):
        for spread in (None, 0, 0, 0.002, 0.008, 0.02):
            bonds = some_bonds(rng, rng.sample(range(1, 20), 5))
            second = table(bonds, option, holds, spread)
            rows = records(NSS_BONDS(block, second))
            if not is_right(rows, bonds, spread):
                named = set.intersection(*(set(re.findall('"(.+?)"', it["status"])) for it in rows))
                again = (records(NSS_BONDS(block, second, it)) for it in named)
                assert any(is_right(it, bonds, spread) for it in again), (holds, spread, rows[0])
            if spread == 0 and option in ("coupon_unit=period", "units=decimal", "prices=per1000"):
                assert {it["status"] for it in rows} == {"used"}
