"""Each model's block: its rows, and how a curve is written to them and read back.

Saved workbooks depend on the rows' positions: add only at the end.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from zcurve_xl.arguments.entries import Entries, number, numbered, numbers, word
from zcurve_xl.arguments.published import read_parameters
from zcurve_xl.arrays import BP
from zcurve_xl.cells.grid import Cell, Grid, as_text, is_blank
from zcurve_xl.curves.curve import Curve
from zcurve_xl.curves.derived import EXTENDED, SHIFTED, DerivedCurve, Tail
from zcurve_xl.curves.exact import EXACT, MOST_NODES, ExactCurve
from zcurve_xl.curves.linear import MOST_DEGREE, MOST_KNOTS, PolynomialCurve, SplineCurve
from zcurve_xl.curves.nelson_siegel import FAMILY, PARAMETERS, NelsonSiegelCurve
from zcurve_xl.curves.smith_wilson import MOST_WEIGHTS, SMITH_WILSON, SmithWilsonCurve
from zcurve_xl.curves.smooth import CORRECTIONS, SMOOTH, SmoothCurve
from zcurve_xl.errors import InputError

FORMAT = 3
"""The newest. A block bears the oldest format that has its model, so that older releases can read it."""
FAILED = "failed"
"""The status of a history's row that has no curve."""
# A block has a fixed height, so it has rows for this many.
MOST_SHIFT_TENORS = 50

FACTS = (
    "model", "settlement", "objective", "bonds", "rmse_bp", "price_rmse", "r2", "longest", "status", "notes",
    "illiquidity_bp", "search", "market", "frequency", "units", "compounding", "table_date", "options",
    "format",
)  # fmt: skip
COEFFICIENTS, INNER_KNOTS = numbered("a{}", MOST_KNOTS + 1), numbered("knot{}", MOST_KNOTS - 2)
NODES, NODE_RATES = numbered("years{}", MOST_NODES), numbered("zero{}", MOST_NODES)
NODE_WEIGHTS = numbered("weight{}", MOST_WEIGHTS)
AS_BASE = {"ufr": "base_ufr", "alpha": "base_alpha"}
"""What a derived block calls its base's rows, where it has rows of their names."""
SHIFT_TENORS, SHIFTS = numbered("tenor{}", MOST_SHIFT_TENORS), numbered("bp{}", MOST_SHIFT_TENORS)
_TAIL = ("from", "first_forward", "ultimate_forward", "alpha")
TAILS = (_TAIL, tuple(f"earlier_{name}" for name in _TAIL))
"""The last extension's rows, then those of one that starts before it."""


@dataclass(frozen=True)
class Layout:
    curve_type: type[Curve]
    names: tuple[str, ...]
    read: Callable[[Entries, str], Curve]
    """From the entries and the model."""
    write: Callable[[Any], Entries]
    format: int = 1


def _write_parameters(curve: NelsonSiegelCurve) -> Entries:
    return _paired(PARAMETERS, curve.parameters)


def _read_smooth(entries: Entries, model: str) -> Curve:
    _check_whole(not any(is_blank(entries.get(name)) for name in ("coupon_effect", *CORRECTIONS)), model)
    longest, effect = number(entries, "longest"), number(entries, "coupon_effect")
    if longest <= 0 or effect >= 1:
        raise InputError(
            "longest must be above 0, and coupon_effect below 1. Fit the curve again.", code="bad_entry"
        )
    return SmoothCurve(read_parameters(entries, "svensson"), numbers(entries, CORRECTIONS), longest, effect)


def _write_smooth(curve: SmoothCurve) -> Entries:
    own = {"coupon_effect": curve.coupon_effect} | _paired(CORRECTIONS, curve.corrections)
    return _write_parameters(curve.svensson) | own


def _read_polynomial(entries: Entries, model: str) -> Curve:
    names = COEFFICIENTS[:MOST_DEGREE]
    coefficients = numbers(entries, names)
    _check_whole(bool(coefficients) and names[min(len(coefficients), MOST_DEGREE - 1)] in entries, model)
    longest = number(entries, "longest")
    _check_whole(longest > 0, model)
    return PolynomialCurve(coefficients, longest)


