"""The search among a table's readings. Which of two is better is for rules.py to say."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from zcurve_xl.errors import DateNeededError, InputError, UndecidedError
from zcurve_xl.findings import Finding, warning
from zcurve_xl.options import Options
from zcurve_xl.reading.checking.context import Context
from zcurve_xl.reading.checking.proposals import proposals
from zcurve_xl.reading.checking.rules import beats, is_ahead, meets
from zcurve_xl.reading.checking.score import NO_CURVE_BP, ROUGH_BP
from zcurve_xl.reading.checking.trial import Change, Proposal, Trial

# One after another, as a coupon's column, then its frequency, then dirty prices.
_MOST_CHANGES = 3
_MOST_RIVALS = 2
_NOTHING_WORKS = "No reading that was tried gives a curve. Name the columns with price_column and its like."

Tried = tuple[Proposal, Trial]


@dataclass
class Decider:
    run: Callable[[Options], Trial]
    context: Context
    given: frozenset[str]
    """The names of the user's own options, which are never overridden."""
    trials_left: int
    _done: dict[frozenset[tuple[str, str]], Trial] = field(default_factory=dict)

    def decide(self, first: Trial) -> Trial:
        """A reading gives way only to one that meets its burden."""
        best = first = self._with_presumed(first)
        for _ in range(_MOST_CHANGES):
            if (better := self._improved(best)) is None:
                break
            if better.score.has_failed:
                return better
            best = self._with_presumed(better)
        if best.score.is_curve:
            return self._with_doubts_of_the_curve(best)
        # One day of a history does not speak for the others.
        is_told = first.reading and first.reading.wanted and first.score.scatters_over(NO_CURVE_BP)
        return replace(first, doubts=(_no_curve(first),)) if is_told else first

    def tried(self, trial: Trial, text: str) -> Trial | None:
        """With these options too. None if they contradict what is settled, or no trial is left."""
        try:
            added = Options.read(text)
        except InputError:
            return None
        if self.trials_left <= 0 or not self._settled(trial).isdisjoint(added.given):
            return None
        self.trials_left -= 1
        return replace(self._read(added.over(trial.chosen)), lent=trial.lent.difference(added.given))

    def _lent(self, trial: Trial, text: str) -> Trial | None:
        """With those of these options that nothing has spoken of yet. None if there are no such."""
        spoken = self.given.union(trial.chosen.given)
        added = {name: it for name, it in Options.read(text).given.items() if name not in spoken}
        if not added:
            return None
        other = self._read(Options(added).over(trial.chosen))
        return replace(other, lent=trial.lent.union(added), changes=trial.changes)

    def _settled(self, trial: Trial) -> frozenset[str]:
        return self.given | (trial.chosen.given.keys() - trial.lent)

    def _read(self, chosen: Options) -> Trial:
        if (key := frozenset(chosen.given.items())) not in self._done:
            self._done[key] = self.run(chosen)
        return self._done[key]

    def _with_presumed(self, trial: Trial) -> Trial:
        """These come first and one by one, since the other proposals are judged under them."""
        asked: set[str] = set()
        while proposal := next(
            (it for it in self._from_context(trial) if it.burden.is_presumed and it.options not in asked),
            None,
        ):
            asked.add(proposal.options)
            other = self._lent(trial, proposal.options)
            if other and meets(proposal.burden, other.score, trial.score):
                trial = other
        return trial

    def _improved(self, trial: Trial) -> Trial | None:
        """None if nothing does better. A failed trial if the table cannot choose."""
        lent = (it for it in self._from_context(trial) if not it.burden.is_presumed)
        tried = list(self._each(trial, [*self._from_table(trial), *lent]))
        winners = [(it, other) for it, other in tried if meets(it.burden, other.score, trial.score)]
        if not winners:
            return _unanswered(trial, tried)
        winners = [it for it in winners if not it[0].passes_over] or winners
        proposal, best = _best_of(winners)
        if proposal.is_lent:
            return best
        rivals = [it.options for it, other in winners if not it.is_lent and _is_rival(other, best)]
        if rivals and trial.score.has_failed:
            return replace(trial, error=_cannot_choose(trial, [proposal.options, *rivals[:_MOST_RIVALS]]))
        is_confirmed = any(it is not best and not best.score.differs_from(it.score) for _, it in winners)
        is_shown = best.score.explains(trial.score) or (is_confirmed and not trial.score.has_failed)
        if trial.score.has_failed:
            is_shown = is_shown or self._settles_the_unit(trial, proposal, best)
            proposal = proposal._replace(otherwise="")
        return replace(best, changes=(*trial.changes, Change(proposal, is_shown, rivals)))

    def _settles_the_unit(self, failed: Trial, proposal: Proposal, best: Trial) -> bool:
        """Whether other coupons, as those in the names, are just the doubted ones read as percent."""
        is_asked = failed.error is not None and failed.error.finding.code == "units_needed"
        if not (is_asked and "coupon_column" in Options.read(proposal.options).given):
            return False
        own = self.tried(failed, "units=percent")
        return (
            own is not None
            and np.array_equal(own.score.yields, best.score.yields)
            and not own.score.has_failed
        )

    def _from_table(self, trial: Trial) -> Iterable[Proposal]:
        if isinstance(trial.error, UndecidedError):
            cause = trial.error.finding.sentence
            return [Proposal(it, f"{cause} The table is read with {it}") for it in trial.error.readings]
        if trial.table is None or isinstance(trial.error, DateNeededError):
            return []
        listing = trial.reading.listing if trial.reading else None
        return proposals(trial.table, listing, trial.day, trial.score, self._settled(trial))

    def _from_context(self, trial: Trial) -> Iterator[Proposal]:
        # With no curve there is no date on which lots could be held, so they keep their own.
        if self.context.is_fit or not self.context.curve:
            return
        # The first formula waits for every import.
        from zcurve_xl.reading.checking.lending import lent
        from zcurve_xl.reading.checking.lots import of_holdings

        if trial.reading:
            yield from of_holdings(trial.reading)
        yield from lent(self.context.curve, trial)

    def _each(self, trial: Trial, proposed: Iterable[Proposal]) -> Iterator[Tried]:
        """A reading that leaves another question open is tried with each answer to that."""
        for proposal in proposed:
            other = (self._lent if proposal.is_lent else self.tried)(trial, proposal.options)
            if other and isinstance(other.error, UndecidedError) and not proposal.is_lent:
                texts = (f"{proposal.options}; {it}" for it in other.error.readings)
                longer = [Proposal(it, proposal.claim.replace(proposal.options, it)) for it in texts]
                yield from self._each(trial, longer)
            elif other:
                yield proposal, other

    def _with_doubts_of_the_curve(self, best: Trial) -> Trial:
        if self.context.is_fit or self.context.curve is None:
            return best
        from zcurve_xl.reading.checking.lending import weighed

        return weighed(self.context.curve, best, self.given, self._read)


