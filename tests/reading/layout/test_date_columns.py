"""Dates that are split into parts, repeated for each series, or run down beside a column for each bond."""

import pytest

from tests.reading.layout.generated import TENORS, TODAY, assert_curve, bonds, zero
from tests.support import changed, finding, findings
from zcurve_xl.reading.layout.find import find_table
from zcurve_xl.udfs import NSS_FIT

BONDS = [
    ["Month", "Day", "Year", "Coupon", "Price"],
    *([due.month, due.day, due.year, coupon, price] for coupon, due, price, _ in bonds()),
]


def test_beside_a_coupon_they_are_the_maturity():
    assert_curve(BONDS, settlement=TODAY)
    assert finding("date_from_parts", BONDS, settlement=TODAY)


def test_beside_rates_they_are_the_date():
    rates = [zero(years) for years in TENORS.values()]
    table = [
        ["year", "month", "day", *TENORS],
        [2025, 9, 16, *(it + 1 for it in rates)],
        [2025, 9, 17, *rates],
    ]
    assert_curve(table, settlement=TODAY)


def test_beside_a_whole_maturity_they_are_not_read():
    table = [[*row, due] for row, due in zip(BONDS, ["Maturity", *(it[1] for it in bonds())], strict=True)]
    assert_curve(table, settlement=TODAY)
    assert "date_from_parts" not in [it.code for it in findings(table, settlement=TODAY)]


def test_parts_that_make_no_date_are_refused_by_their_row():
    for row in (2, 6):
        assert f"Row {row}: maturity" in NSS_FIT(changed(BONDS, row, "Day", 32), TODAY)[0][1]


DAYS = ["2025-09-16", "2025-09-17", "2025-09-18"]
TICKERS = [f"T {coupon} {due:%m/%d/%y} Govt" for coupon, due, _, _ in bonds()]
PRICES = [
    [day, *(price + shift for _, _, price, _ in bonds())] for day, shift in zip(DAYS, (1, 0, -1), strict=True)
]
TERMS = [["Coupon", *(it[0] for it in bonds())], ["Maturity", *(it[1] for it in bonds())]]


@pytest.mark.parametrize(
    "table",
    [
        [["Date", *TICKERS], *PRICES],
        [[None, *TICKERS], ["Dates", *["PX_LAST"] * 12], *PRICES],
        [["Name", *"ABCDEFGHIJKL"], *TERMS, *PRICES],
        [*PRICES, *TERMS],
    ],
)
def test_a_column_for_each_bond(table):
    assert assert_curve(table, settlement=TODAY)["bonds"] == 12


def in_pairs(names, rows):
    """The first series lacks the first day, so that its dates do not line up with the others'."""
    series = [[(row[0], row[at]) for row in rows] for at in range(1, len(names) + 1)]
    series[0] = [*series[0][1:], (None, None)]
    body = [[cell for pair in pairs for cell in (*pair, None)] for pairs in zip(*series, strict=True)]
    title = ["Start Date", "2025-09-16", *[None] * (3 * len(names) - 2)]
    return [
        title,
        [cell for name in names for cell in (name, None, None)],
        ["Date", "PX_LAST", None] * len(names),
        *body,
    ]


def test_each_series_with_its_own_dates():
    rates = [
        [day, *(zero(it) + shift for it in TENORS.values())]
        for day, shift in zip(DAYS, (1, 0, -1), strict=True)
    ]
    for names, rows in ((TENORS, rates), (TICKERS, PRICES)):
        block = assert_curve(in_pairs(names, rows), settlement=TODAY)
        assert block["bonds"] == len(names)
        assert "blocks_joined" in [it.code for it in find_table(in_pairs(names, rows)).notes]


def test_a_maturity_without_its_day_is_refused_for_that():
    table = [["Coupon", "Maturity", "Price"], *([it[0], f"{it[1]:%b-%y}", it[2]] for it in bonds())]
    assert "Row 2: maturity 'Mar-26' is not a date" in NSS_FIT(table, TODAY)[0][1]
