"""Swaps in a book, against QuantLib."""

import functools
import math
import random
from datetime import date, timedelta

import pytest
import QuantLib as ql

from tests import reference
from tests.books.market import LATER, dated
from tests.desk.peers import RISING, TODAY, ql_curve, ql_date, ql_schedule
from tests.support import records
from zcurve_xl.udfs import NSS_BONDRISK, NSS_BOOK, NSS_CARRY, NSS_FIT, NSS_HEDGE, NSS_PNL, NSS_SHIFT

CURVE = dated(RISING, TODAY, market="US")
HEADER = ["type", "start", "maturity", "fixed rate", "notional", "pay/receive", "fixing", "index"]
ACT_360 = ql.Actual360()
TENORS = ["1M", "3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y"]


@functools.cache
def sofr():
    quotes = [["tenor", "rate"], *([it, "4%"] for it in TENORS)]
    return NSS_FIT(quotes, TODAY, "rates=ois; market=US; model=exact")


def total(result):
    return records(result)[-1]


def drawn(seed, is_overnight):
    """Running or forward, with an odd first period."""
    draw = random.Random(seed)
    start = date(draw.randint(2021, 2024), draw.randint(1, 12), draw.randint(1, 27))
    end = date(draw.randint(2026, 2050), draw.randint(1, 12), draw.randint(1, 27))
    rate, fixing, side = draw.uniform(0.01, 0.06), draw.uniform(0.02, 0.05), draw.choice(["pay", "receive"])
    return ["swap", start, end, rate, 1e8, side, fixing, "SOFR" if is_overnight else "LIBOR 3M"]


def peer(row, shift=0.0, today=TODAY, overnight=None):
    """`overnight` is the continuously compounded rate of the days since TODAY."""
    _, start, end, rate, notional, side, fixing, name = row
    ql.IndexManager.instance().clearHistories()
    ql.Settings.instance().evaluationDate = ql_date(today)
    spread = ql.QuoteHandle(ql.SimpleQuote(shift))
    base = ql.YieldTermStructureHandle(ql_curve(RISING, today))
    curve = ql.YieldTermStructureHandle(ql.ZeroSpreadedTermStructure(base, spread))
    kind = ql.Swap.Payer if side == "pay" else ql.Swap.Receiver
    dates = functools.partial(ql_schedule, ql_date(start), ql_date(end))
    floating = dates(1 if name == "SOFR" else 4)
    began = max((it for it in floating if it <= ql_date(TODAY)), default=ql_date(TODAY))
    if name == "SOFR":
        index = ql.OvernightIndex(name, 0, ql.USDCurrency(), ql.NullCalendar(), ACT_360, curve)
        for day in range(days := ql_date(TODAY) - began):
            index.addFixing(began + day, 360 * ((1 + fixing * days / 360) ** (1 / days) - 1))
        for day in range((today - TODAY).days):
            index.addFixing(ql_date(TODAY) + day, 360 * math.expm1(overnight / 365))
        swap = ql.OvernightIndexedSwap(kind, notional, floating, rate, ACT_360, index)
    else:
        rules = ql.USDCurrency(), ql.NullCalendar(), ql.Unadjusted, False, ACT_360
        index = ql.IborIndex(name, ql.Period("3M"), 0, *rules, curve)
        index.addFixing(began, fixing)
        fixed = dates(2), rate, ql.Thirty360(ql.Thirty360.USA)
        swap = ql.VanillaSwap(kind, notional, *fixed, floating, index, 0, ACT_360)
    swap.setPricingEngine(ql.DiscountingSwapEngine(curve))
    paid = [
        (1 if swap.payer(leg) else -1) * -it.amount()
        for leg in (0, 1)
        for it in swap.leg(leg)
        if ql_date(TODAY) < it.date() <= ql_date(today)
    ]
    return swap.NPV() + sum(paid)


