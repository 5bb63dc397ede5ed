"""What the doctor makes of Defender's and Office's settings. Under wine it reads a real registry."""

import pytest

from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel import windows
from zcurve_xl.excel.doctor import blockers

PYTHON = r"C:\Users\O'Neill [fx]\AppData\Local\Programs\zcurve_xl\runtime\python.exe"
ADDIN = r"C:\Users\O'Neill [fx]\AppData\Roaming\Microsoft\Excel\XLSTART\zcurve.xlam"
SETTINGS = {"Python": PYTHON, "Addin": ADDIN}
CHILDREN, WIN32 = "d4f940ab-401b-4efc-aadc-ad5f3c50688a", "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B"
LOCAL = r"SOFTWARE\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
POLICY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
INTUNE = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"


@pytest.fixture
def keys(monkeypatch):
    keys = {}

    def read_key(key, machine=False):
        assert machine == ("Defender" in key)
        if keys.get(key) is PermissionError:
            raise PermissionError
        return keys.get(key, {})

    monkeypatch.setattr(windows, "read_key", read_key)
    monkeypatch.setattr(windows, "long_path", str)
    return keys


def verdicts():
    return [outcome.verdict.value for outcome in blockers.defender(SETTINGS)]


@pytest.mark.parametrize(
    ("key", "values"),
    [
        (rf"{POLICY}\Rules", {CHILDREN: "1", WIN32: "6"}),
        (rf"{LOCAL}\Rules", {f"{{{CHILDREN}}}": 1, WIN32: 1}),
        (INTUNE, {"ASRRules": f"{WIN32}=1|be9ba2d9-53ea-4cdc-84e5-9b1eeee46550=2|{CHILDREN}=1"}),
    ],
    ids=["group policy", "PowerShell", "Intune"],
)
def test_each_rule_comes_with_the_exact_exclusion(keys, key, values):
    keys[key] = values
    children, win32 = blockers.defender(SETTINGS)
    assert verdicts() == ["warning"] * 2
    for outcome, guid, path in ((children, CHILDREN, PYTHON), (win32, WIN32, ADDIN)):
        assert guid.upper() in outcome.detail
        assert outcome.detail.endswith("OnlyExclusions '" + path.replace("'", "''") + "'")


@pytest.mark.parametrize("mode", ["0", "2", "5"])
def test_a_rule_that_policy_turns_off_or_only_audits_is_no_warning(keys, mode):
    keys |= {rf"{POLICY}\Rules": {CHILDREN: mode}, INTUNE: {"ASRRules": f"{CHILDREN}=1"}}
    keys[rf"{LOCAL}\Rules"] = PermissionError
    assert verdicts() == ["ok"]


@pytest.mark.parametrize(
    ("exclusion", "verdict"),
    [
        (PYTHON, "ok"),
        ("C:\\Users\\*\\AppData\\Local\\Programs\\ZCURVE_XL\\", "ok"),
        (r"C:\Users\*\zcurve_xl", "warning"),
        (r"%LOCALAPPDATA%\Programs\zcurve_xl", "warning"),
        (ADDIN, "warning"),
    ],
)
def test_an_exclusion_counts_if_it_covers_the_file(keys, exclusion, verdict):
    keys |= {rf"{POLICY}\Rules": {CHILDREN: "1"}, rf"{POLICY}\ASROnlyExclusions": {exclusion: "0"}}
    assert verdicts() == [verdict]
    keys |= {rf"{POLICY}\ASROnlyExclusions": {}, INTUNE: {"ASROnlyExclusions": rf"C:\Tools|{exclusion}"}}
    assert verdicts() == [verdict]


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({}, None),
        ({"BreakOnAllErrors": 0, "BreakOnServerErrors": 0}, None),
        ({"BreakOnAllErrors": 1, "BreakOnServerErrors": 0}, "Break on All Errors"),
        ({"BreakOnAllErrors": 0, "BreakOnServerErrors": 1}, "Break in Class Module"),
    ],
)
def test_an_editor_that_breaks_on_handled_errors_is_named(keys, values, named):
    keys[r"Software\Microsoft\VBA\7.1\Common"] = values
    outcome = blockers.error_trapping()
    assert outcome.verdict.value == ("warning" if named else "ok")
    assert named is None or named in outcome.detail


def test_only_our_own_disabled_item_fails(keys):
    def entry(path):
        return bytes([1, 0, 0, 0, 2 * len(path) + 2, 0, 0, 0, 0, 0, 0, 0]) + f"{path}\0".encode("utf-16-le")

    keys[blockers.DISABLED_ITEMS] = {"1A2B": entry(r"c:\tools\not_zcurve.xlam")}
    assert "not disabled" in blockers.disabled_items(SETTINGS)
    keys[blockers.DISABLED_ITEMS]["3C4D"] = entry(ADDIN.lower())
    with pytest.raises(ZcurveError, match="Disabled Items"):
        blockers.disabled_items(SETTINGS)
