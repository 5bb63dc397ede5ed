"""Which kind of instrument each row is, and which column holds the rates of those quoted as rates."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints, median
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.bonds.terms import BILL, BOND, DEPOSIT, LONGEST_BILL, PAR_RATE, SWAP, ZERO_RATE
from zcurve_xl.cells.grid import as_text, has_no_value
from zcurve_xl.cells.text import plain
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding
from zcurve_xl.notes import Note, old_warning
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.contents import LARGEST_COUPON
from zcurve_xl.reading.layout.headings.headers import CURVE_ROLES, PRICE_ROLES, YIELD_ROLES
from zcurve_xl.reading.quotes.instruments.security_types import STRIP, ZERO_COUPON, SecurityTypes
from zcurve_xl.reading.quotes.later_starts import NEITHER, SPOT_DAYS
from zcurve_xl.reading.quotes.quote_units import LARGEST_DECIMAL, is_bill_per_one, may_be_per_one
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
_TO_MATURITY = re.compile(r"(?i)ytm|to.maturity|redemption")
_ROLE_OF_OPTION = {"discount": "discount_factor", "ois": "swap"}
_QUOTE_SOURCES = ("rate", *YIELD_ROLES, "price", "bid", "ask")


@dataclass(frozen=True)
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


def read_kinds(
    records: TypedColumns, marks: SecurityTypes, years: Floats, options: Options, settlement: int | None
) -> tuple[Kinds, list[Finding]]:
    """`years` is each row's life, as far as it is known before the market is."""
    is_contract, numbers = records.contracts != NEITHER, records.numbers
    stated = np.where(is_contract, DEPOSIT, _stated_kinds(records))
    has_prices = any(
        role in numbers and not (is_contract.any() and np.isnan(numbers[role].values[~is_contract]).all())
        for role in PRICE_ROLES
    )
    # Beside prices and with no other coupon, "rate" is the coupon.
    coupon_role = "coupon" if "coupon" in numbers or not has_prices else "rate"
    coupons = records.values(coupon_role)
    has_coupons = not np.isnan(coupons).all()
    factors = None if (coupons > 0).any() else _factor_role(records, years, options)
    if factors:
        told = factors == "discount_factor" or "rates" in options.given
        note = Note(f"{records.column_name(factors)} is taken as discount factors, since it falls from 1.")
        kinds = Kinds(np.full(records.count, ZERO_RATE), stated == _UNKNOWN, "coupon", "discount", factors)
        return kinds, [] if told else [note]
    if has_prices and not has_coupons and _are_benchmarks(records, years, options):
        note = Note(
            "With tenors and no coupons, the yields are taken as par yields, and the prices are not read."
        )
        return Kinds(np.full(records.count, PAR_RATE), stated == _UNKNOWN, "coupon", "par", "yield"), [note]
    if (
        has_coupons
        or "discount" in numbers
        or (has_prices and not _prices_are_rates(records, years, options))
    ):
        return Kinds(_securities(records, stated, coupons, years), stated == _UNKNOWN, coupon_role), []
    waits = np.nan_to_num(records.years_to(records.dating.start, settlement)).clip(0)
    is_later, is_needed = waits * DAYS_PER_YEAR > SPOT_DAYS, bool((stated <= BOND).any())
    rates, role = _stated_rates(records, options, is_needed)
    is_assumed, notes = False, []
    if is_needed and is_later.any() and rates in (None, "forward"):
        rates = "swap"
    elif is_needed and not rates and _are_yields_of_bonds(records, marks, options):
        rates = "par"
        notes.append(
            Note("With no coupons, the bonds' yields are taken as par yields (otherwise add rates=zero).")
        )
    elif is_needed and not rates:
        rates, is_assumed = "zero", True
    if is_needed and rates == "swap":
        notes.append(Note("Rates up to one year are taken as deposits, and longer ones as par swaps."))
    if rates == "forward":
        notes.append(Note("The forward rates are taken as instantaneous, and averaged into zero rates."))
    if rates in ("zero", "par") and (is_later & (stated <= BOND)).any():
        unread = f"{records.column_name('start')} is not read, since {rates} rates run from settlement"
        notes.append(
            old_warning(f'{unread}. If they start later, add "rates=swap"; if not, start_column=none.')
        )
    if rates in ("swap", "ois"):
        kind = np.where((years - waits <= LONGEST_BILL) & (rates == "swap"), DEPOSIT, SWAP)
    else:
        kind = np.full(records.count, PAR_RATE if rates == "par" else ZERO_RATE)
    if role == "zero" and "par" in numbers and "rates" not in options.given:
        kind[np.isnan(records.values("zero")) & ~np.isnan(records.values("par"))] = PAR_RATE
    kind = np.where(stated > BOND, stated, kind)
    return Kinds(kind, stated == _UNKNOWN, "coupon", rates, role, is_assumed), notes


