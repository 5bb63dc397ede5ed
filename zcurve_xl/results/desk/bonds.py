"""Each row of a table against a curve."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.peers import Peers
from zcurve_xl.analysis.spreads import asset_swap_spreads, compounded_z_spreads, par_bond_yields
from zcurve_xl.analysis.valuation import z_spreads
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.schedule import fair_rates, periods_per_year
from zcurve_xl.bonds.terms import BILL, BOND
from zcurve_xl.cells.grid import Cells, Grid, flatten, is_omitted
from zcurve_xl.errors import InputError
from zcurve_xl.fitting.fit import model_prices, without_coupon_effect, yield_errors_bp
from zcurve_xl.options.applicability import CONSTRAINTS, RECIPE
from zcurve_xl.results.desk.bond_rows import bond_columns, bond_rows
from zcurve_xl.results.desk.repriced import Repriced
from zcurve_xl.results.desk.unissued import FORWARD_PRICE, forward_prices, on_unissued
from zcurve_xl.results.desk.without_curve import (
    SCREEN_RISK,
    bonds_without_curve,
    market_figures,
    names_of,
    quoted_yields,
    screen_risk,
)

USED = "used"
COLUMNS = (
    "id", "maturity", "years", "price", "accrued", "yield", "model_price", "model_yield", "error_bp",
    "zspread_bp", "duration", "status",
)  # fmt: skip
MORE_COLUMNS = ("spot", "yield_less_spot_bp", "continuous_yield", "coupon", "frequency", "weight", "row")
_SPREADS = ("zspread_compounded_bp", "gspread_bp", "asset_swap_bp")
PEER_COLUMNS = ("peer_error_bp", "peer_price", "peer_yield")
_FIT_STATUS = "fit_status"
"""The status, without what it says of peers."""
_ADDED = {"all": MORE_COLUMNS, "named": (*MORE_COLUMNS, "name")}


def bonds_table(params: Cells, table: Cells, options: Cells = None) -> Grid:
    if is_omitted(table):
        raise InputError(
            "The table is missing or empty. It comes second, even with no curve: =NSS_BONDS(, A1:F60).",
            code="table_needed",
        )
    # An empty range is likelier a curve that is not there yet.
    if is_omitted(params) and len(flatten(params)) <= 1:
        return bonds_without_curve(table, options)
    repriced = Repriced.read(params, table, options)
    day = repriced.selected.day
    figures = _figures(repriced)
    has_spreads = repriced.options.get("spreads") or repriced.given.shows(*_SPREADS)
    spreads = _screen_spreads(repriced, figures) if has_spreads else {}
    risk = _screen_risk(repriced, figures) if repriced.given.shows(*SCREEN_RISK) else {}
    has_peers = repriced.options.get("peers") or repriced.given.shows(*PEER_COLUMNS)
    peers, on_peers = _peer_figures(repriced) if has_peers else ({}, {})
    at_issue = {FORWARD_PRICE: forward_prices(repriced)} if repriced.given.shows(FORWARD_PRICE) else {}
    columns = bond_columns(day, figures | spreads | risk | peers | at_issue, "price")
    remark = repriced.stored.unheeded(repriced.given, (*RECIPE, *CONSTRAINTS))
    columns |= {"row": list(day.records.table.numbers), "status": [*_statuses(repriced, remark)]}
    columns[_FIT_STATUS] = list(columns["status"])
    for row, remark in on_peers.items():
        columns["status"][row] += f"; {remark}"
    names = COLUMNS + _ADDED.get(
        "named" if repriced.given.picked_columns else repriced.options.get("columns"), ()
    )
    if "name" in names:
        columns["name"] = names_of(day)
    # Only a model with the effect has its column, so no released result grows.
    effect = ["coupon_effect_bp"] if _shows_effect(repriced) else []
    fit_status = [_FIT_STATUS] if repriced.given.shows(_FIT_STATUS) else []
    return bond_rows(repriced, columns, (*names, *effect, *spreads, *risk, *peers, *at_issue, *fit_status))


def _shows_effect(repriced: Repriced) -> bool:
    return bool(repriced.stored.curve.coupon_effect) or repriced.stored.options.get("coupon_effect", False)


def _figures(repriced: Repriced) -> dict[str, Floats]:
    """By position in the day's instruments."""
    day, curve = repriced.selected.day, repriced.stored.curve
    instruments, schedule, terms = day.instruments, day.schedule, day.schedule.terms
    model_dirty, spot = model_prices(curve, instruments), curve.spot(instruments.years)
    flows = instruments.flows
    model_yields, model_durations = flows.yields_and_durations(model_dirty)
    plain_yields = model_yields
    if curve.coupon_effect:
        plain_yields = flows.yields_and_durations(flows.total(flows.amounts * curve.discount(flows.times)))[0]
    model_yield = quoted_yields(schedule, model_dirty, repriced.options)
    if terms.start is not None:
        # A price alone lacks the discount to a later start.
        model_yield = np.where(terms.start > 0, fair_rates(terms, curve.discount), model_yield)
    return market_figures(day, repriced.options) | {
        "model_price": model_dirty - schedule.accrued,
        "model_yield": model_yield,
        "error_bp": yield_errors_bp(curve, instruments, model_dirty),
        "zspread_bp": BP * z_spreads(curve, flows, without_coupon_effect(curve, instruments)),
        "duration": np.where(np.isnan(instruments.dirty), model_durations, instruments.durations),
        "spot": spot,
        "yield_less_spot_bp": BP * (instruments.yields - spot),
        "weight": instruments.weight,
        "coupon_effect_bp": BP * (model_yields - plain_yields),
    }


