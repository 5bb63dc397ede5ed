"""A block's `notes`: findings in the 255 characters that Excel keeps, and the tags that functions read back.

    Trust this curve only from 0.9 to 7 years (its only warning). [Long end: ...] ...
    (Holds from 0.64 years) (Swaps: ACT/360) (Fit's RMSE: 3.2 bp)

Each tag is optional, and all else is for people. The first opens the text, where saved templates look for it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from zcurve_xl.analysis.trust import FROM_YEARS, LONG_END, TO_YEARS, range_sentence
from zcurve_xl.bonds.day_count import DayCount
from zcurve_xl.cells.grid import LONGEST_TEXT
from zcurve_xl.findings import Finding, Severity, note, warning

LEFT_OUT = "left_out"
"""Among a finding's facts: how many rows were left out for its reason."""
HOLDS_FROM = "holds_from"
"""Likewise: the maturity before which no price supports a curve, however sound it looks."""
_YEARS = r"\d+(?:\.\d+)?"
_RANGE = re.compile(
    rf"Trust this curve only (?:from (?P<first>{_YEARS})|up)(?: to (?P<last>{_YEARS}))? years(?: on)?"
    r"(?P<alone> \(its only warning\))?\. ?"
)
_LONG_END = re.compile(r" ?\[Long end: ([^\]]*)\]")
_HOLDS = re.compile(rf" ?\(Holds from ({_YEARS}) years\)$")
_RMSE = re.compile(rf" ?\(Fit's RMSE: ({_YEARS}) bp\)$")
_DAY_COUNTS = {it.label: it for it in DayCount}
_SWAPS = re.compile(
    rf" ?\(Swaps: ({'|'.join(_DAY_COUNTS)})(, in years)?"
    rf"(?:, (\d+) a year to ({_YEARS}) years and then (\d+))?\)$"
)
# Release 5045c17 had no tags but the range, and these sentences in their place.
_RELEASED_LONG_END = re.compile(
    r"(?P<before>.*?)(?P<range>Trust this curve only [^y]+ years)\. (?P<short_end>.*?)"
    r"(?P<long_end>It(?:s| has no) [1-9]0-year rate.*? For later rates use .*?"
    r"(?:extrapolate=false|longest bonds)\.)(?P<alone> Nothing else is in doubt\.)?(?P<after>.*)"
)


class Split(NamedTuple):
    """In some markets swaps of up to so many `years` pay at another frequency than longer ones."""

    shorter: int
    years: float
    longer: int


class Swaps(NamedTuple):
    """The fixed leg of those that were fitted."""

    day_count: DayCount
    is_dated: bool
    """Their tenors ran by the calendar, and not in equal parts of a year."""
    split: Split | None = None

    @classmethod
    def read(cls, tag: re.Match[str]) -> Swaps:
        split = Split(int(tag[3]), float(tag[4]), int(tag[5])) if tag[3] else None
        return cls(_DAY_COUNTS[tag[1]], not tag[2], split)

    @property
    def tag(self) -> str:
        parts = [self.day_count.label]
        if not self.is_dated:
            parts.append("in years")
        if self.split:
            parts.append("{} a year to {:g} years and then {}".format(*self.split))
        return f"(Swaps: {', '.join(parts)})"


@dataclass(frozen=True)
class BlockNotes:
    trusted_from: float = 0.0
    trusted_to: float = math.inf
    is_long_end_alone: bool = False
    """No other warning keeps the curve from being `ok`."""
    fit_rmse_bp: float | None = None
    """For a derived block, whose own row is blank."""
    long_end: str = ""
    """What is said of it, which an extension makes untrue."""
    prose: str = ""
    swaps: Swaps | None = None
    holds_from: float = 0.0

    @classmethod
    def read(cls, text: str) -> BlockNotes:
        text, notes = _with_tags(text), cls()
        if found := _RANGE.match(text):
            notes = cls(float(found["first"] or 0), float(found["last"] or math.inf), bool(found["alone"]))
            text = text[found.end() :]
        if found := _RMSE.search(text):
            notes, text = replace(notes, fit_rmse_bp=float(found[1])), text[: found.start()]
        if found := _SWAPS.search(text):
            notes, text = (
                replace(notes, swaps=Swaps.read(found)),
                text[: found.start()],
            )
        if found := _HOLDS.search(text):
            notes, text = replace(notes, holds_from=float(found[1])), text[: found.start()]
        if notes.trusted_to == math.inf:
            return replace(notes, prose=text)
        return replace(
            notes, long_end=" ".join(_LONG_END.findall(text)), prose=_LONG_END.sub("", text).strip()
        )

    def findings(self, has_warning: bool) -> list[Finding]:
        """To be written again, among others."""
        severity = Severity.WARNING if has_warning and not self.is_long_end_alone else Severity.NOTE
        pointer = f"See the {'warnings' if severity else 'notes'} of the fit."
        found = [Finding("earlier_notes", severity, self.prose, brief=pointer if self.prose else "")]
        if self.trusted_from:
            found.append(note("earlier_short_end", "", facts={FROM_YEARS: self.trusted_from}))
        if self.holds_from:
            found.append(note("no_short_prices", "", facts={HOLDS_FROM: self.holds_from}))
        if self.trusted_to < math.inf:
            found.append(warning(LONG_END, self.long_end, facts={TO_YEARS: self.trusted_to}))
        return found


