"""Percent or decimal, below 1: in the options of a fit, and in bare parameters."""

import random

import pytest

from tests import reference
from tests.fitting.test_real_days import day_table
from tests.reference import PARAMETERS, bond_table
from tests.support import csv_cells, data_path, fit, records
from zcurve_xl.cells.grid import Percent
from zcurve_xl.udfs import NSS_SPOT

LOW = bond_table((0.009, -0.0085, -0.009, 0, 4, 4), noise_bp=1, coupon=0)
HIGH = bond_table((0.25, 0.15, 0.05, 0, 2, 2), noise_bp=5, coupon=20)


def parameters(block):
    return pytest.approx([block[name] for name in PARAMETERS], abs=1e-9)


@pytest.mark.parametrize(
    "bare, meant",
    [
        ("short_rate=0.09", "short_rate=0.09%"),
        ("short_rate=-0.1", "short_rate=-0.1%"),
        ("anchor_rate=0.09", "anchor_rate=0.09%"),
        ("model=spline; short_rate=0.09", "model=spline; short_rate=0.09%"),
        ("beta0=0.9", "beta0=0.9%"),
        ("beta1=-0.85; beta2=-0.9", "beta1=-0.85%; beta2=-0.9%"),
        ("beta0=0.5..0.8; beta3=-0.1..0.1", "beta0=0.5%..0.8%; beta3=-0.1%..0.1%"),
        ("beta0=0.95..", "beta0=0.95%.."),
    ],
)
def test_the_yields_show_that_percent_was_meant(bare, meant):
    block = fit(LOW, bare)
    assert [block[name] for name in ("rmse_bp", "status")] == [
        pytest.approx(fit(LOW, meant)["rmse_bp"]),
        fit(LOW, meant)["status"],
    ]
    assert "was read as" in block["notes"] and "was read as" not in fit(LOW, meant)["notes"]


@pytest.mark.parametrize(
    "table, bare, meant",
    [
        (LOW, "short_rate=0.0009", "short_rate=0.09%"),
        (LOW, "short_rate=0.002", "short_rate=0.2%"),
        (LOW, "beta0=0..0.15; beta2=-0.3..0.3", "beta0=0%..15%; beta2=-30%..30%"),
        (LOW, "beta0=0.009; beta2=0.35", "beta0=0.9%; beta2=35%"),
        (HIGH, "short_rate=0.4; beta0=0.25", "short_rate=40%; beta0=25%"),
    ],
)
def test_decimals_stay_decimals_without_a_word(table, bare, meant):
    block, expected = fit(table, bare), fit(table, meant)
    assert [block[name] for name in PARAMETERS] == parameters(expected) and block["notes"] == expected[
        "notes"
    ]


@pytest.mark.parametrize("options", ["short_rate=0.01", "beta2=-0.9", "beta2=0.2", "beta2=-0.5..2"])
def test_what_could_be_either_is_a_warning(options):
    block = fit(LOW, options)
    assert block["status"] == "check notes" and f"{options} was read as" in block["notes"]


def test_the_overnight_rate_at_the_end_of_2020():
    table = day_table("us_2020-12-31")
    block = fit(table, "short_rate=0.09")
    assert block["beta0"] + block["beta1"] == pytest.approx(0.0009) and block["status"] == "ok"
    stated = fit(table, [["short_rate", Percent(0.09)]])
    assert stated["beta0"] + stated["beta1"] == pytest.approx(0.09) and stated["status"] == "check notes"


def test_bare_parameters_of_a_low_curve_are_percent():
    assert NSS_SPOT([0.9, -0.85, -0.9, 4], 5) == pytest.approx(
        reference.spot((0.9, -0.85, -0.9, 0, 4, 4), 5) / 100
    )
    draw = random.Random(0)
    for _ in range(200):
        long, short, tau = draw.uniform(0.4, 1), draw.uniform(-0.8, 0.1), draw.uniform(1, 4)
        percent = (long, short - long, draw.uniform(-0.5, 0), 0, tau, tau)
        assert NSS_SPOT(list(percent), 5) == pytest.approx(reference.spot(percent, 5) / 100)


@pytest.mark.parametrize(
    "decimals", [(0.3, 0.15, 0.1, 0, 1, 1), (0.28, -0.14, 0.05, 0, 2, 2), (0.06, -0.06, -0.05, 0, 2, 2)]
)
def test_bare_parameters_of_high_or_steep_curves_stay_decimals(decimals):
    assert NSS_SPOT(list(decimals), 5) == pytest.approx(reference.spot(decimals, 5))


@pytest.mark.parametrize("file", ["fed_parameters", "ecb_parameters"])
def test_published_parameters_are_read_alike_in_both_units(file):
    for row in records(csv_cells(data_path(f"published/{file}.csv")))[::7]:
        named = {name.lower(): value for name, value in row.items()}
        percent = [named[name] for name in PARAMETERS]
        decimals = [*(beta / 100 for beta in percent[:4]), *percent[4:]]
        assert NSS_SPOT(percent, 5) == pytest.approx(NSS_SPOT(decimals, 5))
