"""The notebooks' Altair charts. Importing this makes every Altair chart show offline, and checkable by nbval."""

from . import rendering
from .dropping import dropping_demo
from .graphs import graph, graphs, mapping
from .residuals import residuals
from .results import against_printed, bars, closing_gap, solved_against_time, table
from .stepping import reduction_demo
from .traces import closing_in, node_counts, search_demo, tree

__all__ = [
    "against_printed",
    "bars",
    "closing_gap",
    "closing_in",
    "dropping_demo",
    "graph",
    "graphs",
    "mapping",
    "node_counts",
    "reduction_demo",
    "residuals",
    "search_demo",
    "solved_against_time",
    "table",
    "tree",
]

rendering.enable()
