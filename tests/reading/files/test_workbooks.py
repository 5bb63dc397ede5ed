"""Workbooks old and new, and the web pages that pass for them."""

import io
import re
import zipfile
from datetime import datetime

import openpyxl
import pytest

import zcurve_xl
from tests.reading.files.independent import differences
from tests.reading.files.samples import assert_clean, repacked, web_page, xls, xlsx, xml_2003
from tests.support import data_path, fit
from zcurve_xl.cells.grid import Percent
from zcurve_xl.reading.files.read import read_file


def prefixed(name, data):
    """As Microsoft's Open XML SDK writes it, and with no addresses on the cells."""
    if "worksheets/sheet" not in name:
        return data
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", re.sub(rb'<c r="\w+"', b"<c", data))


FORMATS = {
    "xlsx": xlsx,
    "xlsx from 1904": lambda: xlsx(date_1904=True),
    "xlsx with inline text": lambda: xlsx(constant_memory=True),
    "xlsx with prefixes": lambda: repacked(xlsx(), prefixed),
    "xls": xls,
    "xls from 1904": lambda: xls(is_1904=True),
    "xml": xml_2003,
}


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_dates_percentages_and_row_numbers_survive(saved, make):
    path = saved(make())
    assert_clean(path)
    _, _, maturity, coupon, *_ = read_file(path).cells[3]
    assert (maturity, type(coupon)) == (datetime(2002, 4, 24), Percent)


def test_small_real_workbooks_read_as_in_openpyxl():
    paths = [it for it in data_path("").rglob("*.xlsx") if it.stat().st_size < 70_000]
    assert len(paths) >= 9 and [differences(it)[1] for it in paths] == [[]] * len(paths)


def test_formats_built_into_east_asian_excel_are_dates(saved):
    content = xlsx(then=lambda book, sheet: sheet.write(0, 0, 45658, book.add_format({"num_format": 31})))
    assert read_file(saved(content)).cells[0][0] == datetime(2025, 1, 1)


def test_pronunciation_hints_are_not_text(saved):
    hinted = "<r><t>償還</t></r><r><t>日</t></r><rPh><t>ショウカンビ</t></rPh>".encode()
    content = repacked(xlsx(), lambda _, data: data.replace(b"<t>maturity</t>", hinted))
    assert read_file(saved(content), "Prices").cells[2][2] == "償還日"


@pytest.mark.parametrize("make", [xlsx, xls])
def test_two_sheets_of_bonds_need_a_choice(saved, make):
    path = saved(make("Monday", "Tuesday "))
    with pytest.raises(
        zcurve_xl.InputError, match='table: Monday, Tuesday.*--sheet "Monday".*sheet="Monday"'
    ):
        read_file(path)
    assert fit(read_file(path, "tuesday").cells)["bonds"] == 32
    with pytest.raises(zcurve_xl.InputError, match="no sheet Friday. Its sheets are: Cover, Monday"):
        read_file(path, "Friday")


def test_a_sheet_of_workings_is_no_rival(saved):
    def add_workings(book, _):
        sheet = book.add_worksheet("Chart data")
        for row in range(20):
            sheet.write_row(row, 0, [f"{row + 1}Y", 3 + row / 10])

    assert_clean(saved(xlsx(then=add_workings)))


def test_a_hidden_sheet_is_read_only_if_named(saved):
    path = saved(xlsx("Old", "New", then=lambda _, sheet: sheet.name == "Old" and sheet.hide()))
    assert_clean(path)
    assert read_file(path, "Old").cells[2][0] == "id"


def test_a_sheet_is_not_picked_by_chance_from_a_real_workbook():
    with pytest.raises(zcurve_xl.InputError, match="Several sheets .*RFR_spot_no_VA, RFR_spot_with_VA"):
        read_file(data_path("downloads/eiopa_2018_12.xlsx"))


def test_formulas_count_by_their_stored_values(saved):
    def with_formula(value):
        return saved(xlsx(then=lambda _, sheet: sheet.write_formula("F12", "=102.36", None, value)))

    assert_clean(with_formula(102.36))
    with pytest.raises(zcurve_xl.InputError, match="Row 12 .*#REF!"):
        zcurve_xl.fit(with_formula("#REF!"))


def test_a_formula_that_was_never_calculated_is_named(saved):
    path, book = saved(b""), openpyxl.load_workbook(io.BytesIO(xlsx()))
    book["Prices"]["F10"] = "=99+1"
    book.save(path)
    with pytest.raises(zcurve_xl.InputError, match="Row 10 .*uncalculated formula"):
        zcurve_xl.fit(path)


def test_merged_cells_and_comments_in_xml(saved):
    assert read_file(saved(xml_2003())).cells[0][:3] == ["Bills & bonds", None, "mid"]


def test_a_web_page(saved):
    assert_clean(saved(web_page()))
    assert_clean(saved(web_page().replace("</td>", "").replace("</tr>", "").upper().encode("utf-16")))


def test_a_web_page_is_laid_out_as_a_browser_shows_it(saved):
    page = """<meta charset="euc-jp"><title>Unseen</title><script>"<td>1</td>"</script>
    <table><tr><td><p>As of 1 May 2025</p><table>
      <tr><th rowspan=2>銘柄<th colspan="2">Price</tr>
      <tr><th>Bid<br>side<th>Ask</tr>
      <tr><td><b>T</b>&nbsp;4<sup>1</sup>/<sub>4</sub><td>99.5<sup>2</sup>
          <td><span style="display: none">0<span>0</span>1</span>99.75</tr>
    </table></td></tr></table>Source: a bank"""
    rows = read_file(saved(page.encode("euc_jp"))).cells
    assert rows == [
        ["As of 1 May 2025", None, None],
        ["銘柄", "Price", None],
        [None, "Bid side", "Ask"],
        ["T 4 1/4", "99.5", "99.75"],
        ["Source: a bank", None, None],
    ]


def archive(name):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        file.writestr(name, "text")
    return content.getvalue()


@pytest.mark.parametrize(
    "make, code",
    [
        (lambda: xlsx()[:-200], "file_damaged"),
        (lambda: xls()[:3000], "file_damaged"),
        (lambda: xml_2003()[:-200], "file_damaged"),
        (lambda: web_page().partition(".36</td>")[0], "row_cut_short"),
        (
            lambda: xls().replace(
                *(it.encode("utf-16-le") for it in ("Workbook\0" + "\0" * 7, "EncryptedPackage"))
            ),
            "workbook_protected",
        ),
        (lambda: "<html><body>Please sign in</body></html>", "no_table"),
        (lambda: archive("prices.csv"), "zip_archive"),
        (lambda: archive("mimetype"), "file_format"),
    ],
)
def test_what_cannot_be_read_says_why(saved, make, code):
    with pytest.raises(zcurve_xl.InputError) as caught:
        read_file(saved(make()))
    assert caught.value.finding.code == code
