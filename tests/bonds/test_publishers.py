"""Accrued interest and yields against what the publishers show beside the same prices."""

import pandas as pd
import pytest

from tests.support import data_path, failure, fit, records
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.results.fit import fit_table
from zcurve_xl.udfs import NSS_BONDS, NSS_CHECK, NSS_FIT

FLAT = [0.03, 0, 0, 1]
ACCRUED_TOLERANCE, YIELD_TOLERANCE = 1e-5, 0.1e-4
BUNDESBANK_HEADER = ["a", "b", "c", "coupon", "name", "maturity", "life", "volume", "clean", "yield", "dirty"]
EURO_MARKETS = ["DE", "FR", "IT", "ES", "NL", "BE", "AT", "PT", "IE", "FI"]
TRADEWEB = [
    ("tradeweb_2023-12-01.csv", "UK", "2023-12-04"),
    ("tradeweb_2025-08-21.csv", "UK", "2025-08-22"),
    *(("tradeweb_2025-08-21.csv", market, "2025-08-25") for market in EURO_MARKETS),
]
# No first coupon date explains these.
ODD_BONDS = {
    "IT0005634800": "its accrued is a quarter's coupon, and the file has no frequency",
    "FI4000591862": "its accrued is 0: it was not issued by settlement",
}


def export(name):
    return read_file(data_path(f"exports/{name}")).cells


def beside_the_publisher(table, options):
    """Our row and theirs, for every row that we price."""
    rows = records(NSS_BONDS(FLAT, table, f"{options}; columns=all; outliers=keep"))
    return [
        (row, dict(zip(table[0], table[row["row"] - 1], strict=True))) for row in rows if row["yield"] != ""
    ]


def yield_of_rounding(row, half_unit):
    """How far the yield moves if the printed price is off by its rounding."""
    return half_unit / (row["price"] * row["duration"])


@pytest.mark.parametrize("name, market, settlement", TRADEWEB)
def test_tradeweb_fits_as_downloaded_and_every_difference_has_its_reason(name, market, settlement):
    table = export(name)
    block = fit(table, f"market={market}")
    assert block["settlement"] == pd.Timestamp(settlement) and block["rmse_bp"] < 12 and block["bonds"] >= 18
    pairs = [pair for pair in beside_the_publisher(table, f"market={market}") if pair[1]["Type"] != "Strips"]
    assert len(pairs) >= block["bonds"]
    for ours, theirs in pairs:
        assert theirs["Type"] != "Index-linked"
        accrued = 0 if theirs["Accrued Interest"] == "N/A" else float(theirs["Accrued Interest"])
        if abs(ours["accrued"] - accrued) > ACCRUED_TOLERANCE:
            assert "accrued is" in ours["status"] and ours["id"] in block["notes"]
            assert ours["id"] in ODD_BONDS, ours
        else:
            rounding = yield_of_rounding(ours, 5e-4) if ours["coupon"] == 0 and market != "UK" else 0
            assert abs(ours["yield"] - float(theirs["Yield"]) / 100) <= YIELD_TOLERANCE + rounding, ours


def test_several_countries_need_a_market():
    assert "market=" in failure(NSS_FIT(export("tradeweb_2025-08-21.csv")))


def test_twelve_gilts_are_ex_dividend():
    pairs = beside_the_publisher(export("tradeweb_2023-12-01.csv"), "market=UK")
    assert sum(ours["accrued"] < 0 for ours, _ in pairs) == 12


def test_a_gilt_through_three_ex_dividend_periods():
    header, *rows = read_file(data_path("conventions/gilt_ex_dividend.csv")).cells
    # The last row settles after the redemption date, a Saturday, so to us the gilt has matured.
    assert "matured" in records(NSS_BONDS(FLAT, [header, rows[-1]], "dates=dmy"))[0]["status"]
    for row in rows[:-1]:
        [(ours, theirs)] = beside_the_publisher([header, row], "dates=dmy")
        accrued = 0 if theirs["Accrued Interest"] == "N/A" else float(theirs["Accrued Interest"])
        assert ours["accrued"] == pytest.approx(accrued, abs=ACCRUED_TOLERANCE), row
        assert ours["yield"] == pytest.approx(float(theirs["Yield"]) / 100, abs=YIELD_TOLERANCE), row


def test_every_treasurys_accrued():
    pairs = beside_the_publisher(read_file(data_path("conventions/us_2022-12-30.csv")).cells, "market=US")
    assert len(pairs) == 332
    for ours, theirs in pairs:
        assert ours["accrued"] == pytest.approx(float(theirs["published_accrued"]), abs=ACCRUED_TOLERANCE)


def asked_side(table):
    return [[cell for cell, name in zip(row, table[0], strict=True) if name != "BID"] for row in table]


def test_wall_street_journal_bonds():
    table, options = export("wsj_bonds_2021-10-08.txt"), "settlement=2021-10-12; prices=32nds"
    assert "read_as_32nds" in [it.code for it in fit_table(table, "2021-10-12").findings]
    assert fit(table, options)["rmse_bp"] < 2.5
    pairs = beside_the_publisher(asked_side(table), options)
    misses = [
        ours
        for ours, theirs in pairs
        if abs(ours["yield"] - float(theirs["ASKED YIELD"]) / 100) > YIELD_TOLERANCE
    ]
    # QuantLib misses two as well: the file has no issue dates.
    assert len(pairs) == 319 and len(misses) == 2 and all("yield is" in row["status"] for row in misses)


def test_wall_street_journal_bills():
    table = export("wsj_bills_2021-10-08.txt")
    assert fit(table, settlement="2021-10-12")["rmse_bp"] < 1.5
    pairs = beside_the_publisher(asked_side(table), "settlement=2021-10-12; market=US; units=percent")
    assert len(pairs) == 41
    for ours, theirs in pairs:
        assert ours["yield"] == pytest.approx(float(theirs["ASKED YIELD"]) / 100, abs=YIELD_TOLERANCE)


def test_the_bundesbanks_file_fits_with_or_without_a_header():
    rows = export("bundesbank_2023-11-10.csv")
    assert fit(rows, settlement="2023-11-13")["rmse_bp"] < 4
    table = [BUNDESBANK_HEADER, *rows]
    assert fit(table, settlement="2023-11-13")["rmse_bp"] < 4
    findings = [row["finding"] for row in records(NSS_CHECK(table, "2023-11-13"))]
    assert findings.count("index-linked") == 4
    # Its yields have two decimals, and its prices three.
    agreeing = [
        pair
        for pair in beside_the_publisher(table, "settlement=2023-11-13; market=DE")
        if pair[0]["status"] == "used"
    ]
    assert len(agreeing) == 69
    for ours, theirs in agreeing:
        dirty, rate = (float(theirs[name].replace(",", ".")) for name in ("dirty", "yield"))
        assert ours["price"] + ours["accrued"] == pytest.approx(dirty, abs=1e-3)
        assert abs(ours["yield"] - rate / 100) <= 0.5e-4 + YIELD_TOLERANCE + yield_of_rounding(ours, 5e-4)


def test_a_wrong_settlement_date_is_noticed():
    table = [BUNDESBANK_HEADER, *export("bundesbank_2023-11-10.csv")]
    assert "fits settlement on 2023-11-13" in fit(table, "market=DE", "2023-11-10")["notes"]
