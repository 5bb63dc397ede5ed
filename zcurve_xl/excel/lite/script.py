"""The main.py that is pasted into Lite's editor, generated from the list of worksheet functions."""

from __future__ import annotations

import base64
import hashlib
import textwrap

from zcurve_xl import __version__
from zcurve_xl.excel.lite import calls
from zcurve_xl.excel.lite.bundled_modules import BundledModules
from zcurve_xl.registry import FUNCTIONS, WorksheetFunction

_LINE_LETTERS = 1000

_OPENING = '''\
"""zcurve_xl {version} for xlwings Lite: zero-coupon yield curves from government bond prices.

1. Add these lines to requirements.txt, and keep the lines that are there:
{requirements}
2. Replace the whole of main.py with this file, and restart xlwings Lite.
3. Type =NSS_FIT( in a cell, and select the bonds with their header row.

This file is written by `zcurve lite`. The package is the tar.bz2 file at its end, and nothing is fetched.
"""

import base64
import bz2
import hashlib
import importlib
import importlib.util
import io
import pathlib
import sys
import tarfile
import tempfile
import zipfile

from xlwings import arg, func

_NEEDED = {packages!r}
_DIGEST = "{digest}"
_ARCHIVE = ""


def _entry():
    path = str(pathlib.Path(tempfile.gettempdir(), f"zcurve_xl-{{_DIGEST}}.zip"))
    if not getattr(sys.modules.get("{entry}"), "__file__", "").startswith(path):
        _unpack(path)
    return importlib.import_module("{entry}").call


def _unpack(path):
    importlib.invalidate_caches()
    missing = ", ".join(name for name in _NEEDED if importlib.util.find_spec(name) is None)
    if missing:
        raise ImportError(f"Add {{missing}} to requirements.txt, a line each, and restart xlwings Lite.")
    if hashlib.sha256("".join(_ARCHIVE.split()).encode()).hexdigest()[: len(_DIGEST)] != _DIGEST:
        raise ImportError("main.py is cut short or changed. Paste the whole file again.")
    # Python imports from a zip file, but not from a tar file.
    packed = io.BytesIO(bz2.decompress(base64.b64decode(_ARCHIVE)))
    with tarfile.open(fileobj=packed) as sources, zipfile.ZipFile(path, "w") as package:
        for source in sources:
            package.writestr(zipfile.ZipInfo(source.name), sources.extractfile(source).read())
    # Lite runs this file again after each edit, and it may have held another version.
    for name in [name for name in sys.modules if name.partition(".")[0] == "zcurve_xl"]:
        del sys.modules[name]
    sys.path.insert(0, path)


def _call(name, returns_table, *arguments):
    # Loaded here, since after a failure of main.py itself Lite would know no function, and show only #NAME?.
    try:
        call = _entry()
    except Exception as error:
        message = f"zcurve_xl did not load: {{error}}"
        return [["#VALUE!", message] if returns_table else [message]]
    return call(name, *arguments)
'''


def main_script(bundled: BundledModules) -> str:
    text = base64.b64encode(bundled.archive()).decode()
    opening = _OPENING.format(
        version=__version__,
        requirements=textwrap.indent("\n".join(bundled.packages), " " * 7),
        packages=bundled.packages,
        digest=hashlib.sha256(text.encode()).hexdigest()[:16],
        entry=calls.__name__,
    )
    lines = "\n".join(text[start : start + _LINE_LETTERS] for start in range(0, len(text), _LINE_LETTERS))
    return "\n\n".join([opening, *map(_declaration, FUNCTIONS.values()), f'_ARCHIVE = """\n{lines}\n"""\n'])


def what_lite_needs() -> BundledModules:
    return BundledModules.by(calls.__name__)


def _declaration(function: WorksheetFunction) -> str:
    """In ASCII, which survives any editor on the way to the clipboard."""
    arguments = function.arguments
    parameters = ", ".join(it.name + "=None" * it.optional for it in arguments)
    names = ", ".join(it.name for it in arguments)
    lines = [
        "@func",
        *(f"@arg({it.name!a}, ndim=2, err_to_str=True, doc={it.help!a})" for it in arguments),
        f"def {function.name}({parameters}):",
        f"    {function.help!a}",
        f"    return _call({function.name!a}, {function.returns_table}, {names})",
    ]
    return "\n".join(lines) + "\n"
