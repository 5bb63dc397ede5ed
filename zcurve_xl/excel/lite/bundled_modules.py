"""What main.py carries: every module that the functions may import, found by reading the imports."""

from __future__ import annotations

import ast
import bz2
import io
import sys
import tarfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import zcurve_xl

_PACKAGE = zcurve_xl.__name__
_ROOT = Path(zcurve_xl.__file__).parent.parent
_INSTALLED_BY = {"dateutil": "holidays"}
# Only the command line and the Python API read files, which takes more packages.
_NOT_FOR_CELLS = f"{_PACKAGE}.reading.files"


@dataclass(frozen=True)
class BundledModules:
    files: tuple[Path, ...]
    packages: tuple[str, ...]
    """Those of others that the files import."""

    @classmethod
    def by(cls, entry: str) -> BundledModules:
        files, packages, waiting = set[Path](), set[str](), [entry]
        while waiting:
            name = waiting.pop()
            top, parent = name.partition(".")[0], name.rpartition(".")[0]
            if top != _PACKAGE:
                packages.add(_INSTALLED_BY.get(top, top))
            elif not name.startswith(_NOT_FOR_CELLS) and (file := _source_of(name)) and file not in files:
                files.add(file)
                # The package's own module imports the Python API, and with it pandas, only on demand.
                waiting += [parent, *_imports(file)] if parent else []
        return cls(tuple(sorted(files)), tuple(sorted(packages - sys.stdlib_module_names)))

    def archive(self) -> bytes:
        """A tar.bz2 file, half the size of a zip. The same sources give the same bytes.

        Pyodide has bz2 built in, whereas lzma is one more package.
        """
        buffer = io.BytesIO()
        with tarfile.open(fileobj=buffer, mode="w") as archive:
            for file in self.files:
                source = file.read_text(encoding="utf-8").encode()
                entry = tarfile.TarInfo(file.relative_to(_ROOT).as_posix())
                entry.size = len(source)
                archive.addfile(entry, io.BytesIO(source))
        return bz2.compress(buffer.getvalue())


def _source_of(module: str) -> Path | None:
    """None for a name inside a module."""
    path = _ROOT.joinpath(*module.split("."))
    # By the folder's own spelling, since Windows and macOS would find curve.py for the class Curve.
    names = {it.name for it in path.parent.iterdir()} if path.parent.is_dir() else set()
    if f"{path.name}.py" in names:
        return path.with_suffix(".py")
    return path / "__init__.py" if path.name in names and (path / "__init__.py").exists() else None


def _imports(file: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names))
