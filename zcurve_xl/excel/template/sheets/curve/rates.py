"""The Curve sheet's charts and table of rates, which show how far the data support the curve."""

from __future__ import annotations

from zcurve_xl.bonds.markets import MARKETS, UNKNOWN_MARKET
from zcurve_xl.excel.template import charts, style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.charts.zoomed import RateChart
from zcurve_xl.excel.template.formula_parts import entry, trusted_years
from zcurve_xl.excel.template.sheets.workings import Workings
from zcurve_xl.results.rate_columns import STANDARD_TENORS

BEYOND, UNSOUND = "Beyond the data", "Unsound: see the notes"
_POINTS_WITHIN, _POINTS_BEYOND = 121, 9
# Times the longest bond: enough to show where the curve is heading.
_DRAWN_BEYOND = 1.15
# In years. A benchmark has aged since its issue, and still supports its round tenor.
_NEAR_SHORTEST, NEAR_LONGEST = "1/12", "1/4"
# A longest bond so near a tenor that is shown gets no row of its own.
_FAR_GAP = "1/2"
# These appear only where the bonds reach them. A last row is the longest bond's.
_FAR_TENORS = (40, 50)
ROWS = len(STANDARD_TENORS) + len(_FAR_TENORS) + 1
FIRST_CELL = "G25"
_CHART_SIZE = 450, 405
_CALLS = ("NSS_SPOT(curve,{})", "NSS_FWD(curve,{})", "NSS_PAR(curve,{},par_frequency)", "NSS_DF(curve,{})")


def build(sheet: Sheet, workings: Workings) -> None:
    least, most = trusted_years(entry("notes"))
    for name, formula in (
        ("trusted_from", least),
        ("trusted_to", most),
        ("shortest", "MAX(trusted_from,IFERROR(MIN(plotted_years),0))"),
        ("longest", f"MIN(trusted_to,IFERROR({entry('longest')},10))"),
    ):
        workings.define(name, f"={formula}", style.TWO_PLACES)
    _charts(sheet, workings)
    _rates(sheet, sheet[FIRST_CELL].at(0, 0, ROWS, 6))
    _guide(sheet, workings)


def _charts(sheet: Sheet, workings: Workings) -> None:
    spot = _line(workings, "Spot", "NSS_SPOT(curve,{})")
    forward = _line(workings, "Forward", "NSS_FWD(curve,{})")
    year_forward = _line(workings, "1Y forward", "NSS_FWD(curve,{},1)", ahead=1)
    names = sheet.book.names
    sheet.book.name("spot_years", _parts(spot.column(0))[1])
    sheet.book.name("spot_rates", _parts(spot.column(2))[1])
    market = RateChart(sheet, workings, "Yields and the zero curve", charts.MATURITY)
    market.points("Market yields", names["plotted_years"], names["plotted_yields"], style.ORANGE)
    # A coupon bond's yield need not lie on the zero curve, however well it is fitted.
    market.dashes("Fitted yields", names["plotted_years"], names["plotted_fits"], style.TEAL)
    _draw(market, ("Zero curve", spot, style.NAVY, "solid"))
    market.place(sheet["G4"], *_CHART_SIZE)
    forwards = RateChart(sheet, workings, "Spot and forward rates", charts.HORIZON)
    _draw(
        forwards,
        ("Spot", spot, style.NAVY, "solid"),
        ("Instantaneous", forward, style.TEAL, "solid"),
        ("1Y forward", year_forward, style.ORANGE, "dash"),
    )
    forwards.place(sheet["N4"], *_CHART_SIZE)


def _line(workings: Workings, name: str, call: str, ahead: int = 0) -> Area:
    """Years, rates and the rates to draw: before the data, within it and after it.

    An unsound end shrinks to a point, since its rates would also squash the rest of the chart.
    """
    area = workings.table(f"Curve: {name}", _POINTS_WITHIN + 2 * _POINTS_BEYOND, ("Years", name, "Drawn"))
    before, within, after = _parts(area.column(0))
    last = f"MAX(shortest,longest-{ahead})" if ahead else "longest"
    workings.steps(before, "trusted_from", "shortest")
    workings.steps(within, "shortest", last)
    workings.steps(after, last, f"MAX({last},MIN(trusted_to,longest*{_DRAWN_BEYOND})-{ahead})")
    # Bills alone say nothing of a rate that runs for a year.
    condition = f"has_curve*(longest>shortest+{ahead})" if ahead else "has_curve"
    workings.line(area.at(0, 1, area.rows, 2), call.format(area.column(0)), condition)
    return area


