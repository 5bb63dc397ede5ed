"""Dates as serials and empty cells as 0 change no curve silently."""

import random
from datetime import datetime

import pytest

from tests.excel.portable.cells import answered, for_lite, near, on_linux, real_table
from tests.support import as_block, changed, fit, with_column
from zcurve_xl.arguments.block import BLOCK_NAMES
from zcurve_xl.excel.selftest import market
from zcurve_xl.excel.selftest.known_answers import SAMPLE_CALLS
from zcurve_xl.udfs import NSS_EXTEND, NSS_HISTORY, NSS_SHIFT

DOUBT = "may be an empty cell"
CURVE, FLOWS, OTHER, PARAMS = (it.cells for it in (market.CURVE, market.FLOWS, market.OTHER, market.PARAMS))
FULL = market.BONDS.cells[:-1]
COUNT = len(FULL) - 1
REAL = answered("downloads") | answered("cases")
RATES = [["maturity", "zero"], *([float(m), 0.1 * m - 0.3] for m in (1, 2, 4, 5, 7, 10, 15, 20))]


@pytest.fixture
def desktop(here):
    """An Excel that passes each empty cell as 0."""
    return lambda name, *arguments: here.call(name, for_lite(arguments, empty=0))


@pytest.fixture
def mended(here):
    """The same, through the formula that a refusal gives."""
    return lambda name, *arguments: here.call(name, for_lite(arguments, empty="", zero="0"))


def without_notes(rows):
    return [row for row in rows if row[0] not in ("notes", "status")]


def is_refused(rows):
    return rows[0][0] == {"error": "#VALUE!"} and DOUBT in rows[0][1]


@pytest.mark.parametrize("name", [name for name in SAMPLE_CALLS if name != "NSS_WHY"])
def test_every_function_with_its_optional_arguments_pointing_at_empty_cells(name, desktop, here):
    count = here.functions[name].__code__.co_argcount
    arguments = [[[None]] if it is None else it for it in (*SAMPLE_CALLS[name], *[None] * count)[:count]]
    found, expected = desktop(name, *arguments), on_linux(name, SAMPLE_CALLS[name])
    if optional := {"NSS_FX": "tenor", "NSS_INFLATION": "tenor", "NSS_EXTEND": "ufr"}.get(name):
        assert f"{optional} is 0" in desktop("NSS_WHY", found)[0][0]
    else:
        # An empty cell amid maturities in years gives the rate at 0.
        rows = [at for at, row in enumerate(expected) if row != [""]]
        assert [found[at] for at in rows] == near([expected[at] for at in rows], 1e-12)


@pytest.mark.parametrize("file", REAL)
def test_real_tables_give_the_same_curve_or_a_remedy_that_does(file, desktop, mended):
    answer = REAL[file]
    table = real_table(file, answer["sheet"])
    table = [[*row, None] for row in table] + [[None] * (len(table[0]) + 1)] * 3
    arguments = table, answer["settlement"] or None, answer["options"] or None
    found, expected = desktop("NSS_FIT", *arguments), on_linux("NSS_FIT", arguments)
    if is_refused(found):
        found = mended("NSS_FIT", *arguments)
    if isinstance(expected[0][0], dict):
        assert isinstance(found[0][0], dict)
    else:
        assert without_notes(found) == near(without_notes(expected), 1e-9)


@pytest.mark.parametrize("empty", [None, 0.0])
@pytest.mark.parametrize(("column", "usual"), [("use", 1.0), ("weight", 2.0), ("frequency", 1.0)])
def test_a_0_that_would_change_the_curve_is_refused_and_the_remedy_works(
    column, usual, empty, desktop, mended
):
    table = FULL if column in FULL[0] else with_column(FULL, column, [usual] * COUNT)
    table = changed(table, 6, column, empty)
    refusal = desktop("NSS_FIT", table)
    assert is_refused(refusal) and "row 6, column" in refusal[0][1] and column in refusal[0][1]
    assert mended("NSS_FIT", table) == on_linux("NSS_FIT", (table,))


