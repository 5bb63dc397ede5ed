"""Objectives, searches, constraints and filters, on generated prices."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import least_squares

from tests import reference
from tests.reference import CURVE, MATURITIES, PARAMETERS, bond_table
from tests.support import as_block, changed, finding, fit, records, with_column
from zcurve_xl.fitting.fit import objective_for
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.results.fit import fit_table
from zcurve_xl.udfs import NSS_BONDS, NSS_PAR, NSS_SPOT

OBJECTIVES = ["yield", "price", "duration", "duration_linear"]
NOISY = bond_table(noise_bp=3)


def parameters_of(block):
    return [block[name] for name in PARAMETERS]


def assert_same_curve(block, parameters, tolerance_bp, maturities=MATURITIES):
    expected = [reference.spot(parameters, m) for m in maturities]
    assert NSS_SPOT(as_block(block), list(maturities)) == pytest.approx(expected, abs=tolerance_bp / 1e4)


def residuals(parameters, objective):
    """The papers' objectives, by plain arithmetic."""
    for _, years, coupon, frequency, clean in NOISY[1:]:
        terms = years, coupon, frequency
        market = clean + reference.accrued(*terms)
        model = reference.dirty_price(reference.discount_of(parameters), *terms)
        rate = reference.continuous_yield(market, *terms)
        duration = reference.dirty_price(lambda t, rate=rate: t * math.exp(-rate * t), *terms) / market
        if objective == "yield":
            yield 1e4 * (rate - reference.continuous_yield(model, *terms))
        else:
            yield (market - model) / duration ** {"price": 0, "duration": 1, "duration_linear": 0.5}[
                objective
            ]


