"""The ribbon's Add to history, from the dialogs to the CSV, its log and the workbook that opens."""

import tempfile
from pathlib import Path

import pytest
from pyopenvba.apps.excel import _model

from tests.excel.addin.ribbon import AS_OFFERED, CANCEL, NO, YES, Ribbon, history_in
from tests.record.desk import LOG, OUT, column, days, download
from zcurve_xl.record.lock import locked


@pytest.fixture
def add(desk, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    ribbon = Ribbon(desk)

    def add(dates, buttons=(), typed=(), history=OUT):
        parameters = ("InitialFilename", "FileFilter", "Title")
        desk.add_member(
            _model.Application, "GetSaveAsFilename", lambda *_: history and str(history), parameters
        )
        paths = [Path(f"px/{it}.csv").absolute() for it in dates]
        return ribbon.curve_from(paths, buttons, typed, macro="ZcurveAddToHistory")

    return add


def test_a_history_is_started_and_added_to_with_the_commands_record(add, desk):
    download(days(4))
    assert add(days(2), history=CANCEL) == []
    add(days(3), buttons=[YES], typed=["memori=3", "memory=3"])
    *_, book = add(days(1, first=3))
    assert column(OUT, "date") == column(LOG, "date") == days(4) and len(history_in(book)) == 4
    assert set(column(LOG, "options")) == {"memory=3"} and days(4)[-1] in book.worksheets[0]["B1"].value
    assert "1 curve" in str(desk.dialogs[-1])


def test_a_row_is_revised_only_when_the_user_says_so(add, desk):
    download(days(2))
    add(days(2), typed=[""])
    before = OUT.read_bytes()
    download(days(1), cheaper=0.5)
    add(days(1), buttons=[NO])
    assert days(1)[0] in str(desk.dialogs[-1])
    add(days(1), buttons=[YES], typed=[AS_OFFERED])
    assert OUT.read_bytes() == before
    add(days(1), buttons=[YES], typed=["2"])
    assert column(LOG, "action")[2:] == ["queried", "copied", "revised"] and OUT.read_bytes() != before


def test_excel_does_not_wait_for_another_run_or_write_over_prices(add, desk):
    download(days(3))
    add(days(2), typed=[""])
    prices = Path(f"px/{days(1)[0]}.csv")
    before = OUT.read_bytes(), prices.read_bytes()
    with locked(OUT, None):
        add(days(3))
    assert len(add(days(3), history=prices)) == 1 and before == (OUT.read_bytes(), prices.read_bytes())
