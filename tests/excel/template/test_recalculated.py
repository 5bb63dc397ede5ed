"""The template recalculated by LibreOffice, through the real worksheet functions."""

import datetime as dt
import re
from collections import Counter

import pytest

from tests.excel.template.calc import serial
from tests.excel.template.workbooks import differences
from tests.support import SAMPLE, csv_cells, data_path, fit, records
from zcurve_xl.excel.sample import sample_bonds
from zcurve_xl.excel.template.sheets.curve.rates import UNSOUND
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.udfs import NSS_BONDS, NSS_FIT, NSS_HISTORY, NSS_SPOT

MODEL, SHORT_RATE = "Curve!C6", "Curve!C10"
PRICE_OF_ROW_21 = ("bonds", 20, 6, [[102.0]])


def spots(calc):
    return [row[2] for row in calc.read("rates")]


def assert_shows(calc, block):
    years = [row[1] for row in calc.read("rates")]
    rates = zip(NSS_SPOT(block, years), calc.read("rate_remarks"), strict=True)
    expected = ["n/a" if remark == UNSOUND else rate for rate, (remark,) in rates]
    assert spots(calc) == pytest.approx(expected, abs=1e-9) and expected[2] != "n/a"
    assert calc.block()["bonds"] == dict(block)["bonds"]


def visible_errors(calc):
    return {sheet: cells for sheet, cells in calc.ask("errors").items() if sheet != "Workings"}


def test_the_stored_values_are_reproduced(calc, stored):
    assert differences(stored, calc, stored.sheets, rel=1e-6, abs=1e-8)[:5] == []
    assert calc.ask("errors") == {}


def test_a_changed_price_moves_the_curve_with_one_fit_for_each_curve(calc):
    before, table = spots(calc), sample_bonds()
    calc.edit(PRICE_OF_ROW_21)
    table[20][5] = 102.0
    assert spots(calc) != pytest.approx(before, abs=1e-5)
    assert_shows(calc, NSS_FIT(table))
    calls = Counter(calc.calls)
    # One NSS_FIT is the Curve sheet's, and one the Solver sheet's. An empty Book calls nothing.
    costly = ("FIT", "CHECK", "COMPARE", "HISTORY", "BONDS", "CARRY", "BONDRISK", "SHIFT", "PNL")
    assert [calls[f"NSS_{name}"] for name in costly] == [2, 1, 1, 0, 1, 1, 0, 0, 0]


def test_each_input_on_curve_moves_the_curve(calc):
    table, later, start = sample_bonds(), dt.datetime(2002, 3, 18), [0.07, -0.05, 0.01, 0.02, 2.0, 8.0]
    for changes, arguments in (
        ([(MODEL, "ns")], (None, "model=ns")),
        ([(MODEL, "spline")], (None, "model=spline")),
        ([(MODEL, "smooth")], (None, "model=smooth")),
        ([(MODEL, "svensson"), ("settlement", later)], (later,)),
        ([("settlement", None), (SHORT_RATE, 0.025)], (None, "short_rate=2.5%")),
        ([(SHORT_RATE, None), ("options", 8, 0, [["max_maturity", "5"]])], (None, "max_maturity=5")),
        (
            [("Curve!C8", "local"), ("initial", 0, 0, [[it] for it in start])],
            (None, "max_maturity=5; search=local", start),
        ),
    ):
        before = spots(calc)
        calc.edit(*changes)
        assert spots(calc) != pytest.approx(before, abs=1e-5)
        assert_shows(calc, NSS_FIT(table, *arguments))
        # Solver's chart has no formula for such a curve, and #N/A keeps its line from being drawn.
        undrawn = {"Workings"} if arguments[-1] in ("model=spline", "model=smooth") else set()
        assert calc.value("problem") == "" and calc.ask("errors").keys() <= undrawn


