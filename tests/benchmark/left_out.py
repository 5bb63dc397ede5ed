"""How well each model prices bonds that it has not seen. Run `python -m tests.benchmark.left_out`."""

import statistics
from functools import partial

import numpy as np

from tests.benchmark import inputs, kernel_ridge
from tests.support import DATA
from zcurve_xl.analysis.peers import Peers
from zcurve_xl.arrays import root_mean_square
from zcurve_xl.fitting.fit import fit_curve, yield_errors_bp
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.results.fit import fit_table

FOLDS = 10


def _ours(bonds, **settings):
    return fit_curve(bonds, FitSettings(**settings)).curve


MODELS = {
    "svensson": _ours,
    "kernel ridge": kernel_ridge.fit,
    "smooth": partial(_ours, model="smooth"),
    "smooth, coupon effect": partial(_ours, model="smooth", coupon_effect=True),
}


def _errors(model, bonds, is_fitted, is_priced):
    curve = model(bonds.take(np.flatnonzero(is_fitted)))
    return yield_errors_bp(curve, bonds.take(np.flatnonzero(is_priced)))


def left_out(model, bonds):
    """Every tenth bond by maturity is left out in turn, the first and the last included."""
    folds = np.arange(len(bonds)) % FOLDS
    return root_mean_square(
        np.concatenate([_errors(model, bonds, folds != it, folds == it) for it in set(folds)])
    )


def among_peers(table):
    """The RMSE of left-out bonds against their peers, over that against smooth with its coupon effect.

    The first and last bonds stay in, since they have peers on one side only.
    """
    selected = fit_table(table).selected
    bonds, coupons = selected.instruments, selected.day.schedule.terms.coupon[selected.positions]
    folds = np.arange(len(bonds)) % FOLDS
    folds[[0, -1]] = -1
    ours, smooth = [], []
    for fold in set(folds) - {-1}:
        fitted = np.flatnonzero(folds != fold)
        ours += list(Peers.of(_ours(bonds.take(fitted)), bonds, coupons, fitted).errors_bp[folds == fold])
        smooth += list(_errors(MODELS["smooth, coupon effect"], bonds, folds != fold, folds == fold))
    return root_mean_square(np.array(ours)) / root_mean_square(np.array(smooth))


def beyond(model, bonds):
    return root_mean_square(
        _errors(model, bonds, bonds.years <= 10, (bonds.years > 10) & (bonds.years <= 20))
    )


def below(model, bonds):
    return root_mean_square(_errors(model, bonds, bonds.years >= 2, bonds.years < 2))


TRIALS = {
    "left out": left_out,
    "fit to 10 years, priced to 20": beyond,
    "fit from 2 years, priced below": below,
}


def report(days):
    """Prints a table of yield RMSEs in bp, from tables by name."""
    print(f"\nYield RMSE in bp: {' / '.join(TRIALS)}\n\n| day | bonds | {' | '.join(MODELS)} |")
    print("|---" * (len(MODELS) + 2) + "|")
    results = []
    for name, table in days.items():
        bonds = fit_table(table).selected.instruments
        results.append([[trial(model, bonds) for trial in TRIALS.values()] for model in MODELS.values()])
        _row(name, len(bonds), results[-1])
    _row("geometric mean", "", np.apply_along_axis(statistics.geometric_mean, 0, results))


def _row(name, count, figures):
    cells = (" / ".join(f"{it:.{2 - (at > 0)}f}" for at, it in enumerate(model)) for model in figures)
    print(f"| {name} | {count} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    report(inputs.days(DATA.is_dir()))
