"""NSS_HEDGE."""

import random
from datetime import date

import numpy as np
import pandas as pd
import pytest

import zcurve_xl
from tests.books.market import dated, german, german_curve, german_day
from tests.books.variance import HEDGES, books, shares_removed
from tests.desk.peers import RISING, TODAY, Bond
from tests.support import changed, failure, records, with_column
from zcurve_xl.excel.lite.calls import call
from zcurve_xl.registry import FUNCTIONS
from zcurve_xl.udfs import NSS_BONDRISK, NSS_HEDGE, NSS_PNL, NSS_SHIFT

DAY, TAU = "2009-09-01", 1 / (0.0609 * 12)
# Curves of this decay move by the three factors when their first three betas do.
BASE = (0.045, -0.02, 0.01, 0.0, TAU, 5.0)


def bonds(*rows):
    return [german_day(DAY)[row] for row in (0, *rows)]


def book(nominals=tuple(1e6 * (at % 4 - 1) + 5e5 for at in range(15))):
    return with_column(german_day(DAY), "nominal", nominals)


def hedged(held, hedges, curve=None):
    return records(NSS_HEDGE(curve or german_curve(DAY), held, hedges))


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("seed", range(2))
def test_quantlib_finds_the_hedged_book_unchanged(seed, count):
    draw = random.Random(seed)
    held = {Bond.drawn(draw.random()): draw.uniform(-1e6, 3e6) for _ in range(4)}
    hedges = [Bond(date(year, 8, 15), 4.0, 2) for year in (2033, 2026, 2052)[:count]]
    spreads = {bond: draw.uniform(-0.002, 0.002) for bond in (*held, *hedges)}

    def table(listed):
        return [hedges[0].table(0)[0], *(it.table(it.clean(BASE, spreads[it]))[1] for it in listed)]

    rows = records(
        NSS_HEDGE(
            dated(BASE, TODAY), with_column(table(held), "nominal", held.values()), table(hedges), "market=US"
        )
    )
    held |= {bond: row["nominal"] for bond, row in zip(hedges, rows, strict=False)}
    for factor, row in enumerate(rows[count:]):
        moved = (tuple(np.add(BASE, step * np.eye(6)[factor]).tolist()) for step in (-1e-6, 1e-6))
        down, up = (sum(size * it.clean(curve, spreads[it]) for it, size in held.items()) for curve in moved)
        assert row["dv01"] == pytest.approx((down - up) / 2, abs=1e-3)
        assert (row["dv01"] == 0) == (factor < count)
    assert [(row["id"], row["status"]) for row in rows[count:]] == [
        (it, "ok") for it in ("level", "slope", "curvature")
    ]


def test_a_butterfly_of_zero_coupon_bonds_by_closed_form():
    years, prices = np.array([2.0, 5.0, 10.0]), np.array([93.0, 82.0, 66.0])
    short, body, long = ([m, price] for m, price in zip(years.tolist(), prices.tolist(), strict=True))
    header = ["maturity", "price"]
    rows = hedged([header, body], [header, short, long], dated(RISING, TODAY))
    slopes, dv01s = -np.expm1(-years / TAU) / (years / TAU), years * prices
    share = (slopes[1] - slopes[2]) / (slopes[0] - slopes[2])
    expected = [-100 * share * dv01s[1] / dv01s[0], -100 * (1 - share) * dv01s[1] / dv01s[2]]
    assert [row["nominal"] for row in rows[:2]] == pytest.approx(expected)


@pytest.mark.parametrize("shift", [0, 150])
@pytest.mark.parametrize("model", [None, "model=smooth; coupon_effect=true"])
def test_the_hedged_book_has_no_dv01_and_gains_nothing_in_a_scenario(model, shift):
    curve = NSS_SHIFT(german_curve(DAY, model), [2, 10], [0, shift])
    rows, held = hedged(book(), bonds(4, 11, 15), curve), book()
    assert -sum(row["dv01"] for row in rows) == pytest.approx(NSS_BONDRISK(curve, held)[-1][4])
    whole = held + [[*bond, row["nominal"]] for bond, row in zip(bonds(4, 11, 15)[1:], rows, strict=False)]
    years = np.geomspace(0.05, 15, 45)
    slope = -np.expm1(-years / TAU) / (years / TAU)
    for moves in (1 + 0 * years, slope, slope - np.exp(-years / TAU)):
        moved = NSS_SHIFT(curve, years.tolist(), moves.tolist())
        assert abs(NSS_PNL(curve, moved, whole)[-1][1]) < 0.003 * abs(NSS_PNL(curve, moved, held)[-1][1])


