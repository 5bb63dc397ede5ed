"""The Solver sheet agrees with our cash flows, or says that it cannot follow the table."""

import datetime as dt

import pytest

from tests.excel.template.calc import libreoffice, serial
from tests.excel.template.workbooks import Stored, differences
from tests.support import changed, csv_cells, data_path, fit, records, with_column
from zcurve_xl.curves.nelson_siegel import PARAMETERS
from zcurve_xl.excel.sample import sample_bonds
from zcurve_xl.excel.template import write_filled_template
from zcurve_xl.excel.template.build import template as template_of
from zcurve_xl.excel.template.inputs import sample_inputs
from zcurve_xl.results.fit import fit_table
from zcurve_xl.udfs import NSS_BONDS, NSS_CASHFLOWS

VARIABLES, ANSWER, ANSWERS_SUM, BANNER = "Solver!D11:D16", "Solver!E11:E16", "Solver!E17", "Solver!B2"
SOME_CURVE = [0.05, -0.02, 0.01, -0.015, 1.3, 6.0]
SET_VARIABLES = (VARIABLES, 0, 0, [[value] for value in SOME_CURVE])


def our_sum_of_squares(parameters, table):
    bonds = records(NSS_BONDS(parameters, table, "columns=all"))
    used = [row for row in bonds if row["status"].startswith("used")]
    return sum(row["weight"] * (row["price"] - row["model_price"]) ** 2 for row in used)


def month_ends():
    """Coupons that fall on the 28th to the 31st, at every frequency."""
    days = (
        (2004, 2, 29),
        (2005, 2, 28),
        (2005, 8, 30),
        (2006, 8, 31),
        (2007, 4, 30),
        (2008, 2, 28),
        (2009, 5, 29),
    )
    rows = [
        [dt.datetime(2003, 2, 28), dt.datetime(*day), 5.0, frequency, 100 + day[0] % 7 / 10]
        for day in days
        for frequency in (1, 2, 4, 12)
    ]
    return [["settlement", "maturity", "coupon", "frequency", "price"], *rows]


def assert_agrees(calc, table):
    assert calc.value("obstacle") == ""
    assert calc.value("sum_of_squares") == pytest.approx(our_sum_of_squares(SOME_CURVE, table), rel=1e-10)
    best = fit(table, "objective=price; search=best")
    at_best = our_sum_of_squares([best[name] for name in PARAMETERS], table)
    assert calc.value(ANSWERS_SUM) == pytest.approx(at_best, rel=1e-5)


def test_the_matrix_is_ours(stored):
    _, *ours = NSS_CASHFLOWS(sample_bonds())
    native = list(zip(*stored.read("cash_flows"), strict=True))
    for line, (date, _, *amounts) in zip(native, ours, strict=False):
        assert list(line) == pytest.approx([serial(date), *amounts, *[0] * (100 - len(amounts))])
    assert native[len(ours)][0] == ""


def test_the_native_sum_of_squares_is_ours_and_solving_fits_nothing(calc):
    calc.edit(SET_VARIABLES)
    assert_agrees(calc, sample_bonds())
    assert calc.value("Solver!H18") == pytest.approx(calc.block("curve")["price_rmse"], rel=1e-8)
    calc.edit((VARIABLES, 0, 0, calc.read(ANSWER)))
    block = calc.block("price_fit")
    assert calc.value("sum_of_squares") == pytest.approx(block["bonds"] * block["price_rmse"] ** 2, rel=1e-8)
    assert "agree" in calc.value("Solver!B19") and calc.calls == []
    calc.edit(SET_VARIABLES, ("native_model", "ns"))
    nelson_siegel = [*SOME_CURVE[:3], SOME_CURVE[4]]
    assert calc.value("sum_of_squares") == pytest.approx(our_sum_of_squares(nelson_siegel, sample_bonds()))
    assert calc.block("price_fit")["model"] == "ns"


def test_it_follows_real_days_with_ex_dividend_gilts(calc):
    for day in ("gb_2023-12-04", "it_2025-08-22", "de_2008-02-01"):
        table = csv_cells(data_path(f"days/{day}.csv"))
        calc.paste(table, SET_VARIABLES)
        assert_agrees(calc, table)


def test_it_follows_month_ends_weights_and_other_headers(calc):
    quoted = [[row[2], row[5] + 0.05, row[1], row[3] / 100, row[5] - 0.05] for row in sample_bonds()[1:]]
    for table in (
        month_ends(),
        with_column(month_ends(), "market", ["DE"] * 28),
        with_column(sample_bonds(), "weight", range(1, 33)),
        [["Redemption date", "Offer", "Value date", "Cpn", "Bid"], *quoted],
    ):
        calc.paste(table, SET_VARIABLES)
        assert_agrees(calc, table)


