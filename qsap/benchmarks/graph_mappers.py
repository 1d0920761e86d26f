"""Scotch and Mt-KaHyPar, which map a large graph on to a machine under a balance limit.

Both take unit flows and demands here. Run as a module with a file of arcs, a layout and a limit on the load, this runs
Mt-KaHyPar.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ..kernels.jit import Ints
from ..model import topologies
from ..model.costs import incidence
from . import child_process
from .child_process import Answer


def installed() -> list[str]:
    """The names of those that can run here."""
    found = {"Scotch": shutil.which("scotch_gmap"), "Mt-KaHyPar": find_spec("mtkahypar")}
    return [name for name, place in found.items() if place]


def run(mapper: str, n: int, ends: Ints, layout: str, balance: float) -> Answer:
    """One run on one thread. Neither has a time limit, or gives a bound."""
    with tempfile.TemporaryDirectory() as folder:
        if mapper == "Scotch":
            return _scotch(n, ends, layout, balance, Path(folder))
        path = Path(folder) / "arcs.npy"
        np.save(path, ends)
        return child_process.run(__name__, n, path, layout, balance)


def _scotch(n: int, ends: Ints, layout: str, balance: float, folder: Path) -> Answer:
    """With its strategy for quality. The time is that of the mapping alone, as Scotch reports it."""
    starts, halves = incidence(ends, n)
    neighbours = np.split(ends.ravel()[halves ^ 1], starts[1:-1])
    rows = (" ".join(map(str, [len(row), *row.tolist()])) for row in neighbours)
    graph, machine, found = (folder / name for name in ("graph", "machine", "found"))
    graph.write_text("\n".join(["0", f"{n} {ends.size}", "0 000", *rows, ""]), encoding="ascii")
    machine.write_text(_scotch_target(layout), encoding="ascii")
    command = ["scotch_gmap", "-cq", f"-b{balance}", "-Cd", "-vt", str(graph), str(machine), str(found)]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    seconds = float(report[report.index("Mapping") + 1])
    processes, processors = np.loadtxt(found, np.int64, skiprows=1).T
    return Answer(seconds, False, processors[np.argsort(processes)].tolist(), None)


def _scotch_target(layout: str) -> str:
    """A layout in Scotch's words. It lists the fastest dimension first, and a tree by the cost of each step up."""
    kind, shape, *rest = layout.split(":")
    sides = shape.split("x")
    if kind == "hierarchy":
        apart = [int(distance) for distance in rest[0].split(",")]
        steps = np.subtract(apart, [*apart[1:], 0]).tolist()
        return f"tleaf {len(sides)} " + " ".join(f"{side} {step}" for side, step in zip(sides, steps, strict=True))
    names = {"uniform": "cmplt", "hypercube": "hcub", "mesh": f"mesh{len(sides)}D", "torus": f"torus{len(sides)}D"}
    return " ".join([names[kind], *reversed(sides)])


def _mt_kahypar(n: int, ends: Ints, layout: str, balance: float) -> Answer:
    """At its highest quality. It gets the machine as links, of which it takes the shortest ways."""
    import mtkahypar

    distances = topologies.distances(layout).astype(np.int64)
    p = len(distances)
    library = mtkahypar.initialize(1, False)
    mtkahypar.set_seed(0)
    context = library.context_from_preset(mtkahypar.PresetType.HIGHEST_QUALITY)
    context.logging = False
    uniform = layout.startswith("uniform")
    if uniform:
        context.set_partitioning_parameters(p, balance, mtkahypar.Objective.CUT)
    else:
        context.set_mapping_parameters(p, balance)
    graph = library.create_graph(context, n, len(ends), list(map(tuple, ends.tolist())))
    linked = np.triu(distances > 0 if layout.startswith("hierarchy") else distances == 1)
    links = list(map(tuple, np.argwhere(linked).tolist()))
    machine = library.create_target_graph(context, p, len(links), links, distances[linked].tolist())
    began = time.perf_counter()
    found = graph.partition(context) if uniform else graph.map_onto_graph(machine, context)
    return Answer(time.perf_counter() - began, False, found.get_partition(), None)


if __name__ == "__main__":
    child_process.report(_mt_kahypar(int(sys.argv[1]), np.load(sys.argv[2]), sys.argv[3], float(sys.argv[4])))
