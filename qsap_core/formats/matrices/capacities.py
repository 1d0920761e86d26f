"""Give a problem the capacities and demands that numbers or files state."""

import math
import os
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qsap_core.formats.source import MAX_BYTES, MAX_COSTS, Source, as_path
from qsap_core.model.amounts import Amounts, constrained
from qsap_core.model.capacities import processors_of
from qsap_core.model.costs import pack
from qsap_core.model.errors import InputError, note
from qsap_core.model.indexed import Indexed

from . import ledgers, metis, text, workbook
from .options import Options


def apply(
    problem: Indexed, capacity: Any, demand: Any, balance: Any, *, may_add: bool = False, **common: Any
) -> Indexed:
    """With `may_add`, the demands may list processes that have no flows. `common` has the options for all files."""
    if capacity is None and demand is None and balance is None:
        return problem
    given, files = {"capacity": _number(capacity), "demand": _number(demand)}, []
    for role, value in given.items():
        if isinstance(value, str | os.PathLike):
            names = problem.processes if role == "demand" else processors_of(problem.choices)
            ledger, account = _read(value, names, _options(role, **common), may_add and role == "demand")
            problem = replace(_with_idle(problem, ledger.more), reading=(*problem.reading, account))
            given[role] = ledger.amounts
            files.append(account["file"])
    try:
        return constrained(problem, given["capacity"], given["demand"], balance)
    except InputError as error:
        raise InputError(f"{' and '.join(files)}: {error}" if files and "resource" in str(error) else error) from None


def _number(value: Any) -> Any:
    """A text that is a number is one, and no file's name."""
    try:
        return float(value) if isinstance(value, str) and not math.isnan(float(value)) else value
    except ValueError:
        return value


def _options(
    role: str,
    decimal: str | None = None,
    encoding: str | None = None,
    max_bytes: int = MAX_BYTES,
    max_costs: int = MAX_COSTS,
    **_: Any,
) -> Options:
    return Options(role, None, None, None, None, None, False, decimal, None, "skip", encoding, max_bytes, max_costs)


def _read(
    name: Any, names: Sequence[Hashable], options: Options, may_add: bool
) -> tuple[ledgers.Ledger, dict[str, str]]:
    path, notes = as_path(name), []
    found = workbook.address(path)
    source = None if found else Source(path, options.encoding, options.max_bytes, options.max_costs)
    if source and options.role == "demand" and (graph := metis.recognise(source, options)):
        if graph.weights is None or graph.size != len(names):
            raise source.error(None, f"is a METIS graph, but has no weights for {len(names)} nodes")
        ledger = ledgers.Ledger(
            Amounts(graph.weights), [], "the weights of a METIS graph's nodes", "none", "by position"
        )
    else:
        sheet = text.sheets([text.split(source, options)])[0] if source else workbook.read(*found, options)  # type: ignore[misc, call-arg]
        ledger = ledgers.read(sheet, names, "process" if options.role == "demand" else "processor", may_add)
        path, notes = sheet.origin.path, sheet.notes  # type: ignore[assignment]
    for message in notes:
        note(f"{path}: {message}")
    account = {"matrix": options.role, "file": str(path), "layout": ledger.layout, "header": ledger.header}
    return ledger, account | {
        "columns": "",
        "matched": ledger.matched,
        "names": "",
        "blanks": "",
        "notes": ". ".join(notes),
    }


def _with_idle(problem: Indexed, names: list[str]) -> Indexed:
    """With more processes, which cost nothing anywhere."""
    if not names:
        return problem
    costs, numbered = problem.costs, all(isinstance(name, int) for name in problem.processes)
    sizes, linear = (
        np.append(costs.sizes, [problem.p] * len(names)),
        np.append(costs.linear, np.zeros(problem.p * len(names))),
    )
    processes = [*problem.processes, *(int(name) if numbered and name.isdecimal() else name for name in names)]
    costs = pack(sizes, linear, costs.ends, costs.quadratic, costs.constant)
    return replace(problem, costs=costs, processes=processes, choices=[problem.choices[0]] * len(processes))
