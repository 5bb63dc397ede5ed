"""The options `columns` and `rows=total`, which pick from any table of results once it is formed."""

from __future__ import annotations

from collections.abc import Iterator

from zcurve_xl.cells.grid import Grid, as_text, quoted, transposed
from zcurve_xl.errors import InputError
from zcurve_xl.options import Options

TOTAL = "total"
_MOST_LISTED = 40


def picked_cells(table: Grid, options: Options) -> Grid:
    """As a worksheet shows them: a total has no header, so that one figure is one cell."""
    rows = picked(table, options)
    return rows[1:] if options.get("rows") == TOTAL else rows


def picked_figures(figures: Grid, options: Options) -> Grid:
    """For a result that is a total already, and lies on its side: a name and a value in each row."""
    rows = _with_columns(transposed(figures), options)
    return rows[1:] if options.get("rows") == TOTAL else transposed(rows)


def picked(table: Grid, options: Options) -> Grid:
    """Under their header."""
    if options.get("rows") == TOTAL:
        if table[-1][0] != TOTAL:
            raise InputError(
                "This result has no total. For that of holdings with their nominals, use NSS_BOOK. "
                "Otherwise remove rows=total.",
                code="no_total",
            )
        table = [table[0], table[-1]]
    return _with_columns(table, options)


def _with_columns(table: Grid, options: Options) -> Grid:
    if not (words := options.picked_columns):
        return table
    positions = list(_positions(words, [as_text(name) for name in table[0]]))
    return [[row[at] for at in positions] for row in table]


def _positions(words: tuple[str, ...], header: list[str]) -> Iterator[int]:
    """A column that is named after a bond may take several words, so the longest match counts."""
    by_words = {tuple(name.lower().replace(",", " ").split()): at for at, name in enumerate(header)}
    while words:
        length = next((it for it in range(len(words), 0, -1) if words[:it] in by_words), None)
        if length is None:
            raise _no_such_column(words, header)
        yield by_words[words[:length]]
        words = words[length:]


def _no_such_column(words: tuple[str, ...], header: list[str]) -> InputError:
    import difflib

    # A name may have been written with spaces, as "Model Price".
    runs = [words[:length] for length in range(len(words), 1, -1)]
    spaced = (run for run in runs if any(f"{it}_".startswith("_".join(run) + "_") for it in header))
    name = " ".join(next(spaced, words[:1]))
    alike = difflib.get_close_matches(name.replace(" ", "_"), header, 1)
    hint = f" Did you mean {alike[0]}?" if alike else ""
    others = " and more" if len(header) > _MOST_LISTED else ""
    return InputError(
        f"Option columns: this result has no column {quoted(name)}.{hint} "
        f"It has {', '.join(header[:_MOST_LISTED])}{others}.",
        code="no_such_column",
        columns=[name],
        facts={"columns": header},
    )
