"""NSS_YIELD, NSS_SWAP, forward prices and money-market rates."""

import math
import random
from datetime import date, timedelta

import pytest
import QuantLib as ql

from tests import reference
from tests.desk.peers import NEGATIVE, RISING, TODAY, Bond, block, ql_curve, ql_date, ql_schedule
from tests.support import csv_cells, data_path, failure, records
from zcurve_xl.udfs import (
    NSS_BONDS,
    NSS_CONVERT,
    NSS_FIT,
    NSS_FWD,
    NSS_PAR,
    NSS_PRICE,
    NSS_SPOT,
    NSS_SWAP,
    NSS_YIELD,
)

DISCOUNT = reference.discount_of(RISING)
BOTH_CURVES = pytest.mark.parametrize("parameters", [RISING, NEGATIVE])


@BOTH_CURVES
@pytest.mark.parametrize("seed", range(10))
def test_yields_and_forward_prices_against_quantlib(seed, parameters):
    bond, later = Bond.drawn(seed), TODAY + timedelta(days=40 * seed + 1)
    arguments = block(parameters), bond.maturity, bond.coupon, bond.frequency, 12
    assert NSS_YIELD(*arguments) == pytest.approx(bond.rate(bond.clean(parameters, 0.0012)).rate(), abs=1e-10)
    forward, options = bond.clean(parameters, 0.0012, later), f"settlement={later}; forward=true"
    assert NSS_PRICE(*arguments, options) == pytest.approx(forward, abs=1e-9)
    assert NSS_YIELD(*arguments, options) == pytest.approx(bond.rate(forward, later).rate(), abs=1e-10)


def test_a_later_settlement_alone_leaves_the_curve_unchanged():
    bond, later = Bond.drawn(0), date(2025, 1, 10)
    ours = NSS_PRICE(block(RISING), bond.maturity, bond.coupon, bond.frequency, 0, f"settlement={later}")
    assert ours == pytest.approx(bond.clean(RISING, 0, later, later), abs=1e-9)


def test_a_forward_price_needs_both_dates_in_order():
    def refusal(params, options):
        return failure(NSS_PRICE(params, 5, 4, 2, 0, f"forward=true; {options}"))

    assert "settlement=" in refusal(block(RISING), "")
    assert "curve's own date" in refusal(list(RISING), "settlement=2025-01-10")
    assert "before the curve's" in refusal(block(RISING), "settlement=2023-01-10")


@pytest.mark.parametrize(
    "day, options", [("it_2025-08-22", ""), ("gb_2023-12-04", "model=smooth; coupon_effect=true")]
)
def test_a_listed_bond_gets_its_row_of_nss_bonds(day, options):
    table = csv_cells(data_path(f"days/{day}.csv"))
    curve = NSS_FIT(table, None, options)
    rows = records(NSS_BONDS(curve, table, "columns=all"))
    maturities, coupons, spreads = (
        [row[name] for row in rows] for name in ("maturity", "coupon", "zspread_bp")
    )
    for function, spread, name in (
        (NSS_PRICE, 0, "model_price"),
        (NSS_YIELD, 0, "model_yield"),
        (NSS_YIELD, spreads, "yield"),
    ):
        ours = function(curve, maturities, coupons, None, spread, "units=decimal")
        assert ours == pytest.approx([row[name] for row in rows], abs=1e-9)


@BOTH_CURVES
@pytest.mark.parametrize(
    "name, day_count",
    [
        ("ACT/360", ql.Actual360()),
        ("ACT/365F", ql.Actual365Fixed()),
        ("30/360", ql.Thirty360(ql.Thirty360.USA)),
        ("ACT/ACT", ql.ActualActual(ql.ActualActual.ISMA)),
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_swaps_against_quantlib(seed, name, day_count, parameters):
    draw, curve = random.Random(seed), ql.YieldTermStructureHandle(ql_curve(parameters))
    wait, months, frequency = 9 * seed, draw.randint(3, 200), draw.choice([1, 2, 4])
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    start = ql_date(TODAY) + ql.Period(wait, ql.Months)
    dates = ql_schedule(start, start + ql.Period(months, ql.Months), frequency)
    index = ql.OvernightIndex("overnight", 0, ql.USDCurrency(), ql.NullCalendar(), ql.Actual360(), curve)
    swap = ql.OvernightIndexedSwap(ql.Swap.Payer, 1.0, dates, 0.03, day_count, index)
    swap.setPricingEngine(ql.DiscountingSwapEngine(curve))
    ours = NSS_SWAP(block(parameters), [f"{wait}M", start.ISO()], f"{months}M", frequency, name)
    assert ours == pytest.approx([swap.fairRate()] * 2, abs=1e-11)


def test_swaps_without_a_day_count_have_equal_periods():
    assert NSS_SWAP(block(RISING), 0, [0.3, 7.2]) == pytest.approx(NSS_PAR(block(RISING), [0.3, 7.2]))
    expected = (DISCOUNT(5) - DISCOUNT(8)) / sum(map(DISCOUNT, (6, 7, 8)))
    assert NSS_SWAP(list(RISING), [[5], [None]], "3Y", 1) == [[pytest.approx(expected)], [""]]
    assert NSS_SWAP(list(RISING), 5, 3, 1, "ACT/360") == pytest.approx(expected * 360 / 365)


def test_a_swap_curve_gives_its_quotes_back():
    tenors, quotes = ["2Y", "5Y", "10Y", "30Y"], [0.040, 0.037, 0.038, 0.039]
    table = [["type", "maturity", "rate"], *(["ois", *pair] for pair in zip(tenors, quotes, strict=True))]
    curve = NSS_FIT(table, TODAY, "market=US; model=ns; search=best")
    fitted = [row["model_yield"] for row in records(NSS_BONDS(curve, table))]
    assert NSS_SWAP(curve, 0, tenors, None, "ACT/360") == pytest.approx(fitted, abs=5e-6)


@pytest.mark.parametrize(
    "arguments, words",
    [
        ((1, 0), "tenor must be above 0"),
        ((1, date(2030, 1, 1)), "is a date"),
        ((2030, 5), "a year alone"),
        ((500, 5), "within 100 years"),
        ((1, 5, 0), "frequency is 0"),
        ((1, 5, 1, "weekly"), "ACT/360"),
    ],
)
def test_bad_swaps_say_why(arguments, words):
    assert words in failure(NSS_SWAP(block(RISING), *arguments))


@BOTH_CURVES
@pytest.mark.parametrize(
    "name, day_count",
    [("ACT/360", ql.Actual360()), ("simple Actual/360", ql.Actual360()), ("act/365", ql.Actual365Fixed())],
)
def test_money_market_rates_against_quantlib(name, day_count, parameters):
    curve, end = ql_curve(parameters), date(2024, 9, 16)
    spot = curve.zeroRate(ql_date(end), day_count, ql.Simple).rate()
    forward = curve.forwardRate(ql_date(end), ql_date(end) + 91, day_count, ql.Simple).rate()
    assert NSS_SPOT(block(parameters), end, name) == pytest.approx(spot, abs=1e-13)
    assert NSS_FWD(block(parameters), end, "91D", name) == pytest.approx(forward, abs=1e-13)


def test_converting_a_money_market_rate():
    assert NSS_CONVERT(0.05, "90D", "ACT/360", "continuous") == pytest.approx(math.log(1.0125) * 365 / 90)
    assert NSS_CONVERT(0.036, 1, "ACT/360", "ACT/365F") == pytest.approx(0.0365)
    assert NSS_CONVERT(0.05, 1, 2, "annual") == pytest.approx(1.025**2 - 1)
