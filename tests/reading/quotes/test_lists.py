"""Lists that hold more than one government's plain bonds."""

import random
from datetime import date

import pytest

from tests.reading.layout.generated import TODAY, assert_curve, bond_rows, bonds, discount
from tests.reading.quotes.support import found, left_out, refusal
from tests.support import as_block, changed, failure, fit, records
from zcurve_xl.udfs import NSS_BONDS, NSS_FIT

HEADER = ["isin", "maturity", "coupon", "price", "issuer"]


def issued(prefix, issuer, count=12, cheaper=0, frequency=2, first=0):
    rows = bond_rows(frequency)[:count]
    return [[f"{prefix}{first + at:010}", *row[1:3], row[3] - cheaper, issuer] for at, row in enumerate(rows)]


@pytest.mark.parametrize(
    "market, frequency, government, others",
    [
        ("IT", 2, "Italien, Republik", ["Enel S.p.A.", "Banca Intesa"]),
        ("DE", 1, "Bundesrepublik Deutschland", ["Land Hessen", "State of Berlin", "Siemens AG"]),
        ("CH", 1, "Schweiz. Eidgenossenschaft", ["Kanton Bern", "Republic of Poland", "Nestle Holdings"]),
        ("HU", 1, "Magyar Állam", ["MOL Nyrt.", "OTP Bank"]),
        ("SK", 1, "Ministerstvo financií SR", ["Tatra banka, a.s."]),
        ("HK", 2, "Government of the Hong Kong Special Administrative Region", ["MTR Corporation"]),
        ("CN", 2, "中华人民共和国财政部", ["山东省人民政府", "国家开发银行"]),
        ("US", 2, "United States Treasury", ["Republic Services Inc", "Toyota Treasury Ltd"]),
    ],
)
def test_the_governments_bonds_are_fitted_and_the_others_priced(market, frequency, government, others):
    rows = issued(market, government, 11, frequency=frequency)
    clean = fit([HEADER, *rows], None, TODAY)
    for at, name in enumerate(others):
        rows += issued(market, name, cheaper=3, frequency=frequency, first=100 * at + 100)
    random.Random(market).shuffle(rows)
    block = fit([HEADER, *rows], None, TODAY)
    assert (block["beta0"], block["bonds"], block["status"]) == (clean["beta0"], 11, clean["status"])
    shown = records(NSS_BONDS(as_block(block), [HEADER, *rows]))
    assert all((it["error_bp"] > 5) == (row[4] != government) for it, row in zip(shown, rows, strict=True))


def test_names_show_the_government_where_no_column_of_issuers_does():
    rows = [[f"24附息国债{at}", *row[1:]] for at, row in enumerate(bond_rows())]
    rows += [[f"24国开{at}", *row[1:3], row[3] - 2] for at, row in enumerate(bond_rows())]
    assert assert_curve([["name", *HEADER[1:4]], *rows], "frequency=2", TODAY)["bonds"] == 12


@pytest.mark.parametrize("heading", ["Sector", "type"])
def test_a_funds_sectors_show_the_government(heading):
    rows = issued("US", "Treasury")
    for at, sector in enumerate(
        ["Government Related", "Agency", "Financial Institutions", "MBS Pass-Through"]
    ):
        rows += issued("US", sector, 5, 2, first=100 * at + 100)
    assert assert_curve([[*HEADER[:4], heading], *rows], None, TODAY)["bonds"] == 12


def test_a_government_under_several_names_is_kept_whole():
    names = ["US TREASURY N/B", "UNITED STATES TREASURY NOTE", "TREASURY BOND"]
    rows = [[*row[:4], names[at % 3]] for at, row in enumerate(issued("US", ""))]
    assert (
        assert_curve([HEADER, *rows, *issued("US", "Apple Inc", 2, 3, first=50)], None, TODAY)["bonds"] == 12
    )


def test_international_bonds_stay_only_if_they_are_the_same_issuers():
    own, theirs = issued("IT", "Italy", 8), issued("XS", "Romania", 5, cheaper=4, first=50)
    table = [HEADER, *own, *issued("XS", "Italy")[8:], *theirs]
    assert assert_curve(table, "market=IT", TODAY)["bonds"] == 12
    unnamed = [row[:4] for row in table[:13]]
    assert assert_curve(unnamed, "market=IT", TODAY)["bonds"] == 12
    assert fit([*unnamed, issued("DE", "")[0][:4]], "market=IT", TODAY)["bonds"] == 8


def test_many_issuers_with_no_government_are_warned_of():
    table = [HEADER, *issued("IT", "Uno S.p.A."), *issued("IT", "Banca Due", 4, 0.1, first=50)]
    assert found(table, None, TODAY)["many_issuers"].remedy == "include=Uno S.p.A."
    assert assert_curve(table, "include=Uno S.p.A.", TODAY)["status"] == "ok"
    assert "many_issuers" not in found(table, "include=*", TODAY)


