"""Takes an installer through its life on this Windows: install, check, upgrade, check, uninstall.

It needs only Python's standard library, so that nothing but the installer supplies the product.
"""

from __future__ import annotations

import argparse
import ctypes
import importlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REGISTRY_KEYS = (
    r"Software\VB and VBA Program Settings\zcurve_xl",
    r"Software\Microsoft\Windows\CurrentVersion\Uninstall\zcurve_xl",
)
# Only so that a hang ends.
PATIENCE_SECONDS = 1200
# The Excel that the doctor started takes a moment to close, and the installer refuses while one is open.
CLOSING_SECONDS = 30


class AcceptanceError(Exception):
    pass


def accept(installer: Path, scratch: Path, with_excel: bool) -> None:
    if found := _traces():
        raise AcceptanceError(f"Zero curve is installed for this user ({found[0]}). Uninstall it first.")
    home = scratch / "Zéró curve"
    users_file, stale_file = home / "my curves.xlsx", home / "runtime" / "stale.dll"
    _run_setup("Installing", installer, f"/D={home}")
    try:
        _check(home, with_excel)
        users_file.write_text("The user's own.")
        _pass_for_older(home, stale_file)
        _run_setup("Upgrading", installer)
        if stale_file.exists() or list(home.glob("previous-*")):
            raise AcceptanceError("The upgrade left files of the older version.")
        _check(home, with_excel=False)
    finally:
        # Only a copy, told the folder with _?=, works in its own process and gives its exit code.
        _run_setup("Uninstalling", Path(shutil.copy(home / "uninstall.exe", scratch)), f"_?={home}")
    if not users_file.exists():
        raise AcceptanceError("A file of the user's was deleted.")
    if left := _traces() + [str(path) for path in home.iterdir() if path != users_file]:
        raise AcceptanceError(f"The uninstall left {', '.join(left)}.")


def _run_setup(step: str, program: Path, folder_argument: str = "") -> None:
    print(f"{step}...", flush=True)
    deadline = time.monotonic() + CLOSING_SECONDS
    while sys.platform == "win32" and ctypes.windll.user32.FindWindowW("XLMAIN", None):
        if time.monotonic() > deadline:
            break
        time.sleep(1)
    # One text, since NSIS wants its folder last and without quotes. No shell reads it.
    command = f'"{program}" /S {folder_argument}'.strip()
    if code := subprocess.run(command, timeout=PATIENCE_SECONDS, check=False).returncode:
        log = Path(tempfile.gettempdir(), "zcurve_xl-setup.log")
        said = log.read_text(encoding="utf-16") if log.is_file() else ""
        raise AcceptanceError(f"{step} ended with exit code {code}.\n{said}")


def _check(home: Path, with_excel: bool) -> None:
    """The doctor calls every function through the DLL and the COM server, and in Excel if it may."""
    report = home.with_name("report.txt")
    report.unlink(missing_ok=True)
    command = [str(home / "zcurve.cmd"), "doctor", "-o", report.name]
    needed = ["COM server"]
    if with_excel:
        needed.append("Self-test in Excel")
    else:
        command.append("--no-excel")
    run = subprocess.run(
        command, cwd=report.parent, capture_output=True, timeout=PATIENCE_SECONDS, check=False
    )
    said = report.read_text(encoding="utf-8") if report.is_file() else run.stderr.decode(errors="replace")
    print(said, flush=True)
    if run.returncode:
        raise AcceptanceError("zcurve doctor found a fault.")
    # The doctor is content with a check that it had to skip.
    for subject in needed:
        if f"ok      {subject}:" not in said:
            raise AcceptanceError(f"The check {subject} did not run.")


def _pass_for_older(home: Path, stale_file: Path) -> None:
    """Give it a file that the new version lacks, and a package that only the upgrade can mend."""
    stale_file.write_text("old")
    with (home / "runtime" / "installed-files.txt").open("ab") as manifest:
        manifest.write(f"F {stale_file.name}\r\n".encode("utf-16-le"))
    (home / "runtime/Lib/site-packages/zcurve_xl/registry.py").write_text("raise RuntimeError('old')")


def _traces() -> list[str]:
    """What an installation has outside its own folder."""
    winreg = importlib.import_module("winreg")
    microsoft = Path(os.environ["APPDATA"], "Microsoft")
    paths = (microsoft / "Excel/XLSTART/zcurve.xlam", microsoft / "Windows/Start Menu/Programs/Zero curve")
    found = [str(path) for path in paths if path.exists()]
    for key in REGISTRY_KEYS:
        try:
            winreg.OpenKey(winreg.HKEY_CURRENT_USER, key).Close()
        except FileNotFoundError:
            continue
        found.append(rf"HKCU\{key}")
    return found


def main() -> int:
    options = argparse.ArgumentParser(prog="python install/acceptance.py", description=__doc__)
    options.add_argument("folder", type=Path, help="holds the installer, and no other .exe")
    options.add_argument("--excel", action="store_true", help="also run the self-test workbook in Excel")
    args = options.parse_args()
    installers = list(args.folder.absolute().glob("*.exe"))
    if len(installers) != 1:
        options.error(f"{args.folder} holds {len(installers)} .exe files. It must hold the installer alone.")
    if sys.platform == "win32":
        sys.stdout.reconfigure(errors="replace")
    else:
        options.error("It runs only on Windows.")
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            accept(installers[0], Path(scratch).resolve(), args.excel)
    except (AcceptanceError, subprocess.TimeoutExpired) as error:
        print(f"FAILED: {error}")
        return 1
    print("Accepted.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
