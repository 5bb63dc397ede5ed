"""NSS_YTM and NSS_CLEAN: one bond gets one answer, with a curve or without."""

import random
import re
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import zcurve_xl
from tests.bonds.test_excel_answers import cases
from tests.support import failure, records
from zcurve_xl.arguments.rates import PlainCell
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.cells.grid import Percent
from zcurve_xl.excel.lite.calls import call
from zcurve_xl.udfs import NSS_BONDS, NSS_CLEAN, NSS_YTM

FLAT = [0.04, 0, 0, 1]
START, END = datetime(2024, 1, 15), datetime(2029, 1, 15)
OVERRIDES = (
    "", "", "frequency=4", "day_count=30/360", "end_of_month=true", "short_yield=compound", "ex_dividend=9",
    "yield_rule=treasury", "price_type=dirty",
)  # fmt: skip


def column(cells):
    return [[cell] for cell in cells]


@pytest.mark.parametrize("market", ["", *MARKETS])
def test_they_agree_with_nss_bonds_in_every_market(market):
    draw = random.Random(market)
    for override in draw.sample(OVERRIDES, 3):
        today, options = date(2022, 1, 1) + timedelta(draw.randrange(1200)), f"market={market}; {override}"
        lives = [draw.randint(5, draw.choice([360, 900, 11000])) for _ in range(40)]
        maturities = [today + timedelta(life) for life in lives]
        coupons = [draw.choice([0, 1.5, 4.25, 7, None if life < 365 else 3]) for life in lives]
        if market == "CN" and "dirty" not in override:
            # Its bills' clean prices give no yield by either route.
            coupons = [it or 2 for it in coupons]
        yields = column(Percent(draw.uniform(-0.005, 0.08)) for _ in lives)
        terms = today, column(maturities), column(coupons)
        prices = NSS_CLEAN(*terms, yields, options)
        if "dirty" not in override:
            assert np.array(NSS_YTM(*terms, prices, options)) == pytest.approx(np.array(yields), abs=1e-9)
        else:
            prices = [[price + 0.5] for (price,) in prices]
        table = [["settlement", "maturity", "coupon", "price"]]
        table += [[today, *row, price] for *row, (price,) in zip(maturities, coupons, prices, strict=True)]
        rows = records(NSS_BONDS(None, table, f"{options}; units=percent"))
        assert [it for (it,) in NSS_YTM(*terms, prices, options)] == pytest.approx(
            [it["yield"] for it in rows], abs=1e-10
        )
        on_a_curve = records(NSS_BONDS(FLAT, table, f"{options}; units=percent"))
        assert [it["yield"] for it in on_a_curve] == [it["yield"] for it in rows]


@pytest.mark.parametrize("market", MARKETS)
def test_and_with_an_odd_first_coupon(market):
    draw = random.Random(market)
    maturity = date(2034, draw.randint(1, 12), draw.randint(1, 27))
    first = maturity - timedelta(20 * 182) if market == "MX" else maturity.replace(year=2024)
    issue = first - timedelta(draw.randint(45, 300))
    today = issue + timedelta(draw.randrange(40))
    table = [["settlement", "maturity", "coupon", "price", "issue", "first_coupon"]]
    [row] = records(NSS_BONDS(FLAT, [*table, [today, maturity, 4.5, 98, issue, first]], f"market={market}"))
    options = f"market={market}; issue={issue}; first_coupon={first}"
    assert NSS_YTM(today, maturity, 4.5, 98, options) == pytest.approx(row["yield"], abs=1e-12)
    assert NSS_CLEAN(today, maturity, 4.5, Percent(row["yield"]), options) == pytest.approx(98, abs=1e-8)


def test_excels_stored_prices():
    for start, end, coupon, rate, redemption, frequency, basis, excel in cases("price")[::40]:
        terms = start + 25569, end + 25569, coupon
        options = f"redemption={redemption}; frequency={frequency}; day_count={basis}"
        assert NSS_CLEAN(*terms, rate, options) == pytest.approx(excel, abs=1e-8)


@pytest.mark.parametrize(
    "coupon, options, percent",
    [
        (0.0425, None, 4.25), (4.25, None, 4.25), ("4.25%", None, 4.25), (Percent(0.00125), None, 0.125),
        (0.1, None, 10), (0.5, None, 0.5), (PlainCell(0.25), None, 0.25), (0.25, "market=UK", 0.25),
        (0.125, "units=percent", 0.125), (0.125, "units=decimal", 12.5),
    ],
)  # fmt: skip
def test_a_bond_at_par_yields_its_coupon_however_that_is_written(coupon, options, percent):
    assert NSS_YTM(START, END, coupon, 100, options) == pytest.approx(percent / 100)


