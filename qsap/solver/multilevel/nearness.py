"""The shape of a machine, from its distances: which processors are neighbours, and how long a step between them is."""

import numpy as np

from ...kernels.jit import Floats, Ints, kernel

_FEWEST_NEAR = 2
_MOST_NEAR = 8
_AS_NEAR = 1.01  # times the least distance


def nearest(distances: Floats, rng: np.random.Generator) -> Ints:
    """A row for each processor: the nearest others, as many as a usual processor has at its least distance."""
    p = len(distances)
    near = np.zeros((p, max(1, min(p - 1, _MOST_NEAR))), np.int64)
    apart = np.full(near.shape, np.inf)
    _keep_nearest(distances, rng.integers(p, size=p), near, apart)
    as_near = np.count_nonzero(apart <= _AS_NEAR * apart[:, :1], axis=1)
    return np.ascontiguousarray(near[:, : max(_FEWEST_NEAR, int(np.median(as_near)))])


@kernel
def _keep_nearest(distances: Floats, firsts: Ints, near: Ints, apart: Floats) -> None:
    """Fill each row in order of distance. It looks in a circle from its own first, so that ties fall anywhere."""
    p, count = near.shape
    for r in range(p):
        for t in range(firsts[r], firsts[r] + p):
            s = t - p if t >= p else t
            if s == r or distances[r, s] >= apart[r, count - 1]:
                continue
            k = count - 1
            while k > 0 and apart[r, k - 1] > distances[r, s]:
                near[r, k] = near[r, k - 1]
                apart[r, k] = apart[r, k - 1]
                k -= 1
            near[r, k] = s
            apart[r, k] = distances[r, s]


def tension(distances: Floats) -> tuple[float, Floats]:
    """The usual step to a neighbour; and for two processors, the longest step that a way between them must take.

    That is in usual steps, and at least 1. On a mesh it is always 1; in a hierarchy, each level has its own.
    """
    p = len(distances)
    order = np.arange(p)
    steps = np.full(p, np.inf)
    longest = np.ones((p, p))
    _span(distances, order, steps)
    taken = steps[1:][steps[1:] > 0]
    usual = float(np.median(taken)) if len(taken) else 1.0
    _longest_between(order, steps / usual, longest)
    return usual, longest


@kernel
def _span(distances: Floats, order: Ints, steps: Floats) -> None:
    """Grow a minimum spanning tree by Prim's rule: the order in which the processors join, and each one's step."""
    for joined in range(1, len(order)):
        newest = order[joined - 1]
        best = joined
        for k in range(joined, len(order)):
            steps[k] = min(steps[k], distances[newest, order[k]])
            if steps[k] < steps[best]:
                best = k
        order[joined], order[best] = order[best], order[joined]
        steps[joined], steps[best] = steps[best], steps[joined]


@kernel
def _longest_between(order: Ints, steps: Floats, longest: Floats) -> None:
    """In Prim's order, the longest step that two processors need is the longest that was taken between them."""
    for a in range(len(order)):
        most = 1.0
        for b in range(a + 1, len(order)):
            most = max(most, steps[b])
            longest[order[a], order[b]] = most
        most = 1.0
        for b in range(a - 1, -1, -1):
            most = max(most, steps[b + 1])
            longest[order[a], order[b]] = most
