"""Which of a workbook's sheets to read."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from zcurve_xl.cells.grid import Cell, Grid, SheetCells, as_text
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.errors import InputError, SheetNeededError
from zcurve_xl.findings import Finding, Severity
from zcurve_xl.reading.files.text.separator import is_value
from zcurve_xl.reading.layout.find import MOST_TITLE_ROWS, find_table
from zcurve_xl.reading.layout.headings.headers import is_header

_MOST_NAMED = 12


class Tab(NamedTuple):
    name: str
    is_visible: bool
    cells: Callable[[], Grid]
    top: Callable[[], Grid]
    """Enough of the cells to tell whether they are a table."""


class _Claim(NamedTuple):
    """How surely a sheet is the one to read, by the first field that differs."""

    is_headed: bool = False
    """Figures under known headings. A sheet of workings can pass for a table by its numbers alone."""
    is_table: bool = False
    has_figures: bool = False
    """A table that is not recognised may still be one that the options describe."""
    has_header: bool = False


def chosen_sheet(tabs: list[Tab], name: str | None) -> Grid:
    tab = _chosen(tabs, name)
    return SheetCells(tab.cells(), tab.name)


def _chosen(tabs: list[Tab], name: str | None) -> Tab:
    if not tabs:
        raise InputError(
            "The workbook has no sheet of cells. Give one that holds the table.", code="no_table"
        )
    if name is not None:
        return _named(tabs, name)
    visible = [tab for tab in tabs if tab.is_visible] or tabs
    if len(visible) == 1:
        return visible[0]
    claims: dict[Tab, _Claim] = {}
    for tab in visible:
        claims[tab] = _claim(tab.top())
        if sum(claim.is_headed for claim in claims.values()) > _MOST_NAMED:
            break
    best = max(claims.values())
    first, *others = (tab for tab, claim in claims.items() if claim == best)
    if others and (best.is_table or best.has_figures):
        raise _sheet_needed(
            "sheet_needed",
            f"Several sheets hold {'a table' if best.is_table else 'figures'}: {_listed([first, *others])}. "
            f'Choose one, as in --sheet "{first.name}" (from Python, sheet="{first.name}").',
            [tab.name for tab in (first, *others)],
        )
    return first


def _named(tabs: list[Tab], name: str) -> Tab:
    def loosely(text: str) -> list[str]:
        return text.casefold().split()

    found = [tab for tab in tabs if tab.name == name] or [
        tab for tab in tabs if loosely(tab.name) == loosely(name)
    ]
    if not found:
        message = f"The workbook has no sheet {name}. Its sheets are: {_listed(tabs)}."
        raise _sheet_needed("no_such_sheet", message, [tab.name for tab in tabs])
    return found[0]


def _sheet_needed(code: str, sentence: str, sheets: list[str]) -> SheetNeededError:
    return SheetNeededError(Finding(code, Severity.PROBLEM, sentence, facts={"sheets": sheets}), sheets)


def _listed(tabs: list[Tab]) -> str:
    names = [f'"{tab.name}"' if "," in tab.name else tab.name for tab in tabs[:_MOST_NAMED]]
    return ", ".join(names) + (" and more" if len(tabs) > _MOST_NAMED else "")


def _claim(top: Grid) -> _Claim:
    rows = [filled for row in top if (filled := list(filter(None, row)))]
    is_headed = any(is_header(row) or _names_tenors(row) for row in rows[:MOST_TITLE_ROWS])
    if _is_table(top):
        return _Claim(is_headed, is_table=True)
    has_figures = sum(any(is_value(as_text(cell)) for cell in row) for row in rows) > 1
    return _Claim(is_headed and has_figures, has_figures=has_figures, has_header=is_headed)


def _names_tenors(row: list[Cell]) -> bool:
    return sum(isinstance(cell, str) and tenor_years(cell) is not None for cell in row) >= 3


def _is_table(grid: Grid) -> bool:
    try:
        find_table(grid)
    except InputError:
        return False
    return True