def test_a_bond_with_an_odd_first_coupon_is_named_and_has_no_weight(calc):
    sample = sample_bonds()
    calc.paste(with_column(sample, "issue", [None] * 31 + [dt.datetime(2002, 3, 1)]), SET_VARIABLES)
    assert_agrees(calc, sample[:-1])
    assert "1 of the bonds, first Note 6.25% 2012-02 in row 33" in calc.value(BANNER)


def test_it_says_when_it_cannot_follow(calc):
    sample, day = sample_bonds(), dt.datetime(2002, 3, 11)
    just_issued = with_column(sample, "issue", [None] * 8 + [dt.datetime(2002, 3, 8)] * 24)
    requoted = [
        [f"{name} {at}", *terms, price + at / 1e3] for at in range(4) for name, *terms, price in sample[1:]
    ]
    monthly = [[day, dt.datetime(2010 + at, 1, 1 + at), 5, 12, 100 - at / 10] for at in range(8)]
    for table, reason in (
        (just_issued, "Too few are left"),
        ([sample[0], *requoted], "128 bonds, and the limit is 100"),
        ([month_ends()[0], *monthly], "limit of 400 payment dates"),
        ([["maturity", "zero (%)"], *([years, 3 + years**0.5 / 2] for years in range(1, 9))], "needs dates"),
    ):
        calc.paste(table)
        assert calc.value("problem") == ""
        assert "cannot follow" in calc.value(BANNER) and reason in calc.value(BANNER)
        assert calc.read("Solver!D17:E17") == [["n/a", "n/a"]]
        assert "Solver" not in calc.ask("errors")


def test_without_the_add_in_it_reads_as_stored_and_still_solves(template, stored, tmp_path):
    cells, path = changed(sample_bonds(), 25, "price", 80.0), tmp_path / "long_note.xlsx"
    write_filled_template(path, cells, fit_table(cells, None, "outliers=keep"))
    filled, missing = Stored(path), template_of(sample_inputs())
    missing.store_without_functions()
    with libreoffice(with_add_in=False) as calc:
        calc.open(path, recalculate=False)
        # LibreOffice recalculates the empty kind of a line that runs on.
        assert any(text and not kind for kind, text in filled.read("notes"))
        assert differences(filled, calc, ("Curve", "Bonds", "Relative value", "Book", "Compare")) == []
        assert set(calc.ask("errors")) == {"Workings"}
        calc.open(template, recalculate=False)
        assert calc.read("rates")[5] == pytest.approx(stored.read("rates")[5])
        calc.ask("recalculate")
        for name in ("summary", "sum_of_squares"):
            assert calc.value(name) == pytest.approx(missing.value(name))
        calc.edit(SET_VARIABLES)
        assert "add-in is not running" in calc.value("summary") and "NOT checked" in calc.value(BANNER)
        assert calc.value("sum_of_squares") == pytest.approx(our_sum_of_squares(SOME_CURVE, sample_bonds()))
        calc.edit(("bonds", 0, 6, [["Bid"]]))
        assert "cannot follow" in calc.value(BANNER)


@pytest.mark.parametrize("options", ["model=adjusted", "method=hungary"])
def test_it_reprices_the_bonds_from_the_curve_sheets_parameters(tmp_path, options):
    table = csv_cells(data_path("days/pt_2025-08-22.csv"))
    write_filled_template(tmp_path / "pt.xlsx", table, fit_table(table, None, options))
    stored, curve = Stored(tmp_path / "pt.xlsx"), fit(table, options)
    assert stored.value("Solver!H11") == pytest.approx(curve["beta0"], rel=1e-6)
    assert stored.value("Solver!H18") == pytest.approx(curve["price_rmse"], rel=1e-6)
    gaps = [it for (it,) in stored.read("Solver!U8:U107") if it != ""]
    assert gaps == [0] * curve["bonds"] and "NSS_FIT" not in stored.value("Solver!E10")
    assert stored.value("Solver!F11") == (-1 if "hungary" in options else 0)


def test_a_spline_is_not_repriced_by_svenssons_formula(tmp_path):
    write_filled_template(
        tmp_path / "a.xlsx", sample_bonds(), fit_table(sample_bonds(), None, "model=spline")
    )
    stored = Stored(tmp_path / "a.xlsx")
    assert [stored.value(f"Solver!{it}") for it in ("H11", "H17", "T8")] == ["n/a", "n/a", ""]
