"""What a curve proposes for a table other than its own: the fit's options, and its market's conventions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from zcurve_xl.cells.grid import Cell, Grid
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import squash
from zcurve_xl.findings import Finding, warning
from zcurve_xl.options import Options, names_in
from zcurve_xl.options.option import Scope
from zcurve_xl.options.table import COLUMN_OPTIONS
from zcurve_xl.reading.checking.context import KnownCurve
from zcurve_xl.reading.checking.rules import FAR_BP, Burden, bears_out, beats, rules_out
from zcurve_xl.reading.checking.score import Score
from zcurve_xl.reading.checking.trial import Proposal, Trial
from zcurve_xl.reading.layout.headings.headers import PRICE_ROLES, role_of, says_yearly
from zcurve_xl.reading.layout.table import Table, reference

_OF_THE_COUPONS = ("frequency", "day_count")
_OF_THE_MARKET = names_in(Scope.MARKET)
_OF_ONE_TABLE = names_in(Scope.LAYOUT, Scope.MEANING)
# Tables of one source differ in these more often than not.
_SELDOM_SHARED = (*COLUMN_OPTIONS, "header_row", "units")
# What says, of a table, that the fit's option does not hold for it.
_OPPOSITES = {
    "price_type": ("clean", "dirty"),
    "coupon_unit": ("year", "period"),
    "dates": ("dmy", "mdy"),
    "units": ("percent", "decimal"),
    "prices": ("decimal",),
    "maturity_unit": ("years",),
}

Read = Callable[[Options], Trial]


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


def beyond_question(curve: KnownCurve, cells: Grid) -> Options:
    """Of those, all but the columns for which this table has a heading of its own too."""
    lent = lent_outright(curve, cells).given
    return Options({name: it for name, it in lent.items() if not _own_column(name, it, cells)})


def on_contested_columns(curve: KnownCurve, cells: Grid, given: Options) -> list[Finding]:
    """For a table that takes every column that is lent outright, with no curve to choose."""
    return [
        _on_reading_as_fitted({name: it}, f"{name}={own}")
        for name, it in lent_outright(curve, cells).given.items()
        if name not in given.given and (own := _own_column(name, it, cells))
    ]


def _own_column(name: str, heading: str, cells: Sequence[Sequence[Cell]]) -> str:
    """What names the column that has this option's role by its own heading, beside the one that it names."""
    if name not in COLUMN_OPTIONS or heading.isdecimal():
        return ""
    wanted = squash(heading)
    header = next(
        (row for row in cells if any(isinstance(it, str) and squash(it) == wanted for it in row)), ()
    )
    own = (at for at, it in enumerate(header) if role_of(it) == COLUMN_OPTIONS[name] and squash(it) != wanted)
    return next((reference(header, at) for at in own), "")


def lent(curve: KnownCurve, trial: Trial) -> Iterator[Proposal]:
    yield Proposal(Options(_conventions(curve, trial)).text, burden=Burden.NO_WORSE)
    own = _of_its_table(curve, trial)
    if not trial.score.has_failed:
        own = {name: it for name, it in own.items() if not _displaces_heading(name, it, trial.table)}
    for name, it in own.items():
        if trial.table and _own_column(name, it, [trial.table.header]):
            yield Proposal(Options({name: it}).text, burden=Burden.NO_WORSE)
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


def weighed(curve: KnownCurve, best: Trial, given: frozenset[str], read: Read) -> Trial:
    """Each option that described the fit's table is taken and left in turn, and then all are taken together.

    Where that gives other numbers, either the evidence is clear or the other reading is named.
    """
    fitted = {name: it for name, it in _of_its_table(curve, best).items() if name not in given}
    doubts: list[Finding] = []
    for name, it in fitted.items():
        if name not in best.chosen.given:
            best, doubt = _weigh_taking({name: it}, best, read)
        elif name in best.lent and best.chosen.given[name] == it:
            best, doubt = _weigh_leaving(name, best, read)
        else:
            continue
        doubts += doubt
    left = {name: it for name, it in fitted.items() if name not in best.chosen.given}
    if len(left) > 1 and not doubts:
        best, doubts = _weigh_taking(left, best, read)
    return replace(best, doubts=tuple(doubts))


def _weigh_taking(options: dict[str, str], best: Trial, read: Read) -> tuple[Trial, list[Finding]]:
    other = read(Options(options).over(best.chosen))
    if rules_out(best.score, other.score) or not _gives_other_numbers(other, best):
        return best, []
    is_headed = any(_displaces_heading(name, it, best.table) for name, it in options.items())
    if not is_headed and beats(other.score, best.score) and bears_out(other.score, best.score):
        return replace(other, lent=best.lent, changes=best.changes), []
    return best, [_on_leaving(options)]


