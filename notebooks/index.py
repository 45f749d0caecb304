# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,caption,alt,-all
#     notebook_metadata_filter: kernelspec,jupytext,-jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Maximum precision-lifetime curves
#
# A grower scatters wireless sensors over her field, to map the temperature of its soil. They run on
# batteries that nobody will ever change, and every reading drains the sensor that takes it and each
# sensor that passes it on. As the batteries die, she must settle for ever coarser maps. **How long can
# she keep each map, and which sensors should do the work?**
#
# Here is the answer for six sensors, or *nodes*. Her finest map needs a reading from each shaded
# circle, carried by radio to the square in the corner, the *sink*.
# The staircase shows how long each map can last.
#
# <div id="live-teaser"></div>

# %% [markdown]
# The fineness of a map is its *precision*, and the staircase is the *precision-lifetime curve*.
# Kerem Bulbul and Ozgur Ercetin show how
# to find the best one in their paper [*Maximum Precision-Lifetime Curve for Joint Sensor Selection
# and Data Routing in Sensor Networks*](../book/bibliography.md). They give two optimisation
# models, which together find that *optimum* exactly, and a simple routing rule that needs no solver.
#
# This book is a companion to that paper, written independently of its authors. Each chapter is a
# notebook that you can run and change, once you have [installed the project](../book/installing.md).
#
# ## Where to begin
#
# 1. **To learn the method,** begin with [a first curve](first_curve.ipynb), or play in
#    [the explorer](../book/explorer.md). You need a little linear programming, and need not have read the paper.
# 2. **To check the paper,** read our [replication report](replication.ipynb).
# 3. **To build on the paper,** [add a constraint](change_the_model.ipynb), or
#    [race your own routing rule](race.ipynb) against the optimum.
# 4. **To look something up,** use [the map of the paper](../book/paper_map.md) or
#    [the library's reference](../book/api.md).
# 5. **To plan a real network,** go [from a spreadsheet to a decision](own_network.ipynb).
#
# ## A field of 70 nodes

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %% alt="Three maps of one field with nine, four and one circles, in which more and more nodes are empty. Under them, a staircase falls from precision 3 to 1 over time." caption="Above, the field at the moment when each map begins. Below, the precision-lifetime curve of the best plan." tags=["prose"]
import matplotlib.pyplot as plt
from matplotlib.patches import Circle

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.plots.style import EMPTY
from mplc_lib.show import page  # noqa: F401 (the book's look)

field = mplc.Field(size=(1, 1))
network = mplc.random_network(
    nodes=70, field=field, radio=mplc.Radio.mica2(), seed=3
)
levels = mplc.grid_levels(field, precision=3, tolerance=0.45)
problem = mplc.Problem(network, levels)
curve = mplc.solve(problem)
assert list(curve.durations) == [3, 2, 1]  # The seed was chosen for this.

figure, axes = plt.subplot_mosaic(
    "321;ccc", figsize=(6.2, 4.5), height_ratios=(1.25, 1)
)
for period in curve.periods:
    ax = axes[str(period.precision)]
    level = problem.level(period.precision)
    tint = plots.colour(period.precision)
    for point, radius in zip(level.points, level.radius, strict=True):
        ax.add_patch(Circle(point, radius, color=tint, alpha=0.3, lw=0))
    alive = curve.remaining_energy(period.start) > 1e-6
    ax.scatter(*network.positions[alive].T, s=7, c="black", label="node")
    ax.scatter(*network.positions[~alive].T, label="empty node", **EMPTY)
    ax.scatter(
        0, 0, s=45, marker="s", c="black", label="sink", clip_on=False
    )
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal")
    ax.set_title(f"precision {period.precision}")
    ax.spines[:].set(visible=True, color="grey")
handles, labels = ax.get_legend_handles_labels()
figure.legend(
    handles, labels, loc="outside upper center", ncols=3, handletextpad=0
)
plots.curves(curve, ax=axes["c"])
plt.show()

# %% [markdown]
# ## What we found
#
# The paper judges its routing rule, the *heuristic*, by a *score*: the network's life, with time on finer maps counted for more.
#
# - **The paper's results hold in part.** We get its scores for square fields, but [cannot confirm](replication.ipynb)
#   those for lines of nodes, where we come close only with settings that we chose to fit.
# - **On large fields, the heuristic falls behind.** On [20 networks of 1,000 or 1,500 nodes](large_fields.ipynb)
#   it keeps the finest map for 94% of the optimum's time, but gets only 75% of the optimum's score.
# - **When nodes fail, the heuristic can beat a plan that is never revised.** On
#   [30 lines where each node has a 20% chance of failing](resilience.ipynb), it gets 87% of the score of a planner who
#   foresees the failures. The fixed plan gets 81%.
# - **The score can reward a poor map.** The optimum puts the finest map first, and so need not have the highest score.
#   On [one wide field](utility.ipynb), measuring just a single point scores 1.9 times as much.
