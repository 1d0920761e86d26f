"""A sheet as a grid: where its names are, and what in it is no part of the matrix."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qsap_core.formats.source import shown
from qsap_core.model.errors import InputError

from . import totals
from .cells import (
    Row,
    as_indices,
    is_blank,
    is_index,
    is_name,
    is_number,
    is_numbering,
    is_sequence,
    is_text,
    mostly_names,
    respelt,
    usual_width,
)
from .description import Grid
from .headings import heads_a_note, heads_an_index, heads_processes
from .sheet import Sheet

Naming = tuple[bool, bool]  # whether there are names along the top, and down the side
_NAMINGS = {
    (True, True): "names on top and down the side",
    (True, False): "names on top",
    (False, True): "names down the side",
    (False, False): "none",
}


def namings(sheet: Sheet, rows: list[Row], known: list[set[str]]) -> list[Naming]:
    """The ones that the file allows, the likeliest first. `known` are the sets of names in the other files.

    Numbers pass for names if they count up, follow a corner that is no number, or are known from another file.
    """
    width, first = usual_width(rows), rows[0].cells
    corner = first[0]
    top, side = (_without_totals(cells) for cells in (first[1:], [row.cells[0] for row in rows[1:]]))
    counted = is_sequence(first) and is_sequence(side)
    if len(first) == width - 1 and len(rows) > 1 and (is_text(corner) or is_text(rows[-1].cells[0]) or counted):
        return [(True, True), (True, False)] if mostly_names(first) else [(True, True)]
    text_top, text_side = mostly_names(top or first), mostly_names(side or [corner])
    text_top = text_top or (set(top) in known and not is_number(corner) and all(map(is_text, top)))
    cornered = len(rows) > 1 and width > 1 and not is_number(corner)
    numbers = all(map(is_number, top)) and (width > 2 or is_sequence(top))
    mirrored = cornered and set(top) == set(side) and (width > 2 or is_sequence(top) or not is_number(top[0]))
    framed = mirrored or (cornered and not corner and is_numbering(top) and is_numbering(side))
    known_top = len(first) > 1 and set(first) in known and len(set(first)) == len(first)
    known_side = any(names <= {corner, *side} for names in known)
    counting_top = len(rows) > 1 and not text_side and is_sequence(first)
    plain = not (text_top or text_side or known_top or (framed and not _symmetric_with_blank_diagonal(rows)))
    possible = [
        (cornered and (framed or (not corner and (text_top or text_side)) or (text_top and text_side)), (True, True)),
        ((text_top or known_top) and not (cornered and not sheet.options.square and _heads_ids(corner)), (True, False)),
        (text_side and not (text_top and set(top) in known), (False, True)),
        (cornered and (text_top or (text_side and not any(map(is_blank, top)))), (True, True)),
        (plain and not (counting_top and _set_apart_by_decimals(rows)), (False, False)),
        (cornered and numbers, (True, True)),
        (counting_top, (True, False)),
        (not text_top and (known_side or (width > 3 and is_sequence([corner, *side]))), (False, True)),
    ]
    found = list(dict.fromkeys(naming for allowed, naming in possible if allowed))
    if (header := sheet.options.header) is None:
        return found
    return [naming for naming in found if naming[0] == header] or [(header, text_side), (header, not text_side)]


def _heads_ids(corner: str) -> bool:
    return heads_processes(corner) or heads_an_index(corner)


def _without_totals(cells: list[str]) -> list[str]:
    return [cell for cell in cells if not (is_text(cell) and totals.is_summary(cell))] or cells


def _symmetric_with_blank_diagonal(rows: list[Row]) -> bool:
    """Such a matrix has its first row down its side too, as a grid with numbers for names has."""
    cells = [row.cells for row in rows]
    square = all(len(row) == len(cells) for row in cells)
    return (
        square
        and all(is_blank(row[k]) for k, row in enumerate(cells))
        and cells == [*map(list, zip(*cells, strict=True))]
    )


def _set_apart_by_decimals(rows: list[Row]) -> bool:
    return all("." in cell or not cell[:1].isdigit() for row in rows[1:] for cell in row.cells)


def column_of_names(rows: list[Row]) -> int:
    """The one column of text below a header, wherever it stands. 0 if there is none."""
    if len(rows) < 2 or not all(map(is_text, rows[0].cells)) or len({len(row.cells) for row in rows}) > 1:
        return 0
    columns = [k for k, heading in enumerate(rows[0].cells) if mostly_names(row.cells[k] for row in rows[1:])]
    return columns[0] if len(columns) == 1 and heads_processes(rows[0].cells[columns[0]]) else 0


def read(sheet: Sheet, rows: list[Row], naming: Naming, names_at: int = 0) -> list[Grid]:
    """The grid with these names: without what looks like totals, and with it."""
    top, side = naming
    body = _padded(rows[top:], side) if sheet.options.square else rows[top:]
    if not body:
        raise sheet.origin.error(rows[0].line, "expected rows of numbers below this one")
    width = usual_width(body)
    sheet.check_width(body, width)
    heads = None
    if top:
        heads = [""] * (side and len(rows[0].cells) < width) + rows[0].cells
        sheet.check_width([Row(rows[0].line, heads[side:])], width - side)
    start, data, notes = _data_columns(heads, body, width, side)
    if names_at:
        start, data, notes = names_at, [k for k in range(width) if k != names_at], []
    if not data:
        raise sheet.origin.error(body[0].line, "expected numbers beside the names")
    values = np.array([[sheet.number(row, k) for k in data] for row in body])
    names = [row.cells[start] for row in body] if side else None
    columns = [heads[k] for k in data] if heads else None

    grids, errors = [], []
    for (down, grid), (across, other) in itertools.product(
        _choices(sheet, values, names, "row"), _choices(sheet, values.T, columns, "column")
    ):
        grid = replace(
            grid,
            layout=f"a {len(down)} × {len(across)} grid",
            header=_NAMINGS[naming],
            naming=naming,
            values=values[np.ix_(down, across)],
            notes=notes + grid.notes + other.notes,
            kept_totals=grid.kept_totals + other.kept_totals,
            suspects=grid.suspects + other.suspects,
            unsure=(grid.unsure or other.unsure) and (len(down) == len(body) or len(across) == len(data)),
        )
        grid.rows, grid.columns = names and [names[i] for i in down], columns and [columns[k] for k in across]
        for i, k in np.argwhere(np.isnan(grid.values))[:1].tolist():
            grid.blank = sheet.blank(body[down[i]], data[across[k]])
        try:
            grids.append(_checked(grid, rows[0].line, [body[i].line for i in down]))
        except InputError as error:
            errors.append(error)
    if not grids:
        raise errors[0]
    return grids


def _padded(body: list[Row], side: bool) -> list[Row]:
    """A lower triangle whose rows stop at the diagonal, which must be zero or blank to show that it is one."""
    steps = all(len(row.cells) == side + k and (row.cells[-1].strip("0.,") == "") for k, row in enumerate(body, 1))
    return [Row(line, cells + [""] * (len(body) - k)) for k, (line, cells) in enumerate(body, 1)] if steps else body


def _data_columns(heads: list[str] | None, body: list[Row], width: int, side: bool) -> tuple[int, list[int], list[str]]:
    """The column of names, those of numbers, and a note on any others."""
    if heads is None:
        return 0, list(range(side, width)), []
    second = [row.cells[1] for row in body] if width > 2 else []
    indexed = side and heads_an_index(heads[0]) and all(is_index(row.cells[0]) for row in body)
    start = int(indexed and bool(second) and (mostly_names(second) or heads_processes(heads[1], alone=True)))
    named = {row.cells[start] for row in body}
    skipped = [
        k
        for k in range(start + 1, width)
        if heads_a_note(heads[k]) and heads[k] not in named and not any(is_number(row.cells[k]) for row in body)
    ]
    notes = ["skipped the first column as an index"] * start + [
        f"skipped the column {shown(heads[k])}" for k in skipped
    ]
    return start, [k for k in range(start + side, width) if k not in skipped], notes


def _choices(sheet: Sheet, values: np.ndarray, labels: list[str] | None, kind: str) -> Iterator[tuple[list[int], Grid]]:
    """Which rows to keep, each way with a grid that records what it assumes."""
    every, choice = list(range(len(values))), sheet.options.totals
    grid = Grid(origin=sheet.origin, options=sheet.options, layout="", values=values)
    found = None if choice == "keep" else totals.find(values, labels)
    if found is None:
        yield every, grid
        return
    names = [labels[k] for k in found.places] if labels else []
    what = f"the {kind} {', '.join(map(shown, names))}" if any(names) else f"the last {kind}"
    why = "as totals" if found.evidence == "label" else "because it is the sum of the others"
    note, rest = (
        f"skipped {what} {why}; --totals keep (totals=) reads it as data",
        np.delete(every, found.places).tolist(),
    )
    if found.evidence == "faint" and not choice:
        yield every, grid
        yield rest, replace(grid, notes=[note], kept_totals=0.4)
        return
    yield rest, replace(grid, notes=[note], unsure=found.evidence == "few sums" and not choice)
    note = f"{what} looks like totals, but was read as data, since the rest does not fit without it"
    yield every, replace(grid, notes=[note], kept_totals=1, suspects=names if found.evidence == "label" else [])


def _checked(grid: Grid, header_line: int, lines: list[int]) -> Grid:
    """With names that are distinct, and the same on both axes of a square."""
    grid.rows, grid.columns = grid.rows and as_indices(grid.rows), grid.columns and as_indices(grid.columns)
    for names, places in ((grid.rows, lines), (grid.columns, itertools.repeat(header_line))):
        seen: set[str] = set()
        for name, line in zip(names or (), places, strict=False):
            if not name or name in seen:
                raise grid.origin.error(
                    line, f"expected a new name, found {shown(name) + ' again' if name else 'none'}"
                )
            seen.add(name)
    if not grid.options.square:
        return grid
    height, width = grid.values.shape
    if height != width:
        raise grid.origin.error(lines[-1], f"expected a square matrix, found {height} rows of {width} numbers")
    if grid.rows and grid.columns:
        grid.columns = respelt(grid.columns, grid.rows)
        if set(grid.columns) != set(grid.rows) and _one_is_automatic(grid, grid.rows, grid.columns):
            return grid
        for name, line in zip(grid.rows, lines, strict=True):
            if name not in grid.columns:
                raise grid.origin.error(line, f"expected the name of a column, found {shown(name)}")
    grid.rows, grid.columns = grid.rows or grid.columns, grid.columns or grid.rows
    return grid


def is_automatic(labels: list[str]) -> bool:
    """Whether these only count the places, as 0, 1, 2 do, or the V1, V2, V3 of R and the Column1 of Excel."""
    return is_sequence([re.sub(r"(?i)^(?:v|x|col|column ?|var)(?=\d)", "", label) for label in labels])


def _one_is_automatic(grid: Grid, rows: list[str], columns: list[str]) -> bool:
    """If so, the other axis names both. Two that are numbers must have been meant to agree."""
    if all(map(is_index, rows + columns)) or not (is_automatic(rows) or is_automatic(columns)):
        return False
    if not any(map(is_name, rows + columns)) or set(rows) & set(columns):
        return False
    grid.rows = grid.columns = rows if is_automatic(columns) else columns
    return True
