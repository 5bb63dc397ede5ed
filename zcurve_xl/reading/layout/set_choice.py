"""The sets of rates that the options `include` and `exclude` leave, before one of them is chosen."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from zcurve_xl.cells.grid import Cell, quoted
from zcurve_xl.cells.matching import starts_a_word, words_of
from zcurve_xl.errors import InputError
from zcurve_xl.findings import listed
from zcurve_xl.reading.layout.columns.naming import positions_named
from zcurve_xl.reading.layout.table import Hints

Place = tuple[Sequence[Cell], int] | None
"""The header, and the position in it of the sets' names."""


class SetsLeft(NamedTuple):
    names: list[str]
    spent: frozenset[tuple[str, str]] = frozenset()
    """As `Table.spent`."""


def sets_left(names: Iterable[str], place: Place, hints: Hints) -> SetsLeft:
    every = list(dict.fromkeys(names))
    wanted = dict(_sets_named("include", (hints.include or "").split(","), every, place))
    unwanted = dict(_sets_named("exclude", hints.exclude or (), every, place))
    left = [it for it in every if not wanted or any(it in found for found in wanted.values())]
    left = [it for it in left if not any(it in found for found in unwanted.values())]
    if not left:
        raise _refusal("Option exclude leaves no set of rates.", "no_set_left", every)
    return SetsLeft(left, frozenset((*wanted, *unwanted)))


def _sets_named(
    option: str, parts: Iterable[str], names: list[str], place: Place
) -> Iterator[tuple[tuple[str, str], list[str]]]:
    """Each part of the option that speaks of sets, with those sets."""
    heading = ""
    for part in filter(None, map(str.strip, parts)):
        value = part
        if ":" in part and not _matching(part, names):
            heading, _, value = map(str.strip, part.partition(":"))
        if heading and not (place and positions_named(heading, place[0]) == [place[1]]):
            continue
        if found := names if heading and value == "*" else _matching(value, names):
            yield (option, part), found
        elif heading:
            raise _refusal(
                f"Option {option}: no set of rates is named {quoted(value)}.", "no_such_set", names
            )


def _matching(value: str, names: list[str]) -> list[str]:
    whole = [it for it in names if words_of(it) == words_of(value)]
    return whole or list(filter(starts_a_word(value), names if value else ()))


def _refusal(cause: str, code: str, names: list[str]) -> InputError:
    sentence = f"{cause} Correct or drop it. The table has {listed(list(map(quoted, names)), 6)}."
    return InputError(sentence, code=code, facts={"series": names}, brief=cause)
