"""What the package imports, wherever in a module it does so. lint-imports checks the layers."""

import ast
import re
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions

import pytest

from tests.support import ROOT


@pytest.fixture(scope="module")
def imports():
    """By each of our modules, the modules that it imports."""
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "zcurve_xl").rglob("*.py")
    }
    found = {name: set() for name in files}
    for name, path in files.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found[name].update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                members = (f"{node.module}.{alias.name}" for alias in node.names)
                found[name].update(it if it in files else node.module for it in members)
    return found


def test_no_modules_import_each_other_in_a_circle(imports):
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("zcurve_xl.errors") < order.index("zcurve_xl.cli")


def test_no_package_that_only_the_tests_install_is_imported(imports):
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    for_tests = {re.match(r"[\w-]+", it)[0].lower() for it in extras["test"]}
    tops = {it.partition(".")[0] for names in imports.values() for it in names} - sys.stdlib_module_names
    owners = packages_distributions()
    imported = {owner.lower() for top in tops for owner in owners.get(top, ())}
    assert "numpy" in imported and not imported & for_tests
