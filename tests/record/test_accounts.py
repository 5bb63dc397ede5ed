"""Every row is accounted for against the log, and every logged date against the rows and the files."""

import copy
import datetime as dt
import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.record.desk import LOG, OUT, codes, column, days, download, read, run, save, table
from tests.record.test_log import one_table
from zcurve_xl.record.append import append
from zcurve_xl.record.run import Request
from zcurve_xl.results.histories import history


def rewrite(path, rows, **how):
    save(path, [list(rows[0]), *(it.values() for it in rows)], **how)


def page(zcurve):
    """The result of drawing the history, and the texts of its first page."""
    result = run(zcurve, "--force", "--strict", source=OUT, out="page.xlsx")
    sheet = openpyxl.load_workbook("page.xlsx").worksheets[0]
    return result, [it for row in sheet.values for it in row if it is not None]


def is_shown_ok(cells):
    return any("Status: ok." in str(it) for it in cells)


def rounded(rows, places):
    names = [it for it in rows[0] if it.startswith(("beta", "tau", "spot"))]
    return [row | {it: f"{float(row[it]):.{places}f}" for it in names if row[it]} for row in rows]


EDITS = {
    "2 places": ("row_edited", lambda rows: rounded(rows, 2)),
    "4 places": ("row_edited", lambda rows: rounded(rows, 4)),
    "parameter": ("row_edited", lambda rows: [*rows[:-1], rows[-1] | {"beta0": "0.0414"}]),
    "status": ("row_edited", lambda rows: [*rows[:-1], rows[-1] | {"status": "failed"}]),
    "options": ("row_edited", lambda rows: [*rows[:-1], rows[-1] | {"options": "model=ns"}]),
    "deleted": ("row_deleted", lambda rows: rows[:-1]),
    "repeated": ("row_repeated", lambda rows: [*rows, rows[-1]]),
    "added": ("row_unlogged", lambda rows: [*rows, rows[-1] | {"date": "2009-12-31"}]),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_is_named_held_marked_and_mended_without_its_file(zcurve, edit):
    code, edited = EDITS[edit]
    download(days(3))
    run(zcurve)
    written, (_, clean) = read(OUT), page(zcurve)
    rewrite(OUT, edited(written))
    first = f"px/{days(1)[0]}.csv"
    for _ in range(2):
        result = run(zcurve, "--append", "--strict", source=first)
        assert result["exit"] == 3 and code in codes(result)
    drawn, cells = page(zcurve)
    assert drawn["exit"] == 3 and is_shown_ok(clean) and not is_shown_ok(cells)
    if edit != "added":
        assert [it for it in cells if isinstance(it, float)] == [it for it in clean if isinstance(it, float)]
    assert run(zcurve, "--revise", "--strict", source=first)["exit"] == 0 and read(OUT) == written
    assert run(zcurve, "--append", "--strict")["exit"] == page(zcurve)[0]["exit"] == 0


@pytest.mark.parametrize("has_log", [True, False])
@pytest.mark.parametrize("edit", [{"status": "ok", "notes": ""}, {"beta0": "0.0414"}, {"spot_5y": "0.03"}])
def test_an_edited_row_is_never_confirmed(zcurve, edit, has_log):
    first, stale = days(2)
    download([first])
    download([stale], prices_of=first)
    run(zcurve)
    rows = read(OUT)
    rewrite(OUT, [rows[0], rows[1] | edit])
    if not has_log:
        LOG.unlink()
    assert [run(zcurve, "--append")["changed"] for _ in range(2)] == [[stale]] * 2
    run(zcurve, "--revise")
    assert column(OUT, "status") == ["ok", "check notes"]
    assert float(read(OUT)[1]["beta0"]) == pytest.approx(float(rows[1]["beta0"]), abs=1e-6)


def test_a_date_corrected_inside_its_file_leaves_no_phantom(zcurve):
    first, true, typed = days(3)
    download([first])
    save(f"px/{true}.csv", table(typed, prices_of=true))
    assert "name_differs" in codes(run(zcurve))
    download([true])
    for source in ("px", f"px/{first}.csv"):
        result = run(zcurve, "--append", "--strict", source=source)
        assert (result["exit"], result["changed"]) == (3, [typed]) and "date_withdrawn" in codes(result)
    assert not is_shown_ok(page(zcurve)[1])
    assert run(zcurve, "--revise", "--strict")["exit"] == 0 and column(OUT, "date") == [first, true]
    download([typed])
    assert run(zcurve, "--append", "--strict")["exit"] == 0 and column(OUT, "date") == days(3)


@pytest.mark.parametrize("options", ["", "moving_average=2"])
@pytest.mark.parametrize("at", range(3))
def test_a_date_withdrawn_from_a_file(zcurve, at, options):
    dates = days(3)
    save("all.csv", one_table(dates))
    run(zcurve, "--options", options, source="all.csv")
    withdrawn = dates.pop(at)
    save("all.csv", one_table(dates))
    assert run(zcurve, "--append", source="all.csv")["changed"] == [withdrawn]
    assert run(zcurve, "--revise", "--strict", source="all.csv")["exit"] == 0
    run(zcurve, "--options", options, source="all.csv", out="whole.csv")
    for kept, fresh in zip(read(OUT), read("whole.csv"), strict=True):
        name = "spot_5y_ma" if options else "spot_5y"
        assert kept["date"] == fresh["date"]
        assert float(kept[name] or 0) == pytest.approx(float(fresh[name] or 0), abs=1e-7)
    assert run(zcurve, "--append", "--strict", source="all.csv")["exit"] == 0


@pytest.mark.parametrize("length", [1, 3])
def test_a_download_that_moves_on_withdraws_nothing(zcurve, length):
    for first in range(3):
        save("latest.csv", one_table(days(length, first)))
        assert run(zcurve, "--revise", "--strict", source="latest.csv")["exit"] == 0
    assert column(OUT, "date") == days(length + 2)


@pytest.mark.parametrize("is_alone", [False, True])
def test_a_late_file_shows_the_next_day_to_be_stale(zcurve, is_alone):
    first, late, stale = days(3)
    download([first])
    download([stale], prices_of=late)
    run(zcurve)
    download([late])
    for _ in range(2):
        result = run(zcurve, "--append", "--strict", source=f"px/{late}.csv" if is_alone else "px")
        assert (result["exit"], result["changed"]) == (3, [stale])
    assert not is_shown_ok(page(zcurve)[1])
    assert run(zcurve, "--revise")["changed"] == [] and column(OUT, "status") == ["ok", "ok", "check notes"]


def test_a_corrected_file_marks_the_page_until_it_is_put_back(zcurve):
    download(days(2))
    run(zcurve)
    for cheaper in (0.5, 0):
        download(days(2)[1:], cheaper=cheaper)
        assert run(zcurve, "--append", "--strict")["exit"] == (3 if cheaper else 0)
        assert is_shown_ok(page(zcurve)[1]) == (not cheaper)


@pytest.mark.parametrize("is_alone", [False, True])
def test_yesterdays_file_under_todays_name_is_held(zcurve, is_alone):
    _, yesterday, today = days(3)
    download(days(2))
    run(zcurve)
    shutil.copy(f"px/{yesterday}.csv", path := f"px/{today}.csv")
    for _ in range(2):
        result = run(zcurve, "--append", "--strict", source=path if is_alone else "px")
        assert result["exit"] == 3 and "file_resent" in codes(result)
    download([today])
    assert run(zcurve, "--append", "--strict")["exit"] == 0


def test_changes_since_a_flagged_day_are_marked(zcurve):
    first, stale, last = days(3)
    download([first, last])
    download([stale], prices_of=first)
    run(zcurve)
    cells = page(zcurve)[1]
    assert cells.count("Day, bp*") == cells.count("Week, bp") == 3


@pytest.mark.parametrize(("form", "separator"), [("%d.%m.%Y", ";"), ("%m/%d/%Y", ","), ("", ";")])
def test_a_log_that_excel_has_saved_goes_on_whole(zcurve, form, separator):
    download(days(2), "árak")
    run(zcurve, source="árak")
    before = LOG.read_bytes()
    if form:
        rows = [it | {"date": f"{dt.date.fromisoformat(it['date']):{form}}"} for it in read(LOG)]
        rewrite(LOG, rows, encoding="cp1252", delimiter=separator)
    else:
        save(LOG, [[it] for it in before.decode("utf-8-sig").splitlines()], delimiter=separator, quoting=1)
    download(days(1), "árak", cheaper=0.5)
    download(days(3)[2:], "árak")
    assert run(zcurve, "--append", source="árak")["changed"] == days(1)
    assert LOG.read_bytes().startswith(before)
    assert column(LOG, "action")[2:] == ["copied", "fitted", "queried"]


def test_deleting_a_row_hides_no_revision(zcurve):
    dates = days(3)
    download(dates)
    run(zcurve)
    rewrite(OUT, read(OUT)[::2])
    result = run(zcurve, "--append", "--strict")
    assert result["exit"] == 0 and "refitted" in codes(result)
    rewrite(OUT, read(OUT)[::2])
    download(dates[1:2], cheaper=0.5)
    assert run(zcurve, "--append", "--strict")["exit"] == 3 and column(OUT, "date") == dates[::2]
    assert run(zcurve, "--revise")["revised"] == dates[1:2] and column(OUT, "date") == dates
    (revision,) = (it for it in read(LOG) if it["action"] == "revised")
    assert revision["old_row"] and revision["changes_bp"]


def test_a_row_deleted_with_its_file_is_withdrawn(zcurve):
    dates = days(3)
    download(dates)
    run(zcurve)
    rewrite(OUT, read(OUT)[::2])
    Path(f"px/{dates[1]}.csv").unlink()
    assert run(zcurve, "--append")["changed"] == dates[1:2]
    assert run(zcurve, "--revise", "--strict")["exit"] == 0 and column(OUT, "date") == dates[::2]


@pytest.mark.parametrize("route", ["at once", "day by day", "each file alone", "a day to a part"])
@pytest.mark.parametrize(
    ("counts", "held"), [((15, 13, 11, 9), [2, 3]), ((15, 10, 10, 10, 10, 10, 10), [1, 2, 3, 4, 5])]
)
def test_bonds_lost_gradually_or_for_days_are_held(zcurve, monkeypatch, counts, held, route):
    if route == "a day to a part":
        monkeypatch.setattr(history, "_SECONDS_A_PART", 1e-9)
    for day, count in zip(days(len(counts)), counts, strict=True):
        header, *rows = table(day)
        save(f"px/{day}.csv", [header, *rows[-count:]])
        if route in ("day by day", "each file alone"):
            source = "px" if route == "day by day" else f"px/{day}.csv"
            run(zcurve, "--append", "--options", "model=ns", source=source)
    if not OUT.exists():
        # As the workers do, each with a history of its own.
        def fit(whole, parts):
            return [row for part in parts for row in copy.deepcopy(whole).rows([part])]

        append(Request([Path("px")], OUT, "model=ns", fit=fit))
    assert [at for at, it in enumerate(column(OUT, "notes")) if "instruments are fitted" in it] == held


@pytest.mark.parametrize(("maturity", "is_distant"), [(4.6, False), (3.97, True)])
def test_a_distant_benchmark_is_named(maturity, is_distant):
    rows = [["2025-03-03", it, f"{3 + it / 10}%"] for it in (1, 2, 3, maturity, 7, 10)]
    (day,) = history.History([["date", "years", "yield"], *rows], "model=ns; bias=2Y 5Y").rows()
    named = [it.facts for it in day.findings if it.code == "distant_benchmark"]
    assert named == ([{"5Y": pytest.approx(maturity, abs=0.01)}] if is_distant else [])
