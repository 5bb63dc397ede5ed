import pytest

from zcurve_xl import cli

INTERRUPTED = 130


@pytest.fixture
def zcurve(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = cli.main(list(map(str, arguments)))
        # The command takes Ctrl+C or a time limit's signal for its own, which would fail a test at random.
        if code == INTERRUPTED:
            raise KeyboardInterrupt
        return code, *capsys.readouterr()

    return run
