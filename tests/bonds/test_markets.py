"""Each market's conventions, against figures worked by formula."""

from datetime import datetime

import pytest

from tests.support import records
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.udfs import NSS_BONDS, NSS_CHECK

FLAT = [0.03, 0, 0, 1]


def one(options, **columns):
    return records(NSS_BONDS(FLAT, [list(columns), list(columns.values())], options))[0]


def test_every_promised_market_is_known():
    assert {*"US UK DE FR IT ES NL BE AT PT IE FI SK HU HK CN JP CA IN".split()} <= set(MARKETS)  # noqa: SIM905


@pytest.mark.parametrize(
    "market, accrued",
    [
        ("US", 3 * 51 / 182), ("IT", 3 * 51 / 182), ("DE", 6 * 235 / 366), ("HU", 6 * 235 / 366),
        ("SK", 6 * 235 / 366), ("CN", 6 * 235 / 366), ("HK", 6 * 51 / 365), ("JP", 6 * 51 / 365),
        ("CA", 6 * 51 / 365), ("IN", 6 * 51 / 360),
    ],
)  # fmt: skip
def test_accrued(market, accrued):
    row = one(f"market={market}", settlement="2024-03-11", maturity="2030-07-20", coupon=6, price=100)
    assert row["accrued"] == pytest.approx(accrued)


@pytest.mark.parametrize(
    "isin, trade, settlement",
    [
        ("US91282CCU36", "2024-07-03", "2024-07-05"),
        ("GB00BHBFH458", "2024-08-23", "2024-08-27"),
        ("DE0001135150", "2024-03-28", "2024-04-03"),
        ("JP1103751Q74", "2024-12-30", "2025-01-06"),
    ],
)
def test_the_isin_gives_the_market_and_its_holidays_the_settlement(isin, trade, settlement):
    table = [["ISIN", "Trade Date", "Maturity", "Coupon", "Price"], [isin, trade, "2030-07-20", 2, 99]]
    assert f"Settlement is {settlement}" in NSS_CHECK(table)[1][2]


def test_japans_simple_yield():
    row = one("market=JP", settlement="2025-03-20", maturity="2027-03-20", coupon=1, price=99)
    assert row["yield"] == pytest.approx((1 + 1 / 2) / 99)


@pytest.mark.parametrize(
    "settlement, maturity, year, discount, price, investment_rate",
    [
        (datetime(2004, 1, 22), datetime(2004, 2, 19), 366, 0.8, 99.937778, 0.00814),
        (datetime(1990, 6, 7), datetime(1991, 6, 6), 365, 7.65, 92.265, 0.08237),
    ],
)
def test_bills_by_discount_rate_price_or_yield(settlement, maturity, year, discount, price, investment_rate):
    """The rate is simple interest up to half a year, and compounds once beyond."""
    terms = {"settlement": settlement, "maturity": maturity}
    row = one("market=US; units=percent", **terms, discount=discount)
    years = (maturity - settlement).days / year
    growth = (
        1 + row["yield"] * years
        if years <= 0.5
        else (1 + row["yield"] / 2) * (1 + row["yield"] * (years - 0.5))
    )
    assert row["price"] == pytest.approx(price, abs=1e-6) == 100 / growth
    assert row["yield"] == pytest.approx(investment_rate, abs=5e-6)
    assert one("market=US", **terms, price=row["price"])["yield"] == pytest.approx(row["yield"])
    assert one("market=US; units=decimal", **terms, type="bill", coupon=0, ytm=row["yield"])[
        "price"
    ] == pytest.approx(row["price"])


def test_the_end_of_month_rule_can_be_switched_off():
    terms = {"settlement": "2024-09-10", "maturity": "2027-02-28", "coupon": 4, "price": 100}
    assert one(None, **terms)["accrued"] == pytest.approx(2 * 10 / 181)
    assert one("end_of_month=false", **terms)["accrued"] == pytest.approx(2 * 13 / 184)
