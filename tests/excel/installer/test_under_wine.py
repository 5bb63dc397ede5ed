"""The installer's life under wine: install, calculate, fail to upgrade, upgrade, uninstall.

The tests share one Windows. Each leaves the installation as it found it, except the last two.
"""

import math
import os
import re
import shutil
import signal
import struct
import subprocess
import sys
import time
from contextlib import ExitStack
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path, PureWindowsPath

import openpyxl
import pytest
from openpyxl.utils import get_column_letter as letters
from pyopenvba import ExcelFile
from pyopenvba.exceptions import VBARuntimeError

from install import nsis, runtime
from tests.excel.addin.cases import BONDS, CURVE, HISTORY, PARAMS, discount, serial
from tests.excel.addin.desk import Desk, Error
from tests.excel.addin.ribbon import YES, Ribbon, curve_in, history_in
from tests.excel.installer.wine import PATIENCE_SECONDS, USER, Wine
from tests.record import faults
from tests.support import ROOT, SAMPLE, csv_cells, fit, need_tool
from zcurve_xl import __version__, cashflows, udfs
from zcurve_xl.cli import main
from zcurve_xl.errors import CellError
from zcurve_xl.excel.addin import layout
from zcurve_xl.excel.addin.client import cells, server_command
from zcurve_xl.excel.doctor.in_excel import stored_curve
from zcurve_xl.excel.selftest import market
from zcurve_xl.excel.selftest.known_answers import SAMPLE_CALLS
from zcurve_xl.reading.files.text.delimited import write_csv
from zcurve_xl.registry import FUNCTIONS

pytestmark = pytest.mark.xdist_group("wine")

HOME = rf"C:\users\{USER}\Zéró görbe"
PYTHON = rf"{HOME}\runtime\python.exe"
SHIPPED_ADDIN = rf"{HOME}\runtime\addin\zcurve.xlam"
UNINSTALL_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\zcurve_xl"
CACHE = ROOT / "build" / "downloads"
EXCEL_OPEN, WRONG_FOLDER, SELF_TEST_FAILED, IN_USE, NOT_CONNECTED = 10, 11, 12, 13, 14
SEARCHES = ("NSS_FIT", "NSS_COMPARE", "NSS_HISTORY", "NSS_AUTOCORR")
# Two numpys stop a search at slightly different points of the same minimum.
SEARCH_TOLERANCE = 1e-4


def zcurve(windows, *arguments):
    return windows.run("cmd", "/c", rf"{HOME}\zcurve.cmd", *arguments)


def install(windows, setup, folder=None):
    # NSIS wants /D last and unquoted, and wine would quote an argument with a space.
    return windows.run(setup, "/S", *(f"/D={folder}".split() if folder else ())).returncode


def uninstall(windows):
    # With _?= the uninstaller works in this process, so its exit code arrives.
    copy = shutil.copy(windows.path(HOME) / "uninstall.exe", windows.drive)
    return windows.run(copy, "/S", *f"_?={HOME}".split()).returncode


def setup_log(windows):
    return next(windows.drive.glob("users/**/zcurve_xl-setup.log")).read_text(encoding="utf-16")


def state(windows):
    """Every installed file and setting."""
    settings = windows.registry(layout.SETTINGS_KEY)
    files = {
        path: path.stat().st_size
        for path in windows.path(HOME).rglob("*")
        if path.is_file() and path.suffix != ".pyc"
    }
    return files, settings, windows.registry(UNINSTALL_KEY), windows.path(settings["Addin"]).read_bytes()


@pytest.fixture(scope="module")
def setup(tmp_path_factory):
    need_tool("makensis")
    need_tool("wine")
    path = tmp_path_factory.mktemp("dist") / "zcurve-setup.exe"
    command = [sys.executable, "-m", "install", "--runtime", runtime.FOR_TESTS, "--cache", CACHE, "-o", path]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return path


@pytest.fixture(scope="module")
def windows(setup, tmp_path_factory):
    prefix = tmp_path_factory.mktemp("wine")
    windows = Wine(prefix)
    try:
        windows.boot()
        assert install(windows, setup, HOME) == 0, setup_log(windows)
        yield windows
    finally:
        windows.stop()
        shutil.rmtree(prefix)


