"""Arguments that could be read in two ways get the right one, or a refusal whose remedy works."""

import math
import random
import re
from datetime import date

import pytest

from tests import reference
from tests.reference import CURVE, PARAMETERS
from tests.support import as_block, csv_cells, data_path, failure, records
from zcurve_xl import udfs
from zcurve_xl.arguments.rates import PlainCell
from zcurve_xl.cells.grid import Percent
from zcurve_xl.udfs import NSS_CARRY, NSS_CONVERT, NSS_FIT, NSS_INFLATION, NSS_PRICE, NSS_PV, NSS_SPOT


def flat(annual_rate, **more):
    named = dict(zip(PARAMETERS, (math.log1p(annual_rate), 0, 0, 0, 1, 1), strict=True))
    return as_block(named | {"units": "decimal", "settlement": date(2025, 8, 22)} | more)


@pytest.mark.parametrize(
    "nominal, typed, meant",
    [
        (0.025, 0.5, 0.005), (0.025, -0.75, -0.0075), (0.025, 0.2, 0.002), (0.025, 4, 0.04),
        (0.025, 0.005, 0.005), (0.001, -0.02, -0.02), (0.18, 0.1, 0.1), (0.18, 0.5, 0.005),
        (0.025, "50%", 0.5), (0.025, Percent(0.1), 0.1),
    ],
)  # fmt: skip
def test_a_real_rate(nominal, typed, meant):
    assert NSS_INFLATION(flat(nominal), typed, 5) == pytest.approx((1 + nominal) / (1 + meant) - 1)


@pytest.mark.parametrize("typed, meant", [(0.25, 0.0025), (0.0025, 0.0025), (-0.3, -0.003), ("25bp", 0.0025)])
def test_a_premium(typed, meant):
    assert NSS_INFLATION(flat(0.03), 0.01, 5, None, typed) == pytest.approx((1.03 - meant) / 1.01 - 1)


def test_a_rate_in_doubt_is_refused_with_both_spellings():
    as_percent, as_decimal = re.findall('"(.+?)"', failure(NSS_INFLATION(flat(0.01), 0.1, 5)))
    assert NSS_INFLATION(flat(0.01), [as_percent, as_decimal], [5, 5]) == pytest.approx(
        [1.01 / 1.001 - 1, 1.01 / 1.1 - 1]
    )
    assert "could be" in failure(NSS_INFLATION(flat(0.03), 0.01, 5, None, 25))


def test_a_range_of_rates_shares_one_unit():
    curve = flat(0.02)
    assert NSS_INFLATION(curve, [0.03, 0.5, 1.2], [1, 2, 3]) == pytest.approx(
        [1.02 / it - 1 for it in (1.0003, 1.005, 1.012)]
    )
    *decimals, slip = NSS_INFLATION(curve, [0.01, 0.02, 3], [1, 2, 3])
    assert decimals == pytest.approx([1.02 / 1.01 - 1, 0]) and "could be" in failure(slip)
    assert "4 rates in percent" in failure(NSS_INFLATION(curve, [0.5, 0.8, 1.0, 1.2], [2, 5, 7, 10]))
    assert NSS_INFLATION(curve, [math.log(1.02), 0, 0, 1], [2, 5, 7, 10]) == pytest.approx([0] * 4)


@pytest.mark.parametrize("seed", range(40))
def test_a_repo_rate_in_either_unit_is_right_or_refused(seed):
    draw = random.Random(seed)
    level = draw.choice([-0.006, 0.001, 0.005, 0.02, 0.05, 0.15, 0.4])
    repo, table = (
        level + draw.uniform(-0.003, 0.003),
        [["maturity", "coupon", "price"], ["2030-01-15", 0, 80]],
    )
    expected = pytest.approx(80 * (1 + repo * 90 / 360))
    assert records(NSS_CARRY(flat(level), table, "90D", repo))[0]["forward_price"] == expected
    in_percent = NSS_CARRY(flat(level), table, "90D", 100 * repo)
    if abs(repo) > 0.0002:
        assert "could be" in str(in_percent[0][1]) or records(in_percent)[0]["forward_price"] == expected


