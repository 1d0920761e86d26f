"""numba, as kernels use it. Importing it takes longer than a small problem does, so that waits for the first call."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.registry import cpu_target

from . import instructions, notices
from .clock import pauses

# Kernels work in arrays that their wrappers allocate, and return none. That spares them reference counting (NRT),
# which otherwise costs more than the arithmetic on a small table.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Only this dispatcher is changed. numba's events and settings are the whole process's, and so the user's."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    without_cache = _attach_cache(dispatcher, function)
    compile_or_load = dispatcher.compile

    def with_the_clock_paused(signature: Any) -> Any:
        if without_cache:
            notices.tell(without_cache)
        with pauses:
            return compile_or_load(signature)

    dispatcher.compile = with_the_clock_paused
    return dispatcher


def _attach_cache(dispatcher: Any, function: Callable[..., Any]) -> str | None:
    """If that cannot be done, returns the notice that says why."""
    try:
        from .cache import Cache

        if not hasattr(dispatcher, "_cache"):
            return notices.NO_CACHE
        dispatcher._cache = Cache(function)  # noqa: SLF001
    except (RuntimeError, OSError):  # numba has found no folder to write to
        return notices.NO_FOLDER
    except (ImportError, AttributeError, TypeError):  # its private names have moved
        return notices.NO_CACHE
    return None


def helper(function: Callable[..., Any]) -> Any:
    """numba would compile it again for each constant that a caller passes. Inlining makes as much of a constant."""
    dispatcher = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    template_for = dispatcher.get_call_template

    def for_plain_types(arguments: Any, keywords: Any) -> Any:
        return template_for(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = for_plain_types
    return dispatcher


def instruction(function: Callable[..., Any]) -> Any:
    return getattr(instructions, function.__name__)


def type_of(compiled: Any) -> Any:
    """numba's type for what one of the three functions above has returned."""
    return cpu_target.typing_context.resolve_value_type(compiled)
