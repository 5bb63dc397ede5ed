"""Names that state a period of interest: an FRA's 3x6, or a future's SFRH6 or ZQJ3."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from typing import NamedTuple

from zcurve_xl.cells.grid import Cell
from zcurve_xl.cells.patterns import lazy_pattern

_FRA = lazy_pattern(r" *(?:[a-z]{3} )?(?:fra ?)?(\d\d?)m? ?[x×] ?(\d\d?)m?(?: ?fra)? *", re.IGNORECASE)
# The exchanges', Bloomberg's and Refinitiv's roots, with their currencies.
_OVERNIGHT = dict.fromkeys(("sfr", "sr3", "sra"), "USD") | dict.fromkeys(("sfi", "so3", "son3"), "GBP")
_ANY_MARKET = "1m future"
_ONE_MONTH = dict.fromkeys(("zq", "ff", "sr1", "ser"), "USD") | {_ANY_MARKET: ""}
_ON_TERM_RATES = {"er": "EUR", "fei": "EUR", "ed": "USD"}
_ROOTS = _OVERNIGHT | _ONE_MONTH | _ON_TERM_RATES
_MONTH_LETTERS = "fghjkmnquvxz"
_FUTURE = lazy_pattern(
    rf" *(?P<root>{'|'.join(_ROOTS)}) ?(?P<month>[{_MONTH_LETTERS}]) ?(?P<year>20\d\d|\d\d?)(?: comdty)? *",
    re.IGNORECASE,
)
_ANY_FUTURE = lazy_pattern(
    rf" *(?P<root>[a-z][a-z\d]{{1,3}}) ?(?P<month>[{_MONTH_LETTERS}]) ?(?P<year>20\d\d|\d\d?)(?: comdty)? *",
    re.IGNORECASE,
)
_IN_LINES = re.compile(rf"(?im)^(?:{_FRA.pattern}|{_FUTURE.pattern})$")


class Future(NamedTuple):
    start: dt.date
    end: dt.date
    currency: str


def any_contract(cells: Sequence[Cell]) -> bool:
    """In one search, since most columns have none."""
    return _IN_LINES.search("\n".join([cell for cell in cells if type(cell) is str])) is not None


def is_contract(cell: Cell) -> bool:
    return isinstance(cell, str) and _IN_LINES.fullmatch(cell) is not None


def is_term_rate(text: str) -> bool:
    """An FRA, or a future on a rate such as Euribor."""
    future = _FUTURE.fullmatch(text)
    return future["root"].lower() in _ON_TERM_RATES if future else bool(_FRA.fullmatch(text))


def month_future_name(month: dt.date) -> str:
    """For a one-month future of which only the month is known."""
    return f"{_ANY_MARKET} {_MONTH_LETTERS[month.month - 1].upper()}{month:%y}"


def as_month_futures(cells: Sequence[Cell]) -> dict[int, str]:
    """By position, a one-month future's name for each code, if they are one root's in several months."""
    codes = {at: it for at, cell in enumerate(cells) if (it := _ANY_FUTURE.fullmatch(str(cell)))}
    roots, months = ({it[part].lower() for it in codes.values()} for part in ("root", "month"))
    if len(roots) > 1 or len(months) < 2:
        return {}
    return {at: f"{_ANY_MARKET} {it['month']}{it['year']}" for at, it in codes.items()}


def fra_months(cell: Cell) -> tuple[int, int] | None:
    """From settlement to its start, and to its end."""
    match = _FRA.fullmatch(cell) if isinstance(cell, str) else None
    return (int(match[1]), int(match[2])) if match else None


def read_future(cell: Cell, this_year: int) -> Future | None:
    """Its calendar month; or from the third Wednesday for three months, if overnight to another such day."""
    match = _FUTURE.fullmatch(cell) if isinstance(cell, str) else None
    if not match:
        return None
    # December's contract is still listed in the new year.
    earliest = this_year - (1 if len(match["year"]) == 1 else 50)
    year = earliest + (int(match["year"]) - earliest) % 10 ** len(match["year"])
    month = 12 * year + _MONTH_LETTERS.index(match["month"].lower())
    root = match["root"].lower()
    if root in _ONE_MONTH:
        return Future(_first_day(month), _first_day(month + 1), _ROOTS[root])
    start, end = _third_wednesday(month), _third_wednesday(month + 3)
    return Future(start, end if root in _OVERNIGHT else end.replace(day=start.day), _ROOTS[root])


def _first_day(month: int) -> dt.date:
    return dt.date(month // 12, month % 12 + 1, 1)


def _third_wednesday(month: int) -> dt.date:
    earliest = _first_day(month).replace(day=15)
    return earliest + dt.timedelta((2 - earliest.weekday()) % 7)
