"""The first sheet: the last day's rates and their changes, on one page."""

from __future__ import annotations

import math

import numpy as np

from zcurve_xl.arrays import BP, Floats
from zcurve_xl.cells.grid import as_text, number_cells
from zcurve_xl.cells.maturities import tenor_name
from zcurve_xl.excel.template import charts, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import ROW_PIXELS, Sheet
from zcurve_xl.results.fitted_day import OK
from zcurve_xl.results.histories.publication import Publication
from zcurve_xl.results.histories.stored_days import StoredDay

NAME = "Latest curve"
_KINDS = ("Zero rate", "Par yield", "Forward rate")
_COLUMN_PIXELS, _GAP_PIXELS = 74, 12
_CHART_ROWS, _CHART_POINTS = 15, 121
_STEPS, _MOST_STEPS = (0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1), 7


def build(sheet: Sheet, publication: Publication) -> None:
    per_kind = 1 + len(publication.earlier)
    widths = [_COLUMN_PIXELS, *([_GAP_PIXELS, *[_COLUMN_PIXELS] * per_kind] * len(_KINDS))]
    periods = _periods(publication)
    if periods:
        # Their names stand in the gap before them.
        widths[-per_kind - 1] = _COLUMN_PIXELS
    sheet.widths([14, *widths])
    table = sheet["B7"].at(0, 0, max(len(publication.tenors), len(periods)), len(widths))
    _heading(sheet, publication, table.columns)
    _table(sheet, publication, table)
    sheet.merged(
        table.row(table.rows), _conventions(publication), style.HINT | {"text_wrap": True, "align": "left"}
    )
    sheet.heights({table.top + table.rows: 36})
    _charts(sheet, publication, table.at(table.rows + 1), sum(widths), table.at(-1, table.columns + 2))
    page = sheet["A1"].at(0, 0, table.top + table.rows + 1 + _CHART_ROWS, table.columns + 1)
    sheet.print_on_one_page(page)
    sheet.worksheet.center_horizontally()


def _heading(sheet: Sheet, publication: Publication, columns: int) -> None:
    day, banner = publication.day, sheet["B2"].at(0, 0, 1, columns)
    entries = day.entries
    sheet.title(f"Zero-coupon curve of {_date(day)}", "B1")
    said = [f"Model {day.stored.model}, from {entries['bonds']:.0f} instruments."]
    if entries["rmse_bp"] != "":
        said.append(f"Yield error {entries['rmse_bp']:.1f} bp, root mean square.")
    said.append(f"Status: {day.status}.")
    if day.status != OK:
        said.append(entries["notes"])
    if publication.failed_since:
        said.insert(0, f"The latest date, {as_text(publication.failed_since[-1])}, has no curve.")
    flagged = dict.fromkeys(_date(it) for it in publication.earlier.values() if it and it.status != OK)
    if flagged:
        said.insert(0, f"Changes marked * are since a day with a warning: {', '.join(flagged)}.")
    is_doubtful = day.status != OK or bool(publication.failed_since or flagged)
    sheet.merged(banner, " ".join(said), style.BANNER | (style.DOUBTFUL if is_doubtful else {}))
    sheet.heights({1: 54 if is_doubtful else 26, 2: 8})


def _table(sheet: Sheet, publication: Publication, table: Area) -> None:
    tenors, earlier = publication.tenors, publication.earlier
    now, *then = (_columns(publication, it) for it in (publication.day, *earlier.values()))
    sheet.put(table.at(-2), "Maturity", style.HEADER | style.INDENTED)
    sheet.put(table.at(-1), "since", style.HINT | style.RESULT | style.INDENTED)
    names = [tenor_name(it).upper() for it in tenors.tolist()]
    label = style.RESULT | style.INDENTED | style.BOLD
    sheet.put_each(table.at(0, 0, len(names)), names, label)
    if periods := _periods(publication):
        beside = table.at(0, table.columns - len(earlier) - 2, len(periods))
        sheet.put(beside.at(-1), "period", style.HINT | style.RESULT | style.INDENTED)
        sheet.put_each(beside, periods, label)
    since = [None, *(_date(it) if it else "no curve" for it in earlier.values())]
    are_flagged = [it is not None and it.status != OK for it in earlier.values()]
    spans = [
        f"{span.capitalize()}, bp{'*' if is_flagged else ''}"
        for span, is_flagged in zip(earlier, are_flagged, strict=True)
    ]
    for at, kind in enumerate(_KINDS):
        block = table.at(0, 2 + at * (len(since) + 1), len(now[at]), len(since))
        sheet.section(block.row(-3), kind)
        sheet.put_each(block.row(-2), ["%", *spans], style.HEADER)
        sheet.put_each(block.row(-1), since, style.HINT | style.RESULT | style.RIGHT)
        sheet.put_each(block.column(0), number_cells(100 * now[at]), style.TOTAL | style.THREE_PLACES)
        for column, (old, is_flagged) in enumerate(zip(then, are_flagged, strict=True), 1):
            look = style.RESULT | style.SIGNED | (style.DOUBTFUL if is_flagged else {})
            sheet.put_each(block.column(column), number_cells(BP * (now[at] - old[at])), look)


