"""The VBA where xlwings' DLL cannot start Python, as in a job object. Under wine the processes are real."""

import re
from datetime import datetime, timedelta

import pytest
from pyopenvba.exceptions import VBARuntimeError

from tests.excel.addin.desk import SETTINGS, Error, in_this_process
from zcurve_xl.excel.addin.client import server_command

FORMULA = "=NSS_DF({0.04,0,0,0,1,1},0)"
VALUE = Error("#VALUE!")
EXCEL, PYTHON, HANDLE = 70000, 4242, 88
ENDED, STILL_RUNS = 0, 258
ENDING = [("TerminateProcess", HANDLE, 0), ("CloseHandle", HANDLE)]
NOT_YET = "No command specified in the configuration, cannot autostart server"


class Job:
    """Windows and the DLL, for a Python that answers when it is looked for the third time."""

    def __init__(self, desk):
        self.calls, self.complaints, self.wait = [], [NOT_YET, NOT_YET], lambda: STILL_RUNS
        desk.activate, desk.shell, desk.kernel32 = self.activate, lambda _: PYTHON, self.kernel32
        desk.excel.freeze_clock(datetime(2025, 3, 3, 9))

    def activate(self, mode, key):
        if not key.startswith("{"):
            return "Could not create Python process.\nError message: Zugriff verweigert" * 5
        return self.complaints.pop(0) if self.complaints and mode == 1 else ""

    def kernel32(self, name, *arguments):
        if name == "WaitForSingleObject":
            assert arguments[0] == HANDLE
            return self.wait()
        if name == "OpenProcess":
            return {PYTHON: HANDLE}[arguments[2]]
        if name == "GetCurrentProcessId":
            return EXCEL
        self.calls.append((name, *arguments))
        return 1


@pytest.fixture
def job(desk):
    return Job(desk)


def raising(number):
    def fail(*_, **__):
        raise VBARuntimeError(number, "")

    return fail


def later(desk):
    desk.excel.freeze_clock(desk.excel.interpreter.clock() + timedelta(seconds=30))


def test_python_is_started_once_with_a_class_id_and_excels_process(desk, job):
    assert [desk.enter(f"A{row}", FORMULA) for row in (1, 2, 3)] == [1] * 3
    usual, class_id, *rest = desk.commands
    assert usual == server_command(SETTINGS["Python"]) and rest == [class_id] * 2
    assert re.fullmatch(r"\{[\dA-F]{8}(-[\dA-F]{4}){3}-[\dA-F]{12}\}", class_id)
    assert desk.launched == [usual.replace("$(CLSID)", f"{class_id} {EXCEL}")] and job.calls == []


@pytest.mark.parametrize("moment", ["starting", "calculating"])
def test_esc_ends_it_and_the_next_one_has_another_class_id(desk, job, moment):
    if moment == "starting":
        job.wait = raising(18)
    else:
        desk.server, desk.outcome = lambda *_, **__: None, raising(18)
    assert desk.enter("A1", FORMULA) == VALUE and job.calls == ENDING
    assert "Esc" in desk.enter("B1", "=NSS_WHY(A1)")
    later(desk)
    job.wait, desk.server = lambda: STILL_RUNS, in_this_process
    assert desk.enter("A2", FORMULA) == 1 and len(set(desk.launched)) == 2


@pytest.mark.parametrize(
    ("complaints", "wait", "said"),
    [
        ([], ENDED, "exited"),
        (["Could not activate Python COM server, hr = -2147024891"], STILL_RUNS, "-2147024891"),
        ([NOT_YET] * 9999, STILL_RUNS, "-2147221164"),
    ],
    ids=["exits", "is refused by COM", "never answers"],
)
def test_a_python_that_does_not_come_is_ended_and_not_blamed_on_defender(desk, job, complaints, wait, said):
    job.complaints, job.wait = list(complaints), lambda: wait
    assert [desk.enter(f"A{row}", FORMULA) for row in (1, 2)] == [VALUE] * 2
    message = desk.enter("B1", "=NSS_WHY(A2)")
    assert said in message and "Defender" not in message
    assert len(desk.launched) == 1 and job.calls == ENDING


def test_if_we_are_refused_too_the_cell_names_the_file_to_exclude_even_where_a_text_is_cut(desk, job):
    desk.shell = raising(70)
    messages = [desk.enter(f"A{row}", "=NSS_FIT(1)")[0][1] for row in (1, 2)]
    assert all("Start menu" in it and f"exclude {SETTINGS['Python']}" in it for it in messages)
    assert len(desk.launched) == 1 and job.calls == []
