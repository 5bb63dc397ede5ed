"""The docs, the offline help and the generated files are true of today's code."""

import re
import tomllib
from html.parser import HTMLParser

import pytest

from tests.interfaces.doc_formulas import calculated, faults
from tests.support import ROOT, SAMPLE
from zcurve_xl.bonds.markets import MARKETS
from zcurve_xl.excel.addin.build import worksheet_functions
from zcurve_xl.excel.addin.help_page import write_help
from zcurve_xl.excel.reference import reference_page
from zcurve_xl.excel.sample import sample_csv
from zcurve_xl.options import OPTIONS
from zcurve_xl.options.table import COLUMN_OPTIONS

README, DOCS = ROOT / "README.md", sorted(ROOT.glob("docs/*.md"))
each_page = pytest.mark.parametrize("path", [README, *DOCS], ids=lambda path: path.name)


def text_of(path):
    return path.read_text(encoding="utf-8")


def page(name):
    return text_of(ROOT / "docs" / name)


@pytest.fixture(scope="module")
def in_help(tmp_path_factory):
    """The values of each HTML attribute in the offline help."""
    path, values = tmp_path_factory.mktemp("help") / "help.html", {}
    write_help(path, worksheet_functions())
    parser = HTMLParser()
    parser.handle_starttag = lambda _, pairs: [values.setdefault(name, []).append(it) for name, it in pairs]
    parser.feed(text_of(path))
    return values


def test_generated_files_are_current():
    assert page("functions.md") == reference_page()
    assert SAMPLE.read_text() == sample_csv() and sample_csv().startswith("Generated")


def test_every_option_and_market_is_documented():
    assert [
        name for name in OPTIONS if f"`{name}`" not in page("options.md") and name not in COLUMN_OPTIONS
    ] == []
    assert [role for role in COLUMN_OPTIONS.values() if f"`{role}`" not in page("tables.md")] == []
    assert [code for code in MARKETS if not re.search(rf"\b{code}\b", page("conventions.md"))] == []


@each_page
def test_every_formula_runs_and_gives_its_stated_result(path):
    text = text_of(path)
    results = list(calculated(text))
    assert faults(results) == []
    # A reader may be told to type only the start of a formula.
    assert len(results) == len(re.findall(r"(?<![\w\"])=[A-Z_.]+\((?!`)", text)), "A formula was not found"


@pytest.mark.parametrize(
    "text, fault",
    [
        ("| `=NSS_SPOT(curve, 5)` | 5.471% |", "not 5.471%"),
        ("| `=NSS_SPOT(curve, {5;6})` | 5.470% |", "not 5.470%"),
        ('`=NSS_SPOT(curve, "soon")`', "#VALUE!"),
        ('=NSS_FIT(A1:F60,, "modle=ns")   a remark', "Unknown option"),
        ('`=NSS_FIT(bonds,, "short_rate=20%")`', "warns"),
    ],
)
def test_a_wrong_formula_would_be_caught(text, fault):
    assert fault in faults(calculated(text))[0]


def test_the_python_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(re.search(r"```python\n(.*?)```", page("command-line.md"), re.DOTALL)[1], names)
    assert names["curve"].spot(5) == pytest.approx(names["published"].spot(5), abs=1e-3)


@each_page
def test_links_lead_to_a_file_and_a_heading(path, in_help):
    for file, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(path)):
        target = path.parent / file if file else path
        assert target.exists(), file
        assert not heading or f"{target.stem}/{heading}" in in_help["id"], f"{file}#{heading}"


def test_the_source_files_that_development_names_exist():
    files = [it.as_posix() for top in ("zcurve_xl", "tests", "install") for it in (ROOT / top).rglob("*")]
    named = re.findall(r"`(\w[\w/]*(?:\.py|\.bas|/))`", page("development.md"))
    assert [name for name in named if not any(f"/{name}" in file for file in files)] == []


def test_the_help_holds_every_page_and_needs_no_other_file(in_help):
    assert in_help["id"][0] == "start" and {it.stem for it in DOCS} <= set(in_help["id"])
    inner = [link for link in in_help["href"] if not link.startswith("https://")]
    assert [link for link in inner if link.removeprefix("#") not in in_help["id"]] == []
    assert in_help["src"] and all(it.startswith("data:image/png;base64,iVBOR") for it in in_help["src"])


def test_a_wheel_carries_what_the_help_is_built_from():
    folders = tomllib.loads(text_of(ROOT / "pyproject.toml"))["tool"]["setuptools"]["data-files"]
    carried = {file for patterns in folders.values() for it in patterns for file in ROOT.glob(it)}
    shown = {path.parent / it for path in DOCS for it in re.findall(r"!\[.*?\]\((.*?)\)", text_of(path))}
    assert {README, *DOCS, *shown} - carried == set()
