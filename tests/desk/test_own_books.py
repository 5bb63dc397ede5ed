"""Books as a desk keeps them: each gives the plain table's total, or a total that is not `ok`."""

import functools
from datetime import datetime

import pytest

from tests.support import as_block, csv_cells, data_path, failure, fit, records
from zcurve_xl.udfs import NSS_BONDRISK, NSS_BONDS, NSS_CARRY, NSS_EXTEND, NSS_HEDGE, NSS_PNL, NSS_SHIFT

HEADER = ["id", "maturity", "coupon", "price", "nominal"]
FIVE, NINE = ["a", datetime(2030, 3, 7), 4.375, 101.0], ["b", datetime(2034, 9, 7), 4.5, 99.5]
TODAY, MARCH, JUNE = datetime(2025, 8, 21), datetime(2025, 3, 4), datetime(2025, 6, 4)


def gilts():
    return csv_cells(data_path("days/gb_2025-08-21.csv"))


@functools.cache
def curve():
    return as_block(fit(gilts()))


def totals(book):
    steeper = NSS_SHIFT(curve(), [2, 10], [0, 25])
    return [
        NSS_BONDRISK(curve(), book)[-1],
        NSS_CARRY(curve(), book, "3M", 0.04, "money=true")[-1],
        NSS_PNL(curve(), steeper, book)[-1],
        NSS_HEDGE(curve(), book, [HEADER[:4], NINE])[-1],
    ]


def statuses(book):
    return [next(it for it in row[1:] if it and isinstance(it, str)) for row in totals(book)]


@pytest.mark.parametrize("heading", ["Trade Date", "Settlement Date"])
@pytest.mark.parametrize(
    "lots",
    [
        [[*FIVE, 1e6, TODAY], [*NINE, 1e6, MARCH], [*FIVE, 2e6, JUNE]],
        [[*FIVE, 1e6, JUNE], [*NINE, -3e6, MARCH]],
        [[*FIVE, 1e6, JUNE], [*NINE, 1e6, JUNE], [*FIVE, 2e6, MARCH], [*NINE, 2e6, MARCH]],
        [[*FIVE, 1e6, TODAY], [*FIVE, 2e6, MARCH], [*FIVE, 5e6, JUNE]],
    ],
)
def test_lots_of_several_dates_are_all_held(heading, lots):
    assert totals([[*HEADER, heading], *lots]) == totals([HEADER, *(lot[:5] for lot in lots)])


def test_a_book_listed_on_each_date_counts_once():
    days = ((MARCH, -1), (JUNE, 0.5), (TODAY, 0))
    rows = [[*bond[:3], bond[3] + move, 1e6, day] for day, move in days for bond in (FIVE, NINE)]
    assert totals([[*HEADER, "Settlement Date"], *rows]) == totals([HEADER, [*FIVE, 1e6], [*NINE, 1e6]])


def test_a_lone_old_lot_gets_a_remedy_that_works():
    book = [[*HEADER, "Trade Date"], [*NINE, 1e6, MARCH]]
    row, total = records(NSS_BONDRISK(curve(), book))
    assert total["status"].startswith("check Row 2 (b)")
    remedy = row["status"].split('"')[1]
    assert NSS_BONDRISK(curve(), book, None, remedy) == NSS_BONDRISK(curve(), [HEADER, [*NINE, 1e6]])


@pytest.mark.parametrize(
    "book",
    [
        [HEADER, [*FIVE, 1e6], ["b", NINE[1], None, 99.5, 1e6]],
        [HEADER, [*FIVE, 1e6], ["b", NINE[1], 0.045, 99.5, 1e6]],
        [[*HEADER, "currency"], [*FIVE, 1e6, "GBP"], [*NINE, 1e6, "USD"]],
    ],
    ids=["blank coupon", "one coupon as a decimal", "another currency"],
)
def test_a_total_names_a_doubtful_holding_and_no_other(book):
    assert all("Row 3 (b)" in it and "Row 2" not in it for it in statuses(book))


def test_bonds_taken_as_zeros_say_so():
    book = [["id", "maturity", "price", "nominal"], [*FIVE[:2], 84.0, 1e6], [*NINE[:2], 66.0, 1e6]]
    assert "taken as zeros" in records(NSS_BONDRISK(curve(), book))[0]["status"]
    assert "ok" not in statuses(book)
    assert records(NSS_BONDRISK(curve(), book, None, "frequency=0"))[-1]["status"] == "ok"


def test_a_portfolios_weights_change_nothing():
    rows = [[*FIVE, 5e6, 1.5], [*NINE, -2e6, -0.5]]
    assert totals([[*HEADER, "Weight"], *rows]) == totals([HEADER, *(row[:5] for row in rows)])


def test_a_heading_that_says_clean_beats_the_fits_dirty_prices():
    header, *rows = gilts()
    accrued = [it["accrued"] for it in records(NSS_BONDS(curve(), gilts()))]
    dirty = [header, *([*row[:5], row[5] + it] for row, it in zip(rows, accrued, strict=True))]
    block = as_block(fit(dirty, "price_type=dirty"))
    (clean,), (bare,) = (
        records(NSS_BONDS(block, [[*HEADER[:3], heading], [*FIVE[:3], price]]))
        for heading, price in (("Clean Price", 103.0), ("Price", 102.6))
    )
    assert (clean["price"], clean["status"]) == (pytest.approx(103), "used")
    assert "price_type=dirty" in bare["status"]


