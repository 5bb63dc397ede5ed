"""Rates outside the prices, against those of all a day's bonds. Run `python -m tests.benchmark.ends`."""

from typing import NamedTuple

import numpy as np

from tests.real_files import real_files
from zcurve_xl.analysis.quality import Quality
from zcurve_xl.analysis.standard_errors import Regression
from zcurve_xl.analysis.support import holds_from, in_gaps, unheld_gaps
from zcurve_xl.analysis.trust import trust_in
from zcurve_xl.errors import ZcurveError
from zcurve_xl.fitting.fit import fit_curve
from zcurve_xl.fitting.settings import POOLED, FitSettings
from zcurve_xl.results.fit import fit_table

TENORS = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])
SHORT_CUTS, LONG_CUTS = (0.3, 0.5, 0.75, 1, 1.5, 2, 3, 5), (3, 5, 7, 10, 15)
FAR_BP, FEWEST_BONDS = 25, 8


class Rate(NamedTuple):
    error_bp: float
    is_printed: bool
    is_in_band: bool


def real_days():
    """The well-fitted days of a dozen or more nominal bonds."""
    for _, cells, options, settlement in real_files():
        try:
            fitted = fit_table(cells, settlement, options)
        except ZcurveError:
            continue
        selected = fitted.selected
        is_bonds = not (selected.are_rates or selected.day.is_real)
        if is_bonds and len(selected.instruments) >= 12 and fitted.quality.rmse_bp < 15:
            yield selected.instruments


def before_the_first(bonds, is_tied=False):
    """With no overnight rates in the data, the two shortest yields stand in, where they are short enough."""
    if is_tied and bonds.years[0] > 0.3:
        return []
    settings = FitSettings(short_rate=float(bonds.yields[:2].mean()) if is_tied else None)
    return _rates(bonds, [bonds.years >= cut for cut in SHORT_CUTS], settings)


def after_a_bill(bonds):
    """The shortest instrument is kept, where it is as short as a bill."""
    is_first = np.arange(len(bonds)) == 0
    parts = [is_first | (bonds.years >= cut) for cut in SHORT_CUTS] if bonds.years[0] <= 0.3 else []
    return _rates(bonds, parts, FitSettings())


def past_the_last(bonds):
    return _rates(bonds, [bonds.years <= cut for cut in LONG_CUTS], FitSettings())


def _rates(bonds, parts, settings):
    """At the tenors that all the bonds span and a part does not. A wild short end is blank in any case."""
    whole, rates = fit_curve(bonds, FitSettings()).curve, []
    spanned = TENORS[(bonds.years[0] - 0.1 <= TENORS) & (bonds.years[-1] >= TENORS)]
    for is_kept in {it.sum(): it for it in parts if FEWEST_BONDS <= it.sum() < len(bonds)}.values():
        part = bonds.take(np.flatnonzero(is_kept))
        curve = fit_curve(part, settings).curve
        dropped = bonds.years[~is_kept]
        start = part.years[part.years <= dropped[0]].max(initial=0)
        end = part.years[part.years >= dropped[-1]].min(initial=np.inf)
        years = spanned[(start < spanned) & (spanned < end)]
        if not len(years) or trust_in(curve, Quality.of(curve, part), settings, False, False).shortest:
            continue
        errors = np.abs(curve.spot(years) - whole.spot(years))
        half = Regression(curve, part, settings, POOLED).spot_band(years, 0.95)[1]
        gaps = unheld_gaps(curve, part, settings)
        is_printed = (years >= holds_from(curve, part, settings, gaps)) & (years <= part.years[-1])
        is_printed &= ~in_gaps(years, gaps)
        rates += map(Rate, 1e4 * errors, is_printed, errors <= half)
    return rates


def report():
    days = list(real_days())
    far = f"over {FAR_BP} bp out"
    print(f"\n| {len(days)} days | rates | {far} | printed | {far} | in the 95% band |")
    print("|---" * 6 + "|")
    for name, trial in (
        ("Before the first bond", before_the_first),
        ("The same, with `short_rate`", lambda bonds: before_the_first(bonds, is_tied=True)),
        ("Between one bill and the bonds", after_a_bill),
        ("Past the last bond", past_the_last),
    ):
        errors, is_printed, is_in_band = np.array([rate for day in days for rate in trial(day)]).T
        is_far = errors > FAR_BP
        counts = (len(errors), is_far.sum(), int(is_printed.sum()), int(is_printed[is_far].sum()))
        print(f"| {name} | {' | '.join(map(str, counts))} | {is_in_band.mean():.0%} |")


if __name__ == "__main__":
    report()
