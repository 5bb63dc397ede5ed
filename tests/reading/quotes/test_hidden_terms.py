"""Strips, calls, series' letters, tickers and rates near zero, in forms that no word list has."""

import math
import random
from datetime import date

import pytest

from tests.reading.layout.generated import TODAY, assert_curve, bond_rows, discount, zero
from tests.reading.quotes.support import found, left_out
from tests.support import as_block, fit, records
from zcurve_xl.udfs import NSS_BONDS, NSS_SPOT

HEADER = ["name", "maturity", "coupon", "price"]
EXTRA = range(14, 19)


def bonds(name="Note"):
    return [[name, *row[1:]] for row in bond_rows()]


def priced(name, coupon, year, spread_bp):
    """A bond whose coupon falls due on the day of settlement, so that it has no accrued."""
    due = [date(2026 + it // 2, 9 if it % 2 else 3, 17) for it in range(2 * (year - 2025))]
    years = [(it - TODAY).days / 365 for it in due]
    values = [discount(it) * math.exp(-spread_bp / 1e4 * it) for it in years]
    return [name, due[-1].isoformat(), coupon, round(coupon / 2 * sum(values) + 100 * values[-1], 4)]


def apart(name, coupon, spread_bp):
    return [priced(name, coupon, year, spread_bp) for year in (2034, 2038, 2042, 2047, 2052)]


@pytest.mark.parametrize(
    "bond, strip, options, spread_bp",
    [
        ("US TREASURY NOTE", "US TREAS SEC STRPD INT PMT", None, 8),
        ("US TREASURY NOTE", "US TREASURY ZERO COUPON", None, 0),
        ("T", "SP", "market=US", 12),
        ("Note", "Note", "market=US", 12),
        ("Gilt", "Gilt prin", "ex_dividend=0", -10),
        ("Govt", "Govt cpn", None, 12),
    ],
)
def test_two_signs_make_a_strip(bond, strip, options, spread_bp):
    table = [HEADER, *bonds(bond), *apart(strip, 0, spread_bp)]
    assert assert_curve(table, options, TODAY)["status"] == "ok"
    assert left_out(table, options, TODAY) == dict.fromkeys(EXTRA, "strip")
    assert not left_out(table, f"include=*; {options or ''}", TODAY)


def test_short_strips_go_with_the_long_and_bills_stay():
    short = [
        [name, "2026-03-17", 0, 100 * discount(181 / 365)]
        for name in ("UST SP ZERO CPN", "UST BILL ZERO CPN")
    ]
    table = [HEADER, *bonds("UST"), *apart("UST SP ZERO CPN", 0, 10), *short]
    assert list(left_out(table, None, TODAY)) == [*EXTRA, 19]


def test_prices_alone_raise_a_doubt_whose_remedy_works():
    table = [HEADER, *(row for row in bonds() if row[2] > 1), *apart("Note", 0, 15)]
    doubt = found(table, None, TODAY)["rows_apart"]
    assert doubt.is_warning and doubt.rows == tuple(range(13, 18))
    assert assert_curve(table, doubt.remedy, TODAY)["status"] == "ok"


@pytest.mark.parametrize("name, spread_bp", [("Note", 0), ("Note ZC", 0), ("Note", -6)])
def test_a_governments_own_zeros_are_fitted(name, spread_bp):
    table = [HEADER, *bonds(), *apart(name, 0, spread_bp)]
    block = fit(table, None, TODAY)
    assert (block["bonds"], block["status"]) == (17, "ok")


def test_a_coupon_that_was_left_at_0_is_no_strip():
    table = [HEADER, *bonds("UST note"), ["UST bond", *priced("", 4, 2040, 0)[1:2], 0, 97]]
    assert not left_out(table, None, TODAY) and fit(table, None, TODAY)["status"] == "check notes"


def with_calls(heading, plain, called, spread_bp=25):
    rows = [[*row, row[1] if plain == "maturity" else plain] for row in bonds()]
    return [[*HEADER, heading], *rows, *([*row, called] for row in apart("Note", 5, spread_bp))]


@pytest.mark.parametrize(
    "heading, plain, called",
    [
        ("NXT_CALL_DT", "#N/A N/A", "15/11/2028"),
        ("First call", "maturity", "2028-11-15"),
        ("Call date", None, "2020-11-15"),
        ("Call date", "--", date(2028, 11, 15)),
        ("Callable", "N", "Y"),
        ("isCallable", False, True),
        ("Call price", 0, 100),
        ("Call type", "Non-callable", "American"),
        ("MTY_TYP", "AT MATURITY", "CALLABLE"),
    ],
)
def test_bonds_with_a_call_are_left_out_and_still_priced(heading, plain, called):
    table = with_calls(heading, plain, called)
    block = assert_curve(table, None, TODAY)
    assert block["status"] == "ok" and left_out(table, None, TODAY) == dict.fromkeys(EXTRA, "callable")
    assert records(NSS_BONDS(as_block(block), table))[-1]["error_bp"] == pytest.approx(25, abs=1)


@pytest.mark.parametrize("heading, plain", [("Kündbar ab", None), ("Workout", "maturity"), ("Opt", "n/a")])
def test_early_dates_under_any_heading_are_calls_if_the_prices_agree(heading, plain):
    table = with_calls(heading, plain, "2028-11-15")
    assert assert_curve(table, None, TODAY)["status"] == "check notes"
    doubt = found(table, None, TODAY)["may_be_callable"]
    assert doubt.rows == tuple(EXTRA) and assert_curve(table, doubt.remedy, TODAY)["status"] == "ok"
    harmless = assert_curve(with_calls(heading, plain, "2028-11-15", 0), None, TODAY)
    assert (harmless["bonds"], harmless["status"]) == (17, "ok")


@pytest.mark.parametrize(
    "heading, plain, called",
    [("Kündbar", "nein", "ja"), ("Opt", None, "C"), ("Flag", 0, 1), ("Since", None, "2019-05-15")],
)
def test_any_column_that_sets_apart_bonds_off_the_curve_is_named(heading, plain, called):
    table = with_calls(heading, plain, called)
    doubt = found(table, None, TODAY)["rows_apart"]
    assert (doubt.rows, doubt.columns) == (tuple(EXTRA), (heading,))
    assert doubt.facts["gap_bp"] == pytest.approx(25, abs=3)
    assert assert_curve(table, doubt.remedy, TODAY)["status"] == "ok"
    assert "rows_apart" not in found(table, doubt.remedies[1], TODAY)


@pytest.mark.parametrize("name, section", [("Note CLBL", []), ("Note", [["Redeemable"]])])
def test_so_is_a_word_of_their_names_or_their_section(name, section):
    table = [HEADER, ["Plain"], *bonds(), *section, *apart(name, 5, 25)]
    assert assert_curve(table, found(table, None, TODAY)["rows_apart"].remedy, TODAY)["status"] == "ok"


@pytest.mark.parametrize("seed", range(8))
def test_a_column_of_chance_is_passed_over(seed):
    pick = random.Random(seed)
    rows = [
        priced("Note", pick.choice([2, 3, 5]), year, pick.gauss(0, 2))
        for year in range(2027, 2027 + 10 + 2 * seed)
    ]
    table = [[*HEADER, "Flag"], *([*row, "Y" if pick.random() < 0.3 else "N"] for row in rows)]
    assert "rows_apart" not in found(table, None, TODAY)


def test_no_call_and_a_slight_one_leave_nothing_out():
    table = [[*HEADER, "Par call"], *([*row, row[1][:8] + "01"] for row in bonds("Non-callable note"))]
    assert assert_curve(table, None, TODAY)["bonds"] == 12


def test_a_list_of_nothing_but_callables_is_fitted_with_a_warning():
    table = [[*HEADER, "Callable"], *([*row, "Y"] for row in bonds())]
    assert found(table, None, TODAY)["calls_ignored"].rows == tuple(range(2, 14))
    assert assert_curve(table, "include=*", TODAY)["status"] == "ok"


@pytest.mark.parametrize("heading", ["name", "Issuer"])
@pytest.mark.parametrize(
    "pattern",
    ["US TREASURY NOTE {}-2031", "UST 4.5 {}", "Treasury Bonds, Series {}", "Republic of Utopia {} 2030"],
)
@pytest.mark.parametrize("letters", ["AG", "NV", "B.V."])
def test_a_series_letters_are_no_companys(heading, pattern, letters):
    rows = [[pattern.format(letters if at > 7 else "BC"), *row[1:]] for at, row in enumerate(bonds())]
    companies = [[name, *priced("", 5, 2035, 90)[1:]] for name in ("Siemens AG", "Shell Treasury B.V.")]
    table = [[heading, *HEADER[1:]], *rows, *companies]
    assert left_out(table, None, TODAY) == {14: "other_issuer", 15: "other_issuer"}


def test_nor_are_they_in_a_column_of_their_own():
    table = [
        [*HEADER, "Description"],
        *([*row, "AG-2041" if at > 7 else "K-2030"] for at, row in enumerate(bonds("UST"))),
    ]
    assert not left_out(table, None, TODAY)


YEARS = (2, 3, 4, 5, 7, 10, 15, 20, 30)


def screen(heading, pattern, scale=1):
    rates = [scale * zero(it) for it in YEARS]
    return [
        ["Tenor", heading, "Last"],
        *([f"{it}Y", pattern.format(it), rate] for it, rate in zip(YEARS, rates, strict=True)),
    ]


@pytest.mark.parametrize(
    "heading, pattern, meaning",
    [
        ("Ticker", "USSW{} Curncy", "rates=swap; market=US"),
        ("Security", "EESWE{} BGN Curncy", "rates=ois; market=EU"),
        ("BBG", "BPSWS{} Curncy", "rates=ois; market=UK"),
        ("Code", "DGS{}", "rates=par; frequency=2"),
        ("Description", "USD SOFR{}Y", "rates=ois; market=US"),
        ("Instrument", "EUR swap {}y", "rates=swap; market=EU"),
    ],
)
def test_names_beside_tenors_say_what_the_rates_are(heading, pattern, meaning):
    table = screen(heading, pattern)
    told = fit([[row[0], row[2]] for row in table], meaning, TODAY)
    assert fit(table, None, TODAY)["beta0"] == told["beta0"]
    assert NSS_SPOT(as_block(fit(table, "rates=zero", TODAY)), 10) == pytest.approx(zero(10) / 100, abs=1e-4)


@pytest.mark.parametrize(
    "heading, pattern", [("BBG", "JYSO{} Curncy"), ("RIC", "EURAB6E{}Y="), ("Ticker", "CDSW{}")]
)
def test_tickers_that_are_not_known_are_not_ok_as_zero_rates(heading, pattern):
    doubt = found(screen(heading, pattern), None, TODAY)["rate_kind_assumed"]
    assert doubt.is_warning and doubt.facts["equals"] and {"rates=swap", "rates=ois"} < set(doubt.remedies)


SWAPS = [["swap", "2Y", 0.07, None], ["swap", "3Y", 0.09, None], ["swap", "5Y", 0.11, None]]


@pytest.mark.parametrize(
    "beside",
    [
        ["future", "SR3H6", 99.95, None],
        ["deposit", "3M", "0.05%", None],
        ["bill", "6M", None, 99.97],
    ],
)
def test_a_rate_of_certain_unit_settles_those_near_zero(beside):
    table = [["type", "maturity", "rate", "price"], beside, *SWAPS]
    block = fit(table, "model=exact", TODAY)
    assert block["status"] == "ok" and NSS_SPOT(as_block(block), 5) == pytest.approx(0.0011, abs=1e-4)


def test_decimals_on_a_steep_curve_stay_decimals_beside_futures():
    swaps = [
        ["swap", f"{years}Y", rate] for years, rate in ((2, 0.011), (5, 0.027), (10, 0.038), (30, 0.045))
    ]
    block = fit([["type", "maturity", "rate"], ["future", "SR3H6", 99.7], *swaps], "model=exact", TODAY)
    assert block["status"] == "ok" and NSS_SPOT(as_block(block), 5) == pytest.approx(0.027, abs=1e-3)


def test_bills_rates_near_zero_beside_bonds_prices():
    notes = [
        [date(2025 + it, 9, 17), 1 + it % 2, 100 + it * (0.9 + it % 2 - it / 50), None] for it in range(1, 7)
    ]
    bills = [[date(2026, month, 17), None, None, 0.04 + month / 200] for month in (1, 3, 6)]
    block = fit([["maturity", "coupon", "price", "discount"], *bills, *notes], None, TODAY)
    assert block["bonds"] == 9 and NSS_SPOT(as_block(block), 0.5) < 0.002


@pytest.mark.parametrize(
    "heading, rates, last",
    [
        ("ois", [0.05, 0.06, 0.09, 0.14, 0.22], 0.0022),
        ("ois", [-0.04, -0.03, -0.02, -0.01, 0.01], 0.0001),
        ("ois", [0.11, 0.11, 0.12, 0.13, 0.14], 0.13),
        ("zero", [0.05, 0.06, 0.09, 0.14, 0.22], 0.22),
    ],
)
def test_with_nothing_beside_them_an_odd_shape_is_not_ok(heading, rates, last):
    table = [["tenor", heading], *([f"{at}Y", rate] for at, rate in enumerate(rates, 1))]
    assert found(table)["units_doubtful"].is_warning
    assert NSS_SPOT(as_block(fit(table, "model=exact")), 5) == pytest.approx(last, rel=0.1)


def test_a_ticker_shows_that_rates_under_1_are_percent():
    block = fit(screen("Ticker", "EESWE{} Curncy", 0.1), None, TODAY)
    assert block["status"] == "ok" and NSS_SPOT(as_block(block), 10) < 0.005
