"""What a history needs before it is published."""

import math

import pytest

from tests import reference
from tests.histories.market import DATES, market
from tests.support import changed, csv_cells, data_path, failure, fit, records, remedy_in
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.results.histories.history import History
from zcurve_xl.udfs import NSS_AUTOCORR, NSS_HISTORY, NSS_RICHCHEAP, NSS_SPOT


def test_annual_rates_and_discount_factors():
    table, curves = market(2, 1, noise_bp=0)
    header, _, row = rows = NSS_HISTORY(table, "annual_rates=5 40; discount_factors=18M 40")
    own = records(rows)[1]
    assert header[-4:] == ["annual_5y", "annual_40y", "discount_18m", "discount_40y"]
    assert own["annual_5y"] == pytest.approx(math.expm1(reference.spot(curves[1], 5)), abs=1e-5)
    assert own["discount_18m"] == pytest.approx(reference.discount_of(curves[1])(1.5), abs=1e-4)
    assert own["annual_40y"] == own["discount_40y"] == "" and NSS_SPOT([header, row], 5) == own["spot_5y"]


def test_the_treasury_curve_that_hops_in_july_1999():
    header, *days = read_file(data_path("history/us_par_yields_1990-2024.csv")).cells
    table = [header, *(it for it in days if it[0].split("/")[0].lstrip("0") == "7" and it[0][-2:] == "99")]
    rows = {row["date"].day: row for row in records(NSS_HISTORY(table))}
    assert [rows[day]["status"] for day in (23, 26, 27, 28)] == ["ok", "check notes", "check notes", "ok"]
    assert "30Y rate has moved +29 bp since 1999-07-23" in rows[26]["notes"]
    assert rows[26]["tau2"] == pytest.approx(fit(table, None, "1999-07-26")["tau2"], rel=1e-5)
    assert {row["status"] for row in records(NSS_HISTORY(table, remedy_in(rows[26]["notes"])))} == {"ok"}
    # A process that starts at the day of the jump must see it too.
    at = list(rows).index(26)
    assert "check notes" in next(History(table).rows([range(at, at + 1)])).cells


def test_a_market_that_moves_is_no_jump():
    table = market(6, 1, leaps={2: 40, 4: -60})[0]
    assert {row["status"] for row in records(NSS_HISTORY(table))} == {"ok"}


def test_no_warning_of_a_rate_that_is_left_blank():
    table = csv_cells(data_path("history/de_2009.csv"))
    table = [table[0], *(row for row in table[1:] if row[0] == "2009-09-22")]
    assert "0-year rate" in fit(table)["notes"]
    (row,) = records(NSS_HISTORY(table))
    assert (row["status"], row["spot_30y"]) == ("ok", "") and "-year rate" not in row["notes"]
    assert records(NSS_HISTORY(table, "extrapolate=true"))[0]["status"] == "check notes"


def test_an_old_typo_does_not_hide_a_cheap_bond():
    table = market(30, 1, noise_bp=0.5)[0]
    old, new = (
        at + 1 for at, it in enumerate(table) if it[1] == "B6" and it[0].date() in (DATES[3], DATES[29])
    )
    table = changed(table, new, "price", table[new - 1][5] - 0.5)
    clean = records(NSS_RICHCHEAP(table))[6]
    slipped = records(NSS_RICHCHEAP(changed(table, old, "price", table[old - 1][5] - 10), "columns=all"))[6]
    assert slipped["z"] == pytest.approx(clean["z"], abs=0.2) and clean["z"] > 4 and "status" not in clean
    assert (slipped["days"], slipped["status"]) == (29, "earlier prices left out as slips: 1")


def test_an_exact_curve_has_no_errors_to_follow():
    table = market(3, 1)[0]
    assert len(NSS_HISTORY(table, "model=exact; start=previous")) == 4
    for function in (NSS_AUTOCORR, NSS_RICHCHEAP):
        assert "exact" in failure(function(table, "model=exact"))
