"""One day's generated bonds, laid out as people and publishers lay them out."""

from fractions import Fraction

import pytest

from tests.reading.layout.generated import TODAY, assert_curve, bond_rows, bonds, refusal
from tests.support import finding, records
from zcurve_xl.reading.layout.headings.headers import SYNONYMS
from zcurve_xl.udfs import NSS_BONDS, NSS_CHECK, NSS_FIT

HEADER, ROWS = ["id", "maturity", "coupon", "price"], bond_rows()


def assert_fits(table, options=None, settlement=TODAY, status="ok"):
    block = assert_curve(table, options, settlement)
    assert (block["status"], block["bonds"]) == (status, len(ROWS)), block["notes"]
    return block


@pytest.mark.parametrize(
    "header",
    [
        "Bezeichnung;Stichtag;Fälligkeit;Kupon in %;Kurs",
        "Libellé;Date de règlement;Date d'échéance;Taux du coupon (%);Prix pied de coupon",
        "Descrizione;Data di regolamento;Data di scadenza;Cedola annua;Prezzo di riferimento",
        "Nombre;Fecha valor;Fecha de vencimiento;Cupón;Precio ex-cupón",
        "Descrição;Data de liquidação;Data de vencimento;Cupão;Preço limpo",
        "Értékpapír;Értéknap;Lejárat dátuma;Kamat (%);Nettó árfolyam (%)",
        "Názov;Dátum vyrovnania;Dátum splatnosti;Kupón;Čistá cena",
        "债券名称;结算日;到期日;票面利率（％）;净价（元）",
        "債券名稱;交割日;到期日;票面利率;百元價",
        "銘柄名;受渡日;償還日;表面利率（％）;単価（円）",
        "Bond ref.;EvaluationDate;Final maturity date;Fixed coupon rate;Official closing price",
        "Nazwa;Dzień;Data wykupu;Oprocentowanie;Kurs fix",
        "a;b;c;d;e",
    ],
)
def test_headings_in_other_words(header):
    assert_fits([header.split(";"), *([row[0], TODAY, *row[1:]] for row in ROWS)], settlement=None)


def test_no_word_has_two_meanings():
    words = [word for names in SYNONYMS.values() for word in set(names.split())]
    assert {word for word in words if words.count(word) > 1} == set()


def test_no_header_at_all_is_noted_in_the_block_and_the_check():
    table = [[*row, 2] for row in ROWS]
    assert_fits(table)
    assert "price_column=4" in finding("columns_guessed", table, settlement=TODAY).facts["options"]
    assert ["column", "column 5", "frequency"] in NSS_CHECK(table, TODAY)
    assert_fits([list(column) for column in zip(*ROWS, strict=True)])


def test_unheaded_clean_and_dirty_prices_are_told_apart():
    assert_fits([[day, coupon, price, round(price + accrued, 5)] for coupon, day, price, accrued in bonds()])


def test_two_header_rows_with_merged_cells():
    header = [
        [None, "Maturity", "Coupon", "Price", None, "Change"],
        ["Bond", "date", "(%)", "Bid", "Ask", None],
    ]
    assert_fits([*header, *([*row[:3], row[3] - 0.02, row[3] + 0.02, 0.1] for row in ROWS)])


def test_a_solver_sheet():
    beside = [["Parameter", "Value"], ["beta0", 0.04], ["beta1", -0.01], ["tau", 2.0], *[[None, None]] * 9]
    rows = [[*HEADER, "Model price", "Sq. error"], *([*row, row[3] + 0.3, 0.09] for row in ROWS)]
    below = [[None] * 9, [None, "SSE", None, 1.08], [None, "lambda", None, 0.6]]
    assert_fits([*([*row, None, *side] for row, side in zip(rows, beside, strict=True)), *below])


def test_another_table_below_is_not_read_as_more_rows():
    table = [HEADER, *ROWS, [None] * 4, ["maturity", "bid", "ask", "yield"], ["2025-12-18", 3.9, 3.8, 3.9]]
    assert_fits(table, status="check notes")
    assert finding("next_table", table, settlement=TODAY).rows[0] == 15


def eighths(coupon):
    whole, part = divmod(Fraction(coupon), 1)
    return f"{whole} {part}" if part else str(whole)


@pytest.mark.parametrize(
    "name",
    [
        lambda coupon, day: f"T {eighths(coupon)} {day:%m/%d/%y}",
        lambda coupon, day: f"US-T Govt Note {coupon} {day:%b%d'%y}",
        lambda coupon, day: f"US Treasury Note {coupon}% due {day:%b %d, %Y}",
        lambda coupon, day: f"Obligation {coupon:.3f} % {day:%d.%m.%Y}".replace(".", ",", 1),
    ],
)
def test_terms_found_only_in_the_name(name):
    assert_fits([["Security", "Last"], *([name(coupon, day), price] for coupon, day, price, _ in bonds())])


