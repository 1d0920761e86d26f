"""Branch and bound (Land and Doig, 1960) under capacities, on the bound of `certificate`.

A node has a child for each processor of one process, but for only one of those that a symmetry exchanges. The least
bound goes first. The search dives only for want of an incumbent or of memory.
"""

from functools import partial

import numpy as np

from ..state.context import TracePosition
from ..state.frontier import Frontier, Open
from ..state.method import Task
from ..state.symmetry import Symmetry
from .node import Node

_ENTRY_BYTES = 500  # an estimate of the Python around an open subproblem


class Tree:
    """Used with the lock held, but for its tasks. An open subproblem is its choices and its parent's multipliers."""

    def __init__(self, root: Node, place: TracePosition) -> None:
        self.relaxation = root.relaxation
        self.incumbent = root.incumbent
        self.context = root.incumbent.context
        # Processors can trade places only if they cost the same, are allowed alike, and have the same capacities.
        linear = np.where(self.incumbent.allowed, root.instance.linear, -1.0)
        self.symmetry = Symmetry(np.vstack([linear, root.instance.capacities.T]), root.instance.tables)
        self.base = root.save()  # for a subproblem that has no memory for its parent's multipliers
        self.work = 0
        self.frontier = Frontier(self.context)
        self.frontier.push(root.bound, (root.sub.allowed, self.base), place, 0, at_once=True)

    def lower(self) -> float:
        return self.frontier.lower()

    def task(self) -> Task | None:
        """The next subproblem to examine. Those that a better incumbent has closed meanwhile are dropped."""
        while self.frontier.ready:
            entry = self.frontier.pop()
            if entry.bound < self.incumbent.cutoff:
                return partial(self._examine, entry, self.context.next_node())
            self.frontier.finished(entry)
        return None

    def _examine(self, entry: Open, number: int) -> None:
        incumbent = self.incumbent
        upper_before = incumbent.upper
        allowed, saved = entry.content
        node = Node(self.relaxation, allowed, saved, entry.bound, incumbent)
        node.ascend()
        if not node.closed and node.certified > -np.inf:
            incumbent.offer_processors(node.favourite())
        with self.context.lock:
            if not node.closed:
                outcome = "branched"
                self._branch(node, entry.place, number)
            elif incumbent.upper < upper_before:
                outcome = "solved"
            else:
                outcome = "pruned"
            self.work += node.work
            lead = min(node.bound, incumbent.upper) - min(self.lower(), incumbent.upper)
            self.frontier.finished(entry)
            n = int(np.count_nonzero(node.free))
            m = int(node.free[node.instance.ends].all(axis=1).sum()) if self.context.tracing else 0
            self.context.record(number, entry.place, lead, n, m, outcome)

    def _branch(self, node: Node, place: TracePosition, number: int) -> None:
        incumbent = self.incumbent
        allowed = node.sub.allowed
        i = node.pivot()
        processors = self._to_try(node, i)

        nbytes = allowed.nbytes + _ENTRY_BYTES
        if self.frontier.full:
            saved = self.base
        else:
            saved = node.save()
            nbytes += saved.nbytes // (1 + len(processors) // 2)  # they share it, and it stays until the last has gone

        for r in reversed(processors):  # so that a dive takes the likeliest first
            child = allowed.copy()
            child[i] = np.arange(allowed.shape[1]) == r
            bound = max(node.bound, node.certified + node.reduced[i, r])
            entries = incumbent.costs.node_at[i] + incumbent.choices_of(np.array([i]), np.array([r]))
            below = place.child(number, self.context.describe(entries))
            dive = r == processors[0] and not incumbent.attained
            self.frontier.push(bound, (child, saved), below, nbytes, at_once=dive)

    def _to_try(self, node: Node, i: int) -> list[int]:
        """One processor for i from each orbit, in order of reduced cost."""
        untried = node.sub.allowed[i].copy()
        used = np.zeros(len(untried), np.bool_)
        used[node.sub.fixed[~node.free]] = True
        processors = []
        while untried.any():
            r = int(np.where(untried, node.reduced[i], np.inf).argmin())
            processors.append(r)
            untried &= ~self.symmetry.orbit(used, r)
        return processors
