"""Bonds with no curve."""

from __future__ import annotations

from typing import Any

import pandas as pd

from zcurve_xl.api.conversion import (
    Date,
    Maturities,
    Maturity,
    Table,
    read_source,
    to_cells,
    to_frame,
    to_numbers,
    to_options,
)
from zcurve_xl.results.desk.one_bond import price_from_yield, yield_from_price
from zcurve_xl.results.desk.without_curve import bonds_without_curve

Numbers = float | str | Maturities | None


def ytm(
    settlement: Date | Maturities,
    maturity: Maturity | Maturities,
    coupon: Numbers,
    price: Numbers,
    options: str | None = None,
    **named: Any,
) -> Any:
    """As NSS_YTM: `ytm("2025-08-22", "2034-07-31", "4.25%", 97.5, market="UK")`."""
    bond = to_cells(settlement), to_cells(maturity), to_cells(coupon), to_cells(price)
    return to_numbers(yield_from_price(*bond, to_options(options, named)))


def clean(
    settlement: Date | Maturities,
    maturity: Maturity | Maturities,
    coupon: Numbers,
    ytm: Numbers,
    options: str | None = None,
    **named: Any,
) -> Any:
    """As NSS_CLEAN."""
    bond = to_cells(settlement), to_cells(maturity), to_cells(coupon), to_cells(ytm)
    return to_numbers(price_from_yield(*bond, to_options(options, named)))


def bond_yields(
    table: Table, options: str | None = None, *, sheet: str | None = None, **named: Any
) -> pd.DataFrame:
    """As NSS_BONDS with its curve left out."""
    source, given = read_source(table, sheet), to_options(options, named)
    return to_frame(bonds_without_curve(source.cells, source.options(given, None)), given)
