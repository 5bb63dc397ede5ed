"""The workbook of plain formulas, calculated by ironcalc and LibreOffice, against the worksheet functions."""

import functools
import re
import zipfile
from datetime import datetime

import ironcalc
import openpyxl
import pytest

from tests import reference
from tests.excel.template.calc import libreoffice, serial
from tests.support import ROOT, SAMPLE, as_block, csv_cells, data_path, fit
from zcurve_xl.arguments.block import BLOCK_NAMES
from zcurve_xl.errors import InputError
from zcurve_xl.excel.formulas import lambdas, write_formula_book
from zcurve_xl.udfs import NSS_DF, NSS_EXTEND, NSS_FWD, NSS_PAR, NSS_SHIFT, NSS_SPOT

BUNDESBANK = dict(
    zip(reference.PARAMETERS, (0.94381, 2.5986, 3.58184, 6.28684, 0.61208, 13.74114), strict=True)
)
FITS = {
    **{model: ("gb_2023-12-04", f"model={model}") for model in BLOCK_NAMES if model != "exact"},
    "smooth with coupons": ("us_2022-12-30", "model=smooth; coupon_effect=true"),
    "most knots": ("us_2021-12-31", "model=spline; knots=30"),
    # Its terms cancel. On this day rounding alone cannot reach 1e-10 at 60 years, as on most others it can.
    "highest degree": ("gb_2023-12-04", "model=polynomial; degree=12"),
    "no extrapolation": ("de_2008-02-01", "extrapolate=No"),
}
QUOTED = ("semiannual", "simple")
# The forward rates between these change sign, which the monotone rule treats apart.
ZEROS = [
    ["maturity", "zero"],
    *zip(("1M", "6M", "18M", 3, 7.3, 10, 30), (0.4, -0.2, -0.5, 0.3, 1.9, 1.2, 2.1), strict=True),
]
EXACT = {
    "exact": "monotone",
    "flat_forward": "flat_forward",
    "linear": "linear",
    "smith_wilson": "smith_wilson; ufr=3.3%",
}
DERIVED = {
    "shifted": ("spline", (NSS_SHIFT, [0, 1, 7.3, 20], [5, -20, 0, 35])),
    "parallel": ("no extrapolation", (NSS_SHIFT, 5, 25)),
    "flat": ("no extrapolation", (NSS_EXTEND, 7.3)),
    "extended": ("exact", (NSS_SHIFT, [2, 15], [10, 40]), (NSS_EXTEND, 20, "3.9%")),
    "shifted smith_wilson": ("smith_wilson", (NSS_SHIFT, [2, 15], [10, 40]), (NSS_EXTEND, 35, "3.9%")),
    "twice extended": (
        "smooth",
        (NSS_EXTEND, 7, "4%"),
        (NSS_EXTEND, 20, "3%"),
        (NSS_SHIFT, [5, 70], [0, -50]),
    ),
}
CURVES = [*FITS, *QUOTED, *EXACT, *DERIVED]
FUNCTIONS = {"SPOT": NSS_SPOT, "FWD": NSS_FWD, "DF": NSS_DF, "PAR": NSS_PAR}
FIRST_ROW = 6
RELEASED = ROOT / "tests" / "promises" / "859cb4d" / "formulas.xlsx"


@functools.cache
def block_of(name):
    if name in QUOTED:
        return BUNDESBANK | {"compounding": name, "settlement": datetime(2023, 11, 13)}
    if name in EXACT:
        return fit(ZEROS, f"model=exact; interpolation={EXACT[name]}; units=percent", "2021-03-15")
    if name in DERIVED:
        base, *steps = DERIVED[name]
        rows = as_block(block_of(base))
        for function, *arguments in steps:
            rows = function(rows, *arguments)
        assert rows[0][0] == "model", rows[0]
        return dict(row for row in rows if row[0])
    day, options = FITS[name]
    return fit(csv_cells(data_path(f"days/{day}.csv")), options)


def maturities(block):
    longest = block.get("longest", 30)
    date = serial(block["settlement"]) + 1234
    return [0, 1 / 365, 0.3, 0.5, 1, "18M", "7y", date, 7.3, longest - 0.01, longest, longest + 0.01, 60, -1]


@pytest.fixture(scope="module")
def book_of(tmp_path_factory):
    @functools.cache
    def write(name):
        path = tmp_path_factory.mktemp("formulas") / "curve.xlsx"
        write_formula_book(path, as_block(block_of(name)))
        return path

    return write


@pytest.fixture(scope="module")
def office():
    with libreoffice(with_add_in=False) as calc:
        yield calc


def ours(function, block, *arguments):
    """None for an error."""
    value = FUNCTIONS[function](as_block(block), *arguments)
    return None if isinstance(value, str) else pytest.approx(value, abs=1e-10, rel=0)


