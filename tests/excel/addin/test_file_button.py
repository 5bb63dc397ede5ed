"""The ribbon's Curve from file, from the dialogs to the workbook that Excel is told to open."""

import math
import sys
import tempfile
from datetime import datetime

import openpyxl
import pytest
from pyopenvba.exceptions import VBARuntimeError

from tests.excel.addin.ribbon import AS_OFFERED, CANCEL, NO, YES, Ribbon, curve_in, history_in
from zcurve_xl.excel.addin import file_button
from zcurve_xl.excel.addin.questions import Answers
from zcurve_xl.excel.selftest.market import SETTLEMENT, YEARS, anniversary, coupon, price, spot
from zcurve_xl.reading.files.text.delimited import write_csv
from zcurve_xl.udfs import NSS_SPOT

# Windows allows no double quote in a name.
AWKWARD = "Котировки 国债 'A' & 100% $(x) [1]" + ' "B"' * (sys.platform != "win32")
UNDATED = [
    ["maturity", "coupon", "frequency", "price"],
    *([anniversary(years), coupon(years), 1, price(years, coupon(years))] for years in YEARS),
]
DATED = [[*row, SETTLEMENT if at else "settlement"] for at, row in enumerate(UNDATED)]
TWO_SERIES = [
    ["date", "country", *(f"{years}Y" for years in YEARS)],
    *(
        [SETTLEMENT, name, *(100 * spot(years) + shift for years in YEARS)]
        for shift, name in enumerate(["Ελλάς", "日本"])
    ),
]
TRUE_RATE = pytest.approx(spot(9), abs=1e-5)


def rates(shift):
    return [["maturity", "zero"], *([years, 100 * spot(years) + shift] for years in YEARS)]


@pytest.fixture
def ribbon(desk, monkeypatch, tmp_path):
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    return Ribbon(desk)


@pytest.fixture
def saved(tmp_path):
    (tmp_path / AWKWARD).mkdir()

    def saved(name, rows=None, **sheets):
        path = tmp_path / AWKWARD / name
        if rows:
            write_csv(path, rows)
            return path
        book = openpyxl.Workbook(write_only=True)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path

    return saved


@pytest.fixture
def blocks(monkeypatch):
    """The curves that would have filled the template, which takes seconds to write."""
    found = []

    def write(path, _, fitted, against):
        found.append(fitted.block())
        openpyxl.Workbook().save(path)

    monkeypatch.setattr(file_button, "write_filled_template", write)
    return found


def test_one_file_opens_the_filled_template_and_connects_it(desk, ribbon, saved):
    desk.links = [r"C:\elsewhere\zcurve.xlam"]
    (book,) = ribbon.curve_from([saved(f"{AWKWARD}.csv", DATED)])
    assert NSS_SPOT([list(row) for row in curve_in(book).items()], 9) == TRUE_RATE
    assert desk.dialogs == [] and "elsewhere" not in desk.links[0]
    assert desk.removed[0] == desk.launched[0] and len(desk.launched) == 1
    assert not any("Котировки" in command for command in desk.commands)


def test_a_morning_note_asks_for_the_earlier_files_date(ribbon, saved):
    (book,) = ribbon.morning_note(saved("today.csv", DATED), saved("before.csv", UNDATED), ["2024-03-14"])
    assert "earlier file" in ribbon.prompts[0][0] and "since 2024-03-14" in book["Morning"]["B2"].value


def test_several_files_open_the_history_and_a_bad_one_stops_no_other(ribbon, saved):
    days = [saved(f"цены 2024-03-{day}.csv", rates(day / 100)) for day in (13, 11, 12)]
    days[2].write_text("%PDF-1.4")
    (book,) = ribbon.curve_from(days)
    first, bad, last = history_in(book)
    assert (first["date"], last["date"]) == (datetime(2024, 3, 11), datetime(2024, 3, 13))
    assert [first["spot_10y"], last["spot_10y"]] == pytest.approx(
        [spot(10) + 11e-4, spot(10) + 13e-4], abs=1e-5
    )
    assert bad["status"] == "failed" and days[2].name in bad["notes"]


def test_cancelling_the_files_starts_nothing(desk, ribbon):
    assert ribbon.curve_from([]) == desk.commands == desk.dialogs == []


def test_it_asks_for_a_sheet_and_a_date_and_again_after_a_slip(desk, ribbon, saved, blocks):
    path = saved("book.xlsx", **{"Old": rates(1), "Цены 'нов'": UNDATED})
    ribbon.curve_from([path], typed=["Cены", "Цены 'нов'", "the Ides", "15 March 2024"])
    sheet, sheet_again, date, date_again = ribbon.prompts
    assert sheet == sheet_again == ("Which sheet holds the prices? There are: Old, Цены 'нов'", "Old")
    assert "no settlement date" in date[0] and "--settlement" not in date[0] and date[1] == ""
    assert "the Ides" in date_again[0]
    assert NSS_SPOT(*blocks, 9) == TRUE_RATE and desk.dialogs == []


def test_of_several_dates_it_offers_the_last(ribbon, saved, blocks):
    earlier = [[*row[:-1], datetime(2024, 3, 1)] for row in DATED[1:]]
    ribbon.curve_from([saved("days.csv", DATED + earlier)], typed=[AS_OFFERED])
    assert ribbon.prompts[0][1] == "2024-03-15" and NSS_SPOT(*blocks, 9) == TRUE_RATE


def test_a_history_asks_for_its_sheet_once(ribbon, saved):
    days = [saved(f"2024-03-{day}.xlsx", Bid=rates(1), Ask=rates(0)) for day in (11, 12)]
    (book,) = ribbon.curve_from(days, typed=["Ask"])
    assert [row["spot_10y"] for row in history_in(book)] == pytest.approx([spot(10)] * 2, abs=1e-5)


