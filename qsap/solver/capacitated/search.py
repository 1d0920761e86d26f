"""One run under capacities, in short tasks: annealing takes turns with the exact search, first the root, then the tree.

The rule for turns is not that of a `Portfolio`, which charges each job at the share that held when it began. Here a
share applies to all the work so far. So when annealing succeeds again, it makes up for all the turns that it missed.
"""

import math

from ...kernels.jit import Ints
from ...model.infeasibility import why_infeasible
from ..state.context import Context, TracePosition
from ..state.method import Task
from .incumbent import CapacitatedIncumbent
from .restarts import Restarts
from .root import Root

FIRST_RUNS = 3  # of annealing, before anything else: the ascent takes its temperature from the gap to the incumbent


class CapacitatedSearch:
    """It offers what `Search` needs of a `WholeProblem`. Used with the lock held, but for its tasks."""

    def __init__(self, context: Context, start: Ints, place: TracePosition) -> None:
        self.context = context
        self.rest = context.problem.costs  # what is left after shrinking, which here is all
        self.incumbent = CapacitatedIncumbent(start, context)
        self.proved = math.inf if why_infeasible(context.problem) else self.incumbent.floor
        self.restarts = Restarts(self.incumbent)
        self.root = Root(self.restarts, place)
        if not self.done:
            self.restarts.begin()

    def lower(self) -> float:
        """No assignment within the capacities costs less, rounding aside."""
        bound = max(self.proved, self.root.lower())
        if self.root.tree:
            bound = max(bound, self.root.tree.lower())
        if bound < self.incumbent.cutoff:
            return bound
        if self.incumbent.attained:
            return self.incumbent.closed_at
        return self.context.problem.limit  # it is infeasible

    @property
    def done(self) -> bool:
        return self.lower() >= self.incumbent.cutoff

    @property
    def starting(self) -> bool:
        """Whether the root has yet to get its bound."""
        return not self.root.ready

    def total(self) -> float:
        return self.incumbent.total

    def best(self) -> Ints:
        return self.incumbent.best

    def release(self) -> None:
        self.root.release()

    @property
    def exact_work(self) -> int:
        """The work of the root and the tree so far."""
        tree = self.root.tree
        return self.root.work + (tree.work if tree else 0)

    def task(self) -> Task | None:
        """From the exact search if annealing has had its share. A thread that finds nothing there anneals too."""
        restarts = self.restarts
        if restarts.runs >= FIRST_RUNS and restarts.work >= restarts.share * self.exact_work:
            task = self.exact_task()
            if task or self.done:  # the tree may just have dropped its last subproblems
                return task
        return restarts.task()

    def exact_task(self) -> Task | None:
        tree = self.root.tree
        return tree.task() if tree else self.root.job()
