"""Histories that Excel has saved, outputs among the inputs, links, modes and full disks."""

import datetime as dt
import os
import random
import re
import sys
from pathlib import Path

import pytest

from tests.record.desk import LOG, OUT, codes, column, copies, days, download, read, run, save
from zcurve_xl.errors import InputError
from zcurve_xl.record.append import append
from zcurve_xl.record.run import Request

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has other links and permissions")
EXCELS = {
    "US": ("{0.month}/{0.day}/{0.year}", ".", ",", "cp1252"),
    "UK": ("{0:%d/%m/%Y}", ".", ",", "utf-8-sig"),
    "German": ("{0:%d.%m.%Y}", ",", ";", "cp1252"),
    "Hungarian": ("{0:%Y.%m.%d}", ",", ";", "cp1250"),
    "Swedish": ("{0:%Y-%m-%d}", ",", ";", "utf-8-sig"),
    "short year": ("{0:%d-%b-%y}", ".", ",", "cp1252"),
}


def save_as_excel(excel, in_percent=()):
    date_form, mark, separator, encoding = EXCELS[excel]

    def shown(name, text):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return date_form.format(dt.date.fromisoformat(text))
        if not re.fullmatch(r"-?\d+\.?\d*(e-\d+)?", text):
            return text
        return (f"{float(text):.3%}" if name in in_percent else f"{float(text):.9G}").replace(".", mark)

    rows = read(OUT)
    save(
        OUT,
        [list(rows[0]), *([shown(*it) for it in row.items()] for row in rows)],
        encoding,
        delimiter=separator,
    )


@pytest.mark.parametrize("excel", EXCELS)
def test_a_history_that_excel_has_saved_goes_on_whole(zcurve, excel):
    download(days(3, first=2))
    run(zcurve, "--options", "model=ns; annual_rates=2Y")
    before = read(OUT)
    save_as_excel(excel, in_percent=random.Random(excel).sample(["spot_2y", "spot_5y", "beta1", "r2"], 2))
    saved = OUT.read_bytes()
    download(days(4, first=2))
    result = run(zcurve, "--append", "--strict")
    assert (result["exit"], result["curves"]) == (0, 1) and "resaved" in codes(result)
    assert column(OUT, "date") == days(4, first=2) and [it.read_bytes() for it in copies()] == [saved]
    for old, new in zip(before, read(OUT), strict=False):
        for name, text in old.items():
            assert new[name] == text or float(new[name]) == pytest.approx(float(text), abs=5.1e-6)


def test_an_excel_that_took_each_line_for_one_cell(zcurve):
    download(days(2))
    run(zcurve)
    before = OUT.read_bytes()
    save(OUT, [[line] for line in before.decode("utf-8-sig").splitlines()], delimiter=";", quoting=1)
    download(days(3))
    assert run(zcurve, "--append")["curves"] == 1 and OUT.read_bytes().startswith(before)


def test_dates_that_could_be_either_way_round_are_refused_and_the_remedy_works(zcurve):
    download(days(2, first=2), "old")
    run(zcurve, source="old")
    LOG.unlink()
    ours = OUT.read_bytes()
    save_as_excel("US")
    saved = OUT.read_bytes()
    download(days(1, first=5))
    with pytest.raises(InputError) as refusal:
        append(Request([Path("px")], OUT))
    assert (refusal.value.finding.code, refusal.value.finding.rows) == ("history_dates", (2, 3))
    assert OUT.read_bytes() == saved and not LOG.exists()
    OUT.write_bytes(ours)
    save_as_excel("Swedish")
    assert run(zcurve, "--append")["curves"] == 1


@pytest.mark.parametrize(
    ("old", "new", "flags"),
    [(b"", b"", []), (b"", b"", ["--append", "--options", "model=ns"]), (b"spot_3m", b"mine", ["--append"]),
     (b"status", b"state", ["--append"]), (b",15,", b",####,", ["--append"]),
     (b",ok,", b",ok,,", ["--append"])],
)  # fmt: skip
def test_no_refusal_of_a_history_advises_force(zcurve, old, new, flags):
    download(days(2))
    run(zcurve)
    OUT.write_bytes(spoilt := OUT.read_bytes().replace(old, new))
    result = run(zcurve, *flags)
    assert result["exit"] == 1 and "--force" not in result["message"] and OUT.read_bytes() == spoilt


@pytest.mark.parametrize("name", ["px/curves.csv", "px/curves.xlsx"])
def test_force_keeps_a_copy_and_nothing_of_ours_is_read_as_prices(zcurve, name):
    download(days(2))
    run(zcurve, out=name)
    before = Path(name).read_bytes()
    for count in (3, 3, 4):
        download(days(count))
        result = run(zcurve, "--force", out=name)
        assert (result["curves"], result["failed"]) == (count, [])
    first, _ = sorted(Path("px").glob("*.bak.*"))
    assert first.read_bytes() == before


@pytest.mark.parametrize("flags", [[], ["--force"], ["--append"], ["--revise", "--force"]])
@pytest.mark.parametrize("source", ["px", "px/*.csv", "."])
def test_an_output_is_never_one_of_the_inputs(zcurve, source, flags):
    download(days(3))
    prices = Path(f"px/{days(2)[1]}.csv")
    before = prices.read_bytes()
    result = run(zcurve, *flags, source=source, out=prices)
    assert result["exit"] == 1 and "--force" not in result["message"] and prices.read_bytes() == before
    assert len(list(Path("px").iterdir())) == 3


def test_neither_the_log_nor_a_file_of_its_name_is_overwritten(zcurve):
    download(days(2))
    LOG.write_text("mine")
    assert run(zcurve)["exit"] == 1 and LOG.read_text() == "mine" and not OUT.exists()
    LOG.unlink()
    run(zcurve)
    before = LOG.read_bytes()
    assert run(zcurve, "--force", out=LOG)["exit"] == 1 and LOG.read_bytes() == before


@on_posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_links_and_modes_stay(zcurve, link):
    download(days(2))
    Path("share").mkdir()
    run(zcurve, out=(shared := Path("share/published.csv")))
    shared.chmod(0o640)
    link(shared.absolute(), OUT)
    download(days(3))
    assert run(zcurve, "--append")["curves"] == 1
    assert OUT.samefile(shared) and column(shared, "date") == days(3)
    assert shared.stat().st_mode & 0o777 == 0o640 and LOG.exists() == (link is os.link)


@on_posix
def test_a_full_disk_names_the_file_and_changes_nothing(zcurve):
    import resource

    download(days(2))
    run(zcurve)
    download(days(3))
    before = {it: it.read_bytes() for it in Path().iterdir() if it.is_file()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before[OUT]), limits[1]))
    try:
        result = run(zcurve, "--append")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert result["exit"] == 1 and result["message"].startswith("curves.csv ")
    assert before == {it: it.read_bytes() for it in Path().iterdir() if it.is_file()}


def test_a_save_by_another_program_during_the_run_is_not_overwritten(zcurve):
    download(days(2))
    run(zcurve)
    download(days(3))
    log, edited = LOG.read_bytes(), OUT.read_bytes() + b"\r\n"

    def fit(history, parts):
        OUT.write_bytes(edited)
        return list(history.rows(parts))

    with pytest.raises(InputError) as refusal:
        append(Request([Path("px")], OUT, fit=fit))
    assert refusal.value.finding.code == "history_changed"
    assert (OUT.read_bytes(), LOG.read_bytes()) == (edited, log)
