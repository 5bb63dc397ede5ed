"""A free search that bends between two prices. The bonds are generated from known curves."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.support import as_block, finding, fit, records
from zcurve_xl.udfs import NSS_BAND, NSS_HISTORY

DAY = datetime(2026, 3, 16)


def zero(years):
    def slope(tau):
        return (1 - math.exp(-years / tau)) * tau / years

    def hump(tau):
        return slope(tau) - math.exp(-years / tau)

    return (9 + 4 * slope(0.6) - 3 * hump(0.6) + 2 * hump(5)) / 100


def bonds(seed):
    rows, noise = [["id", "settlement", "maturity", "coupon", "price"]], np.random.default_rng(seed)
    for at, years in enumerate([0.09, *np.geomspace(1.2, 20, 10)]):
        days = round(365.25 * years)
        rate = zero(days / 365.25) + noise.normal(0, 1.5e-4)
        rows.append([f"B{at}", DAY, DAY + timedelta(days), 0, 100 * math.exp(-days / 365.25 * rate)])
    return rows


@pytest.mark.parametrize("method", ["china", "hongkong"])
def test_a_wild_rate_in_a_gap_is_blank_marked_and_warned_of(method):
    options, wild = f"market=DE; method={method}", 0
    for table in map(bonds, range(112, 116)):
        block = fit(table, options)
        (band,) = records(NSS_BAND(as_block(block), table, 0.25, None, "columns=all"))
        (row,) = records(NSS_HISTORY(table, f"{options}; tenors=3M 2Y"))
        error = abs(band["spot"] - zero(0.25))
        if error < 0.001:
            assert band["status"] == "ok" and row["spot_3m"] != ""
        if error > 0.004 and band["status"] != "not to be trusted: see the curve's notes":
            wild += 1
            assert (band["status"], row["spot_3m"]) == ("in a gap between bonds", "")
            assert block["status"] == row["status"] == "check notes" and row["spot_2y"] != ""
            for remedy in (finding("bent_gap", table, options).remedy, "short_rate=13%"):
                (mended,) = records(NSS_HISTORY(table, f"{options}; {remedy}; tenors=3M"))
                assert mended["spot_3m"] == pytest.approx(zero(0.25), abs=0.0025)
    assert wild
