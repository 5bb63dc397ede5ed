"""What the reader of the printed sheets is told: the notes, the curve's ends, relative value and carry."""

import datetime as dt
import random
import re
import subprocess

import numpy as np
import pytest

from tests.excel.template.calc import serial
from tests.support import changed, csv_cells, data_path, fit, need_tool, records, with_column
from zcurve_xl.cells.grid import LONGEST_TEXT
from zcurve_xl.excel.sample import sample_bonds
from zcurve_xl.excel.template.book import Book, Sheet
from zcurve_xl.excel.template.charts import labels
from zcurve_xl.excel.template.formula_parts import trusted_years
from zcurve_xl.excel.template.sheets.curve.rates import BEYOND, UNSOUND
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.results.brief import in_brief
from zcurve_xl.udfs import NSS_BONDS, NSS_CARRY, NSS_CHECK, NSS_FIT, NSS_PRICE, NSS_SPOT

AUTO = ("options", 0, 1, [["auto"]] * 3)


def day(name):
    return csv_cells(data_path(f"days/{name}.csv"))


def shown(calc, name):
    return [row for row in records(calc.read(name)) if row["Maturity"] != ""]


def drawn(calc, stored, chart):
    """Each series of one of the Curve sheet's charts: whether it is dotted, its years, and its rates as they
    read against the figures beside the axis."""
    series = [
        (xml, *([cell for (cell,) in calc.read(area)] for area in re.findall("<c:f>(.*?)<", xml)))
        for xml in stored.parts[f"xl/charts/chart{chart}.xml"].split("<c:ser>")[1:]
    ]
    marks = [(it[3][0], float(it[1][0][:-1]) / 100) for it in series if "showSerName" in it[0]]
    assert [height for height, _ in marks] == pytest.approx(np.linspace(0, 1, 9))
    assert all(0 <= height <= 1 for *_, heights in series for height in heights)
    return [
        ("sysDot" in xml, years, np.interp(heights, *zip(*marks, strict=True)).tolist())
        for xml, years, heights in series[: -len(marks)]
    ]


def axis_ends(stored):
    labels = re.findall(r"<c:tx><c:strRef><c:f>(Workings.*?)<", stored.parts["xl/charts/chart1.xml"])
    return labels[0], labels[-1]


def printed_pages(calc, path):
    calc.ask("export", str(path))
    text = subprocess.check_output([need_tool("pdftotext"), "-layout", path, "-"], text=True)
    return [(re.findall(r"xlsx: ([\w ]+?)  ", page)[-1], page) for page in text.split("\f")[:-1]]


def test_no_word_of_a_finding_is_lost_and_the_gravest_come_first():
    draw, kinds = random.Random(14), ["problem", "warning", "note", "left out"]
    for _ in range(50):
        texts = [" ".join(f"w{draw.random():.6f}" for _ in range(draw.randint(1, 90))) for _ in range(6)]
        lines = [(draw.choice(kinds), "table", text) for text in texts]
        _, *brief = in_brief([("summary", "table", "6 rows"), *lines, ("used", "Row 2", "a bond")], ())
        ordered = sorted(lines, key=lambda line: kinds.index(line[0]))
        assert [kind for kind, _ in brief if kind] == [kind for kind, *_ in ordered]
        assert " ".join(text for _, text in brief) == " ".join(text for *_, text in ordered)
        assert max(len(text) for _, text in brief) <= LONGEST_TEXT


def test_many_doubted_rows_do_not_crowd_out_a_warning_on_the_curve():
    doubts = [("warning", f"Row {row}", f"accrued is {row}") for row in range(2, 302)]
    _, first, *rows, rest, note = in_brief(
        [("note", "table", "Noted."), *doubts, ("warning", "table", "Poor.")], ()
    )
    assert [first, rows[0], note] == [
        ["warning", "Poor."],
        ["warning", "Row 2: accrued is 2."],
        ["note", "Noted."],
    ]
    assert rest[1].startswith(f"{300 - len(rows)} rows, such as Row {len(rows) + 2}")


