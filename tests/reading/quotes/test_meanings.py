"""What the numbers are, where their heading does not say or says wrongly."""

import pytest

from tests import reference
from tests.reading.layout.generated import TODAY, assert_curve, bond_rows, bonds, discount, par, zero
from tests.reading.quotes.support import found, left_out, read
from tests.support import changed, csv_cells, data_path, fit, records, with_column
from zcurve_xl.cells.grid import Percent
from zcurve_xl.options import Options
from zcurve_xl.reading.reader import TableReader
from zcurve_xl.udfs import NSS_BONDS, NSS_FIT

HEADER = ["id", "maturity", "coupon", "price"]
TABLE = [HEADER, *bond_rows()]


def yields_of(table, options=None):
    return [100 * row["yield"] for row in records(NSS_BONDS(NSS_FIT(table, TODAY, options), table))]


def test_a_price_of_zero_is_no_price():
    block = assert_curve(changed(TABLE, 6, "price", 0), settlement=TODAY)
    assert block["bonds"] == 11 and left_out(changed(TABLE, 6, "price", 0), None, TODAY) == {6: "no_price"}


def test_a_percent_format_does_not_change_a_maturity():
    table = reference.zero_table(reference.CURVE)
    assert fit([table[0], *([Percent(years), rate] for years, rate in table[1:])]) == fit(table)


def test_a_bond_listed_twice_counts_once():
    noisy = changed(TABLE, 6, "price", TABLE[5][3] + 0.1)
    once, twice = fit(noisy, settlement=TODAY), fit([*noisy, noisy[5]], settlement=TODAY)
    assert twice["beta0"] == once["beta0"] and left_out([*noisy, noisy[5]], None, TODAY) == {14: "repeat"}
    assert fit([*noisy, TABLE[5]], settlement=TODAY)["status"] == "check notes"


@pytest.mark.parametrize("count, status", [(12, "ok"), (1, "check notes"), (8, "check notes")])
def test_a_redemption_per_1000_is_noted_with_all_its_rows(count, status):
    table = with_column(TABLE, "redemption value", [1000] * count + [100] * (12 - count))
    assert assert_curve(table, settlement=TODAY)["status"] == status
    assert found(table, None, TODAY)["redemption_per_1000"].rows == tuple(range(2, 2 + count))


def test_yields_show_a_price_to_be_dirty_and_how_often_coupons_come():
    dirty = [HEADER, *([*row[:3], row[3] + bond[3]] for row, bond in zip(TABLE[1:], bonds(), strict=True))]
    block = assert_curve(with_column(dirty, "ytm", yields_of(TABLE)), settlement=TODAY)
    assert (block["options"], block["status"]) == ("price_type=dirty", "ok")
    annual = [HEADER, *bond_rows(1)]
    block = assert_curve(with_column(annual, "ytm", yields_of(annual, "frequency=1")), settlement=TODAY)
    assert (block["frequency"], block["status"]) == (1, "ok")


def test_yields_under_bid_and_ask():
    rows = [[*row[:3], it + 0.01, it - 0.01] for row, it in zip(TABLE[1:], yields_of(TABLE), strict=True)]
    table = [[*HEADER[:3], "Bid", "Ask"], *rows]
    assert_curve(table, settlement=TODAY)
    assert "prices_as_yields" in found(table, None, TODAY)


def test_a_bid_and_an_ask_on_a_row_each():
    rows = [
        [*row[:3], row[3] + gap, side] for row in TABLE[1:] for side, gap in (("Bid", -0.01), ("Ask", 0.01))
    ]
    assert assert_curve([[*HEADER, "Quote"], *rows], settlement=TODAY)["status"] == "ok"


def test_a_stale_quote_on_a_screen_is_left_out_with_a_warning():
    table = with_column(TABLE, "Date", [TODAY] * 10 + ["2025-09-01"] * 2)
    assert assert_curve(table, within_bp=1)["status"] == "check notes"
    assert found(table)["stale_quotes"].rows == (12, 13)


@pytest.mark.parametrize(
    "title, currency, basis", [("SOFR", None, 360), ("€STR OIS", None, 360), ("OIS", "GBP", 365)]
)
def test_overnight_swaps_accrue_as_their_market_does(title, currency, basis):
    def rate(years):
        return 100 * (1 - discount(years)) / sum(map(discount, range(1, years + 1))) * basis / 365

    rows = [[f"{years}Y", rate(years), currency] for years in (1, 2, 3, 5, 7, 10, 15, 20, 30)]
    table = [[title], ["Tenor", "Mid", "Currency"], *rows]
    assert_curve(table)
    assert "swap_leg_assumed" in found(table)


