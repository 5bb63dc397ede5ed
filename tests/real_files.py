"""The shared files that people really saved, each with the help that its folder's answers allow."""

import csv

from tests.support import data_path
from zcurve_xl.errors import ZcurveError
from zcurve_xl.reading.files.read import read_file


def real_files(options="", only=None):
    """Each one's name, cells, options and settlement. Those that do not open are passed over."""
    for folder in ("days", "exports", "downloads", "hard_downloads"):
        answers = data_path(folder) / "answers.csv"
        if answers.exists():
            listed = list(csv.DictReader(answers.read_text(encoding="utf-8-sig").splitlines()))
        else:
            listed = [{"file": path.name} for path in sorted(data_path(folder).iterdir())]
        for it in (it for it in listed if only in (None, it["file"])):
            settlement = it.get("settlement") or None
            try:
                source = read_file(data_path(folder) / it["file"], it.get("sheet") or None)
            except ZcurveError:
                continue
            given = source.options(f"{it.get('options', '')}; {options}".strip("; "), settlement)
            yield it["file"], source.cells, given, settlement
