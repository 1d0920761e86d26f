"""Coarser machines: the processors are cut into two groups that lie close, each group again, and so on.

To place a graph on four groups settles its layout as a whole, which annealing on many processors does not find. That is
the idea of dual recursive bipartitioning (Pellegrini and Roman, 1996). We anneal all groups of a level together.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...kernels.jit import Floats, Ints, kernel
from ...model.costs import incidence
from ..capacitated.compact import Graph
from .nearness import nearest, tension

_TRIES = 6  # random starts for the cut of a group
_LOPSIDED = 4  # the smaller side has at least this part of a group, which keeps the levels few
_TIE = 1e-9
_MOST_CAPACITY = 2**61  # so that a group's capacity does not overflow


class Machine(NamedTuple):
    """One level. Each group counts as a single processor."""

    group_of: Ints  # for each real processor
    parents: Ints  # for each group, the group that it is part of at the level above
    tables: Floats
    capacities: Ints
    distances: Floats  # symmetric, and a mean over all arcs' tables
    near: Ints  # a few of the nearest groups to each
    step: float  # the usual distance from a group to the next
    tension: Floats  # for two groups, the longest step that any way between them must take, in usual steps

    def carrying(self, graph: Graph) -> Graph:
        """The graph on this machine. In a group, a process costs what it does on the cheapest processor."""
        linear = graph.linear
        if len(self.parents) < len(self.group_of):
            order, starts = _in_groups(self.group_of)
            linear = np.ascontiguousarray(np.minimum.reduceat(linear[:, order], starts, axis=1))
        return graph._replace(tables=self.tables, capacities=self.capacities, linear=linear)

    def divide(self, above: Ints, rng: np.random.Generator) -> Ints:
        """From an assignment at the level above: the halves of each group share its processes at random."""
        order, starts = _in_groups(self.parents)
        first = order[starts]
        second = order[np.append(starts[1:], len(order)) - 1]  # the same, if the group was a single processor
        room = (self.capacities / np.maximum(1, self.capacities.max(axis=0))).sum(axis=1) + _TIE
        share_of_first = room[first] / (room[first] + room[second])

        counts = np.bincount(above, minlength=len(first))
        shuffled = np.lexsort((rng.random(len(above)), above))
        ranks = np.empty(len(above))
        ranks[shuffled] = np.arange(len(above)) - np.repeat(np.cumsum(counts) - counts, counts)
        return np.where(ranks + 0.5 < (share_of_first * counts)[above], first[above], second[above])


def machines(graph: Graph, check: Callable[[], None]) -> list[Machine]:
    """From two groups down to the processors themselves. The graph's tables are finite, and 0 on their diagonals."""
    rng = np.random.default_rng(0)
    tables = graph.tables
    weights = np.bincount(graph.kinds, graph.factors, len(tables))
    distances = np.einsum("k,krs->rs", weights / (weights.sum() or 1.0), np.abs(tables))
    cuts = _cuts(distances, rng)

    levels = []
    capacities = graph.capacities
    for above, group_of in reversed(list(zip(cuts, cuts[1:], strict=False))):
        check()
        parents = np.empty(len(distances), np.int64)
        parents[group_of] = above
        near = nearest(distances, rng)
        levels.append(Machine(group_of, parents, tables, capacities, distances, near, *tension(distances)))
        sizes = np.bincount(group_of)
        tables = _between_groups(tables, parents, sizes)
        distances = np.maximum(0.0, _between_groups(distances[None], parents, sizes)[0])
        order, starts = _in_groups(parents)
        capacities = np.minimum(np.add.reduceat(capacities[order], starts), _MOST_CAPACITY)
    return levels[::-1]


def _in_groups(group_of: Ints) -> tuple[Ints, Ints]:
    """The members in order of their groups, and where each group starts."""
    starts, members = incidence(group_of, int(group_of.max()) + 1)
    return members, starts[:-1]


