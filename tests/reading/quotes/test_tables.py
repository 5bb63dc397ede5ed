"""The sample as desks really have it gives the clean result, or a message that names the doubt."""

from datetime import date, datetime
from decimal import Decimal

import pytest

from tests import reference
from tests.reading.quotes.support import found, left_out, read, refusal
from tests.reference import CURVE
from tests.support import SAMPLE, as_block, changed, csv_cells, fit, records, with_column
from zcurve_xl.udfs import NSS_BONDS, NSS_CHECK, NSS_FIT, NSS_SPOT

CLEAN = csv_cells(SAMPLE)[1:]
HEADER, ROWS = CLEAN[0], CLEAN[1:]
UNDATED = [[row[0], *row[2:]] for row in CLEAN]
PRICED = records(NSS_BONDS(NSS_FIT(CLEAN), CLEAN))


def spots(table, options=None, settlement=None):
    return NSS_SPOT(as_block(fit(table, options, settlement)), [0.5, 2, 5, 9])


def assert_clean(table, options=None, settlement=None):
    assert spots(table, options, settlement) == pytest.approx(spots(CLEAN), abs=1e-9)


def rewritten(name, write, table=CLEAN):
    at = table[0].index(name)
    return [table[0], *([*row[:at], write(row[at]), *row[at + 1 :]] for row in table[1:])]


def with_dates(write):
    table = CLEAN
    for name in ("settlement", "maturity"):
        table = rewritten(name, lambda text: write(date.fromisoformat(text)), table)
    return table


def without_price(*extra):
    table = [row[:-1] for row in CLEAN]
    for name, values in extra:
        table = with_column(table, name, values)
    return table


@pytest.mark.parametrize(
    "header",
    [
        ["Security", "SETTLE_DT", "MATURITY", "CPN", "CPN_FREQ", "PX_MID"],
        ["Bond ", "Value Date", "Redemption Date", "Coupon (%)", "Coupons per year", "Clean Price (HKD)"],
        ["name", "Settlement\ndate", "Maturity [yyyy-mm-dd]", "coupon rate, % p.a.", "Freq.", "Asked"],
    ],
)
def test_headers_in_any_spelling_and_order(header):
    assert_clean([row[::-1] for row in [header, *ROWS]])


def test_titles_blank_rows_footers_and_whole_columns():
    blank = [None] * 6
    table = [
        ["Exchange Fund paper"],
        blank,
        HEADER,
        *ROWS[:9],
        blank,
        ["Notes"],
        HEADER,
        *ROWS[9:],
        ["Average", None, None, 4.2, None, 101.3],
        ["Source: desk"],
    ]
    assert_clean([[None, *row] for row in table + [blank] * 100_000])
    assert read(table).records.table.other_rows[-1].label == "Source: desk"


@pytest.mark.parametrize(
    "title",
    [["Settlement", datetime(2002, 3, 11)], ["Settlement date: 11 March 2002"], ["Value date", None, 37326]],
)
def test_a_settlement_date_above_the_table(title):
    assert_clean([title, *UNDATED])


@pytest.mark.parametrize("settlement", [datetime(2002, 3, 11), 37326, [[37326.0]], "11-Mar-02"])
def test_a_settlement_argument(settlement):
    assert_clean(UNDATED, settlement=settlement)
    assert [row["error_bp"] for row in records(NSS_BONDS(NSS_FIT(UNDATED, settlement), UNDATED))] == [
        row["error_bp"] for row in PRICED
    ]


def test_an_overriding_settlement_is_noted_and_serves_again_for_pricing():
    block = fit(CLEAN, settlement="2002-03-12")
    assert "settlement_given" in found(CLEAN, None, "2002-03-12")
    assert records(NSS_BONDS(as_block(block), CLEAN))[0]["years"] == pytest.approx(43 / 365)
    later = rewritten("settlement", lambda _: "2002-03-14")
    row = records(NSS_BONDS(as_block(block), later))[0]
    assert row["years"] == pytest.approx(41 / 365) and "the curve is of 2002-03-12" in row["status"]


@pytest.mark.parametrize(
    "settlement, status", [("2002-03-13", "ok"), ("2002-02-28", "check notes"), ("2002-03-22", "check notes")]
)
def test_a_settlement_far_from_the_tables_own_is_a_warning(settlement, status):
    block = fit(CLEAN, "min_maturity=0.5", settlement)
    code = "settlement_given" if status == "ok" else "settlement_far"
    assert block["status"] == status and code in found(CLEAN, None, settlement)


