"""What a row's code, name and type say about the instrument and its market."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from zcurve_xl.arrays import Bools, Ints
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.cells.countries import COUNTRIES, country_code
from zcurve_xl.cells.grid import Cell, as_text, has_no_value, is_number
from zcurve_xl.cells.numbers import number_in
from zcurve_xl.cells.roles import Role
from zcurve_xl.cells.text import plain
from zcurve_xl.findings import note
from zcurve_xl.reading.layout.table import Column, Table

LINKER, FLOATER, NOT_PLAIN, STRIP, ZERO_COUPON, WHEN_ISSUED, OIS, RETAIL_LINKER = (
    1 << bit for bit in range(8)
)
DISCOUNT_BILL, GOVERNMENT, OTHER_BODY, CALLABLE = (1 << bit for bit in range(8, 12))
# International issues, which belong to no market.
INTERNATIONAL = "XS"

# Sought in plain text where each word that holds a digit has become 0. Vendors type many linkers and floaters
# as conventional, so tickers count too.
_MARKS = {
    LINKER: r"\bindex\w*|\binflation\w*|\b(?:linkers?|linked|tips?|tii|i/l|il|ilb|ilg|oate?i|btpe?i"
    r"|btp italia"
    r"|dbre?i|oble?i|spgb?ei|spgbi|ukti|ukgi|jgbi|rrb|cpi|rpi|real return|ntn-?[bc]|ipca|igpm|udibono|educa"
    r"|renda"
    r"|indicizzat\w|inflacio\w*)\b|物価連動",
    RETAIL_LINKER: r"\bbtp italia\b",
    FLOATER: r"\bfloat\w*|\b(?:frns?|frb|variable|ccts?|ccteu|lft|selic|bondes)\b|浮动|浮息|変動",
    NOT_PLAIN: r"\b(?:(?<!non.)(?<!not )callable|perpetual|convertible|futures?|step-?up"
    r"|btp (?:futura|valore|piu))\b",
    STRIP: r"\bstrip(?:s|ped)?\b|\b(?:uks|ukr)\b",
    ZERO_COUPON: r"\b(?:zcb?|zero.coupon|ctz)\b",
    WHEN_ISSUED: r"\bwi\b|\bwhen.issued\b",
    OIS: r"\b(?:ois|sofr|estr|sonia|tonar?|saron|corra)\b",
    DISCOUNT_BILL: r"贴现国债|贴债",
    GOVERNMENT: r"govern|\b(?:govt?|sovereign|state of|minist\w+ (?:of )?fin\w+)\b|treasur|republi"
    r"|kingdom|konigreich|royaume|\breino\b|eidgenoss|confedera|\btresor|tesoro|\bstaat|\ballam|\bstat(?:en|ny|ni)\b"
    r"|\betat\b|\bdi stato\b|skarb|exchange fund|monetary authority|财政部|国债|政府|минфин|офз",
    OTHER_BODY: r"\b(?:ag|gmbh|inc|ltd|plc|llc|(?<!0 )corp\w*|company|unternehmen|[nb]\.?v|s\.?p\.?a"
    r"|s\.a|a\.s|oyj|[nz]y?rt|asa|holdings?|pao|ooo|land|provinc\w+|city|stadt|ville|agenc(?:y|ies)|related|mbs"
    r"|covered|financials?)\b|(?<!central )(?<!inter)ban[kcq]|[kc]anton|munici|supranat|pfandbrief|guarantee"
    r"|(?<!administrative )region|(?:省|市|自治区)(?:人民)?政府|银行(?!间)"
    r"|公司|企业|集团|国开|农发|进出|地方|存单|中票",
}
# A column that is not about the instrument may name an index too, so there only a whole cell counts.
_WHOLE_CELLS = {
    LINKER: r"tips?|linkers?|ilb|(?:index|inflation)[ -](?:linked|indexed|protected)[\w ()]{0,20}"
    r"|(?:cpi|rpi|ipca?|igp-?m) ?\+.*",
    FLOATER: r"frns?|floaters?|floating(?: rate)?(?: notes?)?"
    r"|(?:\w*ibor|selic|cdi|sofr|ruonia)[\w ]{0,4}\+.*",
    NOT_PLAIN: r"cash (?:and/or|and|&) (?:derivatives|equivalents)",
    CALLABLE: r"call/\w+|(?!.*(?:\b(?:no[nt]?|n|never|false|formerly)\b|whole))"
    r"(?:(?:.*\W)?callable\b.*|(?:issuer(?:'s)? )?call"
    r"(?: (?:option|feature|provision)\b.*| (?:from |on |in )?\d.*)?)",
}
_MARKETS_BY_NAME = {
    "US": r"^(?:t|b|tii) 0|\b(?:ust|u\.?s\.? treas\w*|united states treas\w*)\b",
    "UK": r"\b(?:gilts?|uktb?|treasury (?:stock|loan))\b",
    "DE": r"\b(?:dbr|obl|bko|bunds?|bobl|schatz|bundes\w+)\b",
    "FR": r"\b(?:frtr|oat|btf)\b",
    "IT": r"\bbtps?\b",
    "ES": r"\b(?:spgb|obligaci\w+ del estado|bonos? del estado)\b",
    "NL": r"\bnether\b",
    "CA": r"^can 0|\bcanad\w+",
    "JP": r"\bjgb\b|国庫|利付国",
    "CN": r"0国债0|附息国债|特别国债|贴现国债",
    "AU": r"\bacgb\b",
    "BR": r"\b(?:ltn|ntn-?[bcf]|tesouro prefixado)\b",
} | {
    code: rf"^{ticker} 0"
    for ticker, code in {
        "ragb": "AT", "bgb": "BE", "swiss": "CH", "czgb": "CZ", "dgb": "DK", "rfgb": "FI", "ggb": "GR",
        "hgb": "HU", "irish": "IE", "igb": "IN", "ngb": "NO", "polgb": "PL", "pgb": "PT", "slovgb": "SK",
    }.items()
}  # fmt: skip
# An international bond has the conventions of its currency, not of its issuer.
_GOVERNMENT_OF = re.compile(r"(?:\w+ of )?([a-z ]{4,}) (?:government|govt)\b(?! int)")
_COUPONS_BY_NAME = {r"\bntn-?f\b|prefixado com juros": "10%", r"\bltn\b|tesouro prefixado": "0%"}

# Four letters in a row make a name such as BOND20300615, not an ISIN.
_ISIN = re.compile(r"(?![A-Z]{4}\d{8})[A-Z]{2}[A-Z0-9]{9}\d")
_US_TREASURY_CUSIP = re.compile(r"912[A-Z0-9]{5}\d?")
_CODES_OF_ONE_COUNTRY = re.compile(
    rf"(?=(..))(?:(?=\1){_ISIN.pattern}\n)+|(?:{_US_TREASURY_CUSIP.pattern}\n)+"
)
_WORD_WITH_DIGIT = re.compile(r"[a-z]*[0-9][a-z0-9]*")
# One or two letters, anywhere but at the start of a name.
_SERIES_LETTERS = re.compile(r"(?<=[^a-z])[a-z]{1,2}\b")
_SERIES_ALONE = re.compile(r"(?:ser\w*\W+)?[a-z]{1,2}[\W\d]*")
_CELLS_TO_JUDGE = 400
# This share of a long list's names may spell a Brazilian bond's by chance.
_BY_CHANCE = 0.02


@dataclass(frozen=True, eq=False)
class SecurityTypes:
    flags: Ints
    countries: np.ndarray
    """Each row's market code; "" if unknown."""

    @classmethod
    def of(cls, table: Table) -> SecurityTypes:
        count = len(table.numbers)
        flags, named = np.zeros(count, dtype=int), set[str]()
        codes = [it.cells for it in table.descriptions if are_codes(it.cells)]
        for column in table.descriptions:
            if any(column.cells is it for it in codes):
                continue
            shapes = name_shapes(column.cells)
            by_shape = marks_of_names(set(shapes.values()))
            named |= {_marks_in(shape)[1] for shape in by_shape} - {""}
            if any(by_shape.values()):
                flags |= np.array([by_shape[shapes[cell]] for cell in column.cells])
        issuer = [table.columns[Role.ISSUER]] if Role.ISSUER in table.columns else []
        for column in issuer:
            issuers = {_market_of_issuer(cell) for cell in set(column.cells) if not has_no_value(cell)}
            named |= issuers - {""} if len(issuers) == 1 else set()
        for column in (*issuer, *table.unread):
            if len(distinct := set(column.cells)) < _CELLS_TO_JUDGE and any(map(_whole_cell_marks, distinct)):
                flags |= np.array(list(map(_whole_cell_marks, column.cells)))
        if Role.INDEX_RATIO in table.columns:
            flags |= LINKER * np.array(list(map(_has_index_ratio, table.columns[Role.INDEX_RATIO].cells)))
        countries = _countries(table, codes)
        if len(named) == 1 and not (countries != "").any():
            countries = np.full(count, named.pop())
        return cls(flags, countries)

    def has(self, mark: int, rows: Ints | slice = slice(None)) -> Bools:
        return (self.flags[rows] & mark) != 0


