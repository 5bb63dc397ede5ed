"""A history from a file a day, and `--append`."""

import csv
import gc
import json
from datetime import date
from pathlib import Path

import pytest

import zcurve_xl
from tests.support import csv_cells, data_path, records
from zcurve_xl.bonds.days import date_of
from zcurve_xl.panels import files
from zcurve_xl.panels.paths import date_in_name
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.reading.reader import TableReader
from zcurve_xl.results.histories import history
from zcurve_xl.udfs import NSS_HISTORY


@pytest.fixture(scope="module")
def german():
    header, *rows = csv_cells(data_path("history/de_2009.csv"))
    return {day: [header, *(it for it in rows if it[0] == day)] for day in sorted({it[0] for it in rows})[:6]}


def save(path, rows, **dialect):
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    with Path(path).open("w", newline="") as file:
        csv.writer(file, **dialect).writerows(rows)


def download(german, days, folder="in"):
    """The layout changes half way, and the date moves from a column to the name."""
    for day in days:
        if day < "2009-08-07":
            save(f"{folder}/{day[::-1]}x.csv", german[day])
        else:
            save(
                f"{folder}/p_{day.replace('-', '')}.txt", [row[:0:-1] for row in german[day]], delimiter="\t"
            )


def rates(rows, name="spot_5y"):
    return [row[name] for row in records(rows)]


def one_table(german):
    return [next(iter(german.values()))[0], *(row for rows in german.values() for row in rows[1:])]


@pytest.mark.parametrize(
    "paths", [["in [1]"], ["in [1]/*.csv", "in [1]/p_*", "in [1]/*x.csv"], ["**/**.*"], ["i*"]]
)
def test_files_in_any_layout_give_the_one_tables_history(zcurve, german, paths):
    download(german, german, "in [1]")
    Path("in [1]/~$lock.xlsx").write_text("x")
    assert zcurve("history", *paths, "-o", "out.csv")[0] == 0
    rows = csv_cells("out.csv")
    assert rates(rows, "date") == list(german) and "file's name" in rates(rows, "notes")[-1]
    assert rates(rows) == pytest.approx(rates(NSS_HISTORY(one_table(german))), abs=1e-8)
    assert zcurve_xl.history(["in [1]"])["spot_5y"].tolist() == pytest.approx(rates(rows), abs=1e-8)


def test_bad_files_and_twins_are_named_and_stop_no_other(zcurve, german):
    first, second, third, *_ = german
    download(german, [first, second, third])
    save("in/again.csv", german[first])
    save("in/other.csv", german[second][:-1])
    save("in/03-04-2009.csv", [row[1:] for row in german[first]])
    Path("in/2009-08-20.csv").write_text("<html>Service unavailable</html>")
    code, text, _ = zcurve("history", "in", "-o", "in/out.csv", "--json", "--jobs", 1)
    differ, broken, ambiguous = json.loads(text)["failed"]
    assert code == 0 and differ["date"] == second and "other.csv" in differ["message"]
    assert broken["date"] == "2009-08-20" and broken["message"].startswith("2009-08-20.csv: ")
    assert ambiguous["date"] is None and ambiguous["remedy"] == "dates=dmy"
    assert "again.csv" in rates(csv_cells("in/out.csv"), "notes")[0]
    before = Path("in/out.csv").read_bytes()
    assert "already" in zcurve("history", "in", "-o", "in/out.csv", "--append")[1]
    assert Path("in/out.csv").read_bytes() == before
    assert zcurve_xl.richcheap(["in/*x.csv", "in/03*"])["days"].max() == 3
    assert zcurve_xl.history("in/03-04-2009.csv", ambiguous["remedy"])["date"][0].month == 4


