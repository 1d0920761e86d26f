"""Quadratic semi-assignment problems on structured graphs.

The names in `__all__` are the public API; the submodules may change. Each name is loaded on first use, so that
`qsap --help` does not wait for numba.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_HOMES = {
    "InputError": "errors",
    "Problem": "problem",
    "Result": "result",
    "reduce": "reduction",
    "solve_reducible": "exact",
    "label_steps": "exact",
    "shrink": "exact",
    "spanning_forest": "subgraphs",
    "maximal_reducible_subgraph": "subgraphs",
    "partition": "subgraphs",
    "subgraph_bound": "bounds",
    "tree_bound": "bounds",
    "red_bound": "bounds",
    "tree_p_bound": "bounds",
    "red_p_bound": "bounds",
    "branch_and_bound": "search.schema",
    "generate": "instances",
    "figure5": "instances",
    "cover_bound": "solver.cover_bound",
    "solve": "solver.solve",
    "read": "formats",
    "read_matrices": "formats",
    "write": "formats",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'qsap_core' has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
