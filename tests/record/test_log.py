"""The log, changed files, --revise and --strict."""

import csv
import datetime as dt
import hashlib
import shutil
from pathlib import Path

import pytest

import zcurve_xl
from tests.record.desk import LOG, OUT, codes, column, copies, days, download, read, run, save, table
from tests.support import csv_cells, data_path, records
from zcurve_xl.panels import files
from zcurve_xl.udfs import NSS_FIT, NSS_HISTORY


def numbers(path, name="spot_5y"):
    return [float(it) for it in column(path, name)]


def one_table(dates, corrected=None):
    tables = [table(it, cheaper=0.5 * (it == corrected)) for it in dates]
    return [tables[0][0], *(row for rows in tables for row in rows[1:])]


def test_each_date_is_logged_once_with_its_file_and_the_history_has_no_clock(zcurve):
    download(days(2))
    run(zcurve, "--options", "model=ns")
    first = LOG.read_bytes()
    download(days(3))
    for _ in range(2):
        assert run(zcurve, "--append", "--strict")["exit"] == 0
    assert LOG.read_bytes().startswith(first) and column(LOG, "date") == days(3)
    for entry in read(LOG):
        assert entry["sha256"] == hashlib.sha256(Path(entry["file"]).read_bytes()).hexdigest()
        assert Path(entry["file"]).stem == entry["date"]
        assert (entry["version"], entry["options"]) == (zcurve_xl.__version__, "model=ns")
        assert abs(dt.datetime.fromisoformat(entry["logged"]) - dt.datetime.now(dt.UTC)).total_seconds() < 600
    run(zcurve, "--options", "model=ns", out="whole.csv")
    assert numbers(OUT) == pytest.approx(numbers("whole.csv"), abs=1e-9)


def test_only_the_new_file_and_the_one_before_it_are_read(zcurve, monkeypatch):
    download(days(6))
    run(zcurve)
    download(days(7))
    opened, read_file = set(), files.read_file
    monkeypatch.setattr(
        files, "read_file", lambda path, sheet: opened.add(path.stem) or read_file(path, sheet)
    )
    assert run(zcurve, "--append")["curves"] == 1 and opened == set(days(2, first=5))


@pytest.mark.parametrize(
    ("options", "resting"),
    [("", 0), ("memory=3", 2), ("moving_average=2", 1), ("start=previous; model=ns", 4)],
)
def test_a_corrected_file_is_named_until_it_is_revised(zcurve, options, resting):
    dates = days(6)
    download(dates)
    # So that later days must draw on the corrected one.
    for day in dates[2:4] if "memory" in options else ():
        save(f"px/{day}.csv", table(day)[:-2])
    run(zcurve, "--options", options)
    before, old = OUT.read_bytes(), read(OUT)[1]
    download(dates[1:2], cheaper=0.5)
    for _ in range(2):
        result = run(zcurve, "--append", "--strict")
        assert (result["exit"], result["changed"], OUT.read_bytes()) == (3, dates[1:2], before)
    code, text, _ = zcurve("history", "px", "-o", OUT, "--append")
    assert code == 0 and dates[1] in text and "--revise" in text
    result = run(zcurve, "--revise")
    assert result["revised"][0] == dates[1] and result["changed"] == []
    run(zcurve, "--options", options, out="whole.csv")
    for name in ("spot_5y", "spot_7y_ma" if "average" in options else "spot_7y"):
        assert column(OUT, name)[0] == column("whole.csv", name)[0]
        got, fresh = ([float(it) for it in column(path, name)[1:]] for path in (OUT, "whole.csv"))
        assert got == pytest.approx(fresh, abs=2e-7)
    assert column(OUT, "status") == column("whole.csv", "status")
    later = [it for it in read(LOG)[len(dates) :] if it["date"] and it["action"] != "queried"]
    assert {it["date"] for it in later} >= set(dates[1 : 2 + resting])
    assert dict(zip(old, next(csv.reader([later[0]["old_row"]])), strict=True)) == old
    moved = dict(it.split("=") for it in later[0]["changes_bp"].split("; "))
    assert float(moved["spot_5y"]) == pytest.approx(
        1e4 * (numbers(OUT)[1] - float(old["spot_5y"])), abs=0.006
    )
    assert [it.read_bytes() for it in copies()] == [before]
    assert run(zcurve, "--append", "--strict")["exit"] == 0


def test_a_late_file_is_named_on_every_run_for_the_rows_that_would_rest_on_it(zcurve):
    dates = days(5)
    download([dates[0], *dates[2:]])
    run(zcurve, "--options", "moving_average=2")
    download(dates)
    assert [run(zcurve, "--append")["changed"] for _ in range(2)] == [dates[2:3]] * 2
    assert run(zcurve, "--revise")["revised"] == dates[2:3]
    assert run(zcurve, "--append")["changed"] == []


def test_a_file_that_grows_has_changed_only_where_its_old_rows_have(zcurve):
    dates = days(5)
    for count in (2, 3, 4):
        save("all.csv", one_table(dates[:count][::-1]))
        assert run(zcurve, "--append", "--strict", source="all.csv")["exit"] == 0
    assert column(LOG, "date") == dates[:4]
    save("all.csv", one_table(dates, corrected=dates[1]))
    result = run(zcurve, "--append", source="all.csv")
    assert (result["curves"], result["changed"]) == (1, [dates[1]])