def paying_yearly(code: str) -> str:
    """A weak sign of a market counts only where the usual two coupons a year would be wrong."""
    return code if code in MARKETS and MARKETS[code].frequency == 1 else ""


def with_standard_coupons(table: Table) -> Table:
    """Some bonds all have one coupon, which their publishers do not repeat."""
    if Role.COUPON in table.columns:
        return table
    for column in table.descriptions:
        coupons = {cell: _standard_coupon(shape) for cell, shape in name_shapes(column.cells).items()}
        added = Column("the standard coupon", [coupons[cell] for cell in column.cells])
        if sum(map(bool, added.cells)) > _BY_CHANCE * len(added.cells):
            taken = note(
                "standard_coupon",
                "An NTN-F is taken to pay its standard 10% a year, and an LTN nothing.",
                brief="NTN-F coupon 10%.",
            )
            return replace(table, columns={**table.columns, Role.COUPON: added}).noting(taken)
    return table


def _plain(text: str) -> str:
    return plain(text).replace("_", " ")


def are_codes(cells: Sequence[Cell]) -> bool:
    """The quick path: nothing but one country's ISINs or CUSIPs."""
    return (
        set(map(type, cells)) == {str}
        and _CODES_OF_ONE_COUNTRY.fullmatch("\n".join(cells) + "\n") is not None
    )


