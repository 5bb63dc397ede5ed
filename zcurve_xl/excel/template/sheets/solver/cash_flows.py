"""The Solver sheet's bonds and cash-flow matrix, in Excel's own functions, and their check against ours.

Dates are numbered 32 × month + day, with any month's last day as 31. A bond's coupons then lie a fixed
number apart, so one MOD finds them for all the bonds at once.
"""

from __future__ import annotations

from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Sheet
from zcurve_xl.excel.template.formula_parts import entry
from zcurve_xl.excel.template.sheets.workings import Workings

MOST_BONDS, MOST_DATES = 100, 400
# NSS_FIT reads the last five columns by these headers.
TERMS = {
    "id": ("Bond", style.INDENTED | {"shrink": True}, 140),
    "clean": ("Clean", style.THREE_PLACES, 58),
    "accrued": ("Accrued", style.THREE_PLACES, 60),
    "dirty": ("Dirty\nprice", style.THREE_PLACES, 60),
    "maturity": ("Maturity", style.DATE_OR_YEARS, 76),
    "coupon": ("Coupon (%)", style.THREE_PLACES, 60),
    "frequency": ("Frequency", style.WHOLE, 72),
    "weight": ("Weight", style.RIGHT, 52),
}
_HELPERS = ("Position", "Last date's number", "Coupon spacing", "One coupon", "Ex-dividend up to", "Differs")
# With a larger share of the bonds left out, the sum would be of another problem.
_MOST_IRREGULAR = 0.25
# A date's number later than any.
_NEVER = 999_999
# Per 100. Above rounding, and far below a day's accrued interest.
_PRICE_TOLERANCE = "1E-7"
# Stands in for a missing settlement: the last day of 1900, a year whose calendar Excel has wrong.
_NO_DATE = 366
# Without the add-in: its default min_maturity, and the coupon under which all must be decimals.
_FEWEST_DAYS, _LEAST_PERCENT_COUPON = 30, 0.25


