"""The books in ../shared/data/books, and the curves that their answers name."""

import csv
import functools
from datetime import date

from tests.reading.layout.test_downloads import as_excel_opens
from tests.support import DATA, csv_cells, data_path
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.udfs import NSS_FIT


def answers():
    if not DATA.is_dir():
        return [{"file": "absent"}]
    with data_path("books/answers.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def cells_of(name):
    return [list(map(as_excel_opens, row)) for row in read_file(data_path(f"books/{name}"), None).cells]


def flat(percent, settlement="2025-08-22", market="US", **more):
    entries = {"beta0": percent / 100, "beta1": 0.0, "beta2": 0.0, "beta3": 0.0, "tau1": 1.0, "tau2": 5.0}
    return [list(it) for it in (entries | {"settlement": settlement, "market": market} | more).items()]


@functools.cache
def treasury_curve(settlement):
    header, *days = csv_cells(data_path("history/us_par_yields_1990-2024.csv"))
    day = date.fromisoformat(settlement)
    row = next(it for it in days if it[0] == f"{day.month}/{day.day}/{day:%y}")
    return NSS_FIT([header, row], settlement, "rates=par; market=US")


def curve_of(answer):
    if answer["curve"] == "us_par":
        return treasury_curve(answer["settlement"])
    return flat(float(answer["curve"]), answer["settlement"], answer["market"])
