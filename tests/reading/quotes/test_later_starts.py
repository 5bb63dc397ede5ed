"""FRAs, futures and swaps that start later, quoted from a known curve by QuantLib."""

import random
from datetime import datetime

import numpy as np
import pytest
import QuantLib as ql

from tests.reading.quotes.support import found, left_out, refusal
from tests.support import as_block, fit, records
from zcurve_xl.udfs import NSS_BONDS, NSS_HISTORY, NSS_SPOT

TODAY, SETTLEMENT = ql.Date(12, 3, 2025), "2025-03-12"
BETAS, TAU = (0.048, -0.018, 0.01), 2.0
TRUE = [["beta0", BETAS[0]], ["beta1", BETAS[1]], ["beta2", BETAS[2]], ["tau1", TAU]]


def zero(years):
    x = np.maximum(years, 1e-9) / TAU
    slope = -np.expm1(-x) / x
    return BETAS[0] + BETAS[1] * slope + BETAS[2] * (slope - np.exp(-x))


@pytest.fixture(scope="module")
def curve():
    ql.Settings.instance().evaluationDate = TODAY
    days = np.arange(7800)
    factors = np.exp(-zero(days / 365) * days / 365).tolist()
    return ql.DiscountCurve([TODAY + int(it) for it in days], factors, ql.Actual365Fixed())


def after(tenor, start=TODAY):
    return start + ql.Period(tenor)


def simple(curve, start, end, day_count=ql.Actual360):
    return 100 * curve.forwardRate(start, end, day_count(), ql.Simple).rate()


def ois(curve, start, tenor):
    ql.Settings.instance().evaluationDate = TODAY
    handle = ql.YieldTermStructureHandle(curve)
    index = ql.OvernightIndex("plain", 0, ql.USDCurrency(), ql.NullCalendar(), ql.Actual360(), handle)
    swap = ql.MakeOIS(ql.Period(tenor), index, 0.0, effectiveDate=start, telescopicValueDates=True)
    return 100 * swap.fairRate()


def imm(code):
    return ql.IMM.date(code, TODAY)


def screen(curve):
    """A deposit, FRAs, futures, and swaps that start now and later."""
    rows = [["deposit", None, "1M", simple(curve, TODAY, after("1M"))]]
    rows += [["fra", None, f"{m}x{m + 3}", simple(curve, after(f"{m}M"), after(f"{m + 3}M"))] for m in (1, 3)]
    codes = ["U5", "Z5", "H6", "M6", "U6"]
    for code, following in zip(codes, codes[1:], strict=False):
        rows.append(["future", None, f"SFR{code}", 100 - simple(curve, imm(code), imm(following))])
    rows += [["ois", None, tenor, ois(curve, TODAY, tenor)] for tenor in ("2Y", "3Y", "5Y", "7Y", "15Y")]
    for start, tenor in (("18M", "30M"), ("5Y", "5Y"), ("10Y", "10Y")):
        rows.append(["ois", after(start).ISO(), tenor, ois(curve, after(start), tenor)])
    return [["type", "start", "maturity", "rate"], *rows]


def miss_bp(block, years):
    return 1e4 * np.abs(np.array(NSS_SPOT(as_block(block), years)) - zero(np.array(years))).max()


@pytest.mark.parametrize(
    "options, tolerance",
    [
        *((f"model={name}", 0.01) for name in ("ns", "svensson", "adjusted", "smooth")),
        *((f"objective={name}", 0.01) for name in ("price", "duration")),
        ("model=exact", 0.5),
        ("model=spline", 3),
        ("model=polynomial; degree=6", 3),
    ],
)
def test_every_model_finds_the_curve_behind_a_mixed_screen(curve, options, tolerance):
    block = fit(screen(curve), f"market=US; {options}", SETTLEMENT)
    assert block["bonds"] == 15 and "no_convexity" in found(screen(curve), "market=US", SETTLEMENT)
    assert miss_bp(block, [0.5, 1, 2, 4, 10, 20]) < tolerance
    assert block["status"] == "ok" or tolerance > 1, block["notes"]


def test_each_row_shows_its_own_rate_and_no_error_on_the_true_curve(curve):
    table = screen(curve)
    rows = records(NSS_BONDS(TRUE, table, f"market=US; settlement={SETTLEMENT}"))
    for (kind, _, _, quote), row in zip(table[1:], rows, strict=True):
        rate = (100 - quote if kind == "future" else quote) / 100
        assert [row["yield"], row["model_yield"]] == pytest.approx([rate, rate], abs=1e-10)
        assert [row["price"], row["model_price"], row["error_bp"]] == pytest.approx([100, 100, 0], abs=1e-6)
    assert (rows[4]["id"], rows[4]["maturity"]) == ("SFRZ5", datetime(2026, 3, 18))


