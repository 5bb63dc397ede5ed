"""Which of a book's columns holds what. A quote is never taken from a column that only looks like one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from zcurve_xl.arrays import median
from zcurve_xl.cells.dates import dates_in_text, day_and_month_in
from zcurve_xl.cells.grid import Cell, as_text, has_no_value, is_blank
from zcurve_xl.cells.names import coupon_in_name, maturity_in_name
from zcurve_xl.cells.numbers import read_numbers
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.columns.naming import position_of
from zcurve_xl.reading.layout.contents import (
    DATE,
    LARGEST_COUPON,
    NUMBER,
    TEXT,
    Contents,
    is_near_par,
    kind_of,
)
from zcurve_xl.reading.layout.headings.headers import (
    CURVE_ROLES,
    DAY_ROLES,
    NAME_ROLES,
    PRICE_ROLES,
    QUOTE_ROLES,
    SECOND_CHOICE,
    YIELD_ROLES,
    Heading,
    guess_heading,
    names_another_quantity,
    read_heading,
)
from zcurve_xl.reading.layout.table import Column
from zcurve_xl.results.holdings.headings import Meaning, meaning_of, says
from zcurve_xl.results.holdings.sheet import PAYMENT_WORDS, SIDE_WORDS, Sheet

_DESCRIBING = (*NAME_ROLES, "type", "issuer")
_DATED = (*DAY_ROLES, "issue", "first_coupon", "last_coupon", "start", "payment_date")
# A word inside a longer heading is enough for these. "Purchase Date" is no date of the prices.
_GUESSABLE = ("maturity", "coupon", "rate", "frequency", *PRICE_ROLES, *YIELD_ROLES)
# Korean prices are per 10,000.
_LARGEST_PRICE = 20_000
# A coupon may be in basis points, or in money per 1,000.
_LARGEST_RATE = 1000
_ENOUGH_CELLS = 20
RATE_TYPES = "swaps?|irs|ois|deposits?|depo|fras?"
_LOCAL = "market|local|issue|security|instrument|bond|trading|denomination|nominal|price"


@dataclass
class Columns:
    """Each column is in one place at most."""

    roles: dict[str, Column] = field(default_factory=dict)
    """Terms, quotes and dates, and whatever the user has named."""
    meant: dict[Meaning, list[Column]] = field(default_factory=lambda: defaultdict(list))
    descriptions: list[Column] = field(default_factory=list)
    """Names and types besides those in `roles`."""
    dated: list[Column] = field(default_factory=list)
    """Quotes that are headed by their date."""
    unread: list[Column] = field(default_factory=list)
    beside: list[Column] = field(default_factory=list)
    """Of a second block."""
    refused: frozenset[str] = frozenset()
    """The roles that the user has given to no column."""
    findings: list[Finding] = field(default_factory=list)

    @property
    def names(self) -> list[Column]:
        return [self.roles[role] for role in NAME_ROLES if role in self.roles]

    @property
    def texts(self) -> list[Column]:
        """All that describe a holding."""
        return [*(self.roles[role] for role in _DESCRIBING if role in self.roles), *self.descriptions]

    @property
    def is_quoted(self) -> bool:
        return bool(self.dated) or not self.roles.keys().isdisjoint(QUOTE_ROLES)

    @property
    def is_given_a_quote(self) -> bool:
        return any(it.is_given for role, it in self.roles.items() if role in QUOTE_ROLES)

    def lacks(self, role: str) -> bool:
        return role not in self.roles and role not in self.refused

    def take(self, role: str, column: Column) -> None:
        self.roles[role] = column
        self.unread = [it for it in self.unread if it is not column]


def read_columns(sheet: Sheet, named: Mapping[str, str], has_rates: bool = False) -> Columns:
    """`named` are the user's, by role. `has_rates` says that a column of rates holds no coupons."""
    given = {
        role: position_of(f"{role}_column", it, sheet.header) for role, it in named.items() if it != NONE
    }
    columns = Columns(refused=frozenset(named.keys() - given.keys()))
    columns.roles = {role: replace(sheet.columns[at], is_given=True) for role, at in given.items()}
    block = _own_block(sheet.header, set(given.values()))
    rivals: dict[str, list[tuple[int, Column]]] = defaultdict(list)
    for at, column in enumerate(sheet.columns):
        if at in given.values() or (not column.header and all(map(is_blank, column.cells))):
            continue
        if at not in block:
            columns.beside.append(column)
        elif _heads_a_date(sheet.header[at]) and _holds_prices(column) and not columns.is_given_a_quote:
            columns.dated.append(replace(column, header=as_text(sheet.header[at])))
        elif meaning := _meaning(column):
            columns.meant[meaning].append(column)
        elif (heading := _heading(column)) and heading.role not in named:
            rivals[heading.role].append((heading.rank, column))
        else:
            columns.unread.append(column)
    for role, ranked in rivals.items():
        first, *others = _in_order(role, ranked)
        columns.roles[role] = first
        (columns.descriptions if role in _DESCRIBING else columns.unread).extend(others)
    _settle_dated(columns)
    _find_currency(columns)
    _find_names(columns)
    if columns.lacks("coupon") and not has_rates and _are_coupons(columns):
        columns.roles["coupon"] = columns.roles.pop("rate")
    _find_terms(columns)
    return columns