def name_shapes(cells: Sequence[Cell]) -> dict[Cell, str]:
    """Without their digits most names are alike, so that few need to be searched."""
    distinct = list(dict.fromkeys(cells))
    texts = [cell.replace("\0", "") if type(cell) is str else "" for cell in distinct]
    return dict(zip(distinct, _WORD_WITH_DIGIT.sub("0", _plain("\0".join(texts))).split("\0"), strict=True))


@functools.lru_cache(maxsize=1024)
def _marks_in(shape: str) -> tuple[int, str]:
    flags = sum(mark for mark, pattern in _MARKS.items() if re.search(pattern, shape))
    named = next((code for code, pattern in _MARKETS_BY_NAME.items() if re.search(pattern, shape)), "")
    if not named and (issuer := _GOVERNMENT_OF.match(shape)) and country_code(issuer[1]) in COUNTRIES:
        named = country_code(issuer[1])
    if flags & OTHER_BODY:
        # Companies have treasuries too.
        return flags & ~GOVERNMENT, named
    return flags | GOVERNMENT if named else flags, named


def marks_of_names(names: set[str]) -> dict[str, int]:
    """Of one column's plain names. A series' letters may spell a company's legal form, such as AG or NV."""
    marks = {name: _marks_in(name)[0] for name in names}
    doubtful = [name for name, it in marks.items() if it & OTHER_BODY]
    states = {_stem(name) for name, it in marks.items() if it & GOVERNMENT} if doubtful else set()
    for name in doubtful:
        if _SERIES_ALONE.fullmatch(name):
            marks[name] &= ~OTHER_BODY
        elif _stem(name) in states and not (bare := _marks_in(_SERIES_LETTERS.sub("", name))[0]) & OTHER_BODY:
            marks[name] = bare
    return marks


