"""Readers of an option's text. Each raises ValueError with the end of a sentence."""

from __future__ import annotations

import re
from collections.abc import Callable

from zcurve_xl.cells.grid import quoted
from zcurve_xl.cells.maturities import tenor_years
from zcurve_xl.cells.numbers import read_decimal
from zcurve_xl.cells.text import squash


def one_of(*choices: str, **aliases: str) -> Callable[[str], str]:
    known = {squash(choice): choice for choice in choices} | aliases

    def read(text: str) -> str:
        if squash(text) not in known:
            raise ValueError(f"{quoted(text)} is not known. Use {', '.join(choices)}")
        return known[squash(text)]

    return read


def read_rate(text: str) -> float:
    rate = read_decimal(text)
    if abs(rate) > 1 and "%" not in text:
        raise ValueError(f"{quoted(text)} would be {rate:.0%}. Write {rate / 100:g} or {rate:g}%")
    return rate


def read_years(text: str) -> float:
    years = tenor_years(text) or read_decimal(text)
    if years < 0:
        raise ValueError(f"{quoted(text)} is negative. Give years, or a tenor such as 3M")
    return years


def positive(read: Callable[[str], float]) -> Callable[[str], float]:
    def read_positive(text: str) -> float:
        if (value := read(text)) <= 0:
            raise ValueError(f"{quoted(text)} must be above 0")
        return value

    return read_positive


def whole(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) <= most:
            raise ValueError(f"{quoted(text)} must be a whole number from {least} to {most}")
        return int(text)

    return read


def split_items(text: str) -> list[str]:
    """Split at spaces if there are any, so that "0,5 2,5" keeps its decimal commas."""
    text = text.strip("[]{}() ")
    parts = (
        re.split(r",?\s+", text)
        if re.fullmatch(r"(?:[^\s,]+(?:,\d+%?)?,?\s+)+\S+", text)
        else re.split(r"[,\s]+", text)
    )
    return [part for part in parts if part]


def maturity_list(text: str) -> tuple[float, ...]:
    return tuple(sorted({read_years(item) for item in split_items(text)}))
