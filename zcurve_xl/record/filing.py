"""The dates that the files hold, set against their names and against what the log says that they held."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.record.log import Log
from zcurve_xl.record.log_entry import Entry
from zcurve_xl.record.rows import ISO_DATE
from zcurve_xl.record.run import Run


def withdrawn_dates(run: Run, log: Log, dates: Iterable[str]) -> set[str]:
    """Of logged dates that no file now has, those that a new issue of their own file has dropped."""
    absent, by_file = set(dates), defaultdict(list)
    for entry in sorted(log.accounted, key=lambda it: it.date) if absent else ():
        by_file[entry.file].append(entry)
    dropped: set[str] = set()
    for path, held in run.dates_by_file.items() if absent else ():
        entries = by_file[str(path.absolute())]
        if any(it.date in absent for it in entries):
            dropped |= _dropped(run, log, path, entries, set(held))
    return dropped & absent


def _dropped(run: Run, log: Log, path: Path, entries: list[Entry], held: set[str]) -> set[str]:
    """Of the dates of the file's last content. A name such as today.csv also serves for other downloads."""
    last = entries[-1]
    if last.dates_in_file == "1" and (named := run.named_date(path)):
        is_overwritten_by_another_day = named == last.date and all(map(log.latest, held))
        return set() if is_overwritten_by_another_day else {it.date for it in entries}
    was = {it.date for it in entries[-int(last.dates_in_file or 1) :]}
    is_an_older_download = run.sha256(path) in {it.sha256 for it in entries if it.sha256 != last.sha256}
    if is_an_older_download or 2 * len(was & held) < len(was):
        return set()
    # A download of the last month moves on, or back for a correction.
    first = min(held) if max(held) > max(was) else min(was)
    final = max(held) if min(held) < min(was) else max(was)
    return {it for it in was - held if first <= it <= final}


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
    """No warning, since a file may be named for its trade date and hold only the settlement date."""
    odd = {}
    for at in positions:
        date, path = run.dates[at], run.file(at)
        if not ISO_DATE.fullmatch(date) or run.dates_by_file.get(path) != [date] or run.is_known(at):
            continue
        if run.named_date(path) not in ("", date, run.history.panel.origin(at).trade_date):
            odd[date] = path
    if not odd:
        return []
    sentence = (
        f"Files whose names give another date than their contents, which count: {len(odd):,}. "
        f"The last is {odd[max(odd)].name}, which holds {max(odd)}."
    )
    return [note("name_differs", sentence, facts={"dates": sorted(odd)})]
