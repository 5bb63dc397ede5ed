"""What a history says of a series of short rates, and of Smith-Wilson's far rates. The data is generated."""

import pytest

from tests.histories.test_gaps import DAYS, bonds, days_of
from tests.support import failure, finding, fit
from zcurve_xl.udfs import NSS_HISTORY

TABLE = bonds([0.5, 1, 2, 3, 5, 7, 10, 15, 20])


@pytest.mark.parametrize("heading", ["DGS1", "DTB3", "Euribor", "ON", "Overnight rate", "SOFR", "short_rate"])
def test_a_series_that_is_not_understood_is_said_to_be_taken_as_overnight(heading):
    _, (codes,) = days_of(TABLE, "market=DE", [["Date", heading], [DAYS[0], 3.0]])
    assert ("series_as_overnight" in codes) == (heading in ("DGS1", "DTB3", "Euribor"))


@pytest.mark.parametrize("footer", [["Source: ECB", None], ["Source:", "ECB"], ["Average", 3.0]])
def test_a_footer_under_the_series_is_passed_over(footer):
    series = [["Date", "ON"], [DAYS[0], 3.0]]
    (row,), (codes,) = days_of(TABLE, "market=DE", [*series, footer])
    assert row["beta0"] + row["beta1"] == pytest.approx(0.03) and "series_footer" in codes


def test_a_last_rate_with_a_bad_date_is_still_refused():
    assert "row 3" in failure(
        NSS_HISTORY(TABLE, "market=DE", [["Date", "ON"], [DAYS[0], 3.0], ["9 Spt", 3.0]])
    )


@pytest.mark.parametrize("model", ["smithwilson", "smith_wilson", "EIOPA"])
def test_smith_wilson_as_a_model_is_refused_with_what_gives_it(model):
    remedy = finding("bad_option", TABLE, f"model={model}").remedy
    assert "smith_wilson" in remedy and fit(TABLE, f"market=DE; {remedy}")["model"] == "exact"


def test_blank_rates_towards_the_ufr_point_to_extrapolate():
    options = "market=DE; model=exact; interpolation=smith_wilson; ufr=3.3%; tenors=10Y"
    (blank,), (codes,) = days_of(TABLE, f"{options} 60Y")
    (shown,), (later,) = days_of(TABLE, f"{options} 60Y; extrapolate=true")
    assert blank["spot_60y"] == "" and "ufr_unshown" in codes and "extrapolate=true" in blank["notes"]
    assert 0.03 < shown["spot_60y"] < 0.045 and "ufr_unshown" not in later | days_of(TABLE, options)[1][0]
