"""Branch and bound under capacities. The least bound goes first; it dives only for want of an incumbent or room."""

import heapq
import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from qsap_core.kernels.jit import Flags
from qsap_core.solver.branching import frontier
from qsap_core.solver.state.context import Place

from .node import Node, Saved
from .symmetry import Symmetry


class _Open(NamedTuple):
    bound: float
    serial: int
    allowed: Flags
    saved: Saved
    place: Place
    nbytes: int


class Tree:
    """Used with the lock held, but for its tasks. A subproblem counts towards the bound until it is finished."""

    def __init__(self, root: Node, place: Place) -> None:
        self.relaxation, self.best, self.context = root.relaxation, root.best, root.best.context
        self.symmetry, self.base = Symmetry(root.instance, self.best.allowed), root.save()
        self.heap: list[_Open] = []
        self.dive: list[_Open] = []
        self.in_hand: dict[int, float] = {}
        self.serials, self.work = itertools.count(), 0
        self.dive.append(_Open(root.bound, next(self.serials), root.left.allowed, self.base, place, 0))

    def lower(self) -> float:
        return min([math.inf, *self.in_hand.values(), *(entry.bound for entry in self.heap[:1] + self.dive)])

    def task(self) -> Callable[[], None] | None:
        while self.dive or self.heap:
            entry = self.dive.pop() if self.dive else heapq.heappop(self.heap)
            self.context.stored -= entry.nbytes
            if entry.bound < self.best.cutoff:
                self.in_hand[entry.serial] = entry.bound
                return partial(self._examine, entry, self.context.next_node())
        return None

    def _examine(self, entry: _Open, number: int) -> None:
        upper = self.best.upper
        node = Node(self.relaxation, entry.allowed, entry.saved, entry.bound, self.best)
        node.climb()
        if not node.closed and node.certified > -np.inf:
            self.best.offer_places(node.favourite())
        with self.context.lock:
            outcome = "branched" if not node.closed else "solved" if self.best.upper < upper else "pruned"
            if not node.closed:
                self._branch(node, entry.place, number)
            self.work += node.work
            lead = min(node.bound, self.best.upper) - min(self.lower(), self.best.upper)
            del self.in_hand[entry.serial]
            arcs = int(node.free[node.instance.ends].all(axis=1).sum()) if self.context.tracing else 0
            self.context.record(number, entry.place, lead, int(np.count_nonzero(node.free)), arcs, outcome)

    def _branch(self, node: Node, place: Place, number: int) -> None:
        """A child for each processor of one process, the likeliest first; but only one of those that are symmetric."""
        i, allowed = node.pivot(), node.left.allowed
        used, rest = np.zeros(allowed.shape[1], np.bool_), allowed[i].copy()
        used[node.left.placed[~node.free]] = True
        kept = []
        while rest.any():
            r = int(np.where(rest, node.excess[i], np.inf).argmin())
            kept.append(r)
            rest = rest & ~self.symmetry.orbit(used, r)
        saved = node.save() if self.context.stored < 2 * frontier.QUEUE_BYTES else self.base
        nbytes = allowed.nbytes + 500 + (saved is not self.base) * saved.nbytes // (1 + len(kept) // 2)
        for k, r in reversed(list(enumerate(kept))):
            child = allowed.copy()
            child[i] = np.arange(len(rest)) == r
            bound = max(node.bound, node.certified + node.excess[i, r])
            entries = self.best.costs.node_at[i] + self.best.indices[i, r : r + 1]
            entry = _Open(
                bound, next(self.serials), child, saved, place.child(number, self.context.describe(entries)), nbytes
            )
            if (k == 0 and not self.best.attained) or self.context.stored > frontier.QUEUE_BYTES:
                self.dive.append(entry)
            else:
                heapq.heappush(self.heap, entry)
            self.context.stored += nbytes
