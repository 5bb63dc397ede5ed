"""Putting a history in place: after its log, and after a copy of whatever it would destroy."""

from __future__ import annotations

import datetime as dt
import hashlib
from collections.abc import Sequence
from contextlib import ExitStack, nullcontext
from itertools import count
from pathlib import Path

from zcurve_xl.errors import InputError
from zcurve_xl.output import copy_permissions, real_path, whole_file
from zcurve_xl.record.log import Log
from zcurve_xl.record.log_entry import Action, Entry


def save(
    path: Path, content: bytes, old: bytes | None, keeps_copy: bool, log: Log | None, entries: Sequence[Entry]
) -> Path | None:
    """`old` is what the file held when the run began. Gives the copy, if one was made."""
    copy = None
    if log and log.mended and entries:
        entries = [_mend(log.path, log.mended), *entries]
    if content == old:
        with log.adding(entries) if log else nullcontext():
            return None
    # The log is written while the new history is still a scratch file, and is withdrawn if that stays one.
    with ExitStack() as logging, whole_file(path, overwrite=True) as scratch:
        scratch.write_bytes(content)
        if content_of(path) != old:
            raise InputError(
                f"Another program has changed {path} since this run began. Run it again.",
                code="history_changed",
            )
        if keeps_copy and old is not None:
            copy = _copy(path, old)
            entries = [_copied(copy, old), *entries]
        if log:
            logging.enter_context(log.adding(entries))
    return copy


def content_of(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _mend(log: Path, mended: bytes) -> Entry:
    """Our lines cannot be added to a log in Excel's form."""
    saved = log.read_bytes()
    copy = _copy(log, saved)
    with whole_file(log, overwrite=True) as scratch:
        scratch.write_bytes(mended)
    return _copied(copy, saved)


def _copied(copy: Path, content: bytes) -> Entry:
    return Entry(action=Action.COPIED, file=str(copy.absolute()), sha256=hashlib.sha256(content).hexdigest())


def _copy(path: Path, content: bytes) -> Path:
    """Named as `paths.py` expects, so that it is never read as prices."""
    target, now = real_path(path), dt.datetime.now(dt.UTC)
    stamps = (f"{now + dt.timedelta(seconds=it):%Y%m%dT%H%M%SZ}" for it in count())
    names = (target.with_name(f"{target.stem}.{it}.bak{path.suffix}") for it in stamps)
    copy = next(it for it in names if not it.exists())
    with whole_file(copy, overwrite=False) as scratch:
        copy_permissions(target, scratch)
        scratch.write_bytes(content)
    return copy
