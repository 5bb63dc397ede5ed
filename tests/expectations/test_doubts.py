"""A path is ok only if it gives back each quote, and the table allows no other."""

import datetime as dt
from itertools import pairwise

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


def rounded(table, places):
    return [table[0], *([*row[:-1], round(row[-1], places)] for row in table[1:])]


def test_rounded_quotes_are_ok_only_where_the_rounding_moves_little():
    misses = []
    for seed in range(12):
        moves = np.random.default_rng(seed).integers(-25, 5, len(FOMC))
        path = Path(moves, TODAY - dt.timedelta(7 * (seed % 4)))
        swaps = path.tenor_swaps(range(1, 13))
        rows = policy(rounded(swaps, 2), current=NOW, day=path.today)
        misses += [
            abs(row["move_bp"] - it)
            for row, it in zip(rows, moves, strict=False)
            if row["status"][:2] == "ok"
        ]
        assert_gives(path, policy(rounded(swaps, 3), current=NOW, day=path.today), within_bp=2)
    assert len(misses) > 12 and max(misses) < 5
    assert_gives(PATH, policy(rounded(PATH.meeting_swaps(), 2), current=NOW))


def test_the_earlier_dates_rounding_counts_too():
    earlier = Path(today=dt.datetime(2025, 3, 5))
    then = with_column(rounded(earlier.tenor_swaps(), 2), "date", [earlier.today] * 14)
    table = then + with_column(PATH.tenor_swaps(), "date", [TODAY] * 14)[1:]
    rows = policy(table, current=NOW, day=None, options="market=US; since=previous")
    assert any(all_say([it], "2025-03-05", "give or take") for it in rows)


def by_meeting(label=lambda day: day):
    return [[label(day), row[2]] for day, row in zip(FOMC, PATH.meeting_swaps()[1:], strict=False)]


def test_an_implied_rate_says_how_it_is_read_and_the_user_may_differ():
    table = [["Meeting", "Implied Rate"], *by_meeting()]
    status = policy(table, current=NOW)[0]["status"]
    assert "Implied Rate" in status and "rates=ois" in status
    assert_gives(PATH, policy(table, current=NOW, options="market=US; rates=ois"), within_bp=0.2)


@pytest.mark.parametrize("headings", [["Mid"], ["Last"], ["Price"], ["Bid", "Ask"], ["Bid", "Ask", "Mid"]])
def test_dated_swaps_under_a_screens_headings(headings):
    def quotes(rate):
        return [rate + {"Bid": -0.01, "Ask": 0.01}.get(it, 0) for it in headings]

    periods = ([start, end, *quotes(rate)] for start, end, rate in PATH.meeting_swaps(12)[1:])
    assert_gives(PATH, policy([["Start", "End", *headings], *periods], current=NOW))
    meetings = ([day, *quotes(rate)] for day, rate in by_meeting())
    assert_gives(PATH, policy([["Meeting", *headings], *meetings], current=NOW))
    # With ends alone, they may be bills.
    ends = map(PATH.end_of, range(1, 13))
    table = [["Maturity", *headings], *([end, *quotes(PATH.swap(PATH.spot, end))] for end in ends)]
    assert refusal(table, MEETINGS, NOW, TODAY, "market=US").remedies == ("rates=ois",)
    assert_gives(PATH, policy(table, current=NOW, options="market=US; rates=ois"))


@pytest.mark.parametrize("heading", ["SOFR OIS", "SOFR", "SOFR OIS Mid"])
def test_the_date_is_read_beside_any_heading(heading):
    table = [["Tenor", heading, "Date"], *([*row, TODAY] for row in PATH.tenor_swaps()[1:])]
    assert_gives(PATH, policy(table, current=NOW, day=None))
    earlier = Path(today=dt.datetime(2025, 3, 5))
    table += [[*row, earlier.today] for row in earlier.tenor_swaps()[1:]]
    rows = policy(table, current=NOW, day=None, options="market=US; since=previous")
    assert column(rows, "change_bp") == pytest.approx([0] * 8, abs=1)


@pytest.mark.parametrize("label", ["{:%b-%y}".format, lambda day: day.replace(day=1)])
def test_meeting_swaps_labelled_by_month(label):
    rows = by_meeting(label)
    for heading in ("Meeting", "FOMC"):
        assert_gives(PATH, policy([[heading, "Rate"], *rows], current=NOW))
    assert_gives(PATH, policy([["Meeting", "Rate"], *rows], MEETINGS[:5], NOW))
    assert refusal([["Meeting", "Rate"], *rows], MEETINGS[:2] + MEETINGS[3:], NOW, TODAY).rows == (4,)
    table = [["Month", "Rate"], *rows]
    remedy = refusal(table, MEETINGS, NOW, TODAY).remedy
    assert_gives(PATH, policy(table, current=NOW, options=f"market=US; {remedy}"))


