"""Sound quotes are not called slips."""

import pytest

from tests.support import changed, csv_cells, data_path, findings, fit, records
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.udfs import NSS_HISTORY


@pytest.fixture(scope="module")
def treasury():
    return csv_cells(data_path("history/us_par_yields_1990-2024.csv"))


def test_a_publishers_own_curve_is_ok_through_a_crisis(treasury):
    rows = [row for row in treasury[1:] if row[0][-2:] in ("08", "09", "23")]
    history = records(NSS_HISTORY([treasury[0], *rows[::5]]))
    odd = [row for row in history if "than the curve fitted without it" in row["notes"]]
    # A history has a warning of its own, for a curve that jumps between rows.
    assert len(odd) > 10 and {row["status"] for row in odd if "has moved" not in row["notes"]} == {"ok"}
    assert not any("delete" in row["notes"] for row in odd)


def test_a_slip_in_a_publishers_curve_is_still_a_warning(treasury):
    block = fit(changed(treasury[:2], 2, "30 Yr", 7.48))
    assert block["status"] == "check notes" and "30 Yr" in block["notes"]


def test_an_odd_rate_of_unknown_source_has_a_remedy_that_works():
    rates = {"1M": 4.0, "3M": 5.09, "6M": 5, "1Y": 4.71, "2Y": 4.1, "3Y": 3.83, "5Y": 3.6, "10Y": 3.51}
    table = [["tenor", "zero"], *map(list, rates.items())]
    (odd,) = [it for it in findings(table) if it.is_warning]
    assert 2 in odd.rows and odd.remedy == "model=exact"
    assert fit(table, odd.remedy)["status"] == "ok"


def test_a_short_gilt_is_not_blamed_for_its_low_coupon_neighbour():
    cells = read_file(data_path("exports/tradeweb_2025-08-21.csv"), None).cells
    assert fit(cells, "market=UK; exclude=bills")["status"] == "ok"