def numbers_in(column: Column) -> np.ndarray:
    """A sample, without blanks and zeros. Large whole numbers count, though they could be dates."""
    cells = _sample(column).cells
    values = read_numbers(cells, is_price=True).values
    known = values[~np.isnan(values)]
    is_numeric = 2 * len(known) >= len(cells) and 2 * sum(kind_of(it) == TEXT for it in cells) <= len(cells)
    return np.abs(known[known != 0]) if is_numeric else np.zeros(0)


def kind_in(column: Column) -> str:
    """Of its filled cells, however few."""
    return _sample(column).kind


def _sample(column: Column) -> Contents:
    """Of its filled cells. Only a sparse column needs to be searched for them."""
    filled = [it for it in Contents.of(column.cells).cells if not has_no_value(it)]
    return Contents.of(
        filled if len(filled) >= _ENOUGH_CELLS else [it for it in column.cells if not has_no_value(it)]
    )


def looks_like_prices(column: Column) -> bool:
    values = numbers_in(column)
    return bool(len(values)) and is_near_par(median(values)) and set(values.tolist()) - {100, 1000} != set()


def _own_block(header: list[Cell], given: set[int]) -> range:
    """A second block has a maturity and a size of its own. It begins after a gap, or as the first does."""
    texts = [as_text(it).casefold() for it in header]
    first = next(filter(None, texts), "")
    repeats = [at for at, it in enumerate(texts) if it == first][1:]
    gaps = [at for at, it in enumerate(texts) if it and at > texts.index(first) and not texts[at - 1]]
    for starts in (repeats, gaps):
        blocks = [range(*it) for it in zip([0, *starts], [*starts, len(header)], strict=True)]
        if len(blocks) > 1 and all(_is_whole([header[at] for at in it]) for it in blocks):
            return next((it for it in blocks if not given.isdisjoint(it)), blocks[0])
    return range(len(header))


def _is_whole(header: list[Cell]) -> bool:
    has_size = any(meaning_of(it) is Meaning.NOMINAL for it in header)
    return has_size and any(it and it.role in ("maturity", *NAME_ROLES) for it in map(read_heading, header))


def _heads_a_date(cell: Cell) -> bool:
    if kind_of(cell) == DATE:
        return True
    is_plain = isinstance(cell, str) and meaning_of(cell) is None and not says(cell, PAYMENT_WORDS)
    return is_plain and (len(dates_in_text(cell)) == 1 or day_and_month_in(cell) is not None)


def _holds_prices(column: Column) -> bool:
    values = numbers_in(column)
    return bool(len(values)) and median(values) < _LARGEST_PRICE


def _settle_dated(columns: Columns) -> None:
    """Beside a plain column of prices they are earlier ones. One alone, with a word, is that column."""
    if not columns.roles.keys().isdisjoint(PRICE_ROLES):
        columns.dated = []
    elif len(columns.dated) == 1 and (heading := _heading(columns.dated[0])) and heading.role in QUOTE_ROLES:
        columns.roles.setdefault(heading.role, columns.dated.pop())


def _meaning(column: Column) -> Meaning | None:
    meaning, is_text = meaning_of(column.header), kind_in(column) == TEXT
    if meaning in (Meaning.CALL, Meaning.SINKING, Meaning.MARGIN):
        return meaning
    if meaning is Meaning.CURRENCY:
        return meaning if is_text else None
    if is_text and not len(numbers_in(column)):
        return None
    values = numbers_in(column)
    if (
        meaning is None
        and says(column.header, SIDE_WORDS)
        and len(values)
        and median(values) > _LARGEST_PRICE
    ):
        return Meaning.NOMINAL
    heading = read_heading(column.header)
    if heading and heading.role == "par" and values.max(initial=0) <= LARGEST_COUPON:
        # Par heads par yields too, but none is so large.
        return None
    return meaning


