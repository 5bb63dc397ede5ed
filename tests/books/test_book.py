"""NSS_BOOK on generated books: what is no plain bond, markets, prices, and the remedies."""

import math
from datetime import date

import pandas as pd
import pytest

import zcurve_xl
from tests.books.disguises import Holding
from tests.books.market import german, german_curve, german_day
from tests.books.shared_books import cells_of, flat
from tests.support import csv_cells, data_path, failure, records, with_column
from zcurve_xl.excel.lite.calls import call
from zcurve_xl.results.holdings.book import Prices, read_book
from zcurve_xl.results.holdings.verdict import findings_of
from zcurve_xl.udfs import (
    NSS_BONDRISK,
    NSS_BONDS,
    NSS_BOOK,
    NSS_CARRY,
    NSS_CHECK,
    NSS_EXTEND,
    NSS_FIT,
    NSS_HEDGE,
    NSS_PNL,
    NSS_SHIFT,
)  # fmt: skip

HEADER = ["name", "maturity", "coupon", "price", "nominal"]
SEVEN, THREE = (
    Holding("Note 7", date(2032, 6, 15), 4.25, 1e7),
    Holding("Note 3", date(2028, 10, 15), 3.5, 4e6),
)
A, B = ([it.name, it.maturity, it.coupon, it.price, it.nominal] for it in (SEVEN, THREE))
CURVE = flat(4)


def total(result):
    return records(result)[-1]


def found(table, options=None, curve=CURVE, prices=None):
    return findings_of(read_book(curve, table, options, Prices(prices), is_demanded=True))


def codes(*arguments, **more):
    return [it.code for it in found(*arguments, **more)]


def assert_both(table, options=None, sign=1):
    ours = total(NSS_BOOK(CURVE, table, None, options))
    expected = SEVEN.value + sign * THREE.value, SEVEN.dv01 + sign * THREE.dv01
    assert ((ours["value"], ours["dv01"]), ours["status"]) == (pytest.approx(expected), "ok")


def test_a_holdings_figures_by_closed_form():
    zero = [HEADER, ["Strip", date(2030, 8, 22), 0, 80, -1e6]]
    row, _ = records(NSS_BOOK(CURVE, zero))
    rate, years = 2 * ((100 / 80) ** 0.1 - 1), 1826 / 365
    expected = {"value": -8e5, "yield": rate, "modified_duration": 5 / (1 + rate / 2), "dv01": -80 * years}
    expected |= {"yield_dv01": -400 / (1 + rate / 2), "zspread_bp": 1e4 * (math.log(100 / 80) / years - 0.04)}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-6)


def test_every_row_is_accounted_for():
    table = [
        HEADER,
        ["Government bonds"],
        A,
        B,
        ["Total", None, None, None, 1.4e7],
        ["Cash", *[None] * 3, 5e5],
    ]
    table += [["Acme shares", None, None, 12.5, 1000], ["Page 1 of 1"]]
    *rows, last = records(NSS_BOOK(CURVE, table))
    statuses = ["heading", "ok", "ok", "subtotal", "cash", "left out: without a maturity", "text"]
    assert [it["status"] for it in rows] == statuses
    assert last["value"] == pytest.approx(SEVEN.value + THREE.value + 5e5)
    assert [(it.rows, it.facts["face"]) for it in found(table)] == [((7,), 1000)]


@pytest.mark.parametrize(
    "heading, cell",
    [
        ("Description", "XYZ FRN 2028"), ("Description", "XYZ 3M EURIBOR + 45"), ("Coupon Type", "Floating"),
        ("Quoted Margin", 0.6), ("Callable", "Y"), ("Call Date", date(2026, 10, 15)), ("Pool Factor", 0.83),
        ("Description", "XYZ sinking fund"), ("Type", "MBS"), ("Type", "TIPS"), ("Index Ratio", 1.21),
        ("Type", "CDS"), ("Index", "SOFR"), ("Coupon Type", "Step"),
        ("Ccy", "EUR"), ("ISIN", "GB00BMBL1G81"),
    ],
)  # fmt: skip
def test_what_is_no_plain_bond_in_the_curves_currency_is_named_and_left_out(heading, cell):
    table = [[*HEADER, heading], A, [*B, cell]]
    assert [(it.code, it.rows) for it in found(table)] == [("holdings_left_out", (3,))]
    assert total(NSS_BOOK(CURVE, table))["dv01"] == pytest.approx(SEVEN.dv01)


