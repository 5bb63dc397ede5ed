"""The .xlam itself, read back by tools that did not write it."""

import argparse
import re
import subprocess
import sys
import zipfile
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

import olefile
import pytest
from oletools.olevba import VBA_Parser, VBA_Project

from tests.excel.addin.desk import Desk
from zcurve_xl.errors import InputError, ZcurveError
from zcurve_xl.excel.addin.build import vba_modules, worksheet_functions, write_addin
from zcurve_xl.excel.addin.help_page import write_help
from zcurve_xl.excel.commands import add_commands
from zcurve_xl.excel.registration import refuse_store_python
from zcurve_xl.registry import Argument, WorksheetFunction


def zcurve(*arguments):
    parser = argparse.ArgumentParser()
    add_commands(parser.add_subparsers())
    args = parser.parse_args([str(argument) for argument in arguments])
    return args.run(args)


def static_analysis(path):
    command = [sys.executable, "-m", "pyvbaanalysis", "--whole-project", "--fail-level", "information", path]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def sources(addin):
    parser = VBA_Parser(str(addin))
    found = {name.rpartition(".")[0]: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    return found


def test_static_analysis_finds_nothing(addin):
    run = static_analysis(addin)
    assert run.returncode == 0, run.stdout + run.stderr


def test_static_analysis_would_catch_an_argument_named_by_a_vba_keyword(tmp_path):
    function = WorksheetFunction("NSS_NEW", "", (Argument("next", "", False),), "", False)
    write_addin(tmp_path / "bad.xlam", [function])
    assert static_analysis(tmp_path / "bad.xlam").returncode == 1


def test_every_module_is_in_the_file_as_vba_can_read_it(sources):
    for file_name, source in vba_modules(worksheet_functions()).items():
        name = Path(file_name).stem
        assert sources[name].endswith(source)
        assert sources[name].startswith(f'Attribute VB_Name = "{name}"\r\n')
        assert source.isascii() and not re.search(r"@[A-Z_]+@", source)
        assert max(map(len, source.splitlines())) < 1024


def test_a_cell_can_call_the_worksheet_functions_and_no_helper(addin, sources):
    """Private and Option Private Module only hide a function from Excel's lists."""
    with zipfile.ZipFile(addin) as archive, olefile.OleFileIO(archive.read("xl/vbaProject.bin")) as project:
        standard = re.findall(r"(?m)^Module=(\w+)", project.openstream("PROJECT").read().decode("ascii"))
    code = "".join(sources[name] for name in standard)
    names = re.findall(r"(?m)^[\w ]*(?<!End )(?<!Exit )\b(?:Function|Property) (\w+)", code)
    assert names == [function.name for function in worksheet_functions()]
    assert all("Option Private Module" in sources[name] for name in standard if name != "Wrappers")


def test_no_class_builds_a_constant_from_one_in_the_module_that_declares_it(sources):
    shared = set(re.findall(r"Public Const (\w+)", sources["Parts"]))
    assert "RECALCULATE" in shared
    for name in sources.keys() - {"Parts"}:
        assert not shared & set(re.findall(r"\w+", " ".join(re.findall(r"Const \w+ (.*)", sources[name]))))


def test_the_dll_is_declared_as_xlwings_declares_it(sources):
    theirs = (files("xlwings") / "xlwings_custom_addin.bas").read_text(encoding="utf-8")
    pattern = r"Declare PtrSafe Function XLPyDLLActivateAuto [^\r\n]*"
    assert re.findall(pattern, sources["PythonServer"]) == re.findall(pattern, theirs) != []


def test_the_package_is_a_well_formed_addin_without_stale_compiled_code(addin):
    with zipfile.ZipFile(addin) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for name, content in parts.items():
        if name.endswith(".rels"):
            folder = name.partition("_rels/")[0]
            assert all(folder + link.get("Target") in parts for link in ElementTree.fromstring(content))
        elif name.endswith(".xml"):
            ElementTree.fromstring(content)
    assert b"vnd.ms-excel.addin.macroEnabled" in parts["[Content_Types].xml"]
    with olefile.OleFileIO(parts["xl/vbaProject.bin"], raise_defects=olefile.DEFECT_POTENTIAL) as project:
        assert not any(path[-1].startswith("__SRP_") for path in project.listdir())
        with zipfile.ZipFile(files("xlwings") / "addin" / "xlwings.xlam") as shipped:
            theirs = (
                olefile.OleFileIO(shipped.read("xl/vbaProject.bin")).openstream("VBA/_VBA_PROJECT").read()
            )
        assert project.openstream("VBA/_VBA_PROJECT").read() == theirs == b"\xcc\x61\xff\xff\0\1\0"


def test_every_module_of_ours_but_the_wrappers_has_the_record_that_makes_it_private(addin):
    parser = VBA_Parser(str(addin))
    parser.find_vba_projects()
    (inner,) = parser.ole_subfiles
    project = VBA_Project(inner.ole_file, *inner.find_vba_projects()[0])
    list(project.parse_modules())
    assert {it.name for it in project.modules if not it.private} == {"ThisWorkbook", "Sheet1", "Wrappers"}
    parser.close()


def test_a_later_function_comes_along_with_its_help(tmp_path, monkeypatch):
    summary, about = 'β0 + β1, "the short rate" <now>', "Error in bp²."
    later = WorksheetFunction("NSS_LATER", summary, (Argument("size", about, True),), "=NSS_LATER()", False)
    write_addin(tmp_path / "later.xlam", [later])
    desk = Desk(tmp_path / "later.xlam", monkeypatch, server=lambda *request, **_: [1, 1, f"T{request}"])
    assert desk.enter("A1", "=NSS_LATER()") == "('NSS_LATER', None)"
    desk.run("Workbook_Open")
    assert list(desk.help.values()) == [(summary, "Zero curve", [about])]
    write_help(tmp_path / "help.html", [later])
    page = (tmp_path / "help.html").read_text(encoding="utf-8")
    assert "NSS_LATER([size])" in page and about in page and "&lt;now&gt;" in page


def test_help_that_excel_would_refuse_stops_the_build(tmp_path):
    function = WorksheetFunction("NSS_NEW", "x" * 256, (Argument("size", "", False),), "", False)
    with pytest.raises(ValueError, match="255"):
        write_addin(tmp_path / "long.xlam", [function])


def test_the_command_writes_the_same_file_each_time_and_overwrites_only_if_asked(addin, tmp_path):
    path = tmp_path / "zcurve.xlam"
    path.write_bytes(b"mine")
    with pytest.raises(InputError, match="--force"):
        zcurve("addin", "-o", path)
    assert path.read_bytes() == b"mine"
    assert zcurve("addin", "-o", path, "--force") == 0
    assert path.read_bytes() == addin.read_bytes()


def test_the_command_refuses_a_name_that_excel_would_not_load(tmp_path):
    with pytest.raises(InputError, match=r"\.xlam"):
        zcurve("addin", "-o", tmp_path / "zcurve.xlsx")


def test_the_self_test_is_written_only_as_a_workbook_and_over_no_file(tmp_path):
    with pytest.raises(InputError, match=r"\.xlsx"):
        zcurve("selftest", "--lite", "-o", tmp_path / "main.py")
    (tmp_path / "mine.xlsx").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        zcurve("selftest", "-o", tmp_path / "mine.xlsx")


def test_a_python_from_the_microsoft_store_is_refused():
    refuse_store_python(r"C:\Users\Zoé\AppData\Local\Programs\Python\Python311")
    with pytest.raises(ZcurveError, match="Microsoft Store"):
        refuse_store_python(r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.11_x64")


@pytest.mark.skipif(sys.platform == "win32", reason="they would run")
@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_away_from_windows_installing_says_why_not(command):
    with pytest.raises(ZcurveError, match="only in Excel for Windows"):
        zcurve(command)
