"""What the add-in reads of a range beside its values, and what that costs."""

import math
import random
from dataclasses import replace

import pytest
from pyopenvba.apps.excel import Range

from tests.excel.addin.desk import Error
from zcurve_xl import udfs
from zcurve_xl.cells.grid import Percent

PERCENT_FORMATS = ["0%", "0.00%", "0.0%;[Red]-0.0%"]
OTHER_FORMATS = ["General", "0.00", '0.00"%"', r"0.0\%", "0.0_%"]


@pytest.fixture
def received(desk, monkeypatch):
    """The table that NSS_FIT gets for a reference."""

    def enter(reference):
        tables = []
        monkeypatch.setattr(udfs, "NSS_FIT", lambda table, *_: tables.append(table) or 0.0)
        assert desk.enter("Z1", f"=NSS_FIT({reference})") == 0
        return tables[-1]

    return enter


@pytest.fixture
def lookups(monkeypatch):
    """The number formats that the VBA asks for."""
    spec, asked = Range._vba_members["numberformat"], []
    counting = replace(spec, getter=lambda target: asked.append(target) or spec.getter(target))
    monkeypatch.setitem(Range._vba_members, "numberformat", counting)
    return asked


def percents(table):
    return [[isinstance(cell, Percent) for cell in row] for row in table]


@pytest.mark.parametrize("number_format", PERCENT_FORMATS + OTHER_FORMATS)
def test_one_cell_is_a_percent_if_its_format_makes_it_one(desk, received, number_format):
    desk.put("A1", [[0.001]], number_format)
    table = received("A1")
    assert table == [[0.001]] and percents(table) == [[number_format in PERCENT_FORMATS]]


@pytest.mark.parametrize("seed", range(3))
def test_each_cell_of_a_table_keeps_its_own_format(desk, received, seed):
    draw, expected = random.Random(seed), []
    for row in range(3, 28):
        expected.append([])
        for column in "BCD":
            value = draw.choice([0.035, 0.035, -0.002, "text", None, True])
            number_format = draw.choice(PERCENT_FORMATS + OTHER_FORMATS)
            desk.put(f"{column}{row}", [[value]], number_format)
            expected[-1].append(isinstance(value, float) and number_format in PERCENT_FORMATS)
    assert percents(received("B3:D27")) == expected


def test_a_long_column_costs_one_question(desk, received, lookups):
    desk.put("A1", [["coupon", "price", "weight"]])
    for column, value, number_format in (("A", 0.001, "0.0%"), ("B", 86.48, "0.00"), ("C", 1.0, "0")):
        desk.range(f"{column}2:{column}1000").vba_set("Value", value)
        desk.range(f"{column}2:{column}1000").vba_set("NumberFormat", number_format)
    assert percents(received("A:C")) == [[False] * 3] + [[True, False, False]] * 999
    assert len(lookups) == 3


def test_formats_that_change_in_every_row_of_a_long_table_are_given_up_whole(desk, received, lookups):
    desk.range("A1:A1500").vba_set("Value", 0.04)
    for row in range(1, 1501):
        desk.range(f"A{row}").vba_set("NumberFormat", PERCENT_FORMATS[row % 2])
    assert percents(received("A1:A1500")) == [[False]] * 1500
    assert len(lookups) == 2001


def test_a_coupon_of_a_tenth_is_read_by_its_cells_format(desk):
    """A one-year annual bond is worth 100 and its coupon, discounted."""
    desk.put("A1", [[0.1]], "0%")
    desk.put("A2", [[0.001]], "0.0%")
    desk.put("A3", [[0.1]])
    prices = [
        desk.enter("C1", f"=NSS_PRICE({{0.04,0,0,0,1,1}},1,{it},1)") for it in ("A1", "A2", "10%", "A3")
    ]
    assert prices == [*(pytest.approx(it * math.exp(-0.04)) for it in (110, 100.1, 110)), Error("#VALUE!")]
    assert "units=" in desk.enter("D1", "=NSS_WHY(C1)")


def test_a_curve_block_in_percent_format_is_the_same_curve(desk):
    desk.put("A1", [[0.04], [-0.01], [0.02]], "0.00%")
    desk.put("A4", [[2.0]])
    assert desk.enter("C1", "=NSS_SPOT(A1:A4,5)") == pytest.approx(udfs.NSS_SPOT([0.04, -0.01, 0.02, 2], 5))


TABLE = [[None, None], ["maturity", "zero"], [1.0, 0.04], [2.0, 0.05]]


@pytest.mark.parametrize(("reference", "corner"), [("A:B", "B1048576"), ("1:4", "XFD4")])
def test_whole_columns_and_rows_end_at_their_last_value_whatever_else_the_sheet_holds(
    desk, received, reference, corner
):
    desk.put("A1", TABLE)
    desk.range(corner).vba_set("NumberFormat", "0.0")
    desk.put("XFD1048576", [["stray"]])
    desk.range("4:4").vba_set("Hidden", True)
    if reference == "1:4":
        desk.run("NSS_FIT", desk.range(reference))
        assert desk.requests[-1][1] == TABLE
    else:
        assert received(reference) == TABLE


def test_a_stray_value_at_the_end_of_the_columns_is_named_not_read(desk):
    desk.put("A1", TABLE)
    desk.put("F1048570", [["stray"]])
    error, message = desk.enter("Z1", "=NSS_FIT(A:F)")[0]
    assert error == Error("#VALUE!") and "A1:F1048570" in message and desk.requests == []
    desk.range("1048570:1048570").vba_get("ClearContents")
    desk.enter("Z1", "=NSS_FIT(A:F)")
    assert len(desk.requests[-1][1]) == len(TABLE)