def test_the_notes_have_a_warning_exactly_when_the_status_asks_for_them():
    sample = sample_bonds()
    for table, options, is_warned in (
        (sample, "", False),
        (with_column(sample, "accrued", [None] * 31 + [3.0]), "max_maturity=9.5", False),
        (changed(sample, 25, "price", 80.0), "", True),
        (changed(sample, 25, "price", 80.0), "outliers=keep", True),
        (day("pt_2025-08-22"), "method=hungary", True),
    ):
        first_kind = NSS_CHECK(table, None, f"{options}; brief=true")[1][0]
        assert (first_kind == "warning", fit(table, options)["status"] != "ok") == (is_warned, is_warned)


def test_a_gilt_export_gives_short_notes_and_prints_only_the_fit_by_name(calc, tmp_path):
    table = read_file(data_path("exports/tradeweb_2023-12-01.csv")).cells
    calc.paste(table)
    notes = [line for line in calc.read("notes") if line[1]]
    assert notes == NSS_CHECK(table, None, "brief=true")[1:] and len(notes) <= 12
    assert [kind for kind, text in notes if re.match("33 rows, such as Row 91 .*index-linked", text)] == [
        "left out"
    ]
    pages = printed_pages(calc, tmp_path / "all.pdf")
    bonds = [page for sheet, page in pages if sheet == "Bonds"]
    assert len(bonds) == 2 and all(re.search(r"Row +Bond +Id +Coupon", page) for page in bonds)
    assert re.search("UKT 2.75 09/24 +GB00BHBFH458", bonds[0]) and "Rows left out: 153" in bonds[0]
    assert len(re.findall(r"GB00\w{8}", "".join(bonds))) == calc.block()["bonds"] == 84
    assert [sheet for sheet, _ in pages].count("Curve") == 1 and not any("###" in page for _, page in pages)
    assert re.search(r"\d% Dec 27", next(page for sheet, page in pages if sheet == "Relative value"))
    assert not {"Book", "Workings"} & {sheet for sheet, _ in pages}
    assert [row[0] for row in calc.read("rates")[-4:]] == ["30Y", "40Y", "50Y", ""]

    ranked = shown(calc, "five_richest") + shown(calc, "five_cheapest")
    assert len(ranked) == 10 and all(row["Bond"].startswith("UKT ") for row in ranked)
    assert min(row["Maturity"] for row in ranked) > calc.block()["settlement"] + 365
    calc.edit(("rank_from", 0))
    assert shown(calc, "five_richest")[0]["Bond"].startswith("UKT")
    assert shown(calc, "five_richest")[0]["Maturity"] < calc.block()["settlement"] + 365


def test_the_axis_follows_the_rates_and_the_fitted_yields_are_the_model_prices(calc, stored):
    for table in (
        day("gb_2023-12-04"),
        [["maturity", "zero (%)"], *([it, it**0.5 / 4 - 0.7] for it in range(1, 11))],
    ):
        calc.paste(table)
        curve = calc.read("curve")
        (_, _, market), (_, _, fitted), (_, years, zeros), *_ = every = drawn(calc, stored, 1)
        assert zeros == pytest.approx(NSS_SPOT(curve, years), abs=1e-9)
        rates = [rate for *_, line in every for rate in line]
        lowest, highest = (float(calc.value(it)[:-1]) / 100 for it in axis_ends(stored))
        assert max(rates) - min(rates) > 0.55 * (highest - lowest)
        used = [
            it for it in records(NSS_BONDS(curve, table, "columns=all")) if it["status"].startswith("used")
        ]
        assert market[: len(used)] == pytest.approx([it["continuous_yield"] for it in used], abs=1e-9)
    # A zero rate's fitted yield lies on the curve itself.
    assert fitted[:10] == pytest.approx(NSS_SPOT(curve, list(range(1, 11))), abs=1e-9)


