"""Which of a day's rows can be priced and fitted, and in which market."""

from __future__ import annotations

import functools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from zcurve_xl.arrays import Bools, Ints
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.markets import MARKETS, Market
from zcurve_xl.bonds.terms import BILL, DEPOSIT, SWAP
from zcurve_xl.cells.countries import COUNTRIES
from zcurve_xl.cells.grid import as_text, quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.reading.quotes.exclusions import STALE, STRIP_BESIDE_BONDS
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.instruments.security_types import INTERNATIONAL, STRIP, paying_yearly
from zcurve_xl.reading.quotes.issuers import on_many_issuers
from zcurve_xl.reading.quotes.quote_table import QuoteTable

OTHER_MARKET = note("other_market", "in another market")
OTHER_CURRENCY = note("other_currency", "in another currency")
NO_PRICE = note("no_price", "without a price")
NOT_AVAILABLE = note("quote_unavailable", "quoted as #N/A")
NOT_QUOTED = note("not_quoted", "not quoted on that day")
"""A tenor of a history, which need not have existed then."""
# A few bonds go unquoted on any day. More than this count and this share suggest a broken feed.
_FEW_GAPS, _MANY_GAPS = 2, 0.25
_MOST_COUNTRIES = 25
CURRENCY_OF_INDEX = {
    "sofr": "USD", "estr": "EUR", "eonia": "EUR", "euribor": "EUR", "sonia": "GBP", "tona": "JPY",
    "tonar": "JPY", "saron": "CHF", "corra": "CAD", "aonia": "AUD",
}  # fmt: skip
_MARKET_OF_CURRENCY = {market.currency: code for code, market in MARKETS.items()} | {"EUR": "EU"}


@dataclass(frozen=True, eq=False)
class Screened:
    market: Market
    rows: Ints
    """Those that can be priced, whether or not they are to be fitted."""
    findings: TableFindings


def screen(listing: QuoteTable, rows: Ints) -> Screened:
    records, exclusions = listing.records, listing.exclusions
    has_quote = ~listing.quotes.is_open[rows]
    market, foreign, notes = _market(listing, rows, records.use[rows] & has_quote & exclusions.is_meant[rows])
    unpriceable = {reason: mask[rows] for reason, mask in exclusions.unpriceable.items()}
    reasons = {
        OTHER_MARKET: foreign,
        note("switched_off", "switched off"): ~records.use[rows],
        **unpriceable,
        **_other_currency(listing, rows, ~foreign & exclusions.is_meant[rows], market),
        **{reason: mask[rows] for reason, mask in exclusions.unwanted.items()},
    }
    if not has_quote.all():
        reasons |= {
            NOT_AVAILABLE: ~has_quote & records.is_unavailable[rows],
            NO_PRICE: ~has_quote & (listing.kinds.kind[rows] <= BILL),
            NOT_QUOTED if records.is_history else note("no_rate", "without a rate"): ~has_quote,
        }
    if Role.WEIGHT in records.numbers:
        reasons[note("no_weight", "of weight 0")] = records.values(Role.WEIGHT)[rows] == 0
    left_out = {row: reason for reason, mask in reversed(reasons.items()) for row in rows[mask].tolist()}
    findings = TableFindings(left_out, notes=listing.findings.notes, readings=listing.findings.readings)
    is_strip = listing.marks.has(STRIP, rows)
    if is_strip.any() and (findings.counted(rows) & ~is_strip & (listing.coupons[rows] > 0)).any():
        findings = findings.without(rows[is_strip], STRIP_BESIDE_BONDS)
    is_faulty = listing.is_faulty[rows]
    findings = findings.faulting({row: listing.findings.problems[row] for row in rows[is_faulty].tolist()})
    priceable = rows[~functools.reduce(np.logical_or, unpriceable.values(), foreign | is_faulty)]
    undated = _undated(listing, rows)
    findings = findings.faulting(undated)
    notes += _on_types(listing, rows, findings) + _on_stale_quotes(listing, findings)
    notes += _on_gaps(listing, rows, findings)
    if Role.ISSUER in records.table.columns and not exclusions.are_issuers_chosen:
        notes += on_many_issuers(records.table, rows[findings.counted(rows)], listing.options)
    findings = findings.noting(notes)
    return Screened(market, np.setdiff1d(priceable, list(undated)) if undated else priceable, findings)


