"""A path is ok if it gives back every quote, and no other reading that the quotes allow gives another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from zcurve_xl.analysis.policy_path import MeanRate, Path, fit_path
from zcurve_xl.arrays import BP, Floats, Ints
from zcurve_xl.bonds.days import date_of
from zcurve_xl.findings import Finding, note, warning
from zcurve_xl.options.expectations import AS_WRITTEN
from zcurve_xl.results.expectations.meetings import Meetings
from zcurve_xl.results.expectations.overnight_quotes import OvernightQuotes
from zcurve_xl.results.expectations.readings import Reading

MOST_UNSEEN = 2e-4
"""A figure is blank if exact quotes would leave it this doubtful."""
_LARGEST_MISS, _SAME_PATH = 3e-4, 2e-4
# Real futures differ this much from what their neighbours imply.
_LARGEST_DISAGREEMENT = 5e-4
# What rounding to ticks leaves, and how many times the noise a miss must be to stand out.
_TICK_NOISE, _STANDS_OUT = 0.25e-4, 4
# Quotes that explain this much of what the likeliest one does are suspected with it.
_AS_SUSPECT, _MOST_SUSPECTS = 0.9, 4
_LONGEST_USUAL_GAP_DAYS, _HOLE_IN_GAPS = 56, 1.7
# A gap that outlasts a summer break is suspect at a smaller multiple of the usual one.
_LONGEST_BREAK_DAYS, _LONG_HOLE_IN_GAPS = 70, 1.5
# A target is a multiple of this, as is the middle of a target range.
_TARGET_GRID = 12.5e-4


@dataclass(frozen=True)
class Fitted:
    """The path of one reading."""

    means: list[MeanRate]
    steps: Ints
    past: int
    current: float | None
    path: Path

    @classmethod
    def to(cls, reading: Reading, meetings: Meetings, today: int, current: float | None) -> Fitted:
        means = list(reading.means.values())
        after = _first_unlisted(meetings, means)
        # One quote may run past the listed meetings. Any longer ones say nothing more of them.
        last_end = next((it.end for it in means if it.end >= after), means[-1].end)
        means, past = [it for it in means if it.end <= last_end], meetings.past(today)
        # The meeting before the list may have fallen within a future that has begun.
        before = [] if past else [min(meetings.effective[0] - meetings.gap, today)]
        steps = np.array([*before, *meetings.effective, *range(after, last_end, meetings.gap)])
        past += len(before)
        return cls(means, steps, past, current, fit_path(means, steps, past, current, reading.tick))


def _first_unlisted(meetings: Meetings, means: list[MeanRate]) -> int:
    """When the rate may next change. A swap dated from the last meeting ends then."""
    last = int(meetings.effective[-1])
    return next((it.end for it in means if it.start == last and it.end > last + 31), last + meetings.gap)


def doubts_of(fitted: Fitted, quotes: OvernightQuotes) -> list[Finding]:
    """One fault shows in several ways, so only the likeliest cause of a misfit is named."""
    misfit = _on_unlisted(fitted, quotes) or _on_current_rate(fitted) or _on_misses(fitted.path, quotes)
    return [*_on_rivals(fitted, quotes), *misfit, *_on_unconfirmed_rate(fitted, quotes)]


def doubts_of_gaps(fitted: Fitted, quotes: OvernightQuotes) -> Iterator[tuple[int, Finding]]:
    """For the meetings on both sides of a gap with room for another, whose move no quote would show."""
    meetings, today = quotes.meetings, quotes.today
    gaps = np.diff(meetings.effective)
    # A swap that the table itself dates from one meeting to the next vouches for the gap.
    is_as_written = quotes.readings[0].name == AS_WRITTEN
    vouched = {(it.start, it.end) for it in fitted.means if is_as_written}
    for at, (first, second) in enumerate(pairwise(meetings.effective.tolist())):
        usual = np.median(np.delete(gaps, at)) if len(gaps) > 1 else np.inf
        ratio = _LONG_HOLE_IN_GAPS if gaps[at] > _LONGEST_BREAK_DAYS else _HOLE_IN_GAPS
        if gaps[at] <= ratio * usual or (first, second) in vouched:
            continue
        is_in_reach = today <= second - meetings.gap and first < fitted.means[-1].end
        if is_in_reach and _move_on(max((first + second) // 2, today + 1), fitted)[1] > _LARGEST_MISS:
            pair = " and ".join(str(date_of(it)) for it in meetings.decided[at : at + 2])
            text = (
                f"The meetings of {pair} are {gaps[at]} days apart, and others {usual:.0f}. List any that is "
                "missing, with its quote; or give each swap's start and end."
            )
            doubt = warning("long_gap", text, facts={"days": int(gaps[at])})
            yield from ((at, doubt), (at + 1, doubt))


def _on_rivals(fitted: Fitted, quotes: OvernightQuotes) -> list[Finding]:
    taken, *others = quotes.readings
    rivals = [it.name for it in others if it.means and _is_rival(it, fitted, quotes)]
    if not rivals:
        return []
    return [
        warning(
            "rival_periods",
            "The dates allow other periods, which give another path.",
            remedies=[f"periods={name}" for name in (taken.name, *rivals)],
            offer=f"Keep this one with {{0}}, or add {'{1}' if len(rivals) == 1 else '{1} or {2}'}.",
        )
    ]


def _is_rival(reading: Reading, fitted: Fitted, quotes: OvernightQuotes) -> bool:
    own, other = fitted.path, Fitted.to(reading, quotes.meetings, quotes.today, fitted.current).path
    if reading.is_unusual:
        is_allowed = other.spare > 0 and own.noise > max(2 * other.noise, _TICK_NOISE)
    else:
        is_allowed = other.noise <= _STANDS_OUT * max(own.noise, _TICK_NOISE)
    coming = len(quotes.meetings.decided) - quotes.meetings.past(quotes.today)
    shared = min(len(own.rates.values), len(other.rates.values), coming + 1)
    is_known = np.maximum(own.rates.unseen[:shared], other.rates.unseen[:shared]) <= MOST_UNSEEN
    gaps = np.abs(own.rates.values[:shared] - other.rates.values[:shared])
    return bool(is_allowed and (gaps[is_known] > _SAME_PATH).any())


def _on_unlisted(fitted: Fitted, quotes: OvernightQuotes) -> list[Finding]:
    meetings, today = quotes.meetings, quotes.today
    days, gap = meetings.effective.tolist(), meetings.gap
    if not meetings.past(today) and _may_follow_another(fitted, meetings, today):
        text = (
            f"A meeting before {date_of(meetings.decided[0])} may be missing, and its move with it. "
            "List the one before, even if it is past."
        )
        return [warning("meeting_missing", text)]
    for at, (first, second) in enumerate(zip(days, days[1:], strict=False)):
        middle = (first + second) // 2
        if second - first > _HOLE_IN_GAPS * gap and middle > today and _is_shown(*_move_on(middle, fitted)):
            pair = " and ".join(str(date_of(it)) for it in meetings.decided[at : at + 2])
            text = f"The quotes show a move between the meetings of {pair}. List any that is missing."
            return [warning("meeting_missing", text)]
    return []


def _may_follow_another(fitted: Fitted, meetings: Meetings, today: int) -> bool:
    """Whether another meeting may come between today and the first that is listed."""
    first = int(meetings.effective[0])
    if first - meetings.gap < today:
        return False
    if first - today > max([_LONGEST_USUAL_GAP_DAYS, *np.diff(meetings.effective)]):
        return True
    earliest, latest = (_move_on(day, fitted) for day in (today + 1, max(first - meetings.gap, today + 1)))
    # Its move would pass for a part of today's rate, unless that is given.
    is_hidden = fitted.current is None and earliest[1] > _LARGEST_MISS
    return is_hidden or _is_shown(*earliest) or _is_shown(*latest)


def _is_shown(move: float, error: float) -> bool:
    return abs(move) > _LARGEST_MISS + 3 * error


def _move_on(day: int, fitted: Fitted) -> tuple[float, float]:
    """The move that the quotes put on this day if one is allowed, and its error."""
    over, coming = fitted.steps[: fitted.past], np.sort(np.append(fitted.steps[fitted.past :], day))
    if fitted.current is None and fitted.steps[fitted.past] > day:
        # Only today's rate tells a move that is over from one to come.
        over = over[:-1]
    moves = fit_path(fitted.means, np.append(over, coming), len(over), fitted.current).moves
    at = int(np.searchsorted(coming, day))
    return float(moves.values[at]), float(moves.errors[at])


def _on_current_rate(fitted: Fitted) -> list[Finding]:
    if fitted.current is None:
        return []
    free = fit_path(fitted.means, fitted.steps, fitted.past, None).rates
    if abs(free.values[0] - fitted.current) <= _LARGEST_MISS + 3 * free.errors[0]:
        return []
    text = (
        f"The quotes put today's rate at {free.values[0]:.2%}, not {fitted.current:.2%}. Give the overnight "
        "rate, not its target; the date of the quotes, not spot; and every meeting."
    )
    return [warning("current_rate_differs", text)]


def _on_unconfirmed_rate(fitted: Fitted, quotes: OvernightQuotes) -> list[Finding]:
    """If no quote runs before the next move, an error in current_rate goes whole into that move."""
    if (current := fitted.current) is None:
        return []
    if fit_path(fitted.means, fitted.steps, fitted.past, None).rates.errors[0] <= _LARGEST_MISS:
        return []
    meetings = quotes.meetings
    text = f"The moves count from current_rate, {current:.2%}, which no quote confirms."
    if quotes.today in meetings.effective[: meetings.past(quotes.today)]:
        text += " A decision acts today, so add its move to the last published fixing."
        return [warning("current_rate_may_be_stale", text)]
    if abs(current - _TARGET_GRID * round(current / _TARGET_GRID)) < 1e-9:
        text += " It is as round as a target: give the overnight rate."
        return [warning("current_rate_may_be_target", text)]
    return [note("current_rate_unconfirmed", text)]


def _on_misses(path: Path, quotes: OvernightQuotes) -> list[Finding]:
    """The path bends towards a wrong quote, so each is held against the path of the others."""
    scores = np.abs(path.misses) / np.sqrt(path.checked)
    worst = scores.max()
    suspects = [at for at in np.argsort(-scores).tolist() if scores[at] >= _AS_SUSPECT * worst]
    sizes = np.abs(path.misses) / path.checked
    noise_of_rest = np.sqrt(max(path.spare * path.noise**2 - worst**2, 0) / max(path.spare - 1, 1))
    stands_out = (
        worst > _STANDS_OUT * max(noise_of_rest, _TICK_NOISE)
        and sizes[suspects].max() > _LARGEST_DISAGREEMENT
    )
    if not stands_out and np.abs(path.misses).max() <= _LARGEST_MISS:
        return []
    rows = list(quotes.readings[0].means)
    named = [rows[at] for at in suspects[:_MOST_SUSPECTS]]
    text = (
        f"{_by_how_much([quotes.labels[row] for row in named], sizes[suspects])} off the path of the other "
        "quotes. Correct it, or list a missing meeting."
    )
    return [warning("quotes_off_path", text, rows=[quotes.numbers[rows[at]] for at in suspects])]


def _by_how_much(labels: Sequence[str], sizes: Floats) -> str:
    return ", or ".join(f"{label} is {BP * size:.0f} bp" for label, size in zip(labels, sizes, strict=False))
