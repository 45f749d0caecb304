"""Could the paper's numbers, all together, have come from one reading of its experiments?

We replay the paper many times with our networks: ten for each cell, and one for Figure 3. Each
number's surprise is -log of how often a replay lies as far out, on its nearer side. The p-value is
the share of replays whose total surprise is at least the paper's. Because whole replays are
compared, cells that share their networks do not count as separate evidence.
"""

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from mplc_lib.model.arrays import Floats
from mplc_lib.show.experiment import paper_figures

PAPERS_NETWORKS = 10
REPLAYS = 4_000
READING = ["mote", "reach", "draw", "after a death", "at a hole"]
_STATISTICS = ["mean", "min", "max"]


def p_value(published: Floats, replays: Floats, rarest: float) -> float:
    """`replays` has a row for each replay. Our networks cannot tell odds below `rarest` apart."""
    together = np.vstack([published, replays])
    below, above = (rankdata(side, "max", axis=0) for side in (together, -together))
    surprise = -np.log(np.maximum(np.minimum(below, above) / len(together), rarest)).sum(axis=1)
    return float((surprise >= surprise[0]).mean())


def replay_table(rows: pd.DataFrame, ratio: str, random: np.random.Generator) -> Floats:
    """Each cell's mean, least and greatest ratio. Cells that share networks draw them together."""
    cells = []
    for _, size in rows.groupby("nodes"):
        by_start = size.pivot(index="seed", columns="precision", values=ratio)
        shared = not by_start.isna().any(axis=None)
        for at, start in enumerate(by_start):
            ratios = by_start[start].dropna().to_numpy()
            if at == 0 or not shared:
                drawn = random.integers(len(ratios), size=(REPLAYS, PAPERS_NETWORKS))
            cells += [getattr(ratios[drawn], statistic)(axis=1) for statistic in _STATISTICS]
    return np.round(np.transpose(cells), 4)


def _replay_figure(rows: pd.DataFrame, random: np.random.Generator) -> Floats:
    """The authors chose a network that lives longer from the lower start, so we do too."""
    lives = rows.pivot(index="seed", columns="precision", values="lifetime").to_numpy()[:, ::-1]
    longer = lives[lives[:, 1] > lives[:, 0]]
    return np.asarray(random.choice(longer if len(longer) else lives, REPLAYS))


def judge(rows: pd.DataFrame) -> pd.DataFrame:
    """For each reading in these rows of `readings.trial`, its p-values: jointly, and by part."""
    papers = {
        name: paper_figures(name)[_STATISTICS].to_numpy().ravel() for name in ("table1", "table2")
    }
    papers["figure3"] = paper_figures("figure3")["lifetime"].to_numpy()
    parts = dict(list(rows.groupby("experiment")))
    verdicts = []
    for (mote, reach, draw), lines in parts["table2"].groupby(READING[:3], sort=False):
        squares = parts["table1"][parts["table1"]["mote"] == mote]
        starts = parts["figure3"][(parts["figure3"][READING[:2]] == (mote, reach)).all(axis=1)]
        networks = lines.groupby(["nodes", "precision"]).size().min()
        rarest = 1 / (1 + networks)
        for ratio in (column for column in rows if ", " in str(column)):
            random = np.random.default_rng(0)
            replays = {
                "table1": replay_table(squares, str(ratio), random),
                "table2": replay_table(lines, str(ratio), random),
                "figure3": _replay_figure(starts, random),
            }
            joint = p_value(
                np.hstack([papers[n] for n in replays]), np.hstack([*replays.values()]), rarest
            )
            reading = dict(zip(READING, (mote, reach, draw, *str(ratio).split(", ")), strict=True))
            by_part = {name: p_value(papers[name], replays[name], rarest) for name in replays}
            verdicts.append(reading | {"p": joint} | by_part)
    return pd.DataFrame(verdicts)
