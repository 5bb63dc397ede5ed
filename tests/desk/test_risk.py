"""NSS_BONDRISK, and key rates that shift par yields."""

import math
from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from scipy.optimize import fsolve

from tests import reference
from tests.desk.peers import NEGATIVE, RISING, TODAY, Bond, block, ql_date
from tests.support import SAMPLE, changed, csv_cells, data_path, failure, records, with_column
from zcurve_xl.udfs import NSS_BONDRISK, NSS_BONDS, NSS_FIT, NSS_PAR, NSS_RISK

BONDS = csv_cells(SAMPLE)[1:]
KEYS = [1, 2, 5, 10, 30]


def key_rates(row):
    return [value for name, value in row.items() if name.startswith("dv01_")]


@pytest.mark.parametrize("parameters", [RISING, NEGATIVE])
@pytest.mark.parametrize("bond", [*map(Bond.drawn, range(6)), Bond(date(2034, 3, 22), 4.5, 2, True)])
def test_against_quantlib(bond, parameters):
    clean, today = bond.clean(parameters, 0.003), ql_date(TODAY)
    options = "market=UK" if bond.is_gilt else "market=US"
    [ours] = records(NSS_BONDRISK(block(parameters), bond.table(clean), None, options))
    rate = bond.rate(clean)
    modified = ql.BondFunctions.duration(bond.peer, rate, ql.Duration.Modified, today)
    assert ours["modified_duration"] == pytest.approx(modified, rel=1e-7)
    assert ours["convexity"] == pytest.approx(ql.BondFunctions.convexity(bond.peer, rate, today), rel=1e-5)
    down, up = (bond.clean(parameters, 0.003 + shift) for shift in (-1e-6, 1e-6))
    assert ours["dv01"] == pytest.approx(50 * (down - up)) == sum(key_rates(ours))


def test_a_bill_by_closed_form():
    [bill] = records(
        NSS_BONDRISK(
            block(RISING), [["maturity", "price"], [date(2024, 5, 27), 99.2]], [0.1, 0.5], "market=US"
        )
    )
    assert (bill["modified_duration"], bill["convexity"]) == pytest.approx((0.1984, 2 * 0.1984**2), rel=1e-5)
    assert key_rates(bill) == pytest.approx([0.75 * 0.2 * 99.2e-4, 0.25 * 0.2 * 99.2e-4])


@pytest.mark.parametrize("parameters", [RISING, NEGATIVE])
def test_par_key_rates_agree_with_solving_for_shifted_par_yields(parameters):
    years, amounts, discount = [0.3, 3.7, 8, 22, 40], [5, -40, 100, 30, 60], reference.discount_of(parameters)

    def shifted(zeros):
        return lambda m: discount(m) * math.exp(-m * np.interp(m, KEYS, zeros))

    def par_yields(zeros):
        factor = shifted(zeros)
        return np.array([2 * (1 - factor(m)) / sum(factor(k / 2) for k in range(1, 2 * m + 1)) for m in KEYS])

    def value(shifts):
        target = par_yields(np.zeros(5)) + shifts
        zeros = fsolve(lambda it: par_yields(it) - target, shifts, xtol=1e-12, full_output=True)[0]
        return np.dot(amounts, list(map(shifted(zeros), years)))

    risk = dict(NSS_RISK(block(parameters), years, amounts, KEYS, "key_rates=par"))
    assert key_rates(risk) == pytest.approx(
        [5 * (value(-it) - value(it)) for it in 1e-5 * np.eye(5)], abs=1e-7
    )
    down, here, up = (value(np.full(5, shift)) for shift in (-2e-5, 0, 2e-5))
    assert risk["duration"] == pytest.approx((down - up) / 4e-5 / here) == 1e4 * risk["dv01"] / risk["pv"]
    assert risk["convexity"] == pytest.approx((down + up - 2 * here) / 4e-10 / here, rel=1e-4)


