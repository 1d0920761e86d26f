"""Compare `solve` with a release's: `python tests/released/solving.py COMMIT [PART ...]`. It is not a test.

The two take each instance in turn. Only the runs that both end at a time limit go side by side.
"""

import csv
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np
from record import EXAMPLE, HERE, unpacked

FOLDER = Path(os.environ.get("QSAP_INSTANCES", "none"))
EASY = [(20, 60, 8), (30, 90, 8), (40, 120, 8), (50, 100, 16), (15, 105, 8)]
HARD = [(50, 200, 8), (100, 250, 8), (40, 160, 16)]


def serve():
    """Solve what each line names, with the qsap that is on the path. A short run counts as the best of three."""
    import qsap_core as qsap

    placements = import_module("qsap_core.benchmarks.placements")

    warnings.simplefilter("ignore")
    for line in sys.stdin:
        what, limit = json.loads(line)
        if isinstance(what, str):
            problem = qsap.read(FOLDER / what)
        elif what[0] == "placement":
            problem = placements._load(FOLDER.parent / "placements" / what[1])
        elif what[0] == "mapping":
            problem = placements.mapping(*what[1:])
        else:
            problem = qsap.generate(*what[:4], seed=what[4], integer=True)
        results = [qsap.solve(problem, time_limit=limit)]
        results += [qsap.solve(problem, time_limit=limit) for _ in range(2 * (results[0].seconds < 1))]
        best = min(results, key=lambda result: result.seconds)
        print(json.dumps([best.seconds, best.status == "optimal", best.objective, best.gap]), flush=True)


def within(top, **more):
    environment = os.environ | {"PYTHONPATH": str(top), "QSAP_QUIET": "1", "PYTHONDONTWRITEBYTECODE": ""}
    return {"cwd": top, "env": environment | more}


def race(sides, what, limit, together=False):
    answers = []
    for group in [sides] if together else [[side] for side in sides]:
        for side in group:
            print(json.dumps([what, limit]), file=side.stdin, flush=True)
        answers += [json.loads(side.stdout.readline()) for side in group]
    (_, proved, value, _), (_, also, other, _) = answers
    assert not (proved and also) or abs(value - other) < 1e-6, (what, answers)
    print(what, *(f"{seconds:.3f} s, {value:.6g}, gap {gap:.2%};" for seconds, _, value, gap in answers), flush=True)
    return answers


def proofs(sides, name, instances, limit):
    then, now = np.array([[seconds for seconds, *_ in race(sides, what, limit)] for what in instances]).T
    print(f"{name}: now over then is {np.exp(np.log(now / then).mean()):.2f} in the geometric mean\n")


def files():
    with (FOLDER / "expected.tsv").open(encoding="utf-8") as listing:
        rows = [row for row in csv.DictReader(listing, delimiter="\t") if row["value"] and "hard" not in row["meaning"]]
    return [row["file"] for row in rows if not row["file"].endswith(".txt")]


def with_capacities(sides):
    listing = FOLDER.parent / "placements" / "expected.tsv"
    if listing.exists():
        names = [line.split("\t")[0] for line in listing.read_text("utf-8").splitlines()[1:]]
        proofs(sides, "Public placements", [("placement", name) for name in names], 30)
    small = [("mapping", n, 2 * n, "2x4", execution, 0) for n, execution in [(20, 0), (24, 10), (40, 40), (60, 100)]]
    proofs(sides, "Sparse mappings", small, 30)
    for n, execution in [(40, 0), (100, 0), (100, 10), (100, 40), (1000, 10)]:
        race(sides, ("mapping", n, 2 * n, "2x4", execution, 0), 10, together=True)


def start_up(top, arguments):
    """With an empty cache of machine code, and then the best of five."""
    times = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(6):
            began, command = time.perf_counter(), [sys.executable, "-m", "qsap_core", "solve", *arguments]
            subprocess.run(command, check=True, capture_output=True, **within(top, NUMBA_CACHE_DIR=cache))
            times.append(time.perf_counter() - began)
    return f"{times[0]:.2f} s at first, then {min(times):.2f} s;"


def compare(tops, parts):
    command, pipes = [sys.executable, Path(__file__).resolve()], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    sides = [subprocess.Popen(command, text=True, **pipes, **within(top)) for top in tops]

    def grid(tables, sizes, seeds):
        return [(table, *size, seed) for size, table, seed in itertools.product(sizes, tables, seeds)]

    if "easy" in parts:
        proofs(sides, "The benchmarks' proofs", grid((1, 2, 3), EASY, (0, 1)), 30)
    if "files" in parts and FOLDER.is_dir():
        proofs(sides, "Public files", files(), 60)
    if "hard" in parts:
        proofs(sides, "Longer proofs", grid((2, 3), HARD, (0, 1)), 60)
    if "capacities" in parts:
        with_capacities(sides)
    for what in grid((2, 3), [(100, m, 8) for m in (400, 1000, 2500)], [0]) * ("gaps" in parts):
        race(sides, what, 60, together=True)
    for side in sides:
        side.communicate()
    tiles = [EXAMPLE[0], "--distance=mesh:3x4", "--capacity=1"]
    for arguments in [EXAMPLE, tiles, *[[FOLDER / "wcsp" / "example.wcsp"]] * FOLDER.is_dir()] * ("start" in parts):
        print(Path(arguments[0]).name, *(start_up(top, arguments) for top in tops))


if __name__ == "__main__" and len(sys.argv) == 1:
    serve()
elif __name__ == "__main__":
    with unpacked(sys.argv[1]) as release:
        compare([release, HERE.parent.parent], sys.argv[2:] or ["easy", "files", "hard", "capacities", "gaps", "start"])
