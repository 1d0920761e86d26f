"""Form (1.1) from files: flow, distance and execution costs."""

import itertools
import math
import re

import numpy as np

from qsap_core.formats.source import MAX_BYTES, MAX_COSTS, Source, as_path, shown, too_large
from qsap_core.formats.writing import Pathlike
from qsap_core.kernels.jit import Floats
from qsap_core.model.errors import InputError, one_of
from qsap_core.model.problem import Problem
from qsap_core.model.topologies import mesh

from .layouts import Grid, Listing, Matrix, readings
from .matching import Matching
from .sheet import Sheet

_TOPOLOGIES = "mesh:4x8, torus:4x4, ring:8 or uniform:4"


def read_matrices(
    flow: Pathlike,
    distance: Pathlike,
    cost: Pathlike | None = None,
    *,
    layout: str | None = None,
    index_base: int | None = None,
    decimal: str | None = None,
    empty: float | None = None,
    encoding: str | None = None,
    max_bytes: int = MAX_BYTES,
    max_costs: int = MAX_COSTS,
) -> Problem:
    """Read form (1.1) from CSV or text files: grids, with or without names, or lists of `i j value`.

    `distance` may instead be "mesh:4x8", "torus:4x4", "ring:8" or "uniform:4". The options settle what files can leave
    open, and an error names the one that is needed: `layout` is "grid" or "list", or one of them for each file with
    commas between; `index_base` is 0 or 1; `decimal` is "." or ","; `empty` is the value of an empty cell.
    """
    one_of("index_base", index_base, (None, 0, 1))
    one_of("decimal", decimal, (None, ".", ","))
    if empty is not None and not (isinstance(empty, int | float) and empty > -math.inf):
        raise InputError(f"empty: expected a number or inf, got {empty!r}")
    if layout is not None and not re.fullmatch(r"(grid|list)(,(grid|list)){0,2}", str(layout)):
        raise InputError(f"layout: expected grid or list, or one for each file as in list,grid,grid; got {layout!r}")
    layouts = itertools.chain(layout.split(","), itertools.repeat(layout.split(",")[-1])) if layout else None

    def candidates(path: Pathlike, square: bool) -> list[Matrix]:
        sheet = Sheet(Source(as_path(path), encoding, max_bytes, max_costs), decimal, empty)
        return readings(sheet, square, next(layouts) if layouts else None)

    flows, topology = candidates(flow, True), _topology(distance, max_costs)
    distances = [topology] if topology is not None else candidates(distance, True)
    fits, errors = [], []
    for three in itertools.product(flows, distances, [None] if cost is None else candidates(cost, False)):
        try:
            fits.append((three, Matching(*three, index_base, max_costs)))
        except InputError as error:
            errors.append(error)
    if not fits:
        raise max(errors, key=lambda error: ", line " in str(error))  # the reading that got as far as a line
    for first, second in zip(fits[0][0], fits[-1][0], strict=True):
        if first is not second and isinstance(first, Grid | Listing):
            if type(first) is not type(second):
                raise first.sheet.source.error(
                    None, "could be a grid or a list of `i j value`; --layout (layout=) says which"
                )
            raise first.sheet.source.error(
                None, "its first row or column could be names or numbers; fill in the corner"
            )
    return Problem(fits[0][1].problem())


def _topology(name: Pathlike, max_costs: int) -> Floats | None:
    if not isinstance(name, str) or not re.match(r"[A-Za-z]{2,}:", name) or as_path(name).exists():
        return None
    match = re.fullmatch(
        r"(mesh|torus):([1-9]\d{0,17})[x×]([1-9]\d{0,17})|(ring|uniform):([1-9]\d{0,17})", name.lower()
    )
    if not match:
        raise InputError(f"distance: expected a file, or a layout such as {_TOPOLOGIES}; got {shown(name)}")
    kind, rows, columns = match[1] or match[4], int(match[2] or 1), int(match[3] or match[5])
    if 4 * (rows * columns) ** 2 > max_costs:
        raise InputError(f"distance: {too_large(name, max_costs)}")
    return 1.0 - np.eye(columns) if kind == "uniform" else mesh(rows, columns, wrap=kind != "mesh")
