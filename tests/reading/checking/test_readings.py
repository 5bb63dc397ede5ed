"""Generated tables whose first reading is wrong, or which leave it open, in several spellings each."""

import math
import random
from datetime import date, timedelta

import pytest

from tests.reading.layout.generated import TENORS, TODAY, assert_curve, bond_rows, bonds, discount, par, zero
from tests.support import as_block, failure, finding, findings, fit, records
from zcurve_xl.options import Options
from zcurve_xl.reading import reader
from zcurve_xl.reading.checking.context import FOR_A_VALUATION
from zcurve_xl.udfs import NSS_BONDS, NSS_FIT, NSS_HISTORY, NSS_SPOT

HEADER, ROWS = ["id", "maturity", "coupon", "price"], bond_rows()


def yields_of(frequency=2):
    table = [HEADER, *bond_rows(frequency)]
    priced = records(NSS_BONDS(NSS_FIT(table, TODAY, f"frequency={frequency}"), table))
    return [round(100 * row["yield"], 4) for row in priced]


YIELDS, YEARLY_YIELDS = yields_of(), yields_of(1)


@pytest.fixture
def readings(monkeypatch):
    """Counts the times that a table is read."""
    calls, locate = [], reader.locate_table
    monkeypatch.setattr(reader, "locate_table", lambda *given: calls.append(given) or locate(*given))
    return calls


def first_remedy(table, settlement=TODAY, options=None):
    return next(
        (it.remedy for it in findings(table, options, settlement) if it.is_warning and it.remedy), None
    )


def assert_read(table, chosen, status, settlement=TODAY, within_bp=0.3):
    """The choice is recorded; and a warning's remedy, when added, settles it."""
    block = assert_curve(table, None, settlement, within_bp)
    assert chosen in block["options"] and block["status"] == status, block["notes"]
    if status != "ok":
        assert assert_curve(table, first_remedy(table, settlement), settlement, within_bp)["status"] == "ok"
    return block


def test_a_clean_table_is_read_once(readings):
    assert fit([HEADER, *ROWS], None, TODAY)["options"] == "" and len(readings) == 1


def test_the_readings_of_a_hopeless_table_are_bounded(readings):
    draw = random.Random(1)
    rows = [[*row[:2], *(draw.uniform(0, 9) for _ in range(30)), draw.uniform(80, 120)] for row in ROWS]
    header = ["id", "maturity", *(f"k{it}" for it in "abcdefghijklmnopqrstuvwxyzABCD"), "price"]
    (refusal,) = findings([header, *rows], None, TODAY)
    assert refusal.is_warning and not refusal.remedies and len(readings) <= 28


@pytest.mark.parametrize(
    "wrong, right", [("Coupon n.", "c"), ("Coupons", "Rate p.a."), ("Kupon", "Satz"), ("Cpn", None)]
)
def test_the_yields_show_which_column_is_the_coupon(wrong, right):
    rows = [[*row, int(row[1][:4]) - 2024, it] for row, it in zip(ROWS, YIELDS, strict=True)]
    block = assert_read([["id", "maturity", right, "price", wrong, "YTM"], *rows], "coupon_column=", "ok")
    assert "Mend or delete" not in block["notes"]


@pytest.mark.parametrize("seed", range(6))
def test_several_misreadings_at_once(seed):
    """Yearly coupons under an unknown heading, beside a decoy, with dirty prices and in any order."""
    draw = random.Random(seed)
    rows = [
        [f"B{at}", day, coupon, price + accrued, YEARLY_YIELDS[at], draw.randrange(1, 20)]
        for at, (coupon, day, price, accrued) in enumerate(bonds(1))
    ]
    draw.shuffle(rows)
    order = draw.sample(range(6), 6)
    table = [
        [row[at] for at in order] for row in [["id", "maturity", "k", "price", "yield", "coupons"], *rows]
    ]
    assert set(assert_read(table, "", "ok")["options"].split("; ")) == {
        "coupon_column=k",
        "price_type=dirty",
        "frequency=1",
    }


