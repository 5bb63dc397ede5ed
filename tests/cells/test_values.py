"""Single numbers, dates and tenors, as people type them."""

import random
from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest

from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.dates import read_date
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.cells.numbers import read_number


@pytest.mark.parametrize(
    "cell, value",
    [
        (Decimal("99.1250"), 99.125), (" 99.5 ", 99.5), ("99,5", 99.5), ("1,002.50", 1002.5),
        ("1.002,50", 1002.5),
        ("1\u00a0002,5", 1002.5), ("\u22120.25", -0.25), ("(0.25)", -0.25), ("4.25%", 4.25), ("4,25 %", 4.25),
        ("99.5*", 99.5), ("99.5 EUR", 99.5), ("$99.50", 99.5), ("4 1/8", 4.125), ("4⅛", 4.125), ("3/4", 0.75),
        ("99-16", 99.5), ("99-16+", 99 + 16.5 / 32), ("99'162", 99 + 16.25 / 32), ("100:08", 100.25),
        ("99-16 1/4", 99 + 16.25 / 32), ("9.95E+01", 99.5), ("25bp", 0.25),
    ],
)  # fmt: skip
def test_numbers(cell, value):
    assert read_number(cell, is_price=True).value == value


@pytest.mark.parametrize(
    "cell", ["1O4.1", "10O", "99.5.1", "99-32", "1,00,5", "99.5/99.6", "1.2m", "nan", "inf", "1e999", True]
)
def test_what_is_not_a_number(cell):
    with pytest.raises(ValueError, match="not a number"):
        read_number(cell, is_price=True)


@pytest.mark.parametrize(
    "cell",
    [
        date(2030, 6, 15), datetime(2030, 6, 15, 17, 30), 47649, 47649.75, "47649", 20300615, "20300615",
        "2030-06-15", "2030/6/15", "2030-06-15T00:00:00Z", "15.06.2030", "15/06/30", "15-Jun-30", "15JUN2030",
        "June 15th, 2030", "Saturday, 15 June 2030", "15 juin 2030", "15/06/2030 12:00:00 AM",
    ],
)  # fmt: skip
def test_dates(cell):
    assert date_of(read_date(cell, "dmy")) == date(2030, 6, 15)


@pytest.mark.parametrize("cell", ["31/02/2030", "Jun-30", "2030", "15/13/2030", 5.5, "soon"])
def test_what_is_not_a_date(cell):
    with pytest.raises(ValueError, match="not a date"):
        read_date(cell, "dmy")


@pytest.mark.parametrize(
    "spelling, order",
    [("%d/%m/%y", "dmy"), ("%m/%d/%Y", "mdy"), ("%d %b %Y", None), ("%B %d, %Y", None), ("%y-%m-%d", "ymd")],
)
def test_any_date_survives_being_written(spelling, order):
    draw = random.Random(0)
    for day in (date(1990, 1, 1) + timedelta(days=draw.randrange(36500)) for _ in range(200)):
        assert date_of(read_date(day.strftime(spelling), order, first_year=1990)) == day


@pytest.mark.parametrize(
    "cell, years",
    [("O/N", 1 / 365), ("2W", 14 / 365), ("3 Mo", 0.25), ("1Y6M", 1.5), ("10-year", 10), ("2,5y", 2.5)],
)
def test_tenors(cell, years):
    assert tenor_years(cell) == pytest.approx(years)
