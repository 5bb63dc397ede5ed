"""Real runs that overlap or are killed. Run in an empty folder, by any Python that has the package.

It imports nothing of the tests', so that the installed Python under wine can run it.
"""

import csv
import os
import subprocess
import sys
import threading
from pathlib import Path

OUT = Path("curves.csv")
# A run that stops until its input closes: with the new history written, but not yet in place.
PAUSED = """
import sys
from zcurve_xl import cli, output
put = output._put_in_place
def paused(*paths):
    print("paused", flush=True)
    sys.stdin.read()
    put(*paths)
output._put_in_place = paused
sys.exit(cli.main(sys.argv[1:]))
"""
# A run that stops once its workers have given their first day.
BUSY = """
import sys
from zcurve_xl import cli
from zcurve_xl.cli import parallel
def busy(days, total):
    next(iter(days))
    print("paused", flush=True)
    sys.stdin.read()
parallel._with_progress = busy
cli.main(sys.argv[1:])
"""
PLAIN = "import sys; from zcurve_xl import cli; sys.exit(cli.main(sys.argv[1:]))"
PATIENCE_SECONDS = 120


def start(program, dates, *flags, out=OUT):
    """On generated rates."""
    name = f"rates {dates[0]}.csv"
    rows = [[f"2024-01-{day:02}", *(2 + day / 99 + years**0.5 / 3 for years in range(1, 9))] for day in dates]
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows([["date", *(f"{it}Y" for it in range(1, 9))], *rows])
    command = [sys.executable, "-c", program, "history", name, "-o", str(out), "--append", *flags]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen(command, text=True, **pipes)


def wait_for(run, word):
    said = []
    for line in run.stdout:
        if word in line:
            return
        said.append(line)
    raise AssertionError("".join(said))


def finish(run, code=0):
    said = run.communicate(timeout=PATIENCE_SECONDS)[0]
    assert run.returncode == code, said


def days_in(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return [int(row["date"][-2:]) for row in csv.DictReader(file)]


def litter():
    return [it.name for it in Path().glob(".*")]


def overlapping_runs_both_count():
    first = start(PAUSED, [2, 3])
    wait_for(first, "paused")
    second = start(PLAIN, [4])
    wait_for(second, "Waiting")
    finish(first)
    finish(second)
    assert days_in(OUT) == days_in("curves.log.csv") == [2, 3, 4] and not litter()


def a_killed_run_spoils_nothing_and_is_cleared_away():
    before = OUT.read_bytes()
    run = start(PAUSED, [5])
    wait_for(run, "paused")
    run.kill()
    run.communicate()
    assert OUT.read_bytes() == before and litter()
    os.link(OUT, "published.csv")
    finish(start(PLAIN, [5]))
    assert days_in(OUT) == days_in("published.csv") == [2, 3, 4, 5] and not litter()
    Path("published.csv").unlink()


def a_killed_run_leaves_no_worker():
    """Every worker holds the run's output open for as long as it lives."""
    run = start(BUSY, range(8, 16), "--jobs", "2", "--options", "search=de; model=ns", out="slow.csv")
    wait_for(run, "paused")
    run.kill()
    reader = threading.Thread(target=run.stdout.read, daemon=True)
    reader.start()
    reader.join(PATIENCE_SECONDS)
    assert not reader.is_alive()


def a_history_that_is_open_in_excel_is_refused():
    """On Windows, where an open file cannot be replaced."""
    before = OUT.read_bytes(), Path("curves.log.csv").read_bytes()
    with OUT.open("rb"):
        finish(start(PLAIN, [6]), code=1)
    assert before == (OUT.read_bytes(), Path("curves.log.csv").read_bytes())
    finish(start(PLAIN, [6]))
    assert days_in(OUT)[-1] == 6


def main():
    overlapping_runs_both_count()
    a_killed_run_spoils_nothing_and_is_cleared_away()
    if sys.platform == "win32":
        a_history_that_is_open_in_excel_is_refused()
    a_killed_run_leaves_no_worker()
    print("All held.")


if __name__ == "__main__":
    main()
