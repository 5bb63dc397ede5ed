"""Each row's status, and the one verdict on a book's total: what is missing, then what is in doubt."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from zcurve_xl.cells.grid import LONGEST_TEXT
from zcurve_xl.findings import Finding, Severity, warning
from zcurve_xl.results.holdings.ledger import LEFT_OUT_BEFORE, WITHOUT_NOMINAL, Book, Kind

OK, LEFT_OUT, PROBLEM, SEPARATOR = "ok", "left out: ", "problem: ", "; "
_MOST_NAMED = 3
_MORE = "NSS_BOOK shows more"


def problem_of(book: Book, at: int) -> str:
    line = book.lines[at]
    if line.kind not in (Kind.HOLDING, Kind.CASH):
        return ""
    return line.problem or (line.bad_nominal if book.is_held else "")


def status_of(book: Book, at: int) -> str:
    line = book.lines[at]
    if problem := problem_of(book, at):
        return PROBLEM + problem
    if line.left_out and line.kind in (Kind.HOLDING, Kind.CASH):
        return LEFT_OUT + line.left_out.text
    told = [*([] if line.kind is Kind.HOLDING else [line.kind.value]), *line.remarks]
    if book.is_held and line.kind is Kind.HOLDING and np.isnan(book.nominals[at]):
        told.append(WITHOUT_NOMINAL)
    told = [*(told or filter(None, [line.aside])), *(it.text for it in line.doubts)]
    return SEPARATOR.join(dict.fromkeys(told)) or OK


def first_problem(book: Book) -> Finding | None:
    """A bad cell in a holding. The total is then an error."""
    for at, line in enumerate(book.lines):
        if (problem := problem_of(book, at)) and (line.bad_nominal or abs(book.nominals[at]) > 0):
            return Finding(
                "bad_holding", Severity.PROBLEM, f"{book.label(at)}: {problem}", rows=(line.number,)
            )
    return None


def findings_of(book: Book) -> list[Finding]:
    """All that keeps the total from being ok."""
    whole = sorted(book.findings, key=lambda it: "face" not in it.facts)
    return [*_missing(book), *whole, *_doubted(book)]


def verdict_on(book: Book) -> str:
    """It fits in a cell, and loses its last findings if it must."""
    if problem := first_problem(book):
        return PROBLEM + problem.text
    found = findings_of(book)
    if book.carried:
        if not book.findings and all(it.left_out.code == LEFT_OUT_BEFORE for it in book.lines if it.left_out):
            return book.carried
        found.append(warning("verdict_before", f"before, {book.carried}"))
    if len(text := SEPARATOR.join(it.text for it in found)) <= LONGEST_TEXT:
        return text or OK
    briefs = [it.brief_text for it in found]
    for count in range(len(briefs), 0, -1):
        if len(text := SEPARATOR.join([*briefs[:count], _MORE])) <= LONGEST_TEXT:
            break
    return text[:LONGEST_TEXT]


def _missing(book: Book) -> Iterator[Finding]:
    by_reason: dict[str, list[int]] = defaultdict(list)
    for at, line in enumerate(book.lines):
        is_blank = np.isnan(book.nominals[at])
        if (
            line.kind not in (Kind.HOLDING, Kind.CASH)
            or book.nominals[at] == 0
            or (is_blank and book.may_lack_nominals)
        ):
            continue
        if line.left_out or is_blank:
            by_reason[line.left_out.text if line.left_out else WITHOUT_NOMINAL].append(at)
    if not by_reason:
        return
    faces = {reason: float(np.nansum(np.abs(book.nominals[lines]))) for reason, lines in by_reason.items()}
    reasons, face = sorted(by_reason, key=lambda it: (-faces[it], it)), sum(faces.values())
    start = f"leaves out {_money(face)} of face value: " if face else "leaves out "
    counted = [f"{len(by_reason[it]):,} {it}" for it in reasons]
    named = [f"{_named(book, by_reason[it])}, {_each(by_reason[it])}{it}" for it in reasons]
    others = ", and others" if len(counted) > _MOST_NAMED + 1 else ""
    yield warning(
        "holdings_left_out",
        start + SEPARATOR.join(named),
        rows=sorted(book.lines[at].number for lines in by_reason.values() for at in lines),
        facts={"face": face, "reasons": {it: len(by_reason[it]) for it in reasons}},
        brief=start + ", ".join(counted[: _MOST_NAMED + 1]) + others,
    )


def _doubted(book: Book) -> Iterator[Finding]:
    """One finding for each kind of doubt, in the words of its first."""
    by_code: dict[str, list[tuple[int, Finding]]] = defaultdict(list)
    for at, line in enumerate(book.lines):
        is_counted = line.left_out is None and line.kind is not Kind.OTHER_DATE and abs(book.nominals[at]) > 0
        for doubt in line.doubts if is_counted else ():
            by_code[doubt.code].append((at, doubt))
    for code, found in by_code.items():
        lines, first = list(dict.fromkeys(at for at, _ in found)), found[0][1]
        lead = "" if all(it == first for _, it in found) else "in the first, "
        yield warning(
            code,
            f"check {_named(book, lines)}: {lead}{first.sentence}",
            rows=[book.lines[at].number for at in lines],
            facts=first.facts,
            remedies=first.remedies,
            offer=first.offer,
        )


def _named(book: Book, lines: list[int]) -> str:
    return " and ".join(map(book.label, lines)) if len(lines) <= _MOST_NAMED else f"{len(lines):,} holdings"


def _each(lines: list[int]) -> str:
    return "each " if len(lines) > 1 else ""


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
