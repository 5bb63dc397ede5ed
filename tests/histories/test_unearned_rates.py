"""Rates that look supported and are not, and inputs that look like others."""

import datetime as dt

import numpy as np
import pytest

from tests.fitting.test_real_days import day_table
from tests.support import as_block, finding, findings, fit, records, with_column
from zcurve_xl.udfs import NSS_BAND, NSS_HISTORY, NSS_SPOT

TENORS = ["1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y"]
SPANISH, TODAY = "es_2025-08-22", "2025-08-22"


def history_row(table, options=None, series=None):
    return records(NSS_HISTORY(table, options, series))[-1]


@pytest.mark.parametrize(
    ("day", "options"),
    [
        ("it_2025-08-22", "method=hungary; anchor_rate=1.99%; min_maturity=2"),
        ("gb_2023-12-04", "method=china; anchor_rate=5.18%; min_maturity=0.7"),
        ("us_2022-12-30", "method=china; short_rate=4.3%; min_maturity=0.7"),
    ],
)
def test_a_money_rate_that_the_curve_leaves_supports_nothing(day, options):
    table = day_table(day)
    row = history_row(table, f"{options}; tenors=1M 3M 6M 3Y")
    assert row["spot_1m"] == row["spot_3m"] == row["spot_6m"] == "" and row["spot_3y"] > 0
    assert finding("loose_money_rate", table, options).facts["holds_from"] > 0.25
    (band,) = records(NSS_BAND(as_block(fit(table, options)), table, 0.25, None, "columns=all"))
    assert band["status"] == "before the first bond"


def test_a_polynomial_that_swings_among_its_bonds_is_not_printed_there():
    table, options = day_table("it_2025-08-22"), "model=polynomial; min_maturity=2"
    row = history_row(table, f"{options}; tenors=10Y 30Y; forwards=30 40")
    assert (row["status"], row["spot_30y"], row["fwd_30y"], row["fwd_40y"]) == ("check notes", "", "", "")
    assert row["spot_10y"] > 0
    assert fit(table, finding("long_end", table, options).remedy)["status"] == "ok"


@pytest.mark.parametrize("is_weighted", [False, True])
def test_a_footer_of_means_is_left_out_whatever_its_label(is_weighted):
    bonds = records(day_table("nl_2025-08-22"))
    amounts = np.arange(5.0, 5 + len(bonds))
    days = [dt.date.fromisoformat(str(it["maturity"])[:10]).toordinal() for it in bonds]
    figures = np.array(
        [[at, it["coupon"], it["price"]] for at, it in zip(days, bonds, strict=True)], dtype=float
    )
    means = np.average(figures, axis=0, weights=amounts if is_weighted else None)

    def row(name, day, coupon, price, amount):
        return [
            name,
            dt.datetime.fromordinal(int(day)),
            round(float(coupon), 3),
            round(float(price), 3),
            amount,
        ]

    table = [["id", "maturity", "coupon", "price", "Float"]]
    table += [row(f"B{at}", *it, float(amounts[at])) for at, it in enumerate(figures)]
    clean, footed = fit(table, None, TODAY), [*table, row("Gemiddeld", *means, None)]
    assert finding("average_row", footed, None, TODAY).rows == (len(footed),)
    assert fit(footed, None, TODAY)["rmse_bp"] == pytest.approx(clean["rmse_bp"])
    # A true bond of the mean maturity stays.
    bond = row("B", means[0], means[1] + 0.25, means[2] + 2, 1.0)
    assert fit([*table, bond], None, TODAY)["bonds"] == clean["bonds"] + 1


def test_a_column_and_a_series_must_agree():
    table = day_table(SPANISH)
    table = with_column(table, "short_rate", [1.93] * (len(table) - 1))
    assert history_row(table, None, [[TODAY, 1.93]])["status"] == "ok"
    assert history_row(table, None, [[TODAY, 1.9]])["status"] == "check notes"


def test_a_series_is_of_the_term_that_its_heading_names():
    def row(heading):
        return history_row(day_table(SPANISH), None, [["Date", heading], [TODAY, 2.0]])

    assert row("Euribor 3M")["beta1"] == row("anchor_rate")["beta1"] != row("ESTR")["beta1"]
    assert [row(it)["status"] for it in ("Euribor 3M", "Euribor 6M", "ESTR")] == ["ok", "check notes", "ok"]


def test_an_unread_overnight_rate_is_named_where_the_notes_ask_for_one():
    table = day_table(SPANISH)
    with_rate = with_column(table, "Overnight rate", [1.6] * (len(table) - 1))
    assert finding("unread_money_rate", with_rate).columns == ("Overnight rate",)
    assert "unread_money_rate" not in {it.code for it in findings(with_rate, "short_rate=1.9%")}


def test_a_forward_band_is_not_ok_where_the_curve_is_not_trusted():
    table = day_table("de_2008-02-01")
    block = as_block(fit(table, "method=hongkong; min_maturity=2; max_maturity=12"))
    spot, forward = (
        [it["status"] for it in records(NSS_BAND(block, table, [2, 5], None, f"columns=all; band={kind}"))]
        for kind in ("spot", "forward")
    )
    assert forward == spot and forward[0] != "ok" == forward[1]


def test_a_method_that_keeps_rates_positive_offers_to_let_them_fall():
    table = [["tenor", "zero"], *([it, f"{at / 10 - 0.4:.1f}%"] for at, it in enumerate(TENORS))]
    options = "method=hongkong; short_rate=-0.46%"
    block = fit(table, f"{options}; {finding('impossible_bounds', table, options).remedy}")
    assert block["beta0"] + block["beta1"] == pytest.approx(-0.0046)


def test_swaps_on_both_sides_of_zero_are_not_taken_for_decimals_in_silence():
    rates = [-0.01, -0.008, -0.005, 0.0, 0.005, 0.01, 0.015, 0.02, 0.022]
    table = [["Tenor", "Swap rate"], *map(list, zip(TENORS, rates, strict=True))]
    assert finding("units_doubtful", table, "market=JP", TODAY).is_warning
    assert NSS_SPOT(as_block(fit(table, "market=JP", TODAY)), 10) == pytest.approx(0.0001, abs=2e-5)


@pytest.mark.parametrize("heading", ["SOFR OIS", "Our curve"])
def test_tenors_keep_their_date_beside_rates_under_an_unknown_heading(heading):
    rows = [[it, 4 + at / 20, dt.datetime(2025, 8, 22)] for at, it in enumerate(TENORS)]
    block, known = (fit([["Tenor", it, "Date"], *rows], "rates=ois") for it in (heading, "Rate"))
    assert (block["settlement"], block["beta0"]) == (known["settlement"], known["beta0"])