@pytest.mark.parametrize("extra, status", [([], "check notes"), (["yield"], "ok"), (["accrued"], "ok")])
def test_a_coupon_for_each_period(extra, status):
    figures = {"yield": YIELDS, "accrued": [round(it[3], 5) for it in bonds()]}
    rows = [[*row[:2], row[2] / 2, row[3], *(figures[it][at] for it in extra)] for at, row in enumerate(ROWS)]
    table = [[*HEADER, *extra], *rows]
    block = assert_read(table, "coupon_unit=period", status)
    assert abs(records(NSS_BONDS(as_block(block), table[:2]))[0]["error_bp"]) < 0.3


def test_one_slip_among_few_bonds_is_blamed_on_its_row():
    rows = [list(row) for row in ROWS[:8]]
    rows[3][3] -= 9
    block = fit([HEADER, *rows], None, TODAY)
    assert block["options"] == "" and "Row 5" in block["notes"] and "no one curve" not in block["notes"]


def test_a_misreading_shows_among_six_bonds():
    table = [HEADER, *([*row[:2], row[2] / 2, row[3]] for row in ROWS[::2])]
    assert fit(table, None, TODAY)["options"] == "coupon_unit=period"


def test_the_users_own_option_is_never_overridden():
    table = [HEADER, *([*row[:2], row[2] / 2, row[3]] for row in ROWS)]
    block = fit(table, "coupon_unit=year", TODAY)
    assert block["options"] == "coupon_unit=year" and "lie on no one curve" in block["notes"]


@pytest.mark.parametrize(
    "code", ["GOV-BD-A{at}-{coupon:.3f}", "FXD{at}/{coupon:.3f}", "{coupon:.3f} GS N{at}", "TB{at} {comma}"]
)
def test_a_coupon_inside_a_code(code):
    rows = [
        [code.format(at=at, coupon=coupon, comma=f"{coupon:.3f}".replace(".", ",")), price, day]
        for at, (coupon, day, price, _) in enumerate(bonds())
    ]
    assert_read([["Security", "Close", "Maturity"], *rows], "coupon_column=Security", "check notes")
    with_yields = [[*row, it] for row, it in zip(rows, YIELDS, strict=True)]
    assert_read([["Security", "Close", "Maturity", "Closing yield"], *with_yields], "coupon_column", "ok")


def test_a_smooth_column_does_not_displace_a_noisy_markets_prices():
    draw = random.Random(2)
    rows = [[*row[:3], row[3] + draw.gauss(0, 0.1 * (at + 1)), row[3]] for at, row in enumerate(ROWS)]
    assert fit([[*HEADER, "Fair"], *rows], None, TODAY)["options"] == ""


def test_prices_that_the_yields_belie_give_way_to_the_bids_and_asks():
    closes = [row[3] for row in ROWS[::-1]]
    rows = [
        [*row[:3], close, row[3] - 0.01, row[3] + 0.01, it]
        for row, close, it in zip(ROWS, closes, YIELDS, strict=True)
    ]
    assert_read([[*HEADER[:3], "close", "bid", "ask", "yield"], *rows], "_column=", "ok")


def test_an_unreadable_column_that_a_fit_can_spare():
    assert_read([[*HEADER, "Basis"], *([*row, 11] for row in ROWS)], "day_count_column=none", "check notes")


def test_the_accrued_shows_the_day_count():
    def accrued(coupon, day):
        months = (TODAY.month - day.month) % 6
        return round(coupon * (30 * months + TODAY.day - day.day) / 360, 6)

    rows = [[*row, accrued(row[2], date.fromisoformat(row[1]))] for row in ROWS]
    assert_read([[*HEADER, "accrued"], *rows], "day_count=30E/360", "ok", within_bp=1.5)


def test_slight_differences_of_accrued_are_no_warning():
    rows = [
        [*row, round(bond[3] + 0.004 + at / 2000, 5)]
        for at, (row, bond) in enumerate(zip(ROWS, bonds(), strict=True))
    ]
    block = assert_curve([[*HEADER, "accrued"], *rows], settlement=TODAY)
    assert block["status"] == "ok"
    assert len(finding("slight_accrued", [[*HEADER, "accrued"], *rows], None, TODAY).rows) == 12


def test_a_history_is_read_one_way_throughout():
    rows = [[day, *row[:2], row[2] / 2, row[3]] for day in (TODAY - timedelta(1), TODAY) for row in ROWS]
    assert all(row["rmse_bp"] < 1 for row in records(NSS_HISTORY([["date", *HEADER], *rows])))


