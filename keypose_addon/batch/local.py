"""Running jobs on this machine's cores."""

import queue
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from .baker import Baker
from .jobs import FAILED, NOT_RUN, Job, Result

Finished = Callable[[int, Result], None]
"""Called on the batch's own thread with a job's number and its result."""

_POLL_S = 0.2  # on Windows, Ctrl-C does not end a wait


def run_locally(jobs: Mapping[int, Job], cores: int, timeout_s: float, finished: Finished) -> None:
    count = min(cores, len(jobs))
    bakers = [Baker(cores // count, timeout_s) for _ in range(count)]
    waiting: queue.SimpleQueue[tuple[int, Job]] = queue.SimpleQueue()
    results: queue.SimpleQueue[tuple[int, Result]] = queue.SimpleQueue()
    for item in jobs.items():
        waiting.put(item)

    def work(baker: Baker) -> None:
        with suppress(queue.Empty):
            while True:
                number, job = waiting.get_nowait()
                try:
                    result = baker.run(job)
                except OSError as error:
                    result = Result(FAILED, f"No worker could be started ({error}). Lower --cores.")
                if result.status == NOT_RUN:
                    return
                results.put((number, result))

    threads = [threading.Thread(target=work, args=(baker,), daemon=True) for baker in bakers]
    try:
        for thread in threads:
            thread.start()
        left = len(jobs)
        while left and (any(thread.is_alive() for thread in threads) or not results.empty()):
            with suppress(queue.Empty):
                finished(*results.get(timeout=_POLL_S))
                left -= 1
    finally:
        with ThreadPoolExecutor(count) as pool:
            pool.map(Baker.stop, bakers)
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
        while not results.empty():
            finished(*results.get())
