"""Every reading that a sheet alone allows, as a grid or as a list. The other files then decide among them."""

from collections.abc import Callable, Sequence
from functools import partial

from qsap_core.formats.source import shown
from qsap_core.model.errors import InputError

from . import grids, lists, namings, openings
from .cells import (
    Row,
    is_index,
    is_name,
    is_number,
    is_numbering,
    is_text,
    is_value,
    mostly_names,
    usual_width,
)
from .description import Grid, Listing, Matrix
from .headings import Roles
from .sheet import Sheet

Attempt = Callable[[], Sequence[Matrix]]


def readings(sheet: Sheet, known: list[set[str]]) -> list[Matrix]:
    """The likeliest first. If there is none, the error of the likeliest is raised."""
    options = sheet.options
    layout = "list" if options.columns else options.layout
    rows, titles = openings.without_titles(sheet.rows)
    _refuse_a_machine_description(sheet)
    as_grid: list[Attempt] = [] if layout == "list" else _grid_attempts(sheet, rows, known)
    as_list: list[Attempt] = (
        [] if layout in ("grid", "transposed") else [partial(openings.as_lists, sheet, rows, titles)]
    )
    width, listed = usual_width(rows), False
    if as_grid and _named_grid(rows):
        as_list = []
    elif as_list and (headed := openings.find_header(sheet)):
        listed = options.square or width == 3
        try:
            listing, roles = lists.with_header(sheet, *headed)
            if _settles(sheet, headed, roles):
                return _noted(sheet, [listing])
        except InputError:
            listed = options.square
        if not options.square and not mostly_names(row.cells[-2] for row in headed[1] if len(row.cells) > 1):
            listed, as_list = False, as_list if width == 3 or not as_grid else []
    elif as_grid and as_list:
        second = mostly_names(row.cells[1] for row in rows[-1:] + rows[1:20] if len(row.cells) > 1)
        listed = (
            second or (options.square and width <= 3 and len(rows) > 4) or openings.count_line(sheet.rows) is not None
        )
        listed = listed or (options.square and width == 3 and len(rows[0].cells) == 2 and rows[0].cells[0] not in "01")
        as_list = as_list if listed or width == 3 or (width == 2 and options.role == "flow") or _framed(sheet) else []
    found: list[Matrix] = []
    errors = []
    for attempt in as_list + as_grid if listed else as_grid + as_list:
        try:
            found += attempt()
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return _noted(sheet, _grid_or_list(sheet, found))


def _noted(sheet: Sheet, found: list[Matrix]) -> list[Matrix]:
    for matrix in found:
        matrix.notes = sheet.notes + matrix.notes
    return found


def _refuse_a_machine_description(sheet: Sheet) -> None:
    """One line such as Scotch's `cmplt 4` would pass for a grid of one processor, or a list of one distance."""
    [(line, cells), *more] = sheet.rows
    if sheet.options.role == "distance" and not more and is_name(cells[0]) and all(map(is_number, cells[1:])):
        layouts = "a layout such as uniform:4, mesh:4x8 or hypercube:3 can stand in place of the file"
        raise sheet.origin.error(
            line, f"expected a grid or a list of distances, found {shown(' '.join(cells))}; {layouts}"
        )


def _settles(sheet: Sheet, headed: tuple[Row, list[Row]], roles: Roles) -> bool:
    """Whether a header leaves no doubt that this is a list. Tasks and processors may have such words for names."""
    (_, headings), body = headed
    if sheet.options.columns or sheet.options.layout or roles.guessed:
        return bool(sheet.options.columns or sheet.options.layout)
    others = [k for k in range(1, len(headings)) if k not in roles[:3]]
    return sheet.options.square or not any(k < len(body[0].cells) and is_number(body[0].cells[k]) for k in others)


def _framed(sheet: Sheet) -> bool:
    return sheet.options.square and openings.has_numbered_header(sheet.rows)


def _grid_attempts(sheet: Sheet, rows: list[Row], known: list[set[str]]) -> list[Attempt]:
    first, width = rows[0].cells, len(rows[-1].cells)
    if len(first) < width and first in ([str(len(rows) - 1)], [str(len(rows) - 1), str(width)]):
        rows = rows[1:]  # the grid's size
    for line, cells in sheet.comments:  # numpy writes a header as a comment
        cells = [cell for cell in [cells[0][1:].strip(), *cells[1:]] if cell]
        if line < rows[0].line and len(cells) == width and set(cells) in known and all(map(is_number, first)):
            rows = [Row(line, cells), *rows]
    attempts: list[Attempt] = [
        partial(grids.read, sheet, rows, naming) for naming in namings.namings(sheet, rows, known)
    ]
    if not sheet.options.square and (column := namings.column_of_names(rows)):
        attempts.insert(0, partial(grids.read, sheet, rows, (True, True), column))
    return attempts


def _named_grid(rows: list[Row]) -> bool:
    """Names down the side that run along the top too, or an empty corner over nothing that a list could start with."""
    top, side = rows[0].cells, [row.cells[0] for row in rows[1:]]
    if set(top[1:]) == set(side) and len(top) == len(rows) and (all(map(is_text, side)) or not is_number(top[0])):
        return bool(side) and not any(is_name(cell) for row in rows[1:] for cell in row.cells[1:])
    return not top[0] and len(top) <= 3 and len(rows) > 1 and all(map(is_value, rows[1].cells[1:]))


def _grid_or_list(sheet: Sheet, found: list[Matrix]) -> list[Matrix]:
    """A few columns can be read both ways. Keep both, unless nobody would have written one of them."""
    as_grid = [matrix for matrix in found if isinstance(matrix, Grid)]
    listing = next((matrix for matrix in found if isinstance(matrix, Listing)), None)
    if listing is None or not as_grid:
        return found
    grid, square, count = as_grid[0], sheet.options.square, len(listing.values)
    names, pairs = listing.rows + listing.columns, list(zip(listing.rows, listing.columns, strict=True))
    if len(set(pairs)) < count or (not square and listing.header != "none" and len(set(listing.rows)) == count):
        return list(as_grid)
    in_order = not all(map(is_index, names)) or is_numbering(names)
    rows, columns = len(set(listing.rows)), len(set(listing.columns))
    if in_order and rows * columns == count and min(rows, columns) > 1:
        return [listing]
    loops, two_way = any(i == j for i, j in pairs), len(set(map(frozenset, pairs))) < count
    as_floats = is_number(cell := sheet.rows[-1].cells[1]) and not is_index(cell)
    listing.doubt += as_floats and (loops or sheet.options.role != "flow")
    if not square:
        return found
    diagonal = any(value > 0 or value < 0 for value in grid.values.diagonal())
    if not diagonal or (usual_width(sheet.rows) == 2 and (loops or two_way)):
        return list(as_grid)
    if in_order and listing.values.all() and not (grid.values == grid.values.T).all():
        return found
    for each in as_grid:
        each.notes.append(f"it was read as a grid; if it lists entries, give {sheet.options.hint('layout', 'list')}")
    if loops or sheet.options.role != "flow":
        return list(as_grid)
    listing.doubt += 1
    listing.notes.append("it was read as a list, since as a grid it does not fit the other files")
    return found