def _heading(column: Column) -> Heading | None:
    """The role that its heading gives it, unless its cells belie that."""
    heading = read_heading(column.header)
    if heading is None and (guess := guess_heading(column.header)) and guess.role in _GUESSABLE:
        heading = guess
    if heading is None and says(column.header, "^current$") and looks_like_prices(column):
        heading = read_heading("price")
    if heading is None or heading.role in ("nominal", "amount", "weight", "series"):
        return None
    kind = kind_in(column)
    if heading.role == Role.REDEMPTION and kind == DATE:
        return heading._replace(role=Role.MATURITY, rank=SECOND_CHOICE)
    if heading.role == Role.ISSUE and kind == TEXT:
        return heading._replace(role=Role.NAME, rank=SECOND_CHOICE)
    return heading if _bears_out(column, heading.role, kind) else None


def _bears_out(column: Column, role: Role, kind: str) -> bool:
    """Texts under a plain Price or Coupon keep that role, so that they are reported."""
    values = numbers_in(column)
    typical = median(values) if len(values) else 0
    may_be_numbers = kind != TEXT or (
        role in (Role.PRICE, Role.COUPON) and read_heading(column.header) is not None
    )
    if role in PRICE_ROLES:
        return may_be_numbers and typical < _LARGEST_PRICE
    if role in (Role.COUPON, Role.RATE, *YIELD_ROLES, *CURVE_ROLES):
        is_other = says(column.header, "fx|exchange|tax|repo|date|type")
        return may_be_numbers and kind != DATE and typical < _LARGEST_RATE and not is_other
    if role in _DATED:
        return kind != TEXT and (kind != NUMBER or role in (Role.START, Role.PAYMENT_DATE))
    return True


def _in_order(role: str, ranked: list[tuple[int, Column]]) -> list[Column]:
    """By their headings. An empty column comes last, and a maturity's date before its years."""

    def place(item: tuple[int, Column]) -> tuple[bool, bool, int]:
        rank, column = item
        return all(map(has_no_value, column.cells)), role == "maturity" and kind_in(column) != DATE, rank

    first, *others = sorted(ranked, key=place)
    for other in others[:1]:
        if (
            role in ("maturity", "coupon", *PRICE_ROLES)
            and place(other) == place(first)
            and first[1].cells != other[1].cells
        ):
            raise InputError(
                f"C{first[1].name[1:]} and {other[1].name} could each be the {role}.",
                code="rival_columns",
                facts={"equals": True},
                remedies=[f"{role}_column={it[1].reference}" for it in (first, other)],
            )
    return [column for _, column in (first, *others)]


def _find_currency(columns: Columns) -> None:
    """A fund's own currency stands beside each holding's."""
    found = columns.meant.pop(Meaning.CURRENCY, [])
    found = [it for it in found if not says(it.header, "base|report\\w*|fund|account|portfolio")]
    if found and columns.lacks("currency"):
        columns.roles["currency"] = max(found, key=lambda it: (says(it.header, _LOCAL), len(set(it.cells))))


def _find_names(columns: Columns) -> None:
    texts = [it for it in columns.unread if kind_in(it) == TEXT]
    is_owner = "account|fund|portfolio|client|manager|trader|custodian|counterparty|benchmark"
    described = [
        it
        for it in texts
        if says(it.header, "name|description|desc|type|class|kind|category|security|ticker")
    ]
    described = [it for it in described if not says(it.header, is_owner)]
    columns.descriptions += described
    columns.unread = [it for it in columns.unread if not any(it is one for one in described)]
    if not columns.lacks("name"):
        return
    for column in described:
        if says(column.header, "name|description|desc|security") and not says(column.header, "type|class"):
            columns.roles["name"] = column
            columns.descriptions = [it for it in columns.descriptions if it is not column]
            return
    # Names are longer than sides, and mostly differ.
    varied = [it for it in columns.unread if kind_in(it) == TEXT and _are_names(it)]
    if columns.names:
        varied = [it for it in varied if any(map(coupon_in_name, Contents.of(it.cells).cells))]
    if varied:
        columns.take("name", varied[0])


