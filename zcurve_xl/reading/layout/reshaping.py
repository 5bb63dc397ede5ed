"""Long tables that are not yet a row for each quote of one curve."""

from __future__ import annotations

from dataclasses import replace

from zcurve_xl.cells.grid import Cell, as_text, quoted
from zcurve_xl.cells.maturities import TENOR_UNITS
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import squash
from zcurve_xl.findings import note
from zcurve_xl.reading.layout.columns.headed_columns import HeadedColumns
from zcurve_xl.reading.layout.contents import NUMBER, Contents, is_near_par, kind_of
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES, PRICE_ROLES, RATE_ROLES
from zcurve_xl.reading.layout.headings.publishers import SeriesCode
from zcurve_xl.reading.layout.headings.series import no_tenor, on_choice, read_tenor, required_series
from zcurve_xl.reading.layout.table import Column, Hints, Table


def by_date(table: Table, dated: list[tuple[Cell, Column]]) -> Table:
    """A row for each instrument on each date."""
    count = len(table.numbers)
    quotes = [cell for _, column in dated for cell in column.cells]
    sample = Contents(quotes[:: len(quotes) // 200 + 1])
    # One bond's two prices are too few to look like a market's.
    role = Role.PRICE if sample.may_be_prices or all(map(is_near_par, sample.numbers)) else Role.YIELD
    melted = table.take(list(range(count)) * len(dated))
    columns = {name: it for name, it in melted.columns.items() if name not in (*DAY_ROLES, *RATE_ROLES)}
    if Role.COUPON not in columns and Role.RATE in melted.columns:
        columns[Role.COUPON] = melted.columns[Role.RATE]
    columns |= {
        role: Column("the dated columns", quotes),
        Role.DATE: Column("the dates in the header", [date for date, _ in dated for _ in range(count)]),
    }
    taken = note(
        "dated_columns",
        f"Each column headed by a date is taken as that day's {role}s.",
        brief=f"Dated columns as {role}s.",
    )
    return replace(melted, columns=columns, span=range(0), label_date=None).noting(taken)


def with_tenor_units(table: Table) -> Table:
    """A term may be a count in one column and its unit in another."""
    is_bare = Role.MATURITY in table.columns and kind_of(table.columns[Role.MATURITY].cells[-1]) == NUMBER
    for units in table.unread if is_bare else ():
        words = [squash(cell) for cell in units.cells[:40]]
        if (
            len(set(words) & TENOR_UNITS.keys()) > 1
            and sum(it in TENOR_UNITS for it in words) > len(words) / 2
        ):
            counts = table.columns[Role.MATURITY]
            cells = [
                f"{as_text(count)}{TENOR_UNITS[squash(unit)].upper()}"
                if kind_of(count) == NUMBER and squash(unit) in TENOR_UNITS
                else count
                for count, unit in zip(counts.cells, units.cells, strict=True)
            ]
            columns = {**table.columns, Role.MATURITY: replace(counts, cells=cells)}
            taken = note(
                "tenor_unit_column",
                f"Column {quoted(units.header)} is taken as the unit of {quoted(counts.header)}.",
                columns=[units.header, counts.header],
                brief=f"Units from {quoted(units.header)}.",
            )
            return replace(table, columns=columns).noting(taken)
    return table


def one_series(table: Table, headed: HeadedColumns, hints: Hints) -> tuple[Table, str, SeriesCode | None]:
    """The rows of one set of rates, with its name and its publisher's code."""
    columns = dict(table.columns)
    named = columns.pop(Role.SERIES, None)
    unread = [*table.unread, named] if named else table.unread
    table = replace(table, columns=columns, unread=unread)
    has_prices = "tenor" not in headed.in_names and not columns.keys().isdisjoint(PRICE_ROLES)
    if Role.COUPON in columns or has_prices:
        return table, "", None
    if "tenor" in headed.in_names:
        table, names, codes = _series_in_tenors(table, headed.in_names["tenor"])
    else:
        names = list(map(as_text, named.cells)) if named else []
        codes = dict.fromkeys(filter(None, names))
    if not codes:
        return table, "", None
    if not hints.series and not (len(codes) > 1 and _repeats_a_maturity(table, names)):
        # The names are of parts of one curve, such as its bills and its bonds.
        commonest = max(codes, key=names.count)
        kept = [at for at, name in enumerate(names) if name is not None]
        return table.take(kept), commonest, codes[commonest]
    from zcurve_xl.reading.layout.set_choice import sets_left

    left = sets_left(codes, named.place if named and "tenor" not in headed.in_names else None, hints)
    chosen = required_series({name: codes[name] for name in left.names}, hints)
    table = replace(table, spent=left.spent)
    table = replace(table.take([at for at, name in enumerate(names) if name == chosen]), series=chosen)
    return table.noting(*on_choice(chosen, codes)), chosen, codes[chosen]


def _series_in_tenors(
    table: Table, position: int
) -> tuple[Table, list[str | None], dict[str, SeriesCode | None]]:
    """Each row's series, by a name such as DGS10, and each series' code. Names without a tenor are noted."""
    cells = next(it.cells for it in (*table.columns.values(), *table.unread) if it.position == position)
    tenors = list(map(read_tenor, cells))
    codes = {tenor.family: tenor.code for tenor in tenors if tenor}
    if codes and (untold := [at for at, tenor in enumerate(tenors) if not tenor]):
        table = table.noting(no_tenor([cells[at] for at in untold], [table.numbers[at] for at in untold]))
    return table, [tenor.family if tenor else None for tenor in tenors], codes


def _repeats_a_maturity(table: Table, names: list[str | None]) -> bool:
    """On one day, among the rows that have a series."""
    columns = table.columns
    days = next((columns[role].cells for role in DAY_ROLES if role in columns), [None] * len(names))
    rows = zip(days, columns[Role.MATURITY].cells, names, strict=True)
    keys = [(day, maturity) for day, maturity, name in rows if name]
    return len(set(keys)) < len(keys)
