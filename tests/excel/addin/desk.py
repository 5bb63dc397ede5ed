"""An analyst's desk without Excel: pyOpenVBA's model of Excel, running the VBA of a built add-in.

A formula in a cell calls the add-in's wrapper. Stand-ins take the place of Windows (the registry,
files, the DLL) and of the members of Excel that the model lacks, and tests raise the events.
All other VBA runs as it ships.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import PureWindowsPath

from openpyxl.utils import get_column_letter as letters
from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.apps import excel as model
from pyopenvba.apps.excel import _plain
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.formula._calc import nodes, registry
from pyopenvba.formula._calc import values as cell
from pyopenvba.interpreter import _runtime, parse_module
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member, method, setter

from zcurve_xl.excel.addin import layout

ERRORS = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!"}
ERRORS |= {2042: "#N/A", 2045: "#SPILL!"}
ERROR_NUMBERS = {code: number for number, code in ERRORS.items()}
HOME = r"C:\Users\Zoé B\zcurve_xl\runtime"
ADDIN_PATH = r"C:\Users\Zoé B\XLSTART\zcurve.xlam"
SETTINGS = {"Python": rf"{HOME}\python.exe", "DllFolder": HOME, "Files": rf"{HOME}\addin"}
DISABLED, INTERRUPT, ERROR_HANDLER = 0, 1, 2
HIDDEN = 0
parsed_once = cache(parse_module)

WINDOWS = """
Function GetSetting(a, b, key, fallback): GetSetting = StandIn.Setting(a, b, key): End Function
Function GetAttr(fileName): GetAttr = StandIn.Attributes(fileName): End Function
Function LoadLibrary(fileName): LoadLibrary = StandIn.Library(fileName): End Function
Function Shell(commandLine, style): Shell = StandIn.Launch(commandLine, style): End Function
Function GetCurrentProcessId(): GetCurrentProcessId = StandIn.Kernel("GetCurrentProcessId"): End Function
Function OpenProcess(a, b, c): OpenProcess = StandIn.Kernel("OpenProcess", a, b, c): End Function
Function WaitForSingleObject(a, b)
    WaitForSingleObject = StandIn.Kernel("WaitForSingleObject", a, b)
End Function
Sub TerminateProcess(a, b): StandIn.Kernel "TerminateProcess", a, b: End Sub
Sub CloseHandle(a): StandIn.Kernel "CloseHandle", a: End Sub
Function FindWindowEx(parent, after, className, title)
    FindWindowEx = StandIn.NextWindow(parent, after, className)
End Function
Function GetWindowThreadProcessId(handle, process)
    GetWindowThreadProcessId = StandIn.Thread(handle)
End Function
Function GetCurrentThreadId(): GetCurrentThreadId = 1: End Function
Function XLPyDLLActivateAuto(result, commandLine, mode)
    result = StandIn.Activate(commandLine, mode)
    If result = "" Then Set result = StandIn Else XLPyDLLActivateAuto = 1
