"""Rates with no coupon beside them: how they are taken, and what is said of the other readings."""

import math
import random
from datetime import date

import pytest
import QuantLib as ql

from tests.reading.layout.generated import TODAY, par
from tests.reading.quotes.support import found, left_out
from tests.support import as_block, fit, records
from zcurve_xl.udfs import NSS_BONDS, NSS_HISTORY, NSS_SPOT

YEARS = [0.5, 1, 2, 3, 5, 7, 10, 20, 30]


def rates(level, slope):
    return [[years, level + slope * (1 - math.exp(-years / 4))] for years in YEARS]


@pytest.mark.parametrize("settlement", [date(2025, 4, 15), date(2025, 5, 15), date(2025, 8, 1)])
def test_par_yields_between_coupon_dates_have_a_clean_price_of_100(settlement):
    table = [["maturity", "par"], *([date(year, 5, 15), 5] for year in range(2026, 2040))]
    block = as_block(fit(table, None, settlement))
    assert NSS_SPOT(block, 3) == pytest.approx(2 * math.log(1.025), abs=0.5e-4)
    for row in records(NSS_BONDS(block, table)):
        assert [row["price"], row["yield"]] == pytest.approx([100, 0.05])
        assert row["model_yield"] == pytest.approx(0.05, abs=0.5e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_distances_are_those_of_quantlibs_bootstrap(seed):
    pick = random.Random(seed)
    rows = rates(pick.uniform(1.5, 12), pick.uniform(-1, 2))
    block = fit([["years", "rate"], *rows])
    facts = found([["years", "rate"], *rows])["rate_kind_assumed"].facts
    as_par, as_annual = facts["par_bp"], facts["annual_bp"]

    today, basis = ql.Date(15, 1, 2025), ql.Thirty360(ql.Thirty360.BondBasis)
    ql.Settings.instance().evaluationDate = today
    line, helpers = ql.LinearInterpolation(YEARS, [rate / 100 for _, rate in rows]), []
    for months in range(6, 361, 6):
        dates = ql.Schedule([today + ql.Period(it, ql.Months) for it in range(0, months + 1, 6)])
        price = ql.makeQuoteHandle(100)
        helpers.append(
            ql.FixedRateBondHelper(price, 0, 100, dates, [line(months / 12)], basis, ql.Unadjusted)
        )
    curve = ql.PiecewiseLogLinearDiscount(today, helpers, basis)
    gaps = [curve.zeroRate(it / 2, ql.Continuous).rate() - line(it / 2) for it in range(1, 61)]
    assert as_par == pytest.approx(1e4 * max(map(abs, gaps)), abs=0.51)
    highest = max(rate for _, rate in rows) / 100
    assert as_annual == round(1e4 * (highest - math.log1p(highest)))
    assert (block["status"] == "ok") == (max(as_par, as_annual) < 25)


def test_saying_what_the_rates_are_ends_the_warning():
    table = [["years", "rate"], *rates(13, 1)]
    assert fit(table)["beta0"] == fit(table, "compounding=continuous")["beta0"]
    doubt = found(table)["rate_kind_assumed"]
    assert (
        doubt.remedies == ("rates=par", "compounding=annual", "compounding=continuous")
        and doubt.facts["equals"]
    )
    for options in doubt.remedies:
        assert "rate_kind_assumed" not in found(table, options)
    as_zeros = found(table, "rates=zero")["rate_kind_assumed"]
    assert as_zeros.is_warning and as_zeros.remedies == doubt.remedies[1:]
    assert "rate_kind_assumed" not in found([["years", "zero"], *rates(3, 1)])


def test_each_day_of_a_history_has_its_own_distances_and_no_note_of_missing_tenors():
    days = [[date(2025, 1, at + 6), *(rate for _, rate in rates(2 + 3 * at, 0.5))] for at in range(4)]
    days[1][3] = days[1][8] = None
    table = [["date", *(f"{years}Y" for years in YEARS)], *days]
    history = records(NSS_HISTORY(table))
    assert [day["status"] for day in history] == ["ok", "ok", "check notes", "check notes"]
    for day, row in zip(history, days, strict=True):
        alone = fit(table, None, row[0])
        assert day["status"] == alone["status"] and day["notes"] in alone["notes"]
        assert (
            set(left_out(table, None, row[0]).values()) <= {"not_quoted"} and "Left out" not in alone["notes"]
        )


@pytest.mark.parametrize(
    "heading, names, is_par",
    [("yield", "isin", True), ("yield", "name", True), ("YTM", "remark", True), ("yield", "remark", False),
     ("zero", "isin", False)],
)  # fmt: skip
def test_the_yields_of_named_bonds_are_par_yields(heading, names, is_par):
    rows = [
        [f"ZZ{at:010}" if names != "remark" else "", date(2025 + at, 9, 17), par(at)] for at in range(1, 15)
    ]
    table = [[names, "maturity", heading], *rows]
    expected = fit(table, "rates=par" if is_par else "rates=zero", TODAY)
    assert fit(table, None, TODAY)["beta0"] == expected["beta0"]


@pytest.mark.parametrize("heading", ["ZC", "ZCB yield", "Strip yield", "Taux ZC", "SpotCurve", "ZeroYield"])
@pytest.mark.parametrize("options", [None, "yield_column=2"])
def test_rates_that_are_headed_as_zeros_are_never_offered_as_par_yields(heading, options):
    doubt = found([["years", heading], *rates(13, 1)], options)["rate_kind_assumed"]
    assert doubt.remedies == ("compounding=annual", "compounding=continuous")


def test_nor_are_the_yields_of_strips():
    table = [["name", "years", "yield"], *([f"Strip {at}", *row] for at, row in enumerate(rates(13, 1)))]
    assert "rates=par" not in found(table)["rate_kind_assumed"].remedies
