"""Options as one text, and back. Any value survives the round trip."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping

from zcurve_xl.cells.grid import quoted
from zcurve_xl.errors import InputError

_SEPARATOR = re.compile(r"[;\n]|[,\s](?=(?P<name>[A-Za-z]\w*)\s*=)|\Z")
# A quote inside is doubled, as in Excel.
_QUOTED_PAIR = re.compile(
    r"""[ ,]*(?P<name>[^=;\n]+)=\s*(?P<mark>["'])(?P<value>(?:(?!(?P=mark)).|(?P=mark){2})*)(?P=mark)"""
    r"[ \t\r,]*(?:[;\n]|\Z|(?<=[,\s])(?=[A-Za-z]\w*\s*=))",
    re.DOTALL,
)
_OF_TABLES_OWN_TEXT = ("_column", "series", "include", "exclude")
_PADDING = " \t\r,\"'"


def written(given: Mapping[str, str]) -> str:
    return "; ".join(f"{name}={_written_value(value)}" for name, value in given.items())


def pairs_in(text: str, known: Container[str]) -> Iterator[tuple[str, str]]:
    """Each name with its value."""
    start = 0
    while start < len(text):
        if pair := _QUOTED_PAIR.match(text, start):
            yield pair["name"].strip(), pair["value"].replace(2 * pair["mark"], pair["mark"])
            start = pair.end()
            continue
        end = next(it for it in _SEPARATOR.finditer(text, start) if _ends_a_pair(it, start, known))
        if (part := text[start : end.start()]).strip(" ,"):
            yield _bare_pair(part)
        start = end.end()


def _ends_a_pair(separator: re.Match[str], start: int, known: Container[str]) -> bool:
    """In "price_column=Price par=100", par is no option, and so is part of the heading."""
    name, equals, _ = separator.string[start : separator.start()].partition("=")
    is_in_heading = bool(equals) and name.strip().lower().endswith(_OF_TABLES_OWN_TEXT)
    return not (is_in_heading and separator["name"]) or separator["name"].lower() in known


def _bare_pair(part: str) -> tuple[str, str]:
    name, equals, value = part.partition("=")
    if not equals:
        raise InputError(
            f'The option {quoted(part)} has no "=". Write options like model=ns; objective=price.',
            code="option_without_value",
        )
    return name.strip(), value.strip(_PADDING)


def _written_value(value: str) -> str:
    if value == value.strip(_PADDING) and not re.search("[;\n=]", value):
        return value
    # Single quotes, since a message offers a whole options text in double ones.
    return "'" + value.replace("'", "''") + "'"
