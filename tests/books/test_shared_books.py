"""The books in ../shared/data/books, and generated ones in disguise: right, or else not ok."""

import pytest

from tests.books.disguises import MURKY, SOUND, disguised
from tests.books.shared_books import answers, cells_of, curve_of, flat
from tests.support import records
from zcurve_xl.cells.grid import LONGEST_TEXT
from zcurve_xl.results.holdings.book import read_book
from zcurve_xl.results.holdings.verdict import findings_of
from zcurve_xl.udfs import NSS_BONDRISK, NSS_BOOK, NSS_HEDGE, NSS_PNL, NSS_SHIFT

# Any book that is not here must be right, and ok.
DOUBTS = {
    "side_unknown.csv": ["sides_unknown"],
    "merged_lot.csv": ["merged_lot"],
    "two_blocks.csv": ["second_block"],
    "uss_cashflows_2020-03.csv": ["other_payments"],
}
LEFT_OUT = {
    "blank_nominal.csv": 1, "unmarked_linker.csv": 1, "floater.csv": 1, "callable.csv": 1,
    "two_currencies.csv": 1, "ishares_ibtm_2016-08-04.csv": 1, "fed_soma_2022-02-16.csv": 652 + 48 + 8,
}  # fmt: skip
CANNOT_BE_RIGHT = ("side_unknown.csv", "blank_nominal.csv", "two_blocks.csv")


def total(result):
    return records(result)[-1]


@pytest.mark.parametrize("answer", answers(), ids=lambda it: it["file"])
def test_a_shared_book(answer):
    name = answer["file"]
    cells, curve = cells_of(name), curve_of(answer)
    result = NSS_BOOK(curve, cells)
    found, ours = findings_of(read_book(curve, cells, None)), total(result)
    if name in CANNOT_BE_RIGHT:
        assert answer["accepts"] == "flag"
    else:
        expected = float(answer["value"]), float(answer["dv01"])
        assert (ours["value"], ours["dv01"]) == pytest.approx(expected, rel=float(answer["tolerance"]))
    if name in LEFT_OUT:
        assert [(it.code, len(it.rows)) for it in found] == [("holdings_left_out", LEFT_OUT[name])]
    else:
        assert [it.code for it in found] == DOUBTS.get(name, [])
    assert (ours["status"] == "ok") == (not found) and len(ours["status"]) <= LONGEST_TEXT

    again, risk = total(NSS_BOOK(curve, result)), total(NSS_BONDRISK(curve, cells))
    assert again == pytest.approx(ours)
    assert (risk["dv01"], risk["status"]) == (pytest.approx(ours["dv01"]), ours["status"])


@pytest.mark.parametrize("name", ["custodian.csv", "two_currencies.csv", "payments.csv", "side_unknown.csv"])
@pytest.mark.parametrize("is_result", [False, True])
def test_every_function_gives_the_same_verdict(name, is_result):
    curve, cells = flat(4), cells_of(name)
    result = NSS_BOOK(curve, cells)
    ours, given = total(result), result if is_result else cells
    gain = total(NSS_PNL(curve, NSS_SHIFT(curve, 10, -1), given))
    assert (gain["pnl"], gain["status"]) == (pytest.approx(ours["dv01"], rel=0.005), ours["status"])
    hedge, *_, last = records(NSS_HEDGE(curve, given, [["maturity", "coupon"], ["2035-05-15", 4.25]]))
    assert (hedge["dv01"], last["status"]) == (pytest.approx(-ours["dv01"]), ours["status"])


def is_right(ours, net, gross):
    figures = zip((ours["value"], ours["dv01"]), net, gross, strict=True)
    return all(isinstance(it, float) and abs(it - true) < 5e-4 * size for it, true, size in figures)


def test_a_sound_book_in_disguise_is_right_and_ok():
    for seed in (*range(60), 5273):
        cells, net, gross, disguises = disguised(seed, SOUND)
        ours = total(NSS_BOOK(flat(4), cells))
        assert is_right(ours, net, gross) and ours["status"] == "ok", (seed, disguises)


def test_a_murky_book_in_disguise_is_right_or_not_ok():
    signed = 0
    for seed in (*range(150), 5202, 5320, 5515):
        cells, net, gross, disguises = disguised(seed, MURKY)
        result = NSS_BOOK(flat(4), cells)
        if len(result) > 1 and total(result)["status"] == "ok":
            assert is_right(total(result), net, gross), (seed, disguises)
            signed += 1
    assert signed > 40
