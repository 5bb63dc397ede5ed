"""memory=N."""

import csv
import json
import random
import re
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import zcurve_xl
from tests import reference
from tests.benchmark import thin_market
from tests.histories.market import DATES, HEADER, clean_price, coupon_dates, market, moment
from tests.support import as_block, failure, finding, findings, fit, records
from zcurve_xl.errors import InputError
from zcurve_xl.results.histories.history import History
from zcurve_xl.udfs import (
    NSS_AUTOCORR,
    NSS_BAND,
    NSS_BONDS,
    NSS_CHECK,
    NSS_FIT,
    NSS_HISTORY,
    NSS_PCA,
    NSS_RICHCHEAP,
    NSS_SPOT,
)

TABLE, CURVES = market(24, 0.25)
TENORS = [2, 3, 5, 7, 10]
LAST = moment(DATES[23])
OFFER = '"memory=40"'


def spots(block):
    return np.array(NSS_SPOT(as_block(block), TENORS))


def miss_bp(block, curve):
    return 1e4 * np.abs(spots(block) - [reference.spot(curve, it) for it in TENORS]).mean()


@pytest.mark.parametrize(
    "prices, most_bp",
    [(lambda: thin_market.russian_prices(slice(200, 270)), 4.5), (thin_market.german_prices, 2)],
)
def test_a_fifth_of_the_real_quotes_gives_nearly_the_full_days_curve(prices, most_bp):
    prices = prices()
    later = dict(list(prices.items())[40:])
    misses = thin_market.zero_rates(thin_market.thinned(prices, 1), "memory=40")[
        40:
    ] - thin_market.zero_rates(later)
    assert 1e4 * np.abs(misses).mean() < most_bp


@pytest.mark.parametrize("model", ["svensson", "ns", "adjusted", "polynomial", "spline", "smooth", "exact"])
def test_a_day_of_a_history_is_its_own_fit_from_its_own_dates(model):
    options = f"model={model}; memory=12"
    row = NSS_HISTORY([HEADER, *random.Random(0).sample(TABLE[1:], len(TABLE) - 1)], options)[20]
    window = [HEADER, *(it for it in TABLE[1:] if DATES[8] <= it[0].date() <= DATES[19])]
    for block in (fit(TABLE, options, DATES[19]), fit(window, options)):
        assert NSS_SPOT(row, TENORS) == pytest.approx(spots(block), abs=1e-7)
    assert miss_bp(block, CURVES[19]) < (20 if model == "polynomial" else 6)


def test_a_day_on_which_every_bond_trades_is_fitted_as_without_memory():
    table = market(6, 1)[0]
    assert spots(fit(table, "memory=5")) == pytest.approx(spots(fit(table, None, DATES[5])), abs=1e-9)


def test_bonds_shows_each_estimate_and_its_last_quote():
    block = fit(TABLE, "memory=20")
    used = [it for it in records(NSS_BONDS(as_block(block), TABLE)) if it["status"].startswith("used")]
    last = {row[1]: row for row in TABLE[1:]}
    assert sorted(it["id"] for it in used) == sorted(last) and block["status"] == "ok"
    for it in used:
        day, _, maturity, coupon, _, price = last[it["id"]]
        if day == LAST:
            assert (it["status"], it["price"]) == ("used", pytest.approx(price))
        else:
            assert f"last quoted on {day:%Y-%m-%d}" in it["status"]
            true = clean_price(CURVES[-1], DATES[23], maturity.date(), coupon)
            assert it["price"] == pytest.approx(true, abs=it["duration"] * 0.1)
    assert sum(row[0] == "used" for row in NSS_CHECK(TABLE, None, "memory=20")) == len(last)
    assert "estimated" in " ".join(row[-1] for row in NSS_RICHCHEAP(TABLE, "memory=20; columns=all"))


