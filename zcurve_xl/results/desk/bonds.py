"""Each row of a table against a curve."""

from __future__ import annotations

import numpy as np

from zcurve_xl.analysis.peers import TOO_FEW_PEERS, Peers
from zcurve_xl.analysis.spreads import asset_swap_spreads, compounded_z_spreads, par_bond_yields
from zcurve_xl.analysis.valuation import modified_durations_and_convexities, yield_dv01s, z_spreads
from zcurve_xl.arrays import BP, Floats
from zcurve_xl.bonds.quoted_yield import QuotedYield
from zcurve_xl.bonds.schedule import fair_rates, periods_per_year
from zcurve_xl.bonds.terms import BILL, BOND, ZERO_RATE
from zcurve_xl.cells.grid import Cells, Grid, as_text
from zcurve_xl.curves.compounding import convert
from zcurve_xl.fitting.fit import model_prices, without_coupon_effect, yield_errors_bp
from zcurve_xl.options.applicability import CONSTRAINTS, RECIPE
from zcurve_xl.results.desk.bond_rows import bond_columns, bond_rows
from zcurve_xl.results.desk.repriced import Repriced

USED = "used"
COLUMNS = (
    "id", "maturity", "years", "price", "accrued", "yield", "model_price", "model_yield", "error_bp",
    "zspread_bp", "duration", "status",
)  # fmt: skip
MORE_COLUMNS = ("spot", "yield_less_spot_bp", "continuous_yield", "coupon", "frequency", "weight", "row")
_SPREADS = ("zspread_compounded_bp", "gspread_bp", "asset_swap_bp")
SCREEN_RISK = ("macaulay_duration", "modified_duration", "yield_dv01")
"""Given only if the option `columns` names them."""
PEER_COLUMNS = ("peer_error_bp", "peer_price", "peer_yield")
_FIT_STATUS = "fit_status"
"""The status, without what it says of peers."""
_ADDED = {"all": MORE_COLUMNS, "named": (*MORE_COLUMNS, "name")}


def bonds_table(params: Cells, table: Cells, options: Cells = None) -> Grid:
    repriced = Repriced.read(params, table, options)
    day = repriced.selected.day
    figures = _figures(repriced)
    has_spreads = repriced.options.get("spreads") or repriced.given.shows(*_SPREADS)
    spreads = _screen_spreads(repriced, figures) if has_spreads else {}
    risk = _screen_risk(repriced, figures) if repriced.given.shows(*SCREEN_RISK) else {}
    has_peers = repriced.options.get("peers") or repriced.given.shows(*PEER_COLUMNS)
    peers, without_peers = _peer_figures(repriced) if has_peers else ({}, [])
    columns = bond_columns(day, figures | spreads | risk | peers, "price")
    remark = repriced.stored.unheeded(repriced.given, (*RECIPE, *CONSTRAINTS))
    columns |= {"row": list(day.records.table.numbers), "status": [*_statuses(repriced, remark)]}
    columns[_FIT_STATUS] = list(columns["status"])
    for row in without_peers:
        columns["status"][row] += f"; {TOO_FEW_PEERS}"
    names = COLUMNS + _ADDED.get(
        "named" if repriced.given.picked_columns else repriced.options.get("columns"), ()
    )
    if "name" in names:
        named = day.records.table.columns.get("name")
        cells = named.cells if named else day.records.ids
        columns["name"] = [as_text(it) or code for it, code in zip(cells, day.records.ids, strict=True)]
    # Only a model with the effect has its column, so no released result grows.
    effect = ["coupon_effect_bp"] if _shows_effect(repriced) else []
    fit_status = [_FIT_STATUS] if repriced.given.shows(_FIT_STATUS) else []
    return bond_rows(repriced, columns, (*names, *effect, *spreads, *risk, *peers, *fit_status))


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
    model_yield = _quoted_yields(repriced, model_dirty)
    if terms.start is not None:
        # A price alone lacks the discount to a later start.
        model_yield = np.where(terms.start > 0, fair_rates(terms, curve.discount), model_yield)
    return {
        "years": instruments.years,
        "price": instruments.dirty - schedule.accrued,
        "accrued": schedule.accrued,
        "yield": _quoted_yields(repriced, instruments.dirty),
        "model_price": model_dirty - schedule.accrued,
        "model_yield": model_yield,
        "error_bp": yield_errors_bp(curve, instruments, model_dirty),
        "zspread_bp": BP * z_spreads(curve, flows, without_coupon_effect(curve, instruments)),
        "duration": np.where(np.isnan(instruments.dirty), model_durations, instruments.durations),
        "spot": spot,
        "yield_less_spot_bp": BP * (instruments.yields - spot),
        "continuous_yield": instruments.yields,
        "coupon": terms.coupon / 100,
        "frequency": terms.frequency.astype(float),
        "weight": instruments.weight,
        "coupon_effect_bp": BP * (model_yields - plain_yields),
    }


def _quoted_yields(repriced: Repriced, dirty: Floats) -> Floats:
    schedule = repriced.selected.day.schedule
    yields, compounding = (
        QuotedYield(schedule).from_dirty(dirty),
        repriced.options.get("compounding", "continuous"),
    )
    as_given = convert(yields, schedule.terms.years, "continuous", compounding)
    return np.where(schedule.terms.kind == ZERO_RATE, as_given, yields)


def _peer_figures(repriced: Repriced) -> tuple[dict[str, Floats], list[int]]:
    """And the rows that have too few peers."""
    day = repriced.selected.day
    terms = day.schedule.terms
    peers = Peers.of(repriced.stored.curve, day.instruments, terms.coupon, repriced.selected.positions)
    yields = _quoted_yields(repriced, peers.dirty)
    if terms.start is not None:
        # A price alone lacks the discount to a later start.
        yields = np.where(terms.start > 0, np.nan, yields)
    figures = (peers.errors_bp, peers.dirty - day.schedule.accrued, yields)
    return dict(zip(PEER_COLUMNS, figures, strict=True)), day.priced_rows[peers.are_too_few].tolist()


def _screen_risk(repriced: Repriced, figures: dict[str, Floats]) -> dict[str, Floats]:
    """A bond without a price is taken at the model's."""
    rule = QuotedYield(repriced.selected.day.schedule)
    dirty = (
        np.where(np.isnan(figures["price"]), figures["model_price"], figures["price"]) + figures["accrued"]
    )
    return {
        "macaulay_duration": rule.macaulay_durations(dirty),
        "modified_duration": modified_durations_and_convexities(rule, dirty)[0],
        "yield_dv01": yield_dv01s(rule, dirty),
    }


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
    for row, problem in day.findings.problems.items():
        statuses[row] = f"problem: {problem}"
    return statuses
