"""Each message that offers an option is followed to the letter, and the option then gives the right curve."""

import re

import pytest

from tests.reading.layout.generated import TENORS, TODAY, assert_curve, bond_rows, bonds, discount, par, zero
from tests.support import failure, fit, records
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.udfs import NSS_BONDS, NSS_CHECK, NSS_FIT

HEADER, ROWS, YEARS = ["id", "maturity", "coupon", "price"], bond_rows(), list(TENORS.values())
ZEROS = [[day, round(100 * discount((day - TODAY).days / 365), 6)] for _, day, *_ in bonds()]
PRICED = records(NSS_BONDS(NSS_FIT([HEADER, *ROWS], TODAY), [HEADER, *ROWS]))
JUMPY_ZEROS = [ZEROS[at] for at in (0, 1, 2, 3, 5, 8, 11)]


def with_isins(code, rows):
    return [[f"{code}000000{at:03}0", *row[1:]] for at, row in enumerate(rows)]


def dirty_rows():
    return [
        [f"B{at}", day, coupon, price + accrued] for at, (coupon, day, price, accrued) in enumerate(bonds())
    ]


FIRST = r'"(\w+=[^"]+)"'
# The table, and a pattern for the options in its message.
REFUSALS = {
    "two prices": ([[*HEADER, "price"], *([*row, row[3] + 3] for row in ROWS)], FIRST),
    "two unknown prices": (
        [[*HEADER[:3], "Prezzo A", "Prezzo B"], *([*row, row[3] - 3] for row in ROWS)],
        FIRST,
    ),
    "two unknown coupons": (
        [["id", "maturity", "K", "price", "L"], *([*row, 5.5 - row[2]] for row in ROWS)],
        FIRST,
    ),
    "twin tables": (
        [[*HEADER, None, *HEADER], *([*row, None, *row[:3], row[3] - 5] for row in ROWS)],
        FIRST,
    ),
    "unknown rates": (
        [["Laufzeit", "A", "B"], *([day, zero((day - TODAY).days / 365), 1.5] for day, _ in ZEROS)],
        FIRST,
    ),
    "several sets": (
        [["Tenor", "Ours", "Theirs"], *([it, zero(TENORS[it]), 1.5] for it in TENORS)],
        FIRST,
    ),
    "several families": (
        [
            ["Date", *(f"{name} {it}" for name in ("Ours", "Theirs") for it in TENORS)],
            [TODAY, *map(zero, YEARS), *[1.5] * 10],
        ],
        FIRST,
    ),
    "several dates": (
        [["Date", *TENORS], ["2025-09-16", *[1.5] * 10], [TODAY, *map(zero, YEARS)]],
        FIRST,
    ),
    "several countries": (
        [HEADER, *with_isins("TR", ROWS), *with_isins("AR", ROWS[:5])],
        r'as in "?(market=\w+)',
    ),
    "several exchanges": (
        [[*HEADER, "Market"], *([*row, ("MOT", "TLX")[at % 2]] for at, row in enumerate(ROWS))],
        r'add "?(\w+=none)',
    ),
    "two kinds in the title": (
        [["Par yields and spot rates"], ["Maturity", "Rate"], *([it, par(it)] for it in YEARS)],
        'or "?(rates=par)',
    ),
    "months or years": (
        [["Maturity", "Zero"], *([it, zero(it / 12)] for it in range(1, 241))],
        FIRST,
    ),
    "days": (
        [["Maturity", "Zero"], *([it, zero(it / 365)] for it in (91, 182, 365, 730, 1825, 3650, 7300))],
        FIRST,
    ),
    "percent or decimals": (
        [["Maturity", "Zero (%)"], *([it, zero(it) / 100] for it in YEARS)],
        FIRST,
    ),
    "day or month first": ([["Date", *TENORS], ["10/09/2025", *map(zero, YEARS)]], FIRST),
    "yields as prices": (
        [HEADER, *([*row[:3], 100 * it["yield"]] for row, it in zip(ROWS, PRICED, strict=True))],
        FIRST,
    ),
    "no coupons": ([["maturity", "price"], *JUMPY_ZEROS], r"(frequency=0)"),
}
WARNINGS = {
    "dirty prices": ([HEADER, *dirty_rows()], FIRST),
    "outside the bid and ask": (
        [
            [*HEADER[:3], "mid", "bid", "ask"],
            *([*row[:3], row[3] - 1.5, row[3] - 0.01, row[3] + 0.01] for row in ROWS),
        ],
        'Add "?(price_column=none)',
    ),
    "bad bids": (
        [[*HEADER, "bid", "ask"], *([*row, row[3] + 2, row[3] + 2.1] for row in ROWS)],
        'or "?(bid_column=none)',
    ),
    "all linkers": ([[*HEADER, "type"], *([*row, "TIPS"] for row in ROWS)], FIRST),
    "months": (
        [["Maturity", "Zero"], *([it, zero(it / 12)] for it in (3, 6, 12, 24, 36, 60, 84, 96))],
        FIRST,
    ),
    "bare years": ([[None, *YEARS], ["Ours", *map(zero, YEARS)]], FIRST),
    "a table below": (
        [["maturity", "yield", "a", "b"], *([it, 1.5 + it / 99, 0, 0] for it in YEARS), HEADER, *ROWS],
        r"\((header_row=\d+) reads",
    ),
}


