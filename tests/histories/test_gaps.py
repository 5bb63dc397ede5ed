"""Rates inside wide gaps, and the units and slips of money rates. The bonds are generated."""

import csv
import json
import math
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.support import as_block, finding, findings, fit, records, with_column
from zcurve_xl.cli import main
from zcurve_xl.results.histories.history import History
from zcurve_xl.udfs import NSS_BAND, NSS_HISTORY, NSS_SPOT

DAYS = [datetime(2025, 9, 8) + timedelta(it) for it in range(4)]


def zero(years, level=0.03):
    return level + 0.015 * (1 - math.exp(-years / 8))


def bonds(maturities, days=DAYS[:1], level=0.03):
    rows, noise = [["id", "settlement", "maturity", "coupon", "price"]], np.random.default_rng(1)
    for day in days:
        for at, years in enumerate(maturities):
            due = DAYS[0] + timedelta(round(365 * years))
            left = (due - day).days / 365
            price = 100 * math.exp(-left * (zero(left, level) + noise.normal(0, 1e-4)))
            rows.append([f"B{at}", day, due, 0, price])
    return rows


def days_of(table, options, series=None):
    history = History(table, options, series)
    rows = list(history.rows())
    return records(history.table(rows)), [{it.code for it in row.findings} for row in rows]


def test_a_gap_after_a_bill_is_blank_marked_and_warned_of(tmp_path, capsys):
    table, options = bonds([0.25, *range(8, 20)]), "market=DE; tenors=3M 1Y 5Y 7Y"
    (row,), (codes,) = days_of(table, options)
    assert (row["status"], row["spot_1y"], row["spot_5y"]) == ("check notes", "", "") and "wide_gap" in codes
    assert [row["spot_3m"], row["spot_7y"]] == pytest.approx([zero(0.25), zero(7)], abs=5e-4)
    assert days_of(table, f"{options}; extrapolate=true")[0][0]["spot_1y"] > 0
    band = records(NSS_BAND(as_block(fit(table, "market=DE")), table, [1, 10], None, "columns=all"))
    assert [it["status"] for it in band] == ["in a gap between bonds", "ok"] and band[0]["std_error_bp"] > 20
    with (tmp_path / "gap.csv").open("w", newline="") as file:
        csv.writer(file).writerows(table)
    main(["fit", str(tmp_path / "gap.csv"), "--json", "--options", options])
    assert [it["trusted"] for it in json.loads(capsys.readouterr().out)["rates"]] == [
        True,
        False,
        False,
        True,
    ]


@pytest.mark.parametrize(("first", "helps"), [(0.7, True), (1, False), (2.3, False)])
def test_a_short_rate_is_offered_where_it_fills_the_short_end(first, helps):
    table = bonds(np.linspace(first, 15, 12))
    assert ("short_rate" in finding("no_short_prices", table, "market=DE").text) == helps
    (row,), _ = days_of(table, "market=DE; short_rate=3%")
    assert row["status"] == "ok" and (row["spot_3m"] != "") == helps


def test_an_exact_curve_takes_no_support_from_a_rate_that_it_ignores():
    (row,), (codes,) = days_of(bonds(np.linspace(0.7, 15, 8)), "market=DE; model=exact", [[DAYS[0], 2.5]])
    assert row["spot_3m"] == "" and "idle_column" in codes
    (row,), _ = days_of(bonds(np.linspace(0.7, 15, 8)), "market=DE; model=exact; short_rate=2.5%")
    assert row["spot_3m"] == ""


@pytest.mark.parametrize(
    ("heading", "units", "rates", "divisor"),
    [
        ("", "", (0.05, 0.005, 0.002, -0.003), 100),
        ("", "", (0.003, 0.0031, 0.003, 0.0029), 1),
        (" (%)", "", (0.003, 0.0031, 0.003, 0.0029), 100),
        ("", "units=percent", (0.003, 0.0031, 0.003, 0.0029), 100),
        (" (bp)", "", (30, 31, 30, 29), 10_000),
    ],
)
def test_a_column_of_money_rates_has_one_unit_and_what_is_said_wins(heading, units, rates, divisor):
    table, by_day = bonds(np.linspace(0.5, 15, 9), DAYS, 0.003), dict(zip(DAYS, rates, strict=True))
    requests = [(table, [["date", f"Rate{heading}"], *map(list, by_day.items())])]
    if divisor <= 100:
        requests.append(
            (with_column(table, f"short_rate{heading}", [by_day[it[1]] for it in table[1:]]), None)
        )
    for cells, series in requests:
        rows, _ = days_of(cells, f"market=DE; {units}", series)
        assert [it["beta0"] + it["beta1"] for it in rows] == pytest.approx(np.array(rates) / divisor)


@pytest.mark.parametrize(
    ("rates", "strays"),
    [((3, 0, 3, 3), [1]), ((3, 3, 3, 0.3), [3]), ((4, 4, 4, 3), []), ((3, 3.1, 2.9, 3), [])],
)
def test_a_money_rate_that_leaves_its_neighbours_and_the_yields_is_a_warning(rates, strays):
    series = list(map(list, zip(DAYS, rates, strict=True)))
    _, codes = days_of(bonds(np.linspace(1.8, 15, 9), DAYS), "market=DE", series)
    assert [at for at, it in enumerate(codes) if "stray_money_rate" in it] == strays


@pytest.mark.parametrize("days", [DAYS[:1], DAYS[:2]])
def test_memory_is_not_offered_where_earlier_dates_add_no_bond(days):
    rows = History(bonds(np.linspace(4, 20, 14), days), "market=DE; method=china").rows()
    assert {row.remedy for row in rows} == {"model=diebold_li"}


def test_a_polynomials_band_widens_with_its_drift_past_the_last_bond():
    table = bonds(np.linspace(2.2, 18.2, 14))
    block = as_block(fit(table, "market=DE; model=polynomial"))
    (band,) = records(NSS_BAND(block, table, 30))
    assert (
        band["lower"]
        < min(zero(30), NSS_SPOT(block, 18.2))
        <= max(zero(30), NSS_SPOT(block, 18.2))
        < band["upper"]
    )


def test_bonds_without_a_wide_gap_have_no_such_warning():
    table = bonds([0.25, 1.9, 3, 5, 7, 10, 30])
    assert "wide_gap" not in {it.code for it in findings(table, "market=DE")}
    assert records(NSS_HISTORY(table, "market=DE"))[0]["spot_1y"] == pytest.approx(zero(1), abs=5e-4)
