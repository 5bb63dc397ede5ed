"""Writes the rest of a release beside the installer: the workbooks, the Lite files and the checksums."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from install import nsis, runtime
from zcurve_xl import __version__, cli
from zcurve_xl.errors import InputError, ZcurveError

CHECKSUMS = "SHA256SUMS.txt"
# The zcurve command that writes each.
FILES = {
    "zcurve_template.xlsx": "template",
    "zcurve_selftest.xlsx": "selftest",
    "zcurve_lite_template.xlsx": "lite",
    "zcurve_lite_selftest.xlsx": "selftest --lite",
    "main.py": "lite",
}


def write_release(folder: Path, tag: str) -> None:
    if tag not in ("", f"v{__version__}"):
        raise InputError(
            f"The tag is {tag}, but the package is version {__version__}. "
            f"Tag it v{__version__}, or change __version__ in zcurve_xl/__init__.py.",
            code="wrong_tag",
        )
    installer = nsis.installer_name(__version__)
    if not (folder / installer).is_file():
        raise InputError(
            f"{folder / installer} does not exist. Build it first: python -m install", code="no_installer"
        )
    if strays := {path.name for path in folder.iterdir()} - {installer, *FILES, CHECKSUMS}:
        raise InputError(
            f"{folder} holds {min(strays)}, which would be published too. Move it away.", code="stray_file"
        )
    for name, command in FILES.items():
        if cli.main([*command.split(), "-o", str(folder / name), "--force"]):
            raise ZcurveError(f"zcurve {command} did not write {name}.", code="release_file_failed")
    lines = (f"{runtime.sha256(folder / name)}  {name}\n" for name in (installer, *FILES))
    (folder / CHECKSUMS).write_text("".join(lines), encoding="ascii", newline="\n")


def main() -> int:
    options = argparse.ArgumentParser(prog="python -m install.release", description=__doc__)
    options.add_argument("folder", type=Path, nargs="?", default=Path("dist"), help="default: dist")
    options.add_argument("--tag", default="", help="refuse unless it names the package's version")
    args = options.parse_args()
    try:
        write_release(args.folder, args.tag)
    except ZcurveError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
