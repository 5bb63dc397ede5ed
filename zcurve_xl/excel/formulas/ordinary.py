"""A curve's rates in formulas that every Excel has."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import chain

import numpy as np

from zcurve_xl.arguments.block import AS_BASE, COEFFICIENTS, NODE_WEIGHTS, NODES, SHIFT_TENORS, SHIFTS, TAILS
from zcurve_xl.curves.compounding import period_length
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.curves.exact import ExactCurve
from zcurve_xl.curves.linear import PolynomialCurve, SplineCurve
from zcurve_xl.curves.nelson_siegel import NelsonSiegelCurve
from zcurve_xl.curves.smith_wilson import SmithWilsonCurve
from zcurve_xl.curves.smooth import SmoothCurve
from zcurve_xl.errors import InputError
from zcurve_xl.excel.formulas import expressions
from zcurve_xl.excel.formulas.expressions import INSTANT, PARAMETER_NAMES, SLACK
from zcurve_xl.excel.formulas.workings import (
    Pieces,
    correction_pieces,
    covered,
    exact_pieces,
    put_table,
    spline_pieces,
    total,
)
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet


class Rates(ABC):
    """Continuously compounded. `t` is a cell or, for `spot` with `is_row`, a row of times above 0.

    Over a row, MIN, MAX and IF would need an array formula, so ABS stands in for them.
    """

    @abstractmethod
    def spot(self, t: str, is_row: bool = False) -> str: ...

    @abstractmethod
    def forward(self, t: str) -> str: ...


def rates_of(curve: Curve, block: dict[str, Area], workings: Sheet) -> Rates:
    """`block` has the cell of each of the block's values."""
    if isinstance(curve, DerivedCurve):
        rates = rates_of(curve.base, block, workings)
        rates = _Extended(rates, len(curve.tails), block, workings) if curve.tails else rates
        return _Shifted(rates, len(curve.tenors), block, workings) if curve.tenors else rates
    if isinstance(curve, ExactCurve):
        return _Exact(exact_pieces(len(curve.nodes), curve.interpolation, block, workings))
    if isinstance(curve, SmithWilsonCurve):
        return _SmithWilson(len(curve.nodes), block, workings)
    if isinstance(curve, NelsonSiegelCurve):
        return _Svensson(curve, block, workings)
    if isinstance(curve, SmoothCurve):
        return _Smooth(_Svensson(curve.svensson, block, workings), correction_pieces(block, workings))
    if isinstance(curve, SplineCurve):
        return _Linear(spline_pieces(len(curve.knots), block, workings))
    if not isinstance(curve, PolynomialCurve):
        raise InputError(
            "This model cannot be written as formulas. Fit with the default instead.", code="no_formulas"
        )
    return _Linear(_Polynomial(len(curve.coefficients), block, workings))


class _Svensson(Rates):
    def __init__(self, curve: NelsonSiegelCurve, block: dict[str, Area], workings: Sheet) -> None:
        for entry, name in PARAMETER_NAMES.items():
            workings.book.name(name, block[entry])
        self._decay, self._compounding = "2*" if curve.model == "adjusted" else "", curve.compounding

    def spot(self, t: str, is_row: bool = False) -> str:
        rate = expressions.svensson_spot(t, self._decay)
        if self._compounding == "continuous":
            return rate
        # A row runs on past the maturity, to where simple interest may have lost everything.
        return f"LN({'ABS' * is_row}(1+({rate})*{self._period(t)}))/{self._period(t)}"

    def forward(self, t: str) -> str:
        rate = expressions.svensson_forward(t, self._decay)
        if self._compounding == "continuous":
            return rate
        spot = f"IF({t}<{INSTANT},{rate},{expressions.svensson_spot(t, self._decay)})"
        growth = f"(1+{spot}*{self._period(t)})"
        if self._compounding == "simple":
            return f"({rate})/{growth}"
        return f"LN{growth}/{self._period(t)}+({rate}-{spot})/{growth}"

    def _period(self, t: str) -> str:
        return t if self._compounding == "simple" else f"{period_length(self._compounding, np.zeros(1)):.17g}"


def _at_most(t: str, limit: str, is_row: bool) -> str:
    return f"(({t}+{limit}-ABS({t}-{limit}))/2)" if is_row else f"MIN({t},{limit})"


class _Polynomial:
    def __init__(self, degree: int, block: dict[str, Area], workings: Sheet) -> None:
        self._degree = degree
        caption = "The discount factor is 1 plus the sum of each coefficient times t to its power."
        powers = put_table(workings, caption, degree, ("power",))["power"]
        workings.put_each(workings.book.name("powers", powers), range(1, degree + 1), style.WHOLE)
        workings.book.name("coefficients", block[COEFFICIENTS[0]].at(0, 0, degree))

    def rise(self, t: str, is_row: bool) -> str:
        return total(f"coefficients*{_at_most(t, 'longest', is_row)}^powers", self._degree, is_row)

    def slope(self, t: str) -> str:
        # Excel has no value for 0^0.
        return f"SUMPRODUCT(coefficients*powers*MAX(MIN({t},longest),1E-20)^(powers-1))"


