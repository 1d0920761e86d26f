"""§1: a problem, the names of its processes and processors, and the cost of an assignment."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qsap_core.kernels.jit import Floats, Ints

from .costs import Costs, Rounding, pinning, price, restrict, spreads
from .errors import InputError

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Names = Sequence[Hashable]
Arc = tuple[Hashable, Hashable]


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """An immutable QSAP. Build one with `from_matrices`, `from_graph`, `from_tables` or `qsap_core.read`.

    Inside, costs are always minimised: a stored cost is `_scale` times the user's. A negative scale maximises, and
    a power of ten makes a file's decimals whole, so that they add up exactly. A total of `_limit` or more is forbidden.
    """

    _costs: Costs
    _processes: Names
    _choices: Sequence[Names]
    _flows: Floats | None = None
    _scale: float = 1.0
    _limit: float = math.inf

    @staticmethod
    def from_matrices(flow: Any, distance: Any, execution: Any = None) -> Problem:
        """Form (1.1), from arrays or DataFrames: flow is n × n, distance p × p and execution n × p.

        The sum runs over all ordered pairs, i = j included. DataFrames are matched by name. No flow costs nothing,
        even over an infinite distance.
        """
        from .forms import from_matrices

        return from_matrices(flow, distance, execution)

    @staticmethod
    def from_graph(graph: nx.Graph, distance: Any, execution: Any = None, *, weight: str = "weight") -> Problem:
        """Form (1.1), with the flows on the edges of a NetworkX graph (1 where `weight` is missing).

        Each edge (i, j) is one flow f_ij, so an undirected edge counts once. `execution` may also be a mapping from
        node to costs.
        """
        from .forms import from_graph

        return from_graph(graph, distance, execution, weight)

    @staticmethod
    def from_tables(linear: Any, quadratic: Any = None, constant: float = 0.0) -> Problem:
        """Form (1.2). Each process may have its own number of choices, and `inf` forbids.

        `linear` holds a row of costs for each process: a mapping, a list, an array or a DataFrame. `quadratic` maps
        (i, j) to a table with a row for each choice of i; or is a list of (i, j, table), an n × n × p × p array, or a
        NetworkX graph with a `cost` table on each edge. Tables on the same pair add up.
        """
        from .forms import from_tables

        return from_tables(linear, quadratic, constant)

    @property
    def n(self) -> int:
        return len(self._processes)

    @property
    def m(self) -> int:
        return len(self._costs.ends)

    @property
    def p(self) -> int:
        """The largest number of choices that a process has."""
        return int(self._costs.sizes.max(initial=0))

    @property
    def processes(self) -> tuple[Hashable, ...]:
        return tuple(self._processes)

    @property
    def arcs(self) -> list[Arc]:
        return [(self._processes[i], self._processes[j]) for i, j in self._costs.ends.tolist()]

    @property
    def maximize(self) -> bool:
        """Whether larger is better, as in some files. Bounds are then upper bounds."""
        return self._scale < 0

    @property
    def constant(self) -> float:
        return self._value(self._costs.constant)

    def choices(self, process: Hashable) -> tuple[Hashable, ...]:
        """The processors that this process can be assigned to."""
        return tuple(self._choices[self._node("process", process)])

    def linear(self, process: Hashable) -> pd.Series:
        """The cost of each choice of this process, f_ii·d_rr included."""
        import pandas as pd

        i = self._node("process", process)
        return pd.Series(self._value(self._costs.row(i)), _index(self._choices[i]), name=process)

    def quadratic(self, first: Hashable, second: Hashable) -> pd.DataFrame:
        """The cost of the arc between two processes, with a row for each choice of the first."""
        import pandas as pd

        a = self._arc("quadratic", (first, second))
        i, j = self._numbers[first], self._numbers[second]
        table = self._costs.table(a) if self._costs.ends[a, 0] == i else self._costs.table(a).T
        return pd.DataFrame(self._value(table), _index(self._choices[i]), _index(self._choices[j]))

    def graph(self) -> nx.Graph:
        """The communication graph. An edge's `weight` is what the bounds sort by, heaviest first."""
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(self._processes)
        graph.add_weighted_edges_from((*arc, w) for arc, w in zip(self.arcs, self._weights.tolist(), strict=True))
        return graph

    def cost(self, assignment: Mapping[Any, Any] | Iterable[Hashable]) -> float:
        """The value of an assignment: a mapping from process to processor, or the processors in process order.

        A forbidden assignment costs `inf`, or `-inf` where the problem is maximised.
        """
        if not hasattr(assignment, "items"):
            listed = list(assignment)
            if len(listed) != self.n:
                raise InputError(f"assignment: expected {self.n} processors, one a process, got {len(listed)}")
            assignment = dict(zip(self._processes, listed, strict=True))
        pins = self._pins(assignment)
        for i, process in enumerate(self._processes):
            if i not in pins:
                raise InputError(f"assignment: process {process!r} has no processor")
        total = price(self._costs, np.array([pins[i] for i in range(self.n)], np.int64))
        return self._value(total if total < self._limit else math.inf)

    def fix(self, assignment: Mapping[Any, Any]) -> Problem:
        """§4: what is left to decide once these processes are assigned, with their costs folded into the rest."""
        return self._fixed(self._pins(assignment))[0]

    def __repr__(self) -> str:
        return f"Problem(n={self.n}, m={self.m}, p={self.p}{', maximize=True' if self.maximize else ''})"

    def _value(self, cost: Any) -> Any:
        """A stored cost in the user's sense and units. Adding zero turns -0.0 into 0.0."""
        return cost / self._scale + 0.0

    def _named(self, choice: Ints) -> dict[Hashable, Hashable]:
        return {i: names[r] for i, names, r in zip(self._processes, self._choices, choice.tolist(), strict=True)}

    def _fixed(self, pins: dict[int, int]) -> tuple[Problem, Ints]:
        gone = np.zeros(self.n, np.bool_)
        gone[list(pins)] = True
        costs, nodes, arcs = restrict(self._costs, pinning(self._costs, pins), gone)
        return self._on(costs, nodes, self._weights[arcs]), nodes

    def _on(self, costs: Costs, nodes: Ints, flows: Floats | None = None) -> Problem:
        """A problem in the same sense and units, with other costs on some of the same processes."""
        kept = nodes.tolist()
        processes, choices = [self._processes[i] for i in kept], [self._choices[i] for i in kept]
        return replace(self, _costs=costs, _processes=processes, _choices=choices, _flows=flows)

    @cached_property
    def _weights(self) -> Floats:
        return spreads(self._costs) if self._flows is None else self._flows

    @cached_property
    def _rounding(self) -> Rounding:
        return Rounding.of(self._costs)

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {process: i for i, process in enumerate(self._processes)}

    @cached_property
    def _arc_numbers(self) -> dict[frozenset[int], int]:
        return {frozenset(pair): a for a, pair in enumerate(self._costs.ends.tolist())}

    def _node(self, argument: str, process: Any) -> int:
        if not isinstance(process, Hashable) or process not in self._numbers:
            raise InputError(f"{argument}: unknown process {process!r}")
        return self._numbers[process]

    def _arc(self, argument: str, arc: Any) -> int:
        if not isinstance(arc, Sequence) or len(arc) != 2:
            raise InputError(f"{argument}: expected a pair of processes, got {arc!r}")
        pair = frozenset(self._node(argument, end) for end in arc)
        if pair not in self._arc_numbers:
            raise InputError(f"{argument}: no arc joins {arc[0]!r} and {arc[1]!r}")
        return self._arc_numbers[pair]

    def _pins(self, assignment: Any) -> dict[int, int]:
        if not hasattr(assignment, "items"):
            raise InputError(f"assignment: expected a mapping from process to processor, got {assignment!r}")
        pins = {}
        for process, processor in assignment.items():
            i = self._node("assignment", process)
            if processor not in self._choices[i]:
                raise InputError(f"assignment: process {process!r} has no choice {processor!r}")
            pins[i] = self._choices[i].index(processor)
        return pins


def checked(problem: Any) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"problem: expected a Problem, such as read() returns, got {type(problem).__name__}")
    return problem


def _index(names: Names) -> pd.Index:
    import pandas as pd

    return pd.Index(list(names), tupleize_cols=False)
