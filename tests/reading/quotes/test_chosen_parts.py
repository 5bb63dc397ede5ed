"""include and exclude, over section headings and among sets of rates. The rates are generated."""

import pytest

from zcurve_xl.arguments.values import read_money
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options
from zcurve_xl.reading.reader import TableReader

HEADER = ["Name", "Maturity", "Coupon", "Price"]
TENORS = ["1Y", "2Y", "5Y", "10Y", "20Y"]
SETS = {"Bank": 5.0, "Gov": 4.0, "Muni": 3.0}
LONG = [["Curve", "Tenor", "Rate"], *([name, it, rate] for name, rate in SETS.items() for it in TENORS)]
WIDE = [["Curve", *TENORS], *([name, *[rate] * 5] for name, rate in SETS.items())]
DATED = [["Date", *WIDE[0]], *(["2025-01-15", *row] for row in WIDE[1:])]


def listing(*lines):
    """A text is a heading, and a number that many bonds."""
    rows = [HEADER]
    for line in lines:
        if isinstance(line, str):
            rows.append([line, None, None, None])
        else:
            rows += [[f"B{len(rows) + it}", len(rows) + it, 4.0, 100.0] for it in range(line)]
    return rows


def read(table, options):
    return TableReader(table, Options.read(options)).one_day()


def notes(day):
    return {it.code: it for it in day.findings.notes}


@pytest.mark.parametrize("option", ["Section: Liquid", "liquid"])
@pytest.mark.parametrize("other", ["Non-liquid issues", "Not liquid"])
def test_a_denial_is_no_match_and_the_match_is_told(option, other):
    day = read(listing("Liquid issues", 4, other, 5), f"include={option}")
    assert len(day.eligible) == 4
    assert notes(day)["include_matched"].facts["texts"] == ["Liquid issues"]


@pytest.mark.parametrize("line", ["Page 2 of 3", "- page 2 -", "Seite 2/3", "Main (continued)"])
def test_a_page_break_does_not_end_a_section(line):
    assert len(read(listing("Main", 4, line, 3, "Odd", 5), "include=Section: Main").eligible) == 7


@pytest.mark.parametrize(
    "option, count",
    [("exclude=Section: Odd", 7), ("exclude=odd", 7), ("include=Odd", 11), ("include=Section: Near", 8)],
)
def test_stacked_headings_all_count(option, count):
    table = listing("Main", "Near", 3, "Far", 4, "Odd", "Near", 5, "Far", 6)
    assert len(read(table, option).eligible) == count


def test_an_empty_section_is_not_over_the_next():
    assert len(read(listing("Main", 4, "Green", "Other", 5), "exclude=green").eligible) == 9


@pytest.mark.parametrize("table", [LONG, WIDE, DATED])
@pytest.mark.parametrize(
    "option", ["include=Curve: Bank", "include=bank", "exclude=Curve: Gov, Muni", "exclude=gov, muni"]
)
def test_the_options_choose_among_sets_of_rates(table, option):
    day = read(table, option)
    assert (day.records.table.series, len(day.eligible)) == ("Bank", 5)
    assert notes(day).keys().isdisjoint(("idle_value", "idle_exclude", "idle_option"))


@pytest.mark.parametrize("table", [LONG, WIDE, DATED])
@pytest.mark.parametrize(
    "option, code", [("include=Curve: Corp", "no_such_set"), ("exclude=bank, gov, muni", "no_set_left")]
)
def test_a_refusal_lists_every_set(table, option, code):
    with pytest.raises(InputError) as caught:
        read(table, option)
    assert (caught.value.finding.code, caught.value.finding.facts["series"]) == (code, list(SETS))


def test_tenors_across_the_top_can_be_excluded():
    assert len(read(WIDE, "include=Gov; exclude=20Y").eligible) == 4


def test_tenors_in_unknown_words_are_named_as_the_cause():
    table = [["Muda", "Yield"], *([f"{it} zorp", 4 + it / 10] for it in (1, 2, 5, 10))]
    with pytest.raises(InputError) as caught:
        read(table, "")
    assert (caught.value.finding.code, caught.value.finding.columns) == ("unknown_tenor_words", ("Muda",))


def test_money_with_a_point_before_three_digits_needs_evidence():
    assert list(read_money([["750"], ["€ 3.250"]], "amounts").failures) == [1]
    assert read_money([["750,5"], ["3.250"]], "amounts").checked().tolist() == [750.5, 3250]
    assert read_money([["750.5"], ["3.250"]], "amounts").checked().tolist() == [750.5, 3.25]
