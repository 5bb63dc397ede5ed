"""With no model named, three to five maturities get the largest model that they determine."""

import re

import pytest

from tests import reference
from tests.support import as_block, csv_cells, data_path, failure, finding, fit, records
from zcurve_xl.udfs import NSS_CHECK, NSS_FIT, NSS_HISTORY, NSS_SPOT

NELSON_SIEGEL = (0.045, -0.02, 0.01, 0, 1 / 0.7308, 1)
YEARS = (1, 5, 10, 20, 2, 7, 15)


def table_of(count):
    return reference.zero_table(NELSON_SIEGEL, sorted(YEARS[:count]))


@pytest.mark.parametrize("count", [3, 4, 5])
def test_the_curve_behind_a_few_points_is_found_with_a_warning(count):
    block = fit(table_of(count))
    assert list(block) == list(fit(table_of(7))) and (block["model"], block["status"]) == (
        "ns",
        "check notes",
    )
    smaller = finding("smaller_model", table_of(count))
    assert NSS_SPOT(as_block(block), [3, 8]) == pytest.approx(NSS_SPOT(list(NELSON_SIEGEL), [3, 8]), abs=1e-6)
    assert "problem" not in [row[0] for row in NSS_CHECK(table_of(count))]
    assert fit(table_of(count), smaller.remedy)["status"] == "ok"


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_a_model_that_is_named_is_refused_with_one_that_works(count):
    remedy = re.search('"(.+?)"', failure(NSS_FIT(table_of(count), None, "model=svensson")))[1]
    assert fit(table_of(count), remedy)["rmse_bp"] < 0.01
    assert "Too few" in failure(NSS_FIT(table_of(count), None, "tau2=5..9"))


def test_a_historys_rows_keep_their_shape():
    table = csv_cells(data_path("hard_cases/four_tenors.csv"))
    table[2][3], table[3][1:3] = None, (None, None)
    rows = records(NSS_HISTORY(table, "tenors=5"))
    assert [row["status"] for row in rows[:3]] == ["check notes", "check notes", "failed"]
    assert [row["spot_5y"] for row in rows[:2]] == pytest.approx([0.036154, 0.036054], abs=1e-5)