def without_series(name: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", _SERIES_LETTERS.sub("", name)))


def _stem(name: str) -> tuple[str, ...]:
    """The words with which all of one issuer's names begin."""
    return tuple(without_series(name).split()[:2])


def marks_of_name(name: str) -> int:
    return _marks_in(_plain(name))[0]


def market_of_name(name: str) -> str:
    """Of a government's bond that is named as its market names it."""
    flags, market = _marks_in(_WORD_WITH_DIGIT.sub("0", _plain(name)))
    return "" if flags & OTHER_BODY else market


def _market_of_issuer(cell: Cell) -> str:
    code = country_code(cell)
    return paying_yearly(code if code in COUNTRIES else _marks_in(_plain(as_text(cell)))[1])


@functools.lru_cache(maxsize=256)
def _standard_coupon(shape: str) -> str | None:
    return next((coupon for pattern, coupon in _COUPONS_BY_NAME.items() if re.search(pattern, shape)), None)


def _whole_cell_marks(cell: Cell) -> int:
    if type(cell) is not str or not cell[:1].isalpha():
        return 0
    return sum(mark for mark, pattern in _WHOLE_CELLS.items() if re.fullmatch(pattern, _plain(cell).strip()))


def _has_index_ratio(cell: Cell) -> bool:
    """A ratio, a lag such as "3 months", or a yes."""
    if (number := number_in(cell)) is not None:
        return number not in (0, 1)
    return cell is True or re.match(r"(?i)\s*(?:\d|y$|yes|true)", as_text(cell)) is not None


def by_cell(cells: Sequence[Cell], read: Callable[[Cell], object]) -> np.ndarray:
    found = {cell: read(cell) for cell in set(cells)}
    values = set(found.values())
    return np.full(len(cells), values.pop()) if len(values) == 1 else np.array([found[it] for it in cells])


def _countries(table: Table, plain_codes: list[Sequence[Cell]]) -> np.ndarray:
    """From a column of them, or else from ISINs. `plain_codes` are the columns of one country's."""
    codes = None
    for role in (Role.NAME, Role.CUSIP, Role.ID, Role.ISIN, Role.COUNTRY):
        if role in table.columns:
            cells = table.columns[role].cells
            if any(cells is it for it in plain_codes):
                found = np.full(len(cells), _country_of_code(cells[0]))
            else:
                found = by_cell(cells, _country_in_column if role == Role.COUNTRY else _country_of_code)
            if codes is None:
                codes = found
            # "Market" may head a column of exchanges.
            elif role != Role.COUNTRY or not COUNTRIES.isdisjoint(found.tolist()) or not (codes != "").any():
                codes = np.where(found != "", found, codes)
    return np.full(len(table.numbers), "") if codes is None else codes


def _country_in_column(cell: Cell) -> str:
    return "" if has_no_value(cell) or is_number(cell) else country_code(cell)


def _country_of_code(cell: Cell) -> str:
    if not isinstance(cell, str):
        return ""
    code = cell.strip()
    if _ISIN.fullmatch(code):
        return "UK" if code.startswith("GB") else code[:2]
    return "US" if _US_TREASURY_CUSIP.fullmatch(code) else ""
