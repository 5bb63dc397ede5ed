"""Percent or decimal: the table's yields tell what a rate without a % sign means in an option."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.fitting.settings import FitSettings

MONEY_RATES = ("short_rate", "anchor_rate")
_LEVELS, _HUMPS = PARAMETERS[:2], PARAMETERS[2:4]
# From the shortest yield: six steps of a central bank's rate.
_FURTHEST_MONEY_RATE = 0.015
# How far from what the yields suggest a decimal is doubted, and how far it is given up.
_DOUBTED_AND_ABSURD = {
    **dict.fromkeys(MONEY_RATES, (0.004, _FURTHEST_MONEY_RATE)),
    **dict.fromkeys(_LEVELS, (0.04, 0.07)),
    **dict.fromkeys(_HUMPS, (0.15, 0.3)),
}
# Those distances grow with yields above this.
_USUAL_YIELD = 0.05
# A level above this is no evidence of decimals.
_USUAL_LEVEL = 0.2

Range = tuple[float, float]


@dataclass(frozen=True)
class _Reading:
    name: str
    given: Range
    in_percent: bool
    is_doubtful: bool


def as_meant(settings: FitSettings, instruments: Instruments) -> FitSettings:
    """The settings with every rate a decimal."""
    if not settings.bare:
        return settings
    meant = {it.name: _hundredths(it.given) for it in _readings(settings, instruments) if it.in_percent}
    short_rate, anchor_rate = (
        meant.pop(it)[0] if it in meant else getattr(settings, it) for it in MONEY_RATES
    )
    return replace(
        settings, bare=(), short_rate=short_rate, anchor_rate=anchor_rate, bounds={**settings.bounds, **meant}
    )


def unit_notes(settings: FitSettings, instruments: Instruments) -> list[Finding]:
    if not settings.bare and settings.short_rate is settings.anchor_rate is None:
        return []
    notes = []
    for it in _readings(settings, instruments):
        given, percent, decimal = _text(it.given), _text(it.given, 1, "%"), _text(it.given, 100, "%")
        taken, other = (percent, decimal) if it.in_percent else (decimal, percent)
        if it.is_doubtful:
            notes.append(
                warning(
                    "option_unit",
                    f"{it.name}={given} was read as {taken}, but may mean {other}. Write the % sign.",
                )
            )
        elif it.in_percent:
            notes.append(
                note(
                    "option_unit",
                    f"{it.name}={given} was read as {taken}, since {other} is far from the yields.",
                )
            )
    meant, shortest = as_meant(settings, instruments), float(instruments.yields[instruments.years.argmin()])
    return notes + [
        warning(
            "far_money_rate",
            f"{name} is {rate:.2%}, {BP * abs(rate - shortest):.0f} bp from the shortest yield. Check it.",
        )
        for name in MONEY_RATES
        if (rate := getattr(meant, name)) is not None and not _is_credible(rate, instruments)
    ]


def wide_bound_notes(settings: FitSettings, parameters: Floats) -> list[Finding]:
    """A bound past 1 is no bound as a decimal. That matters only if, in percent, it would have held."""
    if not settings.bare:
        return []
    return [
        warning(
            "option_unit",
            f"{name}={_text(given)} was read as {_text(given, 100, '%')}, and {name} is {value:.2%}. "
            f"If you meant {_text(given, 1, '%')}, write that.",
        )
        for name, value in zip(PARAMETERS, parameters, strict=True)
        if name in settings.bare
        and any(1 < abs(end) < math.inf for end in settings.bounds.get(name, ()))
        and _distance(value, _hundredths(given := settings.bounds[name])) > 1e-9
    ]


def credible_money_rates(settings: FitSettings, instruments: Instruments) -> dict[str, float]:
    if settings.short_rate is settings.anchor_rate is None:
        return {}
    rates = {name: getattr(as_meant(settings, instruments), name) for name in MONEY_RATES}
    return {
        name: rate for name, rate in rates.items() if rate is not None and _is_credible(rate, instruments)
    }


def _is_credible(rate: float, instruments: Instruments) -> bool:
    """A money rate may lie further from the shortest yield the longer that bond is, and the higher."""
    first = instruments.years.argmin()
    years, shortest = float(instruments.years[first]), float(instruments.yields[first])
    room = _FURTHEST_MONEY_RATE * min(max(0.5 + years, 1), 2.5) * max(1, abs(shortest) / _USUAL_YIELD)
    return abs(rate - shortest) <= room


def _readings(settings: FitSettings, instruments: Instruments) -> list[_Reading]:
    if not settings.bare:
        return []
    short, long = instruments.yields[[instruments.years.argmin(), instruments.years.argmax()]].tolist()
    suggested = {**dict.fromkeys(MONEY_RATES, short), "beta0": long, "beta1": short - long}
    given = {**settings.bounds, **{it: (getattr(settings, it),) * 2 for it in MONEY_RATES}}
    # By name, the distance from the suggested value as a decimal, and as a percentage.
    misses = {
        name: [_distance(suggested.get(name, 0), it) for it in (given[name], _hundredths(given[name]))]
        for name in settings.bare
        if name in given and given[name][0] is not None
    }
    scale = max(1, abs(short) / _USUAL_YIELD, abs(long) / _USUAL_YIELD)
    verdicts = {}
    for name, (as_decimal, as_percent) in misses.items():
        doubted, absurd = (scale * it for it in _DOUBTED_AND_ABSURD[name])
        is_nearer = 3 * as_percent < as_decimal
        in_percent = is_nearer and as_percent < absurd < as_decimal
        # Humps of any size can cancel each other, so alone they are weak evidence.
        verdicts[name] = (
            in_percent,
            (is_nearer and as_decimal > doubted and not in_percent) or (in_percent and name in _HUMPS),
        )
    # The betas share one unit, and the levels tell it best.
    levels = [name for name in _LEVELS if name in misses]
    is_percent = any(verdicts[name][0] for name in levels)
    if is_percent or any(
        misses[name][0] < misses[name][1] and max(map(abs, given[name])) < _USUAL_LEVEL for name in levels
    ):
        verdicts |= {name: (is_percent, False) for name in misses if name not in MONEY_RATES}
    return [_Reading(name, given[name], *verdict) for name, verdict in verdicts.items()]


def _distance(value: float, ends: Range) -> float:
    return max(ends[0] - value, value - ends[1], 0)


def _hundredths(ends: Range) -> Range:
    return ends[0] / 100, ends[1] / 100


def _text(ends: Range, factor: float = 1, sign: str = "") -> str:
    low, high = (f"{factor * end:g}{sign}" if math.isfinite(end) else "" for end in ends)
    return low if ends[0] == ends[1] else f"{low}..{high}"
