"""What released notebooks import about Tables I and II."""

import numpy as np
import pandas as pd

from companion.joint_test import PAPERS_NETWORKS
from mplc_lib.show.tables import CELL, beside_paper, mean_gap, plot_cells

__all__ = ["CELL", "beside_paper", "mean_gap", "plot_cells", "sampling_check"]


def sampling_check(rows: pd.DataFrame, table: str) -> pd.DataFrame:
    """Whether each published mean lies in the middle 95% of means of ten, drawn from our rows."""
    random = np.random.default_rng(0)
    ranges = [
        np.quantile(random.choice(ratios, (20_000, PAPERS_NETWORKS)).mean(axis=1), [0.025, 0.975])
        for _, ratios in rows.groupby(CELL)["ratio"]
    ]
    cells = beside_paper(rows, table)[["mean", "paper mean"]].copy()
    cells[["low", "high"]] = np.array(ranges)
    cells["within"] = np.where(
        cells["paper mean"].between(cells["low"], cells["high"]), "yes", "no"
    )
    return cells[["mean", "low", "high", "paper mean", "within"]]