@pytest.mark.parametrize("seed", range(5))
def test_a_rate_off_the_curve_shows_as_that_error(curve, seed):
    pick = random.Random(seed)
    start, tenor = after(f"{pick.randint(1, 36)}M"), f"{pick.randint(1, 60)}M"
    table = [["start", "tenor", "ois"], [start.ISO(), tenor, (fair := ois(curve, start, tenor)) + 0.1]]
    row = records(NSS_BONDS(TRUE, table, f"market=US; settlement={SETTLEMENT}"))[0]
    assert 100 * row["model_yield"] == pytest.approx(fair, abs=1e-8)
    assert row["error_bp"] == pytest.approx(10, abs=0.5) and row["zspread_bp"] == pytest.approx(10, abs=0.5)


@pytest.mark.parametrize(
    "name, start, end, day_count",
    [
        ("SR3M25", imm("M5"), imm("U5"), ql.Actual360),
        ("SFRH0 Comdty", imm("H0"), imm("M0"), ql.Actual360),
        ("ERZ5", imm("Z5"), after("3M", imm("Z5")), ql.Actual360),
        ("SFIU6", imm("U6"), imm("Z6"), ql.Actual365Fixed),
    ],
)
def test_a_contracts_code_gives_its_dates_and_day_count(curve, name, start, end, day_count):
    table = [["date", "maturity", "price"], [SETTLEMENT, name, 100 - simple(curve, start, end, day_count)]]
    assert records(NSS_BONDS(TRUE, table))[0]["error_bp"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("heading, lengths", [("maturity", False), ("tenor", True)])
def test_starts_in_years_need_no_date(heading, lengths):
    rows = []
    for start in (0, 0.5, 1, 2, 3, 5, 8):
        growth = zero(start + 0.5) * (start + 0.5) - zero(start) * start
        rows.append([start, 0.5 if lengths else start + 0.5, 200 * np.expm1(growth)])
    assert miss_bp(fit([["start", heading, "rate"], *rows], "model=ns"), [1, 4, 8]) < 0.01


def test_a_history_dates_each_days_contracts_by_that_day(curve):
    header, *rows = screen(curve)
    table = [["date", *header], *([day, *row] for day in ("2025-03-11", SETTLEMENT) for row in rows)]
    last = records(NSS_HISTORY(table, "market=US; model=ns"))[-1]
    assert [last["beta0"], last["beta1"], last["beta2"]] == pytest.approx(BETAS, abs=1e-6)


@pytest.mark.parametrize(
    "row, code",
    [
        (["future", None, "SFRZ4", 95.6], "begun"),
        (["ois", "2024-06-12", "2Y", 4], "begun"),
        (["future", None, "2027-03-17", 95.6], "no_start"),
    ],
)
def test_what_cannot_be_priced_is_left_out_by_name(curve, row, code):
    block = fit([*screen(curve), row], "market=US", SETTLEMENT)
    assert (
        left_out([*screen(curve), row], "market=US", SETTLEMENT) == {17: code}
        and miss_bp(block, [1, 2]) < 0.01
    )


@pytest.mark.parametrize("row", [["ois", "soon", "2Y", 4], ["fra", "6M", "3M", 4]])
def test_a_bad_start_is_named(curve, row):
    assert refusal([*screen(curve), row], "market=US", SETTLEMENT).rows == (17,)


def test_a_start_beside_zero_rates_is_not_passed_over_in_silence():
    table = [["start", "maturity", "zero"], *([years - 1, years, 3 + years / 10] for years in range(1, 9))]
    doubt = found(table)["idle_starts"]
    assert doubt.is_warning and doubt.remedy == "rates=swap" and doubt.rows == tuple(range(3, 10))
    assert fit(table, "start_column=none")["status"] == fit(table, "rates=swap")["status"] == "ok"


def test_a_strip_with_nothing_before_it_is_warned_of(curve):
    rows = [[f"{m}x{m + 3}", simple(curve, after(f"{m}M"), after(f"{m + 3}M"))] for m in range(12, 36, 3)]
    table = [["type", "tenor", "rate"], *(["fra", *row] for row in rows)]
    assert found(table, None, SETTLEMENT)["late_starts"].is_warning
