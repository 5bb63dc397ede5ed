"""Rates laid out with a column for each tenor, and a row for each date or set of rates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from zcurve_xl.cells.dates import looks_like_date
from zcurve_xl.cells.grid import Cell, NumberedRows, as_text, is_blank, quoted
from zcurve_xl.cells.roles import NONE, Role
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.reading.layout.body import is_summary, passed_over
from zcurve_xl.reading.layout.columns.naming import position_of
from zcurve_xl.reading.layout.contents import DATE, EMPTY, NUMBER, TEXT, Contents, kind_of
from zcurve_xl.reading.layout.date_labels import date_above
from zcurve_xl.reading.layout.headings.captions import captions_in, interpreted, kinds_named
from zcurve_xl.reading.layout.headings.headers import (
    DAY_ROLES,
    PRICE_ROLES,
    RATE_ROLES,
    heads_a_list,
    heads_an_option,
    likely_role,
    read_heading,
    role_of,
    roles_in,
    unit_in,
)
from zcurve_xl.reading.layout.headings.series import choose_series, no_tenor, on_choice, required_series
from zcurve_xl.reading.layout.headings.tenor_headings import (
    PARAMETER,
    Tenors,
    bare_tenors,
    dated_tenors,
    one_family,
    told_apart,
    written_tenors,
)
from zcurve_xl.reading.layout.other_rows import other_rows
from zcurve_xl.reading.layout.set_choice import sets_left
from zcurve_xl.reading.layout.table import Column, Hints, Implied, Sheet, Table

_MOST_DESCRIPTION_ROWS = 30
# Below this share, labels recur by design and not by a slip.
_MOSTLY_DISTINCT = 0.7


def wide_table(sheet: Sheet, most_titles: int, hints: Hints) -> Table | None:
    """The same rates as a long table, if one of the first rows is a header of tenors."""
    rows = sheet.rows
    for at, (number, header) in enumerate(rows if hints.header_row else rows[:most_titles]):
        if hints.header_row not in (None, number):
            continue
        if at == 1 and sheet.axis == "Row" and not hints.header_row and heads_a_list(rows[0][1]):
            return None
        below = rows[at + 1 : at + 1 + _MOST_DESCRIPTION_ROWS]
        tenors = written_tenors(header) or dated_tenors(header, below, rows[-1][1])
        # Once one line is headed as the maturities, another's rising numbers are rates.
        if not any(Role.MATURITY in roles_in(row[:1]) for _, row in rows[:at]) or roles_in(header[:1]):
            tenors = tenors or bare_tenors(header, below)
        if tenors and (table := _melted(sheet, at, tenors, hints)):
            return table
    return None


@dataclass(frozen=True)
class _Rates:
    """The rows of rates under a header of tenors."""

    rows: NumberedRows
    labels: list[Cell]
    """Each row's date, or the name of its set."""
    is_dated: bool
    selected: str = ""
    """The one set that is kept."""
    notes: Sequence[Finding] = ()
    spent: frozenset[tuple[str, str]] = frozenset()

    def of_sets(self, wanted: Sequence[str], names: list[str]) -> _Rates:
        kept = [at for at, own in enumerate(names) if own in wanted]
        return replace(self, rows=[self.rows[at] for at in kept], labels=[self.labels[at] for at in kept])

    def of_set(self, name: str, names: list[str]) -> _Rates:
        return replace(self.of_sets([name], names), selected=name, notes=on_choice(name, names))


