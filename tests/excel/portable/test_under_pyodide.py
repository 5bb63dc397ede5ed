"""The generated main.py under real Pyodide, against the same functions on this machine."""

import math

import pytest

from tests.excel.portable.cells import answered, for_lite, near, on_linux, real_table
from tests.excel.portable.pyodide import pyodide
from tests.support import as_block, data_path, fit
from zcurve_xl import cli
from zcurve_xl.arguments.block import BLOCK_NAMES
from zcurve_xl.excel.lite.script import what_lite_needs
from zcurve_xl.excel.selftest.known_answers import KNOWN_ANSWERS
from zcurve_xl.excel.selftest.market import (
    BONDS,
    CURVE,
    HEDGE,
    HELD,
    HISTORY,
    PARAMS,
    RATES,
    RISEN_CURVE,
    SETTLEMENT,
)
from zcurve_xl.registry import FUNCTIONS
from zcurve_xl.udfs import NSS_SHIFT, NSS_SPOT

DAYS = ("de_2008-02-01", "gb_2023-12-04", "it_2025-08-22", "us_2022-12-30")
DOWNLOADS = answered("downloads")
TENORS = [[0.5], [2.0], [5.0], [10.0]]
# Two searches stop a rounding error apart in the sum of squares, which is its square root in a parameter.
# Elsewhere the worst is a convexity, which is a second difference.
EXACT, FITTED = 1e-7, 1e-3


@pytest.fixture(scope="module")
def lite(tmp_path_factory):
    path = tmp_path_factory.mktemp("lite") / "main.py"
    assert cli.main(["lite", "-o", str(path)]) == 0
    with pyodide(what_lite_needs().packages) as running:
        running.loaded = running.ask("load", path.read_text(encoding="ascii"))
        yield running


def call(lite, name, *arguments):
    return lite.ask("call", name, for_lite(arguments, zero="0"))["result"]


def assert_same(lite, name, arguments):
    is_fitted = "params" not in FUNCTIONS[name].signature and FUNCTIONS[name].costly
    found, expected = call(lite, name, *arguments), on_linux(name, arguments)
    assert found == near(expected, FITTED if is_fitted else EXACT)
    if name == "NSS_FIT" and len(expected) > 1:
        assert call(lite, "NSS_SPOT", in_cells(found), TENORS) == near(
            on_linux("NSS_SPOT", (in_cells(expected), TENORS)), 1e-8
        )
    return expected


def in_cells(rows):
    return [[it.get("date", it) if isinstance(it, dict) else it for it in row] for row in rows]


def test_it_declares_every_function_with_its_arguments_and_help(lite):
    assert lite.started["platform"] == "emscripten 32"
    assert lite.loaded["result"] == {
        name: [function.help, *([it.name, it.help, it.optional] for it in function.arguments)]
        for name, function in FUNCTIONS.items()
    }


def test_start_up_and_one_fit(lite, capsys):
    table = for_lite([real_table("days/us_2022-12-30.csv")])
    first, *later = (lite.ask("call", "NSS_FIT", table) for _ in range(4))
    assert dict(first["result"])["status"] == "ok"
    with capsys.disabled():
        print(
            f"\nUnder Pyodide, in processor seconds: start with packages {lite.started['seconds']:.1f}, "
            f"the first fit, which loads the package, {first['seconds']:.2f}, "
            f"a later one {min(it['seconds'] for it in later):.2f} ({len(table[0]) - 1} bonds)."
        )


@pytest.mark.parametrize("answer", KNOWN_ANSWERS, ids=lambda it: it.function)
def test_every_function(answer, lite):
    if answer.function != "NSS_WHY":
        assert_same(lite, answer.function, answer.arguments)
    assert answer.is_met_by(answer.found(lambda *request: in_cells(call(lite, *request))))


@pytest.mark.parametrize("day", DAYS)
@pytest.mark.parametrize("model", [model for model in BLOCK_NAMES if model != "exact"])
def test_every_model_on_real_days(day, model, lite):
    assert len(assert_same(lite, "NSS_FIT", (real_table(f"days/{day}.csv"), None, f"model={model}"))) > 1


