"""NSS_PREMIUM: each month's zero rates, as expected short rates and a term premium."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.term_premium import LONGEST_MONTHS, USUAL_FACTORS, split_rates
from zcurve_xl.arguments.values import read_maturity_list
from zcurve_xl.arrays import BP, Floats, Ints
from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.grid import Cells, Grid, date_cell, flatten, number_cells, quoted
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options import Options
from zcurve_xl.options.applicability import idle_in
from zcurve_xl.results.expectations.month_ends import Month, read_month_ends
from zcurve_xl.results.expectations.status import status_of

FEWEST_YEARS, _SOUND_YEARS = 10, 20
_USUAL_MATURITIES = (2.0, 5.0, 10.0)
# Against nine in ten monthly changes, and as a rate.
_SPIKE_RATIO, _LEAST_SPIKE = 8, 0.01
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
    split = split_rates(zero_rates, wanted, given.get("factors", USUAL_FACTORS))
    premium, half = split.premium, split.half_width
    figures = np.stack((split.zero, split.expected, premium, premium - half, premium + half), axis=-1)
    shared = [_on_sample(months, zero_rates[:, 0]), *_on_spikes(months, zero_rates), *history.findings]
    shared += idle_in("NSS_PREMIUM", given)
    header = [f"{name}_{tenor_name(count / 12)}" for count in wanted.tolist() for name in _FIGURES]
    rows = (
        [date_cell(month.day), *number_cells(row.ravel()), status_of([*shared, *month.findings])]
        for month, row in zip(months, figures, strict=True)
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


def _on_sample(months: list[Month], short_rates: Floats) -> Finding:
    years, mean = len(months) / 12, float(short_rates.mean())
    span = f"{date_of(months[0].day).year} to {date_of(months[-1].day).year}"
    sample = f"{years:.1f} years ({span}) with a mean short rate of {mean:.2%}"
    text = f"The level is very uncertain: it rests on {sample}."
    facts = {"years": years, "mean_short_rate": mean}
    if years < _SOUND_YEARS:
        return warning("short_sample", f"{text} Give {_SOUND_YEARS} years or more.", facts=facts)
    return note("sample", text, facts=facts)


def _on_spikes(months: list[Month], zero_rates: Floats) -> list[Finding]:
    """One wrong month spoils the model, and so every month's figures."""
    changes = np.diff(zero_rates, axis=0)
    there_and_back = np.minimum(np.abs(changes[:-1]), np.abs(changes[1:])) * (changes[:-1] * changes[1:] < 0)
    limits = np.maximum(_SPIKE_RATIO * np.quantile(np.abs(changes), 0.9, axis=0), _LEAST_SPIKE)
    at, maturity = np.unravel_index((there_and_back / limits).argmax(), there_and_back.shape)
    if (size := there_and_back[at, maturity]) < limits[maturity]:
        return []
    day = date_of(months[at + 1].day)
    return [
        warning("spike", f"Rates of {day} lie {BP * size:.0f} bp from the months on both sides. Check them.")
    ]