@pytest.fixture(scope="module")
def settings(windows):
    return windows.registry(layout.SETTINGS_KEY)


def light_copy(windows, target):
    """The installed runtime, with the large packages borrowed from a copy of them. Gives its zcurve_xl."""
    installed, shared = windows.path(HOME) / "runtime", windows.drive / "packages"
    if not shared.exists():
        ignored = shutil.ignore_patterns("zcurve_xl")
        shutil.copytree(installed / "Lib/site-packages", shared, ignore=ignored, copy_function=os.link)
    shutil.copytree(installed, target, ignore=shutil.ignore_patterns("Lib"))
    package = "Lib/site-packages/zcurve_xl"
    shutil.copytree(installed / package, target / package, ignore=shutil.ignore_patterns("__pycache__"))
    with (target / "python311._pth").open("a") as search_path:
        search_path.write("C:\\packages\nC:\\packages\\win32\nC:\\packages\\win32\\lib\n")
    return target / package


def variant_of_installed(windows, folder, version, change=lambda package: None):
    """Another version's installer, which builds in a second."""
    payload = folder / "payload"
    change(light_copy(windows, payload))
    nsis.compile_installer(payload, folder / "other-version.exe", version)
    return folder / "other-version.exe"


class TestInstalled:
    def test_the_parts_are_in_place(self, windows, settings):
        folder = windows.path(HOME) / "runtime"
        assert (settings["Python"], settings["Version"]) == (PYTHON, __version__)
        assert PureWindowsPath(settings["Addin"]).match(
            r"AppData\Roaming\Microsoft\Excel\XLSTART\zcurve.xlam"
        )
        for name in ("xlwings32-0.37.8.dll", "xlwings64-0.37.8.dll", "addin/zcurve_template.xlsx"):
            assert (folder / name).stat().st_size > 0
        shortcut = next(windows.drive.glob("users/**/Start Menu/Programs/Zero curve/Check installation.lnk"))
        assert "-m zcurve_xl doctor --show".encode("utf-16-le") in shortcut.read_bytes()
        assert windows.registry(UNINSTALL_KEY)["DisplayVersion"] == __version__

    def test_every_package_has_its_licence_and_xlwings_pro_is_left_out(self, windows):
        folder = windows.path(HOME) / "runtime"
        licences = (folder / "THIRD-PARTY-LICENCES.txt").read_text(encoding="utf-8")
        titles = licences.lower().replace("-", "_").splitlines()
        for info in folder.glob("Lib/site-packages/*.dist-info"):
            assert info.stem.lower().replace("-", " ") in titles
        assert "Python Software Foundation" in licences and "Zoomer Analytics" in licences
        assert not (folder / "Lib/site-packages/xlwings/pro").exists()
        assert not list(folder.rglob("LICENSE_PRO*"))

    def test_the_installed_addin_is_the_one_whose_vba_the_other_tests_analyse_and_run(
        self, windows, settings, addin
    ):
        assert windows.path(settings["Addin"]).read_bytes() == addin.read_bytes()

    def test_this_windows_writes_decimal_commas(self, windows):
        exported = windows.registry(r"Control Panel\International")
        assert (exported["sDecimal"], exported["sList"]) == (",", ";")

    def test_the_doctor_finds_it_sound(self, windows):
        run = zcurve(windows, "doctor", "-o", r"C:\report.txt")
        report = windows.path(r"C:\report.txt").read_text(encoding="utf-8")
        assert run.returncode == 0, report
        assert "ok      Defender" in report and "ok      Disabled items" in report
        assert "ok      COM server" in report and "skipped Excel" in report and PYTHON in report

    def test_the_doctor_names_a_missing_dll_blocking_settings_and_a_broken_excel(self, windows, settings):
        dll = windows.path(HOME) / "runtime/xlwings32-0.37.8.dll"
        policy = r"HKCU\Software\Policies\Microsoft\Office\16.0\Excel\Security"
        windows.run("reg", "add", policy, "/v", "RequireAddinSig", "/t", "REG_DWORD", "/d", "1", "/f")
        defender = r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard"
        rule = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
        windows.run("reg", "add", rf"{defender}\ASR\Rules", "/v", rule, "/d", "1", "/f")
        disabled = r"HKCU\Software\Microsoft\Office\16.0\Excel\Resiliency\DisabledItems"
        entry = settings["Addin"].lower().encode("utf-16-le").hex()
        windows.run("reg", "add", disabled, "/v", "1A2B", "/t", "REG_BINARY", "/d", entry, "/f")
        editor = r"HKCU\Software\Microsoft\VBA\7.1\Common"
        windows.run("reg", "add", editor, "/v", "BreakOnAllErrors", "/t", "REG_DWORD", "/d", "1", "/f")
        excel = r"HKCR\Excel.Application"
        windows.run("reg", "add", rf"{excel}\CLSID", "/ve", "/d", "{00024500-0000-0000-C000-000000000046}")
        hidden = dll.rename(windows.drive / "hidden")
        try:
            run = windows.run(PYTHON, "-m", "zcurve_xl", "doctor")
        finally:
            hidden.rename(dll)
            for key in (policy, defender, disabled, editor, excel):
                windows.run("reg", "delete", key, "/f")
        assert run.returncode == 1
        assert "FAILED  Excel: It could not be driven" in run.stdout
        assert "FAILED  DLLs: Missing" in run.stdout and "add-ins must be signed" in run.stdout
        assert f"OnlyExclusions '{PYTHON}'" in run.stdout and "FAILED  Disabled items" in run.stdout
        assert "warning Error trapping" in run.stdout

    def test_the_addin_follows_a_startup_folder_that_has_moved_and_stays_there(self, windows, settings):
        usual, moved = windows.path(settings["Addin"]), windows.path(r"C:\Redirected\XLSTART\zcurve.xlam")
        windows.run("reg", "export", rf"HKCU\{layout.SETTINGS_KEY}", "settings.reg", "/y")
        try:
            for arguments in (("--startup-folder", r"C:\Redirected\XLSTART"), ()):
                run = zcurve(windows, "install", *arguments)
                assert moved.exists() and not usual.exists(), run.stdout
        finally:
            windows.run("reg", "import", "settings.reg")
            shutil.copy(windows.path(SHIPPED_ADDIN), usual)


