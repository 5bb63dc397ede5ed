"""The settings of Office and of Microsoft Defender that can stop a sound installation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import PureWindowsPath

from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel import windows
from zcurve_xl.excel.doctor.outcome import Outcome, Verdict

EXCEL_SECURITY = r"Microsoft\Office\16.0\Excel\Security"
# Key, value, the setting that matters, and its effect.
POLICIES = (
    (r"Microsoft\Office\16.0\Common", "vbaoff", 1, "VBA is turned off"),
    (EXCEL_SECURITY, "disablealladdins", 1, "all add-ins are disabled"),
    (EXCEL_SECURITY, "requireaddinsig", 1, "add-ins must be signed"),
    (rf"{EXCEL_SECURITY}\Trusted Locations", "alllocationsdisabled", 1, "trusted locations are disabled"),
    (
        r"Microsoft\Office\16.0\Common\Security\Trusted Locations",
        "allow user locations",
        0,
        "only locations set by policy are trusted",
    ),
)
DISABLED_ITEMS = r"Software\Microsoft\Office\16.0\Excel\Resiliency\DisabledItems"
VBA_EDITOR = r"Software\Microsoft\VBA\7.1\Common"
# The first that is set decides.
ERROR_TRAPPING = {"breakonallerrors": "Break on All Errors", "breakonservererrors": "Break in Class Module"}

# Defender's attack surface reduction, as set by PowerShell, by Intune and by group policy.
LOCAL_ASR = r"SOFTWARE\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
INTUNE = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
POLICY_ASR = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
# The rule, its name, and our setting that holds the file which it stops.
ASR_RULES = (
    (
        "D4F940AB-401B-4EFC-AADC-AD5F3C50688A",
        "Block all Office applications from creating child processes",
        "Python",
    ),
    ("92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B", "Block Win32 API calls from Office macros", "Addin"),
)
BLOCKING_MODES = {"1": "block", "6": "warn"}


def macro_policy() -> Outcome:
    effects = []
    for key, name, blocking, effect in POLICIES:
        # A policy overrides the user's own setting.
        in_force = _values(rf"Software\{key}") | _values(rf"Software\Policies\{key}")
        if in_force.get(name) == blocking:
            effects.append(effect)
    if not effects:
        return Outcome(
            "Macro policy", Verdict.OK, "None of this user's Office settings is known to block it."
        )
    advice = "Excel may not load the add-in. Show your IT department the installation guide."
    return Outcome("Macro policy", Verdict.WARNING, f"In Office, {'; '.join(effects)}. {advice}")


def error_trapping() -> Outcome:
    """The add-in raises and traps errors of its own, some on opening any workbook."""
    values = _values(VBA_EDITOR)
    for name, choice in ERROR_TRAPPING.items():
        if values.get(name):
            return Outcome(
                "Error trapping",
                Verdict.WARNING,
                f"The VBA editor is set to {choice}, so it may open on errors that the add-in handles. In "
                "Excel press Alt+F11, and under Tools > Options > General choose Break on Unhandled Errors.",
            )
    return Outcome("Error trapping", Verdict.OK, "The VBA editor breaks only on unhandled errors.")


def disabled_items(settings: dict[str, str]) -> str:
    """Each entry is binary, and holds a file's path in UTF-16."""
    name = PureWindowsPath(settings["Addin"]).name.lower()
    for entry in _values(DISABLED_ITEMS).values():
        if isinstance(entry, bytes) and f"\\{name}".encode("utf-16-le") in entry.lower():
            raise ZcurveError(
                f"Excel has disabled {name}, as it does after a crash. Under File > Options > Add-ins, "
                "choose Manage: Disabled Items, enable it, and start Excel again.",
                code="addin_disabled",
            )
    return "Excel has not disabled the add-in."


def defender(settings: dict[str, str]) -> Iterator[Outcome]:
    """Only warnings, since an exclusion can be hidden from users, and Defender may not be the antivirus."""
    modes, exclusions = _asr_settings()
    in_force = [rule for rule in ASR_RULES if modes.get(rule[0].lower()) in BLOCKING_MODES]
    if not in_force:
        yield Outcome("Defender", Verdict.OK, "No rule that this user can read stops the add-in.")
    for guid, title, setting in in_force:
        path = windows.long_path(settings[setting])
        rule = f'The rule "{title}" ({guid}) is set to {BLOCKING_MODES[modes[guid.lower()]]}'
        if any(_covers(exclusion, path) for exclusion in exclusions):
            yield Outcome("Defender", Verdict.OK, f"{rule}, but {path} is excluded.")
            continue
        # PowerShell takes the curly apostrophes for quotes too.
        quoted = re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", path)
        yield Outcome(
            "Defender",
            Verdict.WARNING,
            f"{rule}. It stops every formula unless IT excludes {path} from attack surface reduction: by "
            f"policy, or with Add-MpPreference -AttackSurfaceReductionOnlyExclusions '{quoted}'",
        )


def _asr_settings() -> tuple[dict[str, str], list[str]]:
    intune = _values(INTUNE, machine=True)
    intune_modes = dict(re.findall(r"([\w-]{36})\W*=\s*(\d)", str(intune.get("asrrules", "")).lower()))
    local, by_policy = (_values(rf"{key}\Rules", machine=True) for key in (LOCAL_ASR, POLICY_ASR))
    modes = {
        guid.strip("{} "): str(mode).strip()
        for source in (local, intune_modes, by_policy)
        for guid, mode in source.items()
    }
    exclusions = str(intune.get("asronlyexclusions", "")).split("|")
    for key in (LOCAL_ASR, POLICY_ASR):
        exclusions += _values(rf"{key}\ASROnlyExclusions", machine=True)
    return modes, exclusions


def _covers(exclusion: str, path: str) -> bool:
    """A * stands for one folder. Variables are not expanded: Defender would give them SYSTEM's values."""
    patterns = PureWindowsPath(exclusion.strip().lower().replace("[", "[[]")).parts
    parts = PureWindowsPath(path.lower()).parts
    return 0 < len(patterns) <= len(parts) and all(map(fnmatchcase, parts, patterns))


def _values(key: str, machine: bool = False) -> dict[str, object]:
    """By their names in lower case. Defender keeps some of its keys from ordinary users."""
    try:
        return {name.lower(): value for name, value in windows.read_key(key, machine).items()}
    except PermissionError:
        return {}
