# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,caption,alt,-all
#     formats: ipynb,py:percent
#     notebook_metadata_filter: kernelspec,jupytext,-jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Zones, and precision in degrees
#
# **Your nodes do not stand on a grid, and nobody asks for "precision 4". How far off will the map be?**
#
# The paper counts points, and ends by asking for a precision that rests on how the field is correlated in
# space. This chapter takes two steps towards that: levels that fit any layout, and an error for each level in
# the unit of the readings. We work on a generated site, and then report on a real one.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.show.page import listed, say, table
from mplc_lib.show.places import RESULTS

random = np.random.default_rng(0)
places = random.uniform(0, 100, (150, 2))
# A greenhouse in the shape of an L.
places = places[places.min(axis=1) < 35][:72]
nodes = pd.DataFrame(places, columns=["x", "y"])
site = {
    "energy": "2500mAh",
    "voltage": 3,
    "radio": "lorawan",
    "every": "2min",
    "packet_size": "50B",
    "sink": (0, 0),
}

# %% [markdown]
# ## Levels with no coverage holes
#
# A grid covers a rectangle, and so it asks for readings from the yard, where there are no nodes. **Zones** start
# from the nodes. For a level of $K$ zones, we split them into $K$ compact groups of equal size, to within
# one. Each group is a point's candidate set, and the rest of the model is as in the paper. A grid of precision 4 has 16
# points, so its match is 16 zones.

# %%
grid = mplc.read_problem(nodes, precision=4, tolerance=0.5, **site)
zoned = mplc.read_problem(nodes, zones=[16, 9, 4], **site)

# %% alt="An L-shaped set of nodes under a grid of circles, of which those in the empty corner are crossed out." caption="A grid of 16 points. The crosses are coverage holes, so this level cannot run." tags=["prose"]
plots.network(grid)
plt.show()

# %% alt="The same nodes, with an outline round each group of four or five." caption="The same nodes in 16 zones. Every node is a candidate, and every zone has several." tags=["prose"]
plots.network(zoned)
plt.show()

# %% [markdown]
# To find the groups, the library halves the nodes along their longer side again and again, and then trades nodes
# between groups while that makes them tighter. Nothing in this is random, and the order of the rows does not matter.
# If you have zones of your own, such as rooms or beds, [name their column](../book/command_line.md#what-to-measure).
#
# ## What the silent nodes would have said
#
# Neighbours read nearly the same, so a few reports tell us much about the rest. To learn how much, we need earlier
# readings from all the nodes. We generate ten days of them: a daily swing, warm and cool patches some 30 m wide
# that drift over a few hours, and 0.1 °C of noise in each sensor.

# %%
apart = np.linalg.norm(places[:, None] - places, axis=2)
shocks = random.multivariate_normal(
    np.zeros(len(places)),
    np.exp(-((apart / 30) ** 2)),
    960,
    method="cholesky",
)
patches = pd.DataFrame(shocks).ewm(alpha=0.1).mean().to_numpy()
day = 5 * np.sin(np.arange(960) * 2 * np.pi / 96)[:, None]
truth = 20 + day + 6 * patches + random.normal(0, 0.1, shocks.shape)

# %% [markdown]
# Take one node from each zone. From their readings $x_S$, we estimate every other node $j$ by a weighted sum,
#
# $$\hat x_j = \mu_j + \sum_{i \in S} w_{ij}\,(x_i - \mu_i),$$
#
# where $\mu$ is each node's mean and the weights come from least squares. It would be cheating to judge the weights on
# the readings that chose them. So they learn from the first five days, and we measure the root mean square error on
# the last five, which are **held out**. The split is by time, since two readings a quarter of an hour apart are almost
# copies.


# %%
def errors(team, past, future):
    silent = np.setdiff1d(np.arange(len(places)), team)
    mean = past.mean(axis=0)
    past, future = past - mean, future - mean
    weights = np.linalg.lstsq(past[:, team], past[:, silent])[0]
    return [
        np.sqrt(np.mean((x[:, team] @ weights - x[:, silent]) ** 2))
        for x in (past, future)
    ]