def test_a_coupon_and_a_maturity_in_the_window():
    """On a flat curve that never moves, every yield is known."""
    flat, ends = (
        (0.04, 0, 0, 0, 1, 2),
        [date(2024, 1, 10), *(date(year, 1, 10) for year in range(2025, 2033))],
    )
    table = [
        [moment(day), f"B{at}", moment(end), 6, 1, clean_price(flat, day, end, 6)]
        for day, quoted in ((DATES[0], range(9)), (DATES[10], [4]))
        for at in quoted
        if (end := ends[at])
    ]
    block = fit([HEADER, *table], "memory=2; model=ns")
    told = {it.code: it.text for it in findings([HEADER, *table], "memory=2; model=ns")}
    assert "B0" in told["matured"] and "B1" in told["coupon_paid"]
    for it in records(NSS_BONDS(as_block(block), [HEADER, *table]))[1:4]:
        assert it["price"] == pytest.approx(clean_price(flat, DATES[10], it["maturity"].date(), 6), abs=1e-6)


@pytest.mark.parametrize("kind", ["unlisted", "blank", "repeated"])
def test_a_day_with_no_new_quote(kind):
    today = [
        [moment(DATES[24]), *row[1:5], row[5] if kind == "repeated" else None]
        for row in TABLE
        if row[0] == LAST
    ]
    block = fit(TABLE + today * (kind != "unlisted"), "memory=20", DATES[24])
    assert block["status"] == "check notes" and block["settlement"] == moment(DATES[24])
    assert f"No bond has a new quote on {DATES[24]}" in block["notes"] and miss_bp(block, CURVES[-1]) < 5


def test_bands_widen_as_quotes_age_and_a_stale_market_is_said():
    blocks = [fit(TABLE, "memory=20", DATES[at]) for at in (23, 25, 33, 90)]
    errors = [records(NSS_BAND(as_block(it), TABLE, 5))[0]["std_error_bp"] for it in blocks]
    assert errors == sorted(errors) and errors[2] == pytest.approx(5.5 * 10**0.5, rel=0.35)
    rare = [
        HEADER,
        *(row for row in market(200, 0.25, step_bp=15)[0][1:] if row[0].day == 3 or row[1] == "B0"),
    ]
    assert "stale" in fit(rare, "memory=100")["notes"]


def test_one_old_quote_does_not_make_a_market_stale():
    header, *rows = market(300, 1, lives=(2, 3, 4, 5, 6, 7, 8, 30), step_bp=15)[0]
    rows, later = rows[:16], [row for row in rows[-24:] if row[1] != "B7"]
    notes = " ".join(it.text for it in findings([header, *rows, *later], "memory=10"))
    assert int(re.search(r": 1, typically to within (\d+) bp", notes)[1]) > 25 and "stale" not in notes


def test_bands_cover_the_true_curve():
    covered = []
    for seed in range(20):
        table, curves = market(15, 0.2, seed)
        band = records(NSS_BAND(NSS_FIT(table, None, "memory=20"), table, TENORS))
        covered += [it["lower"] < reference.spot(curves[-1], it["years"]) < it["upper"] for it in band]
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize("slip", [-10, 1.5, 900])
def test_one_bad_print_does_not_move_the_curve(slip):
    clean, rows = spots(fit(TABLE, "memory=20")), range(len(TABLE) - 1, 0, -7)
    for row in (*rows, len(TABLE) - 2):
        table = [list(it) for it in TABLE]
        table[row][5] += slip
        block = fit(table, "memory=20")
        assert 1e4 * np.abs(spots(block) - clean).mean() < 2.5, row
        assert TABLE[row][0] != LAST or finding("bad_print", table, "memory=20").rows == (row + 1,)


def test_a_market_that_leaps_is_followed():
    table, curves = market(24, 0.3, 2, leaps={21: 200, 23: -80})
    assert miss_bp(fit(table, "memory=20"), curves[-1]) < 10


@pytest.mark.parametrize("options", ["", "model=svensson"])
def test_too_few_bonds_are_offered_memory(options):
    row = records(NSS_HISTORY(TABLE, options))[-1]
    result = NSS_FIT(TABLE, LAST, options)
    said = failure(result) if row["status"] == "failed" else dict(result)["notes"]
    assert OFFER in row["notes"] and OFFER in said
    assert fit(TABLE, f"{options}; memory=40", LAST)["status"] == "ok"
    assert "memory" not in records(NSS_HISTORY(TABLE, options))[0]["notes"]


