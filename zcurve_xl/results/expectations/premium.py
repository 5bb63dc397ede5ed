"""NSS_PREMIUM: each month's zero rates, as expected short rates and a term premium."""

from __future__ import annotations

import contextlib
from collections import Counter

import numpy as np

from zcurve_xl.analysis.term_premium import (
    LONGEST_MONTHS,
    USUAL_FACTORS,
    YEARS,
    expected_if_mended,
    split_rates,
)
from zcurve_xl.arguments.values import read_maturity_list
from zcurve_xl.arrays import BP, Floats, Ints
from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.grid import Cells, Grid, date_cell, flatten, number_cells, quoted
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.errors import FitError, InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import idle_in
from zcurve_xl.results.expectations.month_ends import Month, read_month_ends
from zcurve_xl.results.expectations.status import status_of

FEWEST_YEARS, _SOUND_YEARS = 10, 20
_USUAL_MATURITIES = (2.0, 5.0, 10.0)
# Against nine in ten monthly changes, and as a rate.
_SPIKE_RATIO, _LEAST_SPIKE = 8, 0.01
# A rate can be held far more closely against the maturities beside it. Under a year, real curves bend more.
_LEAST_KINK, _LEAST_SHORT_KINK = 0.001, 0.02
_FEWEST_COMPARED = 24
# A change of units is a factor of 100. No real curve grows or shrinks this much in a month.
_UNITS_RATIO = 25
_NO_MOVE = 1e-7
# The range of the short rate, in nine months of ten, under which a history holds no cycle.
_LEAST_CYCLE = 0.015
# Doubtful months may move another month's premium this far, and leave it ok.
_MOST_SWAY = 10e-4
_FIGURES = ("zero", "expected", "premium", "lower", "upper")


def premium_table(
    table: Cells, maturities: Cells = None, options: Cells = None, in_a_cell: bool = True
) -> Grid:
    given, wanted = Options.read(options), _read_months(maturities)
    if "settlement" in given.given:
        raise InputError(
            "The option settlement picks one day, and the premium needs them all. Remove it.",
            code="settlement_in_history",
        )
    history = read_month_ends(table, given, in_a_cell)
    months = history.months
    _check_length(months)
    zero_rates = np.array([it.zero_rates for it in months])
    _check_units(months, zero_rates)
    factor_count = given.get("factors", USUAL_FACTORS)
    split = split_rates(zero_rates, wanted, factor_count)
    swayed = _on_sway(months, zero_rates, split.expected, wanted, factor_count)
    premium, half = split.premium, split.half_width
    if no_cycle := _on_cycle(zero_rates[:, 0]):
        # The model's band knows only the moves that it has seen, so it cannot rule out that none is premium.
        half = np.maximum(half, np.abs(premium))
    figures = np.stack((split.zero, split.expected, premium, premium - half, premium + half), axis=-1)
    spikes = _on_kinks(months) or _on_spikes(months, zero_rates)
    shared = [*no_cycle, *spikes, *_on_repeats(months, zero_rates)]
    shared += [_on_sample(months, zero_rates[:, 0]), *history.findings]
    shared += idle_in("NSS_PREMIUM", given)
    header = [f"{name}_{tenor_name(count / 12)}" for count in wanted.tolist() for name in _FIGURES]
    rows = (
        [date_cell(month.day), *number_cells(row.ravel()), status_of([*shared, *month.findings, *sway])]
        for month, row, sway in zip(months, figures, swayed, strict=True)
    )
    return [["date", *header, "status"], *rows]


def _read_months(maturities: Cells) -> Ints:
    if text := next((it for it in flatten(maturities) if isinstance(it, str) and "=" in it), None):
        raise InputError(
            f"maturities {quoted(text)} looks like options. They come next: leave this argument empty.",
            code="misplaced_options",
        )
    months = 12 * read_maturity_list(maturities, "maturities", None, _USUAL_MATURITIES)
    whole = np.rint(months)
    if (is_wrong := (np.abs(months - whole) > 0.01) | (whole < 1) | (whole > LONGEST_MONTHS)).any():
        raise InputError(
            f"maturities has {months[is_wrong][0] / 12:g} years. Give whole months, from 1M to 10Y.",
            code="bad_maturity",
        )
    return np.array(list(dict.fromkeys(whole.tolist())), dtype=np.intp)


