"""The options columns= and rows=total."""

import pytest

import zcurve_xl
from tests.promises.calls import AMOUNTS, BONDS, BOOK, DATES, HISTORY, curve, frame, python_curve, shifted
from tests.support import SAMPLE, failure, fit, records
from zcurve_xl import udfs

TABLES = {
    "NSS_BONDS": lambda options: udfs.NSS_BONDS(curve(), BONDS, options),
    "NSS_BONDRISK": lambda options: udfs.NSS_BONDRISK(curve(), BOOK, None, options),
    "NSS_CARRY": lambda options: udfs.NSS_CARRY(curve(), BONDS, "3M", None, options),
    "NSS_PNL": lambda options: udfs.NSS_PNL(curve(), shifted(), BOOK, None, options),
    "NSS_CHECK": lambda options: udfs.NSS_CHECK(BONDS, None, options),
    "NSS_CASHFLOWS": lambda options: udfs.NSS_CASHFLOWS(BONDS, None, options),
    "NSS_STATS": lambda options: udfs.NSS_STATS(curve(), BONDS, options),
    "NSS_BAND": lambda options: udfs.NSS_BAND(curve(), BONDS, [1, 5], None, options),
    "NSS_BIAS": lambda options: udfs.NSS_BIAS(curve(), BONDS, None, options),
    "NSS_COMPARE": lambda options: udfs.NSS_COMPARE(BONDS, None, options),
    "NSS_HISTORY": lambda options: udfs.NSS_HISTORY(HISTORY, options),
    "NSS_RICHCHEAP": lambda options: udfs.NSS_RICHCHEAP(HISTORY, options),
}


@pytest.mark.parametrize("name", TABLES)
def test_any_table_gives_the_named_columns_in_their_order(name):
    whole = TABLES[name](None)
    wanted = [whole[0][-1], whole[0][0]]
    assert TABLES[name](f"columns={' '.join(wanted).upper()}") == [[row[-1], row[0]] for row in whole]


@pytest.mark.parametrize(
    ("name", "column", "option"),
    [
        ("NSS_BONDS", "name", "columns=named"),
        ("NSS_BONDS", "gspread_bp", "spreads=true"),
        ("NSS_CARRY", "repo", "columns=all"),
        ("NSS_RICHCHEAP", "status", "columns=all"),
    ],
)
def test_a_column_that_lies_behind_an_option_needs_only_its_name(name, column, option):
    assert records(TABLES[name](f"columns={column}")) == [
        {column: row[column]} for row in records(TABLES[name](option))
    ]


def test_a_total_with_one_column_is_one_number():
    whole = TABLES["NSS_BONDRISK"](None)
    assert TABLES["NSS_BONDRISK"]("rows=total") == whole[-1:]
    assert TABLES["NSS_BONDRISK"]("rows=total; columns=dv01") == [[records(whole)[-1]["dv01"]]]
    in_money = records(udfs.NSS_CARRY(curve(), BOOK, "3M", None, "money=true"))[-1]
    assert udfs.NSS_CARRY(curve(), BOOK, "3M", None, "rows=total; columns=roll") == [[in_money["roll"]]]


def test_the_risk_of_payments_is_picked_by_its_names():
    whole = dict(udfs.NSS_RISK(curve(), DATES, AMOUNTS))
    named = udfs.NSS_RISK(curve(), DATES, AMOUNTS, None, "columns=dv01 pv")
    assert named == [["dv01", whole["dv01"]], ["pv", whole["pv"]]]
    assert udfs.NSS_RISK(curve(), DATES, AMOUNTS, None, "columns=pv; rows=total") == [[whole["pv"]]]


def test_python_picks_alike_and_keeps_the_header():
    total = python_curve().bondrisk(frame(BOOK), rows="total", columns=["status", "dv01"])
    assert list(total.columns) == ["status", "dv01"] and len(total) == 1
    assert list(zcurve_xl.history(frame(HISTORY), "columns=date spot_5y").columns) == ["date", "spot_5y"]


@pytest.mark.parametrize(
    ("options", "code"), [({"columns": "yeild"}, "no_such_column"), ({"rows": "total"}, "no_total")]
)
def test_what_a_result_lacks_is_refused(options, code):
    with pytest.raises(zcurve_xl.InputError) as refusal:
        python_curve().bonds(SAMPLE, **options)
    assert refusal.value.finding.code == code
    assert failure(TABLES["NSS_BONDS"]([list(it) for it in options.items()]))


def test_a_curve_block_stays_whole_and_lends_no_pick():
    block = udfs.NSS_FIT(BONDS, None, "columns=id yield; rows=total")
    assert dict(block).keys() == fit(BONDS).keys()
    assert udfs.NSS_BONDS(block, BONDS) == TABLES["NSS_BONDS"](None)
