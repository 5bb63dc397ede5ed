"""Each line of a log is numbered and hashed, so that a slip of the hand shows. A forger is not stopped."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from zcurve_xl.panels.panel import digest
from zcurve_xl.record.log_entry import Entry

_CHECK = re.compile(r"n(\d{1,7})-[0-9a-f]+")
# What a save in Excel leaves alone, in any code page.
_NOT_PLAIN = re.compile(r"[^0-9A-Za-z.-]+")


def check_of(entry: Entry, number: int) -> str:
    """Without the cells that Excel may take for numbers, or whose letters it may change."""
    fields = (
        entry.logged, entry.date, entry.action, entry.status, entry.options, entry.sha256, entry.changes_bp,
        entry.old_row, entry.short_rates_sha256, entry.finding, entry.row,
    )  # fmt: skip
    return f"n{number}-{digest([str(number), _NOT_PLAIN.sub('', 'x'.join(fields))])}"


def number_of(entry: Entry) -> int:
    """0 if it has none."""
    match = _CHECK.fullmatch(entry.check)
    return int(match[1]) if match else 0


def is_intact(entry: Entry) -> bool:
    return entry.check == check_of(entry, number_of(entry))


def missing_numbers(entries: Iterable[Entry], edited: Sequence[Entry]) -> list[int]:
    """An edited line's own number cannot be trusted to be the last."""
    numbers = set(map(number_of, entries))
    last = max(numbers - set(map(number_of, edited)), default=0)
    return [it for it in range(1, last) if it not in numbers]