def _check_length(months: list[Month]) -> None:
    if len(months) < 12 * FEWEST_YEARS:
        raise InputError(
            f"The table covers {len(months)} of the {12 * FEWEST_YEARS} months that a premium needs, from "
            f"{date_of(months[0].day)} to {date_of(months[-1].day)}. Give at least {FEWEST_YEARS} years, "
            f"and {_SOUND_YEARS} or more if you can.",
            code="too_few_months",
            facts={"months": len(months)},
        )


def _check_units(months: list[Month], zero_rates: Floats) -> None:
    sizes = np.abs(zero_rates).max(axis=1)
    is_change = np.maximum(sizes[1:], sizes[:-1]) > _UNITS_RATIO * np.minimum(sizes[1:], sizes[:-1])
    if is_change.any():
        at = int(is_change.argmax())
        before, after = (date_of(it.day) for it in months[at : at + 2])
        raise InputError(
            f"Rates reach {sizes[at]:.3%} on {before}, but {sizes[at + 1]:.3%} on {after}, so the units seem "
            "to change. Give every date in percent, or every date in decimals.",
            code="units_change",
            facts={"date": str(after)},
        )


def _on_sway(
    months: list[Month], zero_rates: Floats, expected: Floats, wanted: Ints, factor_count: int
) -> list[list[Finding]]:
    """For each month. All share one model, so a doubtful month is a doubt of those that it moves."""
    is_sound = np.array([not it.is_doubtful for it in months])
    found: list[list[Finding]] = [[] for _ in months]
    if is_sound.all():
        return found
    days = [str(date_of(it.day)) for it in months if it.is_doubtful]
    named = days[0] if len(days) == 1 else f"{len(days)} months from {days[0]} to {days[-1]}"
    sways = np.full(len(months), np.inf)
    if is_sound.sum() >= _FEWEST_COMPARED:
        with contextlib.suppress(FitError):
            mended = expected_if_mended(zero_rates, is_sound, wanted, factor_count)
            sways = np.abs(mended - expected).max(axis=1)
    for at in np.flatnonzero(is_sound & (sways > _MOST_SWAY)).tolist():
        effect = f"{BP * sways[at]:.0f} bp" if np.isfinite(sways[at]) else "Much"
        text = f"{effect} of this premium rests on {named}, marked check. Look there."
        found[at].append(warning("swayed", text, facts={"dates": days}))
    return found


def _on_cycle(short_rates: Floats) -> list[Finding]:
    low, high = np.quantile(short_rates, [0.05, 0.95])
    if high - low >= _LEAST_CYCLE:
        return []
    text = (
        f"Do not quote the level: the model has seen no cycle, only short rates of {low:.1%} to {high:.1%}."
    )
    return [warning("no_cycle", text)]


def _on_repeats(months: list[Month], zero_rates: Floats) -> list[Finding]:
    """A curve that is carried forward fills a hole with rates that never were."""
    repeats = np.flatnonzero(np.abs(np.diff(zero_rates, axis=0)).max(axis=1) < _NO_MOVE) + 1
    if not len(repeats):
        return []
    first, last = (date_of(months[at].day) for at in repeats[[0, -1]])
    span = f"{first} repeats" if first == last else f"{len(repeats)} months from {first} to {last} repeat"
    text = f"{span} the curve before. Give each month its own quotes."
    return [warning("carried_forward", text, facts={"months": len(repeats)})]


def _on_sample(months: list[Month], short_rates: Floats) -> Finding:
    years, mean = len(months) / 12, float(short_rates.mean())
    span = f"{date_of(months[0].day).year} to {date_of(months[-1].day).year}"
    sample = f"{years:.1f} years ({span}) with a mean short rate of {mean:.2%}"
    text = f"The level is very uncertain: it rests on {sample}."
    facts = {"years": years, "mean_short_rate": mean}
    if years < _SOUND_YEARS:
        return warning("short_sample", f"{text} Give {_SOUND_YEARS} years or more.", facts=facts)
    return note("sample", text, facts=facts)


