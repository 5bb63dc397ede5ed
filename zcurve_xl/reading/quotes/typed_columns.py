"""Every cell of a table read as a number, date or word, with what is wrong in each row."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from zcurve_xl.arrays import Bools, Floats, Ints, median
from zcurve_xl.bonds.days import DAYS_PER_YEAR, NO_DATE
from zcurve_xl.cells import words
from zcurve_xl.cells.grid import Cell, as_text, excel_error, has_no_value, quoted, refuse_excel_error
from zcurve_xl.cells.maturities import MaturityColumn
from zcurve_xl.cells.numbers import NumberColumn, could_be_thousands, number_in, read_amounts, read_numbers
from zcurve_xl.cells.roles import Role
from zcurve_xl.findings import Finding, listed, note
from zcurve_xl.options import Options
from zcurve_xl.reading.layout.headings.headers import NAME_ROLES, PRICE_ROLES, QUOTE_ROLES
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.dating import Dating
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.later_starts import FUTURE, read_periods, with_rates_of_futures

NOT_GIVEN = -1
_SIDES = {"bid", "ask", "offer"}
_AMOUNT_ROLES = (Role.NOMINAL, Role.WEIGHT)
_NUMBER_ROLES = (*QUOTE_ROLES, Role.COUPON, Role.ACCRUED, Role.REDEMPTION, Role.LAG, *_AMOUNT_ROLES)
_WORD_READERS: dict[str, Callable[[Cell], int]] = {
    Role.FREQUENCY: words.read_frequency,
    Role.DAY_COUNT: words.read_day_count,
    Role.USE: words.read_switch,
}


@dataclass(frozen=True, eq=False)
class TypedColumns:
    table: Table
    dating: Dating
    numbers: Mapping[str, NumberColumn]
    frequency: Ints
    day_count: Ints
    use: Bools
    problems: Mapping[str, Mapping[int, str]]
    """By role and row: the rest of a sentence that begins with the role. It counts if the cell is needed."""
    contracts: Ints
    """Which rows are FRAs or futures."""
    is_unavailable: Bools
    """A quote is a vendor's #N/A."""
    _values: dict[tuple[str, str], Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def count(self) -> int:
        return len(self.table.numbers)

    @property
    def day_role(self) -> str | None:
        return self.dating.prices.role

    @property
    def days(self) -> Ints:
        return self.dating.prices.days

    @property
    def maturity(self) -> MaturityColumn:
        return self.dating.maturity

    def years_to(self, dates: MaturityColumn, settlement: int | None) -> Floats:
        """As far as that is known before the market is."""
        day = np.where(self.days != NO_DATE, self.days, np.nan if settlement is None else settlement)
        return np.where(dates.days != NO_DATE, (dates.days - day) / DAYS_PER_YEAR, dates.years)

    def values(self, role: str, default: float = np.nan) -> Floats:
        """Kept, because a history asks again for each of its days. Do not change them."""
        column = self.numbers.get(role)
        if column and default != default:
            return column.values
        key = role if column else "", repr(default)
        if key not in self._values:
            self._values[key] = (
                np.where(np.isnan(column.values), default, column.values)
                if column
                else np.full(self.count, float(default))
            )
        return self._values[key]

    def cell(self, role: str, row: int) -> Cell:
        return self.table.columns[role].cells[row]

    def heading(self, role: str) -> str:
        return self.table.columns[role].header

    def column_name(self, role: str) -> str:
        return f"Column {quoted(self.heading(role))}"

    @cached_property
    def is_history(self) -> bool:
        return len(set(self.days.tolist()) - {NO_DATE}) > 1

    @cached_property
    def ids(self) -> list[str]:
        role = next((role for role in NAME_ROLES if role in self.table.columns), None)
        if role is None:
            return [""] * self.count
        cells = self.table.columns[role].cells
        texts = {cell: as_text(cell) for cell in set(cells)}
        return [texts[cell] for cell in cells]

    @cached_property
    def sides(self) -> list[str] | None:
        """Each row's side, where a bond's bid and its ask have a row each."""
        for column in self.table.unread:
            if as_text(column.cells[0]).lower() in _SIDES:
                sides = [as_text(cell).lower() for cell in column.cells]
                if len(set(sides)) == 2 and set(sides) <= _SIDES:
                    return sides
        return None

    def name(self, row: int) -> str:
        return self.ids[row] or self.label(row)

    def label(self, row: int) -> str:
        """As in "Row 14 (DE0001135150)"."""
        name = self.ids[row][:40]
        return f"{self.table.axis} {self.table.numbers[row]}" + (f" ({name})" if name else "")

    def labels(self, rows: Iterable[int], most: int = 5) -> str:
        return listed([self.label(row) for row in rows], most)

    def counted(self, rows: Sequence[int] | Ints) -> str:
        """As in "Row 14" or "8 rows", for where there is little room."""
        axis = self.table.axis
        return f"{axis} {self.table.numbers[rows[0]]}" if len(rows) == 1 else f"{len(rows)} {axis.lower()}s"

    def row_numbers(self, rows: Iterable[int]) -> list[int]:
        """As the user counts them, in order."""
        return sorted({self.table.numbers[row] for row in rows})


def read_typed_columns(
    table: Table, options: Options, settlement: int | None
) -> tuple[TypedColumns, TableFindings]:
    table, dating, contracts, findings = read_periods(table, options, settlement)
    numbers: dict[str, NumberColumn] = {
        role: _numbers(table, role) for role in _NUMBER_ROLES if role in table.columns
    }
    numbers, is_unavailable = _without_vendor_gaps(table, numbers)
    if contracts.any():
        numbers = with_rates_of_futures(numbers, contracts == FUTURE)
    table, on_frequencies = _with_periods_spelt(table)
    meanings = {role: _words(table, role) for role in _WORD_READERS}
    problems = {
        **{role: column.problems for role, column in numbers.items()},
        **{role: failures for role, (_, failures) in meanings.items()},
        dating.prices.role or Role.DATE: dating.prices.problems,
        Role.MATURITY: dating.maturity.problems,
        Role.START: dating.start.problems,
        Role.ISSUE: dating.issue.problems,
        Role.FIRST_COUPON: dating.first_coupon.problems,
        Role.LAST_COUPON: dating.last_coupon.problems,
    }
    notes = [_on_remarks(table.columns[role].header, it) for role, it in numbers.items() if it.remarks]
    frequency, day_count, switches = (values for values, _ in meanings.values())
    if Role.USE in table.columns and set(switches.tolist()) == {1, NOT_GIVEN}:
        text = "A row with a blank under use is used. Enter 0 to leave it out."
        notes.append(
            note(
                "blank_use",
                text,
                rows=np.asarray(table.numbers)[switches == NOT_GIVEN],
                brief="A blank use is yes.",
            )
        )
    return TypedColumns(
        table, dating, numbers, frequency, day_count, switches != 0, problems, contracts, is_unavailable
    ), findings.noting(notes + on_frequencies)


def _on_remarks(heading: str, column: NumberColumn) -> Finding:
    examples = ", ".join(quoted(remark) for remark in sorted(column.remarks)[:5])
    return note(
        "text_after_number",
        f"In {quoted(heading)}, text after the number was passed over: {examples}.",
        columns=[heading],
        brief="Text after numbers ignored.",
    )


def _without_vendor_gaps(
    table: Table, numbers: dict[str, NumberColumn]
) -> tuple[dict[str, NumberColumn], Bools]:
    """Where a quote is missing, #N/A says so. Any other error is a broken formula."""
    is_gap, mended = np.zeros(len(table.numbers), dtype=bool), {}
    for role, column in numbers.items():
        if column.problems and role in (*QUOTE_ROLES, Role.ACCRUED):
            cells = table.columns[role].cells
            gaps = {row for row in column.problems if excel_error(cells[row]) == "#N/A"}
            is_gap[list(gaps)] |= role != Role.ACCRUED
            others = {row: why for row, why in column.problems.items() if row not in gaps}
            mended[role] = replace(column, problems=others)
    return numbers | mended, is_gap


def _with_periods_spelt(table: Table) -> tuple[Table, list[Finding]]:
    """A frequency may be the months between coupons, as its heading or a 6 shows."""
    column = table.columns.get(Role.FREQUENCY)
    if column is None or (column.unit != "m" and set(column.cells) <= {0, 1, 2, 4}):
        return table, []
    counts = {cell: number_in(cell) for cell in set(column.cells)}
    numbers = {count for count in counts.values() if count}
    # Beside a 1 or a 2, a 6 is a slip.
    if not numbers or not (numbers <= {1, 3, 6, 12} if column.unit == "m" else {6} <= numbers <= {3, 6, 12}):
        return table, []
    cells = [f"{count:g}M" if (count := counts[cell]) in (1, 3, 6, 12) else cell for cell in column.cells]
    text = f"Column {quoted(column.header)} is taken as the months between coupons."
    spelt = replace(table, columns={**table.columns, Role.FREQUENCY: replace(column, cells=cells)})
    return spelt, [note("frequency_in_months", text, columns=[column.header], brief="Frequency in months.")]


def _numbers(table: Table, role: str) -> NumberColumn:
    cells = table.columns[role].cells
    if role in _AMOUNT_ROLES:
        others = (it for it in _NUMBER_ROLES if it in table.columns and it not in _AMOUNT_ROLES)
        return read_amounts(cells, (cell for it in others for cell in table.columns[it].cells))
    if role in PRICE_ROLES:
        return _with_thousands(read_numbers(cells, is_price=True), cells)
    return read_numbers(cells)


def _with_thousands(prices: NumberColumn, cells: Sequence[Cell]) -> NumberColumn:
    """1,004 is about a thousand if the other prices are."""
    small, large = np.flatnonzero(prices.values < 3), prices.values[prices.values >= 3]
    if not (len(small) and len(large) and median(large) > 400):
        return prices
    values = prices.values.copy()
    values[[row for row in small.tolist() if could_be_thousands(cells[row])]] *= 1000
    return replace(prices, values=values)


def _words(table: Table, role: str) -> tuple[Ints, dict[int, str]]:
    if role not in table.columns:
        return np.full(len(table.numbers), NOT_GIVEN), {}
    cells = table.columns[role].cells
    meanings, failures = dict.fromkeys(cells, NOT_GIVEN), {}
    for cell in meanings:
        try:
            refuse_excel_error(cell)
            if not has_no_value(cell) or as_text(cell).lower() == "none":
                meanings[cell] = int(_WORD_READERS[role](cell))
        except ValueError as problem:
            failures[cell] = str(problem)
    problems = {row: failures[cell] for row, cell in enumerate(cells) if cell in failures} if failures else {}
    return np.array(list(map(meanings.__getitem__, cells))), problems
