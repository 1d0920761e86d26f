"""A problem with capacities: the search that knows them, and beside it the usual one, on the problem without them.

That relaxed problem gives a bound too, from cycles that the first search does not see. If its optimum happens to fit,
that is the proof. Its nodes are not counted, and not in the trace.
"""

import math
from functools import partial

import numpy as np

from ...kernels.jit import Ints
from ...model.costs import cheapest, price
from ...model.limits import Limits
from ..capacitated.search import FIRST_RUNS, CapacitatedSearch
from ..message_passing.tree_bound import FEW_ENTRIES
from ..state.context import Context, TracePosition
from ..state.method import Task
from .whole_problem import WholeProblem

# The relaxed search's work for each unit of the other's. It is wasted where the capacities bind hard.
FITTING_SHARE = 4.0  # while its best assignment fits
_LEADING_SHARE = 1.0  # while its bound is ahead
_TRIAL_SHARE = 0.5  # on trust, until it has had this much work, and this much more for each entry of the tables:
_TRIAL_WORK = 100_000_000
_TRIAL_WORK_PER_ENTRY = 200

# An estimate for what is done around each of its tasks.
_TASK_WORK = 200_000
_TASK_WORK_PER_ENTRY = 20

_MOST_ENTRIES = 10_000_000


class _Uncounted(Limits):
    """The same clock and signals, but nodes of its own."""

    def __init__(self, outer: Limits) -> None:
        super().__init__()
        self.outer = outer

    def expired(self) -> str | None:
        return self.outer.expired()


class WithCapacities(CapacitatedSearch):
    """Used with the lock held, but for its tasks."""

    def __init__(self, context: Context, start: Ints, place: TracePosition) -> None:
        super().__init__(context, start, place)
        self.relaxed: WholeProblem | None = None  # None before it has begun, and once it is dropped
        self.relaxed_context = Context(context.problem, _Uncounted(context.limits), branching=context.branching)
        self.relaxed_context.lock = context.lock
        self.relaxed_lower = -math.inf
        self.relaxed_total = math.inf
        self.begun = False
        costs = self.rest
        self.entries = costs.volume  # that the relaxed search holds: a table for each arc, or past a size, two rows
        if costs.shared and costs.volume > FEW_ENTRIES:
            self.entries = 2 * len(costs.ends) * context.problem.p
        self.fits = False  # whether the best relaxed assignment keeps to the capacities

    def task(self) -> Task | None:
        """From the relaxed search if it is behind its share, and otherwise from the one that knows the capacities."""
        if self.restarts.runs < FIRST_RUNS:
            return super().task()
        return self.relaxed_task(self.restarts.work + self.exact_work) or super().task()

    def relaxed_task(self, others_work: float) -> Task | None:
        """None if the relaxed search has had its share of so much work, or has nothing to do."""
        if not self.begun:
            self.begun = True
            return self._begin if self._worth_relaxing() else None
        if self.relaxed is None:
            return None
        alone = others_work == math.inf
        if not alone and self.relaxed_context.work >= self._relaxed_share() * others_work:
            return None
        task = self.relaxed.task()
        if task is None:
            return None
        self.relaxed_context.work += _TASK_WORK + _TASK_WORK_PER_ENTRY * self.entries
        return partial(self._run_relaxed, task)

    def _worth_relaxing(self) -> bool:
        """Not if it would take far more memory than the problem does, or end at the trivial bound."""
        small_enough = self.entries <= max(_MOST_ENTRIES, self.rest.quadratic.size)
        return small_enough and price(self.rest, cheapest(self.rest)) > self.incumbent.floor

    def release(self) -> None:
        super().release()
        if self.relaxed:
            self.relaxed.release()

    def _relaxed_share(self) -> float:
        if self.fits:
            return FITTING_SHARE
        if self.relaxed_lower >= self.lower():
            return _LEADING_SHARE
        if self.relaxed_context.work < _TRIAL_WORK + _TRIAL_WORK_PER_ENTRY * self.entries:
            return _TRIAL_SHARE
        return 0.0

    def _begin(self) -> None:
        origin = np.arange(self.rest.linear.size)
        start = self.incumbent.best.copy()
        place = TracePosition(None, 0, "")
        self.relaxed = WholeProblem(self.rest, origin, start, self.context.problem.limit, self.relaxed_context, place)
        self._take_over()

    def _run_relaxed(self, task: Task) -> None:
        task()
        self._take_over()

    def _take_over(self) -> None:
        """Take the relaxed search's bound and assignment, and drop it once it can help no more."""
        with self.context.lock:
            relaxed = self.relaxed
            if relaxed is None:  # another thread has dropped it
                return
            done = relaxed.done
            self.relaxed_lower = relaxed.lower()
            self.proved = max(self.proved, self.relaxed_lower)
            total = relaxed.total()
            if total < self.relaxed_total:
                self.relaxed_total = total
                choice = relaxed.best()
                self.fits = self.incumbent.offer(choice) < math.inf
                self.restarts.hint = self.incumbent.processors_of(choice)
            if done or total < self.lower():  # its bound can rise no further, or never reach ours
                self.relaxed = None
                relaxed.release()
