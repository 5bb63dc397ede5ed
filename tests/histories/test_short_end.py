"""Rates that no price supports, and the money rates that tie a day's short end."""

import csv
import json

import numpy as np
import pandas as pd
import pytest

import zcurve_xl
from tests.benchmark import ends
from tests.fitting.test_real_days import DAYS, day_table
from tests.real_files import real_files
from tests.support import (
    as_block,
    csv_cells,
    data_path,
    failure,
    finding,
    findings,
    fit,
    records,
    with_column,
)
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.cli import main
from zcurve_xl.results.fit import fit_table
from zcurve_xl.udfs import NSS_BAND, NSS_COMPARE, NSS_HISTORY, NSS_PV, NSS_SHIFT, NSS_SPOT

DUTCH = "nl_2025-08-22"


def german(days=3):
    header, *rows = csv_cells(data_path("history/de_2009.csv"))
    dates = sorted({row[0] for row in rows})[:days]
    return [header, *(row for row in rows if row[0] in dates)], dates


def pinned(history):
    """A Svensson curve's instantaneous rate is beta0 + beta1."""
    return [row["beta0"] + row["beta1"] for row in records(history)]


def test_few_printed_rates_are_far_out_and_the_band_holds_the_rest():
    days = [fit_table(day_table(day)).selected.instruments for day in DAYS]
    short = [rate for day in days for rate in ends.before_the_first(day)]
    printed = [rate.error_bp for rate in short if rate.is_printed]
    assert len(printed) > 30 and np.mean(np.array(printed) > 25) <= 0.01
    for rates in (short, [rate for day in days for rate in ends.past_the_last(day)]):
        assert np.mean([rate.is_in_band for rate in rates]) > 0.92


def test_a_history_leaves_the_short_end_blank_until_it_is_tied_or_asked_for():
    table, more = day_table(DUTCH), "forwards=0 3M; forward_tenor=2Y"
    (row,) = records(NSS_HISTORY(table, more))
    assert (row["status"], row["spot_3m"], row["spot_6m"], row["fwd_3m_2y"]) == ("ok", "", "", "")
    assert row["spot_1y"] > 0 and row["fwd_0y_2y"] == row["spot_2y"]
    for remedy in ("extrapolate=true", "anchor_rate=2%"):
        assert 0.015 < records(NSS_HISTORY(table, remedy))[0]["spot_3m"] < 0.025


def test_the_block_the_command_and_the_band_mark_it(capsys):
    table = day_table(DUTCH)
    block, start = as_block(fit(table)), finding("no_short_prices", table).facts["holds_from"]
    assert 0.5 < start < 0.9
    assert StoredCurve.read(NSS_SHIFT(block, 1, 5)).notes.holds_from == pytest.approx(start, abs=0.005)
    main(["fit", str(data_path(f"days/{DUTCH}.csv")), "--json"])
    rates = json.loads(capsys.readouterr().out)["rates"]
    assert [it["trusted"] for it in rates[:3]] == [False, False, True] and rates[0]["spot"] > 0
    band = records(NSS_BAND(block, table, [0.25, 5, 40], None, "columns=std_error_bp status"))
    assert [it["status"] for it in band] == ["before the first bond", "ok", "past the last bond"]
    assert min(band[0]["std_error_bp"], band[2]["std_error_bp"]) > 5 * band[1]["std_error_bp"]


def test_a_band_from_five_years_of_bonds_holds_the_ten_year_rate():
    table = day_table("fr_2008-02-04")
    (band,) = records(NSS_BAND(as_block(fit(table, "max_maturity=5")), table, 10))
    assert band["lower"] < NSS_SPOT(as_block(fit(table)), 10) < band["upper"]


@pytest.mark.parametrize("cells", [(0.35, 0.4, 0.3), (0.0035, 0.004, 0.003), ("0.35%", "0,4 %", "0.3%")])
@pytest.mark.parametrize("options", [None, "memory=3", "method=hongkong"])
def test_a_column_and_a_series_tie_each_day_to_its_own_rate(cells, options):
    table, dates = german()
    by_date = dict(zip(dates, cells, strict=True))
    with_rates = with_column(table, "short_rate", [by_date[row[0]] for row in table[1:]])
    series = [["Overnight rates", None], ["DATE", "EONIA"], *map(list, by_date.items())]
    expected = pytest.approx([0.0035, 0.004, 0.003])
    assert pinned(NSS_HISTORY(with_rates, options)) == expected
    assert pinned(NSS_HISTORY(table, options, series)) == expected
    assert "short_rate=0.4%" in fit(with_rates, options, dates[1])["options"]


