"""Plays the VBA's part without Excel: starts the server, and calls it through xlwings' DLL."""

from __future__ import annotations

import ctypes
import os
import subprocess
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from zcurve_xl.errors import CellError, ZcurveError
from zcurve_xl.excel import windows
from zcurve_xl.excel.addin import layout

Call = Callable[..., Sequence[Any]]
START, STOP = 1, -1
LONGEST_START_SECONDS = 120
POLL_SECONDS = 0.05
CREATE_NO_WINDOW = 0x08000000
# The DLL's own words, which are all that it tells of a failure.
NOT_CREATED, NOT_THERE_YET = "Could not create Python process", "No command specified"


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("pointer", ctypes.c_void_p), ("unused", ctypes.c_void_p))


def server_command(python: str) -> str:
    return f'"{python}" {layout.PYTHON_FLAGS} {layout.SERVER_ARGUMENTS}'


@contextmanager
def running_server(command: str, dll_folder: Path) -> Iterator[Call]:
    """Yield call(name, *arguments), which gives the reply that the VBA would get."""
    import pythoncom

    dll = windows.load_dll(dll_folder / layout.dll_name(8 * ctypes.sizeof(ctypes.c_void_p)))
    with ExitStack() as ending:
        connection = _Connection(dll, command)
        complaint = connection.open()
        if NOT_CREATED in complaint:
            # The DLL always takes Python out of our job object, which Task Scheduler's and others forbid.
            class_id = f"{{{uuid.uuid4()}}}"
            process = _own_process(command, class_id)
            ending.callback(process.wait)
            ending.callback(process.kill)
            connection = _Connection(dll, class_id)
            complaint = _awaited(connection, process)
        if complaint:
            raise ZcurveError(complaint, code="server_not_started")
        ending.callback(connection.close)

        def call(*request: Any) -> Sequence[Any]:
            reply = connection.invoke(pythoncom.DISPID_VALUE, (*_as_excel_sends(request), None))
            while reply is None:
                reply = connection.invoke(connection.server.GetIDsOfNames("Outcome"))
            if isinstance(reply, str):
                raise ZcurveError(reply, code="python_damaged")
            return reply

        yield call


def _as_excel_sends(value: Any) -> Any:
    """pywin32 takes a date without a zone for local time, and moves it to UTC, which can be another day."""
    if isinstance(value, list | tuple):
        return tuple(map(_as_excel_sends, value))
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) else value


class _Connection:
    """`key` is the command that starts the server, or the class id of one that has been started."""

    def __init__(self, dll: Any, key: str) -> None:
        self._activate, self._key, self._found = dll.XLPyDLLActivateAuto, key.encode("mbcs"), _Variant()
        self.server: Any = None

    def open(self) -> str:
        """The DLL's complaint, if any."""
        import pythoncom

        if self._activate(ctypes.byref(self._found), self._key, START):
            return " ".join(ctypes.wstring_at(self._found.pointer).split())
        self.server = pythoncom.ObjectFromAddress(self._found.pointer, pythoncom.IID_IDispatch)
        return ""

    def invoke(self, member: int, *arguments: Any) -> Any:
        import pythoncom

        as_vba_does = pythoncom.DISPATCH_METHOD | pythoncom.DISPATCH_PROPERTYGET
        return self.server.Invoke(member, 0, as_vba_does, True, *arguments)

    def close(self) -> None:
        self.server = None
        self._activate(ctypes.byref(self._found), self._key, STOP)


def _own_process(command: str, class_id: str) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            f"{command.replace('$(CLSID)', class_id)} {os.getpid()}", creationflags=CREATE_NO_WINDOW
        )
    except OSError as error:
        raise ZcurveError(
            f"Windows would not start Python ({error.strerror}): {command}", code="server_not_started"
        ) from error


def _awaited(connection: _Connection, process: subprocess.Popen[bytes]) -> str:
    """The complaint, if the server does not come."""
    deadline = time.monotonic() + LONGEST_START_SECONDS
    while NOT_THERE_YET in (complaint := connection.open()):
        if process.poll() is not None:
            return f"Python ended with exit code {process.returncode} before it could answer."
        if time.monotonic() > deadline:
            return "Could not activate Python COM server, hr = -2147221164"
        time.sleep(POLL_SECONDS)
    return complaint


def cells(reply: Sequence[Any]) -> list[list[Any]]:
    """The rows of cells in a reply."""
    width = int(reply[1])
    values = [_decoded(item) for item in reply[2:]]
    return [values[start : start + width] for start in range(0, len(values), width)]


def _decoded(item: Any) -> Any:
    if not isinstance(item, str):
        return item
    if item.startswith("E"):
        codes = {number: code for code, number in layout.ERROR_NUMBERS.items()}
        return CellError(codes[int(item[1:5])], item[5:])
    return item[1:]