def _parts(column: Area) -> tuple[Area, Area, Area]:
    return (
        column.at(0, 0, _POINTS_BEYOND),
        column.at(_POINTS_BEYOND, 0, _POINTS_WITHIN),
        column.at(_POINTS_BEYOND + _POINTS_WITHIN, 0, _POINTS_BEYOND),
    )


def _draw(chart: charts.Chart, *lines: tuple[str, Area, str, str]) -> None:
    ends = []
    for name, area, colour, dash in lines:
        before, within, after = zip(_parts(area.column(0)), _parts(area.column(2)), strict=True)
        chart.line(name, *within, colour, dash)
        ends += [before, after]
    for index, end in enumerate(ends):
        chart.beyond_the_data(*end, is_listed=not index)


def _rates(sheet: Sheet, area: Area) -> None:
    remarks = area.at(0, area.columns, area.rows, 3)
    sheet.put_each(area.row(-1), ("Tenor", "Years", "Spot", "Forward", "Par", "Discount"), style.HEADER)
    sheet.put(remarks.row(-1), None, style.HEADER)
    sheet.put(remarks, None, style.RESULT)
    sheet.put_each(area.at(0, 1, len(STANDARD_TENORS)), STANDARD_TENORS, style.INPUT | style.TWO_PLACES)
    _far_tenors(sheet, area.at(len(STANDARD_TENORS), 1, len(_FAR_TENORS) + 1))
    for row, cell in enumerate(area.column(1).cells()):
        years, remark = f"{cell:rel}", remarks.at(row, 1)
        label = f'=IF(ISNUMBER({years}),IF({years}<1,12*{years}&"M",{years}&"Y"),"")'
        sheet.formula(area.at(row), label, style.RESULT | style.RIGHT | style.BOLD)
        sheet.formula(
            remark,
            f'=IF(has_curve*ISNUMBER({years}),IF(OR({years}<trusted_from,{years}>trusted_to),"{UNSOUND}",'
            f'IF(OR({years}<shortest-{_NEAR_SHORTEST},{years}>longest+{NEAR_LONGEST}),"{BEYOND}","")),"")',
            style.RESULT | style.HINT,
        )
        for column, call in enumerate(_CALLS, 2):
            rate = f'IF({remark:rel}="{UNSOUND}","n/a",IFERROR({call.format(years)},"n/a"))'
            look = style.FIVE_PLACES if "DF" in call else style.RATE
            sheet.formula(
                area.at(row, column), f'=IF(has_curve*({years}<>""),{rate},"")', style.RESULT | look
            )
    sheet.book.name("rates", area)
    sheet.book.name("rate_remarks", remarks.column(1))
    figures, remark_cell = (
        area.at(0, 2, area.rows, len(_CALLS) + remarks.columns),
        f"${remarks.at(0, 1):plain}",
    )
    sheet.highlight(figures, f'={remark_cell}="{BEYOND}"', style.FADED | {"bg_color": "#F1F2F4"})
    sheet.highlight(figures, f'={remark_cell}="{UNSOUND}"', style.BAD)


def _far_tenors(sheet: Sheet, area: Area) -> None:
    """Each is a round tenor that the bonds reach, or else the longest bond unless a row above is near it."""
    last = "INT(10*longest)/10"
    for row, tenor in enumerate((*_FAR_TENORS, last)):
        above = area.at(-len(STANDARD_TENORS), 0, len(STANDARD_TENORS) + row)
        years = f"IF(longest+{NEAR_LONGEST}>={tenor},{tenor},{last})"
        is_near = f"ISNUMBER({above})*({above}>={years}-{_FAR_GAP})*({above}<={years}+{NEAR_LONGEST})"
        shown = f'=IF(has_curve*(SUMPRODUCT({is_near})=0),{years},"")'
        sheet.formula(area.at(row), shown, style.RESULT | style.TWO_PLACES)


def _guide(sheet: Sheet, workings: Workings) -> None:
    markets = workings.table("Markets", len(MARKETS), ("Name", "Coupons a year"))
    workings.put_each(markets, (cell for it in MARKETS.values() for cell in (it.code, it.frequency)))
    usual = f"INDEX({markets.column(1)},MATCH({entry('market')},{markets.column(0)},0))"
    workings.define(
        "par_frequency", f"=IFERROR(1*{entry('frequency')},IFERROR({usual},{UNKNOWN_MARKET.frequency}))"
    )
    sheet.section(sheet["Q24:S24"], "Reading the rates")
    sheet.merged(
        sheet["Q25:S35"],
        '="Spot and instantaneous forward rates compound continuously, over actual days / 365. '
        'Par yields pay "&par_frequency&IF(par_frequency=1," coupon"," coupons")&" a year.\n\n'
        "No price supports a rate beyond the data, which is dotted in the charts. "
        'An unsound one is neither shown nor drawn."',
        style.HINT | style.WRAPPED,
    )