def offered(message, pattern):
    return re.search(pattern, message)[1]


def settlement_for(name):
    return None if name in ("several dates", "day or month first") else TODAY


@pytest.mark.parametrize("name", [*REFUSALS, *WARNINGS])
def test_the_remedy_works(name):
    table, pattern = (REFUSALS | WARNINGS)[name]
    first = NSS_FIT(table, settlement_for(name))
    message = failure(first) if len(first) == 1 else dict(first)["notes"]
    assert len(first) == 1 or dict(first)["status"] == "check notes"
    block = assert_curve(table, offered(message, pattern), settlement_for(name), within_bp=1.5)
    assert block["status"] == "ok", block["notes"]


def test_every_country_on_offer_is_accepted():
    table = [HEADER, *(row for code in ("CH", "SE", "TR", "QQ", "LU") for row in with_isins(code, ROWS))]
    codes = re.findall(r"([A-Z]{2}) \(12\)", failure(NSS_FIT(table, TODAY)))
    assert [fit(table, f"market={code}", TODAY)["bonds"] for code in codes] == [12] * 4


def test_columns_by_heading_and_by_position_override_what_is_recognised():
    table = [["Title"], ["price", "yield", "rate", "maturity"], *ROWS]
    assert_curve(
        table, "header_row=2; id_column=1; maturity_column=yield; coupon_column=Rate; price_column=4", TODAY
    )
    assert_curve(ROWS, "header_row=none; maturity_column=2; coupon_column=3; price_column=4", TODAY)
    assert "give a position from 1 to 4" in failure(NSS_FIT(table, TODAY, "price_column=last")).lower()
    assert "empty row" in failure(NSS_FIT(table, TODAY, "header_row=40"))


def test_a_named_quote_comes_before_the_others():
    yields = [[it, 97.0, zero(it)] for it in YEARS]
    assert_curve([["maturity", "price", "mine"], *yields], "zero_column=mine")
    assert_curve([["maturity", "zero", "mine"], *([it, 1.5, zero(it)] for it in YEARS)], "yield_column=mine")
    assert_curve(
        [[*HEADER, "full"], *([*row[:3], 90.0, own[3]] for row, own in zip(ROWS, dirty_rows(), strict=True))],
        "dirty_column=full; price_column=none",
        TODAY,
    )


@pytest.mark.parametrize("option, role", COLUMN_OPTIONS.items())
def test_none_ignores_a_column(option, role):
    table = [["b", "m", "c", "p", role], *([*row, "oops"] for row in ROWS)]
    named = {"id_column": 1, "maturity_column": 2, "coupon_column": 3, "price_column": 4}
    options = [[name, value] for name, value in ({option: "none"} | named).items()]
    assert_curve(table, options, TODAY)
    assert ["column", role, "not read"] in NSS_CHECK(table, TODAY, options)
