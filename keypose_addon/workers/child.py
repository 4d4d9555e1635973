"""The child's side of `process.Worker`. Its threads are harmless, since it never loads Blender."""

import json
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from ..errors import KeyposeError
from .messages import Message, encode

_PARENT_CHECK_S = 0.5  # how long an orphan may live


def _end_with_parent(parent: int) -> None:
    # Elsewhere an orphan gets a new parent. On Windows its next write to the closed pipe ends it.
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_S)
    os._exit(1)


class Outbox:
    """Writes from a thread, so that the work goes on while the parent is too busy to read."""

    def __init__(self, channel: IO[bytes]) -> None:
        self._channel = channel
        self._changed = threading.Condition()
        self._waiting: deque[Message | None] = deque()  # None ends them
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._writer.start()

    def put(self, message: Message | None) -> None:
        with self._changed:
            if self._waiting and (overtaken := self._waiting[-1]):
                self._waiting[-1] = overtaken.when_overtaken()
            self._waiting.append(message)
            self._changed.notify()

    def _next(self) -> Message | None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting)
            return self._waiting.popleft()

    def _write(self) -> None:
        try:
            while message := self._next():
                self._channel.write(encode(message))
                self._channel.flush()
        except Exception:  # the parent has gone, or else it must not be left waiting
            sys.excepthook(*sys.exc_info())
            os._exit(1)

    def close(self) -> None:
        """Wait until all has been written."""
        self.put(None)
        self._writer.join()


@contextmanager
def connected() -> Iterator[Outbox]:
    """The way to the parent, with which this process also ends."""
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    # Native libraries print to standard output, so the messages get a descriptor of their own.
    outbox = Outbox(os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    try:
        yield outbox
    finally:
        outbox.close()


@contextmanager
def outcome_reported(outbox: Outbox) -> Iterator[None]:
    """Around one job. Any other exception ends the process, and the parent quotes it."""
    try:
        yield
        outbox.put(Message({"finished": True}))
    except KeyposeError as error:
        outbox.put(Message({"error": error.args}))


def serve(work: Callable[[dict[str, Any]], Iterator[Message]]) -> None:
    """Read one job from standard input and stream what `work` yields to the parent."""
    with connected() as outbox, outcome_reported(outbox):
        for message in work(json.loads(sys.stdin.buffer.readline())):
            outbox.put(message)