class TestCommandLine:
    def test_fit_gives_the_same_curve_as_on_linux(self, windows, capsys):
        bonds = shutil.copy(SAMPLE, windows.drive / "émissions.csv")
        run = zcurve(windows, "fit", bonds.name)
        assert run.returncode == main(["fit", str(bonds)]) == 0, run.stdout
        expected = words(capsys.readouterr().out)
        assert "beta0" in expected
        assert words(run.stdout) == [as_cell(word, SEARCH_TOLERANCE) for word in expected]

    def test_history_on_two_processes_gives_the_same_curves_as_on_linux(self, windows):
        days, there, here = (windows.drive / name for name in ("days.csv", "there.csv", "here.csv"))
        write_csv(days, as_python(HISTORY))
        run = zcurve(windows, "history", days.name, "-o", there.name, "--jobs", "2")
        assert run.returncode == 0, run.stdout
        assert main(["history", str(days), "-o", str(here), "--jobs", "1"]) == 0
        expected = csv_cells(here)
        assert len(expected) == 21
        assert csv_cells(there) == [[as_cell(value, SEARCH_TOLERANCE) for value in row] for row in expected]

    def test_history_runs_that_overlap_or_are_killed_lose_nothing(self, windows):
        (folder := windows.drive / "faults").mkdir()
        with windows.background(PYTHON, faults.__file__, cwd=folder) as run:
            said = run.stdout.read()
        assert run.returncode == 0, said

    def test_xlwings_own_import_would_take_the_functions_and_the_python_api_works(self, windows):
        script = (
            "import xlwings.udfs as x, zcurve_xl, zcurve_xl.udfs as u;"
            "print(sum(hasattr(f, '__xlfunc__') for f in vars(u).values()));"
            "print(x.call_udf('zcurve_xl.udfs', 'NSS_DF', [((0.04, 0, 0, 0, 1, 1),), 1.0])[0][0]);"
            "print(len(zcurve_xl.cashflows('sample.csv').columns))"
        )
        shutil.copy(SAMPLE, windows.drive / "sample.csv")
        run = windows.run(PYTHON, "-c", script)
        assert run.returncode == 0, run.stdout
        expected = [len(FUNCTIONS), math.exp(-0.04), len(cashflows(SAMPLE).columns)]
        assert [float(line) for line in run.stdout.split()] == pytest.approx(expected)

    def test_another_python_can_take_the_addin_over_and_remove_it(self, windows, settings):
        own, addin = r"C:\My Python\python.exe", windows.path(settings["Addin"])
        shipped = addin.read_bytes()
        package = light_copy(windows, windows.path(own).parent)
        shutil.rmtree(windows.path(own).with_name(layout.BUNDLED_FOLDER))
        add_the_pages_as_pip_does(package)
        windows.run("reg", "export", rf"HKCU\{layout.SETTINGS_KEY}", "settings.reg", "/y")
        try:
            run = windows.run(own, "-m", "zcurve_xl", "install")
            assert run.returncode == 0 and f"no longer {PYTHON}" in run.stdout, run.stdout
            taken_over = windows.registry(layout.SETTINGS_KEY)
            assert taken_over["Python"] == own and vba_of(addin) == vba_of(windows.path(SHIPPED_ADDIN))
            assert stored_curve(windows.path(taken_over["Files"]) / layout.TEMPLATE_FILE)["bonds"] > 0
            assert b"Your first curve" in (windows.path(taken_over["Files"]) / layout.HELP_FILE).read_bytes()
            assert "belongs to another Python" in zcurve(windows, "uninstall").stdout
            assert windows.run(own, "-m", "zcurve_xl", "uninstall").returncode == 0
            assert not addin.exists() and not windows.path(taken_over["Files"]).exists()
            assert windows.registry(layout.SETTINGS_KEY) == {}
            addin.write_text("mine")
            assert "is not this add-in" in zcurve(windows, "install").stdout
            assert addin.read_text() == "mine"
        finally:
            windows.run("reg", "import", "settings.reg")
            addin.write_bytes(shipped)


