"""Each language's words inside cells, in generated tables."""

from collections import Counter

import pytest

from tests.reading.layout.generated import TODAY, assert_curve, bonds, zero
from zcurve_xl.cells.languages import LANGUAGES

HEADER = ["maturity", "coupon", "price"]


@pytest.mark.parametrize("field", ["units", "frequencies"])
def test_no_word_has_two_meanings(field):
    pairs = {
        (word, key) for it in LANGUAGES for key, words in getattr(it, field).items() for word in words.split()
    }
    assert max(Counter(word for word, _ in pairs).values()) == 1


@pytest.mark.parametrize(
    "months",
    [
        "ledna února března dubna května června července srpna září října listopadu prosince",
        "januára februára marca apríla mája júna júla augusta septembra októbra novembra decembra",
        "Oca Şub Mar Nis May Haz Tem Ağu Eyl Eki Kas Ara",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
    ],
)
def test_months(months):
    rows = [
        [f"15 {months.split()[day.month - 1]} {day.year}", coupon, price] for coupon, day, price, _ in bonds()
    ]
    assert_curve([HEADER, *rows], None, TODAY)


@pytest.mark.parametrize(
    "word", ["rocznie", "Yıllık", "1 раз в год", "연 1회", "12개월", "Annual coupon", "1Y"]
)
def test_frequencies(word):
    rows = [[day, coupon, price, word] for coupon, day, price, _ in bonds(1)]
    assert assert_curve([[*HEADER, "frequency"], *rows], None, TODAY)["status"] == "ok"


@pytest.mark.parametrize("tenor", ["{}-letnie", "{} Yıllık", "{}-jährig", "{} jaar"])
def test_tenors(tenor):
    years = (1, 2, 3, 5, 7, 10, 20, 30)
    assert_curve([["date", *map(tenor.format, years)], [TODAY, *map(zero, years)]])


@pytest.mark.parametrize("mark", ["#NV", "#N/D", "#Н/Д", "#YOK", "k.A."])
def test_not_available(mark):
    rows = [[day, coupon, mark if at == 3 else price] for at, (coupon, day, price, _) in enumerate(bonds())]
    block = assert_curve([HEADER, *rows], None, TODAY)
    assert block["status"] == "ok" and "Row 5" in block["notes"]
