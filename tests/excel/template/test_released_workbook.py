"""The workbooks that the releases filled, recalculated by LibreOffice through today's functions."""

import re

import pytest

from tests.excel.portable.cells import for_lite
from tests.excel.template.workbooks import Stored, differences
from tests.promises.test_released import RELEASES
from zcurve_xl.excel.addin import bridge
from zcurve_xl.excel.lite import calls

CORRECTED = {
    # The curve's notes; and NSS_COMPARE's leave-one-out error, status and notes, which were wrong.
    "66202e1": r"Curve!N22|Workings!B21|Compare![GO]\d+|Workings!(?:FP|GA|GB)\d+",
    # Notes, which now offer NSS_EXTEND.
    "859cb4d": r"Compare!C3[345]|Workings!ID1[123]",
    # The same notes, which now fit in a cell.
    "5045c17": r"Compare!C3[345]|Workings!SI1[123]",
}


def through_lite(name, *arguments):
    """As a release's Lite template passes its cells, to the main.py of today that is pasted over its own."""
    return bridge.reply(calls.call(name, *for_lite(arguments, empty="", zero="0")))


@pytest.mark.parametrize(
    ("release", "is_lite"), [*((it, False) for it in RELEASES), ("859cb4d", True), ("5045c17", True)]
)
def test_it_shows_what_it_stored(office, release, is_lite, monkeypatch):
    if is_lite:
        monkeypatch.setattr(bridge, "call", through_lite)
    stored = Stored(RELEASES[release] / "filled.xlsx")
    office.open(RELEASES[release] / "filled.xlsx")
    assert office.ask("errors").keys() <= {"Workings"}
    changed = differences(stored, office, stored.sheets, rel=1e-5, abs=1e-6)
    assert [it for it in changed if not re.fullmatch(CORRECTED[release], it[0])] == []
