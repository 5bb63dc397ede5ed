"""The coupon and maturity inside a bond's name, such as "T 4 1/4 06/30/31" or "4¼% Treasury Gilt 2032"."""

from __future__ import annotations

from zcurve_xl.cells.dates import dates_in_text
from zcurve_xl.cells.grid import Cell
from zcurve_xl.cells.patterns import lazy_pattern

_AMOUNT = r"(?<![\d/.,])(\d{1,2} ?[¼-¾⅐-⅞]|[¼-¾⅐-⅞]|(?:\d{1,2}[ -])?[1357]/[248]|\d{1,2}(?:[.,]\d+)?)"
_WITH_SIGN = lazy_pattern(r"(?<!\+)(?<!\+ )" + _AMOUNT + r" ?(?:%|pc\b|pct\b|per cent)")
_BEFORE_DATE = lazy_pattern(rf"(?:^| ){_AMOUNT} +(?:due +)?$")
_BEFORE_MONTH = lazy_pattern(rf"^[A-Za-z]+ +{_AMOUNT} +(?:\d\d/\d\d|[A-Za-z]{{3}} ?\d\d)")
_DECIMAL = lazy_pattern(r"(?<![\d.,])\d\d?[.,]\d{1,4}(?![\d.,])")
_BEFORE_YEAR = lazy_pattern(r"(\d\d?\.\d\d) ?[A-Za-z]{2,5} ?20\d\d\b")


def coupon_in_name(cell: Cell) -> str | None:
    """As a text with a % sign."""
    if not isinstance(cell, str):
        return None
    match = (
        _WITH_SIGN.search(cell)
        or ((date := maturity_in_name(cell)) and _BEFORE_DATE.search(cell[: cell.rindex(date)]))
        or _BEFORE_MONTH.search(cell)
        or _BEFORE_YEAR.match(cell)
    )
    return f"{match[1]}%" if match else None


def coupon_in_code(cell: Cell) -> str | None:
    """Or else a lone decimal number, as in "GOV-BD-A100-12.50". Only the prices can show that it is one."""
    numbers = _DECIMAL.findall(cell) if isinstance(cell, str) else []
    return coupon_in_name(cell) or (f"{numbers[0]}%" if len(numbers) == 1 else None)


def maturity_in_name(cell: Cell) -> str | None:
    """A whole date. Of two, the first is the issue's."""
    dates = dates_in_text(cell) if isinstance(cell, str) else []
    return dates[-1] if dates and dates[-1] != cell.strip() else None
