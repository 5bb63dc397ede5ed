"""What titles and headings say of the rates under them: their kind, and how they compound."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from zcurve_xl.cells.grid import Cell, NumberedRows, quoted
from zcurve_xl.cells.text import plain
from zcurve_xl.notes import old_warning
from zcurve_xl.reading.layout.contents import TEXT, Contents, kind_of
from zcurve_xl.reading.layout.headings.headers import (
    CURVE_ROLES,
    PRICE_ROLES,
    RATE_ROLES,
    maturity_unit_in,
    unit_in,
)
from zcurve_xl.reading.layout.headings.publishers import BOND_LAYOUTS, RATE_LAYOUTS, SeriesCode, layout_of
from zcurve_xl.reading.layout.table import USUALLY_PERCENT, Implied, Table

KINDS = ("zero", "discount", "par", "ois", "swap", "forward")
"""Of a table that has several, the earliest is fitted."""
_KIND_WORDS = {
    "forward": r"forward|\bfwds?\b|terminzins|a terme|远期|遠期|フォワード|hatarido",
    "discount": r"discount (?:factor|function)|diskontfaktor|d.actualisation|fac?t+ore? d[ei] (?:de)?sc"
    r"|diszkont|贴现因子|折现因子|割引係数",
    "par": r"\bpar (?:yield|rate|curve|coupon|real|bond)|^\W*par\b|constant maturit|echeance constante"
    r"|\bcmt\b|benchmark (?:\w+ )?(?:bond|yield)"
    r"|on-the-run|year (?:bond|note)|到期收益率|パーイールド",
    "zero": r"\bzeros?\b(?![ -]coupon (?:forward|discount|instantaneous))|\bspot\b|nullkupon|kassazins"
    r"|cupon cero"
    r"|zerokupon|bezkupon|бескупон|sifir kupon|即期|零息|スポット|현물",
    "ois": r"\b(?:ois|sofr|estr|ester|eonia|sonia|tonar?|saron|corra|aonia|overnight index\w*)\b",
    "swap": r"\b(?:swaps?|irs)\b",
}
_COMPOUNDING_WORDS = {
    "continuous": r"continuous|\bcont\.? comp|stetig|连续复利|連続複利",
    "semiannual": r"semi.?annual|half.?yearly|bond.equivalent|\bbey\b|halbjahrlich|semestr|半年",
    "quarterly": r"quarterly (?:comp|coupon)|comp\w+:? quarterly",
    "monthly": r"monthly (?:comp|coupon)|comp\w+:? monthly",
    "annual": r"annual(?:ly)? (?:comp|coupon)|comp\w+:? annual|\(annual\)|effective annual|annual effective"
    r"|年复利",
    "simple": r"simple (?:interest|comp|rate)",
}
_FREQUENCIES = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
_REAL = re.compile(
    r"\breal (?:\w+ )?(?:yield|rate|curve|spot|zero|forward)|\btips\b|inflation.(?:indexed|linked)"
    r"|indexed bond"
)
_PERIOD_FORWARD = re.compile(
    r"\d ?-?(?:y|yr|year|m|month)s? (?:forward|fwd)|(?:one|three|six).(?:year|month) forward"
)
# Where nothing says otherwise, these are the yields of bonds that pay coupons.
_COUPON_BONDS = re.compile(r"(?:government|sovereign|treasury) bond yields|treasury yields")
# "Semiannual coupon" alone may be the year's rate.
_EACH_PAYMENT = re.compile(r"\bper (?:period|payment)|\bperiod(?:ic|ale)\b|(?:semi|half|quarter).*payment$")
_OPTION_OF_ROLE = {"discount_factor": "discount"}
_LONGEST_CAPTION = 300


def captions_in(rows: NumberedRows) -> list[str]:
    texts = (cell for _, row in rows for cell in row[:200] if isinstance(cell, str) and kind_of(cell) == TEXT)
    return [text for text in dict.fromkeys(texts) if len(text) < _LONGEST_CAPTION]


def kinds_named(text: str) -> list[str]:
    text = _plain_words(text)
    return _without_instruments([kind for kind in KINDS if re.search(_KIND_WORDS[kind], text)])


def says_real(text: str) -> bool:
    text = _plain_words(text)
    return _REAL.search(text) is not None and "nominal" not in text


def interpreted(table: Table, heading: str = "", code: SeriesCode | None = None) -> Table:
    """With what its publisher, its rates' heading and its titles imply."""
    columns = table.columns
    headings = [column.header for column in (*columns.values(), *table.unread)]
    role = next((role for role in (*PRICE_ROLES, *RATE_ROLES) if role in columns), None)
    # Swap screens head their rates Bid, Ask or Last.
    is_priced = role in PRICE_ROLES and (
        "coupon" in columns or not Contents(columns[role].cells[:60]).may_be_rates
    )
    if role is None or is_priced or "coupon" in columns or "maturity" not in columns:
        layout = layout_of(headings, BOND_LAYOUTS)
        implied = [_by_publisher(layout.publisher, layout.options)] if layout else []
        if "coupon" in columns and _EACH_PAYMENT.search(_plain_words(columns["coupon"].header)):
            implied.append(Implied("coupon_unit=period", f"The heading {quoted(columns['coupon'].header)}"))
        return replace(table, implied=implied) if implied else table
    heading = heading or columns[role].header
    own = _OPTION_OF_ROLE.get(role, role) if role in CURVE_ROLES else None
    implied = [_by_publisher(code.publisher, code.options)] if code else []
    by_words, rivals = _by_words(heading, tuple(table.captions), own)
    tenors = dict.fromkeys(columns["maturity"].cells[:200])
    publisher = code.publisher if code else ""
    layout = None if code else layout_of([*table.captions, *headings, *tenors], RATE_LAYOUTS)
    implied += by_words
    # A layout is weaker evidence than words, and counts only where they agree with it.
    named = own or _kind_in(by_words)
    if layout and (named is None or f"rates={named}" in layout.options):
        implied.append(_by_publisher(publisher := layout.publisher, layout.options))
    is_percent = code or layout or "percent" in map(unit_in, (heading, *table.captions))
    # A title's basis points may be those of a column of changes.
    is_bp = "bp" in map(unit_in, table.captions) and not Contents.of(columns[role].cells).may_be_rates
    units = {
        role: "bp" if is_bp else USUALLY_PERCENT if is_percent else None,
        "maturity": next(filter(None, map(maturity_unit_in, table.captions)), None),
    }
    with_units = {it: replace(columns[it], unit=columns[it].unit or unit) for it, unit in units.items()}
    table = replace(
        table,
        columns={**columns, **with_units},
        implied=implied,
        rival_kinds=() if code else rivals,
        publisher=publisher,
    )
    periods = next(
        (it for it in (heading, *table.captions) if _PERIOD_FORWARD.search(_plain_words(it))), None
    )
    if periods and not code and "forward" in (own, _kind_in(implied)) and "instantan" not in periods.lower():
        return table.noting(
            old_warning(
                f"{quoted(periods)} names forwards over a period, but they are read as instantaneous."
            )
        )
    return table


