"""A history's rows set against what its log says was written. This needs none of the files of quotes."""

from __future__ import annotations

from collections import Counter

from zcurve_xl.findings import Finding
from zcurve_xl.record import remarks
from zcurve_xl.record.log import Log
from zcurve_xl.record.restoring import reinstated
from zcurve_xl.record.rows import Row, altered_columns, date_of_row, has_curve, unguarded
from zcurve_xl.record.stored import StoredHistory
from zcurve_xl.results.fitted_day import CHECK_NOTES


class Accounts:
    def __init__(self, stored: StoredHistory, log: Log) -> None:
        self._stored, self._log = stored, log
        self.held = {date: row for row in stored.rows if (date := date_of_row(row))}
        """By date, what the CSV holds."""
        # To delete a failed row is the way to have it fitted again.
        self.logged = {
            date: row for date, row in log.rows(stored.header).items() if date in self.held or has_curve(row)
        }
        for date in filter(log.is_edited, self.held if log.edited else ()):
            # An edited line is no ground for changing the CSV.
            if date in self.logged and altered_columns(self.logged[date], self.held[date]):
                del self.logged[date]
        self.reinstated = reinstated(stored, log)
        self.rows = self.held | self.logged
        """As they were written, where the log knows."""
        counts = Counter(map(date_of_row, stored.rows))
        self.faults = {date: it for date in sorted(self.rows) if (it := self._fault(date, counts[date]))}

    @property
    def findings(self) -> list[Finding]:
        """With what earlier runs found in the files, and nothing has settled since."""
        queries = (remarks.on_open_query(it) for it in self._log.queries.values() if it.date in self.rows)
        return [*self.faults.values(), *queries]

    def rows_to_publish(self) -> list[Row]:
        """With the figures that were written. No row is `ok` while anything is open on it."""
        rows = dict(self.rows)
        for finding in self.findings:
            row = rows[date := finding.facts["date"]]
            status = CHECK_NOTES if has_curve(row) else row["status"]
            rows[date] = row | {"status": status, "notes": f"{finding.text} {unguarded(row['notes'])}"}
        ordered = rows.values() if rows.keys() == self.held.keys() else map(rows.__getitem__, sorted(rows))
        return [*ordered, *(it for it in self._stored.rows if not date_of_row(it))]

    def _fault(self, date: str, count: int) -> Finding | None:
        if not count:
            return remarks.on_deleted_row(date)
        if count > 1:
            return remarks.on_repeated_row(date)
        if date in self.reinstated:
            return None
        if date not in self.logged:
            # An earlier release kept no log.
            return remarks.on_unlogged_row(date) if self._log.entries else None
        columns = altered_columns(self.logged[date], self.held[date])
        return remarks.on_edited_row(date, columns) if columns else None
