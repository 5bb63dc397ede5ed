"""Which kind of instrument each row is, and which column holds the rates of those quoted as rates."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints, median
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.terms import BILL, BOND, DEPOSIT, LONGEST_BILL, PAR_RATE, SWAP, ZERO_RATE
from zcurve_xl.cells.grid import as_text, has_no_value, quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.contents import LARGEST_COUPON
from zcurve_xl.reading.layout.headings.headers import CURVE_ROLES, PRICE_ROLES, YIELD_ROLES, role_of
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.findings import EQUALS
from zcurve_xl.reading.quotes.instruments.security_types import STRIP, ZERO_COUPON, SecurityTypes
from zcurve_xl.reading.quotes.later_starts import NEITHER, SPOT_DAYS
from zcurve_xl.reading.quotes.quote_units import LARGEST_DECIMAL, is_bill_per_one, may_be_per_one
from zcurve_xl.reading.quotes.tickers import named_as_longer_rows
from zcurve_xl.reading.quotes.typed_columns import TypedColumns

# In percent. No bill is priced as low.
LARGEST_BILL_RATE = 40
_UNSTATED, _UNKNOWN = -1, -2
_TYPES = (
    (ZERO_RATE, r"^(?:zero|spot)(?: rate)?$"),
    (PAR_RATE, r"^par(?: rate| yield)?$"),
    (SWAP, r"\b(?:swaps?|irs|ois)\b"),
    (DEPOSIT, r"\b(?:depo\w*|cash|mm|money market|\w*ibor|repo)\b"),
    (BILL, r"\b(?:t?bills?|cmb|discount|bubills?|bot|btf|letras?|cetes)\b"),
    (
        BOND,
        r"bond|note|conventional|fixed|gov|gilt|treasur|bund|bobl|schatz|nominal|bullet|coupon|strip|oat|btp"
        r"|green|tips|linke|zcb|tesouro|国债|国債",
    ),
)
_ZEROS = re.compile(r"(?<![a-z])(?:zero|zc|spot|strip)")
_TO_MATURITY = re.compile(r"(?i)ytm|to.maturity|redemption")
_ROLE_OF_OPTION = {"discount": Role.DISCOUNT_FACTOR, "ois": Role.SWAP}
_QUOTE_SOURCES = (Role.RATE, *YIELD_ROLES, Role.PRICE, Role.BID, Role.ASK)
_DEPOSITS_AND_SWAPS = note(
    "deposits_and_swaps",
    "Rates up to one year are taken as deposits, and longer ones as par swaps.",
    brief="Deposits to 1 year, then swaps.",
)
_SWAPS_FROM_A_YEAR = note(
    "deposits_and_swaps",
    "By their tickers, rates from one year are taken as par swaps, and shorter ones as deposits.",
    brief="Swaps from 1 year.",
)
_INSTANTANEOUS_FORWARDS = note(
    "instantaneous_forwards",
    "The forward rates are taken as instantaneous, and averaged into zero rates.",
    brief="Instantaneous forwards.",
)
_YIELDS_OF_BONDS = note(
    "yields_as_par",
    "With no coupons, the bonds' yields are taken as par yields.",
    remedies=["rates=zero"],
    offer="Otherwise add {0}.",
    brief="Read as par yields.",
)


@dataclass(frozen=True, eq=False)
class Kinds:
    kind: Ints
    is_unknown_type: Bools
    coupon_role: str
    rates: str | None = None
    """What the table's bare rates are, as the option of that name spells it."""
    rate_role: str | None = None
    """The column that holds them, where that is settled."""
    is_assumed: bool = False
    """Nothing says what the bare rates are."""

    @property
    def are_swaps(self) -> Bools:
        """Or deposits."""
        return (self.kind == SWAP) | (self.kind == DEPOSIT)


@dataclass(frozen=True, eq=False)
class _Rows:
    """What the rules judge by."""

    records: TypedColumns
    marks: SecurityTypes
    years: Floats
    options: Options
    stated: Ints
    """The kind that each row's type or name states."""
    has_prices: bool

    @property
    def is_unknown_type(self) -> Bools:
        return self.stated == _UNKNOWN

    @property
    def coupon_role(self) -> str:
        """Beside prices and with no other coupon, the rate is the coupon."""
        return Role.RATE if self.has_prices and Role.COUPON not in self.records.numbers else Role.COUPON

    @property
    def coupons(self) -> Floats:
        return self.records.values(self.coupon_role)

    @property
    def has_coupons(self) -> bool:
        return not np.isnan(self.coupons).all()


