"""The column of names that gives a coupon, a maturity or a tenor."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from zcurve_xl.cells.names import coupon_in_name, maturity_in_name
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.reading.layout.columns.roles import Block
from zcurve_xl.reading.layout.contents import Contents
from zcurve_xl.reading.layout.headings.headers import CURVE_ROLES, NAME_ROLES, PRICE_ROLES, Heading
from zcurve_xl.reading.layout.headings.series import read_tenor
from zcurve_xl.reading.layout.table import Hints


def terms_in(contents: Contents) -> set[str]:
    """Which of a coupon, a maturity and a tenor these names give."""
    readers: dict[str, Callable[[str], object]] = {
        "coupon": coupon_in_name,
        "maturity": maturity_in_name,
        "tenor": read_tenor,
    }
    texts = contents.texts
    least = {"coupon": len(texts) / 5, "maturity": len(texts) / 2, "tenor": len(texts) / 2}
    return {name for name, read in readers.items() if sum(read(it) is not None for it in texts) > least[name]}


def terms_in_names(block: Block, headings: Mapping[int, Heading], hints: Hints) -> dict[str, int]:
    roles = {heading.role for heading in headings.values()} | set(hints.columns)
    found: dict[str, int] = {}
    for at in sorted(at for at, heading in headings.items() if heading.role in (*NAME_ROLES, "series")):
        for term in terms_in(block.contents(at)) - roles:
            found.setdefault(term, at)
    if "maturity" in {*roles, *found}:
        found.pop("tenor", None)
    if not roles.isdisjoint(CURVE_ROLES) and roles.isdisjoint(PRICE_ROLES):
        found.pop("coupon", None)
    return found


def annual_coupons(block: Block, headings: Mapping[int, Heading]) -> int | None:
    """The column of names with twice the listed coupons, as where an exchange lists half-yearly ones."""
    listed_at = next((at for at, it in headings.items() if it.role == "coupon"), None)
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
