"""What the user is told of how a long table was read: what was guessed, and what was not read."""

from __future__ import annotations

from collections.abc import Iterator

from zcurve_xl.cells.grid import NumberedRows, is_blank
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, listed, note, warning
from zcurve_xl.reading.layout.body import passed_over
from zcurve_xl.reading.layout.columns.headed_columns import HeadedColumns
from zcurve_xl.reading.layout.contents import NUMBER
from zcurve_xl.reading.layout.headings.headers import (
    CURVE_ROLES,
    PRICE_ROLES,
    SECOND_CHOICE,
    names_another_quantity,
)
from zcurve_xl.reading.layout.table import Hints

_MOST_UNUSED = 60


def layout_findings(headed: HeadedColumns, skipped: NumberedRows, hints: Hints) -> list[Finding]:
    own = [(number, [row[at] for at in headed.inside]) for number, row in skipped]
    return [
        *_publishers_header(headed),
        *_guessed_columns(headed),
        *_terms_from_names(headed),
        *_blocks_beside(headed),
        *_next_table(headed),
        *_unused_columns(headed, hints),
        *passed_over([it for it in own if not all(map(is_blank, it[1]))], headed.sheet.axis),
    ]


def _publishers_header(headed: HeadedColumns) -> Iterator[Finding]:
    if publisher := headed.header.publisher:
        yield note(
            "publishers_header",
            f"The table has no header, and is read as a file of {publisher}.",
            brief=f"Read as {publisher}'s.",
        )


def _guessed_columns(headed: HeadedColumns) -> Iterator[Finding]:
    block = headed.block
    taken = {role: at for role, at in headed.positions.items() if at in headed.guesses}
    if not taken:
        return
    meanings = ", ".join(f"{block.name(at)} as the {role}" for role, at in taken.items())
    options = "; ".join(block.option(role, at) for role, at in taken.items())
    # Two columns of bare numbers could be anything.
    is_blind = (
        {Role.MATURITY, Role.RATE} <= taken.keys()
        and block.contents(taken[Role.MATURITY]).kind == NUMBER
        and all(is_blank(block.header[at]) for at in taken.values())
    )
    yield (warning if is_blind else note)(
        "columns_guessed",
        f"Taken by what they hold: {meanings} ({options}).",
        columns=block.headings(*taken.values()),
        facts={"options": options},
        brief=f"Guessed: {', '.join(taken)}.",
    )


def _terms_from_names(headed: HeadedColumns) -> Iterator[Finding]:
    block = headed.block
    for term, at in sorted(headed.in_names.items()):
        yield note(
            "term_in_names",
            f"The {term} is read from {block.name(at)}.",
            columns=block.headings(at),
            brief=f"{term.capitalize()} from names.",
        )


def _blocks_beside(headed: HeadedColumns) -> Iterator[Finding]:
    header = headed.block.header
    if beside := [at for at, cell in enumerate(header) if at not in headed.inside and not is_blank(cell)]:
        places = listed([str(at + 1) for at in beside])
        yield note(
            "blocks_beside",
            f"Passed over as other blocks beside the table: columns {places}.",
            columns=headed.block.headings(*beside),
            brief="Side blocks passed over.",
        )


def _next_table(headed: HeadedColumns) -> Iterator[Finding]:
    sheet = headed.sheet
    if numbers := [number for number, _ in sheet.rows[headed.header.body_start + len(headed.block.rows) :]]:
        first = numbers[0]
        yield warning(
            "next_table",
            f"{sheet.axis} {first} heads another table, which is not read (header_row={first} reads it).",
            rows=numbers,
            brief=f"Another table, from {sheet.axis.lower()} {first}, is not read.",
        )


def _unused_columns(headed: HeadedColumns, hints: Hints) -> Iterator[Finding]:
    """Those that could have been a bond's price or coupon, where no known heading rules that out."""
    block, taken = headed.block, {*headed.headings, *headed.dated}
    by_heading = [role for role, at in headed.positions.items() if at not in headed.guesses]
    known = {*hints.columns, *headed.in_names, *by_heading}
    if not known.isdisjoint(CURVE_ROLES):
        return
    free = [
        at
        for at in headed.inside[:_MOST_UNUSED]
        if at not in taken and not names_another_quantity(block.header[at])
    ]
    if known.isdisjoint(PRICE_ROLES) and not headed.dated:
        yield from _could_be(Role.PRICE, [at for at in free if block.contents(at).may_be_prices], headed)
    if known.isdisjoint((Role.COUPON, Role.AMOUNT)):
        yield from _could_be(Role.COUPON, [at for at in free if block.contents(at).may_be_coupons], headed)


def _could_be(role: Role, rivals: list[int], headed: HeadedColumns) -> Iterator[Finding]:
    """A warning if the column that was read instead is a model's or an earlier day's."""
    if not rivals:
        return
    block = headed.block
    seen = f"Not read, though it could be the {role}: {listed(list(map(block.name, rivals)), 3)}"
    own = headed.headings.get(headed.positions.get(role, -1))
    if own and own.rank >= SECOND_CHOICE:
        yield warning(
            "column_not_read",
            f"{seen}.",
            columns=block.headings(*rivals),
            remedies=[block.option(role, rivals[0]), block.option(role, headed.positions[role])],
            offer="If it is, add {0}; if not, {1}.",
            brief=f"Column {rivals[0] + 1} could be the {role}.",
        )
    else:
        yield note(
            "column_not_read",
            f"{seen} ({role}_column reads it).",
            columns=block.headings(*rivals),
            brief=f"Column {rivals[0] + 1} not read ({role}?).",
        )