def test_a_hedges_doubtful_coupon_is_mended_in_its_own_table():
    book, hedge = [HEADER, ["a", FIVE[1], 0.04375, 101.0, 5e6]], ["h", datetime(2028, 1, 31)]
    assert "% sign" in failure(NSS_HEDGE(curve(), book, [HEADER[:3], [*hedge, 0.125]]))
    hedges = [HEADER[:3], [*hedge, "0.125%"]]
    expected = NSS_HEDGE(curve(), [HEADER, [*FIVE, 5e6]], hedges)[1]
    assert NSS_HEDGE(curve(), book, hedges)[1] == pytest.approx(expected)


@pytest.mark.parametrize("options", ["method=hongkong", "extrapolate=false"])
def test_a_bond_beyond_the_curves_reach_says_so(options):
    block = as_block(fit(csv_cells(data_path("days/pt_2025-08-22.csv")), options))
    table = [
        HEADER[:4],
        ["long", datetime(2085, 1, 1), 2.0, 55.0],
        ["short", datetime(2030, 1, 1), 2.0, 98.0],
    ]
    long, short = (it["status"] for it in records(NSS_BONDS(block, table)))
    assert ("NSS_EXTEND" in long, short) == (True, "used")
    assert records(NSS_BONDS(NSS_EXTEND(block, 28), table))[0]["status"] == "used"


def test_a_nominal_bond_on_a_real_curve_is_doubted():
    header, *rows = csv_cells(data_path("linkers/us_2022-12-30.csv"))
    real = as_block(fit([header, *rows], "curve=real"))
    (note,) = records(NSS_BONDS(real, [header, *(row for row in rows if row[1] == "91282CAL")]))
    assert "index-linked" in note["status"]


def test_a_lone_short_is_not_hedged_as_a_long():
    book = [[*HEADER[:4], "Side"], [*NINE, "Short"]]
    assert "headed nominal" in failure(NSS_HEDGE(curve(), book, [HEADER[:4], FIVE]))


@pytest.mark.parametrize("last", [TODAY, datetime(2025, 7, 1)])
def test_equal_lots_could_be_a_history_and_the_remedy_holds_them_all(last):
    book = [[*HEADER, "Settlement Date"], *([*FIVE, 1e6, day] for day in (MARCH, JUNE, last))]
    result = NSS_BONDRISK(curve(), book)
    assert result[-1][-1] != "ok"
    remedy = (result[1] if len(result) > 1 else result[0])[-1].split('"')[1]
    expected = NSS_BONDRISK(curve(), [HEADER, [*FIVE, 3e6]])[-1]
    assert NSS_BONDRISK(curve(), book, None, remedy)[-1] == pytest.approx(expected)


PLAIN = [HEADER, [*FIVE, 5e6], [*NINE, -2e6]]


@pytest.mark.parametrize(
    "headings, long, short",
    [
        (["Price", "Nominal", "Type"], [101, 5e6, "Long"], [99.5, 2e6, "Short"]),
        (["Price", "Nominal", "Transaction"], [101, 5e6, "Purchase"], [99.5, 2e6, "Sale"]),
        (["Price", "Par"], [101, 5e6], [99.5, -2e6]),
        (["Price", "Current Face"], [101, 5e6], [99.5, -2e6]),
        (["Price", "Nennwert"], [101, "5.000.000"], [99.5, "-2.000.000"]),
        (["Purchase Price", "Mark", "Net Position"], [108, 101, 5e6], [91, 99.5, -2e6]),
        (["Avg Price", "Current", "Nominal"], [108, 101, 5e6], [91, 99.5, -2e6]),
    ],
)
def test_a_custodians_columns(headings, long, short):
    book = [[*HEADER[:3], *headings], [*FIVE[:3], *long], [*NINE[:3], *short]]
    assert totals(book) == totals(PLAIN)


def test_a_point_is_a_thousands_mark_where_another_nominal_has_two():
    book = [HEADER, [*FIVE, "1.500.000"], [*NINE, "200.000"]]
    assert totals(book) == totals([HEADER, [*FIVE, 1.5e6], [*NINE, 2e5]])


def test_a_band_of_maturity_is_no_side():
    book = [[*HEADER, "Bucket"], [*FIVE, 5e6, "Short"], [*NINE, 2e6, "Long"]]
    assert totals(book) == totals([HEADER, [*FIVE, 5e6], [*NINE, 2e6]])


def test_a_row_of_totals_is_no_holding():
    assert totals([*PLAIN, ["Total", datetime(2032, 1, 1), 4.4, 100.3, 3e6]]) == totals(PLAIN)


@pytest.mark.parametrize(
    "headings, cells",
    [(["Book Price", "Nominal"], [95, 1e6]), (["Price", "Quantity", "Face Value"], [99, 50, 1000])],
)
def test_a_cost_or_a_count_of_bonds_is_doubted(headings, cells):
    assert "ok" not in statuses([[*HEADER[:3], *headings], [*FIVE[:3], *cells], [*NINE[:3], *cells]])


def test_a_ufr_in_place_of_the_start_is_refused_with_a_formula_that_works():
    assert "NSS_EXTEND(curve, , 3.3%)" in failure(NSS_EXTEND(curve(), 0.033))
    assert dict(NSS_EXTEND(curve(), None, 0.033))["ufr"] == 0.033
