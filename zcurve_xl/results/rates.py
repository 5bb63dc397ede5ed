"""Rates read from one curve or two."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from zcurve_xl.analysis import expectations
from zcurve_xl.arguments.own_frequency import read_payments_a_year
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arguments.rates import read_decimals, read_premia, read_real_rates
from zcurve_xl.arguments.values import (
    Values,
    elementwise,
    read_compounding_argument,
    read_periods,
    read_years,
)
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.days import date_of
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.cells.grid import Cells, Percent, as_grid, flatten, is_blank, is_number
from zcurve_xl.curves.compounding import convert
from zcurve_xl.errors import CellError, InputError

# Two markets' settlement lags and holidays can part one day's curves by a week.
_MOST_DAYS_APART = 7
# Two nominal curves of one market, such as swaps and bonds, can lie this far apart.
_LEAST_BREAKEVEN = 0.005
# As a decimal. A larger number is a tau, or is in percent.
_LARGEST_REAL_RATE = 0.2


def spot(params: Cells, m: Cells, compounding: Cells = None) -> Cells:
    stored, target = StoredCurve.read(params), read_compounding_argument(compounding)
    curve = stored.published
    return elementwise(
        lambda years: convert(curve.spot(years), years, "continuous", target),
        stored.no_value,
        _years(m, stored),
    )


def forward(params: Cells, m: Cells, tenor: Cells = None, compounding: Cells = None) -> Cells:
    stored, target = StoredCurve.read(params), read_compounding_argument(compounding)
    curve = stored.published

    def compute(start: Floats, length: Floats) -> Floats:
        rate = curve.forward_over(start, length) if length.any() else curve.forward(start)
        return convert(rate, length, "continuous", target)

    return elementwise(compute, stored.no_value, *read_periods(m, tenor, _settlement(stored), 0))


def discount(params: Cells, m: Cells) -> Cells:
    stored = StoredCurve.read(params)
    return elementwise(stored.published.discount, stored.no_value, _years(m, stored))


def par(params: Cells, m: Cells, frequency: Cells = None) -> Cells:
    stored = StoredCurve.read(params)
    per_year = read_payments_a_year(frequency, stored, default=2)
    return elementwise(
        lambda years: stored.published.par(years, per_year), stored.no_value, _years(m, stored)
    )


def converted(rate: Cells, m: Cells, from_compounding: Cells, to_compounding: Cells) -> Cells:
    source = read_compounding_argument(from_compounding, "from_compounding", None)
    target = read_compounding_argument(to_compounding, "to_compounding", None)
    return elementwise(
        lambda rates, years: convert(rates, years, source, target),
        CellError(
            "#NUM!", "That rate loses more than everything, or overflows. Give it as a decimal: 0.05 is 5%."
        ),
        read_decimals(rate, "rate"),
        read_years(m, "m", lambda: None),
    )


def spread(params: Cells, other: Cells, m: Cells) -> Cells:
    first, second = StoredCurve.read(params), StoredCurve.read(other, "other")
    return elementwise(
        lambda years: BP * (first.published.spot(years) - second.published.spot(years)),
        _no_value(first, second),
        _years(m, first, second),
    )


def depreciation(home: Cells, foreign: Cells, m: Cells, tenor: Cells = None) -> Cells:
    first, second = StoredCurve.read(home, "home"), StoredCurve.read(foreign, "foreign")
    _check_dates(first, second)

    def compute(years: Floats, length: Floats) -> Floats:
        rates = (_spot_or_forward(it, years, length) for it in (first, second))
        return expectations.depreciation(next(rates), next(rates), np.where(length < 0, years, 1))

    periods = read_periods(m, tenor, _settlement(first, second), -1)
    return elementwise(compute, _no_value(first, second), *periods)


def inflation(params: Cells, real: Cells, m: Cells, tenor: Cells = None, premium: Cells = None) -> Cells:
    nominal = StoredCurve.read(params)
    level = float(nominal.curve.spot(np.array([5.0]))[0])
    arguments = [*read_periods(m, tenor, _settlement(nominal), -1), read_premia(premium, level)]
    real_curve = StoredCurve.read(real, "real") if _holds_a_curve(real, m) else None
    check_pair(nominal, real_curve)
    if real_curve is None:
        arguments.append(read_real_rates(real, level))

    def compute(years: Floats, length: Floats, premia: Floats, *real_rates: Floats) -> Floats:
        real_rate = _spot_or_forward(real_curve, years, length) if real_curve else np.log1p(real_rates[0])
        return expectations.inflation(_spot_or_forward(nominal, years, length), real_rate, premia)

    return elementwise(compute, _no_value(nominal, real_curve or nominal), *arguments)


def check_pair(nominal: StoredCurve, real: StoredCurve | None) -> None:
    """A block need not say whether it is real, nor bare parameters their date or market."""
    first, second = (it and it.options.get("curve") for it in (nominal, real))
    if first == "real" and real and second != "real":
        raise InputError(
            "The curves are the wrong way round. Give the nominal curve first, then the real one.",
            code="curves_swapped",
        )
    if first == "real":
        raise InputError(
            "params is a real curve. Give the nominal curve first, then the real curve or rate.",
            code="curves_swapped",
        )
    if real is None:
        return
    _check_dates(nominal, real)
    _check_markets(nominal, real)
    if second == "nominal" or (second is None and _passes_for_nominal(real, nominal)):
        raise InputError(
            "real is a nominal curve.",
            remedies=["curve=real"],
            offer="Fit index-linked bonds or real rates with {0}, or give a rate.",
            code="not_real",
        )


def _passes_for_nominal(unmarked: StoredCurve, nominal: StoredCurve) -> bool:
    """A table of real yields need not show what it is, but its curve lies well below the nominal one."""
    if unmarked.longest is None:
        return False
    years = min(unmarked.longest, nominal.longest or np.inf) * np.array([0.25, 0.5, 0.75, 1])
    return bool((nominal.curve.spot(years) - unmarked.curve.spot(years)).mean() < _LEAST_BREAKEVEN)


def _check_dates(first: StoredCurve, second: StoredCurve) -> None:
    one, other = first.settlement, second.settlement
    if one is not None and other is not None and abs(one - other) > _MOST_DAYS_APART:
        raise InputError(
            f"The curves are of {date_of(one)} and {date_of(other)}, so their difference is partly the "
            "market's move in between. Give curves of one date; NSS_SPREAD compares two dates.",
            code="dates_differ",
        )


def _check_markets(nominal: StoredCurve, real: StoredCurve) -> None:
    one, other = (MARKETS.get(it.word("market", "")) for it in (nominal, real))
    if not one or not other or one.code == other.code:
        return
    # The euro area's own curve serves for any of its members.
    if one.currency != other.currency or "EU" not in (one.code, other.code):
        raise InputError(
            f"The nominal curve is of market {one.code} and the real one of {other.code}, so their "
            "difference is no inflation. Give curves of one market; NSS_SPREAD compares two markets.",
            code="markets_differ",
        )


def _holds_a_curve(real: Cells, m: Cells) -> bool:
    """Four or six numbers beside as many maturities are rates, unless the last is big enough to be a tau."""
    cells = [cell for cell in flatten(real) if not is_blank(cell)]
    if len(cells) <= 1:
        return False
    if np.shape(np.array(as_grid(real), dtype=object)) != np.shape(np.array(as_grid(m), dtype=object)):
        return True
    if (
        len(cells) not in (4, 6)
        or not is_number(cells[-1])
        or isinstance(cells[-1], Percent)
        or cells[-1] <= _LARGEST_REAL_RATE
    ):
        return False
    # Rates in percent rise or fall by small steps, and pass through no betas in decimals.
    numbers = np.array([float(cell) if is_number(cell) else np.nan for cell in cells])
    if np.abs(np.diff(numbers)).max() <= 1 and np.abs(numbers[:3]).max() > _LARGEST_REAL_RATE:
        raise InputError(
            f"real could be {len(cells)} rates in percent, or a curve's parameters. "
            "Give rates as decimals, or the parameters with their names beside them.",
            code="rates_or_parameters",
        )
    return True


def _spot_or_forward(stored: StoredCurve, years: Floats, length: Floats) -> Floats:
    """A length below zero stands for an omitted tenor."""
    curve = stored.published
    return np.where(length < 0, curve.spot(years), curve.forward_over(years, np.maximum(length, 0)))


def _years(m: Cells, *curves: StoredCurve) -> Values:
    return read_years(m, "m", _settlement(*curves))


def _settlement(*curves: StoredCurve) -> Callable[[], int | None]:
    return lambda: next((day for it in curves if (day := it.settlement) is not None), None)


def _no_value(first: StoredCurve, second: StoredCurve) -> CellError:
    return min((first, second), key=lambda stored: getattr(stored.published, "longest", np.inf)).no_value
