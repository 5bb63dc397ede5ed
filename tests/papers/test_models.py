"""The Hungarian paper's models and comparison, and the Hong Kong paper's Table 1."""

import math

import numpy as np
import pytest

from tests import reference
from tests.reference import CURVE, MATURITIES, PARAMETERS, bond_table
from tests.support import SAMPLE, as_block, csv_cells, data_path, failure, fit, records, with_column
from zcurve_xl.options.fit import METHODS
from zcurve_xl.udfs import NSS_BONDS, NSS_COMPARE, NSS_DF, NSS_FIT, NSS_SPOT

NOISY = bond_table(noise_bp=3)
# Betas in percent; the yield fits, then the price fits.
HONG_KONG_TABLE_1 = [
    (7.69, -5.69, -5.49, -3.58, 0.55, 1.87), (7.14, -5.14, -4.79, 0, 0.83, 0.83),
    (7.42, -5.83, -5.02, -2.57, 0.79, 2.63), (6.86, -5.27, -4.67, 0, 0.96, 0.96),
    (7.41, -5.41, -5.03, -4.43, 0.44, 1.38), (7.05, -5.05, -4.55, 0, 0.84, 0.84),
    (7.01, -5.43, -3.78, -5.03, 0.52, 1.31), (6.78, -5.18, -4.44, 0, 0.98, 0.98),
]  # fmt: skip


@pytest.mark.parametrize("objective", ["yield", "duration"])
@pytest.mark.parametrize("published", HONG_KONG_TABLE_1)
def test_exact_prices_give_hong_kongs_curves_back(published, objective):
    truth = [*(beta / 100 for beta in published[:4]), *published[4:]]
    maturities = [0.1, 0.25, 0.5, 0.75, *np.arange(1, 10.1, 0.4).round(2)]
    options = f"search=best; objective={objective}; model={'svensson' if truth[3] else 'ns'}"
    block = fit(bond_table(truth, maturities), options)
    assert NSS_SPOT(as_block(block), maturities) == pytest.approx(
        [reference.spot(truth, m) for m in maturities], abs=1e-7
    )
    assert [block[name] for name in PARAMETERS] == pytest.approx(truth, rel=0.01)


def test_hong_kongs_four_fits_are_pinned_to_the_overnight_rate():
    rows = records(NSS_COMPARE(csv_cells(SAMPLE), None, "method=hongkong; short_rate=2%"))
    assert [(row["model"], row["objective"]) for row in rows] == [
        ("svensson", "yield"),
        ("ns", "yield"),
        ("svensson", "duration"),
        ("ns", "duration"),
    ]
    for row in rows:
        assert row["beta0"] + row["beta1"] == pytest.approx(0.02) and row["r2"] > 0.99


def cubic(t):
    return 1 - 0.04 * t + 7e-4 * t**2 - 5e-6 * t**3


def spline(t):
    return cubic(t) + 4e-5 * max(t - 3, 0) ** 3 - 6e-5 * max(t - 10, 0) ** 3


@pytest.mark.parametrize("objective", ["yield", "price"])
@pytest.mark.parametrize(
    "discount, options",
    [
        (cubic, "model=polynomial"),
        (cubic, "model=polynomial; degree=7"),
        (cubic, "model=spline"),
        (cubic, "model=spline; knots=4"),
        (spline, "model=spline; knots=3, 10"),
        (reference.discount_of(CURVE, adjusted=True), "model=adjusted; search=best"),
    ],
)
def test_each_model_recovers_its_own_family(discount, options, objective):
    block = NSS_FIT(bond_table(discount), None, f"{options}; objective={objective}")
    assert NSS_DF(block, list(MATURITIES)) == pytest.approx([discount(m) for m in MATURITIES], abs=1e-8)


def test_knots_by_the_square_root_rule_share_the_bonds_equally():
    block = fit(bond_table(maturities=range(1, 26)), "model=spline")
    assert [block[f"knot{number}"] for number in (1, 2, 3, 4)] == [7, 13, 19, ""]
    assert "beyond the longest" in failure(NSS_FIT(NOISY, None, "model=spline; knots=5, 40"))


