"""`zcurve fit`, `check` and `history`."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys

import ironcalc
import pytest

from tests import reference
from tests.reference import CURVE
from tests.support import ROOT, SAMPLE, as_block, csv_cells, fit, records
from zcurve_xl import cli
from zcurve_xl.udfs import NSS_BONDS, NSS_HISTORY, NSS_SPOT

TENORS = [0.5, 1, 2, 3, 5, 7, 10, 20, 30]


@pytest.fixture
def zcurve(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return cli.main(list(map(str, arguments))), *capsys.readouterr()

    return run


def write_panel(path, labels):
    rows = [
        [label, *(round(100 * reference.spot((0.05 + day / 1e5, *CURVE[1:]), m), 2) for m in TENORS)]
        for day, label in enumerate(labels)
    ]
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([["date", *(f"{m}Y" for m in TENORS)], *rows])
    return path


def test_fit_prints_the_parameters_the_rates_and_the_worst_bonds(zcurve):
    block = fit(csv_cells(SAMPLE), "model=ns")
    worst = max(records(NSS_BONDS(as_block(block), csv_cells(SAMPLE))), key=lambda row: abs(row["error_bp"]))
    code, text, _ = zcurve("fit", SAMPLE, "--options", "model=ns")
    assert code == 0 and f"{block['beta0']:.6f}" in text and worst["id"] in text
    assert f"{NSS_SPOT(as_block(block), 5):.3%}" in text
    result = json.loads(zcurve("fit", SAMPLE, "--options", "model=ns", "--json")[1])
    assert (
        result["beta0"] == result["parameters"]["beta0"] == block["beta0"]
        and result["settlement"] == "2002-03-11"
    )
    assert result["worst"][0]["id"] == worst["id"]
    assert {rate["tenor"]: rate["spot"] for rate in result["rates"]}["5Y"] == NSS_SPOT(as_block(block), 5)


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["fit", "absent.csv"], "no file"),
        (["fit", "."], "folder"),
        (["fit", SAMPLE, "--settlement", "someday"], "not a date"),
        (["fit", SAMPLE, "--options", "model=cubic"], "svensson"),
        (["fit", SAMPLE, "--options", "model=svensson; max_maturity=0.3"], "Too few"),
        (["fit", SAMPLE, "-o", "out.csv"], ".xlsx"),
        (["fit", SAMPLE, "--formulas"], "add -o"),
        (["lite", "-o", "main.txt"], ".py or .xlsx"),
        (["history", SAMPLE, "-o", "absent/out.csv"], "does not exist"),
    ],
)
def test_bad_input_gives_one_line_and_a_failing_exit(zcurve, arguments, words):
    code, text, error = zcurve(*arguments)
    assert (code, text, error.count("\n")) == (1, "", 1) and words in error


def test_a_filled_workbook_is_read_with_its_own_settings(zcurve):
    def result(*arguments):
        return json.loads(zcurve("fit", *arguments, "--json")[1])

    first = result(
        SAMPLE, "--settlement", "2002-03-12", "--options", "model=ns; short_rate=2%", "-o", "curve.xlsx"
    )
    again, other = (
        result("curve.xlsx"),
        result("curve.xlsx", "--settlement", "2002-03-11", "--options", "model=adjusted"),
    )
    assert again["parameters"] == pytest.approx(first["parameters"]) and again["settlement"] == "2002-03-12"
    assert (other["model"], other["settlement"]) == ("adjusted", "2002-03-11")


def test_fit_writes_the_curve_as_formulas(zcurve):
    assert zcurve("fit", SAMPLE, "--options", "model=ns", "--formulas", "-o", "curve.xlsx")[0] == 0
    model = ironcalc.load_from_xlsx("curve.xlsx", "en", "UTC")
    model.set_user_input(0, 1, 20, "=ZC.SPOT(curve,5)")
    model.evaluate()
    expected = NSS_SPOT(as_block(fit(csv_cells(SAMPLE), "model=ns")), 5)
    assert model.get_cell_value(0, 1, 20) == pytest.approx(expected, abs=1e-10)


def test_lite_keeps_a_main_py_that_is_there(zcurve, tmp_path):
    (tmp_path / "main.py").write_text("mine")
    assert zcurve("lite")[0] == 1 and (tmp_path / "main.py").read_text() == "mine"
    assert "holidays, numpy, scipy" in zcurve("lite", "--force")[1]
    assert "def NSS_FIT(" in (tmp_path / "main.py").read_text()


def test_check_lists_every_problem_and_fails(zcurve, tmp_path):
    assert zcurve("check", SAMPLE)[0] == 0
    (tmp_path / "bad.csv").write_text(SAMPLE.read_text().replace("102.36", "1O2.36").replace("99.717", "-9"))
    code, text, _ = zcurve("check", "bad.csv", "--json")
    assert code == 1 and [row["where"][:6] for row in json.loads(text) if row["kind"] == "problem"] == [
        "Row 11",
        "Row 34",
    ]


def test_history_on_two_processes_equals_the_worksheet_function(zcurve, tmp_path):
    panel = write_panel(tmp_path / "panel.csv", [f"2024-01-{day:02}" for day in range(1, 32)])
    assert zcurve("history", panel, "-o", "out.csv", "--jobs", 2)[0] == 0
    expected = records(NSS_HISTORY(csv_cells(panel)))
    assert [(row["date"], row["tau1"]) for row in records(csv_cells("out.csv"))] == [
        (f"{row['date']:%Y-%m-%d}", row["tau1"]) for row in expected
    ]


def test_history_overwrites_only_when_told_and_keeps_text_as_text(zcurve, tmp_path):
    panel, out = write_panel(tmp_path / "panel.csv", ["=1+1", "@A1"]), tmp_path / "out.csv"
    out.write_text("mine")
    assert "--force" in zcurve("history", panel, "-o", out)[2] and out.read_text() == "mine"
    assert "is the input" in zcurve("history", panel, "-o", panel, "--force")[2]
    assert zcurve("history", panel, "-o", out, "--force")[0] == 0
    assert [row["date"] for row in records(csv_cells(out))] == ["'=1+1", "'@A1"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_history_leaves_no_half_written_file(zcurve, tmp_path, monkeypatch, stop):
    def write_half(path, rows):
        path.write_text("date,beta0")
        signal.raise_signal(stop)

    monkeypatch.setattr("pathlib.Path.write_bytes", write_half)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    code = zcurve("history", write_panel(tmp_path / "panel.csv", ["2024-01-02"]), "-o", "out.csv")[0]
    signal.signal(signal.SIGINT, usual)
    assert code == 130 and [path.name for path in tmp_path.iterdir()] == ["panel.csv"]


def test_a_built_wheel_runs_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "zcurve_xl", source / "zcurve_xl", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, source], check=True
    )
    shutil.rmtree(source)

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=environment,
            check=True,
            capture_output=True,
            text=True,
        ).stdout

    assert run("-c", "import zcurve_xl; print(zcurve_xl.__file__)").startswith(str(site))
    result = json.loads(run("-m", "zcurve_xl", "fit", SAMPLE, "--json", "-o", "curve.xlsx"))
    assert result["rmse_bp"] == pytest.approx(fit(csv_cells(SAMPLE))["rmse_bp"])
    run("-m", "zcurve_xl", "addin")
    assert "scipy" in run("-m", "zcurve_xl", "lite")
    assert (tmp_path / "curve.xlsx").stat().st_size and (tmp_path / "zcurve.xlam").stat().st_size
