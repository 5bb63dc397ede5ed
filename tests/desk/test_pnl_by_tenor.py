"""The curve's part of NSS_PNL, by key tenor."""

import math

import pytest

from tests.books.market import dated, german_curve, german_day
from tests.desk.peers import TODAY
from tests.support import records, with_column
from zcurve_xl.udfs import NSS_BONDRISK, NSS_FIT, NSS_PNL, NSS_SHIFT

START, END = "2009-09-01", "2009-10-20"


def both_days(later_nominal=1e6):
    then, now = (
        with_column(german_day(day), "nominal", [nominal] * 15)
        for day, nominal in ((START, 1e6), (END, later_nominal))
    )
    return [*then, *now[1:]]


def by_tenor(row, prefix="curve_"):
    return {name.removeprefix(prefix): it for name, it in row.items() if name.startswith(prefix)}


@pytest.mark.parametrize("options", [None, "model=smooth; coupon_effect=true"])
def test_the_tenors_sum_to_level_and_shape(options):
    curves = (NSS_FIT(german_day(it), None, options) for it in (START, END))
    rows = records(NSS_PNL(*curves, both_days(), None, "by_tenor=true"))
    assert rows[-1]["status"] == "ok"
    for row in rows:
        assert sum(by_tenor(row).values()) == pytest.approx(row["level"] + row["shape"], abs=1e-6)


def test_a_zero_between_two_tenors_is_shared_by_its_distance():
    then, now = ([it, 0.0, 0.0, 0.0, 1.0, 5.0] for it in (0.04, 0.05))
    table = [["maturity", "coupon", "frequency", "nominal"], [5.5, 0, 0, 1e6]]
    total = records(NSS_PNL(dated(then, TODAY), dated(now, TODAY), table, None, "by_tenor=true"))[-1]
    loss = 1e6 * (math.exp(-0.05 * 5.5) - math.exp(-0.04 * 5.5))
    assert {name: it for name, it in by_tenor(total).items() if it} == pytest.approx(
        {"5y": 0.75 * loss, "7y": 0.25 * loss}
    )


def test_a_small_shift_gives_the_key_rate_dv01s():
    curve, table = german_curve(START), both_days()[:16]
    gains = records(NSS_PNL(curve, NSS_SHIFT(curve, 1, -1), table, None, "by_tenor=true"))[-1]
    risks = records(NSS_BONDRISK(curve, table))[-1]
    assert by_tenor(gains) == pytest.approx(by_tenor(risks, "dv01_"), rel=1e-3)


def test_the_columns_come_when_named_and_for_other_tenors():
    arguments = german_curve(START), german_curve(END), both_days(), None
    assert NSS_PNL(*arguments)[0][-1] == "status"
    assert NSS_PNL(*arguments, "by_tenor=true; tenors=10Y 2Y")[0][-3:] == ["status", "curve_2y", "curve_10y"]
    total = records(NSS_PNL(*arguments, "by_tenor=true"))[-1]
    assert NSS_PNL(*arguments, "rows=total; columns=curve_5y") == [[total["curve_5y"]]]


def test_the_total_says_that_nominals_changed():
    total = records(NSS_PNL(german_curve(START), german_curve(END), both_days(2e6)))[-1]
    assert "nominal" in total["status"]
