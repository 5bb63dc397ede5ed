"""Slips of the hand: in a price, in a date, in a delivery and in the log."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest

from tests.record.desk import LOG, OUT, codes, column, days, download, read, run, save, table
from tests.record.test_accounts import rewrite
from tests.support import csv_cells, data_path
from zcurve_xl.results.histories.history import History

ROUTES = ["at once", "appended", "alone"]


def last_day(zcurve, route, earlier, rows, name="px/today.csv"):
    for path, content in earlier.items():
        save(path, content)
    if route != "at once":
        assert run(zcurve, "--strict")["exit"] == 0
    save(name, rows)
    return run(zcurve, "--append", "--strict", source=name if route == "alone" else "px")


def with_trade_date(day, weekdays=2):
    header, *rows = table(day)
    settled = str(np.busday_offset(day, weekdays))
    return [["trade date", *header], *([day, settled, *it[1:]] for it in rows)]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("code", ["error_leap", "repeated_prices", "stale_prices"])
def test_a_mistyped_or_old_price_is_held(zcurve, code, route):
    *earlier, today = days(5)
    rows = table(today, prices_of=earlier[-2] if code == "repeated_prices" else None)
    if code == "error_leap":
        rows[9][-1] = float(rows[9][-1]) + 1.5
    if code == "stale_prices":
        rows[8:] = table(today, prices_of=earlier[-1])[8:]
    result = last_day(zcurve, route, {f"px/{it}.csv": table(it) for it in earlier}, rows)
    (found,) = (it for it in result["findings"] if it["code"] == code)
    assert result["exit"] == 3 and column(OUT, "status") == ["ok"] * 4 + ["check notes"]
    assert found["rows"] == ([10] if code == "error_leap" else [])


def test_real_days_are_not_suspected():
    rows = History(csv_cells(data_path("history/de_2009.csv"))).rows()
    assert not [it for row in rows for it in row.findings if it.is_warning]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(("weekdays", "is_odd"), [(2, False), (4, False), (24, True), (-20, True)])
def test_a_settlement_far_from_its_trade_date_is_held(zcurve, weekdays, is_odd, route):
    *earlier, today = days(3)
    files = {f"px/{it}.csv": with_trade_date(it) for it in earlier}
    result = last_day(zcurve, route, files, with_trade_date(today, weekdays), f"px/{today}.csv")
    assert codes(result).count("odd_settlement_lag") == is_odd and "name_differs" not in codes(result)
    assert str(np.busday_offset(today, weekdays)) in column(OUT, "date")


def test_a_trade_date_may_be_written_day_first(zcurve):
    (day,) = days(1)
    header, *rows = with_trade_date(day)
    save(f"px/{day}.csv", [header, *([f"{dt.date.fromisoformat(day):%d/%m/%Y}", *it[1:]] for it in rows)])
    assert codes(run(zcurve)) == [] and column(LOG, "settlement_lag") == ["2"]


@pytest.mark.parametrize("mend", ["filled", "removed", "filled, with no log"])
def test_an_empty_delivery_holds_until_it_is_mended_and_leaves_no_row(zcurve, mend):
    download(days(2))
    run(zcurve)
    save("px/today.csv", table(days(1)[0])[:1])
    assert [run(zcurve, "--append", "--strict")["exit"] for _ in range(2)] == [3, 3]
    assert column(OUT, "date") == [*days(2), ""]
    if mend == "removed":
        Path("px/today.csv").unlink()
    else:
        save("px/today.csv", table(days(3)[2]))
    if mend.endswith("no log"):
        LOG.unlink()
    result = run(zcurve, "--append", "--strict")
    assert result["exit"] == 0 and "failure_withdrawn" in codes(result)
    assert column(OUT, "date") == days(2 if mend == "removed" else 3) and "withdrawn" in column(LOG, "action")


def test_a_failed_date_holds_only_while_it_is_the_last(zcurve):
    first, empty, last = days(3)
    download([first])
    save(f"px/{empty}.csv", [])
    assert [run(zcurve, "--append", "--strict")["exit"] for _ in range(2)] == [3, 3]
    download([last])
    assert run(zcurve, "--append", "--strict")["exit"] == 0


DAMAGE = {
    "deleted": lambda lines: lines[::2],
    "last deleted": lambda lines: lines[:-1],
    "time": lambda lines: [lines[0] | {"logged": "2009-08-04T18:00:00Z"}, *lines[1:]],
    "hash": lambda lines: [lines[0] | {"sha256": "a" * 64}, *lines[1:]],
    "row": lambda lines: [lines[0] | {"row": lines[0]["row"].replace(",0.0", ",0.1")}, *lines[1:]],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_log_is_told_once_and_changes_no_row(zcurve, damage):
    download(days(3))
    run(zcurve)
    before = OUT.read_bytes()
    rewrite(LOG, DAMAGE[damage](read(LOG)), encoding="utf-8-sig")
    result = run(zcurve, "--revise", "--strict")
    assert (result["exit"], codes(result)) == (3, ["log_damaged"])
    assert codes(run(zcurve, "--append")) == [] and OUT.read_bytes() == before
    assert column(LOG, "finding").count("log_damaged") == 1


def test_a_history_with_no_log_gets_a_note(zcurve):
    download(days(2))
    run(zcurve)
    LOG.unlink()
    result = run(zcurve, "--append", "--strict")
    assert (result["exit"], codes(result), column(LOG, "finding")[0]) == (0, ["log_begun"], "log_begun")
