"""What the notebooks need besides the library: checked parameters, computed prose, and files for `qsap reproduce`."""

import os
import re
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import Markdown, display

from qsap_core.formats.shipped import DATA
from qsap_core.formats.writing import csv_text, write_whole

from .checks import check, require_known

__all__ = ["DATA", "keep", "keep_table", "parameters", "say", "side_by_side"]

# nbval cannot check a row that is elided, and a dollar sign in a name is no formula.
pd.set_option("display.max_rows", 500, "display.max_columns", 100, "display.max_colwidth", None)
pd.set_option("display.html.use_mathjax", False, "display.width", 200)


def parameters(**given: Any) -> list[Any]:
    """The values, checked and converted. A name that papermill set and the notebook lacks is an error."""
    shell = get_ipython()
    for cell in shell.user_ns.get("In", ()) if shell else ():
        if cell.startswith("# Parameters\n"):
            for name in re.findall(r"(?m)^(\w+) = ", cell):
                require_known(name, given)
    return [check(name, value) for name, value in given.items()]


def say(text: str) -> None:
    """Show a sentence with computed numbers in it. It is Markdown, so not for names from a user's file."""
    display(Markdown(text))


def save(name: str, content: str | bytes) -> None:
    """Hand a file to `qsap reproduce`. Anywhere else, a notebook writes nothing."""
    if folder := os.environ.get("QSAP_OUT"):
        path = Path(folder) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)


def keep(frame: pd.DataFrame, name: str) -> None:
    save(name, csv_text(frame))


def side_by_side(summary: pd.DataFrame, table: int) -> pd.DataFrame:
    """One of the tables as the paper lays it out, with the printed values above ours (mean ± standard error)."""
    ours = summary[summary.table == table]
    spread = ours.stderr.map(lambda error: "" if pd.isna(error) else f" ± {error:.1f}")
    printed = ours.dropna(subset="paper").drop_duplicates(["m", "p", "bound"])
    cells = pd.concat(
        [
            printed.assign(source="printed", cell=printed.paper.map("{:.1f}".format)),
            ours.assign(source=ours.protocol, cell=ours["mean"].map("{:.1f}".format) + spread),
        ]
    )
    rows = {}
    for m, p in ours[["m", "p"]].drop_duplicates().itertuples(index=False):
        for source, row in cells[(cells.m == m) & (cells.p == p)].groupby("source", sort=False):
            rows[m, p, source] = dict(zip(row.bound, row.cell, strict=True))
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["m", "p", "source"])


def keep_table(summary: pd.DataFrame, table: int) -> None:
    """As CSV, and as a LaTeX tabular that needs no package."""
    columns = ["protocol", "m", "p", "bound", "mean", "stderr", "paper"]
    keep(summary.loc[summary.table == table, columns].round(6), f"table{table}.csv")
    wide = side_by_side(summary, table).reset_index()
    header = ["$m$", "$p$", "source", *(name.replace("_", r"\_") for name in wide.columns[3:])]
    lines = [" & ".join(map(str, row)).replace("±", r"$\pm$") + r" \\" for row in [header, *wide.to_numpy()]]
    body = [r"\begin{tabular}{rrlrrrr}", r"\hline", lines[0], r"\hline", *lines[1:], r"\hline", r"\end{tabular}", ""]
    save(f"table{table}.tex", "\n".join(body))
