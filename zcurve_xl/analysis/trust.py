"""The maturities at which a curve stays near its data."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from zcurve_xl.analysis.quality import Quality
from zcurve_xl.arrays import BP
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.derived import DerivedCurve
from zcurve_xl.curves.extension import flat_tail
from zcurve_xl.curves.linear import LINEAR_MODELS
from zcurve_xl.findings import Finding
from zcurve_xl.fitting.checks.option_units import credible_money_rates
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.notes import old_warning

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

_ALONE = "Nothing else is in doubt."
# The template's charts read the warning's first sentence. NSS_EXTEND reads it all, to take out what it mends.
_LONG_END = re.compile(
    r"Trust this curve only (?:from (?P<shortest>\S+)|up) to (?P<longest>\S+) years\. (?P<short_end>.*?)"
    r"It(?:s| has no) [1-9]0-year rate.*? For later rates use .*?(?:extrapolate=false|longest bonds)\."
    rf"(?P<alone> {re.escape(_ALONE)})?"
)


@dataclass(frozen=True)
class Trust:
    shortest: float = 0.0
    longest: float = math.inf
    notes: tuple[Finding, ...] = ()


def trust_in(
    curve: Curve, quality: Quality, settings: FitSettings, is_real: bool, is_published: bool
) -> Trust:
    """An end fails if a rate there lies over 150 bp from the nearest data. The instruments are in order."""
    years, yields = quality.instruments.years, quality.instruments.yields
    far_start = max(float(years[-1]), _LONG_PROBES[0])
    probes = [*_SHORT_PROBES, *_LONG_PROBES, far_start, _HORIZON]
    spots = dict(zip(probes, curve.spot(np.array(probes)).tolist(), strict=True))
    money_rates = credible_money_rates(settings, quality.instruments)
    # The coming months' inflation is nearly known, so short real rates truly lie far from longer ones.
    slack = (-_FURTHEST, _FURTHEST) if is_real else (0,)
    short_data = [*(yields[0] + it for it in slack), *money_rates]
    reach = math.inf if settings.extrapolate else years[-1]

    def first_fault(probes: list[float], end_rates: list[float]) -> str | None:
        return next(filter(None, (_fault(curve, quality, it, spots[it], end_rates) for it in probes)), None)

    short_probes = [it for it in _SHORT_PROBES if it == _SHORT_PROBES[0] or it < years[0]]
    long_probes = [it for it in _LONG_PROBES if (it == _LONG_PROBES[0] or it > years[-1]) and it <= reach]
    short_fault, near_fault = first_fault(short_probes, short_data), first_fault(long_probes, [yields[-1]])
    room = _FURTHEST_PUBLISHED if is_published else _FURTHEST
    long_fault = near_fault or (reach >= _HORIZON and _drift_in(spots, far_start, _HORIZON, room))
    if not (short_fault or long_fault):
        return Trust()
    sound = years[(np.abs(quality.errors_bp) < _WELL_PRICED_BP) & (years > _SHORT_PROBES[0])]
    if long_fault:
        sound = sound[sound < (_LONG_PROBES[0] if near_fault else _HORIZON)]
    first, last = (sound[0], sound[-1]) if len(sound) else (years[-1], years[-1])
    shortest = float(first) if short_fault else 0.0
    longest = max(float(last), 0 if near_fault else _LONG_PROBES[0]) if long_fault else math.inf
    parts = [_span(shortest, longest)]
    if short_fault:
        parts.append(f"{short_fault} {_short_remedy(settings)}")
    if long_fault:
        parts.append(f"{long_fault} {_long_remedy(curve, longest, float(years[-1]))}")
    return Trust(shortest, longest, (old_warning(" ".join(parts)),))


def flat_extension_notes(curve: Curve, start: float) -> list[Finding]:
    """A warning if the forward rate at `start`, held flat, carries the zero rate far from where it was."""
    if not (fault := _flat_extension_fault(curve, start)):
        return []
    return [old_warning(f"{_span(0, start)} {fault} {_long_remedy(curve, start, start)}")]


def notes_text(notes: list[Finding]) -> str:
    """A block keeps only this text, so where an unsound long end is the only warning, the text says so."""
    texts, warnings = [it.text for it in notes], [it for it in notes if it.is_warning]
    if len(warnings) == 1 and (found := _LONG_END.fullmatch(warnings[0].text)) and not found["shortest"]:
        texts.insert(notes.index(warnings[0]) + 1, _ALONE)
    return " ".join(filter(None, texts))


def trusted_to(notes: str) -> float:
    """How far a block's notes say that its curve can be trusted."""
    return float(found["longest"]) if (found := _LONG_END.search(notes)) else math.inf


def without_long_end(notes: str, start: float) -> tuple[str, bool]:
    """The notes once the curve is replaced beyond `start`, and whether that ends their only warning."""
    found = _LONG_END.search(notes)
    if not found or round(start, 2) > float(found["longest"]):
        return notes, False
    left = f"{_span(float(found['shortest']), math.inf)} {found['short_end']}" if found["shortest"] else ""
    return (notes[: found.start()] + left.strip() + notes[found.end() :]).strip(), bool(found["alone"])


def _span(shortest: float, longest: float) -> str:
    first, last = f"{round(shortest, 2):g}", f"{round(longest, 2):g}"
    if longest == math.inf:
        return f"Trust this curve only from {first} years on."
    return f"Trust this curve only {f'from {first}' if shortest else 'up'} to {last} years."


def _fault(curve: Curve, quality: Quality, probe: float, spot: float, end_rates: list[float]) -> str | None:
    years = quality.instruments.years
    if years[0] < probe <= years[-1]:
        # Among the bonds, the data is the zero rate that would price the nearest one.
        at = int(np.abs(years - probe).argmin())
        end_rates = [curve.spot(years[at : at + 1])[0] + quality.errors_bp[at] / BP]
    nearest = min(max(spot, min(end_rates)), max(end_rates))
    return None if abs(spot - nearest) <= _FURTHEST else _sentence(probe, spot, "the nearest data", nearest)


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


def _short_remedy(settings: FitSettings) -> str:
    if settings.model in LINEAR_MODELS:
        return "Use model=smooth, or add bills."
    if settings.search != "stable" or settings.objective != "yield":
        return "Use search=stable; objective=yield, or add bills."
    return "Check the shortest bonds, and add shorter ones or the overnight rate as short_rate."


def _long_remedy(curve: Curve, trusted: float, last_bond: float) -> str:
    start = max(round(trusted, 2), 0.01)
    own = float(curve.spot(np.array([start]))[0])
    # Where a flat forward rate would stray too, converging on the last zero rate does not.
    ufr = f", {np.expm1(own):.1%}" if math.isfinite(own) and _flat_extension_fault(curve, start) else ""
    other = "check the longest bonds" if trusted < last_bond else "stop at the bonds with extrapolate=false"
    return f"For later rates use NSS_EXTEND(curve, {start:g}{ufr}), or {other}."
