"""The second demonstration: choose the arc to drop, with or without shrinking, and see the subgraph bound move."""

from typing import Any

import altair as alt
import numpy as np

from qsap_core.engine.bounds import subgraph_bound
from qsap_core.engine.exact import shrink
from qsap_core.engine.reduction import PARALLEL, SERIES, plan
from qsap_core.engine.subgraphs import maximal_reducible_subgraph
from qsap_core.model.errors import InputError
from qsap_core.model.indexed import Arc
from qsap_core.model.problem import Problem, indexed
from qsap_core.solver.solve import solve

from .graphs import arc_rows, drawing, node_rows, positions_of
from .style import BLUE, INK, PALE, Chart, caption, finish, plot, require_small, short

_MODES = {"off": "No shrinking", "paper": "Shrunk first", "cure": "Shrunk first, with the cure"}


def _heirs(problem: Problem) -> list[Arc | None]:
    """For each arc, the arc of the shrunk graph that holds its costs; None if they went into a node."""
    reduction, heir = plan(problem.n, indexed(problem).costs.ends), np.arange(problem.m)
    for kind, _, a, b, made in reduction.steps.tolist():
        if kind in (SERIES, PARALLEL):
            heir[(heir == a) | (heir == b)] = made if kind == SERIES else b
    names = problem.processes
    return [(names[reduction.ends[a, 0]], names[reduction.ends[a, 1]]) if a in reduction.arcs else None for a in heir]


def _dropped(problem: Problem, first: Arc | None) -> list[Arc]:
    """This arc, and any more that the greedy rule must drop to make the graph reducible."""
    graph = problem.graph()
    graph.remove_edges_from([first] if first else [])
    kept = maximal_reducible_subgraph(graph)
    return [arc for arc in problem.arcs if not kept.has_edge(*arc)]


def dropping_demo(problem: Problem, title: str = "Choose the arc to drop") -> Chart:
    """A menu chooses the arc, and buttons the shrinking. Takes any problem of up to 12 processes that has an arc."""
    require_small(problem, 12, 64)
    if not problem.m:
        raise InputError("problem: it has no arc to drop")
    at, shrunk, optimum = positions_of(problem), shrink(problem), solve(problem).objective
    names = [f"({i}, {j})" for i, j in problem.arcs]
    nodes, arcs, bounds = [], [], []
    for mode, label in _MODES.items():
        left, firsts = (problem, list(problem.arcs)) if mode == "off" else (shrunk, _heirs(problem))
        for k, first in enumerate(firsts):
            dropped, key = _dropped(left, first), {"mode": mode, "choice": k}
            value = subgraph_bound(left, dropped, cure=mode == "cure")
            nodes += node_rows(
                at, {i: "plain" if i in left.processes else "gone" for i in problem.processes}, {}, **key
            )
            arcs += arc_rows(at, [(*arc, "dropped" if arc in dropped else "plain", "") for arc in left.arcs], **key)
            gone = ", ".join(f"({i}, {j})" for i, j in dropped) if len(dropped) < 4 else f"{len(dropped)} arcs"
            known = "there is no feasible assignment" if optimum is None else f"the optimum is {short(optimum)}"
            text = f"{label}. Without {gone or 'any loss'} the bound is {short(value)}; {known}."
            bounds.append({"arc": names[k], "bound": value, "label": short(value), "caption": text} | key)
    menu = alt.binding_select(options=list(range(problem.m)), labels=names, name="Drop")
    buttons = alt.binding_radio(
        options=list(_MODES), labels=["off", "as in the paper", "with the cure"], name="Shrinking"
    )
    controls = alt.param("dropped", value=problem.m - 1, bind=menu), alt.param("shrinking", value="off", bind=buttons)
    now = "datum.mode == shrinking && datum.choice == dropped"
    panels = alt.hconcat(drawing(nodes, arcs, 340, 290, now), _bars(bounds, names, optimum), spacing=40)
    description = "A graph with its dropped arc dashed, beside a bar for the bound that each choice of arc gives."
    return finish(
        alt.vconcat(caption(bounds, 800).transform_filter(now), panels).add_params(*controls), title, description
    )


def _bars(bounds: list[dict[str, Any]], names: list[str], optimum: float | None) -> Chart:
    values = [0, optimum or 0, *(row["bound"] for row in bounds if np.isfinite(row["bound"]))]
    scale = alt.Scale(domain=[round(min(values), 4), round(max(values), 4)])
    base = plot(bounds).transform_filter("datum.mode == shrinking")
    base = base.encode(
        x=alt.X("bound:Q", scale=scale, axis=alt.Axis(tickCount=4)), y=alt.Y("arc:N", sort=names, title="arc chosen")
    )
    chosen = alt.when("datum.choice == dropped")
    layers = base.mark_bar().encode(color=chosen.then(alt.value(BLUE)).otherwise(alt.value(PALE)))
    layers += base.mark_text(align="left", dx=6, fontSize=16).encode(text="label:N")
    if optimum is not None:
        line = plot([{"bound": optimum}]).encode(x="bound:Q")
        layers += line.mark_rule(color=INK, strokeDash=[4, 3], strokeWidth=2)
        layers += line.mark_text(text="optimum", fontSize=15, baseline="bottom").encode(y=alt.value(-3))
    return layers.properties(width=320, height=max(250, 18 * len(names)))
