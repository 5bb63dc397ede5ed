"""Each cell's value, worked out when it is first needed."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from zcurve_xl import udfs
from zcurve_xl.cells.grid import CUT_MARK, LONGEST_TEXT, Cell, Grid, as_grid, serial
from zcurve_xl.errors import CellError
from zcurve_xl.excel.template.area import Area, Place
from zcurve_xl.excel.template.calculation.arrays import Array, as_array, filling
from zcurve_xl.excel.template.calculation.native import NATIVE
from zcurve_xl.excel.template.calculation.parser import Node, is_relative, parse
from zcurve_xl.registry import FUNCTIONS

Evaluator = Callable[[int, int], Any]
"""Gives a formula's value in the cell so many rows down and columns across from its first."""


@dataclass(frozen=True, eq=False)
class Formula:
    """An array formula, or one written for the area's first cell and filled into the others."""

    text: str
    area: Area
    is_array: bool
    known: Cell = None
    """The result, for a formula with functions that the calculator lacks."""


class Calculator:
    def __init__(
        self, contents: dict[Place, Cell | Formula], names: dict[str, Area], has_functions: bool = True
    ) -> None:
        self._contents, self._names, self._has_functions = contents, names, has_functions
        self._values: dict[Place, Cell] = {}
        self._arrays: dict[Area, Array] = {}
        self._evaluators: dict[Formula, Evaluator] = {}

    def value(self, place: Place) -> Cell:
        if (known := self._values.get(place)) is not None:
            return known
        content = self._contents.get(place)
        if type(content) is not Formula:
            return None if content is None else _as_excel_holds(content)
        down, across = place[1] - content.area.top, place[2] - content.area.left
        if content.is_array:
            return self._array(content.area).item(down, across)
        if type(value := self._evaluate(content, down, across)) is np.ndarray:
            raise TypeError(f"{content.text} gives an array, but is not an array formula")
        self._values[place] = value
        return value

    def grid(self, area: Area) -> Grid:
        return self._array(area).tolist()

    def _array(self, area: Area) -> Array:
        if (array := self._arrays.get(area)) is not None:
            return array
        top, left, bottom, right = area.corners
        first, last = (self._contents.get((area.sheet, *it)) for it in ((top, left), (bottom, right)))
        if not (type(first) is Formula and first.is_array and first is last):
            array = as_array(list(map(self.value, area.places())), area.columns)
        elif area == first.area:
            array = filling(self._evaluate(first, 0, 0), area.rows, area.columns)
        else:
            rest = self._array(first.area)[top - first.area.top :, left - first.area.left :]
            array = rest[: area.rows, : area.columns]
        self._arrays[area] = array
        return array

    def _evaluate(self, formula: Formula, down: int, across: int) -> Any:
        if formula.known is not None:
            return formula.known
        if formula not in self._evaluators:
            self._evaluators[formula] = self._compile(parse(formula.text), formula.area.sheet)
        result = self._evaluators[formula](down, across)
        return 0.0 if result is None else result

    def _compile(self, node: Node, sheet: str) -> Evaluator:
        if node.kind == "constant":
            constant = node.value
            return lambda _down, _across: constant
        if node.kind != "call":
            return self._reader(node, sheet)
        if node.value in FUNCTIONS and not self._has_functions:
            return lambda *_: CellError("#NAME?")
        if node.value == "IF":
            return self._branch(node, sheet)
        parts = [self._compile(argument, sheet) for argument in node.arguments]
        if node.value in FUNCTIONS:
            given = list(zip(node.arguments, parts, strict=True))
            return lambda *_: _call(node.value, [self._argument(it, part(0, 0), sheet) for it, part in given])
        if node.value == "IFERROR":
            return _unless_error(*parts)
        function = NATIVE[node.value]
        if len(parts) == 2:
            left, right = parts
            return lambda down, across: function(left(down, across), right(down, across))
        return lambda down, across: function(*[part(down, across) for part in parts])

    def _branch(self, node: Node, sheet: str) -> Evaluator:
        """A branch that is never taken is never read, so it may use a function that we lack."""
        condition = self._compile(node.arguments[0], sheet)
        branch = cache(lambda is_met: self._compile(node.arguments[1 if is_met else 2], sheet))

        def evaluate(down: int, across: int) -> Any:
            test = condition(down, across)
            if type(test) is np.ndarray:
                return NATIVE["IF"](test, branch(True)(down, across), branch(False)(down, across))
            return test if type(test) is CellError else branch(bool(test))(down, across)

        return evaluate

    def _reader(self, node: Node, sheet: str) -> Evaluator:
        area, value = self._area(node, sheet), self.value
        name, top, left, rows, columns = area
        moves = node.kind == "address" and is_relative(node.value)
        if rows * columns == 1:
            return lambda down, across: value((name, top + moves * down, left + moves * across))
        if moves:
            return lambda down, across: self._array(area.at(down, across, rows, columns))
        return lambda _down, _across: self._array(area)

    def _area(self, node: Node, sheet: str) -> Area:
        return self._names[node.value] if node.kind == "name" else Area.parse(node.value, sheet)

    def _argument(self, node: Node, value: Any, sheet: str) -> Grid:
        """As xlwings hands it over: an empty text as None, and a typed date as a date."""
        grid = [[None if cell == "" else cell for cell in row] for row in as_grid(value)]
        if node.kind in ("name", "address"):
            area = self._area(node, sheet)
            for index, content in enumerate(map(self._contents.get, area.places())):
                if isinstance(content, dt.datetime):
                    grid[index // area.columns][index % area.columns] = content
        return grid


def _unless_error(first: Evaluator, instead: Evaluator) -> Evaluator:
    def evaluate(down: int, across: int) -> Any:
        value = first(down, across)
        if type(value) is np.ndarray:
            return NATIVE["IFERROR"](value, instead(down, across))
        return instead(down, across) if type(value) is CellError else value

    return evaluate


def _call(name: str, arguments: list[Grid]) -> Any:
    result = as_grid(getattr(udfs, name)(*arguments))
    cells = [_as_excel_holds(cell) for row in result for cell in row]
    return cells[0] if len(cells) == 1 else as_array(list(map(_shortened, cells)), len(result[0]))


def _as_excel_holds(cell: Cell) -> Cell:
    if isinstance(cell, dt.datetime):
        return float(serial(cell))
    return cell if cell is None or isinstance(cell, (str, bool)) else float(cell)


def _shortened(cell: Cell) -> Cell:
    if isinstance(cell, str) and len(cell) > LONGEST_TEXT:
        return f"{cell[: LONGEST_TEXT - len(CUT_MARK) - 1]} {CUT_MARK}"
    return cell
