"""The outcome of one check."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from zcurve_xl.errors import ZcurveError


class Verdict(Enum):
    OK = "ok"
    WARNING = "warning"
    FAILED = "FAILED"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Outcome:
    subject: str
    verdict: Verdict
    detail: str

    @property
    def failed(self) -> bool:
        return self.verdict is Verdict.FAILED

    def __str__(self) -> str:
        return f"{self.verdict.value:<8}{self.subject}: {self.detail}"


def attempt(subject: str, check: Callable[..., str], *arguments: Any) -> Outcome:
    """Run a check, which returns what it saw or raises what is wrong."""
    try:
        return Outcome(subject, Verdict.OK, check(*arguments))
    except ZcurveError as error:
        return Outcome(subject, Verdict.FAILED, str(error))
    except Exception as error:  # A broken installation fails in any way, and must still get its report.
        return Outcome(subject, Verdict.FAILED, f"{type(error).__name__}: {error}")
