"""What a block keeps in its notes, once Excel has cut them and the user has pasted it."""

import csv
import json
import math
import random

import pytest

import zcurve_xl
from tests.real_files import real_files
from tests.support import (
    SAMPLE,
    as_block,
    as_excel_keeps,
    changed,
    csv_cells,
    finding,
    findings,
    fit,
    records,
)
from zcurve_xl.arguments.block_notes import BlockNotes, notes_text
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.cli import main
from zcurve_xl.excel.template.book import Book, Sheet
from zcurve_xl.excel.template.formula_parts import holds_from, trusted_years
from zcurve_xl.findings import Severity, note, warning
from zcurve_xl.udfs import NSS_BONDS, NSS_CHECK, NSS_EXTEND, NSS_FIT, NSS_SHIFT, NSS_SPOT

TABLE = csv_cells(SAMPLE)
WINDOW = "min_maturity=2; max_maturity=10; search=best"
LONG_BOND = [["id", "maturity", "coupon"], ["far", "45Y", "3%"]]


@pytest.mark.parametrize(
    "name", ["ca_bloomberg_2022-01.csv", "multi_factset_2025-04.csv", "jp_bloomberg_2026-03.xlsx"]
)
def test_a_wild_long_end_reaches_other_functions_however_many_rows_are_left_out(name):
    ((_, *request),) = real_files(WINDOW, only=name)
    block, end = as_block(fit(*request)), finding("long_end", *request)
    assert StoredCurve.read(block).trusted_to == pytest.approx(end.facts["trusted_to"], abs=0.005)
    for curve in (block, as_excel_keeps(NSS_SHIFT(block, 1, 10))):
        assert "NSS_EXTEND" in records(NSS_BONDS(curve, LONG_BOND))[0]["status"]
    mended = NSS_EXTEND(block, end.facts["extend_from"], end.facts["ufr"])
    assert StoredCurve.read(mended).trusted_to == math.inf and "NSS_EXTEND" not in dict(mended)["notes"]


def test_the_tags_survive_any_findings_and_no_note_outlives_a_warning():
    draw = random.Random(1)
    for _ in range(300):
        first, last = draw.choice([0, 0.91]), draw.choice([math.inf, 7.0, 28.83])
        rmse = draw.choice([None, 3.2145])
        others = [
            draw.choice([note, warning])("any", f"<{at} {'word ' * draw.randrange(70)}{at}>")
            for at in range(draw.randrange(5))
        ]
        ends = BlockNotes(first, last, long_end="Far [sic.").findings(has_warning=False)
        text = notes_text([*others, *ends], rmse)
        read, warnings = BlockNotes.read(text), [it for it in others if it.is_warning]
        assert len(text) <= 255
        assert (read.trusted_from, read.trusted_to, read.fit_rmse_bp) == (first, last, rmse)
        assert read.is_long_end_alone == (last < math.inf and not warnings)
        if any(it.text in text for it in others if not it.is_warning):
            assert all(it.text in text for it in warnings)
        assert "NSS_CHECK" in text or all(it.text in text for it in others)


def test_nine_in_ten_real_files_have_room_for_all_their_findings():
    """The few of over 50,000 cells would take most of the time."""
    found = [
        findings(cells, *rest) for _, cells, *rest in real_files() if len(cells) * len(cells[0]) < 50_000
    ]
    texts = [notes_text(it) for it in found if all(own.severity < Severity.PROBLEM for own in it)]
    assert len(texts) > 35 and sum("in NSS_CHECK." in it for it in texts) <= len(texts) / 10


def test_the_template_reads_the_tags_as_python_does():
    ends = BlockNotes(0.91, 28.8, holds_from=0.64).findings(has_warning=False)
    notes, sheet = f'"{notes_text(ends)}"', Sheet(Book(""), "Sheet")
    for row, formula in enumerate((*trusted_years(notes), holds_from(notes), holds_from('""'))):
        sheet.formula(sheet["A1"].at(row), f"={formula}")
    assert sheet.book.calculator.grid(sheet["A1:A4"]) == [[0.91], [28.8], [0.64], [0]]