def _melted(sheet: Sheet, at: int, tenors: Tenors, hints: Hints) -> Table | None:
    rows, axis = sheet.rows, sheet.axis
    header, below = rows[at][1], rows[at + 1 :]
    label_at = _label_position(header, tenors, below, hints)
    start, is_dated = _start_of_rates(below, tenors, label_at)
    stack = [rows[at], *below[:start]]
    # A code in a lower row says more than the description above it.
    spellings = (written_tenors(row) for _, row in stack)
    tenors = next((it for it in spellings if any(tenor.code for tenor in it.values())), tenors)
    tenors = told_apart(tenors, [*rows[max(at - 3, 0) : at], *stack[1:]])
    body, skipped = _rate_rows(below[start:], header, tenors, label_at, is_dated)
    labels = [None if label_at is None else row[label_at] for _, row in body]
    if not body or _is_another_layout(sheet, tenors, labels, label_at, is_dated):
        return None
    notes = passed_over(skipped, axis) + _unread_columns(header, tenors, label_at, body)
    tenors, on_families = one_family(tenors, body, hints)
    first = tenors[min(tenors)]
    rates = _one_set(_Rates(body, labels, is_dated), tenors, axis, header, label_at, hints)
    is_bare = kind_of(first.cell) == NUMBER
    corner = [cell for cell in header[: min(tenors)] if role_of(cell) == Role.MATURITY]
    beside = [(number, row[: min(tenors)]) for number, row in stack]
    table = Table(
        _columns(rates, tenors, unit_in(corner[-1]) if corner and is_bare else None),
        [number for number, _ in rates.rows for _ in tenors],
        axis,
        unread=_option_columns(header, rates, tenors),
        label_date=None if is_dated else date_above(rows[:at]),
        notes=[*notes, *on_families, *(rates.notes or _unknown_label(rates, label_at))],
        captions=captions_in([(0, [rates.selected]), *_titles(rows[:at], tenors), *beside]),
        other_rows=other_rows([*stack[1:], *skipped], (), header, range(len(header))),
        spent=rates.spent,
        series=rates.selected or (first.family if on_families else ""),
    )
    # The shortest may be a bill, whose heading does not say what the bonds' yields are.
    ends = [
        " ".join(captions_in([(0, [rates.selected, *(row[at] for _, row in stack)])]))
        for at in (min(tenors), max(tenors))
    ]
    heading = next(filter(kinds_named, ends), ends[0])
    table = interpreted(table, heading, Counter(it.code for it in tenors.values()).most_common(1)[0][0])
    if kind_of(first.cell) == DATE and not any("rates=" in it.options for it in table.implied):
        bonds = Implied("rates=par", "A heading that is a maturity date, and so a bond's,")
        return replace(table, implied=[*table.implied, bonds])
    if is_bare and not (corner or is_dated or table.implied or hints.maturity_unit):
        return table.noting(_taken_as_years(axis, rows[at][0]))
    return table


def _taken_as_years(axis: str, number: int) -> Finding:
    return warning(
        "bare_maturities",
        f"{axis} {number} has no known heading, and is taken as maturities in years.",
        rows=[number],
        remedies=["maturity_unit=years"],
        offer="If it is, add {0}.",
    )


def _is_another_layout(
    sheet: Sheet, tenors: Tenors, labels: list[Cell], label_at: int | None, is_dated: bool
) -> bool:
    """On its side, a table with a row for each bond, or for each date and tenor, has a line of tenors too."""
    if not is_dated and roles_in(labels[:20]) - {*RATE_ROLES, Role.MATURITY}:
        return True
    if sheet.axis == "Row" or label_at is None:
        labels = [] if is_dated else labels[:20]
    else:
        labels = [row[label_at] for _, row in sheet.rows[:20]]
    roles = set(map(likely_role, labels))
    recurs = len({(it.years, it.family) for it in tenors.values()}) < _MOSTLY_DISTINCT * len(tenors)
    return not roles.isdisjoint((*PRICE_ROLES, Role.COUPON)) or (sheet.axis == "Column" and recurs)


def _one_set(
    rates: _Rates, tenors: Tenors, axis: str, header: list[Cell], label_at: int | None, hints: Hints
) -> _Rates:
    """Undated sets among which nothing chooses all stay, for a history."""
    if rates.is_dated:
        if (names_at := _names_beside_dates(rates, tenors)) is None:
            return rates
        names = [as_text(row[names_at]) for _, row in rates.rows]
        left = sets_left(names, (header, names_at), hints)
        return replace(rates, spent=left.spent).of_set(
            required_series(dict.fromkeys(left.names), hints), names
        )
    names = [as_text(label) or f"{axis} {it[0]}" for label, it in zip(rates.labels, rates.rows, strict=True)]
    left = sets_left(names, None if label_at is None else (header, label_at), hints)
    rates, name = (
        replace(rates, labels=names, spent=left.spent),
        choose_series(dict.fromkeys(left.names), hints),
    )
    return rates.of_sets(left.names, names) if name is None else rates.of_set(name, names)


def _columns(rates: _Rates, tenors: Tenors, unit: str | None) -> dict[str, Column]:
    cells = [tenor.cell for tenor in tenors.values()] * len(rates.rows)
    named = None if rates.is_dated else likely_role(rates.selected)
    role = named if named in RATE_ROLES else Role.YIELD
    quotes = [row[at] for _, row in rates.rows for at in tenors]
    columns: dict[str, Column] = {
        Role.MATURITY: Column("the tenors", cells, unit),
        Role.ID: Column("the tenors", cells),
        role: Column("the rates", quotes, None if rates.is_dated else unit_in(rates.labels[0])),
    }
    if rates.is_dated or len(rates.rows) > 1:
        columns[Role.DATE if rates.is_dated else Role.SERIES] = Column(
            "date", [it for it in rates.labels for _ in tenors]
        )
    return columns


def _option_columns(header: list[Cell], rates: _Rates, tenors: Tenors) -> list[Column]:
    return [
        Column(as_text(heading), [row[at] for _, row in rates.rows for _ in tenors])
        for at, heading in enumerate(header)
        if heads_an_option(heading)
    ]


def _titles(above: NumberedRows, tenors: Tenors) -> NumberedRows:
    """A row that describes every column speaks for the selected ones alone."""
    return [
        (number, [row[0], row[min(tenors)]] if all(kind_of(row[at]) == TEXT for at in tenors) else row)
        for number, row in above
    ]


