"""The search on one connected, irreducible problem, cut into short tasks that threads can share.

The first task tries trees alone, which closes many real problems. What it leaves open goes to the `activities`.
"""

import math
from functools import partial

from ..costs import Costs
from ..jit import Flags, Ints
from .activities import NOTHING, Activities, Task
from .cover import of_arcs
from .goal import Goal
from .node import Node
from .shared import Place, Shared


class Component:
    """`origin` maps places in the linear costs to the problem's own, for the trace."""

    def __init__(self, costs: Costs, origin: Ints, start: Ints, limit: float, shared: Shared, place: Place) -> None:
        self.costs, self.origin, self.shared, self.place = costs, origin, shared, place
        self.goal = Goal(costs, start, limit, shared)
        self.proved, self.cap = self.goal.floor, math.inf
        self.core: tuple[Flags, Place] | None = None  # set when a much smaller problem should take over
        self.stage: Activities | None = None
        self.starting = False

    def lower(self) -> float:
        """No assignment costs less, rounding aside."""
        bound = max(self.proved, self.stage.lower()) if self.stage else self.proved
        return bound if bound < self.goal.cutoff else self.goal.closed_at

    @property
    def done(self) -> bool:
        return self.lower() >= self.goal.cutoff

    def best(self) -> Ints:
        return self.goal.best

    def release(self) -> None:
        self.proved = self.lower()
        if self.stage:
            self.stage.frontier.release()
        self.stage = None

    def task(self) -> Task | None:
        """The next thing to do, or None if other threads hold all that there is. Called with the lock held."""
        if self.starting:
            return None
        if self.stage and 16 * self.goal.span >= self.cap:
            return self.stage.task()
        # An incumbent far below the cap would drown in the rounding of the capped costs, so that is a fresh start too.
        self.release()
        self.starting = True
        return partial(self._start, self.shared.next_node())

    def _start(self, number: int) -> None:
        """Bound by trees and find an incumbent, again if that has halved the cap; then hand over to the activities."""
        goal, stage = self.goal, None
        for attempt in range(3):
            if stage is None:
                self.cap = goal.span
                node = Node(of_arcs(self.costs, self.cap), NOTHING, self.proved, goal)
            node.climb(100, 200)
            self.proved = node.bound
            if node.closed:
                break
            self.shared.limits.check()
            stage, upper = stage or Activities(self, node, self.place.child(number, "cycles")), goal.upper
            stage.anneal()
            self.shared.limits.check()
            if goal.upper == upper or attempt == 2 or node.closed:
                break
            stage = None if 2 * goal.span < self.cap else stage
        with self.shared.lock:
            hopeful = node.hopeful()
            self.proved, self.starting = node.bound, False
            if stage and not node.closed:
                self.stage = stage
                stage.begin(node, hopeful)
            self.record(number, self.place, node, "solved" if node.closed else "branched")

    def record(self, number: int, place: Place, node: Node, outcome: str) -> None:
        lead = node.bound - self.lower()
        self.shared.record(number, place, lead, len(node.cover.sizes), node.cover.real, outcome)