def _with_tags(text: str) -> str:
    """A released block's notes as they would be written now."""
    if "[Long end: " in text or not (old := _RELEASED_LONG_END.fullmatch(text)):
        return text
    alone = " (its only warning)" if old["alone"] else ""
    prose = f"{old['before']}{old['short_end']}[Long end: {old['long_end']}]{old['after']}"
    return f"{old['range']}{alone}. {prose}"


def gravest_first(findings: Sequence[Finding]) -> list[Finding]:
    return sorted(dict.fromkeys(findings), key=lambda it: -it.severity)


def notes_text(
    findings: Sequence[Finding],
    fit_rmse_bp: float | None = None,
    room: float = LONGEST_TEXT,
    swaps: Swaps | None = None,
) -> str:
    """From the least grave up, findings take their brief form until all fit, and are then dropped whole."""
    if not findings and fit_rmse_bp is None and swaps is None:
        return ""
    opening = _range_tag(findings)
    closing = [
        f"(Holds from {round(it.facts[HOLDS_FROM], 2):g} years)" for it in findings if HOLDS_FROM in it.facts
    ]
    closing += [swaps.tag] if swaps else []
    closing += [] if fit_rmse_bp is None else [f"(Fit's RMSE: {fit_rmse_bp:.4f} bp)"]
    told = [it for it in gravest_first(_with_one_count(findings)) if it.text]
    texts = [_in_notes(it, is_brief=False) for it in told]

    def joined(*parts: str) -> str:
        return " ".join(filter(None, (opening, *parts, *closing)))

    for at in reversed(range(len(told))):
        if len(joined(*texts)) <= room:
            break
        texts[at] = min(texts[at], _in_notes(told[at], is_brief=True), key=len)
    for kept in range(len(told), 0, -1):
        if len(text := joined(*texts[:kept], _pointer(told[kept:]))) <= room:
            return text
    if not told:
        return joined()
    pointer = _pointer(told[1:]) or "See NSS_CHECK."
    return joined(_shortened(told[0], int(room) - len(joined(pointer)) - 1), pointer)


def _with_one_count(findings: Sequence[Finding]) -> list[Finding]:
    """The rows that were rightly left out, as one note in the place of the first."""
    reasons = [it for it in findings if LEFT_OUT in it.facts and not it.is_warning]
    if not reasons:
        return list(findings)
    counts = ", ".join(f"{it.code.replace('_', ' ')} {it.facts[LEFT_OUT]:,}" for it in reasons)
    one = note(LEFT_OUT, " ".join(it.text for it in reasons), brief=f"Left out: {counts}.")
    return [one if it in reasons else it for it in findings]


def _range_tag(findings: Sequence[Finding]) -> str:
    first = max((it.facts.get(FROM_YEARS, 0.0) for it in findings), default=0.0)
    last = min((it.facts[TO_YEARS] for it in findings if it.code == LONG_END), default=math.inf)
    if not first and last == math.inf:
        return ""
    is_alone = {it.code for it in findings if it.is_warning} == {LONG_END}
    return range_sentence(first, last, " (its only warning)" if is_alone else "")


def _in_notes(finding: Finding, is_brief: bool) -> str:
    """An end's brief form leaves out its range, which the tag has given."""
    if finding.code == LONG_END:
        return f"[Long end: {finding.brief_text}]"
    return finding.brief_text if is_brief or FROM_YEARS in finding.facts else finding.text


def _pointer(dropped: Sequence[Finding]) -> str:
    if not dropped:
        return ""
    return "More warnings in NSS_CHECK." if dropped[0].is_warning else "More in NSS_CHECK."


def _shortened(finding: Finding, room: int) -> str:
    """The gravest is never dropped, and its remedy is the last part to go."""
    sentence = finding.brief or finding.sentence
    kept = len(sentence) - (len(_in_notes(finding, is_brief=True)) - room) - len("...")
    if kept <= 0:
        return ""
    words = sentence[:kept].rpartition(" ")[0] or sentence[:kept]
    return _in_notes(replace(finding, brief=f"{words}..."), is_brief=True)
