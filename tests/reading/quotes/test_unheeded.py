"""What a table or an option says is heeded, or else named. The tables are generated from a known curve."""

import datetime as dt
import math

import pytest

from tests.reading.quotes.support import found, left_out, read, refusal
from zcurve_xl.arguments.values import read_money
from zcurve_xl.cells.numbers import read_amounts
from zcurve_xl.errors import InputError
from zcurve_xl.results.selection import open_table
from zcurve_xl.udfs import NSS_BONDS, NSS_FIT, NSS_SPOT

TODAY = dt.datetime(2025, 3, 10)
YEARS = [0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0]
HEADER = ["Name", "Maturity", "Coupon", "Price"]


def zero(years):
    return 0.04 - 0.015 * (1 - math.exp(-years / 2)) / (years / 2)


def bonds(prefix, spread=0.0, month=6, is_dirty=False):
    rows = []
    for at, life in enumerate([1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20]):
        coupon, dates = 1 + at % 4 * 0.75, [dt.datetime(2025 + it, month, 15) for it in range(life + 1)]
        times = [(it - TODAY).days / 365 for it in dates]
        factors = [math.exp(-(zero(it) + spread) * it) for it in times]
        price = coupon * sum(factors) + 100 * factors[-1] - (0 if is_dirty else coupon * (1 - times[0]))
        rows.append([f"{prefix}{at}", dates[-1], coupon, price])
    return rows


def codes(table, options=None, settlement=None):
    return {code for code, it in found(table, options, settlement).items() if it.is_warning}


def test_a_guessed_column_of_rates_needs_the_support_of_its_rival():
    rows = ([f"Deal {at}", "Own", it, 100 * zero(it), 0.93 * it] for at, it in enumerate(YEARS))
    table = [["Name", "Type", "last_maturity", "deal_rate", "spot_annuity"], *rows]
    doubt = found(table)["rates_disagree"]
    assert doubt.is_warning
    assert doubt.remedy == "rate_column=deal_rate"
    assert NSS_SPOT(NSS_FIT(table, None, doubt.remedy), 5.0) == pytest.approx(zero(5), abs=1e-5)


@pytest.mark.parametrize("gap", [0, 0.5])
def test_the_fitted_column_is_named_and_a_disagreement_is_a_warning(gap):
    rows = ([it, 100 * math.expm1(zero(it)) + gap, math.exp(-zero(it) * it)] for it in YEARS)
    table = [["Term", "Zero", "DF"], *rows]
    assert found(table)["rates_disagree" if gap else "rates_fitted"].columns[0] == "DF"
    assert bool(codes(table)) == bool(gap)
    assert found(table, "series=Zero")["series_is_column"].remedy == "zero_column=Zero"
    assert not codes(table, "series=Zero; zero_column=Zero")
    assert not codes(table, "discount_factor_column=DF")


@pytest.mark.parametrize(
    ("heading", "quote"),
    [
        ("Zero rate (simple)", lambda it: math.expm1(zero(it) * it) / it),
        ("Spot s.a.", lambda it: 2 * math.expm1(zero(it) / 2)),
        ("Zero [quarterly]", lambda it: 4 * math.expm1(zero(it) / 4)),
        ("Zero rate (% p.a., mid)", zero),
    ],
)
def test_a_compounding_in_the_heading_is_read(heading, quote):
    table = [["Years", heading], *([it, 100 * quote(it)] for it in YEARS)]
    assert NSS_SPOT(NSS_FIT(table), 7.0) == pytest.approx(zero(7), abs=1e-5)
    assert not codes(table)


def test_a_remark_that_is_not_understood_is_named():
    table = [["Years", "Zero rate (house basis)"], *([it, 100 * zero(it)] for it in YEARS)]
    doubt = found(table)["remark_not_read"]
    assert doubt.is_warning
    assert not found(table, doubt.remedy)["remark_not_read"].is_warning


def test_long_headings_are_kept_as_positions_and_cut_options_are_refused():
    headings = [f"{it} {'as the registrar has it, ' * 3}in full" for it in ("Last day", "Interest", "Value")]
    table = [["Name", *headings, "Price"], *([*it, it[3] - 1] for it in bonds("A"))]
    options = [
        [f"{role}_column", it] for role, it in zip(("maturity", "coupon", "price"), headings, strict=True)
    ]
    block = NSS_FIT(table, TODAY, [*options, ["frequency", "1"]])
    assert len(dict(block)["options"]) < 255
    assert [it[0] for it in NSS_BONDS(block, table, "columns=zspread_bp")[1:]] == pytest.approx(
        [0] * 11, abs=0.1
    )
    cut = [[name, f"price_column={'x' * 255}"[:255] if name == "options" else it] for name, it in block]
    assert NSS_BONDS(cut, table)[0][0] == "#VALUE!"


