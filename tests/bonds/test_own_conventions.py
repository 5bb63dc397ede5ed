"""The word `market`: a curve gives back its quotes without being told their conventions again."""

import pytest

from tests.support import as_block, csv_cells, data_path, failure, fit
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.udfs import NSS_EXTEND, NSS_PAR, NSS_PRICE, NSS_SHIFT, NSS_SWAP

QUOTES = {"6M": 4.3, "1Y": 4.1, "2Y": 3.9, "3Y": 3.85, "4Y": 3.87, "5Y": 3.9, "10Y": 4.1, "30Y": 4.0}
RATES = pytest.approx([it / 100 for it in QUOTES.values()], abs=1e-9)


def table_of(kind):
    return [["type", "maturity", "rate"], *([kind, *row] for row in QUOTES.items())]


def quotes_from(block, tenors=tuple(QUOTES)):
    return NSS_SWAP(block, 0, list(tenors), "market", "Market")


@pytest.mark.parametrize("kind", ["swap", "ois"])
@pytest.mark.parametrize("market", ["", *MARKETS])
def test_a_swap_curve_gives_back_its_quotes(market, kind):
    assert quotes_from(as_block(fit(table_of(kind), f"model=exact; market={market}", "2025-03-12"))) == RATES


def test_and_so_with_the_tables_own_conventions_once_it_is_shifted_and_extended():
    table = [
        [*row, *more]
        for row, more in zip(
            table_of("swap"), [("frequency", "day_count"), *[(4, "ACT/360")] * 8], strict=True
        )
    ]
    block = as_block(fit(table, "model=exact; market=UK", "2025-03-12"))
    assert quotes_from(NSS_EXTEND(NSS_SHIFT(block, 5, 0), 40)) == RATES


@pytest.mark.parametrize("settlement", [None, "2025-03-12"])
def test_and_with_maturities_in_years(settlement):
    years = [0.5, 1, 2, 3, 4, 5, 10, 30]
    table = [
        ["type", "maturity", "rate"],
        *(["ois", *row] for row in zip(years, QUOTES.values(), strict=True)),
    ]
    assert quotes_from(as_block(fit(table, "model=exact; market=US", settlement)), years) == RATES


def test_a_bond_curve_has_one_par_yield_and_its_markets_swaps():
    block = as_block(fit(csv_cells(data_path("days/de_2008-02-01.csv"))))
    assert NSS_PAR(block, 10, "market") == NSS_PAR(block, 10, 1) != NSS_PAR(block, 10)
    assert NSS_PRICE(block, 10, NSS_PAR(block, 10, "market")) == pytest.approx(100)
    assert quotes_from(block) == NSS_SWAP(block, 0, list(QUOTES), 1, "30E/360")


def test_bare_parameters_pay_twice_a_year():
    assert NSS_PAR([0.04, -0.01, 0, 2], 10, "market") == NSS_PAR([0.04, -0.01, 0, 2], 10, 2)
    assert failure(NSS_PAR([0.04, -0.01, 0, 2], 10, 0)).startswith("#VALUE!")
