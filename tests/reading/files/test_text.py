"""Text files as they are really saved."""

import csv
import random

import pytest

import zcurve_xl
from tests.reading.files.samples import CLEAN, TEXT, assert_clean, written
from tests.support import data_path
from zcurve_xl.reading.files.read import read_file


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(saved, encoding):
    path = saved(TEXT.replace("Note", "Émission").encode(encoding))
    assert_clean(path)
    assert read_file(path).cells[-1][0].startswith("Émission")


@pytest.mark.parametrize(
    "encoding, words",
    [
        ("cp1252", "Échéance;Coupon;Prix"),
        ("cp1252", "Fälligkeit;Kurs;Stückzinsen"),
        ("cp1252", "Título;Preço;Associação"),
        ("cp1252", "Año;Cupón;Quantità"),
        ("cp1252", "Løbetid;Kurs;Förfall"),
        ("cp1252", "4¼% Treasury Gilt 2032;£ million;1½%"),
        ("cp1250", "Lejárat;Vételi árfolyam;Futamidő"),
        ("cp1250", "Splatnosť;Výnos;Čistá cena"),
        ("cp1250", "Data wykupu;Rentowność;Cena średnia"),
        ("cp1251", "Дата погашения;Цена;Купон"),
        ("cp1251", "ОФЗ 26207;a;b"),
        ("gbk", "证券代码;到期日期;净价"),
        ("gbk", "日期;1年;2年"),
        ("shift_jis", "基準日;1年;2年"),
        ("shift_jis", "銘柄名;償還期日;利率"),
        ("shift_jis", "長期国債 302;a;b"),
        ("big5", "債券代號;到期日;殖利率"),
        ("euc_kr", "종목명;만기일;수익률"),
    ],
)
def test_a_few_words_tell_the_code_page(saved, encoding, words):
    content = (words + "\n1;2,5;99,1" * 40).encode(encoding)
    assert read_file(saved(content)).cells[0] == words.split(";")


def test_one_damaged_letter_does_not_garble_the_rest(saved):
    content = TEXT.replace("Note", "Émission").encode() + b"\nCaf\xe9"
    assert read_file(saved(content)).cells[-3][0].startswith("Émission")


@pytest.mark.parametrize(
    "name, row, start",
    [
        ("downloads/br_anbima_2019-01-02.txt", 3, ["LTN", "20190102", "100000"]),
        ("downloads/cn_wind_2017-08.csv", 0, ["证券代码", "证券简称", "到期日期"]),
        ("downloads/mof_jgbcm_2025_10.csv", 1, ["基準日", "1年", "2年"]),
        ("exports/bundesbank_2023-11-10.csv", 0, ["DE000", "110486", "7", "0,000"]),
        ("cases/header_shorter_than_rows.csv", 1, ["Z1", "3.25", "15-Nov-26", "99.27", "99.37", "0.02"]),
    ],
)
def test_real_files(name, row, start):
    assert read_file(data_path(name)).cells[row][: len(start)] == start


@pytest.mark.parametrize("decimal", ".,")
@pytest.mark.parametrize("separator", ",;\t| @")
def test_separators_and_decimal_marks(saved, separator, decimal):
    assert_clean(saved(written(separator, decimal)))
    quoted = written(separator, decimal, quoting=csv.QUOTE_ALL, lineterminator="\r")
    assert_clean(saved("Prices, mid; close\n" + quoted))


def test_any_separator_is_found_without_a_known_heading(saved):
    rng = random.Random(1)
    makers = [
        lambda: f"{rng.uniform(0, 120):.3f}",
        lambda: f"2031-0{rng.randint(1, 9)}-15",
        lambda: rng.choice(["T 4 1/4 06/30/31", "Bund 94; old", "#N/A", "5 @ par", "A, B", "10:30", ""]),
    ]
    for _ in range(150):
        columns = [*makers[:2], *rng.choices(makers, k=rng.randint(0, 5))]
        rng.shuffle(columns)
        rows = [[make() for make in columns] for _ in range(rng.randint(2, 12))]
        separator, decimal = rng.choice(",;\t|@~^#:!\x1f"), rng.choice(".,")
        cells = read_file(saved(written(separator, decimal, rows))).cells
        assert cells == [[cell.replace(".", decimal) for cell in row] for row in rows], separator


