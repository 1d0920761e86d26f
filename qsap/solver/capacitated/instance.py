"""A problem with capacities in one shape: every process has every processor, of which some are not allowed.

A half-arc is an arc as one of its ends sees it. Its number is 2 × arc + side, so `half >> 1` is the arc, and `half & 1`
is 0 for the end whose choices are the rows of the arc's table, and 1 for the other.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Flags, Floats, Ints, kernel
from ...kernels.simd import LANES
from ...model.capacities import Capacities
from ...model.costs import Costs, floor, incidence
from . import compact

# An entry takes about 25 bytes in all. More memory is worth it where a proof is likely, as with few processes.
_MOST_ENTRIES = 8_000_000
_MOST_ENTRIES_FOR_A_PROOF = 50_000_000
_FEW = 32


class Instance(NamedTuple):
    """Each row and table is lowered to a minimum of 0 and truncated at `cap`, which keeps any bound valid."""

    linear: Floats  # n × p
    tables: Floats  # m × p × p
    ends: Ints  # m × 2
    halves_from: Ints  # where each process's part of `halves` begins
    halves: Ints  # the half-arcs, by process
    demands: Ints  # n × resources, of those resources that can bind
    capacities: Ints  # p × resources
    floor: float  # what the lowering took away, and so the trivial bound
    cap: float


def entries(costs: Costs, limits: Capacities) -> int:
    """The bound needs a table for each arc, and one for each process and resource."""
    p = len(limits.processors)
    return (len(costs.ends) + limits.demands.size) * p * max(p, LANES)


def suits(costs: Costs, limits: Capacities, for_a_proof: bool = False) -> bool:
    """Whether it is small enough."""
    most = _MOST_ENTRIES_FOR_A_PROOF if for_a_proof or len(costs.sizes) <= _FEW else _MOST_ENTRIES
    return entries(costs, limits) <= most


def of(costs: Costs, limits: Capacities, cap: float) -> Instance:
    """With no cost above `cap`."""
    linear = np.minimum(compact.lowered_rows(costs, limits), cap)
    tables, kinds, factors = compact.lowered_tables(costs, limits)
    tables = tables[kinds]
    tables *= factors[:, None, None]
    np.minimum(tables, cap, out=tables)
    halves_from, halves = incidence(costs.ends, len(costs.sizes))
    return Instance(linear, tables, costs.ends, halves_from, halves, *compact.binding(limits), floor(costs), cap)


class Subproblem(NamedTuple):
    """What is left to decide. A process with one choice is fixed, and folded into the rest (§4). Others are free."""

    allowed: Flags  # n × p
    choices: Ints  # row i begins with the processors that i is allowed
    counts: Ints  # and this is how many they are
    fixed: Ints  # each process's processor, or -1 if it is free
    capacities: Ints  # what the fixed processes leave
    linear: Floats  # with the arcs to fixed processes added
    constant: Floats  # one number: the cost of the fixed processes


def subproblem(instance: Instance, allowed: Flags) -> Subproblem:
    """With nothing fixed or listed yet. `propagate` must follow."""
    n, p = allowed.shape
    return Subproblem(
        allowed=allowed.copy(),
        choices=np.empty((n, p), np.int64),
        counts=np.empty(n, np.int64),
        fixed=np.full(n, -1),
        capacities=instance.capacities.copy(),
        linear=instance.linear.copy(),
        constant=np.zeros(1),
    )


@kernel
def propagate(instance: Instance, sub: Subproblem) -> bool:
    """Fix each process that has one choice, and remove the choices that no longer fit. False at a dead end."""
    n, p = sub.allowed.shape
    resources = instance.capacities.shape[1]
    changed = True
    while changed:
        changed = False
        for i in range(n):
            if sub.fixed[i] >= 0:
                continue

            # List the processors where i still fits. A write that is not counted is overwritten by the next.
            count = 0
            for r in range(p):
                for k in range(resources):
                    sub.allowed[i, r] &= instance.demands[i, k] <= sub.capacities[r, k]
                sub.choices[i, count] = r
                count += sub.allowed[i, r]
            sub.counts[i] = count
            if count == 0:
                return False
            if count > 1:
                continue

            # Fix it. That uses up capacity, and turns its arcs into linear costs of its neighbours.
            r = sub.choices[i, 0]
            sub.fixed[i] = r
            sub.constant[0] += sub.linear[i, r]
            changed = True
            for k in range(resources):
                sub.capacities[r, k] -= instance.demands[i, k]
            for half in instance.halves[instance.halves_from[i] : instance.halves_from[i + 1]]:
                a, side = half >> 1, half & 1
                j = instance.ends[a, 1 - side]
                for s in range(p):
                    sub.linear[j, s] += instance.tables[a, s, r] if side else instance.tables[a, r, s]

    # The free processes must fit in all. A processor counts for no more than those that may use it could put there.
    for k in range(resources):
        usable = 0.0  # a float cannot overflow, and is exact for as long as it is below the need
        for r in range(p):
            wanted = 0
            for i in range(n):
                wanted += instance.demands[i, k] if sub.allowed[i, r] and sub.fixed[i] < 0 else 0
            usable += min(wanted, sub.capacities[r, k])
        need = 0
        for i in range(n):
            need += instance.demands[i, k] if sub.fixed[i] < 0 else 0
        if usable < need:
            return False
    return True
