"""Tables that once gave a wrong curve under ok, by their answers.csv."""

import csv

import pytest

from tests.reading.quotes.support import left_out
from tests.support import DATA, as_block, data_path, fit
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.udfs import NSS_SPOT

# The fixed-coupon Treasuries, on the venue where they trade.
TOLD = {"pl_catalyst_2023-10-11.xls": "price_column=12; include=Security name: DS, PS, WS, Market: GPW"}
FITTED = {"series_letters.csv": 14, "strips_by_name.csv": 14, "callable.csv": 14}


def answers():
    if DATA.is_dir():
        with (DATA / "told_cases" / "answers.csv").open(encoding="utf-8") as file:
            yield from (pytest.param(row, id=row["file"]) for row in csv.DictReader(file))


def cells(name, sheet=None):
    return read_file(data_path(f"told_cases/{name}"), sheet).cells


@pytest.mark.parametrize("answer", list(answers()))
def test_each_gives_the_recorded_curve(answer):
    name = answer["file"]
    options = TOLD[name] if answer["accepts"] == "options" else answer["options"]
    block = fit(cells(name, answer["sheet"] or None), options, answer["settlement"])
    zeros = NSS_SPOT(as_block(block), [float(answer["years1"]), float(answer["years2"])])
    expected = [float(answer["zero1"]) / 100, float(answer["zero2"]) / 100]
    assert zeros == pytest.approx(expected, abs=float(answer["tolerance_bp"]) / 1e4)
    assert block["bonds"] == FITTED.get(name, block["bonds"])
    assert block["status"] == "ok" or name in TOLD, block["notes"]


@pytest.mark.parametrize(
    "name, code, last", [("callable.csv", "callable", 20), ("strips_by_name.csv", "strip", 23)]
)
def test_the_rows_that_are_left_out_are_named(name, code, last):
    assert left_out(cells(name), None, "2025-08-22") == dict.fromkeys(range(16, last + 1), code)