def _peer_figures(repriced: Repriced) -> tuple[dict[str, Floats], dict[int, str]]:
    """And what to say of them, by row."""
    day = repriced.selected.day
    terms = day.schedule.terms
    peers = Peers.of(repriced.stored.curve, day.instruments, terms.coupon, repriced.selected.positions)
    yields = quoted_yields(day.schedule, peers.dirty, repriced.options)
    if terms.start is not None:
        # A price alone lacks the discount to a later start.
        yields = np.where(terms.start > 0, np.nan, yields)
    figures = (peers.errors_bp, peers.dirty - day.schedule.accrued, yields)
    return dict(zip(PEER_COLUMNS, figures, strict=True)), {
        int(day.priced_rows[at]): it for at, it in peers.remarks.items()
    }


def _screen_risk(repriced: Repriced, figures: dict[str, Floats]) -> dict[str, Floats]:
    """A bond without a price is taken at the model's."""
    clean = np.where(np.isnan(figures["price"]), figures["model_price"], figures["price"])
    return screen_risk(repriced.selected.day.schedule, clean + figures["accrued"])


def _screen_spreads(repriced: Repriced, figures: dict[str, Floats]) -> dict[str, Floats]:
    day, curve = repriced.selected.day, repriced.stored.curve
    schedule, dirty = day.schedule, day.instruments.dirty
    terms, is_listed = schedule.terms, np.isnan(day.instruments.accrued)
    pays = (terms.kind == BOND) & (terms.coupon != 0)
    per_year = np.where(terms.market.annual_yield, 1, periods_per_year(terms, schedule.compounding))
    worth = without_coupon_effect(curve, day.instruments)
    spreads = {
        "zspread_compounded_bp": compounded_z_spreads(curve, schedule.flows, worth, per_year),
        "gspread_bp": figures["yield"]
        - np.where(pays, par_bond_yields(curve, schedule, pays), figures["model_yield"]),
        # Listed payments do not say what is outstanding, on which the floating leg would accrue.
        "asset_swap_bp": np.where(is_listed, np.nan, asset_swap_spreads(curve, schedule, dirty)),
    }
    return {name: np.where(terms.kind <= BILL, BP * it, np.nan) for name, it in spreads.items()}


def _statuses(repriced: Repriced, unheeded: str) -> list[str]:
    day, remarks = repriced.selected.day, repriced.remarks
    statuses = ["left out: of another date"] * day.records.count
    for row in repriced.selected.rows.tolist():
        statuses[row] = "; ".join(filter(None, (USED, remarks[row], unheeded, day.findings.doubts.get(row))))
    for row, reason in repriced.selected.left_out.items():
        statuses[row] = "; ".join(filter(None, (f"left out: {reason}", remarks.get(row))))
    for at, finding in on_unissued(repriced).items():
        row = int(day.priced_rows[at])
        if (why := repriced.selected.left_out.get(row)) and why.code == finding.code:
            statuses[row] = "; ".join(filter(None, (f"left out: {finding}", remarks[row])))
        else:
            statuses[row] += f"; {finding}"
    for row, problem in day.findings.problems.items():
        statuses[row] = f"problem: {problem}"
    return statuses
