"""Running jobs on a Dask cluster whose workers have Keypose installed and see the same files at the same paths."""

import logging
import threading
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any

from .. import __version__
from ..errors import KeyposeError
from .baker import MOST_ATTEMPTS, Baker
from .jobs import FAILED, Job, Result
from .local import Finished

_CONNECT_S = 15
_own = threading.local()


def run_task(job: dict[str, Any], timeout_s: float, version: str) -> dict[str, Any]:
    """On a Dask worker. Blender must have a process's main thread, so each of Dask's threads keeps a child."""
    if version != __version__:
        return asdict(Result(FAILED, f"A worker has Keypose {__version__}. Install {version} on all of them."))
    if not hasattr(_own, "baker"):
        _own.baker = Baker()
    _own.baker.timeout_s = timeout_s
    return asdict(_own.baker.run(Job(**job)))


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise KeyposeError("--scheduler", "Dask is not installed", "Run: pip install distributed") from error
    # It logs a traceback for each thing that the report says in a line.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = f"no Dask scheduler answers there ({str(error)[:120]})"
        raise KeyposeError(address, cause, "Give the address that `dask scheduler` prints") from error


def run_on_cluster(
    jobs: Mapping[int, Job], address: str, timeout_s: float, finished: Finished, notify: Callable[[str], None]
) -> None:
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed

        if not client.nthreads():
            notify(f"Waiting for a worker: start one with `dask worker {address}`")
        numbers: dict[str, int] = {}
        submissions: Counter[int] = Counter()

        def submit(number: int) -> Any:
            future = client.submit(run_task, asdict(jobs[number]), timeout_s, __version__, pure=False)
            numbers[future.key] = number
            submissions[number] += 1
            return future

        pending = as_completed([submit(number) for number in jobs], loop=client.loop)
        for future in pending:
            number = numbers[future.key]
            try:
                result = Result(**future.result())
            except Exception as error:
                # Dask reruns a lost worker's jobs, but after a few losses blames those that merely waited there.
                if isinstance(error, KilledWorker) and submissions[number] < MOST_ATTEMPTS:
                    pending.add(submit(number))
                    continue
                cause = f"the cluster did not run it ({type(error).__name__}: {str(error)[:120]})"
                remedy = "Check that the scheduler is up and that its workers have Keypose, then run the batch again"
                result = Result(FAILED, str(KeyposeError(jobs[number].input, cause, remedy)))
            finished(number, replace(result, attempts=result.attempts + submissions[number] - 1))
