"""One run at a time on a history. The system frees the lock of a run that is killed."""

from __future__ import annotations

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from zcurve_xl.errors import InputError
from zcurve_xl.output import clear_scratch, real_path, writing

_LONGEST_WAIT_SECONDS = 600
_SECONDS_BETWEEN_TRIES = 0.1
# Wine gives no number.
_HELD = (0, errno.EACCES, errno.EAGAIN, errno.EDEADLK)


@contextmanager
def locked(history: Path, on_waiting: Callable[[], None] | None) -> Iterator[None]:
    """Without `on_waiting`, a second run is refused at once."""
    target = real_path(history)
    # Not the history itself, which is replaced while the lock is held.
    path = target.with_name(f".{target.name}.lock")
    with writing(history):
        handle = _taken(path)
        if handle is None and on_waiting:
            on_waiting()
            deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
            while (handle := _taken(path)) is None and time.monotonic() < deadline:
                time.sleep(_SECONDS_BETWEEN_TRIES)
    if handle is None:
        raise InputError(
            f"Another run is writing {history}. Try again when it has finished.", code="history_locked"
        )
    try:
        clear_scratch(history)
        yield
    finally:
        _release(handle, path)


if sys.platform == "win32":
    import msvcrt

    # For so long, a file that is being deleted cannot be opened.
    _SECONDS_TO_DELETE = 0.5

    def _opened(path: Path) -> int:
        try:
            return os.open(path, os.O_RDWR | os.O_CREAT)
        except PermissionError:
            time.sleep(_SECONDS_TO_DELETE)
            return os.open(path, os.O_RDWR | os.O_CREAT)

    def _lock(handle: int, path: Path) -> bool:
        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        return True

    def _release(handle: int, path: Path) -> None:
        os.close(handle)
        # This fails, as it should, if another run has it open.
        with suppress(OSError):
            path.unlink()

else:
    import fcntl

    def _opened(path: Path) -> int:
        try:
            return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except PermissionError:
            # It is a colleague's.
            return os.open(path, os.O_RDONLY | os.O_CREAT, 0o666)

    def _lock(handle: int, path: Path) -> bool:
        """The run before may have removed the file since it was opened here."""
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        with suppress(FileNotFoundError):
            return os.path.samestat(os.fstat(handle), path.stat())
        return False

    def _release(handle: int, path: Path) -> None:
        with suppress(OSError):
            path.unlink()
        os.close(handle)


def _taken(path: Path) -> int | None:
    handle, is_ours = _opened(path), False
    try:
        is_ours = _lock(handle, path)
    except OSError as error:
        if error.errno not in _HELD:
            raise
    finally:
        if not is_ours:
            os.close(handle)
    return handle if is_ours else None