@pytest.mark.parametrize("day", ["us_2022-12-30", "nl_2025-08-22"])
def test_a_longer_and_a_shorter_real_table_give_the_functions_own_answer(calc, day):
    table = csv_cells(data_path(f"days/{day}.csv"))
    calc.paste(table)
    block = NSS_FIT(table)
    assert_shows(calc, block)
    bonds, shown = records(NSS_BONDS(block, table)), records(calc.read("bond_results"))
    assert [row["Bond"] for row in shown] == [row["id"] for row in bonds] + [""] * (500 - len(bonds))
    errors = [row["Error (bp)"] for row in shown[: len(bonds)]]
    assert errors == pytest.approx([row["error_bp"] for row in bonds], abs=1e-5)
    assert {years for (years,) in calc.read("plotted_years")} == {row["years"] for row in bonds}
    assert calc.value("sample_label") == "" and visible_errors(calc) == {}


def test_a_decimal_comma_changes_no_number(office, template):
    start, tau_at_least = [0.07, -0.05, 1.5e-21, 0.02, 1.125, 8.0], ("Solver!F15", 1.125)
    office.ask("locale", "hu-HU")
    try:
        office.open(template)
        office.edit(("Curve!C8", "local"), ("initial", 0, 0, [[it] for it in start]), tau_at_least)
        assert re.search(r"\d,\d bp", office.value("summary")) and office.ask("errors") == {}
        expected = fit(sample_bonds(), "search=local", initial=start)["rmse_bp"]
        shown = {row["Model"]: row["Yield RMSE\n(bp)"] for row in records(office.read("models"))}
        assert [office.block()["rmse_bp"], shown["svensson"]] == pytest.approx([expected] * 2)
        assert 1.125 - 1e-9 <= office.block("price_fit")["tau1"] < 30
        assert office.read("two_dates")[0][0] == "2002-03-11"
        table = csv_cells(data_path("days/pt_2025-08-22.csv"))
        office.paste(table, ("initial", None), ("Curve!C7", "price"), ("repo", 0.01125))
        assert office.value("trusted_from") == 0.91 and office.value("repo_text") == "1.125%"
    finally:
        office.ask("locale", "")


def test_the_switch_leaves_a_bond_out_and_gives_way_to_the_tables_own(calc):
    table = sample_bonds()
    expected = NSS_FIT(table[:5] + table[6:])
    calc.edit(("bonds", 5, 0, [["no"]]))
    assert_shows(calc, expected)
    assert records(calc.read("bond_results"))[4]["Status"].startswith("left out")
    calc.paste([[*row, {0: "Include", 5: "no"}.get(at, "yes")] for at, row in enumerate(table)])
    assert_shows(calc, expected)


def test_results_line_up_under_titles_and_a_switch_that_does_nothing_is_named(calc):
    table = csv_cells(SAMPLE)
    table.insert(10, [None])
    calc.paste(table)
    assert [row[1] for row in calc.read("bond_results")[2:35]] == [row[0] or "" for row in table[2:]]
    calc.edit(("bonds", 5, 0, [["no"]]), ("bonds", 0, 0, [[""]]))
    assert "marked no is still in the fit" in calc.value("summary")


def test_a_table_with_no_header_or_a_price_for_each_date_lists_every_bond(calc):
    table = read_file(data_path("cases/fedinvest_no_header.csv")).cells
    calc.paste(table, ("settlement", "2025-09-10"))
    assert "one row lower" in calc.value("summary")
    calc.paste([[None], *table])
    assert calc.value("problem") == "" and calc.value("listed_count") == len(table)
    header, *rows = sample_bonds()
    dates = [dt.datetime(2002, 3, 8), dt.datetime(2002, 3, 11)]
    calc.paste(
        [[header[0], *header[2:5], *dates], *([row[0], *row[2:], row[5]] for row in rows)],
        ("settlement", dates[1]),
    )
    listed = [(row["Row"], row["Bond"], row["Status"]) for row in records(calc.read("bond_results"))]
    assert listed[:33] == [(at, row[0], "used") for at, row in enumerate(rows, 2)] + [("", "", "")]


