"""Each market against a published rule or worked example. Hedgebook's are at help.derivativepricing.com."""

import random
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from tests.bonds.support import bonds, ql_date
from tests.support import data_path
from zcurve_xl.bonds.days import date_of, day_of
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.bonds.quoted_yield import QuotedYield, price_from_discount_rate
from zcurve_xl.bonds.schedule import build_schedule
from zcurve_xl.bonds.terms import BILL, BOND


def schedule_of(market, settlement, maturity, coupon, **others):
    return build_schedule(bonds(market, settlement, [maturity], [coupon], **others))


def accrued(*bond):
    return schedule_of(*bond).accrued[0]


def dirty(market, settlement, maturity, coupon, percent, **others):
    """The price at that yield, which must give the yield back."""
    rule = QuotedYield(schedule_of(market, settlement, maturity, coupon, **others))
    price = rule.to_dirty(np.array([percent / 100]))
    assert rule.from_dirty(price)[0] == pytest.approx(percent / 100, abs=1e-10)
    return price[0]


def bill(market, settlement, maturity, percent):
    return dirty(market, settlement, maturity, 0, percent, kind=BILL, frequency=0)


def street(coupon, rate, to_next, count):
    """The coupon and the rate are a period's; `to_next` is in periods."""
    return sum((coupon + 100 * (k == count - 1)) / (1 + rate) ** (to_next + k) for k in range(count))


def test_brazil_gives_anbimas_prices_from_its_rates():
    """Those of 2025 and later also show that 20 November was not yet a holiday."""
    path = data_path("downloads/br_anbima_2019-01-02.txt")
    rows = pd.read_csv(path, sep="@", decimal=",", skiprows=2, encoding="latin-1")
    rows = rows[rows["Titulo"].isin(["LTN", "NTN-F"])]
    assert len(rows) == 15
    for _, row in rows.iterrows():
        maturity = f"{datetime.strptime(str(row['Data Vencimento']), '%Y%m%d'):%Y-%m-%d}"
        rate, coupon = row["Tx. Indicativas"], 10 * (row["Titulo"] == "NTN-F")
        assert 10 * dirty("BR", "2019-01-02", maturity, coupon, rate) == pytest.approx(row["PU"], abs=2e-6)
        if not coupon:
            assert 10 * bill("BR", "2019-01-02", maturity, rate) == pytest.approx(row["PU"], abs=2e-6)


@pytest.mark.parametrize(
    "market, settlement, maturity, coupon, percent, interest, price, tolerance",
    [
        # Hedgebook, pages 1444, 1457 and 1449.
        ("AU", "2002-01-01", "2009-09-15", 7.5, 7, 2.23756906, 105.16012822, 1e-8),
        ("NZ", "2004-04-01", "2013-04-15", 6.5, 6.725, 2251.0246 / 750, 76118.9955 / 750, 1e-7),
        ("DK", "2003-03-01", "2010-01-01", 6.5, 6.5, 1.05068, 101.02318, 1e-4),
        # "Calculation example for nominal bonds", on the Swedish Securities Dealers Association's principles.
        ("SE", "2009-09-22", "2014-05-05", 6.75, 2.732, 2.56875, 119.765108, 1e-6),
        # The R2030 under the JSE's formula, in QuantSA's BesaJseBondTest.
        ("ZA", "2016-03-03", "2030-01-31", 8, 9.7, 0.70136986, 87.85607808, 1e-8),
    ],
)
def test_worked_examples(market, settlement, maturity, coupon, percent, interest, price, tolerance):
    assert accrued(market, settlement, maturity, coupon) == pytest.approx(interest, abs=tolerance)
    assert dirty(market, settlement, maturity, coupon, percent) == pytest.approx(price, abs=tolerance)