def test_coupons_in_basis_points_are_refused_until_the_header_says_so():
    table = [row[1:] for row in rewritten("coupon", lambda value: value * 100)]
    cause = refusal(table)
    assert (cause.code, cause.columns) == ("implausible_rates", ("coupon",))
    assert_clean(changed(table, 1, "coupon", "coupon (bp)"))


def test_settling_on_the_trade_date_serves_again_for_pricing():
    table = [["id", "trade date", *HEADER[2:]], *ROWS]
    block = NSS_FIT(table, "2002-03-11", "market=HK")
    assert records(NSS_BONDS(block, table))[0]["years"] == pytest.approx(44 / 365)


@pytest.mark.parametrize(
    "spelling", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y", "%Y%m%d", "%B %d, %Y"]
)
def test_dates_as_text(spelling):
    assert_clean(with_dates(lambda day: day.strftime(spelling)))


def test_dates_as_dates_and_serials():
    assert_clean(with_dates(lambda day: day if day.day % 2 else (day - date(1899, 12, 30)).days))


def test_dates_that_could_be_either_way_ask_for_the_option():
    table = with_dates(lambda day: day.replace(day=min(day.day, 11)).strftime("%d/%m/%Y"))
    assert "dates=dmy" in refusal(table).remedies
    assert fit(table, "dates=dmy")["settlement"] == datetime(2002, 3, 11)


def test_dates_that_excel_half_converted_are_refused():
    def as_excel_opens_it(day):
        return datetime(day.year, day.day, day.month) if day.day <= 12 else day.strftime("%d/%m/%Y")

    assert refusal(with_dates(as_excel_opens_it)).code == "swapped_dates"


@pytest.mark.parametrize(
    "name, write",
    [
        ("price", lambda value: f"{value}".replace(".", ",")),
        ("price", lambda value: Decimal(str(value))),
        ("price", lambda value: f"{value} HKD"),
        ("price", lambda value: f"{value}%"),
        ("price", lambda value: value * 10),
        ("price", lambda value: f"{value * 10:,.2f}"),
        ("coupon", lambda value: value / 100),
        ("coupon", lambda value: f"{value} %"),
        ("coupon", lambda value: value or "N/A"),
        ("coupon", lambda value: value or "-"),
        ("frequency", lambda value: "Semi-Annual" if value else "Zero"),
    ],
)
def test_numbers_in_other_forms(name, write):
    assert_clean(rewritten(name, write))


def test_bid_and_ask_dirty_prices_or_yields():
    prices = [row[-1] for row in ROWS]
    assert_clean(without_price(("Bid", [it - 0.05 for it in prices]), ("Ask", [it + 0.05 for it in prices])))
    assert_clean(without_price(("Dirty price", [row["price"] + row["accrued"] for row in PRICED])))
    assert_clean(without_price(("YTM", [100 * row["yield"] for row in PRICED])))
    assert_clean(without_price(("YTM", [row["yield"] for row in PRICED])))


def test_thirty_seconds():
    def written(pattern):
        return rewritten("price", lambda price: pattern.format(*divmod(round(price * 32), 32)))

    expected = spots(rewritten("price", lambda price: round(price * 32) / 32))
    assert spots(written("{}-{:02}")) == spots(written("{}.{:02}"), "prices=32nds") == expected
    assert "read_as_32nds" in found(written("{}.{:02}"))
    assert refusal(CLEAN, "prices=32nds").code == "bad_rows"


@pytest.mark.parametrize(
    "row, reason",
    [
        (["Index-linked 2010", "2002-03-11", "2010-06-01", 2, 2, 103], "index-linked"),
        (["FRN 2005", "2002-03-11", "2005-06-01", 2, 4, 100], "a floater"),
        (["Strip 2008", "2002-03-11", "2008-06-01", 0, 0, 70], "a strip"),
        (["Old", "2002-03-11", "2002-03-11", 5, 2, 100], "matured"),
        (["Unquoted", "2002-03-11", "2009-06-01", 5, 2, "N/A"], "without a price"),
        (["Unquoted", "2002-03-11", "2009-06-01", 5, 2, None], "without a price"),
    ],
)
def test_what_cannot_be_fitted_is_left_out_and_named(row, reason):
    table = [HEADER, *ROWS[:3], row, *ROWS[3:]]
    assert_clean(table)
    assert list(left_out(table)) == [5]
    assert reason in records(NSS_BONDS(NSS_FIT(table), table))[3]["status"]
    assert any(it[:2] == ["left out", f"Row 5 ({row[0]})"] and reason in it[2] for it in NSS_CHECK(table))