def _stated_kinds(records: TypedColumns) -> Ints:
    if "type" not in records.table.columns:
        return np.full(records.count, _UNSTATED)
    cells = records.table.columns["type"].cells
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
        (stated == ZERO_RATE) & (records.values("price") > LARGEST_BILL_RATE / 4)
    )
    return np.where(keeps_stated, stated, np.where(is_bill, BILL, BOND))


def _factor_role(records: TypedColumns, years: Floats, options: Options) -> str | None:
    """The column of discount factors, if the table is to be read by one."""
    numbers, option = records.numbers, options.values.get("rates") if "rates" in options.given else None
    if option:
        sources = ("discount_factor", "discount", *_QUOTE_SOURCES, "zero")
        return next((role for role in sources if role in numbers), None) if option == "discount" else None
    if "price" in numbers or "prices" in options.given:
        return None
    if "discount_factor" in numbers:
        return "discount_factor"
    unsaid = [role for role in ("discount", "rate", "yield") if role in numbers]
    if unsaid[:1] != ["discount"] and (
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
    as_zeros = 100 * np.exp(-records.values("yield") / 100 * years)
    return bool(
        (records.values("price") > as_zeros + 15).any() and (records.values("yield") > LARGEST_DECIMAL).any()
    )


def _prices_are_rates(records: TypedColumns, years: Floats, options: Options) -> bool:
    """As swap screens head their rates Bid, Ask or Last."""
    role = next(role for role in PRICE_ROLES if role in records.numbers)
    values = records.values(role)
    known = ~np.isnan(values)
    if "prices" in options.given or not (years[known] > LONGEST_BILL).any():
        return False
    is_per_one = may_be_per_one(values[known]) and values[known].max() < 1.6
    falls = values[known][years[known].argmax()] <= values[known][years[known].argmin()]
    return bool(
        np.abs(values[known]).max() < LARGEST_COUPON
        and not (is_per_one and (falls or "rates" not in options.given))
    )


def _are_yields_of_bonds(records: TypedColumns, marks: SecurityTypes, options: Options) -> bool:
    """A yield to maturity lies far nearer the par yield than the zero rate."""
    columns = records.table.columns
    headings = " ".join(columns[role].header for role in YIELD_ROLES if role in columns)
    if not headings or "compounding" in options.values or marks.has(STRIP | ZERO_COUPON).mean() > 0.5:
        return False
    is_named = "id" in columns or "name" in columns or _TO_MATURITY.search(headings) is not None
    return (
        "isin" in columns
        or "cusip" in columns
        or (is_named and (records.maturity.days != NO_DATE).mean() > 0.5)
    )


def _stated_rates(records: TypedColumns, options: Options, is_needed: bool) -> tuple[str | None, str | None]:
    """What kind they are said to be, and the column that says so."""
    numbers, rates = records.numbers, options.get("rates")
    named = [role for role in CURVE_ROLES[1:] if role in numbers]
    if named == ["forward"] and not numbers.keys().isdisjoint(_QUOTE_SOURCES):
        named = []
    if "rates" in options.given:
        role = _ROLE_OF_OPTION.get(rates, rates)
        role = role if role in numbers else None
    else:
        role = next(iter(named), None)
        rates = role or rates
    if is_needed and not rates and (rivals := records.table.rival_kinds):
        remedies = " or ".join(f'"rates={kind}"' for kind in rivals)
        raise InputError(
            f"The titles speak of {' and of '.join(rivals)} rates, and the heading does not say which these "
            f"are. Add {remedies}."
        )
    return rates, role
