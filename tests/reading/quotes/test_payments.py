"""Tables of explicit payments."""

import csv
import random

import pytest

from tests.reading.layout.generated import TODAY, assert_curve, bond_rows, discount
from tests.reading.quotes.support import left_out
from tests.support import SAMPLE, as_block, changed, csv_cells, data_path, failure, fit, records
from zcurve_xl.udfs import NSS_BONDS, NSS_CASHFLOWS, NSS_CHECK, NSS_FIT, NSS_HISTORY, NSS_SPOT

HEADER = ["id", "settlement", "payment_date", "amount", "dirty"]


def amortising(periods):
    """Every 182 days: a stepped coupon on what is left, and the last four payments repay a quarter each."""
    left, payments = 100, []
    for period in range(1, periods + 1):
        repaid = 100 / min(periods, 4) * (period > periods - 4)
        payments.append((182 * period - periods, left * (0.02 + period / 2000) + repaid))
        left -= repaid
    dirty = sum(amount * discount(days / 365) for days, amount in payments)
    return [
        [f"A{periods}", TODAY, TODAY.fromordinal(TODAY.toordinal() + days), it, dirty]
        for days, it in payments
    ]


TABLE = [HEADER, *(row for periods in (1, 2, 3, 5, 7, 10, 14, 20, 28, 40, 60) for row in amortising(periods))]


@pytest.mark.parametrize("day", ["2016-05-20", "2018-04-16"])
def test_russian_days_agree_with_the_exchanges_curve(day):
    block = fit(csv_cells(data_path(f"payments/ru_{day}.csv")))
    with data_path("payments/moex_zero_rates.csv").open() as file:
        published = [row for row in csv.DictReader(file) if row["date"] == day and float(row["years"]) >= 3]
    ours = NSS_SPOT(as_block(block), [float(row["years"]) for row in published])
    assert ours == pytest.approx([float(row["zero"]) / 100 for row in published], abs=12e-4)
    assert block["status"] == "ok"


def test_any_order_any_money_and_the_price_on_one_row():
    assert assert_curve(TABLE)["status"] == "ok"
    assert_curve([HEADER, *random.Random(0).sample(TABLE[1:], len(TABLE) - 1)])
    assert_curve([HEADER, *([*row[:3], 1e4 * row[3], 1e4 * row[4]] for row in TABLE[1:])])
    pairs = zip(TABLE, TABLE[1:], strict=False)
    assert_curve([HEADER, *([*row[:4], row[4] if row[0] != above[0] else None] for above, row in pairs)])


def test_a_coupon_and_a_repayment_on_rows_of_their_own():
    assert_curve(
        [HEADER, *([*row[:3], row[3] * share, row[4]] for row in TABLE[1:] for share in (0.25, 0.75))]
    )


def test_bonds_gives_a_row_a_bond():
    rows = records(NSS_BONDS(NSS_FIT(TABLE), TABLE))
    assert [row["id"] for row in rows] == list(dict.fromkeys(row[0] for row in TABLE[1:]))
    assert rows[-1]["maturity"].date() == TABLE[-1][2] and max(abs(row["error_bp"]) for row in rows) < 0.05
    assert rows[0]["yield"] == pytest.approx(discount(181 / 365) ** (-365 / 181) - 1)


def test_histories_outliers_and_checks():
    earlier = [[row[0], "2025-09-16", *row[2:]] for row in TABLE[1:]]
    assert [row["bonds"] for row in records(NSS_HISTORY(TABLE + earlier))] == [11, 11]
    slipped = [HEADER, *([*row[:4], row[4] - 9 * (row[0] == "A10")] for row in TABLE[1:])]
    assert assert_curve(slipped)["bonds"] == 10
    assert [row[0] for row in NSS_CHECK(TABLE)].count("used") == 11


@pytest.mark.parametrize(
    "name, value, words",
    [
        (
            "payment_date",
            "2025-03-01",
            "Row 8 (A5): its payment on 2025-03-01 (row 9) is not after settlement",
        ),
        ("dirty", 99.5, "and 99.5 (row 9). Keep one"),
        ("amount", "x", "amount (row 9) 'x' is not a number"),
        ("amount", -2, "amount (row 9) is negative"),
        ("payment_date", None, "payment_date (row 9) is empty"),
        ("id", None, "Row 9: the payment has no id"),
    ],
)
def test_each_fault_has_its_message(name, value, words):
    assert words in failure(NSS_FIT(changed(TABLE, 9, name, value)))


def test_a_bond_with_no_price_is_named_and_still_gets_a_model_price():
    table = [HEADER, *([*row[:4], None if row[0] == "A5" else row[4]] for row in TABLE[1:])]
    assert_curve(table)
    assert left_out(table) == {8: "no_price"}
    assert records(NSS_BONDS(NSS_FIT(table), table))[3]["model_price"] == pytest.approx(TABLE[7][4], abs=2e-3)


@pytest.mark.parametrize(
    "table",
    [
        csv_cells(SAMPLE),
        TABLE,
        [
            ["id", "maturity", "coupon", "price"],
            *([name, at + 0.5, *rest] for at, (name, _, *rest) in enumerate(bond_rows())),
        ],
    ],
)
def test_our_own_matrix_with_its_prices_gives_the_same_curve(table):
    block, matrix = NSS_FIT(table, None, "outliers=keep"), NSS_CASHFLOWS(table, None, "outliers=keep")
    assert "labelled dirty" in failure(NSS_FIT(matrix))
    dirty = {row["id"]: row["price"] + row["accrued"] for row in records(NSS_BONDS(block, table))}
    prices = ["dirty", None, *(dirty[name] for name in matrix[0][2:])]
    for priced in ([*matrix, prices], [matrix[0], prices, *matrix[1:]]):
        again = NSS_FIT(priced, None, "outliers=keep")
        assert NSS_SPOT(again, [1, 5]) == pytest.approx(NSS_SPOT(block, [1, 5]), abs=1e-7)
        assert dict(again)["settlement"] == dict(block)["settlement"]
