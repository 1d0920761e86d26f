"""Rows and columns that sum up the others, and are no process or processor."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qsap_core.kernels.jit import Floats

from .cells import is_index, words

_TOTAL = {"total", "totals", "subtotal", "totale", "totaal", "totales", "gesamt", "insgesamt", "合计", "итого"}
_BESIDE = {"grand", "row", "column", "col", "in", "out", "sent", "received", "cost", "time", "flow", "bytes", "general"}
# A task may well be called one of these, so they count only if the numbers agree.
_STATISTICS: dict[str, Any] = {
    **dict.fromkeys(["sum", "sums", "summe", "somme", "somma", "suma", "all", "overall", "σ"], np.ma.sum),
    **dict.fromkeys(["mean", "average", "avg"], np.ma.mean),
    **dict.fromkeys(["min", "minimum"], np.ma.min),
    **dict.fromkeys(["max", "maximum"], np.ma.max),
    "median": np.ma.median,
}


class Found(NamedTuple):
    places: list[int]
    evidence: str  # "label", "sums", "few sums" where two rows make the third, or "faint"


def _word(label: str) -> str:
    left = [word for word in words(label) if word not in _BESIDE]
    return left[0] if len(left) == 1 else ""


def is_total(label: str) -> bool:
    return _word(label) in _TOTAL


def is_summary(label: str) -> bool:
    return is_total(label) or _word(label) in _STATISTICS


def find(values: Floats, labels: list[str] | None) -> Found | None:
    """The rows that are totals by their label, or the last one if it is by its sums."""
    named = [k for k, label in enumerate(labels or ()) if is_summary(label)]
    if labels and 0 < len(named) < len(values):
        rest = np.delete(values, named, axis=0)
        places = [k for k in named if is_total(labels[k]) or agrees(values[k], rest, _STATISTICS[_word(labels[k])])]
        if places:
            return Found(places, "label")
    if len(values) < 3 or (labels and is_index(labels[-1])) or not agrees(values[-1], values[:-1], np.ma.sum):
        return None
    sizes = np.abs(np.nan_to_num(values, posinf=0.0))
    if sizes[-1].max() <= sizes[:-1].max():  # among zeros and ones, a row is the sum of the others too easily
        return Found([len(values) - 1], "faint") if labels and sizes[-1].any() else None
    return Found([len(values) - 1], "sums" if len(values) > 3 or (labels and not labels[-1]) else "few sums")


def agrees(row: Floats, others: Floats, statistic: Callable[..., Floats]) -> bool:
    """As a spreadsheet computes it: past blanks and inf, and to the decimals shown. One cell may be left blank."""
    given = np.isfinite(row)
    if not given.any() or np.isnan(row).sum() > 1 or not np.isinf(others[:, np.isinf(row)]).any(axis=0).all():
        return False
    shown, wanted = row[given], np.ma.filled(statistic(np.ma.masked_invalid(others[:, given]), axis=0), 0.0)
    cells = np.append(shown, others[np.isfinite(others)])
    decimals = next((d for d in range(7) if np.allclose(cells, cells.round(d), rtol=1e-13, atol=0)), 7)
    slack = 0.5 * 10.0**-decimals * (len(others) + 1) ** 0.5 if decimals else 0.0
    return bool(np.allclose(shown, wanted, rtol=1e-9, atol=slack))
