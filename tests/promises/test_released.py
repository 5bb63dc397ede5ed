"""The two promises: what was written against a release still works, and what it stored still opens."""

import functools
import json
import shutil
from pathlib import Path

import pytest

import zcurve_xl
from tests.promises.calls import CALLS, HISTORY, command, frame, plain
from tests.promises.corrected import CORRECTED
from tests.support import SAMPLE, csv_cells
from zcurve_xl.udfs import NSS_SPOT

RELEASES = {name: Path(__file__).parent / name for name in ("66202e1", "859cb4d", "5045c17")}
ANSWERS = {name: json.loads((folder / "answers.json").read_text()) for name, folder in RELEASES.items()}
RECORDED = [(release, name) for release in RELEASES for name in ANSWERS[release]]
BLOCKS = ("NSS_FIT model=", "NSS_SHIFT", "NSS_EXTEND")
# Sentences may be reworded.
PROSE = {"notes", "note", "finding"}
# A search pins the curve far more tightly than the parameters, or what is derived from their errors.
LOOSE = {"beta0", "beta1", "beta2", "beta3", "tau1", "tau2", "value", "std_error", "t", "p"}


def differences(old, new, free, name=""):
    """Dicts may have gained keys. Anything else has its old shape."""
    if isinstance(old, dict):
        for key, item in old.items():
            yield from differences(item, new[key], free, key) if key in new else [f"{key} is gone"]
    elif isinstance(old, list):
        if len(old) != len(new):
            yield f"{len(old)} items became {len(new)}"
        elif old and all(isinstance(row, list) and row and isinstance(row[0], str) for row in old[:1]):
            yield from table_differences(old, new, free)
        else:
            for pair in zip(old, new, strict=True):
                yield from differences(*pair, free, name)
    elif name not in free and new != (
        pytest.approx(old, rel=2e-3 if name in LOOSE else 1e-5, abs=1e-3 if name.endswith("_bp") else 1e-6)
        if isinstance(old, float)
        else old
    ):
        yield f"{name}: {old!r} became {new!r}"


def table_differences(old, new, free):
    is_block = len(old[0]) == 2
    if is_block and has_one_hump(old):
        old, new = with_humps_added(old), with_humps_added(new)
    for at, (old_row, new_row) in enumerate(zip(old, new, strict=True)):
        names = ["", old_row[0]] if is_block else old[0] if at else [""] * len(old_row)
        for name, *pair in zip(names, old_row, new_row, strict=True):
            yield from differences(*pair, free, name)


def has_one_hump(block):
    """With both taus alike, the processor's rounding decides how beta2 and beta3 share it."""
    taus = [value for name, value in block if name in ("tau1", "tau2")]
    return dict(block).get("beta3") and len(taus) == 2 and taus[0] == pytest.approx(taus[1], rel=1e-3)


def with_humps_added(block):
    hump = dict(block)["beta2"] + dict(block)["beta3"]
    return [[name, hump if name in ("beta2", "beta3") else value] for name, value in block]


@functools.cache
def today(name):
    return plain(CALLS[name]())


@pytest.mark.parametrize("release, name", RECORDED)
def test_a_released_call_gives_what_it_gave(release, name):
    later = list(RELEASES)[list(RELEASES).index(release) :]
    free = PROSE.union(*(CORRECTED[it].get(name, ()) for it in later))
    assert list(differences(ANSWERS[release][name], today(name), free)) == []


@pytest.mark.parametrize("release, name", [it for it in RECORDED if it[1].startswith(BLOCKS)])
def test_a_pasted_block_gives_its_curve(release, name):
    assert NSS_SPOT(ANSWERS[release][name], [1, 5]) == pytest.approx(NSS_SPOT(today(name), [1, 5]), abs=1e-6)


@pytest.mark.parametrize("release", RELEASES)
def test_a_filled_workbook_opens_with_its_settings(release):
    stored = zcurve_xl.fit(RELEASES[release] / "filled.xlsx")
    assert (stored["model"], stored["bonds"]) == ("ns", 32)
    assert stored.spot([1, 5]) == pytest.approx(zcurve_xl.fit(SAMPLE, model="ns").spot([1, 5]), abs=1e-9)


def test_a_stored_history_is_added_to_and_keeps_its_rows(tmp_path):
    """It has the first three of the five days."""
    stored = Path(shutil.copy(RELEASES["5045c17"] / "history.csv", tmp_path))
    before = csv_cells(stored)
    frame(HISTORY).to_csv(tmp_path / "prices.csv", index=False)
    command("history", tmp_path / "prices.csv", "-o", stored, "--append", "--jobs", 1)
    after = csv_cells(stored)
    assert (after[: len(before)], len(after)) == (before, len(before) + 2)