@pytest.mark.parametrize(
    "answer", [it for it in KNOWN_ANSWERS if FUNCTIONS[it.function].costly], ids=lambda it: it.function
)
def test_every_function_of_a_table_on_a_real_one(answer, lite):
    day, history = real_table("days/gb_2023-12-04.csv"), real_table("history/de_2009.csv")[: 1 + 15 * 20]
    curve = as_block(fit(day))
    real = {BONDS: day, RATES: day, HISTORY: history, CURVE: curve, PARAMS: curve, SETTLEMENT: None}
    real |= {RISEN_CURVE: NSS_SHIFT(curve, 5, 10), HELD: [day[0], day[20]], HEDGE: [day[0], day[30]]}
    arguments = [real.get(*it) for it in zip(answer.given, answer.arguments, strict=True)]
    assert len(assert_same(lite, answer.function, arguments)) > 1


@pytest.mark.parametrize(
    "options",
    [
        "search=local",
        "search=de",
        "objective=price; positive=true",
        "method=china",
        "model=smooth; coupon_effect=true",
    ],
)
def test_the_other_ways_to_fit(options, lite):
    table = real_table("days/de_2008-02-01.csv")
    found, expected = dict(call(lite, "NSS_FIT", table, None, options)), fit(table, options)
    assert found["rmse_bp"] == pytest.approx(expected["rmse_bp"], abs=1e-3)


@pytest.mark.parametrize(
    "interpolation", ["monotone", "flat_forward", "linear", "smith_wilson; ufr=3%; alpha=0.1"]
)
def test_an_exact_curve_extended_and_shifted(interpolation, lite):
    exact = assert_same(lite, "NSS_FIT", (BONDS.cells, None, f"model=exact; interpolation={interpolation}"))
    extended = assert_same(lite, "NSS_EXTEND", (in_cells(exact), 20.0, "3.3%"))
    shifted = in_cells(assert_same(lite, "NSS_SHIFT", (in_cells(extended), [[2.0, 10.0]], [[0.0, 25.0]])))
    assert len(assert_same(lite, "NSS_BONDRISK", (shifted, BONDS.cells, None, "key_rates=par"))) > 1
    assert call(lite, "NSS_FWD", shifted, 200.0) == [[pytest.approx(math.log(1.033) + 0.0025, abs=1e-6)]]


@pytest.mark.parametrize("file", DOWNLOADS)
def test_real_downloads(file, lite):
    answer = DOWNLOADS[file]
    arguments = real_table(file, answer["sheet"]), answer["settlement"] or None, answer["options"] or None
    assert_same(lite, "NSS_FIT", arguments)


@pytest.mark.parametrize(("pattern", "options"), [("payments/ru_*", None), ("linkers/us_*", "curve=real")])
def test_explicit_payments_and_real_curves(pattern, options, lite):
    table = real_table(min(data_path("").glob(pattern)))
    assert len(assert_same(lite, "NSS_FIT", (table, None, options))) > 1


def test_a_history_in_batches(lite):
    table = real_table("history/us_par_yields_1990-2024.csv")[:100]
    found, expected = call(lite, "NSS_HISTORY", table), on_linux("NSS_HISTORY", (table,))
    rates = slice(expected[0].index("format") + 1, None)
    assert len(found) == 100 and [row[rates] for row in found] == near([row[rates] for row in expected], 1e-7)


def test_a_thin_market_with_a_memory(lite):
    header, *rows = real_table("history/de_2009.csv")[: 1 + 15 * 12]
    table = [header, *(row for at, row in enumerate(rows) if at < 15 or at % 4 == 0)]
    assert len(assert_same(lite, "NSS_FIT", (table, rows[-1][0], "model=ns; memory=10"))) > 1
    assert len(assert_same(lite, "NSS_HISTORY", (table, "model=ns; memory=10"))) == 13


def test_errors_and_why(lite):
    refused = call(lite, "NSS_FIT", BONDS.cells, None, "model=nss7")
    assert refused == on_linux("NSS_FIT", (BONDS.cells, None, "model=nss7")) and refused[0][0] == {
        "error": "#VALUE!"
    }
    assert call(lite, "NSS_WHY", refused) == [[refused[0][1]]]
    assert call(lite, "NSS_SPOT", PARAMS.cells, -1) == [[{"error": "#NUM!"}]]
    assert NSS_SPOT(PARAMS.cells, -1).message in call(lite, "NSS_WHY", [[{"error": "#NUM!"}]])[0][0]