def _write_polynomial(curve: PolynomialCurve) -> Entries:
    return _paired(COEFFICIENTS, curve.coefficients)


def _read_spline(entries: Entries, model: str) -> Curve:
    coefficients = numbers(entries, COEFFICIENTS)
    _check_whole(COEFFICIENTS[min(len(coefficients), MOST_KNOTS)] in entries, model)
    knots = (0.0, *numbers(entries, INNER_KNOTS), number(entries, "longest"))
    _check_whole(len(coefficients) == len(knots) + 1 and _rises(knots), model)
    return SplineCurve(coefficients, knots[-1], knots)


def _write_spline(curve: SplineCurve) -> Entries:
    return _paired(COEFFICIENTS, curve.coefficients) | _paired(INNER_KNOTS, curve.knots[1:-1])


def _read_exact(entries: Entries, model: str) -> Curve:
    nodes, rates = numbers(entries, NODES), numbers(entries, NODE_RATES)
    _check_whole(0 < len(nodes) == len(rates) and _rises((0.0, *nodes)), model)
    _check_whole("interpolation" in entries, model)
    return ExactCurve(nodes, rates, word(entries, "interpolation", ExactCurve.interpolation))


def _write_exact(curve: ExactCurve) -> Entries:
    own = _paired(NODES, curve.nodes) | _paired(NODE_RATES, curve.rates)
    return {"interpolation": curve.interpolation} | own


def _read_smith_wilson(entries: Entries, model: str) -> Curve:
    nodes, weights = numbers(entries, NODES), numbers(entries, NODE_WEIGHTS)
    _check_whole(0 < len(nodes) == len(weights) and _rises((0.0, *nodes)), model)
    ufr, alpha = (number(entries, AS_BASE[name] if model in DERIVED else name) for name in AS_BASE)
    _check_whole(ufr > -1 and alpha > 0, model)
    return SmithWilsonCurve(nodes, weights, ufr, alpha)


def _write_smith_wilson(curve: SmithWilsonCurve) -> Entries:
    own = _paired(NODES, curve.nodes) | _paired(NODE_WEIGHTS, curve.weights)
    return {"interpolation": SMITH_WILSON, "ufr": curve.ufr, "alpha": curve.alpha} | own


def _read_derived(entries: Entries, model: str) -> Curve:
    base = word(entries, "base_model", option="model")
    _check_whole(base in BLOCK_NAMES and _own_names(base)[0] in entries, model)
    _check_whole("compounding" in entries, model)
    filled = [names for names in reversed(TAILS) if not all(is_blank(entries.get(it)) for it in names)]
    tails = tuple(Tail(*(number(entries, name) for name in names)) for names in filled)
    tenors, shifts = numbers(entries, SHIFT_TENORS), numbers(entries, SHIFTS)
    is_in_order = _rises(tenors) and _rises([0.0, *(tail.start for tail in tails)])
    _check_whole(len(tenors) == len(shifts) and is_in_order and all(it.alpha > 0 for it in tails), model)
    _check_whole(bool(tenors if model == SHIFTED else tails), model)
    # What its base lacks is lacking in this block, which is the taller.
    fitted = layout_of(base, entries.get("interpolation")).read(entries, base if base in FAMILY else model)
    return DerivedCurve(fitted, tails, tenors, tuple(it / BP for it in shifts))


def _write_derived(curve: DerivedCurve) -> Entries:
    entries = _paired(SHIFT_TENORS, curve.tenors) | _paired(SHIFTS, [BP * it for it in curve.shifts])
    for names, tail in zip(TAILS, reversed(curve.tails), strict=False):
        entries |= _paired(names, astuple(tail))
    return entries | {AS_BASE.get(name, name): it for name, it in curve_entries(curve.base).items()}