@pytest.mark.parametrize(
    "heading, cells, code",
    [
        ("Duration", (5.8, 0.2), "duration_differs"),
        ("YTM", (4.07, 5.1), "yield_differs"),
        ("Market Value", (SEVEN.value, THREE.value * 0.8), "value_differs"),
        ("Erste Option", (None, date(2027, 4, 15)), "may_end_early"),
    ],
)
def test_the_books_own_figures_show_what_no_name_does(heading, cells, code):
    assert [(it.code, it.rows) for it in found(with_column([HEADER, A, B], heading, cells))] == [(code, (3,))]


@pytest.mark.parametrize(
    "heading, cells",
    [
        ("Callable", ("N", "N")), ("Call Date", (None, date(2028, 7, 15))), ("Factor", (1, 1)),
        ("Next Coupon", (date(2025, 12, 15), date(2025, 10, 15))), ("Desk", ("Rates", "Credit")),
        ("Value (EUR)", (0.85 * SEVEN.value, 0.85 * THREE.value)), ("Bucket", ("Long", "Short")),
        ("Market Value", (round(SEVEN.value / 1000), round(THREE.value / 1000))), ("YTM", (4.07, 4.03)),
        ("ISIN", ("US91282CNJ61", "US037833ET32")), ("Amount Issued", (5e10, 4e10)),
        ("Opening Nominal", (2e6, 1e6)),
    ],
)  # fmt: skip
def test_a_harmless_column_raises_no_alarm(heading, cells):
    assert_both(with_column([HEADER, A, B], heading, cells))


def test_a_list_of_quotes_with_amounts_outstanding_is_no_book():
    rows = [[*row, it.value] for row, it in ((A, SEVEN), (B, THREE))]
    table = [[*HEADER[:4], "Amount Outstanding", "Market Value"], *rows]
    assert NSS_BONDRISK(CURVE, table) == NSS_BONDRISK(CURVE, [row[:4] for row in table])
    assert_both(table)


def test_a_company_called_total_is_a_holding():
    assert_both([HEADER, A, ["Total Capital 3.5% 2028", *B[1:]]])
    assert_both([[*HEADER, "ISIN"], [*A, "US91282CNJ61"], ["TOTAL SA", *B[1:], "US89153VAQ23"]])


def test_equal_lots_are_neither_repeats_nor_subtotals():
    assert_both([HEADER, *([*A[:4], it] for it in (2.5e6, 2.5e6, 5e6)), B])


@pytest.mark.parametrize(
    "heading, cells",
    [("Level", ("Summary", "Lot", "Lot", "Summary")), ("Acquired", (None, *[date(2024, 8, 1)] * 2, None))],
)
def test_a_position_above_its_lots_counts_once(heading, cells):
    table = [HEADER, A, [*A[:4], 4e6], [*A[:4], 6e6], B]
    assert_both(with_column(table, heading, cells))
    assert codes(table) == ["may_be_position"]


def test_a_book_of_two_dates_is_not_added_up_in_silence():
    days = date(2025, 7, 31), date(2025, 8, 22)
    rows = [[*it[:3], it[3] + (day == days[0]), it[4], day] for day in days for it in (A, B)]
    (doubt,) = found(table := [[*HEADER, "Position Date"], *rows])
    assert_both(table, doubt.remedy)


def test_a_funds_cash_is_cash_whatever_its_maturity():
    rows = [
        ["GOV MONEY MARKET CLASS", date(2030, 12, 31), 3.84, None, 1e6, 1e6],
        ["USD Pending", *[None] * 3, 0, 5e5],
    ]
    table = [[*HEADER, "Market Value"], [*A, SEVEN.value], *rows]
    last = total(NSS_BOOK(CURVE, table))
    assert (last["value"], last["dv01"]) == pytest.approx((SEVEN.value + 1e6, SEVEN.dv01))
    assert [it.rows for it in found(table)] == [(4,)]


def test_a_brokers_type_of_account_is_no_deposit():
    assert_both(with_column([HEADER, A, B], "Type", ("Cash", "Margin")))
    assert codes(with_column([HEADER, A, B], "Type", ("Cash", "Short"))) == ["sides_unknown"]


def test_a_total_that_is_not_the_sum_shows_that_rows_are_missing():
    assert codes([HEADER, A, B, ["Total", None, None, None, 1.9e7]]) == ["total_differs"]


def test_a_second_table_below_is_named():
    table = [
        HEADER,
        A,
        [],
        ["ISIN", "Nominal", "Maturity", "Price"],
        ["US91282CNJ61", 3e6, date(2030, 1, 15), 99],
    ]
    assert [(it.code, it.rows) for it in found(table)] == [("holdings_left_out", (5,))]


