"""Annealing with restarts: how long each run is, where it starts, and how much of the work all runs deserve.

The lengths go 1, 2, 1, 4, 1, 2, 1, 8 and so on, so that each length gets about the same work. That is the idea of the
universal restart strategy of Luby, Sinclair and Zuckerman (1993), with a simpler sequence that also grows with time.
"""

from functools import partial

import numpy as np

from ..state.method import Task
from . import annealing, walk
from .incumbent import CapacitatedIncumbent

# Short runs give an assignment soon, and long ones a better one.
_SHORTEST = 30  # sweeps
_DOUBLINGS = 5  # all lengths double whenever the number of runs has grown fourfold, at most so many times
_LONGEST = 1_000_000_000  # work
_RUN_WORK = 300_000  # an estimate for the Python around a run

# Work on annealing may find a better incumbent, but delays the proof.
_ON_TRUST = 50_000_000  # it keeps its full share for this much work,
_PATIENCE = 2  # and for this many times the work up to its last success
_LEAST_SHARE = 0.1

# A hot run forgets its start, and a warm one searches near it.
_HOT = 0.5  # the part of all runs that are hot
_FROM_INCUMBENT = 0.8  # and that start from the incumbent; the rest, all warm, start from the hint
_HOT_EXPONENTS = (-0.5, 1.5)  # a run begins at what a large move costs, times 2 to a power from this range
_WARM_EXPONENTS = (-2.0, 0.0)
_CAP = 2  # a run truncates each cost at this many times what would rule an assignment out


def earned_share(work: int, improved_at: int) -> float:
    """Of a heuristic that has had so much work: 1 for as long as it pays, and then less and less."""
    earned = _PATIENCE * improved_at + _ON_TRUST
    return max(_LEAST_SHARE, min(1.0, earned / (work + 1)))


class Restarts:
    """Any number of threads can do runs at once."""

    def __init__(self, incumbent: CapacitatedIncumbent) -> None:
        self.incumbent = incumbent
        self.runs = 0
        self.work = 0
        self.improved_at = 0  # its work when a run last improved the incumbent

    def begin(self) -> None:
        """Make a greedy assignment."""
        incumbent = self.incumbent
        self.sweep_work = annealing.sweep_work(incumbent.graph)
        self.hint = walk.greedy(incumbent.graph, incumbent.span)  # somewhere to anneal from, whether it fits or not
        incumbent.offer_processors(self.hint)

    @property
    def share(self) -> float:
        """Its work for each unit of the exact search's."""
        return earned_share(self.work, self.improved_at)

    def task(self) -> Task:
        """The next run. Its work is counted in advance, so that other threads see it at once."""
        self.runs += 1
        length = self.runs & -self.runs  # the greatest power of two that divides it
        doublings = min(_DOUBLINGS, self.runs.bit_length() // 2)
        sweeps = _SHORTEST * length * 2**doublings
        sweeps = min(sweeps, 1 + _LONGEST // self.sweep_work)
        self.work += sweeps * self.sweep_work + _RUN_WORK
        return partial(self._run, sweeps, _CAP * self.incumbent.span, self.incumbent.context.generator())

    def _run(self, sweeps: int, cap: float, rng: np.random.Generator) -> None:
        incumbent = self.incumbent
        upper_before = incumbent.upper
        draw = rng.random()
        from_incumbent = incumbent.attained and draw < _FROM_INCUMBENT
        start = incumbent.processors_of(incumbent.best) if from_incumbent else self.hint
        exponents = _HOT_EXPONENTS if draw < _HOT else _WARM_EXPONENTS
        factor = 2 ** rng.uniform(*exponents)
        limits = incumbent.context.limits
        found = annealing.anneal(incumbent.graph, incumbent.allowed, cap, start, sweeps, factor, rng, limits)
        if found is not None:
            incumbent.offer_processors(found)
        if incumbent.upper < upper_before:
            self.improved_at = self.work