@pytest.mark.parametrize(
    "market, last_with_coupon, first_without, interest",
    [
        # Australian Office of Financial Management, "Treasury Bonds": seven calendar days.
        ("AU", "2025-04-07", "2025-04-08", -3 * 7 / 182),
        # Hedgebook, page 1317: the tenth calendar day before, and in Sweden the fifth business day, has it.
        ("NZ", "2025-04-05", "2025-04-06", -3 * 9 / 182),
        ("SE", "2025-04-08", "2025-04-09", -6 * 6 / 360),
        # QuantSA's BesaJseBondEx: the books close ten days before.
        ("ZA", "2025-04-04", "2025-04-05", -6 * 10 / 365),
        # Monetary Authority of Singapore, "Receiving Interest Payments for SGS": three working days.
        ("SG", "2025-04-10", "2025-04-11", -3 * 4 / 182),
        # The Czech National Bank's notices of payment: the record date is 30 days before.
        ("CZ", "2025-03-16", "2025-03-17", -6 * 29 / 365),
    ],
)
def test_ex_interest(market, last_with_coupon, first_without, interest):
    cum, ex = (schedule_of(market, day, "2030-04-15", 6) for day in (last_with_coupon, first_without))
    assert cum.accrued[0] > 0 and ex.accrued[0] == pytest.approx(interest)
    assert ex.dates.tolist() == cum.dates[1:].tolist()


def test_australias_four_formulae_and_its_notes():
    """Australian Office of Financial Management, "Treasury Bonds" and "Treasury Notes"."""
    ex_interest = street(2, 0.015, 5 / 182, 11) - 2 / 1.015 ** (5 / 182)
    assert dirty("AU", "2025-04-10", "2030-04-15", 4, 3) == pytest.approx(ex_interest)
    # Near maturity: from the record date of the last coupon but one, to the Monday on which it is paid.
    assert dirty("AU", "2026-05-18", "2026-11-21", 4, 3) == pytest.approx(102 / (1 + 0.03 * 189 / 365))
    assert dirty("AU", "2026-11-18", "2026-11-21", 4, 3) == pytest.approx(100 / (1 + 0.03 * 5 / 365))
    assert bill("AU", "2017-10-27", "2018-02-23", 1.7) == pytest.approx(99.44880839, abs=1e-8)


def test_new_zealand_prices_its_last_payment_as_a_bill():
    """The Reserve Bank's offer of 17 July 2012 for the April 2013 bond changes formula on 6 October."""
    assert dirty("NZ", "2012-10-05", "2013-04-15", 6.5, 3) == pytest.approx(street(3.25, 0.015, 10 / 183, 2))
    assert dirty("NZ", "2012-10-06", "2013-04-15", 6.5, 3) == pytest.approx(103.25 / (1 + 0.03 * 191 / 365))


def test_south_africas_last_period_and_its_february():
    """QuantSA's BesaJseBondEx: simple interest on days / 365, and coupons on two fixed days of the year."""
    assert dirty("ZA", "2026-09-01", "2026-12-21", 10.5, 7) == pytest.approx(105.25 / (1 + 0.07 * 111 / 365))
    for maturity in ("2035-02-28", "2048-02-28"):
        dates = schedule_of("ZA", "2025-03-03", maturity, 8.75).dates
        assert {f"{date_of(day):%m-%d}" for day in dates} == {"02-28", "08-31"}


def test_canadas_accrued_counts_back_from_the_183rd_day():
    """Canadian Conventions in Fixed Income Markets, 6.1, with Bloomberg's figure in QuantLib's issue 79."""
    assert accrued("CA", "2016-01-26", "2020-01-27", 6.75) == pytest.approx(3.356507, abs=1e-6)
    assert accrued("CA", "2016-01-25", "2020-01-27", 6.75) == pytest.approx(6.75 * 182 / 365)


