"""No option is silently without effect: it changes the numbers, or it is named in a note or a refusal."""

import functools

import pytest

from tests.reference import MATURITIES, bond_table
from tests.support import changed, fit, records, with_column
from zcurve_xl import udfs
from zcurve_xl.fitting.fit import FITTERS
from zcurve_xl.options.fit import FIT_OPTIONS
from zcurve_xl.options.history import HISTORY_OPTIONS
from zcurve_xl.options.results import RESULT_OPTIONS

# The short rate is below zero, so that positive=true has work to do; one price is far out, for outliers.
_CLEAN = bond_table((0.04, -0.048, -0.01, 0.03, 1.2, 6.0), MATURITIES[1:], noise_bp=3)
TABLE = changed(_CLEAN, 12, "price", _CLEAN[11][4] - 2)
FIT_VALUES = {
    "model": "adjusted", "objective": "price", "search": "best", "method": "china", "beta0": "3%",
    "beta1": "-4%", "beta2": "1%", "beta3": "1%", "tau1": "3", "tau2": "9", "short_rate": "0.1%",
    "positive": "true", "anchor_rate": "0.1%", "anchor_weight": "5", "initial": "0.04 -0.04 0 0 9 20",
    "max_iterations": "1", "degree": "4", "knots": "3", "coupon_effect": "true", "min_maturity": "2",
    "max_maturity": "20", "outliers": "2", "exclude": "B7", "extrapolate": "false",
    "interpolation": "linear", "ufr": "3%",
}  # fmt: skip
RESULT_VALUES = {
    "models": "all", "errors": "hc3", "columns": "all", "rows": "all", "forward": "true", "key_rates": "par",
    "window": "5", "start": "previous", "tenors": "4", "forwards": "4",
    "annual_forwards": "1y1y", "forward_tenor": "1Y",
    "par_yields": "4", "bias": "true", "moving_average": "2", "alpha": "0.1", "convergence": "50",
    "money": "true", "by_tenor": "true",
    "ladder": "true", "scale": "1000", "short": "V", "ignore": "Status", "uplift": "true", "spreads": "true",
    "peers": "true", "annual_rates": "4", "discount_factors": "4",
    "issue": "2020-01-15", "first_coupon": "2020-06-15", "last_coupon": "2021-06-15", "redemption": "101",
}  # fmt: skip
VALUES = FIT_VALUES | RESULT_VALUES
# A limit that a model already meets rightly changes nothing.
LIMITS = ("positive", "max_iterations")
PROSE = ("notes", "note", "status", "options", "search", "objective", "model")


def numbers_and_words(result):
    """A block, a table or an error as its numbers, and all its text but the echo of the options."""
    if str(result[0][0]).startswith("#"):
        return None, result[0][0].message
    rows = [dict(result)] if len(result[0]) == 2 else records(result)
    return (
        [[cell for name, cell in row.items() if name not in PROSE] for row in rows],
        [" ".join(str(row.get(name, "")) for name in PROSE[:3]) for row in rows],
    )


def assert_heeded(name, plain, result):
    numbers, words = numbers_and_words(result)
    if numbers is None:
        assert name in words or "not converge" in words
    else:
        before = numbers_and_words(plain)[0]
        assert numbers != before or all(
            name in text or ("in NSS_CHECK." in text and "check notes" in text)
            for text in words
            if not text.strip().startswith("left out")
        )


def test_every_option_of_a_fit_or_a_result_is_tried():
    # memory needs a table of several dates, and has tests of its own.
    assert {*VALUES, "memory"} >= {*FIT_OPTIONS, *RESULT_OPTIONS, *HISTORY_OPTIONS}


@pytest.mark.parametrize("model", [*FITTERS, "diebold_li"])
def test_every_option_in_a_fit_of_every_model(model):
    plain = udfs.NSS_FIT(TABLE, None, f"model={model}")
    for name, value in VALUES.items():
        block = udfs.NSS_FIT(TABLE, None, f"model={model}; {name}={value}")
        if name == "extrapolate":
            assert udfs.NSS_SPOT(block, 40) == "#N/A"
        elif name != "model" and (name not in LIMITS or model in ("svensson", "smooth", "spline")):
            assert_heeded(name, plain, block)


