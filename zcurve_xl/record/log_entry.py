"""One line of a history's log."""

from __future__ import annotations

import csv
from enum import StrEnum
from typing import NamedTuple


class Action(StrEnum):
    FITTED = "fitted"
    REVISED = "revised"
    CONFIRMED = "confirmed"
    """Fitted again, with the same result."""
    REFILED = "refiled"
    """The same quotes, in a file with another name or hash."""
    FOUND = "found"
    """A row that the log did not know, and that no file has confirmed."""
    RESTORED = "restored"
    """Put back as it was logged."""
    WITHDRAWN = "withdrawn"
    REINSTATED = "reinstated"
    """Withdrawn, and then put back in the CSV."""
    QUERIED = "queried"
    """The row is not what the files give. The date's next entry settles that."""
    NOTED = "noted"
    """Of the log itself: it was missing, or lines of it were."""
    COPIED = "copied"
    RESTARTED = "restarted"
    """What comes before is of an earlier history of this name."""


class Entry(NamedTuple):
    logged: str = ""
    date: str = ""
    action: str = ""
    status: str = ""
    version: str = ""
    options: str = ""
    file: str = ""
    sheet: str = ""
    sha256: str = ""
    changes_bp: str = ""
    old_row: str = ""
    short_rates: str = ""
    """The date's own, from the file that follows."""
    short_rates_file: str = ""
    short_rates_sha256: str = ""
    dates_in_file: str = ""
    quotes_digest: str = ""
    """Of the date's own rows, since a file of many dates changes every day."""
    prices_digest: str = ""
    """Of the prices alone, and then of each, so that the next day can be seen to repeat them."""
    settlement_lag: str = ""
    """In weekdays, if the file has trade dates too."""
    finding: str = ""
    """A query's code."""
    remark: str = ""
    check: str = ""
    """The line's number and hash."""
    row: str = ""
    """As it was written. In one cell, Excel leaves its date and its digits alone."""

    @property
    def cells(self) -> list[str]:
        return next(csv.reader([self.row]), [])
