"""A table other than the one fitted, against a curve."""

from datetime import date

import pytest

from tests.desk import peers
from tests.support import as_block, csv_cells, data_path, failure, fit, records
from zcurve_xl.udfs import NSS_BAND, NSS_BIAS, NSS_BONDRISK, NSS_BONDS, NSS_PRICE, NSS_RISK, NSS_STATS

HEADER = ["id", "maturity", "coupon", "price"]
SPANISH = [HEADER, ["mine", date(2033, 10, 31), 3.55, 103.599]]


def day(name):
    return csv_cells(data_path(f"days/{name}.csv"))


def curve(table, options=None):
    return as_block(fit(day(table) if isinstance(table, str) else table, options))


def one(function, *arguments):
    return records(function(*arguments))[0]


def test_an_id_of_ones_own_takes_the_blocks_market():
    row = one(NSS_BONDS, curve("es_2025-08-22"), SPANISH)
    assert (row["accrued"], row["status"]) == (pytest.approx(3.55 * 295 / 365), "used")


def test_a_block_without_a_market_lends_its_frequency():
    row = one(NSS_BONDS, peers.block(peers.RISING, frequency=1), SPANISH)
    assert (row["accrued"], row["status"]) == (pytest.approx(3.55 * 136 / 366), "used")


def test_a_row_says_what_was_guessed_and_the_remedy_works():
    block = peers.block(peers.RISING)
    assert 'taken as 2 a year (otherwise add "frequency=1")' in one(NSS_BONDS, block, SPANISH)["status"]
    row = one(NSS_BONDS, block, SPANISH, "frequency=1")
    assert (row["accrued"], row["status"]) == (pytest.approx(3.55 * 136 / 366), "used")


def test_the_tables_own_market_beats_the_blocks():
    italian = [HEADER, ["IT0005518128", date(2033, 5, 1), 4.4, 108.0]]
    row = one(NSS_BONDS, curve("de_2008-02-01", "market=DE; frequency=1"), italian, "columns=all")
    assert row["frequency"] == 2


def test_the_tables_own_accrued_beats_the_block():
    rows = [[f"own {n}", date(2027 + n, 10, 31), 4.0, 104.0, 2 * 114 / 184] for n in range(5)]
    bonds = records(NSS_BONDS(curve("es_2025-08-22"), [[*HEADER, "accrued"], *rows]))
    assert [it["accrued"] for it in bonds] == pytest.approx([2 * 114 / 184] * 5)


def test_another_issuers_bond_is_priced_and_its_guess_is_said():
    table = [*day("es_2025-08-22"), ["2025-08-22", "XS2345678901", "2031-03-15", 4.0, None, 101.0]]
    row = records(NSS_BONDS(curve("es_2025-08-22"), table))[-1]
    assert 50 < row["zspread_bp"] < 150 and "taken as 1 a year" in row["status"]


def test_another_currency_is_said():
    assert "another currency" in one(NSS_BONDS, curve("es_2025-08-22"), day("gb_2025-08-21"))["status"]


def test_a_column_given_by_position_is_that_of_the_fitted_table_alone():
    plain, by_place = curve("es_2025-08-22"), curve("es_2025-08-22", "price_column=6")
    book = [[*HEADER, "nominal", "cost"], [*SPANISH[1], 1e6, 99.9]]
    assert one(NSS_BONDS, by_place, book)["error_bp"] == one(NSS_BONDS, plain, SPANISH)["error_bp"]


def test_the_fitted_table_reads_as_it_did():
    header, *rows = day("es_2025-08-22")
    table = [[*header, "mine"], *([*row, row[5] + 0.2] for row in rows)]
    block = curve(table, "price_column=7")
    bonds = records(NSS_BONDS(block, table, "outliers=keep"))
    assert [(it["price"], it["status"]) for it in bonds] == [
        (pytest.approx(it[6]), "used") for it in table[1:]
    ]
    # A part of it cannot be known as the fit's, so its rows name the other reading.
    assert '"price_column=7"' in one(NSS_BONDS, block, table[:4])["status"]
    assert one(NSS_BONDS, curve(table, "price_column=mine"), table[:4])["price"] == pytest.approx(table[1][6])


@pytest.mark.parametrize("price", [104.0, None])
def test_the_fits_units_are_not_those_of_a_book(price):
    block, header = curve("us_2022-12-30", "units=percent"), [*HEADER, "nominal"]
    decimal, percent = (
        one(NSS_BONDRISK, block, [header, ["mine", date(2032, 11, 15), coupon, price, 1e7]])["dv01"]
        for coupon in (0.04125, 4.125)
    )
    assert decimal == pytest.approx(percent) and 8000 < percent < 8600


