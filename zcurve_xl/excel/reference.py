"""The function reference: `python -m zcurve_xl.excel.reference > docs/functions.md`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from zcurve_xl import udfs  # noqa: F401  Importing it fills the registry.
from zcurve_xl.excel.jobs import by_job
from zcurve_xl.registry import FUNCTIONS, Argument, WorksheetFunction

_OPENING = """# Functions

<!-- Generated from zcurve_xl/udfs/ by: python -m zcurve_xl.excel.reference > docs/functions.md -->

In the examples, `curve` names the whole block that NSS_FIT gives. Arguments in square brackets can be
left out. [Tables](tables.md) explains what goes in, [Results](results.md) what comes back, and
[Options](options.md) the rest. [Recipes](recipes.md) puts the functions to work.
"""
_SHARED = "\nThese arguments mean the same wherever they are not described again:\n"
# An argument that so many functions describe alike is described once.
_OFTEN = 5


def reference_page(functions: Collection[WorksheetFunction] = FUNCTIONS.values()) -> str:
    uses = Counter((it.name, it.help) for function in functions for it in function.arguments)
    shared = [pair for pair, count in uses.items() if count >= _OFTEN]
    bullets = (_bullet(Argument(*pair, False)) for pair in shared)
    sections = (_section(function, shared) for group in by_job(functions).values() for function in group)
    return "\n".join([_OPENING, jobs_table(functions), _SHARED, *bullets, *sections]) + "\n"


def jobs_table(functions: Collection[WorksheetFunction], page: str = "") -> str:
    """`page` is the reference's file, for a table that stands on another."""
    rows = (
        f"| {job} | {', '.join(f'[{it.name}]({page}#{it.name.lower()})' for it in group)} |"
        for job, group in by_job(functions).items()
    )
    return "\n".join(["| for | use |", "|---|---|", *rows])


def _section(function: WorksheetFunction, shared: list[tuple[str, str]]) -> str:
    own = "\n".join(_bullet(it) for it in function.arguments if (it.name, it.help) not in shared)
    parts = (
        f"\n## {function.name}",
        f"```\n{function.example}\n```",
        function.help,
        f"`{function.signature}`",
        own,
    )
    return "\n\n".join(part for part in parts if part)


def _bullet(argument: Argument) -> str:
    return f"- `{argument.name}`: {argument.help}"


if __name__ == "__main__":
    print(reference_page(), end="")
