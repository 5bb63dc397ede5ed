"""What the user is told beside a result, or instead of one. Programs read its fields, and people its text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, TypedDict, Unpack


class Severity(IntEnum):
    NOTE = 0
    """An assumption that was made."""
    WARNING = 1
    """A reason to look at the input again. A result that has one is not `ok`."""
    PROBLEM = 2
    """There is no result."""


@dataclass(frozen=True)
class Finding:
    code: str
    """Public: it stays when the sentence is reworded."""
    severity: Severity
    sentence: str
    """The cause, and any advice that is no option. It stands without the offer."""
    rows: tuple[int, ...] = ()
    """All that it concerns, as the user counts them. Empty if it concerns the whole table."""
    columns: tuple[str, ...] = ()
    """Their headings."""
    facts: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """Numbers and texts that JSON can hold."""
    remedies: tuple[str, ...] = ()
    """Options texts, each of which mends it alone."""
    offer: str = ""
    """The sentence that offers them, as {0}, {1} and so on. It holds no text of the user's."""
    brief: str = ""
    """A shorter sentence, for where there is little room."""

    @classmethod
    def of(cls, code: str, severity: Severity, sentence: str, **details: Unpack[Details]) -> Finding:
        return cls(
            code,
            severity,
            sentence,
            tuple(map(int, details.get("rows", ()))),
            tuple(details.get("columns", ())),
            details.get("facts", {}),
            tuple(details.get("remedies", ())),
            details.get("offer", ""),
            details.get("brief", ""),
        )

    @property
    def is_warning(self) -> bool:
        """Or worse."""
        return self.severity >= Severity.WARNING

    @property
    def remedy(self) -> str | None:
        return self.remedies[0] if self.remedies else None

    @property
    def text(self) -> str:
        return self._with_offer(self.sentence)

    @property
    def brief_text(self) -> str:
        return self._with_offer(self.brief or self.sentence)

    def __str__(self) -> str:
        return self.text

    def without_remedies(self) -> Finding:
        return replace(self, remedies=(), offer="")

    def as_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "severity": self.severity.name.lower(),
            "rows": list(self.rows),
            "columns": list(self.columns),
            "facts": dict(self.facts),
            "remedies": list(self.remedies),
            "message": self.text,
        }

    def _with_offer(self, sentence: str) -> str:
        if not self.remedies:
            return sentence
        quoted = [f'"{it}"' for it in self.remedies]
        offer = self.offer.format(*quoted) if self.offer else f"Add {' or '.join(quoted)}."
        return f"{sentence} {offer}"


class Details(TypedDict, total=False):
    """The fields that a finding may do without."""

    rows: Iterable[int]
    columns: Iterable[str]
    facts: Mapping[str, Any]
    remedies: Iterable[str]
    offer: str
    brief: str


def note(code: str, sentence: str, **details: Unpack[Details]) -> Finding:
    return Finding.of(code, Severity.NOTE, sentence, **details)


def warning(code: str, sentence: str, **details: Unpack[Details]) -> Finding:
    return Finding.of(code, Severity.WARNING, sentence, **details)


def listed(names: Sequence[str], most: int = 12) -> str:
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most} more (NSS_CHECK lists all)"
