"""The server's choice of thread, without COM. Under wine the processes are real."""

import math
import threading

import pytest

from zcurve_xl.excel.addin import bridge, server

CURVE = ((0.04, 0.0, 0.0, 0.0, 1.0, 1.0),)


@pytest.fixture
def ask(monkeypatch):
    """Gives a reply, and whether the thread that takes COM's calls was kept busy with it."""
    monkeypatch.setattr(server, "_load_bridge", lambda: bridge)
    monkeypatch.setattr(server.Watchdog, "set", lambda _: None)
    calculator, call, threads = server.Calculator(), bridge.call, []

    def watched(*request, **formats):
        threads.append(threading.current_thread())
        return call(*request, **formats)

    def ask(*request):
        reply = calculator._value_((*request, None))
        while reply is None:
            reply = calculator.Outcome()
        return reply, threads[-1] is threading.current_thread()

    monkeypatch.setattr(bridge, "call", watched)
    ask("NSS_DF", CURVE, 0.0)
    return ask


@pytest.mark.parametrize(("rows", "is_at_once"), [(1, True), (330, True), (5000, False)])
def test_few_cells_are_answered_at_once_and_many_where_esc_can_stop_them(ask, rows, is_at_once):
    reply, was_at_once = ask("NSS_DF", CURVE, ((2.0,),) * rows)
    assert reply == [rows, 1, *[pytest.approx(math.exp(-0.08))] * rows] and was_at_once == is_at_once


@pytest.mark.parametrize("name", ["NSS_FIT", "NSS_HISTORY", "Plain formulas"])
def test_a_table_or_a_workbook_is_never_taken_for_quick(ask, name):
    assert not ask(name, 1.0)[1]
