"""Each bond against its peers."""

import random
import statistics
from datetime import datetime

import numpy as np
import pytest

from tests.benchmark import inputs, left_out
from tests.promises.calls import BONDS, HISTORY
from tests.support import changed, csv_cells, data_path, records
from zcurve_xl.analysis.gaussian_process import predicted
from zcurve_xl.analysis.peers import FAR_FROM_PEERS, PEERS_DISAGREE
from zcurve_xl.udfs import NSS_BONDS, NSS_FIT, NSS_RICHCHEAP

MARKET = inputs.generated_bonds(40)


def by_id(table, options=None, curve=None):
    rows = records(NSS_BONDS(curve or NSS_FIT(table, None, options), table, "peers=true; columns=all"))
    return {row["id"]: row for row in rows}


def test_leaving_one_out_agrees_with_the_textbook_formula():
    draw = np.random.default_rng(0)
    features, observed, noise = draw.normal(size=(13, 5)), draw.normal(size=12), draw.uniform(1, 2, 12)
    covariance = features @ features.T + np.diag([*noise, 0])
    for at, mean in enumerate(predicted(features, observed, noise).means):
        others = [it for it in range(12) if it != at]
        weights = np.linalg.solve(covariance[np.ix_(others, others)], covariance[others, at])
        assert mean == pytest.approx(weights @ observed[others])


def test_left_out_bonds_are_priced_a_tenth_better_than_by_the_smooth_model():
    ratios = [left_out.among_peers(csv_cells(path)) for path in sorted(data_path("days").glob("*.csv"))]
    assert statistics.geometric_mean(ratios) < 0.9


@pytest.mark.parametrize("model", ["svensson", "ns", "smooth; coupon_effect=true", "spline"])
def test_a_bond_at_its_peer_price_has_no_peer_error_and_that_yield(model):
    curve = NSS_FIT(MARKET, None, f"model={model}")
    unpriced = by_id(changed(MARKET, 9, "price", None), curve=curve)["G7"]
    assert unpriced["peer_error_bp"] == ""
    priced = by_id(changed(MARKET, 9, "price", unpriced["peer_price"]), curve=curve)["G7"]
    assert priced["peer_error_bp"] == pytest.approx(0, abs=0.3)
    assert priced["yield"] == pytest.approx(unpriced["peer_yield"], abs=1e-9)


@pytest.mark.parametrize("day", ["gb_2023-12-04", "de_2008-02-01", "it_2025-08-22"])
@pytest.mark.parametrize("seed", range(3))
def test_one_bad_price_stands_out_and_spares_its_neighbours(day, seed):
    table = csv_cells(data_path(f"days/{day}.csv"))
    before = by_id(table)
    ordered = sorted((it for it in before.values() if it["status"] == "used"), key=lambda it: it["years"])
    at = random.Random(seed).randrange(8, len(ordered) - 8)
    bad = ordered[at]
    after = by_id(
        changed(table, bad["row"], "price", bad["price"] * (1 - 0.003 * bad["duration"])), "outliers=keep"
    )
    moves = [after[it["id"]]["peer_error_bp"] - it["peer_error_bp"] for it in ordered[at - 2 : at + 3]]
    assert moves.pop(2) == pytest.approx(30, abs=3)
    assert max(map(abs, moves)) < 3


@pytest.mark.parametrize("model", ["svensson", "exact"])
def test_a_curve_that_bends_to_a_bad_price_does_not_hide_it(model):
    table = [MARKET[0], *sorted(MARKET[1:], key=lambda row: row[2])[2::3]]
    before = by_id(table, f"model={model}")
    names = [row[1] for row in table[6:9]]
    bad = before[names[1]]
    after = by_id(changed(table, 8, "price", bad["price"] * (1 - 0.004 * bad["duration"])), f"model={model}")
    moves = [after[it]["peer_error_bp"] - before[it]["peer_error_bp"] for it in names]
    assert moves == pytest.approx([0, 40, 0], abs=5)