def _label_position(header: list[Cell], tenors: Tenors, below: NumberedRows, hints: Hints) -> int | None:
    """The column of dates, or else of the sets' names."""
    for role in (*DAY_ROLES, Role.SERIES):
        if role in hints.columns:
            return (
                None
                if hints.columns[role] == NONE
                else position_of(f"{role}_column", hints.columns[role], header)
            )
    others = {at: Contents.at(at, below) for at in range(min(len(header), 200)) if at not in tenors}
    before = [at for at, it in others.items() if at < min(tenors) and it.kind != EMPTY]
    headed = [at for at, it in others.items() if role_of(header[at]) in DAY_ROLES and it.kind != EMPTY]
    dated = [at for at in (*headed, *before) if others[at].kinds[DATE]]
    return next(iter(dated or [at for at in headed if at in before] or before), None)


def _start_of_rates(below: NumberedRows, tenors: Tenors, label_at: int | None) -> tuple[int, bool]:
    """Past rows that describe the series or give the tenors again; and whether the rows are dated."""
    head = [row for _, row in below[:_MOST_DESCRIPTION_ROWS]]
    dated = [at for at, row in enumerate(head) if label_at is not None and looks_like_date(row[label_at])]
    # One date among names is a title's.
    if dated and sum(kind_of(row[label_at or 0]) == EMPTY for row in head[dated[0] :]) > len(dated):
        dated = []
    for index, row in enumerate(head):
        label = None if label_at is None else row[label_at]
        is_words = kind_of(label) == TEXT and not re.search(r"\d", as_text(label))
        is_description = role_of(label) == Role.MATURITY or (dated and is_words)
        if index in dated or (not is_description and any(kind_of(row[at]) == NUMBER for at in tenors)):
            return index, bool(dated)
    return 0, False


def _rate_rows(
    rows: NumberedRows, header: list[Cell], tenors: Tenors, label_at: int | None, is_dated: bool
) -> tuple[NumberedRows, NumberedRows]:
    """The rows of rates, and those passed over."""
    body, skipped = [], []
    for numbered in rows:
        row = numbered[1]
        label = None if label_at is None else row[label_at]
        has_rates = any(row[at] != header[at] and kind_of(row[at]) == NUMBER for at in tenors)
        is_footer = is_summary(label) or (is_dated and kind_of(label) == TEXT and as_text(label).isalpha())
        if (has_rates and not is_footer) or (is_dated and looks_like_date(label)):
            body.append(numbered)
        else:
            skipped.append(numbered)
    return body, skipped


def _unread_columns(
    header: list[Cell], tenors: Tenors, label_at: int | None, body: NumberedRows
) -> list[Finding]:
    """A short heading with a digit, among the tenors, is likely to be one that is mistyped."""
    unread = [
        at
        for at in range(0 if label_at is None else label_at + 1, len(header))
        if at not in tenors and not heads_an_option(header[at]) and Contents.at(at, body).kind == NUMBER
    ]
    is_typed = not any(tenor.family for tenor in tenors.values())
    mistyped = [
        at
        for at in unread
        if is_typed
        and not PARAMETER.match(as_text(header[at]))
        and (min(tenors) < at < max(tenors) or re.fullmatch(r"\w{0,2}\d.{0,5}", as_text(header[at])))
    ]
    notes = [
        warning(
            "mistyped_tenor",
            f"Left out: the rates labelled {quoted(header[at])}, which is not a tenor. Write it like 7Y.",
            brief=f"Left out: {quoted(header[at])} is not a tenor.",
            columns=[as_text(header[at])],
        )
        for at in mistyped
    ]
    others = [header[at] for at in unread if at not in mistyped and not is_blank(header[at])]
    return [*notes, no_tenor(others)] if others else notes


def _names_beside_dates(rates: _Rates, tenors: Tenors) -> int | None:
    """The column that names each row's set, where a date has a row for each of several."""
    dates = rates.labels[:200]
    if len(set(dates)) > _MOSTLY_DISTINCT * len(dates) or any(map(is_blank, dates)):
        return None
    if all(sum(not is_blank(row[at]) for at in tenors) <= 1 for _, row in rates.rows[:200]):
        # Each row holds one tenor of the same set.
        return None
    for at in range(min(tenors)):
        if Contents.at(at, rates.rows).kind == TEXT and len({row[at] for _, row in rates.rows[:200]}) > 1:
            return at
    return None


def _unknown_label(rates: _Rates, label_at: int | None) -> list[Finding]:
    if label_at is None or not rates.selected or read_heading(rates.selected):
        return []
    return [
        note(
            "unknown_label",
            f"{quoted(rates.selected)} is not a known header, so its numbers are taken as rates.",
            brief="Numbers taken as rates.",
        )
    ]
