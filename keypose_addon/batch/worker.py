"""A process that bakes one job after another: a line of JSON in, a line of JSON out.

The end of its input means that the batch is over or dead. It then drops the job in hand, and the job's drafts with it.
"""

import _thread
import json
import os
import queue
import signal
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

from ..errors import KeyposeError
from ..settings import Settings
from ..workers.installation import MEND
from . import receipts
from .jobs import DONE, FAILED, Job, Result

REPLY_MARK = b"keypose-result "  # Blender prints its own lines first
GRACE_S = 5.0  # for cleaning up, before the process ends regardless


def _bake(job: Job) -> Result:
    try:
        from ..blender.bake_file import BakedClip, bake_file

        made_from, rig = receipts.fingerprint(job), Path(job.rig) if job.rig else None
        receipts.withdraw(job)
        clips: list[BakedClip] = []
        warnings = bake_file(
            Path(job.input),
            Path(job.output),
            Settings(**job.settings),
            rig=rig,
            armature=job.armature,
            views=job.views,
            corrections=job.corrections,
            clips=job.clips,
            split=job.split,
            results=clips,
        )
        outputs = list(dict.fromkeys(str(clip.output) for clip in clips))
        receipts.record(job, made_from, warnings, outputs)
        return Result(DONE, warnings=list(warnings), outputs=outputs)
    except KeyposeError as error:
        return Result(FAILED, str(error))
    except ImportError as error:
        return Result(FAILED, f"A library cannot be loaded ({error}). {MEND}.")
    except Exception as error:  # one file's bug must not stop the others
        gist = " ".join(traceback.format_exception_only(error)[-1].split())[:300]
        return Result(
            FAILED, f"{job.input}: Keypose itself failed ({gist}). Please report it; `keypose bake` says more."
        )


def _private_input() -> int:
    """On Windows, a Fortran library that loads would look at standard input, and wait for the thread that reads it."""
    descriptor = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return descriptor


def _listen(descriptor: int, lines: "queue.SimpleQueue[bytes]") -> None:
    with suppress(OSError), os.fdopen(descriptor, "rb") as requests:
        for line in requests:
            lines.put(line)
    if hasattr(signal, "pthread_kill"):  # a real signal also ends a wait for the tracker
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        _thread.interrupt_main()
    lines.put(b"")
    time.sleep(GRACE_S)
    os._exit(1)


def serve() -> None:
    requests, replies = _private_input(), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # Before any thread starts: loading Blender while another thread loads a native module can deadlock.
    with suppress(ImportError):  # each job then reports it
        import_module("..blender.characters.kinds.armature", __package__)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # inside Blender it is not Python's
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    with suppress(KeyboardInterrupt, OSError):
        threading.Thread(target=_listen, args=(requests, lines), daemon=True).start()
        while line := lines.get():
            result = _bake(Job(**json.loads(line)))
            replies.write(b"\n" + REPLY_MARK + json.dumps(asdict(result)).encode() + b"\n")
            replies.flush()
    os._exit(0)  # Blender's own shutdown is slow, and has nothing to save
