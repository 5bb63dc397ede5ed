"""The maturities at which a curve stays near its data."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from zcurve_xl.analysis.quality import Quality
from zcurve_xl.arrays import BP
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.curves.extension import flat_tail
from zcurve_xl.curves.linear import LINEAR_MODELS, LinearCurve
from zcurve_xl.findings import Finding, warning
from zcurve_xl.fitting.checks.option_units import credible_money_rates
from zcurve_xl.fitting.settings import FitSettings

# Sound fits of real days stay inside this, and a free search's wild ends lie points outside it.
_FURTHEST = 0.015
# Carried to 60 years, the Fed's and the Treasury's own curves move less than this on 19 days in 20.
_FURTHEST_PUBLISHED = 0.02
# A bond that is priced worse than this does not show the curve to be sound at its maturity.
_WELL_PRICED_BP = 50
# The first of each is always judged. The others count where there is no bond yet.
_SHORT_PROBES = (1 / 12, 0.25, 0.5, 1.0, 2.0)
_LONG_PROBES = (30.0, 20.0, 15.0, 10.0)
# As far as pensions are commonly valued. It is judged by the curve's own rate at the last bond or at 30
# years, since on a steep curve a sound zero rate so far out lies well above any bond's yield.
_HORIZON = 60.0
_GRID_POINTS = 500
# Sound fits of real days keep their forward rates well within this of the range of the yields.
_WILD_FORWARD, _USUAL_YIELD = 0.03, 0.06
# A swing that is too brief to move a zero rate by this much is no reason to withhold any.
_HARMLESS_SWING = 0.0025

SHORT_END, LONG_END = "short_end", "long_end"
"""The codes of their warnings."""
FROM_YEARS, TO_YEARS = "trusted_from", "trusted_to"
"""Among a finding's facts."""


@dataclass(frozen=True)
class Trust:
    shortest: float = 0.0
    longest: float = math.inf
    notes: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class _Swing:
    start: float
    """Where the forward rate first lies far from every yield."""
    peak: float
    """Where it lies furthest."""
    rate: float


def trust_in(
    curve: Curve,
    quality: Quality,
    settings: FitSettings,
    is_real: bool,
    is_published: bool,
    lacks_short_rate: bool = False,
) -> Trust:
    """An end fails if a rate there lies over 150 bp from the nearest data. The instruments are in order.

    `lacks_short_rate` says that the method ties the curve to an overnight rate, and none was given.
    """
    years, yields = quality.instruments.years, quality.instruments.yields
    far_start = max(float(years[-1]), _LONG_PROBES[0])
    probes = [*_SHORT_PROBES, *_LONG_PROBES, far_start, _HORIZON]
    spots, data = _spots_and_data(curve, quality, probes)
    money_rates = credible_money_rates(settings, quality.instruments)
    # The coming months' inflation is nearly known, so short real rates truly lie far from longer ones.
    slack = (-_FURTHEST, _FURTHEST) if is_real else (0,)
    short_data = [*(float(yields[0]) + it for it in slack), *money_rates.values()]
    # A curve with a ufr leaves its data on purpose.
    reach = math.inf if settings.extrapolate and not settings.is_smith_wilson else years[-1]

    def first_fault(probes: list[float], end_rates: list[float]) -> str | None:
        for probe in probes:
            spot = spots[probe]
            nearest = data[probe] if probe in data else min(max(spot, min(end_rates)), max(end_rates))
            if not abs(spot - nearest) <= _FURTHEST:
                return _sentence(probe, spot, "the nearest data", nearest)
        return None

    short_probes = [it for it in _SHORT_PROBES if it == _SHORT_PROBES[0] or it < years[0]]
    long_probes = [it for it in _LONG_PROBES if (it == _LONG_PROBES[0] or it > years[-1]) and it <= reach]
    short_fault, near_fault = first_fault(short_probes, short_data), first_fault(long_probes, [yields[-1]])
    room = _FURTHEST_PUBLISHED if is_published else _FURTHEST
    long_fault = near_fault or (reach >= _HORIZON and _drift_in(spots, far_start, _HORIZON, room))
    negative = _first_negative(curve, float(years[-1]))
    swing = _swing(curve, quality)
    if not (short_fault or long_fault or negative or swing):
        return Trust()
    sound = years[(np.abs(quality.errors_bp) < _WELL_PRICED_BP) & (years > _SHORT_PROBES[0])]
    if long_fault:
        sound = sound[sound < (_LONG_PROBES[0] if near_fault else _HORIZON)]
    first, last = (sound[0], sound[-1]) if len(sound) else (years[-1], years[-1])
    shortest = float(first) if short_fault else 0.0
    longest = max(float(last), 0 if near_fault else _LONG_PROBES[0]) if long_fault else math.inf
    notes = [_short_end(shortest, short_fault, settings, lacks_short_rate)] if short_fault else []
    if swing:
        longest = min(longest, float(sound[sound < swing.start].max(initial=years[0])))
    if negative:
        longest = min(longest, float(sound[sound < negative].max(initial=years[0])))
        notes.append(_negative_discount(longest, negative))
    elif swing:
        notes.append(_wild_forward(longest, swing))
    elif long_fault:
        notes.append(_long_end(curve, longest, long_fault, can_stop=longest >= years[-1]))
    return Trust(shortest, longest, tuple(notes))