def typed(value):
    return "" if value is None else f'"{value}"' if isinstance(value, str) else repr(value)


def number(value):
    return value if isinstance(value, float) else None


def iron(path):
    return ironcalc.load_from_xlsx(str(path), "en", "UTC")


def paste(model, block):
    """Over the book's own block. Returns its range."""
    for row, entry in enumerate(block.items(), FIRST_ROW):
        for column, value in enumerate(entry, 10):
            model.set_user_input(0, row, column, str(serial(value)))
    return f"J6:K{5 + len(block)}"


def calculate(model, formulas):
    for row, formula in enumerate(formulas, 1):
        model.set_user_input(0, row, 30, f"={formula}")
    model.evaluate()
    return [model.get_cell_value(0, row, 30) for row in range(1, len(formulas) + 1)]


@pytest.mark.parametrize("name", CURVES)
def test_the_lambdas_in_ironcalc(name, book_of):
    block = block_of(name)
    calls = [(function, m) for function in ("SPOT", "FWD", "DF") for m in maturities(block)]
    calls += [("PAR", m) for m in (0, 0.3, 1, 7.3, -1)] + [("PAR", block.get("longest", 30) + 1, 1)]
    calls += [("SPOT", m, word) for m in (0, 2.5) for word in ("annual", "semiannual", "simple", "weekly")]
    calls += [("FWD", 0, 1), ("FWD", 5, "3M", "quarterly"), ("FWD", 2, 0.5, "simple"), ("FWD", 40, 20)]
    calls += [("FWD", 3, None, "annual"), *(("PAR", 1.3, frequency) for frequency in (1, 4, 12, 3, "market"))]
    calls += [("FWD", m, serial(block["settlement"]) + 1234) for m in (2, 5)]
    formulas = [f"ZC.{function}(curve,{','.join(map(typed, rest))})" for function, *rest in calls]
    found = dict(zip(formulas, map(number, calculate(iron(book_of(name)), formulas)), strict=True))
    assert found == dict(
        zip(formulas, (ours(function, block, *rest) for function, *rest in calls), strict=True)
    )


def test_the_lambdas_follow_the_papers_formula_and_take_a_range(tmp_path):
    write_formula_book(tmp_path / "bare.xlsx", [[100 * beta for beta in reference.CURVE[:4]] + [1.2, 6.0]])
    formulas = ["ZC.SPOT(curve,7.3)", "SUM(ZC.DF(curve,{1;2}))", "ZC.DF(curve,Z99)", "ZC.DF(curve,47000)"]
    spot, total, blank, undated = calculate(iron(tmp_path / "bare.xlsx"), formulas)
    assert spot == pytest.approx(reference.spot(reference.CURVE, 7.3), abs=1e-14)
    assert total == pytest.approx(sum(map(reference.discount_of(reference.CURVE), (1, 2))), abs=1e-14)
    assert (blank, undated) == ("", "#VALUE!")


@pytest.mark.parametrize(
    ("own", "other"),
    [
        ("svensson", "smooth"),
        ("svensson", "spline"),
        ("svensson", "adjusted"),
        ("exact", "linear"),
        ("parallel", "flat"),
    ],
)
def test_another_models_block_gives_its_own_rates_or_none(own, other, book_of):
    model, block = iron(book_of(own)), block_of(other)
    whole, cut = calculate(model, [f"ZC.SPOT({paste(model, block)},7.3)", "ZC.SPOT(J6:K11,7.3)"])
    assert (whole, cut) == (ours("SPOT", block, 7.3), "#N/A")
    assert [model.get_cell_value(0, FIRST_ROW + 5, column) for column in (3, 4, 5, 6)] == ["#N/A"] * 4


def test_the_tallest_blocks_fit_in_excels_formulas(tmp_path):
    years = [0.5 * step for step in range(1, 101)]
    rates = [["maturity", "zero"], *([m, 100 * reference.spot(reference.CURVE, m)] for m in years)]
    for base in (fit(rates, "model=exact"), block_of("smooth"), block_of("most knots")):
        rows = NSS_EXTEND(NSS_EXTEND(as_block(base), 20, "4%"), 50, "3%")
        block = dict(NSS_SHIFT(rows, years[::2], [step % 7 for step in range(50)]))
        write_formula_book(path := tmp_path / f"{base['model']}.xlsx", as_block(block))
        with zipfile.ZipFile(path) as file:
            formulas = re.findall(r"<f[^>]*>([^<]*)</f>", file.read("xl/worksheets/sheet1.xml").decode())
        assert max(map(len, formulas)) <= 8192
    block = dict(
        NSS_SHIFT(as_block(fit(rates, "model=exact")), years[1::2], [step % 7 for step in range(50)])
    )
    write_formula_book(tmp_path / "full.xlsx", as_block(block))
    calls = [(function, m) for function in ("SPOT", "FWD") for m in (49.7, 50, 60)]
    found = calculate(iron(tmp_path / "full.xlsx"), [f"ZC.{function}(curve,{m})" for function, m in calls])
    assert found == [ours(function, block, m) for function, m in calls]


