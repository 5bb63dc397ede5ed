"""A unit that is barely stated is read rightly, or doubted with a remedy that works."""

import pytest

from tests.reading.quotes.support import found, read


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
