"""The commands that take a problem: solve, bound, info and convert."""

import json
import math
from argparse import Namespace
from pathlib import Path
from typing import Any

from qsap_core.engine.bounds import BOUNDS
from qsap_core.engine.reduction import plan
from qsap_core.engine.subgraphs import components
from qsap_core.formats import networks
from qsap_core.formats.matrices import read_matrices
from qsap_core.formats.writing import check_writable, csv_text, write_whole
from qsap_core.model.errors import InputError, note
from qsap_core.model.problem import Problem, indexed
from qsap_core.model.result import Result

from .terminal import number, printable, status_line

_MATRIX_OPTIONS = ("flow", "distance", "cost", "layout", "index_base", "decimal", "empty")
_LISTED = 100  # processes that a summary lists
_HEADLINES = {
    "optimal": "proved",
    "infeasible": "every assignment is forbidden, or reaches the file's bound on the total",
    "time_limit": "stopped before a proof",
    "node_limit": "stopped before a proof",
    "interrupted": "stopped before a proof",
}


def _load(options: Namespace, *outputs: str | None) -> Problem:
    """Read the problem, once it is clear that the outputs can be written and would replace no input."""

    def given(*names: str) -> dict[str, Any]:
        return {name: getattr(options, name) for name in names if getattr(options, name) is not None}

    taken = {Path(path).resolve() for path in given("file", "flow", "distance", "cost", "evidence").values() if path}
    for output in outputs:
        if output is not None:
            check_writable(output)
            if Path(output).resolve() in taken:
                raise InputError(f"{output}: this command already reads or writes that file; choose another name")
            taken.add(Path(output).resolve())
    matrices, common = given(*_MATRIX_OPTIONS), given("encoding", "max_bytes", "max_costs")
    if options.file is not None:
        if matrices:
            raise InputError(
                f"--{next(iter(matrices)).replace('_', '-')} is for matrices; give those or a file, not both"
            )
        return networks.read(options.file, **given("evidence"), **common)
    if not {"flow", "distance"} <= set(matrices):
        raise InputError("expected a file, or both --flow and --distance")
    if options.evidence:
        raise InputError("--evidence goes with a .uai or .LG file, not with matrices")
    return read_matrices(**matrices, **common)


def _report(rows: dict[str, str]) -> None:
    width = max(map(len, rows))
    print("\n".join(f"{name:{width}}  {value}" for name, value in rows.items()))


def solve(options: Namespace) -> None:
    from qsap_core.solver.solve import solve as run

    def progress(seconds: float, nodes: int, objective: float | None, bound: float | None) -> None:
        status_line(f"{seconds:.0f} s, {nodes} nodes, objective {number(objective)}, bound {number(bound)}")

    problem = _load(options, options.trace, options.out)
    limits = {name: getattr(options, name) for name in ("time_limit", "node_limit", "threads")}
    result = run(problem, **limits, trace=options.trace is not None, progress=progress)
    status_line("")
    try:
        _save(result, options)
    finally:  # a full disk must not cost the answer
        if options.json:
            fields = ("status", "objective", "bound", "gap", "nodes", "seconds", "assignment")
            print(json.dumps({name: getattr(result, name) for name in fields}, allow_nan=False))
        else:
            _summarise(problem, result)


def _save(result: Result, options: Namespace) -> None:
    if options.trace is not None:
        write_whole(options.trace, csv_text(result.trace))
    if options.out is not None and result.assignment is None:
        note(f"there is no assignment, so {options.out} was not written")
    elif options.out is not None and result.assignment is not None:
        import pandas as pd

        write_whole(options.out, csv_text(pd.DataFrame(result.assignment.items(), columns=["process", "processor"])))


def _summarise(problem: Problem, result: Result) -> None:
    rows = {"status": f"{result.status} ({_HEADLINES[result.status]})"}
    if result.status != "infeasible":
        rows["objective"] = number(result.objective) + " (maximised)" * problem.maximize
    if result.status not in ("optimal", "infeasible"):
        rows["bound"] = number(result.bound)
        rows["gap"] = "unknown" if result.gap is None else f"{100 * result.gap:.3g}%"
    _report(rows | {"search": f"{result.nodes} node{'s' * (result.nodes != 1)} in {result.seconds:.2f} s"})
    if result.assignment:
        print()
        listed = list(result.assignment.items())[:_LISTED]
        _report({printable(process): f"-> {printable(processor)}" for process, processor in listed})
        if problem.n > _LISTED:
            print(f"and {problem.n - _LISTED} more; --out FILE.csv or --json gives them all")


def bound(options: Namespace) -> None:
    if options.method != "cover" and (options.time_limit is not None or options.iterations is not None):
        note("--time-limit and --iterations only matter to --method cover")
    problem = _load(options)
    if options.method == "cover":
        from qsap_core.solver.cover_bound import cover_bound

        value = cover_bound(problem, time_limit=options.time_limit, iterations=options.iterations)
    else:
        value = next(method for name, method in BOUNDS.items() if name.lower() == options.method)(problem)
    infeasible = math.isinf(value)
    if options.json:
        print(json.dumps({"bound": None if infeasible else value, "method": options.method, "infeasible": infeasible}))
    else:
        meaning = "no assignment is feasible" if infeasible else f"{'upper' if problem.maximize else 'lower'} bound"
        print(f"{number(value)}  ({meaning}, by {options.method})")


def info(options: Namespace) -> None:
    problem = _load(options)
    costs = indexed(problem).costs
    rest, fewest = plan(problem.n, costs.ends), int(costs.sizes.min(initial=problem.p))
    parts = problem.n - int(components(problem.n, costs.ends)[0].sum())
    facts = {"n": problem.n, "m": problem.m, "p": problem.p, "maximize": problem.maximize, "components": parts}
    facts |= {"reducible": not len(rest.arcs), "shrunk_n": len(rest.nodes), "shrunk_m": len(rest.arcs)}
    if options.json:
        print(json.dumps(facts))
        return
    _report(
        {
            "processes": str(problem.n),
            "choices": f"{problem.p} each" if fewest == problem.p else f"{fewest} to {problem.p}",
            "arcs": str(problem.m),
            "objective": "maximised" if problem.maximize else "minimised",
            "components": str(parts),
            "reducible": "yes, so the label DP solves it" if facts["reducible"] else "no",
            "shrinking leaves": f"{len(rest.nodes)} processes and {len(rest.arcs)} arcs",
        }
    )


def convert(options: Namespace) -> None:
    if options.file is None and options.flow is None:
        raise InputError("expected IN and OUT; or --flow, --distance and OUT")
    problem = _load(options, options.target)
    networks.write(problem, options.target)
    print(f"wrote {printable(options.target)}: {problem.n} processes, {problem.m} arcs")
