"""Handing values from one thread to another by dropping, never by queueing."""

import threading
from collections.abc import Iterable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Latest(Generic[Value]):
    """Holds one value. A new one replaces any that was not taken."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._value: Value | None = None
        self._error: Exception | None = None

    def put(self, value: Value) -> None:
        with self._changed:
            self._value = value
            self._changed.notify()

    def take(self, wait_s: float | None = 0.0) -> Value | None:
        """The newest value, if there is one in time. Once the feed has failed, raises its error instead."""
        with self._changed:
            self._changed.wait_for(lambda: self._value is not None or self._error, wait_s)
            value, self._value = self._value, None
            if value is None and self._error:
                raise self._error
        return value

    def feed(self, values: Iterable[Value]) -> "Latest[Value]":
        """Keep putting `values` from a thread of its own."""

        def run() -> None:
            try:
                for value in values:
                    self.put(value)
            except Exception as error:
                with self._changed:
                    self._error = error
                    self._changed.notify()

        threading.Thread(target=run, daemon=True).start()
        return self