_DERIVED = Layout(
    DerivedCurve, (*FACTS, "base_model", "ufr", *TAILS[0], *TAILS[1], *SHIFT_TENORS, *SHIFTS),
    _read_derived, _write_derived, format=2,
)  # fmt: skip
LAYOUTS = {
    **dict.fromkeys(
        FAMILY, Layout(NelsonSiegelCurve, (*PARAMETERS, *FACTS), read_parameters, _write_parameters)
    ),
    "polynomial": Layout(
        PolynomialCurve, (*FACTS, *COEFFICIENTS[:MOST_DEGREE]), _read_polynomial, _write_polynomial
    ),
    "spline": Layout(SplineCurve, (*FACTS, *COEFFICIENTS, *INNER_KNOTS), _read_spline, _write_spline),
    SMOOTH: Layout(
        SmoothCurve, (*PARAMETERS, *FACTS, "coupon_effect", *CORRECTIONS), _read_smooth, _write_smooth
    ),
    EXACT: Layout(
        ExactCurve, (*FACTS, "interpolation", *NODES, *NODE_RATES), _read_exact, _write_exact, format=2
    ),
    SHIFTED: _DERIVED,
    EXTENDED: _DERIVED,
}
_SMITH_WILSON = Layout(
    SmithWilsonCurve, (*FACTS, "interpolation", *AS_BASE, *NODES[:MOST_WEIGHTS], *NODE_WEIGHTS),
    _read_smith_wilson, _write_smith_wilson, format=3,
)  # fmt: skip
DERIVED = (SHIFTED, EXTENDED)
BLOCK_NAMES = {model: layout.names for model, layout in LAYOUTS.items() if model not in DERIVED}
"""By fitted model."""
_NOT_OF_SVENSSON = {
    "base_model", "first_forward", "coupon_effect", CORRECTIONS[-1], COEFFICIENTS[0], NODE_RATES[0],
    NODE_WEIGHTS[0], SHIFTS[0],
}  # fmt: skip
_BY_CURVE = {layout.curve_type: layout for layout in (*LAYOUTS.values(), _SMITH_WILSON)}


def layout_of(model: str, interpolation: Cell) -> Layout:
    return _SMITH_WILSON if (model, interpolation) == (EXACT, SMITH_WILSON) else LAYOUTS[model]


def block_format(curve: Curve) -> int:
    own = _BY_CURVE[type(curve)].format
    return max(own, block_format(curve.base)) if isinstance(curve, DerivedCurve) else own


def curve_entries(curve: Curve) -> Entries:
    """The rows that define the curve, without the facts."""
    return _BY_CURVE[type(curve)].write(curve)


def _own_names(model: str, interpolation: Cell = None) -> tuple[str, ...]:
    """As a derived block has them."""
    return tuple(AS_BASE.get(it, it) for it in layout_of(model, interpolation).names if it not in FACTS)


_DERIVED_HEIGHT = len(_DERIVED.names) + max(len(_own_names(model)) for model in BLOCK_NAMES)


def block_names(entries: Entries) -> tuple[str, ...]:
    """A derived block ends with its base's own rows, and then with blank rows up to one height for all."""
    if entries["model"] not in DERIVED:
        return layout_of(entries["model"], entries.get("interpolation")).names
    base = as_text(entries.get("base_model"))
    names = _DERIVED.names + (_own_names(base, entries.get("interpolation")) if base in BLOCK_NAMES else ())
    return names + ("",) * (_DERIVED_HEIGHT - len(names))


def check_has_model(entries: Entries) -> None:
    """Parameters without a model are taken for Svensson's, which those of another model's block are not."""
    if not is_blank(entries.get("model")):
        return
    is_adjusted = "model=adjusted" in as_text(entries.get("options")).split("; ")
    if is_adjusted or not _NOT_OF_SVENSSON.isdisjoint(entries):
        raise InputError(
            "the block lacks its row model. Select all its rows, from the first.", code="block_incomplete"
        )


def block_of(entries: Entries) -> Grid:
    return [[name, entries.get(name, "")] for name in block_names(entries)]


def _paired(names: tuple[str, ...], values: Sequence[float]) -> Entries:
    return dict(zip(names, values, strict=False))


def _rises(values: Sequence[float]) -> bool:
    return bool((np.diff(values) > 0).all())


def _check_whole(is_whole: bool, model: str) -> None:
    if not is_whole:
        height = _DERIVED_HEIGHT if model in DERIVED else len(BLOCK_NAMES[model])
        raise InputError(
            f"the block is cut short, or its rows are incomplete. Select all {height} rows of the {model} "
            "curve, as they were given.",
            code="block_incomplete",
        )