def test_the_same_quotes_saved_or_named_anew_are_no_change(zcurve):
    first, second, third = days(3)
    download(days(3))
    run(zcurve)
    save(f"px/{first}.csv", table(first), delimiter=";")
    Path(f"px/{second}.csv").rename("px/renamed.csv")
    save(f"px/{third}.csv", [[*row, "remark"] for row in table(third)])
    for _ in range(2):
        assert run(zcurve, "--append", "--strict")["exit"] == 0
    assert column(LOG, "action")[3:] == ["refiled", "refiled", "confirmed"]


@pytest.mark.parametrize("name", ["0 corrected", "z corrected", "2009-08-05"])
def test_a_curve_is_not_given_up_for_a_rival_or_a_broken_file(zcurve, name):
    download(days(3))
    run(zcurve)
    before, day = OUT.read_bytes(), days(2)[1]
    save(f"px/{name}.csv", [["Service unavailable"]] if name == day else table(day, cheaper=0.5))
    result = run(zcurve, "--revise", "--strict")
    assert (result["exit"], result["changed"], OUT.read_bytes()) == (3, [day], before)


def test_a_failed_day_is_revised_when_its_file_is_mended(zcurve):
    download(days(2))
    run(zcurve)
    save(f"px/{days(3)[2]}.csv", [["Service unavailable"]])
    assert run(zcurve, "--append", "--strict")["exit"] == 3
    assert run(zcurve, "--append")["changed"] == []
    download(days(3))
    assert run(zcurve, "--revise", "--strict")["exit"] == 0 and column(OUT, "status") == ["ok"] * 3


def test_a_history_with_no_log_gains_one_and_its_corrected_file_is_found(zcurve):
    dates = days(4)
    download(dates[:3])
    run(zcurve)
    LOG.unlink()
    Path(f"px/{dates[0]}.csv").unlink()
    download(dates[1:2], cheaper=0.5)
    download(dates[3:])
    assert [run(zcurve, "--append")["changed"] for _ in range(2)] == [dates[1:2]] * 2
    assert [(it["date"], it["action"]) for it in read(LOG)[1:]] == list(
        zip([*dates, dates[1]], ("found", "found", "confirmed", "fitted", "queried"), strict=True)
    )


def test_a_restored_or_edited_history_is_not_vouched_for_by_the_log(zcurve):
    download(days(3))
    run(zcurve)
    download(days(1), cheaper=0.5)
    run(zcurve, "--revise")
    shutil.copy(copies()[0], OUT)
    rate = column(OUT, "spot_5y")[2]
    OUT.write_bytes(OUT.read_bytes().replace(rate.encode(), b"0.031234"))
    assert run(zcurve, "--append")["changed"] == days(3)[::2]


def test_a_line_of_the_log_that_was_cut_short_spoils_no_other(zcurve):
    download(days(2))
    run(zcurve)
    LOG.write_bytes(LOG.read_bytes()[:-120])
    download(days(3))
    assert codes(run(zcurve, "--append")) == ["log_damaged"]
    assert column(LOG, "action") == ["fitted", "copied", "noted", "confirmed", "fitted"]


@pytest.mark.parametrize("is_alone", [False, True], ids=["with the earlier files", "alone"])
@pytest.mark.parametrize("code", ["repeated_prices", "lost_bonds"])
def test_a_stale_or_cut_download_is_held_and_keeps_its_own_curve(zcurve, code, is_alone):
    *earlier, today = days(3)
    download(earlier)
    run(zcurve)
    rows = (
        table(today, prices_of=earlier[-1])
        if code == "repeated_prices"
        else table(today)[::3] + table(today)[1::3]
    )
    save(f"px/{today}.csv", rows)
    result = run(zcurve, "--append", "--strict", source=f"px/{today}.csv" if is_alone else "px")
    assert result["exit"] == 3 and code in codes(result)
    own, row = dict(NSS_FIT(rows)), read(OUT)[-1]
    assert row["status"] == "check notes" and float(row["beta1"]) == pytest.approx(own["beta1"], abs=1e-6)


def test_real_days_are_neither_stale_nor_cut():
    rows = records(NSS_HISTORY(csv_cells(data_path("history/de_2009.csv"))))
    assert {it["status"] for it in rows} == {"ok"}


def test_columns_are_picked_for_a_plain_csv_alone(zcurve):
    download(days(2))
    options = ("--options", "columns=date spot_5y")
    assert run(zcurve, *options)["exit"] == 0 and list(read(OUT)[0]) == ["date", "spot_5y"]
    assert (
        run(zcurve, *options, "--append", out="a.csv")["exit"]
        == run(zcurve, *options, out="a.xlsx")["exit"]
        == 1
    )


def test_each_days_short_rate_is_part_of_the_record(zcurve):
    def series(*rates):
        save("eonia.csv", [["date", "rate"], *zip(days(3), rates, strict=False)])
        return "--short-rates", "eonia.csv"

    download(days(2))
    run(zcurve, *series("0.35%", "0.36%"))
    download(days(3))
    assert codes(run(zcurve, "--append")) == ["short_rates_needed"]
    result = run(zcurve, "--append", *series("0.35%", "0.46%", "0.37%"))
    assert result["changed"] == days(2)[1:] and result["findings"][-1]["facts"]["file"] == "eonia.csv"
    assert column(LOG, "short_rates")[:3] == ["short_rate=0.35%", "short_rate=0.36%", "short_rate=0.37%"]
    assert codes(run(zcurve, "--force", *series("0.35%"), out="eonia.csv")) == ["output_is_input"]
