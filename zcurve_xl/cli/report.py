"""Results as text for people, or as JSON for programs."""

from __future__ import annotations

import json
import math
import textwrap
from typing import Any

import numpy as np

from zcurve_xl.analysis.support import in_gaps
from zcurve_xl.arguments.block import CORRECTIONS, NODE_RATES, NODE_WEIGHTS, NODES, curve_entries
from zcurve_xl.arguments.block_notes import notes_text
from zcurve_xl.cells.grid import Grid, as_text, number_cells
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.results.fitted_day import FittedDay, first_remedy
from zcurve_xl.results.rate_columns import STANDARD_TENORS, USUAL_FREQUENCY

_WORST_SHOWN = 5
# A "ten-year" bond with nine and a half years left still gets its 10Y row.
_SHOWN_PAST_LONGEST = 1.1
_RATE_NAMES = ("tenor", "years", "spot", "forward", "par", "discount", "trusted")


def fit_summary(fitted: FittedDay) -> dict[str, Any]:
    """The block's entries, then the parameters again as a group, the rates and the worst bonds."""
    findings = fitted.notes()
    entries = fitted.entries(findings)
    return {
        **entries,
        "notes": notes_text(findings, room=math.inf),
        "parameters": curve_entries(fitted.fit.curve),
        "rates": _rates(fitted, entries["longest"], entries["frequency"] or USUAL_FREQUENCY),
        "worst": _worst(fitted),
        "remedy": first_remedy(findings),
        "findings": [it.as_json() for it in findings],
    }


def fit_text(summary: dict[str, Any]) -> str:
    settlement = as_text(summary["settlement"])
    heading = f"{summary['model']} curve from {summary['bonds']} instruments" + (
        f", settling {settlement}" if settlement else ""
    )
    quality = f"Yield RMSE {_shown(summary['rmse_bp'], '.2f')} bp"
    quality += f", price RMSE {_shown(summary['price_rmse'], '.4f')}"
    parameters = [
        [name, _shown(value, ".6f" if name in PARAMETERS else ".9g")]
        for name, value in summary["parameters"].items()
        if name not in (*CORRECTIONS, *NODES, *NODE_RATES, *NODE_WEIGHTS)
    ]
    rates = [
        [
            it["tenor"],
            *(_shown(it[name], ".3%") for name in ("spot", "forward", "par")),
            _shown(it["discount"], ".6f"),
            _remark(it),
        ]
        for it in summary["rates"]
    ]
    worst = [
        [
            str(it["row"]),
            it["id"],
            as_text(it["maturity"]) or f"{it['years']:.4g}",
            _shown(it["error_bp"], "+.2f"),
        ]
        for it in summary["worst"]
    ]
    parts = [
        f"{heading}\n{quality}. Status: {summary['status']}",
        aligned(parameters, right_from=1),
        "Spot and forward rates compound continuously; "
        f"par pays {summary['frequency'] or USUAL_FREQUENCY} coupons a year\n"
        + aligned([["tenor", "spot", "forward", "par", "discount", ""], *rates], right_from=1),
        "Worst-fitting (market less model yield)\n"
        + aligned([["row", "id", "maturity", "error_bp"], *worst], right_from=3),
    ]
    if summary["notes"]:
        parts.append(
            textwrap.fill(
                f"Notes: {printable(summary['notes'])}", 100, break_on_hyphens=False, break_long_words=False
            )
        )
    return "\n\n".join(parts)


def _remark(rate: dict[str, Any]) -> str:
    if rate["trusted"]:
        return ""
    return "not to be trusted: see the notes" if rate["spot"] == "" else "no price supports it"


def aligned(rows: Grid, right_from: int | None = None) -> str:
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = [">" if right_from is not None and at >= right_from else "<" for at in range(len(widths))]
    lines = (
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True))
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def records(rows: Grid) -> list[dict[str, Any]]:
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def as_json(value: Any) -> str:
    return json.dumps(_with_nulls(value), indent=2, default=as_text, allow_nan=False)


def _with_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {
            name: item if name in ("notes", "options") else _with_nulls(item) for name, item in value.items()
        }
    return list(map(_with_nulls, value)) if isinstance(value, list) else None if value == "" else value


def _rates(fitted: FittedDay, longest: float, frequency: int) -> list[dict[str, Any]]:
    reaches = {True: np.inf, False: longest + 1e-9, None: _SHOWN_PAST_LONGEST * longest}
    reach = reaches[fitted.options.get("extrapolate")]
    tenors = fitted.options.get("tenors") or [tenor for tenor in STANDARD_TENORS if tenor <= reach]
    years, curve = np.array(tenors, dtype=float), fitted.fit.curve
    figures = np.column_stack(
        (curve.spot(years), curve.forward(years), curve.par(years, frequency), curve.discount(years))
    )
    if fitted.options.get("extrapolate") is False:
        figures[years > reach] = np.nan
    trusted = fitted.sound_curve.covers(years)
    figures[~trusted] = np.nan
    trusted &= (years >= fitted.holds_from - 1e-9) & ~in_gaps(years, fitted.gaps)
    return records(
        [
            list(_RATE_NAMES),
            *(
                [tenor_name(it).upper(), it, *number_cells(row), is_trusted]
                for it, row, is_trusted in zip(tenors, figures, trusted.tolist(), strict=True)
            ),
        ]
    )


def _worst(fitted: FittedDay) -> list[dict[str, Any]]:
    selected, errors = fitted.selected, fitted.quality.errors_bp
    table = selected.day.records
    worst = []
    for at in np.argsort(-np.abs(errors), kind="stable")[:_WORST_SHOWN]:
        row, years = int(selected.rows[at]), float(selected.instruments.years[at])
        maturity = selected.day.date_at(years)
        worst.append([table.table.numbers[row], table.ids[row], maturity, years, *number_cells([errors[at]])])
    return records([["row", "id", "maturity", "years", "error_bp"], *worst])


def _shown(value: float | str, spec: str) -> str:
    return value if isinstance(value, str) else format(value, spec)


def printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
