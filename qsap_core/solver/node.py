"""One subproblem of the fast search: raise its bound, remove its hopeless choices, and choose how to split it."""

from typing import NamedTuple

import numpy as np

from ..jit import Flags, Floats, Ints, kernel
from ..limits import Limits
from . import pursuit
from .ascent import Ascent, P, Work
from .cover import Cover, narrowed, with_triangles
from .tiles import padded

_BATCH = int(P("B", 4))  # sweeps between looks at the bound
_SLICE = 100_000_000  # work between looks at the clock
_CALLS = 60_000  # the work of the Python around a rebuilt cover


class Split(NamedTuple):
    """Two sets of choices that together hold all that is hopeful in a cover. They differ at one node."""

    first: Flags
    second: Flags
    node: int


class Node:
    """A cover of what is still undecided, the choices that are `fixed`, and a `bound` that never falls."""

    def __init__(self, cover: Cover, fixed: Ints, bound: float, limits: Limits) -> None:
        self.fixed, self.bound, self.limits = fixed, bound, limits
        self.certified = -np.inf  # the bound of the current split, which `excess` refers to
        self.work = 0
        self._adopt(cover)

    def _adopt(self, cover: Cover) -> None:
        self.cover, self.ascent = cover, Ascent(cover)
        self.work += _CALLS + 2 * self.ascent.sweep_work

    def narrow(self, allowed: Flags) -> None:
        cover, fixed = narrowed(self.cover, allowed)
        self.fixed = np.concatenate([self.fixed, fixed])
        self._adopt(cover)

    def grow(self, cycles: int, subgraphs: int, most_bytes: int, rng: np.random.Generator) -> None:
        """Add the triangles of this many promising cycles and random reducible subgraphs, if there is room."""
        cover = self.cover
        room = (most_bytes - cover.nbytes) // (48 * cover.quadratic.size // len(cover.ends))
        if room <= 0:
            return
        corners, work = pursuit.disagreements(self.ascent, cycles, min(_SLICE, int(P("PB", 4)) * self.ascent.sweep_work + 200_000), rng)
        corners = np.concatenate([corners, *(pursuit.subgraph(self.ascent, rng) for _ in range(subgraphs))])
        self.work += work + subgraphs * (_CALLS + 300 * cover.real)
        self._adopt(with_triangles(cover, corners[:room]))

    def climb(self, cutoff: float, patience: float, most: int) -> None:
        """Sweep until the bound reaches the cutoff, or would need more than `patience` sweeps to get there."""
        batch = max(1, min(_BATCH, _SLICE // (self.ascent.sweep_work + 1)))
        last, done = -np.inf, 0
        while done < most and not self.limits.expired():
            estimate = self.ascent.sweep(batch)
            done += batch
            if estimate >= cutoff or (estimate - last) * patience < batch * (cutoff - estimate):
                break
            last = estimate
        self.ascent.sweep(1, settle=True)
        self.certified = self.ascent.certify()
        self.bound = max(self.bound, self.certified)
        self.work += (done + 3) * self.ascent.sweep_work + _CALLS

    def suggestion(self, below: float) -> Ints | None:
        """The entries of a whole assignment that the split favours, if it costs less than `below`."""
        value, places = self.ascent.suggest()
        return np.concatenate([self.fixed, self.cover.entries[places]]) if value < below else None

    def hopeful(self, cutoff: float) -> Flags:
        """The choices whose own bound is below the cutoff."""
        return self.certified + self.ascent.work.excess < cutoff

    def split(self, cutoff: float) -> Split:
        """Halve the choices of a node that is undecided and has heavy arcs, the likelier half first."""
        cover, hopeful, excess = self.cover, self.hopeful(cutoff), self.ascent.work.excess
        scores = np.zeros(len(cover.sizes))
        _score(cover, self.ascent.work, hopeful, cutoff - self.certified, scores, P("SA", 1), P("SB", 1), P("SC", 0.1))
        i = int(scores.argmax())
        places = cover.node_at[i] + np.flatnonzero(hopeful[cover.node_at[i] : cover.node_at[i + 1]])
        places = places[np.argsort(excess[places], kind="stable")]
        first, second = hopeful.copy(), hopeful
        first[places[1:]], second[places[0]] = False, False
        return Split(first, second, i)


@kernel
def _score(cover: Cover, work: Work, hopeful: Flags, gap: float, scores: Floats, sa: float, sb: float, sc: float) -> None:
    for a in range(cover.real):
        i, j = cover.ends[a, 0], cover.ends[a, 1]
        width, total, count, low = padded(cover.sizes[j]), 0.0, 0, np.inf
        for r in range(cover.sizes[i]):
            if hopeful[cover.node_at[i] + r]:
                for s in range(cover.sizes[j]):
                    if hopeful[cover.node_at[j] + s]:
                        cost = cover.quadratic[cover.arc_at[a] + r * width + s]
                        total, count, low = total + cost, count + 1, min(low, cost)
        scores[i] += total / count - low
        scores[j] += total / count - low
    for i in range(scores.size):
        doubt, count = 0.0, 0
        for at in range(cover.node_at[i], cover.node_at[i + 1]):
            if hopeful[at]:
                doubt += 1.0 / (1.0 + (work.excess[at] / (sc * gap)) ** 2)
                count += 1
        scores[i] = (scores[i] + 1e-9 * gap) * max(doubt - 1 + 1e-6, 1e-6) ** sa / count ** sb if count > 1 else -1.0
