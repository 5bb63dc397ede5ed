"""`zcurve fit FILE -o OUT.xlsx` gives the curve that the command gives."""

import datetime as dt
import random
import re

import pytest

from tests.excel.template.calc import serial
from tests.excel.template.workbooks import Stored, differences
from tests.support import SAMPLE, data_path, records
from zcurve_xl.cells.grid import Percent
from zcurve_xl.cli import main
from zcurve_xl.errors import InputError
from zcurve_xl.excel.sample import sample_bonds, sample_panel
from zcurve_xl.excel.template import filled, write_filled_template
from zcurve_xl.excel.template.filled.dated_file import DatedFile
from zcurve_xl.excel.template.filled.reproduction import inputs_for
from zcurve_xl.excel.template.sheets.bonds_sheet import OF_ANOTHER_DATE
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.results.fit import fit_table
from zcurve_xl.udfs import NSS_HISTORY, NSS_SPOT


def assert_same_curve(office, folder, cells, settlement=None, options=None):
    """As stored, and as recalculated."""
    fitted, path = fit_table(cells, settlement, options), folder / "filled.xlsx"
    write_filled_template(path, cells, fitted)
    stored, expected = Stored(path), fitted.entries()
    office.open(path)
    years = [expected["longest"] * share for share in (0.01, 0.2, 0.5, 0.99)]
    for book in (stored, office):
        block = book.block()
        assert NSS_SPOT(book.read("curve"), years) == pytest.approx(NSS_SPOT(fitted.block(), years), abs=1e-7)
        assert (block["bonds"], block["settlement"]) == (expected["bonds"], serial(expected["settlement"]))
        statuses = [row["Status"] for row in records(book.read("bond_results"))]
        assert sum(it not in ("", OF_ANOTHER_DATE) for it in statuses) == len(fitted.selected.day.rows)
        assert book.value("problem") == ""
    assert (
        differences(stored, office, ("Curve", "Bonds", "Relative value", "Solver"), rel=1e-4, abs=1e-5)[:5]
        == []
    )
    assert set(office.ask("errors")) <= {"Workings"}
    return stored


@pytest.mark.parametrize(
    ("name", "settlement", "options"),
    [
        ("exports/wsj_bonds_2021-10-08.txt", "2021-10-12", "market=US"),
        ("payments/ru_2016-05-20.csv", None, "model=ns"),
        ("exports/tradeweb_2023-12-01.csv", None, "model=spline; knots=2 5 10 30"),
        ("exports/tradeweb_2025-08-21.csv", None, "market=IT; method=slovakia"),
        ("exports/bundesbank_2023-11-10.csv", "2023-11-13", "market=DE"),
    ],
)
def test_real_exports(office, tmp_path, name, settlement, options):
    cells = read_file(data_path(name)).cells
    stored = assert_same_curve(office, tmp_path, cells, settlement, options)
    assert not [
        part for part, xml in stored.parts.items() if re.search("Generated|Bill 2002|Note .* 2003", xml)
    ]
    assert stored.book["Curve history"].sheet_state == "hidden" and stored.value("history_count") == 0
    assert "_zcurve_xl" in stored.book.defined_names


@pytest.mark.parametrize("folder", ["downloads", "cases"])
def test_whatever_is_read_can_be_laid_out_to_give_the_same_curve(folder):
    for case in records(read_file(data_path(f"{folder}/answers.csv")).cells):
        path = data_path(f"{folder}/{case['file']}")
        # The long histories take seconds each, and one has a test of its own.
        if path.stat().st_size < 300_000:
            cells = read_file(path, case.get("sheet") or None).cells
            try:
                fitted = fit_table(cells, case["settlement"] or None, case["options"] or None)
            except InputError:
                assert folder == "cases"
                continue
            inputs = inputs_for(cells, fitted)
            assert inputs and inputs.header_row >= 0, path.name


