"""A total is ok only if every column that could change it is accounted for. The books are generated."""

import random
from datetime import date

import pytest

from tests.books.test_book import CURVE, HEADER, SEVEN, A, B, assert_both, codes, found, total
from tests.support import failure, with_column
from zcurve_xl.udfs import NSS_BONDRISK, NSS_BOOK, NSS_CASHFLOWS

FOUR = [HEADER, A, A, A, B]


@pytest.mark.parametrize(
    "heading, cells",
    [
        ("Mty Typ", ["AT MATURITY", "NORMAL", "AT MATURITY", "SINKABLE"]),
        ("Zinsart", ["fest", "fest", "Festzins", "variabel"]),
        ("Status", ["Live", "Live", "Pending", "Cancelled"]),
        ("Indexation", [None, None, None, "CPI-U"]),
        ("Poolfaktor", [1, 1, 1, 0.6]),
        ("FX rate", [1, 1, 1, 1.17]),
        ("Laji", ["tavallinen", "tavallinen", "tavallinen", "muu"]),
        ("Portfolio", ["Fund", "Fund", "Fund", "Benchmark"]),
    ],
)
def test_a_column_that_sets_a_row_apart_is_named_and_its_remedies_work(heading, cells):
    table = with_column(FOUR, heading, cells)
    (doubt,) = found(table)
    assert (doubt.columns, doubt.rows) == ((heading,), (5,))
    assert codes(table, "side_column=none") == ["column_unknown"]
    exclude, ignore = (next(it for it in doubt.remedies if it.startswith(name)) for name in ("excl", "ign"))
    assert total(NSS_BOOK(CURVE, table, None, exclude))["value"] == pytest.approx(3 * SEVEN.value)
    assert [it.rows for it in found(table, exclude) if it.code == "holdings_left_out"] == [(5,)]
    assert not found(table, ignore)


def test_a_short_in_many_words_is_asked_about():
    table = with_column([HEADER, A, B], "Position type", ["Owned", "Sold not yet purchased"])
    assert_both(table, found(table)[0].remedy, -1)


@pytest.mark.parametrize("options", ["include=Note 7", "exclude=Note 3", "exclude=coupon: 3.5"])
def test_the_user_chooses_rows_by_every_route(options):
    for table in ([HEADER, A, B], NSS_BOOK(CURVE, [HEADER, A, B]))[: 1 if ":" in options else 2]:
        ours = total(NSS_BONDRISK(CURVE, table, None, options))
        assert ours["dv01"] == pytest.approx(SEVEN.dv01) and "4,000,000" in ours["status"]


def test_a_word_that_excludes_nothing_is_told():
    assert codes([HEADER, A, B], "exclude=Bund") == ["idle_exclude"]


@pytest.mark.parametrize("row", [["Cash", None, None, None, "£1,000,000"], ["ACME VAR 10/28", *B[1:]]])
def test_a_word_in_the_row_leaves_it_out(row):
    assert [(it.code, it.rows) for it in found([HEADER, A, row])] == [("holdings_left_out", (3,))]


SWAP = ["type", "maturity", "fixed rate", "notional"]


@pytest.mark.parametrize(
    "name, more",
    [("Swap payeur", {}), ("IRS P 2.5% R SOFR", {}), ("swap", {"Payments made by fund": "Fixed"})],
)
def test_a_swap_receives_by_default_only_if_nothing_could_say_otherwise(name, more):
    table = [[*SWAP, *more], [name, "10Y", "2.5%", 1e7, *more.values()]]
    (doubt,) = found(table)
    assert doubt.code == "swap_side"
    pays, receives = (total(NSS_BOOK(CURVE, table, None, it)) for it in doubt.remedies)
    assert (pays["status"], receives["status"]) == ("ok", "ok")
    assert pays["value"] == pytest.approx(-receives["value"]) and pays["value"] > 0


def test_naming_one_payer_does_not_hide_the_next():
    table = [SWAP, ["Swap payeur 1", "10Y", "2.5%", 1e7], ["Swap payeur 2", "5Y", "3%", 1e7]]
    assert [it.rows for it in found(table, found(table)[0].remedy)] == [(3,)]


@pytest.mark.parametrize("seed", range(12))
def test_a_book_and_its_own_result_have_one_answer(seed):
    draw = random.Random(seed)
    table = [[*HEADER, "frequency", "day_count", "redemption", "issue", "type"]]
    for at in range(5):
        maturity = date(draw.randint(2027, 2050), draw.randint(1, 12), draw.choice([15, 22, 28]))
        terms = [draw.choice([1, 2, 4, 12]), draw.choice(["ACT/ACT", "30/360", "30E/360", "ACT/365"])]
        terms += [draw.choice([100, 100, 105]), draw.choice([None, date(2025, 7, 3), date(2026, 1, 9)])]
        price = draw.choice([None, draw.uniform(90, 105), draw.uniform(90, 105)])
        table.append([f"Note {at}", maturity, draw.randint(8, 48) / 8, price, 1e6, *terms, "bond"])
    table.append(
        ["OIS", draw.choice(["7Y", date(2031, 3, 9)]), 3, None, -1e7, 2, "30/360", None, None, "swap"]
    )
    result = NSS_BOOK(CURVE, table)
    assert total(NSS_BOOK(CURVE, result)) == pytest.approx(total(result))
    assert total(NSS_BONDRISK(CURVE, result))["dv01"] == pytest.approx(total(result)["dv01"], rel=1e-9)
    one, other = (total(NSS_CASHFLOWS(it, "2025-08-22", "ladder=true")) for it in (table, result))
    assert one["total"] == pytest.approx(other["total"])


def test_a_result_without_its_terms_is_refused():
    assert "kind" in failure(NSS_BOOK(CURVE, [row[:14] for row in NSS_BOOK(CURVE, [HEADER, A])]))


def test_the_ladder_names_a_bond_that_is_not_issued():
    table = with_column([HEADER, A, B], "issue", [None, date(2026, 4, 15)])
    assert "2026-04-15" in total(NSS_CASHFLOWS(table, "2025-08-22", "ladder=true"))["status"]


def test_a_schedule_is_pointed_to_amount_column():
    table = [["Date", "Interest", "Principal"], [date(2026, 8, 22), 1e5, 9e5]]
    assert "amount_column=Principal" in failure(NSS_BOOK(CURVE, table))
    ours = total(NSS_BOOK(CURVE, table, None, "amount_column=Principal"))
    assert ours["value"] == pytest.approx(9e5 * 0.9607894)


def test_the_plain_nominal_and_the_total_of_parts_come_first():
    sold = with_column([HEADER, A, B], "Nominal sold", [1e6, 1e6])
    assert_both(sold, found(sold)[0].remedy)
    header = [*HEADER[:4], "Settled Quantity", "Pending Quantity", "Total Quantity"]
    assert_both([header, *([*it[:4], it[4] - 5e5, 5e5, it[4]] for it in (A, B))])