def read_kinds(
    records: TypedColumns, marks: SecurityTypes, years: Floats, options: Options, settlement: int | None
) -> tuple[Kinds, list[Finding]]:
    """The first rule that applies says what the table holds.

    `years` is each row's life, as far as it is known before the market is.
    """
    stated = np.where(records.contracts != NEITHER, DEPOSIT, _stated_kinds(records))
    rows = _Rows(records, marks, years, options, stated, _has_prices(records))
    return (
        _as_discount_factors(rows)
        or _as_benchmarks(rows)
        or _as_securities(rows)
        or _as_rates(rows, settlement)
    )


def _has_prices(records: TypedColumns) -> bool:
    """A future's price does not count, since it is a rate."""
    is_contract = records.contracts != NEITHER
    prices = [records.values(role) for role in PRICE_ROLES if role in records.numbers]
    if is_contract.any():
        return any(not np.isnan(it[~is_contract]).all() for it in prices)
    return bool(prices)


def _as_discount_factors(rows: _Rows) -> tuple[Kinds, list[Finding]] | None:
    role = None if (rows.coupons > 0).any() else _factor_role(rows.records, rows.years, rows.options)
    if role is None:
        return None
    kinds = Kinds(np.full(rows.records.count, ZERO_RATE), rows.is_unknown_type, Role.COUPON, "discount", role)
    if role == Role.DISCOUNT_FACTOR or "rates" in rows.options.given:
        return kinds, []
    heading = rows.records.heading(role)
    text = f"Column {quoted(heading)} is taken as discount factors, since it falls from 1."
    return kinds, [note("taken_as_factors", text, columns=[heading], brief="Read as discount factors.")]


def _as_benchmarks(rows: _Rows) -> tuple[Kinds, list[Finding]] | None:
    if not rows.has_prices or rows.has_coupons or not _are_benchmarks(rows.records, rows.years, rows.options):
        return None
    kinds = Kinds(np.full(rows.records.count, PAR_RATE), rows.is_unknown_type, Role.COUPON, "par", Role.YIELD)
    text = "With tenors and no coupons, the yields are taken as par yields, and the prices are not read."
    return kinds, [note("benchmark_yields", text, brief="Read as par yields.")]


def _as_securities(rows: _Rows) -> tuple[Kinds, list[Finding]] | None:
    records = rows.records
    if not (
        rows.has_coupons
        or Role.DISCOUNT in records.numbers
        or (rows.has_prices and not _prices_are_rates(records, rows.years, rows.options))
    ):
        return None
    kind = _securities(records, rows.stated, rows.coupons, rows.years)
    return Kinds(kind, rows.is_unknown_type, rows.coupon_role), []


def _as_rates(rows: _Rows, settlement: int | None) -> tuple[Kinds, list[Finding]]:
    """A row's own type stands. The rates of the other rows are bare, and all of one kind."""
    records, is_bare = rows.records, rows.stated <= BOND
    waits = np.nan_to_num(records.years_to(records.dating.start, settlement)).clip(0)
    is_later = waits * DAYS_PER_YEAR > SPOT_DAYS
    rates, role = _stated_rates(records, rows.options)
    is_assumed, is_named_swap, notes = False, np.zeros_like(is_bare), list[Finding]()
    if is_bare.any():
        rates, is_assumed, notes = _kind_of_bare_rates(rows, rates, bool(is_later.any()))
        if rates == "swap":
            is_named_swap = is_bare & named_as_longer_rows(records.table, rows.years - waits)
            notes.append(_SWAPS_FROM_A_YEAR if is_named_swap.any() else _DEPOSITS_AND_SWAPS)
    if rates == "forward":
        notes.append(_INSTANTANEOUS_FORWARDS)
    if rates in ("zero", "par") and (is_later & is_bare).any():
        notes.append(_on_idle_starts(records, rates, np.flatnonzero(is_later & is_bare)))
    kind = np.where(is_bare, _rows_of_rates(rows, rates, role, rows.years - waits), rows.stated)
    kind[is_named_swap] = SWAP
    return Kinds(kind, rows.is_unknown_type, Role.COUPON, rates, role, is_assumed), notes