def _on_kinks(months: list[Month]) -> list[Finding]:
    """One wrong rate bends its month's curve unlike those beside it, even in the first month or the last."""
    months = [it for it in months if it.unchecked]
    if len(months) < _FEWEST_COMPARED:
        return []
    years = np.array(Counter(it.unchecked for it in months).most_common(1)[0][0])
    years = years[years <= YEARS[-1]]
    if len(years) < 3:
        return []
    # Each row takes a rate less the line through its two neighbours.
    picks, share = np.eye(len(years)), (np.diff(years)[:-1] / (years[2:] - years[:-2]))[:, None]
    bends = picks[1:-1] - (1 - share) * picks[:-2] - share * picks[2:]
    changes = np.diff([np.interp(years, YEARS, it.zero_rates) for it in months], axis=0) @ bends.T
    usual = np.maximum(np.quantile(np.abs(changes), 0.9, axis=0), _NO_MOVE)
    # How far each rate would have to be off to explain a change, and how far it usually seems to be.
    weights = bends / usual[:, None]
    sizes = changes / usual @ weights / (weights**2).sum(axis=0)
    scores = np.abs(sizes) * np.linalg.norm(weights, axis=0)
    least = np.where(years < 1, _LEAST_SHORT_KINK, _LEAST_KINK)
    limits = np.maximum(_SPIKE_RATIO * np.quantile(np.abs(sizes), 0.9, axis=0), least)
    is_likeliest = scores == scores.max(axis=1, keepdims=True)
    scores = np.where(is_likeliest & (np.abs(sizes) > limits), scores, 0)
    # A month stands out from both of its neighbours. The first and the last have one.
    own = np.minimum(np.vstack((scores[:1], scores)), np.vstack((scores, scores[-1:])))
    # A wrong second month also sets the first apart from its only neighbour.
    for end, neighbour in ((0, 1), (-1, -2)):
        if own[neighbour].any():
            own[end] = 0
    if not own.any():
        return []
    at, maturity = np.unravel_index(own.argmax(), own.shape)
    day, tenor = date_of(months[at].day), tenor_name(years[maturity]).upper()
    size = abs(sizes[max(int(at) - 1, 0), maturity])
    text = f"The {tenor} rate of {day} lies {BP * size:.0f} bp off the rates beside it. Check it."
    return [warning("kink", text, facts={"date": str(day), "years": float(years[maturity])})]


def _on_spikes(months: list[Month], zero_rates: Floats) -> list[Finding]:
    """One wrong month spoils the model, and so every month's figures."""
    changes = np.diff(zero_rates, axis=0)
    there_and_back = np.minimum(np.abs(changes[:-1]), np.abs(changes[1:])) * (changes[:-1] * changes[1:] < 0)
    limits = np.maximum(_SPIKE_RATIO * np.quantile(np.abs(changes), 0.9, axis=0), _LEAST_SPIKE)
    at, maturity = np.unravel_index((there_and_back / limits).argmax(), there_and_back.shape)
    if (size := there_and_back[at, maturity]) < limits[maturity]:
        return _on_jump(months, np.abs(changes[:, -1]), limits[-1])
    day = date_of(months[at + 1].day)
    return [
        warning("spike", f"Rates of {day} lie {BP * size:.0f} bp from the months on both sides. Check them.")
    ]


def _on_jump(months: list[Month], changes: Floats, limit: float) -> list[Finding]:
    """A wrong first or last month has one side only, as has a join of two series."""
    if (size := changes.max()) < limit:
        return []
    before, after = (date_of(it.day) for it in months[changes.argmax() :][:2])
    return [
        warning("jump", f"The ten-year rate jumps {BP * size:.0f} bp from {before} to {after}. Check both.")
    ]