def add_the_pages_as_pip_does(package):
    share, record = package.parents[2] / "share/zcurve_xl", package.with_name("zcurve_xl-0.dist-info")
    shutil.copytree(ROOT / "docs", share / "docs")
    shutil.copy(ROOT / "README.md", share)
    record.mkdir()
    (record / "METADATA").write_text("Name: zcurve_xl\n")
    (record / "RECORD").write_text("../../share/zcurve_xl/docs/guide.md,,\n")


def words(text):
    return [float(word) if re.fullmatch(r"-?\d+\.\d+", word) else word for word in text.split()]


def vba_of(addin):
    with ExcelFile(addin) as file:
        return file.vba_modules()


@pytest.fixture(scope="class")
def relay(windows, settings):
    """Started by the installed add-in's own command, from a folder of look-alikes that must not load."""
    trap = windows.drive / "received"
    user_site = "Python311/site-packages"
    for name in ("zcurve_xl/__init__.py", "numpy.py", "xlwings.py", f"{user_site}/usercustomize.py"):
        (trap / name).parent.mkdir(parents=True, exist_ok=True)
        (trap / name).write_text("import os; os._exit(3)")
    surroundings = dict.fromkeys(("PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE"), r"C:\received")
    with pytest.MonkeyPatch.context() as monkeypatch:
        desk = Desk(windows.path(settings["Addin"]), monkeypatch)
        desk.settings = settings
        desk.enter("A1", "=NSS_DF(1,1)")
    with windows.relay(PYTHON, desk.commands[0], desk.libraries[0], cwd=trap, **surroundings) as relay:
        yield relay


@pytest.fixture
def server(relay):
    return relay.call


def desk_at(relay, windows, settings, monkeypatch):
    desk = Desk(windows.path(settings["Addin"]), monkeypatch)
    relay.serve(desk)
    return desk


