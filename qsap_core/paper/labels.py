"""§3: the label DP. Each reduction leaves the cost of the removed node's best reply in the labels that remain."""

from typing import NamedTuple

import numpy as np

from . import reduction
from .problem import QSAP, Arc, Assignment, Node, Row, Table


class Reply(NamedTuple):
    """An element of the stack: `best[r, s]` is the processor for `node` once the nodes in `to` are on r and s."""

    node: Node
    to: tuple[Node, ...]  # two nodes after Series, one after Tail, and none if the choice is already made
    best: np.ndarray


def tail(v: Table, u: Row) -> tuple[Row, Row]:
    """Equation (3.1): what the neighbour's label gains, and the removed node's best reply to it. O(p²)."""
    through = v + u  # by the processors of the neighbour and the removed node
    return through.min(axis=1), through.argmin(axis=1)


def series(left: Table, u: Row, right: Table) -> tuple[Table, Table]:
    """Equation (3.2): the new arc's label, and the removed node's best reply to its two neighbours. O(p³)."""
    through = (left + u)[:, :, None] + right  # by the processors of j, the removed node and h
    return through.min(axis=1), through.argmin(axis=1)


def take(v: dict[Arc, Table], i: Node, j: Node) -> Table:
    """Remove the label of the arc between i and j, and return it with a row for each processor of i."""
    return v.pop((i, j)) if (i, j) in v else v.pop((j, i)).T


def reduce(P: QSAP) -> tuple[dict[Node, Row], dict[Arc, Table], float, list[Reply]]:
    """Apply every reduction. Returns the labels u and v that are left, the cost that is settled, and the stack."""
    u, v, settled, stack = dict(P.e), dict(P.q), P.constant, []
    for operation, i, touches in reduction.reduce(AD := reduction.adjacency(P.G)):
        if operation == "Tail":
            [j] = touches
            gain, best = tail(take(v, j, i), u.pop(i))
            u[j] = u[j] + gain
            stack.append(Reply(i, touches, best))
        elif operation == "Series":
            j, h = touches
            new, best = series(take(v, j, i), u.pop(i), take(v, i, h))
            stack.append(Reply(i, touches, best))
            if AD[j][h] == 1:  # otherwise the next step merges it
                v[j, h] = new
        else:  # Parallel assigns nothing, so it leaves nothing on the stack
            v[j, h] = new + take(v, j, h)
    for i in AD:
        if not AD[i]:  # the last node of a component takes its least label
            stack.append(Reply(i, (), np.array(u[i].argmin())))
            settled += u.pop(i).min()
    return u, v, float(settled), stack


def unwind(stack: list[Reply], rho: Assignment) -> Assignment:
    """Extend an assignment to the removed nodes, latest first: each finds its neighbours already assigned."""
    rho = dict(rho)
    for i, to, best in reversed(stack):
        rho[i] = int(best[tuple(rho[j] for j in to)])
    return rho


def solve(P: QSAP) -> tuple[float, Assignment]:
    """The optimum of a problem on a reducible graph, and an assignment that has it. O(np³)."""
    u, _, Z, stack = reduce(P)
    if u:
        raise ValueError(f"the graph is not reducible: {len(u)} nodes are left")
    return Z, unwind(stack, {})