@pytest.mark.parametrize(
    "name",
    ["2025-08-22", "px_20250822", "22.08.2025 (1)", "bonds 22Aug2025", "8-22-2025", "wdm22082025",
     "2025_08_22", "August 22, 2025", "x20250822173000", "22_08_2025", "T10_2025.08.22", "cm22AUG2025bhav"],
)  # fmt: skip
def test_dates_in_names(name):
    assert date_of(date_in_name(Path(f"{name}.csv"), None)) == date(2025, 8, 22)


@pytest.mark.parametrize(
    "name", ["prices", "250822", "03042025", "2025-08-21_2025-08-22", "25-08-22", "2025-08"]
)
def test_names_that_do_not_settle_a_date(name):
    with pytest.raises(zcurve_xl.InputError, match=r"could mean|Neither"):
        date_in_name(Path(f"{name}.csv"), None)


@pytest.mark.parametrize("options", ["model=ns; tenors=5", "moving_average=3", "start=previous; model=ns"])
def test_append_gives_what_one_run_would_and_keeps_the_earlier_bytes(zcurve, german, options):
    days = list(german)
    download(german, days[:4])
    zcurve("history", "in", "-o", "out.csv", "--options", options, "--append")
    before = Path("out.csv").read_bytes()
    download(german, days[4:])
    code, _, refusal = zcurve("history", "in", "-o", "out.csv", "--append", "--options", "model=adjusted")
    assert code == 1 and options in refusal and Path("out.csv").read_bytes() == before
    assert "Added 2 curves" in zcurve("history", "in", "-o", "out.csv", "--append", "--options", options)[1]
    zcurve("history", "in", "-o", "whole.csv", "--options", options)
    assert Path("out.csv").read_bytes().startswith(before)
    for ours, whole in zip(csv_cells("out.csv"), csv_cells("whole.csv"), strict=True):
        assert ours[-1] == pytest.approx(whole[-1], abs=1e-8) and ours[0] == whole[0]
    assert rates(csv_cells("out.csv")) == pytest.approx(rates(csv_cells("whole.csv")), abs=1e-8)


def test_append_fills_a_gap_in_order_and_refuses_what_it_cannot_continue(zcurve, german):
    days = list(german)
    download(german, days[::2])
    download(german, days[1::2], "late")
    zcurve("history", "in", "-o", "out.csv", "--options", "model=ns")
    zcurve("history", "late", "-o", "out.csv", "--append")
    rows = csv_cells("out.csv")
    assert rates(rows, "date") == days and set(rates(rows, "model")) == {"ns"}
    zcurve("history", "in", "-o", "mean.csv", "--options", "moving_average=2")
    assert "earlier files too" in zcurve("history", "late", "-o", "mean.csv", "--append")[2]


@pytest.mark.parametrize("table", ["bonds", "rates"])
def test_a_date_that_excel_has_written_its_own_way_is_not_added_again(zcurve, german, table):
    rates = [
        ["date", *(f"{it}Y" for it in range(1, 9))],
        *([day, *(2 + it**0.5 for it in range(8))] for day in german),
    ]
    save("all.csv", one_table(german) if table == "bonds" else rates)
    zcurve("history", "all.csv", "-o", "out.csv")
    before = Path("out.csv").read_bytes().replace(b"\n2009-08-04", b"\n8/4/2009")
    Path("out.csv").write_bytes(before)
    assert "already" in zcurve("history", "all.csv", "-o", "out.csv", "--append")[1]
    assert Path("out.csv").read_bytes() == before


def test_a_cleared_row_is_fitted_again_with_the_same_options(zcurve, german):
    download(german, german)
    zcurve("history", "in", "-o", "out.csv", "--options", "model=ns")
    *lines, _ = Path("out.csv").read_bytes().splitlines(keepends=True)
    Path("out.csv").write_bytes(b"".join(lines) + b"," * lines[0].count(b",") + b"\r\n")
    assert "Added 1 curve" in zcurve("history", "in", "out.csv", "-o", "out.csv", "--append")[1]
    assert rates(csv_cells("out.csv"), "model") == ["ns"] * 6