class TestThroughCom:
    @pytest.fixture
    def desk(self, windows, settings, relay, monkeypatch):
        return desk_at(relay, windows, settings, monkeypatch)

    @pytest.mark.parametrize("name", FUNCTIONS)
    def test_a_formula_gives_the_same_cells_as_on_linux(self, desk, name):
        arguments = SAMPLE_CALLS[name]
        expected = getattr(udfs, name)(*arguments)
        expected = expected if isinstance(expected, list) else [[expected]]
        assert not isinstance(expected[0][0], CellError), expected
        references = [placed(desk, 1 + 10 * position, value) for position, value in enumerate(arguments)]
        result = desk.enter("A400", f"={name}({','.join(references)})")
        tolerance = SEARCH_TOLERANCE if name in SEARCHES else 1e-6
        assert (result if isinstance(result, list) else [[result]]) == [
            [as_cell(value, tolerance) for value in row] for row in expected
        ]
        assert desk.requests[0][0] == name

    @pytest.mark.parametrize("options", ["market=uk", "market=us", "search=de", "search=local"])
    def test_calendars_and_searches_that_load_on_first_use_are_shipped(self, server, options):
        block = dict(cells(server("NSS_FIT", BONDS, None, options)))
        assert block["rmse_bp"] == pytest.approx(fit(as_python(BONDS), options)["rmse_bp"], abs=0.01)

    def test_a_date_keeps_its_day_and_currency_is_a_number(self, server):
        reply = server("NSS_PV", CURVE, datetime(2025, 3, 15), Decimal("1000.1234"))
        assert cells(reply) == [[pytest.approx(1000.1234 * discount(1.0), rel=1e-12)]]

    @pytest.mark.parametrize("code", ["#N/A", "#VALUE!", "#DIV/0!", "#SPILL!"])
    def test_an_error_cell_is_neither_a_blank_nor_a_number(self, server, code):
        ((factor, failed, blank),) = cells(server("NSS_DF", PARAMS, [[1.0, Error(code), None]]))
        assert (factor, blank) == (pytest.approx(discount(1.0), rel=1e-12), "")
        assert isinstance(failed, CellError) and code in failed.message

    def test_a_message_reaches_nss_why_with_its_accents(self, desk):
        desk.put("A1", PARAMS)
        assert desk.enter("B1", '=NSS_SPOT(A1:A6,"bientôt 五")') == Error("#VALUE!")
        assert "bientôt 五" in desk.enter("C1", "=NSS_WHY(B1)")

    def test_a_percent_format_arrives(self, desk):
        desk.put("A1", [[0.1]], "0%")
        assert desk.enter("B1", "=NSS_PRICE({0.04,0,0,0,1,1},1,A1,1)") == pytest.approx(110 * math.exp(-0.04))


class TestCurveFromFile:
    """The ribbon's VBA, the DLL and the server, with names that this Windows' code page cannot hold."""

    FOLDER = "C:\\Котировки 国债 'A' & 100% “B”"

    @pytest.fixture
    def ribbon(self, windows, settings, relay, monkeypatch):
        windows.path(self.FOLDER).mkdir(exist_ok=True)
        return Ribbon(desk_at(relay, windows, settings, monkeypatch), windows.path)

    def test_one_file_opens_the_filled_template_after_a_sheet_and_a_date(self, windows, ribbon):
        path, book = rf"{self.FOLDER}\Ομόλογα.xlsx", openpyxl.Workbook(write_only=True)
        for sheet in map(book.create_sheet, ("Old", "Цены")):
            for row in as_python(BONDS[:-1]):
                sheet.append(row[:5])
        book.save(windows.path(path))
        (opened,) = ribbon.curve_from([path], typed=["Цены", "2024-03-15"])
        assert curve_in(opened)["rmse_bp"] == pytest.approx(fit(as_python(BONDS))["rmse_bp"], abs=0.01)
        assert ribbon.desk.dialogs == [] and "Цены" in ribbon.prompts[0][0]

    def test_several_open_the_history_after_a_remedy(self, windows, ribbon):
        paths = [rf"{self.FOLDER}\利率 0{day}-03-2024.csv" for day in (1, 2)]
        for path in paths:
            write_csv(windows.path(path), market.RATES.cells)
        (opened,) = ribbon.curve_from(paths, buttons=[YES], typed=["1"])
        assert [(row["date"], row["spot_10y"]) for row in history_in(opened)] == [
            (datetime(2024, 3, day), pytest.approx(market.spot(10), abs=1e-5)) for day in (1, 2)
        ]
        assert "利率 02-03-2024.csv" in ribbon.desk.dialogs[0]


