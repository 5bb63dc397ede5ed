"""The dates that the files hold, set against their names and against what the log says that they held."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.record.log import Entry, Log
from zcurve_xl.record.rows import ISO_DATE
from zcurve_xl.record.run import Run


def withdrawn_dates(run: Run, log: Log, dates: Iterable[str]) -> set[str]:
    """Of logged dates that no file now has, those that their own file has dropped."""
    held = {str(path.absolute()): its for path, its in run.dates_by_file.items()}
    last_held: dict[str, str] = defaultdict(str)
    for entry in log.entries:
        last_held[entry.sha256] = max(last_held[entry.sha256], entry.date)

    def has_moved_on(entry: Entry) -> bool:
        """As today.csv does, or a download of the last month. A file that is named for its day does not."""
        if entry.dates_in_file == "1" and run.named_date(Path(entry.file)):
            return False
        return min(held[entry.file]) > entry.date and max(held[entry.file]) > last_held[entry.sha256]

    entries = filter(None, map(log.latest, dates))
    return {it.date for it in entries if it.file in held and not has_moved_on(it)}


def resent_files(run: Run, log: Log | None = None) -> dict[Path, Finding]:
    """Those that are named for a later day than another file of the same date."""
    files: dict[str, set[Path]] = defaultdict(set)
    for path, (date, *others) in run.dates_by_file.items():
        if not others:
            files[date].add(path.absolute())
    resent = {}
    for date, given in files.items():
        then = log.latest(date) if log else None
        known = given | {Path(then.file)} if then and then.dates_in_file == "1" else given
        if len({it.name for it in known}) == 1:
            continue
        first = min(run.named_date(it) or date for it in known)
        for path in sorted(given):
            if (named := run.named_date(path)) > first and named != date:
                sentence = f"{path.name} holds {date} again, not a new day. Replace the file, or remove it."
                resent[path] = warning("file_resent", sentence, facts={"date": named, "file": path.name})
    return resent


def on_misnamed_files(run: Run, positions: Iterable[int]) -> list[Finding]:
    """No warning, since a file may be named for its trade date and hold the settlement date."""
    files = {run.dates[at]: run.file(at) for at in positions if ISO_DATE.fullmatch(run.dates[at])}
    odd = {
        date: path
        for date, path in files.items()
        if run.dates_by_file.get(path) == [date] and run.named_date(path) not in ("", date)
    }
    if not odd:
        return []
    sentence = (
        f"Files whose names give another date than their contents, which count: {len(odd):,}. "
        f"The last is {odd[max(odd)].name}, which holds {max(odd)}."
    )
    return [note("name_differs", sentence, facts={"dates": sorted(odd)})]
