"""The names that the VBA, the installer and Python must agree on."""

ADDIN_FILE = "zcurve.xlam"
TEMPLATE_FILE = "zcurve_template.xlsx"
SELFTEST_FILE = "zcurve_selftest.xlsx"
HELP_FILE = "help.html"
CONTENTS = (ADDIN_FILE, TEMPLATE_FILE, SELFTEST_FILE, HELP_FILE)
# The installer puts those in this folder, beside python.exe.
BUNDLED_FOLDER = "addin"

# The key that VBA's GetSetting("zcurve_xl", "Runtime", ...) reads, under HKEY_CURRENT_USER.
SETTINGS_KEY = r"Software\VB and VBA Program Settings\zcurve_xl\Runtime"

# Ignore PYTHONPATH and its kin, and keep Excel's current folder off sys.path.
PYTHON_FLAGS = "-E -P"
# xlwings' DLL replaces $(CLSID) with the identifier by which it then finds the server.
SERVER_ARGUMENTS = "-m zcurve_xl.excel.addin.server $(CLSID)"
BRIDGE_MODULE = "zcurve_xl.excel.addin.bridge"
# What the ribbon asks the bridge for, in place of a worksheet function's name.
FORMULA_BOOK = "Plain formulas"
FROM_FILES = "Curve from file"
ADD_TO_HISTORY = "Add to history"
# A call that takes longer is taken to hang.
LONGEST_CALL_SECONDS = 600
ERROR_NUMBERS = {"#VALUE!": 2015, "#NUM!": 2036, "#N/A": 2042}


def xlwings_version() -> str:
    from importlib.metadata import version

    return version("xlwings")


def dll_name(bits: int) -> str:
    return f"xlwings{bits}-{xlwings_version()}.dll"