def test_append_says_which_earlier_rows_a_new_history_would_change(zcurve, german):
    first, second, third, fourth, *_ = german
    download(german, [first, third])
    Path(f"in/{fourth}.csv").write_text("Service unavailable")
    Path("in/=1+1.csv").write_text("Service unavailable")
    zcurve("history", "in", "-o", "out.csv", "--options", "memory=3")
    assert b"'=1+1.csv: " in Path("out.csv").read_bytes()
    save(f"in/{fourth}.csv", german[fourth])
    result = json.loads(zcurve("history", "in", "-o", "out.csv", "--append", "--json")[1])
    assert result["changed"] == [fourth]
    assert [it["code"] for it in result["findings"]] == ["still_failing", "file_changed"]
    download(german, [second])
    result = json.loads(zcurve("history", "in", "-o", "out.csv", "--append", "--json")[1])
    assert result["changed"] == [third, fourth]


@pytest.mark.parametrize("name", ["curves.csv", "curves.xlsx"])
def test_an_earlier_history_among_the_files_stops_no_day(zcurve, german, name):
    download(german, german)
    zcurve("history", "in", "-o", f"in/{name}")
    result = json.loads(zcurve("history", "in", "-o", "out.csv", "--json")[1])
    (failed,) = result["failed"]
    assert result["curves"] == 6 and failed["message"].startswith(f"{name}: This is a history")


def test_files_of_one_name_are_told_apart_by_their_folders(zcurve, german):
    for day in list(german)[:2]:
        save(f"in/{day}/prices.csv", german[day])
    Path("in/broken").mkdir()
    Path("in/broken/prices.csv").write_text("Service unavailable")
    assert str(Path("in/broken/prices.csv")) in zcurve("history", "in", "-o", "out.csv")[1]
    with pytest.raises(zcurve_xl.InputError, match="this is a list"):
        zcurve_xl.check(["in"])


def test_only_a_few_files_are_held_at_once(zcurve, german, monkeypatch):
    monkeypatch.setattr(history, "_SECONDS_A_PART", 0.02)
    for day in range(1, 21):
        save(f"in/2009-09-{day:02}.csv", [row[1:] for row in german["2009-08-04"]])

    def readers():
        gc.collect()
        return sum(type(it) is TableReader for it in gc.get_objects())

    before, days = readers(), history.History.of_files(sorted(Path("in").iterdir()), None, "model=ns")
    rows = days.rows()
    assert [next(rows).position for _ in range(19)][-1] == 18 and readers() - before <= 3


def test_downloads_that_each_hold_all_dates_so_far_are_not_opened_for_every_date(zcurve, german, monkeypatch):
    days, opened = list(german), []
    for count in range(1, 7):
        save(f"in/{count}.csv", one_table({day: german[day] for day in days[:count]}))
    revised = one_table(german)
    save("in/7.csv", [revised[0], *revised[2:]])
    monkeypatch.setattr(files, "read_file", lambda path, sheet: opened.append(path) or read_file(path, sheet))
    rows = zcurve_xl.history("in")
    assert rows["status"].tolist() == ["failed", *["ok"] * 5] and len(opened) <= 3 * 7
    assert rows["notes"][0].startswith("7.csv and 1.csv and 2.csv and 3.csv and 3 more: ")


def test_a_refusal_as_json(zcurve, german):
    save("all.csv", one_table(german))
    code, text, error = zcurve("fit", "all.csv", "--json")
    refusal = json.loads(text)
    assert code == 1 and error == f"zcurve: {refusal['message']}\n"
    fitted = json.loads(zcurve("fit", "all.csv", "--json", "--options", refusal["remedy"])[1])
    assert (fitted["status"], fitted["remedy"]) == ("ok", None)
    assert json.loads(zcurve("fit", "absent.csv", "--json")[1])["remedy"] is None
