"""When one reading of a table is better than another. No other code decides that."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto

import numpy as np

from zcurve_xl.arrays import median
from zcurve_xl.reading.checking.score import NO_CURVE_BP, ROUGH_BP, SCATTER_GAIN, SMOOTH_BP, Score

FAR_BP = 25
"""A table that lies this far from a curve is not of that curve's issuer, or is misread."""
# So many times further from the curve than another reading shows a slip, and not a spread.
_FAR_RATIO = 10
# A reading that is less than this many times further is not ruled out.
_RIVAL_RATIO = 3
# No price places a bond more finely.
_NOISE_BP = 1
# Fewer prices than this can be brought onto the curve by chance.
_FEWEST_TO_VOUCH = 3
# How many times the scatter may grow under a reading that explains the table's own figures.
_MOST_SCATTER_LOSS = 2

Verdict = bool | None
"""Whether the new reading wins. None passes the question to the next rule."""


class Burden(Enum):
    """What a proposal must show, to replace the reading before it."""

    NONE = auto()
    """The table's own cells call for it."""
    NO_WORSE = auto()
    """It is presumed, as the conventions of the curve's market are."""
    ANY_BETTER = auto()
    """It is as likely as not, as that prices are dirty when the fit's were."""
    CLEARLY_BETTER = auto()
    PRICED_BETTER = auto()
    """The same, and prices must show it. Without them either unit of a coupon would do."""
    SMOOTHER = auto()
    """It keeps only some of the rows."""

    @property
    def is_presumed(self) -> bool:
        return self in (Burden.NONE, Burden.NO_WORSE)


def meets(burden: Burden, new: Score, old: Score) -> bool:
    match burden:
        case Burden.NONE:
            return True
        case Burden.NO_WORSE:
            return not new.has_failed and (old.has_failed or new.faults <= old.faults)
        case Burden.ANY_BETTER:
            return beats(new, old) or is_ahead(new, old)
        case Burden.CLEARLY_BETTER:
            return beats(new, old)
        case Burden.PRICED_BETTER:
            return len(new.yields) > 0 and beats(new, old)
        case Burden.SMOOTHER:
            # Its own figures may agree, since they do for any issuer's bonds.
            return new.scatter_bp < old.smoother_bp and len(new.yields) < len(old.yields)


def beats(new: Score, old: Score, smooth_bp: float = SMOOTH_BP) -> bool:
    """Clearly. The first rule that has a verdict decides, and scatter comes last."""
    for rule in _RULES:
        if (verdict := rule(new, old)) is not None:
            return verdict
    # Scatter can only reject: a model's output is smoother than any market.
    return old.scatters_over(max(SCATTER_GAIN * new.scatter_bp, smooth_bp))


def is_ahead(new: Score, old: Score) -> bool:
    """By however little. Only a curve can tell so fine a difference."""
    if new.has_failed or not new.distance or not old.distance:
        return False
    return (new.faults, new.distance.bp) < (old.faults, old.distance.bp)


def rules_out(best: Score, other: Score) -> bool:
    """Whether no room is left for another reading. To be nearer is not enough, since a spread is no fault."""
    if _is_unsound_beside(best, other):
        return True
    if not (best.distance and other.distance and best.distance.is_on_the_curve):
        return False
    return other.distance.bp > _RIVAL_RATIO * max(best.distance.bp, _NOISE_BP)


def bears_out(lent: Score, plain: Score) -> bool:
    """Whether another table's option may be taken in silence. A small spread must not explain its gain."""
    if _is_unsound_beside(lent, plain):
        return True
    if not (lent.distance and plain.distance and rules_out(lent, plain)):
        return False
    errors = plain.distance.errors_bp[np.isfinite(plain.distance.errors_bp)]
    if len(errors) < _FEWEST_TO_VOUCH:
        return False
    about_one_spread = median(np.abs(errors - median(errors)))
    return plain.distance.bp > FAR_BP or about_one_spread > _RIVAL_RATIO * max(lent.distance.bp, _NOISE_BP)


def _is_unsound_beside(best: Score, other: Score) -> bool:
    if other.has_failed or other.faults > best.faults or best.explains(other):
        return True
    return _by_rows_kept(other, best) is False or _by_prices_found(other, best) is False


def _by_failure(new: Score, old: Score) -> Verdict:
    """Any sound reading beats a failure."""
    if not (new.has_failed or old.has_failed):
        return None
    return new.is_curve and not new.agreement.yields_bp > NO_CURVE_BP


def _by_rows_kept(new: Score, old: Score) -> Verdict:
    """Nothing is gained by losing most of the rows."""
    return False if 2 * len(new.yields) < len(old.yields) else None


def _by_prices_found(new: Score, old: Score) -> Verdict:
    """A valuation needs no prices, so a column becomes one only if the curve vouches for it."""
    if new.distance is None or len(old.yields) or not len(new.yields):
        return None
    return new.distance.bp < FAR_BP


def _by_own_figures(new: Score, old: Score) -> Verdict:
    """The table's accrued and yields are proof, unless the rows then lie on no curve."""
    if old.explains(new):
        return False
    if new.explains(old):
        return not new.scatter_bp > max(_MOST_SCATTER_LOSS * old.scatter_bp, ROUGH_BP)
    return None


def _by_problems(new: Score, old: Score) -> Verdict:
    """Beside a curve, the reading with fewer bad cells. A fit is stopped by any."""
    if new.distance is None or new.problems == old.problems:
        return None
    return new.problems < old.problems


def _by_distance(new: Score, old: Score) -> Verdict:
    """Only one that is far nearer the curve, since a spread is no fault."""
    if new.distance is None or old.distance is None:
        return None
    return True if old.distance.bp > max(FAR_BP, _FAR_RATIO * new.distance.bp) else None


_RULES: tuple[Callable[[Score, Score], Verdict], ...] = (
    _by_failure,
    _by_rows_kept,
    _by_prices_found,
    _by_own_figures,
    _by_problems,
    _by_distance,
)
