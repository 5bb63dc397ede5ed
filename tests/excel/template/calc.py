"""LibreOffice Calc in a throw-away profile, with the real worksheet functions behind Basic stand-ins."""

import datetime as dt
import json
import os
import re
import shutil
import signal
import socketserver
import subprocess
import tempfile
import threading
import zipfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from xml.sax.saxutils import escape

from openpyxl.utils import range_boundaries

from tests.support import missing, need_tool
from zcurve_xl.cells.grid import as_grid
from zcurve_xl.excel.addin import bridge
from zcurve_xl.excel.addin.layout import ERROR_NUMBERS
from zcurve_xl.registry import FUNCTIONS

HERE = Path(__file__).parent
UNO_PYTHON = "/usr/bin/python3"
ERROR_TEXTS = {number: text for text, number in ERROR_NUMBERS.items()}
CUT_MARK = " [cut: Excel's limit]"
PATIENCE_SECONDS = 120

FORWARD = """
Function Forward(functionName, arguments)
    factory = createUnoService("com.sun.star.script.provider.MasterScriptProviderFactory")
    address = "vnd.sun.star.script:calc_macro.py$forward?language=Python&location=user"
    script = factory.createScriptProvider("").getScript(address)
    rows = script.invoke(Array(functionName, arguments), Array(), Array())
    Dim grid(UBound(rows), UBound(rows(0)))
    For r = 0 To UBound(rows)
        row = rows(r)
        For c = 0 To UBound(row)
            grid(r, c) = row(c)
        Next c
    Next r
    If UBound(rows) + UBound(row) = 0 Then Forward = grid(0, 0) Else Forward = grid
End Function
"""


def serial(value):
    return (value - dt.datetime(1899, 12, 30)).days if isinstance(value, dt.datetime) else value


def basic_module():
    source = FORWARD
    for function in FUNCTIONS.values():
        names = [f"a{index}" for index in range(len(function.arguments))]
        source += f"Function {function.name}({', '.join(f'Optional {name}' for name in names)})\n"
        source += f"    Dim given({len(names) - 1})\n"
        source += "".join(
            f"    If Not IsMissing({it}) Then given({i}) = {it}\n" for i, it in enumerate(names)
        )
        source += f'    {function.name} = Forward("{function.name}", given)\nEnd Function\n'
    return (
        '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1" '
        f'script:language="StarBasic">{escape(source)}</script:module>'
    )


def write_profile(user):
    files = {
        "Scripts/python/calc_macro.py": (HERE / "calc_macro.py").read_text(encoding="utf-8"),
        "basic/Standard/Module1.xba": basic_module(),
    }
    for name, text in files.items():
        (user / name).parent.mkdir(parents=True, exist_ok=True)
        (user / name).write_text(text, encoding="utf-8")


def array_sizes(path):
    """The largest array formula of each function. Basic cannot ask which cells are calling."""
    sizes = {}
    with zipfile.ZipFile(path) as file:
        text = "".join(file.read(name).decode() for name in file.namelist() if "worksheets/sheet" in name)
    for address, name in re.findall(r'<f t="array" ref="([^"]+)">[^<]*?(NSS_[A-Z]+)\(', text):
        left, top, right, bottom = range_boundaries(address)
        sizes[name] = max(sizes.get(name, (0, 0)), (bottom - top + 1, right - left + 1))
    return sizes


def decoded(item):
    """One cell of the add-in's reply, as its VBA reads it."""
    if not isinstance(item, str):
        return item
    if item.startswith("E"):
        return {"error": ERROR_TEXTS[int(item[1:5])]}
    return item[1:] if len(item) <= 256 else item[1 : 256 - len(CUT_MARK)] + CUT_MARK


class Calc:
    def __init__(self, folder):
        self.folder, self.calls, self.sizes, self.driver = folder, [], {}, None

    def answer(self, name, arguments):
        self.calls.append(name)
        grids = [it if isinstance(it, list) else [[it]] for it in arguments]
        grids = [[[None if cell == "" else cell for cell in row] for row in grid] for grid in grids]
        count, width, *cells = bridge.call(name, *(None if grid == [[None]] else grid for grid in grids))
        rows = [list(map(decoded, cells[start : start + width])) for start in range(0, len(cells), width)]
        if not FUNCTIONS[name].returns_table:
            return rows
        # A larger array formula is padded with blanks; a smaller one shows what fits.
        height, breadth = self.sizes.get(name, (0, 0))
        return [row + [""] * (breadth - len(row)) for row in rows + [[""] * width] * (height - count)]

    def ask(self, *request):
        timer = threading.Timer(PATIENCE_SECONDS, self.driver.kill)
        timer.start()
        print(json.dumps(request), file=self.driver.stdin, flush=True)
        reply = self.driver.stdout.readline()
        timer.cancel()
        assert reply, f"LibreOffice gave no answer to {request[0]}"
        return json.loads(reply)

    def open(self, path, recalculate=True):
        self.sizes = array_sizes(path)
        # A copy, because LibreOffice leaves a lock file beside what it opens.
        self.ask("open", shutil.copy(path, tempfile.mkdtemp(dir=self.folder)))
        if recalculate:
            self.ask("recalculate")

    def read(self, where):
        return self.ask("read", where)

    def value(self, where):
        return self.read(where)[0][0]

    def block(self, name="curve"):
        return dict(self.read(name))

    def edit(self, *changes):
        """Each change is (range, value), or (range, top, left, rows)."""
        changes = [
            it if len(it) == 4 else (it[0], 0, 0, None if it[1] is None else [[it[1]]]) for it in changes
        ]
        self.ask(
            "edit",
            [
                (*place, rows and [["" if cell is None else serial(cell) for cell in row] for row in rows])
                for *place, rows in changes
            ],
        )

    def paste(self, table, *changes, into="bonds"):
        """As the sheet says: clear the yellow cells, then paste beside the `use` column."""
        left = int(into == "bonds")
        self.edit((into, 1, 0, None), (into, 0, left, None), (into, 0, left, as_grid(table)), *changes)


def stop(process):
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@contextmanager
def libreoffice(with_add_in=True):
    soffice = need_tool("soffice")
    if not shutil.which(UNO_PYTHON) or subprocess.run([UNO_PYTHON, "-I", "-c", "import uno"]).returncode:
        missing("python3-uno is not installed")

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(json.dumps(calc.answer(*json.loads(self.rfile.readline()))).encode() + b"\n")

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        calc = Calc(folder)
        server = stack.enter_context(socketserver.UnixStreamServer(str(folder / "socket"), Handler))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        stack.callback(server.shutdown)
        # LibreOffice's own Python must not find the project's interpreter or packages.
        environment = {"PATH": "/usr/bin:/bin", "HOME": str(folder), "LANG": "C.UTF-8"}
        environment["ZCURVE_TEST_SOCKET"] = str(folder / "socket")
        command = [soffice, f"-env:UserInstallation={folder.as_uri()}/profile", "--headless", "--norestore"]
        if with_add_in:
            # The first start makes the Basic library, and would overwrite ours.
            subprocess.run([*command, "--terminate_after_init"], env=environment, timeout=PATIENCE_SECONDS)
            write_profile(folder / "profile" / "user")
        office = subprocess.Popen(
            [*command, f"--accept=pipe,name={folder.name};urp;"], env=environment, start_new_session=True
        )
        stack.callback(stop, office)
        calc.driver = stack.enter_context(
            subprocess.Popen(
                [UNO_PYTHON, "-I", str(HERE / "calc_driver.py"), folder.name],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                env=environment,
            )
        )
        yield calc
