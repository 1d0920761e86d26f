"""The baselines: the paper's methods as anyone would first write them."""

from collections.abc import Iterator

import numpy as np

from qsap_core.engine.subgraphs import heaviest_first
from qsap_core.kernels.jit import Floats
from qsap_core.model.problem import Problem, indexed


def _eliminations(arcs: list[tuple[int, int]], n: int) -> Iterator[tuple[int, list[int]]]:
    """Remove nodes of degree at most two for as long as there are any. Yields each with its neighbours."""
    around: list[set[int]] = [set() for _ in range(n)]
    for i, j in arcs:
        around[i].add(j)
        around[j].add(i)
    stack, gone = [i for i in range(n) if len(around[i]) <= 2], set()
    while stack:
        if (i := stack.pop()) not in gone:
            gone.add(i)
            yield i, list(around[i])
            for j in around[i]:
                around[j] |= around[i]
                around[j] -= {i, j}
                if len(around[j]) <= 2:
                    stack.append(j)


def _optimum(linear: Floats, tables: dict[tuple[int, int], Floats]) -> float:
    u, v, total = linear.copy(), tables | {(j, i): table.T for (i, j), table in tables.items()}, 0.0
    for i, around in _eliminations(list(tables), len(u)):
        if len(around) == 2:
            j, k = around
            v[j, k] = v.get((j, k), 0) + ((v[j, i] + u[i])[:, :, None] + v[i, k]).min(axis=1)
            v[k, j] = v[j, k].T
        elif around:
            u[around[0]] += (v[around[0], i] + u[i]).min(axis=1)
        else:
            total += u[i].min()
    return total


def _greedy(arcs: list[tuple[int, int]], n: int, trees: bool) -> list[tuple[int, int]]:
    kept: list[tuple[int, int]] = []
    part = np.arange(n)
    for i, j in arcs:
        if part[i] != part[j]:
            part[part == part[i]] = part[j]
            kept.append((i, j))
        elif not trees and len(kept) < 2 * n - 3 and sum(1 for _ in _eliminations([*kept, (i, j)], n)) == n:
            kept.append((i, j))
    return kept


def four_bounds(problem: Problem) -> list[float]:
    """Tree, Red, Tree_P and Red_P of a generated instance, by a numpy DP and the trivial greedy in Python."""
    costs, n, optima = indexed(problem).costs, problem.n, []
    linear = costs.linear.reshape(n, -1)
    for trees in (True, False):
        left = {tuple(costs.ends[a].tolist()): costs.table(a) for a in heaviest_first(indexed(problem).weights)}
        values: list[float] = []
        while left:
            tables = {arc: left.pop(arc) for arc in _greedy(list(left), n, trees)}
            values.append(_optimum(0 * linear if values else linear, tables))
        optima.append(values)
    return [optima[0][0], optima[1][0], sum(optima[0]), sum(optima[1])]
