"""The one reader of tables, whether they come from cells, a file or a DataFrame.

A reading takes a table from grid to typed columns, quotes and a priced day. The first is checked, and
others are tried only if it does not hold up.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.grid import Cells, Grid, SheetCells, as_grid, as_text, quoted
from zcurve_xl.errors import InputError
from zcurve_xl.findings import Finding, note
from zcurve_xl.options import Options
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.reading.checking.context import FOR_A_FIT, Context
from zcurve_xl.reading.checking.decision import Decider
from zcurve_xl.reading.checking.reading import Reading, check_size
from zcurve_xl.reading.checking.score import Score
from zcurve_xl.reading.checking.trial import Trial
from zcurve_xl.reading.layout.find import find_table
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES
from zcurve_xl.reading.layout.table import DateLabel, Hints, Table
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.quote_table import read_quote_table

# The most readings after the first, and the fewest. Between them, the search reads about so many cells.
_MOST_TRIALS, _FEWEST_TRIALS, _CELLS_TRIED = 24, 3, 500_000
_HINTS = ("header_row", "series", "market", "maturity_unit", "rates", "include", "exclude")


def locate_table(
    cells: Cells, options: Options, settlement: int | None = None, needs_quotes: bool = True
) -> Table:
    """The table in a grid, as far as the options say where it is."""
    columns: dict[str, str] = {
        COLUMN_OPTIONS[name]: it for name, it in options.values.items() if name in COLUMN_OPTIONS
    }
    said = {name: options.get(name) for name in _HINTS}
    year = None if settlement is None else date_of(settlement).year
    hints = Hints(columns, year=year, **said)
    if needs_quotes:
        return find_table(cells, hints)
    from zcurve_xl.reading.layout.holdings import find_holdings

    return find_holdings(cells, hints)


@dataclass(frozen=True)
class _Source:
    """What every reading starts from. Apart from the reader, which would otherwise wait for the collector."""

    cells: Grid
    options: Options
    settlement: int | None
    fallback: int | None
    dated: DateLabel | None
    context: Context

    def trial(self, chosen: Options) -> Trial:
        options = chosen.over(self.options) if chosen.given else self.options
        settlement = chosen.settlement if self.settlement is None else self.settlement
        hint = self.fallback if settlement is None else settlement
        table = reading = None
        try:
            table = locate_table(self.cells, options, hint, self.context.is_fit)
            check_size(table)
            if self.dated and table.label_date is None and table.columns.keys().isdisjoint(DAY_ROLES):
                taken = f"The table's date is taken as {as_text(self.dated.cell)}, from {self.dated.where}."
                table = replace(table, label_date=self.dated._replace(where="")).noting(
                    note("date_from_outside", taken, brief=f"Dated {as_text(self.dated.cell)}.")
                )
            listing = read_quote_table(table, options, hint, self.context.beside)
            reading = Reading(listing, chosen, settlement, self.fallback, self.context.curve)
            day = reading.typical_day()
        except InputError as error:
            return Trial(chosen, Score.of(None, self.context), table, reading, error=error)
        return Trial(chosen, Score.of(day, self.context), table, reading, day)


class TableReader(Reading):
    """`settlement` overrides the table's own date, or picks one day among several.

    `fallback` serves only where the table has no date of its own, or several.
    `dated` stands for a label, in a table that has no date at all.
    `context` says what the table is read for. A curve's date is its fallback.
    """

    def __init__(
        self,
        cells: Cells,
        options: Options,
        settlement: int | None = None,
        fallback: int | None = None,
        dated: DateLabel | None = None,
        context: Context = FOR_A_FIT,
    ) -> None:
        self.options, self.context = options, context
        self.settlement = options.settlement if settlement is None else settlement
        grid = as_grid(cells)
        if context.curve:
            fallback = context.curve.settlement
        if context.curve and not context.is_fit:
            # The first formula waits for every import.
            from zcurve_xl.reading.checking.lending import beyond_question

            self.options = options.over(beyond_question(context.curve, grid))
        source = _Source(grid, self.options, self.settlement, fallback, dated, context)
        given = {*self.options.given} if settlement is None else {*self.options.given, "settlement"}
        trials = min(max(_CELLS_TRIED // (len(grid) * len(grid[0])), _FEWEST_TRIALS), _MOST_TRIALS)
        self._decider = Decider(source.trial, context, frozenset(given), trials)
        self._trial = trial = self._decider.decide(source.trial(Options()))
        if trial.reading is None or (trial.day and trial.error):
            assert trial.error is not None
            raise self._with_working_remedies(trial.error)
        listing, notes = trial.reading.listing, trial.notes
        if isinstance(cells, SheetCells):
            notes.append(
                note(
                    "sheet_read",
                    f"The sheet {quoted(cells.name)} was read.",
                    brief=f"Sheet {quoted(cells.name)}.",
                )
            )
        if notes:
            listing = replace(listing, findings=TableFindings(notes=notes) | listing.findings)
        super().__init__(listing, trial.chosen, self.settlement, fallback, context.curve, like=trial.reading)

    def one_day(self) -> Day:
        try:
            day = super().one_day()
        except InputError as error:
            # The search may have found more to say of a day that cannot be read.
            is_own = self._trial.error is None or len(self.groups) > 1
            raise self._with_working_remedies(error if is_own else self._trial.error or error) from None
        if not self.context.is_fit or self.context.curve:
            # A block has told of its own table. A valuation's remedies need give no curve.
            return day
        notes = [self._tried(it) if self._is_untried(it) else it for it in day.findings.notes]
        return (
            day if notes == day.findings.notes else replace(day, findings=replace(day.findings, notes=notes))
        )

    def _is_untried(self, finding: Finding) -> bool:
        return finding.is_warning and bool(finding.remedies) and finding not in self._trial.notes

    def _with_working_remedies(self, error: InputError) -> InputError:
        is_only_a_check = self.context.is_fit and self.context.curve
        return type(error)(self._tried(error.finding)) if error.remedy and not is_only_a_check else error

    def _tried(self, finding: Finding) -> Finding:
        from zcurve_xl.reading.checking.remedies import with_working_remedies

        return with_working_remedies(finding, self._trial, self._decider)
