"""How the time to value a generated book grows with its size."""

import random
import statistics
import time

from tests.books import disguises
from tests.books.shared_books import flat
from zcurve_xl.udfs import NSS_BONDRISK, NSS_BOOK

_STEPS = (disguises.values, disguises.extra_columns, disguises.sides_in_words, disguises.labelled_subtotals)


def export(count):
    book = disguises.drawn_book(random.Random(count), count)
    disguised = disguises.Export.of(book, random.Random(1))
    for step in _STEPS:
        # So that both sizes get the same disguise.
        disguised.draw.seed(0)
        step(disguised)
    return disguised.cells()


def seconds(function, cells):
    start = time.process_time()
    result = function(flat(4), cells)
    assert isinstance(result[-1][result[0].index("dv01")], float), result[-1]
    return time.process_time() - start


def report():
    small, large = export(500), export(5000)
    print("\n| function | 500 holdings, ms | 5,000 / 500 |\n|---|---|---|")
    for function in (NSS_BOOK, NSS_BONDRISK):
        pairs = [(seconds(function, small), seconds(function, large)) for _ in range(4)][1:]
        few, many = map(statistics.median, zip(*pairs, strict=True))
        print(f"| {function.__name__} | {1e3 * few:.0f} | {many / few:.1f} |")
