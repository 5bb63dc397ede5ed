"""zcurve doctor. Its checks in Excel run here on pyOpenVBA's model of Excel, with the add-in's VBA."""

import subprocess
import sys
from types import SimpleNamespace

import pytest
import xlsxwriter
from pyopenvba.formula._calc import registry

from tests.excel.addin.desk import Desk, as_from_com, in_this_process, python_value
from tests.excel.addin.test_build import zcurve
from tests.support import ROOT
from zcurve_xl.excel.addin import bridge, layout
from zcurve_xl.excel.doctor.in_excel import checks, self_test_passes, template_fits
from zcurve_xl.excel.selftest.market import RATES
from zcurve_xl.excel.selftest.workbook import REPORT, VERDICT, write_selftest
from zcurve_xl.excel.template import write_template
from zcurve_xl.udfs import NSS_FIT


class Excel:
    """What pywin32 would give the doctor. Each workbook that is opened gets a desk of its own."""

    Version, Build, OperatingSystem, AltStartupPath = "model", 0, "none", ""

    def __init__(self, addin, monkeypatch, startup_path="", change=lambda desk: None):
        self.StartupPath = str(startup_path)
        self._addin, self._monkeypatch, self._change = addin, monkeypatch, change
        self.Workbooks = SimpleNamespace(Add=lambda: None, Open=self._open)

    def _open(self, path, *_):
        if path.endswith(".xlsx"):
            self.desk = Desk(self._addin, self._monkeypatch, workbook=path)
            self._change(self.desk)
        return SimpleNamespace(Names=SimpleNamespace(Item=self._name), Close=lambda _: None)

    def _name(self, name):
        cells = self.desk.book.vba_get("Names").vba_get("Item", [name]).vba_get("RefersToRange")
        value = as_from_com(python_value(cells.vba_get("Value2")))
        return SimpleNamespace(RefersToRange=SimpleNamespace(Value2=value))

    def CalculateFull(self):
        self.desk.book.calculator.rebuild()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The template is a curve and nothing else, because the model takes many seconds over the real one."""
    folder, block = tmp_path_factory.mktemp("files"), NSS_FIT(RATES.cells)
    write_selftest(folder / layout.SELFTEST_FILE)
    with xlsxwriter.Workbook(folder / layout.TEMPLATE_FILE) as book:
        sheet = book.add_worksheet("Curve")
        formula = f"{{=NSS_FIT(D1:E{len(RATES.cells)})}}"
        sheet.write_array_formula(0, 0, len(block) - 1, 1, formula, None, block[0][0])
        for row, entry in enumerate(block[1:], 1):
            sheet.write_row(row, 0, entry)
        for row, entry in enumerate(RATES.cells):
            sheet.write_row(row, 3, entry)
        book.define_name("curve", f"=Curve!$A$1:$B${len(block)}")
    return folder


@pytest.fixture
def outcomes(addin, files, monkeypatch):
    def outcomes(change=lambda desk: None, startup_path=files):
        excel = Excel(addin, monkeypatch, startup_path, change)
        return {it.subject: it for it in checks(excel, files / layout.ADDIN_FILE, files)}

    return outcomes


def test_the_real_template_recalculates_to_its_stored_curve(addin, tmp_path, monkeypatch):
    write_template(tmp_path / "template.xlsx")
    excel = Excel(addin, monkeypatch)
    assert "as stored" in template_fits(excel, tmp_path / "template.xlsx")
    assert "NSS_FIT" in [request[0] for request in excel.desk.requests]


def test_a_sound_addin_passes_every_check_in_excel(outcomes):
    found = outcomes()
    assert [outcome.verdict.value for outcome in found.values()] == ["ok"] * 4, found
    assert found["Self-test in Excel"].detail.startswith("PASSED")


def test_macros_that_did_not_run_and_a_startup_folder_that_has_moved_are_named(outcomes, tmp_path):
    def without_macros(desk):
        for name in desk.function_names:
            desk.monkeypatch.delitem(registry.FUNCTIONS, name)

    found = outcomes(without_macros, tmp_path)
    assert found["Self-test in Excel"].failed and "macros" in found["Self-test in Excel"].detail
    assert f'install --startup-folder "{tmp_path}"' in found["Startup folder"].detail


def test_a_failed_check_is_reported_with_its_reason(addin, tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "one check.xlsx") as book:
        sheet = book.add_worksheet("Test")
        sheet.write("A1", "FAILED: 1 of 1 checks.")
        sheet.write_row("A2", ["NSS_DF", "FAILED", "=NSS_DF({0.04,0,0,0,1,1},0)", 1, "=NSS_WHY(C2)"])
        book.define_name(VERDICT, "=Test!$A$1")
        book.define_name(REPORT, "=Test!$A$1:$E$2")
    excel = Excel(addin, monkeypatch, change=lambda desk: desk.absent_files.add("python.exe"))
    with pytest.raises(
        ValueError, match=r"1 of 1 checks.\nNSS_DF gave an error, not 1.*python.exe is missing"
    ):
        self_test_passes(excel, tmp_path / "one check.xlsx")


def test_a_template_that_comes_out_differently_fails(addin, files, monkeypatch):
    def worse_fit(*request, **_):
        reply = in_this_process(*request)
        reply[reply.index("Trmse_bp") + 1] = 7.0
        return reply

    excel = Excel(addin, monkeypatch, change=lambda desk: setattr(desk, "server", worse_fit))
    with pytest.raises(ValueError, match="to 7.0000 bp"):
        template_fits(excel, files / layout.TEMPLATE_FILE)


@pytest.mark.skipif(sys.platform == "win32", reason="it would check this machine's installation")
def test_away_from_windows_the_report_says_what_was_not_checked(tmp_path):
    assert zcurve("doctor", "-o", tmp_path / "report.txt") == 0
    report = (tmp_path / "report.txt").read_text(encoding="utf-8")
    assert "ok      Functions" in report and "skipped Add-in" in report


def test_a_wrong_number_fails_and_is_in_the_report(tmp_path, monkeypatch):
    monkeypatch.setattr(bridge, "call", lambda *request: [1, 1, 0.5])
    assert zcurve("doctor", "--no-excel", "-o", tmp_path / "report.txt") == 1
    assert "FAILED  Functions: NSS_FIT gave 0.5" in (tmp_path / "report.txt").read_text(encoding="utf-8")


def test_a_numpy_that_does_not_load_still_gets_its_report(tmp_path):
    script = "import sys; sys.modules['numpy'] = None; from zcurve_xl.cli import main; main(sys.argv[1:])"
    command = [sys.executable, "-c", script, "doctor", "--no-excel", "-o", tmp_path / "report.txt"]
    subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    assert "FAILED  Packages: numpy does not load" in (tmp_path / "report.txt").read_text(encoding="utf-8")
