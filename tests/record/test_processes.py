import os
import subprocess
import sys

from tests.record import faults
from tests.support import ROOT


def test_runs_that_overlap_or_are_killed(tmp_path):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    run = subprocess.run(
        [sys.executable, faults.__file__],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.stdout == "All held.\n", run.stderr
