"""The column of names that gives a coupon, a maturity or a tenor."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from zcurve_xl.cells.names import coupon_in_name, maturity_in_name
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import Role
from zcurve_xl.reading.layout.columns.roles import Block
from zcurve_xl.reading.layout.contents import TEXT, Contents
from zcurve_xl.reading.layout.headings.headers import CURVE_ROLES, NAME_ROLES, PRICE_ROLES, Heading
from zcurve_xl.reading.layout.headings.series import read_tenor
from zcurve_xl.reading.layout.table import Hints


def terms_in(contents: Contents) -> set[str]:
    """Which of a coupon, a maturity and a tenor these names give."""
    readers: dict[str, Callable[[str], object]] = {
        Role.COUPON: coupon_in_name,
        Role.MATURITY: maturity_in_name,
        "tenor": read_tenor,
    }
    texts = contents.texts
    least = {Role.COUPON: len(texts) / 5, Role.MATURITY: len(texts) / 2, "tenor": len(texts) / 2}
    return {name for name, read in readers.items() if sum(read(it) is not None for it in texts) > least[name]}


def terms_in_names(block: Block, headings: Mapping[int, Heading], hints: Hints) -> dict[str, int]:
    roles = {heading.role for heading in headings.values()} | set(hints.columns)
    found: dict[str, int] = {}
    for at in sorted(at for at, heading in headings.items() if heading.role in (*NAME_ROLES, Role.SERIES)):
        for term in terms_in(block.contents(at)) - roles:
            found.setdefault(term, at)
    if Role.MATURITY in {*roles, *found}:
        found.pop("tenor", None)
    if not roles.isdisjoint(CURVE_ROLES) and roles.isdisjoint(PRICE_ROLES):
        found.pop(Role.COUPON, None)
    return found


def terms_given_in_names(block: Block, given: Mapping[Role, int]) -> dict[str, int]:
    """Those of the coupon and the maturity for which the user names a column of names."""
    found: dict[str, int] = {}
    for role in (Role.COUPON, Role.MATURITY):
        if role not in given or (contents := block.contents(given[role])).kind != TEXT:
            continue
        if role == Role.COUPON or Role.MATURITY in terms_in(contents):
            found[role] = given[role]
    return found


def annual_coupons(block: Block, headings: Mapping[int, Heading]) -> int | None:
    """The column of names with twice the listed coupons, as where an exchange lists half-yearly ones."""
    listed_at = next((at for at, it in headings.items() if it.role == Role.COUPON), None)
    rows = [row for _, row in block.rows[:: len(block.rows) // 8 + 1]]
    for at in [at for at, it in headings.items() if it.role in NAME_ROLES and listed_at is not None]:
        agreeing = 0
        for row in [row for row in rows if isinstance(row[at], str) and "%" in row[at]]:
            named, own = number_in(coupon_in_name(row[at])), number_in(row[listed_at or 0])
            if named and named == own:
                return None
            agreeing += bool(named and own and abs(named - 2 * own) < 0.002)
        if agreeing > len(rows) / 2:
            return at
    return None