def test_a_heading_over_two_rows_and_a_book_on_its_side_or_without_a_header():
    assert_both(
        [["Security", "Maturity", "Coupon", "Market", "Par"], ["", "Date", "Rate", "Price", "Value"], A, B]
    )
    assert_both([list(it) for it in zip(HEADER, A, B, strict=True)])
    named = (
        "header_row=none; name_column=1; maturity_column=2; coupon_column=3; price_column=4; nominal_column=5"
    )
    assert_both([A, B], named)


@pytest.mark.parametrize(
    "table, code, sign",
    [
        ([[*HEADER, "Way"], [*A, "P"], [*B, "V"]], "sides_unknown", -1),
        ([[*HEADER, "Book"], [*A, "Asset"], [*B, "Liability"]], "sides_unknown", -1),
        ([["In thousands"], HEADER, [*A[:4], 1e4], [*B[:4], 4e3]], "scaled_nominal", 1),
        ([HEADER, [*[None] * 4, "USD '000"], [*A[:4], 1e4], [*B[:4], 4e3]], "scaled_nominal", 1),
        ([HEADER, ["Omat"], A, ["Lainatut"], B], "sides_unknown", -1),
        ([[*HEADER[:4], "Face (000)"], [*A[:4], 1e4], [*B[:4], 4e3]], "scaled_nominal", 1),
        ([[*HEADER[:4], "Qty", "Par"], [*A[:4], 1e4, 1000], [*B[:4], 4e3, 1000]], "may_count_bonds", 1),
        ([[*HEADER, "Quantity"], [*A, 5e6], [*B, 5e6]], "rival_nominals", 1),
        ([[*HEADER[:3], "Kurssi", "nominal"], A, B], "price_not_read", 1),
    ],
)
def test_a_doubts_first_remedy_gives_the_right_total(table, code, sign):
    (doubt,) = found(table)
    assert doubt.code == code
    assert_both(table, doubt.remedy, sign)
    assert not found(table, doubt.remedies[1])


def test_an_unknown_side_is_never_long():
    table = [[*HEADER, "Side"], [*A, "Long"], [*B, "Myynti"]]
    assert "'Myynti'" in failure(total(NSS_BOOK(CURVE, table))["value"])
    assert_both(table, "short=Myynti", -1)


def test_a_futures_quantity_is_no_face_value():
    table = [["Contract", "Price", "Quantity"], ["SFRZ5", 96.15, 50]]
    assert "counts contracts" in total(NSS_BONDRISK(CURVE, table))["status"]


def test_values_in_another_currency_prove_nothing_and_give_no_price():
    values = 0.85 * SEVEN.value, 0.85 * THREE.value
    unpriced = [[*row[:3], row[4]] for row in (HEADER, A, B)]
    assert codes(with_column([HEADER, A, B], "Market Value", values)) == ["values_in_other_currency"]
    assert "values_in_other_currency" in codes(with_column(unpriced, "Value (EUR)", values))
    assert_both(
        with_column(with_column(unpriced, "Base Value", values), "Local Value", (SEVEN.value, THREE.value))
    )


def test_the_value_picks_the_nominal_whatever_its_heading():
    rows = [[*row[:4], 7e6, row[4], it.value] for row, it in ((A, SEVEN), (B, THREE))]
    assert_both([[*HEADER[:4], "Original Face", "Määrä", "Market Value"], *rows])


def test_a_btp_stands_beside_a_bund():
    header = ["isin", "maturity", "coupon", "price", "nominal"]
    bund, btp = (
        ["DE0001102580", date(2032, 2, 15), 2.5, 100, 1e6],
        ["IT0005518128", date(2033, 5, 1), 4.4, 108, 2e6],
    )
    curve = flat(2.5, market="DE")
    result = NSS_BOOK(curve, [header, bund, btp])
    *rows, last = records(result)
    assert [it["accrued"] for it in rows] == pytest.approx([2.5 * 188 / 365, 2.2 * 113 / 184])
    assert last["status"] == "ok" and total(NSS_BOOK(curve, result)) == pytest.approx(last)
    alone = [records(NSS_BONDS(curve, [header, it]))[0]["yield"] for it in (bund, btp)]
    assert [it["yield"] for it in rows] == pytest.approx(alone)


