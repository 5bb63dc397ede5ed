"""The known answers, and the workbook that tries them, calculated by LibreOffice."""

import re
import zipfile

import openpyxl
import pytest

from tests.excel.portable.cells import for_lite
from zcurve_xl import udfs
from zcurve_xl.cells.grid import Percent, flatten
from zcurve_xl.excel.addin import bridge
from zcurve_xl.excel.lite.workbook import PREFIX
from zcurve_xl.excel.selftest import probes
from zcurve_xl.excel.selftest.known_answers import KNOWN_ANSWERS, SAMPLE_CALLS
from zcurve_xl.excel.selftest.without_excel import wrong_answers
from zcurve_xl.excel.selftest.workbook import write_selftest
from zcurve_xl.registry import FUNCTIONS

CHECKS = len(KNOWN_ANSWERS) + len(probes.PROBES)
PERCENTS = {
    f"{it:.12g}": it for cells in probes.RANGES for it in flatten(cells.cells) if isinstance(it, Percent)
}
# LibreOffice's Basic is not called with an omitted argument or an error, and gets FALSE as 0.
# Nor has it LET or SEQUENCE.
FOR_LIBREOFFICE = (
    (PREFIX, ""),
    ('t="b"><v>0<', 't="str"><v>FALSE<'),
    (",,", ',"",'),
    (r"\bNA\(\)", '"#N/A"'),
    (r"NSS_WHY\(failure\)", 'NSS_WHY(IFERROR(failure,"#VALUE!"))'),
    (r"_xlfn.LET\(_xlpm.rows,(\w+\(\w+\)),([^<]*)\)<", lambda it: it[2].replace("_xlpm.rows", it[1]) + "<"),
    (r"_xlfn.SEQUENCE\(1,2\)", "{1,2}"),
    (r"_xlfn.SEQUENCE\((\d+)\)", r"ROW(A1:A\1)"),
)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    paths = {route: tmp_path_factory.mktemp("selftest") / "test.xlsx" for route in ("add-in", "lite")}
    for route, path in paths.items():
        write_selftest(path, lite=route == "lite")
    return paths


@pytest.fixture
def calculated(office, files, here, tmp_path, monkeypatch):
    """Gives the verdict, and the checks that are not ok."""
    through_the_bridge = office.answer

    def as_the_add_in(name, arguments):
        """The VBA's own parts, which the doctor's test runs, are to find % formats and to keep messages."""
        if name == "NSS_WHY" and arguments == ["#VALUE!"]:
            return [[udfs.NSS_SPOT(*SAMPLE_CALLS["NSS_SPOT"][:1], "soon").message]]
        return through_the_bridge(name, with_formats(arguments))

    def as_lite(name, arguments):
        """On a desktop, which passes an empty cell as 0."""
        rows = here.call(name, for_lite(arguments, empty=0))
        return [[it.get("date", it) if isinstance(it, dict) else it for it in row] for row in rows]

    def calculate(route, *changes):
        monkeypatch.setattr(office, "answer", as_lite if route == "lite" else as_the_add_in)
        office.open(rewritten(files[route], tmp_path / "copy.xlsx", (*FOR_LIBREOFFICE, *changes)))
        rows = office.read("report")[-CHECKS:]
        return office.value("verdict"), {title: rest for title, *rest in rows if rest[0] != "ok"}

    return calculate


def with_formats(cells):
    if isinstance(cells, list):
        return list(map(with_formats, cells))
    return PERCENTS.get(f"{cells:.12g}", cells) if isinstance(cells, float) else cells


def rewritten(path, copy, changes):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            for pattern, replacement in changes if "worksheets/" in name else ():
                text = re.sub(pattern, replacement, text)
            target.writestr(name, text)
    return copy


def formula_cells(path):
    book, stored = (openpyxl.load_workbook(path, data_only=it) for it in (False, True))
    return [
        (getattr(cell.value, "text", cell.value), stored[sheet.title][cell.coordinate].value, cell.value)
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    ]


def test_every_worksheet_function_has_a_known_answer():
    assert SAMPLE_CALLS.keys() == FUNCTIONS.keys(), "Add it to zcurve_xl/excel/selftest/known_answers.py"


def test_the_functions_give_the_known_answers():
    assert wrong_answers(bridge.call) == []


def test_no_known_answer_is_met_by_a_blank_a_zero_an_error_or_a_little_more():
    for answer in KNOWN_ANSWERS:
        near = [] if isinstance(answer.expected, str) else [1.03 * answer.expected]
        assert not any(map(answer.is_met_by, ["", None, 0.0, "#VALUE!", *near])), answer.function


@pytest.mark.parametrize("route", ["add-in", "lite"])
def test_every_formula_is_stored_as_not_run(route, files, office):
    cells = formula_cells(files[route])
    assert len(cells) > 3 * CHECKS and {value for _, value, _ in cells} == {"NOT RUN"}
    called = set(re.findall(r"\w*NSS_\w+(?=\()", "".join(text for text, _, _ in cells)))
    assert called == {PREFIX * (route == "lite") + name for name in FUNCTIONS}
    office.open(files[route], recalculate=False)
    assert office.value("verdict") == "NOT RUN"


def test_the_add_in_can_enter_every_array_formula_again(files):
    """VBA takes up to 255 letters, and an address is a few longer in R1C1."""
    assert max(len(text) for text, _, kind in formula_cells(files["add-in"]) if kind is not text) < 235


def test_it_passes_with_the_add_ins_functions(calculated):
    assert calculated("add-in") == (f"PASSED: {CHECKS} checks are right.", {})


def test_it_passes_under_lite_whose_refusals_are_shown(calculated):
    verdict, others = calculated("lite")
    assert verdict == f"PASSED: {CHECKS - 3} checks are right, and 3 refused, as Lite may.", others
    assert {title.partition(":")[0] for title in others} == {"Blanks", "Formats"}


def test_it_fails_when_a_function_is_a_little_wrong(calculated, monkeypatch):
    sound = udfs.NSS_SWAP
    monkeypatch.setattr(udfs, "NSS_SWAP", lambda *given: flatten(sound(*given))[0] + 1e-5)
    verdict, others = calculated("add-in")
    assert verdict == f"FAILED: 1 of {CHECKS} checks. The first is NSS_SWAP."
    _, found, expected, _ = others["NSS_SWAP"]
    assert found - expected == pytest.approx(1e-5)


def test_a_missing_function_fails_even_where_lite_may_refuse(calculated):
    verdict, others = calculated("lite", (r"NSS_PRICE\(", "NSS_ABSENT("))
    assert verdict == f"FAILED: 3 of {CHECKS} checks. The first is NSS_PRICE."
    assert others["NSS_PRICE"][-1] == "Excel does not know the function."
    assert others["Formats: a coupon cell of 20%"][0] == "FAILED"


def test_without_any_function_no_check_passes(calculated):
    verdict, others = calculated("add-in", (r"NSS_(?=[A-Z]+\()", "ABSENT_"))
    assert verdict.startswith(f"FAILED: {CHECKS} of {CHECKS}"), set(others) ^ {
        it.title for it in probes.PROBES
    }


def test_no_formula_that_the_addin_enters_again_as_an_array_could_be_read_as_r1c1(files):
    cells = (cell.value for row in openpyxl.load_workbook(files["add-in"])["Self-test"] for cell in row)
    arrays = [cell.text for cell in cells if hasattr(cell, "text")]
    assert len(arrays) == 2 * CHECKS
    assert not [it for it in arrays if re.search(r"(?<![\w$])[RC]\d+\b", it)]
