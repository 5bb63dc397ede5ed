"""Forwards of several lengths, and two histories' spread and inflation."""

import datetime as dt
import math

import pandas as pd
import pytest

import zcurve_xl
from tests.support import csv_cells, data_path, records
from zcurve_xl.udfs import NSS_FWD, NSS_HISTORY, NSS_INFLATION, NSS_SPREAD

PARAMETERS = ["Date", "BETA0", "BETA1", "BETA2", "BETA3", "TAU1", "TAU2"]


def day(number):
    return dt.datetime(2024, 1, number)


def flat(levels):
    """Published parameters, by day of January."""
    return [PARAMETERS, *([day(at), level, 0, 0, 0, 1, 5] for at, level in levels.items())]


@pytest.fixture(scope="module")
def german():
    return csv_cells(data_path("history/de_2009.csv"))[:61]


def test_forwards_of_several_lengths_follow_from_the_zero_rates(german):
    options = "tenors=1 1.5 2 5 10; forwards=5y5y 1y1y 1Yx6M 1y6m; annual_forwards=1Y1Y 5Y5Y"
    rows = NSS_HISTORY(german, options)
    row = records(rows)[0]
    assert row["fwd_1y_1y"] == pytest.approx(2 * row["spot_2y"] - row["spot_1y"])
    assert row["fwd_1y_6m"] == pytest.approx(3 * row["spot_18m"] - 2 * row["spot_1y"])
    assert row["annual_fwd_5y_5y"] == pytest.approx(math.expm1(2 * row["spot_10y"] - row["spot_5y"]))
    assert row["fwd_18m"] == pytest.approx(NSS_FWD(rows[:2], 1.5))
    mixed = records(NSS_HISTORY(german, "annual_forwards=1 5y5y; forward_tenor=1Y"))[0]
    assert [mixed[it] for it in ("annual_fwd_1y_1y", "annual_fwd_5y_5y")] == [
        row[it] for it in ("annual_fwd_1y_1y", "annual_fwd_5y_5y")
    ]


def test_a_spread_has_a_row_for_each_common_date():
    rows = NSS_SPREAD(flat({4: 0.05, 2: 0.04, 3: 0.045}), flat({2: 0.03, 4: 0.02, 5: 0.01}), [["2Y"], [10]])
    assert rows[0] == ["date", "spread_2y_bp", "spread_10y_bp", "status"]
    assert [it[0] for it in rows[1:]] == [day(2), day(4)]
    assert [it[1:] for it in rows[1:]] == [pytest.approx([bp, bp, "ok"]) for bp in (100, 300)]


def test_inflation_through_time_is_fishers():
    nominal, real = flat({2: 0.04, 3: 0.05}), flat({2: 0.01, 3: 0.015})
    rows = records(NSS_INFLATION(nominal, real, 5, "5Y"))
    assert [it["inflation_5y_5y"] for it in rows] == pytest.approx([math.expm1(0.03), math.expm1(0.035)])
    assert records(NSS_INFLATION(nominal, 0.01, 2))[0]["inflation_2y"] == pytest.approx(
        math.exp(0.04) / 1.01 - 1
    )


def test_each_row_is_that_days_own_spread_and_says_what_is_in_doubt(german):
    first, second = NSS_HISTORY(german), NSS_HISTORY(german[:47], "model=ns")
    rows = records(NSS_SPREAD(first, second, 5))
    own = [NSS_SPREAD([first[0], first[at]], [second[0], second[at]], 5) for at in (1, 2, 3)]
    assert [it["spread_5y_bp"] for it in rows] == [*own, ""]
    assert [it["status"].partition(":")[0] for it in rows] == ["ok", "ok", "ok", "failed"]
    assert records(NSS_SPREAD(first, second, 40))[0]["status"] != "ok"
    frames = (pd.DataFrame(it[1:], columns=it[0]) for it in (first, second))
    assert zcurve_xl.spread_history(*frames, 5)["spread_5y_bp"].tolist()[:3] == own


@pytest.mark.parametrize(
    ("other", "m", "code"),
    [(flat({8: 0.03, 9: 0.03}), 5, "no_common_date"), (flat({2: 0.03}), "2030-01-01", "tenors_needed"),
     ([*flat({2: 0.03}), flat({2: 0.04})[1]], 5, "repeated_date"),
     ([PARAMETERS, ["1/2/2024", 0.03, 0, 0, 0, 1, 5]], 5, "unclear_date"),
     ([PARAMETERS[1:], [0.03, 0, 0, 0, 1, 5]], 5, "history_needed")],
)  # fmt: skip
def test_what_cannot_be_paired_is_refused(other, m, code):
    frames = (pd.DataFrame(it[1:], columns=it[0]) for it in (flat({2: 0.04, 3: 0.04}), other))
    with pytest.raises(zcurve_xl.InputError) as refusal:
        zcurve_xl.spread_history(*frames, m)
    assert refusal.value.finding.code == code
