"""The incumbent of a problem with capacities, and the problem's two forms: compact, and truncated at its level."""

from functools import cached_property

import numpy as np

from ...kernels.jit import Flags, Ints
from ..state.context import Context
from ..state.incumbent import Incumbent
from . import compact, instance


class CapacitatedIncumbent(Incumbent):
    """Only an assignment that keeps to the capacities counts.

    Like any incumbent it holds a `choice`: each process's index among its own choices. The `graph` and the
    `instance` number the processors instead, the same for all processes.
    """

    def __init__(self, start: Ints, context: Context) -> None:
        problem = context.problem
        assert problem.capacities is not None
        self.capacities = problem.capacities
        self.terms = problem.rounding.terms
        super().__init__(problem.costs, start, problem.limit, context)

    def total_of(self, choice: Ints) -> float:
        return self.context.problem.total(choice)

    @cached_property
    def graph(self) -> compact.Graph:
        return compact.of(self.costs, self.capacities)

    @cached_property
    def allowed(self) -> Flags:
        """For each process and processor, whether that is a choice that is not forbidden, and where it fits alone."""
        finite = self.capacities.by_processor(self.costs.linear < np.inf, self.costs.sizes, absent=False)
        return finite & self.capacities.fits()

    def truncate(self) -> None:
        """Make the instance, with no cost above what would rule an assignment out at this moment."""
        self.instance = instance.of(self.costs, self.capacities, self.span)
        self.arc_weights = self.instance.tables.mean(axis=(1, 2))

        # What a random assignment costs above the floor, truncated costs aside. It stands in for a gap that is wider.
        linear = np.where(self.instance.linear < self.span, self.instance.linear, 0.0)
        tables = np.where(self.instance.tables < self.span, self.instance.tables, 0.0)
        mean = float(linear.mean(axis=1).sum() + tables.mean(axis=(1, 2)).sum())
        self.mean_cost = mean or self.span

    def offer_processors(self, processors: Ints) -> float:
        """`offer`, for an assignment that is a processor for each process."""
        return self.offer(self.choices_of(np.arange(len(processors)), processors))

    def choices_of(self, processes: Ints, processors: Ints) -> Ints:
        """The index of each of these processors among the choices of its process; 0 if it is not among them."""
        if self.capacities.aligned:
            return processors.copy()
        return self._choices[processes, processors]

    @cached_property
    def _choices(self) -> Ints:
        costs = self.costs
        within_rows = np.arange(costs.linear.size) - np.repeat(costs.node_at[:-1], costs.sizes)
        return self.capacities.by_processor(within_rows, costs.sizes, absent=0)

    def processors_of(self, choice: Ints) -> Ints:
        return self.capacities.processor_of[self.costs.node_at[:-1] + choice].astype(np.int64)
