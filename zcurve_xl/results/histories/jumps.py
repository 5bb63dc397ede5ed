"""Rates that move more in a day than the quotes near them, as when a fit hops between minima."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

import numpy as np

from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.days import NO_DATE
from zcurve_xl.bonds.terms import BILL
from zcurve_xl.cells.grid import Cell, as_text
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.curves.curve import TruncatedCurve
from zcurve_xl.curves.many import spots_by_curve
from zcurve_xl.findings import Finding, warning
from zcurve_xl.panels.memory import USUAL_MEMORY
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.results.fitted_day import FittedDay
from zcurve_xl.results.histories.thin_days import Outcome

# A zero rate may outrun the yields around it, but on 99% of Treasury days by less than this.
_JUMP_BP = 10
# A quote is near a maturity from half of it to twice it.
_NEAR = np.log(2) + 1e-9
# Over longer gaps the whole market moves so far that a sound rate outruns it by more.
_LONGEST_GAP = dt.timedelta(days=7)
# A model that misses the quotes by this many times more, and a basis point, is no remedy.
_WORSE_FIT = 1.5


class Pair(NamedTuple):
    """Two neighbouring days."""

    position: int
    """The second one's."""
    since: Cell
    before: FittedDay
    after: FittedDay


Refit = Callable[[list[Pair], str], list[tuple[Outcome, Outcome]]]
"""Each pair's days, fitted again with these options."""


class Jump(NamedTuple):
    years: float
    rate_bp: float
    quotes_bp: float


def identities(day: Day) -> list[Hashable]:
    """What stays the same in each instrument from day to day. A name need not be unique."""
    records, rows, terms = day.records, day.priced_rows, day.schedule.terms
    names, maturity = [records.ids[row] for row in rows.tolist()], records.maturity
    # A bond's maturity in years shrinks, but a tenor does not.
    is_constant = (maturity.days[rows] == NO_DATE) & (
        maturity.is_tenor[rows] | np.array([not it for it in names])
    )
    tenors = np.where(is_constant, maturity.years[rows], 0)
    coupons = np.where(terms.kind <= BILL, terms.coupon, 0).round(6)
    return list(zip(names, maturity.days[rows].tolist(), tenors.tolist(), coupons.tolist(), strict=True))


def are_neighbours(before: Cell, after: Cell) -> bool:
    return (
        isinstance(before, dt.datetime) and isinstance(after, dt.datetime) and after - before <= _LONGEST_GAP
    )


def jump_notes(pairs: list[Pair], tenors: Floats, refit: Refit) -> dict[int, Finding]:
    """By position. A remedy is the first that was seen to steady its two days."""
    found = zip(pairs, _largest_jumps(pairs, tenors), strict=True)
    jumps = {pair.position: (pair, jump) for pair, jump in found if jump}
    untried = {at: list(_remedies(pair.before, pair.after)) for at, (pair, _) in jumps.items()}
    remedies: dict[int, str] = {}
    while untried:
        remedy = next(iter(untried.values()))[0]
        tried = [jumps[at][0] for at, own in untried.items() if own[0] == remedy]
        remedies |= dict.fromkeys(_steadied(tried, remedy, tenors, refit), remedy)
        for pair in tried:
            untried[pair.position].remove(remedy)
        untried = {at: own for at, own in untried.items() if own and at not in remedies}
    return {at: _jump_note(jump, pair.since, remedies.get(at)) for at, (pair, jump) in jumps.items()}


def _steadied(pairs: list[Pair], remedy: str, tenors: Floats, refit: Refit) -> list[int]:
    """The positions of those that no longer jump under the remedy, and are none the worse for it."""
    sound = []
    for pair, (first, second) in zip(pairs, refit(pairs, remedy), strict=True):
        if not (isinstance(first, FittedDay) and isinstance(second, FittedDay)):
            continue
        is_sound = not second.trust.notes or bool(pair.after.trust.notes)
        fits_well = second.quality.rmse_bp < _WORSE_FIT * pair.after.quality.rmse_bp + 1 or "memory" in remedy
        if is_sound and fits_well:
            sound.append(pair._replace(before=first, after=second))
    return [
        pair.position for pair, jump in zip(sound, _largest_jumps(sound, tenors), strict=True) if not jump
    ]


def _jump_note(jump: Jump, since: Cell, remedy: str | None) -> Finding:
    text = (
        f"The {tenor_name(jump.years).upper()} rate has moved {jump.rate_bp:+.0f} bp since {as_text(since)}, "
        f"and no quote near it more than {jump.quotes_bp:.0f} bp."
    )
    facts = {name: float(value) for name, value in jump._asdict().items()}
    if remedy:
        return warning("jump", text, facts=facts, remedies=[remedy], offer="With {0} it does not jump.")
    advice = "No other model steadies it, so check the two days' quotes near that maturity."
    return warning("jump", f"{text} {advice}", brief=f"{text} Check them.", facts=facts)


def _remedies(before: FittedDay, after: FittedDay) -> Iterator[str]:
    are_rates = after.selected.instruments.kind.min() > BILL
    if not are_rates and not after.options.get("memory") and _yields(before).keys() != _yields(after).keys():
        yield f"memory={USUAL_MEMORY}"
    models = ("exact", "smooth", "ns") if are_rates else ("smooth", "ns")
    yield from (f"model={it}" for it in models if it != after.settings.model)


def _largest_jumps(pairs: list[Pair], tenors: Floats) -> list[Jump | None]:
    """Among the maturities that both days' quotes span."""
    before, after = (
        _spanned_spots([getattr(it, day) for it in pairs], tenors) for day in ("before", "after")
    )
    moves = BP * (after - before)
    is_far = np.abs(moves) > _JUMP_BP
    jumps: list[Jump | None] = [None] * len(pairs)
    for at in np.flatnonzero(is_far.any(axis=1)).tolist():
        jumps[at] = _past_the_quotes(pairs[at], tenors[is_far[at]], moves[at, is_far[at]])
    return jumps


def _spanned_spots(days: list[FittedDay], tenors: Floats) -> Floats:
    """A row for each day, with NaN outside its quotes and where it is not trusted."""
    spans = ((it.fit.curve, it.trust, it.selected.instruments.years) for it in days)
    curves = [
        TruncatedCurve(curve, min(trust.longest, years[-1]), max(trust.shortest, years[0]))
        for curve, trust, years in spans
    ]
    return spots_by_curve(curves, tenors)


def _past_the_quotes(pair: Pair, tenors: Floats, moves: Floats) -> Jump | None:
    """The move that most outruns the quotes near it, if that is by enough."""
    old, after = _yields(pair.before), pair.after
    both = [(years, abs(it - old[name][1])) for name, (years, it) in _yields(after).items() if name in old]
    if not both:
        return None
    years, changes = np.array(both).T
    distances = np.abs(np.log(years / tenors[:, None]))
    is_near = distances <= np.maximum(_NEAR, distances.min(axis=1, keepdims=True))
    quotes = BP * (is_near * changes).max(axis=1)
    at = int((np.abs(moves) - quotes).argmax())
    return Jump(tenors[at], moves[at], quotes[at]) if abs(moves[at]) - quotes[at] > _JUMP_BP else None


def _yields(fitted: FittedDay) -> dict[Hashable, tuple[float, float]]:
    """The years and the yield of each instrument in the fit."""
    names, instruments = identities(fitted.selected.day), fitted.selected.instruments
    figures = zip(instruments.years.tolist(), instruments.yields.tolist(), strict=True)
    return dict(zip((names[at] for at in fitted.selected.positions.tolist()), figures, strict=True))
