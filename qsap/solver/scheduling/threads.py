"""One run of the solver: its threads, and the bound and incumbent at any moment."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Self

import numpy as np

from ...kernels.clock import pauses
from ...kernels.jit import Ints
from ...model.costs import floor
from ...model.limits import Stop
from ..state.context import Context, TracePosition, unknown
from .whole_problem import WholeProblem

if TYPE_CHECKING:
    from .with_capacities import WithCapacities

_IDLE = 0.0005  # seconds that a thread with no task sleeps; less would keep the lock from the others


class Search:
    """Making one examines node 0, and `work` does the rest. Use it in a `with` block."""

    def __init__(self, context: Context, start: Ints) -> None:
        self.context = context
        self.start = start
        self.failed = False  # whether some thread has raised an error
        self.threaded = False
        self.whole: WholeProblem | WithCapacities | None = None  # it stays None if the run is stopped in node 0
        root = TracePosition(None, 0, "root")
        try:
            self.whole = self._set_up(root.child(0, ""))
        except Stop:
            return
        context.standing = lambda: (self.lower(), self.total())
        if context.limits.node_limit > 0:
            rest = self.whole.rest
            outcome = "solved" if self.whole.done else "branched"
            context.record(context.next_node(), root, 0.0, len(rest.sizes), len(rest.ends), outcome)

    def _set_up(self, place: TracePosition) -> "WholeProblem | WithCapacities":
        """Node 0: shrink the problem, which solves a reducible one; or, under capacities, assign it greedily."""
        problem = self.context.problem
        if problem.capacitated and floor(problem.costs) < math.inf:
            with pauses:  # its kernels need numba as soon as they are imported
                from . import with_capacities, with_multilevel
            kind = with_multilevel.WithMultilevel if with_multilevel.suits(problem) else with_capacities.WithCapacities
            return kind(self.context, self.start, place)
        origin = np.arange(problem.costs.linear.size)
        return WholeProblem(problem.costs, origin, self.start, problem.limit, self.context, place)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """The parts refer to each other. Untie them, so that their memory goes now and not at some later collection."""
        self.context.standing = unknown
        if self.whole:
            self.whole.release()
        self.whole = None

    @property
    def done(self) -> bool:
        return self.whole is not None and self.whole.done

    @property
    def starting(self) -> bool:
        """Whether some component has yet to get its first bound."""
        return self.whole is not None and self.whole.starting

    def best(self) -> Ints:
        return self.whole.best() if self.whole else self.start

    def total(self) -> float:
        return self.whole.total() if self.whole else math.inf

    def lower(self) -> float:
        """A bound on the whole problem, rounding included."""
        problem = self.context.problem
        bound = self.whole.lower() if self.whole else floor(problem.costs)
        return problem.rounding.below(bound)

    def work(self, threads: int, enough: Callable[[], object], between: Callable[[], None] = lambda: None) -> None:
        """Do tasks until the problem is solved or it is `enough`. This thread calls `between` after each of its own."""
        if threads == 1 or self.done:
            self._loop(enough, between)
            return
        self.threaded = True
        with ThreadPoolExecutor(threads - 1) as pool:
            others = [pool.submit(self._loop, enough, lambda: None) for _ in range(threads - 1)]
            self._loop(enough, between)
        for other in others:
            other.result()  # raises what that thread raised

    def _loop(self, enough: Callable[[], object], between: Callable[[], None]) -> None:
        try:
            while True:
                with self.context.lock:
                    if self.whole is None or self.failed or self.whole.done or enough():
                        return
                    task = self.whole.task()
                if task:
                    task()
                elif self.threaded:
                    time.sleep(_IDLE)
                between()
        except Stop:
            return
        except BaseException:
            self.failed = True  # so that the other threads do not wait for this one's task
            raise