def _weigh_leaving(name: str, best: Trial, read: Read) -> tuple[Trial, list[Finding]]:
    text = best.chosen.given[name]
    other, otherwise = _without(name, best, read)
    is_sound, is_headed = not other.score.has_failed, _displaces_heading(name, text, best.table)
    if is_sound and not _gives_other_numbers(other, best):
        return best, []
    if not is_headed and bears_out(best.score, other.score):
        return best, []
    if is_sound and beats(other.score, best.score) and rules_out(other.score, best.score):
        return replace(other, lent=best.lent, changes=best.changes), []
    return best, [_on_reading_as_fitted({name: text}, otherwise)]


def _displaces_heading(name: str, text: str, table: Table | None) -> bool:
    """Whether the table's own headings put that role in another position, or name another kind of rate.

    To lie near the curve is no answer to a heading, since a model's price or yesterday's does so too.
    """
    if table is None:
        return False
    if name not in COLUMN_OPTIONS:
        return _as_headed(table).get(name) not in (None, Options({name: text}).get(name))
    if not text.isdecimal():
        return False
    role = COLUMN_OPTIONS[name]
    rivals = PRICE_ROLES if role in PRICE_ROLES else (role,)
    return any(role_of(it) in rivals for at, it in enumerate(table.header, 1) if at != int(text))


def _as_headed(table: Table) -> Options:
    headed = Options()
    for implied in table.implied:
        headed = headed.over(Options.read(implied.options))
    kinds = [role for role in (Role.ZERO, Role.PAR, Role.SWAP) if role in table.columns]
    return headed.over(Options({"rates": str(kinds[0])})) if len(kinds) == 1 else headed


def _without(name: str, trial: Trial, read: Read) -> tuple[Trial, str]:
    """The reading that leaves this option, and the options text that asks for it, if there is one."""
    rest = Options({key: it for key, it in trial.chosen.given.items() if key != name})
    plain = read(rest)
    if name in COLUMN_OPTIONS:
        own = plain.table.columns.get(COLUMN_OPTIONS[name]) if plain.table else None
        return plain, f"{name}={own.reference if own and own.reference else 'none'}"
    if (opposite := _opposite(name, trial.chosen.given[name])) is None:
        return plain, ""
    # A table that cannot be read without the option may still be read with its opposite.
    is_open = plain.score.has_failed
    return read(Options({name: opposite}).over(rest)) if is_open else plain, f"{name}={opposite}"


def _gives_other_numbers(one: Trial, other: Trial) -> bool:
    pairs = zip(_numbers(one), _numbers(other), strict=True)
    return not all(a.shape == b.shape and np.allclose(a, b, rtol=1e-12, equal_nan=True) for a, b in pairs)


def _numbers(trial: Trial) -> tuple[np.ndarray, ...]:
    assert trial.day is not None
    flows = trial.day.schedule.flows
    return flows.times, flows.amounts, trial.day.instruments.yields


def _opposite(name: str, text: str) -> str | None:
    return next((it for it in _OPPOSITES.get(name, ()) if it != Options({name: text}).get(name)), None)


def _on_leaving(options: dict[str, str]) -> Finding:
    opposites = {name: other for name, it in options.items() if (other := _opposite(name, it))}
    agreeing = [Options(opposites).text] if len(opposites) == len(options) else []
    return warning(
        "fit_read_otherwise",
        "The fit read its table otherwise.",
        remedies=[Options(options).text, *agreeing],
        offer="Add {0} to read this one so, or {1} if not." if agreeing else "Add {0} to read this one so.",
    )


def _on_reading_as_fitted(options: dict[str, str], otherwise: str) -> Finding:
    text = Options(options).text
    return warning(
        "read_as_fitted",
        "Read as the fit read its table.",
        facts={"options": text},
        remedies=filter(None, (text, otherwise)),
        offer="Add {0} to agree, or {1}."
        if otherwise
        else "Add {0} to agree, or give this table's own options.",
    )


def _of_its_table(curve: KnownCurve, trial: Trial) -> dict[str, str]:
    """The options that described the fit's table, but for those that this one gainsays."""
    own = {name: it for name, it in curve.options.given.items() if name in _OF_ONE_TABLE}
    if (table := trial.table) is None:
        return own
    if _says_clean(table):
        own.pop("price_type", None)
    if Role.COUPON in table.columns and says_yearly(table.columns[Role.COUPON].header):
        own.pop("coupon_unit", None)
    if _is_data(curve.options.get("header_row"), table, trial.score):
        del own["header_row"]
    return own


def _is_data(number: int | None, table: Table, score: Score) -> bool:
    """A header that was taken for a row would have bad cells, and leave the columns without headings."""
    is_headed = any(role_of(it) == Role.MATURITY for it in table.header)
    return number in table.numbers and (is_headed or not (score.has_failed or score.problems))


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
