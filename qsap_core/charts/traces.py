"""Searches: the tree, the bound and incumbent closing in, and the third demonstration, which replays two of them."""

import math
from typing import Any

import altair as alt
import pandas as pd

from qsap_core.engine.enumeration.schema import branch_and_bound
from qsap_core.model.problem import Problem

from .style import BLUE, INK, ORANGE, Chart, caption, finish, heading, plot, require_small, series, short

_OUTCOMES = ["branched", "pruned", "solved", "infeasible"]
_REASONS = {
    "branched": "its bound leaves room for better",
    "pruned": "its bound cannot beat the incumbent",
    "solved": "its best assignment is known",
    "infeasible": "all its assignments are forbidden",
}
_MOST = 400  # nodes drawn


def _placed(trace: pd.DataFrame) -> list[dict[str, Any]]:
    """The first nodes of a trace, with the leaves evenly spaced and each parent over the middle of its own."""
    rows = {row["node"]: row for row in trace.head(_MOST).to_dict("records")}
    leaves = dict.fromkeys(rows, 0)
    for node, row in reversed(rows.items()):
        leaves[node] = max(leaves[node], 1)
        if row["parent"] in rows:
            leaves[row["parent"]] += leaves[node]
    free: dict[Any, float] = {}  # where a node's next child starts
    for node, row in rows.items():
        parent = rows.get(row["parent"], row)
        free[node] = free.get(parent["node"], 0)
        row["x"] = (free[node] + leaves[node] / 2) / max(leaves.values())
        if parent is not row:
            free[parent["node"]] += leaves[node]
        row |= {"from_x": parent["x"], "from_depth": parent["depth"], "reason": _REASONS[row["outcome"]]}
        row |= {name: "none" if math.isnan(row[name]) else short(row[name]) for name in ("bound", "incumbent")}
        row["left"] = f"{row['n']} processes, {row['m']} arcs"
    unused = ("parent", "n", "m", "global_bound")
    return [{name: value for name, value in row.items() if name not in unused} for row in rows.values()]


