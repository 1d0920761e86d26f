"""Our means beside the paper's printed tables."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qsap_core.formats.shipped import DATA

from .instances import PROTOCOLS, TABLES

if TYPE_CHECKING:
    import pandas as pd

PAPER: dict[str, Any] = {"tables": TABLES, "protocols": PROTOCOLS, "n": 100, "m": (400, 1000, 2500), "p": (8, 16, 32)}


def printed() -> pd.DataFrame:
    """The paper's Tables 1 to 3, a row for each printed value."""
    import pandas as pd

    return pd.read_csv(DATA / "printed_tables.csv").melt(["table", "m", "p"], var_name="bound", value_name="paper")


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean and its standard error over the replicates, and the printed value where the paper has that cell."""
    keys = ["table", "protocol", "n", "m", "p", "bound"]
    summary = runs.groupby(keys, sort=False).value.agg(mean="mean", stderr="sem").reset_index()
    paper = {(table, PAPER["n"], m, p, bound): value for table, m, p, bound, value in printed().itertuples(index=False)}
    cells = summary[["table", "n", "m", "p", "bound"]].itertuples(index=False, name=None)
    return summary.assign(paper=[paper.get(cell, float("nan")) for cell in cells])
