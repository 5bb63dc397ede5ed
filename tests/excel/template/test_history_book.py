"""The workbook of `zcurve history`."""

import datetime as dt
import re

import openpyxl
import pytest

from tests.excel.template.calc import serial
from tests.excel.template.workbooks import Stored
from tests.promises.test_released import RELEASES
from tests.support import changed, csv_cells, data_path, records
from zcurve_xl.cli import main
from zcurve_xl.excel.sample import sample_panel
from zcurve_xl.excel.template import write_history
from zcurve_xl.reading.files.text.delimited import write_csv
from zcurve_xl.udfs import NSS_BIAS, NSS_FIT, NSS_HISTORY, NSS_PAR

SHEET = "Curve history"


def assert_holds(path, rows):
    stored = Stored(path)
    for saved, row in zip(stored.read(stored.whole(SHEET)), rows, strict=True):
        assert saved == pytest.approx(list(map(serial, row)))
    assert not any(stored.formulas.values())
    return stored


@pytest.mark.parametrize("model", ["svensson", "spline"])
def test_the_command_writes_every_value_and_two_charts(office, tmp_path, model):
    panel, path = changed(sample_panel(), 40, "price", "1O4"), tmp_path / "out.xlsx"
    write_csv(tmp_path / "panel.csv", panel)
    arguments = ["history", str(tmp_path / "panel.csv"), "-o", str(path), "--jobs", "1"]
    assert main([*arguments, "--options", f"model={model}"]) == 0
    stored = assert_holds(path, NSS_HISTORY(panel, f"model={model}"))
    assert "spot 5y" in stored.parts["xl/charts/chart3.xml"]
    assert "Illiquidity" in stored.parts["xl/charts/chart4.xml"]
    office.open(path)
    assert "no curve: 1" in office.value("Charts!B2")


def test_an_unsound_rate_is_a_gap_and_par_yields_keep_off_the_continuous_axis(tmp_path):
    rows = NSS_HISTORY(csv_cells(data_path("days/pt_2025-08-22.csv")), "method=hungary; par_yields=5Y")
    write_history(tmp_path / "ends.xlsx", rows)
    stored = assert_holds(tmp_path / "ends.xlsx", rows)
    (day,) = records(stored.read(stored.whole(SHEET)))
    assert day["spot_3m"] == "" and 0.02 < day["spot_5y"] < 0.03
    assert "With a warning: 1" in stored.value("Charts!B2")
    assert "spot 5y" in (chart := stored.parts["xl/charts/chart3.xml"]) and "par 5y" not in chart


def test_each_kind_of_rate_has_its_own_chart_and_spare_nodes_are_hidden(tmp_path):
    panel = [
        ["date", "1Y", "2Y", "5Y"],
        *([dt.datetime(2024, 1, day), 4.8, 4.3, 3 + day / 9] for day in (2, 3)),
    ]
    rows = NSS_HISTORY(
        panel, "model=exact; rates=zero; annual_rates=2Y; discount_factors=5Y; moving_average=2"
    )
    write_history(tmp_path / "kinds.xlsx", rows)
    stored = assert_holds(tmp_path / "kinds.xlsx", rows)
    series = [re.findall("<c:tx><c:v>(.*?)<", stored.parts[f"xl/charts/chart{it}.xml"]) for it in (4, 5)]
    assert series == [["annual 2y", "annual 2y ma"], ["discount 5y", "discount 5y ma"]]
    sheet = openpyxl.load_workbook(tmp_path / "kinds.xlsx")[SHEET]
    cells = dict(zip(rows[0], sheet[2], strict=True))
    assert [cells[it].number_format for it in ("annual_2y", "discount_5y")] == ["0.000%", "0.00000"]
    assert cells["table_date"].is_date
    assert [sheet.column_dimensions[cells[it].column_letter].hidden for it in ("zero3", "zero4")] == [
        False,
        True,
    ]


def test_series_names_stay_text(tmp_path):
    rates = [
        [name, 1.0 + at, 1.4 + at, 1.9 + at, 2.3 + at, 2.4 + at] for at, name in enumerate(("=1+1", "B"))
    ]
    rows = NSS_HISTORY([[None, "1Y", "2Y", "5Y", "10Y", "20Y"], *rates], "model=ns")
    write_history(tmp_path / "series.xlsx", rows)
    assert assert_holds(tmp_path / "series.xlsx", rows).value(f"{SHEET}!A2") == "=1+1"