def cheapened(table, rows, moves_bp):
    for row, move in zip(rows, moves_bp, strict=True):
        table = changed(table, row["row"], "price", row["price"] * (1 - move / 1e4 * row["duration"]))
    return table


@pytest.mark.parametrize("at", [4, 7, 10])
def test_two_bad_neighbours_in_a_small_market_are_both_found(at):
    table = csv_cells(data_path("days/nl_2025-08-22.csv"))
    before = sorted(
        (it for it in by_id(table).values() if it["status"] == "used"), key=lambda it: it["years"]
    )
    after = by_id(cheapened(table, before[at : at + 2], (40, 40)), "outliers=keep")
    moves = [after[it["id"]]["peer_error_bp"] - it["peer_error_bp"] for it in before[at - 1 : at + 3]]
    assert moves == pytest.approx([0, 40, 40, 0], abs=6)


def test_peers_that_disagree_are_said_to_and_clean_ones_are_not():
    table = csv_cells(data_path("days/nl_2025-08-22.csv"))
    before = sorted(
        (it for it in by_id(table).values() if it["status"] == "used"), key=lambda it: it["years"]
    )
    after = by_id(cheapened(table, before[4:12], (30, -30) * 4), "outliers=keep")
    assert PEERS_DISAGREE in after[before[8]["id"]]["status"]
    for path in data_path("days").glob("[!u]*.csv"):
        assert not any(PEERS_DISAGREE in it["status"] for it in by_id(csv_cells(path)).values())


def test_a_curve_that_fits_far_worse_leaves_the_peers_as_they_were():
    table = csv_cells(data_path("days/gb_2023-12-04.csv"))
    usual, stiff = (
        [it["peer_price"] for it in by_id(table, it).values()] for it in (None, "model=polynomial")
    )
    assert stiff == pytest.approx(usual, abs=1e-4)


def test_a_new_issue_far_beyond_its_peers_is_told_so():
    near, far = ([MARKET[1][0], str(it), datetime(it, 3, 15), 4.0, 2.0, None] for it in (2040, 2084))
    rows = by_id([*MARKET, near, far])
    assert [FAR_FROM_PEERS in rows[it]["status"] for it in ("2040", "2084")] == [False, True]


def test_bills_are_not_the_peers_of_bonds():
    curve, coupon, price = NSS_FIT(BONDS), BONDS[1].index("coupon"), BONDS[1].index("price")
    dearer = [[*row[:price], row[price] + 0.05] if row[coupon] == 0 else row for row in BONDS[2:]]
    before, after = by_id(BONDS[1:], curve=curve), by_id([BONDS[1], *dearer], curve=curve)
    bonds = [name for name, row in before.items() if row["coupon"]]
    assert len(bonds) < len(before)
    assert [after[it]["peer_price"] for it in bonds] == pytest.approx(
        [before[it]["peer_price"] for it in bonds]
    )


def test_neither_the_order_of_rows_nor_a_second_listing_matters():
    curve, usual = NSS_FIT(MARKET), by_id(MARKET)
    twin = [MARKET[9][0], "twin", *MARKET[9][2:]]
    other = by_id([MARKET[0], twin, *MARKET[:0:-1]], curve=curve)
    assert other.pop("twin")["peer_price"] == pytest.approx(usual["G8"]["peer_price"])
    assert {it: row["peer_price"] for it, row in other.items()} == pytest.approx(
        {it: row["peer_price"] for it, row in usual.items()}
    )


def test_with_too_few_bonds_the_columns_are_blank_and_the_status_says_why():
    for row in by_id(MARKET[:8], "model=ns").values():
        assert row["peer_price"] == row["peer_error_bp"] == "" and "no peer price" in row["status"]


def test_rich_and_cheap_can_follow_the_peer_error():
    today = by_id(HISTORY, curve=NSS_FIT(HISTORY, "2002-03-15"))
    rows = [it for it in records(NSS_RICHCHEAP(HISTORY, "peers=true")) if it["status"] == "ok"]
    assert len(rows) > 10
    assert [it["error_bp"] for it in rows] == pytest.approx(
        [today[it["id"]]["peer_error_bp"] for it in rows], abs=1e-3
    )
