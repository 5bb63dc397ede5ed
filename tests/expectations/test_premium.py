"""NSS_PREMIUM against the New York Fed's figures and a known process, by every route."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest

import zcurve_xl
from tests.expectations.generated import betas_by_month, curves_by_month, month_end
from tests.reference import spot
from tests.support import changed, csv_cells, data_path, records
from zcurve_xl.analysis.term_premium import YEARS, split_rates
from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel.template.history_book import write_history
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.results.expectations.premium import premium_table
from zcurve_xl.results.fitted_day import CHECK_NOTES
from zcurve_xl.udfs import NSS_HISTORY, NSS_PREMIUM

CURVES = curves_by_month(240)
TENORS = (1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20)


def premia(table, options=None):
    return np.array([row["premium_10y"] for row in records(NSS_PREMIUM(table, 10, options))])


def refusal(*arguments):
    with pytest.raises(ZcurveError) as raised:
        premium_table(*arguments)
    return raised.value.finding


def zero_rates(curves, tenors=TENORS):
    rows = ([day, *(100 * spot((*betas, 0, tau, 9), m) for m in tenors)] for day, *betas, tau in curves[1:])
    return [["date", *(f"{round(12 * m)}M" for m in tenors)], *rows]


def test_five_factors_give_the_new_york_feds_premia():
    rows = records(
        NSS_PREMIUM(
            csv_cells(data_path("expectations/us_zero_month_ends.csv")),
            None,
            "factors=5; compounding=continuous",
        )
    )
    published = np.array(
        [row[1:] for row in csv_cells(data_path("expectations/new_york_fed_premia.csv"))[1:]]
    )
    ours = np.array([[row[f"premium_{years}y"] for years in (2, 5, 10)] for row in rows])
    assert np.sqrt(np.mean((1e4 * ours - 100 * published) ** 2, axis=0)).max() < 2
    assert all(row["status"].startswith("ok: ") and "64.1 years" in row["status"] for row in rows)


def test_the_parts_add_up_inside_a_band_and_the_status_gives_the_sample():
    last = records(NSS_PREMIUM(CURVES, [["18M", 10]]))[-1]
    assert last["zero_18m"] == pytest.approx(spot((*CURVES[-1][1:4], 0, 1.5, 9), 1.5))
    assert last["expected_10y"] + last["premium_10y"] == pytest.approx(last["zero_10y"])
    assert last["lower_10y"] + 0.002 < last["premium_10y"] < last["upper_10y"] - 0.002
    mean = np.mean([spot((*row[1:4], 0, 1.5, 9), 1 / 12) for row in CURVES[1:]])
    assert (
        last["status"].startswith("ok") and "20.0 years" in last["status"] and f"{mean:.2%}" in last["status"]
    )
    assert records(NSS_PREMIUM(CURVES[:-1]))[0]["status"].startswith("check")


def test_the_band_covers_a_known_process_about_nine_times_in_ten():
    roots, means = np.array([0.97, 0.95, 0.85]), np.array([0.05, -0.015, 0])
    loadings = np.array([[spot((*unit, 0, 1.5, 9), m) for m in YEARS] for unit in np.eye(3)])
    exposures = loadings[:, 0] * (1 - roots ** np.arange(121)[:, None]) / (1 - roots)
    convexity = ((exposures[:-1] * [0.002, 0.003, 0.005]) ** 2).sum() / 24
    covered = []
    for seed in range(20):
        betas = betas_by_month(240, seed)
        split = split_rates(betas @ loadings, np.array([120]))
        truth = means @ loadings[:, 0] + ((betas - means) @ exposures[-1] - convexity) / 120
        covered.append(np.mean(np.abs(split.expected[:, 0] - truth) < split.half_width[:, 0]))
    assert 0.8 < np.mean(covered) < 0.99


@pytest.fixture(scope="module")
def history():
    return NSS_HISTORY(zero_rates(CURVES), "model=ns")


def test_one_history_has_one_answer_by_every_route(history):
    expected = premia(CURVES)
    in_percent = [
        ["Title"],
        CURVES[0],
        *([day, *(100 * np.array(betas)).tolist(), tau] for day, *betas, tau in CURVES[:0:-1]),
    ]
    by_label = [CURVES[0], *([f"{row[0]:%Y}M{row[0].month}", *row[1:]] for row in CURVES[1:])]
    assert premia(in_percent) == pytest.approx(expected) and (premia(by_label) == expected).all()
    assert premia(history) == pytest.approx(expected, abs=1e-4)
    assert premia(zero_rates(CURVES)) == pytest.approx(expected, abs=2e-4)
    # The first year is then a guess, and the same one by both routes.
    yearly = zero_rates(CURVES, range(1, 11))
    direct = premia(yearly, "model=ns")
    assert direct == pytest.approx(expected, abs=25e-4)
    assert premia(NSS_HISTORY(yearly, "model=ns")) == pytest.approx(direct)
    assert premia(yearly) == pytest.approx(direct, abs=2e-4)
    frame = zcurve_xl.premium(pd.DataFrame(CURVES[1:], columns=CURVES[0]), 10)
    assert frame["premium_10y"].tolist() == expected.tolist()


def test_a_daily_table_gives_its_month_ends_and_steps_over_an_empty_last_day():
    header, *ends = zero_rates(CURVES[:131])
    earlier = [
        [row[0] - dt.timedelta(back), *(it + 1 for it in row[1:])] for row in ends for back in range(4, 14)
    ]
    ends[50][0] -= dt.timedelta(3)
    gaps = [[month_end(50) - dt.timedelta(back), *[None] * len(TENORS)] for back in range(3)]
    expected = premia([header, *ends])
    assert (premia([header, *earlier, *ends]) == expected).all()
    assert (premia([header, *earlier, *ends, *gaps]) == expected).all()


def test_the_treasurys_par_yields_give_the_new_york_feds_monthly_changes():
    rows = records(NSS_PREMIUM(csv_cells(data_path("history/us_par_yields_1990-2024.csv")), 10))
    published = {row[0][:7]: row[3] for row in csv_cells(data_path("expectations/new_york_fed_premia.csv"))}
    pairs = np.array([[row["premium_10y"], published[f"{row['date']:%Y-%m}"]] for row in rows])
    assert len(rows) == 420 and np.corrcoef(np.diff(pairs.T))[0, 1] > 0.85


def test_japans_fifteen_years_to_2024_are_not_ok():
    cells = read_file(data_path("downloads/mof_jgbcme_all_2024.csv")).cells
    recent = [
        *cells[:2],
        *(row for row in cells[2:] if str(row[0])[:4].isdigit() and str(row[0])[:4] >= "2010"),
    ]
    rows = records(NSS_PREMIUM(recent))
    assert all(row["status"].startswith("check: Do not quote the level") for row in rows)
    assert rows[-1]["lower_10y"] <= 0 and rows[-1]["upper_10y"] > 0.015


def test_twenty_years_without_a_cycle_are_not_ok_either():
    calm = [CURVES[0], *([day, 0.01 + a / 10, b / 10, c / 10, tau] for day, a, b, c, tau in CURVES[1:])]
    for row in records(NSS_PREMIUM(calm, 10)):
        assert row["status"].startswith("check") and row["lower_10y"] <= 0 <= row["upper_10y"]


@pytest.mark.parametrize("rows, first", [(range(240, 241), "2019-12-31"), (range(1, 101), "2008-05-31")])
def test_a_change_of_units_is_refused(rows, first):
    table = zero_rates(CURVES)
    for at in rows:
        table[at][1:] = [rate / 100 for rate in table[at][1:]]
    found = refusal(table, 10, "compounding=continuous")
    assert (found.code, found.facts["date"]) == ("units_change", first)


def test_carried_curves_and_a_jump_at_the_end_are_named():
    carried = [*CURVES[:101], *([row[0], *CURVES[100][1:]] for row in CURVES[101:130]), *CURVES[130:]]
    jumped = changed(CURVES, 241, "beta0", CURVES[-1][1] + 0.05)
    for table, date in ((carried, "2008-05-31"), (jumped, "2019-12-31")):
        assert all(
            row["status"][:5] == "check" and date in row["status"] for row in records(NSS_PREMIUM(table))
        )


def test_one_wrong_month_is_named_in_every_row():
    table = zero_rates(CURVES)
    rows = records(NSS_PREMIUM(changed(table, 101, "60M", table[100][7] + 10), 10, "compounding=continuous"))
    assert all(row["status"].startswith("check") and "2008-04-30" in row["status"] for row in rows)


@pytest.mark.parametrize(
    "arguments, code",
    [
        ((CURVES[:120],), "too_few_months"),
        ((CURVES[:100] + CURVES[101:],), "missing_months"),
        ((changed(CURVES, 100, "beta1", "#REF!"),), "missing_months"),
        ((changed(CURVES, 100, "date", "soon"),), "bad_date"),
        (([*CURVES, CURVES[9]],), "two_rows"),
        ((zero_rates(CURVES, TENORS[:7]),), "no_curve"),
        ((curves_by_month(240, roots=(1.02, 0.9, 0.9)), None, "units=percent"), "explosive_rates"),
        ((CURVES, 30), "bad_maturity"),
        ((CURVES, "factors=5"), "misplaced_options"),
    ],
)
def test_refusals(arguments, code):
    assert refusal(*arguments).code == code


def test_more_factors_than_the_curves_have():
    assert refusal(CURVES, 10, "factors=5").remedies == ("factors=3",)


def test_a_failed_last_month_is_not_dropped_in_silence():
    last = records(NSS_PREMIUM([*CURVES, [month_end(240), "#N/A", 0, 0, 1]]))[-1]
    assert last["status"].startswith("check") and "2020-01-31" in last["status"]


def test_the_history_workbook_has_the_chart_where_its_dates_allow(history, tmp_path):
    def sheets(rows):
        write_history(tmp_path / "history.xlsx", rows)
        return openpyxl.load_workbook(tmp_path / "history.xlsx")

    sheet = sheets(history)["Premium"]
    assert [row[4].value for row in list(sheet.rows)[-240:]] == pytest.approx(premia(history))
    assert len(sheet._charts[0].series) == 5 and "20.0 years" in sheet["B2"].value
    assert "Premium" not in sheets(history[:100]).sheetnames
    assert "2008-04" in sheets(history[:100] + history[101:])["Premium"]["B2"].value


@pytest.fixture(scope="module")
def us_zero_rates():
    header, *rows = csv_cells(data_path("expectations/us_zero_month_ends.csv"))
    return [header, *(list(row) for row in rows if "1995" <= row[0] < "2025")]


def at_months(table, months):
    return [[row[0], *(row[it] for it in months)] for row in table]


def statuses(table):
    return [row["status"] for row in records(NSS_PREMIUM(table, 10, "compounding=continuous"))]


@pytest.mark.parametrize("months", [range(1, 121), (1, 3, 6, 12, 24, 36, 60, 84, 120)])
@pytest.mark.parametrize("row, tenor, name", [(360, 120, "10Y"), (1, 60, "5Y"), (359, 84, "7Y")])
def test_one_wrong_rate_is_named_even_at_an_edge(us_zero_rates, months, row, tenor, name):
    table = changed(us_zero_rates, row + 1, f"{tenor}M", us_zero_rates[row][tenor] + 1)
    status = statuses(at_months(table, months))[-1]
    assert status.startswith("check") and table[row][0] in status and name in status


@pytest.mark.parametrize("months", [range(1, 121), (1, 3, 6, 12, 24, 36, 60, 84, 120)])
def test_sound_zero_rates_are_ok(us_zero_rates, months):
    assert {it[:2] for it in statuses(at_months(us_zero_rates, months))} == {"ok"}


def test_a_fit_is_judged_only_as_far_as_its_quotes_and_a_typo_there_is_named(us_zero_rates):
    table = at_months(us_zero_rates, (3, 6, 12, 24, 36, 60, 84, 120))
    table[-1][-1] += 1
    *sound, last = statuses(table)
    assert {it[:2] for it in sound} == {"ok"}
    assert last.startswith("check") and "Row 361 (120M)" in last and "7.0" not in last


def test_early_months_without_a_curve_are_counted_and_explained():
    table = zero_rates(curves_by_month(250))
    for row in table[1:11]:
        row[8:] = [None] * 3
    found = statuses(table)
    assert len(found) == 240 and all("10 earlier" in it and "2000-10-31" in it for it in found)


def test_a_doubtful_month_leaves_ok_only_the_months_that_it_does_not_move(history):
    clean = premia(history)
    for error in (0, 0.1):
        table = changed(history, 241, "beta2", records(history)[-1]["beta2"] + error)
        rows = records(NSS_PREMIUM(changed(table, 241, "status", CHECK_NOTES), 10))
        is_ok = np.array([row["status"][:2] == "ok" for row in rows])
        shifts = np.abs([row["premium_10y"] for row in rows] - clean)
        assert shifts[is_ok].max(initial=0) < 12e-4
        if error:
            assert shifts[:-1].max() > 10e-4 and "2019-12-31" in rows[shifts[:-1].argmax()]["status"]
        else:
            assert is_ok.mean() > 0.8


def test_a_wrong_zero_rate_is_named_in_every_row_though_the_short_end_is_fitted():
    table = zero_rates(CURVES, TENORS[1:-1])
    table[150][-1] += 0.5
    assert all(it[:5] == "check" and "2012-06-30" in it for it in statuses(table))