def test_a_refusal_shows_its_message_and_its_remedy_is_tried(desk, ribbon, saved, blocks):
    ribbon.curve_from([saved("two.csv", TWO_SERIES)], [YES, YES], [AS_OFFERED, number_of("Leave it")])
    offer = desk.dialogs[0]
    assert "2 sets of rates" in offer and "1  series=Ελλάς" in ribbon.prompts[0][0]
    assert NSS_SPOT(*blocks, 9) == TRUE_RATE


def test_of_two_remedies_the_user_can_take_the_second(desk, ribbon, saved):
    days = [saved(f"0{day}-03-2024.csv", rates(0)) for day in (1, 2)]
    (book,) = ribbon.curve_from(days, buttons=[YES], typed=["2"])
    assert "2  Dates have the month first" in ribbon.prompts[0][0] and ribbon.prompts[0][1] == ""
    assert [row["date"] for row in history_in(book)] == [datetime(2024, 1, 3), datetime(2024, 2, 3)]


def test_options_that_are_mistyped_come_back_to_be_mended_and_a_remedy_keeps_the_earlier_ones(
    desk, ribbon, saved, blocks
):
    typed = [number_of("Type options"), "modle=ns", "model=ns", "1", number_of("Leave it")]
    ribbon.curve_from([saved("two.csv", TWO_SERIES)], buttons=[YES] * 4, typed=typed)
    assert "Unknown option 'modle'" in desk.dialogs[1] and ribbon.prompts[2][1] == "modle=ns"
    assert dict(*blocks)["options"] == "model=ns; series=Ελλάς"


def number_of(choice):
    """Typed as a user would: the number that the prompt shows beside it."""
    return lambda prompt: next(line.split()[0] for line in prompt.splitlines()[1:] if choice in line)


def test_rates_of_no_stated_kind_are_a_choice_among_equals(ribbon, saved, blocks):
    annual = [["maturity", "rate"], *([years, 100 * math.expm1(spot(years))] for years in YEARS)]
    ribbon.curve_from([saved("rates.csv", annual)], [YES], [number_of("annually")])
    ((prompt, default),) = ribbon.prompts
    assert "Par yields" in prompt and default == "" and NSS_SPOT(*blocks, 9) == TRUE_RATE


def test_columns_are_chosen_from_the_files_own_headings_page_by_page(ribbon, saved, blocks):
    filler = [f"Some other long heading {at}" for at in range(9)]
    header = [*filler, "Ω1", "Ω2", "Ω3", "Ω4", "frequency", "settlement"]
    rows = [[*["x"] * 9, row[0], row[1], row[3] + 5, row[3], 1, SETTLEMENT] for row in UNDATED[1:]]
    answers = Answers(topic="maturity")
    path = saved("odd.csv", [header, *rows])
    for choice in ("Ω1", "clean prices", "Ω4", "Ω2"):
        question = file_button.from_files([path], answers)
        while choice not in question.prompt:
            assert len(question.prompt) <= 255 and "0  more" in question.prompt
            question = file_button.from_files([path], question.answers._replace(choice="0"))
        answers = question.answers._replace(choice=number_of(choice)(question.prompt))
    file_button.from_files([path], answers).write(path.with_suffix(".xlsx"))
    assert NSS_SPOT(*blocks, 9) == TRUE_RATE


def test_a_refused_file_leads_to_the_choice_of_columns(ribbon, saved, blocks):
    rows = [
        ["Ω1", "Ω2", "Ω3", "Ω4"],
        *(["x", years, 100 * spot(years), 101 * spot(years)] for years in YEARS),
    ]
    typed = [number_of("Choose the columns"), "nonsense", *map(number_of, ("Ω2", "zero rates", "Ω3"))]
    ribbon.curve_from([saved("odd.csv", rows)], [YES], typed)
    assert NSS_SPOT(*blocks, 9) == TRUE_RATE


@pytest.mark.parametrize(("button", "typed"), [(NO, []), (YES, [CANCEL])])
def test_the_user_can_give_up(desk, ribbon, saved, tmp_path, button, typed):
    assert ribbon.curve_from([saved("two.csv", TWO_SERIES)], [button], typed) == []
    assert len(desk.requests) == 1 and list((tmp_path / "temp").iterdir()) == []


def test_a_file_that_no_option_could_mend_gets_only_its_message(desk, ribbon, tmp_path):
    (tmp_path / "empty.csv").touch()
    assert ribbon.curve_from([tmp_path / "empty.csv"]) == []
    assert desk.dialogs == ["The file is empty. Download or save it again."]


def test_many_sheets_still_fit_in_excels_box(ribbon, saved):
    sheets = {f"Prices of market number {number}": rates(0) for number in range(12)}
    assert ribbon.curve_from([saved("book.xlsx", **sheets)], typed=[CANCEL]) == []


def test_a_fault_of_ours_leaves_no_file_and_the_functions_working(desk, ribbon, saved, tmp_path, monkeypatch):
    monkeypatch.setattr(file_button, "write_filled_template", None)
    assert ribbon.curve_from([saved("bonds.csv", DATED)]) == list((tmp_path / "temp").iterdir()) == []
    assert "unexpectedly" in desk.dialogs[0] and desk.enter("A1", "=NSS_DF({0.04,0,0,0,1,1},0)") == 1


def test_esc_stops_the_work(desk, ribbon, saved):
    def press_esc():
        raise VBARuntimeError(18, "User interrupt occurred")

    desk.server, desk.outcome = lambda *_, **__: None, press_esc
    assert ribbon.curve_from([saved("bonds.csv", DATED)]) == []
    assert "Esc" in desk.dialogs[0] and len(desk.stops) == 1
