"""The notebooks' Altair charts. Importing this makes every Altair chart show offline, and checkable by nbval."""

from . import rendering
from .demonstrations.dropping import dropping_demo
from .demonstrations.recognition import recognition_demo
from .demonstrations.reduction import reduction_demo
from .demonstrations.search import search_demo
from .four_bounds import four_bounds
from .graphs import graph, graphs, mapping, polygons
from .levels import levels
from .mesh_and_torus import mesh_and_torus
from .polygon_trees import polygon_trees
from .residuals import residuals
from .results import against_printed, bars, closing_gap, curves, gaps_by_solver, solved_against_time, table, timings
from .sketches import sketches
from .spread import spread
from .traces import closing_in, node_counts, tree
from .weight_and_bound import weight_and_bound

__all__ = [
    "against_printed",
    "bars",
    "closing_gap",
    "closing_in",
    "curves",
    "dropping_demo",
    "four_bounds",
    "gaps_by_solver",
    "graph",
    "graphs",
    "levels",
    "mapping",
    "mesh_and_torus",
    "node_counts",
    "polygon_trees",
    "polygons",
    "recognition_demo",
    "reduction_demo",
    "residuals",
    "search_demo",
    "sketches",
    "solved_against_time",
    "spread",
    "table",
    "timings",
    "tree",
    "weight_and_bound",
]

rendering.enable()
