"""Builds zcurve.xlam from the VBA in vba/, the generated wrappers and the ribbon."""

from __future__ import annotations

import re
import tempfile
import zipfile
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.cfb import CFB

from zcurve_xl import __version__
from zcurve_xl.excel.addin import layout
from zcurve_xl.excel.addin.wrappers import catalogue_module, wrapper_module
from zcurve_xl.excel.office_file import Parts, append_element, edited_parts
from zcurve_xl.registry import FUNCTIONS, WorksheetFunction

RIBBON_PART = "customUI/customUI14.xml"
RIBBON_RELATIONSHIP = (
    f'<Relationship Id="ribbon" Target="{RIBBON_PART}" '
    'Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"/>'
)
VBA_PART = "xl/vbaProject.bin"
# MS-OVBA 2.3.4.1: version 0xFFFF and no cache, so that every Excel compiles the source afresh.
UNCOMPILED_PROJECT = bytes.fromhex("cc61ffff000100")
PROPERTIES_PART = "docProps/core.xml"
PROPERTIES = f"""<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties"
 xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>Zero curve</dc:title>
<dc:creator>zcurve_xl</dc:creator><dc:description>Zero-coupon yield curves from government bond prices\
</dc:description><cp:keywords>zcurve_xl {__version__}</cp:keywords></cp:coreProperties>"""


def worksheet_functions() -> list[WorksheetFunction]:
    import zcurve_xl.udfs  # noqa: F401  Importing it fills the list.

    return list(FUNCTIONS.values())


def vba_modules(functions: Sequence[WorksheetFunction]) -> dict[str, str]:
    """The source of each module, by its file's name: .cls for a class."""
    placeholders = {
        "@XLWINGS_VERSION@": layout.xlwings_version(),
        "@PYTHON_FLAGS@": layout.PYTHON_FLAGS,
        "@SERVER_ARGUMENTS@": layout.SERVER_ARGUMENTS,
        "@FORMULA_BOOK@": layout.FORMULA_BOOK,
        "@FROM_FILES@": layout.FROM_FILES,
        "@ADD_TO_HISTORY@": layout.ADD_TO_HISTORY,
        "@LONGEST_CALL_SECONDS@": str(layout.LONGEST_CALL_SECONDS),
        "@ADDIN_FILE@": layout.ADDIN_FILE,
        "@TEMPLATE_FILE@": layout.TEMPLATE_FILE,
        "@SELFTEST_FILE@": layout.SELFTEST_FILE,
        "@HELP_FILE@": layout.HELP_FILE,
    }
    modules = {
        "Wrappers.bas": wrapper_module(functions),
        "FunctionCatalogue.cls": catalogue_module(functions),
    }
    for file in sorted((files(__package__) / "vba").iterdir(), key=lambda file: file.name):
        if file.name.endswith((".bas", ".cls")):
            source = file.read_text(encoding="ascii")
            for placeholder, value in placeholders.items():
                source = source.replace(placeholder, value)
            modules[file.name] = source
    return {name: source.replace("\n", "\r\n") for name, source in modules.items()}


def write_addin(path: Path, functions: Sequence[WorksheetFunction] | None = None) -> None:
    modules = vba_modules(worksheet_functions() if functions is None else functions)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / layout.ADDIN_FILE
        with ExcelFile.create_new(plain) as book:
            project = book.vba_project()
            project.delete_module("Module1")
            book.set_module("ThisWorkbook", modules.pop("ThisWorkbook.cls"))
            for name, source in modules.items():
                is_class = name.endswith(".cls")
                kind = VBAModuleKind.other if is_class else VBAModuleKind.standard
                module = project.add_module(Path(name).stem, source, kind=kind)
                module.is_private = is_class or "Option Private Module" in source
            book.save()
        with edited_parts(plain, path) as parts:
            _finish(parts)


def addin_version(path: Path) -> str | None:
    """The version that built this add-in, or None if the file is not one of ours."""
    try:
        with zipfile.ZipFile(path) as archive:
            mark = re.search(rb"keywords>zcurve_xl ([\w.+!-]+)<", archive.read(PROPERTIES_PART))
    except (OSError, KeyError, zipfile.BadZipFile):
        return None
    return mark[1].decode() if mark else None


def _finish(parts: Parts) -> None:
    """With the ribbon and our mark, and without the cache that pyOpenVBA only blanks."""
    append_element(parts, "_rels/.rels", RIBBON_RELATIONSHIP)
    parts[RIBBON_PART] = (files(__package__) / "ribbon.xml").read_bytes()
    parts[PROPERTIES_PART] = PROPERTIES.encode()
    project = CFB.from_bytes(parts[VBA_PART])
    project.write_stream_in_storage("VBA", "_VBA_PROJECT", UNCOMPILED_PROJECT)
    parts[VBA_PART] = project.to_bytes()
