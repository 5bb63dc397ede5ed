"""The template's sheets, put together."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from zcurve_xl.excel.template import style
from zcurve_xl.excel.template.book import Book, Sheet
from zcurve_xl.excel.template.inputs import Inputs, sample_inputs
from zcurve_xl.excel.template.sheets import (
    bonds_sheet,
    book_sheet,
    compare_sheet,
    help_sheet,
    history_sheet,
    relative_value_sheet,
)
from zcurve_xl.excel.template.sheets.curve import sheet as curve_sheet
from zcurve_xl.excel.template.sheets.morning import sheet as morning_sheet
from zcurve_xl.excel.template.sheets.solver import sheet as solver_sheet
from zcurve_xl.excel.template.sheets.workings import Workings


@contextmanager
def collector_paused() -> Iterator[None]:
    """Python would search the cells for garbage again and again, which takes a fifth of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        # This makes them old without a search. A later, full collection frees them.
        gc.freeze()
        gc.unfreeze()
        if was_on:
            gc.enable()


@collector_paused()
def write_template(path: Path) -> None:
    """The template with its generated sample."""
    book = template(sample_inputs())
    book.mark_as_ours()
    book.save(path)


def template(inputs: Inputs) -> Book:
    book = Book("Zero-coupon curve")
    curve, bonds, morning, relative_value, holdings, solver, compare, history = (
        Sheet(book, name)
        for name in (
            "Curve",
            "Bonds",
            morning_sheet.NAME,
            "Relative value",
            "Book",
            "Solver",
            "Compare",
            history_sheet.NAME,
        )
    )
    help_page, workings = Sheet(book, "Help", style.TEAL), Workings(book, inputs.room)
    bonds_sheet.build(bonds, workings, inputs)
    curve_sheet.build(curve, workings, inputs)
    bonds_sheet.set_to_print(bonds, workings, inputs)
    relative_value_sheet.build(relative_value, workings, inputs)
    book_sheet.build(holdings, workings)
    morning_sheet.build(morning, workings, inputs)
    solver_sheet.build(solver, workings)
    history_sheet.build(history, workings, inputs.panel)
    compare_sheet.build(compare, workings)
    help_sheet.build(help_page, inputs)
    curve_sheet.offer_option_names(curve, workings)
    return book
