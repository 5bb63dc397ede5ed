"""Generated tables, laid out as vendors and central banks lay out theirs."""

from datetime import date, timedelta

import pytest

from tests.reading.layout.generated import TODAY, assert_curve, bond_rows, bonds, par, zero
from tests.support import failure, finding
from zcurve_xl.udfs import NSS_FIT

DAYS = [TODAY - timedelta(it) for it in (2, 1, 0)]
YEARS = (1, 2, 3, 5, 7, 10, 20, 30)
MATURITIES = [date(2025 + it, 9, 17) for it in YEARS]


@pytest.mark.parametrize(
    "ticker, kind",
    [
        ("GTPLN{}YR @BGN Corp", "par"),
        ("GSPG{}YR Index", "par"),
        ("HK{}YT=RR", "par"),
        ("USSW{} Curncy", "swap"),
    ],
)
def test_any_countrys_benchmark_tickers(ticker, kind):
    table = [["Date", *map(ticker.format, YEARS)], [TODAY, *map(par, YEARS)]]
    # The swaps' own day count moves their curve a little.
    assert f"implies rates={kind}" in assert_curve(table, within_bp=0.3 if kind == "par" else 8)["notes"]


def test_bonds_with_two_fields_that_share_their_dates():
    names = [it for coupon, day, *_ in bonds() for it in (f"T {coupon} {day:%m/%d/%Y} Govt", None)]
    quotes = [it for _, _, price, _ in bonds() for it in (price - 0.01, price + 0.01)]
    table = [[None, *names], ["Dates", *["PX_BID", "PX_ASK"] * 12], *([day, *quotes] for day in DAYS)]
    assert assert_curve(table, None, TODAY)["bonds"] == 12


def test_blocks_under_their_terms():
    blocks = [
        [[name, None], ["CPN", coupon], ["MATURITY", due], ["Date", "PX_LAST"], *([it, price] for it in DAYS)]
        for name, due, coupon, price in bond_rows()
    ]
    table = [[cell for row in rows for cell in row] for rows in zip(*blocks, strict=True)]
    assert assert_curve(table, None, TODAY)["bonds"] == 12


def test_maturities_inside_headings():
    header = ["Date", *(f"Bono {it:%d/%m/%Y}" for it in MATURITIES)]
    assert_curve([header, *([day, *map(par, YEARS)] for day in DAYS)], None, TODAY, within_bp=1)


def test_numbered_bonds_are_no_tenors():
    top = [[None, *(f"Bond {at}" for at in range(8))], ["Maturity", *MATURITIES]]
    assert_curve([*top, *([day, *map(par, YEARS)] for day in DAYS)], None, TODAY, within_bp=1)


def test_a_row_for_each_tenor_of_each_day():
    rows = [
        [day, f"Plazo {'x' * own}", *(zero(it) if it == own else None for it in YEARS)]
        for day in DAYS
        for own in YEARS
    ]
    assert_curve([["Fecha", "Serie", *(f"{it} años" for it in YEARS)], *rows], None, TODAY)


@pytest.mark.parametrize(
    "ends, options", [(("(real)", "(nominal)"), None), (("Japan", "Korea"), "market=KR")]
)
def test_sets_that_differ_in_their_last_word(ends, options):
    header = ["Date", *(f"Zero rate {it} year {end}" for end in ends for it in YEARS)]
    assert_curve([header, [TODAY, *(zero(it) - 2 for it in YEARS), *map(zero, YEARS)]], options)


def test_workings_after_a_gap_are_passed_over_but_a_slip_is_not():
    table = [["Maturity", "Zero"], *([it, zero(it)] for it in YEARS)]
    with_workings = [*table, [], [12, 0.98], [None, 44.1]]
    assert_curve(with_workings)
    assert finding("rows_passed_over", with_workings).rows[0] == 11
    assert "maturity is empty" in failure(NSS_FIT([*table, [None, 4.4]]))


def test_numbered_codes_down_the_side_are_no_tenors():
    rows = [[f"N{at + 8}", *row[1:]] for at, row in enumerate(bond_rows())]
    assert_curve([["Foo", "Zed", "Qux", "Wib"], *rows], None, TODAY)


def test_a_missing_date_is_asked_for_before_any_remedy():
    table = [["Maturity", "Bid", "Asked"], *([TODAY + timedelta(30 * it), 4.1, 4.09] for it in range(2, 12))]
    assert failure(NSS_FIT(table)).startswith("#VALUE! The maturities are dates, but there is no")