def _columns(publication: Publication, day: StoredDay | None) -> list[Floats]:
    zeros, par, instantaneous = publication.rates(day, publication.tenors)
    asked = publication.forwards
    return [zeros, par, publication.forward_rates(day, asked) if asked else instantaneous]


def _periods(publication: Publication) -> list[str]:
    if not (asked := publication.forwards):
        return []
    pairs = zip(asked.starts.tolist(), asked.lengths.tolist(), strict=True)
    return [tenor_name(start) + (tenor_name(length) if length else "") for start, length in pairs]


def _conventions(publication: Publication) -> str:
    forwards = (
        "a period is its start and then its length"
        if publication.forwards
        else "the forwards are instantaneous"
    )
    coupons = "1 coupon" if publication.frequency == 1 else f"{publication.frequency} coupons"
    return (
        f"Zero and forward rates compound {'annually' if publication.is_annual else 'continuously'}, and "
        f"{forwards}. Par yields pay {coupons} a year. A blank is a rate that the quotes do "
        "not support."
    )


def _charts(sheet: Sheet, publication: Publication, corner: Area, width: int, workings: Area) -> None:
    """`workings` is where their points go, off the printed page."""
    day = publication.day
    last = min(day.sound_curve.longest, max(day.stored.longest or 0, publication.tenors[-1]))
    years = np.linspace(0, last, _CHART_POINTS)[1:]
    today = dict(zip(_KINDS, publication.rates(day, years), strict=True))
    if publication.forwards:
        del today[_KINDS[-1]]
    days = [day, *(it for span, it in publication.earlier.items() if it and span != "day")]
    through_time = {_date(it): publication.rates(it, years)[0] for it in days}
    points = workings.at(1, 0, len(years), 1 + len(today) + len(through_time))
    sheet.put(workings.at(-1), "The charts' points", style.HINT)
    sheet.put_each(points.row(-1), ["Years", *today, *through_time], style.HINT | style.RIGHT)
    sheet.widths([_COLUMN_PIXELS] * points.columns, points.left)
    sheet.put_each(points.column(0), years.tolist(), style.HINT | style.TWO_PLACES)
    columns = iter(map(points.column, range(1, points.columns)))
    half = (width - _GAP_PIXELS) // 2
    for at, (title, lines) in enumerate(
        (("The day's curves", today), ("Zero rates, then and now", through_time))
    ):
        span = _span(np.concatenate(list(lines.values())))
        chart = charts.Chart(sheet, title, charts.MATURITY, ("% a year", "0.00%"), y_span=span)
        looks = zip(style.SERIES_COLOURS, ("solid", "dash", "square_dot"), strict=False)
        for (name, rates), (colour, dash) in zip(lines.items(), looks, strict=False):
            column = next(columns)
            sheet.put_each(
                column, [None if it == "" else it for it in number_cells(rates)], style.HINT | style.RATE
            )
            chart.line(name, points.column(0), column, colour, dash)
        chart.place(corner, half, _CHART_ROWS * ROW_PIXELS - 7, at * (half + _GAP_PIXELS))


def _span(rates: Floats) -> style.Style:
    """Close about the rates. From zero, as a spreadsheet may draw it, a week's move would not show."""
    if np.isnan(rates).all():
        return {}
    low, high = float(np.nanmin(rates)), float(np.nanmax(rates))
    step = next((it for it in _STEPS if high - low <= _MOST_STEPS * it), _STEPS[-1])
    return {
        "min": step * math.floor(low / step),
        "max": step * (math.floor(high / step) + 1),
        "major_unit": step,
    }


def _date(day: StoredDay) -> str:
    return as_text(day.entries["date"])
