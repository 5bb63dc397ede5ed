"""What a run did, for programs and for people."""

from __future__ import annotations

import statistics
from pathlib import Path
from typing import Any

from zcurve_xl.findings import Finding
from zcurve_xl.record.restoring import RESTORED_HISTORY
from zcurve_xl.record.rows import has_curve
from zcurve_xl.record.run import Result
from zcurve_xl.results.fitted_day import CHECK_NOTES

# Past so many, only the dates are listed.
_MOST_DESCRIBED = 10


def summary(result: Result, output: Path) -> dict[str, Any]:
    notes = result.header.index("notes")
    failed = [
        {"date": it.cells[0], "message": it.cells[notes], "remedy": it.day.remedy}
        for it in result.added
        if not has_curve(it.row)
    ]
    days = [*result.added, *result.revised]
    remedies = [it.day.remedy for it in days if it.day.remedy]
    return {
        "output": str(output),
        "curves": len(result.added) - len(failed),
        "warnings": sum(it.row["status"] == CHECK_NOTES for it in days),
        "failed": failed,
        "remedy": statistics.mode(remedies) if remedies else None,
        "notes": " ".join(remarks(result.findings)),
        "changed": result.changed,
        "revised": [*(it.cells[0] for it in result.revised), *result.repaired],
        "findings": [
            *(
                {"date": it.cells[0], **found.as_json()}
                for it in days
                for found in it.day.findings
                if found.is_warning
            ),
            *({"date": it.facts.get("date"), **it.as_json()} for it in result.findings),
        ],
    }


def lines(result: Result, output: Path, was_there: bool) -> list[str]:
    """`was_there` says that the history was added to."""
    was_there = was_there or any(it.code == RESTORED_HISTORY for it in result.findings)
    failed = [it.row for it in result.added if not has_curve(it.row)]
    doubtful = [it.row for it in (*result.added, *result.revised) if it.row["status"] == CHECK_NOTES]
    curves, said = len(result.added) - len(failed), []
    if result.added:
        count = "1 curve" if curves == 1 else f"{curves:,} curves"
        said.append(f"{'Added' if was_there else 'Wrote'} {count} to {output}.")
    elif was_there:
        said.append(f"{output} has all these dates already.")
    if doubtful:
        said.append(
            f"Days with a warning in their notes: {len(doubtful):,}. The last is {doubtful[-1]['date']}."
        )
    if distant := [
        it for it in result.added if any(on.code == "distant_benchmark" for on in it.day.findings)
    ]:
        last = distant[-1].row["date"]
        said.append(f"Days whose notes name a distant benchmark: {len(distant):,}. The last is {last}.")
    if failed:
        first = ": ".join(filter(None, (failed[0]["date"], failed[0]["notes"])))
        said.append(f"Days with a reason and no curve: {len(failed):,}. The first is {first}")
    if remedies := [it.day.remedy for it in result.added if it.day.remedy]:
        said.append(f'The commonest remedy in their notes is "{statistics.mode(remedies)}".')
    return said + remarks(result.findings)


def remarks(findings: list[Finding]) -> list[str]:
    dated = [it for it in findings if "date" in it.facts]
    said = [it.text for it in dated[:_MOST_DESCRIBED]]
    for is_open, verb in ((False, "Revised too"), (True, "Changed too")):
        if dates := {it.facts["date"] for it in dated[_MOST_DESCRIBED:] if it.is_warning == is_open}:
            said.append(f"{verb}: {', '.join(sorted(dates))}.")
    return said + [it.text for it in findings if "date" not in it.facts]