def test_days_read_together_are_those_read_alone():
    reader = TableReader(csv_cells(data_path("history/us_par_yields_1990-2024.csv"))[:3700:37], Options())
    groups = [rows for _, rows in reader.days()]
    for together, alone in zip(reader.each_day(groups), map(reader.day, groups), strict=True):
        assert (together.settlement, together.findings) == (alone.settlement, alone.findings)
        assert together.priced_rows.tolist() == alone.priced_rows.tolist()
        assert together.instruments.yields == pytest.approx(alone.instruments.yields, abs=1e-12, nan_ok=True)
        assert together.schedule.flows.amounts.tolist() == alone.schedule.flows.amounts.tolist()


@pytest.mark.parametrize(
    "table, options",
    [
        (with_column(TABLE, "frequency", [2] * 12), "frequency=1; rates=par; compounding=annual; series=1"),
        (TABLE, "maturity_unit=months"),
        (
            reference.zero_table(reference.CURVE),
            "frequency=1; day_count=2; end_of_month=0; ex_dividend=7; prices=yield",
        ),
    ],
)
def test_an_option_that_the_table_has_no_use_for_is_noted(table, options):
    block, plain = fit(table, options, TODAY), fit(table, None, TODAY)
    idle = [it for it in read(table, options, TODAY).findings.notes if it.code == "idle_option"]
    assert block["beta0"] == plain["beta0"] and len(idle) == options.count("=")


@pytest.mark.parametrize(
    "name, market",
    [
        ("Hungary Government Bond", "HU"),
        ("Republic of Poland Government Bond", "PL"),
        ("Hungary Government International Bond", ""),
        ("Local Government Bond", ""),
    ],
)
def test_a_governments_name_gives_the_market(name, market):
    table = with_column([HEADER, *bond_rows(frequency=1 if market else 2)], "name", [name] * 12)
    assert assert_curve(table, settlement=TODAY)["market"] == market


def test_a_funds_cash_is_no_bond():
    table = with_column(
        [*TABLE, ["USD", "-", 4.2, 1.0]], "Sector", ["Treasuries"] * 12 + ["Cash and/or Derivatives"]
    )
    assert_curve(table, settlement=TODAY)
    assert left_out(table, None, TODAY) == {14: "not_plain"}


def swaps(kind, spread=0.0):
    return [[kind, f"{years}Y", par(years, 1) + spread] for years in (1, 2, 3, 4, 5, 7, 10, 15, 20, 30)]


def test_two_swap_curves_in_one_table_are_pointed_out():
    header = ["type", "tenor", "rate"]
    both = [header, *swaps("ESTR swap", -0.25), *swaps("IRS")]
    assert fit(both)["status"] == "check notes" and found(both)["two_swap_curves"].remedy == "exclude=ois"
    assert assert_curve(both, "exclude=ois")["status"] == "ok"
    assert fit([header, *swaps("OIS")[:3], *swaps("IRS")[3:]])["status"] == "ok"


@pytest.mark.parametrize(
    "heading, cell, market",
    [("Issuer", "Hungary", "HU"), ("Issuer Name", "French Republic OAT", "FR"), ("Currency", "CHF", "CH"),
     ("Ticker", "POLGB 2.5", "PL")],
)  # fmt: skip
def test_an_issuer_a_currency_or_a_ticker_shows_yearly_coupons(heading, cell, market):
    table = with_column([HEADER, *bond_rows(frequency=1)], heading, [cell] * 12)
    assert assert_curve(table, settlement=TODAY)["market"] == market


@pytest.mark.parametrize("heading, months", [("Frequency", 6), ("Coupon Frequency (months)", 12)])
def test_a_frequency_in_months(heading, months):
    table = with_column([HEADER, *bond_rows(12 // months)], heading, [months] * 12)
    assert_curve(table, settlement=TODAY)
    assert "frequency_in_months" in found(table, None, TODAY)


def test_days_as_large_as_serials_are_not_taken_for_dates():
    table = [["Term", "Rate"], *([365 * years, zero(years)] for years in (1, 2, 3, 5, 7, 10, 20, 30))]
    assert assert_curve(table)["options"] == "maturity_unit=days"
    assert_curve(table, "maturity_unit=days")
