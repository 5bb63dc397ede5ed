"""A folder of daily downloads, from real German prices, and the history that is kept of them."""

import csv
import json
from functools import cache
from pathlib import Path

from tests.support import data_path

OUT, LOG = Path("curves.csv"), Path("curves.log.csv")


@cache
def _german():
    with data_path("history/de_2009.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    return {day: [header, *(it for it in rows if it[0] == day)] for day in sorted({it[0] for it in rows})}


def days(count, first=0):
    return list(_german())[first : first + count]


def table(day, prices_of=None, cheaper=0):
    """`cheaper` comes off every price."""
    header, *rows = _german()[prices_of or day]
    at = next(at for at, name in enumerate(header) if "price" in name.lower())
    return [header, *([day, *it[1:at], f"{float(it[at]) - cheaper:.4f}", *it[at + 1 :]] for it in rows)]


def save(path, rows, encoding="utf-8", **dialect):
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    with Path(path).open("w", newline="", encoding=encoding) as file:
        csv.writer(file, **dialect).writerows(rows)


def download(dates, folder="px", **changes):
    for day in dates:
        save(f"{folder}/{day}.csv", table(day, **changes))


def read(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def column(path, name):
    return [row[name] for row in read(path)]


def run(zcurve, *flags, source="px", out=OUT):
    code, text, _ = zcurve("history", source, "-o", out, "--json", "--jobs", 1, *flags)
    return json.loads(text) | {"exit": code}


def codes(result):
    return [it["code"] for it in result["findings"]]


def copies():
    return sorted(Path().glob("*.bak.*"))
