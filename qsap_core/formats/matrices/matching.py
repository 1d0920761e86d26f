"""One reading each of a flow, a distance and an execution matrix, matched by name and put together."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from qsap_core.formats.source import Source, shown, too_large
from qsap_core.kernels.jit import Floats, Ints
from qsap_core.model.errors import InputError, note
from qsap_core.model.forms import from_flows
from qsap_core.model.indexed import Indexed, Names

from .layouts import Grid, Listing, Matrix, is_index, is_sequence, respelt


class _Side(NamedTuple):
    """What one file says about the processes or the processors: a grid's names or their number, or a list's cells."""

    source: Source | None
    labels: list[str] | None
    size: int | None
    lines: list[int] | None = None

    def error(self, message: str, k: int | None = None) -> InputError:
        line = self.lines[k] if self.lines and k is not None else None
        return self.source.error(line, message) if self.source else InputError(f"distance: {message}")


def _sides(matrix: Matrix | Floats, square: bool) -> list[_Side]:
    if isinstance(matrix, np.ndarray):
        return [_Side(None, None, len(matrix))] * 2
    source = matrix.sheet.source
    if isinstance(matrix, Listing):
        return [_Side(source, labels, None, matrix.lines) for labels in (matrix.rows, matrix.columns)]
    rows, columns = matrix.rows, matrix.columns
    if square:
        rows, columns = rows or columns, columns or rows
    return [_Side(source, rows, matrix.values.shape[0]), _Side(source, columns, matrix.values.shape[1])]


class _Axis:
    """The processes or the processors, and the `places` among them of what each side names."""

    def __init__(self, kind: str, sides: list[_Side], base: int | None, most: int) -> None:
        self.kind = kind
        self.notes: list[str] = []
        if any(not all(map(is_index, side.labels or ())) for side in sides):  # beside names, 0, 1, 2 are only positions
            sides = [
                side._replace(labels=None) if side.size and is_sequence(side.labels or []) else side for side in sides
            ]
        grids = [side for side in sides if side.size is not None]
        named = [side for side in grids if side.labels]
        if named:
            sides = [
                side._replace(labels=side.labels and respelt(side.labels, named[0].labels or [])) for side in sides
            ]
        listed = [label for side in sides if side.size is None for label in side.labels or ()]
        self.names: Names
        if not all(map(is_index, listed)) or (named and set(listed) <= set(named[0].labels or ())):
            labels = (named[0].labels if named else None) or list(dict.fromkeys(listed))
            if not named and grids:
                raise grids[0].error(f"expected the names of the {kind}, since another file lists them by name")
            if all(map(is_index, labels)) and is_sequence(ordered := sorted(labels, key=int)):
                labels = ordered
            self.number = {label: k for k, label in enumerate(labels)}
            self.names = range(len(labels)) if labels == list(map(str, range(len(labels)))) else labels
        else:
            count = grids[0].size if grids else None
            first = self._base(sides, [int(label) for label in listed], count, base)
            if count is None:
                count = max(map(int, listed)) + 1 - first
                if count > most:
                    raise sides[0].error(too_large(f"{count:,} {kind}", most))
            labels = (named[0].labels if named else None) or []
            self.names = labels or range(count)
            self.number = {label: int(label) - first for label in listed if first <= int(label) < first + count}
            self.number |= {label: k for k, label in enumerate(labels)}
        self.places = [self._places(side, sides[0]) for side in sides]

    def _base(self, sides: list[_Side], indices: list[int], count: int | None, base: int | None) -> int:
        if base is not None or not indices or min(indices) == 0:
            return base or 0
        if count is not None and max(indices) < count:
            listing = next(side for side in sides if side.size is None)
            raise listing.error(f"the {self.kind} could count from 0 or from 1; --index-base (index_base=) says which")
        self.notes.append(f"the files count the {self.kind} from 1; results count them from 0")
        return 1

    def _places(self, side: _Side, first: _Side) -> Ints:
        other = f"{first.source.path if first.source else 'the distance layout'}"
        for k, label in enumerate(side.labels or ()):
            if label not in self.number:
                known = ", ".join(map(repr, self.names[:4])) + ", …" * (len(self.names) > 4)
                raise side.error(f"{shown(label)} is not among the {len(self.names)} {self.kind} ({known})", k)
        if side.size is not None and side.size != len(self.names):
            absent = sorted(self.number.keys() - set(side.labels or self.number))
            lacks = f": {shown(absent[0])} is missing" if absent else ""
            raise side.error(f"has {side.size} {self.kind}, where {len(self.names)} are expected from {other}{lacks}")
        return np.array([self.number[label] for label in side.labels]) if side.labels else np.arange(len(self.names))


class Matching:
    """One reading of each file, put together. Raises InputError if they do not fit."""

    def __init__(
        self, flow: Matrix, distance: Matrix | Floats, cost: Matrix | None, base: int | None, most: int
    ) -> None:
        extra = _sides(cost, False) if cost else []
        self.processes = _Axis("processes", _sides(flow, True) + extra[:1], base, most // 10)
        self.processors = _Axis("processors", _sides(distance, True) + extra[1:], base, math.isqrt(most))
        self.notes = self.processes.notes + self.processors.notes
        n, p = len(self.processes.names), len(self.processors.names)
        rows, columns = self.processes.places[:2]
        if isinstance(flow, Grid):
            i, j = np.nonzero(flow.values)
            self.pairs, self.flows = np.column_stack([rows[i], columns[j]]), flow.values[i, j]
        else:
            self.pairs, self.flows = np.column_stack([rows, columns]), flow.values
            if len(np.unique(self.pairs, axis=0)) < len(self.pairs):
                self.notes.append(f"{flow.sheet.source.path} lists a pair more than once; its flows were added up")
        arcs = len(np.unique(np.sort(self.pairs[self.flows != 0], axis=1), axis=0))
        if n * p + arcs * p * p > most:
            raise flow.sheet.source.error(
                None, too_large(f"{n:,} processes and {arcs:,} arcs on {p:,} processors", most)
            )
        self.distance = self._dense(
            distance, self.processors, self.processors.places[0], self.processors.places[1], True
        )
        self.cost = (
            self._dense(cost, self.processes, self.processes.places[2], self.processors.places[2]) if cost else None
        )

    def _dense(self, matrix: Matrix | Floats, axis: _Axis, rows: Ints, columns: Ints, square: bool = False) -> Floats:
        values = np.full((len(axis.names), len(self.processors.names)), np.nan)
        if not isinstance(matrix, Listing):
            values[np.ix_(rows, columns)] = matrix.values if isinstance(matrix, Grid) else matrix
            return values
        source = matrix.sheet.source
        values[rows, columns] = matrix.values
        for k in np.flatnonzero(values[rows, columns] != matrix.values)[:1]:
            raise source.error(
                matrix.lines[k], "this pair is listed again further down with another value; expected one"
            )
        if square and np.isnan(values).any():
            self.notes.append(f"{source.path}: a distance listed one way counts both ways, and an unlisted d_rr is 0")
            values = np.where(np.isnan(values), values.T, values)
            np.fill_diagonal(values, np.where(np.isnan(values.diagonal()), 0.0, values.diagonal()))
        for i, r in np.argwhere(np.isnan(values))[:1].tolist() if matrix.sheet.empty is None else ():
            pair: tuple[Hashable, Hashable] = axis.names[i], self.processors.names[r]
            message = f"expected a value for {pair!r}, but the list ends; --empty (empty=) gives one to what is missing"
            raise source.error(matrix.lines[-1], message)
        return np.where(np.isnan(values), matrix.sheet.empty or 0.0, values)

    def problem(self) -> Indexed:
        free = (self.cost is None or not self.cost.any()) and self.distance.diagonal().min() == 0
        if not self.flows.any():
            self.notes.append("every flow is 0, so each process simply takes its cheapest processor")
        elif free and self.flows.min() >= 0 and self.distance.min() >= 0:
            self.notes.append(
                "the answer is trivial: with no execution costs and d_rr = 0, all processes on one processor cost "
                "nothing. Give execution costs (--cost), or a distance from each processor to itself."
            )
        for message in self.notes:
            note(message)
        return from_flows(self.processes.names, self.pairs, self.flows, self.distance, self.cost, self.processors.names)
