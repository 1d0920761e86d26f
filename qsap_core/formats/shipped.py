"""Where the notebooks and the data are: beside the package in a checkout, inside it in a wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_ROOT = _PACKAGE.parent if (_PACKAGE.parent / "pyproject.toml").exists() else _PACKAGE / "_shipped"

NOTEBOOKS = _ROOT / "notebooks"
DATA = _ROOT / "data"
