"""A history's days, fitted on all cores behind a progress bar."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import chain

from tqdm import tqdm

from zcurve_xl.errors import FitError
from zcurve_xl.results.histories.day_rows import DayRow
from zcurve_xl.results.histories.history import History

# A process takes about half of this to start.
_SECONDS_WORTH_A_PROCESS = 2
_MOST_PROCESSES_ON_WINDOWS = 61

_worker_history: History


def fit_days(history: History, parts: list[range], jobs: int | None) -> list[DayRow]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(
        jobs or min(cores, int(history.seconds(parts) / _SECONDS_WORTH_A_PROCESS)),
        len(parts),
        _MOST_PROCESSES_ON_WINDOWS,
    )
    total = sum(map(len, parts))
    if count <= 1 or not history.days_are_independent:
        return _with_progress(history.rows(parts), total)
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker, (history,))
    try:
        return _with_progress(chain.from_iterable(pool.map(_fit_part, parts)), total)
    except BrokenProcessPool:
        raise FitError(
            "A process that was fitting days was stopped, so nothing was written. Run it again, with "
            "--jobs 1 if memory is short.",
            code="worker_stopped",
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _with_progress(results: Iterable[DayRow], total: int) -> list[DayRow]:
    return list(tqdm(results, total=total, unit="day", leave=False, disable=None))


def _start_worker(history: History) -> None:
    global _worker_history
    _worker_history = history
    # Ctrl+C reaches every process, and the parent alone should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot dismiss its workers, who would wait for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _fit_part(part: range) -> list[DayRow]:
    return list(_worker_history.rows([part]))
