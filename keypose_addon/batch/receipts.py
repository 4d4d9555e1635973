"""Knowing what is finished. Each job gets a receipt, in a hidden folder beside its output, of what went in and out."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .. import __version__
from ..capture.footage.sources import still_files
from ..capture.keypoints import frame_files
from ..files import drafts, written_whole
from .jobs import SKIPPED, Job, Result

STATE_FOLDER = ".keypose-batch"


def _receipt(job: Job) -> Path:
    output = Path(job.output)
    return output.parent / STATE_FOLDER / f"{output.name}.json"


def _state(path: Path) -> tuple[str, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return path.name, status.st_size, status.st_mtime_ns


def fingerprint(job: Job) -> str:
    """It changes with anything that changes the output, but not when the whole project is moved."""
    sources = map(Path, (job.input, *(path for path, _ in job.views)))
    files = [file for source in sources for file in [*frame_files(source), *still_files(source)] or [source]]
    files += [Path(path) for path in (job.rig, job.settings.get("map"), job.corrections) if path]
    settings = {name: value for name, value in job.settings.items() if name not in ("map", "cache", "cores")}
    made_from = [__version__, [_state(file) for file in files], job.armature, settings, *(at for _, at in job.views)]
    if job.clips or job.split:  # only then, so that older receipts hold
        made_from.append({"clips": job.clips, "split": job.split})
    return hashlib.sha256(json.dumps(made_from, sort_keys=True).encode()).hexdigest()


def finished(job: Job) -> Result | None:
    """The earlier result, if it still holds. An output that was edited since then counts, so that the edits stay."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        receipt = json.loads(_receipt(job).read_bytes())
        outputs = [Path(job.output).with_name(name) for name in receipt.get("outputs") or [Path(job.output).name]]
        if all(path.stat().st_size for path in outputs) and receipt["made_from"] == fingerprint(job):
            return Result(SKIPPED, warnings=list(receipt["warnings"]), outputs=list(map(str, outputs)))
    return None


def withdraw(job: Job) -> None:
    """Before baking, so that a run that is killed cannot leave a new output beside an old receipt."""
    with suppress(OSError):
        _receipt(job).unlink()


def record(job: Job, made_from: str, warnings: Iterable[str], outputs: Iterable[str] = ()) -> None:
    receipt = {"made_from": made_from, "warnings": list(warnings), "outputs": [Path(each).name for each in outputs]}
    with written_whole(_receipt(job)) as draft:
        draft.write_text(json.dumps(receipt), encoding="utf-8")


def sweep_drafts(jobs: Iterable[Job]) -> None:
    """Remove the hidden, unfinished files of workers that were killed outright."""
    for folder in {Path(job.output).parent for job in jobs}:
        for each in (folder, folder / STATE_FOLDER):
            drafts.sweep_drafts(each, of_all_machines=True)
