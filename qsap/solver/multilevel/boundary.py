"""Annealing for large problems, in which only the processes at a boundary between processors try to move.

A process tries the processor of a neighbour, and the cost of that comes from its own arcs, so no table is kept.

An overload pays as in the method of multipliers (Hestenes, 1969): a price, which follows the load, and a spring, which
holds the load near the capacity. The spring is soft enough for processes to pass through a full processor.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Flags, Floats, Ints, helper, kernel
from ..capacitated.compact import Graph, row
from ..capacitated.walk import Walk, advance, below, exponential, overload, shift

_RESTLESS_LEAPS = 0.25  # a restless process tries any processor at all this often
_DRAWS = 6


class Boundary(NamedTuple):
    """What a run keeps beside its walk."""

    listed: Ints  # it begins with the processes that may want to move
    length: Ints  # one number: how many they are
    is_listed: Flags
    last_seen: Ints  # for each processor, a process that was there lately: the partner for a swap
    prices: Floats  # of a usual demand of each resource, on each processor
    heat: Floats  # each process's temperature, as a multiple of the sweep's
    near: Ints  # as a `Machine` has them
    tension: Floats  # a move counts in these units, so that no level of a hierarchy freezes while another melts
    noise: Floats


class Rules(NamedTuple):
    stiffness: float  # of the spring: what each usual demand of overload adds to the price of the next
    price_step: float  # and what it adds to the price in a sweep
    roams: float  # how often a process tries a processor near its neighbour's instead
    leaps: float  # and how often any processor
    swaps: bool  # whether a move that is refused is tried again as a swap
    strict: bool  # whether an overload is ruled out
    restless: bool  # whether all processes stay listed


@kernel
def enter(graph: Graph, walk: Walk, boundary: Boundary, restless: bool) -> None:
    """List the processes that may want to move."""
    boundary.length[0] = 0
    for i in range(len(walk.processors)):
        r = walk.processors[i]
        boundary.last_seen[r] = i
        boundary.is_listed[i] = False
        if restless or _is_restless(graph, i, r) or _across(graph, walk, i, 0) != r:
            _list(boundary, i)


@helper
def _is_restless(graph: Graph, i: int, r: int) -> bool:
    """Whether i may gain by a move from r although no neighbour draws it away."""
    return graph.linear[row(graph, i), r] > 0 or graph.starts[i] == graph.starts[i + 1]


@helper
def _across(graph: Graph, walk: Walk, i: int, bits: int) -> int:
    """The processor of a neighbour that is elsewhere, looking from a random one on. If none is, that of i."""
    first = graph.starts[i]
    end = graph.starts[i + 1]
    r = walk.processors[i]
    h = first + below(end - first, bits)
    for _ in range(end - first):
        s = walk.processors[graph.neighbours[h]]
        if s != r:
            return s
        h = h + 1 if h + 1 < end else first
    return r


@helper
def _leap(graph: Graph, i: int, state: int) -> int:
    """The cheapest for i of a few random processors."""
    costs = graph.linear[row(graph, i)]
    best = below(len(costs), state >> 44)
    for _ in range(_DRAWS - 1):
        state = advance(~state)  # the complement, so that the caller does not draw the same again
        s = below(len(costs), state >> 44)
        if costs[s] < costs[best]:
            best = s
    return best


@helper
def _list(boundary: Boundary, i: int) -> None:
    if not boundary.is_listed[i]:
        boundary.is_listed[i] = True
        boundary.listed[boundary.length[0]] = i
        boundary.length[0] += 1


@helper
def _change(graph: Graph, walk: Walk, i: int, r: int, s: int) -> float:
    """What it adds to the cost if i moves from r to s."""
    change = graph.linear[row(graph, i), s] - graph.linear[row(graph, i), r]
    for h in range(graph.starts[i], graph.starts[i + 1]):
        kind = np.uint32(graph.kinds[h])  # an index with no sign needs no test for being negative
        there = np.uint64(walk.processors[np.uint32(graph.neighbours[h])])
        change += graph.factors[h] * (graph.tables[kind, there, s] - graph.tables[kind, there, r])
    return change


@helper
def _penalty(walk: Walk, boundary: Boundary, rules: Rules, r: int, k: int, more: int) -> float:
    """What it adds to the penalty of r if it gets this much more of resource k."""
    if rules.strict:
        return np.inf if overload(walk, r, k, more) > 0 else 0.0
    spring = rules.stiffness * walk.weights[k]
    force = boundary.prices[r, k] - spring * walk.slack[r, k]
    before = max(0.0, force)
    after = max(0.0, force + spring * more)
    return (after - before) * (0.5 / rules.stiffness) * (after + before)  # in this order, so that it cannot overflow


@helper
def _move(graph: Graph, walk: Walk, boundary: Boundary, i: int, s: int) -> None:
    shift(graph, walk, i, s)
    boundary.last_seen[s] = i
    _list(boundary, i)
    for h in range(graph.starts[i], graph.starts[i + 1]):
        _list(boundary, int(graph.neighbours[h]))


@helper
def _try(graph: Graph, walk: Walk, boundary: Boundary, rules: Rules, i: int, s: int, threshold: float) -> None:
    """Move i to s if that adds no more than the threshold, or else swap it with a process there if that does."""
    r = walk.processors[i]
    change = _change(graph, walk, i, r, s)
    penalty = 0.0
    for k in range(len(walk.weights)):
        more = graph.demands[i, k]
        penalty += _penalty(walk, boundary, rules, s, k, more) + _penalty(walk, boundary, rules, r, k, -more)
    if change <= (threshold - penalty) * boundary.tension[r, s]:
        _move(graph, walk, boundary, i, s)
        return
    if not rules.swaps:
        return

    boundary.last_seen[r] = i
    j = boundary.last_seen[s]
    if walk.processors[j] != s:
        return
    walk.processors[i] = s
    change += _change(graph, walk, j, s, r)
    walk.processors[i] = r
    penalty = 0.0
    for k in range(len(walk.weights)):
        more = graph.demands[i, k] - graph.demands[j, k]
        penalty += _penalty(walk, boundary, rules, s, k, more) + _penalty(walk, boundary, rules, r, k, -more)
    if change <= (threshold - penalty) * boundary.tension[r, s]:
        _move(graph, walk, boundary, i, s)
        _move(graph, walk, boundary, j, r)


@kernel
def sweeps(graph: Graph, walk: Walk, boundary: Boundary, rules: Rules, temperatures: Floats, state: int) -> int:
    """A sweep at each temperature, and after it a step of the prices. Returns how many processes were visited."""
    p, resources = graph.capacities.shape
    visits = 0
    for temperature in temperatures:
        visits += boundary.length[0]
        for place in range(boundary.length[0] - 1, -1, -1):  # backwards, since the list changes at its end
            i = boundary.listed[place]
            r = walk.processors[i]
            state = advance(state)
            s = _across(graph, walk, i, state >> 44)
            restless = rules.restless or _is_restless(graph, i, r)
            if s == r and not restless:
                boundary.is_listed[i] = False
                boundary.length[0] -= 1
                boundary.listed[place] = boundary.listed[boundary.length[0]]
                continue

            threshold = temperature * boundary.heat[i] * exponential(boundary.noise, state >> 32)
            chance = below(1024, state >> 12) / 1024
            state = advance(state)
            if chance < rules.roams:
                s = boundary.near[s, below(boundary.near.shape[1], state >> 44)]
            elif s == r or 1 - chance <= rules.leaps + restless * _RESTLESS_LEAPS:
                s = _leap(graph, i, state)
            if s != r:
                _try(graph, walk, boundary, rules, i, s, threshold)

        for r in range(p):
            for k in range(resources):
                step = rules.price_step * walk.weights[k] * walk.slack[r, k]
                boundary.prices[r, k] = max(0.0, boundary.prices[r, k] - step)
    return visits
