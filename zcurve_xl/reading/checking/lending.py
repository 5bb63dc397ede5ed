"""What a curve proposes for a table other than its own: the fit's options, and its market's conventions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from zcurve_xl.cells.grid import Grid
from zcurve_xl.cells.text import squash
from zcurve_xl.findings import Finding, warning
from zcurve_xl.options import Options, names_in
from zcurve_xl.options.option import Scope
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.reading.checking.context import KnownCurve
from zcurve_xl.reading.checking.rules import FAR_BP, Burden, is_not_ruled_out
from zcurve_xl.reading.checking.trial import Proposal, Trial
from zcurve_xl.reading.layout.table import Table

_OF_THE_COUPONS = ("frequency", "day_count")
_OF_THE_MARKET = names_in(Scope.MARKET)
_OF_ONE_TABLE = names_in(Scope.LAYOUT, Scope.MEANING)
# Tables of one source differ in these more often than not.
_SELDOM_SHARED = (*COLUMN_OPTIONS, "header_row", "units")


def lent_outright(curve: KnownCurve, cells: Grid) -> Options:
    """The options that say nothing of one table, and the columns that the user named by a heading here."""
    fitted = curve.options.given
    shared = {name: it for name, it in fitted.items() if name not in (*_OF_ONE_TABLE, *_OF_THE_MARKET)}
    if ":" in shared.get("exclude", ""):
        # It judges a column of the fitted table.
        del shared["exclude"]
    named = {name: it for name, it in fitted.items() if name in COLUMN_OPTIONS and not it.isdecimal()}
    if not named:
        return Options(shared)
    texts = {squash(cell) for row in cells for cell in row if isinstance(cell, str)} - {"none"}
    return Options(shared | {name: it for name, it in named.items() if squash(it) in texts})


def lent(curve: KnownCurve, trial: Trial) -> Iterator[Proposal]:
    yield Proposal(Options(_conventions(curve, trial)).text, burden=Burden.NO_WORSE)
    own = _of_its_table(curve, trial.table)
    meanings = {name: it for name, it in own.items() if name not in _SELDOM_SHARED}
    yield Proposal(Options(meanings).text, burden=Burden.ANY_BETTER)
    if own != meanings:
        yield Proposal(Options(own).text)
    distance = trial.score.distance
    if trial.score.has_failed or (distance and distance.bp > FAR_BP):
        yield from (Proposal(f"units={it}", burden=Burden.PRICED_BETTER) for it in ("percent", "decimal"))
    if distance and distance.implausible and trial.reading and trial.reading.listing.quotes.price_divisor > 1:
        # One price that is ten times too large must not make the others per 1,000.
        yield Proposal("prices=decimal", burden=Burden.NO_WORSE)


def as_fitted(curve: KnownCurve, table: Table | None) -> str:
    """The options with which the fit read its own table."""
    return Options(_of_its_table(curve, table)).text


def doubts(text: str, best: Trial, with_them: Trial | None, without: Trial | None) -> tuple[Finding, ...]:
    """Where the curve cannot tell whether the fit's options, `text`, hold for this table too."""
    if with_them and is_not_ruled_out(with_them.score, best.score):
        offer = "Add {0} to read this one so."
        return (
            warning("fit_read_otherwise", "The fit read its table otherwise.", remedies=[text], offer=offer),
        )
    if without and is_not_ruled_out(without.score, best.score):
        return (_on_reading_as_fitted(text),)
    return ()


def _on_reading_as_fitted(text: str) -> Finding:
    are_dirty = Options.read(text).get("price_type") == "dirty"
    return warning(
        "read_as_fitted",
        "Read as the fit read its table.",
        facts={"options": text},
        remedies=[text, "price_type=clean"] if are_dirty else [text],
        offer="Add {0} to agree, or {1}."
        if are_dirty
        else "Add {0} to agree, or give this table's own options.",
    )


def _of_its_table(curve: KnownCurve, table: Table | None) -> dict[str, str]:
    own = {name: it for name, it in curve.options.given.items() if name in _OF_ONE_TABLE}
    if table and _says_clean(table):
        own.pop("price_type", None)
    return own


def _says_clean(table: Table) -> bool:
    """In a title or over its prices. A bond's name may have the word too."""
    headings = [table.columns[role].header for role in ("price", "bid", "ask") if role in table.columns]
    return any("clean" in it.lower() for it in headings) or any(
        "cleanprice" in squash(it) for it in table.captions
    )


def _conventions(curve: KnownCurve, trial: Trial) -> dict[str, str]:
    """None for a table that shows another market."""
    fitted = curve.options.given
    market = {"market": curve.market} if curve.market else {}
    conventions = market | {name: it for name, it in fitted.items() if name in _OF_THE_MARKET}
    if trial.day is None:
        return conventions
    shown = trial.day.market.code
    if shown and shown != curve.market:
        return {}
    if shown:
        # A swap's fixed leg says nothing of that market's bonds.
        unlent = ("market", *_OF_THE_COUPONS) if "rates" in fitted else ("market",)
        return {name: it for name, it in conventions.items() if name not in unlent}
    usual = Options().market(curve.market)
    if curve.frequency not in (None, 0, usual.frequency) and not np.isfinite(usual.semiannual_from):
        return {"frequency": str(curve.frequency)} | conventions
    return conventions
