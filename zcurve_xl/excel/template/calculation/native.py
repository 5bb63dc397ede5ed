"""Those of Excel's operators and functions that the template uses, as far as it uses them.

A value is a float, a text, a bool, None for an empty cell, a CellError, or an array of these.
"""

from __future__ import annotations

import datetime as dt
import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from zcurve_xl.cells.grid import SERIAL_ZERO, Cell, serial
from zcurve_xl.errors import CellError
from zcurve_xl.excel.template.calculation.arrays import Array, Function, are_of, cells_of, cellwise

NOT_AVAILABLE, BAD_VALUE = CellError("#N/A"), CellError("#VALUE!")
_ERROR_TYPES = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")


def _first_error(values: Sequence[Cell]) -> CellError | None:
    return next(it for it in values if type(it) is CellError) if CellError in map(type, values) else None


def _strict(function: Function) -> Function:
    return cellwise(lambda *values: _first_error(values) or function(*values))


def _numeric(function: Function, takes_arrays: bool = False) -> Function:
    @np.errstate(all="ignore")
    def at_once(*values: Any) -> Array | None:
        if not are_of((float, bool), values):
            return None
        result = function(*(np.asarray(value, float) for value in values))
        return result if np.isfinite(result).all() else None

    def apply(*values: Cell) -> Cell:
        for value in values:
            if isinstance(value, str):
                return _first_error(values) or BAD_VALUE
        try:
            return float(function(*([value or 0.0 for value in values] if None in values else values)))
        except ZeroDivisionError:
            return CellError("#DIV/0!")
        except (OverflowError, ValueError):
            return CellError("#NUM!")

    return cellwise(apply, at_once if takes_arrays else None)


def _comparison(compare: Function) -> Function:
    def key(value: Cell, other: Cell) -> tuple[int, Any]:
        if value is None:
            value = "" if type(other) is str else 0.0
        return (1, value.lower()) if type(value) is str else (2 * (type(value) is bool), value)

    def apply(left: Cell, right: Cell) -> Cell:
        if type(left) is type(right) is float:
            return compare(left, right)
        return _first_error((left, right)) or compare(key(left, right), key(right, left))

    return cellwise(apply, lambda *values: compare(*values) if are_of((float,), values) else None)


def _choose_at_once(test: Any, *choices: Any) -> Array | None:
    return np.where(test, *choices) if are_of((bool,), (test,)) and are_of((float,), choices) else None


def _over_numbers(function: Function) -> Function:
    def apply(*arguments: Any) -> Cell:
        cells = [cell for argument in arguments for cell in cells_of(argument)]
        if are_of((float,), arguments):
            return function(cells)
        return _first_error(cells) or float(function([it for it in cells if type(it) is float] or [0.0]))

    return apply


def _text(value: Cell) -> str:
    return f"{value:.15g}" if type(value) is float else "" if value is None else str(value)


def _day(number: float) -> dt.datetime:
    return SERIAL_ZERO + dt.timedelta(days=number)


def _date(year: float, month: float, day: float) -> float:
    years, months = divmod(int(month) - 1, 12)
    return serial(dt.datetime(int(year) + years, months + 1, 1)) + day - 1


def _coupon_period(settlement: float, maturity: float, frequency: float) -> tuple[float, float]:
    """Its start and end. A maturity on a month's last day keeps to last days."""
    end = _day(maturity)
    day, month, later = 31 if _day(maturity + 1).day == 1 else end.day, float(end.month), maturity
    while True:
        month -= 12 / frequency
        if (start := min(_date(end.year, month, day), _date(end.year, month + 1, 0))) <= settlement:
            return start, later
        later = start


def _index(area: Any, row: Cell, column: Cell = None) -> Cell:
    if isinstance(row, str) or isinstance(column, str):
        return row if type(row) is CellError else column if type(column) is CellError else BAD_VALUE
    array = area if type(area) is np.ndarray else np.array([[area]], object)
    rows, columns = array.shape
    if column is None:
        row, column = (1, row) if rows == 1 else (row, 1)
    if not (1 <= row <= rows and 1 <= column <= columns):
        return CellError("#REF!")
    return array.item(int(row) - 1, int(column) - 1)


