"""What the reader finds in a table, as data."""

import pytest

from zcurve_xl.errors import InputError
from zcurve_xl.results.selection import open_table


def read(table, options=None, settlement=None):
    return open_table(table, settlement, options).one_day()


def found(table, options=None, settlement=None):
    """The findings about the table, by code."""
    return {it.code: it for it in read(table, options, settlement).findings.notes}


def left_out(table, options=None, settlement=None):
    """The code of each reason, by row as the user counts it."""
    day = read(table, options, settlement)
    return {day.records.table.numbers[row]: reason.code for row, reason in day.findings.left_out.items()}


def refusal(table, options=None, settlement=None):
    with pytest.raises(InputError) as caught:
        read(table, options, settlement).check()
    return caught.value.finding
