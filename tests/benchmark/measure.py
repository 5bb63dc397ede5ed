"""Time and memory of one contestant on one table, in a process of its own."""

import math
import multiprocessing
import re
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tests.benchmark.contestants import rmse_bp
from tests.benchmark.timer import forget_everything

_STATUS = Path("/proc/self/status")


class Measure(NamedTuple):
    seconds: float
    rmse_bp: float
    """NaN if the contestant crashed."""
    peak_mb: float


def measure(contestant, table):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure, contestant, table).result()


def median_seconds(call, before=lambda: None):
    """In processor time, of as many calls as fit into half a second, and at least one."""
    times = []
    while sum(times) < 0.5 and len(times) < 2000:
        before()
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return statistics.median(times)


def _measure(contestant, table):
    fit, answers = contestant(table), []
    try:
        seconds = median_seconds(lambda: answers.append(fit()), forget_everything)
    except np.linalg.LinAlgError:
        return Measure(math.nan, math.nan, _peak_mb())
    peak = _peak_mb()
    return Measure(seconds, rmse_bp(answers[0], table), peak)


def _peak_mb():
    return int(re.search(r"VmHWM:\s*(\d+)", _STATUS.read_text())[1]) / 1024 if _STATUS.exists() else math.nan