def test_a_column_named_by_its_position_allows_for_the_use_column():
    table = [[*row, row[-1] if at == 0 else row[-1] + 0.5] for at, row in enumerate(sample_bonds())]
    inputs = inputs_for(table, fit_table(table, None, "price_column=7"))
    assert inputs.options["price_column"] == "8"


def test_a_long_history_gives_bonds_its_day_and_the_history_sheet_the_days_up_to_it(office, tmp_path):
    header, *days = read_file(data_path("history/us_par_yields_1990-2024.csv")).cells
    stored = assert_same_curve(office, tmp_path, [header, *days[:500]], "2024-08-06", "model=ns")
    shown = records(stored.read("history_results"))
    dates = sorted(serial(row["date"]) for row in records(NSS_HISTORY([header, *days[31:170]], "model=ns")))
    selected = stored.block()["settlement"]
    assert [row["Date"] for row in shown] == [date for date in dates if date <= selected][-70:]
    assert shown[-1]["spot 10y"] == pytest.approx(NSS_SPOT(stored.read("curve"), 10))
    assert stored.value("Curve history!P1").startswith("Filled with 70 of the file's 500 dates. For all")
    assert stored.book["Curve history"].sheet_state == "visible"


def test_memory_brings_its_dates_to_bonds_and_the_book_takes_an_estimated_bond(office, tmp_path):
    header, *rows = read_file(data_path("history/de_2009.csv")).cells
    draw = random.Random(14)
    thin = [header, *(row for row in rows[:450] if draw.random() < 0.3)]
    stored = assert_same_curve(office, tmp_path, thin, options="memory=10")
    assert len({row[header.index("settlement") + 1] for row in stored.read("bonds")[1:]} - {""}) == 10
    name = next(it["Bond"] for it in records(stored.read("bond_results")) if "estimated" in it["Status"])
    office.edit(("holdings", 1, 0, [[name, 1e6]]), ("scenarios", 0, 1, [[-1] * 4]))
    total = records(office.read("held"))[0]
    assert office.value("Book!G6") == pytest.approx(total["DV01"], rel=1e-3)
    assert office.value("book_problem") == ""


def test_memory_that_has_no_room_is_refused_with_one_that_has(tmp_path, monkeypatch):
    monkeypatch.setattr(filled, "MOST_ROWS", 200)
    cells, path = sample_panel(), tmp_path / "memory.xlsx"
    with pytest.raises(InputError, match='too few for the last 9 dates. Use "memory=6"'):
        write_filled_template(path, cells, fit_table(cells, None, "memory=9"))
    write_filled_template(path, cells, fit_table(cells, None, "memory=6"))
    assert read_file(path).settings.get("memory") == 6


LATER_STARTS = [
    ["type", "start", "maturity", "rate"], ["deposit", None, "1M", 4.32], ["fra", None, "1x4", 4.28],
    ["future", None, "SFRU5", 96.15], ["ois", "2026-03-18", "2026-04-29", 3.71], ["ois", None, "5Y", 3.8],
]  # fmt: skip
FOUR_RATES = [["maturity", "zero (%)"], [1, 3.0], [2, 3.4], [5, 4.0], [10, 4.2]]
# The reader must pass over the column headed coupon.
WRONG_COUPON = [["maturity", "coupon", "x", "price"]] + [
    [it[2], 7.5, it[3], it[5]] for it in sample_bonds()[1:]
]


@pytest.mark.parametrize(
    ("cells", "settlement", "options"),
    [
        (LATER_STARTS, "2025-03-12", "model=exact; interpolation=flat_forward"),
        (FOUR_RATES, None, None),
        (WRONG_COUPON, "2002-03-11", None),
        (sample_bonds(), None, "include=Note; price_column=6"),
    ],
)
def test_the_workbook_read_back_gives_the_same_curve(tmp_path, cells, settlement, options):
    fitted, path = fit_table(cells, settlement, options), tmp_path / "filled.xlsx"
    write_filled_template(path, cells, fitted)
    source = read_file(path)
    again = fit_table(source.cells, None, source.options(None))
    assert NSS_SPOT(again.block(), [1, 4]) == pytest.approx(NSS_SPOT(fitted.block(), [1, 4]), abs=1e-7)
    assert fitted.quality.rmse_bp < 3