def desks():
    groups = {"North": bonds("A"), "South": bonds("B", -0.0012, 7), "West": bonds("C", 0.002, 8)}
    return [[*HEADER, "Desk"], *([*row, desk] for desk, rows in groups.items() for row in rows)]


def test_an_exclude_that_names_no_row_offers_its_column():
    options = "frequency=1; exclude=South, West"
    doubt = found(desks(), options, TODAY)["idle_exclude"]
    assert (doubt.is_warning, doubt.columns) == (True, ("Desk",))
    assert "include" not in open_table(desks(), TODAY, options).chosen.given
    assert sorted(left_out(desks(), "frequency=1; exclude=Desk: south, west", TODAY)) == list(range(13, 35))


def test_an_exclude_is_no_warning_for_a_kind_or_in_another_table():
    assert not codes([HEADER, *bonds("A")], "frequency=1; exclude=bills, ois", TODAY)
    block = NSS_FIT([HEADER, *bonds("A"), *bonds("Green", month=7)], TODAY, "frequency=1; exclude=green")
    assert {it[0] for it in NSS_BONDS(block, [HEADER, *bonds("B", month=8)], "columns=status")[1:]} == {
        "used"
    }


def test_prices_read_as_the_fit_read_its_own_offer_the_other_reading():
    block = NSS_FIT([HEADER, *bonds("A", is_dirty=True)], TODAY, "frequency=1; price_type=dirty")
    other = [HEADER, *bonds("B", -0.0025, 7)]
    assert "price_type=clean" in NSS_BONDS(block, other, "columns=status")[1][0]
    spreads = NSS_BONDS(block, other, "columns=zspread_bp; price_type=clean")[1:]
    assert [it[0] for it in spreads] == pytest.approx([-25] * 11, abs=0.1)


def test_a_whole_section_heading_wins():
    sections = [[it, None, None, None] for it in ("Secured", "Non-secured")]
    table = [HEADER, sections[0], *bonds("A"), sections[1], *bonds("B", 0.001, 7)]
    assert sorted(left_out(table, "frequency=1; include=Secured", TODAY)) == list(range(15, 26))
    assert sorted(left_out(table, "frequency=1; exclude=Secured", TODAY)) == list(range(3, 14))
    assert found(table, "frequency=1; include=cured", TODAY)["idle_include"].facts["option"] == "include"


def test_an_unread_column_of_day_counts_is_named_if_another_is_assumed():
    def table(day_count):
        return [[*HEADER, "House rule"], *([*it, day_count] for it in bonds("A"))]

    doubt = found(table("30E/360"), "frequency=1", TODAY)["day_counts_not_read"]
    assert doubt.remedies == ("day_count_column=House rule", "day_count_column=none")
    for remedy in (*doubt.remedies, "day_count=ACT/ACT"):
        assert not codes(table("30E/360"), f"frequency=1; {remedy}", TODAY)
    assert not codes(table("ACT/ACT"), "frequency=1", TODAY)


def test_the_tenors_of_bills_are_offered_as_days_first():
    table = [["Tenor", "Rate"], [28, 7.1], [91, 7.4], [182, 7.9], [364, 8.6]]
    assert refusal(table).remedy == "maturity_unit=days"
    assert read(table, "maturity_unit=days").schedule.terms.years[-1] == pytest.approx(1, abs=0.01)


def test_a_currency_may_follow_an_amount():
    cells = [["12,50 €"], ["€7,25"], ["-3,00€"], ["1.200,00 EUR"]]
    assert read_money(cells, "amounts").checked().tolist() == [12.5, 7.25, -3, 1200]


def test_two_currencies_are_not_added():
    assert list(read_amounts(["$100", "USD 50", 7.0, "20 €", "$5"]).problems) == [3]
    with pytest.raises(InputError) as caught:
        read_money([["£100"], ["€100"]], "amounts").checked()
    assert caught.value.finding.facts["cell"] == 2


def test_the_readers_own_choice_keeps_all_of_a_governments_names():
    groups = {"Treasury": bonds("A"), "Treasury Note": bonds("B", month=7), "Mill": bonds("C", 0.015, 8)}
    table = [[*HEADER, "Shelf"], *([*row, name] for name, rows in groups.items() for row in rows)]
    assert sorted(left_out(table, "frequency=1", TODAY)) == list(range(24, 35))
