"""The columns that a table needs and whose headings are not known, found by what they hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

import numpy as np

from zcurve_xl.arrays import median
from zcurve_xl.cells.grid import Cell, as_text
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.reading.layout.columns.named_terms import terms_in
from zcurve_xl.reading.layout.columns.roles import Block, guessed_headings
from zcurve_xl.reading.layout.contents import DATE, TENOR, TEXT, Contents
from zcurve_xl.reading.layout.headings.headers import (
    BY_CONTENTS,
    NAME_ROLES,
    PAYMENT_ROLES,
    PRICE_ROLES,
    QUOTE_ROLES,
    RATE_ROLES,
    YIELD_ROLES,
    Heading,
    heads_an_option,
    names_another_quantity,
    role_of,
    unit_in,
)
from zcurve_xl.reading.layout.table import Hints

# Maturities lie this far apart at the long end, and a history's dates do not.
_HALF_YEAR_DAYS = 170
_CODE = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d|\d{3}[A-Z0-9]{5}\d?")
# Prices that lie closer than this are quotes of one bond on one day: bid, ask, last.
_SAME_PRICE, _SAME_RATE = 0.004, 0.01


def is_complete(roles: set[Role], has_dated_quotes: bool) -> bool:
    """Whether there is nothing left to look for."""
    has_prices = has_dated_quotes or not roles.isdisjoint(PRICE_ROLES)
    return roles >= set(PAYMENT_ROLES) or ({Role.MATURITY, Role.COUPON} <= roles and has_prices)


def is_told(hints: Hints) -> bool:
    """Whether the user has named the columns that a fit needs. coupon_column=none counts."""
    named = {role for role, column in hints.columns.items() if column != NONE}
    if not named.isdisjoint(PRICE_ROLES):
        return named >= set(PAYMENT_ROLES) or (Role.MATURITY in named and Role.COUPON in hints.columns)
    return Role.MATURITY in named and not named.isdisjoint(RATE_ROLES)


def guessed(
    block: Block, positions: list[int], known: Mapping[int, Heading], has_dated_quotes: bool, hints: Hints
) -> dict[int, Heading]:
    """`known`, with what it lacks."""
    if len(known) == len(positions) and _needs_no_search({it.role for it in known.values()}):
        return dict(known)
    search = _Search(block, _open_positions(block, positions, known), dict(known), hints)
    search.maturity(has_dated_quotes)
    names_quotes = any(hints.columns.get(role, NONE) != NONE for role in QUOTE_ROLES)
    if not (has_dated_quotes or names_quotes or search.has(*PRICE_ROLES, *YIELD_ROLES)):
        search.prices()
    is_priced = has_dated_quotes or search.has(*PRICE_ROLES)
    if not is_priced and not search.has(*RATE_ROLES):
        search.rates()
    # Beside prices, a column headed Rate is the coupon.
    lacks_coupon = (is_priced and not search.has(Role.RATE)) or search.has_dates_and_yields()
    if lacks_coupon and not search.has(Role.COUPON):
        search.coupon()
        if not search.has(*YIELD_ROLES):
            # They will show whether the coupon was guessed rightly.
            search.by_heading(Role.YIELD)
    if search.found != known:
        search.others()
    return search.found


class _Search:
    """Each step takes the columns that it finds out of those still open."""

    def __init__(
        self, block: Block, open_positions: list[int], found: dict[int, Heading], hints: Hints
    ) -> None:
        self.block, self.found, self._hints = block, found, hints
        self._open = {at: block.contents(at) for at in open_positions[:200]}
        self._headed = guessed_headings(block, self._open, hints)
        self._is_told = is_told(hints)

    def has(self, *roles: Role) -> bool:
        return any(heading.role in roles for heading in self.found.values())

    def has_dates_and_yields(self) -> bool:
        dates = (at for at, it in self.found.items() if it.role == Role.MATURITY)
        return self.has(*YIELD_ROLES) and any(self.block.contents(at).kind == DATE for at in dates)

    def maturity(self, has_dated_quotes: bool) -> None:
        if self.has(Role.MATURITY) or self.by_heading(Role.MATURITY):
            return
        named = [at for at in (*self.found, *self._open) if self._gives(at, Role.MATURITY, "tenor")]
        tenors = self._where(lambda it: it.kind == TENOR)
        dates = self._maturity_dates(has_rivals=bool(tenors or named))
        years = self._years()
        if dates:
            self._take(max(dates, key=lambda at: max(dates[at])), Role.MATURITY)
        elif tenors:
            self._take(tenors[0], Role.MATURITY)
        elif named:
            self._take_as_name(named[0])
        elif (future := self._future_dates(has_dated_quotes)) is not None:
            self.found[future] = Heading(Role.MATURITY, BY_CONTENTS, None)
        elif years:
            self._take(years[0], Role.MATURITY)

    def _maturity_dates(self, has_rivals: bool) -> dict[int, list[int]]:
        """The days of each column that could be the maturity. A date that recurs is the prices' own."""
        found = {}
        for at, contents in self._open.items():
            distinct, count = len(set(contents.days)), len(contents.days)
            if distinct <= 2:
                continue
            if at in self._headed and distinct <= 0.7 * count:
                # Its heading speaks of something else, and its dates do not belie that.
                continue
            if has_rivals and distinct <= count / 2:
                continue
            found[at] = contents.days
        return found

    def _years(self) -> list[int]:
        """A count 1, 2, 3 comes last. Under a heading and beside prices, it only numbers the rows."""
        years = sorted(self._where(lambda it: it.may_be_years), key=lambda at: self._open[at].counts_rows)
        if self.has(*PRICE_ROLES) or self._where(lambda it: it.may_be_prices):
            return [at for at in years if not self._open[at].counts_rows or self.block.header[at] is None]
        return years

    def prices(self) -> None:
        if self.by_heading(*PRICE_ROLES) or self.has(*set(RATE_ROLES) - {Role.RATE}):
            return
        candidates = [at for at in self._where(lambda it: it.may_be_prices) if not self._is_excluded(at)]
        if not candidates or (self._by_words(*RATE_ROLES) and not self._where(lambda it: it.may_be_coupons)):
            return
        rates = [at for at, it in self.found.items() if it.role == Role.RATE]
        if rates and not self.has(Role.COUPON) and not self.block.contents(rates[0]).may_be_coupons:
            return
        first = self._open[candidates[0]]
        for other in [at for at in candidates[1:] if not self._are_twins(candidates[0], at)]:
            if self.has(Role.DIRTY) or not _is_dirty(self._open[other], first):
                raise self.block.rivalry(Role.PRICE, candidates[0], other)
            self._take(other, Role.DIRTY)
        self._take(candidates[0], Role.PRICE)

    def rates(self) -> None:
        if self.by_heading(*RATE_ROLES):
            return
        coupons = [at for at, it in self.found.items() if it.role == Role.COUPON]
        candidates = [at for at in self._where(lambda it: it.may_be_rates) if not self._is_excluded(at)]
        if coupons and "coupon" not in str(self.block.header[coupons[0]]).lower() and not self._has_bonds():
            # With nothing else to fit, "Interest Rate" is the quote.
            self.found[coupons[0]] = self.found[coupons[0]]._replace(role=Role.RATE)
        elif len(candidates) == 2 and not coupons and self._has_bonds():
            unround = [at for at in candidates if not self._open[at].may_be_coupons]
            self._take_one(unround, Role.YIELD)
        elif len(candidates) == 1:
            self._take(candidates[0], Role.YIELD if coupons else Role.RATE)

    def coupon(self) -> None:
        if Role.COUPON in self._hints.columns or self.by_heading(Role.COUPON):
            return
        named = [
            at
            for at in (*self.found, *self._where(lambda it: it.kind == TEXT))
            if self._gives(at, Role.COUPON)
        ]
        candidates = [at for at in self._where(lambda it: it.may_be_coupons) if not self._is_excluded(at)]
        if named:
            self._take_as_name(named[0])
        elif len(candidates) > 1:
            raise self.block.rivalry(Role.COUPON, *candidates)
        elif candidates:
            self._take(candidates[0], Role.COUPON)

    def others(self) -> None:
        """In a table whose headings are not known, also what would otherwise be lost."""
        is_unheaded = not any(heading.rank < BY_CONTENTS for heading in self.found.values())
        if (
            self.has(Role.COUPON)
            and not self.has(Role.FREQUENCY)
            and not self.by_heading(Role.FREQUENCY)
            and is_unheaded
        ):
            self._take_one(self._where(lambda it: it.may_be_frequencies), Role.FREQUENCY)
        if not self.has(*NAME_ROLES) or is_unheaded:
            texts = self._where(lambda it: it.kind == TEXT and len(set(it.texts)) > len(it.texts) / 2)
            codes = [at for at in texts if all(map(_CODE.fullmatch, self._open[at].texts))]
            self._take_one(codes[:1], Role.ISIN)
            self._take_one([at for at in texts if at not in codes][:1], Role.NAME)

    def _has_bonds(self) -> bool:
        return any(
            self.block.contents(at).kind == DATE for at, it in self.found.items() if it.role == Role.MATURITY
        )

    def _future_dates(self, has_dated_quotes: bool) -> int | None:
        """A column headed Date that holds maturities: they rise, and ever faster, unlike a history's."""
        for at, heading in self.found.items():
            days = (
                Contents([row[at] for _, row in self.block.rows[:400]]).days
                if heading.role == Role.DATE
                else []
            )
            steps = np.diff(days)
            if len(days) > 3 and (
                has_dated_quotes or (steps.min() > 0 and steps.max() > max(_HALF_YEAR_DAYS, 2 * steps.min()))
            ):
                return at
        return None

    def _gives(self, position: int, *terms: str) -> bool:
        heading = self.found.get(position) or self._headed.get(position)
        role = (
            heading.role if heading and (position in self.found or heading.role in YIELD_ROLES) else Role.NAME
        )
        contents = self._open.get(position) or self.block.contents(position)
        return (
            role in (*NAME_ROLES, Role.SERIES)
            and contents.kind == TEXT
            and not terms_in(contents).isdisjoint(terms)
        )

    def _where(self, test: Callable[[Contents], bool]) -> list[int]:
        """The open columns whose contents pass. None does, once the user has said which are needed."""
        if self._is_told:
            return []
        return [at for at, contents in self._open.items() if test(contents)]

    def _is_excluded(self, position: int) -> bool:
        """Its heading has known words, and they name something else."""
        return position in self._headed or names_another_quantity(self.block.header[position])

    def _by_words(self, *roles: Role) -> dict[int, Heading]:
        return {at: it for at, it in self._headed.items() if it.role in roles and at in self._open}

    def by_heading(self, *roles: Role) -> bool:
        found = self._by_words(*roles)
        best = min((heading.rank for heading in found.values()), default=0)
        for at, heading in [it for it in found.items() if it[1].rank == best]:
            del self._open[at]
            twin = next((it for it, other in self.found.items() if other == heading), None)
            if twin is None or not self._are_twins(twin, at):
                self.found[at] = heading
        return bool(found)

    def _are_twins(self, one: int, other: int) -> bool:
        """Two quotes of one day. Headings with different numbers in them are of different days."""
        ours, theirs = (re.findall(r"\d+", as_text(self.block.header[at])) for at in (one, other))
        are_days, contents = ours and theirs and ours != theirs, self.block.contents(one)
        if are_days and contents.may_be_prices:
            raise self.block.rivalry(Role.PRICE, one, other)
        return not are_days and _are_alike(contents, self.block.contents(other))

    def _take(self, position: int, role: Role) -> None:
        if role not in self._hints.columns:
            self._open.pop(position)
            self.found[position] = Heading(role, BY_CONTENTS, unit_in(self.block.header[position]))

    def _take_one(self, positions: list[int], role: Role) -> None:
        if len(positions) == 1:
            self._take(positions[0], role)

    def _take_as_name(self, position: int) -> None:
        if position in self._open:
            self._take(position, Role.NAME)


