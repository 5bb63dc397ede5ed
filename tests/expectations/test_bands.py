"""The bands of forward rates and breakevens cover the truth, and the other models' answers."""

import math

import numpy as np
import pandas as pd
import pytest

import zcurve_xl
from tests.reference import CURVE, bond_table, spot
from tests.support import data_path, failure, records
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.udfs import NSS_BAND, NSS_FIT, NSS_FWD, NSS_INFLATION, NSS_SPOT

REAL = (0.02, -0.015, -0.01, 0.01, 2.0, 8.0)
STARTS = [[1.0, 5.0, 10.0, 20.0]]
FIVE_YEARS = "forward_tenor=5Y"


def forward(discount, start, length):
    return math.log(discount(start) / discount(start + length)) / length


def discount_of(parameters, ripple_bp=0):
    """A ripple is a shape that Svensson's form cannot follow."""
    return lambda m: math.exp(-m * (spot(parameters, m) + ripple_bp / 1e4 * math.sin(4 * math.log1p(m))))


def covers(rows, truths):
    return [row["lower"] < truth < row["upper"] for row, truth in zip(rows, truths, strict=True)]


@pytest.mark.parametrize("ripple_bp", [0, 8])
def test_coverage_in_simulation(ripple_bp):
    nominal, real, starts = discount_of(CURVE, ripple_bp), discount_of(REAL), STARTS[0]
    instants = [forward(nominal, m, 1e-5) for m in starts]
    periods = [forward(nominal, m, 5) for m in starts]
    breakevens = [math.expm1(rate - forward(real, m, 5)) for m, rate in zip(starts, periods, strict=True)]
    covered, widths, misses = [], [], []
    for seed in range(8):
        table, linkers = (
            bond_table(nominal, noise_bp=2, seed=seed),
            bond_table(real, noise_bp=3, seed=-1 - seed, coupon=1),
        )
        block, real_block = NSS_FIT(table), NSS_FIT(linkers, None, "curve=real")
        rows = records(
            NSS_BAND(block, table, STARTS, None, f"band=breakeven; {FIVE_YEARS}", real_block, linkers)
        )
        covered.append([
            covers(records(NSS_BAND(block, table, STARTS, None, "band=forward")), instants),
            covers(records(NSS_BAND(block, table, STARTS, None, f"band=forward; {FIVE_YEARS}")), periods),
            covers(rows, breakevens),
        ])  # fmt: skip
        widths += [(row["upper"] - row["lower"]) / 2 for row in rows]
        misses += [abs(row["breakeven"] - truth) for row, truth in zip(rows, breakevens, strict=True)]
    assert np.mean(covered, axis=(0, 2)).min() >= 0.9
    assert np.mean(widths) < 2.5 * np.percentile(misses, 95)


@pytest.mark.parametrize("name", ["exports/tradeweb_2023-12-01.csv", "linkers/us_2022-12-30.csv"])
def test_a_real_5y5y_breakevens_band_holds_the_other_models(name):
    table = read_file(data_path(name)).cells
    pairs = [
        (NSS_FIT(table, None, f"model={model}"), NSS_FIT(table, None, f"model={model}; curve=real"))
        for model in ("svensson", "smooth", "spline")
    ]
    (row,) = records(NSS_BAND(pairs[0][0], table, 5, None, f"band=breakeven; {FIVE_YEARS}", pairs[0][1]))
    figures = [NSS_INFLATION(*pair, 5, 5) for pair in pairs]
    assert row["breakeven"] == pytest.approx(figures[0]) and all(covers([row] * 3, figures))


TABLE, LINKERS = bond_table(noise_bp=2), bond_table(REAL, noise_bp=2, seed=1, coupon=1)


def test_each_band_is_about_the_rate_that_its_own_function_gives():
    block, real = NSS_FIT(TABLE), NSS_FIT(LINKERS, None, "curve=real")
    rows = records(NSS_BAND(block, TABLE, [[0.0, 5.0, 28.0, None]], None, f"band=forward; {FIVE_YEARS}"))
    assert [row["forward"] for row in rows[:3]] == pytest.approx(NSS_FWD(block, [0.0, 5.0, 28.0], 5))
    assert rows[2]["lower"] == rows[2]["std_error_bp"] == rows[3]["forward"] == ""
    (row,) = records(NSS_BAND(block, TABLE, 10, None, None, real, LINKERS))
    assert row["breakeven"] == pytest.approx(NSS_INFLATION(block, real, 10))
    frames = [pd.DataFrame(it[1:], columns=it[0]) for it in (TABLE, LINKERS)]
    curves = zcurve_xl.fit(frames[0]), zcurve_xl.fit(frames[1], curve="real")
    assert curves[0].band(frames[0], 10, real=curves[1], real_table=frames[1]).iloc[0].to_dict() == row


def test_no_band_is_given_before_the_prices_begin():
    table = [TABLE[0], *TABLE[5:]]
    rows = records(NSS_BAND(NSS_FIT(table), table, [[0.5, 3.0]], None, "band=forward; columns=all"))
    assert [(row["lower"] == "", row["status"] == "ok") for row in rows] == [(True, False), (False, True)]


def test_a_forward_from_today_has_the_zero_rates_error():
    block = NSS_FIT(TABLE)
    (zero,) = records(NSS_BAND(block, TABLE, 5, None, "errors=classical"))
    (ahead,) = records(NSS_BAND(block, TABLE, 0, None, f"errors=classical; band=forward; {FIVE_YEARS}"))
    assert (ahead["lower"], ahead["upper"]) == pytest.approx((zero["lower"], zero["upper"]))


def test_a_breakeven_needs_a_real_curve_and_its_own_bonds():
    block, real = NSS_FIT(TABLE), NSS_FIT(LINKERS, None, "curve=real")
    assert "curve=real" in failure(NSS_BAND(block, TABLE, 5, None, "band=breakeven"))
    assert "nominal" in failure(NSS_BAND(block, TABLE, 5, None, "band=breakeven", block))
    assert "real_table" in failure(NSS_BAND(block, TABLE, 5, None, "band=breakeven", real))
    assert "plain rate" in failure(NSS_BAND(block, TABLE, 5, None, "band=breakeven", 0.015))


def test_a_named_band_compounds_as_asked_and_a_plain_one_stays_as_it_is():
    block, real = NSS_FIT(TABLE), NSS_FIT(LINKERS, None, "curve=real")

    def band(options, *linkers):
        return records(NSS_BAND(block, TABLE, 5, None, options, *linkers))[0]

    plain, annual = (band(f"band=forward; {FIVE_YEARS}; compounding={it}") for it in ("continuous", "annual"))
    assert annual["forward"] == pytest.approx(NSS_FWD(block, 5, 5, "annual"))
    assert annual["upper"] == pytest.approx(math.expm1(plain["upper"]))
    assert band("band=spot; compounding=simple")["spot"] == pytest.approx(NSS_SPOT(block, 5, "simple"))
    assert band(f"compounding=annual; {FIVE_YEARS}") == band(None)
    continuous = band("compounding=continuous", real, LINKERS)["breakeven"]
    assert math.expm1(continuous) == pytest.approx(NSS_INFLATION(block, real, 5))
