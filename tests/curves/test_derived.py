"""Shifted and extended curves, against EIOPA's published curves and the definitions."""

import functools
import math
import random
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from tests import reference
from tests.fitting.test_real_days import day_table
from tests.support import SAMPLE, as_block, changed, csv_cells, data_path, failure, fit, records
from zcurve_xl import udfs
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.fitting.fit import FITTERS
from zcurve_xl.udfs import NSS_DF, NSS_EXTEND, NSS_FIT, NSS_FWD, NSS_SHIFT, NSS_SPOT

TABLE = csv_cells(SAMPLE)
BARE = list(reference.CURVE)
YEARS = np.array([0.0, 0.3, 1.5, 4.0, 7.0, 12.0, 19.0, 26.0, 45.0, 80.0])


@functools.cache
def fitted(model):
    return NSS_FIT(TABLE, None, f"model={model}" + "; coupon_effect=true" * (model == "smooth"))


def spots(params, years=YEARS):
    return np.array(NSS_SPOT(params, list(map(float, years))), dtype=float)


def test_eiopas_curves_and_alphas_follow_from_their_liquid_parts():
    book = openpyxl.load_workbook(data_path("downloads/eiopa_2018_12.xlsx"), read_only=True, data_only=True)
    columns = list(zip(*book["RFR_spot_no_VA"].iter_rows(max_row=110, values_only=True), strict=True))
    curves = {it[4:8] + it[10:]: it[1] for it in columns[2:] if it[1]}
    misses = {}
    for (last, convergence, ufr, alpha, *rates), country in curves.items():
        table = [["years", "rate"], *map(list, enumerate(rates[:last], 1))]
        liquid = NSS_FIT(table, None, "model=exact; rates=zero; compounding=annual; units=decimal")
        block = NSS_EXTEND(liquid, None, ufr, f"convergence={convergence}" if country == "Sweden" else None)
        ours = NSS_SPOT(block, list(range(1, 101)), "annual")
        misses[country] = 1e4 * np.abs(np.subtract(ours, rates)).max(), abs(dict(block)["alpha"] - alpha)
    assert len(misses) == 33
    assert {country for country, (bp, alpha) in misses.items() if bp > 0.6 or alpha > 0.002} == set()


@pytest.mark.parametrize("start, alpha", [(20, 0.1), (12.4, 0.3), (0.5, 0.2)])
def test_the_tail_is_smith_wilsons_own_formula(start, alpha):
    nodes, later, omega = (
        np.append(np.arange(1, start), start),
        start + np.array([0.1, 9, 70]),
        math.log(1.033),
    )

    def wilson(t):
        low, high = np.minimum.outer(t, nodes), np.maximum.outer(t, nodes)
        return np.exp(-omega * (low + high)) * (alpha * low - np.exp(-alpha * high) * np.sinh(alpha * low))

    zeta = np.linalg.solve(wilson(nodes), NSS_DF(BARE, nodes.tolist()) - np.exp(-omega * nodes))
    block = NSS_EXTEND(BARE, start, "3.3%", f"alpha={alpha}")
    assert NSS_DF(block, later.tolist()) == pytest.approx(
        np.exp(-omega * later) + wilson(later) @ zeta, 1e-10
    )


def test_the_alpha_found_is_the_least_that_converges():
    block = NSS_EXTEND(BARE, 10, 3.3)
    slower = NSS_EXTEND(BARE, 10, 0.033, f"alpha={dict(block)['alpha'] - 1e-5}")
    gaps = [abs(NSS_FWD(it, 60) - math.log(1.033)) for it in (block, slower)]
    assert gaps[0] <= 1e-4 < gaps[1]
    assert dict(NSS_EXTEND([math.log(1.033), 0, 0, 1], 10, 3.3))["alpha"] == 0.05


@pytest.mark.parametrize("model", FITTERS)
def test_each_step_of_a_seeded_chain_does_only_what_it_says(model):
    draw = random.Random(model)
    for _ in range(4):
        block = fitted(model)
        for step in draw.sample(["shift"] * 3 + ["flat", "ufr"], 5):
            before = block
            if step == "shift":
                tenors = sorted(draw.sample([0.5, 2, 5, 9.5, 18, 30, 50], 3))
                sizes = [draw.uniform(-50, 50) for _ in tenors]
                block = NSS_SHIFT(before, tenors[::-1], sizes[::-1])
                assert spots(block) == pytest.approx(spots(before) + np.interp(YEARS, tenors, sizes) / 1e4)
            else:
                start = draw.uniform(3, 9)
                block = NSS_EXTEND(before, start, 4 if step == "ufr" else None)
                kept = np.append(YEARS[start > YEARS], start)
                assert spots(block, kept) == pytest.approx(spots(before, kept), abs=1e-14)
                far = math.log(1.04) if step == "ufr" else NSS_FWD(before, start)
                assert NSS_FWD(block, 500) == pytest.approx(far, abs=1e-9)
            assert len(block) == 330
            inside = (YEARS + 0.01).tolist()
            assert NSS_FWD(block, inside) == pytest.approx(NSS_FWD(block, inside, 2e-6), abs=2e-6)
        values = [value for _, value in block]
        for params in (values, list(map(list, zip(*block, strict=True))), as_block(dict(block))):
            assert spots(params).tolist() == spots(block).tolist()


