"""A bound that needs no tables: a processor holds only so many of a process's neighbours, and the others are elsewhere.

With one process a processor, it is the cost of laying every arc on a shortest link.
"""

import math

import numpy as np

from ...kernels.jit import Floats, Ints
from ...model.capacities import Capacities
from ...model.costs import Costs, degrees, floor, offsets


def crowding_bound(costs: Costs, limits: Capacities) -> float:
    """No assignment within the capacities costs less, rounding aside. It is never below the trivial bound."""
    trivial = floor(costs)
    too_large = (limits.demands[costs.ends].sum(axis=1) > limits.capacities.max(axis=0)).any(axis=1)
    company = _company(limits)
    if not limits.aligned or not (too_large.any() or (company < degrees(costs)).any()):
        return trivial

    # What each arc costs above its least if its ends are on different processors.
    p = len(limits.processors)
    different = ~np.eye(p, dtype=np.bool_)
    least_apart = costs.quadratic.reshape(-1, p, p).min(axis=(1, 2), where=different, initial=np.inf)
    extras = costs.factors * least_apart[costs.kinds] - costs.least()

    # An arc whose ends fit nowhere together pays that. Of the others, each end answers for a half.
    others = ~too_large
    halves = _beyond(company, costs.ends[others].ravel(), np.repeat(extras[others], 2)) / 2
    return math.fsum(np.concatenate([[trivial], extras[too_large], halves]).data)


def _company(limits: Capacities) -> Ints:
    """For each process, the most others that could share a processor with it."""
    company = np.full(len(limits.demands), len(limits.demands))
    for demands, most in zip(limits.demands.T, limits.capacities.max(axis=0), strict=True):
        smallest_first = np.cumsum(np.sort(demands))
        company = np.minimum(company, smallest_first.searchsorted(most - demands, side="right"))
    return company


def _beyond(company: Ints, owners: Ints, extras: Floats) -> Floats:
    """The extras that are left when each owner has dropped its largest, as many as its company."""
    order = np.lexsort((-extras, owners))
    starts = offsets(np.bincount(owners, minlength=len(company)))
    ranks = np.arange(len(owners)) - starts[owners[order]]
    return extras[order][ranks >= company[owners[order]]]
