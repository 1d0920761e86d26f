"""A CSV or text file as rows of cells, however it was saved: separators, quotes, decimal marks and padding."""

import csv
import io
import math
import re
import unicodedata
from typing import NamedTuple

from qsap_core.formats.source import Source, shown
from qsap_core.model.forms import LARGEST

_INFINITIES = {"inf", "+inf", "infinity", "∞"}
_NUMERIC = re.compile(r"[+-]?(?:[0-9]|[.,][0-9])(?:[0-9.,]*[0-9])?\.?(?:[eE][+-]?[0-9]+)?")
_WORD = re.compile(r"[+-]?[0-9]+,[0-9]+|[^,]+")  # between spaces, where a comma can only be a decimal mark
_SPACED = re.compile(r"[+-]?[0-9]{1,3}(?:[ '’][0-9]{3})+(?:[.,][0-9]+)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[^{mark}0-9][0-9]+)?") for mark in ".,"}
_INVISIBLE = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None, "\ufeff": None})


class Row(NamedTuple):
    line: int
    cells: list[str]


def _bare(cell: str) -> str:
    cell = cell.replace("−", "-")
    return re.sub(r"[ '’]", "", cell) if _SPACED.fullmatch(cell) else cell


def is_number(cell: str) -> bool:
    return cell.isdecimal() or cell.lower() in _INFINITIES or _NUMERIC.fullmatch(_bare(cell)) is not None


def is_text(cell: str) -> bool:
    return bool(cell) and not is_number(cell)


class Sheet:
    """The rows that are not blank, with cells trimmed, and without empty columns."""

    def __init__(self, source: Source, decimal: str | None, empty: float | None) -> None:
        self.source, self.empty = source, empty
        text = unicodedata.normalize("NFC", source.text.translate(_INVISIBLE))
        text = re.sub(r"(?m)^#(?: .*)?$", "", text)
        if hint := re.match(r'"?sep=(.)"?.*', text):
            self.separator, text = hint[1], text[hint.end() :]
        else:
            self.separator = self._separator([line.strip() for line in text[-100_000:].split("\n") if line.strip()])
        rows = self._split(text, self.separator)
        used = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell})
        named = any(is_text(cell) for row in rows[:20] for cell in row.cells)
        if empty is None or named:  # otherwise a row or column of empty cells is data
            kept = set(used if named or not used else range(used[0], used[-1] + 1))
            rows = [
                Row(line, [cell for k, cell in enumerate(cells) if k in kept]) for line, cells in rows if any(cells)
            ]
        if not rows:
            raise source.error(1, "expected a matrix, but the file is empty")
        self.rows = rows
        self.decimal = decimal or self._decimal_mark()

    def _split(self, text: str, separator: str) -> list[Row]:
        if separator == " ":
            text = text.replace("\t", " ")
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows, line = [], 1
        try:
            for cells in reader:
                cells = [cell.strip() for cell in cells if cell or separator != " "]
                if any(cells) or len(cells) > 1:
                    rows.append(Row(line, cells))
                line = reader.line_num + 1
        except csv.Error:
            raise self.source.error(line, "expected a closing quote, or a shorter cell") from None
        return rows

    def _separator(self, lines: list[str]) -> str:
        """The one that most of the last lines have. Between two such, the one that yields more numbers than text."""
        lines = lines[-20:]

        def common(mark: str) -> bool:
            return 2 * sum(mark in re.sub(r'"[^"]*"', "", line) for line in lines) >= len(lines)

        def score(mark: str) -> int:
            cells = [cell.strip(' "') for line in lines for cell in line.split(mark)]
            return sum(map(is_number, cells)) - sum(map(is_text, cells))

        candidates, words = [mark for mark in ";\t|," if common(mark)], [line.split() for line in lines[-2:]]
        decimal_commas = all(len(line) > 1 and all(map(_WORD.fullmatch, line)) for line in words)
        if not candidates or (candidates == [","] and decimal_commas):
            return " "
        return max(candidates, key=score)

    def _decimal_mark(self) -> str | None:
        """What the file's numbers show it to be. None if they could go either way, as "1,234" can."""
        cells = [_bare(cell) for row in self.rows for cell in row.cells if "," in cell or "." in cell]
        cells = [cell for cell in cells if is_number(cell)]
        votes = {".": 0, ",": 0}
        for cell in cells:
            last = max(".,", key=cell.rfind)
            if cell.count(last) > 1:
                votes[_other(last)] += _GROUPED[last].fullmatch(cell) is not None
            elif _other(last) in cell or not _GROUPED[last].fullmatch(cell):
                votes[last] += 1
        if any(votes.values()):
            return max(votes, key=votes.__getitem__)
        usual = "," if self.separator == ";" else "."
        return None if any(_other(usual) in cell for cell in cells) else usual

    def number(self, row: Row, k: int) -> float:
        cell = row.cells[k]
        if cell.isdecimal() and len(cell) < 16:
            return float(cell)
        if not cell and self.empty is not None:
            return self.empty
        if cell.lower() in _INFINITIES:
            return math.inf
        bare, mark = _bare(cell), self.decimal
        if not cell:
            problem = "expected a number, found an empty cell; --empty 0 or --empty inf (empty=) says what it means"
        elif not is_number(cell):
            problem = f"expected a number, found {shown(cell)}"
        elif mark is None and ("." in bare or "," in bare):
            problem = (
                f"{shown(cell)} could have decimals or thousands; --decimal . or --decimal , (decimal=) says which"
            )
        else:
            mark = mark or "."
            if _GROUPED[_other(mark)].fullmatch(bare):
                bare = bare.replace(_other(mark), "")
            if _other(mark) in bare or bare.count(mark) > 1:
                problem = f"expected a number whose decimal mark is {mark!r} (--decimal), found {shown(cell)}"
            elif abs(value := float(bare.replace(mark, "."))) > LARGEST:
                problem = f"expected a number within ±{LARGEST:g}, or inf to forbid, found {shown(cell)}"
            else:
                return value
        raise self.source.error(row.line, f"column {k + 1}: {problem}")


def _other(mark: str) -> str:
    return "," if mark == "." else "."