@pytest.mark.parametrize("heading", ["maturity", "Contract"])
def test_unknown_futures_are_named_and_the_remedy_reads_them(heading):
    table = [[heading, "price"], *([name.replace("ZQ", "IB"), price] for name, price in FUTURES[1:])]
    found = refusal(table, MEETINGS, None, TODAY, "market=US")
    assert (found.code, found.rows[0]) == ("unknown_futures", 2)
    assert_gives(PATH, policy(table, options=f"market=US; {found.remedy}"), within_bp=0.1)


@pytest.mark.parametrize("missing", range(1, 7))
def test_a_meeting_missing_from_both_the_table_and_the_list_is_named_on_both_sides(missing):
    quotes = [row for at, row in enumerate(by_meeting()) if at != missing]
    rows = policy([["Meeting", "Rate"], *quotes], [[day] for day, _ in quotes], NOW)
    doubted = [at for at, row in enumerate(rows) if row["status"][:2] != "ok"]
    assert doubted == [missing - 1, missing]
    assert all_say(
        [rows[at] for at in doubted], f"{FOMC[missing - 1]:%Y-%m-%d}", f"{FOMC[missing + 1]:%Y-%m-%d}"
    )


def test_a_long_gap_is_ok_if_a_swap_is_dated_across_it_or_the_quotes_show_no_move():
    path = Path([*MOVES_BP[:3], 0, *MOVES_BP[4:]])
    days = path.effective[:3] + path.effective[4:9]
    dated = [["Start", "End", "Rate"], *([*it, path.swap(*it)] for it in pairwise(days))]
    for table in (dated, path.futures()):
        assert {row["status"][:2] for row in policy(table, MEETINGS[:3] + MEETINGS[4:], NOW)} == {"ok"}


def test_a_current_rate_that_no_quote_confirms_is_said_and_doubted_if_round_or_stale():
    swaps = PATH.meeting_swaps()
    status = policy(swaps, current=NOW)[0]["status"]
    assert status[:2] == "ok" and "current_rate" in status
    assert "current_rate" not in policy(FUTURES, current=NOW)[0]["status"]
    for target in (4.5, 4.375):
        assert all_say(policy(swaps, current=target), "current_rate")
    later = [swaps[0], *swaps[2:]]
    assert all_say(policy(later, current=NOW, day=PATH.effective[0])[1:], "current_rate")
    next_day = policy(later, current=PATH.rates[0], day=PATH.effective[0] + dt.timedelta(1))
    assert {row["status"][:2] for row in next_day[1:]} == {"ok"}


@pytest.mark.parametrize("row", [2, 6, 15])
def test_a_misspelt_month_is_named_wherever_it_lies(row):
    table = [["Month", "Settle"], *PATH.futures("{:%b %y}".format)[1:]]
    found = refusal(changed(table, row, "Month", "JLY 25"), MEETINGS, None, TODAY)
    assert (found.code, found.rows) == ("bad_month", (row,))


@pytest.mark.parametrize("count", [4, 14])
def test_months_that_excel_made_days_are_named(count):
    table = PATH.futures(lambda first: dt.datetime(2025, first.month, first.year % 100), count)
    found = refusal(table, MEETINGS, None, TODAY)
    assert (found.code, found.rows[0]) == ("months_made_days", 2)


def test_a_contract_with_its_whole_year():
    assert policy([FUTURES[0], *([f"{name[:3]}20{name[3:]}", it] for name, it in FUTURES[1:])]) == policy(
        FUTURES
    )


@pytest.mark.parametrize(
    "form", ["{0:%B} {0.day}-{1.day}, {1:%Y}", "{0.day}\u2013{1:%d %b %Y}*", "{0:%b %d} - {1:%b %d, %Y}"]
)
def test_a_meeting_of_two_days_decides_on_the_second(form):
    spans = [["FOMC"], *([form.format(day - dt.timedelta(1), day)] for day in FOMC[:8])]
    assert policy(FUTURES, spans) == policy(FUTURES)


def test_meetings_that_cannot_be_read_are_quoted():
    assert "March 18-19" in refusal(FUTURES, [["FOMC"], ["March 18-19"]], None, TODAY).text


def forward_months():
    return [(at, PATH.end_of(at), PATH.swap(PATH.end_of(at), PATH.end_of(at + 1))) for at in range(14)]


def test_one_tenor_from_many_starts_is_no_history():
    table = [["Start", "Tenor", "Rate"], *([start, "1M", rate] for _, start, rate in forward_months())]
    assert_gives(PATH, policy(table, current=NOW), within_bp=2)


def test_forward_periods_are_on_a_term_rate_unless_they_are_said_to_be_overnight():
    rows = [[f"{at}x{at + 1}", rate] for at, _, rate in forward_months()]
    assert_gives(PATH, policy([["Tenor", "SOFR OIS"], *rows], current=NOW))
    plain = [["Tenor", "Rate"], *rows]
    assert all_say(policy(plain, current=NOW), "rates=ois")
    assert_gives(PATH, policy(plain, current=NOW, options="market=US; rates=ois"))
    named = [plain[0], *([f"{name} FRA", rate] for name, rate in rows)]
    assert all_say(policy(named, current=NOW, options="market=US; rates=ois"), "term rate")