def test_compare_agrees_with_each_models_own_fit():
    rows = {row["model"]: row for row in records(NSS_COMPARE(NOISY, None, "tenors=5"))}
    assert sorted(row["rank"] for row in rows.values()) == list(range(1, 9))
    assert rows["svensson"]["rank"] < rows["ns"]["rank"] < rows["polynomial 3"]["rank"]
    for name, row in rows.items():
        block = fit(NOISY, f"model={name.replace(' ', '; degree=')}")
        assert [row[it] for it in ("rmse_bp", "price_rmse", "r2")] == pytest.approx(
            [block[it] for it in ("rmse_bp", "price_rmse", "r2")]
        )
        assert row["spot_5y"] == pytest.approx(NSS_SPOT(as_block(block), 5))
        misfit = 21 * math.log(row["rmse_bp"] ** 2)
        assert [row["aic"], row["bic"]] == pytest.approx(
            [misfit + 2 * row["parameters"], misfit + math.log(21) * row["parameters"]]
        )
        assert 0 < row["starts_agree"] <= 1


@pytest.mark.parametrize("model, tolerance", [("diebold_li", 0.01), ("polynomial 3", 0.05), ("ns", 0.15)])
def test_leave_one_out_agrees_with_refitting(model, tolerance):
    table = bond_table((0.05, -0.02, 0.01, 0, 1.4, 1.4), np.arange(1, 10, 0.25), noise_bp=4)
    errors = []
    for out in range(len(table) - 1):
        others = with_column(table, "use", [row != out for row in range(len(table) - 1)])
        block = NSS_FIT(others, None, f"search=best; model={model.replace(' ', '; degree=')}")
        errors.append(records(NSS_BONDS(block, table))[out]["error_bp"])
    row = next(row for row in records(NSS_COMPARE(table, None, "search=best")) if row["model"] == model)
    assert row["leave_one_out_bp"] == pytest.approx(math.sqrt(np.mean(np.square(errors))), rel=tolerance)


def test_compare_flags_unsound_shapes_and_gives_reasons():
    rows = {
        row["model"]: row
        for row in records(NSS_COMPARE(bond_table(maturities=(1, 2, 5, 10, 20), noise_bp=1)))
    }
    assert (
        rows["svensson"]["status"] == "failed"
        and "Too few" in rows["svensson"]["notes"]
        and rows["ns"]["rank"]
    )
    steep = bond_table((0.2, 0, 0, 0, 1, 1), coupon=15)
    cubic_row = next(
        row for row in records(NSS_COMPARE(steep, None, "objective=price")) if row["model"] == "polynomial 3"
    )
    assert cubic_row["discount"] in ("negative", "rising") and cubic_row["long_forwards"] == "implausible"


@pytest.mark.parametrize("method", METHODS)
def test_every_method_fits_real_bonds_and_yields_to_options(method):
    table = csv_cells(data_path("days/nl_2025-08-22.csv"))
    assert fit(table, f"method={method}")["rmse_bp"] < 10
    assert fit(table, f"method={method}; objective=duration_linear")["objective"] == "duration_linear"


def test_leave_one_out_is_that_of_true_refits_where_end_bonds_have_all_the_leverage():
    table = csv_cells(data_path("days/nl_2025-08-22.csv"))
    rows = {row["model"]: row for row in records(NSS_COMPARE(table, None, "models=all"))}
    for model in ("svensson", "spline", "polynomial 7", "smooth"):
        options = f"outliers=keep; model={model.replace(' ', '; degree=')}"
        errors = [
            records(NSS_BONDS(NSS_FIT(table[:out] + table[out + 1 :], None, options), table))[out - 1][
                "error_bp"
            ]
            for out in range(1, len(table))
        ]
        assert rows[model]["leave_one_out_bp"] == pytest.approx(
            math.sqrt(np.mean(np.square(errors))), rel=0.04
        )
