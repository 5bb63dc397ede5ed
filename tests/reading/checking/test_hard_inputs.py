"""Real downloads and small inputs that mislead a first guess. Each does at least what its answer accepts."""

import csv
import json

import pytest

from tests.reading.layout.test_downloads import as_excel_opens
from tests.support import DATA, as_block, data_path, findings
from zcurve_xl.cli import main
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.udfs import NSS_FIT, NSS_SPOT

# This answer is the bootstrap of the day's eight par yields. Its 7 and 10 years are equal, so the best
# Svensson curve misses the 10-year quote itself by 9 bp, which is more than the answer's tolerance.
OPTIONS = {"cn_chinabond_pbc_2018.csv": "model=exact"}


def answers():
    for folder in ("hard_cases", "hard_downloads") if DATA.is_dir() else ():
        with (DATA / folder / "answers.csv").open(encoding="utf-8") as file:
            yield from (pytest.param(folder, row, id=row["file"]) for row in csv.DictReader(file))


def is_right(block, answer):
    zeros = 100 * NSS_SPOT(block, float(answer["years1"])), 100 * NSS_SPOT(block, float(answer["years2"]))
    expected = float(answer["zero1"]), float(answer["zero2"])
    return zeros == pytest.approx(expected, abs=float(answer["tolerance_bp"]) / 100)


def test_every_answer_is_tested():
    data_path("hard_cases")
    assert len(list(answers())) == 38


@pytest.mark.parametrize("folder, answer", list(answers()))
def test_the_command_and_the_cells_do_what_is_accepted(folder, answer, capsys):
    path, accepts = data_path(f"{folder}/{answer['file']}"), answer["accepts"]
    answer = answer | {"options": OPTIONS.get(answer["file"], answer["options"])}
    cells = [list(map(as_excel_opens, row)) for row in read_file(path, answer["sheet"] or None).cells]
    block = NSS_FIT(cells, answer["settlement"], answer["options"])
    is_refused = len(block) == 1
    message = block[0][1] if is_refused else dict(block)["notes"]
    remedy = next(
        (it.remedy for it in findings(cells, answer["options"], answer["settlement"]) if it.remedy), None
    )
    assert remedy is None or not is_refused or f'"{remedy}"' in message
    if accepts == "refusal":
        assert is_refused and answer["notes_say"] in message and remedy is None
    elif is_refused or not is_right(block, answer):
        assert accepts != "curve" and (is_refused or dict(block)["status"] == "check notes"), message
        if accepts == "warning":
            assert answer["notes_say"] in message
        else:
            mended = NSS_FIT(cells, answer["settlement"], f"{answer['options']}; {remedy}")
            assert is_right(mended, answer)

    flags = [f"--{name}={answer[name]}" for name in ("sheet", "settlement", "options") if answer[name]]
    assert bool(main(["fit", str(path), "--json", *flags])) == is_refused
    printed = capsys.readouterr()
    if is_refused:
        assert answer["notes_say"] in printed.out + printed.err
    else:
        summary = json.loads(printed.out)
        years = [float(answer["years1"]), float(answer["years2"])]
        assert (summary["status"], summary["bonds"]) == (dict(block)["status"], dict(block)["bonds"])
        if "beta0" in summary["parameters"] and "model=exact" not in answer["options"]:
            assert NSS_SPOT(as_block(summary["parameters"]), years) == pytest.approx(NSS_SPOT(block, years))
        assert path.suffix != ".xlsx" or f"The sheet '{answer['sheet']}" in summary["notes"]
