"""The worker process of `job.Job`. It runs one piece of work after another, so that what it has loaded is reused."""

import json
import pickle
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import KeyposeError
from ..progress import Progress, watcher
from .child import Outbox, connected, outcome_reported
from .messages import Message
from .pickling import unpickled

_SHARE_DIGITS = 3  # finer steps would not show in a progress bar


def _pickled(header: dict[str, Any], value: object) -> Message:
    return Message(header, {"pickle": np.frombuffer(pickle.dumps(value), np.uint8)})


def _run(work: Callable[[Progress], Any], outbox: Outbox) -> None:
    reported = None

    def progress(stage: str, share: float) -> None:
        nonlocal reported
        if (step := (stage, round(float(share), _SHARE_DIGITS))) != reported:
            reported = step
            outbox.put(Message({"progress": step}))

    watcher.set(lambda glimpse: outbox.put(_pickled({"glimpse": True}, glimpse)))
    outbox.put(_pickled({}, work(progress)))


def serve_jobs() -> None:
    with connected() as outbox:
        for line in sys.stdin.buffer:
            with outcome_reported(outbox):
                try:
                    _run(unpickled(Path(json.loads(line)["work"]).read_bytes()), outbox)
                except KeyposeError:
                    raise
                except Exception:
                    outbox.put(Message({"bug": traceback.format_exc()}))


if __name__ == "__main__":
    serve_jobs()
