"""What titles and headings say of the rates under them: their kind, and how they compound."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from zcurve_xl.cells.dates import dates_in_text
from zcurve_xl.cells.grid import Cell, NumberedRows, quoted
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain
from zcurve_xl.findings import Finding, warning
from zcurve_xl.reading.layout.contents import TEXT, Contents, kind_of
from zcurve_xl.reading.layout.headings.headers import (
    CURVE_ROLES,
    PRICE_ROLES,
    RATE_ROLES,
    maturity_unit_in,
    remarks_in,
    roles_mentioned,
    unit_in,
    unknown_words,
    words_apart,
)
from zcurve_xl.reading.layout.headings.publishers import BOND_LAYOUTS, RATE_LAYOUTS, SeriesCode, layout_of
from zcurve_xl.reading.layout.table import USUALLY_PERCENT, Column, Implied, Table

KINDS = ("zero", "discount", "par", "ois", "swap", "forward")
"""Of a table that has several, the earliest is fitted."""
_KIND_WORDS = {
    "forward": r"forward|\bfwds?\b|terminzins|a terme|远期|遠期|フォワード|hatarido",
    "discount": r"discount (?:factor|function)|diskontfaktor|d.actualisation|fac?t+ore? d[ei] (?:de)?sc"
    r"|diszkont|贴现因子|折现因子|割引係数",
    "par": r"\bpar (?:yield|rate|curve|coupon|real|bond)|^\W*par\b|constant maturit|echeance constante"
    r"|\bcmt\b|benchmark (?:\w+ )?(?:bond|yield)"
    r"|on-the-run|year (?:bond|note)|到期收益率|パーイールド",
    "zero": r"\b(?:zero(?:e?s)?|zc(?:b|yc)?|spots?)(?:\b|(?=\d))"
    r"(?![ -]coupon (?:forward|discount|instantaneous))"
    r"|nullkupon|kassazins|cupon cero"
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
# In a title these could be anything: S.A. ends a company's name.
_COMPOUNDING_IN_HEADINGS = {
    "continuous": r"\b(?:cont|cc|c\.c)\b",
    "semiannual": r"\b(?:s[./]?a|semi)\b",
    "quarterly": r"[(\[,] ?(?:quarterly|qtr)\b",
    "annual": r"[(\[,] ?(?:annual(?:ly)?|ann)\b(?! ?(?:%|percent|rate))",
    "simple": r"\bsimple\b",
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
_MADE_FROM = re.compile(r"(?i) (?:from|of|based on|implied by) ")
_ANOTHER_SET = re.compile(r"(?i)\b(?:and|or|vs|versus|with)\b|[,;&/]")
_OPTION_OF_ROLE = {Role.DISCOUNT_FACTOR: "discount"}
_LONGEST_CAPTION = 300


def captions_in(rows: NumberedRows) -> list[str]:
    texts = (cell for _, row in rows for cell in row[:200] if isinstance(cell, str) and kind_of(cell) == TEXT)
    return [text for text in dict.fromkeys(texts) if len(text) < _LONGEST_CAPTION]


def kinds_named(text: str) -> list[str]:
    """In "Spot curve from par yields", only the first is the table's."""
    own, *source = _MADE_FROM.split(text, maxsplit=1)
    if source and not _ANOTHER_SET.search(source[0]) and _kinds_in(own) == ["zero"]:
        return ["zero"]
    return _kinds_in(text)


def _kinds_in(text: str) -> list[str]:
    words = _plain_words(words_apart(text))
    named = {kind for kind in KINDS if re.search(_KIND_WORDS[kind], words)}
    if not named and Role.ZERO in roles_mentioned(text):
        named = {"zero"}
    return _without_instruments(named)


def says_real(text: str) -> bool:
    text = _plain_words(text)
    return _REAL.search(text) is not None and "nominal" not in text


@functools.lru_cache(maxsize=64)
def unknown_remarks(heading: str) -> list[str]:
    """What it has in brackets, beyond units, dates, footnote marks and the words that are read."""
    return [it for it in remarks_in(heading) if not _is_understood(it)]


def _is_understood(remark: str) -> bool:
    if _compounding_in(f"({remark})", is_heading=True) or _kinds_in(remark) or dates_in_text(remark):
        return True
    return not any(len(word) > 1 and not word.isdecimal() for word in unknown_words(remark))


def _compounding_in(text: str, is_heading: bool) -> str | None:
    words = _plain_words(text)
    patterns = [*_COMPOUNDING_WORDS.items(), *(_COMPOUNDING_IN_HEADINGS.items() if is_heading else ())]
    return next((name for name, pattern in patterns if re.search(pattern, words)), None)


def interpreted(table: Table, heading: str = "", code: SeriesCode | None = None) -> Table:
    """With what its publisher, its rates' heading and its titles imply."""
    role = _role_of_rates(table)
    return _as_bonds(table) if role is None else _as_rates(table, role, heading, code)


def _role_of_rates(table: Table) -> Role | None:
    """None for a table of bonds or payments."""
    columns = table.columns
    if Role.COUPON in columns or Role.MATURITY not in columns:
        return None
    role = next((role for role in (*PRICE_ROLES, *RATE_ROLES) if role in columns), None)
    # Swap screens head their rates Bid, Ask or Last.
    if role in PRICE_ROLES and not Contents(columns[role].cells[:60]).may_be_rates:
        return None
    return role


