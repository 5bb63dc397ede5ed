"""Compiles setup.nsi around a payload."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path, PureWindowsPath

from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel.addin import layout

SCRIPT = Path(__file__).with_name("setup.nsi")
MANIFEST = "installed-files.txt"


def installer_name(version: str) -> str:
    return f"zcurve_xl-{version}-setup.exe"


def compiler() -> str:
    # On Windows, NSIS does not add itself to the PATH.
    usual_place = Path(os.environ.get("PROGRAMFILES(X86)", "/"), "NSIS", "makensis.exe")
    if program := shutil.which("makensis") or shutil.which(usual_place):
        return str(program)
    raise ZcurveError(
        "makensis was not found. Install NSIS 3: winget install NSIS.NSIS on Windows, "
        "or apt-get install nsis on Debian.",
        code="no_nsis",
    )


def compile_installer(payload: Path, output: Path, version: str) -> None:
    _write_manifest(payload)
    definitions = {
        "PAYLOAD": payload.resolve(),
        "OUTPUT": output.resolve(),
        "VERSION": version,
        "NUMERIC_VERSION": ".".join([*re.findall(r"\d+", version)[:3], "0", "0", "0"][:4]),
        "MANIFEST": MANIFEST,
        "SIZE_KB": sum(path.stat().st_size for path in payload.rglob("*")) // 1024,
        "SETTINGS_KEY": layout.SETTINGS_KEY,
        "HELP_FILE": PureWindowsPath(layout.BUNDLED_FOLDER, layout.HELP_FILE),
    }
    command = [compiler(), "-V2", "-WX", *(f"-D{name}={value}" for name, value in definitions.items())]
    run = subprocess.run([*command, str(SCRIPT)], capture_output=True, text=True, check=False)
    if run.returncode:
        raise ZcurveError(f"makensis failed:\n{run.stdout}{run.stderr}", code="nsis_failed")


def _write_manifest(payload: Path) -> None:
    """List what an upgrade or uninstall may delete: F for a file, then D for a folder, deepest first."""
    paths = sorted((path for path in payload.rglob("*") if path != payload / MANIFEST), reverse=True)
    lines = [f"F {PureWindowsPath(path.relative_to(payload))}" for path in paths if path.is_file()]
    lines += [f"D {PureWindowsPath(path.relative_to(payload))}" for path in paths if path.is_dir()]
    (payload / MANIFEST).write_text("\n".join(lines) + "\n", encoding="utf-16-le", newline="\r\n")
