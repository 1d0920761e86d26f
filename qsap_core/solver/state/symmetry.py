"""Processors that can trade places without changing any cost or capacity, as in a mirrored mesh."""

import numpy as np

from qsap_core.kernels.jit import Flags, Floats, Ints

_TRIES = 200  # in the search for one permutation; to give up only costs time


class Symmetry:
    """Of rows `own`, with a column for each processor, and of p × p tables."""

    def __init__(self, own: Floats, tables: Floats) -> None:
        p = own.shape[1]
        self.colours, self.known = _kinds(own), dict[tuple[bytes, int], Flags]()
        self.between = np.zeros((p, p), np.int64)  # equal for two pairs of processors if they are in every table
        if self.colours.max() < p - 1:
            self.between = _kinds(tables.reshape(-1, p * p)).reshape(p, p) * 2 + np.eye(p, dtype=np.int64)
        self.rigid = self._refined(self.colours[None]).max() == p - 1

    def orbit(self, used: Flags, r: int) -> Flags:
        """Where r can be sent by a permutation that leaves each used processor in its place."""
        if self.rigid or used[r]:
            return np.arange(len(used)) == r
        if (key := (used.tobytes(), r)) not in self.known:
            [colours] = self._refined(np.where(used, -1 - np.arange(len(used)), self.colours)[None])
            orbit = np.arange(len(used)) == r
            for s in np.flatnonzero(colours == colours[r]).tolist():
                orbit[s] = orbit[s] or self._twins(r, s) or self._maps(np.array([colours, colours]), r, s, [_TRIES])
            self.known[key] = orbit
        return self.known[key]

    def _twins(self, r: int, s: int) -> bool:
        order = np.arange(len(self.colours))
        order[[r, s]] = s, r
        return self._keeps(order)

    def _keeps(self, order: Ints) -> bool:
        """The proof that a permutation is a symmetry."""
        return np.array_equal(self.between[np.ix_(order, order)], self.between) and np.array_equal(
            self.colours[order], self.colours
        )

    def _refined(self, colours: Ints) -> Ints:
        """For each row of colours: split them by what each processor sees of the others, until that settles."""
        count = 0
        while True:
            seen = (colours[:, None, :] * 1000003 + self.between) * 2654435761 + self.between.T
            seen = ((seen ^ (seen >> 15)) * seen).sum(axis=2)
            colours = _kinds(np.array([colours.ravel(), seen.ravel()])).reshape(colours.shape)
            if count == (count := colours.max() + 1):
                return colours

    def _maps(self, colours: Ints, r: int, s: int, tries: list[int]) -> bool:
        """Whether some symmetry takes each colour of the first row to the same of the second, and r to s."""
        tries[0] -= 1
        colours = colours.copy()
        colours[0, r] = colours[1, s] = colours.max() + 1
        first, second = colours = self._refined(colours)
        if tries[0] < 0 or not np.array_equal(np.sort(first), np.sort(second)):
            return False
        order = np.empty_like(first)
        order[np.argsort(first, kind="stable")] = np.argsort(second, kind="stable")
        if self._keeps(order):
            return True
        shared = np.flatnonzero(np.bincount(first)[first] > 1)[:1].tolist()
        return any(
            self._maps(colours, r, s, tries) for r in shared for s in np.flatnonzero(second == first[r]).tolist()
        )


def _kinds(rows: np.ndarray) -> Ints:
    """A number for each column, the same for equal ones."""
    known: dict[bytes, int] = {}
    return np.array([known.setdefault(column.tobytes(), len(known)) for column in rows.T], np.int64)