@functools.cache
def compared(options):
    return udfs.NSS_COMPARE(TABLE, None, f"models=all; tenors=4 40; {options}")


@pytest.mark.parametrize("name", [it for it in VALUES if it not in ("models", "tenors", *LIMITS)])
def test_every_option_in_every_row_of_a_comparison(name):
    plain, result = compared(""), compared(f"{name}={VALUES[name]}")
    if str(result[0][0]).startswith("#"):
        assert name in result[0][0].message
        return
    before = {row[0]: row for row in plain[1:]}
    for row in result[1:]:
        if name == "degree" and row[0].startswith("polynomial"):
            assert "polynomial 4" in [it[0] for it in result]
        elif name != "extrapolate" or before[row[0]][-1] != "":
            # The rank may change through another row.
            assert_heeded(
                name, *([head[3:], it[3:]] for head, it in ((plain[0], before[row[0]]), (result[0], row)))
            )


@pytest.mark.parametrize(
    "call",
    [
        lambda block, options: udfs.NSS_BONDS(block, TABLE, options),
        lambda block, options: udfs.NSS_STATS(block, TABLE, options),
        lambda block, options: udfs.NSS_BAND(block, TABLE, [1, 40], None, options),
        lambda block, options: udfs.NSS_BIAS(block, TABLE, [1, 7, 30], options),
    ],
    ids=["bonds", "stats", "band", "bias"],
)
def test_an_option_that_would_need_a_new_fit_is_named(call):
    block = udfs.NSS_FIT(TABLE)
    for name in (
        "model",
        "objective",
        "beta0",
        "tau2",
        "short_rate",
        "anchor_rate",
        "degree",
        "coupon_effect",
    ):
        assert_heeded(name, call(block, None), call(block, f"{name}={VALUES[name]}"))
    # One range of options may serve the whole sheet.
    shared = "model=ns; search=stable; short_rate=0.1%; tenors=4"
    block = udfs.NSS_FIT(TABLE, None, shared)
    assert call(block, shared) == call(block, None)


def test_a_band_obeys_extrapolate():
    rows = records(udfs.NSS_BAND(udfs.NSS_FIT(TABLE), TABLE, [5, 40], None, "extrapolate=false"))
    assert rows[0]["spot"] != "" and rows[1]["spot"] == ""


@pytest.mark.parametrize("model", [it for it in FITTERS if it != "exact"])
def test_every_model_obeys_the_short_rate_and_the_weights(model):
    pinned = udfs.NSS_FIT(TABLE, None, f"model={model}; short_rate=-0.5%")
    assert udfs.NSS_SPOT(pinned, 0) == pytest.approx(-0.005, abs=1e-12)
    free, held = (
        udfs.NSS_SPOT(udfs.NSS_FIT(TABLE, None, f"model={model}; positive={it}"), 0)
        for it in ("false", "true")
    )
    assert held == free > 0 or free < 0 < held < 1e-3
    heavy = with_column(TABLE, "weight", [1000 if row[0] == "B11" else 1 for row in TABLE[1:]])
    errors = [
        abs(records(udfs.NSS_BONDS(udfs.NSS_FIT(it, None, f"model={model}"), it))[10]["error_bp"])
        for it in (TABLE, heavy)
    ]
    assert errors[1] < errors[0] / 5


def test_a_comparison_warns_where_the_fit_does():
    table = changed(_CLEAN, 12, "price", 60)
    expected = fit(table)
    assert expected["status"] == "check notes"
    for row in records(udfs.NSS_COMPARE(table)):
        assert row["status"] == "check notes" and "Row 12 (B11)" in row["notes"]
    assert records(udfs.NSS_COMPARE(_CLEAN))[0]["status"] == "ok"
