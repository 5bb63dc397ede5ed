"""The failures a user can mend. Each message names the cause and the remedy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Self, Unpack

from zcurve_xl.findings import Details, Finding, Severity


class ZcurveError(ValueError):
    """Base of every expected failure. `finding` holds its cause, rows and remedies as data."""

    code = "#VALUE!"
    """The Excel error that a cell shows for it."""
    usual_cause = "bad_input"
    """The finding's code, where no closer one is given."""

    def __init__(self, cause: str | Finding = "", *, code: str = "", **details: Unpack[Details]) -> None:
        if isinstance(cause, Finding):
            self.finding = replace(cause, severity=Severity.PROBLEM)
        else:
            self.finding = Finding.of(code or self.usual_cause, Severity.PROBLEM, str(cause), **details)
        super().__init__(self.finding.text)

    @property
    def remedy(self) -> str | None:
        return self.finding.remedy

    def prefixed(self, start: str) -> Self:
        """The same failure, with `start` to say which argument, file or date it is in."""
        return type(self)(replace(self.finding, sentence=start + self.finding.sentence))


class InputError(ZcurveError):
    """A table, option or argument that cannot be read."""


class UndecidedError(InputError):
    """What a table leaves open. `readings` are options texts that may settle it, for the reader to try."""

    def __init__(
        self,
        cause: str | Finding,
        readings: Sequence[str] = (),
        *,
        code: str = "",
        **details: Unpack[Details],
    ) -> None:
        super().__init__(cause, code=code, **details)
        self.readings = readings


class SheetNeededError(InputError):
    """A workbook in which one of `sheets` must be named."""

    usual_cause = "sheet_needed"

    def __init__(self, cause: str | Finding, sheets: Sequence[str] = ()) -> None:
        super().__init__(cause)
        self.sheets = list(sheets)


class DateNeededError(InputError):
    """A table that has no date, or several."""

    usual_cause = "date_needed"


class FitError(ZcurveError):
    """Readable input that has no trustworthy answer."""

    code = "#NUM!"
    usual_cause = "no_answer"


class TooFewError(FitError):
    """Fewer instruments than the model needs."""

    usual_cause = "too_few"


class NotAvailableError(ZcurveError):
    """A value that the data does not cover."""

    code = "#N/A"
    usual_cause = "not_available"


class CellError(str):
    """A failed cell: the text of an Excel error, carrying the message that NSS_WHY shows."""

    message: str

    def __new__(cls, code: str, message: str = "") -> Self:
        cell = super().__new__(cls, code)
        cell.message = message
        return cell

    @classmethod
    def of(cls, error: ZcurveError) -> Self:
        return cls(error.code, str(error))
