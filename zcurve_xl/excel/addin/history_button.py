"""Add to history: the command's --append, with its record, and a question before any row is revised."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from zcurve_xl.errors import InputError, SheetNeededError, ZcurveError
from zcurve_xl.excel.addin.file_button import Workbook
from zcurve_xl.excel.addin.questions import LONGEST_OFFER, LONGEST_PROMPT, Answers, Question, chosen, cut
from zcurve_xl.excel.template import write_history
from zcurve_xl.output import check_writable
from zcurve_xl.panels.paths import files_in
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.record import report
from zcurve_xl.record.anew import stored_table
from zcurve_xl.record.append import append
from zcurve_xl.record.run import Request, Result

_STARTING, _REVISING = "starting", "revising"
_LEAVE, _REVISE = "Leave the rows as they are", "Revise them, and log the old rows"
_OPTIONS_PROMPT = "A new history keeps its options. Type them, as in memory=40; annual_rates=1Y 5Y, or none:"


class Added(NamedTuple):
    workbook: Workbook
    message: str


def add_to_history(paths: list[Path], answers: Answers) -> Added | Question:
    """`answers.earlier` is the history's CSV, which need not exist yet."""
    history = Path(answers.earlier)
    if history.suffix.lower() != ".csv":
        raise InputError(f"A history's name must end in .csv, and {history} does not.", code="output_name")
    check_writable(history, overwrite=True)
    if question := _about_sheet(files_in(paths, but=history)[0], answers):
        return question
    was_there = history.exists()
    if not was_there and answers.topic != _STARTING:
        return Question("", _OPTIONS_PROMPT, "", "options", answers._replace(topic=_STARTING))
    choice = _about_revising(answers) if answers.topic == _REVISING else None
    if isinstance(choice, Question):
        return choice
    if choice == _LEAVE:
        return Added(_workbook(history), "")
    options = "" if was_there else answers.options
    request = Request(paths, history, options, answers.sheet or None)
    try:
        result = append(request, revise=choice == _REVISE, finds_files=True)
    except ZcurveError as error:
        if was_there:
            raise
        offer = f"{cut(str(error), LONGEST_OFFER - 40)}\n\nTry again with other options?"
        return Question(offer, _OPTIONS_PROMPT, answers.options, "options", answers)
    if result.revisable and choice is None:
        offer = f"{_message(result, history, was_there)}\n\nGo on, and choose whether to revise?"
        asked = _about_revising(answers.under(answers.options, _REVISING), offer)
        assert isinstance(asked, Question)
        return asked
    return Added(_workbook(history), _message(result, history, was_there))


def _about_sheet(path: Path, answers: Answers) -> Question | None:
    """Before the run, which would write a failed row for each file."""
    try:
        read_file(path, answers.sheet or None)
    except SheetNeededError as error:
        prompt = cut(f"Which sheet holds the prices? There are: {', '.join(error.sheets)}", LONGEST_PROMPT)
        return Question("", prompt, error.sheets[0], "sheet", answers)
    except ZcurveError:
        # The run will name it.
        pass
    return None


def _about_revising(answers: Answers, offer: str = "") -> str | Question:
    choices = (_LEAVE, _REVISE)
    at = chosen("Some rows are not what their files or the log give.", choices, answers, offer, default="1")
    return at if isinstance(at, Question) else choices[at]


def _message(result: Result, history: Path, was_there: bool) -> str:
    text, room = "\n".join(report.lines(result, Path(history.name), was_there)), LONGEST_OFFER - 50
    return text if len(text) <= room else f"{text[: room - 4]} ..."


def _workbook(history: Path) -> Workbook:
    rows, _ = stored_table(history)
    return Workbook("Curve history", lambda path: write_history(path, rows))
