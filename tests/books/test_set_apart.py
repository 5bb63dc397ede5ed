"""Debts, sales, units and footers that a book states in passing. The books are generated."""

from datetime import date

import pytest

from tests.books.test_book import CURVE, HEADER, SEVEN, THREE, A, B, assert_both, codes, found, total
from tests.support import with_column
from zcurve_xl.udfs import NSS_BOOK

TWO = [HEADER, A, B]
CLEAN = [it.nominal * it.price / 100 for it in (SEVEN, THREE)]
VALUED = with_column(TWO, "Market Value", CLEAN)


def footer(name, value=None):
    return [name, None, None, None, None, value]


def assert_worth_more(table, amount):
    ours = total(NSS_BOOK(CURVE, table))
    assert (ours["value"], ours["status"]) == (pytest.approx(SEVEN.value + THREE.value + amount), "ok")


def test_short_cash_is_owed():
    sides = ["Long", "Long", "Short"]
    assert_worth_more(with_column([*TWO, ["Cash", None, None, None, 25e4]], "Side", sides), -25e4)
    assert codes(with_column([*VALUED, footer("Cash", 25e4)], "Side", sides)) == ["cash_may_be_owed"]


@pytest.mark.parametrize("name", ["Cash overdraft", "Cash collateral payable", "Cash due to broker"])
def test_cash_that_is_named_as_a_debt_needs_its_minus(name):
    assert codes([*VALUED, footer(name, 25e4)]) == ["cash_may_be_owed"]
    assert_worth_more([*VALUED, footer(name, -25e4)], -25e4)


def test_cash_under_liabilities_is_doubted():
    assert codes([*VALUED, footer("Liabilities"), footer("Cash", 25e4)]) == ["cash_may_be_owed"]


def test_a_lot_with_a_date_of_sale_is_doubted():
    dates = [None, date(2025, 3, 3)]
    table = with_column(TWO, "Sale Date", dates)
    (doubt,) = found(table)
    exclude, ignore = doubt.remedies
    assert total(NSS_BOOK(CURVE, table, None, exclude))["value"] == pytest.approx(SEVEN.value)
    assert_both(table, ignore)
    assert_both(with_column(TWO, "Purchase Date", dates))


def test_an_amortising_swap_is_left_out():
    swap = ["swap", "10Y", "2.5%", 1e7, "pay"]
    table = with_column(
        [["type", "maturity", "fixed rate", "notional", "side"], swap, swap], "Amortising", ["Y", "N"]
    )
    assert [(it.code, it.rows) for it in found(table)] == [("holdings_left_out", (2,))]


@pytest.mark.parametrize("heading, amount", [("Blocked", 50_000), ("Pending Purchases", 1e6)])
def test_amounts_on_some_rows_are_doubted_unless_values_prove_the_nominals(heading, amount):
    table = with_column(TWO, heading, [0, amount])
    (doubt,) = found(table)
    assert doubt.rows == (3,)
    assert_both(table, doubt.remedy)
    assert_both(with_column(VALUED, heading, [0, 1e6]))


@pytest.mark.parametrize("heading, cell", [("Units", "USD '000"), ("Scale", 1000)])
def test_a_column_may_give_the_scale(heading, cell):
    table = with_column([HEADER, *([*it[:4], it[4] / 1000] for it in (A, B))], heading, [cell, cell])
    assert_both(table, found(table)[0].remedy)


@pytest.mark.parametrize("name", ["Reverse repo T 3.5 10/28", "TRS on T 3.5 2028", "Call option T 3.5"])
def test_a_contract_on_a_bond_is_not_the_bond(name):
    assert [(it.code, it.rows) for it in found([HEADER, A, [name, *B[1:]]])] == [("holdings_left_out", (3,))]


def test_a_strategy_may_be_short():
    table = with_column(TWO, "Strategy", ["Core", "Short hedge"])
    assert_both(table, found(table)[0].remedy, -1)
    assert_both(with_column(TWO, "Strategy", ["Core", "Short duration"]))


def test_an_old_price_is_doubted():
    table = with_column(VALUED, "Price Date", [date(2025, 8, 22), date(2025, 6, 13)])
    assert [(it.code, it.rows) for it in found(table)] == [("stale_price", (3,))]
    assert_both(table, found(table)[0].remedy)
    assert_both(with_column(VALUED, "Price Date", [date(2025, 8, 22)] * 2))


def test_a_money_market_fund_in_shares_counts_at_its_value():
    assert_worth_more([*VALUED, ["Agency Money Market Fund", None, None, 100.2, 2500, 250_500]], 250_500)


def test_a_footer_of_accrued_passes_if_it_is_the_bonds():
    accrued = sum(it.nominal * it.accrued / 100 for it in (SEVEN, THREE))
    start = [*VALUED, footer("Total securities", sum(CLEAN))]
    assert_worth_more(
        [*start, footer("Accrued interest", accrued), footer("Net assets", sum(CLEAN) + accrued)], 0
    )
    assert codes([*start, footer("Accrued interest", 2 * accrued)]) == ["holdings_left_out"]
