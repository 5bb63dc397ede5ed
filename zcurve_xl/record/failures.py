"""Deliveries that gave no curve: those that still hold publication, and rows that have outlived theirs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.record.rows import ISO_DATE, Row, date_of_row, has_curve, one_line, unguarded
from zcurve_xl.record.run import Fitted
from zcurve_xl.record.survey import Survey


def outlived_rows(survey: Survey, fitted: Iterable[Fitted]) -> list[Row]:
    """The rows with no date whose file no longer fails so, or is gone."""
    undated = [it for it in survey.stored.rows if not date_of_row(it) and not has_curve(it)]
    if not undated:
        return []
    failing = {unguarded(it.row["notes"]) for it in fitted if not date_of_row(it.row)}
    files = {it.row: Path(it.file) for it in survey.log.entries if it.file and not it.date}
    given = {it.absolute() for it in survey.run.files}
    # Without a log, only the row itself names its file.
    names = tuple(f"{it.name}: " for it in given)

    def is_settled(row: Row) -> bool:
        if file := files.get(one_line(row)):
            return file in given or not file.is_file()
        return unguarded(row["notes"]).startswith(names)

    return [it for it in undated if unguarded(it["notes"]) not in failing and is_settled(it)]


def on_outlived_row(row: Row) -> Finding:
    sentence = (
        f"A failed row with no date is withdrawn, as its file has changed or gone. It said: {_why(row)}"
    )
    return note("failure_withdrawn", sentence)


def still_failing(rows: Sequence[Row], added: Sequence[Row]) -> list[Row]:
    """Of the earlier rows, those that may be today's delivery: with no date, or with the last."""
    last = max(filter(ISO_DATE.fullmatch, map(date_of_row, (*rows, *added))), default="")
    return [it for it in rows if not has_curve(it) and date_of_row(it) in ("", last)]


def on_still_failing(row: Row) -> Finding:
    if date := date_of_row(row):
        sentence = f"The last date, {date}, still has no curve. {_why(row)}"
    else:
        sentence = f"A file still gives no curve, so mend or remove it. {_why(row)}"
    return warning("still_failing", sentence)


def _why(row: Row) -> str:
    return unguarded(row["notes"])
