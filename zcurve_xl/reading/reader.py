"""The one reader of tables, whether they come from cells, a file or a DataFrame.

A reading takes a table from grid to typed columns, quotes and a priced day. The first is checked, and
others are tried only if it does not hold up.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from zcurve_xl.bonds.days import date_of
from zcurve_xl.cells.grid import Cells, Grid, SheetCells, as_grid, as_text, quoted
from zcurve_xl.errors import InputError
from zcurve_xl.notes import Note
from zcurve_xl.options import Options
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.reading.checking.decision import Decider, Trial
from zcurve_xl.reading.checking.reading import Reading, check_size
from zcurve_xl.reading.checking.score import Score
from zcurve_xl.reading.layout.find import find_table
from zcurve_xl.reading.layout.headings.headers import DAY_ROLES
from zcurve_xl.reading.layout.table import DateLabel, Hints, Table
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.quotes.findings import TableFindings
from zcurve_xl.reading.quotes.quote_table import read_quote_table

# The most readings after the first, and the fewest. Between them, the search reads about so many cells.
_MOST_TRIALS, _FEWEST_TRIALS, _CELLS_TRIED = 24, 3, 500_000


def locate_table(
    cells: Cells, options: Options, settlement: int | None = None, needs_quotes: bool = True
) -> Table:
    """The table in a grid, as far as the options say where it is."""
    columns: dict[str, str] = {
        COLUMN_OPTIONS[name]: it for name, it in options.values.items() if name in COLUMN_OPTIONS
    }
    said = {name: options.get(name) for name in ("header_row", "series", "market", "maturity_unit", "rates")}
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
    beside_curve: bool

    def trial(self, chosen: Options) -> Trial:
        options = chosen.over(self.options) if chosen.given else self.options
        settlement = chosen.settlement if self.settlement is None else self.settlement
        hint = self.fallback if settlement is None else settlement
        table = reading = None
        try:
            table = locate_table(self.cells, options, hint, not self.beside_curve)
            check_size(table)
            if self.dated and table.label_date is None and table.columns.keys().isdisjoint(DAY_ROLES):
                note = Note(
                    f"The table's date is taken as {as_text(self.dated.cell)}, from {self.dated.where}."
                )
                table = replace(table, label_date=self.dated._replace(where="")).noting(note)
            reading = Reading(read_quote_table(table, options, hint), chosen, settlement, self.fallback)
            day = reading.typical_day()
        except InputError as error:
            return Trial(chosen, Score.of(None), table, reading, error=error)
        return Trial(chosen, Score.of(day, not self.beside_curve), table, reading, day)


class TableReader(Reading):
    """`settlement` overrides the table's own date, or picks one day among several.

    `fallback` serves only where the table has no date of its own, or several.
    `dated` stands for a label, in a table that has no date at all.
    A table that is read `beside_curve` need have no prices, and need not lie on a curve itself.
    """

    def __init__(
        self,
        cells: Cells,
        options: Options,
        settlement: int | None = None,
        fallback: int | None = None,
        dated: DateLabel | None = None,
        beside_curve: bool = False,
    ) -> None:
        self.options, self._beside_curve = options, beside_curve
        self.settlement = options.settlement if settlement is None else settlement
        source = _Source(as_grid(cells), options, self.settlement, fallback, dated, beside_curve)
        given = {*options.given, *["settlement"] * (settlement is not None)}
        trials = _CELLS_TRIED // (len(source.cells) * len(source.cells[0]))
        trials = min(max(trials, _FEWEST_TRIALS), _MOST_TRIALS)
        self._decider = Decider(source.trial, frozenset(given), trials)
        self._trial = trial = self._decider.decide(source.trial(Options()))
        if trial.reading is None or (trial.day and trial.error):
            assert trial.error is not None
            raise self._with_working_remedy(trial.error)
        sheet = [Note(f"The sheet {quoted(cells.name)} was read.")] if isinstance(cells, SheetCells) else []
        listing, notes = trial.reading.listing, [*trial.notes, *sheet]
        if notes:
            listing = replace(listing, findings=TableFindings(notes=notes) | listing.findings)
        super().__init__(listing, trial.chosen, self.settlement, fallback, like=trial.reading)

    def one_day(self) -> Day:
        try:
            day = super().one_day()
        except InputError as error:
            # The search may have found more to say of a day that cannot be read.
            is_own = self._trial.error is None or len(self.groups) > 1
            raise self._with_working_remedy(error if is_own else self._trial.error or error) from None
        untried = [
            it for it in day.findings.notes if it.is_warning and it.remedy and it not in self._trial.notes
        ]
        if not untried or self._beside_curve:
            return day
        notes = [Note(self._offering(it.text), True) if it in untried else it for it in day.findings.notes]
        return replace(day, findings=replace(day.findings, notes=notes))

    def _with_working_remedy(self, error: InputError) -> InputError:
        return type(error)(self._offering(str(error)))

    def _offering(self, message: str) -> str:
        self._decider.trials_left = max(self._decider.trials_left, _FEWEST_TRIALS)
        return self._decider.offering(message, self._trial)
