"""Writing files: whole or not at all, and with users' text kept as text."""

from __future__ import annotations

import os
import secrets
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qsap_core.model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Pathlike = str | os.PathLike[str]


def check_writable(path: Pathlike) -> None:
    """Fail now, and not after an hour's search."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"{path}: is a folder, where a file name is needed")
    if _is_device(Path(path)):
        return
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot be written: there is no folder {Path(path).parent}")
    if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise InputError(f"{path}: cannot be written: permission denied")


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


def write_whole(path: Pathlike, content: str | bytes) -> None:
    """Write beside the target, then rename over it."""
    check_writable(path)
    data, target = content.encode() if isinstance(content, str) else content, Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        if _is_device(Path(path)):
            Path(path).write_bytes(data)
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def csv_text(frame: pd.DataFrame) -> str:
    """CSV in which a name that a spreadsheet would run as a formula starts with an apostrophe."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    text = frame.select_dtypes(exclude="number").columns
    return frame.assign(**{name: frame[name].map(inert) for name in text}).to_csv(index=False, lineterminator="\n")
