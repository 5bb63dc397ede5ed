"""Pieces of formulas that several sheets need. None depends on Excel's language or decimal mark."""

from __future__ import annotations

from zcurve_xl.excel.template.area import Area

# What ERROR.TYPE gives for #NAME?, the error of a function that Excel does not know.
NAME_ERROR_TYPE = 5
_DECIMAL_MARK = "MID(1/2,2,1)"
_TRUST = "Trust this curve only "
_HOLDS = "(Holds from "
# Years, far beyond any bond.
_FOR_EVER = 1000


def entry(name: str, block: str = "curve") -> str:
    """One of a block's values. Their places differ from model to model."""
    return f'INDEX({block}_values,MATCH("{name}",{block}_names,0))'


def under(header: str, result: Area, row: str | int) -> str:
    """A cell of a function's table, whose header is row 1."""
    return f'INDEX({result},{row},MATCH("{header}",{result.row(0)},0))'


def with_point(number: Area | str) -> str:
    """A number as an option's text. Under a decimal comma, 1,250 could be a thousand."""
    return f'SUBSTITUTE({number},{_DECIMAL_MARK},".")'


def as_percentage(rate: Area | str) -> str:
    """A rate as an option's text, with the sign that leaves no doubt of its unit. A blank stays blank."""
    return f'IF(ISNUMBER({rate}),{with_point(f"100*{rate}")}&"%",{rate}&"")'


def iso_date(day: str) -> str:
    """TEXT's date codes differ with Excel's language."""
    return f'YEAR({day})&"-"&RIGHT("0"&MONTH({day}),2)&"-"&RIGHT("0"&DAY({day}),2)'


def holds_from(notes: str) -> str:
    """From the notes' tag (Holds from A years), or else 0."""
    rest = f'MID({notes},FIND("{_HOLDS}",{notes})+{len(_HOLDS)},9)'
    return f'IFERROR(VALUE(SUBSTITUTE(LEFT({rest},FIND(" ",{rest})-1),".",{_DECIMAL_MARK})),0)'


def trusted_years(notes: str) -> tuple[str, str]:
    """The least and the most, from the notes' opening tag: Trust this curve only [from A] [to B] years."""
    sentence, start = f'LEFT({notes},FIND(" years",{notes})-1)', len(f"{_TRUST}from ") + 1

    def number(opening: str, text: str, instead: int) -> str:
        read = f'VALUE(SUBSTITUTE({text},".",{_DECIMAL_MARK}))'
        return f'IFERROR(IF(FIND("{opening}",{notes})=1,{read},{instead}),{instead})'

    return (
        number(f"{_TRUST}from ", f'MID({sentence},{start},FIND(" to ",{sentence}&" to ")-{start})', 0),
        number(_TRUST, f'MID({sentence},FIND(" to ",{sentence})+4,99)', _FOR_EVER),
    )
