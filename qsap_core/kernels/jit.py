"""The decorator that compiles a kernel, and a clock that stands still while one is being compiled."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from .cache import Cache

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Narrow = NDArray[np.int32]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels work in arrays that their wrappers allocate, and return none. That spares them reference counting (NRT),
# which otherwise costs more than the arithmetic on a small table.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use, and cache on disk where some folder can be written."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):
        dispatcher._cache = Cache(function)  # noqa: SLF001
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """A small function that only kernels call, and that is inlined into them."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


class _Announcer(event.Listener):
    """Says so when the first of our kernels has to be compiled."""

    announced = False

    def on_start(self, happening: Any) -> None:
        ours = happening.data["dispatcher"].py_func.__module__.startswith("qsap_core")
        if ours and not self.announced and not os.environ.get("QSAP_QUIET"):
            self.announced = True
            print("qsap: compiling for this machine; it takes under a minute, and is cached.", file=sys.stderr)

    def on_end(self, happening: Any) -> None:
        pass


class _Pauses(event.Listener):
    """Adds up the time that numba spends compiling kernels, or loading them from its cache."""

    def __init__(self) -> None:
        self.lock, self.depth = threading.Lock(), 0
        self.began = self.spent = 0.0

    def on_start(self, happening: Any) -> None:
        with self.lock:
            if self.depth == 0:
                self.began = time.perf_counter()
            self.depth += 1

    def on_end(self, happening: Any) -> None:
        with self.lock:
            self.depth -= 1
            if self.depth == 0:
                self.spent += time.perf_counter() - self.began


_pauses = _Pauses()
event.register("numba:compile", _Announcer())
event.register("numba:compiler_lock", _pauses)


def clock() -> float:
    """Seconds from an arbitrary start, not counting compilation."""
    with _pauses.lock:
        return (_pauses.began if _pauses.depth else time.perf_counter()) - _pauses.spent
