"""Every settlement calendar against QuantLib's, day by day from 2000 to 2035."""

import random
import subprocess
import sys
from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from tests.bonds.support import ql_date
from tests.support import ROOT
from zcurve_xl.bonds.business_days import add_business_days, brazilian_business_days
from zcurve_xl.bonds.calendars import open_days
from zcurve_xl.bonds.days import date_of, day_of
from zcurve_xl.bonds.markets import MARKETS

QUANTLIB = {
    "US": ql.UnitedStates(ql.UnitedStates.GovernmentBond), "UK": ql.UnitedKingdom(), "ECB": ql.TARGET(),
    "HU": ql.Hungary(), "HK": ql.HongKong(), "CN": ql.China(ql.China.IB), "JP": ql.Japan(), "CA": ql.Canada(),
    "IN": ql.India(), "BR": ql.Brazil(), "CH": ql.Switzerland(), "AU": ql.Australia(), "NZ": ql.NewZealand(),
    "SE": ql.Sweden(), "NO": ql.Norway(), "DK": ql.Denmark(), "PL": ql.Poland(), "CZ": ql.CzechRepublic(),
    "KR": ql.SouthKorea(ql.SouthKorea.Settlement), "SG": ql.Singapore(), "MX": ql.Mexico(),
    "ZA": ql.SouthAfrica(),
}  # fmt: skip


def on(dates):
    return lambda day: str(day) in dates.split()


def is_next_to_a_holiday(day):
    """A Monday or Friday, or a day at Christmas."""
    neighbour = ql_date(day) + {0: 1, 4: -1}.get(day.weekday(), 0)
    return QUANTLIB["HU"].isHoliday(neighbour) or (day.month == 12 and day.day >= 24)


def outside(first, last):
    return lambda day: not first <= day.year <= last


# The days that we close and QuantLib does not. docs/conventions.md says of what kinds they are.
WE_CLOSE = {
    "US": [on("2001-09-12 2034-04-07")],
    "HU": [is_next_to_a_holiday],
    "HK": [
        outside(2004, 2025),
        on("2004-12-27 2005-12-27 2010-12-27 2012-10-02 2019-05-13 2021-04-06 2021-12-27 2022-12-27"),
    ],
    "CN": [outside(2004, 2026)],
    "AU": [on("2004-04-26 2010-04-26 2026-04-27 2027-04-26")],
    "PL": [on("2018-11-12"), lambda day: day.year >= 2025 and (day.month, day.day) == (12, 24)],
    "KR": [
        outside(2004, 2035),
        on("2016-05-06 2017-10-02 2027-05-03 2032-05-03 2033-05-02"),
        on("2025-06-03 2026-06-03 2028-04-12 2030-03-27 2030-06-12 2032-04-14 2034-05-31 2035-03-28"),
        lambda day: day.year >= 2026 and day.month == 7 and 17 <= day.day <= 19,
    ],
    "SG": [outside(2019, 2026), on("2020-07-10")],
    "MX": [on("2000-12-01 2006-03-21 2006-12-01")],
    "ZA": [on("2000-01-03 2006-03-01 2008-05-02 2011-05-18 2011-12-27 2014-05-07 2016-12-27 2019-05-08")],
}
QUANTLIB_CLOSES = {
    "HK": [on("2012-05-10")],
    "CN": [outside(2008, 2026)],
    "JP": [on("2003-05-06")],
    "CZ": [on("2004-01-02 2004-12-31")],
    "SG": [on("2008-10-28 2009-11-16 2010-01-15 2014-10-23 2026-03-20")],
    "MX": [on("2006-03-20")],
}


def differences(name, first=2000, last=2035):
    """The days that only we close, and those that only QuantLib does."""
    theirs = QUANTLIB[name].businessDayList(ql.Date(1, 1, first), ql.Date(31, 12, last))
    theirs = {day.serialNumber() - ql.Date(1, 1, 1970).serialNumber() for day in theirs}
    ours = {day for year in range(first, last + 1) for day in open_days(name, year).tolist()}
    return [date_of(day) for day in sorted(theirs - ours)], [date_of(day) for day in sorted(ours - theirs)]


@pytest.mark.parametrize("name", sorted({market.calendar for market in MARKETS.values()} - {"IN"}))
def test_every_difference_from_quantlib_has_its_reason(name):
    for days, reasons in zip(differences(name), (WE_CLOSE, QUANTLIB_CLOSES), strict=True):
        assert [day for day in days if not any(applies(day) for applies in reasons.get(name, ()))] == []


def test_india_differs_by_a_few_festivals_a_year():
    """QuantLib lists the stock exchange's holidays, in full for these years. Ours are the state's."""
    for year in range(2019, 2027):
        assert sum(map(len, differences("IN", year, year))) <= 7


def test_the_us_has_holidays_before_sifmas_records():
    closed = [date(1994, 4, 1), date(1994, 7, 4), date(1994, 10, 10)]
    assert not np.isin([day_of(day) for day in closed], open_days("US", 1994)).any()


@pytest.mark.parametrize("name", ["UK", "ECB", "CN", "BR"])
def test_moving_by_business_days(name):
    draw = random.Random(name)
    days = np.array([day_of(date(2010, 1, 1)) + draw.randrange(5000) for _ in range(300)])
    for count in (-7, -1, 0, 1, 3):
        moved = [QUANTLIB[name].advance(ql_date(date_of(day)), count, ql.Days).to_date() for day in days]
        assert [date_of(day) for day in add_business_days(days, count, name)] == moved


def test_counting_brazils_business_days():
    draw = random.Random(0)
    starts = np.array([day_of(date(2024, 1, 1)) + draw.randrange(1000) for _ in range(50)])
    ends = starts + [draw.randrange(1, 4000) for _ in starts]
    assert brazilian_business_days(starts, ends).tolist() == [
        QUANTLIB["BR"].businessDaysBetween(ql_date(date_of(start)), ql_date(date_of(end)))
        for start, end in zip(starts, ends, strict=True)
    ]


def test_holidays_are_loaded_when_needed_and_for_one_country():
    script = """if True:
        import sys
        from zcurve_xl.udfs import NSS_BONDS

        def loaded_by(market, heading):
            table = [[heading, "maturity", "coupon", "price"], ["2025-08-21", "2030-01-31", 4, 99]]
            assert NSS_BONDS([0.04, 0, 0, 1], table, f"market={market}")[1][-1] == "used"
            return [it for it in sys.modules if it.startswith(("holidays.countries.", "holidays.utils"))]

        print([loaded_by(market, "settlement") for market in ("US", "UK", "FR", "CN")])
        print(sorted(loaded_by("UK", "trade_date")))
    """
    result = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert result.stdout.splitlines() == [
        "[[], [], [], []]",
        "['holidays.countries.united_kingdom', 'holidays.utils']",
    ], result.stderr