def test_canadas_yield_is_act_act_until_the_last_period():
    """That is a money-market yield: QuantLib's issue 1430, and Inside the Currency Market, chapter 6."""
    rule = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    dates = ql.Schedule(ql.Date(1, 6, 2023), ql.Date(1, 6, 2033), ql.Period("6M"), *rule)
    count = ql.ActualActual(ql.ActualActual.ISMA, dates)
    for day in (date(2024, 3, 5), date(2024, 11, 29), date(2032, 11, 30)):
        theirs = ql.FixedRateBond(0, 100, dates, [0.03], count).cleanPrice(
            0.04, count, ql.Compounded, 2, ql_date(day)
        )
        bond = "CA", str(day), "2033-06-01", 3
        assert dirty(*bond, 4) - accrued(*bond) == pytest.approx(theirs, abs=1e-9)
    assert dirty("CA", "2033-02-01", "2033-06-01", 3, 4) == pytest.approx(101.5 / (1 + 0.04 * 120 / 365))


@pytest.mark.parametrize(
    "settlement, maturity, coupon, frequency, price, percent",
    [
        ("2023-01-19", "2031-05-27", 3.02, 2, 101.6214, 2.86),
        ("2023-01-19", "2023-02-28", 4.16, 2, 101.5, 5.2143),
        ("2024-03-01", "2024-06-11", 3.69, 2, 101, 3.002),
        ("2024-01-05", "2024-04-12", 3.41, 1, 102.5, 3.3157),
    ],
)
def test_chinas_interbank_yields(settlement, maturity, coupon, frequency, price, percent):
    """Among FinancePy's cases for the CFETS convention. The last period is a part of the bond's last year."""
    rule = QuotedYield(schedule_of("CN", settlement, maturity, coupon, frequency=frequency))
    assert 100 * rule.from_dirty(np.array([price]))[0] == pytest.approx(percent, abs=1e-4)


def test_chinas_long_bonds_pay_twice_a_year():
    """Wind's table has each bond's frequency, and the day of its listing, soon after its issue."""
    rows = pd.read_csv(data_path("downloads/cn_wind_2017-08.csv"), sep="\t", encoding="gbk")
    rows = rows[rows.iloc[:, 1].str.contains("附息国债", na=False)]
    life = (pd.to_datetime(rows.iloc[:, 2]) - pd.to_datetime(rows.iloc[:, 7])).dt.days / 365
    assert len(rows) > 50 and set(rows.iloc[:, 4]) == {1, 2}
    assert MARKETS["CN"].usual_frequency(life.to_numpy()).tolist() == rows.iloc[:, 4].tolist()
    left = ((pd.to_datetime(rows.iloc[:, 2]) - pd.Timestamp("2017-08-02")).dt.days / 365).to_numpy()
    by_life_left = MARKETS["CN"].usual_frequency(left, is_from_issue=False)
    assert (by_life_left <= rows.iloc[:, 4]).all() and (by_life_left[left > 7.1] == 2).all()
    assert MARKETS["DE"].usual_frequency(np.array([2.0, 30])).tolist() == [1, 1]


def test_japans_accrued_and_simple_yield():
    """Hedgebook, pages 1455 and 1312; and "JGB Accrued / Yield Calcuations" on OpenGamma's forum."""
    terms = replace(
        bonds("JP", "2000-06-01", ["2006-03-20"], [2]), issue=np.array([day_of(date(2000, 3, 25))])
    )
    assert 750 * build_schedule(terms).accrued[0] == pytest.approx(279.4521, abs=1e-4)
    assert accrued("JP", "2019-11-19", "2030-11-20", 2.9) == pytest.approx(1.45)
    for settlement, days in (("2026-03-20", 730), ("2027-09-20", 182)):
        life = days / 365
        assert dirty("JP", settlement, "2028-03-20", 1, 2) == pytest.approx((100 + life) / (1 + 0.02 * life))


def test_korea_takes_simple_interest_to_the_next_coupon():
    """The market's customary formula. No issuer's figure was at hand."""
    at_next_coupon = street(1.5, 0.02, 0, 10)
    assert dirty("KR", "2025-10-01", "2030-06-10", 3, 4) == pytest.approx(
        at_next_coupon / (1 + 0.02 * 70 / 183)
    )
    assert dirty("KR", "2025-12-10", "2030-06-10", 3, 4) == pytest.approx(street(1.5, 0.02, 1, 9))


