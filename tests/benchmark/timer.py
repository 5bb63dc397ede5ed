"""Run inside any release: times each job that it is sent, with empty caches."""

import contextlib
import copy
import io
import pickle
import statistics
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

AN_EDIT = "an edit"
"""In place of a function's name: all the calls of the release's own template, filled from a file."""
_CALLS, _LONG_SECONDS = 3, 1


def forget_everything():
    """Even holiday calendars and the meanings of headers."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("zcurve_xl") else ():
            if hasattr(value, "cache_clear"):
                value.cache_clear()


def serve():
    edits = {}
    while sys.stdin.buffer.peek():
        name, *arguments = pickle.load(sys.stdin.buffer)
        if name == AN_EDIT and arguments[0] not in edits:
            edits[arguments[0]] = calls_of_the_template(arguments[0])
        calls = edits[arguments[0]] if name == AN_EDIT else [(name, arguments)]
        times = [_seconds(calls)]
        while len(times) < _CALLS and sum(times) < _LONG_SECONDS:
            times.append(_seconds(calls))
        print(statistics.median(times), flush=True)


def calls_of_the_template(source):
    """Each function's name and arguments, as Excel would send them."""
    from zcurve_xl.cli import main
    from zcurve_xl.excel.template.calculation import calculator

    calls, call = [], calculator._call

    def recording(name, arguments):
        calls.append((name, copy.deepcopy(arguments)))
        return call(name, arguments)

    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(calculator, "_call", recording),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        main(["fit", str(source), "-o", str(Path(folder, "filled.xlsx"))])
    return calls


def _seconds(calls):
    from zcurve_xl import udfs

    forget_everything()
    start = time.process_time()
    results = [getattr(udfs, name)(*arguments) for name, arguments in calls]
    seconds = time.process_time() - start
    assert any(isinstance(it, list) and len(it) > 1 for it in results), results
    return seconds


if __name__ == "__main__":
    serve()
