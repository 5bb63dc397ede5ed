"""Connects Excel to this Python, and disconnects it again.

The add-in goes into the user's XLSTART folder, which Excel loads and trusts by default. Where
Python is goes into the user's registry. The installer calls this too.
"""

from __future__ import annotations

import os
import shutil
import site
import subprocess
import sys
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from zcurve_xl import __version__
from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel import windows
from zcurve_xl.excel.addin import layout
from zcurve_xl.excel.addin.build import addin_version
from zcurve_xl.output import whole_file

WINDOWS_ONLY = (
    "The add-in works only in Excel for Windows, because its functions reach Python through COM. "
    "The other zcurve commands and the Python API work here."
)


def install(force: bool, startup_folder: Path | None = None) -> str:
    _need_windows_without_excel()
    refuse_store_python(sys.base_prefix)
    previous = windows.read_key(layout.SETTINGS_KEY)
    chosen = str(startup_folder.absolute()) if startup_folder else previous.get("StartupFolder", "")
    addin = Path(chosen or Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART"), layout.ADDIN_FILE)
    if addin.exists() and not (force or addin_version(addin) or previous.get("Addin") == str(addin)):
        raise ZcurveError(
            f"{addin} exists and is not this add-in. "
            "Move it away, or run zcurve install --force to replace it.",
            code="foreign_addin",
        )
    python = Path(sys.executable)
    settings = {
        "Python": f"{windows.ansi_path(python.parent)}\\python.exe",
        "DllFolder": windows.ansi_path(_dll_folder()),
        "Addin": str(addin),
        "StartupFolder": chosen,
        "Owner": str(python.parent),
        "Version": __version__,
    }
    _try_known_answers(settings["Python"])
    try:
        contents = _contents_folder()
        settings["Files"] = windows.ansi_path(contents)
        addin.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(addin, overwrite=True) as scratch:
            shutil.copyfile(contents / layout.ADDIN_FILE, scratch)
            windows.write_key(layout.SETTINGS_KEY, settings)
    except (OSError, ZcurveError) as error:
        with suppress(OSError):
            windows.write_key(layout.SETTINGS_KEY, previous)
        raise ZcurveError(f"The add-in was not installed: {error}", code="install_failed") from error
    _remove_earlier_copy(Path(previous.get("Addin", addin)), addin)
    message = f"Installed {addin}. Open Excel and look for the Zero curve tab."
    if previous and Path(previous.get("Owner", "")) != python.parent:
        message += f" Excel now uses this Python, no longer {previous.get('Python')}."
    return message


def uninstall(force: bool) -> str:
    _need_windows_without_excel()
    settings = windows.read_key(layout.SETTINGS_KEY)
    if not settings:
        return "The add-in is not installed for this Windows user."
    if Path(settings.get("Owner", "")) != Path(sys.executable).parent and not force:
        raise ZcurveError(
            f"The add-in belongs to another Python, {settings.get('Python')}. "
            "Uninstall it from there, or add --force.",
            code="other_python",
        )
    try:
        if "Addin" in settings:
            Path(settings["Addin"]).unlink(missing_ok=True)
        for name in layout.CONTENTS:
            (_generated_folder() / name).unlink(missing_ok=True)
    except OSError as error:
        raise ZcurveError(
            f"{error.filename} cannot be removed. Close Excel and try again.", code="file_in_use"
        ) from error
    with suppress(OSError):
        _generated_folder().rmdir()
    windows.write_key(layout.SETTINGS_KEY, {})
    return "Removed the add-in from Excel."


def refuse_store_python(prefix: str) -> None:
    if "windowsapps" in PureWindowsPath(prefix.lower()).parts:
        raise ZcurveError(
            "This Python is from the Microsoft Store, and Windows hides its settings and files from Excel. "
            "Use python.org's Python, or the Zero curve installer.",
            code="store_python",
        )


def _need_windows_without_excel() -> None:
    if sys.platform != "win32":
        raise ZcurveError(WINDOWS_ONLY, code="windows_only")
    if windows.excel_is_open():
        raise ZcurveError("Excel is open. Close it, then try again.", code="excel_open")


def _remove_earlier_copy(earlier: Path, addin: Path) -> None:
    """It would be left out of upgrades and of the uninstall."""
    with suppress(OSError):
        if addin_version(earlier) and not earlier.samefile(addin):
            earlier.unlink()


def _dll_folder() -> Path:
    names = [layout.dll_name(32), layout.dll_name(64)]
    for folder in (Path(sys.executable).parent, Path(sys.prefix), Path(site.getuserbase())):
        if all((folder / name).is_file() for name in names):
            return folder
    raise ZcurveError(
        f"{' and '.join(names)} are not both in {sys.prefix}. "
        f"Run: pip install --force-reinstall xlwings=={layout.xlwings_version()}",
        code="files_missing",
    )


def _try_known_answers(python: str) -> None:
    """Start Python as the add-in will, so that a package found only through PYTHONPATH fails now."""
    command = [python, *layout.PYTHON_FLAGS.split(), "-m", "zcurve_xl.excel.selftest.without_excel"]
    run = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace", check=False
    )
    if run.returncode:
        last_line = (run.stdout + run.stderr).strip().rpartition("\n")[2]
        raise ZcurveError(
            f"Excel could not use {python}: {last_line or f'exit code {run.returncode}'}. "
            "Install zcurve_xl into this Python with pip, then try again.",
            code="python_unusable",
        )


def _generated_folder() -> Path:
    return Path(os.environ["LOCALAPPDATA"], "zcurve_xl")


def _contents_folder() -> Path:
    """The installer's own files, whose add-in may be signed; otherwise freshly made ones."""
    bundled = Path(sys.executable).parent / layout.BUNDLED_FOLDER
    if (bundled / layout.ADDIN_FILE).is_file():
        return bundled
    from zcurve_xl.excel.addin.contents import write_contents

    write_contents(_generated_folder())
    return _generated_folder()
