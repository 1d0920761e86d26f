"""The ways in which common libraries save a matrix. Each takes a DataFrame and a path without an ending."""

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import scipy.sparse


def saving(ending, save):
    def write(frame, stem):
        save(frame, path := stem.with_suffix(ending))
        return path

    return write


def text(render):
    return saving(".csv", lambda frame, path: path.write_text(render(frame), encoding="utf-8"))


def plain(frame):
    return pd.DataFrame(frame.to_numpy())


def entries(frame, names, zeros=True):
    listed = frame.stack().rename_axis(names[:2]).rename(names[2]).reset_index()
    return listed if zeros else listed[listed[names[2]] != 0]


def edges(frame):
    return entries(frame, ["source", "target", "weight"], zeros=False)


def graph(frame):
    return nx.from_pandas_adjacency(frame, create_using=nx.DiGraph)


def by_openpyxl(frame, path):
    book = openpyxl.Workbook()
    for row in [["A title"], [], [None, *frame.columns], *frame.astype(object).itertuples()]:
        book.active.append(list(row))
    book.save(path)


def with_totals(frame, label):
    frame = frame.assign(**{label: frame.sum(axis=1)})
    return pd.concat([frame, frame.sum().to_frame(label).T])


NAMED = {
    "to_csv": text(lambda m: m.to_csv()),
    "semicolons": text(lambda m: m.to_csv(sep=";", decimal=",")),
    "reordered": text(lambda m: m.iloc[::-1, np.roll(range(m.shape[1]), 1)].to_csv()),
    "a name column": text(lambda m: m.rename_axis("name").reset_index().to_csv()),
    "to_string": text(lambda m: m.to_string()),
    "margins": text(lambda m: with_totals(m, "All").to_csv()),
    "totals in other words": text(lambda m: with_totals(m, "Yhteensä").to_csv()),
    "stacked": text(lambda m: m.stack().to_csv()),
    "to_excel": saving(".xlsx", lambda m, path: m.to_excel(path)),
    "openpyxl": saving(".xlsx", by_openpyxl),
}
NUMBERED = {
    "to_csv, numbered": text(lambda m: plain(m).to_csv()),
    "to_csv, no index": text(lambda m: plain(m).to_csv(index=False)),
    "to_csv, bare": text(lambda m: m.to_csv(index=False, header=False)),
    "to_string, numbered": text(lambda m: plain(m).to_string()),
    "to_excel, numbered": saving(".xlsx", lambda m, path: plain(m).to_excel(path)),
    "savetxt": saving(".txt", lambda m, path: np.savetxt(path, m)),
    "savetxt, commas": saving(".csv", lambda m, path: np.savetxt(path, m, "%g", ",", header="made by numpy")),
    "mmwrite, dense": saving(".mtx", lambda m, path: scipy.io.mmwrite(path, m.to_numpy())),
    "mmwrite, sparse": saving(".mtx", lambda m, path: scipy.io.mmwrite(path, scipy.sparse.coo_array(m.to_numpy()))),
}
# These take names or numbers, whichever the frame has.
FLOW_LISTS = {
    "edge frame": text(lambda m: edges(m).to_csv()),
    "edge frame, no index": text(lambda m: edges(m).to_csv(index=False)),
    "edge frame, shuffled": text(
        lambda m: edges(m).assign(note="a, b")[["weight", "note", "target", "source"]].to_csv()
    ),
    "edge frame, bare": text(lambda m: edges(m).to_csv(index=False, header=False)),
    "edge frame, printed": text(lambda m: edges(m).reset_index(drop=True).to_string()),
    "edge sheet": saving(".xlsx", lambda m, path: edges(m).to_excel(path)),
    "write_edgelist": saving(".edgelist", lambda m, path: nx.write_edgelist(graph(m), path)),
    "write_edgelist, commas": saving(".csv", lambda m, path: nx.write_edgelist(graph(m), path, delimiter=",")),
    "write_weighted_edgelist": saving(".txt", lambda m, path: nx.write_weighted_edgelist(graph(m), path)),
}
NUMBERED_FLOW_LISTS = {
    "savetxt of edges": saving(".txt", lambda m, path: np.savetxt(path, edges(m))),
    "savetxt with a header": saving(
        ".txt", lambda m, path: np.savetxt(path, edges(m).iloc[:, ::-1], "%g", header="w dst src")
    ),
    "counted": text(
        lambda m: f"{len(m)} {len(edges(m))}\n" + (edges(m) + [1, 1, 0]).to_csv(sep=" ", index=False, header=False)
    ),
}
COST_FORMS = {
    "long": text(lambda m: entries(m, ["task", "core", "time"]).to_csv()),
    "long, processor first": text(lambda m: entries(m.T, ["processor", "process", "cost"]).to_csv(index=False)),
    "transposed": text(lambda m: m.T.to_csv()),
}
