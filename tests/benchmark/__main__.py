"""Prints the tables of docs/performance.md."""

import argparse
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

from tests.benchmark import (
    appending,
    book,
    cell_calls,
    contestants,
    ends,
    histories,
    inputs,
    left_out,
    peers,
    premium,
    thin_market,
    waits,
)
from tests.benchmark.measure import measure, median_seconds
from tests.support import DATA, csv_cells, records
from zcurve_xl.reading.files.read import read_file
from zcurve_xl.udfs import NSS_FIT, NSS_SPOT

OURS = {"NSS_FIT": contestants.nss_fit, "search=best": contestants.nss_fit_best}
BOND_PEERS = {"QuantLib": contestants.quantlib, "scipy DE": contestants.scipy_evolution}
RATE_PEERS = {"nelson_siegel_svensson": contestants.nss_package}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmark", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="run only these parts")
    parser.add_argument(
        "--generated", action="store_true", help="use generated bonds even if real ones are there"
    )
    arguments = parser.parse_args()
    real = DATA.is_dir() and not arguments.generated
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "scipy", "QuantLib", "nelson_siegel_svensson")
    )
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}, {packages}"
    )
    print("Real prices." if real else "Generated bonds and rates, not the real data.")
    for name in arguments.only:
        start = time.perf_counter()
        PARTS[name](real)
        print(f"\nThe part {name} took {time.perf_counter() - start:.0f} s.", file=sys.stderr)


def bonds(real):
    results = race(inputs.days(real), OURS | BOND_PEERS)
    heading("", "measured")
    for ours in OURS:
        ratios = [day["QuantLib"].seconds / day[ours].seconds for day in results.values()]
        figures = f"{statistics.geometric_mean(ratios):.0f} and {min(ratios):.0f}"
        row(f"QuantLib's time / that of {ours}: geometric mean, and worst day", figures)


def rates(real):
    race(inputs.rate_tables(real), OURS | RATE_PEERS)


def history(real):
    with tempfile.TemporaryDirectory() as folder:
        source, output = inputs.history_file(real, Path(folder), 8757), Path(folder, "curves.csv")
        tables = {source.stem: read_file(source).cells} | inputs.bond_histories(real)
        heading("history", "days", "seconds", "ms a day", "ms a lone fit", "ratio", "curves differ by, bp")
        for name, table in tables.items():
            days, day, lone, difference = histories.compare(table)
            times = (
                f"{days * day:.2g}" if days * day < 1 else f"{days * day:.1f}",
                f"{1e3 * day:.2f}",
                f"{1e3 * lone:.2f}",
            )
            row(name, f"{days:,}", *times, f"{lone / day:.1f}", f"{difference:.5f}")
        seconds = process_seconds("-m", "zcurve_xl", "history", source, "-o", output)
        statuses = [day["status"] for day in records(csv_cells(output))]
    heading("", "measured")
    tenth, whole = (histories.working_mb(tables[source.stem], share) for share in (0.1, 1))
    row(
        f"Working memory for a tenth of the {len(statuses):,} days, and for all",
        f"{tenth:.0f} and {whole:.0f} MB",
    )
    for layout, is_a_file_a_day in (("a file a day", True), ("one table", False)):
        fitting, adding = appending.seconds(tables[source.stem], is_a_file_a_day)
        row(f"Appending a day to {appending.DAYS:,}, {layout}", f"{adding / fitting:.0%} of fitting them")
    split, recent = premium.compare(tables[source.stem])
    row(
        f"NSS_PREMIUM on those days, in histories of {premium.DAYS:,} days",
        f"{split / recent:.1f} ({split:.1f} s)",
    )
    quantlib = measure(contestants.quantlib, reference_day(real)).seconds
    what = f"`zcurve history` on those days ({statuses.count('failed')} without a curve)"
    row(f"{what}, in QuantLib fits of 145 bonds", f"{seconds / quantlib:.0f} ({seconds:.0f} s)")


