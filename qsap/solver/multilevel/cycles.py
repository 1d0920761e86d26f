"""Cycle after cycle: how long each is, and where it starts. Each that ends counts as a node of the search.

A fresh cycle may find a better layout, but seldom beats an incumbent that many cycles have improved. So its assignment,
the challenger, gets a cycle of its own first, and more for as long as it stays close.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...kernels.jit import Ints
from ...model.costs import price
from ..capacitated.restarts import Restarts, earned_share
from ..capacitated.walk import SLICE
from ..state.context import TracePosition
from ..state.method import Task
from .cycle import Cycle
from .ground import Ground

# The first cycle is short, for an early answer. Later ones grow with the root of their number.
LEAST_EFFORT = 25_000_000
_EFFORT_PER_ENTRY = 150  # of the graph's lists
_FIRST_EFFORT_PER_ENTRY = 30
_MOST_GROWTH = 30
_PRICING_WORK = 30  # for each entry, to price an assignment exactly

_CLOSE = 0.25  # a challenger goes on if its last cycle has closed this part of its distance from the incumbent

# What a forbidden entry of a table costs: little at first, so that it does not freeze the walk.
FIRST_BAN = 4.0
_BAN_GROWTH = 4.0  # after a cycle that ends on such an entry
_MOST_BAN = 1e12


class Cycles:
    """Used with the lock held, but for its tasks. Each thread that asks for work gets a cycle of its own."""

    def __init__(self, restarts: Restarts, place: TracePosition) -> None:
        self.restarts = restarts
        self.incumbent = restarts.incumbent
        self.context = restarts.incumbent.context
        self.place = place._replace(decision="multilevel")
        graph = self.incumbent.graph
        self.entries = len(graph.demands) + len(graph.neighbours)
        self.ground: Ground | None = None
        self.ban = FIRST_BAN
        self.paused: list[Iterator[int]] = []
        self.begun = 0
        self.fresh = 0  # of those
        self.ended = 0
        self.work = 0
        self.improved_at = 0  # its work when a cycle last improved the incumbent
        self.challenger: tuple[Ints, float] | None = None  # its processors and its total

    @property
    def share(self) -> float:
        return earned_share(self.work, self.improved_at)

    def task(self) -> Task:
        if not self.paused:
            self.begun += 1
            self.paused.append(self._cycle(self.begun, self.context.generator()))
        return partial(self._resume, self.paused.pop())

    def release(self) -> None:
        self.paused.clear()

    def _resume(self, steps: Iterator[int]) -> None:
        """Go on with a cycle for a slice of work."""
        work = 0
        ended = True
        for step in steps:
            work += step
            if work >= SLICE:
                ended = False
                break
        with self.context.lock:
            self.work += work
            if not ended:
                self.paused.append(steps)

    def _cycle(self, number: int, rng: np.random.Generator) -> Iterator[int]:
        """Every other cycle starts from the incumbent. The rest start from the challenger, or afresh."""
        incumbent = self.incumbent
        with self.context.lock:
            if self.ground is None or self.ground.ban != self.ban:
                self.ground = Ground(incumbent.graph, self.ban, self.context.limits.check)
            per_entry = _EFFORT_PER_ENTRY if number > 1 else _FIRST_EFFORT_PER_ENTRY
            effort = (LEAST_EFFORT + per_entry * self.entries) * min(_MOST_GROWTH, math.sqrt(number))
            cycle = Cycle(self.ground, effort, rng)
            challenging = number % 2 == 1 or not incumbent.attained
            before = math.inf
            if not challenging:
                steps = cycle.from_start(incumbent.processors_of(incumbent.best))
            elif self.challenger:
                start, before = self.challenger
                self.challenger = None
                steps = cycle.from_start(start)
            else:
                steps = cycle.afresh(self.fresh)
                self.fresh += 1
        yield from steps

        upper_before = incumbent.upper
        total = incumbent.offer_processors(cycle.processors)
        with self.context.lock:
            behind = total - incumbent.upper
            if challenging and 0 < behind < math.inf and before - total > _CLOSE * behind:
                self.challenger = (cycle.processors, total)
            if total == math.inf:
                self._after_failure(cycle)
            if total < upper_before:
                self.improved_at = self.work
            self.ended += 1
            self._record("solved" if total < upper_before else "pruned")
            self.work += _PRICING_WORK * self.entries

    def _after_failure(self, cycle: Cycle) -> None:
        """Hand the assignment to the other annealing, which is better at tight fits; and make a ban dearer."""
        self.restarts.hint = cycle.processors
        choice = self.incumbent.choices_of(np.arange(len(cycle.processors)), cycle.processors)
        if cycle.ground.bans and price(self.incumbent.costs, choice) == math.inf:
            self.ban = min(_MOST_BAN, cycle.ground.ban * _BAN_GROWTH)

    def _record(self, outcome: str) -> None:
        limits = self.context.limits
        if limits.nodes < limits.node_limit:  # another thread may have used the last one
            costs = self.incumbent.costs
            self.context.record(self.context.next_node(), self.place, 0.0, len(costs.sizes), len(costs.ends), outcome)