End Function
"""


class Error(str):
    """A true Excel error, as against a text that looks like one."""

    def __eq__(self, other):
        return isinstance(other, Error) and str(self) == str(other)

    __hash__ = str.__hash__


@dataclass
class Window:
    class_name: str
    children: tuple = ()
    thread: int = 1


class Thing(VBAObject):
    """An object with these read-only members. It is also a collection of itself."""

    def __init__(self, **members):
        self.members = {name.lower(): value for name, value in members.items()}

    def vba_get(self, name, args=(), named=None):
        return self.members.get(name.lower(), self)


def in_this_process(name, *arguments, percent_runs=()):
    """Call the bridge with its arguments as pywin32 hands them over."""
    from zcurve_xl.excel.addin import bridge

    return bridge.call(name, *map(as_from_com, arguments), percent_runs=percent_runs)


def as_from_com(value):
    if isinstance(value, list):
        return tuple(map(as_from_com, value))
    return 0x800A0000 - 2**32 + ERROR_NUMBERS[str(value)] if isinstance(value, Error) else value


def python_value(value):
    if isinstance(value, vba.VBAErrorValue):
        return Error(ERRORS[value.number])
    if isinstance(value, list):
        return [python_value(item) for item in value]
    assert value is not vba.MISSING and not isinstance(value, VBAObject), "not a plain value"
    plain = _plain(value)
    return python_value(plain) if isinstance(plain, list) else plain


class StandIn(VBAObject):
    """Windows, xlwings' DLL and its server, and the add-in's own workbook."""

    def __init__(self, desk):
        self.desk = desk

    @method
    def Setting(self, application, section, key):
        assert layout.SETTINGS_KEY.endswith(rf"\{application}\{section}")
        return self.desk.settings.get(key, "")

    @method
    def Attributes(self, path):
        if PureWindowsPath(path).name in self.desk.absent_files:
            raise VBARuntimeError(53, "File not found")
        return vba.VBAInt(0)

    @method
    def Library(self, path):
        self.desk.libraries.append(path)
        return vba.VBAInt(1)

    @method
    def Launch(self, command, style):
        self.desk.launched.append(command)
        return float(self.desk.shell(command) if style == HIDDEN else 1)

    @method
    def Kernel(self, name, first=None, second=None, third=None):
        numbers = [int(it) for it in (first, second, third) if isinstance(it, int)]
        return vba.VBAInt(self.desk.kernel32(name, *numbers), "Long")

    @method
    def Remove(self, path):
        self.desk.removed.append(path)

    @method
    def NextWindow(self, parent, after, class_name):
        """A handle is 1 + the place in the desk's list."""
        if parent:
            return vba.VBAInt(class_name in self.desk.windows[int(parent) - 1].children)
        later = list(enumerate(self.desk.windows, 1))[int(after) :]
        return vba.VBAInt(next((handle for handle, it in later if it.class_name == class_name), 0))

    @method
    def Thread(self, handle):
        return vba.VBAInt(self.desk.windows[int(handle) - 1].thread)

    @method
    def Activate(self, command, mode):
        """The DLL's complaint, if any."""
        (self.desk.commands if mode == 1 else self.desk.stops).append(command)
        return self.desk.activate(int(mode), command)

    @method(default=True)
    def Begin(self, request):
        *call, percent_runs = map(python_value, request.elements())
        self.desk.requests.append(call)
        return _vba_reply(self.desk.server(*call, percent_runs=percent_runs or ()))

    @method
    def Outcome(self):
        return _vba_reply(self.desk.outcome())

    @method
    def Listen(self):
        self.desk.excel.interpreter.run("Listen", [])

    @member
    def Name(self):
        return layout.ADDIN_FILE

    @member
    def FullName(self):
        return ADDIN_PATH

    @method
    def FollowHyperlink(self, address):
        self.desk.launched.append(address)

    @setter("Saved")
    def set_saved(self, value):
        pass

    @setter("IsAddin")
    def set_is_addin(self, value):
        self.desk.is_addin = value