@pytest.mark.parametrize("is_overnight", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_a_swap_has_quantlibs_value_and_risk_by_every_route(seed, is_overnight):
    row = drawn(seed, is_overnight)
    book, value, dv01 = [HEADER, row], peer(row), (peer(row, -1e-6) - peer(row, 1e-6)) * 50
    shown = NSS_BOOK(CURVE, book)
    assert total(shown)["status"] == "ok"
    for table in (book, shown):
        assert total(NSS_BOOK(CURVE, table))["value"] == pytest.approx(value, abs=0.01)
        assert total(NSS_BONDRISK(CURVE, table))["dv01"] == pytest.approx(dv01, abs=0.01)
        gains = total(NSS_PNL(CURVE, NSS_SHIFT(CURVE, 1, 100), table))
        assert gains["pnl"] == pytest.approx(peer(row, 0.01) - value, abs=0.01)
    hedge = records(NSS_HEDGE(CURVE, book, [["maturity", "coupon"], [date(2034, 2, 15), "4%"]]))[0]
    assert hedge["dv01"] == pytest.approx(-dv01, abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_profit_and_carry_over_a_period_are_quantlibs(seed):
    row, years = drawn(seed, True), (LATER - TODAY).days / 365
    spot = lambda it: -math.log(reference.discount_of(RISING)(it)) / it  # noqa: E731
    gains = total(NSS_PNL(CURVE, dated(RISING, LATER, market="US"), [HEADER, row], None, "by_tenor=true"))
    assert gains["pnl"] == pytest.approx(peer(row, 0, LATER, spot(1 / 12)) - peer(row), abs=0.01)
    assert (gains["carry"] + gains["roll"], gains["status"]) == (pytest.approx(gains["pnl"]), "ok")
    carry = total(NSS_CARRY(CURVE, [HEADER, row], LATER, 0, "money=true"))
    # The floating rate differs by the curve's slope within the period.
    slack = 1e8 * years * abs(spot(years) - spot(1e-3))
    assert carry["total"] == pytest.approx(gains["pnl"], abs=slack)
    assert carry["roll"] == pytest.approx(gains["roll"])


@pytest.mark.parametrize(
    "book",
    [
        [["type", "maturity", "rate", "nominal"], ["swap", "10Y", "2%", 1e8]],
        [["type", "maturity", "coupon", "nominal"], ["OIS", date(2034, 3, 15), 2, 1e8]],
        [["tenor", "rate", "notional"], ["10Y", 0.02, 1e8]],
    ],
)
def test_a_receiver_far_below_the_market_loses_by_its_payments(book):
    gains = total(NSS_PNL(sofr(), NSS_SHIFT(sofr(), 1, 100), book, None, "by_tenor=true"))
    assert (gains["pnl"], gains["status"]) == (pytest.approx(-7.2e6, abs=0.05e6), "ok")
    assert sum(it for name, it in gains.items() if name.startswith("curve_")) == pytest.approx(gains["pnl"])


def test_a_swap_at_the_quoted_rate_is_worth_nothing_and_has_its_annuity():
    [swap, _] = records(NSS_BOOK(sofr(), [["type", "tenor", "rate", "nominal"], ["swap", "10Y", "4%", 1e8]]))
    [richer, _] = records(
        NSS_BOOK(sofr(), [["type", "tenor", "rate", "nominal"], ["swap", "10Y", "4.01%", 1e8]])
    )
    assert (swap["value"], swap["yield"]) == (pytest.approx(0, abs=1), pytest.approx(0.04))
    assert swap["yield_dv01"] == pytest.approx(richer["value"], rel=1e-4)


def test_the_total_names_what_stands_in_for_a_fixing():
    row = ["swap", TODAY - timedelta(days=100), date(2030, 1, 15), "3%", 1e8, "receive", None, "SOFR"]
    unfixed = total(NSS_BOOK(sofr(), [HEADER, row]))
    fixed = total(NSS_BOOK(sofr(), [HEADER, [*row[:6], "4%", "SOFR"]]))
    assert "4.000%" in unfixed["status"] and "fixing" in unfixed["status"] and fixed["status"] == "ok"
    assert unfixed["value"] == pytest.approx(fixed["value"])


SIDES = {
    "words": ("side", "Long", "Short", "Receive", "Pay"),
    "only the swaps": ("Pay/Rec", None, None, "R", "P"),
    "both legs": ("direction", "buy", "sell", "Receive fixed / pay float", "Pay fixed, receive SOFR"),
    "in the type": ("product", "Bond", "Bond", "Receiver swap", "Payer OIS"),
    "the leg paid": ("pay leg", None, None, "SOFR", "Fixed"),
    "floating": ("side", "long", "short", "Pay floating", "Receive floating"),
    "bought": ("side", "buy", "sell", "buy", "sell"),
    "codes": ("side", "L", "S", "X", "Y"),
}


@pytest.mark.parametrize("sides", SIDES)
@pytest.mark.parametrize("seed", range(2))
def test_a_mixed_book_is_right_or_not_ok(sides, seed):
    draw, (heading, *words) = random.Random(seed), SIDES[sides]
    rows = [
        ["bond", None, date(2029, 5, 15), 4.25, 97.0, 2e7, None],
        ["bond", None, date(2044, 2, 15), 3.5, 78.0, -1e7, None],
        ["OIS", date(2022, 6, 1), date(2032, 6, 1), 2.5, None, 5e7, 4.9],
        ["OIS", date(2024, 9, 1), date(2039, 9, 1), 4.0, None, -3e7, None],
    ]
    header = ["type", "start", "maturity", "coupon", "price", "nominal", "fixing"]
    alone = [total(NSS_BOOK(CURVE, [header, it], None, "units=percent")) for it in rows]
    table = []
    for row, word, own in zip(rows, words, alone, strict=True):
        is_signed = word in (None, "Bond")
        value = [round(own["value"], 2)] * (seed % 2)
        table.append([*row[:5], row[5] if is_signed else abs(row[5]), row[6], word, *value])
    draw.shuffle(table)
    table.insert(0, [*header, heading, *["market value"] * (seed % 2)])
    if sides == "codes":
        assert str(total(NSS_BOOK(CURVE, table))["status"]).startswith("problem")
        return
    found = total(NSS_BOOK(CURVE, table))
    assert (found["status"] == "ok") == (sides not in ("floating", "bought")), found["status"]
    for name in ("value", "dv01"):
        assert found[name] == pytest.approx(sum(it[name] for it in alone))
    assert total(NSS_BONDRISK(CURVE, table))["status"] == found["status"]


@pytest.mark.parametrize(
    "name", ["Payer swaption", "XCCY swap", "Inflation swap", "IRS SOFR + 25", "Amortising IRS", "SONIA swap"]
)
def test_other_swaps_are_left_out(name):
    book = [["name", "maturity", "rate", "nominal"], [name, "5Y", "3%", 1e7], ["OIS", "2Y", "4%", 1e7]]
    first, _, last = records(NSS_BOOK(sofr(), book))
    assert first["value"] == "" and last["status"].startswith("leaves out 10,000,000")


def test_a_book_of_two_dates_counts_each_swap_once():
    row = drawn(0, True)
    later = dated(RISING, LATER, market="US")
    book = [["date", *HEADER], [TODAY, *row], [LATER, *row]]
    assert total(NSS_BOOK(CURVE, book)) == total(NSS_BOOK(CURVE, [HEADER, row]))
    assert total(NSS_PNL(CURVE, later, book)) == total(NSS_PNL(CURVE, later, [HEADER, row]))
    book[2][5] *= 2
    assert "nominal" in total(NSS_PNL(CURVE, later, book))["status"]


@pytest.mark.parametrize(
    "header, row",
    [
        (["rate", "pay/receive"], [2, "Pay"]),
        (["coupon", "side"], [2, "Payer"]),
        (["type", "fixed rate paid"], ["swap", 2]),
        (["type", "rate", "pay fixed"], ["swap", 2, "Y"]),
        (["type", "rate", "receive fixed"], ["swap", 2, "N"]),
        (["type", "receive rate", "pay rate"], ["swap", "SOFR", 2]),
        (["name", "coupon", "price"], ["10y payer swap", 2, 100]),
    ],
)
def test_a_payer_is_known_however_it_is_written(header, row):
    plain = [["type", "maturity", "rate", "notional"], ["swap", "10Y", "2%", -1e8]]
    book = [["maturity", "notional", *header], ["10Y", 1e8, *row]]
    assert total(NSS_BOOK(sofr(), book)) == total(NSS_BOOK(sofr(), plain))


def test_a_row_for_each_leg_is_not_ok():
    book = [["id", "type", "maturity", "rate", "notional", "side"]]
    book += [["a", "swap", "10Y", rate, 1e8, side] for rate, side in ((2, "receive"), (4.3, "pay"))]
    assert "leg" in total(NSS_BOOK(sofr(), book))["status"]


def test_a_swap_needs_no_row_in_the_earlier_prices():
    later, row = dated(RISING, LATER, market="US"), drawn(0, True)
    prices = [["id", "maturity", "coupon", "price"], ["b", date(2030, 5, 15), "4%", 94]]
    alone = total(NSS_PNL(CURVE, later, [HEADER, row]))
    assert total(NSS_PNL(CURVE, later, [HEADER, row], None, None, None, prices)) == alone
