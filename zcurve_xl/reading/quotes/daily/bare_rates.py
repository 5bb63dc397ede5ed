"""How far off the curve is if rates taken as continuous zeros are not. Many days are judged in one pass."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np

from zcurve_xl.arrays import BP, Floats, Ints
from zcurve_xl.bonds.terms import ZERO_RATE
from zcurve_xl.findings import Finding, Severity
from zcurve_xl.reading.quotes.daily.pricing import Priced
from zcurve_xl.reading.quotes.findings import EQUALS, TableFindings
from zcurve_xl.reading.quotes.rate_names import are_market_quotes

# Beyond this, the wrong reading of the rates does more harm than a poor fit does.
_GRAVE_BP = 25
# Further out, a bootstrap of rates that are not par yields runs wild.
_LONGEST_PAR_YEARS = 30
# Greater than any maturity, so that days laid end to end stay apart.
_DAY_SPACING = 1024


def with_other_readings(priced: Priced, findings: TableFindings) -> TableFindings:
    records, kinds, options = priced.listing.records, priced.listing.kinds, priced.listing.options
    if kinds.rates != "zero" or "compounding" in options.values:
        return findings
    terms, rates = priced.terms, priced.listing.quotes.value[priced.rows]
    bare = findings.counted(priced.rows) & (terms.kind == ZERO_RATE) & (rates > -1)
    if not bare.any():
        return findings
    dates = records.days[priced.rows] * records.is_history
    days, day = np.unique(dates[bare], return_inverse=True)
    frequency = options.get("frequency") or terms.market.frequency
    annual, par = np.rint(BP * _distances(terms.years[bare], rates[bare], day, frequency)).tolist()
    if kinds.is_assumed:
        are_traded = are_market_quotes(records.table)
        notes = [_notes(*gaps, are_traded) for gaps in zip(annual, par, strict=True)]
    else:
        notes = [_notes(gap, None, False) for gap in annual]
    if np.ptp(dates) > 0:
        return replace(findings, notes_by_date=dict(zip(days.tolist(), notes, strict=True)))
    return findings.noting(notes[0])


def _distances(years: Floats, rates: Floats, day: Ints, frequency: int) -> Floats:
    """By day, the most that a zero rate would move if these compounded annually, and if they were par."""
    order = np.lexsort((rates, years, day))
    years, rates, day = years[order], rates[order], day[order]
    firsts = np.flatnonzero(np.diff(day, prepend=-1))
    annual = np.maximum.reduceat(rates - np.log1p(rates), firsts)
    shortest, longest = years[firsts, None], np.maximum.reduceat(years, firsts)[:, None]
    times = np.arange(1, _LONGEST_PAR_YEARS * frequency + 1) / frequency
    places = np.clip(times, shortest, longest) + _DAY_SPACING * np.arange(len(firsts))[:, None]
    coupons = np.interp(places, years + _DAY_SPACING * day, rates)
    with np.errstate(all="ignore"):
        # Each annuity is (the one before + a period) / (1 + a period's coupon).
        growth = np.cumprod(1 + coupons / frequency, axis=1)
        annuities = np.cumsum(growth / (frequency + coupons), axis=1) / growth
        gaps = np.abs(np.log1p(-coupons * annuities) / times + coupons)
    return np.array([annual, np.where((times <= longest) & np.isfinite(gaps), gaps, 0).max(axis=1)])


@functools.lru_cache(maxsize=4096)
def _notes(annual: float, par: float | None, are_traded: bool) -> tuple[Finding, ...]:
    is_grave = are_traded or max(annual, par or 0) >= _GRAVE_BP
    if par is None and not is_grave:
        return ()
    # None of the choices is likelier than another.
    remedies, facts = ["compounding=annual", "compounding=continuous"], {**EQUALS, "annual_bp": annual}
    gaps = f"{annual:.0f} bp off if they are annual zero rates"
    if par is not None:
        remedies.insert(0, "rates=par")
        facts["par_bp"] = par
        gaps = f"{par:.0f} bp off if they are par yields, and {gaps}"
    if are_traded:
        remedies[:0] = ["rates=swap", "rates=ois"]
        gaps += ", but they are quoted as swaps or bonds are"
    places = [f"{{{at}}}" for at in range(len(remedies))]
    doubt = Finding.of(
        "rate_kind_assumed",
        Severity.WARNING if is_grave else Severity.NOTE,
        f"The rates are taken as zero rates that compound continuously. The curve is up to {gaps}.",
        facts=facts,
        remedies=remedies,
        offer=f"Say which: {', '.join(places[:-1])} or {places[-1]}.",
        brief=f"Taken as continuous zero rates; up to {max(annual, par or 0):.0f} bp off if not.",
    )
    return (doubt,)
