"""Countries by code and by name."""

from __future__ import annotations

from zcurve_xl.cells.grid import Cell
from zcurve_xl.cells.text import squash

_NAMES = {
    "AR": "arg argentina", "AT": "aut austria osterreich", "AU": "aus australia",
    "BE": "bel belgium belgique", "BG": "bgr bulgaria", "BR": "bra brazil brasil", "CA": "can canada",
    "CH": "che switzerland schweiz suisse", "CL": "chl chile", "CN": "chn china 中国", "CO": "col colombia",
    "CY": "cyp cyprus", "CZ": "cze czechia czechrepublic", "DE": "deu germany deutschland",
    "DK": "dnk denmark", "EE": "est estonia", "EG": "egy egypt", "ES": "esp spain espana",
    "EU": "europeanunion euro euroarea eurozone eur", "FI": "fin finland", "FR": "fra france",
    "GR": "grc greece", "HK": "hkg hongkong", "HR": "hrv croatia", "HU": "hun hungary magyarorszag",
    "ID": "idn indonesia", "IE": "irl ireland", "IL": "isr israel", "IN": "ind india", "IS": "isl iceland",
    "IT": "ita italy italia", "JP": "jpn japan 日本", "KE": "ken kenya", "KR": "kor korea southkorea",
    "LI": "lie liechtenstein", "LT": "ltu lithuania", "LU": "lux luxembourg", "LV": "lva latvia",
    "MT": "mlt malta", "MX": "mex mexico", "MY": "mys malaysia", "NG": "nga nigeria",
    "NL": "nld netherlands nederland", "NO": "nor norway", "NZ": "nzl newzealand", "PE": "per peru",
    "PH": "phl philippines", "PK": "pak pakistan", "PL": "pol poland polska", "PT": "prt portugal",
    "RO": "rou romania", "RS": "srb serbia", "RU": "rus russia", "SA": "sau saudiarabia", "SE": "swe sweden",
    "SG": "sgp singapore", "SI": "svn slovenia", "SK": "svk slovakia slovensko", "TH": "tha thailand",
    "TR": "tur turkey turkiye", "TW": "twn taiwan", "UA": "ukr ukraine", "UK": "gb gbr unitedkingdom britain",
    "US": "usa unitedstates unitedstatesofamerica", "VN": "vnm vietnam", "ZA": "zaf southafrica",
}  # fmt: skip
COUNTRIES = frozenset(_NAMES)
_CODES = {name: code for code, names in _NAMES.items() for name in names.split()}


def country_code(cell: Cell) -> str:
    """One of COUNTRIES, or else the text itself in capitals."""
    word = squash(cell)
    return _CODES.get(word, word.upper())
