"""The Morning sheet: today's table against an earlier one."""

from datetime import timedelta

import pytest

from tests.benchmark import inputs
from tests.excel.template.test_printed_sheets import day, printed_pages
from tests.excel.template.workbooks import Stored
from tests.support import changed, csv_cells, data_path, records
from zcurve_xl.cli import main
from zcurve_xl.udfs import NSS_BONDS, NSS_FIT, NSS_PAR, NSS_PNL

BANNER = "Morning!B2"


def paste_earlier(calc, table):
    calc.edit(("earlier", None), ("earlier", 0, 1, table))


def test_it_shows_what_the_functions_give_for_the_two_days_on_one_page(calc, tmp_path):
    today, earlier = day("gb_2025-08-21"), day("gb_2023-12-04")
    calc.paste(today)
    paste_earlier(calc, earlier)
    now, then = NSS_FIT(today), NSS_FIT(earlier)

    def move(years):
        return 1e4 * (NSS_PAR(now, years) - NSS_PAR(then, years))

    changes = {row["Par yields"]: row["Change (bp)"] for row in records(calc.read("par_changes"))}
    assert [changes[it] for it in ("2Y", "40Y", "48.2Y")] == pytest.approx(
        [move(2), move(40), move(48.2)], abs=1e-3
    )
    assert [row["Change (bp)"] for row in records(calc.read("spread_changes"))] == pytest.approx(
        [move(10) - move(2), move(30) - move(5), 2 * move(5) - move(2) - move(10)], abs=1e-3
    )
    before, after = (
        {
            (it["maturity"], it["coupon"]): it
            for it in records(NSS_BONDS(curve, table, "peers=true; columns=all"))
        }
        for curve, table in ((then, earlier), (now, today))
    )
    moves = sorted(
        it["peer_error_bp"] - before[terms]["peer_error_bp"]
        for terms, it in after.items()
        if terms in before and it["years"] >= 1
    )
    assert [row["Change"] for row in records(calc.read("richened_most"))] == pytest.approx(
        moves[:5], abs=1e-3
    )
    assert [row["Change"] for row in records(calc.read("cheapened_most"))] == pytest.approx(
        moves[:-6:-1], abs=1e-3
    )
    (page,) = [page for sheet, page in printed_pages(calc, tmp_path / "all.pdf") if sheet == "Morning"]
    assert "2s5s10s" in page and "#" not in page and set(calc.ask("errors")) <= {"Workings"}


def test_spreads_go_only_as_far_as_the_bonds_reach(calc):
    assert [row["Today"] == "n/a" for row in records(calc.read("spread_changes"))] == [False, True, False]


def test_while_the_earlier_table_is_empty_an_edit_calls_nothing_for_it(calc):
    calc.paste(changed(day("pt_2025-08-22"), 5, "price", 99.0))
    assert [calc.calls.count(it) for it in ("NSS_FIT", "NSS_BONDS")] == [2, 1]


@pytest.mark.parametrize("name", ["pt_2025-08-22", "gb_2023-12-04", None])
def test_a_table_of_the_same_day_or_another_market_or_none_gives_no_changes(calc, name):
    calc.paste(day("pt_2025-08-22"))
    paste_earlier(calc, day(name) if name else [["nothing", "here"]])
    assert calc.value("has_morning_problem") == 1 and "earlier" in calc.value(BANNER)
    assert {row["Change (bp)"] for row in records(calc.read("par_changes"))} == {""}


def test_the_command_fills_it_and_its_remedy_picks_the_earlier_date(tmp_path, capsys):
    file, out = str(data_path("history/de_2009.csv")), tmp_path / "morning.xlsx"
    command = ["fit", file, "--settlement", "2009-09-04", "--against", file, "-o", str(out)]
    assert main(command) == 1 and "--against-settlement" in capsys.readouterr().err
    assert main([*command, "--against-settlement", "2009-08-11"]) == 0
    now, then = (NSS_FIT(csv_cells(file), it) for it in ("2009-09-04", "2009-08-11"))
    changes = {row["Par yields"]: row["Change (bp)"] for row in records(Stored(out).read("par_changes"))}
    assert changes["5Y"] == pytest.approx(1e4 * (NSS_PAR(now, 5, 1) - NSS_PAR(then, 5, 1)), abs=1e-3)


def test_a_books_profit_is_split_by_key_rate_and_has_its_verdict(calc):
    today, earlier = day("us_2022-12-30"), day("us_2021-12-31")
    calc.paste(today)
    paste_earlier(calc, earlier)
    before = {row["id"] for row in records(earlier)}
    both = [row["id"] for row in records(today) if row["id"] in before]
    held = [[both[len(both) // 2], 5e6], [both[-1], -1e6]]
    calc.edit(("holdings", 1, 0, held))
    rows = calc.read("book_profit")
    shown = {row[at].strip(): row[at + 1] for row in rows for at in (0, 2)}
    expected = NSS_PNL(
        NSS_FIT(earlier), NSS_FIT(today), [["id", "nominal"], *held], None, None, today, earlier
    )
    assert shown["Profit"] == pytest.approx(records(expected)[-1]["pnl"])
    parts = [figure for name, figure in shown.items() if name not in ("Value", "DV01", "Profit")]
    assert sum(parts) == pytest.approx(shown["Profit"]) and calc.value("has_profit_doubt") == 0


def test_a_bad_earlier_price_is_named_and_bonds_of_like_terms_go_by_their_ids(calc):
    header, *bonds = inputs.generated_bonds(20)
    bonds.sort(key=lambda row: row[2])
    bonds.append([bonds[-1][0], "twin", *bonds[-1][2:-1], bonds[-1][-1] + 3])
    earlier = [header, *([row[0] - timedelta(1), *row[1:]] for row in reversed(bonds))]
    calc.paste([header, *bonds])
    paste_earlier(calc, earlier)
    moves = [row["Change"] for it in ("cheapened_most", "richened_most") for row in records(calc.read(it))]
    assert max(abs(it or 0) for it in moves) < 2
    assert (calc.value("matched_count"), calc.value("has_far_move")) == (len(bonds), 0)
    paste_earlier(calc, changed(earlier, 14, "price", earlier[13][-1] + 2))
    assert calc.value("has_far_move") == 1
    assert calc.read("cheapened_most")[1][0] in calc.value(BANNER) and "earlier table" in calc.value(BANNER)


def test_a_change_that_is_partly_the_fits_own_is_named_by_its_tenor(tmp_path):
    def morning(file, today, earlier, *flags):
        file, out = str(data_path(f"history/{file}.csv")), str(tmp_path / "morning.xlsx")
        dates = ["--settlement", today, "--against-settlement", earlier]
        assert main(["fit", file, "--against", file, *dates, "-o", out, "--force", *flags]) == 0
        stored = Stored(out)
        return stored.value("has_misfit_change"), stored.value(BANNER)

    treasuries = "us_month_ends_2022", "2022-08-31", "2022-07-29"
    is_amber, banner = morning(*treasuries)
    assert is_amber and "30Y" in banner and "smooth" in banner
    assert not morning(*treasuries, "--options", "model=smooth")[0]
    assert not morning("de_2009", "2009-09-04", "2009-08-11")[0]