def overheads(real):
    heading("", "measured")
    readings(reference_day(real))
    smoothing(inputs.days(real))
    scaling()
    imports()


def waiting(real):
    heading("wait", "ms", *(f"/ that of {release}" for release in waits.RELEASES))
    for name, seconds, *ratios in waits.rows(inputs.days(real), real):
        row(
            name,
            f"{1e3 * seconds:,.{int(seconds < 0.1)}f}",
            *(f"{ratio:.2f}" if ratio else "" for ratio in ratios),
        )


def one_cell(_):
    if not shutil.which("wine"):
        print("\nA cell's call is not measured, since wine is not installed.")
        return
    heading("block", "rows", "ms a cell", "ms a bare call", "ms an empty call", "/ bare", "/ empty")
    for name, rows, *seconds, to_bare, to_empty in cell_calls.rows():
        row(name, rows, *(f"{1e3 * it:.1f}" for it in seconds), f"{to_bare:.2f}", f"{to_empty:.2f}")


def reference_day(real):
    return inputs.days(real)[inputs.REFERENCE_DAY if real else "generated_145"]


def race(tables, field):
    print("\nMilliseconds / RMSE in bp / the process's peak MB")
    heading("table", "rows", *field)
    results = {}
    for name, table in tables.items():
        results[name] = {who: measure(contestant, table) for who, contestant in field.items()}
        row(name, len(table) - 1, *map(shown, results[name].values()))
    return results


def shown(result):
    if result.seconds != result.seconds:
        return "crashes"
    return (
        f"{1e3 * result.seconds:,.{int(result.seconds < 0.1)}f} / {result.rmse_bp:.2f} / {result.peak_mb:.0f}"
    )


def heading(*names):
    print()
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def process_seconds(*arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def readings(table):
    fit_seconds = measure(contestants.nss_fit, table).seconds
    block, maturities = NSS_FIT(table), [[step * 0.003] for step in range(10_000)]
    many = median_seconds(lambda: NSS_SPOT(block, maturities))
    row("NSS_SPOT on 10,000 maturities / one NSS_FIT of 145 bonds", f"{many / fit_seconds:.2f}")


def smoothing(days):
    ratios = [
        median_seconds(contestants.nss_fit_smooth(day)) / median_seconds(contestants.nss_fit(day))
        for day in days.values()
    ]
    figures = f"{statistics.geometric_mean(ratios):.1f} and {max(ratios):.1f}"
    row("model=smooth / NSS_FIT: geometric mean, and worst day", figures)


def scaling():
    tables = [inputs.generated_bonds(count) for count in (300, 3000)]
    for name, contestant in (("NSS_FIT", contestants.nss_fit), ("model=smooth", contestants.nss_fit_smooth)):
        small, large = (measure(contestant, table) for table in tables)
        figures = (
            f"{large.seconds / small.seconds:.1f} ({1e3 * large.seconds:.0f} ms), {large.peak_mb:.0f} MB"
        )
        row(f"{name} on 3,000 generated bonds / on 300, and peak memory", figures)


def imports():
    pairs = [
        [process_seconds("-c", f"import {names}") for names in ("zcurve_xl.udfs", "numpy")] for _ in range(9)
    ]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    row("Importing `zcurve_xl.udfs` / importing numpy", f"{ours / theirs:.1f} ({ours:.2f} s)")


PARTS = {
    "bonds": bonds,
    "rates": rates,
    "history": history,
    "thin_market": lambda real: print("", *thin_market.report() if real else (), sep="\n"),
    "waits": waiting,
    "cell": one_cell,
    "overheads": overheads,
    "ends": lambda real: ends.report() if real else None,
    "book": lambda _: book.report(),
    "left_out": lambda real: left_out.report(inputs.days(real)),
    "peers": lambda real: peers.report(inputs.days(real)),
}

if __name__ == "__main__":
    main()
