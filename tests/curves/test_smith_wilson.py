"""model=exact; interpolation=smith_wilson, against EIOPA's curve and its formula."""

import functools
from datetime import date, timedelta

import numpy as np
import pytest

import zcurve_xl
from tests.support import SAMPLE, csv_cells, data_path, failure, records
from zcurve_xl import udfs
from zcurve_xl.excel.lite.calls import call
from zcurve_xl.results.fit import fit_table

OPTIONS = "model=exact; interpolation=smith_wilson; ufr=3.6%"
TERMS = [0, 0.3, 1, 7.7, 20, 33, 90]
RATES = [
    ["type", "maturity", "rate"], ["deposit", "1D", 4.3], ["deposit", "1W", 4.31], ["deposit", "3M", 4.33],
    ["fra", "3x6", 4.2], ["fra", "6x9", 4.1], ["swap", "2Y", 3.9], ["swap", "10Y", 4.0], ["swap", "30Y", 3.9],
]  # fmt: skip


@functools.cache
def swaps():
    return csv_cells(data_path("conventions/eiopa_swaps_2021-08-31.csv"))


@functools.cache
def eiopas():
    return udfs.NSS_FIT(swaps(), None, OPTIONS)


def eiopas_formula(payments, times, prices, alpha, years):
    """With a weight at every payment date. Returns continuously compounded zero rates."""
    ultimate = np.log(1.036)

    def wilson(t):
        low, high = np.minimum.outer(t, times), np.maximum.outer(t, times)
        return np.exp(-ultimate * (low + high)) * (alpha * low - np.exp(-alpha * high) * np.sinh(alpha * low))

    zeta = np.linalg.solve(
        payments @ wilson(times) @ payments.T, prices - payments @ np.exp(-ultimate * times)
    )
    return -np.log(np.exp(-ultimate * years) + wilson(years) @ payments.T @ zeta) / years


def test_eiopas_published_rates_and_alpha():
    block = dict(eiopas())
    assert udfs.NSS_SPOT(eiopas(), [20, 30, 60], "annual") == pytest.approx(
        [0.0021997, 0.0090543, 0.0217385], abs=1e-7
    )
    assert block["alpha"] == pytest.approx(0.133394, abs=2e-6)
    assert (block["status"], block["ufr"], block["format"], len(eiopas())) == ("ok", 0.036, 3, 220)


@pytest.mark.parametrize("options", ["alpha=0.2", "convergence=15"])
def test_alpha_is_that_of_nss_extend(options):
    """From whole years, an extension of this curve is this curve."""
    block = udfs.NSS_FIT(swaps(), None, f"{OPTIONS}; {options}")
    extended = udfs.NSS_EXTEND(block, 20, "3.6%", options)
    assert dict(block)["alpha"] == pytest.approx(dict(extended)["alpha"], abs=1e-6)
    assert dict(block)["alpha"] > 0.19
    assert udfs.NSS_SPOT(block, TERMS) == pytest.approx(udfs.NSS_SPOT(extended, TERMS), abs=1e-8)


def test_bonds_with_more_payment_dates_than_the_block_has_nodes():
    today = date(2024, 1, 15)
    lives = (0.4, 1.1, 2.2, 3.3, 5.4, 7.1, 10.2, 15.3, 20.1, 25.2, 30.35)
    table = [["maturity", "coupon", "yield"]]
    table += [
        [today + timedelta(round(365 * it)), 2 + at % 4, 3 + np.sin(it / 8)] for at, it in enumerate(lives)
    ]
    block = udfs.NSS_FIT(table, today, OPTIONS)
    bonds = records(udfs.NSS_BONDS(block, table))
    assert max(abs(it["error_bp"]) for it in bonds) < 1e-6
    flows = udfs.NSS_CASHFLOWS(table, today)[1:]
    assert len(flows) > 200
    payments = np.array([[cell or 0 for cell in row[2:]] for row in flows]).T
    times, years = np.array([row[1] for row in flows]), np.linspace(0.1, 100, 400)
    prices = np.array([it["price"] + it["accrued"] for it in bonds])
    exact = eiopas_formula(payments, times, prices, dict(block)["alpha"], years)
    assert udfs.NSS_SPOT(block, years.tolist()) == pytest.approx(exact, abs=1e-6)


