"""How a batch went: a table for people and JSON for programs."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from .. import __version__
from ..files import written_whole
from .jobs import DONE, FAILED, NOT_RUN, SKIPPED, Job, Result

VERSION = 1
REPORT_NAME = "keypose-report.json"
_MOST_ROWS = 100  # of a longer batch only the failures are listed


def counts(results: Sequence[Result]) -> dict[str, int]:
    return {status: sum(each.status == status for each in results) for status in (DONE, SKIPPED, FAILED, NOT_RUN)}


def write_report(path: Path, jobs: Sequence[Job], results: Sequence[Result], exit_code: int) -> None:
    entries = [asdict(job) | asdict(result) for job, result in zip(jobs, results, strict=True)]
    report = {"version": VERSION, "keypose": __version__, "exit_code": exit_code, "counts": counts(results)}
    with written_whole(path) as draft:
        draft.write_text(json.dumps(report | {"jobs": entries}, indent=1) + "\n", encoding="utf-8")


def _shortened(paths: Sequence[str]) -> list[str]:
    """Without the folder that they all share."""
    try:
        shared = os.path.commonpath([Path(path).parent for path in paths])
    except ValueError:  # on different drives
        return list(paths)
    return [path[len(shared) :].lstrip("/\\") for path in paths]


def table(jobs: Sequence[Job], results: Sequence[Result]) -> str:
    rows = [("STATUS", "TIME", "INPUT", "RESULT")]
    inputs = _shortened([job.input for job in jobs])
    outputs = _shortened([(result.outputs or [job.output])[0] for job, result in zip(jobs, results, strict=True)])
    for job, result, source, output in zip(jobs, results, inputs, outputs, strict=True):
        if len(jobs) <= _MOST_ROWS or result.status == FAILED:
            warned, more = len(result.warnings), len(result.outputs[1:])
            note = output + (f" and {more} more" if more else "")
            note += f" ({warned} warning{'s' * (warned > 1)})" if warned else ""
            note = result.error.removeprefix(f"{job.input}: ") or ("" if result.status == NOT_RUN else note)
            rows.append((result.status, f"{result.seconds:.1f} s" if result.attempts else "", source, note))
    status, time, name = (max(len(row[column]) for row in rows) for column in range(3))
    lines = [f"{row[0]:{status}}  {row[1]:>{time}}  {row[2]:{name}}  {row[3]}".rstrip() for row in rows]
    summary = ", ".join(f"{count} {status}" for status, count in counts(results).items() if count)
    return "\n".join([*lines, summary] if len(lines) > 1 else [summary])