def _kind_of_bare_rates(
    rows: _Rows, said: str | None, some_start_later: bool
) -> tuple[str, bool, list[Finding]]:
    """Their kind, and whether it is only assumed."""
    if not said and not some_start_later and _are_called_zeros(rows.records.table, rows.marks):
        return "zero", False, []
    if not said and (rivals := rows.records.table.rival_kinds):
        raise InputError(
            f"The titles speak of {' and of '.join(rivals)} rates, "
            "and the heading does not say which these are.",
            code="rate_kind_needed",
            facts=EQUALS,
            remedies=[f"rates={kind}" for kind in rivals],
        )
    if some_start_later and said in (None, "forward"):
        return "swap", False, []
    if said:
        return said, False, []
    if _are_yields_of_bonds(rows.records, rows.options):
        return "par", False, [_YIELDS_OF_BONDS]
    return "zero", True, []


def _are_called_zeros(table: Table, marks: SecurityTypes) -> bool:
    """By a heading that is too loose to give its column a role, or by most rows' names."""
    if marks.has(STRIP | ZERO_COUPON).mean() > 0.5:
        return True
    headings = [table.columns[role].header for role in _QUOTE_SOURCES if role in table.columns][:1]
    return any(role_of(it) == Role.ZERO or _ZEROS.search(plain(it)) for it in (*headings, table.series))


def _rows_of_rates(rows: _Rows, rates: str | None, role: str | None, lives: Floats) -> Ints:
    """The instrument that a rate of this kind stands for, in each row."""
    records = rows.records
    if rates == "swap":
        kind = np.where(lives <= LONGEST_BILL, DEPOSIT, SWAP)
    else:
        kind = np.full(records.count, {"ois": SWAP, "par": PAR_RATE}.get(rates or "", ZERO_RATE))
    if role == Role.ZERO and Role.PAR in records.numbers and "rates" not in rows.options.given:
        kind[np.isnan(records.values(Role.ZERO)) & ~np.isnan(records.values(Role.PAR))] = PAR_RATE
    return kind


def _on_idle_starts(records: TypedColumns, rates: str, later: Ints) -> Finding:
    return warning(
        "idle_starts",
        f"{records.column_name(Role.START)} is not read, since {rates} rates run from settlement.",
        rows=records.row_numbers(later),
        columns=[records.heading(Role.START)],
        facts=EQUALS,
        remedies=["rates=swap", "start_column=none"],
        offer="If they start later, add {0}; if not, {1}.",
        brief="The starts are not read.",
    )


def _stated_kinds(records: TypedColumns) -> Ints:
    if Role.TYPE not in records.table.columns:
        return np.full(records.count, _UNSTATED)
    cells = records.table.columns[Role.TYPE].cells
    kinds = {cell: _UNSTATED if has_no_value(cell) else _kind(plain(as_text(cell))) for cell in set(cells)}
    return np.array([kinds[cell] for cell in cells])


def _kind(text: str) -> int:
    return next((kind for kind, pattern in _TYPES if re.search(pattern, text.replace("_", " "))), _UNKNOWN)


def _securities(records: TypedColumns, stated: Ints, coupons: Floats, years: Floats) -> Ints:
    is_short = (years <= LONGEST_BILL) & (records.frequency <= 0)
    is_bill = is_short & (np.isnan(coupons) | ((coupons == 0) & (records.frequency == 0)))
    may_be_bill = (years <= LONGEST_BILL) & (coupons == 0)
    if (may_be_bill & ~is_bill).any():
        # No bond trades at 4, so that is a bill's rate.
        quotes = np.fmax.reduce([np.abs(records.values(role)) for role in PRICE_ROLES])
        is_per_one = is_bill_per_one(quotes) & ~(np.nan_to_num(quotes).max() > 2)
        is_bill |= may_be_bill & (quotes > 0) & (quotes < LARGEST_BILL_RATE) & ~is_per_one
    # A vendor's "Zero" beside a price is a zero-coupon bond, not a zero rate.
    keeps_stated = (stated > BOND) & ~(
        (stated == ZERO_RATE) & (records.values(Role.PRICE) > LARGEST_BILL_RATE / 4)
    )
    return np.where(keeps_stated, stated, np.where(is_bill, BILL, BOND))


