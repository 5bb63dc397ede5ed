"""Section headings, and the other rows under a header that hold no data."""

import pytest

from zcurve_xl.errors import InputError
from zcurve_xl.reading.layout.columns.naming import column_named
from zcurve_xl.reading.layout.find import find_table

HEADER = ["Security", "Maturity", "Coupon", "Price", "Venue"]


def bond(year):
    return [f"Note {year}", f"{year}-06-15", 4.25, 101.5, "RR"]


BOOK = [
    HEADER,
    bond(2027),
    ["Long"],
    bond(2028),
    bond(2029),
    ["Total", None, None, 203.0],
    [],
    ["Nothing held"],
    ["Short"] * 5,
    HEADER,
    bond(2030),
    ["Prices are indicative."],
    ["Maturity", "Yield", "Name"],
    ["5Y", 4.1, "Swap"],
]


def test_each_row_has_the_heading_above_it():
    table = find_table(BOOK)
    assert table.section.cells == [None, "Long", "Long", "Short"]
    assert table.take([3, 1]).section.cells == ["Short", "Long"]


def test_every_row_under_the_header_is_data_or_kept():
    table = find_table(BOOK)
    assert list(table.numbers) == [2, 4, 5, 11]
    assert {it.number: it.kind for it in table.other_rows} == {
        3: "section", 6: "summary", 8: "other", 9: "section", 10: "header", 12: "other",
        13: "next_table", 14: "next_table",
    }  # fmt: skip
    assert table.other_rows[1].cells[table.columns["price"].position] == 203.0


def test_the_first_heading_may_lie_above_a_header_that_each_section_repeats():
    table = find_table([["Long"], HEADER, bond(2027), ["Short"], HEADER, bond(2028)])
    assert table.section.cells == ["Long", "Short"]


def test_a_footer_makes_no_section():
    assert find_table([HEADER, bond(2027), bond(2028), ["Source: the exchange"]]).section is None


def test_any_column_can_be_named():
    table = find_table(BOOK)
    assert column_named(table, "include", "venue").cells == column_named(table, "include", "5").cells
    assert column_named(table, "include", "Security").cells[0] == "Note 2027"
    assert column_named(table, "include", "section") is table.section
    with pytest.raises(InputError) as caught:
        column_named(table, "include", "Desk")
    assert caught.value.finding.code == "no_such_column"