def flat_extension_notes(curve: Curve, start: float) -> list[Finding]:
    """A warning if the forward rate at `start`, held flat, carries the zero rate far from where it was."""
    fault = _flat_extension_fault(curve, start)
    return [_long_end(curve, start, fault, can_stop=False, is_extended=True)] if fault else []


def range_sentence(shortest: float, longest: float, aside: str = "") -> str:
    """Its form is fixed, since it opens a block's notes and is read back from them."""
    first, last = f"{round(shortest, 2):g}", f"{round(longest, 2):g}"
    if longest == math.inf:
        return f"Trust this curve only from {first} years on."
    start = f"from {first}" if shortest else "up"
    return f"Trust this curve only {start} to {last} years{aside}."


def _spots_and_data(
    curve: Curve, quality: Quality, probes: list[float]
) -> tuple[dict[float, float], dict[float, float]]:
    """Each probe's zero rate and, for those among the bonds, the zero rate that would price the nearest."""
    years, maturities = quality.instruments.years, np.array(probes)
    nearest = np.abs(years - maturities[:, None]).argmin(axis=1)
    spots = curve.spot(np.concatenate((maturities, years[nearest])))
    data = spots[len(probes) :] + quality.errors_bp[nearest] / BP
    first, last = float(years[0]), float(years[-1])
    return dict(zip(probes, spots.tolist(), strict=False)), {
        probe: rate for probe, rate in zip(probes, data.tolist(), strict=True) if first < probe <= last
    }


def _sentence(probe: float, spot: float, source: str, nearest: float) -> str:
    name = f"{probe:g}-year" if probe >= 1 else f"{12 * probe:.0f}-month"
    if not math.isfinite(spot - nearest):
        return f"It has no {name} rate."
    return f"Its {name} rate is {spot:.2%}, and {source} {nearest:.2%}."


def _drift(curve: Curve, start: float, probe: float) -> str | None:
    spots = dict(zip((start, probe), curve.spot(np.array([start, probe])).tolist(), strict=True))
    return _drift_in(spots, start, probe, _FURTHEST)


def _drift_in(spots: dict[float, float], start: float, probe: float, room: float) -> str | None:
    """A fault if the zero rate moves far between these maturities."""
    own, far = spots[start], spots[probe]
    is_near = start >= probe or abs(far - own) <= room
    return None if is_near else _sentence(probe, far, f"that at {start:.3g} years", own)


def _flat_extension_fault(curve: Curve, start: float) -> str | None:
    extended = DerivedCurve.of(curve).extended(flat_tail(curve, start))
    return _drift(extended, start, _LONG_PROBES[0]) or _drift(extended, max(start, _LONG_PROBES[0]), _HORIZON)


