"""§5: the four bounds over a grid of random instances, as tidy DataFrames beside the printed tables."""

from __future__ import annotations

import hashlib
import itertools
import json
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from qsap_core import __version__
from qsap_core.engine.bounds import BOUNDS
from qsap_core.formats.shipped import DATA
from qsap_core.formats.writing import write_whole
from qsap_core.model.errors import InputError

from .instances import PROTOCOLS, TABLES, check_size, generate

if TYPE_CHECKING:
    import pandas as pd

PAPER: dict[str, Any] = {"tables": TABLES, "protocols": PROTOCOLS, "n": 100, "m": (400, 1000, 2500), "p": (8, 16, 32)}


class Case(NamedTuple):
    """One instance. It is seeded from these fields alone, so no result depends on what else is run, or where."""

    table: int
    protocol: str
    n: int
    m: int
    p: int | str
    seed: int
    replicate: int


def cases(
    tables: Sequence[int],
    protocols: Sequence[str],
    n: int,
    m: Sequence[int],
    p: Sequence[int | str],
    replicates: int,
    seed: int,
) -> list[Case]:
    for arcs in m:
        check_size(n, arcs)
    return list(itertools.starmap(Case, itertools.product(tables, protocols, [n], m, p, [seed], range(replicates))))


@cache
def fingerprint() -> str:
    """Identifies the code behind a result: the version, and the source of the paper's algorithms."""
    digest = hashlib.sha256()
    for source in sorted(
        path
        for layer in ("kernels", "model", "engine", "experiments")
        for path in (Path(__file__).parent.parent / layer).rglob("*.py")
    ):
        digest.update(source.read_text(encoding="utf-8").encode())
    return f"{__version__}-{digest.hexdigest()[:12]}"


def measure(case: Case, code: str | None = None) -> list[float]:
    """The four bounds of one instance. `code` is the fingerprint that the caller expects this process to have."""
    if code not in (None, fingerprint()):
        raise InputError(f"a worker has qsap {fingerprint()}, and this command {code}; install the same on both")
    problem = generate(**case._asdict())
    return [bound(problem) for bound in BOUNDS.values()]


class Store:
    """Finished instances, a small file each. One from other code or parameters, or a damaged one, counts as absent."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def _path(self, case: Case) -> Path:
        return self.folder / fingerprint() / "-".join(map(str, case[:-1])) / f"{case.replicate}.json"

    @staticmethod
    def _entry(case: Case, bounds: list[float]) -> dict[str, object]:
        content = {"code": fingerprint(), "case": case._asdict(), "bounds": bounds}
        return content | {"checksum": hashlib.sha256(json.dumps(content).encode()).hexdigest()}

    def get(self, case: Case) -> list[float] | None:
        try:
            entry = json.loads(self._path(case).read_bytes())
            return entry["bounds"] if entry == self._entry(case, entry["bounds"]) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def put(self, case: Case, bounds: list[float]) -> None:
        self._path(case).parent.mkdir(parents=True, exist_ok=True)
        write_whole(self._path(case), json.dumps(self._entry(case, bounds)))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def sweep(grid: Sequence[Case], threads: int | None = None) -> pd.DataFrame:
    """A row for each instance and bound. Under `qsap reproduce`, the instances are already in the run's store."""
    import pandas as pd

    store = Store(Path(folder)) if (folder := os.environ.get("QSAP_STORE")) else None
    with ThreadPoolExecutor(threads or min(cores(), 8)) as pool:
        measured = list(pool.map(lambda case: (store and store.get(case)) or measure(case), grid))
    rows = [
        (*case, name, value)
        for case, values in zip(grid, measured, strict=True)
        for name, value in zip(BOUNDS, values, strict=True)
    ]
    return pd.DataFrame(rows, columns=[*Case._fields, "bound", "value"])


def printed() -> pd.DataFrame:
    """The paper's Tables 1 to 3, a row for each printed value."""
    import pandas as pd

    return pd.read_csv(DATA / "printed_tables.csv").melt(["table", "m", "p"], var_name="bound", value_name="paper")


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean and its standard error over the replicates, and the printed value where the paper has that cell."""
    keys = ["table", "protocol", "n", "m", "p", "bound"]
    summary = runs.groupby(keys, sort=False).value.agg(mean="mean", stderr="sem").reset_index()
    paper = {(table, PAPER["n"], m, p, bound): value for table, m, p, bound, value in printed().itertuples(index=False)}
    cells = summary[["table", "n", "m", "p", "bound"]].itertuples(index=False, name=None)
    return summary.assign(paper=[paper.get(cell, float("nan")) for cell in cells])
