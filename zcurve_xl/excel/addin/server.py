"""The process that the add-in starts: a COM server with two methods, which vba/PythonServer.cls calls.

Its arguments are its class id and, if that is not its parent, the id of the process with which it ends.
xlwings' own server is not used: it loads pandas, and keeps Excel waiting inside one COM call for as long
as a function takes.
"""

from __future__ import annotations

import faulthandler
import gc
import importlib
import os
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from zcurve_xl.excel.addin import layout
from zcurve_xl.threads import use_one_blas_thread

# Then the VBA gets its turn, and can notice Esc.
LONGEST_WAIT_SECONDS = 0.2
# Setting the watchdog starts a thread, so calls that follow each other within this time share one.
WATCHDOG_SLACK_SECONDS = 1
IDLE_MILLISECONDS = 500


def _load_bridge() -> Any:
    """What is imported lives to the end, so looking for garbage among it only delays the first formula."""
    gc.disable()
    try:
        return importlib.import_module(layout.BRIDGE_MODULE)
    finally:
        gc.freeze()
        gc.enable()


class Watchdog:
    """Ends the process if a call hangs, even in a library that holds the interpreter's lock."""

    def __init__(self) -> None:
        self._nowhere = os.open(os.devnull, os.O_WRONLY)
        self._set_at: float | None = None

    @property
    def is_set(self) -> bool:
        return self._set_at is not None

    def set(self) -> None:
        now = time.monotonic()
        if self._set_at is None or now - self._set_at > WATCHDOG_SLACK_SECONDS:
            seconds = layout.LONGEST_CALL_SECONDS + WATCHDOG_SLACK_SECONDS
            faulthandler.dump_traceback_later(seconds, exit=True, file=self._nowhere)
            self._set_at = now

    def clear(self) -> None:
        faulthandler.cancel_dump_traceback_later()
        self._set_at = None


class Calculator:
    """Each method gives the bridge's reply, or None for "not yet", or a text if Python is of no use."""

    _public_methods_ = ("Outcome",)

    def __init__(self) -> None:
        self._worker = ThreadPoolExecutor(1)
        self._bridge = self._worker.submit(_load_bridge)
        self._job: Future[Any] = self._bridge
        self.watchdog = Watchdog()

    def _value_(self, request: tuple[Any, ...]) -> Any:
        """pywin32's name for the default member. It begins a call."""
        *call, percent_runs = request
        self.watchdog.set()

        def answer() -> Any:
            return self._bridge.result().call(*call, percent_runs=percent_runs or ())

        # Handing a quick call to the worker and waiting for it would take longer than the call.
        if self._is_ready() and self._bridge.result().is_quick(*call):
            try:
                return answer()
            except Exception as error:
                return _damaged(error)
        self._job = self._worker.submit(answer)
        return self.Outcome()

    def Outcome(self) -> Any:
        if not wait([self._job], LONGEST_WAIT_SECONDS).done:
            return None
        if error := self._job.exception():
            return _damaged(error)
        return self._job.result()

    def rest(self) -> None:
        """No call has come for a while."""
        if self._job.done():
            self.watchdog.clear()

    def _is_ready(self) -> bool:
        return self._job.done() and self._bridge.exception() is None


def _damaged(error: BaseException) -> str:
    cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
    return f"Zero curve's Python is damaged. Close Excel and run the installer. ({cause})"


def serve(class_id: str, client_id: str = "") -> None:
    # Excel's current folder is often a workbook's. Nothing may be loaded from there, nor keep it locked.
    os.chdir(sys.prefix)
    use_one_blas_thread()
    import pythoncom
    import pywintypes
    from win32com.server import policy, util

    calculator = Calculator()

    class Policy(policy.DefaultPolicy):
        def _CreateInstance_(self, _: Any, interface: Any) -> Any:
            return util.wrap(calculator, interface)

    # pywin32's class factory would otherwise look the class up in the registry.
    policy.DefaultPolicy = Policy
    identifier = pywintypes.IID(class_id)
    factory = pythoncom.MakePyFactory(identifier)
    # For a single use: a registration that outlived us would keep the DLL from starting our successor.
    pythoncom.CoRegisterClassObject(
        identifier, factory, pythoncom.CLSCTX_LOCAL_SERVER, pythoncom.REGCLS_SINGLEUSE
    )
    _answer_until_the_client_ends(calculator, int(client_id or os.getppid()))
    # An orderly exit would wait for the call under way.
    os._exit(0)


def _answer_until_the_client_ends(calculator: Calculator, client_id: int) -> None:
    """The DLL ends a server that it started through a job object, but nothing else would end any other."""
    import pythoncom
    import win32api
    import win32con
    import win32event
    import winerror

    client = []
    try:
        client.append(win32api.OpenProcess(win32con.SYNCHRONIZE, False, client_id))
    except win32api.error as error:
        has_ended = error.winerror == winerror.ERROR_INVALID_PARAMETER
        if has_ended:
            return
    message_arrived = win32event.WAIT_OBJECT_0 + len(client)
    while not pythoncom.PumpWaitingMessages():
        milliseconds = IDLE_MILLISECONDS if calculator.watchdog.is_set else win32event.INFINITE
        event = win32event.MsgWaitForMultipleObjects(client, False, milliseconds, win32event.QS_ALLINPUT)
        if event == win32event.WAIT_TIMEOUT:
            calculator.rest()
        elif event != message_arrived:
            return


if __name__ == "__main__":
    serve(*sys.argv[1:])
