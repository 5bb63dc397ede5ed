"""How well peers price left-out bonds, and at what cost."""

import statistics
import time

from tests.benchmark import inputs, left_out
from zcurve_xl.udfs import NSS_BONDS, NSS_COMPARE, NSS_FIT


def _seconds(*calls):
    """The least processor time of each, taken in turns."""

    def once(call):
        start = time.process_time()
        call()
        return time.process_time() - start

    return [min(times) for times in zip(*([once(it) for it in calls] for _ in range(5)), strict=True)]


def _cost(table):
    curve = NSS_FIT(table)
    return _seconds(lambda: NSS_BONDS(curve, table, "peers=true"), lambda: NSS_COMPARE(table))


def report(days):
    print("\n| day | error over smooth's with its coupon effect | time over NSS_COMPARE's |\n|---|---|---|")
    rows = []
    for name, table in days.items():
        ours, compared = _cost(table)
        rows.append((left_out.among_peers(table), ours / compared))
        print(f"| {name} | {rows[-1][0]:.2f} | {rows[-1][1]:.2f} |", flush=True)
    error, cost = map(statistics.geometric_mean, zip(*rows, strict=True))
    print(f"| geometric mean | {error:.2f} | {cost:.2f} |")
    few, many = (_cost(inputs.generated_bonds(count))[0] for count in (300, 3000))
    print(f"\n3,000 bonds take {many / few:.1f} times as long as 300.")