class CashFlows:
    """`terms` has a row for each bond, and `matrix` the same rows with a column for each date."""

    def __init__(self, sheet: Sheet, workings: Workings, terms: Area, matrix: Area) -> None:
        self._sheet, self._workings, self.matrix = sheet, workings, matrix
        self.terms = {name: terms.column(index) for index, name in enumerate(TERMS)}
        self.dates, self.years = matrix.row(-1), matrix.row(-4)
        helpers = matrix.at(0, matrix.columns + 1, matrix.rows, len(_HELPERS))
        sheet.put_each(helpers.row(-1), _HELPERS, style.HEADER)
        sheet.widths([84] * helpers.columns, helpers.left)
        self._position, self._last, self._spacing, self._coupon, self._ex, self._differs = map(
            helpers.column, range(helpers.columns)
        )
        self._earliest = self.helper_row(1, "Earliest payment still to come: 32 × month + day")
        self._numbers = self.helper_row(2, "The same, with a month's last day as 31")
        self._choose_bonds()
        self._read_terms()
        self._schedule()
        self._payment_dates()
        self._payments()
        self._check()

    @property
    def add_ins_dirty_price(self) -> str:
        """A formula for the first bond's, on the Curve sheet's curve."""
        return f"(INDEX(priced_model_price,{self._position.at(0):rel})+{self.terms['accrued'].at(0):rel})"

    def helper_row(self, offset: int, label: str) -> Area:
        row = self.matrix.row(self.matrix.rows + offset)
        self._sheet.put(row.at(0, -2), label, style.HINT | style.RIGHT)
        return row

    def _choose_bonds(self) -> None:
        """Those of the fit. Without the add-in, those that a table with the plain headers gives."""
        workings = self._workings
        rows = workings.book.names["bonds"].rows - 1
        table_date = _plain("settlement", "1")
        workings.define(
            "day_zero",
            f'=MAX({_NO_DATE},IFERROR(1*IF(lacks_add_in,IF(settlement="",{table_date},settlement),'
            f"{entry('settlement')}),0))",
            style.DATE,
        )
        so_far = workings.book.name("taken_so_far", workings.table("Solver: bonds", rows, ("Taken so far",)))
        used = workings.book.names["used_so_far"]
        maturity, price, use = (_plain(name, workings.nth) for name in ("maturity", "price", "use"))
        is_taken = f'AND({maturity}>day_zero+{_FEWEST_DAYS},{price}<>"",IFERROR({use}&"","")<>"no")'
        counted = f"N({so_far.at(-1):rel})+IFERROR({is_taken},0)"
        workings.formula(so_far, f"=IF(lacks_add_in,{counted},{used.at(0):rel})")
        workings.define("taken_count", "=MAX(taken_so_far)")
        markets = ",".join(
            f'{entry("market")}="{code}"'
            for code in ("", *(c for c, it in MARKETS.items() if it.end_of_month))
        )
        workings.define("keeps_month_ends", f"=IFERROR(1*OR({markets}),1)")

    def _read_terms(self) -> None:
        position = f"{self._position.at(0):rel}"
        own = {name: f"{column.at(0):rel}" for name, column in self.terms.items()}
        self._sheet.formula(
            self._position, f'=IFERROR(MATCH({self._workings.nth},taken_so_far,0),"")', style.HINT
        )
        period = f"(day_zero,{own['maturity']},{own['frequency']},1)"
        sources = {
            "id": (f'IFERROR({_plain("id", position)}&"","")', 'IFERROR(INDEX(priced_name,{}),"")'),
            "clean": (_plain("price", position), "INDEX(priced_price,{})"),
            "accrued": (
                f"IF({own['coupon']}=0,0,{own['coupon']}/{own['frequency']}*COUPDAYBS{period}/COUPDAYS{period})",
                "INDEX(priced_accrued,{})",
            ),
            "maturity": (_plain("maturity", position), "INDEX(priced_maturity,{})"),
            "coupon": (_plain("coupon", position), "100*INDEX(priced_coupon,{})"),
            "frequency": (_plain("frequency", position), "INDEX(priced_frequency,{})"),
            "weight": (f"IFERROR({_plain('weight', position)},1)", "INDEX(priced_weight,{})"),
        }
        formulas = {
            name: f"IF(lacks_add_in,{plain},{read.format(position)})"
            for name, (plain, read) in sources.items()
        } | {"dirty": f"{own['clean']}+{own['accrued']}"}
        formulas["weight"] += f"*(1-{self._differs.at(0):rel})"
        for name, formula in formulas.items():
            self._sheet.formula(self.terms[name], f'=IF({position}="","",{formula})', TERMS[name][1])

    def _schedule(self) -> None:
        maturity, coupon, frequency, accrued = (
            f"{self.terms[name].at(0):rel}" for name in ("maturity", "coupon", "frequency", "accrued")
        )
        pays = f"N({coupon})*N({frequency})<>0"
        start = f"{self._numbers.at(0, -1)}"
        first = _next_number(start, f"{self._last.at(0):rel}", f"{self._spacing.at(0):rel}")
        for column, formula in (
            (self._last, f"IF(N({maturity})>day_zero,{_number(maturity, 'keeps_month_ends')},0)"),
            (self._spacing, f"IF({pays},32*12/{frequency},{_NEVER})"),
            (self._coupon, f"IF({pays},{coupon}/{frequency},0)"),
            (self._ex, f"IF(N({accrued})<0,{first},0)"),
        ):
            self._sheet.formula(column, f"={formula}", style.HINT)

    def _payment_dates(self) -> None:
        sheet, last = self._sheet, f"{self._last}"
        sheet.formula(self._numbers.at(0, -1), f"={_number('day_zero')}", style.HINT)
        before = f"{self._numbers.at(0, -1):rel}"
        following = f"{_next_number(before, last, f'{self._spacing}')}+{_NEVER}*({last}<={before})"
        # SUMPRODUCT makes MIN take an array.
        sheet.formula(self._earliest, f"=MIN({_NEVER},SUMPRODUCT(MIN({following})))", style.HINT)
        earliest, date = f"{self._earliest.at(0):rel}", f"{self.dates.at(0):rel}"
        day = f"MIN(DATE(1900,INT({earliest}/32),MOD({earliest},32)),DATE(1900,INT({earliest}/32)+1,0))"
        sheet.formula(self.dates, f'=IF({earliest}={_NEVER},"",{day})', style.HEADER | style.DATE)
        sheet.formula(self._numbers, f'=IF({date}="",{_NEVER},{_number(date)})', style.HINT)
        sheet.formula(self.years, f'=IF({date}="","",({date}-day_zero)/365)', style.number("0.0000"))

    def _payments(self) -> None:
        last, numbers = self._last, self._numbers
        before = numbers.at(0, -1, 1, numbers.columns)
        is_due = f"(MOD({last}-{before}-1,{self._spacing})<{numbers}-{before})"
        self._sheet.array(
            self.matrix,
            f"=({last}>{before})*({self._coupon}*{is_due}*({before}>={self._ex})+100*({last}<={numbers}))",
            style.number("0.000;-0.000;"),
        )

    def _check(self) -> None:
        """On the fitted curve, this matrix must give each bond the model price that the add-in gives it.

        One that it does not gets no weight.
        """
        sheet, maturities = self._sheet, self.terms["maturity"]
        discounts = self.helper_row(3, "Discount factor on the Curve sheet's curve, to check the matrix")
        sheet.array(discounts, f'=IF(has_curve,IFERROR(NSS_DF(curve,{self.years}),""),"")', style.HINT)
        position, accrued = f"{self._position.at(0):rel}", f"{self.terms['accrued'].at(0):rel}"
        price = f"SUMPRODUCT({self.matrix.row(0):rel},{discounts})-{accrued}"
        differs = f"1*(ABS({price}-INDEX(priced_model_price,{position}))>{_PRICE_TOLERANCE})"
        sheet.formula(
            self._differs, f'=IF(OR({position}="",lacks_add_in),0,IFERROR({differs},1))', style.HINT
        )
        first = f"MATCH(1,{self._differs},0)"
        self._workings.define(
            "irregular_bonds",
            f'=IF(SUM({self._differs})=0,"","A regular schedule misprices "&SUM({self._differs})&'
            f'" of the bonds, first "&INDEX({self.terms["id"]},{first})&" in row "&'
            f'INDEX(priced_row,INDEX({self._position},{first}))&": perhaps an odd first coupon, a swap or a '
            'deposit.")',
        )
        fewer = "Set max_maturity on Curve, or switch bonds off."
        unreadable = (
            "Without the add-in it needs a settlement date and columns headed maturity, coupon (in percent), "
            "frequency and price, all holding plain numbers or dates."
        )
        coupons = self.terms["coupon"]
        are_decimals = f"AND(MAX({coupons})>0,MAX({coupons})<{_LEAST_PERCENT_COUPON})"
        obstacles = (
            (
                "AND(has_problem,OR(bonds_overflow,NOT(lacks_add_in)))",
                '"First mend what the Curve sheet reports."',
            ),
            (
                f"AND(lacks_add_in,OR(day_zero={_NO_DATE},taken_count=0,{are_decimals}))",
                f'"{unreadable}"',
            ),
            (
                f"taken_count>{MOST_BONDS}",
                f'"It has "&taken_count&" bonds, and the limit is {MOST_BONDS}. {fewer}"',
            ),
            (
                f"OR(COUNT({maturities})<taken_count,MIN({maturities})<=day_zero)",
                '"Its maturities are years or tenors, or texts, and this sheet needs dates."',
            ),
            (
                f"MAX({self._last})>MAX({self._numbers})",
                f'"It has more than the limit of {MOST_DATES} payment dates. {fewer}"',
            ),
            (
                f"SUM({self._differs})>taken_count*{_MOST_IRREGULAR}",
                'irregular_bonds&" Too few are left."',
            ),
            (f"ISERROR(SUM({self.terms['dirty']}))", f'"{unreadable}"'),
        )
        nested = "".join(f"IF({test},{reason}," for test, reason in obstacles) + '""' + ")" * len(obstacles)
        self._workings.define("obstacle", f'=IFERROR({nested},"{unreadable}")')
        self._workings.flag("follows", 'obstacle=""')


def _plain(header: str, position: str) -> str:
    return f'INDEX(bonds,{position}+1,MATCH("{header}",bonds_header,0))'


def _number(date: str, keeps_month_ends: str = "") -> str:
    is_end = f"DAY({date}+1)=1"
    is_end = f"AND({keeps_month_ends},{is_end})" if keeps_month_ends else is_end
    return f"32*(12*(YEAR({date})-1900)+MONTH({date}))+IF({is_end},31,DAY({date}))"


def _next_number(after: str, last: str, spacing: str) -> str:
    return f"{after}+1+MOD({last}-{after}-1,{spacing})"
