"""Generated rates of each kind, under the titles, headings and codes that say which they are."""

import math

import pytest

from tests.reading.layout.generated import TENORS, TODAY, assert_curve, discount, forward, par, zero
from tests.support import finding, findings, fit, records
from zcurve_xl.udfs import NSS_HISTORY

YEARS = list(TENORS.values())
WHOLE = [1, 2, 3, 4, 5, 7, 10, 15, 20, 30]
DENSE = [half / 2 for half in range(1, 41)]


def annual(years):
    return 100 * math.expm1(zero(years) / 100)


def wide(heading, rate, years=YEARS):
    return [["Date", *map(heading, years)], [TODAY, *map(rate, years)]]


def in_months_or_years(months, years):
    return lambda it: months.format(round(12 * it)) if it < 1 else years.format(it)


@pytest.mark.parametrize(
    "title, rate, years",
    [
        ("Par yields", par, YEARS),
        ("Par yield curve, annual coupons", lambda it: par(it, 1), YEARS),
        ("Constant maturity rates", par, YEARS),
        ("Spot rates, annually compounded", annual, YEARS),
        ("Zero-coupon forward rates (instantaneous)", forward, DENSE),
        ("Discount factors", discount, YEARS),
        ("OIS spot curve", zero, YEARS),
    ],
)
def test_a_title_says_what_the_rates_are(title, rate, years):
    block = assert_curve([[title], *wide(float, rate, years)])
    assert block["status"] == "ok" and (title[:30] in block["notes"])
    assert_curve([[title], ["Maturity", "Rate"], *([it, rate(it)] for it in years)])


def test_the_users_option_overrides_the_title():
    assert_curve([["Par yields"], *wide(float, zero)], "rates=zero")


@pytest.mark.parametrize(
    "heading, rate, years",
    [
        (in_months_or_years("DGS{}MO", "DGS{}"), par, YEARS),
        (in_months_or_years("RIFLGFCM{:02}_N.B", "RIFLGFCY{:02}_N.B"), par, YEARS),
        (in_months_or_years("BC_{}MONTH", "BC_{}YEAR"), par, YEARS),
        (in_months_or_years("USGG{}M Index", "USGG{}YR Index"), par, YEARS),
        (in_months_or_years("US{}MT=RR", "US{}YT=RR"), par, YEARS),
        ("DE{}YT=RR".format, lambda it: par(it, 1), WHOLE),
        ("GT{} Govt".format, par, WHOLE),
        ("GDBR{} Index".format, lambda it: par(it, 1), WHOLE),
        (in_months_or_years("{} Mo", "{} Yr"), par, YEARS),
        (
            in_months_or_years("YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_{}M", "YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_{}Y"),
            zero,
            YEARS,
        ),
        (in_months_or_years("{} Monate", "{} Jahre"), zero, YEARS),
        (in_months_or_years("{} mois", "{} ans"), zero, YEARS),
        (in_months_or_years("{} hónap", "{} év"), zero, YEARS),
        (in_months_or_years("{}个月", "{}年"), zero, YEARS),
        (in_months_or_years("Spot rate, {}-month maturity", "Spot rate, {}-year maturity"), zero, YEARS),
        (lambda it: f"M{round(12 * it)}", zero, YEARS),
        (lambda it: f"X{it}", zero, YEARS),
        (lambda it: f"ZC{round(100 * it):03}YR", lambda it: zero(it) / 100, YEARS),
        (lambda it: f"FZCY{round(100 * it)}D", zero, YEARS),
        ("THREEFY{}".format, zero, WHOLE),
        ("SVENPY{:02}".format, par, WHOLE),
        ("BD.CDN.{}YR.DQ.YLD".format, par, WHOLE),
        ("BBSIS.D.I.ZST.ZI.EUR.S1311.B.A604.R{:02}XX.R.A.A._Z._Z.A".format, annual, WHOLE),
        ("BBSIS.D.I.ZAR.ZI.EUR.S1311.B.A604.R{:02}XX.R.A.A._Z._Z.A".format, lambda it: par(it, 1), WHOLE),
    ],
)
def test_tenors_in_headings_and_codes(heading, rate, years):
    assert assert_curve(wide(heading, rate, years))["status"] == "ok"


def test_of_several_kinds_the_zero_rates_are_fitted():
    kinds = {
        "SVENF": forward,
        "SVENPY": par,
        "SVENY": zero,
        "BKEVEN": lambda _: 2.0,
        "TIPSY": lambda it: zero(it) - 2,
    }
    columns = [(f"{code}{it:02}", rate(it)) for code, rate in kinds.items() for it in WHOLE]
    table = [["Date", "BETA0", *(name for name, _ in columns)], [TODAY, 4.5, *(rate for _, rate in columns)]]
    assert assert_curve(table)["status"] == "ok"
    assert "par" in assert_curve(table, "series=SVENPY")["notes"]
    assert "curve=real" in fit(table, "series=TIPSY")["options"]


