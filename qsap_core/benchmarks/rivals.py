"""toulbar2, in a process of its own, and the linear-programming bound by HiGHS."""

import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qsap_core.model.costs import unshared
from qsap_core.model.problem import Problem, indexed

_SCRIPT = """
import json, sys, time, pytoulbar2
solver = pytoulbar2.CFN(vac=int(sys.argv[2]))
try:
    solver.Read(sys.argv[1])
except solver.Contradiction:  # infeasible, and plainly so
    print("\\n[0, null, null]")
    sys.exit()
began = time.perf_counter()
found = solver.Solve(timeLimit=int(sys.argv[3]))
print("\\n" + json.dumps([time.perf_counter() - began, found and found[0], solver.GetDDualBound()]))
"""


class Outcome(NamedTuple):
    seconds: float
    proved: bool
    objective: float | None
    bound: float | None


def toulbar2(problem: Problem, path: Path, vac: bool, time_limit: int) -> Outcome:
    """Solve the file that holds this problem, timing all but the reading.

    toulbar2 does not always say that it timed out, so a run counts as proved if it ended before its limit. It shifts
    and scales the objective of UAI files, so its assignment is priced here; its bound is only good for other files.
    """
    command = [sys.executable, "-c", _SCRIPT, str(path), str(int(vac)), str(time_limit)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds, found, bound = json.loads(next(line for line in reversed(output.splitlines()) if line.startswith("[")))
    objective = None if found is None else problem.cost(indexed(problem).named(np.array(found, np.int64)))
    proved = seconds < 0.98 * time_limit
    return Outcome(seconds, proved, objective, objective if proved else bound)


def lp_bound(problem: Problem) -> float:
    """The optimum over the local polytope, for finite costs: the most that trees or arc consistency can reach."""
    from scipy import sparse
    from scipy.optimize import linprog

    costs = unshared(indexed(problem).costs)
    nodes = costs.linear.size
    rows, columns, values = [np.repeat(np.arange(problem.n), costs.sizes)], [np.arange(nodes)], [np.ones(nodes)]
    count = problem.n
    for a, ends in enumerate(costs.ends):
        entries = nodes + np.arange(costs.table_at[a], costs.table_at[a + 1])
        for i, choices in zip(ends, np.indices(costs.sizes[ends]), strict=True):
            own = np.arange(costs.sizes[i])
            rows += [count + choices.ravel(), count + own]
            columns += [entries, costs.node_at[i] + own]
            values += [np.ones(entries.size), -np.ones(own.size)]
            count += own.size
    matrix = sparse.csr_array((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))))
    sums = (np.arange(count) < problem.n).astype(float)
    solved = linprog(np.concatenate([costs.linear, costs.quadratic]), A_eq=matrix, b_eq=sums, method="highs-ipm")
    return float(indexed(problem).value(costs.constant + solved.fun))