def test_a_remedy_that_leads_nowhere_is_not_offered():
    message = failure(NSS_FIT([HEADER, *([*row[:3], 700 * row[3]] for row in ROWS)], TODAY))
    assert "not prices per 100" in message and "prices=yield" not in message


def test_a_remedy_that_would_clash_with_an_argument_is_only_advice():
    table = [["Date", *TENORS], *([day, *map(zero, TENORS.values())] for day in ("2025-09-15", "2025-09-16"))]
    assert first_remedy(table, None) == "settlement=2025-09-16"
    assert first_remedy(table, "2025-12-01") is None


def test_an_unused_column_of_prices_is_named():
    rows = [[*row, it] for row, it in zip(ROWS, YIELDS, strict=True)]
    assert (
        "could be the price: column 4 ('Qq')"
        in assert_curve([[*HEADER[:3], "Qq", "yield"], *rows], settlement=TODAY)["notes"]
    )


def annual(years):
    return 100 * math.expm1(zero(years) / 100)


HALVES = [it / 2 for it in range(1, 41)]


@pytest.mark.parametrize(
    "write",
    [
        str,
        lambda it: f"{it:,}",
        lambda it: f"{it:,}".replace(",", "."),
        lambda it: it / 1000 if it > 999 else it,
    ],
)
@pytest.mark.parametrize("heading", ["Vértices", "Prazo (dias úteis)", "Term"])
def test_business_days(heading, write):
    rows = [[write(round(252 * it)), annual(it) - 3, annual(it)] for it in HALVES]
    assert_curve([[heading, "ETTJ IPCA", "ETTJ PRE"], *rows])


@pytest.mark.parametrize(
    "heading", ["Días", "Giorni", "Tage", "Plazo", "Vadeye Kalan Gün", "Срок, дней", "Qq"]
)
def test_days(heading):
    days = [1, 30, 91, 182, 365, 730, 1096, 1826, 2557, 3652, 5479, 7305]
    assert_curve([[heading, "DF"], *([it, discount(it / 365)] for it in days)])


@pytest.mark.parametrize(
    "title, row",
    [
        ("Zero rates, maturities in months", lambda it: [it, zero(it / 12)]),
        ("Zero rates in basis points", lambda it: [f"{it}M", 100 * zero(it / 12)]),
    ],
)
def test_a_unit_in_the_title(title, row):
    table = [[title], ["Term", "Rate"], *map(row, (1, 4, 9, 20, 31, 50, 77, 100))]
    assert assert_curve(table, within_bp=3)["bonds"] == 8


def test_payments_due_in_years():
    rows = []
    for life in (1, 2, 3, 5, 7, 10, 15, 20):
        paid = {year: 4 + 100 * (year == life) for year in range(1, life + 1)}
        dirty = sum(amount * discount(year) for year, amount in paid.items())
        rows += [[f"B{life}", year, amount, dirty] for year, amount in paid.items()]
    assert_curve([["id", "payment_date", "amount", "dirty"], *rows])


def test_a_forward_period_is_no_tenor():
    table = [["tenor", "swap"], *([f"{it}Y", par(it, 1)] for it in (1, 2, 3, 5, 7, 20, 30)), ["5y5y", 4.9]]
    assert "Row 9:" in (message := failure(NSS_FIT(table))) and "starts later" in message


def test_beside_a_curve_a_lone_bond_needs_no_price():
    table = [["id", "maturity", "coupon", "cost"], ["A", "2030-06-15", 4, 99.5]]
    read = reader.TableReader(table, Options(), fallback=20348, context=FOR_A_VALUATION)
    assert {row: it.code for row, it in read.one_day().findings.left_out.items()} == {0: "no_price"}


@pytest.mark.parametrize(
    "heading, cell", [("Face Value", "-250,000"), ("Quantity", "(250,000)"), ("Face", -250_000)]
)
def test_beside_a_curve_a_lone_bond_has_its_price_and_holding(heading, cell):
    table = [
        ["id", "maturity", "coupon", "Cost Price", "Current Price", heading],
        ["A", "2030-06-15", 4, 97, 99.5, cell],
    ]
    read = reader.TableReader(table, Options(), fallback=20348, context=FOR_A_VALUATION).records
    assert (read.values("price")[0], read.values("nominal")[0]) == (99.5, -250_000)