SERVER = "zcurve_xl.excel.addin.server"
FORMULA = "=NSS_DF({0.04,0,0,0,1,1},0)"
# Takes the place of the bridge. Its call holds the interpreter's lock for ever.
HANGS = """
import ctypes
def is_quick(*request): return False
def call(*request, **formats): ctypes.PyDLL('kernel32').Sleep(-1)
"""
HANGS_IF_QUICK = """
import time
def is_quick(name, *arguments): return name == 'NSS_SPOT'
def call(name, *arguments, **formats): return time.sleep(999) if is_quick(name) else [1, 1, 1.0]
"""
SLEEPS = """
import time
def is_quick(*request): return False
def call(*request, **formats): time.sleep(999)
"""


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


class TestPythonThatFails:
    """The add-in's VBA, xlwings' DLL and real processes. In a job object the VBA must start Python itself."""

    @pytest.fixture(params=[False, True], ids=["free", "in a job"])
    def is_in_a_job(self, request):
        return request.param

    @pytest.fixture
    def start(self, windows, settings, monkeypatch, is_in_a_job):
        """Gives a desk whose DLL runs this command. Afterwards no server may be left."""
        dll = str(PureWindowsPath(settings["DllFolder"], layout.dll_name(64)))
        with ExitStack() as stack:

            def start(command):
                self.relay = stack.enter_context(windows.relay(PYTHON, command, dll))
                if is_in_a_job:
                    self.relay.enter_a_job()
                return desk_at(self.relay, windows, settings, monkeypatch)

            yield start
        until(lambda: not windows.processes(SERVER))

    @staticmethod
    def with_bridge(windows, source, longest_call=PATIENCE_SECONDS):
        (windows.drive / "other_bridge.py").write_text(source)
        script = (
            f"import sys, {SERVER} as s; sys.path.append('C:/'); s.layout.BRIDGE_MODULE = 'other_bridge';"
            f"s.layout.LONGEST_CALL_SECONDS = {longest_call}; s.serve(*sys.argv[1:])"
        )
        return f'"{PYTHON}" -B -c "{script}" $(CLSID)'

    def test_it_starts_again_after_dying_between_calls_or_during_one_and_after_esc(
        self, start, windows, is_in_a_job
    ):
        def kill():
            (server,) = windows.processes(SERVER)
            os.kill(server, signal.SIGKILL)
            until(lambda: not windows.processes(SERVER))

        def on_the_next_wait(action):
            def outcome():
                desk.outcome = self.relay.outcome
                action()
                return desk.outcome()

            desk.outcome = outcome

        def press_esc():
            raise VBARuntimeError(18, "User interrupt occurred")

        desk = start(server_command(PYTHON))
        # The first call of each server lasts several waits, since numpy is loading.
        on_the_next_wait(press_esc)
        assert desk.enter("A1", FORMULA) == Error("#VALUE!")
        until(lambda: not windows.processes(SERVER))
        desk.excel.freeze_clock(desk.excel.interpreter.clock() + timedelta(seconds=5))
        on_the_next_wait(kill)
        assert desk.enter("A2", FORMULA) == 1 and len(desk.requests) == 3
        kill()
        assert desk.enter("A3", FORMULA) == 1
        assert len(desk.launched) == (4 if is_in_a_job else 0)

    def test_it_ends_with_a_client_that_is_killed_during_a_call(self, start, windows):
        def kill_the_client():
            assert len(windows.processes(SERVER)) == 1
            # The other is wine's 32-bit starter.
            (client,) = windows.processes("relay.py") - {self.relay.process.pid}
            os.kill(client, signal.SIGKILL)
            until(lambda: not windows.processes(SERVER))
            return [1, 1, "Tended"]

        desk = start(self.with_bridge(windows, SLEEPS))
        desk.outcome = kill_the_client
        assert desk.enter("A1", FORMULA) == "ended"

    def test_a_call_that_hangs_is_ended(self, start, windows):
        desk = start(self.with_bridge(windows, HANGS, longest_call=0.1))
        assert "Python stopped" in desk.enter("A1", "=NSS_FIT(1)")[0][1]

    @pytest.mark.parametrize("is_in_a_job", [False])
    def test_a_quick_call_is_watched_too_and_an_idle_server_is_not(self, start, windows):
        desk = start(self.with_bridge(windows, HANGS_IF_QUICK, longest_call=1))
        assert desk.enter("A1", FORMULA) == 1
        first = windows.processes(SERVER)
        time.sleep(3)
        assert windows.processes(SERVER) == first
        desk.enter("A2", "=NSS_SPOT(1,1)")
        assert not first & windows.processes(SERVER)

    @pytest.mark.parametrize("fault", ["no server", "no numpy", "no program"])
    def test_a_broken_installation_fails_once(self, start, windows, fault):
        command, advice = {
            "no server": (f'"{PYTHON}" -m no_such_module $(CLSID)', "Python process exited"),
            "no numpy": (self.with_bridge(windows, "import numpie"), "No module named 'numpie'"),
            "no program": (rf'"{SHIPPED_ADDIN}.exe" $(CLSID)', "Defender"),
        }[fault]
        desk = start(command)
        assert [desk.enter(f"A{row}", FORMULA) for row in range(1, 21)] == [Error("#VALUE!")] * 20
        assert advice in desk.enter("B1", "=NSS_WHY(A20)") and len(desk.launched) <= 1
        assert desk.commands.count(desk.commands[0]) == 1