def test_a_basis_point_at_one_tenor_is_its_key_rate():
    tenors, dates, amounts = (
        [0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30],
        [0.1, 4, 8.5, 22, 40],
        [5, 9, 7, 50, 80],
    )
    risk = [value for _, value in udfs.NSS_RISK(BARE, dates, amounts)[4:]]
    for key, dv01 in zip(np.eye(len(tenors)), risk, strict=True):
        down, up = (
            udfs.NSS_PV(NSS_SHIFT(BARE, tenors, (it * key).tolist()), dates, amounts) for it in (-1, 1)
        )
        assert (down - up) / 2 == pytest.approx(dv01, rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("model", ["svensson", "smooth", "exact"])
def test_the_desks_functions_take_a_derived_block_as_its_base(model):
    base = fitted(model)
    for block in (NSS_SHIFT(base, [1, 5], [0, 0]), NSS_EXTEND(base, None, 4.2)):
        for function, *arguments in (
            (udfs.NSS_BONDS, TABLE), (udfs.NSS_CARRY, TABLE, "3M"), (udfs.NSS_BONDRISK, TABLE),
            (udfs.NSS_BIAS, TABLE), (udfs.NSS_RISK, datetime(2008, 1, 1), 100),
        ):  # fmt: skip
            for ours, own in zip(function(block, *arguments), function(base, *arguments), strict=True):
                assert ours == [pytest.approx(it, abs=1e-6) if type(it) is float else it for it in own]
        assert udfs.NSS_PRICE(block, "2008-06-15", 5) == pytest.approx(udfs.NSS_PRICE(base, "2008-06-15", 5))
        assert "no residuals" in failure(udfs.NSS_STATS(block, TABLE))
    moved, own = (records(udfs.NSS_BONDS(it, TABLE)) for it in (NSS_SHIFT(base, 1, 25), base))
    assert [it["zspread_bp"] + 25 for it in moved] == pytest.approx(
        [it["zspread_bp"] for it in own], abs=1e-6
    )


def test_published_parameters_keep_their_units_and_compounding():
    names = (*reference.PARAMETERS, "units", "compounding")
    values = (0.94381, 2.59860, 3.58184, 6.28684, 0.61208, 13.74114, "percent", "annual")
    params = as_block(dict(zip(names, values, strict=True)))
    assert spots(NSS_SHIFT(params, 5, 10)) == pytest.approx(spots(params) + 0.001)


def test_an_extension_reaches_past_a_curve_that_stops_and_a_shift_does_not():
    block = NSS_FIT(TABLE, None, "method=slovakia")
    assert NSS_SPOT(NSS_SHIFT(block, 1, 5), 60) == "#N/A" and 0 < NSS_SPOT(NSS_EXTEND(block), 60) < 0.1


@pytest.mark.parametrize("options", ["method=hongkong", "method=china", "model=polynomial"])
def test_the_extension_that_a_warning_offers_ends_it(options):
    block = fit(day_table("pt_2025-08-22"), options)
    arguments = block["notes"].split("NSS_EXTEND(curve, ")[1].split(")")[0].split(", ")
    mended = NSS_EXTEND(as_block(block), *arguments)
    assert (block["status"], dict(mended)["status"]) == ("check notes", "ok")
    assert "Trust" not in dict(mended)["notes"] and 0.025 < NSS_SPOT(mended, 60) < 0.055


def test_an_extension_keeps_every_other_warning():
    table = day_table("pt_2025-08-22")
    block = NSS_FIT(table, None, "method=hongkong")
    assert dict(NSS_EXTEND(block, 50))["status"] == dict(NSS_SHIFT(block, 1, 1))["status"] == "check notes"
    slipped = dict(NSS_EXTEND(NSS_FIT(changed(table, 9, "price", 60), None, "method=china"), 5))
    assert slipped["status"] == "check notes" and "Row 9" in slipped["notes"]
    both = NSS_FIT(table, None, "model=ns; tau1=1; beta0=9%; beta1=5%")
    before = StoredCurve.read(both)
    after = StoredCurve.read(NSS_EXTEND(both, before.trusted_to, 4))
    assert (after.trusted_from, after.trusted_to) == (before.trusted_from, np.inf) and after.trusted_from > 0
    assert after.entries["status"] == "check notes"


def test_a_steep_forward_held_flat_is_doubted():
    block = dict(NSS_EXTEND([0.08, -0.07, 0, 3], 4))
    assert block["status"] == "check notes" and "NSS_EXTEND(curve, 4, 4.2%)" in block["notes"]
    assert dict(NSS_EXTEND(as_block(block), 4, "4.2%"))["status"] == "ok"


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: NSS_SHIFT(BARE, [1, 2, 3], [1, 2]), "3 cells and bp has 2"),
        (lambda: NSS_SHIFT(BARE, [1, None], [1, 2]), "Cell 2 of tenors is empty"),
        (lambda: NSS_SHIFT(BARE, [1, "12M"], [1, 2]), "1 years more than once"),
        (lambda: NSS_SHIFT(BARE, [1, 2], [1, "up"]), "Cell 2 of bp"),
        (lambda: NSS_SHIFT(BARE, list(range(51)), [1] * 51), "up to 50 tenors"),
        (lambda: NSS_EXTEND(BARE), "Give from_years"),
        (lambda: NSS_EXTEND(BARE, 0), "above 0"),
        (lambda: NSS_EXTEND(BARE, 20, 330), "no ultimate forward rate"),
        (lambda: NSS_EXTEND(BARE, 20, None, "alpha=0.1"), "needs a ufr"),
        (lambda: NSS_EXTEND([0.2, 0, 0, 1], 20, 3, "alpha=0.05"), "turn negative"),
        (lambda: NSS_EXTEND(BARE, 20, 1, "convergence=1D"), "No alpha"),
        (lambda: NSS_EXTEND(NSS_EXTEND(NSS_EXTEND(BARE, 10), 20), 30), "from 20 years or sooner"),
    ],
)
def test_bad_arguments_say_why(call, words):
    assert words in failure(call())