def test_include_chooses_an_issuer_and_its_market():
    table = [HEADER, *issued("DE", "Germany", cheaper=-3), *issued("IT", "Società Uno S.p.A.")]
    assert assert_curve(table, "include=societa UNO", TODAY)["market"] == "IT"
    assert refusal(table, "include=Due", TODAY).code == "nothing_included"
    table = [HEADER, *issued("IT", "Italy"), *issued("IT", "Uno S.p.A.", first=50)]
    assert [fit(table, text, TODAY)["bonds"] for text in (None, "include=*")] == [12, 24]


@pytest.mark.parametrize(
    "name, cell",
    [("maturity", 99991231), ("maturity", date(9999, 12, 31)), ("maturity", None), ("coupon", "EURIBOR + 1"),
     ("price", "#REF!"), ("price", 100450), ("coupon", 0.001)],
)  # fmt: skip
def test_a_bad_cell_of_another_issuer_stops_nothing(name, cell):
    table = changed([HEADER, *issued("IT", "Uno S.p.A.", 3, first=50), *issued("IT", "Italy")], 2, name, cell)
    assert assert_curve(table, None, TODAY)["status"] == "ok"


@pytest.mark.parametrize("cell", ["Perpetual", "9999-12-31", date(9999, 12, 31), 2958465.0])
def test_a_perpetual_is_left_out_by_name(cell):
    table = [HEADER, *issued("IT", "Italy"), ["IT0000000099", cell, 3.5, 80, "Italy"]]
    assert_curve(table, None, TODAY)
    assert left_out(table, None, TODAY) == {14: "perpetual"}


@pytest.mark.parametrize("cell", ["#N/A", -2146826246])
def test_a_vendors_na_is_no_price_and_many_are_warned_of(cell):
    table = changed([HEADER, *issued("IT", "Italy")], 4, "price", cell)
    block = assert_curve(table, None, TODAY)
    assert block["status"] == "ok" and left_out(table, None, TODAY) == {4: "quote_unavailable"}
    for row in (6, 8, 10):
        table = changed(table, row, "price", cell)
    gaps = found(table, None, TODAY)["many_gaps"]
    assert gaps.is_warning and gaps.rows == (4, 6, 8, 10)
    assert "#DIV/0!" in failure(NSS_FIT(changed(table, 5, "price", "#DIV/0!"), TODAY))


@pytest.mark.parametrize("frequency", [1, 2, 4])
def test_a_coupon_may_be_given_for_each_period(frequency):
    rows = [[day, coupon / frequency, price] for coupon, day, price, _ in bonds(frequency)]
    assert_curve([HEADER[1:4], *rows], f"coupon_unit=period; frequency={frequency}", TODAY)


def test_the_results_of_many_auctions_offer_their_date():
    today = [[TODAY, *row[1:]] for row in bond_rows()]
    earlier = [[date(2024, at + 1, 15), *row[1:3], row[3] - 3] for at, row in enumerate(bond_rows()[3:7])]
    table = [["Issue Date", *HEADER[1:4]], *today, *earlier]
    doubt = found(table, None, TODAY)["many_auctions"]
    assert doubt.is_warning and doubt.remedy == "date_column=Issue Date"
    assert_curve(table, "date_column=Issue Date", TODAY)


@pytest.mark.parametrize("name, coupon", [("25贴现国债40", 3.02), ("B12", None), ("B12", 0)])
@pytest.mark.parametrize("beside", ["dirty", "accrued", "yield", "remark"])
def test_a_chinese_bill_is_never_taken_at_its_clean_price(name, coupon, beside):
    full, clean = 100 * discount(91 / 365), 98.5
    figure = {"dirty": full, "accrued": full - clean, "yield": 100 * (100 / full - 1) * 365 / 91}.get(beside)
    table = [["name", *HEADER[1:4], beside], *([*row, None] for row in bond_rows())]
    table.append([name, "2025-12-17", coupon, clean, figure])
    block = assert_curve(table, "market=CN; frequency=2", TODAY, within_bp=0.05)
    assert (block["bonds"], block["status"]) == (12 + (figure is not None), "ok")
    assert left_out(table, "market=CN; frequency=2", TODAY) == (
        {14: "only_clean_price"} if figure is None else {}
    )


def test_the_country_that_is_offered_is_the_exchanges_own():
    rows = [
        *issued("US", "US Treasury"),
        *issued("IT", "Italy", 8),
        *issued("IT", "Uno S.p.A.", 12, 3, first=50),
    ]
    assert refusal([HEADER, *rows], None, TODAY).remedy == "market=IT"


def test_a_spread_over_an_index_marks_a_linker_and_is_no_coupon():
    rows = [[*row, "fixed"] for row in bond_rows()]
    rows += [[f"L{at}", *row[1:3], row[3] + 9, "CPI + 2.5%"] for at, row in enumerate(bond_rows())]
    table = [["id", *HEADER[1:4], "Return"], *rows]
    assert_curve(table, None, TODAY)
    assert left_out(table, None, TODAY) == dict.fromkeys(range(14, 26), "linker")