def test_a_coupon_of_0_is_fitted_with_a_warning_unless_it_is_a_bills(desktop, mended):
    table = changed(real_table("days/nl_2025-08-22.csv"), 6, "coupon", 0.0)
    found, expected = desktop("NSS_FIT", table), on_linux("NSS_FIT", (table,))
    assert dict(found)["status"] == "check notes" and without_notes(found) == without_notes(expected)
    assert mended("NSS_FIT", table) == expected
    with_bill = [*FULL, ["Bill", datetime(2024, 9, 15), None, None, 98.6, FULL[1][-1]]]
    assert desktop("NSS_FIT", with_bill) == on_linux("NSS_FIT", (with_bill,))
    history = desktop("NSS_HISTORY", table)
    assert "row 6." in history[1][history[0].index("notes")]


def test_an_empty_rate_is_not_fitted(desktop, mended):
    table = changed(RATES, 4, "zero", None)
    assert is_refused(desktop("NSS_FIT", table, None, "model=ns; units=percent"))
    assert dict(mended("NSS_FIT", table, None, "model=ns; units=percent"))["bonds"] == 7


def test_zeros_are_believed_where_blanks_arrive_as_blanks(here):
    table = [*with_column(FULL, "use", [0.0, None, *[1.0] * (COUNT - 2)]), [None] * 7]
    assert dict(here.call("NSS_FIT", for_lite([table])))["bonds"] == COUNT - 1


def test_a_formulas_empty_text_does_not_vouch_for_other_cells(desktop):
    table = changed(with_column(FULL, "use", [None, *[1.0] * (COUNT - 1)]), 5, "price", "")
    assert is_refused(desktop("NSS_FIT", table))


def test_random_blanks_never_change_a_curve_in_silence(desktop):
    chance, table = random.Random(1), FULL
    for column, value in (
        ("use", 1.0),
        ("weight", 1.0),
        ("issue", datetime(2010, 3, 15)),
        ("redemption", 100.0),
    ):
        table = with_column(table, column, [value] * COUNT)
    for _ in range(40):
        column = chance.choice(table[0])
        holed = changed(table, chance.randint(2, COUNT + 1), column, None)
        found = desktop("NSS_FIT", holed, None, "model=ns")
        if not is_refused(found) and "A coupon of 0" not in str(found):
            expected = on_linux("NSS_FIT", (holed, None, "model=ns"))
            assert without_notes(found) == without_notes(expected), column


def test_empty_columns_and_cross_checks_need_no_remedy(desktop):
    table = changed(FULL, 3, "price", None)
    for column in ("weight", "issue", "first_coupon", "yield", "accrued", None):
        table = with_column(table, column, [None] * COUNT)
    assert desktop("NSS_FIT", table) == on_linux("NSS_FIT", (table,))


def test_a_lone_0_under_use_is_not_ignored_in_silence(desktop, mended, here):
    table = with_column(FULL, "use", [0.0, *[None] * (COUNT - 1)])
    found = dict(desktop("NSS_FIT", table))
    assert found["status"] == "check notes" and "No row was switched off" in found["notes"]
    assert is_refused(here.call("NSS_FIT", for_lite([table])))
    assert dict(mended("NSS_FIT", table))["bonds"] == COUNT - 1


def test_options_in_two_columns(desktop, mended):
    blanks = [["model", None], ["objective", "price"], ["settlement", None], [None, None]]
    assert desktop("NSS_FIT", FULL, None, blanks) == on_linux("NSS_FIT", (FULL, None, blanks))
    for value in (None, 0.0):
        options = [["model", "ns"], ["beta2", value]]
        assert is_refused(desktop("NSS_FIT", FULL, None, options))
        assert mended("NSS_FIT", FULL, None, options) == on_linux("NSS_FIT", (FULL, None, options))


@pytest.mark.parametrize("model", BLOCK_NAMES)
def test_a_pasted_block_with_empty_cells(model, desktop):
    block = [[name, None if value == "" else value] for name, value in as_block(fit(FULL, f"model={model}"))]
    terms = [[0.0, 2.5, "40Y"]]
    for params in (block, [[value] for _, value in block], [*block, [None, None]]):
        assert desktop("NSS_SPOT", params, terms) == on_linux("NSS_SPOT", (block, terms))