def test_a_gilts_name_gives_its_coupon_but_not_its_day():
    signs = {0: "", 0.125: "⅛", 0.25: "¼", 0.5: "½", 0.625: "⅝", 0.75: "¾"}
    rows = [[f"{int(c)}{signs[c % 1]}% Treasury Gilt {day.year}", price, day] for c, day, price, _ in bonds()]
    assert assert_fits([["Gilt Name", "Clean Price", "Redemption Date"], *rows])["market"] == "UK"
    assert refusal([["Gilt Name", "Clean Price"], *(row[:2] for row in rows)]).code == "no_maturity_date"


def test_a_half_yearly_coupon_gives_way_to_the_annual_one_in_the_name():
    rows = [[f"Tf {coupon}% {day:%b%y}", day, coupon / 2, price] for coupon, day, price, _ in bonds()]
    assert_fits([["Descrizione", "Scadenza", "Cedola", "Ultimo"], *rows])


@pytest.mark.parametrize(
    "table",
    [
        [["Government bonds, 17 September 2025"], HEADER, *ROWS],
        [["Stichtag:", "17.09.2025"], HEADER, *ROWS],
        [HEADER, *ROWS, [None], ["Prices of 2025-09-17"]],
        [[*HEADER[:3], "Price (2025-09-17)"], *ROWS],
        [[*HEADER[:3], "2025-09-17"], *ROWS],
        [[*HEADER, None, "Settlement date", "9/17/2025"], *ROWS],
        [HEADER, [*ROWS[0], None, "Value date:", TODAY], *ROWS[1:]],
    ],
)
def test_the_date_wherever_it_is(table):
    block = assert_fits(table, settlement=None)
    assert block["settlement"].date() == TODAY


def test_an_inferred_date_gives_way_to_the_users_here_and_in_later_functions():
    table = [["Printed 1 March 2020"], HEADER, *ROWS]
    assert_fits(table)
    assert abs(records(NSS_BONDS(NSS_FIT(table, TODAY), table))[0]["error_bp"]) < 0.3


def test_yields_under_dates_with_the_bonds_across():
    table = [HEADER, *ROWS]
    yields = [100 * row["yield"] for row in records(NSS_BONDS(NSS_FIT(table, TODAY), table))]
    names = [f"Treasury Bond {at}, {coupon}% {day:%d-%b-%Y}" for at, (coupon, day, *_) in enumerate(bonds())]
    dated = [[f"{day}-Sep-2025", *(it + (day - 17) / 10 for it in yields)] for day in range(15, 20)]
    assert_fits([["Description", *names], ["Units", *["Per cent per annum"] * 12], *dated])


def test_maturities_that_all_fall_on_one_day_show_the_order_of_their_dates():
    rows = [[name, f"{day[5:7]}/01/{day[:4]}", *rest] for name, day, *rest in ROWS]
    assert [
        row["maturity"].day
        for row in records(NSS_BONDS([4, 0, 0, 1], [HEADER, *rows], "settlement=2025-09-17"))
    ] == [1] * 12


@pytest.mark.parametrize(
    "row",
    [
        lambda c, day, price: [
            "91282CAB1",
            "MARKET BASED NOTE",
            c / 100,
            f"{day:%m/%d/%Y}",
            "",
            price,
            price,
            0,
        ],
        lambda c, day, price: [
            "20250917",
            "02",
            "000123456",
            "x",
            f"{day:%Y%m%d}",
            c,
            1.0,
            price,
            *[0.5] * 14,
        ],
    ],
    ids=["FedInvest", "JSDA"],
)
def test_publishers_without_a_header(row):
    table = [row(*bond[:3]) for bond in bonds()]
    assert_fits(table)
    assert finding("publishers_header", table, settlement=TODAY)


def test_a_whole_column_range():
    assert_fits([HEADER, *ROWS, *[[None] * 4] * 1_048_563])


THREE_DAYS = [[*row[:3], row[3] + 0.05, row[3], row[3] - 0.05] for row in ROWS]


@pytest.mark.parametrize(
    "form", ["Sep {}", "{}-Sep", "close_sep{}", "Sep.{} Close Price", "Price ({}th Sept)", "9/{}"]
)
def test_dated_columns_without_a_year_take_the_settlements(form):
    table = [[*HEADER[:3], *map(form.format, (16, 17, 18))], *THREE_DAYS]
    assert_fits(table)
    assert "whole date as the settlement" in NSS_FIT(table)[0][1]


@pytest.mark.parametrize("form", ["Day {}", "Price {}", "P{}"])
def test_numbered_columns_of_prices_are_not_taken_for_one_day(form):
    table = [[*HEADER[:3], *map(form.format, (1, 2, 3))], *THREE_DAYS]
    assert "could each be the price" in NSS_FIT(table, TODAY)[0][1]
    assert_fits(table, "price_column=5")


def test_a_middle_price_is_held_against_the_middle_yield():
    priced = records(NSS_BONDS(NSS_FIT([HEADER, *ROWS], TODAY), [HEADER, *ROWS]))
    rows = [
        [*row, 100 * it["yield"] + 0.02, 100 * it["yield"] - 0.02]
        for row, it in zip(ROWS, priced, strict=True)
    ]
    assert_fits([[*HEADER, "bidYield", "askYield"], *rows])
