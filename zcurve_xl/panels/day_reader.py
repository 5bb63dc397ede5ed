"""The reader of one day's table, which under the option memory draws on the table's earlier dates too."""

from __future__ import annotations

from dataclasses import replace

from zcurve_xl.findings import note
from zcurve_xl.reading.quotes.daily.day import Day
from zcurve_xl.reading.reader import TableReader


class DayReader(TableReader):
    def one_day(self) -> Day:
        if not self.options.get("memory"):
            return super().one_day()
        if len(self.groups) == 1:
            day, idle = (
                super().one_day(),
                note("idle_option", "Option memory has no effect: the table has one date."),
            )
            return replace(day, findings=day.findings.noting([idle])) if self.context.is_fit else day
        # The first formula waits for every import.
        from zcurve_xl.panels.memory import RememberingPanel
        from zcurve_xl.panels.panel import TablePanel

        return RememberingPanel(TablePanel(self), self.options).one_day(self._hint)
