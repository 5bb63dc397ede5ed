"""A table of dates and amounts is a book too: each payment is a bond without a coupon."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zcurve_xl.cells.grid import has_no_value
from zcurve_xl.cells.numbers import read_amounts
from zcurve_xl.curves.derived import EXTENDED
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.contents import DATE, TENOR
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.results.holdings.columns import Columns, kind_in, numbers_in
from zcurve_xl.results.holdings.evidence import Marks
from zcurve_xl.results.holdings.headings import Meaning, says
from zcurve_xl.results.holdings.ledger import Book
from zcurve_xl.results.holdings.rows import Rows
from zcurve_xl.results.holdings.sheet import PAYMENT_WORDS
from zcurve_xl.results.holdings.sizes import Sizes

_OF_BONDS = "outstanding|principal|issued|face|nominal"
# Less than this share of the value is not worth a doubt.
_SLIGHT_SHARE = 0.005


def as_payments(columns: Columns) -> Sizes | None:
    """Gives its dates to the maturity. None if the table is not one of payments."""
    roles = columns.roles
    has_nominals = "nominal" in roles or (columns.meant[Meaning.NOMINAL] and "amount" not in roles)
    if columns.is_quoted or "coupon" in roles or has_nominals:
        return None
    spare = [*columns.meant[Meaning.AMOUNT], *columns.meant[Meaning.VALUE], *columns.unread]
    dated = [roles[it] for it in ("payment_date", "maturity", *reversed(DAY_ROLES)) if it in roles]
    dated += [
        it for it in columns.unread if kind_in(it) in (DATE, TENOR) and not says(it.header, PAYMENT_WORDS)
    ]
    if not dated:
        return None
    figures = sorted(
        (it for it in spare if it is not dated[0] and len(numbers_in(it))), key=lambda it: it.position or 0
    )
    named = [it for it in figures if says(it.header, PAYMENT_WORDS) and not says(it.header, _OF_BONDS)]
    if not (named or "amount" in roles):
        return None
    column = roles.get("amount") or _total_of(figures) or named[0]
    for role in [role for role, it in roles.items() if it is dated[0]]:
        del roles[role]
    columns.take("maturity", replace(dated[0], is_given=True))
    roles["coupon"] = Column("coupon", [None if has_no_value(it) else 0.0 for it in dated[0].cells])
    roles["frequency"] = Column("frequency", roles["coupon"].cells)
    columns.unread = [
        it for it in columns.unread if it is not dated[0] and not any(it is one for one in figures)
    ]
    amounts = read_amounts(column.cells)
    problems = {row: f"amount {why}" for row, why in amounts.problems.items()}
    others = [] if column.is_given or _total_of(figures) else [it for it in figures if it is not column]
    return Sizes(
        [column],
        amounts.values,
        problems,
        None,
        np.full(len(amounts.values), np.nan),
        findings=list(_on_others(column, others)),
    )


def refuse_a_schedule(rows: Rows) -> None:
    """Dates and sums of money with no bonds' names are payments, under headings that do not say so."""
    columns = rows.columns
    if columns.names or columns.roles.keys().isdisjoint(("payment_date", *DAY_ROLES)):
        return
    figures = [it for it in rows.sheet.columns if kind_in(it) != DATE and len(numbers_in(it))]
    total = _total_of(figures)
    sentence = "The table has dates, but no maturities. If it lists payments, name their column."
    if total is None and len(figures) > 1:
        sentence += " Only that one is valued, so give amount_column a column of their sums to value all."
    raise InputError(
        sentence,
        code="amount_needed",
        remedies=[f"amount_column={it.reference}" for it in ([total] if total else figures[:3])],
    )


def _total_of(figures: list[Column]) -> Column | None:
    """The column that adds up the others, or nets two."""
    amounts = [np.nan_to_num(read_amounts(it.cells).values) for it in figures] if len(figures) > 2 else []
    for at in reversed(range(len(amounts))):
        first, *rest = amounts[:at] + amounts[at + 1 :]
        if any(np.allclose(amounts[at], first + sign * sum(rest), rtol=1e-3) for sign in (1, -1)):
            return figures[at]
    return None


def _on_others(column: Column, others: list[Column]) -> Iterator[Finding]:
    for other in others[:1]:
        yield warning(
            "other_payments",
            f"leaves out {other.name}, and values only {column.name}.",
            columns=[it.header for it in others],
            facts={"equals": True},
            remedies=[f"amount_column={it.reference}" for it in (column, other)],
            offer="Add {0} or {1}",
        )


def beyond_the_curve(book: Book, rows: Rows, marks: Marks) -> Iterator[Finding]:
    stored = book.stored
    is_extended = stored.entries.get("model") == EXTENDED or bool(getattr(stored.curve, "tails", ()))
    end = min(stored.trusted_to, np.inf if is_extended else stored.longest or np.inf)
    years = book.figures(lambda it: {"years": it.selected.day.instruments.years}, "years")["years"]
    values = np.abs(np.nan_to_num(book.nominals * marks.model))
    share = values[years > end + 0.01].sum() / values.sum() if values.any() else 0
    if share > _SLIGHT_SHARE:
        yield warning(
            "beyond_the_curve",
            f"{share:.0%} of the value lies beyond {end:.4g} years, where the curve ends: see NSS_EXTEND",
            rows=[rows.lines[at].number for at in np.flatnonzero(years > end + 0.01)],
            facts={"share": float(share), "years": float(end)},
        )
