"""What every solver returns."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..kernels.jit import Ints
from . import display
from .costs import price
from .errors import note
from .indexed import Indexed
from .infeasibility import why_infeasible
from .integer_scaling import in_original_units

if TYPE_CHECKING:
    import pandas as pd

TRACE_COLUMNS = ["node", "parent", "depth", "decision", "bound", "incumbent", "n", "m", "outcome", "global_bound"]
_ERROR_MARGIN = 4  # a tolerance is at least so many times the rounding error of one total


@dataclass(frozen=True, repr=False)
class Result:
    """What a solver returns: the best assignment found, and how good it is.

    Values are in the problem's own sense and units, and ``None`` is unknown. At a limit, Ctrl-C or SIGTERM it has the
    best assignment so far and a valid bound. In a notebook, it shows as a small table.

    Attributes
    ----------
    status : str
        ``"optimal"`` or ``"infeasible"`` if that is proved. Otherwise what stopped the search: ``"time_limit"``,
        ``"node_limit"`` or ``"interrupted"``.
    objective : float or None
        The value of ``assignment``.
    bound : float or None
        No assignment is better than this: a lower bound, or an upper bound where the problem is maximised.
    gap : float or None
        The distance between ``objective`` and ``bound``, over the larger of their magnitudes.
    nodes : int
        The subproblems that the search examined.
    seconds : float
        The time taken, without compilation.
    assignment : dict or None
        The best that was found, from process to processor.
    tolerance : float
        0 if a proof is exact. Otherwise rounding could hide an assignment that is better by up to this much.
    loads : dict or None
        Under capacities, ``loads[processor][resource]`` is what the assignment puts there.
    reason : str or None
        Under capacities, why the problem is infeasible, if that is simple to tell.

    Examples
    --------
    >>> import qsap
    >>> problem = qsap.Problem.from_matrices([[0, 4], [0, 0]], "uniform:2", execution=[[1, 9], [8, 2]])
    >>> result = qsap.solve_reducible(problem)
    >>> result.status, result.objective, result.bound, result.gap
    ('optimal', 7.0, 7.0, 0.0)
    >>> result.assignment
    {0: 0, 1: 1}
    """

    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    nodes: int
    seconds: float = field(compare=False)
    assignment: dict[Hashable, Hashable] | None
    _rows: Sequence[tuple[Any, ...]] = field(default=(), compare=False)
    tolerance: float = 0.0
    loads: dict[Hashable, dict[Hashable, float]] | None = None
    reason: str | None = None

    def __repr__(self) -> str:
        parts = [f"{name}={getattr(self, name)!r}" for name in ("status", "objective", "bound", "gap", "nodes")]
        if self.reason:
            parts.append(f"reason={self.reason!r}")
        if self.tolerance:
            parts.append(f"tolerance={self.tolerance:.1g}")
        return f"Result({', '.join(parts)})"

    def _repr_html_(self) -> str:
        figures = {"objective": self.objective, "bound": self.bound, "gap": self.gap, "nodes": self.nodes}
        return display.result(self.status, figures, self.tolerance, self.assignment, self.loads, self.reason)

    @cached_property
    def trace(self) -> pd.DataFrame:
        """The search tree, with a row for each node in the order examined.

        ``branch_and_bound`` always fills it, and ``solve`` only with ``trace=True``. Its columns are these.

        ``node``, ``parent``, ``depth``
            The node's place in the tree.
        ``decision``
            What sets it apart from its parent, as ``process → processors``. In ``solve`` it may also name a component,
            or the method that starts there: ``cycles``, ``matrix`` (the semidefinite bound), ``messages``, or
            ``prices`` (the Lagrange multipliers of the capacities). A ``multilevel`` row is a cycle of that heuristic:
            it is ``solved`` if it has improved the incumbent, and otherwise ``pruned``.
        ``bound``
            The node's own bound.
        ``incumbent``, ``global_bound``
            The whole problem's best value and bound, once the node was examined.
        ``n``, ``m``
            The processes and arcs of the graph that it had left.
        ``outcome``
            ``branched``, ``pruned``, ``solved`` or ``infeasible``.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> import qsap
        >>> search = qsap.branch_and_bound(qsap.figure5(), bound="tree", shrinking="paper")
        >>> search.trace.outcome.tolist()
        ['branched', 'solved', 'solved']
        """
        import pandas as pd

        kinds = {"parent": "Int64", "bound": float, "incumbent": float, "global_bound": float}
        return pd.DataFrame(list(self._rows), columns=TRACE_COLUMNS).astype(kinds)


def conclude(
    original: Indexed,
    problem: Indexed,
    choice: Ints | None,
    seconds: float,
    stopped: str | None = None,
    bound: float = math.inf,
    nodes: int = 0,
    rows: Sequence[tuple[Any, ...]] = (),
    proved: float = math.inf,
) -> Result:
    """The result of a search that ran to its end, or that `stopped` with this bound on all that it left open.

    `problem` is the `original` one in whole units. A search that lets near ties pass says how much it has `proved`.
    """
    total = math.inf if choice is None else problem.total(choice)
    shown_bound = None
    if math.isfinite(bound):
        shown_bound = original.value(in_original_units(original, problem, float(bound)))
    if choice is None or total >= problem.limit:
        if stopped is None or bound >= problem.limit:
            return Result("infeasible", None, None, None, nodes, seconds, None, rows, reason=why_infeasible(original))
        return Result(stopped, None, shown_bound, None, nodes, seconds, None, rows)

    if problem.rounding.whole and not problem.rounding.exact(total):
        note("totals reach 2^53 units of the costs' last digit, past which sums are not exact: near ties may be missed")
    objective = original.value(total if problem is original else price(original.costs, choice))
    assignment = original.named(choice)
    loads = None
    if original.capacities is not None:
        loads = original.capacities.named_loads(original.costs.node_at[:-1] + choice)

    if stopped is None or bound >= total:
        tolerance = _tolerance(problem, total, proved)
        return Result("optimal", objective, objective, 0.0, nodes, seconds, assignment, rows, tolerance, loads)
    gap = None
    if shown_bound is not None:
        gap = float((total - bound) / max(abs(total), abs(bound)))
    return Result(stopped, objective, shown_bound, gap, nodes, seconds, assignment, rows, loads=loads)


def _tolerance(problem: Indexed, total: float, proved: float) -> float:
    """How much better than this optimum an assignment could still be, in the user's units."""
    rounding = problem.rounding
    largest_part = abs(total) + 2 * rounding.negative  # the sums in each part of the problem must be exact too
    if rounding.exact(largest_part):
        return 0.0
    hidden = max(_ERROR_MARGIN * rounding.error(total), total - proved)
    return float(hidden / abs(problem.scale))