def test_an_unpriced_bond_has_its_own_markets_coupons():
    table = [["isin", "maturity", "coupon", "nominal"], ["IT0005518128", date(2033, 5, 1), 4.4, 2e6]]
    assert records(NSS_BOOK(flat(2.5, market="DE"), table))[0]["accrued"] == pytest.approx(2.2 * 113 / 184)


def test_without_prices_a_blank_coupon_or_a_bare_rate_is_no_zero():
    header = [*HEADER[:3], "nominal"]
    table = [header, [*A[:3], 1e7], [*B[:2], None, 4e6], ["Old", date(2025, 1, 15), 2, 1e6]]
    assert [(it.rows, len(it.facts["reasons"])) for it in found(table)] == [((3, 4), 2)]
    assert codes([["name", "maturity", "rate", "nominal"], ["Loan", "10Y", 4.5, 1e6]]) == ["read_as_rate"]


def test_a_frequency_survives_in_the_result_though_the_accrued_cannot_show_it():
    result = NSS_BOOK(CURVE, [[*HEADER, "frequency"], ["Utility", date(2035, 8, 22), 5.5, 104, 1e6, 1]])
    assert total(NSS_BOOK(CURVE, result)) == pytest.approx(total(result))


REAL = flat(1.5, options="curve=real")
LINKER = ["TIPS 2031", date(2031, 7, 15), 0.125, 92.4, 1e7]
UNLIFTED = 1e5 * (92.4 + 0.0625 * 38 / 184)


@pytest.mark.parametrize(
    "headings, cells, options, ratio",
    [
        (["Market Value"], [1.2 * 9.24e6], None, 1.2),
        (["Index Ratio", "Market Value"], [1.2, 1.2 * UNLIFTED], None, 1.2),
        (["Index Ratio", "Market Value"], [1.2, 9.24e6], None, 1),
        (["Index Ratio"], [1.2], "uplift=true", 1.2),
        (["Inflation Compensation"], [2e6], "uplift=true", 1.2),
        (["Index Ratio"], [1.2], "uplift=false", 1),
    ],
)
def test_a_linker_takes_its_index_ratio_where_the_nominal_lacks_it(headings, cells, options, ratio):
    result = NSS_BOOK(REAL, [[*HEADER, *headings], [*LINKER, *cells]], None, options)
    assert (total(result)["value"], total(result)["status"]) == (pytest.approx(ratio * UNLIFTED), "ok")
    assert total(NSS_BOOK(REAL, result)) == pytest.approx(total(result))


def test_otherwise_the_total_asks():
    assert codes([[*HEADER, "Index Ratio"], [*LINKER, 1.2]], curve=REAL) == ["uplift_unknown"]
    assert codes([HEADER, LINKER], "uplift=true", REAL) == ["holdings_left_out"]
    assert codes([HEADER, A, ["X7", *LINKER[1:]]]) == ["rich"]


def test_payments_say_how_much_lies_beyond_the_curve():
    table = [["Date", "Payment"], [date(2030, 8, 22), 100], [date(2065, 8, 22), 100], ["Total", 200]]
    near, far = (100 * math.exp(-0.04 * days / 365) for days in (1826, 14610))
    curve = flat(4, longest=30.0)
    assert total(NSS_BOOK(curve, table))["value"] == pytest.approx(near + far)
    assert [it.facts["share"] for it in found(table, curve=curve)] == [pytest.approx(far / (near + far))]
    assert not found(table, curve=NSS_EXTEND(curve, 30))


START, END = "2009-09-01", "2009-10-20"
NOMINALS = {3: 5e6, 9: -2e6, 14: 1e6}


def typed():
    return [["ISIN", "nominal"], *([german_day(START)[row][1], it] for row, it in NOMINALS.items())]


def without_dates(result):
    return [it | {"maturity": None} for it in records(result)]


def written_out(*days):
    rows = ([*german_day(day)[row], it] for day in days for row, it in NOMINALS.items())
    return [[*german()[0], "nominal"], *rows]


def test_ids_and_nominals_alone_work_in_every_function():
    curve, prices, whole = german_curve(START), german_day(START), written_out(START)
    shifted, hedge = NSS_SHIFT(curve, [2, 10], [0, 25]), [prices[0], prices[11]]
    pairs = [
        (NSS_BOOK(curve, typed(), prices), NSS_BOOK(curve, whole)),
        (NSS_BONDRISK(curve, typed(), None, None, prices), NSS_BONDRISK(curve, whole)),
        (
            NSS_CARRY(curve, typed(), "1M", "1%", "money=true", prices),
            NSS_CARRY(curve, whole, "1M", "1%", "money=true"),
        ),
        (NSS_PNL(curve, shifted, typed(), None, None, prices), NSS_PNL(curve, shifted, whole)),
        (NSS_HEDGE(curve, typed(), prices[11][1], None, prices), NSS_HEDGE(curve, whole, hedge)),
    ]
    for ours, expected in pairs:
        assert without_dates(ours) == [pytest.approx(it) for it in without_dates(expected)]
        assert total(ours)["status"] == "ok"


