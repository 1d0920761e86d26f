"""§1: forms (1.1) and (1.2), checked and indexed."""

import math
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from qsap_core.kernels.jit import Floats, Ints

from .costs import Costs, pack
from .errors import InputError
from .indexed import Indexed, Names

LARGEST = 1e100  # beyond this, sums and products of costs could overflow


def assemble(rows: Sequence[Floats], tables: Iterable[tuple[int, int, Floats]], constant: float = 0.0) -> Costs:
    """Costs from checked rows and (i, j, table) terms. Terms on one pair add up; a term on (i, i) is its diagonal."""
    rows = list(rows)
    merged: dict[tuple[int, int], Floats] = {}
    for i, j, table in tables:
        if i == j:
            rows[i] = rows[i] + table.diagonal()
            continue
        if (j, i) in merged:
            i, j, table = j, i, table.T
        merged[i, j] = merged[i, j] + table if (i, j) in merged else table
    sizes = np.array([len(row) for row in rows], np.int64)
    quadratic = np.concatenate([np.empty(0), *(table.ravel() for table in merged.values())])
    return pack(sizes, np.concatenate([np.empty(0), *rows]), np.array(list(merged), np.int64), quadratic, constant)


def from_matrices(flow: Any, distance: Any, execution: Any) -> Indexed:
    processes = _row_names("flow", flow) or _row_names("execution", execution)
    flows = _matrix("flow", flow, processes, processes, square=True)
    i, j = np.nonzero(flows)
    return from_flows(processes or range(len(flows)), np.column_stack([i, j]), flows[i, j], distance, execution)


def from_graph(graph: Any, distance: Any, execution: Any, weight: str) -> Indexed:
    if not hasattr(graph, "edges"):
        raise InputError(f"graph: expected a NetworkX graph, got {type(graph).__name__}")
    number = {node: i for i, node in enumerate(graph)}
    edges = list(graph.edges(data=weight, default=1.0))
    flows = _numbers(f"graph: {weight!r} of edge", [f for _, _, f in edges], [[edge[:2] for edge in edges]], 1)
    pairs = np.array([(number[i], number[j]) for i, j, _ in edges], np.int64).reshape(-1, 2)
    return from_flows(list(number), pairs, flows, distance, execution)


def from_flows(
    processes: Names, pairs: Ints, flows: Floats, distance: Any, execution: Any, processors: Names | None = None
) -> Indexed:
    """Form (1.1) from a list of flows between numbered processes. Arcs come in the order of their first flow."""
    n = len(processes)
    processors = processors or _row_names("distance", distance)
    if processors is None and _is_frame(execution):
        processors = _unique("execution", execution.columns)
    distances = _matrix("distance", distance, processors, processors, square=True)
    p = len(distances)
    if p == 0 and n > 0:
        raise InputError("distance: expected at least one processor")
    processors = processors or range(p)
    if isinstance(execution, Mapping):
        _match("execution", "process", list(execution), processes)
        execution = [_row(f"execution[{i!r}]", execution[i], processors) for i in processes]
    linear = np.zeros((n, p)) if execution is None else _matrix("execution", execution, processes, processors)

    pairs, flows = pairs[flows != 0], flows[flows != 0]
    if (flows < 0).any() and np.isinf(distances).any() or np.isinf(flows).any() and (distances < 0).any():
        raise InputError("flow, distance: a negative number times inf has no meaning; inf only forbids")
    loops = pairs[:, 0] == pairs[:, 1]
    np.add.at(linear, pairs[loops, 0], _times(flows[loops], distances.diagonal()))
    pairs, flows = pairs[~loops], flows[~loops]

    _, first, arc = np.unique(pairs.min(axis=1) * n + pairs.max(axis=1), return_index=True, return_inverse=True)
    arc, ends = np.argsort(np.argsort(first))[arc], pairs[np.sort(first)]
    forward = pairs[:, 0] == ends[arc, 0]
    totals = np.zeros((3, len(ends)))  # of each arc: the flow along it, the flow against it, and its weight
    np.add.at(totals, (np.where(forward, 0, 1), arc), flows)
    np.add.at(totals[2], arc, np.abs(flows))
    quadratic = _times(totals[0], distances)
    if not forward.all():
        quadratic += _times(totals[1], distances.T)
    costs = pack(np.full(n, p), linear, ends, quadratic)
    return Indexed(costs, processes, [processors] * n, totals[2])


def from_tables(linear: Any, quadratic: Any, constant: float) -> Indexed:
    if _is_frame(linear):
        linear = dict(zip(_unique("linear", linear.index), (row for _, row in linear.iterrows()), strict=True))
    elif not isinstance(linear, Mapping):
        if not isinstance(linear, Iterable):
            raise InputError(f"linear: expected a row of costs for each process, got {linear!r}")
        linear = dict(enumerate(linear))
    number = {process: i for i, process in enumerate(linear)}
    rows, choices = [], []
    for process, row in linear.items():
        name = f"linear[{process!r}]"
        names = _unique(name, row.keys()) if hasattr(row, "keys") else None
        rows.append(_row(name, row, names))
        choices.append(names or range(len(rows[-1])))
        if not choices[-1]:
            raise InputError(f"{name}: a process needs at least one choice")
    tables = []
    for first, second, table in _terms(quadratic, list(number)):
        name = f"quadratic[{first!r}, {second!r}]"
        for end in (first, second):
            if not isinstance(end, Hashable) or end not in number:
                raise InputError(f"{name}: unknown process {end!r}")
        i, j = number[first], number[second]
        tables.append((i, j, _matrix(name, table, choices[i], choices[j])))
    return Indexed(assemble(rows, tables, float(_numbers("constant", constant, [], 0))), list(number), choices)