def test_ten_thousand_days_and_a_row_with_no_date(tmp_path):
    header, row, *_ = NSS_HISTORY(sample_panel()[:65])
    days = [[dt.datetime(1990, 1, 1) + dt.timedelta(days=at), *row[1:]] for at in range(10_000)]
    undated = ["failed" if name == "status" else "" for name in header]
    write_history(tmp_path / "long.xlsx", [header, *days, undated])
    stored = Stored(tmp_path / "long.xlsx")
    assert len(stored.sheets[SHEET]) == 10_002
    assert "$A$2:$A$10001<" in stored.parts["xl/charts/chart3.xml"]


@pytest.fixture(scope="module")
def german():
    header, *rows = csv_cells(data_path("history/de_2009.csv"))
    return [header, *(it for it in rows if it[0] <= "2009-09-07")]


@pytest.mark.parametrize("kind", ["spot", "annual"])
def test_the_first_sheet_has_the_days_rates_and_their_changes_on_one_page(tmp_path, german, kind):
    rows = NSS_HISTORY(
        german, "par_yields=5Y" + ("; annual_rates=5Y" if kind == "annual" else "; forwards=5Y")
    )
    write_history(tmp_path / "out.xlsx", rows)
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets[0]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight in (None, 1)
    since = ["2009-09-04", "2009-08-31", "2009-08-07"]
    assert "2009-09-07" in sheet["B1"].value and [it.value for it in sheet["E6:G6"][0]] == since
    by_date = {f"{it['date']:%Y-%m-%d}": it for it in records(rows)}
    (line,) = (it for it in sheet.values if it[1] == "5Y")
    columns = {f"{kind}_5y": 3, "par_5y": 8} | ({"fwd_5y": 13} if kind == "spot" else {})
    for name, at in columns.items():
        now = by_date["2009-09-07"][name]
        assert line[at : at + 4] == pytest.approx(
            [100 * now, *(1e4 * (now - by_date[it][name]) for it in since)]
        )
    assert line[8] == pytest.approx(100 * NSS_PAR(NSS_FIT(german, "2009-09-07"), 5, 1), abs=1e-6)


def test_the_first_sheet_says_when_the_last_date_has_no_curve_and_invents_no_change(tmp_path, german):
    rows = NSS_HISTORY([*german[:31], german[31]])
    write_history(tmp_path / "out.xlsx", rows)
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets[0]
    assert "2009-08-05" in sheet["B1"].value and "2009-08-06" in sheet["B2"].value
    assert {it.value or None for (it,) in sheet["F7:F14"]} == {None}


def test_the_forwards_are_drawn_and_the_bias_has_the_papers_ten_figures(tmp_path, german):
    rows = NSS_HISTORY(german[:46], "bias=true; forwards=1y1y 5y5y; annual_forwards=1y1y; extrapolate=true")
    write_history(tmp_path / "out.xlsx", rows)
    charts = [it for name, it in Stored(tmp_path / "out.xlsx").parts.items() if "charts/chart" in name]
    series = [re.findall("<c:tx><c:v>(.*?)<", it) for it in charts]
    assert ["fwd 1y 1y", "fwd 5y 5y"] in series and ["annual fwd 1y 1y"] in series
    assert series.count(["Benchmarks", "Zero curve"]) == 10
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Benchmark bias"]
    drawn = {heading.value: cell.value for heading, cell in zip(sheet[3], sheet[4], strict=True)}
    day = german[:16]
    two_years = records(NSS_BIAS(NSS_FIT(day), day))[3]
    names = [
        "2Y rate: benchmarks",
        "2Y rate: zero curve",
        "1Y forward in 2Y: benchmarks",
        "1Y forward in 2Y: zero curve",
    ]
    wanted = ["yield", "zero", "benchmark_forward", "zero_forward"]
    assert [drawn[it] for it in names] == pytest.approx([two_years[it] for it in wanted], abs=1e-7)


def test_a_stored_history_is_drawn_as_it_is(tmp_path):
    stored = RELEASES["5045c17"] / "history.csv"
    assert main(["history", str(stored), "-o", str(tmp_path / "out.xlsx")]) == 0
    header, *rows = openpyxl.load_workbook(tmp_path / "out.xlsx")[SHEET].values
    at = header.index("spot_5y")
    assert [it[at] for it in rows] == pytest.approx([it[at] for it in csv_cells(stored)[1:]], abs=1e-15)
