"""Finds the formulas on a page of the docs, and calculates them on generated tables.

A page can add to the names. A table that follows the words "named `x`" is the range x, and a formula on a
line that says "name it `x`" is the block x. A number in the table cell after a formula is its stated result.
"""

import datetime as dt
import math
import re
from functools import cache, partial
from typing import NamedTuple

from tests.expectations.generated import curves_by_month
from tests.support import as_excel_keeps, with_column
from zcurve_xl import udfs
from zcurve_xl.cells.grid import Percent, as_grid, serial
from zcurve_xl.errors import CellError
from zcurve_xl.excel.sample import sample_bonds, sample_panel
from zcurve_xl.excel.selftest.expectations import FUTURES, MEETINGS
from zcurve_xl.excel.selftest.market import HISTORY, RATES
from zcurve_xl.registry import FUNCTIONS

# In backticks, or starting a line of a code block, where two spaces set off a remark.
FORMULA = re.compile(r"`(=[A-Z][^`]*\))`(?: \| ([-−]?\d[\d,.]*%?) \|)?|^(=[A-Z].*?\))(?:  |$)")
TOKEN = re.compile(r'"[^"]*"|\{[^}]*\}|[\d.]+%|\b[A-Z]\d+(?::[A-Z]\d+)?\b|(?<=[,(])\s*(?=,)')
NAMED_TABLE = re.compile(r"named\s+`(\w+)`[^|`]*\n\n((?:\|.*\n)+)")
NAMED_BLOCK = re.compile(r"[Nn]ame (?:it|this block) `?(\w+)")


class Calculated(NamedTuple):
    formula: str
    cells: list
    stated: str | None


@cache
def workbook():
    """What each name and address in the docs holds."""
    bonds, panel = sample_bonds(), sample_panel()
    header, count = bonds[0], len(bonds) - 1
    earlier, later = bonds[1:], panel[-count:]
    today = [header, *later]
    book = with_column(today, "nominal", [1e6 * (-1) ** row for row in range(count)])
    both_days = with_column([header, *earlier, *later], "nominal", [1e6] * 2 * count)
    terms = [[row[0], *row[2:4], row[5]] for row in today]
    unusual = [[name, "", day, end, coupon, "", price] for name, day, end, coupon, _, price in later]
    curve = udfs.NSS_FIT(today)
    # The template's own names hold its sample. Examples with addresses use the sample's last day.
    named = {
        "bonds": bonds,
        "panel": panel,
        "curve": udfs.NSS_FIT(bonds),
        "settlement": None,
        "options": None,
    }
    addressed = {
        **dict.fromkeys(("A1:F60", "table"), today),
        **dict.fromkeys(("A1:G60", "A1:F20"), book),
        **dict.fromkeys(("A1:G7", "A1:G120"), both_days),
        **dict.fromkeys(("A1:G900", "A1:N8758"), HISTORY.cells),
        **dict.fromkeys(("H2", "cell"), udfs.NSS_SPOT(curve, "soon")),
        "A1:L9000": curves_by_month(240),
        "A1:C14": FUTURES.cells,
        "E2:E9": MEETINGS.cells,
        "A1:B14": RATES.cells,
        "A1:E2": [[row[0], *row[2:4], *row[5:]] for row in (book[0], book[21])],
        "A1:K60": [["Titoli"] + [""] * 6, [""] * 7, ["id", "", "date", "Scad", "coupon", "", "Q"], *unusual],
        "A2:A9": [[dt.datetime(2003 + year, 6, 30)] for year in range(8)],
        "B2:B9": [[1000.0]] * 8,
        "G1:J3": [terms[row] for row in (0, 12, 32)],
        "H1:K4": [terms[row] for row in (0, 12, 22, 32)],
        "H1:I4": [["id", "nominal"], *([today[row][0], 1e6] for row in (12, 22, 32))],
        "H1:K9": [terms[0], *terms[-8:]],
        "curve": curve,
        "old_curve": named["curve"],
        "forint": curve,
        **dict.fromkeys(("bund", "euro"), [[0.04, -0.01, 0.0, 2.0]]),
    }
    return named, addressed


def calculated(text):
    """Each formula on the page, in order."""
    named, addressed = workbook()
    own = {name: _table(rows) for name, rows in NAMED_TABLE.findall(text)}
    for line in text.splitlines():
        for inline, stated, in_block in FORMULA.findall(line):
            formula = inline or in_block
            has_address = "old_curve" in formula or re.search(r"\b[A-Z]\d+:[A-Z]\d+", formula)
            result = _evaluate(formula, (named | addressed if has_address else addressed | named) | own)
            if name := NAMED_BLOCK.search(line):
                own[name[1]] = result
            yield Calculated(formula, as_grid(result), stated or None)


def faults(results):
    found = []
    for formula, cells, stated in results:
        for cell in (cell for row in cells for cell in row):
            if isinstance(cell, CellError):
                found.append(f"{formula} gives {cell} {cell.message}")
            elif isinstance(cell, str) and cell.startswith(("problem:", "failed")):
                found.append(f"{formula} gives {cell}")
        if ["status", "check notes"] in map(list, cells):
            found.append(f"{formula} warns: {dict(cells)['notes']}")
        if stated and not _rounds_to(cells, stated):
            found.append(f"{formula} gives {cells}, not {stated}")
    return found


def _rounds_to(cells, stated):
    digits = stated.rstrip("%").replace(",", "").replace("−", "-")
    value, scale = cells[0][0], 100 if stated.endswith("%") else 1
    # A hair over half a unit, since searches differ in their last digits from one machine to another.
    slack = 0.6 * 10.0 ** -len(digits.partition(".")[2])
    return cells == [[value]] and math.isclose(scale * value, float(digits), rel_tol=1e-6, abs_tol=slack)


def _evaluate(formula, ranges):
    def python(token):
        text = token[0].strip()
        if text.startswith("{"):
            return f"[[{text[1:-1].replace(';', '],[')}]]"
        if text.endswith("%"):
            return repr(float(text[:-1]) / 100)
        return text if text.startswith('"') else f"ranges[{text!r}]" if text else "None"

    native = {
        "DATE": lambda *parts: float(serial(dt.datetime(*parts))),
        "INDEX": lambda rows, row, column: _or_error(rows) or rows[row - 1][column - 1],
        "VLOOKUP": lambda key, rows, column, _exact: _or_error(rows) or _row(rows, key)[column - 1],
        "FALSE": False,
    }
    ours = {name: partial(_call, name) for name in FUNCTIONS}
    return eval(TOKEN.sub(python, formula[1:]), native | ours | ranges | {"ranges": ranges})


def _call(name, *arguments):
    result = getattr(udfs, name)(*arguments)
    return as_excel_keeps(result) if isinstance(result, list) and isinstance(result[0], list) else result


def _or_error(rows):
    return rows[0][0] if isinstance(rows[0][0], CellError) else None


def _row(rows, key):
    return next(row for row in rows if row[0] == key)


def _table(markdown):
    header, _rule, *rows = ([it.strip() for it in line.split("|")[1:-1]] for line in markdown.splitlines())
    return [header, *([_typed(text) for text in row] for row in rows)]


def _typed(text):
    """As Excel takes what is typed or pasted."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return dt.datetime.fromisoformat(text)
    if re.fullmatch(r"-?[\d,.]+%?", text):
        number = float(text.rstrip("%").replace(",", ""))
        return Percent(number / 100) if text.endswith("%") else number
    return text or None