@pytest.mark.parametrize("coupon, typed", [(0.4, "0.4%"), (0.125, "0.125%"), (0.05, "0.05%"), (0.05, "5%")])
def test_the_curve_settles_a_lone_coupon(coupon, typed):
    block, maturity = curve("es_2025-08-22"), date(2031, 4, 30)
    table = [HEADER, ["mine", maturity, coupon, NSS_PRICE(block, maturity, typed, None, 3)]]
    assert one(NSS_BONDS, block, table)["zspread_bp"] == pytest.approx(3)


def test_a_wide_spread_is_not_taken_for_a_slip():
    block, maturity = curve("es_2025-08-22", "units=percent"), date(2031, 4, 30)
    table = [HEADER, ["mine", maturity, 0.06, NSS_PRICE(block, maturity, "6%", None, 400)]]
    assert one(NSS_BONDS, block, table)["zspread_bp"] == pytest.approx(400)


@pytest.mark.parametrize(
    "function",
    [NSS_STATS, NSS_BIAS, lambda params, table: NSS_BAND(params, table, 5)],
    ids=["stats", "bias", "band"],
)
def test_a_table_that_is_not_the_curves_is_refused(function):
    block = curve("us_2022-12-30")
    assert "market US, and the table of UK" in failure(function(block, day("gb_2025-08-21")))
    assert "2022-12-30, and the table of 2021-12-31" in failure(function(block, day("us_2021-12-31")))
    undated = [["maturity", "coupon", "price"], *([*it[2:4], it[5]] for it in day("gb_2025-08-21")[1:])]
    assert "bp from the curve" in failure(function(curve("es_2025-08-22"), undated))


def test_an_unknown_option_names_its_nearest():
    message = failure(NSS_BONDS(peers.RISING, SPANISH, "frequncy=1"))
    assert "Did you mean frequency" in message and len(message) < 120


def test_a_book_needs_no_column_of_prices():
    block = curve("es_2025-08-22")
    row = one(NSS_BONDS, block, [[*HEADER[:3], "cost"], [*SPANISH[1][:3], 99.0]])
    assert (row["price"], row["model_price"]) == (
        "",
        pytest.approx(one(NSS_BONDS, block, SPANISH)["model_price"]),
    )


def test_low_coupons_beside_yields_are_percent():
    table = [
        [*HEADER[:3], "yield"],
        ["a", date(2028, 1, 31), 0.125, 3.7],
        ["b", date(2031, 7, 31), 0.25, 4.15],
    ]
    bonds = records(NSS_BONDS(curve("gb_2025-08-21"), table, "columns=all"))
    assert [it["coupon"] for it in bonds] == pytest.approx([0.00125, 0.0025])


def test_an_unpriced_coupon_in_doubt_is_refused_or_takes_the_fits_units():
    book = [HEADER[:3], ["mine", date(2031, 4, 30), 0.1]]
    assert '"units=percent"' in failure(NSS_BONDS(curve("es_2025-08-22"), book))
    assert one(NSS_BONDS, curve("es_2025-08-22", "units=percent"), book, "columns=all")["coupon"] == 0.001


def test_an_own_id_beside_another_markets_isin_says_its_guess():
    table = [*SPANISH, ["IT0005607970", date(2035, 2, 1), 3.85, 103]]
    mine, italian = records(NSS_BONDS(curve("es_2025-08-22"), table))
    assert "taken as 2 a year" in mine["status"] and italian["status"] == "used"


@pytest.mark.parametrize("typo", [819.5, 8.195])
def test_a_slip_in_a_books_price_is_named_and_spoils_no_other(typo):
    book = [
        [*HEADER, "nominal"],
        ["a", date(2032, 1, 31), 1, typo, 1e6],
        ["b", date(2045, 1, 22), 3.5, 77.42, 1e6],
    ]
    block = curve("gb_2025-08-21")
    wrong, sound, total = records(NSS_BONDRISK(block, book))
    assert "check its price" in wrong["status"] and total["status"].startswith("check Row 2 (a)")
    assert sound["dv01"] == pytest.approx(one(NSS_BONDRISK, block, [book[0], book[2]])["dv01"])


@pytest.mark.parametrize("heading, side", [("Side", "Short"), ("Buy/Sell", "S"), ("Long/Short", "short")])
def test_a_column_may_say_that_a_holding_is_short(heading, side):
    block, header = curve("es_2025-08-22"), [*HEADER, "nominal"]
    said = one(NSS_BONDRISK, block, [[*header, heading], [*SPANISH[1], 1e6, side]])
    assert said["dv01"] == one(NSS_BONDRISK, block, [header, [*SPANISH[1], -1e6]])["dv01"]


def test_a_swap_at_an_old_rate_has_the_risk_of_its_payments():
    block, swap = peers.block(peers.RISING), [["type", "maturity", "rate"], ["swap", 3, "1.5%"]]
    payments = dict(NSS_RISK(block, [1, 2, 3], [1.5, 1.5, 101.5]))
    assert one(NSS_BONDRISK, block, swap, None, "frequency=1")["dv01"] == pytest.approx(payments["dv01"])
