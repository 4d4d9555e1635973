"""`keypose batch`: a folder or a job list in, a folder of animated files out."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from ..batch import receipts
from ..batch.cluster import run_on_cluster
from ..batch.jobs import DONE, FORMATS, NOT_RUN, SKIPPED, Job, Result
from ..batch.local import run_locally
from ..batch.lock import alone_in
from ..batch.plan import plan_jobs
from ..batch.report import REPORT_NAME, table, write_report
from ..blender.export.engines import ENGINES
from ..capture.track import usable_cores
from . import INTERRUPTED
from .console import warn
from .flags import add_clips, add_settings, read_settings

SOME_FAILED = 1


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) <= 1e6:
            return float(text)
    raise argparse.ArgumentTypeError(f"'{text}' should be a number of seconds")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a folder, or a job list (.txt, .csv, .json, .yaml)")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER", help="where the results go")
    parser.add_argument(
        "--format",
        type=lambda text: text.lower().lstrip("."),
        choices=FORMATS,
        help="default: blend, or what --engine imports best",
    )
    parser.add_argument("--rig", type=Path, metavar="FILE", help="the character (default: the sample character)")
    parser.add_argument("--armature", default="", metavar="NAME", help="which armature, if the file has several")
    parser.add_argument("--corrections", type=Path, metavar="FILE", help="corrections, for each job that names none")
    parser.add_argument("--redo", action="store_true", help="bake finished jobs again too")
    parser.add_argument("--timeout", type=_seconds, default=0.0, metavar="SECONDS", help="fail a job that takes longer")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster with shared storage")
    add_clips(parser)
    add_settings(parser)


def _note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _bake_unfinished(jobs: list[Job], results: list[Result], arguments: argparse.Namespace) -> None:
    if not arguments.redo:
        results[:] = [receipts.finished(job) or Result(NOT_RUN) for job in jobs]
    waiting = {number: job for number, job in enumerate(jobs) if results[number].status == NOT_RUN}
    count = len(jobs) - len(waiting)

    def finished(number: int, result: Result) -> None:
        nonlocal count
        results[number], count = result, count + 1
        _note(f"[{count}/{len(jobs)}] {result.status}: {result.error or jobs[number].input}")

    if waiting and arguments.scheduler:
        run_on_cluster(waiting, arguments.scheduler, arguments.timeout, finished, _note)
    elif waiting:
        run_locally(waiting, arguments.cores or usable_cores(), arguments.timeout, finished)


def run(arguments: argparse.Namespace) -> int:
    settings, folder = read_settings(arguments), arguments.output.expanduser()
    kind = arguments.format or ENGINES[settings.engine].suffix[1:] or "blend"
    notes: list[str] = []
    jobs = plan_jobs(
        arguments.input,
        folder,
        kind,
        settings,
        arguments.rig,
        arguments.armature,
        notes,
        arguments.corrections,
        arguments.clip,
        arguments.split,
    )
    warn(notes)
    results = [Result(NOT_RUN)] * len(jobs)
    with alone_in(folder):
        try:
            _bake_unfinished(jobs, results, arguments)
            code = 0 if all(result.status in (DONE, SKIPPED) for result in results) else SOME_FAILED
        except KeyboardInterrupt:
            code = INTERRUPTED
        if not (code == INTERRUPTED and arguments.scheduler):  # a cluster finishes the jobs that it has begun
            receipts.sweep_drafts(jobs)
        print(table(jobs, results), flush=True)
        write_report(folder / REPORT_NAME, jobs, results, code)
    print(f"The report is {folder / REPORT_NAME}", flush=True)
    if code == INTERRUPTED:
        _note("keypose: interrupted. Run the same command to go on.")
    return code