@pytest.mark.parametrize("ytm", [0.05, 5, "5%", Percent(0.05)])
def test_a_yield_in_any_form(ytm):
    assert NSS_CLEAN(START, "5Y", 5, ytm) == pytest.approx(100) == NSS_CLEAN(START, 5, 5, ytm)


@pytest.mark.parametrize(
    "arguments, code",
    [
        ((START, END, 0.125, 100), "unit_in_doubt"),
        ((START, END, 0.25, 100), "unit_in_doubt"),
        ((START, END, PlainCell(0.1), 100), "unit_in_doubt"),
        ((START, END, 0.1, 100, "market=JP"), "unit_in_doubt"),
        ((START, END, 0.005, 100, "market=JP"), "unit_in_doubt"),
        ((START, END, 0.15, 100, "market=CH"), "unit_in_doubt"),
        ((START, END, 10, 900, "market=BR; prices=per1000"), "price_type_needed"),
        ((None, END, 4, 100), "date_needed"),
        ((START, "6M", 0, 99, "market=CN"), "dirty_price_needed"),
        ((START, END, 4, 100, "market=TR"), "unknown_conventions"),
        ((START, END, 4, 4.1, "prices=discount"), "option_needs_table"),
        ((START, 5, 4, 100, "issue=2023-12-01"), "maturity_not_dated"),
    ],
)
def test_refusals(arguments, code):
    with pytest.raises(zcurve_xl.InputError) as refusal:
        zcurve_xl.ytm(*arguments)
    assert refusal.value.finding.code == code


def test_a_doubtful_yield_or_date_is_refused():
    assert failure(NSS_CLEAN(START, END, 4, 0.5)).startswith("#VALUE!")
    assert failure(NSS_YTM("01/02/2024", "01/02/2029", 4, 100)).startswith("#VALUE!")
    assert NSS_YTM("01/02/2024", "01/02/2029", 4, 100, "dates=dmy") == pytest.approx(0.04)


@pytest.mark.parametrize("market", ["CH", "JP"])
def test_where_rates_are_low_a_small_yield_may_be_percent(market):
    def price(ytm):
        return NSS_CLEAN(START, END, 1.5, ytm, f"market={market}")

    assert [price(it) for it in (0.15, 0.05, -0.03)] == ["#VALUE!"] * 3
    assert price(0.015) == price("1.5%") == pytest.approx(100, abs=0.01) and price("0.15%") > 106


def test_a_yield_is_not_taken_for_a_price_but_a_long_zeros_price_and_a_text_are():
    assert NSS_YTM(START, END, 4, [[4.2, 100]]) == [["#VALUE!", pytest.approx(0.04)]]
    assert NSS_YTM(START, "30Y", 0, 100 / 1.05**60) == pytest.approx(0.1)
    assert NSS_YTM(START, END, 0, "4.2") == pytest.approx(2 * ((100 / 4.2) ** 0.1 - 1))


def test_the_remedy_for_a_pu_gives_the_yield_of_its_dirty_price():
    bond = "2026-03-17", "2031-01-01", 10
    (remedy,) = re.findall('"(.*)"', NSS_YTM(*bond, 900, "market=BR").message)
    assert NSS_YTM(*bond, 900, f"market=BR; {remedy}") == NSS_YTM(*bond, 90, "market=BR; price_type=dirty")


@pytest.mark.parametrize("options", ["market=KR", "market=KR; prices=per1000"])
def test_a_price_per_10000_is_not_offered_per_1000(options):
    assert re.findall('"(.*?)"', NSS_YTM(START, END, 3, 9950, options).message) == ["price_type=dirty"]


def test_each_cell_of_a_range_has_its_own_answer():
    rows = [
        (START, END, 4, 100), (START, None, None, None), (END, START, 4, 100), (START, END, None, 90),
        (START, END, 4, 0.04), (START, END, 4, 1001), ("soon", END, 4, 100), (START, END, 4, "#N/A"),
        (datetime(2025, 7, 15), END, 4, "100-00"),
    ]  # fmt: skip
    found = [it for (it,) in NSS_YTM(*map(column, zip(*rows, strict=True)))]
    at_par = pytest.approx(0.04)
    assert found == [at_par, "", "#NUM!", "#VALUE!", "#VALUE!", "#VALUE!", "#VALUE!", "#N/A", at_par]


