"""The ways to read a sheet as a matrix: a grid with or without names, or a list of `i j value` lines."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from qsap_core.formats.source import shown
from qsap_core.kernels.jit import Floats
from qsap_core.model.errors import InputError, note

from .sheet import Row, Sheet, is_number, is_text


@dataclass
class Grid:
    sheet: Sheet
    rows: list[str] | None
    columns: list[str] | None
    values: Floats


@dataclass
class Listing:
    sheet: Sheet
    rows: list[str]
    columns: list[str]
    values: Floats
    lines: list[int]


Matrix = Grid | Listing


def readings(sheet: Sheet, square: bool, layout: str | None) -> list[Matrix]:
    """Every reading that the file alone allows. If there is none, the error of the likeliest is raised."""
    rows, titles = _without_titles(sheet.rows)
    width = _width(rows)
    grids: list[Callable[[], Matrix]] = [partial(_grid, sheet, rows, square, *names) for names in _namings(rows, width)]
    lists: list[Callable[[], Matrix]] = [partial(_listing, sheet, rows, titles)]
    if layout:
        attempts = grids if layout == "grid" else lists
    elif width != 3 or _named_grid(rows):
        attempts = grids
    else:
        listed = (square and len(rows) > 4) or is_text(rows[-1].cells[min(1, len(rows[-1].cells) - 1)])
        attempts = lists + grids if listed else grids + lists
    found: list[Matrix] = []
    errors = []
    for attempt in attempts:
        try:
            found.append(attempt())
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    listing = next((matrix for matrix in found if isinstance(matrix, Listing)), None)
    return found if listing is None or len(found) == 1 else _grid_or_list(found, listing, square)


def _named_grid(rows: list[Row]) -> bool:
    """An empty corner, or names down the side that run along the top too."""
    top, side = rows[0].cells, [row.cells[0] for row in rows[1:]]
    return not top[0] or (top[1:] == side and all(map(is_text, side)))


def _grid_or_list(found: list[Matrix], listing: Listing, square: bool) -> list[Matrix]:
    """Three columns that can be read both ways. Keep both, unless nobody would have written one of them."""
    grids: list[Matrix] = [matrix for matrix in found if matrix is not listing]
    count, names = len(listing.values), listing.rows + listing.columns
    if len(set(zip(listing.rows, listing.columns, strict=True))) < count:
        return grids
    in_order = not all(map(is_index, names)) or is_sequence(sorted(set(names), key=int))
    rows, columns = len(set(listing.rows)), len(set(listing.columns))
    if in_order and rows * columns == count and min(rows, columns) > 1:
        return [listing]
    values = grids[0].values
    if square and (not values.diagonal().any() or (values == values.T).all()):
        return grids
    if square and count == 3 and not (in_order and listing.values.all()):
        note(f"{listing.sheet.source.path} was read as a 3 × 3 grid; if it lists `i j value`, give --layout")
        return grids
    return found


def is_index(cell: str) -> bool:
    return cell.isascii() and cell.isdecimal() and len(cell) < 19


def respelt(labels: list[str], known: list[str]) -> list[str]:
    """With each label that differs from just one known name, and only in case, replaced by that name."""
    counts, exact = Counter(name.casefold() for name in known), set(known)
    by_case = {name.casefold(): name for name in known if counts[name.casefold()] == 1}
    mended = [label if label in exact else by_case.get(label.casefold(), label) for label in labels]
    return mended if len(set(mended)) == len(set(labels)) else labels


def is_sequence(cells: list[str]) -> bool:
    """Whether these count up from 0 or from 1."""
    return any(cells == [str(k + first) for k in range(len(cells))] for first in (0, 1))


def _width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]


def _without_titles(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Leading rows of text are titles if they are of the wrong width, or if a header follows them."""
    width, start = _width(rows), 0
    while start < len(rows) - 1:
        cells, below = [cell for cell in rows[start].cells if cell], rows[start + 1].cells
        misfit = not width - 1 <= len(rows[start].cells) <= width or (len(cells) == 1 and width > 2)
        header_below = all(below[1:width]) and (not below[0] or not any(map(is_number, below)))
        numbers = sum(map(is_number, cells))
        if not (
            cells and is_text(cells[0]) and (2 * numbers <= len(cells) if misfit else header_below and not numbers)
        ):
            break
        start += 1
    return rows[start:], rows[:start]


