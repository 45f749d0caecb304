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
# # Zones, and precision in degrees
#
# **Your nodes do not stand on a grid, and nobody asks for "precision 4". How far off will the map
# be?**
#
# A grower has battery-powered temperature sensors, or *nodes*, throughout an L-shaped greenhouse. To
# save their batteries, she lets only a few nodes report at a time. The fewer that report, the longer
# her network lasts, and the rougher her map of the temperature becomes.
#
# The paper's grid of points does not fit her greenhouse, and a count of points does not tell her
# whether the map is off by a tenth of a degree or by three degrees. We therefore replace the grid by
# *zones*, which fit any layout, and use earlier readings to **turn each precision into an error in
# degrees**.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import mplc_planner as mplc
from mplc_lib import plots
from mplc_lib.plots.style import WIDTH, legend
from mplc_lib.show.page import listed, say
from mplc_lib.show.places import RESULTS

# %% [markdown]
# ## Levels with no coverage holes
#
# We generate a greenhouse of 72 nodes along two sides of an empty yard. Each node has a LoRaWAN
# radio, which sends straight to a gateway (the *sink*) in the corner.
#
# A grid always covers a rectangle, so it would ask for readings from the yard. A point with no node
# nearby is a *coverage hole*, and even one hole rules out the whole grid. Zones avoid holes by starting
# from the nodes. The library splits the nodes into compact groups, and any member of a group may report
# for it. The precision of a map is then its number of zones, and each map is called a *level*.

# %%
random = np.random.default_rng(0)
scattered = random.uniform(0, 100, size=(150, 2))
is_indoors = scattered.min(axis=1) < 35
places = scattered[is_indoors][:72]
nodes = pd.DataFrame(places, columns=["x", "y"])

site = {
    "energy": "2500mAh",
    "voltage": 3,
    "radio": "lorawan",
    "every": "2min",
    "packet_size": "50B",
    "sink": (0, 0),
}
zoned = mplc.read_problem(nodes, zones=[16, 9, 4], **site)

# %% alt="An L-shaped set of nodes, with an outline round each group of four or five." caption="The greenhouse in 16 zones of four or five nodes, each of which is a candidate to report for its zone. The zones follow the shape of the building, and ask for nothing from the yard." tags=["prose"]
assert len(nodes) == 72
assert {len(zone) for zone in zoned.candidates(16)} == {4, 5}
plots.network(zoned)
plt.show()

# %% [markdown]
# You may already have zones of your own, such as rooms or beds. In that case, put them in a column
# of your file and [name that column](../book/command_line.md#what-to-measure), as in `zones="room"`.
#
# ## A curve in degrees
#
# At any moment one node in each zone reports, and all the others are *silent*. Neighbours read
# nearly the same temperature, so the few reports tell us much about what the silent nodes would have
# said. A map is good if we can estimate those missing readings closely.
#
# To learn how closely, we need [earlier readings](../book/file_formats.md#readings) from a time when
# all the nodes reported. For our greenhouse we generate ten days of them: a daily swing, warm and cool
# patches that drift over a few hours, and a little noise.

# %%
times = np.arange(10 * 96)  # Quarters of an hour.
daily_swing = 5 * np.sin(times * 2 * np.pi / 96)

# Random shocks, which are alike at nodes that stand close together.
distances = np.linalg.norm(places[:, None] - places, axis=2)
shocks = random.multivariate_normal(
    mean=np.zeros(len(places)),
    cov=np.exp(-((distances / 30) ** 2)),
    size=len(times),
    method="cholesky",
)
# A moving average makes the shocks linger.
lingering = pd.DataFrame(shocks).ewm(alpha=0.1).mean()
patches = 6 * lingering.to_numpy()
noise = random.normal(0, 0.1, size=shocks.shape)
logged = 20 + daily_swing[:, None] + patches + noise

# %% [markdown]
# The library estimates each silent node from the reporting nodes by a linear regression. It fits the
# regression to one half of the record, and measures the error on the other half, which is *held out*
# from the fit. If you pass in `readings`, every period of the curve comes with that error.