def test_a_row_of_prices_against_a_column_of_bonds():
    grid = NSS_YTM(START, [["2Y"], ["5Y"]], [[3], [6]], [[99, 100, 101]])
    assert [row[1] for row in grid] == pytest.approx([0.03, 0.06]) and np.shape(grid) == (2, 3)


def test_in_python():
    bonds = pd.DataFrame({"maturity": pd.to_datetime(["2026-01-15", "2034-01-15"]), "coupon": [2.0, 5.0]})
    yields = zcurve_xl.ytm(START.date(), bonds.maturity, bonds.coupon, [100, 100], market="DE")
    assert yields == pytest.approx([0.02, 0.05])
    assert zcurve_xl.clean(START, END, "4%", 0.04, first_coupon=date(2024, 7, 15)) == pytest.approx(100)


def test_under_lite_empty_cells_arrive_as_zeros():
    days, ends = [[45306], [0]], [[47133], [0]]
    assert call("NSS_YTM", days, ends, [[4], [0]], [[100], [0]]) == [[pytest.approx(0.04)], [""]]
    assert call("NSS_CLEAN", days, ends, [[4], [0]], [[0.04], [0]]) == [[pytest.approx(100)], [""]]
    assert call("NSS_YTM", 45306, 47133, 0, 100) == [[pytest.approx(0)]]
    assert call("NSS_CLEAN", 45306, 47133, 4, 0) == [["#VALUE!"]]
    assert call("NSS_CLEAN", 45306, 47133, 4, "0") == [[pytest.approx(120)]]


def refusal_of(function, *arguments):
    with pytest.raises(zcurve_xl.InputError) as refusal:
        function(*arguments)
    return refusal.value.finding


@pytest.mark.parametrize("ytm", [0.16, 0.1625, 0.05, -0.03, 0.5])
def test_a_small_yield_beside_a_coupon_in_percent_is_asked_about(ytm):
    finding = refusal_of(zcurve_xl.clean, START, END, 1.5, ytm)
    assert (finding.code, finding.remedies) == ("unit_in_doubt", ("units=percent",))
    price = sum((0.75 + 100 * (n == 10)) / (1 + ytm / 200) ** n for n in range(1, 11))
    assert NSS_CLEAN(START, END, 1.5, ytm, finding.remedy) == pytest.approx(price)
    assert NSS_CLEAN(START, END, 1.5, f"{ytm}%") == pytest.approx(price)


def test_a_yield_that_we_gave_goes_back_in():
    assert NSS_CLEAN(START, END, 1.5, float(NSS_YTM(START, END, 1.5, 88))) == pytest.approx(88)


def test_a_long_first_coupon_needs_its_issue_date():
    bond, options = (date(2026, 1, 20), date(2028, 2, 15), 2.5, 99), "market=DE; first_coupon=2027-02-15"
    assert refusal_of(zcurve_xl.ytm, *bond, options).code == "issue_needed"
    assert NSS_YTM(*bond, f"{options}; issue=2026-01-09") == pytest.approx(0.03003, abs=1e-5)
    header = ["settlement", "maturity", "coupon", "price", "first_coupon", "issue"]
    table = [header, *([*bond, date(2027, 2, 15), it] for it in (None, date(2026, 1, 9)))]
    assert [row["status"] == "ok" for row in records(NSS_BONDS(None, table, "market=DE"))] == [False, True]


@pytest.mark.parametrize("function, quote", [(zcurve_xl.ytm, 100), (zcurve_xl.clean, "4%")])
def test_a_bond_cannot_settle_before_its_issue(function, quote):
    assert refusal_of(function, START - timedelta(5), END, 4, quote, "issue=2024-01-15").code == "unissued"
    assert function(START, END, 4, quote, "issue=2024-01-15") == pytest.approx(function(START, END, 4, quote))


def test_a_long_ltn_is_told_of_its_price_and_its_empty_coupon_at_once():
    dates = date(2008, 5, 21), date(2010, 7, 1)
    message = NSS_YTM(*dates, None, 753.315323, "market=BR").message
    (remedy,) = re.findall('"(.*)"', message)
    assert NSS_YTM(*dates, None, 753.315323, f"market=BR; {remedy}").message in message and len(message) < 255
    assert NSS_YTM(*dates, 0, 753.315323, f"market=BR; {remedy}") == pytest.approx(0.1436, abs=1e-6)
