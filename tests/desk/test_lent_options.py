"""Whether or not the fit's option holds for a second table, its rows are right or name the reading that is.

The bonds are generated, and priced here on a flat curve.
"""

import math
import random
import re
from datetime import date

import pytest

from tests.support import as_block, failure, records, remedy_in, with_column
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


BONDS = some_bonds(random.Random(1), range(0, 24, 2))
FEW = [(date(2035, 12, 5), 3.0), (date(2040, 12, 1), 5.0)]


def block_of(cells, options):
    return as_block(dict(NSS_FIT(cells, TODAY, f"{options}; frequency=2; model=ns")))


def plain(bonds, spread):
    return table(bonds, "", False, spread)


@pytest.mark.parametrize("heading", ["Clean price", "Price", "Bid"])
@pytest.mark.parametrize("bonds", [FEW, BONDS[1:]])
def test_a_position_does_not_displace_a_heading_for_lying_on_the_curve(heading, bonds):
    block = block_of(table(BONDS, "price_column=5", True, 0), "price_column=5")
    second = with_column(plain(bonds, 0.003), "Theirs", [priced(*it)[0] for it in bonds])
    second[0][3] = heading
    rows = records(NSS_BONDS(block, second))
    assert is_right(rows, bonds, 0.003)
    assert {remedy_in(it["status"]) for it in rows} == {"price_column=5"}


def test_rich_clean_prices_are_not_taken_as_dirty_in_silence():
    block = block_of(table(BONDS, "price_type=dirty", True, 0), "price_type=dirty")
    bonds = [(date(2035, 10, 5), 3.0), (date(2040, 10, 1), 5.0)]
    for bp in range(-40, 0, 3):
        rows = records(NSS_BONDS(block, plain(bonds, bp / 1e4)))
        assert is_right(rows, bonds, bp / 1e4) or all('"price_type=clean"' in it["status"] for it in rows)


def test_many_dirty_prices_on_the_curve_need_no_word():
    block = block_of(table(BONDS, "price_type=dirty", True, 0), "price_type=dirty")
    rows = records(NSS_BONDS(block, table(BONDS[:8], "price_type=dirty", True, 0)))
    assert is_right(rows, BONDS[:8], 0) and {it["status"] for it in rows} == {"used"}


@pytest.mark.parametrize("titles", [0, 1, 2])
def test_a_header_row_is_not_lent_where_it_would_cost_a_bond(titles):
    title = [["Daily list", None, None, None]]
    block = block_of(title + plain(BONDS, 0), "header_row=2")
    rows = records(NSS_BONDS(block, titles * title + plain(BONDS[2:6], 0.003)))
    assert is_right(rows, BONDS[2:6], 0.003) and {it["status"] for it in rows} == {"used"}


@pytest.mark.parametrize("heading", ["Coupon % p.a.", "Coupon (per annum)"])
@pytest.mark.parametrize("spread", [0.01, -0.015])
def test_coupons_headed_as_a_years_are_not_a_periods(heading, spread):
    block = block_of(table(BONDS, "coupon_unit=period", True, 0), "coupon_unit=period")
    second = plain(FEW, spread)
    second[0][2] = heading
    rows = records(NSS_BONDS(block, second))
    assert is_right(rows, FEW, spread) and {it["status"] for it in rows} == {"used"}


def rate_table(option, holds, years, spread):
    rate = RATE + spread
    match option:
        case "rates=par" if holds:
            rate = 2 * math.expm1(rate / 2)
        case "compounding=annual" if holds:
            rate = math.expm1(rate)
    count = 12 if holds and option == "maturity_unit=months" else 1
    return [["Maturity", "Rate"], *([count * it, 100 * rate] for it in years)]


@pytest.mark.parametrize(
    ("option", "otherwise"),
    [("rates=par", "rates=zero"), ("compounding=annual", "compounding=continuous"),
     ("maturity_unit=months", "maturity_unit=years")],
)  # fmt: skip
@pytest.mark.parametrize("holds", [True, False])
@pytest.mark.parametrize("spread", [0, 0.002, 0.008])
def test_a_second_table_of_rates_is_right_or_names_the_other_reading(option, otherwise, holds, spread):
    block = block_of(rate_table(option, True, [1, 2, 3, 5, 7, 10, 20], 0), option)
    second = rate_table(option, holds, [1, 2, 3, 4], spread)

    def is_as_meant(rows):
        expected = [pytest.approx((it, 1e4 * spread), abs=0.05) for it in (1, 2, 3, 4)]
        return [(it["years"], it["zspread_bp"]) for it in rows] == expected

    rows = records(NSS_BONDS(block, second))
    if not is_as_meant(rows):
        assert all(f'"{option}"' in it["status"] for it in rows)
        assert is_as_meant(records(NSS_BONDS(block, second, option if holds else otherwise)))


@pytest.mark.parametrize(
    ("option", "heading"), [("rates=par", "Zero rate"), ("compounding=annual", "Zero rate, continuous")]
)
@pytest.mark.parametrize("spread", [0.0004, 0.0008, 0.002])
def test_rates_are_of_the_kind_that_their_own_heading_names(option, heading, spread):
    block = block_of(rate_table(option, True, [1, 2, 3, 5, 7, 10, 20], 0), option)
    second = [["Maturity", heading], *rate_table(option, False, [1, 2, 3, 4], spread)[1:]]
    spreads = [it["zspread_bp"] for it in records(NSS_BONDS(block, second))]
    assert spreads == pytest.approx([1e4 * spread] * 4, abs=0.05)


def test_the_fits_series_does_not_choose_among_another_tables():
    def sets(a, b):
        return [["Series", "1Y", "2Y", "3Y", "5Y", "10Y"], ["A", *[a] * 5], ["B", *[b] * 5]]

    block, second = block_of(sets(5, 4), "series=B"), sets(4.3, 4.01)
    remedy = remedy_in(failure(NSS_BONDS(block, second)))
    assert records(NSS_BONDS(block, second, remedy))[0]["zspread_bp"] == pytest.approx(30, abs=0.05)
