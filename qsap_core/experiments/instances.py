"""§5: the three families of random instances under two protocols; and the instance of Fig. 5."""

import json

import numpy as np

from qsap_core.formats.shipped import DATA
from qsap_core.model.errors import InputError, one_of, whole_number
from qsap_core.model.forms import from_flows, from_tables_of_one_size
from qsap_core.model.problem import Problem
from qsap_core.model.topologies import mesh, mesh_shape

from .draws import Draws, connected_graph

TABLES = (1, 2, 3)
PROTOCOLS = ("stated", "inferred")


def check_size(n: int, m: int, name: str = "m") -> None:
    if not n - 1 <= m <= n * (n - 1) // 2:
        raise InputError(f"{name}: a connected graph of {n} nodes has {n - 1} to {n * (n - 1) // 2} arcs, got {m}")


def generate(
    table: int,
    n: int = 100,
    m: int = 400,
    p: int | str = 8,
    *,
    protocol: str = "stated",
    seed: int = 0,
    replicate: int = 0,
    integer: bool = False,
) -> Problem:
    """A random instance of the family behind Table 1, 2 or 3. The same arguments give the same one on any machine.

    "stated" follows §5 to the letter; "inferred" is the hypothesis that fits the printed numbers. `p` may name a mesh,
    as in "3x5". `integer` makes the one fractional family whole: in stated Table 1, d_rr is 0 or 1 and δ is rounded.
    """
    one_of("table", table, TABLES)
    one_of("protocol", protocol, PROTOCOLS)
    n, m, (rows, columns) = whole_number("n", n, 1), whole_number("m", m), mesh_shape(p)
    check_size(n, m)
    draws = Draws(whole_number("seed", seed), int(table), n, m, rows, columns, whole_number("replicate", replicate))
    ends, distance = connected_graph(n, m, draws), mesh(rows, columns)
    p = rows * columns
    delta = m * p / (4 * n)
    if table == 2:
        np.fill_diagonal(distance, distance.max())

    if table == 3:
        quadratic = draws.integers(0, 10 if protocol == "stated" else columns, m, p, p)
        return Problem(from_tables_of_one_size(draws.integers(0, 10, n, p), ends, quadratic, np.ones(m)))
    if protocol == "stated":
        flows, linear = draws.integers(1, 10, m).astype(np.float64), draws.integers(1, 10, n, p).astype(np.float64)
        if table == 1:
            np.fill_diagonal(distance, draws.reals(p).round() if integer else draws.reals(p))
            linear *= max(1, round(delta)) if integer else delta
        return Problem(from_flows(range(n), ends, flows, distance, linear))
    if table == 1:
        apart, together = draws.integers(0, columns, m, 1, 1), draws.integers(0, columns, m, 1, 1)
        tables = np.where(np.eye(p, dtype=bool), together, apart + distance)
        execution = draws.integers(1, max(1, round(10 * delta)), n, p)
    else:
        tables, execution = draws.integers(1, columns, m, 1, 1) * distance + 1, draws.integers(1, 10, n, p)
    return Problem(from_tables_of_one_size(execution, ends, tables, -tables.min(axis=(1, 2), initial=np.inf)))


def figure5() -> Problem:
    """The counterexample of Fig. 5, rebuilt from the text. The five weights of 2 are only known to be at least 1."""
    figure = json.loads((DATA / "figure5.json").read_text(encoding="utf-8"))
    processes, arcs = figure["processes"], np.array(figure["arcs"])
    ends = np.searchsorted(processes, arcs[:, :2])
    flows = arcs[:, 2].astype(np.float64)
    return Problem(from_flows(processes, ends, flows, figure["distance"], figure["execution"], figure["processors"]))
