"""What include and exclude name is taken whole where it can be. The bonds are generated, all at par."""

import pytest

from tests.support import as_block, failure, finding, findings, fit, with_column
from zcurve_xl.udfs import NSS_BONDS, NSS_SPOT

FIT = "frequency=1; model=ns; "


def classes(*names):
    """Five bonds of the first class, six of the second, and so on."""
    labels = [name for at, name in enumerate(names) for _ in range(5 + at)]
    rows = [[at + 1, 4, 100] for at in range(len(labels))]
    return with_column([["Maturity", "Coupon", "Price"], *rows], "Class", labels)


@pytest.mark.parametrize(
    ("names", "option", "count"),
    [
        (("Segment I - Main", "Segment II - Retail"), "include=Class: Segment I", 5),
        (("Segment I - Main", "Segment II - Retail"), "include=Segment I", 5),
        (("Segment I - Main", "Segment II - Retail"), "exclude=Class: Segment I", 6),
        (("Tier 1 main", "Tier 10 main"), "include=Class: Tier 1", 5),
        (("Main bond", "Retail bonds", "Other"), "include=Class: bond", 11),
        (("Main list", "Retail list"), "include=Class: Ret", 6),
        (("Bonds, listed", "Bonds, unlisted"), "include=Class: Bonds, listed", 5),
        (("Bonds, listed", "Bonds, unlisted"), "include=Class: 'Bonds, listed'", 5),
        (("Bonds, listed", "Bonds, unlisted"), "exclude=Class: 'Bonds, unlisted'", 5),
        (("Bonds, listed", "Bonds, unlisted", "Other"), "include=Class: Other, Bonds, listed", 12),
        (("Bonds, listed", "Bonds, unlisted", "Other"), "include=Bonds, listed, Other", 12),
        ((None, "*"), "exclude=Class: *", 5),
        ((None, "*"), "include=Class: *", 6),
        (("Main", "Retail"), "include=*", 11),
    ],
)
def test_the_rows_that_are_meant(names, option, count):
    block = fit(classes(*names), FIT + option)
    assert (block["bonds"], block["status"]) == (count, "ok")


@pytest.mark.parametrize("option", ["include=list", "include=Class: Main, Retail"])
def test_an_include_that_leaves_nothing_out_warns(option):
    assert finding("idle_include", classes("Main list", "Retail list"), FIT + option).is_warning


def test_an_idle_include_is_no_fault_of_a_second_table():
    block = as_block(fit(classes("Main", "Retail"), FIT + "include=Class: Main"))
    rows = NSS_BONDS(block, classes("Main")[:4], "include=Class: Main; columns=status")
    assert rows[1:] == [["used"]] * 3


def test_asterisks_among_other_values_are_doubted():
    assert finding("asterisk_in_column", classes("*", "Main"), FIT + "exclude=Class: *").is_warning


@pytest.mark.parametrize("longest", [96, 360])
def test_bare_months_get_one_finding_on_their_unit_and_its_remedy_works(longest):
    table = [["n", "v"], *([it, 3 + it / 400] for it in (3, 6, 12, 24, 36, 60, 84, longest))]
    (doubt,) = [it for it in findings(table) if "maturity_unit" in (it.remedy or "")]
    assert fit(table, doubt.remedy)["longest"] == longest / 12


@pytest.mark.parametrize("extrapolate", ["", "; extrapolate=false"])
def test_options_that_excel_will_cut_warn_and_still_give_rates(extrapolate):
    names = [f"{'Long words ' * 12}{it}" for it in "ABC"]
    options = f"{FIT}exclude=Class: {', '.join(names[1:])}{extrapolate}"
    assert finding("options_too_long", classes(*names), options).is_warning
    block = as_block(fit(classes(*names), options))
    assert NSS_SPOT(block, 3, "annual") == pytest.approx(0.04, abs=1e-6)
    assert isinstance(NSS_SPOT(block, 30), str) == bool(extrapolate)


def test_a_column_written_with_spaces_is_suggested_whole():
    table = classes("Main")
    message = failure(NSS_BONDS(as_block(fit(table, FIT)), table, "columns=id, Model Price, yield"))
    assert "mean model_price?" in message