def test_columns_that_are_not_recognised_are_chosen_from_the_tables_own_headings(calc):
    _, *rows = sample_bonds()
    # The second column of prices is a rival, so that the contents cannot settle it.
    table = [[row[2], row[5], row[3], row[5] + 0.3, row[4]] for row in rows]
    calc.paste(
        [["From the desk"], ["Qwe", "Rty; 1", "Uio", None, "frequency"], *table], ("settlement", "2002-03-11")
    )
    headings = [it for (it,) in calc.read("headings")]
    assert headings[:6] == ["Qwe", "Rty; 1", "Uio", 5, "frequency", ""]
    for price, change in ((headings[1], 0), (headings[3], 0.3)):
        calc.edit(("options", 5, 1, [[headings[0]], [headings[2]], [price]]))
        assert calc.value("problem") == ""
        assert_shows(calc, NSS_FIT([sample_bonds()[0], *([*row[:5], row[5] + change] for row in rows)]))


def test_the_exact_model_is_drawn_through_its_quotes_and_ranks_none(calc):
    zeros = {years: 3 + years**0.5 / 5 + years % 2 / 50 for years in range(1, 61)}
    calc.paste([["maturity", "zero (%)"], *map(list, zeros.items())], (MODEL, "exact"))
    assert calc.block()["zero60"] == pytest.approx(zeros[60] / 100)
    assert spots(calc)[2:] == pytest.approx([zeros[row[1]] / 100 for row in calc.read("rates")[2:]])
    assert calc.value("summary") == "The exact curve passes through all 60 quotes."
    assert visible_errors(calc) == {}
    assert {row[0] for name in ("five_cheapest", "five_richest") for row in calc.read(name)[1:]} == {""}
    panel = [["date", "1Y", "2Y", "5Y", "10Y"], [dt.datetime(2024, 1, 2), 4.8, 4.3, 3.9, 4.0]]
    calc.paste(panel, ("history_options", "model=exact; rates=zero; tenors=2Y"), into="panel")
    assert [calc.read("history_results")[1][1], calc.read("two_dates")[0][2]] == pytest.approx([0.043] * 2)


def test_faults_are_told_in_words(calc):
    calc.edit(("bonds", 20, 6, [["1O2"]]))
    assert re.search("No curve. Row 21 .*1O2", calc.value("summary"))
    assert set(spots(calc)) == {""} and calc.value("sum_of_squares") == "n/a"
    assert "1O2" in calc.value("Compare!B2") and visible_errors(calc) == {}
    calc.edit(PRICE_OF_ROW_21, ("Bonds!M513", "one row too many"))
    assert "NOT in the fit" in calc.value("summary")
    calc.edit(("bonds", None), ("Bonds!M513", None), ("panel", None))
    assert "is empty. Paste one" in calc.value("summary") and visible_errors(calc) == {}


def test_history_and_two_dates_follow_a_pasted_panel(calc):
    panel = csv_cells(data_path("history/de_2009.csv"))
    calc.paste(panel, ("history_options", "model=ns; tenors=2Y 5Y"), into="panel")
    days, shown = records(NSS_HISTORY(panel, "model=ns; tenors=2Y 5Y")), records(calc.read("history_results"))
    for ours, theirs in (("spot 5y", "spot_5y"), ("Illiquidity (bp)", "illiquidity_bp")):
        assert [row[ours] for row in shown[: len(days)]] == pytest.approx([day[theirs] for day in days])
    calc.calls.clear()
    calc.edit(("first_curve_date", days[9]["date"]))
    first, last, change = calc.read("two_dates")
    assert [first[0], first[3]] == [f"{days[9]['date']:%Y-%m-%d}", pytest.approx(days[9]["spot_5y"])]
    assert change[3] == pytest.approx(1e4 * (days[-1]["spot_5y"] - days[9]["spot_5y"]))
    assert set(calc.calls) == {"NSS_SPOT"} and visible_errors(calc) == {}
    assert calc.read("history_dates")[len(days) - 1] == [serial(days[-1]["date"])]


def test_compare_shows_each_models_own_fit(stored):
    shown = {row["Model"]: row["Yield RMSE\n(bp)"] for row in records(stored.read("models"))}
    for name, options in (("smooth", "model=smooth"), ("polynomial 5", "model=polynomial; degree=5")):
        assert shown[name] == pytest.approx(fit(sample_bonds(), options)["rmse_bp"])
