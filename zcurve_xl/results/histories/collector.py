"""Spares a long history the garbage collector's frequent passes over the days that it still holds."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# Python's own threshold is 700 or 2,000.
_NEW_OBJECTS_A_PASS = 100_000


@contextmanager
def collecting_seldom() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS_A_PASS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