def test_a_window_of_dates_holds_the_fitted_one_and_keeps_within_its_room():
    draw = random.Random(14)
    for _ in range(200):
        sizes = [draw.randint(1, 9) for _ in range(draw.randint(2, 30))]
        lines = [set(range(10 * at, 10 * at + size)) for at, size in enumerate(sizes)]
        selected, dates, room = draw.randrange(len(sizes)), draw.randint(1, 30), draw.randint(9, 150)
        window = DatedFile([], None, lines, selected).window(dates, room)
        assert selected in window and len(window) <= dates and sum(sizes[at] for at in window) <= room
        assert window[-1] == selected or window[0] == 0
        assert len(window) == len(sizes) or len(sizes) > dates or sum(sizes) > room


def test_rates_in_a_row_formatted_as_percentages(office, tmp_path):
    """As bare numbers, these could be percent or decimals."""
    rates = [Percent(rate) for rate in (0.45, 0.44, 0.41, 0.37, 0.35, 0.32, 0.31)]
    cells = [["3M", "6M", "1Y", "2Y", "3Y", "5Y", "10Y"], rates]
    assert_same_curve(office, tmp_path, cells, options="model=ns")


def test_every_option_is_kept(office, tmp_path):
    options = (
        "search=local; initial=0.07 -0.05 0 0.01 1 3; short_rate=2%; tau2=2..9; max_maturity=9; outliers=3; "
    )
    options += "day_count=30/360; min_maturity=3M; dates=dmy"
    stored = assert_same_curve(office, tmp_path, read_file(SAMPLE).cells, "2002-03-12", options)
    assert stored.read("initial") == [[0.07], [-0.05], [0], [0.01], [1], [3]]
    assert stored.value("settlement") == serial(dt.datetime(2002, 3, 12))
    assert {("tau2", "2..9"), ("dates", "dmy"), ("Short rate", 0.02)} <= set(
        map(tuple, stored.read("options"))
    )


def test_names_stay_text(office, tmp_path):
    names = ["=1+1", "https://example.com/a", "{=1+1}", "@SUM(1)", "007", "<r>&</r>", "2030-06-15", "a\x01b"]
    table = sample_bonds()
    for row, name in zip(table[1:], names, strict=False):
        row[0] = name
    path = tmp_path / "names.xlsx"
    write_filled_template(path, table, fit_table(table))
    office.open(path)
    for where in ("bonds", "bond_results"):
        assert [row[1] for row in office.read(where)[1 : len(names) + 1]] == names
    stored = Stored(path)
    assert stored.read("bonds")[1][1] == stored.value("Solver!I8") == "=1+1"
    assert "hyperlink" not in stored.xml("Bonds")
    assert not [text for found in stored.formulas.values() for *_, text in found if text == "1+1"]


def test_what_will_not_fit_is_refused_with_the_remedy(tmp_path):
    header, *rows = sample_bonds()
    path = tmp_path / "refused.xlsx"
    for cells, options, remedy in (
        ([header, *rows, *[[None]] * 5000, rows[0]], "", "5,033 rows.*file of their own"),
        ([header, *rows], "exclude=" + "word, " * 50 + "last", "Shorten them"),
    ):
        with pytest.raises(InputError, match=remedy):
            write_filled_template(path, cells, fit_table(cells, None, options))
    assert not path.exists()


def test_the_command_does_not_overwrite_unless_told(tmp_path, capsys):
    path = tmp_path / "out.xlsx"
    path.write_text("mine")
    assert main(["fit", str(SAMPLE), "-o", str(path)]) != 0
    assert path.read_text() == "mine"
    assert main(["fit", str(SAMPLE), "-o", str(path), "--force"]) == 0
    assert f"{Stored(path).block()['beta1']:.6f}" in capsys.readouterr().out
