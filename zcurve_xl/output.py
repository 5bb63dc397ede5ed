"""Writing files so that none is overwritten by accident or left half-written."""

from __future__ import annotations

import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from zcurve_xl.errors import InputError


def real_path(path: Path) -> Path:
    """The file that a symbolic link leads to. Any other path stays as the user wrote it."""
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def check_writable(path: Path, overwrite: bool) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file name.", code="output_is_folder")
    if path.exists() and not overwrite:
        raise InputError(
            f"{path} already exists. Choose another name, or add --force to replace it.", code="output_exists"
        )
    if not (folder := real_path(path).parent).is_dir():
        raise InputError(
            f"The folder {folder} does not exist. Create it, or choose another.", code="no_folder"
        )
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(
            f"{path} is read-only. Allow writing to it, or choose another name.", code="not_written"
        )


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """The system's own errors name no file, or a scratch file."""
    try:
        yield
    except PermissionError as error:
        raise InputError(
            f"{path} cannot be written. Close it in Excel, or choose another folder.", code="not_written"
        ) from error
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. Make room, or choose another folder.",
            code="not_written",
        ) from error


@contextmanager
def whole_file(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block finishes. Links and permissions stay."""
    check_writable(path, overwrite)
    target = real_path(path)
    scratch = target.with_name(f".{target.stem}.{os.getpid()}.part{path.suffix}")
    try:
        with writing(path):
            scratch.touch()
            copy_permissions(target, scratch)
        try:
            yield scratch
        except OSError as error:
            # The block may read files too, or run programs, and their failures name them.
            if error.filename not in (None, str(scratch)) or error.errno is None:
                raise
            with writing(path):
                raise
        check_writable(path, overwrite)
        with writing(path):
            _put_in_place(scratch, target)
    finally:
        with suppress(OSError):
            scratch.unlink()


def clear_scratch(path: Path) -> None:
    """What killed runs have left of a file or its copies. The caller must know that no other is at work."""
    target = real_path(path)
    ours = re.compile(rf"\.{re.escape(target.stem)}(\.\w+\.bak)?\.\d+\.part{re.escape(path.suffix)}")
    for file in target.parent.glob(".*.part*"):
        if ours.fullmatch(file.name):
            with suppress(OSError):
                file.unlink()


def copy_permissions(source: Path, copy: Path) -> None:
    """As far as the system lets us. On Windows a new file takes its folder's."""
    if sys.platform == "win32" or not source.exists():
        return
    old = source.stat()
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.chown(copy, owner, group)
    with suppress(OSError):
        copy.chmod(stat.S_IMODE(old.st_mode))


def _put_in_place(scratch: Path, target: Path) -> None:
    if target.exists() and target.stat().st_nlink > 1:
        _overwrite(target, scratch.read_bytes())
        return
    with scratch.open("r+b") as file:
        os.fsync(file.fileno())
    if not _replaced_by_windows(scratch, target):
        scratch.replace(target)


def _replaced_by_windows(scratch: Path, target: Path) -> bool:
    """Unlike a rename, this keeps the old file's access list and attributes."""
    if sys.platform != "win32":
        return False
    import ctypes

    replace = ctypes.windll.kernel32.ReplaceFileW
    return target.exists() and bool(replace(str(target), str(scratch), None, 0, None, None))


def _overwrite(target: Path, content: bytes) -> None:
    """A rename would part the file from its other names. It grows first, so a full disk spoils nothing."""
    size = target.stat().st_size
    try:
        with target.open("ab") as file:
            file.write(content[size:])
    except OSError:
        os.truncate(target, size)
        raise
    with target.open("r+b") as file:
        file.write(content)
        file.truncate()
        os.fsync(file.fileno())
