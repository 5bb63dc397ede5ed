"""What people wait for, here and in earlier releases, run turn about and in processor time."""

import io
import os
import pickle
import statistics
import subprocess
import sys
import tarfile
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.benchmark import inputs, timer
from tests.support import DATA, ROOT, SAMPLE, csv_cells
from zcurve_xl.reading.files.read import read_file

RELEASES = ("66202e1", "859cb4d", "5045c17")
_FIRST_FORMULA = f"from zcurve_xl.udfs import NSS_FIT; assert len(NSS_FIT({csv_cells(SAMPLE)!a})) > 1"


def rows(days, real):
    """Each wait, with its seconds here and its ratio to each release's."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        trees = [ROOT, *(_unpacked(release, Path(folder)) for release in RELEASES)]
        timers = [stack.enter_context(_timer(tree)) for tree in trees]
        fits = [("NSS_FIT", day) for day in days.values()]
        yield "NSS_FIT, geometric mean of the days", *_mean(timers, fits, 15)
        source = DATA / "exports/tradeweb_2023-12-01.csv" if real else SAMPLE
        history = read_file(inputs.history_file(real, Path(folder), 8757)).cells
        against_the_last = {
            "An edit in the template, on its sample": ((timer.AN_EDIT, SAMPLE), 15),
            f"An edit in the template, on {source.name}": ((timer.AN_EDIT, source), 9),
            f"NSS_HISTORY of {len(history) - 1:,} days": (("NSS_HISTORY", history, "dates=mdy"), 3),
        }
        for name, (job, rounds) in against_the_last.items():
            seconds, ratio = _turn_about([timers[0], timers[-1]], job, rounds)
            yield name, seconds, *[None] * (len(RELEASES) - 1), ratio
        processes = [_process(tree) for tree in trees]
        yield "Starting Python, and the first NSS_FIT", *_turn_about(processes, ("-c", _FIRST_FORMULA), 21)
        filling = ("-m", "zcurve_xl", "fit", source, "-o", Path(folder, "filled.xlsx"), "--force")
        yield f"`zcurve fit {source.name} -o OUT.xlsx`", *_turn_about(processes, filling, 5)


def _mean(runners, jobs, rounds):
    figures = zip(*(_turn_about(runners, job, rounds) for job in jobs), strict=True)
    return map(statistics.geometric_mean, figures)


def _turn_about(runners, job, rounds):
    """The first round, which imports and compiles, is not counted."""
    seconds = [[run(*job) for run in runners] for _ in range(1 + rounds)][1:]
    ratios = ([own[0] / other for other in own[1:]] for own in seconds)
    return statistics.median(own[0] for own in seconds), *map(statistics.median, zip(*ratios, strict=True))


def _unpacked(release, folder):
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / release, filter="data")
    return folder / release


def _inside(tree):
    """With compiled modules kept, as they are in an installation."""
    own = {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    return {"cwd": tree, "env": os.environ | own, "preexec_fn": _pin if sys.platform == "linux" else None}


def _pin():
    """One core may be much slower than another, so all take the same."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


@contextmanager
def _timer(tree):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, timer.__file__], **pipes, **_inside(tree)) as process:

        def seconds(*request):
            process.stdin.write(pickle.dumps(request))
            process.stdin.flush()
            return float(process.stdout.readline())

        yield seconds


def _process(tree):
    def seconds(*arguments):
        before = sum(os.times()[2:4])
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, **_inside(tree))
        return sum(os.times()[2:4]) - before

    return seconds