def _undated(listing: QuoteTable, rows: Ints) -> dict[int, str]:
    """A blank date is the table's only date, but an error among several."""
    dates = listing.records.dating.prices
    is_blank = dates.days[rows] == NO_DATE
    if dates.role is None or not is_blank.any():
        return {}
    faulty = [row for row in rows.tolist() if row in dates.problems or is_blank.all()]
    return {row: f"{dates.role} {dates.problems.get(row, 'is empty. Fill it in')}" for row in faulty}


def _on_types(listing: QuoteTable, rows: Ints, findings: TableFindings) -> list[Finding]:
    unknown = rows[listing.kinds.is_unknown_type[rows]]
    if not len(unknown) or not len(unknown := unknown[findings.counted(unknown)]):
        return []
    names = ", ".join(sorted({quoted(listing.records.cell(Role.TYPE, row)) for row in unknown})[:5])
    text = f"The type {names} is not known, so those rows are read by their other columns."
    return [
        note(
            "unknown_type", text, rows=listing.records.row_numbers(unknown), brief="Some types are not known."
        )
    ]


def _on_gaps(listing: QuoteTable, rows: Ints, findings: TableFindings) -> list[Finding]:
    """A history has them as a matter of course, before each bond's issue."""
    gaps = [row for row, reason in findings.left_out.items() if reason.code == NOT_AVAILABLE.code]
    if len(gaps) <= _FEW_GAPS or listing.records.is_history:
        return []
    total = len(gaps) + findings.counted(rows).sum()
    if len(gaps) <= _MANY_GAPS * total:
        return []
    text = f"{len(gaps)} of {total} quotes are #N/A. Check that their source has finished loading."
    return [
        warning(
            "many_gaps",
            text,
            rows=listing.records.row_numbers(gaps),
            brief=f"{len(gaps)} of {total} quotes are #N/A.",
        )
    ]


def _on_stale_quotes(listing: QuoteTable, findings: TableFindings) -> list[Finding]:
    stale = [row for row in listing.records.dating.prices.stale if findings.left_out.get(row) == STALE]
    if not stale:
        return []
    records = listing.records
    others = f", like {len(stale) - 1} more" if len(stale) > 1 else ""
    doubt = warning(
        "stale_quotes",
        f"{records.label(stale[0])} is dated before the other rows{others}, and is left out. "
        "Correct its date if it is a slip.",
        rows=records.row_numbers(stale),
        brief=f"Check the date of {records.counted(stale)}.",
    )
    return [doubt]


def _market(listing: QuoteTable, rows: Ints, is_quoted: Bools) -> tuple[Market, Bools, list[Finding]]:
    """The market, and which rows belong to another."""
    countries, code = listing.marks.countries[rows], listing.options.get("market")
    is_one = len(rows) and (countries == countries[0]).all() and is_quoted.any()
    present = Counter({str(countries[0]): 1} if is_one else countries[is_quoted].tolist())
    del present[""], present[INTERNATIONAL]
    if len(present) > 1 and code not in present:
        raise _several_countries(present, Counter(countries.tolist()), code)
    own, notes = code if code in present else next(iter(present), ""), []
    if code and own and own != code and own in COUNTRIES:
        notes.append(
            warning("market_differs", f"market={code} sets the conventions, but the bonds are of {own}.")
        )
    elif not code and (code := own if own in MARKETS else _market_of_currency(listing, rows)):
        notes.append(
            note(
                "market_inferred",
                f"The market is taken as {code}, from the table.",
                facts={"market": code},
                brief=f"Market: {code}.",
            )
        )
    elif code and code not in MARKETS:
        notes.append(
            note(
                "unknown_conventions",
                f"The conventions of {code} are not known.",
                brief=f"{code} conventions unknown.",
            )
        )
    others = set(countries.tolist()) - {own, "", INTERNATIONAL} if own and not is_one else set()
    foreign = np.isin(countries, list(others)) if others else np.zeros(len(rows), dtype=bool)
    return listing.options.market(code or ""), foreign, notes