def _best_of(winners: list[Tried]) -> Tried:
    proposal, best = winners[0]
    for other_proposal, other in winners[1:]:
        is_nearer = other_proposal.is_lent and is_ahead(other.score, best.score)
        if beats(other.score, best.score) or (is_nearer and not beats(best.score, other.score)):
            proposal, best = other_proposal, other
    return proposal, best


def _is_rival(other: Trial, best: Trial) -> bool:
    if other is best or beats(best.score, other.score, ROUGH_BP):
        return False
    return best.score.differs_from(other.score)


def _cannot_choose(trial: Trial, choices: list[str]) -> InputError:
    is_asked = isinstance(trial.error, UndecidedError)
    cause = trial.error.finding.sentence if trial.error and is_asked else "The table can be read two ways."
    either = " or ".join(f"{{{at}}}" for at in range(len(choices)))
    return InputError(
        cause,
        code="several_readings",
        facts={"equals": True},
        remedies=choices,
        offer=f"Each gives another curve: add {either}.",
    )


def _unanswered(trial: Trial, tried: list[Tried]) -> Trial | None:
    """The failure of a table that asked a question, to which no answer worked."""
    answers = [other for it, other in tried if not it.is_lent]
    if not (answers and isinstance(trial.error, UndecidedError)):
        return None
    question = trial.error.finding
    for answer in answers:
        if isinstance(answer.error, DateNeededError):
            return replace(trial, error=answer.error.prefixed(f"{question.sentence} "))
    sentence = f"{question.sentence} {_NOTHING_WORKS}"
    return replace(trial, error=InputError(replace(question, sentence=sentence)))


def _no_curve(trial: Trial) -> Finding:
    columns = trial.table.columns if trial.table else {}
    roles = [role for role in ("maturity", "coupon", "price", "dirty", "yield", "rate") if role in columns]
    seen = f"These rows lie on no one curve: neighbours typically differ by {trial.score.scatter_bp:.0f} bp"
    return warning(
        "no_curve",
        f"{seen}, and no other reading does better. Check that they are one issuer's on one day, and that "
        f"{', '.join(f'{columns[role].name} is the {role}' for role in roles)}.",
        columns=[columns[role].header for role in roles],
        facts={"scatter_bp": float(trial.score.scatter_bp)},
        brief=f"{seen}. Check the issuers, the date and the columns in NSS_CHECK.",
    )
