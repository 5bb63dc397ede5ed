"""NSS_POLICY gives back a known path, and says where the quotes cannot."""

import datetime as dt
import math
import random

import numpy as np
import pandas as pd
import pytest

import zcurve_xl
from tests.expectations.generated import FOMC, MOVES_BP, NOW, TODAY, Path
from tests.reference import MATURITIES, bond_table
from tests.support import changed, data_path, failure, records, with_column
from zcurve_xl.arguments.params import StoredCurve
from zcurve_xl.cells.grid import Percent, serial
from zcurve_xl.errors import ZcurveError
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.results.expectations.policy import policy_table
from zcurve_xl.udfs import NSS_FIT, NSS_POLICY

PATH = Path()
MEETINGS = [[day] for day in FOMC[:8]]
FUTURES, SWAPS = PATH.futures(), PATH.tenor_swaps()


def policy(table, meetings=MEETINGS, current=None, day=TODAY, options="market=US"):
    return records(NSS_POLICY(table, meetings, current, day, options))


def column(rows, name):
    return [math.nan if row[name] == "" else row[name] for row in rows]


def refusal(*arguments):
    with pytest.raises(ZcurveError) as raised:
        policy_table(*arguments)
    return raised.value.finding


def assert_gives(path, rows, within_bp=1):
    rates = path.rates[: len(rows)]
    assert column(rows, "rate") == pytest.approx(rates, abs=within_bp / 1e4)
    assert column(rows, "move_bp") == pytest.approx(1e4 * np.diff([NOW, *rates]), abs=within_bp)
    assert column(rows, "cumulative_bp") == pytest.approx(1e4 * (rates - NOW), abs=within_bp)
    assert column(rows, "moves") == pytest.approx(400 * (rates - NOW), abs=within_bp / 25)
    assert [row["status"][:2] for row in rows] == ["ok"] * len(rows)


@pytest.mark.parametrize("seed", range(4))
def test_each_kind_of_monthly_quote_gives_the_path_back(seed):
    path = Path(np.random.default_rng(seed).normal(0, 25, len(FOMC)))
    by_date = [
        ["maturity", "rate"],
        *([path.end_of(it), path.swap(path.spot, path.end_of(it))] for it in range(1, 13)),
    ]
    for table in (path.futures(), path.tenor_swaps(), by_date, path.meeting_swaps()):
        assert_gives(path, policy(table, current=NOW))


def test_a_swap_that_pays_twice_counts_each_payment():
    assert_gives(PATH, policy(PATH.tenor_swaps(range(1, 20)), [[day] for day in FOMC[:11]], NOW))


@pytest.mark.parametrize(
    "name",
    [
        lambda first: f"ZQ{'FGHJKMNQUVXZ'[first.month - 1]}{first.year % 10}",
        lambda first: f"FF{'FGHJKMNQUVXZ'[first.month - 1]}{first.year % 10} Comdty",
        lambda first: f"{first:%b-%y}",
        lambda first: f"{first:%b %Y}".upper(),
        lambda first: f"{first:%Y-%m}",
        lambda first: first,
        lambda first: float(serial(first)),
    ],
)
@pytest.mark.parametrize("heading", ["contract", "Month"])
def test_futures_by_any_name_need_no_current_rate(name, heading):
    assert_gives(PATH, policy([[heading, "Last"], *PATH.futures(name)[1:]]), within_bp=0.1)


def test_tables_as_screens_lay_them_out():
    month_ends = PATH.futures(lambda first: (first + dt.timedelta(31)).replace(day=1) - dt.timedelta(1))
    by_meeting = [[day, row[2]] for day, row in zip(FOMC, PATH.meeting_swaps()[1:], strict=False)]
    for table in (
        [["date", *(row[0] for row in FUTURES[1:])], [TODAY, *(row[1] for row in FUTURES[1:])]],
        [["Expiry", "Price"], *month_ends[1:]],
        [
            ["Month", "Implied rate"],
            *([it, 100 - price] for it, price in PATH.futures("{:%b %y}".format)[1:]),
        ],
        [["Tenor", "Bid", "Ask"], *([tenor, rate - 0.01, rate + 0.01] for tenor, rate in SWAPS[1:13])],
        [["Meeting", "OIS"], *by_meeting],
    ):
        assert_gives(PATH, policy(table, current=NOW))
    assert refusal([["Meeting", "OIS"], *by_meeting], MEETINGS[::2], NOW, TODAY).rows == (3,)


