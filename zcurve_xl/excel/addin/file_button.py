"""Curve from file: fits what the user picked, and asks whatever the file leaves open."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from zcurve_xl.cells.dates import read_one_date
from zcurve_xl.cells.grid import as_grid
from zcurve_xl.errors import DateNeededError, InputError, SheetNeededError, ZcurveError
from zcurve_xl.excel.addin import column_choice
from zcurve_xl.excel.addin.questions import LONGEST_OFFER, LONGEST_PROMPT, Answers, Question, chosen, cut
from zcurve_xl.excel.template import write_filled_template, write_history
from zcurve_xl.excel.template.filled import EarlierFit
from zcurve_xl.findings import Finding, Severity
from zcurve_xl.options import Options
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.reading.files.source import Source
from zcurve_xl.results.fit import FittedDay, fit_table
from zcurve_xl.results.histories.history import History, with_a_curve

_READING = "reading"
_AS_IT_IS, _COLUMNS, _OWN_OPTIONS = "Leave it as it is", "Choose the columns", "Type options"
_IN_WORDS = {
    "rates=par": "Par yields",
    "rates=swap": "Swap rates",
    "rates=zero": "Zero rates",
    "rates=forward": "Forward rates",
    "compounding=annual": "Zero rates, compounded annually",
    "compounding=continuous": "Zero rates, compounded continuously",
    "dates=dmy": "Dates have the day first",
    "dates=mdy": "Dates have the month first",
    "units=percent": "In percent",
    "units=decimal": "In decimals",
}
_ASK_FOR_DATE = "Type the date, as in 2025-08-22."


class Workbook(NamedTuple):
    title: str
    write: Callable[[Path], None]


class _EarlierDateNeededError(DateNeededError):
    pass


class _Attempt(NamedTuple):
    workbook: Workbook | None
    finding: Finding | None
    """The refusal, or a doubt that only the user can settle."""


def from_files(paths: list[Path], answers: Answers) -> Workbook | Question:
    try:
        return _from_files(sorted(paths), answers)
    except SheetNeededError as error:
        prompt = cut(f"Which sheet holds the prices? There are: {', '.join(error.sheets)}", LONGEST_PROMPT)
        return Question("", prompt, error.sheets[0], "sheet", answers)
    except DateNeededError as error:
        field = "earlier_date" if isinstance(error, _EarlierDateNeededError) else "date"
        return _about_date(error.finding, answers, field)


def _from_files(paths: list[Path], answers: Answers) -> Workbook | Question:
    step: Answers | Question | Workbook = answers
    if answers.topic in column_choice.TOPICS:
        step = column_choice.next_question(as_grid(_first(paths, answers).cells), answers)
    while isinstance(step, Answers):
        attempt = _history(paths, step) if len(paths) > 1 else _one_day(_first(paths, step), step)
        step = _next_step(attempt, paths, step)
    return step


def _first(paths: list[Path], answers: Answers) -> Source:
    """No option mends a file that cannot be opened, so that failure is no question."""
    return read_file(paths[0], answers.sheet or None)


def _one_day(source: Source, answers: Answers) -> _Attempt:
    date = answers.date or None
    try:
        _check_date(answers.date, answers.options)
        fitted = fit_table(source.cells, date, source.options(answers.options, date))
    except DateNeededError:
        raise
    except ZcurveError as error:
        return _Attempt(None, error.finding)
    against = _earlier_fit(fitted, answers) if answers.earlier else None
    title = "Morning note" if against else "Curve"
    workbook = Workbook(title, lambda path: write_filled_template(path, source.cells, fitted, against))
    return _Attempt(workbook, next(filter(_needs_the_user, fitted.notes()), None))


def _earlier_fit(today: FittedDay, answers: Answers) -> EarlierFit:
    try:
        _check_date(answers.earlier_date, answers.options)
        return EarlierFit.of(_first([Path(answers.earlier)], answers), answers.earlier_date or None, today)
    except DateNeededError as error:
        raise _EarlierDateNeededError(error.finding) from None


def _history(paths: list[Path], answers: Answers) -> _Attempt:
    try:
        history = History.of_files(paths, answers.sheet or None, answers.options)
        days = list(history.rows())
        rows = with_a_curve(history.table(days), days)
    except ZcurveError as error:
        _first(paths, answers)
        return _Attempt(None, error.finding)
    return _Attempt(Workbook("Curve history", lambda path: write_history(path, rows)), None)


def _needs_the_user(finding: Finding) -> bool:
    return len(finding.remedies) > 1 or finding.code == "no_curve"


def _next_step(attempt: _Attempt, paths: list[Path], answers: Answers) -> Answers | Question | Workbook:
    workbook, finding = attempt
    if finding is None:
        assert workbook is not None
        return workbook
    try:
        earlier = Options.read(answers.options)
    except InputError:
        return _about_options(answers, _offer(finding, "Mend the options?"))
    remedies = [it for it in finding.remedies if Options.read(it).over(earlier) != earlier]
    choices = [*remedies, *([_AS_IT_IS] if workbook else []), _COLUMNS, _OWN_OPTIONS]
    # Among equals, none may be taken by pressing Enter.
    default = "1" if len(remedies) == 1 and finding.severity == Severity.PROBLEM else ""
    at = chosen(
        "How should it be read?",
        [_IN_WORDS.get(it, it) for it in choices],
        answers if answers.topic == _READING else answers.under(answers.options, _READING),
        _offer(finding, "Go on, and choose how to read the file?"),
        default,
    )
    if isinstance(at, Question):
        return at
    if choices[at] == _COLUMNS:
        return column_choice.first_question(as_grid(_first(paths, answers).cells), answers)
    if choices[at] == _OWN_OPTIONS:
        return _about_options(answers)
    if choices[at] == _AS_IT_IS and workbook:
        return workbook
    return answers.under(Options.read(choices[at]).over(earlier).text)


def _offer(finding: Finding, question: str) -> str:
    return f"{cut(finding.text, LONGEST_OFFER - len(question) - 2)}\n\n{question}"


def _about_date(finding: Finding, answers: Answers, field: str) -> Question:
    typed = getattr(answers, field)
    if finding.remedy or typed:
        cause = cut(finding.sentence, LONGEST_PROMPT - len(_ASK_FOR_DATE) - 1)
    else:
        # Its own sentence gives advice for formulas and commands.
        cause = f"The {'file' if field == 'date' else 'earlier file'} has no settlement date."
    offered = Options.read(finding.remedy).given.get("settlement", typed)
    return Question("", f"{cause} {_ASK_FOR_DATE}", offered, field, answers)


def _about_options(answers: Answers, offer: str = "") -> Question:
    prompt = "The options, with ; between them:"
    return Question(offer, prompt, answers.options, "options", answers.under(answers.options))


def _check_date(date: str, options: str) -> None:
    """So that a slip in typing it is met by the same question again."""
    order = Options.read(options).get("dates")
    with suppress(InputError):
        if not date or read_one_date(date, "The date", order):
            return
    raise DateNeededError(f"{date} is not a clear date.", code="unclear_date")
