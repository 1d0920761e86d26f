"""One cycle of the multilevel method, level by level."""

from typing import Any

import altair as alt
import numpy as np

from ..kernels.jit import Ints
from ..model.errors import InputError
from ..model.problem import Problem, indexed
from ..solver.multilevel.levels import Level, levels_of_a_cycle
from .layout import Positions, checked
from .style import COLOURS, INK, Chart, finish, heading, plot

_SIDE = 215  # pixels
_MOST_PROCESSES = 2000


def levels(problem: Problem, title: str, *, positions: Positions) -> Chart:
    """Run one cycle of the multilevel method, and draw its assignment at each level.

    Parameters
    ----------
    problem : Problem
        With capacities that bind, at most 2000 processes, and at most 8 processors.
    title : str
        The chart's title.
    positions : mapping
        A pair (x, y) for each process, in any units.

    Returns
    -------
    altair chart
        A panel for each level. Merged processes are joined by lines. Each has the colour of its processor, or of its
        group of processors, whose numbers stand on it.

    Examples
    --------
    >>> import networkx as nx
    >>> import qsap
    >>> from qsap import charts
    >>> strip = nx.grid_2d_graph(2, 24)
    >>> problem = qsap.Problem.from_graph(strip, "uniform:2").with_capacities(balance=0)
    >>> charts.levels(problem, "A strip", positions={node: node for node in strip}).description
    'A strip: 2 levels, from 23 processes on 2 processors to 48 processes on 2 processors.'
    """
    inner = indexed(problem)
    if not inner.capacitated or inner.n > _MOST_PROCESSES or not 1 < inner.p <= len(COLOURS):
        most = f"at most {_MOST_PROCESSES} processes, and from 2 to {len(COLOURS)} processors"
        raise InputError(f"problem: expected capacities that bind, {most}")
    at = checked(positions, inner.processes)
    places = np.array([at[i] for i in inner.processes])
    found = levels_of_a_cycle(inner)
    panels = [_panel(level, places, inner.costs.ends) for level in found]
    description = f"{title}: {len(found)} levels, from {_named(found[0])} to {_named(found[-1])}."
    return finish(alt.concat(*panels, columns=3, spacing=16), title, description)


def _named(level: Level) -> str:
    groups = level.group_of.max() + 1
    what = "processors" if groups == len(level.group_of) else "groups"
    return f"{level.clusters.max() + 1} processes on {groups} {what}"


def _panel(level: Level, places: np.ndarray, ends: Ints) -> Chart:
    """A group has the colour of its first processor, so that half of it keeps that colour when it is divided."""
    members = [np.flatnonzero(level.group_of == group) for group in range(level.group_of.max() + 1)]
    colours = np.array([processors[0] for processors in members])[level.groups]
    colour = alt.Color("c:N", legend=None).scale(domain=list(range(len(COLOURS))), range=COLOURS)
    scale = alt.Scale(domain=[-0.03, 1.03], nice=False)
    place = {"x": alt.X("x:Q", axis=None, scale=scale), "y": alt.Y("y:Q", axis=None, scale=scale)}
    width = 0.6 * _SIDE / np.sqrt(len(places))  # of a dot, and of a line

    dots = [{"x": x, "y": y, "c": c} for (x, y), c in zip(places, colours, strict=True)]
    layers = plot(dots).mark_circle(size=width**2, opacity=1).encode(**place, color=colour)
    merged = ends[level.clusters[ends[:, 0]] == level.clusters[ends[:, 1]]]
    lines = [dots[i] | {"u": places[j, 0], "v": places[j, 1]} for i, j in merged.tolist()]
    if lines:
        rules = plot(lines).mark_rule(strokeWidth=width, strokeCap="round")
        layers += rules.encode(**place, x2="u:Q", y2="v:Q", color=colour)

    names: list[dict[str, Any]] = []
    for group in np.unique(level.groups):
        x, y = np.median(places[level.groups == group], axis=0)
        names.append({"x": x, "y": y, "name": "+".join(map(str, members[group]))})
    text = plot(names).encode(**place, text="name:N")
    letters: dict[str, Any] = {"fontSize": 17, "fontWeight": "bold"}
    layers += text.mark_text(stroke="white", strokeWidth=5, aria=False, **letters)
    layers += text.mark_text(color=INK, **letters)
    return layers.properties(width=_SIDE, height=_SIDE, title=heading(_named(level)))
