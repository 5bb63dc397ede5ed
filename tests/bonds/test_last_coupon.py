"""Odd last coupons, against QuantLib and Excel's formula for them."""

import random
from datetime import date, timedelta

import pytest
import QuantLib as ql

from tests.bonds.support import ql_date
from tests.support import failure, records
from zcurve_xl.results.fit import fit_table
from zcurve_xl.udfs import NSS_BONDS, NSS_CLEAN, NSS_PRICE, NSS_YTM

RATE = 0.04
FLAT = [RATE, 0, 0, 1]
HEADER = ["settlement", "maturity", "coupon", "frequency", "day_count", "price", "first_coupon"]
SHORT_END = ["2023-06-06", "2026-06-30", 4.25, 2, "30/360", 99.0, "2021-10-15"]
OTHERS = [["2023-06-06", f"{2024 + at}-03-15", 4.5, 2, "30/360", 99.8, None] for at in range(8)]


def test_a_first_coupon_off_the_maturitys_cycle_means_a_short_last_one():
    [row] = records(NSS_BONDS(FLAT, [HEADER, SHORT_END]))
    assert row["accrued"] == pytest.approx(4.25 * 51 / 360)
    [finding] = [
        it for it in fit_table([HEADER, *OTHERS, SHORT_END]).findings if it.code == "odd_last_coupon"
    ]
    assert finding.rows == (10,) and not finding.is_warning


def test_a_first_coupon_that_was_paid_after_a_weekend_changes_nothing():
    rolled, plain = (["2023-06-06", "2026-10-16", *SHORT_END[2:6], first] for first in ("2021-10-18", None))
    assert NSS_BONDS(FLAT, [HEADER, rolled]) == NSS_BONDS(FLAT, [HEADER, plain])


def test_dates_that_more_coupons_a_year_would_explain_get_a_warning():
    table = [
        ["settlement", "maturity", "coupon", "price", "first_coupon"],
        *([*row[:3], *row[5:]] for row in OTHERS),
        ["2023-06-06", "2026-07-15", 4.25, 99.0, "2021-10-15"],
    ]
    [finding] = [it for it in fit_table(table).findings if it.code == "odd_last_coupon"]
    assert finding.is_warning


def test_the_tables_own_accrued_overrules_a_mistyped_first_coupon():
    [row] = records(NSS_BONDS(FLAT, [[*HEADER, "accrued"], [*SHORT_END, 1.8417]]))
    assert row["accrued"] == pytest.approx(4.25 * 156 / 360)


def test_excels_example_of_oddlprice_and_of_oddlyield():
    """From Microsoft's pages on the two functions."""
    price = NSS_CLEAN("2008-02-07", "2008-06-15", 0.0375, 0.0405, "day_count=0; last_coupon=2007-10-15")
    assert price == pytest.approx(99.878286, abs=1e-6)
    rate = NSS_YTM("2008-04-20", "2008-06-15", 0.0375, 99.875, "day_count=0; last_coupon=2007-12-24")
    assert rate == pytest.approx(0.045192, abs=1e-6)


def test_dates_that_contradict_each_other_are_refused():
    for options in ("last_coupon=2027-01-15", "first_coupon=2024-10-15; last_coupon=2026-03-15"):
        assert failure(NSS_YTM("2023-06-06", "2026-06-30", 4.25, 99, options)).startswith("#VALUE!")


@pytest.mark.parametrize("is_long", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_against_quantlib(seed, is_long):
    draw = random.Random(seed)
    frequency, coupon = draw.choice([1, 2, 4]), round(draw.uniform(1, 9), 3)
    name, period = draw.choice(["ACT/ACT", "30/360", "30E/360"]), ql.Period(12 // frequency, ql.Months)
    start = ql_date(date(2020, draw.randint(1, 12), draw.randint(1, 27)))
    regular = [start + period * at for at in range(draw.randint(3, 9))]
    maturity = regular[-1] + period * int(is_long) + draw.randint(12, 360 // frequency - 12)
    today = draw.choice([start, regular[-1]]) + draw.randrange(maturity - regular[-1])
    rule = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Forward
    dates = ql.Schedule(start, maturity, period, *rule, False, ql.Date(), regular[-1])
    day_count = {
        "ACT/ACT": ql.ActualActual(ql.ActualActual.ISMA),
        "30/360": ql.Thirty360(ql.Thirty360.USA),
        "30E/360": ql.Thirty360(ql.Thirty360.European),
    }[name]
    ql.Settings.instance().evaluationDate = today
    bond = ql.FixedRateBond(0, 100, dates, [coupon / 100], day_count)
    clean = ql.BondFunctions.cleanPrice(bond, ql.FlatForward(today, RATE, ql.Actual365Fixed()), today)
    # Screens and Excel take simple interest in the last period.
    compounding = ql.Simple if today >= regular[-1] else ql.Compounded
    street = bond.bondYield(
        ql.BondPrice(clean, ql.BondPrice.Clean), day_count, compounding, frequency, today, 1e-13
    )

    heading, day = ("last_coupon", regular[-1]) if is_long else ("first_coupon", regular[1])
    cells = [today.ISO(), maturity.ISO(), coupon, frequency, name, clean, day.ISO()]
    [ours] = records(NSS_BONDS(FLAT, [[*HEADER[:-1], heading], cells]))
    assert ours["accrued"] == pytest.approx(bond.accruedAmount(today), abs=1e-10)
    assert ours["model_price"] == pytest.approx(clean, abs=1e-9)
    assert ours["yield"] == pytest.approx(street, abs=1e-9)
    options = f"frequency={frequency}; day_count={name}; {heading}={day.ISO()}; settlement={today.ISO()}"
    assert NSS_YTM(*cells[:3], clean, options) == pytest.approx(street, abs=1e-9)
    assert NSS_PRICE(FLAT, *cells[1:3], None, None, options) == pytest.approx(clean, abs=1e-9)


def test_ex_dividend_before_an_odd_last_coupon():
    """The buyer gets only the last 76 days' interest, of a half year of 183."""
    day = date(2026, 4, 15) - timedelta(2)
    table = [HEADER, [day, "2026-06-30", 4.25, 2, "ACT/ACT", 100, "2021-10-15"]]
    [row] = records(NSS_BONDS([0, 0, 0, 1], table, "market=UK"))
    assert row["accrued"] == pytest.approx(-2.125 * 2 / 182)
    assert row["model_price"] + row["accrued"] == pytest.approx(100 + 2.125 * 76 / 183)


@pytest.mark.parametrize("last_paid", ["2022-12-30", "2023-01-03", "2023-02-14"])
def test_a_column_of_the_coupons_last_paid_changes_nothing(last_paid):
    table = [[*HEADER[:-1], "Last Coupon"], [*SHORT_END[:-1], last_paid]]
    assert NSS_BONDS(FLAT, table) == NSS_BONDS(FLAT, [row[:-1] for row in table])
