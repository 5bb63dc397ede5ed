"""Lays out the folder that the installer unpacks: Python, the packages, the add-in and the licences."""

from __future__ import annotations

import hashlib
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import PathDistribution
from pathlib import Path, PurePosixPath

import zcurve_xl
from install import runtime
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.excel.addin import layout
from zcurve_xl.excel.addin.build import addin_version

HERE = Path(__file__).parent
WHEELS = HERE / "wheels.txt"
# xlwings PRO has a licence of its own. The rest is never used, and would only slow the installer.
LEFT_OUT = re.compile(
    r"xlwings/(pro/|xlwingslib|addin/|quickstart)|xlwings-[^/]*/(licenses/)?LICENSE_PRO"
    r"|(numpy|scipy|pandas)/(.*/)?tests/|(pythonwin|adodbapi|isapi|win32comext/mapi)/"
    r"|win32(com|comext)?/(.*/)?(demos|test)/|holidays/locale/(?!en)"
    r"|.*\.(chm|lib|a|c|h|pxd|pyi|pth|whl)$",
    re.IGNORECASE,
)
LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def assemble(folder: Path, runtime_zip: Path, cache: Path, signed_addin: Path | None = None) -> None:
    from zcurve_xl.excel.addin.contents import write_contents

    if signed_addin and addin_version(signed_addin) != zcurve_xl.__version__:
        raise InputError(
            f"{signed_addin} is not the add-in of version {zcurve_xl.__version__}. "
            "Build it with zcurve addin, and sign that.",
            code="wrong_addin_version",
        )
    runtime.unpack(runtime_zip, folder)
    packages = folder / "Lib" / "site-packages"
    for wheel in _wheels(cache):
        _unpack_wheel(wheel, folder, packages)
    # pywin32 finds these through a .pth file, which this Python does not read.
    for dll in (packages / "pywin32_system32").glob("*.dll"):
        dll.rename(folder / dll.name)
    for bits in (32, 64):
        if not (folder / layout.dll_name(bits)).is_file():
            raise ZcurveError(
                f"{WHEELS} must pin xlwings {layout.xlwings_version()}, as the add-in does.",
                code="wrong_xlwings",
            )
    ignored = shutil.ignore_patterns("__pycache__", ".*")
    shutil.copytree(Path(zcurve_xl.__file__).parent, packages / "zcurve_xl", ignore=ignored)
    contents = folder / layout.BUNDLED_FOLDER
    write_contents(contents)
    if signed_addin:
        shutil.copyfile(signed_addin, contents / layout.ADDIN_FILE)
    (folder / "THIRD-PARTY-LICENCES.txt").write_text(
        _licences(folder, packages), encoding="utf-8", newline="\r\n"
    )


def _wheels(cache: Path) -> list[Path]:
    """The pinned wheels, taken from the cache by their hashes and downloaded if one is not there."""
    pinned = re.findall(r"--hash=sha256:(\w+)", WHEELS.read_text())
    folder = cache / f"wheels-{hashlib.sha256(''.join(pinned).encode()).hexdigest()[:12]}"
    found = {runtime.sha256(wheel): wheel for wheel in folder.glob("*.whl")}
    if not found.keys() >= set(pinned):
        command = [sys.executable, "-m", "pip", "download", "--no-deps", "--require-hashes"]
        command += [
            "--only-binary=:all:",
            "--platform=win_amd64",
            f"--python-version={runtime.PYTHON_VERSION}",
        ]
        run = subprocess.run(
            [*command, "-r", str(WHEELS), "-d", str(folder)], capture_output=True, text=True, check=False
        )
        if run.returncode:
            raise ZcurveError(
                f"pip could not download the wheels in {WHEELS}:\n{run.stderr}", code="download_failed"
            )
        found = {runtime.sha256(wheel): wheel for wheel in folder.glob("*.whl")}
    return [found[digest] for digest in pinned]


def _unpack_wheel(wheel: Path, prefix: Path, packages: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        for name in archive.namelist():
            parts = PurePosixPath(name).parts
            if name.endswith("/") or LEFT_OUT.match(name):
                continue
            if not parts[0].endswith(".data"):
                archive.extract(name, packages)
            elif parts[1] == "data" and len(parts) == 3:
                (prefix / parts[2]).write_bytes(archive.read(name))


def _licences(prefix: Path, packages: Path) -> str:
    sections = [("CPython", (prefix / "LICENSE.txt").read_text(encoding="utf-8"))]
    for info in sorted(packages.glob("*.dist-info")):
        package = PathDistribution(info)
        paths = [packages / file for file in package.files or () if LICENCE_FILE.match(file.name)]
        texts = [path.read_text(encoding="utf-8", errors="replace") for path in paths if path.is_file()]
        if not texts:
            raise ZcurveError(
                f"The wheel of {package.name} has no licence file to ship with it.", code="no_licence"
            )
        sections.append((f"{package.name} {package.version}", "\n\n".join(dict.fromkeys(texts))))
    sections.append(("NSIS", (HERE / "nsis-notice.txt").read_text(encoding="utf-8")))
    return "".join(f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text}\n\n" for title, text in sections)
