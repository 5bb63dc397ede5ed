"""NSS_BONDS with its curve left out."""

import datetime as dt

import pytest

import zcurve_xl
from tests.support import as_block, csv_cells, data_path, failure, fit, records
from zcurve_xl.excel.lite.calls import call
from zcurve_xl.udfs import NSS_BONDS, NSS_CLEAN, NSS_YTM

FIGURES = "columns=years price accrued yield duration macaulay_duration modified_duration yield_dv01"
HEADER = ["settlement", "maturity", "coupon", "price"]
AT_PAR = ["2024-01-15", "2026-01-15", 6, 100]


@pytest.mark.parametrize("day", ["gb_2023-12-04", "us_2022-12-30", "de_2008-02-01"])
def test_real_days_get_the_figures_that_they_get_beside_their_curve(day):
    table = csv_cells(data_path(f"days/{day}.csv"))
    assert NSS_BONDS(None, table, FIGURES) == NSS_BONDS(as_block(fit(table)), table, FIGURES)
    assert {row["status"] for row in records(NSS_BONDS(None, table))} == {"ok"}


def test_strips_are_sound_by_themselves_and_linkers_get_no_nominal_yield():
    rows = zcurve_xl.bond_yields(data_path("exports/tradeweb_2023-12-01.csv"))
    assert (rows["yield"].notna() == (rows["status"] == "ok")).all()
    assert rows["yield"].notna().sum() == 203


def test_one_bond_and_what_was_assumed_of_it():
    [row] = records(NSS_BONDS(None, [HEADER, AT_PAR], "market=US"))
    assert (row["yield"], row["modified_duration"]) == pytest.approx((0.06, (1 - 1.03**-4) / 0.06))
    assert row["status"] == "ok" != records(NSS_BONDS([[None]], [HEADER, AT_PAR]))[0]["status"]


def test_each_trade_settles_on_its_own_date_and_a_bad_row_spoils_no_other():
    table = [HEADER, ["2024-04-15", *AT_PAR[1:]], AT_PAR, [*AT_PAR[:3], None], [*AT_PAR[:2], "six", 100]]
    later, first, unpriced, bad = records(NSS_BONDS(None, table, "market=US"))
    assert (later["accrued"], first["accrued"]) == pytest.approx((3 * 91 / 182, 0))
    assert (later["status"], first["status"]) == ("ok", "ok")
    assert (unpriced["accrued"], unpriced["yield"], unpriced["duration"]) == (0, "", "")
    assert unpriced["status"] != "ok" and bad["status"].startswith("problem") and bad["price"] == "#VALUE!"


def test_what_needs_a_curve_or_a_table_is_refused():
    table = [HEADER, AT_PAR]
    for arguments in (
        (None, table, "spreads=true"),
        (None, table, "columns=error_bp"),
        (table,),
        ([[None]] * 25, table),
    ):
        assert failure(NSS_BONDS(*arguments)).startswith("#VALUE!")


def test_in_python_and_under_lite():
    path = data_path("days/gb_2023-12-04.csv")
    yields = [it["yield"] for it in records(NSS_BONDS(None, csv_cells(path)))]
    assert zcurve_xl.bond_yields(path)["yield"].tolist() == yields
    assert [it["yield"] for it in records(call("NSS_BONDS", None, csv_cells(path)))] == yields


def test_a_blotters_lone_low_coupon_takes_the_unit_of_the_others():
    trades = [(dt.datetime(2026, 3, 2 + at), coupon) for at, coupon in enumerate((4.25, 0.625, 3.5))]
    due = dt.datetime(2035, 7, 31)
    table = [["settlement", "maturity", "coupon", "price"]]
    table += [
        [day, due, coupon, NSS_CLEAN(day, due, f"{coupon}%", "4%", "market=UK")] for day, coupon in trades
    ]
    assert [row["yield"] for row in records(NSS_BONDS(None, table, "market=UK"))] == pytest.approx([0.04] * 3)


def test_a_bills_discount_rate_is_not_taken_for_its_price():
    assert "rate" in failure(NSS_YTM("2026-03-18", "2026-06-17", None, 4.2, "market=US"))


def test_a_slip_in_a_price_or_a_coupon_is_not_ok():
    quotes = [(4, 99.5), (0, 80), ("0.04%", 82), (4, 9.95), (4, 995), (0.04, 99.5)]
    table = [HEADER, *(["2026-03-17", "2031-05-15", *it] for it in quotes)]
    statuses = [row["status"] for row in records(NSS_BONDS(None, table, "market=US"))]
    assert [it == "ok" for it in statuses] == [True] * 3 + [False] * 3


def test_each_trade_of_a_blotter_of_several_countries_goes_by_its_own_market():
    trades = [
        ("US", "US91282CJJ18", "2026-03-13", "2033-11-15", 4.5, 101.5),
        ("US", "US91282CJJ18", "2026-03-17", "2033-11-15", 4.5, 101.25),
        ("DE", "DE0001102580", "2026-03-18", "2032-02-15", 0, 86),
        ("UK", "GB00BMGR2916", "2026-03-17", "2035-07-31", 0.625, 70),
    ]
    table = [["ISIN", *HEADER, "Nominal"], *([*it[1:], 1e6] for it in trades)]
    alone = [pytest.approx(NSS_YTM(*it[2:], f"market={it[0]}")) for it in trades]

    def yields(options):
        return [row["yield"] for row in records(NSS_BONDS(None, table, options))]

    assert yields(None) == alone
    assert yields("market=US") == [*alone[:2], "", ""]
    assert yields("settlement=2026-03-17") == ["", alone[1], "", alone[3]]


@pytest.mark.parametrize("heading, coupon", [("Coupon (%)", 0.5), ("Coupon (%)", 0.125), ("coupon", 0.25)])
def test_a_lone_low_coupon_goes_by_its_heading_or_size(heading, coupon):
    bond = ["2021-04-01", "2031-03-20", coupon, 85]
    [row] = records(NSS_BONDS(None, [[*HEADER[:2], heading, "price"], bond], "market=UK"))
    assert (row["yield"], row["status"]) == (pytest.approx(NSS_YTM(*bond, "market=UK; units=percent")), "ok")


@pytest.mark.parametrize("written, coupon", [("1/2", 0.5), ("1/8", 0.125)])
def test_a_name_that_agrees_with_the_coupon_raises_no_alarm(written, coupon):
    table = [["name", *HEADER], [f"UKT 0 {written} 10/22/61", "2025-08-21", "2061-10-22", coupon, 25]]
    [row] = records(NSS_BONDS(None, table, "market=UK"))
    assert (row["accrued"], row["status"]) == (pytest.approx(coupon / 2 * 121 / 183), "ok")