def from_tables_of_one_size(
    linear: np.ndarray, ends: Ints, tables: np.ndarray, weights: Floats | None = None
) -> Indexed:
    """Form (1.2) from generated arrays, which need no checks."""
    n, p = linear.shape
    return Indexed(pack(np.full(n, p), linear, ends, tables), range(n), [range(p)] * n, weights)


def _terms(quadratic: Any, processes: Names) -> Iterable[tuple[Any, Any, Any]]:
    """The (i, j, table) terms of each way to give quadratic costs."""
    if quadratic is None:
        return []
    if hasattr(quadratic, "edges"):
        return quadratic.edges(data="cost")
    if isinstance(quadratic, np.ndarray):
        n = len(processes)
        if quadratic.ndim != 4 or quadratic.shape[:2] != (n, n):
            raise InputError(f"quadratic: expected shape ({n}, {n}, p, p), got {quadratic.shape}")
        return [(processes[i], processes[j], quadratic[i, j]) for i, j in np.argwhere(quadratic.any(axis=(2, 3)))]
    if isinstance(quadratic, Mapping):
        quadratic = [(*pair, table) if isinstance(pair, tuple) else (pair,) for pair, table in quadratic.items()]
    terms = list(quadratic) if isinstance(quadratic, Iterable) else [quadratic]
    for k, term in enumerate(terms):
        if not isinstance(term, Sequence) or len(term) != 3:
            raise InputError(f"quadratic: entry {k} is not two processes and a table")
    return terms


def _times(flows: Floats, distances: Floats) -> Floats:
    """Each flow times the distances, where 0 × inf is 0."""
    with np.errstate(invalid="ignore"):
        product = np.multiply.outer(flows, distances)
    if np.isinf(flows).any() or np.isinf(distances).any():
        product[np.isnan(product)] = 0.0
    return product


def _is_frame(value: Any) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def _row_names(name: str, value: Any) -> Names | None:
    return _unique(name, value.index) if _is_frame(value) else None


def _unique(name: str, labels: Iterable[Hashable]) -> Names:
    seen: dict[Hashable, None] = {}
    for label in labels:
        if label in seen:
            raise InputError(f"{name}: the name {label!r} occurs twice")
        seen[label] = None
    return list(seen)


def _match(name: str, kind: str, found: Iterable[Hashable], wanted: Names) -> list[int]:
    """Where each wanted name stands among the names found, which must be the same set."""
    position = {label: k for k, label in enumerate(_unique(name, found))}
    known = set(wanted)
    for label in position:
        if label not in known:
            raise InputError(f"{name}: unknown {kind} {label!r}; expected names such as {list(wanted[:3])}")
    for label in wanted:
        if label not in position:
            raise InputError(f"{name}: {kind} {label!r} is missing")
    return [position[label] for label in wanted]


def _row(name: str, value: Any, names: Names | None) -> Floats:
    if hasattr(value, "keys") and names is not None:
        _match(name, "processor", value.keys(), names)
        value = [value[label] for label in names]
    row = _numbers(name, value, [names], 1)
    if names is not None and len(row) != len(names):
        raise InputError(f"{name}: expected {len(names)} costs, got {len(row)}")
    return row


def _matrix(name: str, value: Any, rows: Names | None, columns: Names | None, square: bool = False) -> Floats:
    if _is_frame(value) and rows is not None and columns is not None:
        value = value.iloc[_match(name, "row", value.index, rows), _match(name, "column", value.columns, columns)]
    if isinstance(value, list) and not value:
        value = np.empty((0, 0 if square or columns is None else len(columns)))
    matrix = _numbers(name, value, [rows, columns], 2)
    if square and matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name}: expected a square matrix, got shape {matrix.shape}")
    if rows is not None and columns is not None and matrix.shape != (len(rows), len(columns)):
        raise InputError(f"{name}: expected shape {(len(rows), len(columns))}, got {matrix.shape}")
    return matrix


def _numbers(name: str, value: Any, axes: Sequence[Names | None], dimensions: int) -> Floats:
    """A fresh float array, free of NaN and -inf. An error gives the place by name where the axis has names."""
    try:
        if np.iscomplexobj(value):
            raise TypeError
        array = np.array(value, np.float64)
    except (TypeError, ValueError, OverflowError):
        array = np.vectorize(_number_or_nan, otypes=[np.float64])(np.array(value, object))
    if array.ndim != dimensions:
        shape = ["a number", "a row of numbers", "a matrix with rows of equal length"][dimensions]
        raise InputError(f"{name}: expected {shape}, got shape {array.shape}")
    bad = ~((np.abs(array) <= LARGEST) | (array == np.inf))
    if bad.any():
        at = tuple(np.argwhere(bad)[0].tolist())
        labels = [axis[k] if axis is not None and k < len(axis) else k for axis, k in zip(axes, at, strict=True)]
        place = f"[{', '.join(map(repr, labels))}]" if at else ""
        found = np.array(value, object)[at]
        found = "NaN" if isinstance(found, float) and math.isnan(found) else repr(found)
        raise InputError(f"{name}{place}: expected a number within ±{LARGEST:g}, or inf to forbid, got {found}")
    return array


def _number_or_nan(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