def test_hedges_by_id_without_prices_or_switched_on():
    expected = hedged(book(), bonds(4, 15))
    ids = [row[1] for row in bonds(4, 15)]
    assert hedged(book(), [ids[1:]]) == hedged(book(), [[it] for it in ids]) == expected
    assert (
        hedged(with_column(book(), "name", [f"Bund {at}" for at in range(1, 16)]), ["bund 4", "Bund 15"])
        == expected
    )
    switched = hedged(
        book(), with_column(german_day(DAY), "use", [float(it in (4, 15)) for it in range(1, 16)])
    )
    assert [row for row in switched if row["dv01"] != ""] == expected
    blank = [["id", "maturity", "coupon", "price"], *([*row[1:4], None] for row in bonds(4, 15)[1:])]
    for table in (blank, [row[:3] for row in blank]):
        assert [row["dv01"] for row in hedged(book(), table)] == pytest.approx(
            [it["dv01"] for it in expected], rel=0.01
        )


@pytest.mark.parametrize(
    ("rows", "factor"), [((13, 14), "slope"), ((9, 9), "slope"), ((4, 13, 14), "curvature")]
)
def test_hedges_too_alike_get_a_warning_and_cancel_less(rows, factor):
    held = book([1e6, *[0] * 13, 1e6]) if factor == "curvature" else with_column(bonds(2), "nominal", [1e6])
    result, dv01 = hedged(held, bonds(*rows)), NSS_BONDRISK(german_curve(DAY), held)[-1][4]
    assert all(f"too alike to cancel {factor}" in row["status"] for row in result[:-3])
    assert sum(abs(row["dv01"]) for row in result[:-3]) < 3 * dv01
    left = {row["id"]: row["dv01"] for row in result[-3:]}
    assert left["level"] == 0 != left[factor]


def test_three_hedges_remove_most_of_a_long_books_daily_variance():
    assert shares_removed(books()["long"], HEDGES[2:], days=21)[0] > 0.98


def test_a_holding_that_cannot_be_valued_is_named():
    rows = hedged(changed(book(), 2, "maturity", "2009-04-09"), bonds(11))
    assert rows[-1]["status"] == "leaves out 500,000 of face value: Row 2 (DE0001141463), matured"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (lambda: (german_day(DAY), bonds(4)), "column headed nominal"),
        (lambda: (book([None] * 15), bonds(4)), "holds nothing"),
        (lambda: (changed(book(), 3, "nominal", "lots"), bonds(4)), "book: Row 3"),
        (lambda: (book(), bonds(1, 4, 9, 15)), "one to three"),
        (lambda: (book(), "XS123"), "id of no bond"),
        (lambda: (book(), None), "hedges: The table is empty"),
        (lambda: (book(), changed(bonds(4, 9), 3, "price", "abc")), "hedges: Row 3"),
        (lambda: (book(), changed(bonds(4, 9), 3, "maturity", "2009-01-04")), "matured"),
    ],
)
def test_refusals(tables, words):
    assert words in failure(NSS_HEDGE(german_curve(DAY), *tables()))


def test_python_and_lite_give_the_worksheets_answer():
    expected = NSS_HEDGE(german_curve(DAY), book(), bonds(4, 15))
    history, held, hedges = (pd.DataFrame(it[1:], columns=it[0]) for it in (german(), book(), bonds(4, 15)))
    for given in (hedges, list(hedges["id"]), hedges["id"]):
        result = zcurve_xl.fit(history, DAY).hedge(held, given)
        assert result["dv01"].tolist() == [row[2] for row in expected[1:]]
    assert call("NSS_HEDGE", german_curve(DAY), book(), bonds(4, 15)) == expected
    assert all(FUNCTIONS[name].costly for name in ("NSS_PNL", "NSS_HEDGE", "NSS_PCA"))