@pytest.mark.parametrize("headings", [("Start", "End"), ("From", "To"), ("Meeting", "End")])
def test_dates_on_which_rates_begin_are_read_or_pointed_out(headings):
    days = [TODAY + timedelta(182 * it) for it in range(13)]
    factors = [1, *(discount((day - TODAY).days / 365) for day in days[1:])]
    rows = [
        [days[at], days[at + 1], 100 * (factors[at] / factors[at + 1] - 1) * 360 / 182] for at in range(12)
    ]
    table = [[*headings, "Rate"], *rows]
    remedy = first_remedy(table) if headings[0] == "Meeting" else None
    block = as_block(fit(table, remedy, TODAY))
    assert 100 * NSS_SPOT(block, 4) == pytest.approx(zero(4), abs=0.005)


def test_bills_do_not_stand_for_bonds_that_lack_their_coupons():
    bills = [[TODAY + timedelta(it), 100 * discount(it / 365), par(it / 365), 0] for it in (91, 182, 364)]
    rows = [[day, price, it, accrued] for (_, day, price, accrued), it in zip(bonds(), YIELDS, strict=True)]
    table = [["Maturity", "Price", "YTM", "Accrued"], *bills, *rows]
    assert assert_read(table, "price_column=none", "check notes", within_bp=8)["bonds"] == 15


def test_coupons_in_money_beside_prices_in_percent():
    rows = [[*row[:2], 5 * row[2], row[3], it] for row, it in zip(ROWS, YIELDS, strict=True)]
    assert_read([[*HEADER, "yield"], *rows], "coupon_unit=period", "ok")
    assert {"unit": "per 1000"} in [it.facts for it in findings([[*HEADER, "yield"], *rows], None, TODAY)]


@pytest.mark.parametrize("heading", ["Coupon per period", "Semi-annual coupon payment"])
def test_a_heading_that_says_each_payment(heading):
    """Equal coupons would lie on a smooth curve under either reading."""
    lives = (1, 2, 3, 5, 7, 10, 15, 20, 30)
    rows = [
        [it, 2, 100 * discount(it) + sum(2 * discount(k / 2) for k in range(1, 2 * it + 1))] for it in lives
    ]
    assert assert_curve([["Maturity", heading, "Price"], *rows])["status"] == "ok"


def test_days_that_run_in_years_of_252():
    rows = [[round(252 * it), annual(it)] for it in HALVES]
    assert_read([["Days", "Zero"], *rows], "maturity_unit=business_days", "check notes", None)


def test_a_steep_curve_of_few_points_keeps_its_remedies():
    rows = [[day, 0.05, 1.14, 2.68, 3.84, 4.64] for day in ("2025-09-15", "2025-09-16")]
    table = [["Date", "3M", "2Y", "5Y", "10Y", "30Y"], *rows]
    assert first_remedy(table, None) == "settlement=2025-09-16"


def test_a_register_without_prices_gives_no_curve():
    rows = [[f"LB{244 + at}A", *row[1:3], f"GB{300 + at}A", f"SB{at}00A"] for at, row in enumerate(ROWS)]
    table = [["Ref", "End date", "Interest", "Old", "Older"], *rows]
    assert "no column is known as the price" in failure(NSS_FIT(table, TODAY)) and first_remedy(table) is None


@pytest.mark.parametrize(
    "earlier, own", [("Opening price", "Closing"), ("Price 1M ago", "Latest"), ("Model Price", "Market")]
)
def test_an_earlier_or_a_models_price_is_not_taken_in_silence(earlier, own):
    table = [[*HEADER[:3], earlier, own], *([*row[:3], row[3] * 0.999, row[3]] for row in ROWS)]
    block = fit(table, None, TODAY)
    assert_curve(table, None if block["status"] == "ok" else first_remedy(table), TODAY)


def test_korean_prices_are_per_10000():
    rows = [[*row[:3], 100 * row[3]] for row in ROWS]
    assert_curve([["종목명", "만기일", "표면금리", "종가"], *rows], None, TODAY)
