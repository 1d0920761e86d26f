"""How processors are laid out, and the distances between them."""

import math
import re

import numpy as np

from qsap_core.kernels.jit import Floats

from .errors import InputError, whole_number


def mesh_shape(p: int | str) -> tuple[int, int]:
    """Rows and columns: as written in "3x5", or the squarest mesh of p processors, which gives the paper's three."""
    if isinstance(p, str):
        if not (match := re.fullmatch(r"([1-9]\d*)x([1-9]\d*)", p)):
            raise InputError(f"p: expected a number of processors or a mesh such as '3x5', got {p!r}")
        return int(match[1]), int(match[2])
    p = whole_number("p", p, 1)
    rows = max(r for r in range(1, math.isqrt(p) + 1) if p % r == 0)
    return rows, p // rows


def mesh(rows: int, columns: int, wrap: bool = False) -> Floats:
    """Manhattan distances between the processors of a mesh, or of a torus, numbered row by row."""
    places = np.indices((rows, columns)).reshape(2, -1)
    apart = np.abs(places[:, :, None] - places[:, None, :])
    if wrap:
        apart = np.minimum(apart, np.array([rows, columns])[:, None, None] - apart)
    return apart.sum(axis=0).astype(np.float64)