def test_every_refusal_for_too_few_bonds_offers_memory():
    never_six = [
        HEADER,
        *(row for row in TABLE[1:] if row[0] != LAST),
        *[it for it in TABLE if it[0] == LAST][:3],
    ]
    for function in (NSS_RICHCHEAP, NSS_PCA):
        assert OFFER in failure(function(never_six, "model=svensson"))
    assert "no errors" in failure(NSS_RICHCHEAP(never_six))
    assert OFFER in failure(NSS_AUTOCORR(market(24, 0.01)[0]))
    small = market(20, 0.01, lives=(1, 3, 5, 7, 10))[0]
    assert OFFER in records(NSS_HISTORY(small))[-1]["notes"]
    assert OFFER in failure(NSS_FIT(small, DATES[19]))
    assert fit(small, "memory=40", DATES[19])["bonds"] == 5


def carried_forward(table):
    """Every bond on every date, with its last figure, as an exchange lists them."""
    last, rows = {}, [table[0]]
    for day in sorted({row[0] for row in table[1:]}):
        last |= {row[1]: row for row in table[1:] if row[0] == day}
        rows += [[day, *row[1:]] for row in last.values()]
    return rows


@pytest.mark.parametrize("figure", ["price", "dirty", "yield"])
def test_a_figure_that_is_carried_forward_is_no_quote(figure):
    def written(day, _, maturity, coupon, __, price):
        dates = coupon_dates(maturity.date())
        last, due = max(it for it in dates if it <= day.date()), [it for it in dates if it > day.date()]
        passed = (day.date() - last).days / (due[0] - last).days
        dirty, times = price + coupon * passed, np.arange(1, len(due) + 1) - passed
        rate = brentq(
            lambda it: coupon * sum((1 + it) ** -times) + 100 * (1 + it) ** -times[-1] - dirty, 0, 1
        )
        return {"price": price, "dirty": dirty, "yield": 100 * rate}[figure]

    traded = [[*HEADER[:5], figure], *([*row[:5], written(*row)] for row in TABLE[1:])]
    assert spots(fit(carried_forward(traded), "memory=40")) == pytest.approx(
        spots(fit(TABLE, "memory=40")), abs=1e-6
    )


def test_a_price_that_is_older_than_the_window_gets_no_false_date():
    frozen = [
        [moment(day), *row[1:]]
        for day in DATES[6:14]
        for row in market(6, 1)[0]
        if row[0] == moment(DATES[5])
    ]
    block = fit(market(6, 1)[0] + frozen, "memory=4")
    assert f"as it was on {DATES[10]} or earlier." in block["notes"]


def test_only_new_prices_have_errors_to_follow():
    """The quotes' noise is independent from day to day."""
    bands = records(NSS_AUTOCORR(market(60, 0.3)[0], "memory=20"))
    assert abs(np.mean([it["autocorrelation"] for it in bands if it["days"] > 10])) < 0.15
    rows = records(NSS_RICHCHEAP(carried_forward(TABLE), "memory=40"))
    assert sorted(it["id"] for it in rows) == sorted({row[1] for row in TABLE[1:]})
    assert {it["id"] for it in rows if it["z"] != ""} == {row[1] for row in TABLE if row[0] == LAST}
    assert all(it["days"] <= sum(row[1] == it["id"] for row in TABLE) for it in rows)


def test_a_bond_whose_id_changes_is_one_bond_and_twins_are_two():
    renamed = [HEADER, *([it[0], it[1] + "x" * (it[0].date() > DATES[15]), *it[2:]] for it in TABLE[1:])]
    assert spots(fit(renamed, "memory=20")) == pytest.approx(spots(fit(TABLE, "memory=20")), abs=1e-9)
    twins = [[row[0], "twin", *row[2:5], row[5] + 0.02] for row in TABLE if row[1] == "B6"]
    assert fit(TABLE + twins, "memory=20")["bonds"] == fit(TABLE, "memory=20")["bonds"] + 1


