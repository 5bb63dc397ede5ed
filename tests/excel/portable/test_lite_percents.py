"""Cells formatted as percentages give the add-in's answer under Lite, or a refusal whose remedy does."""

import random

import pytest

from tests.excel.portable.cells import for_lite, near, on_linux
from tests.support import with_column
from zcurve_xl.cells.grid import Percent
from zcurve_xl.excel.selftest.market import BONDS, CURVE, YEARS, anniversary, spot

DOUBT = "does not pass a % format"


@pytest.fixture
def lite(here):
    def call(name, *arguments):
        plain = [[[float(it) if type(it) is Percent else it for it in row] for row in grid] if grid else grid
                 for grid in for_lite(arguments)]  # fmt: skip
        rows = here.call(name, plain)
        return here.call("NSS_WHY", [rows])[0][0] if isinstance(rows[0][0], dict) else rows

    return call


def rates(heading, level, mark=float):
    return [["Maturity", heading], *([float(m), mark(level * spot(m) / 0.04)] for m in YEARS)]


def parameters(block):
    return block[:6]


@pytest.mark.parametrize("heading", ["Yield (%)", "Zero rate %", "Par yield, percent"])
@pytest.mark.parametrize("level", [0.002, 0.04, 0.4])
def test_small_rates_under_a_percent_heading_are_refused_and_each_remedy_works(heading, level, lite):
    as_shown, as_typed = rates(heading, level, Percent), rates(heading, level)
    assert DOUBT in lite("NSS_FIT", as_shown)
    for table, units in ((as_shown, "units=decimal"), (as_typed, "units=percent")):
        assert f'"{units}"' in lite("NSS_FIT", table)
        found = lite("NSS_FIT", table, None, f"model=ns; {units}")
        assert parameters(found) == near(parameters(on_linux("NSS_FIT", (table, None, "model=ns"))), 1e-6)


def test_a_history_with_a_tenor_to_a_column(lite):
    table = [["Date", *(f"{m}Y (%)" for m in YEARS)], [anniversary(0), *(Percent(spot(m)) for m in YEARS)]]
    found = lite("NSS_HISTORY", table)
    assert DOUBT in found or found[1][1] == pytest.approx(0.04)


@pytest.mark.parametrize(
    "table", [rates("Yield (%)", 4.0), rates("Yield (%)", -0.5), rates("Yield", 0.04, Percent)]
)
def test_rates_that_leave_no_doubt_are_fitted(table, lite):
    assert parameters(lite("NSS_FIT", table)) == near(parameters(on_linux("NSS_FIT", (table,))), 1e-6)


def test_prices_settle_percent_coupons_and_yields(lite):
    header, *rows = BONDS.cells[:-1]
    yields = [Percent(row[5]) for row in on_linux("NSS_BONDS", (CURVE.cells, [header, *rows]))[1:]]
    rows = [[name, day, Percent(coupon / 100), *rest] for name, day, coupon, *rest in rows]
    table = with_column([["id", "maturity", "Coupon (%)", *header[3:]], *rows], "Yield (%)", yields)
    found, expected = dict(lite("NSS_FIT", table)), dict(on_linux("NSS_FIT", (table,)))
    assert found["beta0"] == pytest.approx(expected["beta0"]) == 0.04
    assert found["status"] == expected["status"] == "ok", found["notes"]


@pytest.mark.parametrize("name", ["NSS_PRICE", "NSS_YIELD"])
def test_a_coupon_cell_is_priced_as_on_windows_or_refused(name, lite):
    chance, refused = random.Random(1), []
    for coupon in (0.2, 0.25, 0.035, *(round(chance.uniform(0, 0.35), 3) for _ in range(20))):
        arguments = CURVE.cells, anniversary(5), Percent(coupon), 1.0
        if isinstance(found := lite(name, *arguments), str):
            assert '"units=decimal"' in found
            found = lite(name, *arguments, None, "units=decimal")
            refused.append(coupon)
        assert found == near(on_linux(name, arguments), 1e-12)
    assert min(refused) == 0.2


@pytest.mark.parametrize("coupon", [0.375, 0.5, 3.5, "0.25%", "20%"])
def test_other_coupons_need_no_remedy(coupon, lite):
    arguments = CURVE.cells, anniversary(5), coupon, 1.0
    assert lite("NSS_PRICE", *arguments) == on_linux("NSS_PRICE", arguments)


def test_a_holding_without_a_price(lite):
    table = [["id", "maturity", "coupon", "price"], ["A", anniversary(5), Percent(0.2), None]]
    assert '"units=decimal"' in lite("NSS_BONDS", CURVE.cells, table)
    assert lite("NSS_BONDS", CURVE.cells, table, "units=decimal") == on_linux(
        "NSS_BONDS", (CURVE.cells, table)
    )


def test_percent_coupons_beside_plain_yields_get_a_remedy_that_leaves_the_yields_alone(lite):
    def table(heading):
        return with_column(rates("Yield", 4.0), heading, [Percent(0.02 + m / 1000) for m in YEARS])

    assert "take the % out of its heading" in lite("NSS_FIT", table("Coupon (%)"))
    expected = on_linux("NSS_FIT", (table("Coupon (%)"),))
    assert parameters(lite("NSS_FIT", table("Coupon"))) == near(parameters(expected), 1e-6)