def _as_bonds(table: Table) -> Table:
    implied = []
    if layout := layout_of(_headings(table), BOND_LAYOUTS):
        implied.append(_by_publisher(layout.publisher, layout.options))
    coupons = table.columns.get(Role.COUPON)
    if coupons and _EACH_PAYMENT.search(_plain_words(coupons.header)):
        implied.append(Implied("coupon_unit=period", f"The heading {quoted(coupons.header)}"))
    return replace(table, implied=implied) if implied else table


def _as_rates(table: Table, role: Role, heading: str, code: SeriesCode | None) -> Table:
    """A publisher's code is the surest evidence, then words, and last the look of a publisher's layout."""
    rates, maturities = table.columns[role], table.columns[Role.MATURITY]
    heading = heading or rates.header
    own_kind = _OPTION_OF_ROLE.get(role, str(role)) if role in CURVE_ROLES else None
    words = _by_words(heading, tuple(table.captions), own_kind)
    implied, publisher, layout = list(words.implied), "", None
    if code:
        publisher = code.publisher
        implied.insert(0, _by_publisher(publisher, code.options))
    else:
        tenors = dict.fromkeys(maturities.cells[:200])
        layout = layout_of([*table.captions, *_headings(table), *tenors], RATE_LAYOUTS)
    if layout and _agrees(layout.options, own_kind or words.kind):
        publisher = layout.publisher
        implied.append(_by_publisher(publisher, layout.options))
    rate_unit = rates.unit or _unit_of_rates(rates, heading, table.captions, bool(code or layout))
    maturity_unit = maturities.unit or next(filter(None, map(maturity_unit_in, table.captions)), None)
    columns = {
        **table.columns,
        role: replace(rates, unit=rate_unit),
        Role.MATURITY: replace(maturities, unit=maturity_unit),
    }
    rivals = () if code else words.rivals
    table = replace(table, columns=columns, implied=implied, rival_kinds=rivals, publisher=publisher)
    if not code and "forward" in (own_kind, _kind_in(implied)):
        return table.noting(*_forwards_over_periods((heading, *table.captions)))
    return table


def _headings(table: Table) -> list[str]:
    return [column.header for column in (*table.columns.values(), *table.unread)]


def _agrees(options: str, kind: str | None) -> bool:
    return kind is None or f"rates={kind}" in options


def _unit_of_rates(rates: Column, heading: str, captions: Sequence[str], is_published: bool) -> str | None:
    # A title's basis points may be those of a column of changes.
    if "bp" in map(unit_in, captions) and not Contents.of(rates.cells).may_be_rates:
        return "bp"
    if is_published or "percent" in map(unit_in, (heading, *captions)):
        return USUALLY_PERCENT
    return None


def _forwards_over_periods(texts: Iterable[str]) -> Iterator[Finding]:
    text = next((it for it in texts if _PERIOD_FORWARD.search(_plain_words(it))), None)
    if text and "instantan" not in text.lower():
        yield warning(
            "period_forwards",
            f"{quoted(text)} names forwards over a period, but they are read as instantaneous.",
            brief="Forwards over a period are read as instantaneous.",
        )


class _Caption(NamedTuple):
    text: str
    source: str
    """As `Implied` has it."""
    is_heading: bool = False


class _Words(NamedTuple):
    """What a heading and the titles say."""

    kind: str | None
    implied: Sequence[Implied]
    rivals: Sequence[str]
    """The kinds that they name, if that settles nothing."""


@functools.lru_cache(maxsize=64)
def _by_words(heading: str, titles: tuple[str, ...], own_kind: str | None) -> _Words:
    captions = [_Caption(heading, f"The heading {quoted(heading)}", is_heading=True)]
    captions += [_Caption(it, f"The title {quoted(it)}") for it in titles]
    kind, implied, rivals = _kind_by_words(captions, own_kind)
    conventions = [it for caption in captions for it in _conventions_by_words(caption, kind)]
    return _Words(kind, [*implied, *conventions], rivals)


def _kind_by_words(captions: list[_Caption], kind: str | None) -> _Words:
    """The heading, which is the first, comes before the titles."""
    implied, rivals = [], list[str]()
    for group in (captions[:1], captions[1:]):
        sources = {named: it.source for it in reversed(group) for named in kinds_named(it.text)}
        kinds = _without_instruments(sources)
        if (kind is None and len(kinds) == 1) or (kind == "swap" and kinds == ["ois"]):
            kind = kinds[0]
            implied.append(Implied(f"rates={kind}", sources[kind]))
        elif kind is None and kinds:
            rivals = kinds
    if kind:
        return _Words(kind, implied, ())
    if not rivals:
        for text, source, _ in captions:
            if _COUPON_BONDS.search(_plain_words(text)):
                return _Words("par", [Implied("rates=par", source)], ())
    return _Words(None, (), rivals)


def _conventions_by_words(caption: _Caption, kind: str | None) -> Iterator[Implied]:
    """Semiannual is how zero rates compound, but how often a par bond or a swap pays."""
    name = _compounding_in(caption.text, caption.is_heading)
    if name and kind in (None, "zero"):
        yield Implied(f"compounding={name}", caption.source)
    elif name in _FREQUENCIES and kind in ("par", "swap", "ois"):
        yield Implied(f"frequency={_FREQUENCIES[name]}", caption.source)
    if says_real(caption.text):
        yield Implied("curve=real", caption.source)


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
