"""The forms that `params` and `m` may take."""

from datetime import datetime

import pytest

from tests import reference
from tests.reference import CURVE, PARAMETERS
from tests.support import as_block, failure, fit
from zcurve_xl.arguments.block import BLOCK_NAMES
from zcurve_xl.udfs import NSS_CONVERT, NSS_DF, NSS_FIT, NSS_FWD, NSS_PAR, NSS_SPOT, NSS_WHY

NAMED = dict(zip(PARAMETERS, CURVE, strict=True))
DATED = as_block(NAMED | {"settlement": datetime(2024, 1, 1)})
PERCENT = [5, -2.5, -2, 3, 1.2, 6]


@pytest.mark.parametrize(
    "params",
    [
        list(CURVE),
        [list(CURVE)],
        [[value] for value in CURVE],
        PERCENT,
        ["5%", "-2,5 %", "-2%", "3%", "1.2", "6"],
        [45292, *CURVE],
        as_block(NAMED),
        as_block(dict(reversed(NAMED.items()))),
        [*as_block(NAMED), ["#N/A", "#N/A"], [None, None]],
        [["Date", "BETA0", "β1", "b2", "Beta_3", "τ1", "Tau 2"], ["2024-01-01", *PERCENT]],
    ],
)
def test_forms_of_params(params):
    assert NSS_SPOT(params, 7) == pytest.approx(reference.spot(CURVE, 7), abs=1e-15)


def test_four_numbers_are_nelson_siegel():
    expected = reference.spot((0.05, -0.02, 0.01, 0, 2, 2), 7)
    for params in ([0.05, -0.02, 0.01, 2], [5, -2, 1, 0, 2, -999.99], [5, -2, 1, None, 2, None]):
        assert NSS_SPOT(params, 7) == pytest.approx(expected)


def test_units_settle_what_the_numbers_leave_open():
    low = dict(zip(PARAMETERS, (0.5, -0.2, 0, 0, 2, 2), strict=True))
    assert NSS_SPOT(as_block(low), 0) == pytest.approx(0.3)
    assert NSS_SPOT(as_block(low | {"units": "percent"}), 0) == pytest.approx(0.003)


def test_annually_compounded_parameters_give_their_own_rate_back():
    block = as_block(NAMED | {"compounding": "annual"})
    assert NSS_SPOT(block, 7, "annual") == pytest.approx(reference.spot(CURVE, 7))
    assert NSS_DF(block, 7) == pytest.approx((1 + reference.spot(CURVE, 7)) ** -7)


@pytest.mark.parametrize("model", BLOCK_NAMES)
def test_a_block_has_one_height_and_survives_pasting(model):
    block = NSS_FIT(reference.bond_table(noise_bp=2), None, f"model={model}")
    short = NSS_FIT(reference.bond_table(maturities=range(1, 9)), None, f"model={model}")
    assert [row[0] for row in block] == [row[0] for row in short]
    pasted = [
        [name, None if value == "" else float(f"{value:.15g}") if not isinstance(value, str) else value]
        for name, value in block
    ]
    for params in (
        pasted,
        [[value] for _, value in pasted],
        [list(column) for column in zip(*pasted, strict=True)],
    ):
        assert NSS_SPOT(params, [1, 20]) == pytest.approx(NSS_SPOT(block, [1, 20]), abs=1e-12)


def test_the_blocks_released_positions():
    assert [row[0] for row in NSS_FIT(reference.bond_table())] == [
        *PARAMETERS, "model", "settlement", "objective", "bonds", "rmse_bp", "price_rmse", "r2",
        "longest", "status", "notes", "illiquidity_bp", "search", "market", "frequency", "units",
        "compounding", "table_date", "options", "format",
    ]  # fmt: skip


@pytest.mark.parametrize("model, rows", [("polynomial", 21), ("spline", 24), ("spline", 50)])
def test_a_linear_block_cut_short_is_refused(model, rows):
    block = NSS_FIT(reference.bond_table(), None, f"model={model}")
    assert "Select all" in failure(NSS_SPOT(block[:rows], 5))


@pytest.mark.parametrize(
    "params, words",
    [
        ([1, 2, 3, 4, 5], "4 or 6 parameters, not 5"),
        (None, "empty"),
        ([0.05, "x", 0, 1], "beta1 'x' is not a number"),
        ([0.05, None, 0, 0.01, 1, 2], "beta1 is missing"),
        ([0.05, 0, 0, 0.01, 1, 0], "tau2 is 0"),
        ([0.05, 0, "#DIV/0!", 1], "#DIV/0!"),
        ([["#NUM!", "Too few bonds."]], "Too few bonds"),
        ([list(PARAMETERS), list(CURVE), list(CURVE)], "several curves"),
        (as_block(NAMED | {"options": "exclude=a, b [cut: Excel's limit]"}), "were cut"),
        (as_block(NAMED | {"format": 99}), "newer"),
        (as_block(NAMED | {"model": "cubic"}), "svensson"),
    ],
)
def test_bad_params_say_why(params, words):
    assert words in failure(NSS_SPOT(params, 1))


@pytest.mark.parametrize(
    "m", [2, "2", "2Y", "24m", "2 years", datetime(2025, 12, 31), 46022, "2025-12-31", "31/12/25"]
)
def test_forms_of_m(m):
    assert NSS_SPOT(DATED, m) == pytest.approx(reference.spot(CURVE, 2), abs=1e-15)


def test_the_result_has_the_shape_of_m_and_each_cell_fails_alone():
    (one, blank), (text, negative), (error, past) = NSS_SPOT(
        DATED, [[1, None], ["soon", -1], ["#N/A", "2020-01-01"]]
    )
    assert (one, blank) == (pytest.approx(reference.spot(CURVE, 1)), "")
    assert (text, negative, error, past) == ("#VALUE!", "#NUM!", "#N/A", "#NUM!")
    assert "'soon'" in NSS_WHY(text) and "before settlement" in NSS_WHY([[past]]) and NSS_WHY(one) == ""
    assert (
        NSS_DF(DATED, [[0], [0]]) == [[1], [1]]
        and NSS_DF(DATED, [0, 0]) == [1, 1]
        and NSS_DF(DATED, None) == ""
    )


def test_a_column_and_a_row_make_a_grid():
    grid = NSS_FWD(DATED, [[1], [2]], [["1Y", "2Y", "3Y"]])
    assert grid[1][2] == pytest.approx((5 * reference.spot(CURVE, 5) - 2 * reference.spot(CURVE, 2)) / 3)
    assert "differ in size" in failure(NSS_FWD(DATED, [1, 2], [1, 2, 3]))


def test_bad_arguments_say_why():
    assert "no settlement" in failure(NSS_SPOT(list(CURVE), datetime(2030, 1, 1)))
    assert "day-first" in failure(NSS_SPOT(DATED, "03/04/2030"))
    assert "semiannual" in failure(NSS_SPOT(DATED, 1, "weekly"))
    assert "frequency" in failure(NSS_PAR(DATED, 1, 3)) and "frequency" in failure(NSS_PAR(DATED, 1, 0))
    assert failure(NSS_CONVERT(-2, 1, "annual", "continuous")).startswith("#NUM!")


def test_extrapolate_false_stops_at_the_longest_bond():
    block = as_block(fit(reference.bond_table(), "extrapolate=false"))
    assert NSS_SPOT(block, [30, 31]) == [pytest.approx(reference.spot(CURVE, 30)), "#N/A"]
    assert "30.00 years" in failure(NSS_FWD(block, 29.5, 1))
