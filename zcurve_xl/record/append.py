"""Adding new dates to a history, and accounting for the old ones against their log and their files."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from zcurve_xl.errors import InputError
from zcurve_xl.output import check_writable
from zcurve_xl.record.anew import csv_under_lock, refuse_picked_columns
from zcurve_xl.record.lock import locked
from zcurve_xl.record.log import Log
from zcurve_xl.record.outcome import Outcome
from zcurve_xl.record.restoring import restore_missing
from zcurve_xl.record.review import Pending, Review
from zcurve_xl.record.revision import Revision
from zcurve_xl.record.rows import (
    date_of_row,
    has_curve,
)
from zcurve_xl.record.run import Request, Result
from zcurve_xl.record.survey import Survey


def append(request: Request, revise: bool = False, finds_files: bool = False) -> Result:
    """With `finds_files`, the short rates and the earlier files that a row needs are found in the log."""
    refuse_picked_columns(request.options, "A history that is added to")
    with locked(request.output, request.on_waiting):
        check_writable(request.output, overwrite=True)
        log, is_missing = Log(request.output), not request.output.exists()
        if is_missing and not log.accounted:
            return csv_under_lock(request)
        if log.short_rates_file and not request.short_rates:
            if not finds_files:
                raise InputError(
                    f"{request.output} was fitted with each day's short rate. "
                    f"Add --short-rates, with {log.short_rates_file} or a newer file.",
                    code="short_rates_needed",
                )
            request = replace(request, short_rates=Path(log.short_rates_file))
        restored = [restore_missing(request, log)] if is_missing else []
        survey = Survey(request, log)
        if finds_files and (others := survey.files_not_given()):
            survey = Survey(replace(request, paths=[*request.paths, *others]), log)
        return _updated(survey, Pending(dict(survey.accounts.faults), done=restored), revise)


def _updated(survey: Survey, pending: Pending, revise: bool) -> Result:
    added, fitted = Review(survey, pending).fit()
    if revise:
        revision = Revision(survey, pending)
        revision.refit({date_of_row(it.row) for it in added if has_curve(it.row)}, fitted)
        revision.repair()
    return Outcome(survey, pending).saved(added)
