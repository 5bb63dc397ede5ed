"""The choice among a table's readings, and remedies that were run before they are offered."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from zcurve_xl.errors import DateNeededError, InputError, UndecidedError
from zcurve_xl.findings import Finding
from zcurve_xl.notes import Note, old_warning, remedy_in
from zcurve_xl.options import Options
from zcurve_xl.reading.checking.proposals import ROWS, Proposal, proposals
from zcurve_xl.reading.checking.reading import Reading
from zcurve_xl.reading.checking.score import NO_CURVE_BP, ROUGH_BP, Score
from zcurve_xl.reading.layout.table import Table
from zcurve_xl.reading.quotes.daily.day import NO_CURVE, Day

# One after another, as a coupon's column, then its frequency, then dirty prices.
_MOST_CHANGES = 3
_NOTHING_WORKS = "No reading that was tried gives a curve. Name the columns with price_column and its like."
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")


class Change(NamedTuple):
    proposal: Proposal
    is_shown: bool
    """By the table's own figures, or by another reading that gives the same curve."""
    rivals: list[str]

    def note(self, is_proven: bool) -> Finding:
        options, claim, otherwise, passes_over = self.proposal
        if self.rivals:
            return old_warning(
                f'{claim}, but that is not certain. Add "{options}" to agree, or else "{self.rivals[0]}".'
            )
        if (self.is_shown or is_proven) and passes_over != ROWS:
            return Note(
                f"{claim}, as the table's own figures show{f' ({options})' * (options not in claim)}."
            )
        insist = f", or {otherwise} if that is wrong" if otherwise else ""
        return old_warning(f'{claim}. No other reading does as well. Add "{options}" to agree{insist}.')


@dataclass(frozen=True)
class Trial:
    """A table read as far as it goes, with these options beside the user's."""

    chosen: Options
    score: Score
    table: Table | None = None
    reading: Reading | None = None
    day: Day | None = None
    error: InputError | None = None
    changes: tuple[Change, ...] = ()
    doubts: tuple[Finding, ...] = ()

    @property
    def notes(self) -> list[Finding]:
        """Figures that are reproduced in the end bear out each step on the way."""
        return [*self.doubts, *(it.note(self.score.is_proven) for it in self.changes)]


@dataclass
class Decider:
    run: Callable[[Options], Trial]
    given: frozenset[str]
    """The names of the user's own options, which are never overridden."""
    trials_left: int

    def decide(self, first: Trial) -> Trial:
        """A reading gives way only to one that does clearly better."""
        best = first
        for _ in range(_MOST_CHANGES):
            if (better := self._improved(best)) is None:
                break
            best = better
            if best.score.has_failed:
                return best
        if best.score.is_curve:
            return best
        # One day of a history does not speak for the others.
        is_told = first.reading and first.reading.wanted and first.score.scatters_over(NO_CURVE_BP)
        return replace(first, doubts=(_no_curve(first),)) if is_told else first

    def offering(self, message: str, trial: Trial) -> str:
        """With its remedy run, and completed if it needs another. One that leads nowhere is struck out."""
        remedy = text = remedy_in(message)
        added, error, is_refusal = [], None, trial.error is not None
        while text and (other := self._tried(trial, text)):
            added.append(text)
            trial = self.decide(other)
            # A few points of a steep curve lie far from each other's line.
            if not (trial.score.has_failed or trial.score.scatters_over(NO_CURVE_BP)):
                return message.replace(f'"{remedy}"', f'"{"; ".join(added)}"', 1)
            error = trial.error
            text = error.remedy if error else None
        if remedy is None:
            return message
        if isinstance(error, DateNeededError):
            if is_refusal and not error.remedy:
                # No remedy can be tried without the date, and with it none may be needed.
                raise error from None
            message = f"{message} {error}"
        elif added and trial.score.has_failed:
            first, *others = _SENTENCE_END.split(message)
            message = " ".join([first, *(it for it in others if not remedy_in(it))])
        # Without its quotes it is advice, which no program will apply.
        return message.replace('"', "")

    def _improved(self, trial: Trial) -> Trial | None:
        """None if nothing does better. A failed trial if the table cannot choose among several."""
        tried = list(self._each(trial, self._proposals(trial)))
        winners = [(it, other) for it, other in tried if _wins(it, other.score, trial.score)]
        if not winners:
            if not (tried and isinstance(trial.error, UndecidedError)):
                return None
            undated = next((it.error for _, it in tried if isinstance(it.error, DateNeededError)), None)
            error = DateNeededError if undated else InputError
            return replace(trial, error=error(f"{trial.error} {undated or _NOTHING_WORKS}"))
        winners = [it for it in winners if not it[0].passes_over] or winners
        proposal, best = winners[0]
        for other in winners[1:]:
            proposal, best = other if other[1].score.beats(best.score) else (proposal, best)
        rivals = [
            it.options
            for it, other in winners
            if other is not best
            and not best.score.beats(other.score, ROUGH_BP)
            and best.score.differs_from(other.score)
        ]
        if rivals and trial.score.has_failed:
            cause = (
                trial.error if isinstance(trial.error, UndecidedError) else "The table can be read two ways."
            )
            either = " or ".join(f'"{it}"' for it in (proposal.options, *rivals[:2]))
            return replace(trial, error=InputError(f"{cause} Each gives another curve: add {either}."))
        is_confirmed = any(it is not best and not best.score.differs_from(it.score) for _, it in winners)
        is_shown = best.score.explains(trial.score) or (is_confirmed and not trial.score.has_failed)
        return replace(best, changes=(*trial.changes, Change(proposal, is_shown, rivals)))

    def _proposals(self, trial: Trial) -> Iterable[Proposal]:
        if isinstance(trial.error, UndecidedError):
            return [Proposal(it, f"{trial.error} The table is read with {it}") for it in trial.error.readings]
        if trial.table is None or isinstance(trial.error, DateNeededError):
            return []
        return proposals(
            trial.table, trial.reading.listing if trial.reading else None, trial.day, trial.score
        )

    def _each(self, trial: Trial, proposed: Iterable[Proposal]) -> Iterator[tuple[Proposal, Trial]]:
        """A reading that leaves another question open is tried with each answer to that."""
        for proposal in proposed:
            other = self._tried(trial, proposal.options)
            if other and isinstance(other.error, UndecidedError):
                texts = (f"{proposal.options}; {it}" for it in other.error.readings)
                longer = [Proposal(it, proposal.claim.replace(proposal.options, it)) for it in texts]
                yield from self._each(trial, longer)
            elif other:
                yield proposal, other

    def _tried(self, trial: Trial, text: str) -> Trial | None:
        try:
            added = Options.read(text)
        except InputError:
            return None
        if self.trials_left <= 0 or not (self.given | trial.chosen.given.keys()).isdisjoint(added.given):
            return None
        self.trials_left -= 1
        return self.run(added.over(trial.chosen))


def _wins(proposal: Proposal, score: Score, earlier: Score) -> bool:
    return score.is_smoother_than(earlier) if proposal.passes_over == ROWS else score.beats(earlier)


def _no_curve(trial: Trial) -> Finding:
    columns = trial.table.columns if trial.table else {}
    roles = (role for role in ("maturity", "coupon", "price", "dirty", "yield", "rate") if role in columns)
    return old_warning(
        f"{NO_CURVE}: neighbours typically differ by {trial.score.scatter_bp:.0f} bp, "
        "and no other reading does better. Check that they are one issuer's on one day, and that "
        f"{', '.join(f'{columns[role].name} is the {role}' for role in roles)}."
    )
