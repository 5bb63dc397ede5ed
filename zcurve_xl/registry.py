"""Turns a plain function into a worksheet function, and keeps the list of them.

The VBA wrappers, Excel's help texts and the function reference are all generated from that list.
"""

from __future__ import annotations

import functools
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from zcurve_xl.cells.grid import Grid
from zcurve_xl.errors import CellError, ZcurveError
from zcurve_xl.options import Options
from zcurve_xl.results.picking import picked_cells

Function = Callable[..., Any]
Pick = Callable[[Grid, Options], Grid]
TABLES = ("table", "book", "holdings", "hedges", "prices", "prices_then", "real_table")
"""The arguments that take a table of bonds."""


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool


@dataclass(frozen=True)
class WorksheetFunction:
    name: str
    help: str
    arguments: tuple[Argument, ...]
    example: str
    returns_table: bool

    @property
    def signature(self) -> str:
        names = (f"[{argument.name}]" if argument.optional else argument.name for argument in self.arguments)
        return f"{self.name}({', '.join(names)})"

    @property
    def costly(self) -> bool:
        """It reads a table of bonds, which is too slow to repeat on each key in Excel's function wizard."""
        return any(argument.name in TABLES for argument in self.arguments)


FUNCTIONS: dict[str, WorksheetFunction] = {}


def worksheet_function(
    example: str, *, returns_table: bool = False, pick: Pick | None = picked_cells, **argument_help: str
) -> Callable[[Function], Function]:
    """Register a function, with its docstring as help, and turn its failures into error cells.

    `pick` applies the options `columns` and `rows` to a table. A curve block has none, as it must stay whole.
    """

    def register(function: Function) -> Function:
        arguments = tuple(
            Argument(name, argument_help[name], parameter.default is not inspect.Parameter.empty)
            for name, parameter in inspect.signature(function).parameters.items()
        )
        summary = " ".join((function.__doc__ or "").split())
        name = function.__name__
        FUNCTIONS[name] = WorksheetFunction(name, summary, arguments, example, returns_table)
        if pick and returns_table and "options" in argument_help:
            function = _with_picking(function, pick)
        return _for_xlwings(_with_error_cells(function, returns_table), arguments)

    return register


def _for_xlwings(function: Function, arguments: tuple[Argument, ...]) -> Function:
    """Mark the function for xlwings' "Import Functions", if that is what is loading us."""
    # xlwings would take the type hints for converters.
    function.__annotations__ = {}
    xw = sys.modules.get("xlwings")
    if xw is None or sys.platform != "win32":
        return function
    for argument in arguments:
        function = xw.arg(argument.name, ndim=2, err_to_str=True, doc=argument.help)(function)
    return xw.func(function)


def _with_picking(function: Function, pick: Pick) -> Function:
    position = list(inspect.signature(function).parameters).index("options")

    @functools.wraps(function)
    def picking(*args: Any, **kwargs: Any) -> Grid:
        options = args[position] if position < len(args) else kwargs.get("options")
        return pick(function(*args, **kwargs), Options.read(options))

    return picking


def _with_error_cells(function: Function, returns_table: bool) -> Function:
    @functools.wraps(function)
    def guarded(*args: Any, **kwargs: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return function(*args, **kwargs)
        except ZcurveError as error:
            cell = CellError.of(error)
        except Exception as error:  # No traceback may reach a cell.
            cell = CellError(
                "#VALUE!",
                f"{function.__name__} failed unexpectedly ({type(error).__name__}: {error}). "
                "Please send us the input that caused this.",
            )
        return [[cell, cell.message]] if returns_table else cell

    return guarded