def test_a_declared_separator(saved):
    assert_clean(saved("sep=~\n" + written("~")))


def test_text_that_is_written_as_a_formula(saved):
    assert read_file(saved('cusip,price\n="912797TB3","99.04"\n')).cells[1] == ["912797TB3", "99.04"]


def test_lines_that_were_quoted_whole(saved):
    assert_clean(saved(written(",", rows=[[line] for line in written(",").splitlines()])))


def test_columns_lined_up_with_spaces(saved):
    rows = [[*row[:3], "" if at == 5 else "two words", *row[3:]] for at, row in enumerate(CLEAN)]
    lines = ["{:<24}{:>12}{:>12}  {:<10}{:>8}{:>11}{:>10}".format(*row) for row in rows]
    path = saved("\n".join(["Closing prices", "", *lines]))
    assert [[cell or "" for cell in row] for row in read_file(path).cells[2:]] == [
        list(map(str, row)) for row in rows
    ]


def with_ends(ends):
    """The sample, with text added to the lines of these numbers."""
    return "".join(line + ends.get(at, "") + "\n" for at, line in enumerate(TEXT.splitlines(), 1))


UNHEADED = dict.fromkeys(range(3, 35), ",0.02,3.84")


@pytest.mark.parametrize(
    "content",
    [
        with_ends(UNHEADED),
        with_ends(UNHEADED) + "Total,,,,,3200.5\n",
        with_ends({3: ",,beta0,0.05", 4: ",,beta1,-0.01"}),
        with_ends({11: ",stale"}),
        "Printed,1,of,1,by,desk,7,at,9\n" + TEXT,
        TEXT + "Count,32,bonds\n",
        TEXT + "\nNotes,a,b,c,d,e,f,g\n1,2,3,4,5,6,7,8\n",
    ],
    ids=["unheaded", "total", "side block", "remark", "title", "footer", "block below"],
)
def test_rows_of_other_widths_that_shift_nothing(saved, content):
    assert [*map(str, CLEAN[9][:3])] in [row[:3] for row in read_file(saved(content)).cells]


@pytest.mark.parametrize(
    "content, cause",
    [
        (TEXT.replace("102.36", "102,36"), ("row_shifted", 11)),
        (TEXT.replace(",102.36", ",,102.36"), ("row_shifted", 11)),
        (TEXT.replace("Note 5.03", "Note, 5.03"), ("row_shifted", 11)),
        (TEXT.replace("maturity", "x").replace("102.36", "102,36"), ("row_shifted", 11)),
        (TEXT.split("\n", 2)[2].replace("102.36", "102,36"), ("row_shifted", 9)),
        (with_ends(UNHEADED).replace("102.36", "102,36"), ("row_shifted", 11)),
        (with_ends({11: ",,beta0,0.05"}).replace("102.36", "102,36"), ("row_shifted", 11)),
        (
            with_ends({2: ",remark"} | dict.fromkeys(range(3, 35), ",")).replace("102.36", "102,36"),
            ("row_shifted", 11),
        ),
        ('maturity,zero\n"1",0.5,3.1\n"2",2,3.5\n"3",10,4.2\n', ("row_shifted", 2)),
        ("Date,1Y,2Y,5Y,10Y\n2025-03-12,3.2,3,5,4.3,4.8\n", ("row_shifted", 2)),
        ("maturity,zero\n1,3,25\n2,3,5\n5,3,75\n10,4,1\n", ("row_shifted", 2)),
        (TEXT.replace("Note 5.03", '"Note 5.03'), ("unclosed_quote", 11)),
        (TEXT[: TEXT.rindex(",2,")], ("row_cut_short", 34)),
        (b"", ("file_empty",)),
        (TEXT.replace("102.36", "10\0.36"), ("file_damaged", 11)),
        ('{"data": []}', ("file_format",)),
        (bytes(range(256)), ("file_format",)),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_damaged_files_say_why(saved, content, cause):
    with pytest.raises(zcurve_xl.InputError) as caught:
        zcurve_xl.fit(saved(content))
    assert (caught.value.finding.code, *caught.value.finding.rows) == cause
