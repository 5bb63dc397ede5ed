"""The little that we need from Windows: the registry, DLLs, ANSI paths and Excel's window."""

from __future__ import annotations

import ctypes
import importlib
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from zcurve_xl.errors import ZcurveError

winreg: Any = None
windll: Any = None
if sys.platform == "win32":
    winreg, windll = importlib.import_module("winreg"), ctypes.windll


def read_key(key: str, machine: bool = False) -> dict[str, Any]:
    """The values of a key of the user's, or of the machine's; none if it is absent."""
    hive = winreg.HKEY_LOCAL_MACHINE if machine else winreg.HKEY_CURRENT_USER
    try:
        with winreg.OpenKey(hive, key) as opened:
            return dict(winreg.EnumValue(opened, i)[:2] for i in range(winreg.QueryInfoKey(opened)[1]))
    except FileNotFoundError:
        return {}


def write_key(key: str, values: dict[str, str]) -> None:
    """Set these values, or with none remove the key and its parent if that is then empty."""
    if values:
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, key) as opened:
            for name, value in values.items():
                winreg.SetValueEx(opened, name, 0, winreg.REG_SZ, value)
        return
    with suppress(FileNotFoundError):
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)
    with suppress(OSError):
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key.rpartition("\\")[0])


def load_dll(path: Path) -> Any:
    return windll.LoadLibrary(str(path))


def ansi_path(folder: Path) -> str:
    """A name for the folder that VBA and xlwings' DLL can use: both know only the system's code page."""
    short = ctypes.create_unicode_buffer(32768)
    windll.kernel32.GetShortPathNameW(str(folder), short, len(short))
    for name in (str(folder), short.value):
        # The DLL would take "$(" for the start of a macro.
        if name and "$(" not in name and name.encode("mbcs", "replace").decode("mbcs") == name:
            return name
    raise ZcurveError(
        f"Excel's macros cannot reach {folder}, because of a character in its name. "
        r"Install in a folder with a plain name, such as C:\Users\Public\zcurve_xl.",
        code="folder_name",
    )


def long_path(name: str) -> str:
    """Undoes ansi_path."""
    long = ctypes.create_unicode_buffer(32768)
    windll.kernel32.GetLongPathNameW(name, long, len(long))
    return long.value or name


def excel_is_open() -> bool:
    return bool(windll.user32.FindWindowW("XLMAIN", None))


def excel_is_installed() -> bool:
    try:
        return bool(winreg.QueryValue(winreg.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID"))
    except OSError:
        return False
