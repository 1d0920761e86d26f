"""When a search must stop: its time limit, its node limit, and Ctrl-C."""

import math
import signal
import threading
from typing import Any, Self

from qsap_core.kernels.jit import clock

from .errors import seconds, whole_number


class Stop(Exception):
    """Abandons the work in hand when time is up or Ctrl-C is pressed."""


class Limits:
    """Inside a `with` block, the first Ctrl-C only asks the search to stop, so that it can hand back what it has."""

    def __init__(self, time_limit: float | None = None, node_limit: int | None = None) -> None:
        self.time_limit = math.inf if time_limit is None else seconds("time_limit", time_limit)
        self.node_limit = math.inf if node_limit is None else whole_number("node_limit", node_limit)
        self.began = clock()
        self.nodes = 0
        self.interrupted = False
        self._listening = False

    def __enter__(self) -> Self:
        in_main = threading.current_thread() is threading.main_thread()
        if in_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self._listening = True
            signal.signal(signal.SIGINT, self._hear)
        return self

    def __exit__(self, *_: object) -> None:
        if self._listening:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _hear(self, *_: Any) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True

    @property
    def elapsed(self) -> float:
        return clock() - self.began

    def expired(self) -> str | None:
        """The status to stop with at once, even in the middle of a node."""
        if self.interrupted:
            return "interrupted"
        return "time_limit" if self.elapsed >= self.time_limit else None

    def check(self) -> None:
        if self.expired():
            raise Stop

    def reached(self) -> str | None:
        """The status to stop with instead of starting another node."""
        return self.expired() or ("node_limit" if self.nodes >= self.node_limit else None)
