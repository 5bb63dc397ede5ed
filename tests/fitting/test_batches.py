"""Days fitted together get the curves that they get alone, in memory that does not grow with their number."""

import random
import re
import tracemalloc
from collections import deque
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests import reference
from tests.support import changed, csv_cells, data_path, records, with_column
from zcurve_xl.fitting.nelson_siegel import search
from zcurve_xl.fitting.nelson_siegel.batch import Batch
from zcurve_xl.fitting.nelson_siegel.bounds import bounds_for
from zcurve_xl.fitting.nelson_siegel.profile import COST, GRADIENT, HESSIAN, Profile
from zcurve_xl.fitting.nelson_siegel.tau_grid import TauGrid
from zcurve_xl.fitting.objective import Objective
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.results.fit import fit_table
from zcurve_xl.results.histories import history
from zcurve_xl.udfs import NSS_FIT, NSS_HISTORY, NSS_SPOT

HUNDREDTH_OF_A_BP = 1e-6


def par_yields(step):
    header, *days = read_file(data_path("history/us_par_yields_1990-2024.csv")).cells
    return [header, *days[::step]]


def panel(tables):
    dates = [datetime(2024, 1, 1) + timedelta(days=day) for day in range(len(tables))]
    return [with_column(it, "date", [date] * (len(it) - 1)) for it, date in zip(tables, dates, strict=True)]


def joined(days):
    return [days[0][0], *(row for day in days for row in day[1:])]


def assert_each_is_its_own_fit(days, options):
    header, *rows = NSS_HISTORY(joined(days), options)
    for row, day in zip(rows, days, strict=True):
        block, entries = NSS_FIT(day, None, options), dict(zip(header, row, strict=True))
        if entries["status"] == "failed":
            assert entries["notes"].endswith(block[0][1])
            continue
        years = np.geomspace(0.25, entries["longest"], 12).tolist()
        assert NSS_SPOT(row, years) == pytest.approx(NSS_SPOT(block, years), abs=HUNDREDTH_OF_A_BP)
        # A history also warns of a jump or a repeat, and not of a rate that it leaves blank.
        is_judged_alike = not re.search("has moved|repeats|past the longest bond", entries["notes"])
        assert entries["status"] == dict(block)["status"] or not is_judged_alike
        assert entries["bonds"] == dict(block)["bonds"]
    return [row[header.index("status")] for row in rows]


@pytest.mark.parametrize(
    "options",
    [None, "search=best", "model=ns; objective=price", "model=adjusted; positive=true", "outliers=3"],
)
def test_par_yields_together_and_alone(options):
    header, *days = par_yields(450 if options else 150)
    assert_each_is_its_own_fit([[header, day] for day in reversed(days)], f"dates=mdy; {options or ''}")


@pytest.mark.parametrize("options", [None, "short_rate=0.5; tau2=4..12", "search=best; max_iterations=25"])
def test_days_that_take_different_ways_through_the_search(options):
    """Exact and noisy, negative and deeply discounted; with an outlier, with few bonds and with too few."""
    curves = [
        reference.CURVE,
        (0.004, -0.012, -0.015, 0.005, 2, 8),
        (0.268, 0.024, 0.107, -0.285, 0.45, 14.3),
    ]
    tables = [reference.bond_table(curve, noise_bp=noise, seed=1) for curve in curves for noise in (0, 4)]
    tables += [changed(tables[1], 9, "price", 80), tables[1][:5], tables[1][:3]]
    statuses = assert_each_is_its_own_fit(panel(tables), options)
    assert statuses[-1] == "failed" and set(statuses[:-1]) != {"failed"}


@pytest.mark.parametrize("name", ["gb_2023-12-04", "us_2020-12-31"])
def test_days_with_large_and_with_sparse_matrices(name):
    header, *bonds = csv_cells(data_path(f"days/{name}.csv"))
    days = [
        [header, *([bond[0] + timedelta(days=lag), *bond[1:]] for bond in map(dated, bonds))]
        for lag in range(3)
    ]
    assert "failed" not in assert_each_is_its_own_fit(days, None)


