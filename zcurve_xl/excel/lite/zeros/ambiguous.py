"""A cell that came as 0 and may have been empty, and the way to pass the two apart."""

from __future__ import annotations

from collections.abc import Iterable

from zcurve_xl.cells.grid import Cell, Grid, is_blank

UNAMBIGUOUS = 'IF({0}="","",IF({0}=0,"0",{0}))'
"""Passes a range's empty cells as blanks, and its zeros as text."""
MAY_BE_EMPTY = "under xlwings Lite may be an empty cell"


class Zero(str):
    """A 0 that reads as a blank, unless it is found to be meant."""

    place: tuple[int, int]
    is_meant = False
    doubt = ""
    """If it could be either, the refusal to give should the answer depend on which."""
    warning = ""
    """If it could be either, but is too common to refuse."""


def with_zeros_marked(grid: Grid) -> Grid:
    """A range with a wholly blank row, and no row of zeros, has come with its blanks intact."""

    def is_zero(cell: Cell) -> bool:
        return type(cell) is float and cell == 0

    def marked(row: int, column: int) -> Zero:
        zero = Zero()
        zero.place = row + 1, column + 1
        return zero

    has_blank_row = len(grid[0]) > 1 and any(all(map(is_blank, row)) for row in grid)
    if has_blank_row and not any(all(map(is_zero, row)) for row in grid):
        return grid
    return [
        [marked(r, c) if is_zero(cell) else cell for c, cell in enumerate(row)] for r, row in enumerate(grid)
    ]


def unmarked(grid: Grid | None, keep_doubts: bool) -> Grid | None:
    def plain(cell: Cell) -> Cell:
        if isinstance(cell, Zero):
            return 0.0 if cell.is_meant or (cell.doubt and keep_doubts) else None
        return 0.0 if cell == "0" else cell

    return grid and [list(map(plain, row)) for row in grid]


def zeros_in(*lines: Iterable[Cell]) -> list[Zero]:
    return [cell for line in lines for cell in line if isinstance(cell, Zero)]


def keep(zeros: list[Zero]) -> None:
    for zero in zeros:
        zero.is_meant = True


def doubt_each(zeros: list[Zero], where: str, remedy: str) -> None:
    doubt = f"{where} is 0, which {MAY_BE_EMPTY}. {remedy}."
    for zero in zeros:
        zero.doubt = doubt


def passed_apart(what: str, example: str) -> str:
    return f"{what} as {UNAMBIGUOUS.format(example)}, with your own range, to tell the two apart"
