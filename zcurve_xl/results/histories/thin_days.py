"""A lone day of a thin market: offering it memory, and fitting it from many files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from zcurve_xl.arguments.values import read_settlement
from zcurve_xl.cells.grid import Cells
from zcurve_xl.errors import InputError, TooFewError, ZcurveError
from zcurve_xl.findings import warning
from zcurve_xl.fitting.outcomes import each_of
from zcurve_xl.fitting.settings import FitSettings
from zcurve_xl.options import Options
from zcurve_xl.panels.memory import USUAL_MEMORY, RememberingPanel
from zcurve_xl.panels.panel import Progress, TablePanel
from zcurve_xl.reading.reader import TableReader
from zcurve_xl.results.fitted_day import FittedDay, settings_of

Outcome = FittedDay | ZcurveError
# More than Svensson's parameters. A history counts them, since to try memory on each day takes long.
_ENOUGH_MATURITIES = 7
_MEMORY = f"memory={USUAL_MEMORY}"
_OFFER = warning(
    "thin_day",
    "Few bonds are quoted on this date.",
    remedies=[_MEMORY],
    offer="Add {0} to draw on the earlier ones.",
)


def is_thin(outcome: Outcome) -> bool:
    """Refused, or given a smaller model than the default."""
    return isinstance(outcome, TooFewError) or (isinstance(outcome, FittedDay) and bool(outcome.fit.settings))


def with_memory_tried(outcome: Outcome, reader: TableReader, settings: FitSettings) -> Outcome:
    """A lone day of a table of several dates."""
    if not is_thin(outcome) or reader.options.get("memory"):
        return outcome
    days = each_of(RememberingPanel(TablePanel(reader), reader.options).one_day, [reader.settlement])
    return _offering_if_better(outcome, FittedDay.each(days, reader.options, settings)[0])


def with_memory_judged(
    outcome: Outcome, panel: RememberingPanel, position: int, options: Options, settings: FitSettings
) -> Outcome:
    """A day of a history. Only a refused one in a market of very few bonds is tried."""
    if not is_thin(outcome) or options.get("memory") or not (seen := panel.maturities_seen(position)):
        return outcome
    if seen >= _ENOUGH_MATURITIES:
        return _offering(outcome)
    if isinstance(outcome, FittedDay):
        return outcome
    days = panel.read(range(position, position + 1))
    return _offering_if_better(outcome, FittedDay.each(days, options, settings)[0])


def _offering_if_better(outcome: Outcome, tried: Outcome) -> Outcome:
    """A curve in place of a refusal, or the full model in place of a smaller."""
    is_better = isinstance(tried, FittedDay) and (isinstance(outcome, ZcurveError) or not is_thin(tried))
    return _offering(outcome) if is_better else outcome


def _offering(outcome: Outcome) -> Outcome:
    if isinstance(outcome, ZcurveError):
        refusal = outcome.finding
        offer = _OFFER.offer + (" Or use {1}." if refusal.remedies else "")
        return TooFewError(replace(refusal, remedies=(_MEMORY, *refusal.remedies[:1]), offer=offer))
    return replace(outcome, fit=replace(outcome.fit, notes=[_OFFER, *outcome.fit.notes]))


def fit_files(
    files: Sequence[Path], sheet: str | None, settlement: Cells, given: Cells, progress: Progress = iter
) -> FittedDay:
    """The last date, or that of `settlement`."""
    from zcurve_xl.panels.files import FilePanel

    options = Options.read(given)
    if not options.get("memory"):
        raise InputError(
            f"A fit takes one file, and these are {len(files):,}.",
            code="many_files",
            remedies=[_MEMORY],
            offer="Add {0} to fit the last date with the help of the earlier ones, "
            "or fit each with zcurve history.",
        )
    day, settings = read_settlement(settlement, options.get("dates")), settings_of(options)
    if day is not None and options.settlement not in (None, day):
        raise InputError(
            "The settlement argument and the option settlement differ. Give only one.", code="two_settlements"
        )
    undated = Options({name: text for name, text in options.given.items() if name != "settlement"})
    panel = RememberingPanel(FilePanel(files, sheet, undated.text, progress), options)
    return FittedDay.of(panel.one_day(options.settlement if day is None else day), options, settings)