def test_months_with_gaps_or_a_slip_are_not_taken_for_futures():
    table = PATH.futures("{:%b %y}".format)
    assert refusal([table[0], *table[1::3]], MEETINGS, None, TODAY).code == "months_with_gaps"
    assert refusal(changed(table, 6, "contract", "Jly 25"), MEETINGS, None, TODAY).rows == (6,)


def test_a_block_refuses_meetings_before_it_holds():
    block = NSS_FIT(bond_table(maturities=MATURITIES[2:], noise_bp=3), TODAY)
    holds_from = StoredCurve.read(block).notes.holds_from
    rows = policy(block, [[day] for day in FOMC], NOW, None)
    is_early = [(row["effective"] - TODAY).days / 365 < holds_from for row in rows]
    assert is_early[0] and [row["rate"] == "" for row in rows] == is_early


def test_the_order_of_rows_and_the_shape_of_the_meetings_do_not_matter():
    draw, expected = random.Random(0), policy(FUTURES)
    shuffled = [FUTURES[0], *draw.sample(FUTURES[1:], len(FUTURES) - 1)]
    as_text = [["FOMC", "chair"], *([f"{day:%d %b %Y}", "x"] for day in reversed(FOMC[:8])), [None, None]]
    assert policy(shuffled, [FOMC[:8]]) == policy(FUTURES, as_text) == expected


@pytest.mark.parametrize("current", [4.33, 0.0433, Percent(0.0433), "4.33%"])
def test_the_current_rate_in_any_unit(current):
    assert_gives(PATH, policy(PATH.meeting_swaps(), current=current))


def test_without_todays_rate_the_first_move_is_blank():
    rows = policy(PATH.meeting_swaps())
    assert column(rows, "rate") == pytest.approx(PATH.rates[:8], abs=1e-5)
    assert rows[0]["move_bp"] == rows[3]["cumulative_bp"] == "" and "current_rate" in rows[0]["status"]


def test_a_target_given_for_the_overnight_rate_is_named():
    assert all("4.33%" in row["status"] for row in policy(FUTURES, current=4.5))
    assert refusal(FUTURES, MEETINGS, 43.3, TODAY).code == "bad_current_rate"