def test_a_released_book_still_calculates_and_refuses_a_newer_block(office):
    block = {name.value: value.value for name, value in openpyxl.load_workbook(RELEASED)["Curve"]["J6:K30"]}
    office.open(RELEASED)
    assert office.read("Curve!C6:F21") == expected_table(
        block, [m for (m,) in office.read("Curve!A6:A21")], 2
    )
    model = iron(RELEASED)
    calls = [f"ZC.{function}(curve,7.3)" for function in FUNCTIONS]
    assert calculate(model, calls) == [ours(function, block, 7.3) for function in FUNCTIONS]
    for name, expected in (("svensson", ours("SPOT", block_of("svensson"), 7.3)), ("shifted", "#VALUE!")):
        assert calculate(model, [f"ZC.SPOT({paste(model, block_of(name))},7.3)"]) == [expected]


def test_a_book_of_the_second_format_still_calculates(office):
    stored = ROOT / "tests" / "promises" / "5045c17" / "formulas.xlsx"
    office.open(stored)
    terms = [m for (m,) in office.read("Curve!A6:A21")]
    assert office.read("Curve!C6:E21") == [row[:3] for row in expected_table(fit(csv_cells(SAMPLE)), terms)]


def expected_table(block, terms, frequency="market"):
    calls = (("SPOT",), ("FWD",), ("DF",), ("PAR", frequency))
    return [[ours(function, block, m, *rest) for function, *rest in calls] for m in terms]


@pytest.mark.parametrize("name", CURVES)
def test_the_ordinary_formulas_in_libreoffice(name, book_of, office):
    block, terms = block_of(name), maturities(block_of(name))
    office.open(book_of(name))
    sheet = openpyxl.load_workbook(book_of(name), data_only=True)["Curve"]
    stored = [[cell.value for cell in row] for row in sheet["A6:H21"]]
    for kept, calculated in zip(stored, office.read("Curve!A6:H21"), strict=True):
        assert [cell or "" for cell in calculated] == pytest.approx(
            ["" if cell == "#N/A" else cell or "" for cell in kept], abs=1e-10
        )
    for frequency in (2, 1):
        office.edit(("Curve!A6:A25", 0, 0, [[m] for m in terms]), ("coupons_a_year", frequency))
        assert office.read("Curve!C6:F19") == expected_table(block, terms, frequency)


@pytest.mark.parametrize("name", [*BLOCK_NAMES, "twice extended", "smith_wilson", "no extrapolation"])
def test_the_ordinary_formulas_in_ironcalc(name, book_of):
    model, block = iron(book_of(name)), block_of(name)
    model.evaluate()
    rows = [[model.get_cell_value(0, row, column) for column in range(1, 7)] for row in range(6, 22)]
    assert [list(map(number, row[2:])) for row in rows] == expected_table(block, [row[0] for row in rows])


def test_an_excel_without_lambda_shows_no_error(book_of, office):
    office.open(book_of("smooth"))
    assert office.ask("errors") == {}


def test_it_holds_the_block_and_no_macro_link_or_add_in(book_of):
    with zipfile.ZipFile(book_of("spline")) as file:
        names, text = file.namelist(), b"".join(map(file.read, file.namelist())).decode()
    assert not re.search("vba|external|webextension|custom", " ".join(names))
    assert not re.search(r"NSS_\w+\(|_zcurve_xl", text)
    sheet = openpyxl.load_workbook(book_of("spline"))["Curve"]
    block = {name.value: value.value for name, value in sheet["J6:K83"]}
    for name, value in block_of("spline").items():
        assert block[name] == (pytest.approx(value, rel=1e-15) if type(value) is float else value or None)


def test_excel_can_store_and_edit_every_lambda():
    for function in (*lambdas.PUBLIC, *lambdas.HELPERS):
        assert len(function.typed) <= 2084, function.name
        assert function.typed.count("(") == function.typed.count(")")
        # Excel refuses a variable that could be a cell's address.
        assert not re.findall(r"_xlpm\.(?:[a-z]{1,3}\d+|r|c)\b", function.stored)


def test_a_users_text_stays_text(tmp_path):
    write_formula_book(tmp_path / "out.xlsx", as_block(BUNDESBANK | {"notes": "=1+1", "status": "=2+2"}))
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Curve"]
    assert {cell.data_type for row in sheet for cell in row if cell.value in ("=1+1", "=2+2")} == {"s"}


def test_a_range_without_a_curve_is_refused_before_writing(tmp_path):
    with pytest.raises(InputError, match="4 or 6 parameters"):
        write_formula_book(tmp_path / "out.xlsx", [[1.0, 2.0]])
    assert not list(tmp_path.iterdir())