def _factor_role(records: TypedColumns, years: Floats, options: Options) -> str | None:
    """The column of discount factors, if the table is to be read by one."""
    numbers, option = records.numbers, options.values.get("rates") if "rates" in options.given else None
    if option:
        sources = (Role.DISCOUNT_FACTOR, Role.DISCOUNT, *_QUOTE_SOURCES, Role.ZERO)
        return next((role for role in sources if role in numbers), None) if option == "discount" else None
    if Role.PRICE in numbers or "prices" in options.given:
        return None
    if Role.DISCOUNT_FACTOR in numbers:
        return Role.DISCOUNT_FACTOR
    unsaid = [role for role in (Role.DISCOUNT, Role.RATE, Role.YIELD) if role in numbers]
    if unsaid[:1] != [Role.DISCOUNT] and (
        "units" in options.given or not numbers.keys().isdisjoint(CURVE_ROLES)
    ):
        return None
    return next((role for role in unsaid[:1] if _look_like_factors(records.values(role), years)), None)


def _look_like_factors(values: Floats, years: Floats) -> bool:
    """Read so, they give rates that are plausible and near each other. A bill's discount rates do not."""
    known = np.flatnonzero((values > 0) & (years > 0.02))[:200]
    if len(known) < 4 or values[known].max() > 1.5 or len(known) < (~np.isnan(values[: known[-1]])).sum() / 2:
        return False
    rates = -np.log(values[known]) / years[known]
    typical = median(rates)
    return bool(-0.03 < typical < 0.5 and np.quantile(np.abs(rates - typical), 0.9) < 0.03 + abs(typical) / 3)


def _are_benchmarks(records: TypedColumns, years: Floats, options: Options) -> bool:
    """A screen of tenors priced near par, where zero-coupon bonds at such yields would be far below."""
    if not records.maturity.is_tenor.all() or not options.given.keys().isdisjoint(("frequency", "prices")):
        return False
    as_zeros = 100 * np.exp(-records.values(Role.YIELD) / 100 * years)
    return bool(
        (records.values(Role.PRICE) > as_zeros + 15).any()
        and (records.values(Role.YIELD) > LARGEST_DECIMAL).any()
    )


def _prices_are_rates(records: TypedColumns, years: Floats, options: Options) -> bool:
    """As swap screens head their rates Bid, Ask or Last."""
    role = next(role for role in PRICE_ROLES if role in records.numbers)
    values = records.values(role)
    known = ~np.isnan(values)
    if "prices" in options.given or not (years[known] > LONGEST_BILL).any():
        return False
    are_swaps = options.get("rates") in ("swap", "ois")
    is_per_one = not are_swaps and may_be_per_one(values[known]) and values[known].max() < 1.6
    falls = values[known][years[known].argmax()] <= values[known][years[known].argmin()]
    return bool(
        np.abs(values[known]).max() < LARGEST_COUPON
        and not (is_per_one and (falls or "rates" not in options.given))
    )


def _are_yields_of_bonds(records: TypedColumns, options: Options) -> bool:
    """A yield to maturity lies far nearer the par yield than the zero rate."""
    columns = records.table.columns
    headings = " ".join(columns[role].header for role in YIELD_ROLES if role in columns)
    if not headings or "compounding" in options.values:
        return False
    is_named = Role.ID in columns or Role.NAME in columns or _TO_MATURITY.search(headings) is not None
    return (
        Role.ISIN in columns
        or Role.CUSIP in columns
        or (is_named and (records.maturity.days != NO_DATE).mean() > 0.5)
    )


def _stated_rates(records: TypedColumns, options: Options) -> tuple[str | None, str | None]:
    """What kind they are said to be, and the column that says so."""
    numbers, rates = records.numbers, options.get("rates")
    named = [role for role in CURVE_ROLES[1:] if role in numbers]
    if named == [Role.FORWARD] and not numbers.keys().isdisjoint(_QUOTE_SOURCES):
        named = []
    if "rates" in options.given:
        role = _ROLE_OF_OPTION.get(rates, rates)
        role = role if role in numbers else None
    else:
        role = next(iter(named), None)
        rates = role or rates
    return rates, role