def _tree(rows: list[dict[str, Any]], width: int, depth: int, replay: bool = False) -> Chart:
    base = plot(rows).encode(
        x=alt.X("x:Q", axis=None, scale=alt.Scale(domain=[0, 1])),
        y=alt.Y("depth:Q", title="depth", scale=alt.Scale(domain=[depth + 0.3, -0.3], nice=False)).axis(
            values=list(range(depth + 1)), format="d", domain=False
        ),
    )
    base = base.transform_filter("datum.node <= upto") if replay else base
    tips = ["node:Q", *(f"{name}:N" for name in ("decision", "bound", "incumbent", "left", "outcome", "reason"))]
    size = max(30, min(260, 40 * width // len(rows)))
    layers = base.mark_rule(color="#8c959f", aria=False).encode(x2="from_x:Q", y2="from_depth:Q")
    if replay:
        layers += base.transform_filter("datum.node == upto").mark_point(
            size=800, color=INK, strokeWidth=2.5, aria=False
        )
    marks = base.mark_point(filled=True, size=size, opacity=1).encode(**series("outcome", _OUTCOMES), tooltip=tips)
    return (layers + marks).properties(width=width, height=min(420, 60 * depth + 50))


def tree(trace: pd.DataFrame, title: str) -> Chart:
    rows = _placed(trace)
    title += f" (the first {_MOST} of {len(trace)} nodes)" * (len(trace) > _MOST)
    counts = ", ".join(f"{count} {outcome}" for outcome, count in trace.outcome.value_counts().sort_index().items())
    return finish(_tree(rows, 780, max(row["depth"] for row in rows)), title, f"An enumeration tree: {counts}.")


def closing_in(traces: dict[str, pd.DataFrame], title: str) -> Chart:
    """For each search, the incumbent and the least open bound after each node."""
    panels = []
    for name, trace in traces.items():
        values = trace[["incumbent", "global_bound"]].rename(columns={"global_bound": "bound"})
        changes = values.round(4).ne(values.round(4).shift()).any(axis=1) | (trace.index == len(trace) - 1)
        shown = values.assign(node=trace.node + 1)[changes]
        shown = pd.concat([shown.iloc[: -1 : 1 + len(shown) // 1000], shown.tail(1)])
        key = alt.Legend(title=None, orient="top", symbolType="stroke", symbolSize=500)
        lines = plot(shown.melt("node", var_name="what")).mark_line(interpolate="step-after", strokeWidth=3)
        lines = lines.encode(
            x=alt.X("node:Q", title="nodes examined", axis=alt.Axis(tickCount=6, tickMinStep=1)),
            y=alt.Y("value:Q", title="cost", scale=alt.Scale(zero=False)),
            color=alt.Color("what:N", scale=alt.Scale(range=[BLUE, ORANGE]), legend=key),
            strokeDash=alt.StrokeDash("what:N", scale=alt.Scale(range=[[1, 0], [6, 3]]), legend=key),
        )
        panels.append(lines.properties(width=min(560, 720 // len(traces)), height=230, title=heading(name)))
    description = f"The incumbent and the bound against the nodes examined, for: {', '.join(traces)}."
    return finish(alt.hconcat(*panels).resolve_scale(y="shared"), title, description)


def node_counts(means: pd.DataFrame, title: str) -> Chart:
    """Columns bound, branching, shrinking and nodes: a panel for each kind of shrinking."""
    dots = plot(means).mark_point(filled=True, size=130, opacity=0.9)
    dots = dots.encode(
        x=alt.X("nodes:Q", scale=alt.Scale(type="log", nice=False, padding=14), title="nodes (log scale)").axis(
            values=[k * 10**e for e in range(8) for k in (1, 3)]
        ),
        y=alt.Y("branching:N", sort=list(means.branching.unique()), scale=alt.Scale(padding=0.35)),
        yOffset=alt.YOffset("bound:N", sort=list(means.bound.unique())),
        column=alt.Column("shrinking:N", sort=list(means.shrinking.unique())),
        **series("bound", list(means.bound.unique())),
    )
    best = means.loc[means.nodes.idxmin()]
    description = (
        f"Nodes by bound, branching and shrinking; fewest for {best.bound}, {best.branching}, {best.shrinking}."
    )
    return finish(dots.properties(width=220, height=260), title, description)


def search_demo(
    problem: Problem, title: str = "Replay two searches", *, shrinking: str = "cure", **options: Any
) -> Chart:
    """Branch and bound beside branch and shrink, up to 200 nodes each. `options` go to `branch_and_bound`."""
    require_small(problem, 60, 16)
    options.setdefault("node_limit", 200)
    ways = {"Branch and bound": "off", "Branch and shrink": shrinking}
    results = {name: branch_and_bound(problem, shrinking=way, **options) for name, way in ways.items()}
    placed = {name: _placed(result.trace) for name, result in results.items()}
    last, depth = (max(row[field] for rows in placed.values() for row in rows) for field in ("node", "depth"))
    panels = []
    for name, rows in placed.items():
        captions = [
            f"Node {row['node']}: {row['decision']}\nbound {row['bound']}, incumbent {row['incumbent']}\n"
            f"{row['outcome']}: {row['reason']}"
            for row in rows
        ]
        ending = "Stopped" if results[name].status == "node_limit" else "Finished"
        captions += [f"{ending} after {len(rows)} nodes\nincumbent {rows[-1]['incumbent']}"] * (last + 1 - len(rows))
        text = caption(({"node": k, "caption": text} for k, text in enumerate(captions)), 360, lines=3)
        drawn = _tree(rows, 360, depth, replay=True).properties(title=heading(f"{name}: {len(rows)} nodes"))
        panels.append(alt.vconcat(drawn, text.transform_filter("datum.node == upto")))
    slider = alt.param("upto", value=last, bind=alt.binding_range(min=0, max=last, step=1, name="Node"))
    sizes = " and ".join(f"{name.lower()} with {len(rows)} nodes" for name, rows in placed.items())
    return finish(alt.hconcat(*panels).add_params(slider), title, f"Two trees, replayed by a slider: {sizes}.")