def _namings(rows: list[Row], width: int) -> list[tuple[bool, bool]]:
    """Whether there may be (names along the top, names down the side), the likeliest first.

    Numbers pass for names only if they count up, or if the corner above them is empty or text.
    """
    top, side = rows[0].cells, [row.cells[0] for row in rows]
    short = len(top) == width - 1 and len(rows) > 1 and (is_text(top[0]) or is_text(side[-1]))
    text_top, text_side = (2 * sum(map(is_text, cells)) > len(cells) for cells in (top[1:] or top, side[1:] or side))
    both = len(rows) > 1 and width > 1 and (short or not is_number(top[0]))
    # Numbers after an empty corner are data, with a blank diagonal, unless they count up or stand beside names.
    labels = text_top or text_side or is_sequence(top[1:])
    possible = [
        (both and (short or (not top[0] and labels) or (text_top and text_side)), (True, True)),
        (text_top, (True, False)),
        (text_side, (False, True)),
        (both and (text_top or text_side), (True, True)),
        (not (text_top or text_side), (False, False)),
        (both and is_text(top[0]) and width > 2 and all(map(is_index, top[1:])), (True, True)),
        (both and all(map(is_index, top[1:])) and is_sequence(sorted(top[1:], key=int)), (True, True)),
        (len(rows) > 1 and not text_side and is_sequence(top), (True, False)),
        (width > 3 and not text_top and is_sequence(side), (False, True)),
    ]
    return list(dict.fromkeys(naming for allowed, naming in possible if allowed))


def _distinct(sheet: Sheet, names: list[str], lines: list[int]) -> list[str]:
    seen: set[str] = set()
    for name, line in zip(names, lines, strict=True):
        if not name or name in seen:
            raise sheet.source.error(line, f"expected a new name, found {shown(name) + ' again' if name else 'none'}")
        seen.add(name)
    return names


def _check_width(sheet: Sheet, rows: list[Row], width: int) -> None:
    for row in rows:
        if len(row.cells) != width and (len(row.cells) < width or any(row.cells[width:])):
            raise sheet.source.error(row.line, f"expected {width} cells, found {len(row.cells)}")


def _grid(sheet: Sheet, rows: list[Row], square: bool, top: bool, side: bool) -> Grid:
    body = rows[top:]
    if not body:
        raise sheet.source.error(rows[0].line, "expected rows of numbers below this one")
    width = _width(body)
    _check_width(sheet, body, width)
    header = None
    if top:
        header = rows[0].cells[side and len(rows[0].cells) >= width :]
        _check_width(sheet, [Row(rows[0].line, header)], width - side)
        header = header[: width - side]
    values = np.array([[sheet.number(row, k) for k in range(side, width)] for row in body]).reshape(len(body), -1)
    names = _distinct(sheet, [row.cells[0] for row in body], [row.line for row in body]) if side else None
    if header is not None:
        _distinct(sheet, header, [rows[0].line] * len(header))
    if square and len(body) != width - side:
        raise sheet.source.error(
            body[-1].line, f"expected a square matrix, found {len(body)} rows of {width - side} numbers"
        )
    if square and header is not None and names is not None and set(header := respelt(header, names)) != set(names):
        row = body[names.index(min(set(names) - set(header)))]
        raise sheet.source.error(row.line, f"expected the name of a column, found {shown(row.cells[0])}")
    return Grid(sheet, names, header, values)


def _listing(sheet: Sheet, rows: list[Row], titles: list[Row]) -> Listing:
    headed = len(rows) > 1 and not any(map(is_number, rows[0].cells))
    body = rows[headed:]
    _check_width(sheet, body, 3)
    values = np.array([sheet.number(row, 2) for row in body])
    columns = [[row.cells[k] for row in body] for k in (0, 1)]
    for k, column in enumerate(columns):
        numbered = 2 * sum(map(is_number, column)) > len(column)
        for row, cell in zip(body, column, strict=True):
            if not cell or (numbered and not is_index(cell)):
                wanted = "an index, a whole number of at least 0" if numbered else "a name"
                raise sheet.source.error(row.line, f"column {k + 1}: expected {wanted}, found {shown(cell)}")
    known = set(columns[0] + columns[1])
    for row in titles + rows[:headed]:
        if len(row.cells) in (2, 3) and known & set(row.cells[:2]):  # an entry with a flaw, not a title or a header
            _check_width(sheet, [row], 3)
            sheet.number(row, 2)
    return Listing(sheet, columns[0], columns[1], values, [row.line for row in body])
