"""What the market expects."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cells, Grid
from zcurve_xl.registry import worksheet_function


@worksheet_function(
    "=NSS_POLICY(A1:C14, E2:E9)",
    returns_table=True,
    table="Overnight swaps or one-month futures, with their header row. A curve block gives a smoothed path.",
    meetings="The date of every decision up to the last that you want. A second column, headed effective, "
    "may say when each takes effect.",
    current_rate="Today's overnight rate, such as 4.33%, and not its target. The quotes usually give it.",
    settlement="The date of the quotes, not their spot date. The default is the table's latest.",
    options='"market=US" gives the days from a decision to its effect ("lag=1") and to spot ("spot_lag=2"). '
    '"since=previous" or "since=2025-03-12" adds the change from that date\'s quotes.',
)
def NSS_POLICY(
    table: Cells, meetings: Cells, current_rate: Cells = None, settlement: Cells = None, options: Cells = None
) -> Grid:
    """The overnight rate that is priced for each meeting of a central bank, and the move that it implies."""
    from zcurve_xl.results.expectations.policy import policy_table

    return policy_table(table, meetings, current_rate, settlement, options)


@worksheet_function(
    "=NSS_PREMIUM(A1:L9000, 10)",
    returns_table=True,
    table="Ten years or more, daily or monthly: what NSS_HISTORY takes or gives, or zero rates or published "
    "parameters by date.",
    maturities="Whole months up to 10 years. The default is 2, 5 and 10 years.",
    options='"factors=5" is the New York Fed\'s model, and the default is 3. Also those of NSS_FIT.',
)
def NSS_PREMIUM(table: Cells, maturities: Cells = None, options: Cells = None) -> Grid:
    """Each month's zero rates as expected short rates and a term premium, with its wide 90% band."""
    from zcurve_xl.results.expectations.premium import premium_table

    return premium_table(table, maturities, options)
