"""The Book sheet: holdings typed by id or name, their key rates and their gain under scenarios."""

import datetime as dt
import math
import re

import pytest

from tests.excel.template.calc import serial
from tests.support import data_path, records, with_column
from zcurve_xl.excel.sample import sample_bonds
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.udfs import NSS_BONDS, NSS_BOOK, NSS_CASHFLOWS, NSS_DF

BANNER = "Book!B2"


def hold(calc, *holdings):
    calc.edit(("holdings", 1, 0, None), ("holdings", 1, 0, list(holdings)))
    total, *rows = records(calc.read("held"))
    return total, rows[: len(holdings)]


def test_gains_and_key_rates_are_those_of_the_holdings_payments(calc):
    table, held = sample_bonds(), {12: 3e6, 25: -5e6, 32: 2e6}
    # A column of amounts in issue is not the book.
    calc.paste(with_column(table, "nominal", [7e9] * 32))
    total, _ = hold(calc, *([table[row][0], nominal] for row, nominal in held.items()))
    curve, (_, *payments) = calc.read("curve"), NSS_CASHFLOWS(table)
    bonds = records(NSS_BONDS(curve, table))

    def value(move_bp):
        return sum(
            nominal / 100 * amounts[row - 1] * NSS_DF(curve, years)
            * math.exp(-years * (bonds[row - 1]["zspread_bp"] + move_bp(years)) / 1e4)
            for row, nominal in held.items()
            for _, years, *amounts in payments
            if amounts[row - 1]
        )  # fmt: skip

    def slope(move_bp):
        return (value(lambda years: -0.01 * move_bp(years)) - value(lambda years: 0.01 * move_bp(years))) * 50

    now = value(lambda _: 0)
    assert total["Value"] == pytest.approx(now)
    assert calc.value("Book!G6") == pytest.approx(value(lambda _: 25) - now)
    key_rates = dict(zip(*calc.read("key_rates"), strict=True))
    assert [total["DV01"], sum(key_rates.values())] == pytest.approx([slope(lambda _: 1)] * 2, rel=1e-5)
    assert key_rates["5Y"] == pytest.approx(slope(lambda years: max(0, 1 - abs(years - 5) / 2)), rel=1e-5)

    calc.edit(("scenario_tenors", 0, 0, [[1, 2, 4, 6]]), ("scenarios", 2, 0, [["Mine", 0, 0, 20, 20]]))
    gain = value(lambda years: min(max(10 * (years - 2), 0), 20)) - now
    assert calc.value("Book!G8") == pytest.approx(gain)
    assert calc.value(BANNER).startswith("The total is ok") and calc.ask("errors") == {}

    calc.edit(("scenarios", 2, 1, [["lots"]]))
    assert re.match("Mine: .*lots", calc.value(BANNER)) and calc.value("Book!G8") == ""


def test_a_gilt_is_found_by_id_name_or_row_and_none_is_dropped_silently(calc):
    calc.paste(read_file(data_path("exports/tradeweb_2023-12-01.csv")).cells)
    same = (["GB0004893086", 1e6], [" ukt 4.25  06/32", 1e6], ["Row 53", 1e6])
    faulty = (["UKTB 03/24", 1e6], ["UKT*", 1e6])
    total, rows = hold(calc, *same, *faulty)
    assert [row["Status"] == "ok" for row in rows] == [True] * 3 + [False] * 2
    assert {row["Maturity"] for row in rows[:3]} == {serial(dt.datetime(2032, 6, 7))}
    # Tradeweb's own dirty price.
    assert total["Value"] == pytest.approx(3e4 * 101.327164, abs=0.1)
    assert "NOT ok" in calc.value(BANNER) and total["Status"] in calc.value(BANNER)
    assert set(calc.ask("errors")) <= {"Workings"}
    calc.edit(("Book!L1011", "one too many"))
    assert "run past the yellow cells" in calc.value(BANNER)


@pytest.mark.parametrize("copies", [1, 10])
def test_a_pasted_export_gives_the_total_of_nss_book_however_long(calc, copies):
    header, *bonds = sample_bonds()
    lots = [[*row, 1e5 * (at + 7), "short" if at % 3 else "long"] for at, row in enumerate(bonds * copies)]
    export = [[*header, "Face", "Side"], *lots]
    calc.edit(("holdings", None), ("holdings", 0, 0, export))
    expected, total = records(NSS_BOOK(calc.read("curve"), export))[-1], records(calc.read("held"))[0]
    assert [total["Value"], total["DV01"]] == pytest.approx([expected["value"], expected["dv01"]])
    assert total["Status"] == "ok"
