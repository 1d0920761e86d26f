"""What all parts of one run of the solver have in common: limits, the lock, the memory budget and the trace."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...kernels.jit import Ints
from ...model.indexed import Indexed
from ...model.limits import Limits
from .tolerance import Tolerance


class TracePosition(NamedTuple):
    """Where a subproblem stands in the trace."""

    parent: int | None  # the number of its parent node
    depth: int
    decision: str  # what sets it apart from its parent

    def child(self, number: int, decision: str) -> TracePosition:
        """One level below the node that stands here, and has this number."""
        return TracePosition(number, self.depth + 1, decision)


def unknown() -> tuple[float, float]:
    """The lower and upper bounds of a problem about which nothing is known."""
    return -np.inf, np.inf


class Context:
    """Without `branching`, the run only raises the bound at the root. With `tracing`, it keeps a row for each node."""

    def __init__(self, problem: Indexed, limits: Limits, *, branching: bool, tracing: bool = False) -> None:
        self.problem = problem
        self.limits = limits
        self.branching = branching
        self.tracing = tracing
        self.lock = threading.RLock()  # guards all bookkeeping; kernels run outside it
        self.examined = 0  # nodes that are finished
        self.stored = 0  # bytes in the open subproblems of all trees
        self.open_components = 0  # which divide the memory budgets among them
        self.rounds = 0  # of raising a root's bound: the iterations that `cover_bound` counts
        self.exhausted = False  # whether no method is left that could raise it
        self.work = 0  # of all portfolios' jobs
        self.rows: list[tuple[Any, ...]] = []  # of the trace
        self.standing: Callable[[], tuple[float, float]] = unknown  # the whole problem's lower and upper bounds
        self._seeds = itertools.count()

    @cached_property
    def tolerance(self) -> Tolerance:
        return Tolerance.of(self.problem.costs, self.problem.rounding)

    def generator(self) -> np.random.Generator:
        """Random numbers from the next of the seeds 0, 1, 2 and so on, so that a run repeats."""
        return np.random.default_rng(next(self._seeds))

    def next_node(self) -> int:
        """Number a node that is about to be examined, and count it towards the node limit."""
        self.limits.nodes += 1
        return self.limits.nodes - 1

    def describe(self, entries: Ints) -> str:
        """The decision that holds a process to these choices, given as places in the problem's linear costs."""
        if not self.tracing:
            return ""
        node_at = self.problem.costs.node_at
        i = int(node_at.searchsorted(entries[0], side="right")) - 1
        positions = (entries - node_at[i]).tolist()
        choices = " | ".join(str(self.problem.choices[i][r]) for r in positions)
        return f"{self.problem.processes[i]} → {choices}"

    def record(self, number: int, place: TracePosition, lead: float, n: int, m: int, outcome: str) -> None:
        """Count and trace a finished subproblem of n nodes and m arcs, whose bound is `lead` above the global one."""
        self.examined += 1
        if not self.tracing:
            return
        lower, upper = self.standing()
        value = self.problem.value
        bound = value(lower + max(lead, 0.0))
        incumbent = value(upper) if upper < self.problem.limit else np.nan
        self.rows.append((number, *place, bound, incumbent, n, m, outcome, value(lower)))
