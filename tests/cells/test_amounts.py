"""A text that may hold thousands is read one way, in a column and in an argument."""

import pytest

from tests.reference import CURVE, discount_of
from tests.support import failure
from zcurve_xl.arguments.values import read_money, read_spreads
from zcurve_xl.cells.numbers import read_amounts
from zcurve_xl.udfs import NSS_DF


@pytest.mark.parametrize(
    "texts, values",
    [
        (["50,000"], [50_000]),
        (["$50,000", "(1,250)", "-$2,500", "USD 7,000"], [50_000, -1250, -2500, 7000]),
        (["2.125", "102.125"], [2.125, 102.125]),
        (["2,125", "102,5"], [2.125, 102.5]),
        (["50.000", "1.500.000"], [50_000, 1_500_000]),
        (["50.000", "1.250,50"], [50_000, 1250.5]),
        (["50.000", "1,000,000"], [50, 1_000_000]),
        (["50 000", "50'000", "0,125"], [50_000, 50_000, 0.125]),
    ],
)
def test_a_column_and_an_argument_agree(texts, values):
    assert read_amounts(texts).values.tolist() == values
    assert read_money(texts, "amounts").checked().tolist() == values


@pytest.mark.parametrize("texts", [["50.000"], ["1,250", "1.5", "2,5"]])
def test_what_could_be_either_is_refused(texts):
    assert list(read_amounts(texts).problems) == list(read_money(texts, "amounts").failures) == [0]


@pytest.mark.parametrize("beside, value", [("4,25%", 50_000), ("99,500", 50_000), ("99.500", 50)])
def test_the_other_columns_show_the_decimal_mark(beside, value):
    assert read_amounts(["50.000"], [beside]).values.tolist() == [value]


def test_a_spread_is_seldom_in_thousands():
    assert read_spreads(["12,500", "1.250"]).checked().tolist() == [12.5, 1.25]
    assert read_spreads(["1,250", "12.5"]).checked().tolist() == [1250, 12.5]
    assert list(read_spreads(["1,250", "1,000 bp"]).failures) == [0, 1]


def test_a_dates_number_with_a_comma_is_not_taken_for_years():
    assert failure(NSS_DF(list(CURVE), "46,200")).startswith("#VALUE!")
    assert NSS_DF(list(CURVE), "4,125") == pytest.approx(discount_of(CURVE)(4.125))