def test_a_bond_without_a_price_still_gets_a_model_price():
    row = records(NSS_BONDS(NSS_FIT(CLEAN), changed(CLEAN, 20, "price", None)))[18]
    assert (row["price"], row["model_price"]) == ("", pytest.approx(PRICED[18]["model_price"]))


def test_a_given_accrued_or_yield_names_the_rows_that_disagree():
    for name, scale in (("accrued", 1), ("yield", 100)):
        table = with_column(CLEAN, name, [scale * row[name] for row in PRICED])
        assert fit(table)["status"] == "ok"
        for wrong in (table[19][-1] + 0.01, "oops"):
            assert_clean(changed(table, 20, name, wrong))
            assert list(read(changed(table, 20, name, wrong)).findings.doubts) == [18]
            assert fit(changed(table, 20, name, wrong))["status"] == "check notes"


def test_market_selects_one_of_several_countries():
    mixed = with_column(
        [*CLEAN, *rewritten("price", lambda price: price - 3)[1:]],
        "country",
        ["Hong Kong"] * 32 + ["DE"] * 32,
    )
    assert refusal(mixed).facts["countries"] == {"HK": 32, "DE": 32}
    assert spots(mixed, "market=HK") == spots(CLEAN, "market=HK")


def test_several_dates_need_one_to_be_chosen():
    table = [*CLEAN, *rewritten("settlement", lambda _: "2002-03-12")[1:]]
    assert refusal(table).remedy == "settlement=2002-03-12"
    assert_clean(table, settlement="2002-03-11")


def test_rates_laid_out_in_a_row():
    tenors, years = (
        ["3M", "6M", "1Y", "2Y", "5Y", "7Y", "10Y", "20Y", "30Y"],
        [0.25, 0.5, 1, 2, 5, 7, 10, 20, 30],
    )
    rates = [100 * reference.spot(CURVE, m) for m in years]
    for table in (
        [tenors, rates],
        [["Maturity", *years], ["Zero rate", *rates]],
        [["Date", *tenors], ["2024-01-02", *rates]],
    ):
        assert spots(table) == pytest.approx([reference.spot(CURVE, m) for m in (0.5, 2, 5, 9)], abs=1e-6)
    assert "rate_kind_assumed" in found([tenors, rates])


def test_rates_that_could_be_percent_or_decimals_ask_for_the_option():
    table = reference.zero_table((0.6, -0.3, 0, 0, 2, 2))
    assert refusal(table).remedies == ("units=percent", "units=decimal")
    assert fit(table, "units=percent")["beta0"] == pytest.approx(0.006, abs=1e-6)


def test_basis_points_months_and_discount_factors_do_not_pass_for_something_else():
    expected = pytest.approx([reference.spot(CURVE, m) for m in (0.5, 2, 5, 9)], abs=1e-6)
    in_bp = reference.zero_table(CURVE, scale=1e4)
    assert refusal(in_bp).code == "implausible_rates"
    assert spots([["maturity", "zero (bp)"], *in_bp[1:]]) == expected
    by_months = [[m, 100 * reference.spot(CURVE, m / 12)] for m in (3, 6, 12, 24, 36, 60, 84, 96)]
    assert "maturities_like_months" in found([["maturity", "zero"], *by_months])
    assert spots([["maturity (months)", "zero"], *by_months], "search=best") == expected
    factors = [[m, reference.discount_of(CURVE)(m)] for m in reference.MATURITIES]
    assert spots([["maturity", "Discount factor"], *factors]) == expected


def test_deposits_and_swaps_beside_bonds():
    discount = reference.discount_of(CURVE)
    table = [[*row, None, None] for row in reference.bond_table()]
    table[0][-2:] = "type", "rate"
    table.append(["D", "3M", None, None, None, "deposit", 100 * (1 / discount(0.25) - 1) * 4])
    table.append(
        ["S", "40Y", None, 1, None, "swap", 100 * (1 - discount(40)) / sum(map(discount, range(1, 41)))]
    )
    block = fit(table)
    assert block["bonds"] == 23 and block["rmse_bp"] < 0.01


def test_check_shows_how_each_column_and_row_was_read():
    rows = NSS_CHECK(with_column(with_dates(lambda day: day.strftime("%m/%d/%Y")), "Desk", ["x"] * 32))
    assert ["column", "maturity", "maturity: month first"] in rows and ["column", "Desk", "not read"] in rows
    assert "5.03% paid 2" in next(row[2] for row in rows if row[1].startswith("Row 10 "))
    two_faults = changed(changed(CLEAN, 4, "price", "x"), 30, "coupon", "y")
    assert refusal(two_faults).rows == (4, 30)
    assert [row[0] for row in NSS_CHECK(two_faults)].count("problem") == 2
