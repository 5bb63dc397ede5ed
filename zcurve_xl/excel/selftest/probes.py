"""What only a real Excel can show: how it passes blanks, formats, dates, errors and arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal

from zcurve_xl.cells.grid import LONGEST_TEXT, Cell, Percent, serial
from zcurve_xl.excel.lite.zeros.ambiguous import UNAMBIGUOUS
from zcurve_xl.excel.selftest.known_answers import TOLERANCE
from zcurve_xl.excel.selftest.market import (
    BONDS,
    YEARS,
    Range,
    anniversary,
    discount,
    price,
    spot,
    years_to,
)


@dataclass(frozen=True)
class Check:
    title: str
    call: str
    expected: float | str
    """A text need only be part of the cell."""
    reading: str = "{}"
    """A formula that makes one value of the call's result."""
    tolerance: float = TOLERANCE
    lite_may_refuse: bool = False
    """Under Lite an error is a known limit. A wrong number is still a failure."""


@dataclass(frozen=True)
class Result:
    """A formula that the checks read from its cells. It fills them, or else spills from the first."""

    name: str
    formula: str
    rows: int = 1
    columns: int = 1
    spills: bool = False


def _bonds(name: str, header: str, second: Cell, others: Cell = None) -> Range:
    """The bonds, with another value for the second one in this column, which is added if they lack it."""
    headers, *rows = BONDS.cells[:-1]
    bonds = [{header: others} | dict(zip(headers, row, strict=True)) for row in rows]
    bonds[1][header] = second
    return Range(name, [list(bonds[0]), *(list(bond.values()) for bond in bonds)])


_COUNT, _ALL_BUT_ONE = 'VLOOKUP("bonds",{},2,FALSE)', len(YEARS) - 1
_NAME = "Émission 国債 облигация"
_AMOUNT = "1.23456789"
_DAY = anniversary(7)
_FACTOR = discount(years_to(_DAY))
# More cells than Excel for the web is said to pass to one call.
_MANY = [[1 + (10 * row + column) / 1000 for column in range(10)] for row in range(1050)]

RANGES = (
    Range("nothing", [[None]]),
    Range("percent_coupon", [[Percent(0.2)]]),
    Range("percent_rates", [["Maturity", "Zero yield (%)"], *([float(m), Percent(spot(m))] for m in YEARS)]),
    Range("money", [[Decimal(_AMOUNT)]]),
    Range("date_cell", [[_DAY]]),
    _bonds("empty_price", "price", None),
    _bonds("zero_switch", "use", 0.0, 1.0),
    _bonds("lone_switch", "use", 0.0),
    _bonds("false_switch", "use", False, True),
    _bonds("foreign_name", "id", _NAME),
    _bonds("long_name", "id", "Long name " + "x" * LONGEST_TEXT),
    Range("many_years", _MANY),
)
RESULTS = (
    Result("failure", 'NSS_SPOT(params,"soon")'),
    Result("spilled", "NSS_DF(params,{1;2;3})", rows=3, spills=True),
    Result("spilled_by_excel", "{1;2;3}", rows=3, spills=True),
    Result("fitted", "NSS_FIT(bonds)", rows=40, columns=2),
)
PROBES = (
    Check("Blanks: an empty cell as an optional argument", "NSS_SPOT(params,5,nothing)", spot(5)),
    Check("Blanks: a bond with no price is left out", "NSS_FIT(empty_price)", _ALL_BUT_ONE, _COUNT),
    Check(
        "Blanks: a 0 under use is no blank",
        "NSS_FIT(zero_switch)",
        _ALL_BUT_ONE,
        _COUNT,
        lite_may_refuse=True,
    ),
    Check(
        "Blanks: a 0 among empty cells, through IF",
        f"NSS_FIT({UNAMBIGUOUS.format('lone_switch')})",
        _ALL_BUT_ONE,
        _COUNT,
    ),
    Check(
        "Formats: a coupon cell of 20%",
        "NSS_PRICE(curve,date_cell,percent_coupon,1)",
        price(7, 20),
        lite_may_refuse=True,
    ),
    Check(
        "Formats: % cells under a heading with (%)",
        "NSS_FIT(percent_rates)",
        spot(9),
        "NSS_SPOT({},9)",
        lite_may_refuse=True,
    ),
    Check(
        "Formats: a currency cell keeps its digits", "NSS_PV(params,1,money)", float(_AMOUNT) * discount(1)
    ),
    Check("Formats: TRUE and FALSE", "NSS_FIT(false_switch)", _ALL_BUT_ONE, _COUNT),
    Check("Dates: a cell", "NSS_DF(curve,date_cell)", _FACTOR),
    Check("Dates: a text", f'NSS_DF(curve,"{_DAY:%Y-%m-%d}")', _FACTOR),
    Check("Dates: a result", "NSS_BONDS(curve,bonds)", serial(anniversary(1)), "INDEX({},2,2)"),
    Check("Errors: bad input gives a true #VALUE!", "failure", 3, "ERROR.TYPE({})"),
    Check("Errors: NSS_WHY finds a cell's message", "NSS_WHY(failure)", "'soon'"),
    Check(
        "Errors: a table's message is beside it", 'NSS_FIT(bonds,,"model=soon")', "'soon'", "INDEX({},1,2)"
    ),
    Check("Errors: #N/A in a list spoils one cell", "NSS_DF(params,terms)", 4, "SUM(1-ISERROR({}))"),
    Check("Arrays: a result spills if Excel's own do", "spilled", 0, "COUNT({})-COUNT(spilled_by_excel)"),
    Check("Arrays: spare cells are left blank", "fitted", 0, "LEN(INDEX({},40,2))"),
    Check("Arrays: a block is read back from its cells", "NSS_SPOT(fitted,9)", spot(9)),
    Check("Arrays: a text of over 255 letters", "NSS_BONDS(curve,long_name)", "Long name", "INDEX({},3,1)"),
    Check(
        f"Arrays: {len(_MANY) * len(_MANY[0]):,} cells, in and out",
        "NSS_DF(params,many_years)",
        math.fsum(discount(years) for row in _MANY for years in row),
        "SUM({})",
        lite_may_refuse=True,
    ),
    Check("Locale: a number that Excel made into text", 'NSS_SPOT(params,2.5&"")', spot(2.5)),
    Check("Locale: a percentage likewise", 'NSS_PRICE(curve,date_cell,3.5&"%",1)', price(7, 3.5)),
    Check("Locale: accents and other scripts", "NSS_BONDS(curve,foreign_name)", _NAME, "INDEX({},3,1)"),
)
