"""Annealing for small or dense problems, which keeps a table of what each processor would cost each process.

In a sweep, each process tries its best move to another processor, and then a few swaps with other processes. Each
processor has a penalty that rises while it is overloaded, and falls while it is not. Only an assignment with no
overload is kept.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Flags, Floats, Ints, helper, kernel
from ...model.limits import Limits
from .compact import Graph
from .walk import (
    SLICE,
    Walk,
    advance,
    below,
    cooling,
    exponential,
    noise_of,
    overload,
    overloaded,
    seed_of,
    shift,
    starting_at,
)

_SWAPS = 12  # that a process tries in a sweep; more help where capacities are tight, but slow each sweep
_SMALL = 200  # with fewer processes the best is kept after each move, and otherwise after each sweep

# Each run draws its schedule from these ranges, since no one schedule suits all problems.
_SMALL_MOVE = (0.2, 0.5)  # the quantile, among the processes' cheapest moves, that sets the last temperature
_LARGE_MOVE = (0.5, 1.0)  # and the one that sets the first
_COLD_HALVINGS = (1.5, 3.5)  # the last temperature is a small move, halved so many times
_RATE_HALVINGS = (5, 9)  # a penalty grows in a sweep by a part of itself that is 1, halved so many times
_TIE = 1e-12  # a move that changes a process's cost by a smaller part than this is a tie, but for rounding

# High penalties keep the walk feasible. Low ones let it pass through overloads to better assignments.
_FIRST_PENALTY = 4  # in large moves
_PENALTY_FLOOR = 64  # no penalty falls below a small move over this
_PENALTY_CEILING = 1e9  # in caps, so that it stays finite
_RUN_GROWTH = 25  # over the number of sweeps, this is added to the growth, so that a short run adapts too
_FASTEST_GROWTH = 0.5

# A run ends with descents: sweeps at temperature 0, with penalties that rise until nothing is overloaded.
_DESCENTS = 8
_DESCENT_SWEEPS = 2
_DESCENT_RATE = 2.0

_NOW, _BEST = 0, 1  # positions in a run's `totals`


class _Run(NamedTuple):
    """What a run keeps beside its walk."""

    allowed: Flags
    cap: float  # no row or arc counts for more, so that all sums are finite
    local: Floats  # what each processor would cost a process, with the others where they are
    penalties: Floats  # for an overload of one usual demand, on each processor
    arc_to: Ints  # where the process in hand lists its arc to each other one, or -1
    best: Ints  # the best assignment so far with no overload
    totals: Floats  # the cost of the walk's assignment, and that of `best`, less that of the start


def sweep_work(graph: Graph) -> int:
    """An estimate, in the scheduler's units: for the moves and swaps that are tried, and for those that are made."""
    n = len(graph.demands)
    p = len(graph.capacities)
    return n * (10 * p + 20 * min(_SWAPS, n)) + len(graph.neighbours) * (3 + p // 2)


def anneal(
    graph: Graph, allowed: Flags, cap: float, start: Ints, sweeps: int, factor: float, rng: np.random.Generator,
    limits: Limits,
) -> Ints | None:  # fmt: skip
    """Cool from `factor` times a large move's cost at `start`. Returns the best that kept to the capacities."""
    n, p = allowed.shape
    walk = starting_at(graph, start.copy())
    local = np.minimum(np.broadcast_to(graph.linear, (n, p)), cap, order="C")
    run = _Run(allowed, cap, local, np.zeros(p), np.full(n, -1), np.full(n, -1), np.array([0, np.inf]))
    _add_arcs(graph, walk, run)

    small_move, large_move = _move_costs(walk, run, rng)
    hot = large_move * factor
    cold = small_move * min(factor, 2 ** -rng.uniform(*_COLD_HALVINGS))
    temperatures = cooling(hot, cold, sweeps)
    noise = noise_of(rng)
    growth = 2 ** -rng.uniform(*_RATE_HALVINGS) + _RUN_GROWTH / sweeps
    rate = 1 + min(_FASTEST_GROWTH, growth)
    run.penalties[:] = _FIRST_PENALTY * large_move

    stride = max(1, SLICE // sweep_work(graph))
    for k in range(0, sweeps, stride):
        _sweeps(graph, walk, run, temperatures[k : k + stride], noise, seed_of(rng), rate, small_move)
        if limits.expired():
            break
    for _ in range(_DESCENTS):
        _sweeps(graph, walk, run, np.zeros(_DESCENT_SWEEPS), noise, seed_of(rng), _DESCENT_RATE, small_move)
        if walk.slack.min() >= 0 or limits.expired():
            break
    return run.best if run.totals[_BEST] < np.inf else None


def _move_costs(walk: Walk, run: _Run, rng: np.random.Generator) -> tuple[float, float]:
    """By how much a small move and a large one change the cost, which gives the temperatures their scale."""
    staying = run.local[np.arange(len(walk.processors)), walk.processors, None]
    changes = np.abs(run.local - staying)
    telling = run.allowed & (changes > _TIE * staying) & (changes < run.cap / 2)  # neither a tie nor a truncated cost
    cheapest = changes.min(axis=1, where=telling, initial=np.inf)
    cheapest = np.sort(cheapest[cheapest < np.inf])
    if len(cheapest) == 0:
        return run.cap / 4, run.cap / 4
    small = cheapest[int(len(cheapest) * rng.uniform(*_SMALL_MOVE))]
    large = cheapest[int(len(cheapest) * rng.uniform(*_LARGE_MOVE))]
    return small, large


@helper
def _arc(graph: Graph, run: _Run, h: int, s: int, r: int) -> float:
    """What the arc at place h costs, with its neighbour on s and its own end on r."""
    return min(graph.factors[h] * graph.tables[graph.kinds[h], s, r], run.cap)


@kernel
def _add_arcs(graph: Graph, walk: Walk, run: _Run) -> None:
    """Complete local costs that have only the linear ones."""
    n, p = run.local.shape
    for i in range(n):
        for h in range(graph.starts[i], graph.starts[i + 1]):
            s = walk.processors[graph.neighbours[h]]
            for r in range(p):
                run.local[i, r] += _arc(graph, run, h, s, r)


@helper
def _move(graph: Graph, walk: Walk, run: _Run, i: int, new: int) -> None:
    """Put process i on a new processor, and bring the total and its neighbours' local costs up to date."""
    old = walk.processors[i]
    shift(graph, walk, i, new)
    run.totals[_NOW] += run.local[i, new] - run.local[i, old]
    for h in range(graph.starts[i], graph.starts[i + 1]):
        local = run.local[graph.neighbours[h]]
        factor = graph.factors[h]
        table = graph.tables[graph.mirrors[graph.kinds[h]]]  # as the neighbour sees it
        for s in range(len(local)):
            local[s] += min(factor * table[new, s], run.cap) - min(factor * table[old, s], run.cap)


@helper
def _keep_if_best(walk: Walk, run: _Run) -> None:
    if run.totals[_NOW] < run.totals[_BEST]:
        for r in range(len(walk.slack)):
            if overloaded(walk, r):
                return
        run.totals[_BEST] = run.totals[_NOW]
        for i in range(len(run.best)):
            run.best[i] = walk.processors[i]


@helper
def _best_move(graph: Graph, walk: Walk, run: _Run, i: int, first: int, threshold: float) -> int:
    """Where i costs least, penalties included, if that adds less than `threshold`; and otherwise where it is.

    The processors are tried in a circle from `first`, so that ties fall anywhere.
    """
    p, resources = graph.capacities.shape
    r = walk.processors[i]
    leaving = -run.local[i, r]
    for k in range(resources):
        leaving += run.penalties[r] * overload(walk, r, k, -graph.demands[i, k])
    target = r
    lowest = threshold
    for t in range(first, first + p):
        s = t - p if t >= p else t
        change = leaving + run.local[i, s]
        if change < lowest and s != r and run.allowed[i, s]:  # a penalty can only add to it
            for k in range(resources):
                change += run.penalties[s] * overload(walk, s, k, graph.demands[i, k])
            if change < lowest:
                target = s
                lowest = change
    return target


@helper
def _swap_cost(graph: Graph, walk: Walk, run: _Run, i: int, r: int, j: int, s: int) -> float:
    """What it adds, penalties included, if i on r and j on s trade places. `arc_to` must be that of i."""
    change = run.local[i, s] - run.local[i, r] + run.local[j, r] - run.local[j, s]
    h = run.arc_to[j]
    if h >= 0:  # the local costs take their arc as if the other end stayed
        change += _arc(graph, run, h, r, s) + _arc(graph, run, h, s, r)
        change -= _arc(graph, run, h, r, r) + _arc(graph, run, h, s, s)
    for k in range(graph.capacities.shape[1]):
        more = graph.demands[j, k] - graph.demands[i, k]
        on_r = run.penalties[r] * overload(walk, r, k, more)
        on_s = run.penalties[s] * overload(walk, s, k, -more)
        change += on_r + on_s
    return change


@kernel
def _sweeps(
    graph: Graph, walk: Walk, run: _Run, temperatures: Floats, noise: Floats, state: int, rate: float, small_move: float
) -> None:
    """A sweep at each temperature. After it, the penalty of an overloaded processor rises, and the others fall."""
    n, p = run.allowed.shape
    for temperature in temperatures:
        for i in range(n):
            state = advance(state)
            dice = state >> 32
            first_processor = below(p, state >> 44)
            first_partner = below(n, state >> 12)

            target = _best_move(graph, walk, run, i, first_processor, temperature * exponential(noise, dice))
            if target != walk.processors[i]:
                _move(graph, walk, run, i, target)
                if n < _SMALL:
                    _keep_if_best(walk, run)

            # Swaps, with a few processes in a row from a random one.
            for h in range(graph.starts[i], graph.starts[i + 1]):
                run.arc_to[graph.neighbours[h]] = h
            for t in range(min(_SWAPS, n)):
                j = first_partner + t
                if j >= n:
                    j -= n
                r = walk.processors[i]
                s = walk.processors[j]
                if r == s or not (run.allowed[i, s] and run.allowed[j, r]):
                    continue
                if _swap_cost(graph, walk, run, i, r, j, s) < temperature * exponential(noise, dice + t + 1):
                    _move(graph, walk, run, i, s)
                    _move(graph, walk, run, j, r)
                    if n < _SMALL:
                        _keep_if_best(walk, run)
            for h in range(graph.starts[i], graph.starts[i + 1]):
                run.arc_to[graph.neighbours[h]] = -1
        _keep_if_best(walk, run)

        for r in range(p):
            if overloaded(walk, r):
                run.penalties[r] = min(run.penalties[r] * rate, _PENALTY_CEILING * run.cap)
            else:  # p sweeps without an overload undo one with it
                run.penalties[r] = max(run.penalties[r] / rate ** (1 / p), small_move / _PENALTY_FLOOR)
