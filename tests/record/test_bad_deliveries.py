"""Downloads that come late, cut short or stale, and what is lost by following the advice: nothing."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.record.desk import LOG, OUT, codes, column, copies, days, download, read, run, save, table
from tests.record.test_log import one_table
from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.text.delimited import read_delimited
from zcurve_xl.record.append import append
from zcurve_xl.record.run import Request
from zcurve_xl.results.histories.suspect_days import Quotes, RecentDays


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("older", [0, 1])
def test_an_older_download_under_the_same_name_withdraws_nothing(zcurve, length, older):
    for first in range(3):
        save("today.csv", one_table(days(length, first)))
        run(zcurve, "--append", source="today.csv")
    later = [row for day in days(length, older)[1:] for row in table(day)[1:]]
    corrected = table(days(1, older)[0], cheaper=0.1)
    save("today.csv", corrected + later)
    assert run(zcurve, "--revise", source="today.csv")["revised"] == days(1, older)
    assert column(OUT, "date") == days(length + 2)


def test_yesterdays_copy_of_a_growing_file_withdraws_nothing(zcurve):
    for count in (3, 4, 3):
        save("all.csv", one_table(days(count)))
        run(zcurve, "--revise", source="all.csv")
    assert column(OUT, "date") == days(4)


@pytest.mark.parametrize("options", ["", "moving_average=2"])
def test_a_withdrawn_row_that_is_put_back_stays(zcurve, options):
    for dates in (days(4), days(3)):
        save("all.csv", one_table(dates))
        run(zcurve, "--revise", "--options", options, source="all.csv")
    assert column(OUT, "date") == days(3)
    shutil.copy(copies()[0], OUT)
    for _ in range(2):
        assert run(zcurve, "--revise", "--strict", source="all.csv")["exit"] == 0
    assert column(OUT, "date") == days(4) and column(LOG, "action").count("reinstated") == 1


@pytest.mark.parametrize("options", ["", "model=ns; annual_rates=5Y"])
def test_a_missing_history_is_restored_from_its_log(zcurve, options):
    download(days(3), "archive")
    run(zcurve, "--options", options, source="archive")
    before = OUT.read_bytes()
    OUT.unlink()
    shutil.rmtree("archive")
    download(days(1, 3))
    with pytest.raises(InputError) as refusal:
        append(Request([Path("px")], OUT, "model=smooth"))
    assert refusal.value.finding.code == "other_options" and not OUT.exists()
    result = run(zcurve, "--revise", "--strict")
    assert (result["exit"], codes(result)) == (0, ["history_restored"])
    assert OUT.read_bytes().startswith(before) and column(OUT, "date") == days(4)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ".")])
@pytest.mark.parametrize("cut", range(1, 6))
def test_a_file_cut_inside_its_last_number_is_refused(separator, mark, cut):
    prices = ["99.120", "98.301", "95.577", "91.042", "75.613"]
    lines = ["years|price", *(f"{at}|{it}" for at, it in enumerate(prices, 1))]
    text = "\n".join(lines).replace(".", mark).replace("|", separator)
    if text[:-cut].endswith(","):
        cut += 1
    with pytest.raises(InputError) as refusal:
        read_delimited(text[:-cut])
    assert (refusal.value.finding.code, refusal.value.finding.rows) == ("number_cut_short", (6,))
    assert len(read_delimited(text)) == len(read_delimited(text[:-cut] + "\n")) == 6


@pytest.mark.parametrize("rates", ["4.11 4.25 4.32 4.47 4.5", "4.1 4.25 4.32 4.47 5"])
def test_dropped_zeros_are_no_cut(rates):
    assert len(read_delimited("\n".join(f"{at},{it}" for at, it in enumerate(rates.split())))) == 5


def by_maturity(rows):
    at = next(at for at, name in enumerate(rows[0]) if "matur" in name.lower())
    return [rows[0], *sorted(rows[1:], key=lambda it: it[at])]


@pytest.mark.parametrize("route", ["at once", "appended", "alone"])
@pytest.mark.parametrize("code", ["stale_prices", "lost_long_end"])
def test_a_day_that_is_partly_stale_or_lacks_its_long_end_is_held(zcurve, code, route):
    *earlier, today = days(4)
    download(earlier)
    if route != "at once":
        run(zcurve)
    stale = table(today)[:2] + table(today, prices_of=earlier[-1])[2:]
    save(f"px/{today}.csv", stale if code == "stale_prices" else by_maturity(table(today))[:-1])
    result = run(zcurve, "--append", "--strict", source=f"px/{today}.csv" if route == "alone" else "px")
    assert result["exit"] == 3 and code in codes(result)
    assert column(OUT, "status") == ["ok", "ok", "ok", "check notes"]


@pytest.mark.parametrize("bonds", [20, 400])
@pytest.mark.parametrize("usually_moving", [1, 0.2])
def test_stale_quotes_are_judged_by_the_markets_habit_from_the_log_too(bonds, usually_moving):
    def day(at, moving, of):
        prices = frozenset((str(it), 0.0, at if it < moving * bonds else of) for it in range(bonds))
        return Quotes(f"2025-03-0{at}", bonds, 10, "", prices)

    week = [day(at, usually_moving, 0) for at in (3, 4, 5)]
    kept = {it for it in week[-1].prices if it[0] != "0"}
    today = week[-1]._replace(date="2025-03-06", prices=frozenset({*kept, ("0", 0.0, 6)}))
    logged = [it._replace(stored=it.for_log, prices=frozenset()) for it in week]
    for known in (week, logged):
        found = RecentDays([today.date], known).suspicions(None, today, None)
        assert [it.code for it in found] == (["stale_prices"] if usually_moving == 1 else [])


def test_a_revision_names_the_rates_that_it_blanks_or_fills(zcurve):
    download(days(1))
    run(zcurve)
    save(f"px/{days(1)[0]}.csv", by_maturity(table(days(1)[0]))[:-1])
    had = {name for name, it in read(OUT)[0].items() if name.startswith("spot") and it}
    (revised,) = (it for it in run(zcurve, "--revise")["findings"] if it["code"] == "revised")
    lost = {it for it in had if not read(OUT)[0][it]}
    assert lost and set(revised["facts"]["blanked"]) == lost
    download(days(1))
    run(zcurve, "--revise")
    first, second = filter(None, column(LOG, "changes_bp"))
    assert all(f"{it}=blanked" in first and f"{it}=filled" in second for it in lost)


def test_a_second_file_and_a_mended_one_each_get_one_finding(zcurve):
    first, second = days(2)
    download([first])
    save(f"px/{second}.csv", [])
    run(zcurve)
    download([second])
    assert codes(run(zcurve, "--append")) == ["file_changed"]
    run(zcurve, "--revise")
    save(f"px/{first}_v2.csv", table(first, cheaper=0.1))
    assert codes(run(zcurve, "--append")) == ["second_file"]


def test_the_first_sheet_has_the_forwards_that_were_asked_for_and_a_close_scale(zcurve):
    download(days(2))
    run(zcurve, "--options", "annual_forwards=1y1y 5y5y")
    run(zcurve, source=OUT, out="page.xlsx")
    sheet = openpyxl.load_workbook("page.xlsx").worksheets[0]
    before, now = read(OUT)
    for line, name in zip(sheet["M7:O8"], ("1y_1y", "5y_5y"), strict=True):
        rate, old = (float(it[f"annual_fwd_{name}"]) for it in (now, before))
        expected = [name.replace("_", ""), pytest.approx(100 * rate), pytest.approx(1e4 * (rate - old))]
        assert [it.value for it in line] == expected
    assert all(it.y_axis.scaling.min is not None for it in sheet._charts) and len(sheet._charts) == 2
