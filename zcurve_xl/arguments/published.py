"""Nelson-Siegel and Svensson parameters, as a block holds them or as others publish them."""

from __future__ import annotations

import functools
import math
import re

import numpy as np

from zcurve_xl.arguments.entries import Entries, number, word
from zcurve_xl.arguments.values import states_percent
from zcurve_xl.cells.grid import as_text, has_no_value, is_number
from zcurve_xl.curves.nelson_siegel import PARAMETERS, NelsonSiegelCurve
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options

NAMES = (*PARAMETERS, "beta4", "lambda1", "lambda2")
_SPELLINGS = {"tau": "tau1", "lambda": "lambda1", **{name[0] + name[-1]: name for name in NAMES}}
_GREEK = str.maketrans({"β": "beta", "τ": "tau", "λ": "lambda"})
_FROM_ZERO = {f"beta{at + 1}": f"beta{at}" for at in range(4)}
_UNITS_A_YEAR = {"years": 1, "months": 12, "weeks": 365 / 7, "days": 365, "business_days": 252}
_DIEBOLD_LI_DECAY = 0.0609
# As a decay per year, this would put the hump beyond 18 years; per month, it is the usual size.
_SLOWEST_YEARLY_DECAY = 0.1
_PROBE_YEARS = np.array([1.0, 2.0, 5.0, 10.0])
# No market's curve lies below -5%, climbs by both ten points and its own level, or climbs to above 50%.
_LOWEST_RATE, _STEEPEST_RISE, _HIGHEST_RISING = -0.05, 0.1, 0.5
# Humps of over 100% are met only in pairs that cancel, and then the rates are ordinary.
_HIGHEST_WITH_HUGE_HUMP = 0.25
# A hump's loading never passes 0.3, and betas whose sizes sum to under 0.2 need no probing.
_HUMP_HEIGHT, _SMALL_BETAS = 0.3, 0.2


@functools.lru_cache(maxsize=1024)
def plain_name(text: str) -> str:
    name = re.sub(r"[\s:]|\(.*\)|_(?=\d)", "", text.lower().translate(_GREEK))
    return _SPELLINGS.get(name, name)


def numbered_from_zero(names: list[str]) -> list[str]:
    """Some number the betas from 1. Three of them with two taus are instead Svensson's without beta0."""
    has_three_of_four = "beta4" not in names and ("tau2" in names or "lambda2" in names)
    return names if "beta0" in names or has_three_of_four else [_FROM_ZERO.get(it, it) for it in names]


def read_parameters(entries: Entries, model: str) -> NelsonSiegelCurve:
    # A block's maturity_unit is its table's, and its taus are always in years.
    if "format" not in entries and "longest" not in entries:
        entries = entries | _taus_in_years(entries)
    if all(has_no_value(entries.get(name)) for name in ("beta3", "tau2")) and (
        "model" not in entries or model == "ns"
    ):
        entries, model = entries | {"beta3": 0.0}, "ns"
    betas = [number(entries, name) for name in PARAMETERS[:4]]
    # Publishers fill tau2 with a dummy on days without a second hump.
    has_tau2 = is_number(entries.get("tau2")) and entries["tau2"] > 0
    taus = [_tau(entries, "tau1"), _tau(entries, "tau2" if betas[3] or has_tau2 else "tau1")]
    units = word(entries, "units")
    if units == "percent" or (units is None and _only_as_percent(betas, taus, model)):
        stated = [states_percent(entries[name]) for name in PARAMETERS[:4]]
        betas = [beta if is_stated else beta / 100 for beta, is_stated in zip(betas, stated, strict=True)]
    return NelsonSiegelCurve((*betas, *taus), model, word(entries, "compounding", "continuous"))


def _taus_in_years(entries: Entries) -> Entries:
    """A lambda is a rate of decay, and so one over a tau."""
    unit = word(entries, "maturity_unit") or Options.read(as_text(entries.get("options"))).get(
        "maturity_unit"
    )
    decays = {
        f"tau{at}": _tau(entries, f"lambda{at}")
        for at in "12"
        if has_no_value(entries.get(f"tau{at}")) and not has_no_value(entries.get(f"lambda{at}"))
    }
    if unit is None and decays and max(decays.values()) < _SLOWEST_YEARLY_DECAY:
        raise InputError(
            f"lambda {max(decays.values()):g} could be a decay per month, as Diebold and Li's is, or per "
            "year. Add maturity_unit to the names, with months or years as its value.",
            code="decay_unit",
        )
    if entries.get("tau1") == _DIEBOLD_LI_DECAY:
        raise InputError(
            f"{_DIEBOLD_LI_DECAY} is Diebold and Li's decay per month, and no tau. In its place give 1.3684.",
            code="decay_as_tau",
        )
    taus = {
        name: number(entries, name) for name in PARAMETERS[4:] if unit and not has_no_value(entries.get(name))
    }
    taus |= {name: 1 / decay for name, decay in decays.items()}
    return {name: tau / _UNITS_A_YEAR[unit or "years"] for name, tau in taus.items()}


def _only_as_percent(betas: list[float], taus: list[float], model: str) -> bool:
    sizes = [abs(beta) for beta in betas]
    if max(sizes[:2]) > 1:
        return True
    floor = betas[0] + min(betas[1], 0) - _HUMP_HEIGHT * (sizes[2] + sizes[3])
    if floor > _LOWEST_RATE and sum(sizes) < _SMALL_BETAS:
        return False
    spots = NelsonSiegelCurve((*betas, *taus), model).spot(_PROBE_YEARS)
    rise = spots[-1] - spots[0]
    is_too_steep = rise > max(spots[0], _STEEPEST_RISE) or (rise > 0 and spots[-1] > _HIGHEST_RISING)
    highest = _HIGHEST_WITH_HUGE_HUMP if max(sizes) > 1 else 1
    return bool(is_too_steep or spots.min() < _LOWEST_RATE or spots.max() > highest)


def _tau(entries: Entries, name: str) -> float:
    if not 0 < (tau := number(entries, name)) < math.inf:
        raise InputError(
            f"{name} is {tau:g}, but must be above 0. The order is beta0, beta1, beta2, beta3, tau1, tau2.",
            code="bad_tau",
        )
    return tau
