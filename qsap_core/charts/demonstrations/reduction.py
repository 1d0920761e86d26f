"""The first demonstration: step through a reduction with its labels, then through the unwinding."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import altair as alt

from qsap_core.engine.exact import LabelStep, label_steps
from qsap_core.model.problem import Problem
from qsap_core.solver.solve import solve

from .graphs import arc_rows, drawing, node_rows, positions_of
from .style import INK, Chart, caption, finish, heading, plot, require_small, short


class _Frame(NamedTuple):
    caption: str
    state: LabelStep  # the graph and labels to show
    active: set[Any]  # the nodes whose labels have just changed, or that is being assigned
    arc: tuple[Any, ...]  # the ends of the arc whose label is shown
    assigned: dict[Any, Any]


def _frames(problem: Problem) -> Iterator[_Frame]:
    steps = label_steps(problem)
    first_arc = steps[0].v[0][:2] if problem.m else ()
    yield _Frame("Start: u holds the execution costs, and v the cost of each arc.", steps[0], set(), first_arc, {})
    for step in steps[1:]:
        ends = " and ".join(map(str, step.touches))
        if step.operation == "Tail":
            yield _Frame(
                f"Tail: {step.node} goes, and its best reply is added to u of {ends}.", step, {*step.touches}, (), {}
            )
        elif step.operation == "Series":
            yield _Frame(
                f"Series: {step.node} goes, and a new arc between {ends} holds its best reply.",
                step,
                set(),
                step.touches,
                {},
            )
        else:
            yield _Frame(
                f"Parallel: the two arcs between {ends} become one, and their labels add.",
                step,
                set(),
                step.touches,
                {},
            )
    result, last = solve(problem), steps[-1]
    if result.assignment is None or result.objective is None:
        yield _Frame("Every assignment is forbidden, so there is nothing to unwind.", last, set(), (), {})
        return
    best, assigned = result.assignment, {i: result.assignment[i] for i in last.u}
    how = "A search assigns the irreducible rest" if last.v else "What is left takes its best label"
    yield _Frame(f"{how}: the optimum is {short(result.objective)}.", last, set(last.u), (), assigned)
    for before, step in reversed(list(zip(steps, steps[1:], strict=False))):
        if step.operation != "Parallel":
            given = " and ".join(f"{i} on {best[i]}" for i in step.touches)
            assigned = assigned | {step.node: best[step.node]}
            text = f"Unwind {step.operation}: with {given}, the best for {step.node} is {best[step.node]}."
            yield _Frame(text, before, {step.node}, (), assigned)


def _grid(cells: list[dict[str, Any]], title: str, when: str) -> Chart:
    """Labels as a table. Its headings are cells too, since they change with the step."""
    columns, rows = (1 + max(cell[axis] for cell in cells) for axis in ("column", "row"))
    wide = max(48, 9 * min(10, max(len(cell["text"]) for cell in cells)) + 8)
    base = plot(cells).transform_filter(when)
    base = base.encode(
        x=alt.X("column:O", axis=None, scale=alt.Scale(domain=list(range(columns)))),
        y=alt.Y("row:O", axis=None, scale=alt.Scale(domain=list(range(rows)))),
    )
    kinds = alt.Scale(domain=["head", "plain", "changed", "chosen"], range=["white", "#f1f3f5", "#f5c45e", "#a8d8f4"])
    boxes = base.mark_rect(stroke="white", strokeWidth=2, aria=False).encode(
        fill=alt.Fill("kind:N", scale=kinds, legend=None)
    )
    frames = base.transform_filter("datum.kind == 'chosen'").mark_rect(
        filled=False, stroke=INK, strokeWidth=2, aria=False
    )
    text = base.mark_text(fontSize=16, limit=wide - 4).encode(text="text:N")
    return (boxes + frames + text).properties(width=wide * columns, height=28 * rows, title=heading(title))


def _cell(step: int, row: int, column: int, text: object, kind: str = "head") -> dict[str, Any]:
    return {"step": step, "row": row, "column": column, "text": str(text), "kind": kind}


def _node_labels(problem: Problem, k: int, frame: _Frame) -> Iterator[dict[str, Any]]:
    choices = {problem.choices(i) for i in problem.processes}
    heads = choices.pop() if len(choices) == 1 else [f"#{r}" for r in range(problem.p)]
    yield from (_cell(k, 0, r, name) for r, name in enumerate(heads, 1))
    for row, i in enumerate(problem.processes, 1):
        yield _cell(k, row, 0, i if i in frame.state.u else "")
        for r, (name, value) in enumerate(zip(problem.choices(i), frame.state.u.get(i, ()), strict=False), 1):
            chosen = i in frame.assigned and frame.assigned[i] == name
            kind = "chosen" if chosen else "changed" if i in frame.active and not frame.assigned else "plain"
            yield _cell(k, row, r, short(value), kind)


def _arc_label(problem: Problem, k: int, frame: _Frame) -> Iterator[dict[str, Any]]:
    yield _cell(k, problem.p, problem.p, "")
    if frame.arc:
        i, j, table = [arc for arc in frame.state.v if set(arc[:2]) == set(frame.arc)][-1]
        yield _cell(k, 0, 0, f"{i} \\ {j}")
        yield from (_cell(k, 0, s, name) for s, name in enumerate(problem.choices(j), 1))
        for r, (name, values) in enumerate(zip(problem.choices(i), table, strict=True), 1):
            yield _cell(k, r, 0, name)
            yield from (_cell(k, r, s, short(value), "changed") for s, value in enumerate(values, 1))


def reduction_demo(problem: Problem, title: str = "Reduce, then unwind") -> Chart:
    """A slider moves through the steps. Takes any problem of up to 15 processes and 8 processors."""
    require_small(problem, 15, 8)
    frames, at = list(_frames(problem)), positions_of(problem)
    nodes, arcs = [], []
    node_labels: list[dict[str, Any]] = []
    arc_labels: list[dict[str, Any]] = []
    for k, frame in enumerate(frames):
        states = {i: "plain" if i in frame.state.u else "gone" for i in problem.processes}
        states |= dict.fromkeys(frame.assigned, "assigned") | dict.fromkeys(frame.active, "marked")
        nodes += node_rows(at, states, {i: str(r) for i, r in frame.assigned.items()}, step=k)
        made = max((a for a, arc in enumerate(frame.state.v) if set(arc[:2]) == set(frame.arc)), default=None)
        drawn = [(i, j, "marked" if a == made else "plain", "") for a, (i, j, _) in enumerate(frame.state.v)]
        arcs += arc_rows(at, drawn, step=k)
        node_labels += _node_labels(problem, k, frame)
        arc_labels += _arc_label(problem, k, frame)
    slider = alt.param("step", value=0, bind=alt.binding_range(min=0, max=len(frames) - 1, step=1, name="Step"))
    now = "datum.step == step"
    captions = caption(({"step": k, "caption": frame.caption} for k, frame in enumerate(frames)), 800)
    tables = _grid(node_labels, "node labels u", now), _grid(arc_labels, "label v of the thick arc", now)
    panels = alt.hconcat(drawing(nodes, arcs, 340, 300, now), *tables, spacing=24).resolve_scale(fill="independent")
    description = (
        f"A graph of {problem.n} processes beside its labels. A slider steps through {len(frames) - 1} changes: "
        "the reductions, then the unwinding that assigns each process."
    )
    return finish(alt.vconcat(captions.transform_filter(now), panels).add_params(slider), title, description)
