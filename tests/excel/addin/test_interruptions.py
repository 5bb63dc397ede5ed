"""Calls that are not made, are cut short, or find Python dead."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from pyopenvba.apps.excel import Range
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._values import EMPTY, NOTHING

from tests.excel.addin.desk import (
    DISABLED,
    ERROR_HANDLER,
    INTERRUPT,
    Error,
    Window,
    in_this_process,
)
from zcurve_xl.excel.addin import layout
from zcurve_xl.excel.addin.bridge import reply

FORMULA = "=NSS_DF({0.04,0,0,0,1,1},0)"
VALUE, NA = Error("#VALUE!"), Error("#N/A")
WIZARD = Window("bosa_sdm_XL9", ("EDTBX", "ScrollBar"))
NOW = datetime(2025, 3, 3, 9)


def wait(desk, seconds):
    desk.excel.freeze_clock(desk.excel.interpreter.clock() + timedelta(seconds=seconds))


def failing(number):
    def fail(*_, **__):
        raise VBARuntimeError(number, "Traceback (most recent call last):")

    return fail


@pytest.fixture
def desk(desk):
    desk.excel.freeze_clock(NOW)
    return desk


def test_the_wizard_skips_the_costly_functions_only(desk):
    desk.toolbar_enabled, desk.windows = False, [Window("bosa_sdm_XL9"), WIZARD]
    error, message = desk.enter("A1", "=NSS_FIT(1)")[0]
    assert error == NA and "wizard" in message and desk.requests == []
    assert desk.enter("A2", FORMULA) == 1


@pytest.mark.parametrize(
    ("toolbar_enabled", "windows"),
    [
        pytest.param(False, [], id="a workbook is opening"),
        pytest.param(False, [replace(WIZARD, thread=2)], id="another Excel's wizard"),
        pytest.param(False, [Window("bosa_sdm_XL9")], id="Goal Seek"),
        pytest.param(False, [Window("bosa_sdm_XL9", ("EDTBX",))], id="Replace"),
        pytest.param(True, [WIZARD], id="no formula is being edited"),
    ],
)
def test_nothing_else_is_taken_for_the_wizard(desk, toolbar_enabled, windows):
    desk.toolbar_enabled, desk.windows = toolbar_enabled, windows
    desk.server = lambda *_, **__: reply(1.5)
    assert desk.enter("A1", "=NSS_FIT(1)") == 1.5


def test_python_is_not_asked_until_the_precedents_are_calculated(desk):
    desk.server = lambda *_, **__: reply(1.5)
    desk.put("A1", [[1.0, None], [None, None]])
    desk.enter("A2", '=""')
    desk.enter("B2", "=A1+1")
    read = Range._read
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Range, "_read", lambda it, *at, **how: EMPTY if at == (2, 2) else read(it, *at, **how))
        error, message = desk.enter("D1", "=NSS_FIT(A1:B2)")[0]
    assert error == NA and "B2 has not been calculated" in message and desk.requests == []
    assert desk.enter("D1", "=NSS_FIT(A1:B2)") == 1.5


def test_a_long_call_is_many_short_ones(desk):
    replies = iter([None, None, reply(1.5)])
    desk.server, desk.outcome = lambda *_, **__: None, lambda: next(replies)
    assert desk.enter("A1", FORMULA) == 1.5
    assert len(desk.requests) == 1


@pytest.mark.parametrize("setting", [INTERRUPT, DISABLED])
def test_esc_is_trapped_during_a_call_and_the_setting_put_back(desk, setting):
    desk.cancel_key, desk.server = setting, lambda *_, **__: reply(desk.cancel_key)
    assert desk.enter("A1", FORMULA) == ERROR_HANDLER
    assert desk.cancel_key == setting


def test_esc_ends_python_and_the_rest_of_that_recalculation_only(desk):
    desk.server, desk.outcome = lambda *_, **__: None, failing(18)
    for row in range(1, 6):
        assert desk.enter(f"A{row}", FORMULA) == VALUE
        wait(desk, 1)
    assert len(desk.requests) == len(desk.stops) == 1 and desk.cancel_key == ERROR_HANDLER
    wait(desk, 3)
    desk.server = in_this_process
    assert "stopped with Esc" in desk.enter("B1", "=NSS_WHY(A1)") and len(desk.requests) == 1
    assert desk.enter("A1", FORMULA) == 1


def test_after_a_reset_of_the_project_a_function_hooks_the_events_again(desk):
    desk.run("Workbook_Open")
    desk.variable("ThisWorkbook", "ExcelEvents").set(NOTHING)
    desk.enter("A1", FORMULA)
    assert desk.variable("ThisWorkbook", "ExcelEvents").get() is desk.excel.application


def test_a_python_that_dies_once_is_started_again_for_the_same_cell(desk):
    servers = iter([failing(462), in_this_process])
    desk.server = lambda *request, **formats: next(servers)(*request, **formats)
    assert desk.enter("A1", FORMULA) == 1
    assert (len(desk.commands), len(desk.stops)) == (2, 1)


def test_a_call_that_hung_is_not_made_again(desk):
    def hang(*_, **__):
        wait(desk, layout.LONGEST_CALL_SECONDS)
        raise VBARuntimeError(462, "")

    desk.server = hang
    assert "stopped after 10 minutes" in desk.enter("A1", "=NSS_FIT(1)")[0][1]
    assert len(desk.requests) == 1


@pytest.mark.parametrize(
    ("complaint", "server", "starts", "advice"),
    [
        ("Python process exited before it was possible", None, 1, "Check installation on the Zero curve tab"),
        ("", failing(462), 2, "stopped twice"),
        ("", lambda *_, **__: "Python is damaged.", 1, "damaged"),
    ],
    ids=["exits", "dies on each call", "damaged"],
)
def test_a_broken_python_fails_once_however_long_the_recalculation(desk, complaint, server, starts, advice):
    desk.activate, desk.server = lambda *_: complaint, server
    for row in range(1, 31):
        assert desk.enter(f"A{row}", FORMULA) == VALUE
        wait(desk, 1)
    message = desk.enter("B1", "=NSS_WHY(A30)")
    assert advice in message and "Traceback" not in message
    assert len(desk.commands) == starts
    wait(desk, 3)
    desk.activate, desk.server = lambda *_: "", in_this_process
    assert desk.enter("A1", FORMULA) == 1


def test_putting_the_clock_back_does_not_prolong_the_pause(desk):
    desk.activate = lambda *_: "Python process exited"
    assert desk.enter("A1", FORMULA) == VALUE
    wait(desk, -3600)
    desk.activate = lambda *_: ""
    assert desk.enter("A1", FORMULA) == 1
