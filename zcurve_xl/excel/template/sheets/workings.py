"""The Workings sheet: the add-in's raw results and the charts' data, which the other sheets add to it."""

from __future__ import annotations

from collections.abc import Sequence

from zcurve_xl.arguments.block import BLOCK_NAMES
from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.area import Area
from zcurve_xl.excel.template.book import Book, Sheet
from zcurve_xl.excel.template.formula_parts import as_percentage, with_point
from zcurve_xl.excel.template.style import PLAIN, Style

TALLEST_BLOCK = max(map(len, BLOCK_NAMES.values()))
_FIRST_ROW = 5


class Workings(Sheet):
    def __init__(self, book: Book, room: int) -> None:
        super().__init__(book, "Workings", style.GREY)
        self.title("Workings")
        self.put(
            self["A2"], "The add-in's raw results and the charts' data. Nothing here is an input.", style.HINT
        )
        self.worksheet.freeze_panes(_FIRST_ROW, 0)
        self._next_column = 0
        self.curve = self.curve_block("curve", "The curve block", TALLEST_BLOCK)
        self._next_value = self.table("Named values", 1, ("Name", "Value"), 220).at(0)
        longest_list = max(room, TALLEST_BLOCK + 1)
        self._counts = self.table("Count", longest_list, ("Row",), 48)
        self.put_each(self._counts, range(1, longest_list + 1))
        self.nth = f"{self._counts.at(0):rel}"
        """In a formula that is filled down: 1 in its first row, 2 in the next, and so on."""
        self.leave_out_of_print(self["A3:B3"])

    def counts(self, rows: int) -> Area:
        """From 1, for an array formula."""
        return self._counts.at(0, 0, rows)

    def table(self, title: str, rows: int, headers: Sequence[str], width: int = 96) -> Area:
        """Sets aside columns, and gives the area under their headers."""
        area = Area(self.name, _FIRST_ROW, self._next_column, rows, len(headers))
        self.section(area.row(-2), title)
        self.put_each(
            area.row(-1),
            [header or None for header in headers],
            style.HEADER | (style.LEFT if "Name" in headers else style.RIGHT),
        )
        self.widths([width] * len(headers) + [20], area.left)
        self._next_column += len(headers) + 1
        return area

    def result(self, title: str, rows: int, columns: int, formula: str) -> Area:
        """A function's table, which brings its own header. Gives the area with that header."""
        area = self.table(title, rows, [""] * columns).at(-1, 0, rows + 1, columns)
        self.array(area, formula)
        self.restyle(area.row(0), style.HEADER | {"text_wrap": False})
        return area

    def curve_block(self, name: str, title: str, rows: int) -> Area:
        area = self.book.name(name, self.table(title, rows, ("Name", "Value"), 150))
        self.book.name(f"{name}_names", area.column(0))
        self.book.name(f"{name}_values", area.column(1))
        return area

    def define(self, name: str, formula: str, look: Style = PLAIN) -> None:
        label, self._next_value = self._next_value, self._next_value.at(1)
        self.put(label, name)
        self.formula(self.book.name(name, label.at(0, 1)), formula, look | style.LEFT)

    def flag(self, name: str, condition: str) -> None:
        """1 or 0, because LibreOffice keeps a stored number on opening, but not a stored TRUE or FALSE."""
        self.define(name, f"=1*({condition})")

    def line(self, columns: Area, call: str, condition: str) -> Area:
        """The add-in's rates in the first column, and for a chart in the second, with #N/A for a gap.

        LibreOffice recalculates array formulas on opening, so without the add-in only the copy survives.
        """
        self.array(columns.column(0), f'=IF({condition},{call},"")', style.RATE)
        rate = f"{columns.at(0):rel}"
        self.formula(columns.column(1), f"=IF(ISNUMBER({rate}),{rate},NA())", style.RATE)
        return columns.column(1)

    def steps(self, area: Area, first: str, last: str) -> None:
        """Evenly spaced years down a column."""
        self.formula(area, f"={first}+({last}-{first})*(({self.nth}-1)/{area.rows - 1})", style.TWO_PLACES)

    def options(self, title: str, own: dict[str, str], dropped: Sequence[str] = ()) -> Area:
        """The Curve sheet's options and initial values, with a function's own, which may be formulas."""
        given, initial = self.book.names["options"], self.book.names["initial"]
        listed = '&" "&'.join(map(with_point, initial.cells()))
        # A copy of the short rate would lose the percent format that tells its unit.
        added = {
            "initial": f'=IF(COUNT(initial)>0,{listed},"")',
            "short_rate": f"={as_percentage('short_rate')}",
        } | own
        area = self.table(title, given.rows + len(added), ("Name", "Value"))
        is_dropped = "+".join(f'({given.column(0)}="{name}")' for name in ("short rate", *dropped, *own))
        self.array(area.at(0, 0, given.rows, 2), f'=IF({is_dropped}+({given}=""),"",{given})', style.LEFT)
        for row, (name, text) in enumerate(added.items(), given.rows):
            self.put(area.at(row), name)
            self.write(area.at(row, 1), text, {"align": "fill"})
        return area
