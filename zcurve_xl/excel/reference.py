"""The function reference: `python -m zcurve_xl.excel.reference > docs/functions.md`."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from zcurve_xl import udfs  # noqa: F401  Importing it fills the registry.
from zcurve_xl.excel.jobs import by_job
from zcurve_xl.registry import FUNCTIONS, Argument, WorksheetFunction

_OPENING = """# Functions

<!-- Generated from zcurve_xl/udfs/ by: python -m zcurve_xl.excel.reference > docs/functions.md -->

In the examples, `curve` names the whole block that NSS_FIT gives. Arguments in square brackets can be
left out. [Tables](tables.md) explains what goes in, [Results](results.md) what comes back, and
[Options](options.md) the rest. [Recipes](recipes.md) puts the functions to work.
"""
_SHARED = "\nThese arguments mean the same everywhere, unless a function says more:\n"
# An argument that so many functions describe alike is described once.
_OFTEN = 4


def reference_page(functions: Collection[WorksheetFunction] = FUNCTIONS.values()) -> str:
    uses = Counter((it.name, it.help) for function in functions for it in function.arguments)
    shared = {name: text for (name, text), count in uses.items() if count >= _OFTEN}
    bullets = (_bullet(name, text) for name, text in shared.items())
    in_order = [function for group in by_job(functions).values() for function in group]
    sections = (_section(function, shared, in_order[:place]) for place, function in enumerate(in_order))
    return "\n".join([_OPENING, jobs_table(functions), _SHARED, *bullets, *sections]) + "\n"


def jobs_table(functions: Collection[WorksheetFunction], page: str = "") -> str:
    """`page` is the reference's file, for a table that stands on another."""
    rows = (
        f"| {job} | {', '.join(f'[{it.name}]({page}#{it.name.lower()})' for it in group)} |"
        for job, group in by_job(functions).items()
    )
    return "\n".join(["| for | use |", "|---|---|", *rows])


def _section(function: WorksheetFunction, shared: dict[str, str], earlier: list[WorksheetFunction]) -> str:
    own = "\n".join(_own_bullets(function, shared, earlier))
    parts = (
        f"\n## {function.name}",
        f"```\n{function.example}\n```",
        function.help,
        f"`{function.signature}`",
        own,
    )
    return "\n\n".join(part for part in parts if part)


def _own_bullets(
    function: WorksheetFunction, shared: dict[str, str], earlier: list[WorksheetFunction]
) -> Iterator[str]:
    """What the page has not said yet, and where it has said the rest."""
    said_under: dict[str, list[str]] = defaultdict(list)
    for argument in function.arguments:
        unshared = argument.help.removeprefix(shared.get(argument.name, "")).strip()
        if not unshared:
            continue
        if alike := [other.name for other in earlier if _describes(other, argument)]:
            said_under[alike[0]].append(f"`{argument.name}`")
        else:
            yield _bullet(argument.name, unshared)
    for other, names in said_under.items():
        yield f"- {', '.join(names)}: As in [{other}](#{other.lower()})."


def _describes(function: WorksheetFunction, argument: Argument) -> bool:
    return any((it.name, it.help) == (argument.name, argument.help) for it in function.arguments)


def _bullet(name: str, text: str) -> str:
    return f"- `{name}`: {text}"


if __name__ == "__main__":
    print(reference_page(), end="")
