"""A user at the ribbon, who answers Excel's dialogs and sees the workbooks that open."""

import openpyxl
from pyopenvba.apps.excel import _model
from pyopenvba.interpreter._values import NOTHING, VBAArray, VBAInt

YES, NO = VBAInt(6), VBAInt(7)
CANCEL, AS_OFFERED = False, None
LONGEST_PROMPT = 255


class Ribbon:
    """The dialogs give what pyOpenVBA's authors measured in Excel: False for Cancel, and files from 1."""

    def __init__(self, desk, on_disk=str):
        self.desk, self.on_disk = desk, on_disk
        self.opened, self.prompts, self._typed = [], [], []
        desk.add_member(_model.Workbooks, "Add", self._open, ("Template",))
        parameters = ("Prompt", "Title", "Default", "Type")
        desk.add_member(_model.Application, "InputBox", self._input_box, parameters)

    def curve_from(self, paths, buttons=(), typed=(), macro="ZcurveFromFile"):
        """Gives the workbooks opened so far."""
        chosen = VBAArray([(1, len(paths))], items=[str(path) for path in paths]) if paths else CANCEL
        self.desk.add_member(
            _model.Application, "GetOpenFilename", lambda *_: chosen, ("Title", "MultiSelect")
        )
        self.desk.excel.answer_dialogs(*buttons)
        self._typed = list(typed)
        self.desk.run(macro, NOTHING)
        assert self._typed == self.desk.excel.interpreter.answers == []
        assert self.desk.excel.application.status_bar is False
        return self.opened

    def morning_note(self, today, earlier, typed=()):
        chosen = iter([str(today), str(earlier)])
        self.desk.add_member(
            _model.Application, "GetOpenFilename", lambda *_: next(chosen), ("Title", "MultiSelect")
        )
        self._typed = list(typed)
        self.desk.run("ZcurveMorningNote", NOTHING)
        return self.opened

    def _input_box(self, _, prompt, title, default, kind):
        assert len(prompt) <= LONGEST_PROMPT and self._typed, prompt
        self.prompts.append((prompt, default))
        typed = self._typed.pop(0)
        if callable(typed):
            return typed(prompt)
        return default if typed is AS_OFFERED else typed

    def _open(self, _, template):
        self.opened.append(openpyxl.load_workbook(self.on_disk(template), data_only=True))
        self.desk.launched.append(template)
        return self.desk.book


def curve_in(book):
    ((sheet, address),) = book.defined_names["curve"].destinations
    return {name.value: value.value for name, value in book[sheet][address]}


def history_in(book):
    header, *rows = book["Curve history"].values
    return [dict(zip(header, row, strict=True)) for row in rows]
