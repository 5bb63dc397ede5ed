"""The offline help behind the ribbon's Help button: the pages under docs/, as one file with its pictures."""

from __future__ import annotations

import base64
import re
from collections.abc import Sequence
from html import escape
from importlib.metadata import distributions
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

import zcurve_xl
from zcurve_xl.errors import ZcurveError
from zcurve_xl.excel.reference import jobs_table, reference_page
from zcurve_xl.registry import WorksheetFunction

_FIRST_PAGE = "guide.md"
_START = "[Your first curve](guide.md) takes ten minutes. After that, each job needs only a few functions."
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_STYLE = """
body { font: 16px/1.5 "Segoe UI", sans-serif; color: #222; max-width: 56em; margin: 0 1em 50vh 19em }
nav { position: fixed; top: 0; left: 0; bottom: 0; width: 15em; padding: 1em; overflow: auto }
nav a { display: block; padding: .15em 0; text-decoration: none }
nav, pre, code, th { background: #eef2f7 }
a, h1, h2 { color: #1f3864 }
h1 { padding-top: .5em; margin-top: 0 }
section { margin-bottom: 4em }
img { max-width: 100%; border: 1px solid #ccd }
pre { padding: .6em; overflow: auto }
table { border-collapse: collapse; margin: 1em 0 }
th, td { text-align: left; vertical-align: top; padding: .25em .6em; border: 1px solid #ccd }
@media print, (max-width: 50em) { body { margin: 1em } nav { position: static } }
"""


def write_help(path: Path, functions: Sequence[WorksheetFunction]) -> None:
    docs = _docs_folder()
    # The README's table of pages gives their order.
    names = re.findall(r"(?m)^\| \[[^]]+\]\(docs/([\w-]+)\.md\)", _text(docs.parent / "README.md"))
    pages = {
        name: reference_page(functions) if name == "functions" else _text(docs / f"{name}.md")
        for name in names
    }
    pages = {"start": f"# Where to start\n\n{_START}\n\n{jobs_table(functions, 'functions.md')}\n"} | pages
    title = f"Zero curve {zcurve_xl.__version__}"
    contents = "".join(
        f'<a href="#{name}">{escape(text.splitlines()[0].lstrip("# "))}</a>' for name, text in pages.items()
    )
    sections = "".join(_section(name, text, docs) for name, text in pages.items())
    path.write_text(
        f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title>\n'
        f"<style>{_STYLE}</style>\n<nav><b>{title}</b>{contents}</nav>\n{sections}</html>\n",
        encoding="utf-8",
    )


def _docs_folder() -> Path:
    """The checkout's, or the copy that pip made from the wheel."""
    in_checkout = Path(zcurve_xl.__file__).parents[1] / "docs"
    if (in_checkout / _FIRST_PAGE).is_file():
        return in_checkout
    for package in distributions(name="zcurve_xl"):
        for file in package.files or ():
            if file.name == _FIRST_PAGE and (installed := Path(str(file.locate())).resolve()).is_file():
                return installed.parent
    raise ZcurveError(
        "The help's pages are missing from this installation. Install zcurve_xl again.", code="help_missing"
    )


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _section(page: str, text: str, docs: Path) -> str:
    tokens = _MARKDOWN.parse(re.sub(r"(?s)<!--.*?-->", "", text))
    for token, following in zip(tokens, tokens[1:], strict=False):
        if token.type == "heading_open":
            token.attrSet("id", f"{page}/{_anchor(following.content)}")
    for token in tokens:
        for part in token.children or ():
            _make_offline(part, page, docs)
    return f'<section id="{page}">\n{_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})}</section>\n'


def _anchor(heading: str) -> str:
    """As GitHub forms it, so that one link serves there and here."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _make_offline(token: Token, page: str, docs: Path) -> None:
    if token.type == "image":
        picture = (docs / str(token.attrs["src"])).read_bytes()
        token.attrSet("src", f"data:image/png;base64,{base64.b64encode(picture).decode()}")
    elif token.type == "link_open" and not (target := str(token.attrs["href"])).startswith("http"):
        file, _, anchor = target.partition("#")
        if "/" in file:  # A source file, which the help does not hold.
            token.attrs.clear()
        else:
            token.attrSet("href", f"#{file.removesuffix('.md') or page}/{anchor}".rstrip("/"))
