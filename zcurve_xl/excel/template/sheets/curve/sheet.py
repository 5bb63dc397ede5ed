"""The Curve sheet: the fit's inputs, its result in numbers and words, and two charts."""

from __future__ import annotations

import datetime as dt

from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.formula_parts import NAME_ERROR_TYPE, entry
from zcurve_xl.excel.template.inputs import Inputs
from zcurve_xl.excel.template.sheets import top_line
from zcurve_xl.excel.template.sheets.curve import notes, rates
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.fitting.fit import FITTERS
from zcurve_xl.fitting.settings import OBJECTIVES, SEARCHES
from zcurve_xl.options import OPTIONS
from zcurve_xl.options.table import COLUMN_OPTIONS

AUTO = "auto"
# Each label is also the option's name, so that the fit reads these very cells.
_SETTINGS = {
    "model": ((AUTO, *FITTERS, "diebold_li"), "The curve's form. auto: Svensson"),
    "objective": ((AUTO, *OBJECTIVES), "Errors to minimise. auto: yield"),
    "search": ((AUTO, *SEARCHES), "auto: stable, for most days"),
    "market": ((AUTO, *MARKETS), "Day count and coupon rules"),
    "short_rate": ((), "Overnight rate: pins beta0 + beta1"),
}
_CHOSEN_COLUMNS = ("maturity_column", "coupon_column", "price_column")
_FIXED = (*_SETTINGS, *_CHOSEN_COLUMNS)
_SPARE_OPTIONS = 4
_MEANINGS = ("Long-run level", "Short rate less level", "First hump", "Second hump", "Years", "Years")
_FIT = (
    ("Settlement", "settlement", style.DATE, ""),
    ("Bonds used", "bonds", style.WHOLE, ""),
    ("Longest", "longest", style.TWO_PLACES, "Years"),
    ("Yield error", "rmse_bp", style.TWO_PLACES, "Basis points, root mean square"),
    ("Price error", "price_rmse", style.THREE_PLACES, "Per 100, root mean square"),
    ("R²", "r2", style.FIVE_PLACES, "Of the yields"),
    ("Illiquidity", "illiquidity_bp", style.TWO_PLACES, "Basis points, 1 to 10 years"),
)


def build(sheet: Sheet, workings: Workings, inputs: Inputs) -> None:
    sheet.widths([14, 112, 96, 76, 120, 18, *[75] * 6, 12, *[75] * 6])
    sheet.title('=IF(is_real,"Real zero-coupon curve","Zero-coupon curve")', "B1")
    top_line.mark_sample(sheet, sheet["S1"])
    options = _inputs(sheet, inputs)
    parameters = options.at(options.rows + 2, 0, len(PARAMETERS), 4)
    _parameters(sheet, parameters, inputs)
    figures = parameters.at(parameters.rows + 2, 0, len(_FIT), 4)
    _fit(sheet, workings, figures)
    top_line.define(workings, inputs)
    top_line.show(sheet, sheet["B2:S2"])
    sheet.heights({1: 38, 2: 8})
    rates.build(sheet, workings)
    rates_end = sheet[rates.FIRST_CELL].top + rates.ROWS
    heading = figures.at(max(figures.rows + 2, rates_end + 1 - figures.top), 0, 1, 18)
    lines = notes.build(sheet, workings, heading)
    sheet.worksheet.freeze_panes(2, 0)
    sheet.worksheet.set_selection("C5")
    sheet.print_on_one_page(sheet["A1"].at(0, 0, heading.top + 1 + lines, 19))