def test_convert_has_no_curve_to_judge_by():
    assert '"5%"' in failure(NSS_CONVERT(5, 1, "annual", "continuous"))
    assert NSS_CONVERT([0.5, "500%"], 1, "annual", "continuous") == pytest.approx(
        [math.log(1.5), math.log(6)]
    )


def test_spains_coupon_of_a_tenth():
    curve = NSS_FIT(csv_cells(data_path("days/es_2025-08-22.csv")))

    def price(coupon, options=None):
        return NSS_PRICE(curve, "2031-04-30", coupon, None, None, options)

    tenth = [
        price("0.1%"),
        price(Percent(0.001)),
        price(0.1, "units=percent"),
        price(PlainCell(0.1), "units=percent"),
    ]
    assert tenth == pytest.approx([86.48] * 4, abs=0.01)
    ten = [
        price(0.1),
        price(Percent(0.1), "units=percent"),
        price(PlainCell(0.1), "units=decimal"),
        price(10),
    ]
    assert ten == pytest.approx([138.49] * 4, abs=0.01)
    assert "units=percent" in failure(price(PlainCell(0.1))) and "350%" in failure(price(350))
    assert price(PlainCell(0.035)) == pytest.approx(price(3.5))


def test_a_stray_percent_format_changes_nothing():
    assert NSS_PRICE(flat(0.03), Percent(7), Percent(3.5), None, Percent(5)) == NSS_PRICE(
        flat(0.03), 7, 3.5, None, 5
    )
    assert NSS_PV(flat(0.03), 7, 100, Percent(0.0025)) == pytest.approx(NSS_PV(flat(0.03), 7, 100, 25))
    assert NSS_SPOT(list(CURVE), Percent(0.5)) == NSS_SPOT(list(CURVE), 0.5)


@pytest.mark.parametrize("cell", [20300615, 20300615.0, "20300615"])
def test_a_compact_date_is_a_date(cell):
    years = (date(2030, 6, 15) - date(2025, 8, 22)).days / 365
    assert NSS_PV(flat(0.03), cell, 100) == pytest.approx(100 / 1.03**years)
    assert NSS_PRICE(flat(0.03), cell, 4) == NSS_PRICE(flat(0.03), "2030-06-15", 4)


@pytest.mark.parametrize("cell", [2030, "2030", 203006, 15062030, 20301345, 5000, 100_000, 1e12])
def test_an_absurd_term_is_refused_everywhere(cell):
    curve = flat(0.03)
    results = [
        *(function(curve, cell) for function in (NSS_SPOT, udfs.NSS_FWD, udfs.NSS_DF, udfs.NSS_PAR)),
        *(function(curve, cell, 4) for function in (NSS_PV, NSS_PRICE, udfs.NSS_YIELD, udfs.NSS_RISK)),
        *(function(curve, curve, cell) for function in (udfs.NSS_SPREAD, udfs.NSS_FX, NSS_INFLATION)),
        udfs.NSS_FWD(curve, 1, cell),
        udfs.NSS_RISK(curve, 1, 1, [2, cell]),
        NSS_CONVERT(0.05, cell, "simple", "annual"),
    ]
    assert all("2030-06-15" in failure(result) for result in results)


def test_far_terms_that_make_sense_still_work():
    assert NSS_SPOT(list(CURVE), 1000) == pytest.approx(reference.spot(CURVE, 1000))
    assert NSS_PV(flat(0.05), list(range(1, 1001)), [5] * 1000) == pytest.approx(100)
    assert '"365D"' in failure(NSS_PV(flat(0.05), 365, 105))
    assert NSS_PV(flat(0.05), "365D", 105) == pytest.approx(100)


def test_inflation_refuses_curves_the_wrong_way_round():
    nominal, real = flat(0.04), flat(0.015, options="curve=real")
    assert (
        NSS_INFLATION(nominal, real, 5)
        == NSS_INFLATION(nominal, flat(0.015), 5)
        == pytest.approx(1.04 / 1.015 - 1)
    )
    assert "wrong way round" in failure(NSS_INFLATION(real, nominal, 5))
    for second in (real, 0.01):
        assert "params is a real curve" in failure(NSS_INFLATION(real, second, 5))
    assert "real is a nominal" in failure(NSS_INFLATION(nominal, flat(0.03, options="curve=nominal"), 5))