def dated(row):
    return [datetime.fromisoformat(row[0]), *row[1:]]


def test_neither_row_order_nor_batch_boundaries_matter(monkeypatch):
    header, *rows = csv_cells(data_path("history/de_2009.csv"))
    whole = records(NSS_HISTORY([header, *rows]))
    assert records(NSS_HISTORY([header, *random.Random(0).sample(rows, len(rows))])) == whole
    monkeypatch.setattr(history, "_SECONDS_A_PART", 0.015)
    for cut, uncut in zip(records(NSS_HISTORY([header, *rows])), whole, strict=True):
        for name in ("spot_3m", "spot_2y", "spot_10y"):
            assert cut[name] == pytest.approx(uncut[name], abs=HUNDREDTH_OF_A_BP / 100)


def test_working_memory_does_not_grow_with_the_days(monkeypatch):
    monkeypatch.setattr(history, "_SECONDS_A_PART", 0.025)
    peaks = []
    for count in (40, 160):
        days = history.History(joined(panel([reference.bond_table(noise_bp=3)] * count)))
        tracemalloc.start()
        deque(days.rows(), maxlen=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_a_singular_day_fails_alone(monkeypatch):
    days, sound = (
        panel([reference.bond_table(noise_bp=3, seed=seed) for seed in range(5)]),
        search.rough_growth,
    )
    days[3] = days[3][:-1]

    def singular_on_that_day(tangents, maturities):
        return sound(tangents, maturities) if maturities.shape[1] == 21 else np.linalg.inv(np.zeros((2, 2)))

    monkeypatch.setattr(search, "rough_growth", singular_on_that_day)
    assert [it["status"] for it in records(NSS_HISTORY(joined(days)))] == ["ok"] * 3 + ["failed", "ok"]


def test_a_problem_with_no_finite_cost_still_has_a_start():
    profile = profile_of(reference.bond_table())
    profile.tangents.target[:] = np.nan
    with np.errstate(all="ignore"):
        starts = TauGrid(profile, 0.2).starts(profile.penalty, 3)[0]
    assert np.isfinite(starts).all(axis=1).tolist() == [True, False, False]


def profile_of(table, adjusted=False, penalty=0.0):
    instruments = fit_table(table).selected.instruments
    bounds = bounds_for(instruments, FitSettings())
    stacked = type(bounds)(bounds.lower[None], bounds.upper[None], None, False)
    tangents = Batch([Objective(instruments, "yield")]).at_market_yields()
    return Profile(tangents, stacked, adjusted, np.zeros((1, 4)), np.array([penalty]))


@pytest.mark.parametrize("adjusted", [False, True])
def test_the_profiles_derivatives_agree_with_finite_differences(adjusted):
    profile, at = profile_of(reference.bond_table(noise_bp=3), adjusted, penalty=10), np.log([0.8, 4.0])
    for axis, step in enumerate(1e-4 * np.eye(2)):
        point, up, down = profile.at(np.array([at, at + step, at - step]), np.zeros(3, dtype=int))
        slopes = (up - down) / 2e-4
        assert point[GRADIENT][axis] == pytest.approx(slopes[COST] / 2, rel=1e-5)
        assert point[HESSIAN].reshape(2, 2)[axis] == pytest.approx(slopes[GRADIENT], rel=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_exact_rates_have_no_cost_floor_and_noisy_ones_do(seed):
    draw = random.Random(seed)
    curve = (0.1, *(draw.uniform(-0.1, 0.1) for _ in range(3)), draw.uniform(0.25, 2), draw.uniform(2, 16.7))
    for noise, is_expected in ((0, lambda floor: floor < 0.1**2), (0.05, lambda floor: floor > 2**2)):
        years = np.geomspace(0.25, 30, 40).tolist()
        table = [
            ["maturity", "zero"],
            *([it, 100 * reference.spot(curve, it) + draw.gauss(0, noise)] for it in years),
        ]
        assert is_expected(TauGrid(profile_of(table), 0.2).cost_floor()[0])