# %%
problem = mplc.read_problem(
    nodes,
    zones=[16, 9, 4],
    readings=pd.DataFrame(logged, columns=zoned.network.ids),
    readings_unit="°C",
    **site,
)
curve = mplc.solve(problem)

YEAR = 365 * 86_400 / problem.time_unit
for period in curve.periods:
    print(
        f"{period.precision} zones for {period.duration / YEAR:.1f} years,"
        f" with a typical error of {period.error:.2f} °C"
    )

# %% tags=["prose"]
assert list(curve.durations) == [16, 4]
say(f"""
Here is an answer in the grower's own terms. As a yardstick, guessing each node's mean temperature would put her
off by {curve.periods[0].baseline_error:.1f} °C. The curve skips 9 zones, because the solver's search found no plan
that saves a node for all nine groups.
""")

# %% [markdown]
# Take care not to read too much into such an error. It is a root mean square, so a single estimate can
# be further off. It describes only the places where the silent nodes stand. And it holds only in
# weather like that of the earlier readings.
#
# ## The Intel lab
#
# Let us see how zones fare on real measurements, the
# [positions, links and temperatures](http://db.csail.mit.edu/labdata/labdata.html) of 54 nodes that Peter
# Bodik, Wei Hong, Carlos Guestrin, Sam Madden, Mark Paskin and Romain Thibaux ran in the Intel Berkeley
# Research lab in 2004. Our two days of temperatures come from a third party's table, and **we had to infer
# which column is which node**. The file `data/README.md` gives the details.
#
# The batteries and radios are our own choice: 2,500 mAh, and 50 bytes every 30 seconds over a `6tisch`
# mesh. We have to guess its routing tree, so the lifetimes are [the low end](trust.ipynb) of what to
# expect. We solve each grid and each set of zones alone, with no coarser level to fall back on.

# %% alt="A line of marks for the zones, and loose squares for the grids. The zones lie further right or lower, except with many points." caption="Error against lifetime for grids and zones in the Intel lab, with 6TiSCH radios. Each mark is labelled with its number of points or zones. A layout is better if it lies lower (more accurate) and further right (longer-lived)." tags=["prose"]
intel = pd.read_csv(RESULTS / "intel_lab.csv")
intel["years"] = intel["days"] / 365
mesh = intel[intel["hardware"] == "6tisch"]

_, ax = plt.subplots(figsize=(WIDTH, 4))
# For each layout: its marks, and where a label stands beside its mark.
looks = {"grid": ("s", (0, 5)), "zones": ("o-", (8, -13))}
for layout, results in mesh.groupby("layout"):
    marks, offset = looks[layout]
    (line,) = ax.plot("years", "error", marks, data=results, label=layout)
    for row in results.itertuples():
        ax.annotate(
            row.points,
            xy=(row.years, row.error),
            xytext=offset,
            textcoords="offset points",
            horizontalalignment="center",
            color=line.get_color(),
        )
ax.set(xlabel="lifetime (years)", ylabel="held-out error (°C)")
ax.margins(0.08)
legend(ax)
plt.show()

# %% tags=["prose"]
paired = mesh.pivot(index="points", columns="layout")
error = paired["error"]
years = paired["years"]
zones_last_longer = years["zones"] > years["grid"]
assert (paired["fewest_candidates"]["grid"] == 1).all()
assert (paired["tolerance"]["grid"][~zones_last_longer] > 1).all()
assert zones_last_longer.loc[4:16].all()
assert (error["zones"] / error["grid"]).loc[4:16].max() < 1.1

error_fall = 1 - error["zones"][16] / error["zones"][4]
life_fall = 1 - years["zones"][16] / years["zones"][4]
say(f"""
Accuracy has a price. Going from 4 zones to 16 cuts the error by {error_fall:.0%}, and shortens the life by
{life_fall:.0%}. Over that range, zones last longer than the grid, and their error is at most a tenth larger. The grid
lasts longer with {listed(paired.index[~zones_last_longer])} points, but only by accepting readings from far away.

Take that as an example and not as a law. Two days in one room are a small sample. Each grid accepts readings from only as far
away as it must to leave no hole, which is hard on it: some point then depends on a single node. And a plan picks its reporting nodes
for their batteries and links alone, with no regard to the error.
""")