class _Linear(Rates):
    def __init__(self, discount: _Polynomial | Pieces) -> None:
        self._discount = discount

    def spot(self, t: str, is_row: bool = False) -> str:
        beyond = f"({t}>longest)*({t}-longest)*{self.forward('longest')}"
        return f"({beyond}-LN(1+{self._discount.rise(t, is_row)}))/{t}"

    def forward(self, t: str) -> str:
        # EXP(LN()) fails, as it should, where the discount factor is not positive.
        return f"(-{self._discount.slope(t)}/EXP(LN(1+{self._discount.rise(t, False)})))"


class _Smooth(Rates):
    def __init__(self, svensson: _Svensson, pieces: Pieces) -> None:
        self._svensson, self._pieces = svensson, pieces

    def spot(self, t: str, is_row: bool = False) -> str:
        return (
            f"{self._svensson.spot(t, is_row)}+{self._height(t, is_row)}*{_at_most(t, 'longest', is_row)}/{t}"
        )

    def forward(self, t: str) -> str:
        change = f"{self._height(t, False)}+{self._pieces.slope(f'LN(1+{t})')}*{t}/(1+{t})"
        return f"{self._svensson.forward(t)}+IF({t}<longest,{change},0)"

    def _height(self, t: str, is_row: bool) -> str:
        return f"(first_correction+{self._pieces.rise(f'LN(1+{t})', is_row)})"


class _Exact(Rates):
    def __init__(self, growth: Pieces) -> None:
        self._growth = growth

    def spot(self, t: str, is_row: bool = False) -> str:
        return f"({self._growth.rise(t, is_row)}+({t}>last_node)*({t}-last_node)*last_forward)/{t}"

    def forward(self, t: str) -> str:
        return self._growth.slope(t)


class _SmithWilson(Rates):
    def __init__(self, count: int, block: dict[str, Area], workings: Sheet) -> None:
        self._count = count
        for name, as_base in AS_BASE.items():
            workings.book.name(f"wilson_{name}", block[as_base if as_base in block else name])
        workings.book.name("wilson_nodes", block[NODES[0]].at(0, 0, count))
        workings.book.name("wilson_weights", block[NODE_WEIGHTS[0]].at(0, 0, count))

    def spot(self, t: str, is_row: bool = False) -> str:
        return f"(LN(1+wilson_ufr)-LN(1+{self._sum(expressions.wilson, t, is_row)})/{t})"

    def forward(self, t: str) -> str:
        slope, excess = (self._sum(it, t, False) for it in (expressions.wilson_slope, expressions.wilson))
        return f"(LN(1+wilson_ufr)-{slope}/EXP(LN(1+{excess})))"

    def _sum(self, term: Callable[[str, str, str], str], t: str, is_row: bool) -> str:
        return total(f"wilson_weights*{term(t, 'wilson_nodes', 'wilson_alpha')}", self._count, is_row)


class _Extended(Rates):
    def __init__(self, base: Rates, count: int, block: dict[str, Area], workings: Sheet) -> None:
        self._base = base
        self._tails = [[f"tail_{name}" for name in names] for names in reversed(TAILS[:count])]
        for name in chain(*TAILS[:count]):
            workings.book.name(f"tail_{name}", block[name])

    def spot(self, t: str, is_row: bool = False) -> str:
        ends = [*(_at_most(t, start, is_row) for start, *_ in self._tails), t]
        growths = (
            expressions.tail_growth(f"({t}>{start})*({end}-{start})", *rates)
            for (start, *rates), end in zip(self._tails, ends[1:], strict=True)
        )
        return f"(({self._base.spot(ends[0], is_row)})*{ends[0]}+{'+'.join(growths)})/{t}"

    def forward(self, t: str) -> str:
        rate = self._base.forward(t)
        for start, *rates in self._tails:
            rate = f"IF({t}>{start}+{SLACK},{expressions.tail_forward(f'({t}-{start})', *rates)},{rate})"
        return rate


class _Shifted(Rates):
    def __init__(self, base: Rates, tenors: int, block: dict[str, Area], workings: Sheet) -> None:
        self._base, self._ramps = base, tenors - 1
        workings.book.name("first_shift", block[SHIFTS[0]])
        firsts = {"start": SHIFT_TENORS[0], "end": SHIFT_TENORS[1], "low": SHIFTS[0], "high": SHIFTS[1]}
        for name, first in firsts.items() if self._ramps else ():
            workings.book.name(f"shift_{name}", block[first].at(0, 0, self._ramps))

    def spot(self, t: str, is_row: bool = False) -> str:
        return f"{self._base.spot(t, is_row)}+(first_shift{self._sum(covered(t, 'shift'), is_row)})/10000"

    def forward(self, t: str) -> str:
        is_within = f"(shift_start<={t}+{SLACK})*(shift_end>{t}+{SLACK})"
        change = self._sum(f"({covered(t, 'shift')}+{t}*{is_within})", False)
        return f"{self._base.forward(t)}+(first_shift{change})/10000"

    def _sum(self, years: str, is_row: bool) -> str:
        """What the shift gains over so many years of each ramp between two tenors, with a plus before it."""
        gains = f"{years}*(shift_high-shift_low)/(shift_end-shift_start)"
        return f"+{total(gains, self._ramps, is_row)}" if self._ramps else ""