def _needs_no_search(roles: set[Role]) -> bool:
    return Role.MATURITY in roles and not roles.isdisjoint(RATE_ROLES) and roles.isdisjoint(PRICE_ROLES)


def _open_positions(block: Block, positions: list[int], known: Mapping[int, Heading]) -> list[int]:
    free = [at for at in positions if at not in known and _is_open(block.header[at])]
    others = [at for at in free if not heads_an_option(block.header[at])]
    if others == free or any(it.role in QUOTE_ROLES for it in known.values()):
        return others
    # Where no other column has figures, "Short rate" heads the rates themselves.
    return others if any(block.contents(at).may_be_rates for at in others) else free


def _is_open(cell: Cell) -> bool:
    """A known heading that was set aside is not guessed again."""
    return role_of(cell) in (None, *PAYMENT_ROLES, Role.COUNTRY)


def _is_dirty(prices: Contents, clean: Contents) -> bool:
    """Above the clean prices by what could be accrued interest."""
    ours, theirs = prices.beside(clean)
    return bool(
        len(ours) > 0 and np.quantile(ours / theirs, 0.1) > 0.997 and np.quantile(ours / theirs, 0.9) < 1.12
    )


def _are_alike(one: Contents, other: Contents) -> bool:
    first, second = one.beside(other)
    limit = _SAME_PRICE if one.may_be_prices else _SAME_RATE
    return len(first) > 0 and median(np.abs(second - first)) <= limit * median(np.abs(first))
