"""Seeded random bonds, deposits and swaps against QuantLib."""

import random
from datetime import date, timedelta

import pytest
import QuantLib as ql

from tests.support import records
from zcurve_xl.udfs import NSS_BONDS, NSS_CASHFLOWS, NSS_PRICE

RATE = 0.04
FLAT = [RATE, 0, 0, 1]


def ql_date(day):
    return ql.Date(day.day, day.month, day.year)


def flat_curve(settlement):
    ql.Settings.instance().evaluationDate = settlement
    return ql.FlatForward(settlement, RATE, ql.Actual365Fixed())


def schedule(start, end, frequency, end_of_month=False, first=None):
    rule = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward
    return ql.Schedule(
        start, end, ql.Period(12 // frequency, ql.Months), *rule, end_of_month, first or ql.Date()
    )


@pytest.mark.parametrize("first_period", ["regular", "short", "long"])
@pytest.mark.parametrize("seed", range(60))
def test_accrued_yield_price_spread_and_duration(seed, first_period):
    draw = random.Random(seed)
    frequency, coupon = draw.choice([1, 2, 4, 12]), round(draw.uniform(1, 9), 3)
    today = ql_date(date(2020, 1, 1) + timedelta(days=draw.randrange(2000)))
    maturity = today + draw.randrange(800, 11000)
    name = draw.choice(["ACT/ACT", "ACT/ACT", "30/360", "30E/360"])
    at_month_end = name == "ACT/ACT" and first_period == "regular" and seed % 3 == 0
    maturity = ql.Date.endOfMonth(maturity) if at_month_end else maturity - max(maturity.dayOfMonth() - 27, 0)
    regular = list(schedule(today - 800, maturity, frequency, at_month_end))
    previous, following = next((a, b) for a, b in zip(regular, regular[1:], strict=False) if b > today)
    issue = {
        "regular": previous,
        "short": previous + draw.randint(0, today - previous),
        "long": previous - draw.randint(1, 25),
    }[first_period]
    dates = schedule(issue, maturity, frequency, at_month_end, following)
    day_count = {
        "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA, dates),
        "30/360": ql.Thirty360(ql.Thirty360.USA),
        "30E/360": ql.Thirty360(ql.Thirty360.European),
    }[name]
    bond, curve = ql.FixedRateBond(0, 100, dates, [coupon / 100], day_count), flat_curve(today)
    clean = ql.BondFunctions.cleanPrice(bond, curve, today) + draw.uniform(-2, 2)
    price = ql.BondPrice(clean, ql.BondPrice.Clean)

    table = [
        ["settlement", "maturity", "coupon", "frequency", "day_count", "price", "issue", "first_coupon"],
        [today.ISO(), maturity.ISO(), coupon, frequency, name, clean, issue.ISO(), following.ISO()],
    ]
    [ours] = records(NSS_BONDS(FLAT, table))
    assert ours["accrued"] == pytest.approx(bond.accruedAmount(today), abs=1e-10)
    assert ours["model_price"] == pytest.approx(ql.BondFunctions.cleanPrice(bond, curve, today), abs=1e-9)
    street = bond.bondYield(price, day_count, ql.Compounded, frequency, today, 1e-13)
    assert ours["yield"] == pytest.approx(street, abs=1e-9)
    continuous = bond.bondYield(price, ql.Actual365Fixed(), ql.Continuous, ql.Annual, today, 1e-13)
    assert ours["zspread_bp"] == pytest.approx(1e4 * (continuous - RATE), abs=1e-6) == ours["error_bp"]
    duration = ql.BondFunctions.duration(
        bond, continuous, ql.Actual365Fixed(), ql.Continuous, ql.Annual, ql.Duration.Simple, today
    )
    assert ours["duration"] == pytest.approx(duration, abs=1e-7)
    if first_period == "regular":
        options = f"settlement={today.ISO()}; day_count={name}"
        assert NSS_PRICE(
            FLAT, maturity.ISO(), coupon, frequency, ours["zspread_bp"], options
        ) == pytest.approx(clean)


@pytest.mark.parametrize(
    "name, day_count",
    [
        ("ACT/360", ql.Actual360()),
        ("ACT/365F", ql.Actual365Fixed()),
        ("30/360", ql.Thirty360(ql.Thirty360.USA)),
    ],
)
def test_deposits_and_swaps_at_their_fair_rates_lie_on_the_curve(name, day_count):
    today = ql.Date(14, 3, 2024)
    curve, table = flat_curve(today), [["type", "tenor", "rate", "frequency", "day_count"]]
    for months in (1, 3, 9):
        end = today + ql.Period(months, ql.Months)
        table.append(
            ["deposit", f"{months}M", curve.forwardRate(today, end, day_count, ql.Simple).rate(), None, name]
        )
    for years, frequency in ((2, 1), (5, 2), (10, 4)):
        end = today + ql.Period(years, ql.Years)
        leg = ql.FixedRateLeg(schedule(today, end, frequency), day_count, [1.0], [1.0])
        fair = (1 - curve.discount(end)) / sum(flow.amount() * curve.discount(flow.date()) for flow in leg)
        table.append(["swap", end.ISO() if years == 5 else f"{years}Y", fair, frequency, name])
    rows = records(NSS_BONDS(FLAT, table, "settlement=2024-03-14"))
    assert [row["error_bp"] for row in rows] == pytest.approx([0] * 6, abs=1e-8)
    assert [row["yield"] for row in rows] == pytest.approx([row[2] for row in table[1:]], abs=1e-12)


def test_the_cash_flow_matrix():
    table = [
        ["id", "maturity", "coupon", "frequency", "price"],
        ["A", "2025-08-31", 4, "semi", 100],
        ["B", "2025-02-28", 5, "annual", 101],
    ]
    header, *rows = NSS_CASHFLOWS(table, "2024-03-14")
    assert header == ["date", "years", "A", "B"]
    assert [[f"{row[0]:%Y-%m-%d}", *row[1:]] for row in rows] == [
        ["2024-08-31", pytest.approx(170 / 365), 2, 0],
        ["2025-02-28", pytest.approx(351 / 365), 2, 105],
        ["2025-08-31", pytest.approx(535 / 365), 102, 0],
    ]
