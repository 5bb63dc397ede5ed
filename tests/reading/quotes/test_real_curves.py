"""Curves of index-linked bonds."""

import pytest

from tests.reading.layout.generated import TODAY, assert_curve, bond_rows
from tests.reading.quotes.support import found, left_out
from tests.support import as_block, csv_cells, data_path, fit, records
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.udfs import NSS_BONDS, NSS_FIT, NSS_SPOT

YEARS = [5, 10, 20]


@pytest.mark.parametrize("day", ["2021-12-31", "2022-12-30"])
def test_tips_agree_with_the_feds_real_rates_and_breakevens(day):
    table = csv_cells(data_path(f"linkers/us_{day}.csv"))
    fed = next(
        row for row in records(csv_cells(data_path("linkers/fed_real_rates.csv"))) if row["Date"] == day
    )
    block = fit(table, "curve=real")
    real, nominal = NSS_SPOT(as_block(block), YEARS), NSS_SPOT(NSS_FIT(table), YEARS)
    assert real == pytest.approx([fed[f"TIPSY{it:02}"] / 100 for it in YEARS], abs=8e-4)
    breakevens = [one - other for one, other in zip(nominal, real, strict=True)]
    assert breakevens == pytest.approx([fed[f"BKEVEN{it:02}"] / 100 for it in YEARS], abs=12e-4)
    assert block["options"] == "curve=real" and "short_linker" in left_out(table, "curve=real").values()


def test_gilts_match_their_published_real_yields_and_those_of_eight_months_are_named():
    table = read_file(data_path("exports/tradeweb_2025-08-21.csv")).cells
    rows = records(NSS_BONDS(NSS_FIT(table, None, "market=UK; curve=real"), table))
    used = [(row, theirs) for row, theirs in zip(rows, table[1:], strict=True) if row["status"] == "used"]
    assert len(used) == 32 and all(theirs[3] == "Index-linked" for _, theirs in used)
    assert [100 * row["yield"] for row, _ in used] == pytest.approx(
        [float(it[8]) for _, it in used], abs=1e-3
    )
    assert [row["id"] for row in rows if "eight-month" in row["status"]] == ["GB0008932666", "GB0031790826"]


@pytest.mark.parametrize("market", ["FR", "IT"])
def test_euro_linkers(market):
    block = fit(read_file(data_path("exports/tradeweb_2025-08-21.csv")).cells, f"market={market}; curve=real")
    assert block["rmse_bp"] < 12 and block["bonds"] >= 12


@pytest.mark.parametrize(
    "heading, nominal, linked",
    [
        ("Product", "Treasury", "TIPS"),
        ("Index ratio", "--", 1.2),
        ("Index-linked", "N", "Y"),
        ("Name", "Note", "OAT€i"),
    ],
)
def test_linkers_marked_in_any_column(heading, nominal, linked):
    header = ["id", "maturity", "coupon", "price", heading]
    nominals, linkers = (
        [[*row[:3], row[3] + up, mark] for row in bond_rows()] for up, mark in ((0, nominal), (9, linked))
    )
    block = assert_curve([header, *nominals, *linkers], settlement=TODAY)
    assert block["bonds"] == 12 and block["options"] == ""
    real = fit([header, *linkers], settlement=TODAY)
    assert real["options"] == "curve=real" and "all_linkers" in found([header, *linkers], None, TODAY)
    assert {row["status"] for row in records(NSS_BONDS(as_block(block), [header, *linkers]))} == {
        "left out: index-linked"
    }


def test_the_name_of_an_index_marks_no_linker():
    table = [
        ["id", "maturity", "coupon", "price", "Member of"],
        *([*row, "Treasury Index"] for row in bond_rows()),
    ]
    assert assert_curve(table, settlement=TODAY)["options"] == ""
