"""The user chooses a file's columns from its own headings, and we write the options that say so."""

from __future__ import annotations

from statistics import median

from zcurve_xl.cells.dates import looks_like_date
from zcurve_xl.cells.grid import Cell, Grid, as_text, is_blank
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.excel.addin.questions import Answers, Question, chosen
from zcurve_xl.options import Options
from zcurve_xl.options.table import COLUMN_OPTIONS

KIND = "kind"
_QUOTES = {
    Role.PRICE: "clean prices",
    Role.DIRTY: "dirty prices",
    Role.YIELD: "bonds' yields",
    Role.ZERO: "zero rates",
    Role.PAR: "par yields",
    Role.SWAP: "swap rates",
    Role.DISCOUNT_FACTOR: "discount factors",
}
_OF_BONDS = (Role.PRICE, Role.DIRTY, Role.YIELD)
_TITLES = {Role.MATURITY: "maturities", Role.COUPON: "coupons", **_QUOTES}
TOPICS = (KIND, *_TITLES)
_ROWS_LOOKED_AT = 60
_LONGEST_HEADING, _LONGEST_EXAMPLE = 22, 10


def first_question(cells: Grid, answers: Answers) -> Answers | Question:
    """Columns that were chosen before are chosen afresh."""
    others = {
        name: it for name, it in Options.read(answers.options).given.items() if name not in COLUMN_OPTIONS
    }
    return next_question(cells, answers.under(Options(others).text, Role.MATURITY))


def next_question(cells: Grid, answers: Answers) -> Answers | Question:
    """The maturities, then what is quoted and where, then a bond's coupon. After that, the answers."""
    if answers.topic == KIND:
        kind = chosen("What does the file quote?", list(_QUOTES.values()), answers)
        if isinstance(kind, Question):
            return kind
        return next_question(cells, answers.under(answers.options, list(_QUOTES)[kind]))
    role, columns = Role(answers.topic), _columns(cells)
    if role == Role.COUPON:
        columns[NONE] = "no column"
    column = chosen(f"Which column holds the {_TITLES[role]}?", list(columns.values()), answers)
    if isinstance(column, Question):
        return column
    options = Options({f"{role}_column": list(columns)[column]}).over(Options.read(answers.options)).text
    if role == Role.MATURITY:
        return next_question(cells, answers.under(options, KIND))
    if role in _OF_BONDS:
        return next_question(cells, answers.under(options, Role.COUPON))
    return answers.under(options)


def _columns(cells: Grid) -> dict[str, str]:
    """By position: the heading and the first value. The reader has refused this table, so it cannot say."""
    rows = [row for row in cells[:_ROWS_LOOKED_AT] if _filled(row)]
    usual = median(map(_filled, rows))
    first = next((at for at, row in enumerate(rows) if _filled(row) > usual / 2 and _is_data(row)), 0)
    header = rows[first - 1] if first else [None] * len(rows[first])
    columns = {}
    for at, heading in enumerate(header):
        if example := next((as_text(row[at]) for row in rows[first:] if not is_blank(row[at])), ""):
            name = as_text(heading)[:_LONGEST_HEADING] or f"column {at + 1}"
            columns[str(at + 1)] = f"{name} ({example[:_LONGEST_EXAMPLE]})"
    return columns


def _filled(row: list[Cell]) -> int:
    return sum(not is_blank(cell) for cell in row)


def _is_data(row: list[Cell]) -> bool:
    return any(number_in(cell) is not None or looks_like_date(cell) for cell in row if not is_blank(cell))
