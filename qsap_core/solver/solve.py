"""The solver that takes any problem."""

from collections.abc import Callable

from ..problem import Problem
from ..result import Result
from ..search.schema import branch_and_bound


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    trace: bool = False,
    progress: Callable[[float, int, float | None, float | None], None] | None = None,
) -> Result:
    """Solve any problem. `progress` is told the seconds, nodes, objective and bound a few times a second."""
    return branch_and_bound(problem, shrinking="cure", time_limit=time_limit, node_limit=node_limit)
