"""A large problem with capacities: multilevel cycles find the assignments, and the other methods get a share too.

The bounds get more of the work the nearer they are to a proof. The exact search gets none if its tables would take too
much memory. The run then ends at a limit, or when an assignment meets one of the other bounds.
"""

import math
from functools import cached_property

import numpy as np

from ...kernels.jit import Ints
from ...model.indexed import Indexed
from ..capacitated import instance
from ..capacitated.crowding import crowding_bound
from ..multilevel.cycles import Cycles
from ..state.context import Context, TracePosition
from ..state.method import Task
from .with_capacities import FITTING_SHARE, WithCapacities

_FEW = 100  # processes, up to which annealing alone does nearly as well, and a proof is often in reach

# The bounds' share is the part of the gap that they have closed over the part that is left, within these limits.
# A heuristic's share is 1 while it improves the incumbent, and falls to a tenth when it does not.
_LEAST_SHARE = 0.05
_MOST_SHARE = 1.0
_TRIAL_WORK = 50_000_000  # which the bounds get on trust, once there is a first answer
_START_WORK_PER_ENTRY = 60  # of the exact search's tables
_WAIT = 5_000_000_000  # the cycles' work, after which a run with no limit may take more memory for a proof

# The annealing that tries all processors is the better one where linear costs dominate, or the fit is tight. Elsewhere
# it gets a part of its share, and only if a sweep is quick.
_MOST_ENTRIES = 4_000_000  # in its table
_QUICK_SWEEP = 1_000_000  # work
_PART = 0.3


def suits(problem: Indexed) -> bool:
    assert problem.capacities is not None
    return problem.n > _FEW or not instance.suits(problem.costs, problem.capacities)


class WithMultilevel(WithCapacities):
    """Used with the lock held, but for its tasks."""

    def __init__(self, context: Context, start: Ints, place: TracePosition) -> None:
        super().__init__(context, start, place)
        # Whether the exact search takes part. Beside the cycles, it waits until its share covers its start.
        self.exact = not context.branching and instance.suits(self.rest, self.incumbent.capacities)
        if not self.done:
            self.proved = crowding_bound(self.rest, self.incumbent.capacities)
        self.cycles = None if self.done else Cycles(self.restarts, place)

    @property
    def starting(self) -> bool:
        if self.exact:
            return super().starting
        return not self.begun or (self.relaxed is not None and self.relaxed.starting)

    def release(self) -> None:
        super().release()
        if self.cycles:
            self.cycles.release()

    def task(self) -> Task | None:
        """From the bounds or the annealing if they are behind their shares, and otherwise from the cycles."""
        cycles = self.cycles
        assert cycles is not None
        if not self.context.branching:
            return cycles.task() if self.exact and not cycles.ended else self._for_a_bound_alone()
        if cycles.ended:
            due = cycles.work / cycles.share  # to a method whose share is 1
            due_to_bounds = _TRIAL_WORK + self._bounding_share() * due
            self.exact = self.exact or self._may_start_exact(due_to_bounds, cycles.work)
            if self.exact_work + self.relaxed_context.work < due_to_bounds and (task := self._bounding_task()):
                return task
            if self.restarts.work < self._annealing_share() * due:
                return self.restarts.task()
        return cycles.task()

    def _may_start_exact(self, due: float, waited: int) -> bool:
        """It may take more memory if nothing but a proof can end the run, and there is some hope of one."""
        capacities = self.incumbent.capacities
        if due < _START_WORK_PER_ENTRY * instance.entries(self.rest, capacities):
            return False
        limits = self.context.limits
        endless = limits.time_limit == limits.node_limit == math.inf
        for_a_proof = endless and waited > _WAIT and (self.context.problem.n <= _FEW or self.linear_costs_matter)
        return instance.suits(self.rest, capacities, for_a_proof)

    def _bounding_task(self) -> Task | None:
        if not self.exact:
            return self.relaxed_task(math.inf)
        return self.relaxed_task(self.exact_work) or self.exact_task()

    def _for_a_bound_alone(self) -> Task | None:
        """For `cover_bound`, which counts the rounds of the relaxed search if there is no other."""
        task = self._bounding_task()
        if not self.exact:
            self.context.rounds = self.relaxed_context.rounds
            self.context.exhausted = task is None
        return task

    def _bounding_share(self) -> float:
        if self.relaxed and self.fits:  # the capacities may not bind at the optimum
            return FITTING_SHARE
        incumbent = self.incumbent
        closed = self.lower() - incumbent.floor
        left = incumbent.upper - self.lower()
        share = closed / left if incumbent.attained else 1.0
        return min(_MOST_SHARE, max(_LEAST_SHARE, share))

    def _annealing_share(self) -> float:
        incumbent = self.incumbent
        graph = incumbent.graph
        if len(graph.demands) * len(graph.capacities) > _MOST_ENTRIES:
            return 0.0
        if not incumbent.attained or self.linear_costs_matter:
            return self.restarts.share
        return _PART * self.restarts.share if self.restarts.sweep_work <= _QUICK_SWEEP else 0.0

    @cached_property
    def linear_costs_matter(self) -> bool:
        """Whether most processes care where they run."""
        linear = self.incumbent.graph.linear
        return bool(np.mean(linear.any(axis=1)) > 0.5)
