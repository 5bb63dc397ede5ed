"""What is true of one publisher's files. A new publisher is a row here, and a test."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from zcurve_xl.cells.grid import Cell, as_text
from zcurve_xl.cells.text import plain

_PAR = "rates=par; frequency=2"
_ZERO, _ANNUAL_ZERO = "rates=zero; compounding=continuous", "rates=zero; compounding=annual"
_FORWARD, _REAL = "rates=forward", "; curve=real"
NOT_A_CURVE = "none"


class SeriesCode(NamedTuple):
    publisher: str
    pattern: str
    """In lower case. Its groups count years (y), months (m), tenths (t) or hundredths (h) of a year."""
    options: str


class Layout(NamedTuple):
    publisher: str
    pattern: str
    """Sought in the headings and titles in lower case, with a bar around each."""
    options: str


class Headerless(NamedTuple):
    publisher: str
    pattern: str
    """Of a row's cells in lower case, with bars between."""
    headings: str


_FRED, _H15 = r"(?:(?P<m>\d+)mo?|(?P<y>\d+))\b", r"(?:m(?P<m>\d\d)|y(?P<y>\d\d))"
_ECB = r"_(?=\d)(?:(?P<y>\d+)y)?(?:(?P<m>\d+)m)?\b"
_RIC = r"(?:(?P<m>\d\d?)m|(?P<y>\d\d?)y)t=rr\b"
_GENERIC = r"(?:(?P<m>\d\d?)m|(?P<y>\d\d?)yr?) (?:govt|corp)\b"
_SWAP = r"(?P<y>\d\d?) curncy\b"
_PRICING_SOURCE = re.compile(r" ?@\w+| (?:bgn|bval|cbbt|cmpn|cmpl)\b")
_BUNDESBANK = r"\b.*\.r(?:(?P<y>\d\d)xx|(?P<t>\d\d\d)x)\."
SERIES_CODES = (
    SeriesCode("FRED", rf"\bd?gs{_FRED}", _PAR),
    SeriesCode("FRED", r"\bd?fii(?P<y>\d+)\b", _PAR + _REAL),
    SeriesCode("FRED", r"\bthreefy(?P<y>\d+)\b", _ZERO),
    SeriesCode("the Federal Reserve's H.15", rf"\briflgfc{_H15}_xii", _PAR + _REAL),
    SeriesCode("the Federal Reserve's H.15", rf"\briflgfc{_H15}", _PAR),
    SeriesCode("the Federal Reserve", r"\bsveny(?P<y>\d\d)\b", _ZERO),
    SeriesCode("the Federal Reserve", r"\bsvenpy(?P<y>\d\d)\b", _PAR),
    SeriesCode("the Federal Reserve", r"\bsvenf(?P<y>\d\d)\b", _FORWARD),
    SeriesCode("the Federal Reserve", r"\btipsy(?P<y>\d\d)\b", _ZERO + _REAL),
    SeriesCode("the Federal Reserve", r"\btipspy(?P<y>\d\d)\b", _PAR + _REAL),
    SeriesCode("the Federal Reserve", r"\btipsf(?P<y>\d\d)\b", _FORWARD + _REAL),
    SeriesCode("the Federal Reserve", r"\b(?:bkeven\w*|sven1f|tips[15]f)(?P<y>\d\d?)\b", NOT_A_CURVE),
    SeriesCode("the US Treasury", r"\bbc_(?:(?P<m>\d+)month|(?P<y>\d+)year)$", _PAR),
    SeriesCode("the Bank of Canada", r"\bzc(?P<h>\d{3,4})yr\b", _ZERO),
    SeriesCode("the Bank of Canada", r"\bbd\.cdn\.(?P<y>\d+)yr\.", _PAR),
    SeriesCode("the ECB", rf"\bsr{_ECB}", _ZERO),
    SeriesCode("the ECB", rf"\bif{_ECB}", _FORWARD),
    # Its par bonds pay continuously, to which monthly is the nearest.
    SeriesCode("the ECB", rf"\bpy{_ECB}", "rates=par; frequency=12"),
    SeriesCode("the Bundesbank", rf"\.zst{_BUNDESBANK}", _ANNUAL_ZERO),
    SeriesCode("the Bundesbank", rf"\.zar{_BUNDESBANK}", "rates=par; frequency=1"),
    SeriesCode("the Reserve Bank of Australia", r"\bfzcy(?P<h>\d+)d\b", "rates=zero"),
    SeriesCode("Bloomberg", r"\busgg(?:(?P<m>\d+)m|(?P<y>\d+)yr)\b", _PAR),
    SeriesCode("Bloomberg", r"\b(?:gt|ct|gukg|gjgb|gacgb|gcan)(?P<y>\d\d?)(?:yr?)? (?:govt|index)\b", _PAR),
    SeriesCode("Bloomberg", r"\b[gc]b(?P<m>\d\d?)m? (?:govt|index)\b", _PAR),
    SeriesCode("Bloomberg", rf"\b[gc]t(?:usd|gbp|jpy|cad|aud){_GENERIC}", _PAR),
    SeriesCode(
        "Bloomberg", rf"\b[gc]t(?:dem|frf|esp|nlg|bef|ats|chf|eur){_GENERIC}", "rates=par; frequency=1"
    ),
    SeriesCode("Bloomberg", r"\b(?:gdbr|gfrn|gbtpgr)(?P<y>\d\d?) index\b", "rates=par; frequency=1"),
    SeriesCode("Bloomberg", rf"\b[gc]t[a-z]{{3}}{_GENERIC}", "rates=par"),
    # Breakevens and real yields end in BE and IL.
    SeriesCode("Bloomberg", r"\bg(?![a-z]*(?:be|il)\d)[a-z]{2,5}(?P<y>\d\d?)(?:yr?)? index\b", "rates=par"),
    SeriesCode("Bloomberg", rf"\bussw(?:ap)?{_SWAP}", "rates=swap; market=US"),
    SeriesCode("Bloomberg", rf"\beusa{_SWAP}", "rates=swap; market=EU"),
    SeriesCode("Bloomberg", rf"\busosfr{_SWAP}", "rates=ois; market=US"),
    SeriesCode("Bloomberg", rf"\beeswe{_SWAP}", "rates=ois; market=EU"),
    SeriesCode("Bloomberg", rf"\bbpsws{_SWAP}", "rates=ois; market=UK"),
    SeriesCode("Refinitiv", rf"\b(?:us|gb|jp|ca|au){_RIC}", _PAR),
    SeriesCode("Refinitiv", rf"\b(?:de|fr|it|es|nl|be|at|ch){_RIC}", "rates=par; frequency=1"),
    SeriesCode("Refinitiv", rf"\b[a-z]{{2}}{_RIC}", "rates=par"),
)
RATE_LAYOUTS = (
    Layout("the US Treasury", r"^(?=.*\|[\d.]+ mo\|)(?=.*\|\d+ yr\|)", _PAR),
    Layout(
        "Japan's Ministry of Finance",
        r"国債金利情報|\|1(y"
        r"|年)\|2\1\|3\1\|4\1\|5\1\|6\1\|7\1\|8\1\|9\1\|10\1\|15\1\|20\1\|25\1\|30\1\|40\1\|",
        _PAR,
    ),
    Layout(
        "ChinaBond",
        r"\|标准期限|中债.*收益率曲线|(?<!\dm)\|3m\|6m\|1y\|3y\|5y\|7y\|10y\|30y\|$",
        "rates=par; frequency=1",
    ),
    Layout("the Bank of Russia", r"крив\w+ бескупоннои доходности", _ANNUAL_ZERO),
    Layout("EIOPA", r"\|llp(?=\|).*\|ufr\|", _ANNUAL_ZERO),
)
BOND_LAYOUTS = (Layout("Wind", r"\|证券(?:代码|简称)\||\[交易日期\]", "market=CN"),)
HEADERLESS = (
    Headerless(
        "FedInvest",
        r"912\w{6}\|(?:market based \w+|tips)(?:\|[^|]*){6}",
        "CUSIP, Security type, Coupon, Maturity date, Call date, Buy, Sell, End of day",
    ),
    Headerless(
        "the Bundesbank",
        r"de000\|\w{6}\|\d(?:\|[^|]*){8}",
        "ISIN prefix, WKN, ISIN check digit, Coupon, Name, Maturity, Time left, Volume, Price, Yield, Dirty "
        "price",
    ),
    Headerless(
        "the Japan Securities Dealers Association",
        r"20\d{6}\|\d\d?\|\d{5,9}\|[^|]+\|\d{8}(?:\|[^|]*){15,}",
        "Date, Class code, Code, Name, Maturity, Coupon, Compound average, Price",
    ),
)

