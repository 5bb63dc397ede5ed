"""A book's profit and loss, its hedges, and the moves of the curve that it is exposed to."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.registry import worksheet_function
from zcurve_xl.udfs.argument_help import DATED_TABLE, PARAMS, PRICES

_OF_A_BOOK = "Those of NSS_BOOK."


@worksheet_function(
    "=NSS_BOOK(curve, H1:I4, A1:F60)",
    returns_table=True,
    params=PARAMS,
    holdings="The holdings as they were exported, with their header row; or ids and nominals; or dates and "
    "amounts.",
    prices=PRICES,
    options='"nominal_column=Face" names a column. Also side_column, value_column, short, scale, '
    "ignore and uplift.",
)
def NSS_BOOK(params: Cells, holdings: Cells, prices: Cells = None, options: Cells = None) -> Grid:
    """How a book is read: each holding's value and DV01, and a total whose status says what it lacks."""
    from zcurve_xl.results.books.book_table import book_table

    return book_table(params, holdings, prices, options)


@worksheet_function(
    "=NSS_PNL(old_curve, curve, A1:G120, 4.1%)",
    returns_table=True,
    params_then="The earlier curve: the block from NSS_FIT, or a row of a history.",
    params_now="The later curve. One of the same date, as from NSS_SHIFT, makes a scenario.",
    table="The bonds with both dates' prices: under a date column, or a column headed by each date. With a "
    "column headed nominal, the figures are in money, with a last row of totals.",
    repo="The financing rate, such as 4.1%: simple interest on the market's money-market basis. The default "
    "is none.",
    options='"by_tenor=true" adds the gain from the curve by key tenor. Also those of NSS_BOOK.',
    prices=f"{PRICES} It has both dates, unless prices_then is given.",
    prices_then="The market's table of the earlier date. Any prices in table are then the later date's.",
)
def NSS_PNL(
    params_then: Cells,
    params_now: Cells,
    table: Cells,
    repo: Cells = None,
    options: Cells = None,
    prices: Cells = None,
    prices_then: Cells = None,
) -> Grid:
    """Each bond's profit between two curves' dates, split into carry, roll, level, shape and spread."""
    from zcurve_xl.results.books.pnl import pnl_table

    return pnl_table(params_then, params_now, table, repo, options, prices, prices_then)


@worksheet_function(
    "=NSS_HEDGE(curve, A1:F20, H1:K4)",
    returns_table=True,
    params=PARAMS,
    book="The bonds held, with their header row and a column headed nominal. One bond alone is taken as 100.",
    hedges="One to three bonds with their header row, or just their ids if they are in book or prices. "
    "A blank price takes the model's.",
    options=_OF_A_BOOK,
    prices=PRICES,
)
def NSS_HEDGE(params: Cells, book: Cells, hedges: Cells, options: Cells = None, prices: Cells = None) -> Grid:
    """The nominals of one, two or three hedges that cancel a book's level, slope and curvature risk."""
    from zcurve_xl.results.books.hedge import hedge_table

    return hedge_table(params, book, hedges, options, prices)


@worksheet_function(
    '=NSS_PCA(A1:G900, "tenors=2Y 5Y 10Y 30Y")',
    returns_table=True,
    table=f"{DATED_TABLE} Or the result of NSS_HISTORY.",
    options='"tenors=2Y 5Y 10Y" chooses the zero rates. Also those of NSS_FIT.',
)
def NSS_PCA(table: Cells, options: Cells = None) -> Grid:
    """The principal components of a history's daily changes in zero rates, and each one's share."""
    from zcurve_xl.results.histories.components import components_table

    return components_table(table, options)
