"""Generated holdings, read beside a curve: few rows, and perhaps no prices."""

from datetime import date

import pytest

from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.reading.checking.context import FOR_A_VALUATION
from zcurve_xl.reading.reader import TableReader

BONDS = [["A", date(2027, 12, 7), 4.25, 100.8], ["B", date(2035, 3, 7), 4.5, 98.9]]
HEADER = ["id", "maturity", "coupon", "price"]


def read(table):
    return TableReader(table, Options(), fallback=20348, context=FOR_A_VALUATION).records


@pytest.mark.parametrize("headings", [("%", "Price"), ("Fixed Rate", "Remark"), ("Interest", "Mark")])
def test_the_coupon_under_another_heading(headings):
    table = [["Bond", "Maturity", *headings, "nominal"], *([*row, 1e6] for row in BONDS)]
    assert read(table).values("coupon").tolist() == [4.25, 4.5]


@pytest.mark.parametrize(
    "days", [(date(2025, 9, 1), date(2025, 9, 17)), ("Price 2025-09-01", "Price 2025-09-17")]
)
def test_one_bond_under_two_dates(days):
    assert read([[*HEADER[:3], *days], [*BONDS[0], 100.6]]).values("price").tolist() == [100.8, 100.6]


def test_a_refusal_names_only_the_tables_own_columns():
    with pytest.raises(InputError, match=r"among 'isin', 'nominal'\."):
        read([["isin", "nominal"], ["GB00B421JZ66", 1e6]])
