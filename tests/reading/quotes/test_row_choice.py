"""The options include and exclude, by any text of a row or by one column."""

import random

import pytest

from tests.reading.layout.generated import TODAY, assert_curve, bond_rows
from tests.reading.quotes.support import found, left_out, refusal
from tests.support import as_block, records
from zcurve_xl.udfs import NSS_BONDS

HEADER = ["id", "maturity", "coupon", "price", "Venue", "Lot", "Remark"]
VENUES = ["GPW RR"] * 4 + ["BS RR"] * 4 + ["BS ASO", "ASO", "BSX", "ASO"]
LOTS = [4, 4.25, "4", 40] * 3
REMARKS = ["at 16:30", "note: thin", "RR, BS", *[None] * 9]
TABLE = [HEADER, *([*row, *more] for row, *more in zip(bond_rows(), VENUES, LOTS, REMARKS, strict=True))]
ALL = set(range(2, 14))


def kept(options, table=TABLE):
    return ALL - left_out(table, options, TODAY).keys()


@pytest.mark.parametrize(
    "choice, rows",
    [
        ("Venue: RR", range(2, 10)),
        ("venue:rr", range(2, 10)),
        ("5: RR, BS", range(2, 11)),
        ("Venue: ASO", [11, 13]),
        ("Venue: GPW RR, BSX", [2, 3, 4, 5, 12]),
        ("Lot: 4", range(2, 14, 2)),
        ("Remark: *", [2, 3, 4]),
        ("Remark:", range(5, 14)),
        ("Remark: 16:30, thin, RR", [2, 3, 4]),
    ],
)
def test_a_column_is_judged_by_heading_or_position(choice, rows):
    assert kept(f"include={choice}") == set(rows)
    assert kept(f"exclude={choice}") == ALL - set(rows)


def test_include_needs_every_column_and_exclude_any():
    assert kept("include=Venue: RR, Lot: 4") == {2, 4, 6, 8}
    assert kept("exclude=B11, Venue: RR, Lot: 4") == {11}
    assert kept("include=Venue: RR; exclude=Venue: BS") == {2, 3, 4, 5}


@pytest.mark.parametrize("text, row", [("16:30", 2), ("note: thin", 3), ("RR, BS", 4)])
def test_a_text_that_a_row_holds_is_taken_whole(text, row):
    assert kept(f"include={text}") == {row}


def test_a_bare_word_of_exclude_is_sought_only_in_the_names():
    assert kept("exclude=ASO") == ALL


@pytest.mark.parametrize(
    "options", ["include=State", "include=Section: State", "exclude=firms", "exclude=section: firms"]
)
def test_a_section_heading_is_a_cell_of_its_rows(options):
    firms = [[f"X{at}", *row[1:3], row[3] - 4] for at, row in enumerate(bond_rows())]
    table = [HEADER[:4], ["Firms"], *firms, ["State"], *bond_rows()]
    assert assert_curve(table, options, TODAY)["bonds"] == 12


@pytest.mark.parametrize("option", ["include", "exclude"])
def test_a_slip_in_the_column_is_refused_and_one_in_a_value_is_named(option):
    assert refusal(TABLE, f"{option}=Vneue: RR", TODAY).code == "no_such_column"
    assert found(TABLE, f"{option}=Venue: GPW, QQ", TODAY)["idle_value"].facts["values"] in (["QQ"], ["qq"])
    assert refusal(TABLE, "include=Venue: QQ", TODAY).code == "nothing_included"


def test_a_choice_of_venue_still_leaves_out_the_companies():
    rows = [
        [*row[:3], row[3] - cheaper, venue, issuer]
        for issuer, cheaper, venue in (("US Treasury", 0, "A"), ("US Treasury", 1, "B"), ("Uno Inc", 3, "A"))
        for row in bond_rows()
    ]
    random.Random(0).shuffle(rows)
    table = [[*HEADER[:5], "Issuer"], *rows]
    block = assert_curve(table, "include=Venue: A", TODAY)
    assert (block["bonds"], block["status"]) == (12, "ok")
    assert sum(row["status"] == "used" for row in records(NSS_BONDS(as_block(block), table))) == 12
    for options in ("include=*, Venue: A", "include=Venue: A, Issuer: Uno, US"):
        assert len(left_out(table, options, TODAY)) == 12