def test_a_32_bit_excel_reaches_the_server_through_the_32_bit_dll(windows, settings):
    def bits(number):
        return struct.unpack("q", struct.pack("d", number))[0]

    program = windows.drive / "client32.exe"
    definitions = {
        "OUTPUT": program,
        "DLL": PureWindowsPath(settings["DllFolder"], layout.dll_name(32)),
        "COMMAND": server_command(PYTHON).replace("$", "$$"),
        "RATE": bits(0.04),
        "YEARS": bits(2.0),
    }
    command = [nsis.compiler(), "-V2", "-WX", *(f"-D{name}={value}" for name, value in definitions.items())]
    subprocess.run([*command, Path(__file__).with_name("client32.nsi")], check=True)
    windows.run(program)
    said = program.with_suffix(".txt").read_text(encoding="utf-16-le")
    assert said.isdigit(), said
    assert struct.unpack("d", struct.pack("q", int(said)))[0] == pytest.approx(math.exp(-0.08), rel=1e-12)
    until(lambda: not windows.processes(SERVER))


def as_python(value):
    if isinstance(value, list):
        return [as_python(item) for item in value]
    return str(value) if isinstance(value, Error) else value


def as_cell(value, tolerance):
    if isinstance(value, CellError):
        return Error(value)
    if isinstance(value, datetime):
        return serial(value)
    if value is None or isinstance(value, str | bool):
        return value
    return pytest.approx(value, rel=tolerance, abs=tolerance / 100)


def placed(desk, column, value):
    """Put an argument on the sheet, its prices formatted as currency, and give its address."""
    if value is None:
        return ""
    rows = value if isinstance(value, list) else [[value]]
    desk.put(
        f"{letters(column)}1",
        [[Error(it) if isinstance(it, CellError) else it for it in row] for row in rows],
    )
    if "price" in rows[0]:
        price = letters(column + rows[0].index("price"))
        desk.range(f"{price}2:{price}{len(rows)}").vba_set("NumberFormat", "$#,##0.00")
    return f"{letters(column)}1:{letters(column + len(rows[0]) - 1)}{len(rows)}"


def make_it_an_older_version(windows, addin):
    folder = windows.path(HOME) / "runtime"
    for path in (addin, folder / "old.dll", folder / "Lib/site-packages/zcurve_xl/udfs/__init__.py"):
        path.write_text("old")
    with (folder / nsis.MANIFEST).open("ab") as manifest:
        manifest.write("F old.dll\r\n".encode("utf-16-le"))
    for key, name in ((layout.SETTINGS_KEY, "Version"), (UNINSTALL_KEY, "DisplayVersion")):
        assert windows.run("reg", "add", rf"HKCU\{key}", "/v", name, "/d", "0.0.1", "/f").returncode == 0