def _are_names(column: Column) -> bool:
    texts = [as_text(it) for it in column.cells if not is_blank(it)]
    is_first = column.position == 0 and not says(column.header, "side|direction")
    return 2 * len(set(texts)) > len(texts) and (is_first or any(it.isdigit() for it in "".join(texts[:20])))


def _find_terms(columns: Columns) -> None:
    """Where no heading gives them: from the names, or from the one column that could hold them."""
    _take_from_names(columns, "maturity", maturity_in_name)
    if "rate" not in columns.roles:
        _take_from_names(columns, "coupon", coupon_in_name)
    if (
        columns.lacks("maturity")
        and "coupon" in columns.roles
        and len(dates := list(_spare(columns, DATE))) == 1
    ):
        columns.take("maturity", dates[0])
    is_priced = not columns.roles.keys().isdisjoint(PRICE_ROLES)
    if columns.lacks("coupon") and "rate" not in columns.roles and is_priced:
        coupons = [it for it in _spare(columns, NUMBER) if _may_be_coupons(it)]
        if len(coupons) == 1:
            columns.take("coupon", coupons[0])


def _take_from_names(columns: Columns, role: str, read: Callable[[Cell], str | None]) -> None:
    """The user may give the role to a column of names too."""
    sources = columns.texts if columns.lacks(role) else []
    if (given := columns.roles.get(role)) and given.is_given and kind_in(given) == TEXT:
        sources = [given]
    for column in sources:
        found = {cell: read(cell) for cell in set(column.cells)}
        if 2 * sum(map(bool, found.values())) >= len(found.keys() - {None, ""}) > 0:
            columns.roles[role] = Column(role, [found[cell] for cell in column.cells])
            return


def _are_coupons(columns: Columns) -> bool:
    """Rates beside maturity dates, and names, prices or values, are bonds' coupons."""
    rates, maturities = columns.roles.get("rate"), columns.roles.get("maturity")
    are_bonds = (
        columns.names or columns.meant[Meaning.VALUE] or not columns.roles.keys().isdisjoint(PRICE_ROLES)
    )
    if not (rates and maturities and are_bonds) or rates.is_given or "start" in columns.roles:
        return False
    types = set(columns.roles["type"].cells) if "type" in columns.roles else set()
    return kind_in(maturities) == DATE and not any(says(it, RATE_TYPES) for it in types)


def _spare(columns: Columns, kind: str) -> Iterator[Column]:
    return (it for it in columns.unread if kind_in(it) == kind and not names_another_quantity(it.header))


def _may_be_coupons(column: Column) -> bool:
    """Yields, weights and durations are seldom so round."""
    values = numbers_in(column)
    if not len(values) or values.max() >= LARGEST_COUPON or not (values % 1).any():
        return False
    return bool(np.mean([is_round_coupon(it) for it in values.tolist()]) > 0.7)


def is_round_coupon(coupon: float) -> bool:
    """In eighths or twentieths of a percent, as a percent or a decimal."""
    percent = 100 * coupon if coupon < 0.1 else coupon
    return any(abs(percent * it - round(percent * it)) < 1e-6 for it in (8, 20))


def unused_prices(columns: Columns, nominals: np.ndarray) -> Iterator[Finding]:
    """For a book that is valued at the model's prices, though a column may hold its own, or its values."""
    for column in columns.unread if columns.lacks("value") else ():
        ratios = np.abs(read_numbers(column.cells).values / nominals)
        known = ratios[np.isfinite(ratios) & (ratios > 0) & (ratios != 1)]
        if 2 * len(known) > np.isfinite(nominals).sum() and is_near_par(100 * median(known)):
            yield warning(
                "value_not_read",
                f"the model's prices are used, and not {column.name}.",
                columns=[column.header],
                remedies=[f"value_column={column.reference}", "value_column=none"],
                offer="Add {0} if it is the market value, or else {1}",
            )
            return
    if "price" in columns.refused:
        return
    for column in (*columns.meant[Meaning.COST], *columns.unread):
        if looks_like_prices(column):
            yield warning(
                "price_not_read",
                f"the model's prices are used, and not {column.name}.",
                columns=[column.header],
                remedies=[f"price_column={column.reference}", "price_column=none"],
                offer="Add {0} if it is today's, or else {1}",
            )
            return
