"""What the user says of the columns is final, under any header."""

import pytest

from tests.reading.layout.generated import TENORS, TODAY, assert_curve, bond_rows, zero
from tests.support import data_path
from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.reading.layout.find import find_table
from zcurve_xl.reading.layout.table import Hints

# A wrong price stands before the right one, so that only the naming can give the curve.
ROWS = [
    [name, day, coupon, price + at % 3, price] for at, (name, day, coupon, price) in enumerate(bond_rows())
]
TERMS = ["Kod", "Dag", "Kup"]
HEADERS = {
    "unknown": ([[*TERMS, "Eski", "Yeni"]], "Yeni"),
    "line break": ([[*TERMS, "Kurs\nA", "Kurs\nB"]], "Kurs B"),
    "equals sign": ([[*TERMS, "Kurs model=1", "Kurs model=100"]], "Kurs model=100"),
    "semicolon": ([[*TERMS, "Kurs B", "Kurs; B"]], "Kurs; B"),
    "apostrophe": ([[*TERMS, "Kurs", "'Today's' kurs"]], "'Today's' kurs"),
    "a number": ([[*TERMS, "Eski", "2025"]], "2025"),
    "duplicates": ([[*TERMS, "Kurs", "Kurs"]], "5"),
    "both of two rows": ([[*TERMS, "Eski", "Yeni"], [None, "gun", "oran", "fiyat", "fiyat"]], "Yeni fiyat"),
    "upper of two rows": (
        [[*TERMS, "Eski", "Yeni"], ["Name", "Maturity", "Coupon", "Price", "Price"]],
        "Yeni",
    ),
    "lower of two rows": ([[*TERMS, "Bedel", None], [None, "gun", "oran", "eski", "yeni"]], "yeni"),
    "merged upper row": ([[*TERMS, "Bedel", None], [None, "gun", "oran", "eski", "yeni"]], "Bedel yeni"),
    "three rows": (
        [
            [*TERMS, "Eski", "Yeni"],
            [None, "gun", "oran", "net", "net"],
            [None, "(g)", "(y)", "bedel", "bedel"],
        ],
        "Yeni net bedel",
    ),
    "under a title with known words": ([["Maturity", "Price"], [], [*TERMS, "Eski", "Yeni"]], "Yeni"),
}


def naming(maturity, coupon, price):
    return [["maturity_column", maturity], ["coupon_column", coupon], ["price_column", price]]


@pytest.mark.parametrize("header, price", HEADERS.values(), ids=HEADERS)
def test_a_column_is_named_by_heading_or_by_position(header, price):
    for options in (naming("Dag", "Kup", price), naming(2, 3, 5)):
        assert_curve([*header, *ROWS], [*options, ["frequency", 2]], TODAY)


@pytest.mark.parametrize(
    "header, names",
    [
        ([*TERMS, "Eski", "Yeni"], ("Dag", "Kup", "Yeni")),
        (["Name", "Maturity", "Coupon", "Price", "Yeni"], ("Maturity", "Coupon", "Yeni")),
        (["Name", "Maturity", "Coupon", "Price", "Yeni"], (2, 3, 5)),
    ],
)
def test_so_is_a_row_of_a_table_on_its_side(header, names):
    assert_curve(
        [list(it) for it in zip(header, *ROWS, strict=True)], [*naming(*names), ["frequency", 2]], TODAY
    )


def test_one_column_of_names_may_give_both_terms():
    rows = [[f"T {coupon} {day[5:7]}/{day[8:]}/{day[2:4]}", price] for _, day, coupon, price in bond_rows()]
    assert_curve([["Kagit", "Bedel"], *rows], naming(1, 1, 2), TODAY)


@pytest.mark.parametrize(
    "columns, code",
    [
        ({"maturity": "Dag", "price": "Kurs"}, "heading_repeated"),
        ({"maturity": "Dag", "price": "Fiyat"}, "no_such_column"),
        ({"maturity": "Dag", "price": "4", "coupon": "4"}, "column_named_twice"),
    ],
)
def test_a_name_that_settles_nothing_is_refused(columns, code):
    with pytest.raises(InputError) as caught:
        find_table([[*TERMS, "Kurs", "Kurs"], *ROWS], Hints(columns))
    assert caught.value.finding.code == code


@pytest.mark.parametrize("quote", ["yield", "rate"])
def test_nothing_more_is_guessed_once_the_needed_columns_are_named(quote):
    rows = [
        [name, day, coupon, price, 4 + at / 31] for at, (name, day, coupon, price) in enumerate(bond_rows())
    ]
    table = find_table([[*TERMS, "Bedel", "Getiri"], *rows], Hints({"maturity": "2", quote: "5"}))
    assert table.is_told and table.columns.keys() == {"maturity", quote}
    assert ("Kup",) in [it.columns for it in table.notes if it.code == "column_not_read"]


def test_known_headings_still_count():
    rows = [[*row[:3], 4 + at / 31] for at, row in enumerate(bond_rows())]
    table = find_table([["Name", "Dag", "Coupon", "Getiri"], *rows], Hints({"maturity": "2", "yield": "4"}))
    assert table.columns.keys() == {"name", "maturity", "coupon", "yield"}


def test_an_exchanges_header_of_many_lines():
    cells = read_file(data_path("told_cases/pl_catalyst_2023-10-11.xls")).cells
    for name, position in {
        "Closing price": 11,
        "Reference price": 12,
        "Kurs odniesienia": 12,
        "Kurs otwarcia": 14,
    }.items():
        assert find_table(cells, Hints({"price": name})).columns["price"].position == position


@pytest.mark.parametrize(
    "words",
    ["ZeroRate_pct", "Spotrate EUR", "ZC yield", "Zeroes", "ゼロレート 国債", "Spot curve from par yields"],
)
def test_rates_that_are_headed_as_zeros_are_known_as_zeros(words):
    rates = [zero(it) for it in TENORS.values()]
    rows = [list(it) for it in zip(TENORS, rates, strict=True)]
    for table in (
        find_table([["Tenor", words], *rows], Hints({"maturity": "1", "yield": "2"})),
        find_table([[words], [], ["Tenor", "Yield"], *rows]),
        find_table([[words], [], ["Date", *TENORS], [TODAY, *rates]]),
        find_table([["Date", *(f"{words} {it}" for it in TENORS)], [TODAY, *rates]]),
    ):
        assert [it.options for it in table.implied] == ["rates=zero"]


@pytest.mark.parametrize("heading", ["ZC{}", "ZC_{}", "zero{}", "Spot{}"])
def test_so_are_those_whose_tenor_is_joined_to_the_word(heading):
    years = (1, 2, 5, 10, 30)
    table = find_table([["Date", *(heading.format(f"{it}Y") for it in years)], [TODAY, *map(zero, years)]])
    assert [it.options for it in table.implied] == ["rates=zero"]


def test_a_column_of_an_options_values_is_kept_apart_from_the_rates():
    rates = [zero(it) for it in TENORS.values()]
    wide = find_table([["Date", "short_rate", *TENORS], [TODAY, 3.1, *rates]])
    long = find_table([["Tenor", "Short rate", "Getiri"], *([it, 3.1, zero(TENORS[it])] for it in TENORS)])
    for table in (wide, long):
        assert [list(it.cells) for it in table.unread] == [[3.1] * len(TENORS)]
    assert not wide.notes