def _several_countries(present: Counter[str], listed: Counter[str], code: str | None) -> InputError:
    """`listed` counts every issuer's rows, and so shows whose exchange this is."""
    known = [(country, count) for country, count in present.most_common() if country in COUNTRIES]
    if not known:
        return InputError(
            f"The table has bonds of several markets: {', '.join(list(present)[:5])}.",
            code="several_markets",
            remedies=["country_column=none"],
            offer="Keep the rows of one; or, if they share a curve, add {0}.",
        )
    found = ", ".join(f"{country} ({count})" for country, count in known[:_MOST_COUNTRIES])
    if len(known[:_MOST_COUNTRIES]) < len(present):
        found += " and others"
    example = max((country for country, _ in known), key=lambda it: (it in MARKETS, listed[it]))
    cause = f"The table has bonds of several countries{f', but none of {code}' if code else ''}"
    return InputError(
        f"{cause}: {found}.",
        code="several_countries",
        facts={"countries": dict(known)},
        remedies=[f"market={example}"],
        offer="Choose one with the option market, as in {0}.",
        brief=f"{cause}.",
    )


def _market_of_currency(listing: QuoteTable, rows: Ints) -> str:
    column = listing.records.table.columns.get(Role.CURRENCY)
    if column is None or listing.kinds.kind[rows].max() > BILL:
        return _market_of_swaps(listing, rows)
    codes = {_MARKET_OF_CURRENCY.get(as_text(column.cells[row]).upper(), "") for row in rows.tolist()}
    # The euro has both habits.
    return paying_yearly(codes.pop()) if len(codes) == 1 and codes != {"EU"} else ""


def _market_of_swaps(listing: QuoteTable, rows: Ints) -> str:
    """From their currency, in a column or a title, or from the name of their index."""
    kind, table = listing.kinds.kind[rows], listing.records.table
    if kind[0] not in (SWAP, DEPOSIT) or not ((kind == SWAP) | (kind == DEPOSIT)).all():
        return ""
    if not ((kind == SWAP).any() or listing.records.contracts[rows].any()):
        return ""
    columns = [*table.descriptions, *filter(None, [table.columns.get(Role.CURRENCY)])]
    texts = [*table.captions, *(it.header for it in table.columns.values())]
    texts += [as_text(column.cells[row]) for column in columns for row in rows[:50].tolist()]
    words = {CURRENCY_OF_INDEX.get(it, it.upper()) for it in re.findall("[a-z]+", plain(" ".join(texts)))}
    found = words & _MARKET_OF_CURRENCY.keys()
    return _MARKET_OF_CURRENCY[found.pop()] if len(found) == 1 else ""


def _other_currency(listing: QuoteTable, rows: Ints, at_home: Bools, market: Market) -> dict[Finding, Bools]:
    """A government may have more bonds abroad than at home, so its own currency comes first."""
    records = listing.records
    column = records.table.columns.get(Role.CURRENCY)
    if column is None:
        return {}
    currencies = np.array([as_text(column.cells[row]).upper() for row in rows])
    counts = Counter(sorted(currencies[at_home & (currencies != "") & records.use[rows]].tolist()))
    own = market.currency if counts[market.currency] else max(counts, key=counts.__getitem__, default="")
    return {OTHER_CURRENCY: (currencies != "") & (currencies != own)}