@pytest.mark.parametrize(
    "block",
    [
        lambda: NSS_SHIFT(CURVE, [[0.0, 2.0, 5.0, 10.0]], [[0.0, 10.0, 0.0, -5.0]]),
        lambda: NSS_SHIFT(CURVE, [[0.0, 2.0]], [[15.0, 0.0]]),
        lambda: NSS_SHIFT(CURVE, 5.0, 0.0),
        lambda: NSS_EXTEND(NSS_SHIFT(CURVE, 0.0, 10.0), 20.0, "0%"),
        lambda: NSS_EXTEND([[0.0, 0.0, 0.0, 1.0]], 20.0),
        lambda: as_block(fit([*RATES[:3], [3.0, 0.0], *RATES[3:]], "model=exact; units=percent")),
    ],
)
def test_the_zeros_of_a_shifted_extended_or_exact_block_are_told_from_its_spare_rows(block, desktop):
    pasted, terms = (
        [[cell if cell != "" else None for cell in row] for row in block()],
        [[1.0, 3.0, 7.0, 40.0]],
    )
    expected = on_linux("NSS_SPOT", (pasted, terms))
    assert desktop("NSS_SPOT", pasted, terms) == expected and {type(it) for it in expected[0]} == {float}


def test_an_empty_row_amid_shifts_is_no_shift_at_0_years(desktop):
    arguments = CURVE, [[2.0], [None], [10.0]], [[-25.0], [None], [25.0]]
    assert desktop("NSS_SHIFT", *arguments) == on_linux("NSS_SHIFT", arguments)


def test_an_empty_rate_in_a_pasted_history_is_no_move_to_0(desktop):
    history = changed(NSS_HISTORY(market.HISTORY.cells, "tenors=2Y 10Y"), 6, "spot_10y", "")
    history = [[None if cell == "" else cell for cell in row] for row in history]
    assert desktop("NSS_PCA", history) == on_linux("NSS_PCA", (history,))


def test_two_pasted_histories_with_empty_cells_and_rows_give_their_spread(desktop):
    histories = [NSS_HISTORY(market.HISTORY.cells, it) for it in ("", "model=ns")]
    pasted = [
        [[None if it == "" else it for it in row] for row in (*rows, [""] * len(rows[0]))]
        for rows in histories
    ]
    rows = desktop("NSS_SPREAD", *pasted, 5)
    assert rows == on_linux("NSS_SPREAD", (*pasted, 5)) and len(rows) == len(histories[0])


def test_a_lone_beta_of_0_may_be_an_empty_cell(desktop, mended):
    params = [[0.05, -0.02, 0.0, 2.0]]
    assert (
        f"params: beta2 is 0, which under xlwings Lite {DOUBT}"
        in desktop("NSS_WHY", desktop("NSS_DF", params, 3))[0][0]
    )
    assert mended("NSS_DF", params, 3.0) == on_linux("NSS_DF", (params, 3.0))


def test_a_flat_curve_and_a_maturity_of_0_are_meant(desktop):
    assert desktop("NSS_SPOT", [[0.05, 0.0, 0.0, 1.0]], 0.0) == [[0.05]]
    assert desktop("NSS_DF", OTHER, [[0.0, 1.0, None, None]]) == on_linux(
        "NSS_DF", (OTHER, [[0.0, 1.0, None, None]])
    )


@pytest.mark.parametrize(
    "dates", [[[datetime(2025, 3, 15)], [None]], [[None], [datetime(2025, 3, 15)]], [[1.0], [None]]]
)
def test_a_payment_without_its_date_is_not_paid_today(dates, desktop):
    assert desktop("NSS_PV", CURVE, dates, FLOWS) == [[{"error": "#VALUE!"}]]


def test_an_optional_0_that_matters_is_refused_until_it_is_quoted(desktop):
    assert is_refused(desktop("NSS_CARRY", CURVE, FULL, "3M", 0.0))
    assert desktop("NSS_CARRY", CURVE, FULL, "3M", "0") == on_linux("NSS_CARRY", (CURVE, FULL, "3M", 0.0))
    assert desktop("NSS_PV", PARAMS, 1.0, 100.0, 0.0) == on_linux("NSS_PV", (PARAMS, 1.0, 100.0))