def _first_negative(curve: Curve, last_bond: float) -> float | None:
    """Where among the bonds the discount function first fails to be positive, as only a linear one can."""
    if not isinstance(curve, LinearCurve):
        return None
    years = np.linspace(0, last_bond, _GRID_POINTS)
    return next(iter(years[curve.discount(years) <= 0].tolist()), None)


def _swing(curve: Curve, quality: Quality) -> _Swing | None:
    """A linear model can price long bonds by their coupons, with wild rates at their maturities."""
    if not isinstance(curve, LinearCurve):
        return None
    bonds = quality.instruments
    # The short end is judged by its zero rates.
    years = np.linspace(max(float(bonds.years[0]), _SHORT_PROBES[-1]), bonds.years[-1], _GRID_POINTS)
    forwards = curve.forward(years)
    beyond = np.nan_to_num(np.abs(forwards - forwards.clip(bonds.yields.min(), bonds.yields.max())))
    # High yields move further.
    beyond /= max(1, float(bonds.yields.max()) / _USUAL_YIELD)
    if years[0] >= years[-1] or beyond.max() <= _WILD_FORWARD:
        return None
    zero_rate_moves = np.cumsum(np.maximum(beyond - _FURTHEST, 0)) * (years[1] - years[0]) / years
    if zero_rate_moves.max() <= _HARMLESS_SWING:
        return None
    peak = beyond.argmax()
    return _Swing(float(years[beyond > _FURTHEST][0]), float(years[peak]), float(forwards[peak]))


def _wild_forward(trusted: float, swing: _Swing) -> Finding:
    fault = f"Its forward rate swings to {swing.rate:.1%} at {swing.peak:.3g} years."
    return warning(
        LONG_END,
        f"{range_sentence(0, trusted)} {fault}",
        brief=fault,
        facts={TO_YEARS: trusted, "wild_from": swing.start},
        remedies=["model=smooth"],
        offer="Use {0}.",
    )


def _negative_discount(trusted: float, negative: float) -> Finding:
    fault = f"Its discount factor turns negative at {negative:.3g} years."
    return warning(
        LONG_END,
        f"{range_sentence(0, trusted)} {fault}",
        brief=fault,
        facts={TO_YEARS: trusted, "negative_from": negative},
        remedies=["model=smooth"],
        offer="Use {0}.",
    )


def _short_end(shortest: float, fault: str, settings: FitSettings, lacks_short_rate: bool) -> Finding:
    remedies, advice = [], ""
    if settings.model in LINEAR_MODELS:
        remedies = ["model=smooth"]
    elif settings.search != "stable" or settings.objective != "yield":
        remedies = ["search=stable; objective=yield"]
    else:
        advice = " Check the shortest bonds, and add shorter ones or the overnight rate as short_rate."
    if lacks_short_rate:
        advice = " Give the overnight rate as short_rate, as the method asks."
    return warning(
        SHORT_END,
        f"{range_sentence(shortest, math.inf)} {fault}{advice}",
        brief=fault + advice,
        facts={FROM_YEARS: shortest},
        remedies=remedies,
        offer="Or use {0}." if lacks_short_rate else "Use {0}, or add bills.",
    )


def _long_end(curve: Curve, trusted: float, fault: str, can_stop: bool, is_extended: bool = False) -> Finding:
    """`can_stop` says that all is sound as far as the last bond."""
    start = max(round(trusted, 2), 0.01)
    own = float(curve.spot(np.array([start]))[0])
    # Where a flat forward rate would stray too, converging on the last zero rate does not.
    ufr = f"{np.expm1(own):.1%}" if math.isfinite(own) and _flat_extension_fault(curve, start) else ""
    arguments = ", ".join(filter(None, (f"{start:g}", ufr)))
    other = "" if can_stop or is_extended else ", or check the longest bonds"
    formula = f"NSS_EXTEND(curve, {arguments})"
    return warning(
        LONG_END,
        f"{range_sentence(0, trusted)} {fault} For later rates use {formula}{other}.",
        brief=f"{fault} Use {formula}.",
        facts={TO_YEARS: trusted, "extend_from": start, "ufr": ufr or None},
        remedies=["extrapolate=false"] if can_stop else [],
        offer="Or add {0}.",
    )