_CODES = [(re.compile(code.pattern), code) for code in SERIES_CODES]
_PER_YEAR = {"y": 1, "m": 12, "t": 10, "h": 100}


def read_series_code(text: str) -> tuple[float, SeriesCode, str] | None:
    """The tenor in years that a publisher's code stands for, and the letters that its fellows share."""
    text = _PRICING_SOURCE.sub("", plain(text[:400])).strip()
    for pattern, code in _CODES:
        if match := pattern.search(text):
            years = sum(int(count) / _PER_YEAR[unit] for unit, count in match.groupdict().items() if count)
            letters = re.split(r"(?<=gfc)[my]|[\d_.]", match[0].lstrip("."))[0]
            return years, code, letters.upper() + " real" * ("xii" in match[0])
    return None


def layout_of(texts: Iterable[Cell], layouts: tuple[Layout, ...]) -> Layout | None:
    return _layout_of(tuple(text for text in texts if isinstance(text, str)), layouts)


@functools.lru_cache(maxsize=64)
def _layout_of(texts: tuple[str, ...], layouts: tuple[Layout, ...]) -> Layout | None:
    joined = plain(f"|{'|'.join(as_text(text)[:100] for text in texts)}|"[:6000])
    return next((layout for layout in layouts if re.search(layout.pattern, joined)), None)


def headerless_layout(row: list[Cell]) -> Headerless | None:
    joined = plain("|".join(map(as_text, row[:40])))
    return next((it for it in HEADERLESS if re.match(it.pattern, joined)), None)
