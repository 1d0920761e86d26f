"""Limits on what a processor can hold. Amounts are whole numbers here, so that a load is compared exactly."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from ..kernels.jit import Flags, Floats, Ints, Ints32


@dataclass(frozen=True, eq=False)
class Capacities:
    """The demands and capacities of a problem. Each table has a column for each resource.

    An entry is an index into the problem's linear costs, and so names a node and one of its choices.
    """

    processors: Sequence[Hashable]
    resources: Sequence[Hashable]
    demands: Ints  # a row for each process
    capacities: Ints  # a row for each processor; negative where fixed processes have overloaded it
    scales: Floats  # for each resource, how many of these units make one of the user's
    stated: Floats  # the capacities before rounding, in the user's units
    processor_of: Ints32  # for each entry, its processor
    balanced: bool = False  # whether a balance has set some of the capacities

    @property
    def binding(self) -> bool:
        """Whether some processor could not hold everything."""
        return bool((self.demands.sum(axis=0) > self.capacities).any())

    @cached_property
    def aligned(self) -> bool:
        """Whether each process has all processors as its choices, in their order, as in form (1.1)."""
        n = len(self.demands)
        p = len(self.processors)
        return self.processor_of.size == n * p and bool((self.processor_of.reshape(n, p) == np.arange(p)).all())

    def by_processor(self, values: np.ndarray, sizes: Ints, absent: float) -> np.ndarray:
        """A value for each entry, as a table of processes by processors. It may be a view, so leave it unchanged."""
        shape = (len(sizes), len(self.processors))
        if self.aligned:
            return values.reshape(shape)
        table = np.full(shape, absent, values.dtype)
        table[np.repeat(np.arange(len(sizes)), sizes), self.processor_of] = values
        return table

    def fits(self) -> Flags:
        """For each process and processor, whether that process alone would fit there."""
        fits = np.ones((len(self.demands), len(self.processors)), np.bool_)
        for k in range(len(self.resources)):
            fits &= self.demands[:, k, None] <= self.capacities[:, k]
        return fits

    def loads(self, entries: Ints, nodes: Ints | slice = slice(None)) -> Ints:
        """What each processor holds, with each of these nodes on the processor of its entry."""
        loads = np.zeros_like(self.capacities)
        np.add.at(loads, self.processor_of[entries], self.demands[nodes])
        return loads

    def holds(self, entries: Ints) -> bool:
        """Whether this assignment overloads no processor."""
        return bool((self.loads(entries) <= self.capacities).all())

    def named_loads(self, entries: Ints) -> dict[Hashable, dict[Hashable, float]]:
        """The loads by processor and resource, in the user's names and units."""
        rows = in_users_units(self.loads(entries), self.scales).tolist()
        named = {}
        for processor, row in zip(self.processors, rows, strict=True):
            named[processor] = dict(zip(self.resources, row, strict=True))
        return named

    def after(self, nodes: Ints, entries: Ints, sizes: Ints) -> "Capacities":
        """What is left for the other nodes, once these have taken these entries."""
        loads = self.loads(entries, nodes)
        stays = np.ones(len(sizes), np.bool_)
        stays[nodes] = False
        return replace(
            self,
            demands=self.demands[stays],
            capacities=self.capacities - loads,
            stated=self.stated - loads / self.scales,
            processor_of=self.processor_of[np.repeat(stays, sizes)],
        )


def in_users_units(amounts: Ints, scales: Floats) -> Floats:
    """Undo the scaling. Amounts that were no decimals get 12 digits, which hides their rounding to whole units."""
    exact = amounts / scales
    rounded = np.array([float(f"{amount:.12g}") for amount in exact.flat]).reshape(exact.shape)
    power_of_ten = np.log10(scales) % 1 == 0
    return np.where(power_of_ten, exact, rounded)


def processors_of(choices: Sequence[Sequence[Hashable]]) -> list[Hashable]:
    """All processors, in the order in which they first occur. Choices of the same name are the same processor."""
    distinct = {id(names): names for names in choices}.values()  # most problems share one list among all processes
    return list(dict.fromkeys(chain.from_iterable(distinct)))


def processor_of_each_entry(choices: Sequence[Sequence[Hashable]], processors: Sequence[Hashable]) -> Ints32:
    """The position among these processors of each choice, process after process."""
    number = {processor: r for r, processor in enumerate(processors)}
    distinct = {id(names): names for names in choices}
    rows = {key: np.array([number[name] for name in names], np.int32) for key, names in distinct.items()}
    return np.concatenate([np.empty(0, np.int32), *(rows[id(names)] for names in choices)])