def test_a_row_for_each_date_and_series_key():
    rows = [
        [f"YC.B.U2.{code}_{tenor}", "B", day, rate(years) + shift]
        for code, rate in (("IF", forward), ("SR", zero))
        for tenor, years in TENORS.items()
        for day, shift in (("2025-09-16", 1), ("2025-09-17", 0))
    ]
    table = [["KEY", "FREQ", "TIME_PERIOD", "OBS_VALUE"], ["YC.B.U2.BETA0", "B", "2025-09-17", 4.5], *rows]
    block = assert_curve(table, settlement=TODAY)
    assert block["status"] == "ok"
    assert finding("labels_without_tenor", table, settlement=TODAY).rows
    assert [row["bonds"] for row in records(NSS_HISTORY(table))] == [10, 10]


def test_a_government_curve_is_not_averaged_with_others():
    names = (("Corporate AA", 1), ("Government", 0))
    rows = [
        [name, day, *(zero(it) + spread for it in YEARS)]
        for day in ("2025-09-16", TODAY)
        for name, spread in names
    ]
    assert_curve([["Curve", "Date", *TENORS], *rows], settlement=TODAY)
    side_by_side = [
        [None, "Swap rates", *[None] * 9, "Government zero rates", *[None] * 9],
        ["Date", *TENORS, *TENORS],
        [TODAY, *(zero(it) + 1 for it in YEARS), *map(zero, YEARS)],
    ]
    assert_curve(side_by_side)


def test_a_market_picks_its_column():
    table = [[None, "Japan", "Germany"], *([tenor, 1.5, zero(years)] for tenor, years in TENORS.items())]
    assert_curve(table, "market=DE")
    assert findings(table)[0].remedy == "series=Japan"


def test_a_settlement_picks_its_month():
    table = [["date", *TENORS], ["2025:08", *[3.0] * 10], ["2025:09", *map(zero, YEARS)]]
    assert_curve(table, settlement=TODAY)


def test_a_column_of_future_dates_is_a_maturity():
    days = [TODAY.replace(year=TODAY.year + it) for it in WHOLE]
    assert_curve(
        [["Date", "Zero"], *([day, zero((day - TODAY).days / 365)] for day in days)], settlement=TODAY
    )


def test_two_bare_columns_fit_with_a_warning():
    assert assert_curve([[it, zero(it)] for it in YEARS])["status"] == "check notes"


def test_forwards_by_name_and_by_option():
    assert_curve([["maturity", "forward"], *([it, forward(it)] for it in DENSE)])
    assert_curve([["maturity", "rate"], *([it, forward(it)] for it in DENSE)], "rates=forward")
    assert_curve([["maturity", "yield", "forward"], *([it, zero(it), forward(it)] for it in YEARS)])
    late = fit([["maturity", "forward"], *([it, forward(it)] for it in DENSE[5:])])
    assert late["status"] == "check notes" and "start at 3 years" in late["notes"]


def test_the_named_kind_of_rate_is_the_one_that_is_read():
    assert_curve([["maturity", "rate", "swap", "zero"], *([it, 9.0, 8.0, zero(it)] for it in YEARS)])


def test_a_coupon_in_a_name_does_not_make_a_zero_rate_a_bonds():
    assert_curve([["name", "maturity", "zero"], *([f"Note 4% {it}", it, zero(it)] for it in YEARS)])


def test_a_zero_among_high_rates_is_a_gap_and_among_low_ones_a_rate():
    table = wide(float, zero)
    table[1][-1] = 0
    assert assert_curve(table)["bonds"] == 9
    assert fit(wide(float, lambda it: round(zero(it) - zero(0.25), 2)), "units=percent")["bonds"] == 10


def test_a_terms_unit_in_a_column_of_its_own():
    rows = [
        [int(tenor[:-1]), {"M": "MO", "Y": "YR"}[tenor[-1]], zero(years)] for tenor, years in TENORS.items()
    ]
    assert_curve([["Term", "Unit", "Zero"], *rows])


def test_the_time_left_or_a_factor_of_one_gives_the_date():
    days = [TODAY.replace(year=TODAY.year + it) for it in (0, *WHOLE)]
    lives = [(day - TODAY).days / 365 for day in days]
    rows = [[day, round(life, 4), zero(life)] for day, life in zip(days[1:], lives[1:], strict=True)]
    assert assert_curve([["Maturity", "Years", "Zero"], *rows])["settlement"].date() == TODAY
    factors = [[day, discount(life) if life else 1] for day, life in zip(days, lives, strict=True)]
    assert assert_curve([["Date", "Discount"], *factors])["settlement"].date() == TODAY


def test_a_screen_of_benchmarks_without_their_coupons():
    rows = [[tenor, 99.5 + years / 50, par(years)] for tenor, years in TENORS.items()]
    assert "taken as par yields" in assert_curve([["Tenor", "Price", "Yield"], *rows])["notes"]
