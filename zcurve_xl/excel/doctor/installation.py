"""The checks that need no Excel."""

from __future__ import annotations

import importlib
import sys
from importlib.metadata import version
from pathlib import Path

from zcurve_xl import __version__
from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel.addin import client, layout

Settings = dict[str, str]
REINSTALL = "Close Excel and run the installer, or zcurve install."
PACKAGES = ("numpy", "scipy", "pandas", "xlwings", "holidays", "xlsxwriter", "tqdm", "chardet", "xlrd")


def packages() -> str:
    wanted = {name: name for name in PACKAGES} | ({"pywin32": "pythoncom"} if sys.platform == "win32" else {})
    for package, module in wanted.items():
        try:
            importlib.import_module(module)
        except ImportError as error:
            raise ZcurveError(
                f"{package} does not load ({error}). Install zcurve_xl again.", code="package_broken"
            ) from error
    return ", ".join(f"{package} {version(package)}" for package in wanted)


def functions() -> str:
    from zcurve_xl.excel.addin import bridge

    return _known_answers(bridge.call, "in this Python")


def runtime(settings: Settings) -> str:
    if not {"Python", "DllFolder", "Files", "Addin", "Version"} <= settings.keys():
        raise ZcurveError(
            f"The add-in is not installed for this Windows user. {REINSTALL}", code="not_installed"
        )
    _need_files(Path(settings["Python"]))
    return f"Excel uses {settings['Python']}"


def dlls(settings: Settings) -> str:
    names = [layout.dll_name(32), layout.dll_name(64)]
    _need_files(*(Path(settings["DllFolder"], name) for name in names))
    return f"{' and '.join(names)} in {settings['DllFolder']}"


def addin(settings: Settings) -> str:
    from zcurve_xl.excel.addin.build import addin_version

    path = Path(settings["Addin"])
    _need_files(path)
    built_by = addin_version(path)
    if built_by is None:
        raise ZcurveError(f"{path} is damaged. {REINSTALL}", code="addin_damaged")
    if built_by != __version__:
        raise ZcurveError(
            f"{path} is version {built_by}, but the package is {__version__}. {REINSTALL}",
            code="wrong_addin_version",
        )
    return f"{path}, version {built_by}"


def other_files(settings: Settings) -> str:
    _need_files(*(Path(settings["Files"], name) for name in layout.CONTENTS))
    return f"in {settings['Files']}"


def com_server(settings: Settings) -> str:
    command = client.server_command(settings["Python"])
    with client.running_server(command, Path(settings["DllFolder"])) as call:
        return _known_answers(call, "through the DLL")


def _known_answers(call: client.Call, where: str) -> str:
    # Only now, so that a numpy that does not load still gets its report.
    from zcurve_xl.excel.selftest.without_excel import wrong_answers

    if problems := wrong_answers(call):
        raise ZcurveError(" ".join(problems), code="wrong_answers")
    return f"Every function gives its known answer {where}."


def _need_files(*paths: Path) -> None:
    if absent := [str(path) for path in paths if not path.is_file()]:
        raise ZcurveError(f"Missing: {', '.join(absent)}. {REINSTALL}", code="files_missing")