rows = []
for K in (16, 9, 4):
    teams = [
        [random.choice(zone) for zone in zoned.candidates(K)]
        for _ in range(40)
    ]
    each = [errors(team, truth[:480], truth[480:]) for team in teams]
    rows.append((K, *np.mean(each, axis=0)))
by_hand = pd.DataFrame(
    rows, columns=["zones", "on the past, °C", "held out, °C"]
)

# %% tags=["prose"]
table(by_hand, ".2f")
flattery = by_hand["held out, °C"] / by_hand["on the past, °C"]
assert (flattery > 1).all() and by_hand[
    "held out, °C"
].is_monotonic_increasing
say(f"""
Fewer zones give a worse map. And the error on new readings is up to {flattery.max() - 1:.0%} above the one on
the past, even in this well-behaved field.
""")

# %% [markdown]
# ## A curve in degrees
#
# With `readings`, the library does this for each period of a plan. It draws the sensors by the plan's own shares, lets
# each half of the time test the other, and copes with a real logger's faults. We give it some: one value in twenty is
# missing, and one in a thousand is a sensor's error code.

# %%
logged = truth.copy()
logged[random.random(truth.shape) < 0.05] = np.nan
logged[random.random(truth.shape) < 0.001] = -127
problem = mplc.read_problem(
    nodes,
    zones=[16, 9, 4],
    readings=pd.DataFrame(logged, columns=zoned.network.ids),
    readings_unit="°C",
    **site,
)
curve = mplc.solve(problem)
curve

# %% tags=["prose"]
clean = pd.DataFrame(truth, columns=zoned.network.ids)
flawless = (
    mplc.solve(mplc.read_problem(nodes, zones=[16], readings=clean, **site))
    .periods[0]
    .error
)
assert by_hand["held out, °C"][0] < flawless < curve.periods[0].error
assert list(curve.durations) == [16, 4]
say(f"""
Now the trade-off can be put to a grower, with the error of using no sensors as a yardstick. At 16 zones the error is {curve.periods[0].error:.2f} °C, and on the log with no faults it
would be {flawless:.2f} °C. Ours above was {by_hand["held out, °C"][0]:.2f} °C, but the library damps its weights a little, in case real
sensors drift, and on so clean a field that costs some accuracy.

The curve goes from 16 zones straight to 4. Each level groups the nodes afresh, and the search found no way to leave a usable node
in all nine zones.
""")

# %% [markdown]
# The error is a typical one, and no bound. It speaks of the silent nodes' places, in weather like that of the readings.
#
# ## The Intel lab
#
# In 2004, Peter Bodik, Wei Hong, Carlos Guestrin, Sam Madden, Mark Paskin and Romain Thibaux ran 54 motes in the
# Intel Berkeley Research lab, and [published](http://db.csail.mit.edu/labdata/labdata.html) their positions, links and
# readings. We use the measured links, and two days of temperatures from
# [a third party's table](https://github.com/GabrielLins64/trabalho-ppe-copula/blob/9b1a6aad5138267c4ad4e25385f4d6d7520d361d/subsfin.txt).
# It has 52 columns and no header. **We infer** that they are motes 1 to 54 without 5 and 15, and the errors rest on that. The batteries and radios are our choice: 2,500 mAh, and
# 50 bytes every 30 seconds. The mesh is the ideal `tsch`, so its years compare layouts and [promise nothing](trust.ipynb).
#
# For each number of points we solve two layouts, each as the only level: zones, and the grid at the least tolerance that
# leaves no hole.

# %%
intel = pd.read_csv(RESULTS / "intel_lab.csv")
mesh = intel[intel["hardware"] == "tsch"]

