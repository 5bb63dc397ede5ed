"""What names, tickers and the market say of generated bonds and swaps."""

from datetime import datetime

import pytest

from tests.support import as_block, finding, findings, fit
from zcurve_xl.udfs import NSS_SPOT

TODAY = datetime(2025, 9, 10)
TENORS = (1, 2, 3, 4, 5, 7, 10)


def treasuries(name):
    rows = [["Name", "settlement", "maturity", "coupon", "yield"]]
    for at, year in enumerate(range(2027, 2045)):
        text = name(year) if year in (2033, 2039) else f"T 4 06/15/{year % 100}"
        rows.append([text, TODAY, datetime(year, 6, 15), 4, 4 + at / 50])
    return rows


@pytest.mark.parametrize(
    ("name", "fitted"),
    [
        (lambda year: f"T 4 {year - 5}-{year % 100}", 16),
        (lambda year: f"Treasury 4% {year - 5}/{year}", 16),
        (lambda year: f"T 4 2025/{year}", 18),
        (lambda year: f"T 4 {year}-06-15", 18),
        (lambda year: f"T 4 06/28/{year % 100}", 18),
    ],
)
def test_a_double_dated_bond_is_callable_unless_its_first_year_may_be_of_issue(name, fitted):
    assert fit(treasuries(name), "market=US")["bonds"] == fitted


def swaps(ticker):
    return [["Ticker", "Tenor", "Swap Rate"], *([ticker.format(it), f"{it}Y", 3] for it in TENORS)]


@pytest.mark.parametrize(("ticker", "options"), [("EUSA{} Curncy", ""), ("EURAB6E{}Y=", "market=EU")])
def test_a_year_with_the_ticker_of_the_longer_swaps_is_a_swap(ticker, options):
    entries = fit(swaps(ticker), f"model=exact; {options}", TODAY)
    # ln 1.03: a deposit's ACT/360 would give 4 bp more.
    assert NSS_SPOT(as_block(entries), 1) == pytest.approx(0.029559, abs=5e-5) and entries["status"] == "ok"


def test_unknown_tickers_warn_until_the_swaps_terms_are_given():
    table = swaps("BPSW{} Curncy")
    assert finding("swap_leg_assumed", table, "model=exact", TODAY).is_warning
    for terms in ("market=UK", "frequency=2; day_count=ACT/365F"):
        assert fit(table, f"model=exact; {terms}", TODAY)["status"] == "ok"


def test_small_yen_swaps_are_percent_and_a_note_on_units_is_the_last_to_be_cut():
    table = [["Tenor", "swap"], *([f"{it}Y", 0.025 + it / 250] for it in TENORS)]
    assert NSS_SPOT(as_block(fit(table, "market=JP", TODAY)), 10) == pytest.approx(0.00065, abs=2e-5)
    assert finding("units_doubtful", table, "market=JP", TODAY).is_warning
    assert NSS_SPOT(as_block(fit(table, "market=JP; units=decimal", TODAY)), 10) > 0.06
    notes = [it.code for it in findings(table, "market=US", TODAY) if not it.is_warning]
    assert notes[0] == "rates_in_decimals"
