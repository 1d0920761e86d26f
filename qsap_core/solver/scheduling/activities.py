"""What the search on a component does once trees have not closed it.

Four activities take turns, by the work that each has had: branching; annealing; deepening the cover of the root; and,
if the problem is small, enumeration. Work is counted, not timed, so that a run repeats exactly.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from qsap_core.kernels.jit import Flags, Ints
from qsap_core.solver.branching.frontier import Frontier, Open
from qsap_core.solver.branching.node import Node
from qsap_core.solver.branching.splitting import split
from qsap_core.solver.cover.narrowing import narrowed
from qsap_core.solver.cover.pieces import with_triangles
from qsap_core.solver.enumeration.russian_dolls import RussianDolls
from qsap_core.solver.heuristics.annealing import Annealer
from qsap_core.solver.heuristics.reoptimising import reoptimise
from qsap_core.solver.state.context import Place

Task = Callable[[], None]
Record = Callable[[int, Place, Node, str], None]  # takes a finished node's number, place, itself and its outcome
NOTHING = np.empty(0, np.int64)
_SUBGRAPHS = 15  # in the first cover with cycles
_SWEEPS = 100  # of the shortest annealing run
_GROWTH = 0.1  # of the root's cover in one round of deepening
# Annealing gets less while it finds nothing, and more if a wide gap lasts, since a proof is then unlikely.
_ANNEAL, _DEEPEN, _ENUMERATE = 0.3, 0.1, 2.0  # shares of the work, where branching has 1
_FORECAST = 15  # enumeration pauses if it expects to need this many times all the work so far


class Activities:
    """All on one set of capped costs. Each does a short job, and returns the work that it took."""

    def __init__(self, node: Node, origin: Ints, place: Place, record: Record) -> None:
        self.incumbent, self.context = node.incumbent, node.incumbent.context
        self.origin, self.place, self.record = origin, place, record
        self.core: Flags | None = None  # the choices left, once they make a much smaller problem
        self.released = False
        self.base, self.root = node.cover, node
        self.frontier = Frontier(self.base, self.context)
        self.annealer = Annealer(self.base, self.context.generator())
        self.dolls: RussianDolls | None = None
        self.spent = dict.fromkeys(["branch", "anneal", "deepen", "enumerate"], 0.0)
        self.busy: set[str] = set()
        self.work = self.runs = self.last_success = self.improvements = 0

    def begin(self, node: Node, hopeful: Flags) -> None:
        self.frontier.push(node, hopeful, self.place, at_once=True)
        self.root = Node(with_triangles(node.cover, np.empty((0, 3), np.int64)), NOTHING, node.bound, self.incumbent)
        self._look_for_core(node, hopeful)

    def release(self) -> None:
        """Drop the open subproblems. One that another thread still has in hand gets no children."""
        self.released = True
        self.frontier.release()

    def lower(self) -> float:
        if self.dolls and self.dolls.finished and "enumerate" not in self.busy:
            return math.inf
        return max(self.root.bound, self.frontier.lower())

    def _shares(self) -> dict[str, float]:
        fading = max(0.2, ((self.last_success + 3e7) / (self.work + 3e7)) ** 0.5)
        if not self.context.branching:
            return {"anneal": 0.05 * fading, "deepen": 1.0}
        open_part = (
            (self.incumbent.upper - min(self.lower(), self.incumbent.upper)) / self.incumbent.span
            if self.work > 1e8
            else 0.0
        )
        shares = {
            "anneal": (_ANNEAL + 4 * open_part) * fading,
            "deepen": 0.5 if self.root.bound > self.frontier.lower() else _DEEPEN,
        }
        if self.frontier.ready:
            shares = {"branch": 1.0} | shares
        if RussianDolls.suits(self.base) and (not self.dolls or self.dolls.forecast() <= _FORECAST * self.work):
            shares["enumerate"] = _ENUMERATE
        return shares

    def task(self) -> Task | None:
        shares = self._shares()
        name = min((name for name in shares if name not in self.busy), key=self.spent.__getitem__, default=None)
        if name is None:
            return None
        if name == "branch":
            entry = self.frontier.pop()
            job = partial(self.branch, entry, self.context.next_node())
        else:
            job = getattr(self, name)
            self.busy.add(name)

        def task() -> None:
            work = job()
            with self.context.lock:
                self.spent[name] += work / shares[name]
                self.work += work
                self.context.work += work
                self.busy.discard(name)

        return task

    def branch(self, entry: Open, number: int) -> int:
        cover, fixed = narrowed(entry.cover, entry.allowed)
        node = Node(cover, np.concatenate([entry.fixed, fixed]), entry.bound, self.incumbent)
        solved = not node.closed and node.solve_if_reducible()
        if not node.closed:
            node.tighten(_SUBGRAPHS if entry.place is self.place else 0)
        with self.context.lock:
            hopeful = entry.allowed if node.closed else node.hopeful()
            if not node.closed and not self.released:
                i, children = split(node, hopeful)
                own = slice(*node.cover.node_at[i : i + 2])
                for allowed in children:
                    decision = self.context.describe(self.origin[node.cover.entries[own][allowed[own]]])
                    self.frontier.push(node, allowed, entry.place.child(number, decision), allowed is children[-1])
            self.frontier.finished(entry)
            outcome = "solved" if solved else "pruned" if node.closed else "branched"
            self.record(number, entry.place, node, outcome)
        return node.work

    def deepen(self) -> int:
        """More triangles for the root's own cover, then sweeps."""
        node, n = self.root, len(self.root.cover.sizes)
        node.work, more = 0, _GROWTH * len(node.cover.triangles)
        node.grow(int(more / 4) + n // 4, 1 + int(more / n))
        node.unstick(28)
        node.climb(2000, 12)
        node.remove_hopeless(0.1)
        self.context.rounds += 1
        if not node.closed:
            self._look_for_core(node, node.hopeful())
        return node.work

    def _look_for_core(self, node: Node, hopeful: Flags) -> None:
        """Once many nodes are decided, the rest may shrink and fall apart, which is worth starting over for."""
        with self.context.lock:
            starts, left = self.incumbent.costs.node_at[:-1], node.left(hopeful)
            left[starts + self.incumbent.best] |= self.incumbent.attained
            counts = np.add.reduceat(left, starts, dtype=np.int64)
            if counts.min() > 0 and (counts > 1).mean() < 0.7 and len(counts) > 12:
                self.core = left

    def enumerate(self) -> int:
        self.dolls = dolls = self.dolls or RussianDolls(self.base)
        choice, work = dolls.advance(self.incumbent.upper, min(50_000_000, 200_000 + self.work // 20))
        if choice is not None:
            self.incumbent.offer(choice)
        return work

    def anneal(self) -> int:
        """One run, then exact re-optimisation of what it found if that is nearly the best."""
        incumbent, limits, rng, sweep_work = (
            self.incumbent,
            self.context.limits,
            self.annealer.rng,
            self.annealer.sweep_work,
        )
        self.runs += 1
        # Every second run is twice as long, every fourth four times, and so on: each length gets the same work.
        sweeps = min(_SWEEPS * (self.runs & -self.runs), 1 + 100_000_000 // sweep_work)
        choice = self.annealer.run(incumbent.best, sweeps, limits)
        before, total, work = math.inf, incumbent.offer(choice), sweeps * sweep_work + 50_000
        while total < min(before, incumbent.total + 0.002 * incumbent.span) and not limits.expired():
            choice = reoptimise(incumbent.costs, choice, rng, limits)
            before, total, work = total, incumbent.offer(choice), work + 200_000 + incumbent.costs.volume
        if incumbent.improvements > self.improvements:
            self.improvements, self.last_success = incumbent.improvements, self.work
        return work
