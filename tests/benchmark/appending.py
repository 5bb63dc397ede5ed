"""What it costs to add a day to a history of a thousand, beside fitting them."""

import tempfile
import time
from pathlib import Path

from zcurve_xl.reading.files.text.delimited import write_csv
from zcurve_xl.record.append import append
from zcurve_xl.record.run import Request

DAYS = 1000
# One day's file cannot show whether its date is day first.
_OPTIONS = "dates=mdy"


def seconds(table, is_a_file_a_day):
    """Of processor time, without starting Python: fitting the days, and adding one. A row is a day."""
    header, *rows = table[: DAYS + 2]
    with tempfile.TemporaryDirectory() as folder:
        prices = Path(folder, "prices")
        prices.mkdir()
        request, spent = Request([prices], Path(folder, "curves.csv"), _OPTIONS), []
        for count in (DAYS, DAYS + 1):
            if is_a_file_a_day:
                for at, row in enumerate(rows[:count]):
                    write_csv(prices / f"{at}.csv", [header, row])
            else:
                write_csv(prices / "all.csv", [header, *rows[:count]])
            start = time.process_time()
            append(request)
            spent.append(time.process_time() - start)
    return spent
