"""What the term premium of a long daily table costs, beside a history of its last thousand days."""

import time

from zcurve_xl.udfs import NSS_HISTORY, NSS_PREMIUM

DAYS = 1000
_ROUNDS = 3


def compare(table):
    """Each one's least processor time in seconds. They take turns."""
    calls = (lambda: NSS_PREMIUM(table), lambda: NSS_HISTORY([table[0], *table[-DAYS:]], "dates=mdy"))
    times = ([], [])
    for _ in range(_ROUNDS):
        for call, own in zip(calls, times, strict=True):
            start = time.process_time()
            rows = call()
            own.append(time.process_time() - start)
            assert len(rows) > 1, rows
    return min(times[0]), min(times[1])
