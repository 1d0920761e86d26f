"""The assignment at each level of one cycle, for a picture."""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Ints
from ...model.indexed import Indexed
from ..capacitated import compact
from .cycle import Cycle
from .cycles import FIRST_BAN, LEAST_EFFORT
from .ground import Ground


class Level(NamedTuple):
    clusters: Ints  # for each of the problem's processes, the one that it is merged into
    groups: Ints  # and its group of processors
    group_of: Ints  # for each processor


def levels_of_a_cycle(problem: Indexed) -> list[Level]:
    """From the coarsest to the problem itself, which must have capacities."""
    assert problem.capacities is not None
    ground = Ground(compact.of(problem.costs, problem.capacities), FIRST_BAN)
    cycle = Cycle(ground, LEAST_EFFORT, np.random.default_rng(0))
    levels: list[Level] = []
    for _ in cycle.afresh(0):
        if cycle.levels_done > len(levels):
            clusters = np.arange(problem.n)
            for cluster_of in cycle.clusters:
                clusters = cluster_of[clusters]
            levels.append(Level(clusters, cycle.processors[clusters], cycle.machine.group_of))
    return levels
