"""In a table with several columns of rates: which one is fitted, and whether the others bear it out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import BP, Floats, median
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.cells.numbers import read_numbers
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import CURVE_ROLES, role_of
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.reading.quotes.findings import EQUALS
from zcurve_xl.reading.quotes.instruments.instrument_kinds import Kinds
from zcurve_xl.reading.quotes.quotes import Quotes
from zcurve_xl.reading.quotes.typed_columns import TypedColumns

_ROLES = (*CURVE_ROLES, Role.RATE, Role.YIELD)
# Rounding, and a year of 360 days, part two forms of one curve by less: in basis points, and of the rate.
_SAME_CURVE_BP, _SAME_CURVE_SHARE = 5, 0.02
# A curve's par yields and its zero rates typically lie nearer than this.
_SAME_MARKET_BP, _SAME_MARKET_SHARE = 30, 0.15


class _Rates(NamedTuple):
    role: str
    column: Column

    @property
    def option(self) -> str:
        return f"{self.role}_column={self.column.reference}"


def on_other_rates(
    records: TypedColumns, kinds: Kinds, quotes: Quotes, years: Floats, given: Options
) -> list[Finding]:
    columns, read = records.table.columns, {role for source in quotes.sources for role in source}
    present = [_Rates(role, columns[role]) for role in _ROLES if role in columns and columns[role].place]
    fitted, others = [it for it in present if it.role in read], [it for it in present if it.role not in read]
    if not (fitted and others) or fitted[0].column.is_given or (kinds.kind <= BILL).any():
        return []
    own = fitted[0]
    sentence = f"The curve is fitted to {' and '.join(it.column.name for it in fitted)}"
    if len(fitted) == 1 and "rates" not in given.given:
        for other in others:
            if gap := _disagreement_bp(own, other, quotes.value, years):
                return [_on_disagreement(sentence, own, other, gap)]
    return [
        note(
            "rates_fitted",
            f"{sentence}, and not to {' or '.join(it.column.name for it in others)}.",
            columns=[it.column.header for it in fitted],
            brief=f"Column {own.column.reference} is fitted.",
        )
    ]


def _on_disagreement(sentence: str, own: _Rates, other: _Rates, gap: float) -> Finding:
    return warning(
        "rates_disagree",
        f"{sentence}, but {other.column.name} lies about {gap:.0f} bp from it.",
        columns=[own.column.header, other.column.header],
        facts={**EQUALS, "gap_bp": gap},
        remedies=[other.option, own.option],
        offer="Say which to fit: {0} or {1}.",
        brief=f"Column {own.column.reference} is fitted, but {other.column.reference} disagrees.",
    )


def _disagreement_bp(own: _Rates, other: _Rates, quotes: Floats, years: Floats) -> float:
    """0 if they agree, or need not. A column whose role is only guessed needs the others' support."""
    is_guessed = role_of(own.column.header) is None
    if own.role == Role.DISCOUNT_FACTOR and other.role == Role.ZERO:
        forms, slack, share = _zero_rates(quotes, years), _SAME_CURVE_BP, _SAME_CURVE_SHARE
    elif is_guessed and {own.role, other.role}.isdisjoint((Role.DISCOUNT_FACTOR, Role.FORWARD)):
        forms, slack, share = [quotes], _SAME_MARKET_BP, _SAME_MARKET_SHARE
    else:
        return 0
    written = read_numbers(other.column.cells).values
    both = np.isfinite(written + sum(forms))
    if not both.any():
        return 0
    # The other column may be in decimals, percent or basis points.
    gaps = [min(median(np.abs(written / unit - it)[both]) for unit in (1, 100, BP)) for it in forms]
    is_near = BP * min(gaps) <= slack + share * BP * median(np.abs(forms[0][both]))
    return 0 if is_near else float(BP * gaps[0])


def _zero_rates(factors: Floats, years: Floats) -> list[Floats]:
    """Continuous first, then compounded in each usual way."""
    with np.errstate(all="ignore"):
        continuous = -np.log(factors) / years
        periodic = [times * np.expm1(continuous / times) for times in (1, 2, 4)]
        return [continuous, *periodic, (1 / factors - 1) / years]