def test_a_bond_switched_off_today_stays_out_and_rates_are_left_alone():
    old = next(row for row in reversed(TABLE[1:]) if all(it[1] != row[1] for it in TABLE if it[0] == LAST))
    table = [[*HEADER, "use"], *([*row, 1] for row in TABLE[1:]), [LAST, *old[1:5], None, 0]]
    assert fit(table, "memory=20")["bonds"] == fit(TABLE, "memory=20")["bonds"] - 1
    rates = [
        ["date", *(f"{it}Y" for it in range(1, 9))],
        *([moment(day), *np.log(range(20, 28))] for day in DATES[:3]),
    ]
    assert "memory changes nothing" in fit(rates, "memory=3")["notes"]
    assert "looks only back" in failure(NSS_FIT(TABLE, date(2020, 1, 1), "memory=3"))


def test_a_file_a_day(zcurve):
    Path("in").mkdir()
    for day in DATES[:24]:
        with Path(f"in/{day}.csv").open("w", newline="") as file:
            rows = [[row[1], row[2].date(), *row[3:]] for row in TABLE if row[0] == moment(day)]
            csv.writer(file).writerows([HEADER[1:], *rows])
    remedy = json.loads(zcurve("fit", "in", "--json")[1])["remedy"]
    result, expected = json.loads(zcurve("fit", "in", "--json", "--options", remedy)[1]), fit(TABLE, remedy)
    assert result["bonds"] == expected["bonds"] and result["rmse_bp"] == pytest.approx(expected["rmse_bp"])
    earlier = zcurve_xl.fit("in/*.csv", DATES[20], memory=10)
    assert earlier.spot(TENORS) == pytest.approx(spots(fit(TABLE, "memory=10", DATES[20])), abs=1e-8)
    zcurve("history", *(f"in/{day}.csv" for day in DATES[:20]), "-o", "out.csv", "--options", "memory=10")
    assert "earlier files too" in zcurve("history", f"in/{DATES[20]}.csv", "-o", "out.csv", "--append")[2]
    zcurve("history", "in", "-o", "out.csv", "--append")
    with Path("out.csv").open() as file:
        assert float(list(csv.DictReader(file))[20]["spot_5y"]) == pytest.approx(earlier.spot(5), abs=1e-8)
    assert zcurve_xl.richcheap("in", memory=10)["days"].max() > 5
    shares = [it["share"] for it in records(NSS_PCA(TABLE, "memory=10; tenors=2 5"))]
    assert zcurve_xl.pca("in", memory=10, tenors=[2, 5])["share"].tolist() == pytest.approx(shares, abs=1e-6)
    assert json.loads(zcurve("history", "in", "-o", "plain.csv", "--json")[1])["remedy"] == remedy
    assert f'"{remedy}"' in zcurve("history", "in", "-o", "plain.csv", "--force")[1]


@pytest.fixture(scope="module")
def wide_market():
    """480 bonds of which a tenth trade, for 100 days. The limit reads no day, so any prices serve."""
    draw = np.random.default_rng(0)
    bonds = [[f"B{at}", moment(date(2026 + at // 24, 1 + at % 12, 1 + at % 24)), 4, 1] for at in range(480)]
    return [
        [moment(today), *bond, draw.uniform(99, 101) if draw.random() < 0.1 else None]
        for today in DATES[:100]
        for bond in bonds
    ]


def _estimated_seconds(rows, options="memory=40"):
    history = History([HEADER, *rows], options)
    return history.seconds(history.parts())


def test_the_limit_in_a_cell_counts_the_bonds_that_memory_tracks(wide_market):
    traded = [row for row in wide_market if row[-1]]
    with pytest.raises(InputError) as refusal:
        History([HEADER, *traded], "memory=40").within_cell_limit()
    assert refusal.value.finding.code == "too_slow_for_a_cell"
    # As many rows a day, of only 48 bonds.
    narrow = [[*row[:-1], 100 + at / 1e5] for at, row in enumerate(wide_market) if at % 10 == 0]
    assert _estimated_seconds(narrow) < 30 and _estimated_seconds(traded, None) < 30


def test_a_blank_price_is_no_work_for_memory(wide_market):
    traded = [row for row in wide_market if row[-1]]
    assert _estimated_seconds(wide_market) == pytest.approx(_estimated_seconds(traded), rel=0.1)