def test_programs_get_every_finding_with_its_rows(tmp_path, capsys):
    slipped = tmp_path / "slipped.csv"
    with slipped.open("w", newline="") as file:
        csv.writer(file).writerows(changed(TABLE[1:], 20, "price", 60))
    main(["fit", str(slipped), "--json"])
    first = json.loads(capsys.readouterr().out)["findings"][0]
    assert (first["code"], first["severity"], first["rows"]) == ("outlier", "warning", [20])
    assert zcurve_xl.fit(slipped).findings[0].as_json() == first
    assert ["left out", "outlier"] in NSS_CHECK(csv_cells(slipped), None, "columns=kind code")
    main(["fit", str(slipped), "--json", "--options", "model=svensson; max_maturity=0.5"])
    assert json.loads(capsys.readouterr().out)["findings"][0]["code"] == "too_few"


def test_a_warning_too_long_for_a_cell_keeps_its_remedy():
    text = notes_text([warning("any", "word " * 80, remedies=["prices=32nds"])])
    assert len(text) <= 255 and '"prices=32nds"' in text


@pytest.mark.parametrize(
    "notes, first, status",
    [
        ("up to 6.9 years. {} Nothing else is in doubt. tau1 is at its bound of 5.", 0, "ok"),
        (
            "from 0.91 to 6.9 years. It has no 1-month rate. Use model=smooth, or add bills. {}",
            0.91,
            "check notes",
        ),
        ("up to 6.9 years. {} The fit is poor.", 0, "check notes"),
    ],
)
def test_the_notes_of_a_released_block_are_still_understood(notes, first, status):
    long_end = (
        "Its 30-year rate is 5.60%, and the nearest data 2.80%. For later rates use NSS_EXTEND(curve, 6.9), "
        "or stop at the bonds with extrapolate=false."
    )
    told = {"status": "check notes", "notes": f"Trust this curve only {notes.format(long_end)}"}
    block = [list(it) for it in (fit(TABLE) | told).items()]
    stored, mended = StoredCurve.read(block), StoredCurve.read(NSS_EXTEND(block, 6.9, 5))
    assert (stored.trusted_from, stored.trusted_to) == (first, 6.9)
    assert (mended.trusted_from, mended.trusted_to, mended.entries["status"]) == (first, math.inf, status)
    assert "30-year" not in mended.entries["notes"]


def test_a_derived_block_knows_the_error_of_its_fit():
    block = NSS_FIT(TABLE)
    twice = NSS_EXTEND(NSS_SHIFT(block, 1, 10), 10)
    assert StoredCurve.read(twice).fit_rmse_bp == pytest.approx(dict(block)["rmse_bp"], abs=1e-4)


@pytest.mark.parametrize(
    "options", ["model=ns", "model=adjusted", "model=smooth", "model=spline", "model=polynomial",
                "model=exact; interpolation=flat_forward; min_maturity=8", None],
)  # fmt: skip
def test_a_block_that_lacks_a_row_gives_its_own_curve_or_none(options):
    base = NSS_FIT(TABLE, None, options) if options else None
    annual = [["beta0", 4], ["beta1", -2], ["beta2", 1], ["tau1", 2], ["compounding", "annual"]]
    years = [0.5, 4, 9, 40]
    for block in filter(None, (base, NSS_SHIFT(base or annual, 1, 100), NSS_EXTEND(base or annual, 8, 3))):
        whole = pytest.approx(NSS_SPOT(block, years), abs=1e-12)
        filled = [at for at, (_, value) in enumerate(block) if value != ""]
        parts = [block[:at] + block[at + 1 :] for at in filled] + [block[at:] for at in range(1, 20)]
        for part in parts:
            spots = NSS_SPOT(part, years)
            assert str(spots[0] if isinstance(spots, list) else spots).startswith("#") or spots == whole
