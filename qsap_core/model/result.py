"""What every solver returns."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qsap_core.kernels.jit import Ints

from .costs import price
from .errors import note
from .indexed import Indexed

if TYPE_CHECKING:
    import pandas as pd

TRACE_COLUMNS = ["node", "parent", "depth", "decision", "bound", "incumbent", "n", "m", "outcome", "global_bound"]


@dataclass(frozen=True)
class Result:
    """The best assignment found and how good it is, in the problem's own sense and units. None is unknown.

    `status` is "optimal", "infeasible", "time_limit", "node_limit" or "interrupted". No assignment is better than
    `bound`, and `gap` is |objective - bound| over the larger of their magnitudes.
    """

    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    nodes: int
    seconds: float = field(repr=False, compare=False)
    assignment: dict[Hashable, Hashable] | None = field(repr=False)
    _rows: Sequence[tuple[Any, ...]] = field(default=(), repr=False, compare=False)

    @cached_property
    def trace(self) -> pd.DataFrame:
        """A row for each node of the search, in the order examined. The API page describes the columns."""
        import pandas as pd

        kinds = {"parent": "Int64", "bound": float, "incumbent": float, "global_bound": float}
        return pd.DataFrame(list(self._rows), columns=TRACE_COLUMNS).astype(kinds)


def conclude(
    problem: Indexed,
    choice: Ints | None,
    seconds: float,
    stopped: str | None = None,
    bound: float = math.inf,
    nodes: int = 0,
    rows: Sequence[tuple[Any, ...]] = (),
) -> Result:
    """The result of a search that ran to its end, or that `stopped` with this bound on all that it left open."""
    total = math.inf if choice is None else price(problem.costs, choice)
    if choice is None or total >= problem.limit:
        if stopped is None or bound >= problem.limit:
            return Result("infeasible", None, None, None, nodes, seconds, None, rows)
        known = problem.value(float(bound)) if math.isfinite(bound) else None
        return Result(stopped, None, known, None, nodes, seconds, None, rows)
    if problem.rounding.whole and not problem.rounding.exact(total):
        note("totals reach 2^53, past which whole numbers are not exact: near ties may be missed")
    objective, assignment = problem.value(total), problem.named(choice)
    if stopped is None or bound >= total:
        return Result("optimal", objective, objective, 0.0, nodes, seconds, assignment, rows)
    if bound == -math.inf:
        return Result(stopped, objective, None, None, nodes, seconds, assignment, rows)
    gap = float((total - bound) / max(abs(total), abs(bound)))
    return Result(stopped, objective, problem.value(float(bound)), gap, nodes, seconds, assignment, rows)