@functools.lru_cache(maxsize=64)
def _by_words(
    heading: str, captions: tuple[str, ...], own: str | None
) -> tuple[Sequence[Implied], Sequence[str]]:
    implied, rivals = [], list[str]()
    sources = [
        (heading, f"The heading {quoted(heading)}"),
        *((it, f"The title {quoted(it)}") for it in captions),
    ]
    kind = own
    for group in (sources[:1], sources[1:]):
        found = {kind: source for text, source in reversed(group) for kind in kinds_named(text)}
        named = _without_instruments(found)
        if (kind is None and len(named) == 1) or (kind == "swap" and named == ["ois"]):
            kind = named[0]
            implied.append(Implied(f"rates={kind}", found[kind]))
        elif kind is None and named:
            rivals = named
    if kind is None and not rivals:
        bonds = [source for text, source in sources if _COUPON_BONDS.search(_plain_words(text))]
        kind, implied = ("par", [Implied("rates=par", bonds[0])]) if bonds else (None, [])
    for text, source in sources:
        words = _plain_words(text)
        name = next((name for name, pattern in _COMPOUNDING_WORDS.items() if re.search(pattern, words)), None)
        if name and kind in (None, "zero"):
            implied.append(Implied(f"compounding={name}", source))
        elif name in _FREQUENCIES and kind in ("par", "swap", "ois"):
            implied.append(Implied(f"frequency={_FREQUENCIES[name]}", source))
        if says_real(text):
            implied.append(Implied("curve=real", source))
    return implied, [] if kind else rivals


def _without_instruments(kinds: Iterable[str]) -> list[str]:
    """An "OIS spot curve" holds zero rates, and a "par swap rate" is a swap's."""
    named = set(kinds)
    if named & {"zero", "forward", "discount"}:
        named -= {"ois", "swap"}
    elif named & {"ois", "swap"}:
        named = {"ois" if "ois" in named else "swap"}
    return [kind for kind in KINDS if kind in named]


def _kind_in(implied: Sequence[Implied]) -> str | None:
    return next((match[1] for it in implied if (match := re.match(r"rates=(\w+)", it.options))), None)


def _by_publisher(publisher: str, options: str) -> Implied:
    return Implied(options, f"The layout, which is that of {publisher},")


def _plain_words(text: Cell) -> str:
    return plain(text).replace("_", " ")