def test_rates_beyond_the_data_are_marked_and_unsound_ones_withheld(calc, stored):
    remarks = [remark for (remark,) in calc.read("rate_remarks")]
    assert remarks == [""] * 8 + [BEYOND] * 3 + [""] * 3
    years = [it for (it,) in calc.read("plotted_years")]
    for is_dotted, across, _ in drawn(calc, stored, 1)[2:] + drawn(calc, stored, 2):
        assert is_dotted or min(years) - 1e-9 <= min(across) < max(across) <= max(years) + 1e-9
    assert max(drawn(calc, stored, 1)[-1][1]) > max(years) + 1

    table = day("pt_2025-08-22")
    calc.paste(table, AUTO, ("options", 8, 0, [["method", "hungary"]]))
    assert NSS_SPOT(NSS_FIT(table, None, "method=hungary"), 0.25) > 0.08
    assert calc.read("rates")[0][2:] == ["n/a"] * 4 and calc.value("rate_remarks") == UNSOUND
    assert max(max(rates) for *_, rates in drawn(calc, stored, 1)) < 0.05
    assert "Trust this curve only from" in calc.value("summary")

    ten_years = calc.read("rates")[7]
    assert calc.value("par_frequency") == 1
    assert NSS_PRICE(calc.read("curve"), 10, 100 * ten_years[4]) == pytest.approx(100, abs=0.03)
    calc.paste(
        [["maturity", "zero (%)"], *([it, 3 + it**0.5 / 2] for it in range(1, 11))], ("Curve!C9", "DE")
    )
    assert calc.value("par_frequency") == 1


@pytest.mark.parametrize(
    ("notes", "limits"),
    [
        ("Trust this curve only from 0.91 to 28.8 years. Add bills to it.", [0.91, 28.8]),
        ("Trust this curve only from 0.91 years. Add bills to it.", [0.91, 1000]),
        ("Trust this curve only up to 7 years.", [0, 7]),
        ("Bonds from 2 to 5 years are missing.", [0, 1000]),
    ],
)
def test_the_trusted_maturities_are_read_from_the_notes(notes, limits):
    sheet = Sheet(Book(""), "Sheet")
    for row, formula in enumerate(trusted_years(f'"{notes}"')):
        sheet.formula(sheet["A1"].at(row), f"={formula}")
    assert sheet.book.calculator.grid(sheet["A1:A2"]) == [[it] for it in limits]


def test_relative_value_ranks_the_bonds_and_follows_the_horizon_and_repo(calc):
    header, *rows = day("it_2025-08-22")
    random.Random(14).shuffle(rows)
    table = [header, *rows]
    calc.paste(table)
    block = calc.read("curve")
    used = [row for row in records(NSS_BONDS(block, table, "peers=true")) if row["status"].startswith("used")]
    by_error = [row["id"] for row in sorted(used, key=lambda row: row["peer_error_bp"]) if row["years"] >= 1]
    assert [row["Bond"] for row in shown(calc, "five_richest")] == by_error[:5]
    assert [row["Bond"] for row in shown(calc, "five_cheapest")] == by_error[:-6:-1]
    calc.calls.clear()
    for horizon, repo, told in (
        ("6M", 0.004, "6M\nRepo 0.4%"),
        (dt.datetime(2026, 1, 15), None, "2026-01-15"),
    ):
        calc.edit(("horizon", 0, 0, [[horizon]]), ("repo", repo))
        carried = NSS_CARRY(
            block, table, horizon, repo and "0.4%", "columns=id carry_bp roll_bp years_at_horizon"
        )
        expected = {it["id"]: it for it in records(carried)}
        for bond in expected.values():
            if bond["carry_bp"] != "" and bond["years_at_horizon"] < 1 / 12:
                bond.update(carry_bp="", roll_bp="")
        every = shown(calc, "carry_and_roll")
        assert [row["Maturity"] for row in every] == sorted(serial(row["maturity"]) for row in used)
        for ours, theirs in (("Carry\n(bp)", "carry_bp"), ("Roll\n(bp)", "roll_bp")):
            assert [row[ours] for row in every] == pytest.approx(
                [expected[row["Bond"]][theirs] for row in every]
            )
        assert told in calc.value("carry_terms")
    assert set(calc.calls) == {"NSS_CARRY"}
    calc.edit(("horizon", "soon"))
    assert re.match("No carry.*horizon", calc.value("Relative value!F5"))
    assert len(shown(calc, "five_richest")) == 5 and set(calc.ask("errors")) <= {"Workings"}


def test_labels_give_way_to_each_other():
    points = np.array([[5.0, 1.0], [5.0, 1.01], [5.01, 1.0], [10.0, -1.0], [5.0, 0.99], [5.01, 1.01]])
    sides = labels.sides(points, points, (600, 300), needed=2)
    assert len({*sides[:2], None}) == 3 and sides[3] == "right" and None in sides
