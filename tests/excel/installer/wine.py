"""A throw-away Windows, under wine: a Hungarian one, with decimal commas and letters outside Latin-1."""

import json
import os
import subprocess
import threading
from contextlib import contextmanager, suppress
from datetime import datetime
from decimal import Decimal
from functools import partial
from pathlib import Path, PureWindowsPath

from pyopenvba.exceptions import VBARuntimeError

from tests.excel.addin.desk import ERROR_NUMBERS, Error
from tests.support import missing, need_tool

# Only so that a hang ends; nothing is timed.
PATIENCE_SECONDS = 240
USER = "Kővári Győző"
CODE_PAGE = "cp1250"


def on_one_core(*command):
    """Each file operation is a round trip to wineserver, which is much quicker on the same core."""
    return [need_tool("taskset"), "--cpu-list", str(max(os.sched_getaffinity(0))), *map(str, command)]


class Wine:
    def __init__(self, prefix):
        self.wine, self.wineserver, self.drive = (
            need_tool("wine"),
            need_tool("wineserver"),
            prefix / "drive_c",
        )
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(prefix),
            "LC_ALL": "hu_HU.UTF-8",
            "LOCPATH": str(prefix),
            "USER": USER,
            # Far from UTC, so that a date passed through local time would change its day.
            "TZ": "America/Los_Angeles",
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        }

    def boot(self):
        locale = Path(self.environment["LOCPATH"], self.environment["LC_ALL"])
        subprocess.run([need_tool("localedef"), "-i", "hu_HU", "-f", "UTF-8", locale], check=True)
        self._start(self.wine, "wineboot", "--init")
        if not (self.drive / "windows/syswow64/cmd.exe").exists():
            missing("32-bit wine is not installed")
        # Windows without a screen, but with windows.
        self._start(
            self.wine, "reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null", "/f"
        )
        # Wine would claim to be Windows 7, for which multiprocessing uses its pipes in a way that hangs here.
        self._start(self.wine, "reg", "add", r"HKCU\Software\Wine", "/v", "Version", "/d", "win10", "/f")
        self.stop()
        # Wine's services start now, or they would hold the first program's output open.
        self._start(self.wineserver, "--persistent")
        self._start(self.wine, "wineboot")
        # So does its desktop, which stays while a window is open.
        self._start(self.wine, "start", "notepad")

    def _start(self, *command):
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run(
            on_one_core(*command), env=self.environment, timeout=PATIENCE_SECONDS, check=True, **quiet
        )

    def stop(self):
        for option in ("--kill", "--wait"):
            subprocess.run([self.wineserver, option], env=self.environment, check=False)

    def path(self, windows_path):
        return self.drive.joinpath(*PureWindowsPath(windows_path).parts[1:])

    def run(self, *command):
        # Through a pipe, because Python under wine 8 does not start with a file as its output.
        with self.background(*command) as process:
            process.stdin.close()
            output = process.stdout.read()
        return subprocess.CompletedProcess(command, process.returncode, output)

    def registry(self, key):
        export = self.drive / "export.reg"
        if self.run("reg", "export", rf"HKCU\{key}", r"C:\export.reg", "/y").returncode:
            return {}
        lines = export.read_text(encoding="utf-16").splitlines()
        pairs = (line.split("=", 1) for line in lines if line.endswith('"'))
        return {json.loads(name): json.loads(value) for name, value in pairs}

    @contextmanager
    def background(self, *command, cwd=None, **variables):
        """A program that runs until its input is closed."""
        with subprocess.Popen(
            on_one_core(self.wine, *command),
            env=self.environment | variables,
            cwd=cwd or self.drive,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding=CODE_PAGE,
            errors="replace",
        ) as process:
            watchdog = threading.Timer(PATIENCE_SECONDS, self.stop)
            watchdog.daemon = True
            watchdog.start()
            try:
                yield process
            finally:
                process.stdin.close()
                process.wait()
                watchdog.cancel()

    @contextmanager
    def relay(self, python, command, dll, **surroundings):
        with self.background(python, Path(__file__).with_name("relay.py"), dll, **surroundings) as process:
            yield Relay(process, command)

    def processes(self, text):
        """The ids of this Windows' processes whose command line has the text."""
        own, found = f"WINEPREFIX={self.environment['WINEPREFIX']}\0".encode(), set()
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if (
                    text.encode() in (folder / "cmdline").read_bytes()
                    and own in (folder / "environ").read_bytes()
                ):
                    found.add(int(folder.name))
        return found


class Relay:
    """Windows, xlwings' DLL and the server, as the VBA sees them. `command` replaces the VBA's own."""

    def __init__(self, process, command):
        self.process, self.command = process, command

    def serve(self, desk):
        desk.activate, desk.server, desk.outcome = self.activate, self.begin, self.outcome
        desk.shell, desk.kernel32 = self.shell, partial(self._ask, "kernel32")

    def enter_a_job(self):
        assert self._ask("enter_a_job")

    def activate(self, mode, key=""):
        return self._ask("activate", key if key.startswith("{") else self.command, mode)

    def shell(self, command):
        return self._ask("shell", self.command.replace("$(CLSID)", command[command.index("{") :]))

    def begin(self, *request, percent_runs=()):
        return self._ask("begin", *_tagged([*request, percent_runs or None]))

    def outcome(self):
        return self._ask("outcome")

    def call(self, *request):
        complaint = self.activate(1)
        assert not complaint, complaint
        reply = self.begin(*request)
        while reply is None:
            reply = self.outcome()
        return reply

    def _ask(self, *line):
        print(json.dumps(line), file=self.process.stdin, flush=True)
        said = []
        for text in self.process.stdout:
            if text.startswith("REPLY "):
                reply = json.loads(text.removeprefix("REPLY "))
                if isinstance(reply, dict):
                    raise VBARuntimeError(462, reply["lost"])
                return reply
            said.append(text)
        raise AssertionError("".join(said))


def _tagged(value):
    if isinstance(value, list):
        return [_tagged(item) for item in value]
    if isinstance(value, datetime):
        return {"date": value.isoformat()}
    if isinstance(value, Decimal):
        return {"currency": str(value)}
    if isinstance(value, Error):
        return {"error": ERROR_NUMBERS[str(value)]}
    return value