# %% alt="A line of marks for the zones, and loose squares for the grids. The zones lie further right or lower, except with many points." caption="Error against lifetime in the Intel lab, on an ideal time-slotted mesh. Each mark has its number of points. Lower and further right is better." tags=["prose"]
ax = plt.figure(
    figsize=(plt.rcParams["figure.figsize"][0], 4)
).add_subplot()
for (layout, part), marker in zip(
    mesh.groupby("layout"), "so", strict=True
):
    style = "-" if layout == "zones" else ""
    (line,) = ax.plot(
        part["days"] / 365, part["error"], marker + style, label=layout
    )
    beside = {
        "xytext": (-16, 4) if style else (6, 2),
        "textcoords": "offset points",
    }
    for row in part.itertuples():
        ax.annotate(
            row.points,
            (row.days / 365, row.error),
            color=line.get_color(),
            **beside,
        )
ax.set(xlabel="lifetime (years)", ylabel="held-out error (°C)")
ax.margins(0.08)
ax.legend(loc="lower right")
plt.show()

# %% tags=["prose"]
both = mesh.assign(years=mesh["days"] / 365).pivot(
    index="points", columns="layout"
)
error, years = both["error"], both["years"]
table(
    pd.concat(
        [error.add_suffix(" °C"), years.add_suffix(" years")], axis=1
    ).rename_axis(columns=None),
    ".2f",
)
edge = 1 - error["zones"] / error["grid"]
longer = years["zones"] > years["grid"]
wide = both["tolerance"]["grid"]
motes = intel[
    (intel["hardware"] == "802.15.4") & (intel["layout"] == "zones")
]["days"]
assert (both["fewest_candidates"]["grid"] == 1).all() and (
    wide[~longer] > 1
).all()
say(f"""
- **Zones are more accurate with {listed(edge.index[edge > 0.05])} points**, by up to {edge.max():.0%}. With
  {listed(edge.index[edge.abs() <= 0.05])} the two are level, and with {listed(edge.index[edge < -0.05])} the grid is better.
- **Zones last longer with {listed(years.index[longer])} points.** The least tolerance is hard on the grid: in every row, some
  point has a single candidate. With {listed(years.index[~longer])} points the grid lasts longer, but only with a radius
  of {listed(wide[~longer].round(2))} times its spacing.
- **Accuracy is cheap here.** From 4 zones to 16, the error falls by {1 - error["zones"][16] / error["zones"][4]:.0%} and the
  life by {1 - years["zones"][16] / years["zones"][4]:.0%}. On a mote that listens 1% of the time, every number of zones lasts
  between {motes.min():.0f} and {motes.max():.0f} days.

Two days in one room are a small sample, and each row is one plan, which picks its sensors for their batteries and
links alone. So take these as an example and not as a law.
""")

# %% [markdown]
# We store only these rows. To make them from your own copy of the data, run this in a clone:
#
# ```bash
# python -m companion.intel mote_locs.txt connectivity.txt temperatures.txt
# ```
#
# The temperatures may be that table, or in [either form of readings](../book/file_formats.md#readings). A sensor with no
# readings counts as telling nothing.
#
# ## What we learnt
#
# - Zones give levels with no holes, on any layout whose nodes can reach a gateway.
# - Earlier readings turn a precision into an error. Trust only an error that was measured on held-out times.
#
# ## Exercises
#
# **1.** Hold out every second reading, in place of the last five days. What happens to the error?

# %% tags=["solution"]
teams = [
    [random.choice(zone) for zone in zoned.candidates(16)]
    for _ in range(40)
]
splits = (truth[:480], truth[480:]), (truth[::2], truth[1::2])
by_time, mixed = (
    np.mean([errors(team, *split)[1] for team in teams]) for split in splits
)
assert mixed < by_time
say(f"""
At 16 zones it falls from {by_time:.2f} to {mixed:.2f} °C, though the map is no better. Each test reading now has two
near copies among those that chose the weights, so the test no longer stands for a day that is yet to come.
""")
