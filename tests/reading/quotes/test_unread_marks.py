"""Calls, footers and last coupons that a table states where they are not read. The bonds are generated."""

from datetime import datetime

import pytest

from tests.support import finding, findings, fit, records, with_column
from zcurve_xl.udfs import NSS_BONDS

DAY, OPTIONS = datetime(2026, 3, 16), "market=DE"
TABLE = [["id", "settlement", "maturity", "coupon", "price"]] + [
    [f"Govt {it}", DAY, datetime(2026 + it, 3, 16), 2 + it / 20, 100] for it in range(1, 13)
]


def marked(heading, cell, table=TABLE):
    return with_column(table, heading, [*[None] * (len(table) - 2), cell])


def codes(table, options=OPTIONS):
    return {it.code for it in findings(table, options)}


@pytest.mark.parametrize("mark", ["callable from 2031", "Call", "Green, callable", "Issuer call 2031"])
def test_a_call_is_known_by_a_mark_in_any_column(mark):
    table = marked("Remarks", mark)
    assert (fit(table, OPTIONS)["bonds"], fit(table, f"{OPTIONS}; include=*")["bonds"]) == (11, 12)


@pytest.mark.parametrize("mark", ["Non-callable", "Callable: no", "Make-whole callable", "Call the desk"])
def test_other_remarks_are_no_calls(mark):
    assert fit(marked("Remarks", mark), OPTIONS)["bonds"] == 12


@pytest.mark.parametrize("label", ["Average", "Weighted average", "Median", "Total:"])
def test_a_footer_is_doubted_by_its_label_alone(label):
    table = [*TABLE, [label, DAY, datetime(2034, 1, 5), 2.4, 99.9]]
    found = finding("summary_fitted", table, OPTIONS)
    mended = fit(table, f"{OPTIONS}; {found.remedy}")
    assert found.is_warning and found.rows == (14,)
    assert (mended["status"], mended["beta0"]) == ("ok", fit(TABLE, OPTIONS)["beta0"])


def test_a_name_that_starts_like_a_footer_is_a_bond():
    assert "summary_fitted" not in codes([*TABLE, ["Total 2.4 2034", DAY, datetime(2034, 1, 5), 2.4, 100]])


SHORT = [*TABLE, ["Govt 13", DAY, datetime(2026, 5, 20), 2.0, 100]]


def test_unread_dates_that_would_start_an_odd_last_period_are_named():
    table = marked("Penultimate coupon date", datetime(2026, 1, 10), SHORT)
    found = finding("last_coupon_not_read", table, OPTIONS)
    assert found.is_warning and found.rows == (14,)
    bond = records(NSS_BONDS(None, table, f"{OPTIONS}; {found.remedy}"))[-1]
    assert bond["accrued"] == pytest.approx(2 * 65 / 365)
    assert not any(found.code in codes(table, f"{OPTIONS}; {it}") for it in found.remedies)


@pytest.mark.parametrize("date", [datetime(2025, 5, 20), datetime(2026, 5, 11), datetime(2016, 1, 10)])
def test_regular_ex_dividend_and_early_dates_are_not(date):
    assert "last_coupon_not_read" not in codes(marked("Other", date, SHORT))
