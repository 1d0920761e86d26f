"""The open subproblems of one component. The search dives from the one with the least bound."""

import heapq
import itertools
import math
from typing import NamedTuple

from qsap_core.kernels.jit import Flags, Ints
from qsap_core.solver.cover.pieces import Cover
from qsap_core.solver.state.context import Context, Place

from .node import Node

QUEUE_BYTES = 250_000_000  # of stored covers. Past it the search goes depth first; past twice it, it stores none.


class Open(NamedTuple):
    """A subproblem that waits its turn, as its parent's cover and the choices of it that are left."""

    bound: float
    serial: int
    cover: Cover
    allowed: Flags
    fixed: Ints
    place: Place
    nbytes: int


class Frontier:
    """Used with the lock held. A subproblem counts towards the bound until it is `finished`."""

    def __init__(self, base: Cover, context: Context) -> None:
        self.base, self.context = base, context
        self.heap: list[Open] = []
        self.dive: list[Open] = []
        self.in_hand: dict[int, float] = {}
        self.serials = itertools.count()

    @property
    def ready(self) -> bool:
        return bool(self.heap or self.dive)

    def lower(self) -> float:
        return min([math.inf, *self.in_hand.values(), *(entry.bound for entry in self.heap[:1] + self.dive)])

    def push(self, node: Node, allowed: Flags, place: Place, at_once: bool) -> None:
        cover, fixed, nbytes = node.cover, node.fixed, node.cover.nbytes
        if self.context.stored > 2 * QUEUE_BYTES:
            cover, fixed, nbytes = self.base, fixed[:0], 0
            allowed = node.left(allowed)[cover.entries] & (cover.entries >= 0)
        entry = Open(node.bound, next(self.serials), cover, allowed, fixed, place, nbytes)
        if at_once or self.context.stored > QUEUE_BYTES:
            self.dive.append(entry)
        else:
            heapq.heappush(self.heap, entry)
        self.context.stored += nbytes

    def pop(self) -> Open:
        entry = self.dive.pop() if self.dive else heapq.heappop(self.heap)
        self.context.stored -= entry.nbytes
        self.in_hand[entry.serial] = entry.bound
        return entry

    def finished(self, entry: Open) -> None:
        del self.in_hand[entry.serial]

    def release(self) -> None:
        """Give the memory back, when nobody will ask for this frontier's bound again."""
        self.context.stored -= sum(entry.nbytes for entry in self.heap + self.dive)
        self.heap, self.dive = [], []