def test_two_days_prices_come_as_one_table_or_as_two():
    curves, (then, now) = (german_curve(START), german_curve(END)), map(german_day, (START, END))
    expected = [pytest.approx(it) for it in records(NSS_PNL(*curves, written_out(START, END)))]
    assert records(NSS_PNL(*curves, typed(), None, None, german())) == expected
    assert records(NSS_PNL(*curves, typed(), None, None, now, then)) == expected
    assert records(NSS_PNL(*curves, written_out(END), None, None, None, then)) == expected
    assert records(NSS_PNL(*curves, NSS_BOOK(curves[1], typed(), now), None, None, now, then)) == expected
    assert "one day's prices" in failure(NSS_PNL(*curves, typed(), None, None, now))


def test_a_holding_keeps_its_own_price_and_one_that_is_unknown_is_named():
    curve, prices = german_curve(START), german_day(START)
    table = with_column([*typed(), ["DE0009999999", 3e6]], "price", [111.0, None, None, None])
    rows = records(NSS_BOOK(curve, table, prices))
    assert [it["price"] for it in rows[:3]] == pytest.approx([111, prices[9][5], prices[14][5]])
    assert found(table, curve=curve, prices=prices)[0].rows == (5,)
    assert "as the last argument, prices" in failure(NSS_BOOK(curve, typed()))


def test_ids_need_no_header_and_a_bond_at_two_prices_is_doubted():
    curve, prices = german_curve(START), german_day(START)
    assert total(NSS_BOOK(curve, typed()[1:], prices)) == total(NSS_BOOK(curve, typed(), prices))
    assert codes(typed(), curve=curve, prices=[*prices, [*prices[3][:5], 95.0]]) == ["several_prices"]


def test_the_books_columns_are_not_the_hedges():
    table = [["name", "maturity", "K", "price", "nominal"], A]
    result = NSS_HEDGE(CURVE, table, [HEADER[:4], B[:4]], "coupon_column=K")
    assert records(result)[0]["dv01"] == pytest.approx(-SEVEN.dv01)


def test_a_column_that_the_fit_named_does_not_displace_the_books_own_in_silence():
    table = with_column([HEADER, A, B], "Rate", (4.1, 3.6))
    assert len(found(table, curve=flat(4, options="coupon_column=Rate"))) == 1


def test_no_status_speaks_of_the_fit():
    table = csv_cells(data_path("days/gb_2025-08-21.csv"))
    held = with_column(table, "nominal", [1e6] * (len(table) - 1))
    result = NSS_BONDRISK(NSS_FIT(held, None, "min_maturity=2"), held)
    assert {it["status"] for it in records(result)} == {"ok"}


def test_nss_check_names_the_columns_that_a_valuation_uses():
    def uses(name):
        return {
            where: text for kind, where, text in NSS_CHECK(cells_of(name), "2025-08-22") if kind == "column"
        }

    fund = uses("notional_is_value.csv")
    assert (fund["Par Value"], fund["Market Value"]) == ("in a book: nominal", "in a book: market value")
    assert fund["Notional Value"].endswith("not read")
    assert uses("side_german.csv")["Kauf/Verkauf"] == "in a book: side"
    assert uses("payments.csv")["amount"].endswith("in a book: amount")


def test_python_and_lite_give_the_worksheets_answer():
    curve, prices = german_curve(START), german_day(START)
    expected = NSS_BOOK(curve, typed(), prices)
    held, market = (pd.DataFrame(it[1:], columns=it[0]) for it in (typed(), prices))
    fitted = zcurve_xl.fit(market)
    result = fitted.book(held, market)
    assert result["value"].tolist() == pytest.approx([it["value"] for it in records(expected)])
    for given, more in ((held, {"prices": market}), (result, {"prices": "decimal"})):
        assert fitted.bondrisk(given, **more)["dv01"].iloc[-1] == pytest.approx(total(expected)["dv01"])
    assert call("NSS_BOOK", curve, [*typed(), [0.0, 0.0]], prices) == expected
