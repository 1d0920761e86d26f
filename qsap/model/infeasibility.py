"""Infeasibility checks: simple reasons why no assignment can keep to the capacities.

Each is a necessary condition. The last two look at a set of processors and at the processes that fit nowhere else, as
the marriage condition of Hall (1935) does. Here they weigh demands against capacities, and try only some of the sets.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from ..kernels.jit import Flags, Ints
from .capacities import Capacities, in_users_units
from .errors import first_few
from .indexed import Indexed

# How much is tried. More would explain more problems, and delay every search under capacities.
_SUBSETS = 200  # of the processors
_SIZES_ON_ALL = 200  # sizes of demand, largest first, on all processors together
_SIZES_ON_SUBSET = 3  # and on each subset


def why_infeasible(problem: Indexed) -> str | None:
    """The first reason that applies. None does not mean that there is an assignment."""
    limits = problem.capacities
    if limits is None:
        return None
    reason = _overloaded_already(limits)
    if reason is None:
        allowed = limits.by_processor(problem.costs.linear < np.inf, problem.costs.sizes, absent=False)
        fits = allowed & limits.fits()
        reason = _fits_nowhere(problem.processes, limits, allowed, fits) or _crowded(limits, fits)
    if reason is not None and limits.balanced:
        reason += " within the balance"
    return reason


def _overloaded_already(limits: Capacities) -> str | None:
    """The processes that are fixed have taken more than a processor has."""
    overloads = np.argwhere(limits.capacities < 0)
    if len(overloads) == 0:
        return None
    r, k = overloads[0].tolist()
    overload = _amount(limits, -limits.capacities[r, k], k)
    return f"the fixed processes put {overload} more on {limits.processors[r]!r} than it can hold"


def _fits_nowhere(processes: Sequence[Hashable], limits: Capacities, allowed: Flags, fits: Flags) -> str | None:
    """A process is too large for each processor that it may use."""
    too_large = np.flatnonzero(allowed.any(axis=1) & ~fits.any(axis=1))
    if len(too_large) == 0:
        return None
    i = int(too_large[0])
    where = "no processor" if allowed[i].all() else "none of the processors that it may use"
    largest = limits.capacities[allowed[i]].max(axis=0)
    lacking = np.flatnonzero(limits.demands[i] > largest)
    if len(lacking) == 0:
        return f"{processes[i]!r} fits nowhere: {where} has enough of all resources at once"
    k = int(lacking[0])
    demand = _amount(limits, limits.demands[i, k], k)
    capacity = _amount(limits, largest[k], k)
    return f"{processes[i]!r} fits nowhere: it needs {demand}, and {where} has over {capacity}"


def _crowded(limits: Capacities, fits: Flags) -> str | None:
    """Some processors cannot hold those that fit only there. The sets tried are all, and those that a process fits."""
    fits_somewhere = np.asarray(fits.any(axis=1))
    everything = np.ones(len(limits.capacities), np.bool_)
    packed = np.packbits(fits, axis=1)  # eight processors a byte, so that a large problem takes no longer than it must
    rows = packed.view(f"V{packed.shape[1]}").ravel() if packed.size else np.empty(0)
    _, firsts, set_of_process = np.unique(rows, return_index=True, return_inverse=True)
    sets = packed[firsts]
    for subset in [everything, *fits[firsts[fits_somewhere[firsts]][:_SUBSETS]]]:
        within = np.count_nonzero(sets & ~np.packbits(subset), axis=1) == 0
        confined = fits_somewhere & within[set_of_process]
        reason = _crowded_on(limits, subset, confined)
        if reason is not None:
            return reason
    return None


def _crowded_on(limits: Capacities, subset: Flags, confined: Flags) -> str | None:
    """The confined processes need more than the subset has in all, or too many of them are large."""
    who, where = _described(limits, subset)
    sizes_tried = _SIZES_ON_ALL if subset.all() else _SIZES_ON_SUBSET
    for k in range(len(limits.resources)):
        demands = limits.demands[confined, k]
        capacities = limits.capacities[subset, k]
        demand = int(demands.sum())
        capacity = _exact_sum(capacities)
        if demand > capacity:
            return (
                f"{who} need {_amount(limits, demand, k)} in all, and {where} can hold {_amount(limits, capacity, k)}"
            )
        largest_first = np.unique(demands[demands > 0])[::-1]
        for size in largest_first[:sizes_tried].tolist():
            count = int((demands >= size).sum())
            slots = _exact_sum(capacities // size)
            if count > slots:
                each = _amount(limits, size, k)
                return f"{count} of {who} need {each} or more each, and {where} can hold {slots} such"
    return None


def _exact_sum(amounts: Ints) -> int:
    """In Python's integers, since many capacities together can overflow 64 bits."""
    return sum(amounts.tolist())


def _described(limits: Capacities, subset: Flags) -> tuple[str, str]:
    """What a reason calls the processes that fit only on this subset, and the subset itself."""
    if subset.all():
        return "the processes", "the processors"
    names = [limits.processors[r] for r in np.flatnonzero(subset).tolist()]
    where = "those processors" if len(names) > 1 else "that processor"
    return f"the processes that fit only on {first_few(names)}", where


def _amount(limits: Capacities, units: int, k: int) -> str:
    """So many whole units of resource k, in the user's units, and with its name if there are several."""
    [amount] = in_users_units(np.array([units]), limits.scales[k : k + 1])
    if len(limits.resources) > 1:
        return f"{amount:.12g} of {limits.resources[k]!r}"
    return f"{amount:.12g}"
