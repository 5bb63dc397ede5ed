"""A path is ok only if it gives back each quote, and the table allows no other."""

import datetime as dt

import numpy as np
import pytest

from tests.expectations.generated import FOMC, MOVES_BP, NOW, TODAY, Path
from tests.expectations.test_policy import FUTURES, MEETINGS, PATH, assert_gives, column, policy, refusal
from tests.support import changed, with_column

EVE = Path([-40, *MOVES_BP[1:]], today=dt.datetime(2025, 3, 18))


def all_say(rows, *texts):
    return all(row["status"][:5] == "check" and text in row["status"] for row in rows for text in texts)


@pytest.mark.parametrize("heading", ["date", "trade date"])
def test_swaps_run_from_spot_and_a_move_before_it_needs_todays_rate(heading):
    swaps = EVE.tenor_swaps()
    table = with_column(swaps, heading, [EVE.today] * (len(swaps) - 1))
    assert_gives(EVE, policy(table, current=NOW, day=None))
    rows = policy(table, day=None)
    assert column(rows, "rate") == pytest.approx(EVE.rates[:8], abs=1e-4)
    assert rows[0]["move_bp"] == "" and all_say(rows, "2025-03-20", "current_rate")


def test_the_spot_lag_is_the_markets_or_the_users():
    at_once = Path()
    at_once.spot = TODAY
    assert_gives(PATH, policy(at_once.tenor_swaps(), current=NOW, options="market=US; spot_lag=0"))
    assert all_say(policy(PATH.tenor_swaps(), current=NOW, options="lag=1"), "spot_lag=2")
    settled = with_column(PATH.tenor_swaps(), "settlement", [PATH.spot] * 14)
    assert_gives(PATH, policy(settled, current=NOW, day=None))


def test_three_month_futures_by_their_title_their_fit_or_the_option():
    def third_wednesday(month):
        day = dt.datetime(2025 + month // 12, 1 + month % 12, 15)
        return day + dt.timedelta((2 - day.weekday()) % 7)

    periods = [(third_wednesday(month), third_wednesday(month + 3)) for month in range(15)]
    table = [["Month", "Price"], *([f"{start:%b-%y}", 100 - PATH.swap(start, end)] for start, end in periods)]
    titled = policy([["3-month SOFR futures", None], *table], current=NOW)
    assert_gives(PATH, titled)
    assert_gives(PATH, policy(table, current=NOW, options="market=US; periods=quarter"))
    assert all_say(policy(table, current=NOW), "periods=quarter")


def test_swaps_that_end_at_meetings_name_the_choice_and_each_choice_is_obeyed():
    ends = PATH.effective[1:9]
    rates = {
        "to_meeting": [row[2] for row in PATH.meeting_swaps()[1:]],
        "as_written": [PATH.swap(PATH.spot, end) for end in ends],
    }
    for periods, quotes in rates.items():
        table = [["Maturity", "Rate"], *map(list, zip(ends, quotes, strict=True))]
        assert all_say(policy(table, current=NOW), f"periods={periods}")
        assert_gives(PATH, policy(table, current=NOW, options=f"market=US; periods={periods}")[:7])
    assert refusal(PATH.tenor_swaps(), MEETINGS, NOW, TODAY, "periods=to_meeting").code == "other_periods"


def test_swaps_dated_by_decisions_that_act_a_week_later():
    decided = [day - dt.timedelta(6) for day in PATH.effective]
    quotes = [row[2] for row in PATH.meeting_swaps()[1:]]
    table = [["Start", "End", "Rate"], *map(list, zip(decided, decided[1:], quotes, strict=False))]
    rows = policy(table, [decided[:9]], NOW, options="market=US; lag=6")[:8]
    assert column(rows, "move_bp") == pytest.approx(MOVES_BP[:8], abs=0.1)
    assert all_say(rows, "periods=from_meeting", "periods=as_written")
    assert_gives(
        PATH, policy(table, [decided[:9]], NOW, options="market=US; lag=6; periods=from_meeting")[:8]
    )


@pytest.mark.parametrize("row", range(2, 13))
def test_a_future_that_is_off_is_named_if_it_moves_the_path(row):
    name, price = FUTURES[row - 1]
    rows = policy(changed(FUTURES, row, "price", price + 0.1))
    is_ok = np.array([it["status"][:2] == "ok" for it in rows])
    assert all_say(rows, name) or np.abs(column(rows, "rate") - PATH.rates[:8])[is_ok].max(initial=0) < 2e-4


@pytest.mark.parametrize("current", [None, NOW])
@pytest.mark.parametrize("missing", [0, 1, 3])
def test_a_meeting_left_off_the_list_is_not_ok(missing, current):
    path, meetings = Path([-40, *MOVES_BP[1:]], today=dt.datetime(2025, 3, 17)), [*MEETINGS]
    del meetings[missing]
    for table in (path.futures(), path.meeting_swaps(), path.tenor_swaps()):
        assert all_say(policy(table, meetings, current, path.today), "meeting")


def test_futures_as_screens_name_them():
    in_brackets = [[f"{name} (Mar '25)", price] for name, price in FUTURES[1:]]
    for table in (
        [["Month", "Settle"], *PATH.futures("{:%b %y}".format)[1:]],
        [["Contract", "Last"], *in_brackets],
        [["Month", "Implied Rate"], *([day, 100 - it] for day, it in PATH.futures(lambda first: first)[1:])],
    ):
        assert_gives(PATH, policy(table), within_bp=0.1)


def test_of_several_columns_by_meeting_the_implied_rate_is_read():
    header = ["Meeting", "#Hikes/Cuts", "Imp. Rate Δ", "Implied Rate", "A.R.M."]
    rates = (100 * PATH.rates[:8]).tolist()
    rows = ([day, 4 * (it - 4.33), it - 4.33, it, 0.25] for day, it in zip(FOMC, rates, strict=False))
    assert_gives(PATH, policy([header, *rows], current=NOW), within_bp=0.01)


@pytest.mark.parametrize("name, quote", [("USOSFR{1} Curncy", 4.3), ("FF{0} Comdty", 95.7)])
def test_tickers_without_a_period_are_refused_for_that(name, quote):
    table = [
        ["Ticker", "PX_LAST"],
        *([name.format(at, chr(64 + at)), quote + at / 100] for at in range(1, 9)),
    ]
    found = refusal(table, MEETINGS, None, TODAY)
    assert found.code in ("columns_needed", "no_table") and "bond" not in found.text
