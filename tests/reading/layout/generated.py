"""Generated bonds and rates on one known curve, priced apart from the package."""

from datetime import date

import pytest

from tests import reference
from tests.support import as_block, fit
from zcurve_xl.errors import InputError
from zcurve_xl.reading.layout.find import find_table
from zcurve_xl.udfs import NSS_SPOT

CURVE = (0.045, -0.015, -0.01, 0.012, 1.5, 7.0)
TODAY = date(2025, 9, 17)
TENORS = {"3M": 0.25, "6M": 0.5, "1Y": 1, "2Y": 2, "3Y": 3, "5Y": 5, "7Y": 7, "10Y": 10, "20Y": 20, "30Y": 30}
discount = reference.discount_of(CURVE)
_TERMS = [
    (2.25, 2026, 3), (3.5, 2026, 11), (1.125, 2027, 8), (4.25, 2028, 5), (0.5, 2029, 2), (2.75, 2030, 10),
    (4.625, 2032, 1), (1.75, 2033, 11), (3.25, 2035, 4), (4.5, 2039, 7), (2.5, 2044, 12), (3.75, 2054, 6),
]  # fmt: skip


def bonds(frequency=2):
    """Each bond's coupon, maturity, clean price and accrued."""
    for coupon, year, month in _TERMS:
        months = range(12 * year + month - 1, 12 * 2023, -12 // frequency)
        dates = [date(it // 12, it % 12 + 1, 15) for it in months]
        due = [it for it in dates if it > TODAY]
        previous = dates[len(due)]
        accrued = coupon / frequency * (TODAY - previous).days / (due[-1] - previous).days
        values = [discount((it - TODAY).days / 365) for it in due]
        yield coupon, due[0], round(coupon / frequency * sum(values) + 100 * values[0] - accrued, 5), accrued


def bond_rows(frequency=2):
    return [
        [f"B{at}", day.isoformat(), coupon, price]
        for at, (coupon, day, price, _) in enumerate(bonds(frequency))
    ]


def zero(years):
    return 100 * reference.spot(CURVE, years)


def par(years, frequency=2):
    times = [time for time, _ in reference.payments(years, 0, frequency)]
    return 100 * (1 - discount(years)) / sum(min(time, 1 / frequency) * discount(time) for time in times)


def forward(years, step=1e-5):
    return (zero(years + step) * (years + step) - zero(years - step) * (years - step)) / (2 * step)


def refusal(table):
    """The finding of a grid in which no table is found."""
    with pytest.raises(InputError) as caught:
        find_table(table)
    return caught.value.finding


def assert_curve(table, options=None, settlement=None, within_bp=0.3):
    block = fit(table, options, settlement)
    expected = [zero(years) / 100 for years in (1, 4, 15)]
    assert NSS_SPOT(as_block(block), [1, 4, 15]) == pytest.approx(expected, abs=within_bp / 1e4)
    return block
