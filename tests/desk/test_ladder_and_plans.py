"""A debt office's book: its ladder, the bonds that it plans, and payments beyond the curve."""

import functools
import math
from datetime import date

import pytest

from tests.books.market import dated
from tests.desk.peers import TODAY, Bond
from tests.support import csv_cells, data_path, failure, records
from zcurve_xl.udfs import NSS_BONDS, NSS_BOOK, NSS_CASHFLOWS, NSS_FIT, NSS_HEDGE, NSS_PRICE

LADDER = "ladder=true"
PLANNED = {"id": "new", "maturity": "2036-06-15", "coupon": 3.25, "frequency": 1, "issue": "2026-01-14"}


def by_year(result):
    return {it["year"]: (it["coupons"], it["redemptions"]) for it in records(result)}


def test_the_ladder_has_quantlibs_payments():
    bonds = {Bond.drawn(seed): (seed - 2.5) * 1e6 for seed in range(8)}
    book = [["maturity", "coupon", "frequency", "nominal"]]
    book += [[it.maturity, it.coupon, it.frequency, nominal] for it, nominal in bonds.items()]
    *years, total = records(NSS_CASHFLOWS(book, TODAY, LADDER))
    for row in years:
        due = [
            it.amount() * nominal / 100
            for bond, nominal in bonds.items()
            for it in bond.peer.cashflows()
            if it.date().year() == row["year"] and it.date().to_date() > TODAY
        ]
        assert row["total"] == pytest.approx(sum(due))
    assert (total["redemptions"], total["status"]) == (sum(bonds.values()), "ok")


def test_swedens_ladder_needs_no_prices():
    book = csv_cells(data_path("books/se_debt_2026-07.csv"))
    result = NSS_CASHFLOWS(book, "2026-07-24", LADDER)
    assert by_year(result)[2071] == pytest.approx((10.25e9 * 0.01375, 10.25e9))
    assert by_year(result)["total"][1] == sum(float(it[-1]) for it in book[1:])
    assert result[-1][-1] == "ok"


def test_the_ladder_says_what_it_left_out():
    book = [
        ["name", "maturity", "coupon", "nominal", "side"],
        ["A", date(2025, 6, 15), 4, 2e6, "long"],
        ["B", date(2026, 6, 15), 3, 1e6, "short"],
        ["FRN", date(2026, 6, 15), 5, 3e5, "long"],
        ["OIS", date(2030, 6, 15), 3, 4e5, "receive"],
        ["Cash", None, None, 5e4, None],
    ]
    result = NSS_CASHFLOWS(book, TODAY, f"{LADDER}; frequency=1")
    assert by_year(result) == {
        2024: (5e4, 0), 2025: (5e4, 2e6), 2026: (-3e4, -1e6), "cash": ("", ""), "total": (7e4, 1e6)
    }  # fmt: skip
    assert result[-1][-1].startswith("leaves out 700,000")


def test_an_ex_dividend_coupon_is_in_the_ladder():
    book = [["settlement", "maturity", "coupon", "nominal"], [date(2024, 12, 3), date(2025, 6, 7), 4, 1e6]]
    assert by_year(NSS_CASHFLOWS(book, None, f"{LADDER}; market=UK"))[2024] == (2e4, 0)


def test_a_ladder_needs_nominals():
    assert "nominal" in failure(NSS_CASHFLOWS(Bond.drawn(0).table(99), TODAY, LADDER))


@functools.cache
def portugal(options=None):
    return NSS_FIT(csv_cells(data_path("days/pt_2025-08-22.csv")), None, options)


@pytest.mark.parametrize("options", [None, "model=smooth; coupon_effect=true"])
def test_a_planned_bond_has_one_forward_price(options):
    curve, book = portugal(options), [[*PLANNED, "nominal"], [*PLANNED.values(), 1e9]]
    forward = "forward=true; settlement=2026-01-14; issue=2026-01-14"
    price = NSS_PRICE(curve, "2036-06-15", "3.25%", 1, None, forward)
    assert price == pytest.approx(99.75, abs=0.02 if options is None else 0.5)
    for function, table in (
        (NSS_BONDS, [list(PLANNED), list(PLANNED.values())]),
        (NSS_BOOK, book),
        (NSS_BOOK, NSS_BOOK(curve, book)),
    ):
        rows = records(function(curve, table, options="columns=forward_price status"))
        assert rows[0]["forward_price"] == pytest.approx(price)
        for status in (rows[0]["status"], rows[-1]["status"]):
            assert "2026-01-14" in status and f"{price:.3f}" in status


def test_a_bond_bought_days_before_its_issue_leaves_the_total_ok():
    book = [[*PLANNED, "nominal"], [*(PLANNED | {"issue": "2025-08-27"}).values(), 1e9]]
    bond, total = records(NSS_BOOK(portugal(), book))
    assert "2025-08-27" in bond["status"] and total["status"] == "ok"


def test_payments_are_hedged_and_their_share_beyond_the_curve_is_told():
    curve = dated((0.04, 0.0, 0.0, 0.0, 1.0, 5.0), TODAY, market="US")
    dates = [date(2034, 3, 15), date(2064, 3, 15)]
    book, years = (
        [["date", "amount"], *([it, -1e6] for it in dates)],
        [(it - TODAY).days / 365 for it in dates],
    )
    values = [-1e6 * math.exp(-0.04 * it) for it in years]
    total = records(NSS_BOOK(curve, book))[-1]
    assert total["value"] == pytest.approx(sum(values))
    assert f"{values[1] / sum(values):.0%}" in total["status"]
    hedge, level, *_ = records(NSS_HEDGE(curve, book, [["maturity", "coupon"], [date(2050, 2, 15), "4%"]]))
    assert hedge["dv01"] == pytest.approx(-(years[0] * values[0] + years[1] * values[1]) / 1e4)
    assert level["status"] == total["status"]


def test_a_book_of_ids_has_a_ladder_through_its_reading():
    market = csv_cells(data_path("days/pt_2025-08-22.csv"))
    book = [["id", "nominal"], ["PTOTEUOE0019", 1e6]]
    assert "NSS_BOOK" in failure(NSS_CASHFLOWS(book, "2025-08-22", LADDER))
    result = NSS_CASHFLOWS(NSS_BOOK(portugal(), book, market), "2025-08-22", LADDER)
    assert by_year(result) == {2026: (41_250, 0), 2027: (41_250, 1e6), "total": (82_500, 1e6)}