@pytest.mark.parametrize("frequency", [1, 2])
def test_a_par_bond_has_only_its_own_par_key_rate(frequency):
    curve = block(RISING, frequency=frequency)
    table = [
        ["maturity", "coupon", "frequency", "price"],
        [5, 100 * NSS_PAR(curve, 5, frequency), frequency, 100],
    ]
    [row] = records(NSS_BONDRISK(curve, table, KEYS, "key_rates=par"))
    assert key_rates(row) == pytest.approx([0, 0, row["dv01"], 0, 0], abs=1e-12)


def test_par_key_rate_durations_lie_near_bloombergs():
    header, *days = csv_cells(data_path("history/us_par_yields_1990-2024.csv"))
    yields = [header, next(day for day in days if day[0] == "4/24/23")]
    curve = NSS_FIT(yields, None, "rates=par; market=US; min_maturity=2M")
    table = [["maturity", "coupon", "price"], ["2027-07-31", 2.75, None]]
    [bond], [row] = (
        records(NSS_BONDS(curve, table)),
        records(NSS_BONDRISK(curve, table, [0.5, 1, 2, 3, 5], "key_rates=par")),
    )
    durations = 1e4 * np.array(key_rates(row)) / (bond["model_price"] + bond["accrued"])
    assert durations[:3] == pytest.approx([-0.001, -0.009, -0.022], abs=0.002)
    assert durations[3:] == pytest.approx([1.423, 2.541], abs=0.01) and row["status"] == "at the model price"


def test_a_book_is_in_money_with_totals():
    curve, nominals = NSS_FIT(BONDS), [None] * 29 + [5e6, -2e6, 0]
    per_100, prices = records(NSS_BONDRISK(curve, BONDS))[29:], records(NSS_BONDS(curve, BONDS))[29:]
    *rows, total = records(NSS_BONDRISK(curve, with_column(BONDS, "nominal", nominals)))
    assert (rows[0]["dv01"], rows[0]["status"]) == ("", "without a nominal")
    assert key_rates(total) == pytest.approx(np.dot(nominals[29:], list(map(key_rates, per_100))) / 100)
    assert rows[30]["dv01"] == pytest.approx(-2e4 * per_100[1]["dv01"])
    worth = [
        nominal * (it["price"] + it["accrued"]) for nominal, it in zip(nominals[29:], prices, strict=True)
    ]
    average = np.average([it["modified_duration"] for it in per_100], weights=worth)
    assert (total["id"], total["modified_duration"], total["status"]) == (
        "total",
        pytest.approx(average),
        "ok",
    )


def test_a_total_never_drops_a_holding_silently():
    curve, book = NSS_FIT(BONDS), with_column(BONDS, "nominal", [1e6] * 32)

    def total(table):
        return records(NSS_BONDRISK(curve, table))[-1]

    assert "Row 9" in failure(total(changed(book, 9, "nominal", "lots"))["dv01"])
    unused = with_column(changed(book, 9, "nominal", "lots"), "use", [0] * 10 + [1] * 22)
    assert "Row 9" in failure(total(unused)["dv01"])
    assert "Row 9" in failure(total(changed(book, 9, "price", "n0ne"))["dv01"])
    assert (
        "leaves out 1,000,000 of face value: Row 9"
        in total(changed(book, 9, "id", "Index-linked 2005"))["status"]
    )
    assert total(with_column(book, "use", [0] * 5 + [1] * 27)) == total(book)


def test_explicit_payments_have_the_risk_of_their_amounts():
    dates, amounts = [date(2024, 9, 13), date(2027, 3, 12), date(2031, 3, 7)], [30, 40, 50]
    risk = dict(NSS_RISK(block(RISING), dates, amounts))
    table = [["id", "payment_date", "amount", "dirty", "nominal"]]
    table += [["A", *payment, risk["pv"], 1000] for payment in zip(dates, amounts, strict=True)]
    bond, total = records(NSS_BONDRISK(block(RISING), table))
    assert key_rates(bond) == key_rates(total) == pytest.approx(10 * np.array(key_rates(risk)))


def test_bad_tenors_say_why():
    assert "above 0" in failure(NSS_RISK(list(RISING), 1, 1, [0, 5], "key_rates=par"))
    assert "all but the same" in failure(NSS_BONDRISK(list(RISING), BONDS, [5, 5 + 1e-9]))
