"""A unit that is barely stated is read rightly, or doubted with a remedy that works."""

import pytest

from tests.reading.quotes.support import found, read
from tests.support import fit


def zero_rates(heading, terms):
    return [[heading, "Zero rate"], *([term, 3.2 + at / 10] for at, term in enumerate(terms))]


def years_of(table, options=None):
    return sorted(read(table, options).instruments.years)


@pytest.mark.parametrize("months", [(1, 3, 6, 9, 12, 18, 24), (1, 2, 3, 6, 12), (1, 3, 6, 12, 24, 36)])
def test_a_short_grid_of_months_stays_years_with_a_warning(months):
    table = zero_rates("Maturity", months)
    doubt = found(table)["maturities_like_months"]
    assert doubt.is_warning
    assert years_of(table) == pytest.approx(months)
    assert years_of(table, doubt.remedies[0]) == pytest.approx([it / 12 for it in months])
    assert not any("maturities_like_months" in found(table, it) for it in doubt.remedies)


@pytest.mark.parametrize(
    "years", [range(1, 13), (1, 2, 3, 5, 7, 10, 20, 30), (0.5, 1, 3, 6, 12), ("6M", 1, 3, 6, 12)]
)
def test_a_grid_of_years_is_not_doubted(years):
    assert "maturities_like_months" not in found(zero_rates("Maturity", years))


@pytest.mark.parametrize("weeks", [(4, 13, 26, 52, 104, 156, 260), (4, 6, 8, 13, 17, 26, 52)])
def test_a_column_headed_weeks_counts_weeks(weeks):
    table = zero_rates("Weeks", weeks)
    assert years_of(table) == pytest.approx([7 * it / 365 for it in weeks])
    assert not any(it.is_warning for it in found(table).values())


@pytest.mark.parametrize("last", [1.008, "1.008", "1,008"])
@pytest.mark.parametrize(
    ("heading", "options"), [("Business days", None), ("Term", "maturity_unit=business_days")]
)
def test_a_lone_count_of_days_may_have_a_thousands_mark(last, heading, options):
    table = zero_rates(heading, (21, 63, 126, 252, 504, 756, last))
    assert years_of(table, options) == pytest.approx([1 / 12, 0.25, 0.5, 1, 2, 3, 4])


def test_a_mean_month_among_days_is_no_thousands():
    days = (7, 30.417, 91, 182, 365)
    assert years_of(zero_rates("Days", days)) == pytest.approx([it / 365 for it in days])


def annual_bonds(coupons, rate):
    """Coupons as written beside the prices, at a flat yield, of bonds that pay them in percent."""
    rows = [["Maturity", "Coupon", "Frequency", "Price"]]
    for years, coupon in enumerate(coupons, 1):
        discount = (1 + rate) ** -years
        rows.append([years, coupon, 1, coupon * (1 - discount) / rate + 100 * discount])
    return rows


def test_tiny_coupons_that_fit_better_as_percent_are_offered_that():
    table = annual_bonds([0.005, 0.025, 0.01, 0.02, 0.005, 0.025, 0.01, 0.02, 0.005, 0.025], 0.001)
    assert found(table)["coupon_unit_doubtful"].remedies[0] == "units=percent"
    assert "units=percent" in fit(table)["notes"]
    assert read(table, "units=percent").instruments.yields == pytest.approx(0.001, abs=1e-6)
    assert not any(it.is_warning for it in found(table, "units=percent").values())


def test_true_decimal_coupons_are_not_doubted():
    header, *rows = annual_bonds([0.5, 2.5, 1, 2, 0.5, 2.5, 1, 2, 0.5, 2.5], 0.02)
    table = [header, *([years, coupon / 100, *rest] for years, coupon, *rest in rows)]
    assert not any(it.is_warning for it in found(table).values())