def _between_groups(tables: Floats, parents: Ints, sizes: Ints) -> Floats:
    """The mean of each table between two groups, less the mean of its means within them. So the diagonal stays 0."""
    parent_sizes = np.bincount(parents, sizes)
    means = np.zeros((len(tables), len(parent_sizes), len(parent_sizes)))
    _add_up(tables, parents, sizes / parent_sizes[parents], means)
    halves = means.diagonal(axis1=1, axis2=2) / 2
    means -= halves[:, :, None]
    means -= halves[:, None]
    return means


@kernel
def _add_up(tables: Floats, parents: Ints, shares: Floats, means: Floats) -> None:
    for kind in range(len(tables)):
        for r in range(len(parents)):
            for s in range(len(parents)):
                means[kind, parents[r], parents[s]] += shares[r] * shares[s] * tables[kind, r, s]


def _cuts(distances: Floats, rng: np.random.Generator) -> list[Ints]:
    """The group of each processor at each level: all in one at first, and each in its own at last."""
    p = len(distances)
    cuts = [np.zeros(p, np.int64)]
    while cuts[-1].max() + 1 < p:
        order, starts = _in_groups(cuts[-1])
        sides = np.full(p, -1)
        for members in np.split(order, starts[1:]):
            sides[members] = _sides(distances, members, sides, rng)
        cuts.append(np.unique(2 * cuts[-1] + sides, return_inverse=True)[1])
    return [*cuts[: max(1, len(cuts) - 1)], np.arange(p)]


def _sides(distances: Floats, members: Ints, sides: Ints, rng: np.random.Generator) -> Ints:
    """Cut one group in two: 0 or 1 for each member. `sides` has those of the groups that are cut already, or -1."""
    alternating = np.arange(len(members)) % 2
    if len(members) <= 2:
        return alternating
    tries = list(rng.permuted(np.tile(alternating, (_TRIES, 1)), axis=1))
    done = np.flatnonzero(sides >= 0)
    if len(done):  # on a tie it follows the nearest of those, so that a hypercube is cut across one dimension at a time
        tries.insert(0, sides[done[distances.take(members, axis=0).take(done, axis=1).argmin(axis=1)]])
    within = distances.take(members, axis=0).take(members, axis=1)
    spreads = np.array([_tighten(within, each, np.zeros((2, len(members)))) for each in tries])
    return tries[int(np.argmax(spreads <= spreads.min() * (1 + _TIE)))]


@kernel
def _tighten(distances: Floats, sides: Ints, sums: Floats) -> float:
    """Move single processors across while that lowers the spread, as in k-means clustering. Returns it.

    A side's spread is the sum of the distances within it, over its size. `sums` gets those from each processor to it.
    """
    count = len(sides)
    ones = 0
    within_zero = 0.0
    within_one = 0.0
    for r in range(count):
        for s in range(count):
            sums[sides[r], s] += distances[r, s]
    for r in range(count):
        ones += sides[r]
        within_zero += sums[0, r] * (1 - sides[r])
        within_one += sums[1, r] * sides[r]
    if min(ones, count - ones) * _LOPSIDED < count:
        return np.inf

    spread = within_zero / (count - ones) + within_one / ones
    for _ in range(count):
        before = spread
        for r in range(count):
            way = 1 - 2 * sides[r]  # 1 if it would join side 1, and -1 if it would leave it
            if min(ones + way, count - ones - way) * _LOPSIDED < count:
                continue
            new_zero = within_zero - 2 * way * sums[0, r]
            new_one = within_one + 2 * way * sums[1, r]
            new_spread = new_zero / (count - ones - way) + new_one / (ones + way)
            if new_spread < spread * (1 - _TIE):
                within_zero, within_one, spread = new_zero, new_one, new_spread
                ones += way
                sides[r] += way
                for s in range(count):
                    sums[0, s] -= way * distances[r, s]
                    sums[1, s] += way * distances[r, s]
        if spread == before:
            break
    return max(spread, 0.0)