def test_python_takes_a_series_and_a_wide_table_may_have_the_column():
    table, dates = german(2)
    series = pd.Series([0.35, 0.4], pd.to_datetime(dates))
    history = zcurve_xl.history(pd.DataFrame(table[1:], columns=table[0]), short_rates=series)
    assert list(history["beta0"] + history["beta1"]) == pytest.approx([0.0035, 0.004])
    wide = csv_cells(data_path("history/us_par_yields_1990-2024.csv"))[:3]
    assert pinned(NSS_HISTORY(with_column(wide, "short_rate", [7.9, 7.9]))) == pytest.approx([0.079] * 2)


def test_an_anchor_in_a_series_is_the_option_of_that_day():
    table, dates = german(1)
    (row,) = records(NSS_HISTORY(table, None, [["date", "other", "anchor_rate"], [dates[0], 9, 0.9]]))
    assert row["spot_1y"] == pytest.approx(NSS_SPOT(as_block(fit(table, "anchor_rate=0.9%")), 1))


def test_a_day_without_its_rate_is_said_and_a_doubtful_series_is_refused():
    table, dates = german()
    rows = records(NSS_HISTORY(table, None, [[dates[0], 0.35], [dates[1], "."]]))
    assert [row["status"] for row in rows] == ["ok", "check notes", "check notes"]
    for series, options in (
        ([[dates[0], 0.35, 0.9]], None),
        ([[dates[0], 0.35], [dates[0], 0.4]], None),
        ([[dates[0], 0.35], ["soon", 0.4]], None),
        ([[0.35], [0.4]], None),
        ([[dates[0], 0.35]], "short_rate=0.3%"),
    ):
        assert "short_rates" in failure(NSS_HISTORY(table, options, series))
    one_day = german(1)[0]
    differing = with_column(one_day, "short_rate", [0.35, 0.4, *[None] * (len(one_day) - 3)])
    assert finding("money_rates_differ", differing).rows == (2, 3)


def test_the_command_takes_a_series_and_so_does_an_append(tmp_path):
    def written(name, rows):
        with (tmp_path / name).open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return str(tmp_path / name)

    table, dates = german()
    series = written("eonia.csv", zip(dates, (0.35, 0.4, 0.3), strict=True))
    output = tmp_path / "curves.csv"
    for prices in (written("two.csv", german(2)[0]), written("three.csv", table)):
        assert (
            main(["history", prices, "-o", str(output), "--append", "--short-rates", series, "--jobs", "1"])
            == 0
        )
    assert pinned(csv_cells(output)) == pytest.approx([0.0035, 0.004, 0.003])


@pytest.mark.parametrize("method", ["hongkong", "china"])
def test_a_method_that_is_tied_to_the_overnight_rate_asks_for_it(method):
    table, options = day_table("gb_2025-08-21"), f"method={method}; min_maturity=2"
    wild = finding("short_end", table, options)
    assert wild.text.index("short_rate") < wild.text.index(wild.remedy)
    assert finding("short_rate_wanted", table, options)
    codes = {it.code for it in findings(table, f"{options}; short_rate=4%")}
    assert codes.isdisjoint({"short_end", "short_rate_wanted"})


def test_a_methods_history_shows_what_its_paper_publishes_unless_more_is_asked_for():
    table = day_table("us_2006-12-29")
    (row,) = records(NSS_HISTORY(table, "method=slovakia; search=stable"))
    assert [name for name in row if name.startswith("spot") and row[name] == ""] == [
        "spot_3m", "spot_6m", "spot_20y", "spot_30y"
    ]  # fmt: skip
    (row,) = records(NSS_HISTORY(table, "method=slovakia; search=stable; tenors=6M 20Y"))
    assert 0.04 < row["spot_6m"] < 0.06 and 0.04 < row["spot_20y"] < 0.06


def test_a_negative_discount_factor_among_the_bonds_is_a_warning():
    ((_, *request),) = real_files("market=AT; model=polynomial; degree=5", only="tradeweb_2025-08-21.csv")
    end = finding("long_end", *request)
    assert (
        NSS_PV(as_block(fit(*request)), 85, 1e6) < 0
        and end.facts["trusted_to"] < end.facts["negative_from"] < 85
    )
    assert fit(request[0], f"market=AT; {end.remedy}")["status"] == "ok"


def test_equal_taus_are_a_warning_whose_remedy_fits_better():
    table = day_table("us_2022-12-30")
    remedy = finding("equal_taus", table, "method=hungary").remedy
    assert fit(table, f"method=hungary; {remedy}")["price_rmse"] < fit(table, "method=hungary")["price_rmse"]


def test_no_compared_model_is_both_implausible_and_ok():
    rows = records(NSS_COMPARE(day_table("gb_2025-08-21")))
    assert {row["status"] for row in rows if row["long_forwards"] == "implausible"} == {"check notes"}
