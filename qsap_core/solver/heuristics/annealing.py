"""Good assignments by simulated annealing."""

from typing import NamedTuple

import numpy as np

from qsap_core.kernels.jit import Floats, Ints, helper, kernel
from qsap_core.kernels.simd import load, store
from qsap_core.kernels.tiles import add, aligned, copy, padded, transpose
from qsap_core.model.costs import incidence
from qsap_core.model.limits import Limits
from qsap_core.solver.cover.pieces import Cover

_NOISE = 4096
_SLICE = 10_000_000  # work between looks at the clock


class _Links(NamedTuple):
    """A cover's real arcs from both ends: half-arc h has a table with a row for each choice of its own node."""

    halves_from: Ints
    halves: Ints
    tables: Floats
    fields: Floats  # what each choice would cost its node, with the other nodes where they are


class Annealer:
    """Heat-bath annealing on a cover's capped costs, where a forbidden choice is only dear. One thread at a time."""

    def __init__(self, cover: Cover, rng: np.random.Generator) -> None:
        self.cover, self.rng = cover, rng
        halves_from, halves = incidence(cover.ends[: cover.real], len(cover.sizes))
        self.links = _Links(halves_from, halves, aligned(2 * cover.quadratic.size), aligned(cover.linear.size))
        _orient(cover, self.links.tables)
        self.noise = np.log(rng.standard_exponential(_NOISE + int(cover.sizes.max())))
        widths = np.diff(cover.node_at)
        self.sweep_work = int(12 * len(widths) + 2 * widths.sum() + (widths[cover.ends] + 10).sum() // 6)

    def run(self, start: Ints, sweeps: int, limits: Limits) -> Ints:
        """Cool from `start` or from anywhere, at temperatures on the scale of what a move costs at `start`."""
        cover, choice = self.cover, start.copy()
        _prepare(cover, self.links, choice)
        rises = self.links.fields - np.repeat(self.links.fields[cover.node_at[:-1] + choice], np.diff(cover.node_at))
        cheapest = np.minimum.reduceat(np.where(rises > 0, rises, np.inf), cover.node_at[:-1])
        cheapest = np.sort(cheapest[cheapest < np.inf])
        scale = cheapest[int(self.rng.uniform(0.3, 0.9) * len(cheapest))] if len(cheapest) else 1.0
        afresh = self.rng.random() < 0.5
        if afresh:
            choice = self.rng.integers(cover.sizes)
            _prepare(cover, self.links, choice)
        hot = scale * 2 ** self.rng.uniform(-2.5, 0.5 if afresh else 0.0)
        heats = hot * (2 ** -self.rng.uniform(1.5, 4.0)) ** np.linspace(0, 1, sweeps)
        heats = np.concatenate([heats, np.zeros(min(5, sweeps))])
        stride = max(1, _SLICE // self.sweep_work)
        for k in range(0, len(heats), stride):
            _anneal(cover, self.links, choice, heats[k : k + stride], self.noise, int(self.rng.integers(2**62)))
            if limits.expired():
                break
        return choice


@kernel
def _orient(cover: Cover, tables: Floats) -> None:
    copy(tables, 0, cover.quadratic, 0, cover.quadratic.size)
    for a in range(cover.real):
        height, width = padded(cover.sizes[cover.ends[a, 0]]), padded(cover.sizes[cover.ends[a, 1]])
        transpose(tables, cover.quadratic.size + cover.arc_at[a], cover.quadratic, cover.arc_at[a], height, width)


@helper
def _far_end(cover: Cover, half: int) -> tuple[int, int, int]:
    """Where the field at the far end of a half-arc starts, its length, and where the half-arc's table starts."""
    j = cover.ends[half >> 1, 1 - (half & 1)]
    return cover.node_at[j], padded(cover.sizes[j]), cover.arc_at[half >> 1] + (half & 1) * cover.quadratic.size


@kernel
def _prepare(cover: Cover, links: _Links, choice: Ints) -> None:
    copy(links.fields, 0, cover.linear, 0, cover.linear.size)
    for half in range(2 * cover.real):
        field, width, table = _far_end(cover, half)
        add(links.fields, field, links.tables, table + choice[cover.ends[half >> 1, half & 1]] * width, width, 1.0)


@kernel
def _anneal(cover: Cover, links: _Links, choice: Ints, heats: Floats, noise: Floats, state: int) -> None:
    """A sweep at each temperature. The cheapest choice under Gumbel noise is a draw from the Boltzmann distribution."""
    for heat in heats:
        for i in range(choice.size):
            state = state * 6364136223846793005 + 1442695040888963407
            field, jitter = links.fields[cover.node_at[i] :], noise[(state >> 40) & (_NOISE - 1) :]
            old, new, lowest = choice[i], 0, np.inf
            for r in range(cover.sizes[i]):
                cost = field[r] + heat * jitter[r]
                new, lowest = (r, cost) if cost < lowest else (new, lowest)
            if new != old:
                choice[i] = new
                for half in links.halves[links.halves_from[i] : links.halves_from[i + 1]]:
                    at, width, table = _far_end(cover, half)
                    for x in range(width >> 2):
                        change = load(links.tables, table + new * width + 4 * x) - load(
                            links.tables, table + old * width + 4 * x
                        )
                        store(links.fields, at + 4 * x, load(links.fields, at + 4 * x) + change)
