"""Blocks of formats 2 and 3: whole or refused, by this release and by the last one that lacks them."""

import io
import json
import subprocess
import sys
import tarfile

import pytest

from tests.support import ROOT, SAMPLE, csv_cells, failure
from zcurve_xl.udfs import NSS_EXTEND, NSS_FIT, NSS_SHIFT, NSS_SPOT

RELEASE = "859cb4d"
ASK_THE_RELEASE = """
import json, pathlib, sys
from zcurve_xl import udfs
assert pathlib.Path.cwd() in pathlib.Path(udfs.__file__).resolve().parents
print(json.dumps([udfs.NSS_SPOT(params, 5) for params in json.load(sys.stdin)]))
"""


@pytest.fixture(scope="module")
def blocks():
    table = csv_cells(SAMPLE)
    fits = {it: NSS_FIT(table, None, f"model={it}") for it in ("svensson", "smooth", "spline", "exact")}
    derived = [step(it, 8, 4) for it in fits.values() for step in (NSS_SHIFT, NSS_EXTEND)]
    wilson = NSS_FIT(table, None, "model=exact; interpolation=smith_wilson; ufr=4%")
    return {"old": list(fits.values())[:3], "new": [fits["exact"], *derived, wilson, NSS_SHIFT(wilson, 8, 4)]}


def forms(block):
    return [block, [value for _, value in block], list(map(list, zip(*block, strict=True)))]


def test_the_release_refuses_the_new_blocks_and_reads_the_others(blocks, tmp_path):
    archive = subprocess.run(["git", "archive", RELEASE, "zcurve_xl"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this clone's history lacks {RELEASE}, so that release was not run")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(tmp_path, filter="data")
    old = [form for block in blocks["old"] for form in forms(block)]
    new = [form for block in blocks["new"] for rows in (4, 6, 7, 19, None) for form in forms(block[:rows])]
    asked = json.dumps(old + new, default=lambda day: day.date().isoformat())
    run = subprocess.run(
        [sys.executable, "-c", ASK_THE_RELEASE], input=asked, cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    answers = json.loads(run.stdout)
    assert answers[: len(old)] == pytest.approx([NSS_SPOT(it, 5) for it in old], abs=1e-14)
    assert set(answers[len(old) :]) == {"#VALUE!"}


def test_a_block_cut_at_any_row_is_refused_or_gives_its_own_curve(blocks):
    for block in blocks["new"][::2]:
        whole = NSS_SPOT(block, [0.1, 5, 40])
        for rows in range(1, len(block), 3):
            for params in forms(block[:rows])[:2]:
                cut = NSS_SPOT(params, [0.1, 5, 40])
                assert cut == whole or failure(cut)
    assert "Select all 330 rows" in failure(NSS_SPOT(blocks["new"][1][:25], 5))
    assert "Select all 220 rows" in failure(NSS_SPOT(blocks["new"][0][:25], 5))
