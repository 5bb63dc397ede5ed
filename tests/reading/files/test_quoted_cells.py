"""A quoted cell may hold prose over several lines, but a stray quotation mark must not swallow rows."""

import csv
import io

import pytest

from tests.support import data_path, fit
from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.reading.files.text.delimited import read_delimited

BONDS = ["Name,Maturity,Coupon,Price", *(f"Govt {it},{it}-05-15,4.0,99.5" for it in range(2026, 2034))]
RATES = ["Tenor,Rate", *(f"{it}Y,4.{it}" for it in range(1, 9))]
PROSE = [
    "Indicative, may change, and not an offer, a quote, or advice.\n\nFees, taxes, and charges, apply.",
    "Notes:\nAs of December 31, 2024, the fund held, in all, over 1,000,000 shares.",
    'The "Fund", its agent, and others\r\nsay: a, b, c, d, e',
]


@pytest.mark.parametrize("table", [BONDS, RATES])
@pytest.mark.parametrize("prose", PROSE)
@pytest.mark.parametrize("place", [0, 4, 9])
def test_prose_stays_one_cell(table, prose, place):
    text = "\n".join([*table[:place], '"' + prose.replace('"', '""') + '"', *table[place:]])
    expected = [row[0] for row in csv.reader(io.StringIO(text, newline=""))]
    assert [row[0] for row in read_delimited(text)] == expected


@pytest.mark.parametrize("table", [BONDS, RATES])
@pytest.mark.parametrize("row", [1, 2, 8])
def test_a_stray_mark_is_refused_by_its_row(table, row):
    with pytest.raises(InputError) as caught:
        read_delimited("\n".join('"' + it if at == row else it for at, it in enumerate(table, 1)))
    assert (caught.value.finding.code, caught.value.finding.rows) == ("unclosed_quote", (row,))


def test_a_quoted_footer_changes_no_fit():
    cells = read_file(data_path("told_cases/quoted_footer.csv")).cells
    ours, bare = (fit(it, settlement="2025-08-22") for it in (cells, cells[:15]))
    assert (ours["bonds"], ours["beta0"]) == (14, bare["beta0"])
