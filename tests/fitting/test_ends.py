"""The ends of the curve: rates far from the data, and slips in the first and last bonds."""

import math

import numpy as np
import pytest

from tests import reference
from tests.fitting.test_real_days import DAYS, day_table
from tests.support import as_block, changed, csv_cells, data_path, fit, records
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.cli import main
from zcurve_xl.udfs import NSS_BONDS, NSS_CHECK, NSS_COMPARE, NSS_FIT, NSS_HISTORY, NSS_SPOT

PORTUGAL = "pt_2025-08-22"


def trusted(block):
    stored = StoredCurve.read(as_block(block))
    return stored.trusted_from, min(stored.trusted_to, 100)


@pytest.mark.parametrize(
    "options, span, remedy",
    [
        ("method=hungary", (0.91, 100), "search=stable; objective=yield"),
        ("method=china", (0, 6.9), "extrapolate=false"),
    ],
)
def test_a_recipes_wild_end_is_named_and_its_remedy_works(options, span, remedy):
    table = day_table(PORTUGAL)
    block = fit(table, options)
    assert block["status"] == "check notes" and trusted(block) == span and remedy in block["notes"]
    assert any(row[0] == "warning" and "Trust" in row[2] for row in NSS_CHECK(table, None, options))
    assert fit(table, f"{options}; {remedy}")["status"] == "ok"


@pytest.mark.parametrize("day", DAYS)
def test_no_curve_is_ok_with_an_end_over_150_bp_from_the_data(day):
    table = day_table(day)
    assert fit(table)["status"] == fit(table, "model=smooth")["status"] == "ok"
    for options in ("search=best", "method=china", "objective=price; search=best", "model=polynomial"):
        block = fit(table, options)
        bonds = records(NSS_BONDS(as_block(block), table, "columns=all"))
        used = sorted((row["years"], row["continuous_yield"]) for row in bonds if row["status"] == "used")
        short, long = NSS_SPOT(as_block(block), [1 / 12, 30])
        span = trusted(block)
        assert span[0] > 0 or abs(short - used[0][1]) <= 0.015
        assert span[1] < 30 or abs(long - used[-1][1]) <= 0.015 or used[-1][0] > 30


def test_a_credible_overnight_rate_counts_as_data():
    table = reference.zero_table((0.04, 0.025, 0, 0, 0.5, 2), (2, 3, 4, 5, 7, 10, 20, 30))
    assert fit(table, "model=ns; tau1=0.5")["status"] == "check notes"
    assert fit(table, "model=ns; tau1=0.5; short_rate=6.5%")["status"] == "ok"
    assert "short_rate is 15.00%" in fit(table, "short_rate=15%")["notes"]


def test_the_report_histories_and_comparisons_show_no_untrusted_rate(capsys):
    main(["fit", str(data_path(f"days/{PORTUGAL}.csv")), "--options", "method=hungary"])
    lines = {line.split()[0]: line for line in capsys.readouterr().out.splitlines() if line}
    assert "%" not in lines["3M"] and "not to be trusted" in lines["3M"] and "%" in lines["1Y"]
    for function in (NSS_HISTORY, lambda table, options: NSS_COMPARE(table, None, options)):
        row = records(function(day_table(PORTUGAL), "method=hungary; tenors=3M 5Y"))[0]
        assert (row["status"], row["spot_3m"]) == ("check notes", "") and 0.02 < row["spot_5y"] < 0.03


@pytest.mark.parametrize("row, price", [(2, 97.752), (18, 63.97)])
@pytest.mark.parametrize("options", [None, "model=smooth", "search=best", "model=spline"])
def test_a_slip_in_an_end_bond_is_named_and_deleting_it_mends_the_fit(row, price, options):
    table = changed(day_table("nl_2025-08-22"), row, "price", price)
    block = fit(table, options)
    assert block["status"] == "check notes" and f"Row {row} ({table[row - 1][1]})" in block["notes"]
    assert "without it" not in fit(table[: row - 1] + table[row:], options)["notes"]


@pytest.mark.parametrize("day", DAYS)
def test_every_end_slip_that_moves_the_curve_is_caught(day):
    table = day_table(day)
    clean = NSS_FIT(table)
    bonds = sorted(enumerate(records(NSS_BONDS(clean, table)), 2), key=lambda it: it[1]["years"])
    grid = np.geomspace(1 / 12, bonds[-1][1]["years"], 30).tolist()
    for (row, bond), size in ((bonds[0], 0.012), (bonds[-1], 0.009)):
        for slip in (size, -size):
            price = (bond["price"] + bond["accrued"]) * math.exp(-slip * bond["duration"]) - bond["accrued"]
            block = NSS_FIT(changed(table, row, "price", price))
            moved = np.abs(np.subtract(NSS_SPOT(block, grid), NSS_SPOT(clean, grid))).max()
            assert moved < 0.0025 or (dict(block)["status"] != "ok" and f"Row {row} " in dict(block)["notes"])


def test_few_published_par_curves_leave_ok():
    table = csv_cells(data_path("history/us_par_yields_1990-2024.csv"))
    statuses = [row["status"] for row in records(NSS_HISTORY([table[0], *table[1::29]]))]
    assert statuses.count("ok") > 0.95 * len(statuses)