@pytest.mark.parametrize("search", ["stable", "best", "local", "de"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_exact_prices_give_their_curve_back(objective, search):
    near = [0.045, -0.02, -0.01, 0.02, 1, 5] if search == "local" else None
    assert_same_curve(fit(bond_table(), f"objective={objective}; search={search}", initial=near), CURVE, 0.02)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_another_optimiser_cannot_improve_on_best(objective):
    ours = parameters_of(fit(NOISY, f"objective={objective}; search=best"))
    box = [0, -1, -1, -1, 0.05, 0.05], [1, 1, 1, 1, 30, 30]
    cost = sum(miss**2 for miss in residuals(ours, objective))
    for start in (ours, CURVE):
        other = least_squares(
            lambda at: list(residuals(at, objective)), start, bounds=box, x_scale="jac", max_nfev=12
        )
        assert cost <= 2 * other.cost * (1 + 1e-5)


@pytest.mark.parametrize("seed", range(25))
def test_best_is_never_worse_than_the_curve_that_made_the_prices(seed):
    draw = random.Random(seed)
    betas = [
        draw.uniform(0.02, 0.1),
        draw.uniform(-0.03, 0.03),
        draw.uniform(-0.08, 0.08),
        draw.uniform(-0.08, 0.08),
    ]
    truth = [*betas, math.exp(draw.uniform(-1.5, 2.5)), math.exp(draw.uniform(-1.5, 2.5))]
    table = bond_table(truth, noise_bp=draw.choice([0, 0.2, 3]), seed=seed)
    errors = [row["error_bp"] for row in records(NSS_BONDS(truth, table))]
    block = fit(table, "search=best")
    assert block["bonds"] == len(errors)
    assert block["rmse_bp"] <= math.sqrt(np.mean(np.square(errors))) + 0.005


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_jacobians_agree_with_finite_differences(objective):
    instruments, settings = (
        fit_table(NOISY).selected.instruments,
        FitSettings(objective=objective, search="best"),
    )
    problem = objective_for(instruments, settings)
    growth, direction = 0.04 * problem.times, 1e-6 * np.sin(problem.times) * problem.times
    linear = problem.linearise(growth)[1]
    change = problem.linearise(growth + direction)[0] - problem.linearise(growth - direction)[0]
    assert linear.apply(direction) == pytest.approx(change / 2, abs=1e-9)


@pytest.mark.parametrize("search", ["stable", "best"])
@pytest.mark.parametrize(
    "truth, coupon", [((0.004, -0.012, -0.015, 0.005, 2, 8), 0), ((0.35, 0.15, 0.1, -0.1, 0.8, 5), 30)]
)
def test_negative_rates_and_fifty_percent(truth, coupon, search):
    assert_same_curve(fit(bond_table(truth, coupon=coupon), f"search={search}"), truth, 0.05)


@pytest.mark.parametrize("search", ["stable", "best"])
@pytest.mark.parametrize(
    "truth", [(0.268, 0.024, 0.107, -0.285, 0.45, 14.3), (0.286, 0.016, 0.075, -0.36, 1.58, 13.5)]
)
def test_long_bonds_at_high_rates_whose_last_payments_hardly_count(truth, search):
    assert fit(bond_table(truth), f"search={search}")["rmse_bp"] < 0.01


@pytest.mark.parametrize("scale", [1, 100])
def test_zero_and_par_rates(scale):
    assert_same_curve(fit(reference.zero_table(CURVE, scale=scale)), CURVE, 0.01)
    discount, tenors = reference.discount_of(CURVE), [1, 2, 3, 5, 7, 10, 15, 20, 30]
    pars = [(1 - discount(n)) / sum(discount(k / 2) / 2 for k in range(1, 2 * n + 1)) for n in tenors]
    block = fit(
        [["tenor", "par"], *([f"{n}Y", scale * par] for n, par in zip(tenors, pars, strict=True))],
        "search=best",
    )
    assert NSS_PAR(as_block(block), tenors) == pytest.approx(pars, abs=1e-7)
    assert_same_curve(block, CURVE, 0.05, tenors)


@pytest.mark.parametrize("search", ["stable", "best", "local", "de"])
def test_fixed_and_bounded_parameters_and_the_short_rate(search):
    block = fit(NOISY, f"search={search}; tau1=2; beta3=0.04..0.06; short_rate=2.2%")
    assert block["tau1"] == pytest.approx(2) and 0.04 <= block["beta3"] <= 0.06
    assert block["beta0"] + block["beta1"] == pytest.approx(0.022, abs=1e-14)
    assert "beta0 is at its bound" in fit(NOISY, f"search={search}; model=ns; beta0=0.08..0.09")["notes"]


def test_diebold_li_is_a_linear_regression():
    table = [["maturity", "zero"], *([m, reference.spot(CURVE, m)] for m in MATURITIES)]
    tau = 1 / (12 * 0.0609)
    design = [[reference.spot((*unit, 0, tau, tau), m) for unit in np.eye(3)] for m in MATURITIES]
    expected = np.linalg.lstsq(np.array(design), [row[1] for row in table[1:]], rcond=None)[0]
    block = fit(table, "model=diebold_li; search=best")
    assert parameters_of(block) == pytest.approx([*expected, 0, tau, tau], abs=1e-9)


@pytest.mark.parametrize("search", ["stable", "best", "local"])
def test_positive_holds_the_short_rate_above_zero(search):
    table = bond_table((0.02, -0.025, 0, 0, 2, 2), coupon=0)
    free, held = (fit(table, f"search={search}; model=ns; positive={switch}") for switch in ("false", "true"))
    assert free["beta0"] + free["beta1"] == pytest.approx(-0.005, abs=1e-5)
    assert 0 < held["beta0"] + held["beta1"] < 1e-5


def test_local_depends_on_its_start_and_the_others_do_not():
    far = [0.05, 0, 0, 0, 25, 28]
    assert fit(bond_table(), "search=local", initial=far)["rmse_bp"] > 0.1
    assert_same_curve(fit(bond_table(), "search=best", initial=far), CURVE, 0.01)


def test_an_initial_tau2_counts_even_beside_a_beta3_of_zero():
    assert fit_table(NOISY, initial=[0.05, -0.02, 0, 0, 1, 3]).settings.initial[4:] == (1, 3)


def test_maturity_filters_and_use_equal_deleting_the_rows():
    inside = [NOISY[0], *(row for row in NOISY[1:] if 2 <= row[1] <= 15)]
    expected = parameters_of(fit(inside))
    filtered = fit(NOISY, "min_maturity=2; max_maturity=15Y")
    switched = fit(with_column(NOISY, "use", [row in inside for row in NOISY[1:]]))
    assert parameters_of(filtered) == parameters_of(switched) == expected
    assert finding("too_short", NOISY, "min_maturity=2").rows == (2, 3, 4, 5)
    assert finding("too_long", NOISY, "max_maturity=15Y").rows == (19, 20, 21, 22)


def test_bonds_within_thirty_days_are_left_out_unless_asked_for():
    table = bond_table(maturities=(0.05, *MATURITIES))
    assert fit(table)["bonds"] == len(MATURITIES) == fit(table, "min_maturity=0")["bonds"] - 1


def test_a_weight_of_three_equals_listing_the_bond_three_times():
    weighted = fit(
        with_column(NOISY, "weight", [3 if row[0] == "B9" else 1 for row in NOISY[1:]]), "search=best"
    )
    repeated = fit([*NOISY, ["C9", *NOISY[9][1:]], ["D9", *NOISY[9][1:]]], "search=best")
    assert_same_curve(weighted, parameters_of(repeated), 0.001)


@pytest.mark.parametrize("row", [3, 11, 21])
def test_a_gross_outlier_is_left_out_and_named(row):
    table = changed(NOISY, row, "price", NOISY[row - 1][4] * 0.7)
    block = fit(table)
    assert parameters_of(block) == parameters_of(fit(NOISY[: row - 1] + NOISY[row:]))
    assert block["status"] == "check notes" and f"Row {row} (B{row - 1})" in block["notes"]
    assert "outlier" in records(NSS_BONDS(as_block(block), table))[row - 2]["status"]
    kept = fit(table, "outliers=keep")
    assert kept["bonds"] == len(MATURITIES) and "fit is poor" in kept["notes"]


def test_a_number_of_deviations_also_catches_a_mild_outlier():
    table = changed(bond_table(noise_bp=1), 11, "price", bond_table()[10][4] - 0.9)
    assert fit(table)["bonds"] == len(MATURITIES)
    assert "Row 11 (B10)" in fit(table, "outliers=4")["notes"]


def test_options_as_a_range_equal_options_as_text():
    cells = [["Option", "Value"], ["Model", "NS"], ["short rate", 0.025], ["market", None], [None, None]]
    assert parameters_of(fit(NOISY, cells)) == parameters_of(fit(NOISY, "model=ns, short_rate=2.5%"))
