"""A curve through every quote, or the reason why there is none."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from zcurve_xl.arrays import Floats
from zcurve_xl.bonds.days import DAYS_PER_YEAR
from zcurve_xl.bonds.instruments import Instruments
from zcurve_xl.curves.exact import MOST_NODES, ExactCurve
from zcurve_xl.errors import FitError, TooFewError, ZcurveError
from zcurve_xl.fitting.bootstrap import bootstrap
from zcurve_xl.fitting.outcomes import all_of, each_of

# Maturities within half a day fall on one date.
_SAME_MATURITY_YEARS = 0.5 / DAYS_PER_YEAR


class QuoteError(FitError):
    """Some instruments stop the fit. Whoever knows their labels puts them in the {} of `sentence`."""

    def __init__(self, sentence: str, *positions: int | np.intp, code: str = "bad_quote") -> None:
        super().__init__(sentence.format(" and ".join(f"instrument {at + 1}" for at in positions)), code=code)
        self.sentence, self.positions = sentence, list(map(int, positions))


def fit_exact(days: Sequence[Instruments], interpolation: str) -> list[ExactCurve | ZcurveError]:
    rates = all_of(partial(bootstrap, interpolation=interpolation), each_of(nodal, days))
    return each_of(partial(_curve, interpolation=interpolation), days, rates)


def suits_exact(instruments: Instruments) -> bool:
    try:
        return bool(nodal(instruments))
    except FitError:
        return False


def nodal(instruments: Instruments, most: int = MOST_NODES) -> Instruments:
    """The instruments, if an exact curve can have a node at the maturity of each."""
    if len(instruments) < 2:
        raise TooFewError(
            "Too few quotes: model=exact needs at least 2. Add one of another maturity.", code="too_few"
        )
    if len(instruments) > most:
        raise FitError(
            f"model=exact takes at most {most} quotes, and there are {len(instruments):,}. "
            "Keep only the benchmarks.",
            code="too_many_quotes",
            # Another model would have no ufr.
            remedies=["model=smooth"] if most == MOST_NODES else [],
            offer="Or use {0}, which follows them closely.",
        )
    if len(twins := (instruments.years[1:] - instruments.years[:-1] < _SAME_MATURITY_YEARS).nonzero()[0]):
        raise QuoteError(
            "{} have the same maturity, and an exact curve has only one rate there. "
            "Keep one quote for each maturity, or use another model.",
            twins[0], twins[0] + 1, code="same_maturity",
        )  # fmt: skip
    return instruments


def _curve(instruments: Instruments, rates: Floats, interpolation: str) -> ExactCurve:
    if np.isnan(rates).any():
        # Under flat forwards no quote disturbs those before it, so the first to fail is the one to name.
        fails = np.isnan(bootstrap([instruments], "flat_forward")[0])
        if fails.any():
            raise QuoteError(
                "No forward rate reprices {}, given the quotes before it. Mend or delete the wrong one.",
                fails.argmax(),
                code="no_forward_rate",
            )
        raise FitError(
            f"The quotes imply forward rates too wild for interpolation={interpolation}.",
            code="wild_forwards",
            remedies=["interpolation=flat_forward"],
            offer="Use {0}, whose notes will name the worst.",
        )
    return ExactCurve(tuple(instruments.years.tolist()), tuple(rates.tolist()), interpolation)
