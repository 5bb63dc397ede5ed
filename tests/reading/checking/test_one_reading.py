"""A table is read one way, for a fit or beside a curve, and remedies are run before they are given."""

from datetime import date

import pytest

import zcurve_xl
from tests.support import as_block, csv_cells, data_path, finding, fit, records
from zcurve_xl.cells.grid import LONGEST_TEXT
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.reading.reader import TableReader
from zcurve_xl.udfs import NSS_BONDS, NSS_SHIFT


def gilts():
    return csv_cells(data_path("days/gb_2025-08-21.csv"))


def pasted(block):
    return [[name, it[:LONGEST_TEXT] if isinstance(it, str) else it] for name, it in block]


def column(name, result):
    return [it[name] for it in records(result)]


def test_a_bonds_name_does_not_say_what_the_prices_are():
    header, *rows = gilts()
    own = records(NSS_BONDS(as_block(fit(gilts())), gilts()))
    dirty = [[*row[:5], row[5] + it["accrued"]] for row, it in zip(rows, own, strict=True)]
    block = as_block(fit([header, *dirty], "price_type=dirty"))

    def errors(name):
        return column(
            "error_bp", NSS_BONDS(block, [header, *dirty[8:11], [dirty[20][0], name, *dirty[20][2:]]])
        )

    expected = [own[at]["error_bp"] for at in (8, 9, 10, 20)]
    assert errors("Clean Energy Green Bond") == errors("Another bond") == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("is_swapped", [False, True])
def test_a_shifted_block_reads_a_table_as_its_block_does(is_swapped):
    header, *rows = gilts()
    table = [[*header[:5], "bid", "price"], *([*row[:5], row[5] - 0.1, row[5]] for row in rows)]
    block = as_block(fit(table, "price_column=7"))
    if is_swapped:
        table = [[*row[:5], row[6], row[5]] for row in table]
    plain, shifted = (NSS_BONDS(pasted(it), table) for it in (block, NSS_SHIFT(block, 10, 0)))
    assert column("price", shifted) == column("price", plain) == pytest.approx([row[5] for row in rows])
    assert column("status", shifted) == column("status", plain)


def test_a_released_shifted_block_takes_the_nearer_reading():
    header, *rows = gilts()
    table = [[*header[:5], "bid", "price"], *([*row[:5], row[5] - 0.3, row[5]] for row in rows)]
    entries = dict(NSS_SHIFT(as_block(fit(table, "price_column=7")), 10, 0))
    released = as_block(entries | {"notes": "Shifted by +0 bp at every maturity."})
    for given in (table, [[*row[:5], row[6], row[5]] for row in table]):
        assert column("price", NSS_BONDS(released, given)) == pytest.approx([row[5] for row in rows])


def test_a_warning_about_eight_rows_reaches_all_eight_and_no_other():
    header, *rows = gilts()
    odd = range(10, 18)
    quotes = [
        [*row[:5], row[5] + 2 * (at in odd), row[5] - 0.01, row[5] + 0.01] for at, row in enumerate(rows)
    ]
    statuses = column("status", NSS_BONDS(as_block(fit(gilts())), [[*header, "bid", "ask"], *quotes[5:-1]]))
    assert [at + 5 for at, it in enumerate(statuses) if "bid and ask" in it] == list(odd)


def test_a_date_that_gives_no_curve_is_not_offered():
    with pytest.raises(InputError) as refusal:
        zcurve_xl.fit(data_path("conventions/gilt_ex_dividend.csv"))
    found = refusal.value.finding
    assert (found.code, found.remedies) == ("several_dates", ())
    assert found.facts["then"].startswith("too_few")


def test_a_date_that_gives_a_curve_is_offered():
    history = csv_cells(data_path("history/de_2009.csv"))
    assert fit(history, finding("several_dates", history).remedy)["bonds"] == 15


def test_no_column_is_guessed_once_the_user_has_named_them():
    _, *rows = gilts()
    jumpy = [[row[2], row[3], 4 + at % 2, row[5]] for at, row in enumerate(rows)]
    day = (date(2025, 8, 22) - date(1970, 1, 1)).days
    told = Options.read("maturity_column=When; yield_column=How much")
    reader = TableReader([["When", "K", "How much", "P"], *jumpy], told, day)
    assert (set(reader.records.table.columns), reader.chosen.given) == ({"maturity", "yield"}, {})
