"""Our ratios beside the paper's, for Tables I and II."""

import pandas as pd
from matplotlib.axes import Axes

from mplc_lib import plots
from mplc_lib.palette import SERIES
from mplc_lib.plots.style import legend
from mplc_lib.show.experiment import paper_figures

CELL = ["nodes", "precision"]


def beside_paper(rows: pd.DataFrame, table: str) -> pd.DataFrame:
    """Each cell's mean, least and greatest ratio. The paper's are empty for other cells."""
    ours = rows.groupby(CELL)["ratio"].agg(["mean", "min", "max"])
    papers = paper_figures(table).set_index(CELL).add_prefix("paper ")
    return ours.join(papers)[["mean", "paper mean", "min", "paper min", "max", "paper max"]]


def mean_gap(rows: pd.DataFrame, table: str) -> float:
    """How far the cells' means lie from the paper's on average, in percentage points."""
    cells = beside_paper(rows, table)
    return float(100 * (cells["mean"] - cells["paper mean"]).abs().mean())


def plot_cells(rows: pd.DataFrame, table: str | None = None) -> Axes:
    """Every network's ratio by cell, with the paper's means if a table is named."""
    rows = rows.sort_values(CELL)
    name = "nodes N (above) and starting precision $K_0$ (below)"
    cells = rows["nodes"].astype(str) + "\n" + rows["precision"].astype(str)
    ax = plots.ratios(rows.assign(cell=cells), by="cell")
    ax.set_xlabel(name)
    if table and (means := beside_paper(rows, table)["paper mean"]).notna().any():
        ax.scatter(
            range(len(means)),
            means,
            marker="D",
            color=SERIES[1],
            label="paper's mean",
            zorder=3,
        )
        legend(ax)
    return ax
