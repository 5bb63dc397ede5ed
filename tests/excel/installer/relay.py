"""Runs under wine, in Excel's place: each line of JSON is a call of Windows, xlwings' DLL or the server.

The variants are built by hand, because pywin32 would send every error cell as "argument omitted".
"""

import ctypes as c
import json
import struct
import subprocess
import sys
from datetime import datetime, timedelta
from decimal import Decimal

EMPTY, NULL, LONG, DOUBLE, CURRENCY, DATE, TEXT, ERROR, BOOLEAN, VARIANT = 0, 1, 3, 5, 6, 7, 8, 10, 11, 12
ARRAY = 0x2000
GET_IDS_OF_NAMES, INVOKE = 5, 6
METHOD_OR_PROPERTY = 3
DEFAULT_MEMBER = 0

ole = c.WinDLL("oleaut32")
ole.SysAllocString.restype = ole.SafeArrayCreate.restype = c.c_void_p
kernel = c.WinDLL("kernel32")


class Variant(c.Structure):
    _fields_ = (("kind", c.c_uint16), ("data", c.c_uint64), ("unused", c.c_uint64))


class Arguments(c.Structure):
    _fields_ = (("last_first", c.c_void_p), ("names", c.c_void_p), ("count", c.c_uint), ("named", c.c_uint))


def longs(*numbers):
    return (c.c_long * len(numbers))(*numbers)


def packed(kind, layout, value):
    return Variant(kind, int.from_bytes(struct.pack(layout, value), "little"))


def array(items, first, *sizes):
    """`items` maps each index to its value."""
    bounds = longs(*(number for size in sizes for number in (size, first)))
    handle = c.c_void_p(ole.SafeArrayCreate(VARIANT, len(sizes), bounds))
    for index, item in items.items():
        assert ole.SafeArrayPutElement(handle, longs(*index), c.byref(variant(item))) == 0
    return Variant(ARRAY | VARIANT, handle.value)


def variant(value):
    match value:
        case None:
            return Variant(EMPTY)
        case bool():
            return packed(BOOLEAN, "h", -value)
        case int() | float():
            return packed(DOUBLE, "d", value)
        case str():
            return Variant(TEXT, ole.SysAllocString(value))
        case {"date": text}:
            return packed(DATE, "d", (datetime.fromisoformat(text) - datetime(1899, 12, 30)) / timedelta(1))
        case {"currency": text}:
            return packed(CURRENCY, "q", int(Decimal(text) * 10_000))
        case {"error": number}:
            return Variant(ERROR, 0x800A0000 + number)
        case [list(), *_]:
            grid = {(r, k): item for r, row in enumerate(value, 1) for k, item in enumerate(row, 1)}
            return array(grid, 1, len(value), len(value[0]))
    return array({(k,): item for k, item in enumerate(value, 1)}, 1, len(value))


def plain(value):
    if value.kind in (EMPTY, NULL):
        return None
    if value.kind == TEXT:
        return c.wstring_at(value.data) if value.data else ""
    if value.kind == ARRAY | VARIANT:
        handle, last = c.c_void_p(value.data), c.c_long()
        assert ole.SafeArrayGetDim(handle) == 1, "the VBA reads a flat list"
        ole.SafeArrayGetUBound(handle, 1, c.byref(last))
        items = [Variant() for _ in range(last.value + 1)]
        for index, item in enumerate(items):
            assert ole.SafeArrayGetElement(handle, longs(index), c.byref(item)) == 0
        return [plain(item) for item in items]
    layout = {LONG: "l", DOUBLE: "d", BOOLEAN: "?"}[value.kind]
    return struct.unpack_from(layout, value.data.to_bytes(8, "little"))[0]


def activate(key, mode):
    """The DLL's complaint, if any."""
    return plain(found) if dll.XLPyDLLActivateAuto(c.byref(found), key.encode("mbcs"), mode) else ""


def as_array(request):
    return array({(k,): item for k, item in enumerate(request)}, 0, len(request))


def invoke(name, argument=None):
    """As VBA calls a member of an Object. With no name, it is the default member."""

    def dispatch(slot, *arguments):
        method = c.WINFUNCTYPE(c.HRESULT, *[c.c_void_p] * len(arguments))(slot, "IDispatch")
        method(c.c_void_p(found.data), *arguments)

    no_interface, member, result = c.create_string_buffer(16), c.c_long(DEFAULT_MEMBER), Variant()
    if name:
        dispatch(GET_IDS_OF_NAMES, no_interface, c.byref(c.c_wchar_p(name)), 1, 0, c.byref(member))
    arguments = c.byref(Arguments(argument and c.addressof(argument), None, bool(argument), 0))
    failure = c.create_string_buffer(64)
    dispatch(
        INVOKE, member.value, no_interface, 0, METHOD_OR_PROPERTY, arguments, c.byref(result), failure, None
    )
    return result


def shell(command):
    hidden = subprocess.STARTUPINFO(dwFlags=subprocess.STARTF_USESHOWWINDOW, wShowWindow=subprocess.SW_HIDE)
    return subprocess.Popen(command, startupinfo=hidden, creationflags=subprocess.CREATE_NEW_CONSOLE).pid


def enter_a_job():
    """A new job object lets no process break away."""
    return kernel.AssignProcessToJobObject(kernel.CreateJobObjectW(None, None), c.c_void_p(-1))


CALLS = {
    "activate": activate,
    "begin": lambda *request: plain(invoke(None, as_array(request))),
    "outcome": lambda: plain(invoke("Outcome")),
    "shell": shell,
    "kernel32": lambda name, *arguments: getattr(kernel, name)(*arguments),
    "enter_a_job": enter_a_job,
}

c.oledll.ole32.CoInitialize(None)
dll, found = c.WinDLL(sys.argv[1]), Variant()
if __name__ == "__main__":
    for line in sys.stdin:
        name, *given = json.loads(line)
        try:
            reply = CALLS[name](*given)
        except OSError as error:
            reply = {"lost": str(error)}
        print("\nREPLY", json.dumps(reply), flush=True)
