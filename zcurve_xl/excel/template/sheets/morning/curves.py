"""The two curves: their chart, their par yields, and the spreads between those."""

from __future__ import annotations

from zcurve_xl.excel.template import charts, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Sheet
from zcurve_xl.excel.template.charts.zoomed import RateChart
from zcurve_xl.excel.template.sheets.curve.rates import NEAR_LONGEST
from zcurve_xl.excel.template.sheets.morning.earlier_day import CURVE
from zcurve_xl.excel.template.sheets.workings import Workings

_CHART_POINTS = 61
_SPREADS = {"2s10s": {2: -1, 10: 1}, "5s30s": {5: -1, 30: 1}, "2s5s10s fly": {2: -1, 5: 2, 10: -1}}
"""Each par yield's weight, by its years."""


def chart(sheet: Sheet, workings: Workings, corner: Area, width: int, rows: int) -> None:
    line, names = (
        workings.table("Morning: the earlier line", _CHART_POINTS, ("Years", "Spot", "Drawn")),
        sheet.book.names,
    )
    workings.steps(line.column(0), "MAX(shortest,earlier_trusted_from)", "MAX(shortest,earlier_longest)")
    workings.array(line.column(1), f'=IF(has_earlier,NSS_SPOT({CURVE},{line.column(0)}),"")', style.RATE)
    # With no earlier curve it shrinks to today's first point, so that the workbook stores no error.
    spots, rate = line.column(2), f"{line.at(0, 1):rel}"
    workings.formula(
        spots, f"=IF(has_earlier,IF(ISNUMBER({rate}),{rate},NA()),INDEX(spot_rates,1))", style.RATE
    )
    drawn = RateChart(sheet, workings, "Zero curves", charts.MATURITY)
    drawn.line("Today", names["spot_years"], names["spot_rates"], style.NAVY)
    drawn.line(names["earlier_label"], line.column(0), spots, style.ORANGE, "dash")
    drawn.place(corner, width, rows * ROW_PIXELS)


def par_yields(sheet: Sheet, workings: Workings, heading: Area) -> Area:
    """Those of the Curve sheet's table that prices support. Gives their rows."""
    rates, remarks = sheet.book.names["rates"], sheet.book.names["rate_remarks"]
    found = workings.table(
        "Morning: par yields", rates.rows, ("So far", "Years", "Today", "Earlier", "Asked")
    )
    so_far, years, today, earlier, asked = (found.column(it) for it in range(found.columns))
    own_years, own_par = f"{rates.at(0, 1):rel}", f"{rates.at(0, 4):rel}"
    workings.formula(today, f'=IF(ISNUMBER({own_par})*({remarks.at(0):rel}=""),{own_par},"")', style.RATE)
    workings.formula(years, f'=IF(ISNUMBER({today.at(0):rel}),{own_years},"")', style.TWO_PLACES)
    workings.formula(so_far, f"=N({so_far.at(-1):rel})+ISNUMBER({today.at(0):rel})")
    # At today's frequency, so that a change is not one of compounding.
    workings.array(asked, f'=IF(has_earlier,NSS_PAR({CURVE},{years},par_frequency),"")', style.RATE)
    own = f"{years.at(0):rel}"
    is_supported = (
        f"({own}>=earlier_trusted_from)*({own}<=MIN(earlier_trusted_to,earlier_longest+{NEAR_LONGEST}))"
    )
    workings.formula(
        earlier, f'=IF(ISNUMBER({asked.at(0):rel})*{is_supported},{asked.at(0):rel},"")', style.RATE
    )
    sheet.book.name("morning_par", found.at(0, 1, found.rows, 3))

    body = _table(sheet, heading, "Par yields", "par_changes", rates.rows)
    row = f"MATCH({workings.nth},{so_far},0)"
    for column, source in enumerate((rates.column(0), today, earlier)):
        look = style.RATE if column else style.BOLD
        sheet.formula(body.column(column), f'=IFERROR(INDEX({source},{row}),"")', look)
    _changes(sheet, body, 10_000)
    return body


def spreads(sheet: Sheet, heading: Area) -> Area:
    body, par = (
        _table(sheet, heading, "Spreads (bp)", "spread_changes", len(_SPREADS)),
        sheet.book.names["morning_par"],
    )
    for row, (name, weights) in enumerate(_SPREADS.items()):
        sheet.put(body.at(row), name, style.BOLD)
        for column in (1, 2):
            legs = (
                f"{weight}*INDEX({par.column(column)},MATCH({years},{par.column(0)},0))"
                for years, weight in weights.items()
            )
            instead = '"n/a"' if column == 1 else 'IF(has_earlier,"n/a","")'
            sheet.formula(body.at(row, column), f"=IFERROR(10000*({'+'.join(legs)}),{instead})", style.SIGNED)
    _changes(sheet, body, 1)
    return body


def _table(sheet: Sheet, heading: Area, title: str, name: str, rows: int) -> Area:
    area = sheet.book.name(name, heading.at(0, 0, 1 + rows, heading.columns))
    sheet.put(area.at(0), title, style.HEADER | style.LEFT)
    sheet.put_each(
        area.at(0, 1, 1, 3), ("Today", "Earlier", "Change (bp)"), style.HEADER | {"text_wrap": False}
    )
    body = area.at(1, 0, rows, area.columns)
    sheet.highlight(body, f'=${body.at(0):plain}<>""', style.RESULT)
    return body


def _changes(sheet: Sheet, body: Area, scale: int) -> None:
    today, earlier = f"{body.at(0, 1):rel}", f"{body.at(0, 2):rel}"
    change = f'=IF(ISNUMBER({today})*ISNUMBER({earlier}),{scale}*({today}-{earlier}),"")'
    sheet.formula(body.column(3), change, style.SIGNED | style.BOLD)