@pytest.fixture(scope="module")
def accept(windows):
    """Runs the script with a Python of its own, on an installer that builds in a second.

    It runs in a job object that no process may leave, as on GitHub's runners.
    """
    variant_of_installed(windows, windows.path(r"C:\dist"), __version__)
    in_a_job = (
        "import runpy, sys, win32api, win32job; job = win32job.CreateJobObject(None, '');"
        "win32job.AssignProcessToJobObject(job, win32api.GetCurrentProcess());"
        "del sys.argv[0]; runpy.run_path(sys.argv[0], run_name='__main__')"
    )
    script = shutil.copy(ROOT / "install" / "acceptance.py", windows.drive)
    return lambda: windows.run(r"C:\dist\payload\python.exe", "-c", in_a_job, Path(script).name, r"C:\dist")


class TestUpgradeAndUninstall:
    @pytest.fixture
    def before(self, windows):
        (windows.path(HOME) / "my curves.xlsx").write_text("mine")
        return state(windows)

    def test_the_release_workflows_script_leaves_a_users_installation_alone(self, windows, accept, before):
        run = accept()
        assert run.returncode == 1 and "Uninstall it first" in run.stdout and state(windows) == before

    def test_an_open_excel_stops_everything(self, windows, setup, before):
        excel = (
            "import sys, win32gui as g; c = g.WNDCLASS(); c.lpszClassName = 'XLMAIN'; c.lpfnWndProc = {};"
            "g.CreateWindow(g.RegisterClass(c), 'Excel', 0, 0, 0, 9, 9, 0, 0, 0, None);"
            "print('open', flush=True); sys.stdin.read()"
        )
        with windows.background(PYTHON, "-c", excel) as process:
            assert process.stdout.readline().strip() == "open"
            assert install(windows, setup) == uninstall(windows) == EXCEL_OPEN
            assert "Excel is open" in windows.run(PYTHON, "-m", "zcurve_xl", "install").stdout
        assert "Excel is open" in setup_log(windows)
        assert state(windows) == before

    def test_a_second_copy_elsewhere_is_refused(self, windows, setup, before):
        assert install(windows, setup, r"C:\second") == WRONG_FOLDER
        assert not windows.path(r"C:\second").exists() and state(windows) == before

    @pytest.mark.parametrize(
        ("broken", "exit_code"),
        [("udfs/__init__.py", SELF_TEST_FAILED), ("excel/registration.py", NOT_CONNECTED)],
    )
    def test_a_failed_upgrade_leaves_the_old_version(self, windows, before, tmp_path, broken, exit_code):
        def change(package):
            (package / broken).write_text("raise RuntimeError('a broken release')")

        assert install(windows, variant_of_installed(windows, tmp_path, "98.0", change)) == exit_code
        assert state(windows) == before
        assert "a broken release" in setup_log(windows).rpartition("Installing")[2]

    def test_the_old_version_still_calculates(self, windows):
        run = windows.run(PYTHON, "-m", "zcurve_xl.excel.selftest.without_excel")
        assert run.returncode == 0, run.stdout

    def test_an_upgrade_replaces_and_uninstalling_removes_only_our_files(
        self, windows, setup, settings, before
    ):
        home, addin = windows.path(HOME), windows.path(settings["Addin"])
        make_it_an_older_version(windows, addin)
        (home / "runtime/addin/notes.txt").write_text("mine")
        assert install(windows, setup) == 0, setup_log(windows)
        files, *rest = before
        assert state(windows) == (files | {home / "previous-1/addin/notes.txt": 4}, *rest)

        (home / "runtime/Lib/mine.py").write_text("mine")
        addin.with_name("PERSONAL.XLSB").write_text("mine")
        assert uninstall(windows) == 0, setup_log(windows)
        left = {path.name for path in home.rglob("*")}
        assert left == {"my curves.xlsx", "previous-1", "addin", "notes.txt", "runtime", "Lib", "mine.py"}
        assert [path.name for path in addin.parent.iterdir()] == ["PERSONAL.XLSB"]
        assert windows.registry(layout.SETTINGS_KEY) == windows.registry(UNINSTALL_KEY) == {}
        assert not list(windows.drive.glob("users/**/Programs/Zero curve"))

    def test_the_release_workflows_script_accepts_a_sound_installer(self, windows, accept):
        run = accept()
        assert run.returncode == 0 and run.stdout.count("ok      COM server: Every function") == 2, run.stdout
