"""Generated bonds and rates in vendors' blocks, under dates and tickers, and in more languages."""

from datetime import timedelta

import pytest

from tests.reading.layout.generated import (
    TENORS,
    TODAY,
    assert_curve,
    bond_rows,
    bonds,
    discount,
    par,
    refusal,
    zero,
)
from tests.support import failure, finding, findings, records, remedy_in
from zcurve_xl.udfs import NSS_BONDS, NSS_CHECK, NSS_FIT

HEADER, ROWS = ["id", "maturity", "coupon", "price"], bond_rows()
DAYS = [TODAY - timedelta(it) for it in (2, 1, 0)]
WHOLE = [1, 2, 3, 5, 7, 10, 20, 30]


@pytest.mark.parametrize(
    "header",
    [
        "Наименование;Дата расчётов;Дата погашения;Ставка купона, %;Цена, % от номинала",
        "Seria;Data rozliczenia;Termin wykupu;Oprocentowanie (%);Cena czysta",
        "Název;Datum vypořádání;Datum splatnosti;Kupónová sazba;Průměrná cena",
        "Tanım;Valör Tarihi;İtfa Tarihi;Kupon Oranı (%);Temiz Fiyat",
        "종목명;결제일;만기일;표면금리(%);종가",
        "SEC_NAME;STL_DT;MAT_DT;CPN_RT;MRKT_PRICE",
    ],
)
def test_headings_are_known_and_not_guessed(header):
    table = [header.split(";"), *([row[0], TODAY, *row[1:]] for row in ROWS)]
    assert_curve(table)
    assert "columns_guessed" not in [it.code for it in findings(table)]
    assert "not read" not in [row[2] for row in NSS_CHECK(table)]


@pytest.mark.parametrize(
    "fields", [["PX_LAST"], ["YLD_YTM_MID", "PX_LAST"], ["CPN", "PX_LAST", "YLD_YTM_MID"], ["YLD_YTM_MID"]]
)
@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize("is_headed", [True, False])
def test_a_block_for_each_bond(fields, gap, is_headed):
    priced = records(NSS_BONDS(NSS_FIT([HEADER, *ROWS], TODAY), [HEADER, *ROWS]))
    blocks = []
    for (coupon, due, price, _), row in zip(bonds(), priced, strict=True):
        values = {"PX_LAST": price, "YLD_YTM_MID": 100 * row["yield"], "CPN": "#N/A N/A"}
        days = [[day, *(values[it] for it in fields)] for day in DAYS]
        blocks.append(
            [
                [f"XYZ {coupon} {due:%m/%d/%Y} Govt", *[None] * len(fields)],
                *[["Dates", *fields]] * (is_headed or len(fields) > 1),
                *days,
            ]
        )
    table = [
        [cell for block in line for cell in (*block, *[None] * gap)] for line in zip(*blocks, strict=True)
    ]
    assert assert_curve(table, settlement=TODAY)["bonds"] == 12


@pytest.mark.parametrize(
    "corner, spelling",
    [("Fecha", "%d/%m/%Y"), (None, "%Y-%m-%d"), ("Date", "%d-%b-%y"), ("Дата", "%d.%m.%Y")],
)
def test_maturity_dates_as_headings(corner, spelling):
    header = [corner, *(TODAY.replace(year=TODAY.year + it).strftime(spelling) for it in WHOLE)]
    table = [header, *([day, *map(par, WHOLE)] for day in DAYS)]
    assert "rates=par" in assert_curve(table, settlement=TODAY, within_bp=1)["notes"]


@pytest.mark.parametrize(
    "ticker", ["GT{:02} @BGN Govt", "GT{}@BVAL Govt", "CT{} CBBT Govt", "GTGBP{}Y Govt", "USGG{}YR BGN Index"]
)
def test_tickers_with_a_pricing_source(ticker):
    assert_curve([["Date", *map(ticker.format, WHOLE)], [TODAY, *map(par, WHOLE)]])


@pytest.mark.parametrize(
    "headings",
    [
        "R3M R6M R1Y R2Y R3Y R5Y R7Y R10 R20 R30",
        "3M 6M 1 2 3 5 7 10 20 30",
        "3M 6M 1Y 2Y 3Y 5Y 7 10Y 20Y 30",
        "y_3m y_6m y_1y y_2y y_3y y_5y y_7y y_10 y_20 y_30",
    ],
)
def test_tenors_that_lack_their_neighbours_unit(headings):
    assert assert_curve([["Date", *headings.split()], [TODAY, *map(zero, TENORS.values())]])["bonds"] == 10


def test_sets_whose_names_differ_only_at_the_end():
    name = "Average buying rates of government securities dealers, {}-year {}".format
    columns = [
        (name(it, side), par(it) + gap)
        for it in WHOLE
        for side, gap in (("bond yield bid", 0), ("bond yield ask", -1))
    ]
    table = [["Date", *(it[0] for it in columns)], [TODAY, *(it[1] for it in columns)]]
    message = failure(NSS_FIT(table))
    assert "bid'" in message and "ask'" in message
    assert_curve(table, remedy_in(message))


@pytest.mark.parametrize("heading", ["Announce", "Announced", "Listing", "Latest trade date", "Datum"])
@pytest.mark.parametrize("has_names", [True, False])
def test_a_date_that_differs_from_bond_to_bond_makes_no_history(heading, has_names):
    step = 1 if heading.startswith("Latest") else 200
    table = [[*HEADER, heading], *([*row, TODAY - timedelta(step * (at % 9))] for at, row in enumerate(ROWS))]
    assert assert_curve([row[not has_names :] for row in table], settlement=TODAY)["bonds"] == 12


@pytest.mark.parametrize("count", [1, 2, 5])
def test_stray_workings_under_the_table(count):
    rows = [[f"{it}Y", TODAY.replace(year=TODAY.year + it), discount(it)] for it in WHOLE]
    table = [["Tenor", "End date", "Discount factor"], *rows, *[[None, None, 0.37]] * count]
    assert_curve(table, settlement=TODAY, within_bp=1)
    assert 10 in finding("rows_passed_over", table, settlement=TODAY).rows


@pytest.mark.parametrize("name", ["GB00B{:06}0", "close_{}x", "Fund {}z"])
@pytest.mark.parametrize("scale", [1, 0.01])
def test_prices_by_date_with_no_terms(name, scale):
    header = ["eod_date", *(name.format(at * 7 % 12) for at in range(12))]
    table = [header, *([day, *(scale * row[3] for row in ROWS)] for day in DAYS)]
    assert (refusal(table).code, refusal(table).remedies) == ("unnamed_series", ())
