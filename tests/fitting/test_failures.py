"""Bad input gives its cause, never a curve."""

import random
from datetime import datetime

import pytest

from tests.reference import bond_table
from tests.support import SAMPLE, changed, csv_cells, failure, records, with_column
from zcurve_xl import udfs
from zcurve_xl.errors import CellError
from zcurve_xl.registry import FUNCTIONS
from zcurve_xl.udfs import NSS_BONDS, NSS_CHECK, NSS_FIT

TABLE = bond_table(noise_bp=2)
DATED = csv_cells(SAMPLE)[1:]


@pytest.mark.parametrize(
    "name, value, words",
    [
        ("price", -99, "price '-99' is not above zero"),
        ("price", "1O4.1", "price '1O4.1' is not a number"),
        ("price", "#DIV/0!", "price is the Excel error #DIV/0!"),
        ("price", -2146826243, "price is the Excel error #SPILL!"),
        ("price", float("inf"), "is not a number"),
        ("price", True, "is not a number"),
        ("coupon", "four", "coupon 'four' is not a number"),
        ("coupon", -4, "is negative"),
        ("maturity", None, "maturity is empty"),
        ("maturity", "someday", "maturity 'someday' is not a date"),
        ("maturity", 250, "limit of 100 years"),
        ("maturity", 2030, "is a year alone. Give the whole date"),
        ("frequency", 3, "frequency '3' is not known"),
        ("frequency", 0, "a frequency of 0"),
    ],
)
def test_a_bad_cell_is_named_by_row_column_and_value(name, value, words):
    table = changed(TABLE, 14, name, value)
    code, message = NSS_FIT(table)[0]
    assert code == "#VALUE!" and message.startswith("Row 14 (B13): ") and words in message
    problems = [row for row in records(NSS_CHECK(table)) if row["kind"] == "problem"]
    assert [row["where"] for row in problems] == ["Row 14 (B13)"]
    statuses = [row["status"] for row in records(NSS_BONDS(NSS_FIT(TABLE), table))]
    assert words in statuses[12] and statuses.count("used") == 20


@pytest.mark.parametrize(
    "options, words",
    [
        ("short_rate=0.2; beta0=0..0.05; beta1=-0.05..0.05", "#NUM! short_rate=0.2 is impossible"),
        ("positive=true; short_rate=-0.5%", "positive=false"),
        ("tau1=5..2", "impossible"),
        ("beta0=5..8", "add % signs"),
        ("tau2=-1", "tau2"),
        ("search=local; max_iterations=2", "#NUM! The fit did not converge"),
        ("search=best; max_iterations=1", "#NUM! The fit did not converge"),
        ("model=svensson; max_maturity=1", "#NUM! Too few bonds"),
        ("min_maturity=50", "21 shorter than min_maturity"),
        ("modle=ns", "Did you mean model"),
        ("model=cubic", "svensson, ns, adjusted, polynomial, spline"),
        ("model=ns; model=svensson", "given twice"),
        ("ns", 'no "="'),
        ("degree=5", "does not apply"),
        ("short_rate=4.5", "Write 0.045 or 4.5%"),
    ],
)
def test_bad_options(options, words):
    assert words in failure(NSS_FIT(TABLE, None, options))


@pytest.mark.parametrize(
    "table, words",
    [
        (TABLE[:3], 'use "model=exact"'),
        (TABLE[:1], "no bonds under it"),
        (None, "empty"),
        ([row[:4] for row in TABLE], "no column is known as the price"),
        ([[row[0], *row[2:]] for row in DATED], "=NSS_FIT(A1:F60, DATE("),
        ([TABLE[0], *([*row[:4], None] for row in TABLE[1:])], "21 without a price"),
        ([TABLE[0], *[TABLE[5]] * 9], "1 different maturity"),
        ([TABLE[0], *[TABLE[5]] * 5001], "limit is 5,000"),
        (
            with_column(TABLE, "price", [row[4] * 0.999 ** row[1] for row in TABLE[1:]]),
            "could each be the price",
        ),
    ],
)
def test_bad_tables(table, words):
    assert words in failure(NSS_FIT(table))


def test_a_settlement_after_every_maturity_or_in_the_wrong_place():
    assert "32 matured" in failure(NSS_FIT(DATED, datetime(2020, 1, 1)))
    assert "looks like options" in failure(NSS_FIT(DATED, "model=ns"))


ODD_CELLS = [
    None,
    "",
    " ",
    "x",
    "#N/A",
    0,
    -1,
    1e-9,
    1e9,
    1e300,
    0.5,
    45000,
    True,
    "5%",
    "3M",
    datetime(1900, 1, 1),
    datetime(2005, 5, 5),
]


def assert_no_crash(result):
    for row in result if isinstance(result, list) else [[result]]:
        for cell in row if isinstance(row, list) else [row]:
            assert not (isinstance(cell, CellError) and "unexpectedly" in cell.message), cell.message
            assert cell == cell and cell not in (float("inf"), -float("inf"))


@pytest.mark.parametrize("seed", range(40))
def test_no_damaged_table_crashes_a_function(seed):
    draw = random.Random(seed)
    table = draw.choice([DATED, TABLE])
    table, curve = table[: draw.choice([2, 8, 99, 99])], NSS_FIT(table)
    for _ in range(draw.choice([1, 2, 12])):
        table = changed(table, draw.randint(2, len(table)), draw.choice(table[0]), draw.choice(ODD_CELLS))
    for function in (udfs.NSS_FIT, udfs.NSS_CHECK, udfs.NSS_CASHFLOWS, udfs.NSS_HISTORY):
        assert_no_crash(function(table))
    for function in (udfs.NSS_BONDS, udfs.NSS_STATS, udfs.NSS_BIAS):
        assert_no_crash(function(curve, table))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_odd_argument_crashes_a_function(name):
    draw, curve = random.Random(name), NSS_FIT(DATED)
    sound = dict.fromkeys(("params", "other", "home", "foreign"), curve) | {
        "table": DATED,
        "from_compounding": "simple",
        "to_compounding": 1,
    }
    for _ in range(6 if name == "NSS_COMPARE" else 40):
        arguments = [sound.get(it.name, None if it.optional else 0.05) for it in FUNCTIONS[name].arguments]
        arguments[draw.randrange(len(arguments))] = draw.choice(
            [*ODD_CELLS, [draw.sample(ODD_CELLS, 2)] * 2, []]
        )
        assert_no_crash(getattr(udfs, name)(*arguments))
