"""The search on one connected, irreducible problem, cut into short tasks that threads can share.

The first task tries trees alone, which closes many real problems. After it, three activities take turns by the work
that each has had: branching, annealing, and deepening the cover of the root, which is what lifts the bound when the
tree is too large to finish.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..costs import Costs, allowed_choices, ceiling, floor, price, restrict
from ..jit import Flags, Ints
from ..labels import optimum
from ..reduction import plan
from .ascent import P
from .cover import Cover, narrowed, of_arcs
from .dolls import MOST_CHOICES, MOST_NODES, Dolls
from .incumbents import Annealer, reoptimise
from .node import Node
from .shared import COVER_BYTES, QUEUE_BYTES, Place, Shared

Task = Callable[[], None]
_NOTHING = np.empty(0, np.int64)


class _Open(NamedTuple):
    """A subproblem that waits its turn, as its parent's cover and the choices that it keeps."""

    bound: float
    number: int
    cover: Cover
    allowed: Flags
    fixed: Ints
    place: Place
    nbytes: int


class Component:
    """`best` is the best assignment known. Only totals below `upper` are of interest, which `best` may not reach."""

    def __init__(self, costs: Costs, origin: Ints, start: Ints, limit: float, shared: Shared, place: Place) -> None:
        self.costs, self.origin, self.shared, self.place = costs, origin, shared, place
        self.floor = self.proved = floor(costs)
        self.best, self.total = start, price(costs, start)
        if self.total == math.inf:  # any number above all feasible totals will do, and keeps the arithmetic finite
            limit = min(limit, (top := ceiling(costs)) + (top - self.floor) + 1e-6 * abs(top) + 1.0)
        self.upper = min(self.total, shared.tolerance.attainable(limit)) if limit < math.inf else self.total
        self.cutoff = shared.tolerance.cutoff(self.upper, self.floor)
        self.heap: list[_Open] = []
        self.dive: list[_Open] = []  # examined first, from the end
        self.active: dict[int, float] = {}  # the bounds of subproblems in hand
        self.numbers = itertools.count()
        self.spent = {"branch": 0.0, "anneal": 0.0, "deepen": 0.0, "enumerate": 0.0}
        self.busy: set[str] = set()
        self.root: Node | None = None
        self.core: tuple[Flags, Place] | None = None  # set where a smaller problem should take over
        self.dolls: Dolls | None = None
        self.work = self.rounds = self.anneals = self.fruitless = 0
        self.cap = math.inf

    def lower(self) -> float:
        """No assignment costs less, rounding aside."""
        bound = self.proved
        if self.root is not None:
            bound = max(bound, self.root.bound, self._frontier() if self.shared.branching else bound)
        return bound if bound < self.cutoff else self.closed_at()

    def closed_at(self) -> float:
        """The least that an assignment in a closed subproblem can cost."""
        return self.upper - self.shared.tolerance.tie(self.upper, self.floor)

    @property
    def attained(self) -> bool:
        return self.total <= self.upper

    def abandon(self, proved: float) -> None:
        self.proved, self.root = proved, None
        self.clear()

    def _frontier(self) -> float:
        return min([math.inf, *self.active.values(), *(entry.bound for entry in self.heap[:1] + self.dive)])

    @property
    def done(self) -> bool:
        return self.lower() >= self.cutoff

    def task(self) -> Task | None:
        """The next thing to do, or None if other threads hold all that there is. Called with the lock held."""
        if self.root is None or (16 * (self.upper - self.floor) < self.cap and not self.active):
            return None if self.busy else self._claim("start", partial(self._start, self.shared.next_node()))
        hopeless = not self.shared.branching or self.root.bound > self._frontier()
        shares = {
            "branch": (P("H1", 0.3) if hopeless else 1.0) if self.shared.branching and (self.heap or self.dive) else 0.0,
            "anneal": (0.5 if hopeless else P("AN", 0.3)) / (1 + self.fruitless / 16) ** 0.5 * (1 if self.shared.branching else 0.1),
            "deepen": 1.0 if hopeless else P("DE", 0.1),
            "enumerate": self._enumeration_share(),
        }
        ready = [name for name, share in shares.items() if share and name not in self.busy]
        if not ready or "start" in self.busy:
            return None
        name = min(ready, key=self.spent.__getitem__)
        charge = partial(self._charge, name, shares[name])
        if name != "branch":
            return self._claim(name, lambda: charge(getattr(self, "_" + name)()))
        entry = self.dive.pop() if self.dive else heapq.heappop(self.heap)
        self.shared.stored -= entry.nbytes
        self.active[entry.number] = entry.bound
        number = self.shared.next_node() if entry.bound < self.cutoff else -1
        return lambda: charge(self._branch(entry, number))

    def _claim(self, name: str, job: Task) -> Task:
        self.busy.add(name)

        def task() -> None:
            job()
            self.busy.remove(name)

        return task

    def _charge(self, name: str, share: float, work: int) -> None:
        self.spent[name] += work / share
        self.work += work

    def offer(self, choice: Ints) -> None:
        total = price(self.costs, choice)
        with self.shared.lock:
            if total <= self.total:
                self.best = choice
            if total < self.total:
                self.total, self.upper, self.fruitless = total, min(total, self.upper), 0
                self.cutoff = self.shared.tolerance.cutoff(self.upper, self.floor)

    def _start(self, number: int) -> None:
        """Bound by trees, find an incumbent, and queue the root. Done again if the incumbent falls far below the cap."""
        self.cap = self.upper - self.floor
        node = Node(of_arcs(self.costs, self.cap), _NOTHING, self.lower(), self.shared.limits)
        annealer = None
        for _ in range(3):
            self._climb(node, P("P0", 100), 200)
            self.proved = node.bound
            if node.bound >= self.cutoff or self.shared.limits.expired():
                break
            upper = self.upper
            self.annealer = annealer = annealer or Annealer(node.cover, self.shared.generator())
            self._anneal()
            if 2 * (self.upper - self.floor) < self.cap:
                self.cap = self.upper - self.floor
                node, annealer = Node(of_arcs(self.costs, self.cap), _NOTHING, node.bound, node.limits), None
            elif self.upper == upper:
                break
        else:
            self._climb(node, P("P0", 100), 200)
        self.proved = node.bound
        with self.shared.lock:
            outcome = "solved" if node.bound >= self.cutoff else "branched"
            if outcome == "branched":
                self.annealer = annealer or Annealer(node.cover, self.shared.generator())
                self.clear()
                hopeful = node.hopeful(self.cutoff)
                self._push(self.dive, node, hopeful, self.place.child(number, "cycles"))
                self.root, self.number, self.rounds = Node(_own(node.cover), _NOTHING, node.bound, node.limits), number, 0
                self._consider_core(node, hopeful)
            self._record(number, self.place, node, outcome)

    def _record(self, number: int, place: Place, node: Node, outcome: str) -> None:
        if self.shared.tracing:
            self.shared.record(number, place, node.bound - self.lower(), len(node.cover.sizes), node.cover.real, outcome)

    def _room(self) -> int:
        return COVER_BYTES // max(1, self.shared.open_components)

    def clear(self) -> None:
        self.shared.stored -= sum(entry.nbytes for entry in self.heap + self.dive)
        self.heap, self.dive = [], []

    def _allowed(self, node: Node, hopeful: Flags) -> Flags:
        allowed = np.zeros(self.costs.linear.size, np.bool_)
        allowed[node.fixed] = allowed[node.cover.entries[hopeful]] = True
        return allowed

    def _consider_core(self, node: Node, hopeful: Flags) -> None:
        """If removing hopeless choices has decided many nodes, the rest may shrink and fall apart: start over on it."""
        allowed = self._allowed(node, hopeful)
        allowed[self.costs.node_at[:-1] + self.best] |= self.attained
        counts = np.add.reduceat(allowed, self.costs.node_at[:-1], dtype=np.int64)
        if counts.min() > 0 and (counts > 1).mean() < 0.7 and len(counts) > 12:
            self.core = allowed, self.place.child(self.number, "")

    def _climb(self, node: Node, patience: float, most: int) -> None:
        node.climb(self.cutoff, patience, most)
        if node.bound < self.cutoff and (entries := node.suggestion(below=self.upper)) is not None:
            self.offer(np.sort(entries) - self.costs.node_at[:-1])

    def _solve_if_reducible(self, node: Node) -> bool:
        cover = node.cover
        n = len(cover.sizes)
        if cover.real > max(0, 2 * n - 3) or len(plan(n, cover.ends[: cover.real]).arcs):
            return False
        allowed = self._allowed(node, cover.entries >= 0)
        inner, nodes, arcs = restrict(self.costs, allowed)
        choices, places = allowed_choices(self.costs, allowed)
        places[nodes] += optimum(inner, np.arange(len(arcs)), self.shared.limits)[1]
        self.offer(choices[places])
        node.bound = max(node.bound, price(self.costs, choices[places]))
        return True

    def _remove_hopeless(self, node: Node, least: float) -> bool:
        """Narrow the node if this share of its choices is hopeless. Returns whether that has solved it."""
        hopeful = node.hopeful(self.cutoff)
        if node.certified >= self.cutoff or not np.logical_or.reduceat(hopeful, node.cover.node_at[:-1]).all():
            node.bound = max(node.bound, self.cutoff)
            return True
        if np.count_nonzero(hopeful) > (1 - least) * node.cover.sizes.sum():
            return False
        node.narrow(hopeful)
        if self._solve_if_reducible(node):
            node.bound = max(node.bound, self.cutoff)
            return True
        self._climb(node, P("P1", 50), 50)
        return node.bound >= self.cutoff or self._remove_hopeless(node, least)

    def _branch(self, entry: _Open, number: int) -> int:
        if number < 0:
            with self.shared.lock:
                del self.active[entry.number]
            return 0
        cover, fixed = narrowed(entry.cover, entry.allowed)
        node = Node(cover, np.concatenate([entry.fixed, fixed]), entry.bound, self.shared.limits)
        rng = self.shared.generator()
        outcome = "solved" if self._solve_if_reducible(node) else self._tighten(node, rng, entry.place.decision == "cycles")
        with self.shared.lock:
            cutoff = self.cutoff
            hopeful = node.hopeful(cutoff) if outcome == "branched" else None
            if hopeful is not None and not np.logical_or.reduceat(hopeful, node.cover.node_at[:-1]).all():
                outcome = "pruned"
            if outcome == "branched":
                first, second, i = node.split(cutoff)
                full = self.shared.stored > QUEUE_BYTES
                for allowed, queue in ((second, self.dive if full else self.heap), (first, self.dive if full or P("DIVE", 1) else self.heap)):
                    own = slice(*node.cover.node_at[i : i + 2])
                    if len(entries := node.cover.entries[own][allowed[own]]):
                        place = entry.place.child(number, self.shared.describe(self.origin[entries]))
                        self._push(queue, node, allowed, place)
            del self.active[entry.number]
            self._record(number, entry.place, node, outcome)
        return node.work

    def _tighten(self, node: Node, rng: np.random.Generator, first: bool) -> str:
        """Add triangles for as long as each lot closes a good part of the gap."""
        before = -math.inf
        for turn in itertools.count():
            if turn or first or P("G0", 0):
                n = len(node.cover.sizes)
                node.grow(int(P("CY", 0.5) * n) + 1, int(P("SG0", 15) if first and not turn else P("SG", 0)), self._room(), rng)
            self._climb(node, P("P1", 50), 50)
            if node.bound >= self.cutoff or self._remove_hopeless(node, P("RM", 0.25)):
                return "pruned"
            if node.bound - before < P("AL", 0.3) * (self.cutoff - node.bound) or node.limits.expired() or turn >= P("TU", 99):
                break
            before = node.bound
        return "branched"

    def _push(self, queue: list[_Open], node: Node, allowed: Flags, place: Place) -> None:
        cover, fixed, nbytes = node.cover, node.fixed, node.cover.nbytes
        if self.shared.stored > 2 * QUEUE_BYTES:  # forget the split, and keep only which choices are left
            cover, fixed, nbytes = self.annealer.cover, _NOTHING, 0
            allowed = self._allowed(node, allowed)[cover.entries] & (cover.entries >= 0)
        entry = _Open(node.bound, next(self.numbers), cover, allowed, fixed, place, nbytes)
        self.shared.stored += nbytes
        if queue is self.heap:
            heapq.heappush(queue, entry)
        else:
            queue.append(entry)

    def _deepen(self) -> int:
        """One more round on the root's own cover: more triangles, then sweeps."""
        node, rng = self.root, self.shared.generator()
        if node is None:
            return 0
        node.work, n, triangles = 0, len(node.cover.sizes), len(node.cover.triangles)
        if self.rounds:
            node.grow(int(P("DC", 0.1) * triangles) + n // 4, 1 + int(P("DS", 0.1) * triangles / n), self._room(), rng)
        self._climb(node, P("P2", 2000), int(P("DM", 40)))
        self.rounds += 1
        self.shared.rounds += 1
        if node.bound < self.cutoff and not self._remove_hopeless(node, 0.1):
            self._consider_core(node, node.hopeful(self.cutoff))
        return node.work

    def _enumeration_share(self) -> float:
        small = len(self.costs.sizes) <= MOST_NODES and self.annealer.cover.linear.size <= MOST_CHOICES
        if not (small and self.shared.branching):
            return 0.0
        forecast = self.dolls.forecast() if self.dolls else 0.0
        return P("EH", 3) if forecast < P("EF", 30) * self.work + 1 else 0.0

    def _enumerate(self) -> int:
        self.dolls = dolls = self.dolls or Dolls(self.annealer.cover)
        choice, work = dolls.advance(self.upper, min(50_000_000, 200_000 + self.work // 20))
        if choice is not None:
            self.offer(choice)
        if dolls.finished:
            self.proved = math.inf
        return work

    def _anneal(self) -> int:
        """One run, longer than the last, then exact re-optimisation around what it found."""
        rng, limits = self.shared.generator(), self.shared.limits
        self.anneals += 1
        self.fruitless += 1
        sweeps = min(int(P("AS", 50) * self.anneals), 20_000, 1 + 300_000_000 // self.annealer.sweep_work)
        choice = self.annealer.run(self.best, sweeps, limits)
        self.offer(choice)
        total, work = price(self.costs, choice), sweeps * self.annealer.sweep_work
        while P("LNS", 1):
            choice, before = reoptimise(self.costs, choice, rng, limits), total
            total, work = price(self.costs, choice), work + 200_000 + 3 * self.costs.quadratic.size
            self.offer(choice)
            if not total < before or limits.expired():
                break
        return work


def _own(cover: Cover) -> Cover:
    """A copy whose split can change without disturbing the original."""
    from .cover import with_triangles

    return with_triangles(cover, np.empty((0, 3), np.int64))