def _inputs(sheet: Sheet, inputs: Inputs) -> Area:
    sheet.section(sheet["B4:E4"], "Inputs")
    hint, value = style.HINT | style.INDENTED, style.INPUT | style.RIGHT
    sheet.put(sheet["B5"], "Settlement")
    sheet.put(sheet.book.name("settlement", sheet["C5"]), inputs.settlement, style.INPUT | style.DATE)
    sheet.put(sheet["D5"], "Blank: the table's own date", hint)
    sheet.accept(
        sheet["C5"], "date", dt.date(1900, 3, 1), dt.date(2199, 12, 31), "Type a date, or clear the cell."
    )

    others = [option for option in inputs.options.items() if option[0] not in _FIXED]
    others += [("", None)] * max(_SPARE_OPTIONS - len(others), 1)
    options = sheet.book.name("options", sheet["B6"].at(0, 0, len(_FIXED) + len(others), 2))
    for row, (name, (choices, meaning)) in enumerate(_SETTINGS.items()):
        default = AUTO if choices else None
        sheet.put(options.at(row), name.replace("_", " ").capitalize())
        sheet.put(
            options.at(row, 1), inputs.options.get(name, default), value if choices else value | style.RATE
        )
        sheet.put(options.at(row, 2), meaning, hint)
        if choices:
            sheet.drop_down(options.at(row, 1), choices)
        else:
            sheet.accept(
                sheet.book.name(name, options.at(row, 1)), "decimal", -1, 1, "Type a rate such as 2.5%."
            )
    _choose_columns(sheet, options.at(len(_SETTINGS), 0, len(_CHOSEN_COLUMNS), 4), inputs)
    spare = options.at(len(_FIXED), 0, len(others), 2)
    sheet.put_each(spare.column(0), [name or None for name, _ in others], style.INPUT)
    sheet.put_each(spare.column(1), [text for _, text in others], value | style.TEXT | {"shrink": True})
    sheet.worksheet.ignore_errors({"number_stored_as_text": f"{options:plain}"})
    sheet.merged(
        spare.at(0, 2, spare.rows, 2),
        "More options, each a name and a value, such as max_maturity and 10.",
        style.HINT | style.WRAPPED | {"indent": 1},
    )
    return options


def _choose_columns(sheet: Sheet, area: Area, inputs: Inputs) -> None:
    sheet.put_each(area.column(0), [name.replace("_", " ").capitalize() for name in _CHOSEN_COLUMNS])
    look = style.INPUT | style.RIGHT | style.TEXT | {"shrink": True}
    sheet.put_each(area.column(1), map(inputs.options.get, _CHOSEN_COLUMNS), look)
    sheet.drop_down(area.column(1), sheet.book.names["headings"], is_strict=False)
    sheet.merged(
        area.at(0, 2, area.rows, 2),
        "Blank: found by their headings. If the table is not recognised, choose from its own headings here.",
        style.HINT | style.WRAPPED | {"indent": 1},
    )


def offer_option_names(sheet: Sheet, workings: Workings) -> None:
    """The list is too long to lie in the drop-down itself."""
    names = sorted(
        {name for name, it in OPTIONS.items() if not it.serves}
        - {*_SETTINGS, *COLUMN_OPTIONS, "settlement", "initial"}
    )
    listed = workings.table("Options", len(names), ("Name",), 110)
    workings.put_each(listed, names)
    options = sheet.book.names["options"]
    sheet.drop_down(options.at(len(_FIXED), 0, options.rows - len(_FIXED)), listed, is_strict=False)


def _parameters(sheet: Sheet, area: Area, inputs: Inputs) -> None:
    sheet.section(area.row(-1), "Parameters")
    sheet.put_each(
        area.at(-1, 1, 1, 2), ("Initial, if any", "Fitted"), style.SECTION | style.RIGHT | {"font_size": 10}
    )
    sheet.book.name("initial", area.column(1))
    for row, (name, meaning) in enumerate(zip(PARAMETERS, _MEANINGS, strict=True)):
        look = style.of_parameter(name)
        sheet.put(area.at(row), name, style.RESULT)
        sheet.put(area.at(row, 1), inputs.initial[row] if inputs.initial else None, style.INPUT | look)
        sheet.formula(area.at(row, 2), f'=IFERROR({entry(name)},"")', style.RESULT | look | style.BOLD)
        sheet.put(area.at(row, 3), meaning, style.RESULT | style.HINT | style.INDENTED)


def _fit(sheet: Sheet, workings: Workings, area: Area) -> None:
    workings.array(workings.curve, "=NSS_FIT(bonds,settlement,options,initial)", style.LEFT)
    workings.flag("has_curve", f"ISNUMBER({entry('bonds')})")
    workings.flag("is_real", f'ISNUMBER(FIND("curve=real",{entry("options")}))')
    workings.flag("lacks_add_in", f"IFERROR(ERROR.TYPE(INDEX(curve,1,1)),0)={NAME_ERROR_TYPE}")
    sheet.section(area.row(-1), "Fit")
    for row, (label, name, look, unit) in enumerate(_FIT):
        sheet.put(area.row(row), None, style.RESULT)
        sheet.put(area.at(row), label, style.RESULT)
        sheet.formula(area.at(row, 1), f'=IFERROR({entry(name)},"")', style.RESULT | look | style.BOLD)
        sheet.put(area.at(row, 2), unit or None, style.RESULT | style.HINT | style.INDENTED)