def _match(wanted: Cell, area: Any, _exact: float) -> Cell:
    if type(wanted) is CellError:
        return wanted
    if type(wanted) is str:
        wanted, is_prefix = wanted.lower().removesuffix("*"), wanted.endswith("*")
        length = len(wanted) if is_prefix else None
        found = (
            at for at, it in enumerate(cells_of(area)) if type(it) is str and it.lower()[:length] == wanted
        )
    else:
        found = iter(np.ravel(area == wanted).nonzero()[0][:1].tolist())
    return next(found, -1) + 1.0 or NOT_AVAILABLE


def _small(area: Any, rank: float) -> Cell:
    cells = cells_of(area)
    numbers = sorted([cell for cell in cells if type(cell) is float])
    return _first_error(cells) or (
        numbers[int(rank) - 1] if 1 <= rank <= len(numbers) else CellError("#NUM!")
    )


def _sum_of_products(*areas: Any) -> Cell:
    products = np.ones(1)
    for area in areas:
        if not are_of((float,), (area,)):
            if error := _first_error(cells := cells_of(area)):
                return error
            area = [cell if type(cell) is float else 0.0 for cell in cells]
        products = products * np.ravel(area)
    return float(products.sum())


NATIVE: dict[str, Function] = {
    "+": _numeric(operator.add, takes_arrays=True),
    "-": _numeric(operator.sub, takes_arrays=True),
    "*": _numeric(operator.mul, takes_arrays=True),
    "/": _numeric(operator.truediv, takes_arrays=True),
    "^": _numeric(math.pow),
    "&": _strict(lambda left, right: _text(left) + _text(right)),
    "=": _comparison(operator.eq),
    "<>": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    ">": _comparison(operator.gt),
    "<=": _comparison(operator.le),
    ">=": _comparison(operator.ge),
    "ABS": _numeric(abs),
    "AND": _strict(lambda *values: all(values)),
    "COUNT": lambda area: float(sum(type(cell) is float for cell in cells_of(area))),
    "COUNTA": lambda *areas: float(sum(cell is not None for area in areas for cell in cells_of(area))),
    "COUPDAYBS": _numeric(lambda day, *terms: day - _coupon_period(day, *terms[:2])[0]),
    "COUPDAYS": _numeric(lambda *terms: -operator.sub(*_coupon_period(*terms[:3]))),
    "DATE": _numeric(_date),
    "DAY": _numeric(lambda number: _day(number).day),
    "ERROR.TYPE": lambda value: (
        _ERROR_TYPES.index(value) + 1.0 if type(value) is CellError else NOT_AVAILABLE
    ),
    "EXP": _numeric(math.exp),
    "FIND": _strict(lambda part, whole: float(_text(whole).find(part) + 1) or BAD_VALUE),
    "FIXED": _strict(lambda number, places: f"{number:,.{places:.0f}f}"),
    "IF": cellwise(
        lambda test, yes, no: test if type(test) is CellError else yes if test else no, _choose_at_once
    ),
    "IFERROR": cellwise(lambda value, instead: instead if type(value) is CellError else value),
    "INDEX": _index,
    "INT": _numeric(math.floor),
    "ISERROR": cellwise(lambda value: type(value) is CellError),
    "ISNUMBER": cellwise(lambda value: type(value) is float),
    "LEFT": _strict(lambda value, count: _text(value)[: int(count)]),
    "LEN": _strict(lambda value: float(len(_text(value)))),
    "LN": _numeric(math.log),
    "MATCH": _match,
    "MAX": _over_numbers(max),
    "MID": _strict(lambda value, start, count: _text(value)[int(start) - 1 :][: int(count)]),
    "MIN": _over_numbers(min),
    "MOD": _numeric(operator.mod, takes_arrays=True),
    "MONTH": _numeric(lambda number: _day(number).month),
    "N": _strict(lambda value: float(value) if type(value) in (float, bool) else 0.0),
    "NA": lambda: NOT_AVAILABLE,
    "NOT": _strict(operator.not_),
    "OR": _strict(lambda *values: any(values)),
    "RIGHT": _strict(lambda value, count: _text(value)[-int(count) :]),
    "ROUND": _numeric(lambda number, places: round(number, int(places))),
    "SMALL": _small,
    "SUBSTITUTE": _strict(lambda value, old, new: _text(value).replace(old, new)),
    "SUM": _over_numbers(math.fsum),
    "SUMPRODUCT": _sum_of_products,
    "VALUE": _strict(float),
    "YEAR": _numeric(lambda number: _day(number).year),
}
