"""One run of the solver: its threads, and the bound and incumbent at any moment."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..costs import cheapest, floor
from ..jit import Ints
from ..limits import Stop
from .shared import Place, Shared
from .whole import Whole


class Run:
    def __init__(self, shared: Shared) -> None:
        """Shrink the problem. That is node 0 of the search, and all there is to do for a reducible graph."""
        self.shared, problem = shared, shared.problem
        costs, root = problem._costs, Place(None, 0, "root")
        self.start, self.whole, self.failed = cheapest(costs), None, False
        try:
            origin = np.arange(costs.linear.size)
            self.whole = Whole(costs, origin, self.start, problem._limit, shared, root.child(0, ""))
        except Stop:
            return
        shared.standing = lambda: (self.lower(), self.total())
        if shared.limits.node_limit > 0:
            rest, outcome = self.whole.rest, "solved" if self.whole.done else "branched"
            shared.record(shared.next_node(), root, 0.0, len(rest.sizes), len(rest.ends), outcome)

    @property
    def done(self) -> bool:
        return self.whole is not None and self.whole.done

    @property
    def starting(self) -> bool:
        """Whether some component has yet to get its first bound."""
        return self.whole is not None and bool(self.whole.waiting)

    def best(self) -> Ints:
        return self.whole.best() if self.whole else self.start

    def total(self) -> float:
        return self.whole.total() if self.whole else math.inf

    def lower(self) -> float:
        """A bound on the whole problem, rounding included."""
        problem = self.shared.problem
        bound = self.whole.lower() if self.whole else floor(problem._costs)
        bound -= problem._rounding.error(bound)
        return float(math.ceil(bound)) if problem._rounding.exact(bound) else bound

    def work(self, threads: int, enough: Callable[[], object], between: Callable[[], None] = lambda: None) -> None:
        """Do tasks until the problem is solved or it is `enough`. This thread calls `between` after each of its own."""
        if threads == 1 or self.done:
            self._loop(enough, between)
            return
        with ThreadPoolExecutor(threads - 1) as pool:
            others = [pool.submit(self._loop, enough, lambda: None) for _ in range(threads - 1)]
            self._loop(enough, between)
        for other in others:
            other.result()

    def _loop(self, enough: Callable[[], object], between: Callable[[], None]) -> None:
        try:
            while True:
                with self.shared.lock:
                    if self.whole is None or self.failed or self.whole.done or enough():
                        return
                    task = self.whole.task()
                if task:
                    task()
                else:
                    time.sleep(0.0005)
                between()
        except Stop:
            return
        except BaseException:
            self.failed = True  # so that the other threads do not wait for this one's task
            raise
