"""What all annealing under capacities shares: the loads of a walk, its random numbers, and a greedy placement.

Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) walks from assignment to assignment. It makes a change if
that costs less than the temperature times an exponential random number, which is Metropolis's rule. Our walks may
overload a processor, at a penalty. `annealing` has the sweeps for small or dense problems, and `multilevel.boundary`
those for large ones.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Floats, Ints, helper, kernel
from .compact import Graph, row

SLICE = 10_000_000  # work between looks at the clock
_NOISE = 4096  # exponential numbers drawn for a run and used over and over, which is quicker; a power of two


class Walk(NamedTuple):
    """An assignment that may overload processors."""

    processors: Ints  # where each process is, or -1
    slack: Ints  # of each processor's capacities; negative if it is overloaded
    weights: Floats  # one unit of each resource, as a part of the usual demand for it


def weights_of(graph: Graph) -> Floats:
    users = np.count_nonzero(graph.demands, axis=0)
    return np.maximum(1, users) / np.maximum(1, graph.demands.sum(axis=0))


def sizes_of(graph: Graph) -> Floats:
    """All the demands of each process, summed in usual demands."""
    return (graph.demands * weights_of(graph)).sum(axis=1)


def starting_at(graph: Graph, processors: Ints) -> Walk:
    """It changes these `processors` as it goes."""
    slack = graph.capacities.copy()
    for k in range(slack.shape[1]):
        np.subtract.at(slack[:, k], processors, graph.demands[:, k])
    return Walk(processors, slack, weights_of(graph))


def cooling(hot: float, cold: float, sweeps: int) -> Floats:
    """A temperature for each sweep, falling by the same factor each time."""
    return hot * (cold / hot) ** np.linspace(0, 1, sweeps)


def noise_of(rng: np.random.Generator) -> Floats:
    return rng.standard_exponential(_NOISE)


def seed_of(rng: np.random.Generator) -> int:
    return int(rng.integers(2**62))


@helper
def advance(state: int) -> int:
    """A step of a linear congruential generator. Its upper bits serve all the random choices of one process."""
    return state * 6364136223846793005 + 1442695040888963407


@helper
def below(count: int, bits: int) -> int:
    """A number from 0 to `count` - 1, by the lowest 20 of these random bits."""
    return ((bits & 0xFFFFF) * count) >> 20


@helper
def exponential(noise: Floats, bits: int) -> float:
    """An exponential number, by the lowest 12 of these random bits."""
    return noise[bits & (_NOISE - 1)]


@helper
def shift(graph: Graph, walk: Walk, i: int, new: int) -> None:
    """Put process i on a new processor, or on none if that is -1."""
    old = walk.processors[i]
    walk.processors[i] = new
    for k in range(len(walk.weights)):
        if old >= 0:
            walk.slack[old, k] += graph.demands[i, k]
        if new >= 0:
            walk.slack[new, k] -= graph.demands[i, k]


@helper
def overload(walk: Walk, r: int, k: int, more: int) -> float:
    """By how many usual demands the overload of r grows with this much more of resource k on it."""
    before = max(0, -walk.slack[r, k])
    after = max(0, more - walk.slack[r, k])
    return (after - before) * walk.weights[k]


@helper
def overloaded(walk: Walk, r: int) -> bool:
    found = False
    for k in range(len(walk.weights)):
        found |= walk.slack[r, k] < 0
    return found


def greedy(graph: Graph, cap: float) -> Ints:
    """A first assignment. Processes that have a single place go first, and then the largest."""
    n = len(graph.demands)
    walk = Walk(np.full(n, -1), graph.capacities.copy(), weights_of(graph))
    places = np.broadcast_to(np.count_nonzero(graph.linear < np.inf, axis=1), n)
    place(graph, walk, np.lexsort((places, -sizes_of(graph), places > 1)), cap, np.empty(len(graph.capacities)))
    return walk.processors


@kernel
def place(graph: Graph, walk: Walk, order: Ints, cap: float, costs: Floats) -> None:
    """Put each process in turn where it costs least, among the allowed processors that it overloads least.

    One that already has a processor stays, unless that is overloaded. No arc counts for more than `cap`.
    """
    p = len(costs)
    for i in order:
        if walk.processors[i] >= 0 and not overloaded(walk, walk.processors[i]):
            continue
        shift(graph, walk, i, -1)
        for r in range(p):
            costs[r] = graph.linear[row(graph, i), r]
        for h in range(graph.starts[i], graph.starts[i + 1]):
            s = walk.processors[graph.neighbours[h]]
            if s >= 0:
                for r in range(p):
                    costs[r] += min(graph.factors[h] * graph.tables[graph.kinds[h], s, r], cap)

        best = 0
        least_excess = np.inf
        for r in range(p):
            excess = 0.0 if costs[r] < np.inf else np.inf
            for k in range(len(walk.weights)):
                excess += overload(walk, r, k, graph.demands[i, k])
            if excess < least_excess or (excess == least_excess and costs[r] < costs[best]):
                best = r
                least_excess = excess
        shift(graph, walk, i, best)