def test_deposits_fras_and_swaps_come_back():
    block = udfs.NSS_FIT(RATES, "2025-03-12", f"{OPTIONS}; market=US")
    assert dict(block)["status"] == "ok"
    assert [100 * it["model_yield"] for it in records(udfs.NSS_BONDS(block, RATES))] == pytest.approx(
        [row[2] for row in RATES[1:]], abs=1e-7
    )


def test_the_forward_rate_is_the_slope_of_the_log_discount_factor():
    over_a_moment = udfs.NSS_FWD(eiopas(), TERMS, 1e-5)
    assert udfs.NSS_FWD(eiopas(), TERMS) == pytest.approx(over_a_moment, abs=1e-7)
    assert udfs.NSS_SPOT(eiopas(), 0) == pytest.approx(over_a_moment[0], abs=1e-7)


def test_the_block_in_every_form_shifted_and_cut():
    plain = np.array(udfs.NSS_SPOT(eiopas(), TERMS))
    shifted = udfs.NSS_SHIFT(udfs.NSS_EXTEND(eiopas(), 95), 5, 10)
    assert (len(shifted), dict(shifted)["format"], dict(shifted)["base_ufr"]) == (330, 3, 0.036)
    for block, rates in ((eiopas(), plain), (shifted, plain + 0.001)):
        pasted = [[name, float(f"{it:.15g}") if isinstance(it, float) else it] for name, it in block]
        for params in (pasted, [it for _, it in pasted], list(map(list, zip(*pasted, strict=True)))):
            assert udfs.NSS_SPOT(params, TERMS) == pytest.approx(rates, abs=1e-13)
        with_zeros = [[name or 0, 0 if it == "" else it] for name, it in block]
        assert call("NSS_SPOT", with_zeros, 33) == [[pytest.approx(rates[5])]]
        for rows in range(1, len(block), 3):
            cut = udfs.NSS_SPOT(block[:rows], 33)
            assert cut == pytest.approx(rates[5]) or failure(cut)


def test_a_historys_row_is_a_curve():
    table = [
        ["date", *swaps()[0]],
        *([day, *row] for day in ("2021-08-30", "2021-08-31") for row in swaps()[1:]),
    ]
    header, _, row = udfs.NSS_HISTORY(table, OPTIONS)
    for params in ([header, row], row):
        assert udfs.NSS_SPOT(params, TERMS) == pytest.approx(udfs.NSS_SPOT(eiopas(), TERMS))


def test_the_desks_functions_take_it():
    table = csv_cells(SAMPLE)
    block = udfs.NSS_FIT(table, None, OPTIONS)
    assert max(abs(it["zspread_bp"]) for it in records(udfs.NSS_BONDS(block, table))) < 1e-3
    for result in (udfs.NSS_BONDRISK(block, table), udfs.NSS_CARRY(block, table, "3M")):
        assert len(records(result)) == dict(block)["bonds"]
    assert udfs.NSS_PRICE(block, 40, udfs.NSS_PAR(block, 40)) == pytest.approx(100)
    for statistics in (udfs.NSS_STATS(block, table), udfs.NSS_BAND(block, table, 5)):
        assert failure(statistics).startswith("#NUM!")


@pytest.mark.parametrize(
    "options, code",
    [
        ("model=exact; interpolation=smith_wilson", "ufr_needed"),
        ("model=exact; ufr=3.6%", "ufr_unused"),
        (f"{OPTIONS}; convergence=1D", "no_convergence"),
        ("model=exact; interpolation=smith_wilson; ufr=-4%; alpha=0.001", "negative_discount"),
    ],
)
def test_refusals(options, code):
    with pytest.raises(zcurve_xl.ZcurveError) as refusal:
        fit_table(swaps(), None, options)
    assert refusal.value.finding.code == code
