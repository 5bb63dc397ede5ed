"""The options of the policy path, the term premium and the bands of forward rates."""

from __future__ import annotations

from zcurve_xl.options.option import Option, Scope, by_name
from zcurve_xl.options.values import one_of, whole

LONGEST_LAG_DAYS = 30
PERIODS = AS_WRITTEN, TO_MEETING, FROM_MEETING, MONTH, QUARTER = (
    "as_written",
    "to_meeting",
    "from_meeting",
    "month",
    "quarter",
)
EXPECTATION_OPTIONS = by_name(
    Option("lag", whole(0, LONGEST_LAG_DAYS), Scope.RESULT, ("NSS_POLICY",)),
    Option("spot_lag", whole(0, 5), Scope.RESULT, ("NSS_POLICY",)),
    Option("periods", one_of(*PERIODS), Scope.RESULT, ("NSS_POLICY",)),
    Option("since", str, Scope.RESULT, ("NSS_POLICY",)),
    Option("factors", whole(1, 5), Scope.RESULT, ("NSS_PREMIUM",)),
    Option("band", one_of("spot", "forward", "breakeven"), Scope.RESULT, ("NSS_BAND",)),
)