def test_a_move_earlier_in_the_month_is_not_taken_for_the_next():
    path = Path([-50, *MOVES_BP[1:]], today=dt.datetime(2025, 3, 25))
    listed, unlisted = (policy(path.futures(), it, day=path.today) for it in (MEETINGS, MEETINGS[1:]))
    assert listed[0]["status"] == "past" and listed[0]["rate"] == ""
    for rows in (listed[1:], unlisted):
        assert column(rows, "move_bp") == pytest.approx(MOVES_BP[1:8], abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_sparse_quotes_give_no_false_precision(seed):
    path = Path(np.random.default_rng(seed).normal(0, 25, len(FOMC)))
    rows = policy(path.tenor_swaps([1, 2, 3, 6, 9, 12]), current=NOW)
    moves = np.array(column(rows, "move_bp"))
    assert np.isnan(moves).sum() >= 4 and not np.isnan(moves[:2]).any()
    assert np.nanmax(np.abs(moves - 1e4 * np.diff([NOW, *path.rates[:8]]))) < 1
    assert np.nanmax(np.abs(column(rows, "rate") - path.rates[:8])) < 2e-4
    assert [row["status"][:5] == "check" for row in rows] == np.isnan(moves).tolist()


def test_meetings_past_the_quotes_are_blank():
    rows = policy(FUTURES[:7])
    assert_gives(PATH, rows[:4])
    assert all(row["rate"] == row["move_bp"] == "" and "past the quotes" in row["status"] for row in rows[4:])


def test_ticks_move_the_path_little():
    rounded = [FUTURES[0], *([name, round(price * 200) / 200] for name, price in FUTURES[1:])]
    assert_gives(PATH, policy(rounded))


def test_a_bad_print_or_a_missing_meeting_is_not_ok():
    assert all("Row 7 (ZQQ25)" in row["status"] for row in policy(changed(FUTURES, 7, "price", 95.5)))
    assert all(row["status"][:5] == "check" for row in policy(FUTURES, MEETINGS[:5] + MEETINGS[6:]))


@pytest.mark.parametrize(
    "options, day", [("market=US", 7), ("market=EU", 12), ("market=UK", 6), ("lag=2", 10)]
)
def test_a_decision_acts_after_the_markets_lag_on_a_business_day(options, day):
    rows = policy(SWAPS, dt.datetime(2024, 6, 6), day=dt.datetime(2024, 5, 2), options=options)
    assert rows[0]["effective"] == dt.datetime(2024, 6, day)


def test_an_unknown_lag_is_a_warning_that_effective_dates_settle():
    assert '"lag=1"' in policy(SWAPS, options=None)[3]["status"]
    both = [["decision", "Effective"], *zip(FOMC[:8], PATH.effective, strict=False)]
    assert_gives(PATH, policy(FUTURES, list(map(list, both)), options="lag=9"))


def dated(path):
    table = path.futures()
    return with_column(table, "date", [path.today] * (len(table) - 1))


def test_two_dates_show_what_changed():
    earlier = Path(np.add(MOVES_BP, 4), today=dt.datetime(2025, 3, 5))
    table = dated(PATH) + dated(earlier)[1:]
    rows = policy(table, day=None, options="since=previous")
    assert column(rows, "change_bp") == pytest.approx(-4 * np.arange(1, 9), abs=0.1)
    assert column(rows, "earlier_rate") == column(policy(table, day=earlier.today), "rate")
    assert policy(table, day=None, options="since=2025-03-05") == rows
    assert policy(table, day=None, options="columns=change_bp")[2] == {"change_bp": rows[2]["change_bp"]}
    assert refusal(table, MEETINGS, None, None, "since=2025-03-04").remedies == ("since=2025-03-05",)
    assert refusal(dated(PATH), MEETINGS, None, None, "since=previous").code == "one_date"


def test_a_block_gives_its_mean_forwards_and_says_that_they_are_smoothed():
    flat = [["beta0", 0.04], ["beta1", 0.0], ["beta2", 0.0], ["tau1", 1.0], ["settlement", TODAY]]
    rows = policy(flat, day=None)
    assert column(rows, "rate") == pytest.approx([360 * math.expm1(0.04 / 365)] * 8)
    block = NSS_FIT(SWAPS, PATH.spot, "rates=ois; market=US; model=exact")
    rows = policy(block, [[day] for day in FOMC], NOW, None, None)
    assert column(rows[:8], "rate") == pytest.approx(PATH.rates[:8], abs=8e-4)
    assert all("Smoothed" in row["status"] for row in rows[:8]) and rows[-1]["rate"] == ""


def test_on_a_published_swap_curve_the_table_and_its_block_agree():
    table = read_file(data_path("downloads/boe_ois_2025_10.xlsx"), "3. spot, short end").cells
    meetings, day = [["2025-11-06", "2025-12-18", "2026-02-05", "2026-03-19"]], "2025-10-09"
    direct, smoothed = (
        policy(it, meetings, None, day, "market=UK") for it in (table, NSS_FIT(table, day, "model=exact"))
    )
    assert column(direct, "rate") == pytest.approx(column(smoothed, "rate"), abs=2e-4)


def test_quotes_on_a_term_rate_are_doubted():
    assert (
        "term rate"
        in policy([["tenor", "Euribor"], *SWAPS[1:]], options="market=EU; rate_column=2")[0]["status"]
    )


@pytest.mark.parametrize(
    "table, meetings, day, code",
    [
        (SWAPS, MEETINGS, None, "date_needed"),
        (FUTURES, MEETINGS, None, "date_needed"),
        (FUTURES, [["soon"]], TODAY, "no_meetings"),
        (FUTURES, [[FOMC[0]], ["2025-05-32"]], TODAY, "bad_meeting"),
        (FUTURES, [["March 31-1, 2025"], [FOMC[1]]], TODAY, "bad_meeting"),
        (FUTURES, [[FOMC[0] - dt.timedelta(1)], [FOMC[0]]], TODAY, "meeting_twice"),
        (FUTURES, [[day - dt.timedelta(1), day] for day in FOMC], TODAY, "several_meeting_columns"),
        (FUTURES, dt.datetime(2025, 1, 29), TODAY, "meetings_past"),
        ([["maturity", "coupon", "price"], [1, 4, 99], [2, 4, 98]], MEETINGS, TODAY, "not_overnight"),
    ],
)
def test_refusals(table, meetings, day, code):
    assert refusal(table, meetings, None, day).code == code
    assert failure(NSS_POLICY(table, meetings, None, day))


def test_python_gives_the_worksheets_answer():
    frame = zcurve_xl.policy(
        pd.DataFrame(FUTURES[1:], columns=FUTURES[0]), pd.Series(FOMC[:8]), settlement=TODAY
    )
    assert frame["rate"].tolist() == column(policy(FUTURES), "rate")
    curve = zcurve_xl.fit(
        pd.DataFrame(SWAPS[1:], columns=SWAPS[0]), PATH.spot, rates="ois", market="US", model="exact"
    )
    assert zcurve_xl.policy(curve, FOMC[:3], "4.33%")["rate"][2] == pytest.approx(PATH.rates[2], abs=8e-4)