def test_mexico_pays_every_182_days():
    """Banco de México, "Descripción técnica de los Bonos de Desarrollo con tasa de interés fija"."""
    schedule, coupon = schedule_of("MX", "2025-09-10", "2031-05-29", 7.75), 7.75 * 182 / 360
    assert set(np.diff(schedule.dates)) == {182} and date_of(schedule.dates[0]) == date(2025, 12, 4)
    assert schedule.accrued[0] == pytest.approx(7.75 * 97 / 360)
    expected = street(coupon, 0.09 * 182 / 360, 85 / 182, 12)
    assert dirty("MX", "2025-09-10", "2031-05-29", 7.75, 9) == pytest.approx(expected)
    undated = build_schedule(replace(schedule.terms, settlement=None))
    assert undated.flows.times == pytest.approx(schedule.flows.times)
    assert QuotedYield(undated).to_dirty(np.array([0.09]))[0] == pytest.approx(expected)


def test_czech_accrued_and_bills():
    """The Ministry of Finance's auction of 17 September 2014, and its conditions for bills: ACT/360."""
    assert 100 * accrued("CZ", "2014-09-22", "2018-03-17", 0.85) == pytest.approx(44.01, abs=0.005)
    assert bill("CZ", "2025-01-10", "2025-04-11", 3) == pytest.approx(100 / (1 + 0.03 * 91 / 360))


def test_indias_bills():
    """PNB Gilts' example for Treasury bills: 55 days at 99.1489 yield 5.70%."""
    assert bill("IN", "2002-10-12", "2002-12-06", 5.7) == pytest.approx(99.1489, abs=5e-4)


@pytest.mark.parametrize(
    "market, interest",
    [
        ("HK", 6 * 72 / 365),  # Monetary Authority, "Exchange Fund Notes": semi-annually, Actual/365.
        ("HU", 6 * 256 / 366),  # ÁKK's calculator: ISMA, Act/Act.
        ("PL", 6 * 256 / 366),  # BondSpot, "Instruments": annually, actual/actual.
        ("SK", 6 * 256 / 366),  # FinancePy's table of bond markets: annually, ACT/ACT.
        ("CH", 6 * 251 / 360),  # SIX's yield calculator: months of 30 days.
        ("IN", 6 * 71 / 360),  # Months of 30 days, for government securities.
    ],
)
def test_day_counts(market, interest):
    assert accrued(market, "2024-04-01", "2030-07-20", 6) == pytest.approx(interest)


@pytest.mark.parametrize("market, basis", [("US", 360), ("DE", 360), ("UK", 365), ("SG", 365), ("ZA", 365)])
def test_discount_rates(market, basis):
    price = price_from_discount_rate(np.array(0.04), np.array(91 / 365), MARKETS[market].discount_basis)
    assert price == pytest.approx(100 - 4 * 91 / basis)


@pytest.mark.parametrize("market", MARKETS)
def test_random_bonds_keep_their_yield_and_a_steady_clean_price(market):
    """Through coupon dates, record dates and the last period, no day may move a clean price far."""
    draw = random.Random(market)
    start = date(2023, 1, 1) + timedelta(draw.randrange(700))
    maturities = [str(start + timedelta(draw.choice([30, 400]) + draw.randrange(750))) for _ in range(150)]
    coupons, yields = [draw.choice([0, 1, 4]) for _ in maturities], np.full(150, draw.uniform(-0.01, 0.06))
    prices = []
    for day in range(8):
        terms = bonds(market, str(start + timedelta(day)), maturities, coupons, BOND)
        schedule = build_schedule(terms)
        rule = QuotedYield(schedule)
        assert rule.from_dirty(rule.to_dirty(yields)) == pytest.approx(yields, abs=1e-9)
        assert (schedule.dates[schedule.flows.ends - 1] == terms.maturity).all()
        prices.append(rule.to_dirty(yields) - schedule.accrued)
    assert np.abs(np.diff(prices, axis=0)).max() < 0.1
