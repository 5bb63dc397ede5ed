"""Fetching the runtime, the files of a release, and the workflow that publishes them."""

import hashlib
import re
import subprocess
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from install import nsis, release, runtime
from tests.support import ROOT, need_tool
from zcurve_xl import __version__
from zcurve_xl.errors import InputError, ZcurveError

WORKFLOW = ROOT / ".github" / "workflows" / "release.yml"
ZIP = b"The runtime."


@pytest.fixture
def python_org(monkeypatch):
    """A local server in its place. It gives the answers in the list: a status, a length and the content."""
    answers = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, length, content = answers.pop(0)
            self.send_response(status)
            self.send_header("Content-Length", length)
            self.end_headers()
            self.wfile.write(content)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(runtime, "OFFICIAL_URL", f"http://127.0.0.1:{server.server_port}/embed.zip")
        monkeypatch.setattr(runtime, "OFFICIAL_SHA256", hashlib.sha256(ZIP).hexdigest())
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield answers
        server.shutdown()


def test_the_runtime_is_fetched_once_and_again_if_the_copy_is_damaged(python_org, tmp_path):
    python_org += [(200, len(ZIP), ZIP)] * 2
    archive = runtime.checked_zip(None, None, tmp_path / "cache")
    assert runtime.checked_zip(None, None, tmp_path / "cache").read_bytes() == ZIP and len(python_org) == 1
    archive.write_bytes(ZIP[:5])
    assert runtime.checked_zip(None, None, tmp_path / "cache").read_bytes() == ZIP


@pytest.mark.parametrize(
    ("answer", "cause"),
    [((200, 7, b"Sign in"), "SHA-256"), ((200, len(ZIP), ZIP[:5]), "IncompleteRead"), ((404, 0, b""), "404")],
)
def test_a_bad_download_is_not_kept_and_its_remedy_works(python_org, tmp_path, answer, cause):
    python_org.append(answer)
    with pytest.raises(ZcurveError, match=f"{cause}.*name it with --runtime"):
        runtime.checked_zip(None, None, tmp_path)
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "by hand.zip").write_bytes(ZIP)
    assert runtime.checked_zip(str(tmp_path / "by hand.zip"), None, tmp_path).read_bytes() == ZIP


def test_a_hash_cannot_vouch_for_a_download(python_org, tmp_path):
    with pytest.raises(InputError, match="--runtime names"):
        runtime.checked_zip(None, "0" * 64, tmp_path)


def test_the_installer_is_a_32_bit_program(tmp_path):
    need_tool("makensis")
    (tmp_path / "payload").mkdir()
    nsis.compile_installer(tmp_path / "payload", tmp_path / "ours.exe", __version__)
    assert b"PE\0\0\x4c\x01" in (tmp_path / "ours.exe").read_bytes()[:1024]


@pytest.fixture
def dist(tmp_path):
    (tmp_path / f"zcurve_xl-{__version__}-setup.exe").write_bytes(b"MZ")
    return tmp_path


def test_a_release_has_a_checksum_for_every_file_that_is_published(dist, monkeypatch):
    # The two templates take many seconds, and their commands have tests of their own.
    monkeypatch.setattr(release, "FILES", {k: v for k, v in release.FILES.items() if "template" not in k})
    release.write_release(dist, f"v{__version__}")
    command = [need_tool("sha256sum"), "--check", "--strict", release.CHECKSUMS]
    checked = re.findall(r"(.*): OK", subprocess.check_output(command, cwd=dist, text=True))
    assert {*checked, release.CHECKSUMS} == {path.name for path in dist.iterdir()}
    for name in ("zcurve_selftest.xlsx", "zcurve_lite_selftest.xlsx"):
        with zipfile.ZipFile(dist / name) as book:
            assert any("webextension" in part for part in book.namelist()) == ("lite" in name)


def test_a_release_refuses_another_versions_tag_a_stray_file_and_the_tests_runtime(dist):
    with pytest.raises(InputError, match=f"Tag it v{__version__}"):
        release.write_release(dist, "v99.0")
    (installer,) = dist.iterdir()
    (dist / "prices.csv").touch()
    with pytest.raises(InputError, match="prices.csv, which would be published"):
        release.write_release(dist, "")
    installer.rename(dist / f"{installer.stem}-test-only.exe")
    with pytest.raises(InputError, match="Build it first"):
        release.write_release(dist, "")


def lint(workflow):
    command = [need_tool("actionlint"), "-config-file", ROOT / ".github" / "actionlint.yaml", workflow]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("workflow", sorted(WORKFLOW.parent.iterdir()), ids=lambda path: path.name)
def test_the_linter_finds_nothing(workflow):
    run = lint(workflow)
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_linter_would_find_a_slip(tmp_path):
    (tmp_path / "slip.yml").write_text(WORKFLOW.read_text().replace("needs: windows", "needs: window"))
    assert '"window" which does not exist' in lint(tmp_path / "slip.yml").stdout
