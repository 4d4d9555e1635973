"""The child's side of `process.Worker`."""

import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from ..errors import KeyposeError
from .messages import Message, send

_PARENT_CHECK_S = 0.5  # how long an orphan may live


def _end_with_parent(parent: int) -> None:
    # Elsewhere an orphan gets a new parent. On Windows its next write to the closed pipe ends it.
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_S)
    os._exit(1)


def serve(work: Callable[[dict[str, Any]], Iterator[Message]]) -> None:
    """Read one job from standard input and stream what `work` yields to the parent."""
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    # Native libraries print to standard output, so the messages get a descriptor of their own.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    try:
        for message in work(json.loads(sys.stdin.buffer.readline())):
            send(channel, message)
        send(channel, Message({"finished": True}))
    except KeyposeError as error:
        send(channel, Message({"error": error.args}))
