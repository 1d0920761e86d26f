"""Min-plus arithmetic on small tables. Both sides of a table are padded with NaN to a multiple of four."""

import numpy as np

from .jit import Floats, helper
from .simd import Lanes, fill, fill_from, flip, least, load, lower, store


@helper
def padded(size: int) -> int:
    return (size + 3) & -4


@helper
def _put(out: Floats, at: int, stride: int, first: Lanes, second: Lanes, third: Lanes, fourth: Lanes) -> None:
    store(out, at, first)
    store(out, at + stride, second)
    store(out, at + 2 * stride, third)
    store(out, at + 3 * stride, fourth)


@helper
def product(
    out: Floats, at: int, left: Floats, a: int, by_r: int, by_t: int, right: Floats, b: int, shape: tuple[int, int, int]
) -> None:
    """Equation (3.2): out[r, s] = min over t of left[r, t] + right[t, s], for (rows, inner, width) in `shape`."""
    rows, inner, width = shape
    r = 0
    while r < rows:
        s = 0
        while s + 8 <= width:
            m0 = m1 = m2 = m3 = n0 = n1 = n2 = n3 = fill(np.inf)
            here, there = a + r * by_r, b + s
            for _ in range(inner):
                onward, further = load(right, there), load(right, there + 4)
                first, second = fill_from(left, here), fill_from(left, here + by_r)
                m0, n0 = lower(m0, first + onward), lower(n0, first + further)
                m1, n1 = lower(m1, second + onward), lower(n1, second + further)
                third, fourth = fill_from(left, here + 2 * by_r), fill_from(left, here + 3 * by_r)
                m2, n2 = lower(m2, third + onward), lower(n2, third + further)
                m3, n3 = lower(m3, fourth + onward), lower(n3, fourth + further)
                here += by_t
                there += width
            _put(out, at + r * width + s, width, m0, m1, m2, m3)
            _put(out, at + r * width + s + 4, width, n0, n1, n2, n3)
            s += 8
        if s < width:
            m0 = m1 = m2 = m3 = fill(np.inf)
            here, there = a + r * by_r, b + s
            for _ in range(inner):
                onward = load(right, there)
                m0 = lower(m0, fill_from(left, here) + onward)
                m1 = lower(m1, fill_from(left, here + by_r) + onward)
                m2 = lower(m2, fill_from(left, here + 2 * by_r) + onward)
                m3 = lower(m3, fill_from(left, here + 3 * by_r) + onward)
                here += by_t
                there += width
            _put(out, at + r * width + s, width, m0, m1, m2, m3)
        r += 4


@helper
def transpose(out: Floats, at: int, table: Floats, a: int, height: int, width: int) -> None:
    for r in range(height >> 2):
        for s in range(width >> 2):
            here, to = a + 4 * (r * width + s), at + 4 * (s * height + r)
            c0, c1, c2, c3 = flip(
                load(table, here),
                load(table, here + width),
                load(table, here + 2 * width),
                load(table, here + 3 * width),
            )
            _put(out, to, height, c0, c1, c2, c3)


@helper
def margin(out: Floats, at: int, table: Floats, a: int, rows: int, width: int, side: int) -> None:
    """The minimum of each row (side 0) or of each column (side 1)."""
    if side == 0:
        for r in range((rows + 3) >> 2):
            m0 = m1 = m2 = m3 = fill(np.inf)
            for s in range(width >> 2):
                here = a + 4 * (r * width + s)
                m0, m1 = lower(m0, load(table, here)), lower(m1, load(table, here + width))
                m2, m3 = lower(m2, load(table, here + 2 * width)), lower(m3, load(table, here + 3 * width))
            m0, m1, m2, m3 = flip(m0, m1, m2, m3)
            store(out, at + 4 * r, lower(lower(m0, m1), lower(m2, m3)))
    else:
        for s in range(width >> 2):
            m0 = fill(np.inf)
            for r in range(rows):
                m0 = lower(m0, load(table, a + r * width + 4 * s))
            store(out, at + 4 * s, m0)


@helper
def raise_by(table: Floats, a: int, rows: int, width: int, side: int, amounts: Floats, at: int) -> None:
    """Add an amount to each row (side 0) or to each column (side 1)."""
    for r in range(rows):
        for s in range(width >> 2):
            here = a + r * width + 4 * s
            amount = fill_from(amounts, at + r) if side == 0 else load(amounts, at + 4 * s)
            store(table, here, load(table, here) + amount)


@helper
def add(out: Floats, at: int, values: Floats, a: int, length: int, factor: float) -> None:
    """out += factor × values."""
    for k in range(length >> 2):
        store(out, at + 4 * k, load(out, at + 4 * k) + fill(factor) * load(values, a + 4 * k))


@helper
def copy(out: Floats, at: int, values: Floats, a: int, length: int) -> None:
    for k in range(length >> 2):
        store(out, at + 4 * k, load(values, a + 4 * k))


@helper
def minimum(values: Floats, a: int, length: int) -> float:
    lowest = fill(np.inf)
    for k in range(length >> 2):
        lowest = lower(lowest, load(values, a + 4 * k))
    return least(lowest)


@helper
def minimum_of_sum(first: Floats, a: int, second: Floats, b: int, length: int) -> float:
    lowest = fill(np.inf)
    for k in range(length >> 2):
        lowest = lower(lowest, load(first, a + 4 * k) + load(second, b + 4 * k))
    return least(lowest)


@helper
def magnitude(values: Floats, a: int, length: int) -> float:
    """The largest absolute value."""
    lowest = fill(0.0)
    for k in range(length >> 2):
        value = load(values, a + 4 * k)
        lowest = lower(lowest, lower(value, fill(0.0) - value))
    return -least(lowest)


def aligned(length: int) -> Floats:
    """An uninitialised array in which no vector straddles a cache line."""
    spare = np.empty(length + 3)
    skip = -spare.ctypes.data // 8 % 4
    return spare[skip : skip + length]
