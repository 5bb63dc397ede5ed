"""Findings from bare sentences, for the callers that give no code yet."""

from __future__ import annotations

import re

from zcurve_xl.findings import Finding, Severity

_REMEDY = re.compile(r'"([a-z][a-z0-9_]*=[^"]+)"')


def uncoded(text: str, severity: Severity, code: str = "uncoded") -> Finding:
    sentences = re.split(r"(?<=\.) (?=[A-Z])", text)
    first = next((at for at, it in enumerate(sentences) if _REMEDY.search(it)), None)
    if first is None:
        return Finding(code, severity, text)
    offer = " ".join(sentences[first:])
    remedies = _REMEDY.findall(offer)
    offer = offer.replace("{", "{{").replace("}", "}}")
    for at, remedy in enumerate(remedies):
        offer = offer.replace(f'"{remedy}"', f"{{{at}}}", 1)
    return Finding(code, severity, " ".join(sentences[:first]), remedies=tuple(remedies), offer=offer)


def Note(text: str, warning: bool = False) -> Finding:
    return uncoded(text, Severity.WARNING if warning else Severity.NOTE)


def remedy_in(message: str) -> str | None:
    return match[1] if (match := _REMEDY.search(message)) else None


def old_warning(text: str) -> Finding:
    return Note(text, warning=True)