class Desk:
    def __init__(self, addin, monkeypatch, server=in_this_process, workbook=None):
        self.server, self.settings, self.absent_files = server, dict(SETTINGS), set()
        self.requests, self.commands, self.libraries, self.launched, self.timers = [], [], [], [], []
        self.links, self.help, self.callers, self.stops, self.removed, self.windows = [], {}, [], [], [], []
        self.date_1904 = self.refuses_hidden_macros = self.has_macros = False
        self.is_addin = self.user_control = self.toolbar_enabled = True
        self.activate, self.outcome = (lambda mode, key: ""), None
        self.shell = self.kernel32 = None
        self.cancel_key, self.properties, self.held_sheets = INTERRUPT, set(), set()
        self.protected_views, self.monkeypatch = 0, monkeypatch
        monkeypatch.setattr(_runtime, "parse_module", parsed_once)
        with ExcelFile(addin) as file:
            modules = file.vba_modules()
            classes = {it.name for it in file.vba_project().modules if it.kind is VBAModuleKind.other}
        self.function_names = re.findall(r"Public Function (\w+)", modules["Wrappers"])
        for name in self.function_names:
            entry = registry.Function(name, self._udf(name), (registry.LAZY,), 0, 30)
            monkeypatch.setitem(registry.FUNCTIONS, name, entry)
        info = registry.Function("INFO", lambda *_: "model", (registry.LAZY,), 1, 1)
        monkeypatch.setitem(registry.FUNCTIONS, "INFO", info)
        self.excel = model.ExcelApplication.open(workbook) if workbook else model.ExcelApplication()
        self.book = self.excel.workbook if workbook else self.excel.add_workbook()
        self.sheet = self.excel.sheet(1).sheet
        self._supply_missing_members()
        self.excel.add_module(WINDOWS, name="WindowsStandIn")
        for name, source in modules.items():
            source = re.sub(r"(?m)^ *(Private Declare|Attribute) .*$|WithEvents ", "", source)
            source = re.sub(r"\b(Kill|RmDir) ", "StandIn.Remove ", source).replace("As LongPtr", "As Long")
            if name in classes - {"ThisWorkbook", "Sheet1"}:
                self.excel.add_module(source, name=name, kind="class")
            else:
                self.excel.add_module(source, name=f"Addin{name}")

    def range(self, address):
        return self.sheet.vba_get("Range", [address])

    def put(self, address, rows, number_format=None):
        corner = self.range(address)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                target = corner.vba_get("Offset", [vba.VBAInt(r), vba.VBAInt(c)])
                if isinstance(value, datetime):
                    value = vba.VBADate.from_datetime(value)
                elif isinstance(value, Error):
                    value = vba.VBAErrorValue(ERROR_NUMBERS[str(value)])
                elif isinstance(value, str):
                    value = f"'{value}"
                if value is not None:
                    target.vba_set("Value", value)
                if number_format:
                    target.vba_set("NumberFormat", number_format)

    def value(self, address):
        return python_value(self.range(address).vba_get("Value2"))

    def enter(self, address, formula):
        """Type a formula: as an array formula if the address is a block, otherwise as one that may spill."""
        target = self.range(address)
        target.vba_set("FormulaArray" if ":" in address else "Formula2", formula)
        self.value(address)
        if ":" not in address and target.vba_get("HasSpill"):
            return python_value(target.vba_get("SpillingToRange").vba_get("Value2"))
        return self.value(address)

    def run(self, macro, *arguments):
        return self.excel.run(macro, *arguments)

    @property
    def dialogs(self):
        return [prompt for _, prompt, _, _ in self.excel.dialogs]

    def add_member(self, owner, name, function, parameters=()):
        spec = MemberSpec(name, "method", function, parameters=parameters)
        self.monkeypatch.setitem(owner._vba_members, name.lower(), spec)

    def add_property(self, owner, name, getter, setter):
        self.monkeypatch.setitem(
            owner._vba_members, name.lower(), MemberSpec(name, "property", getter, setter)
        )

    def variable(self, module, name):
        return self.excel.interpreter.module(f"Addin{module}").variables[name.lower()]

    def _supply_missing_members(self):
        stand_in, host = StandIn(self), self.excel.interpreter.host
        known = host.global_object
        host.global_object = lambda name: stand_in if name in ("standin", "thisworkbook") else known(name)
        self.monkeypatch.setattr(model.Range, "_values", _every_value)
        application, workbook = model.Application, model.Workbook
        self.add_member(application, "Caller", lambda _: (self.callers or [vba.VBAErrorValue(2023)])[-1])
        self.add_member(application, "UserControl", lambda _: self.user_control)
        self.add_member(application, "ProtectedViewWindows", lambda _: Thing(Count=self.protected_views))
        self.add_member(
            application, "OnTime", lambda _, when, name: self.timers.append(name), ("When", "Name")
        )
        parameters = ("Macro", "Description", "Category", "ArgumentDescriptions")
        self.add_member(application, "MacroOptions", self._macro_options, parameters)
        self.add_member(application, "CommandBars", lambda *_: Thing(Enabled=self.toolbar_enabled), ("Name",))
        self.add_property(
            application,
            "EnableCancelKey",
            lambda _: vba.VBAInt(self.cancel_key),
            lambda _, value: setattr(self, "cancel_key", int(value)),
        )
        self.add_property(
            model.Worksheet,
            "EnableCalculation",
            lambda it: it.name not in self.held_sheets,
            lambda it, enabled: (self.held_sheets.discard if enabled else self.held_sheets.add)(it.name),
        )
        self.add_member(workbook, "HasVBProject", lambda _: self.has_macros)
        self.add_member(workbook, "CustomDocumentProperties", self._custom_property, ("Name",))
        self.add_member(workbook, "Date1904", lambda _: self.date_1904)
        self.add_member(workbook, "LinkSources", self._link_sources, ("Type",))
        self.add_member(workbook, "ChangeLink", self._change_link, ("Name", "NewName", "Type"))

    def _macro_options(self, _, macro, description, category, arguments):
        if self.refuses_hidden_macros and self.is_addin:
            raise VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook.")
        self.help[macro] = (description, category, python_value(arguments))

    def _custom_property(self, _, name):
        if name not in self.properties:
            raise VBARuntimeError(5, "Invalid procedure call or argument")
        return Thing()

    def _link_sources(self, _, kind):
        return vba.VBAArray([(1, len(self.links))], items=list(self.links)) if self.links else vba.EMPTY

    def _change_link(self, _, old, new, kind):
        if self.sheet.vba_get("ProtectContents"):
            raise VBARuntimeError(1004, "The sheet is protected.")
        self.links[self.links.index(old)] = new

    def _udf(self, name):
        def call(context, *trees):
            arguments = [self._vba_argument(context, tree) for tree in trees]
            corner = f"{letters(context.column)}{context.row}"
            caller = self.book.sheet_named(context.sheet).vba_get("Range", [corner])
            if (context.row, context.column) in caller.sheet.array_formulas:
                caller = caller.vba_get("CurrentArray")
            self.callers.append(caller)
            try:
                result = python_value(self.excel.interpreter.run(name, arguments))
            finally:
                self.callers.pop()
            if isinstance(result, list):
                return cell.Array([[_cell_value(item) for item in row] for row in result])
            return _cell_value(result)

        return call

    def _vba_argument(self, context, tree):
        if isinstance(tree, nodes.Missing):
            return vba.MISSING
        value = context.evaluate(tree)
        if isinstance(value, cell.Reference):
            corners = (
                f"{letters(area.left)}{area.top}:{letters(area.right)}{area.bottom}" for area in value.areas
            )
            return self.book.sheet_named(value.areas[0].sheet).vba_get("Range", [",".join(corners)])
        if not isinstance(value, cell.Array):
            return _vba_value(value)
        items = [_vba_value(item) for column in zip(*value.rows, strict=True) for item in column]
        # Excel passes one row as an array of one dimension.
        bounds = [(1, value.height), (1, len(value.rows[0]))]
        return vba.VBAArray(bounds[1:] if value.height == 1 else bounds, items=items)


def _vba_reply(reply):
    if isinstance(reply, list):
        return vba.VBAArray([(0, len(reply) - 1)], items=list(reply))
    return vba.EMPTY if reply is None else reply


def _vba_value(value):
    if isinstance(value, cell.CellError):
        return vba.VBAErrorValue(ERROR_NUMBERS[value.code])
    return vba.EMPTY if isinstance(value, cell.Empty) else value


def _cell_value(value):
    return cell.CellError(str(value)) if isinstance(value, Error) else value


def _every_value(target, raw):
    """As Excel does; the model would stop at the last used cell."""
    area = target.areas[0]
    assert area.rows * area.columns < 100_000, "a whole column was read"
    rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    items = [target._read(row, column, raw=raw) for column in columns for row in rows]
    return items[0] if len(items) == 1 else vba.VBAArray([(1, area.rows), (1, area.columns)], items=items)
