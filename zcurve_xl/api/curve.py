"""The functions that take a curve, as its methods."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, overload

import pandas as pd

from zcurve_xl.api.conversion import (
    Maturities,
    Maturity,
    Table,
    read_source,
    to_cell,
    to_cells,
    to_frame,
    to_numbers,
    to_options,
)
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.arrays import Floats
from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.findings import Finding
from zcurve_xl.options import OPTIONS, Options
from zcurve_xl.results import derived, diagnostics, rates
from zcurve_xl.results.books import book_table, hedge, pnl
from zcurve_xl.results.desk import bonds, carry, risk, valuation
from zcurve_xl.results.picking import picked_figures

Rate = float | str
"""0.015, 1.5 or "1.5%"."""
Tenor = float | str


@dataclass(frozen=True)
class YieldCurve:
    """A curve block. Rates are decimals; `m` is years, a date or a tenor, or a sequence of them."""

    block: Mapping[str, Any]
    findings: tuple[Finding, ...] = field(default=(), compare=False, repr=False)
    """All that a fit found, the gravest first. A curve that was made in any other way has only its notes."""

    @classmethod
    def from_params(cls, params: Sequence[float] | Mapping[str, Any] | pd.Series) -> YieldCurve:
        """From 4 or 6 numbers, a mapping with the block's names, or a row of a history."""
        if isinstance(params, (Mapping, pd.Series)):
            return cls(StoredCurve.read([[name, to_cell(value)] for name, value in params.items()]).entries)
        return cls(StoredCurve.read(to_cells(params)).entries)

    def __getitem__(self, name: str) -> Any:
        return self.block[name]

    @overload
    def spot(self, m: Maturity, compounding: str = ...) -> float: ...
    @overload
    def spot(self, m: Maturities, compounding: str = ...) -> Floats: ...
    def spot(self, m: Any, compounding: str = "continuous") -> Any:
        return to_numbers(rates.spot(self._cells, to_cells(m), compounding))

    @overload
    def forward(self, m: Maturity, tenor: Maturity | None = ..., compounding: str = ...) -> float: ...
    @overload
    def forward(self, m: Maturities, tenor: Maturity | None = ..., compounding: str = ...) -> Floats: ...
    def forward(self, m: Any, tenor: Maturity | None = None, compounding: str = "continuous") -> Any:
        return to_numbers(rates.forward(self._cells, to_cells(m), tenor, compounding))

    @overload
    def discount(self, m: Maturity) -> float: ...
    @overload
    def discount(self, m: Maturities) -> Floats: ...
    def discount(self, m: Any) -> Any:
        return to_numbers(rates.discount(self._cells, to_cells(m)))

    @overload
    def par(self, m: Maturity, frequency: int | str = ...) -> float: ...
    @overload
    def par(self, m: Maturities, frequency: int | str = ...) -> Floats: ...
    def par(self, m: Any, frequency: int | str = 2) -> Any:
        return to_numbers(rates.par(self._cells, to_cells(m), frequency))

    def swap(
        self,
        start: Maturity | Maturities,
        tenor: Tenor | Maturities,
        frequency: int | str | None = None,
        day_count: str | None = None,
    ) -> Any:
        return to_numbers(
            valuation.swap_rate(self._cells, to_cells(start), to_cells(tenor), frequency, day_count)
        )

    def spread(self, other: YieldCurve, m: Maturity | Maturities) -> Any:
        """In basis points."""
        return to_numbers(rates.spread(self._cells, other._cells, to_cells(m)))

    def fx(self, foreign: YieldCurve, m: Maturity | Maturities, tenor: Maturity | None = None) -> Any:
        return to_numbers(rates.depreciation(self._cells, foreign._cells, to_cells(m), tenor))

    def inflation(
        self,
        real: YieldCurve | Rate | Sequence[Rate],
        m: Maturity | Maturities,
        tenor: Maturity | None = None,
        premium: Rate | None = None,
    ) -> Any:
        cells = real._cells if isinstance(real, YieldCurve) else to_cells(real)
        return to_numbers(rates.inflation(self._cells, cells, to_cells(m), tenor, premium))

    def shift(self, tenors: Maturity | Maturities, bp: float | Maturities) -> YieldCurve:
        return self._of(derived.shifted(self._cells, to_cells(tenors), to_cells(bp)))

    def extend(
        self, from_years: Maturity | None = None, ufr: Rate | None = None, **options: Any
    ) -> YieldCurve:
        return self._of(derived.extended(self._cells, from_years, ufr, to_options(None, options)))

    def price(
        self,
        maturity: Maturity,
        coupon: Rate,
        frequency: int | None = None,
        spread_bp: float = 0,
        **options: Any,
    ) -> float:
        bond = to_cells(maturity), to_cells(coupon), frequency, spread_bp
        return to_numbers(valuation.price(self._cells, *bond, to_options(None, options)))

    def yield_(
        self,
        maturity: Maturity,
        coupon: Rate,
        frequency: int | None = None,
        spread_bp: float = 0,
        **options: Any,
    ) -> float:
        bond = to_cells(maturity), to_cells(coupon), frequency, spread_bp
        return to_numbers(valuation.price(self._cells, *bond, to_options(None, options), as_yield=True))

    def pv(self, dates: Maturities, amounts: Sequence[float], spread_bp: float = 0) -> float:
        return valuation.present_value(self._cells, to_cells(dates), to_cells(amounts), spread_bp)

    def risk(
        self, dates: Maturities, amounts: Sequence[float], tenors: Maturities | None = None, **options: Any
    ) -> pd.Series:
        rows = risk.risk_table(
            self._cells, to_cells(dates), to_cells(amounts), to_cells(tenors), to_options(None, options)
        )
        wanted = Options.read(to_options(None, {"columns": options.get("columns")}))
        return pd.Series({name: to_numbers(value) for name, value in picked_figures(rows, wanted)})

    def bonds(self, table: Table, *, sheet: str | None = None, **options: Any) -> pd.DataFrame:
        return self._against(bonds.bonds_table, table, sheet, options)

    def book(
        self, holdings: Table, prices: Table | None = None, *, sheet: str | None = None, **options: Any
    ) -> pd.DataFrame:
        """A holding takes what it lacks from `prices`, the market's table. `sheet` is the book's."""
        options, market = _without_prices(options | {"prices": prices})
        cells, given = read_source(holdings, sheet).cells, to_options(None, options)
        return to_frame(book_table.book_table(self._cells, cells, market, given), given)

    def carry(
        self,
        table: Table,
        horizon: Maturity,
        repo: Rate | None = None,
        *,
        sheet: str | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        options, prices = _without_prices(options)
        return self._against(partial(carry.carry_table, prices=prices), table, sheet, options, horizon, repo)

    def bondrisk(
        self, table: Table, tenors: Maturities | None = None, *, sheet: str | None = None, **options: Any
    ) -> pd.DataFrame:
        options, prices = _without_prices(options)
        return self._against(partial(risk.bond_risk_table, prices=prices), table, sheet, options, tenors)

    def pnl(
        self,
        now: YieldCurve,
        table: Table,
        repo: Rate | None = None,
        *,
        sheet: str | None = None,
        prices_then: Table | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """From this curve's date to that of `now`."""
        options, prices = _without_prices(options)
        cells, given = read_source(table, sheet).cells, to_options(None, options)
        return to_frame(
            pnl.pnl_table(self._cells, now._cells, cells, repo, given, prices, _cells_of(prices_then)), given
        )

    def hedge(
        self, book: Table, hedges: Table | Sequence[str], *, sheet: str | None = None, **options: Any
    ) -> pd.DataFrame:
        """`hedges` is a table, or a list of ids in `book`. `sheet` is the book's."""
        cells = (
            read_source(hedges, None).cells
            if isinstance(hedges, (pd.DataFrame, str, os.PathLike))
            else hedges
        )
        options, prices = _without_prices(options)
        return self._against(partial(hedge.hedge_table, prices=prices), book, sheet, options, cells)

    def stats(self, table: Table, *, sheet: str | None = None, **options: Any) -> pd.DataFrame:
        return self._against(diagnostics.stats_table, table, sheet, options)

    def band(
        self,
        table: Table,
        m: Maturities,
        level: float = 0.95,
        *,
        sheet: str | None = None,
        real: YieldCurve | None = None,
        real_table: Table | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """With a `real` curve, that of the breakeven."""
        linkers = None if real_table is None else read_source(real_table, None).cells
        band = partial(diagnostics.band_table, real=real and real._cells, real_table=linkers)
        return self._against(band, table, sheet, options, m, level)

    def bias(
        self, table: Table, maturities: Maturities | None = None, *, sheet: str | None = None, **options: Any
    ) -> pd.DataFrame:
        return self._against(diagnostics.bias_table, table, sheet, options, maturities)

    def _against(
        self,
        function: Callable[..., Grid],
        table: Table,
        sheet: str | None,
        options: dict[str, Any],
        *between: Any,
    ) -> pd.DataFrame:
        cells, given = read_source(table, sheet).cells, to_options(None, options)
        return to_frame(function(self._cells, cells, *map(to_cells, between), given), given)

    @classmethod
    def _of(cls, block: Grid) -> YieldCurve:
        return cls({name: value for name, value in block if name})

    @property
    def _cells(self) -> Grid:
        return [list(entry) for entry in self.block.items()]


def _cells_of(table: Table | None) -> Cells:
    return None if table is None else read_source(table, None).cells


def _without_prices(options: dict[str, Any]) -> tuple[dict[str, Any], Cells]:
    """`prices` is a table of the market's bonds, unless it is a word of the option of that name."""
    prices = options.get("prices")
    with contextlib.suppress(ValueError):
        if isinstance(prices, str) and (prices in ("", "auto") or OPTIONS["prices"].read(prices)):
            return options, None
    return {name: it for name, it in options.items() if name != "prices"}, _cells_of(prices)
