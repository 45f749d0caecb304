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
# # How far to trust a lifetime
#
# **The solver promises the grower that her network will last three years. How long will it really
# last?**
#
# The solver's arithmetic is exact, but it is arithmetic about a model. The best test of that model would
# be a field trial, and we have none. Instead we compare our predictions with a simulator, written by
# others, and with published measurements of one real module. The module shows by far the larger error,
# so **measure your own circuit board** before you promise a lifetime.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import pandas as pd

import mplc_planner as mplc
from mplc_lib.plots.style import WIDTH, legend
from mplc_lib.show.page import say
from mplc_lib.show.places import DATA

# %% [markdown]
# ## The test
#
# 6TiSCH is networking software for a *mesh*, a network whose nodes relay each other's packets. Each node
# sends everything to one neighbour, its *parent*, and these links form the *routing tree*. We stored twelve
# runs of the 6TiSCH simulator (Municio and others, 2019), on generated layouts of 8 to 30 nodes. The
# full method is in `data/simulated/README.md`.
#
# A run lasts a few hours at most, so we suppose that every node has an ideal battery of 2,500 mAh, and
# keeps drawing its mean current. The *simulated life* ends when the busiest node is empty.
#
# We predict each run twice with [the preset](../book/hardware.md) `6tisch`. First the library
# [knows the tree](../book/hardware.md#a-live-networks-tree), as it can once a network is running. Then it
# has only the positions, and must guess the tree.

# %%
currents = pd.read_csv(DATA / "simulated" / "6tisch.csv")
# The preset 6tisch, with ideal batteries.
IDEAL_CELLS = DATA / "simulated" / "ideal_cells.toml"
YEAR = 365 * 86_400


def predicted_years(rows, links=None):
    problem = mplc.read_problem(
        rows[["id", "x", "y"]],
        links=links,
        gateway="n0",
        zones="all",  # Every node must report.
        radio=IDEAL_CELLS,
        every=float(rows["every_s"].iloc[0]),
        packet_size="50B",
        energy="2500mAh",
        voltage=3,
    )
    curve = mplc.solve(problem)
    # On a guessed tree, the computed life is the top of a range.
    life = curve.lifetime_range[1] if links is None else curve.lifetime
    return life * problem.time_unit / YEAR


results = {}
for run, rows in currents.groupby("run"):
    tree = rows.dropna()[["id", "parent", "delivery"]].to_numpy()
    hours = 2500 * 1000 / rows["microamps"].max()
    results[run] = {
        "simulated": hours * 3600 / YEAR,
        "known": predicted_years(rows, tree),
        "guessed": predicted_years(rows),
    }
lives = pd.DataFrame.from_dict(results, orient="index")

# %% [markdown]
# ## How near the predictions come
#
# We [fitted the preset](#what-we-chose) to two of the runs, so we judge a known tree on the other ten, the
# *test runs*. We judge a guessed tree on the nine runs in which the simulator chose its own tree, which
# include the two of the fit.

# %% alt="Predicted against simulated life. The marks for a known tree lie along the line of equality, and most of those for a guessed tree lie above it." caption="The life that the library predicts, against the life that the 6TiSCH simulator gives. Above the grey line, the network dies before the predicted day." tags=["prose"]
test_runs = lives.drop(["lossy25-15s", "lossy25-60s"])
rpl_runs = lives[currents.groupby("run")["tree"].first() == "rpl"]
assert (len(lives), len(test_runs), len(rpl_runs)) == (12, 10, 9)

_, ax = plt.subplots(figsize=(WIDTH, 4.6))
ax.axline((0, 0), slope=1, color="0.6", lw=1, zorder=0)
ax.plot("simulated", "guessed", "C2x", data=rpl_runs, label="guessed tree")
ax.plot("simulated", "known", "C0o", data=test_runs, label="known tree")
ax.set(xlabel="simulated life (years)", xlim=(0, 6))
ax.set(ylabel="predicted life (years)", ylim=(0, 6))
legend(ax)
plt.show()

# %% tags=["prose"]
known = test_runs["known"] / test_runs["simulated"] - 1
guessed = rpl_runs["guessed"] / rpl_runs["simulated"] - 1
assert known.drop("lossy25-60s-long").abs().max() < 0.15 < known.max()
is_lossy = currents.groupby("run")["delivery"].min() < 1
assert list(known[is_lossy] > 0) == [True, True]
assert round(1 + guessed.max(), 1) == 2
same_layout = ["random30-300s", "random30-300s-second-seed"]
by_seed = lives.loc[same_layout, "simulated"]
say(f"""
**With a known tree, nine of the ten test runs come within 15% of the simulated life.** In the tenth, we predict
{known.max():.0%} too much. Two things set that run apart, and we cannot tell which is to blame. First, its links are
*lossy*: some transmissions fail, and must be repeated. The only other lossy test run also fell short of our prediction, so leave
a margin on such links. Second, it was measured for four hours and the others for half an hour, so the short runs may flatter
our model.

**With a guessed tree, the network may last only half as long as computed.** A better guess could
hardly cure this, because the real tree is partly a matter of chance. Two runs that differ only in their random seed live for
{by_seed.min():.1f} and {by_seed.max():.1f} years. The library therefore gives
[a range](../book/hardware.md#when-the-life-is-a-range), and plans for its low end.
""")

# %% [markdown]
# ## What we chose
#
# The preset includes the mesh's *upkeep*, the energy that keeps the tree working. We assumed one control
# packet a minute from every node, and fitted two currents to two runs with `data/simulated/fit_upkeep.py`.
# Fitting the rate of control packets too gave a negative rate, and predicted the test runs less well, so we
# kept the assumed rate. To that extent the test runs helped us to choose the model, and they are not a
# wholly independent test. We also chose the range's factor of one half from these same runs.

# %% [markdown]
# ## What this does not test

# %% tags=["prose"]
REJOINING_MICROAMPS = 27
busiest = currents.groupby("run")["microamps"].max()[is_lossy]
life_lost = 1 - busiest / (busiest + REJOINING_MICROAMPS)
say(f"""
The comparison ends at the first death, so it does not test how a mesh
[repairs its tree](../book/hardware.md#when-a-relay-dies). Nor does it count the cost of rejoining the network after a
lost connection. On lossy links, that cost could shorten the simulated life by up to {life_lost.max():.0%}.
""")

# %% [markdown]
# The comparison also says nothing about any hardware, because both sides use the same figures for it.
# To see how much the board matters, take a single LoRaWAN node that sends 20 bytes every five minutes.
# We predict its life with our preset, and with the published measurements of the mDot (Casals and others,
# 2017), a module that has the same radio chip. Its file has an ideal battery, and our preset does not.

# %%
boards = {
    "Our preset": "lorawan",
    "The measured module": DATA / "networks" / "mdot.toml",
}
years_on = {}
for name, radio in boards.items():
    lone_node = mplc.read_problem(
        {"x": [100]},
        sink=0,
        zones="all",
        radio=radio,
        every="5min",
        packet_size="20B",
        energy="2400mAh",
        voltage=3.6,
    )
    seconds = mplc.solve(lone_node).lifetime * lone_node.time_unit
    years_on[name] = seconds / YEAR
    print(f"{name}: {years_on[name]:.2f} years")

# %% tags=["prose"]
board_factor = years_on["Our preset"] / years_on["The measured module"]
assert 5.5 <= board_factor < 6.5
say("""
**The measured module lasts about a sixth as long as the preset promises,** because its processor stays awake while it
waits for a reply. Any preset may be out by a factor of several for the board that you buy, so
[enter your own board's figures](../book/hardware.md#your-own-board).
""")

# %% [markdown]
# ## What a real stack lets you set
#
# A promised lifetime also assumes that the network follows the plan. You can set which nodes take
# readings and which may relay, but the networking software, or *stack*, chooses the routes. An optimal
# plan may split a node's packets between several neighbours, and we know of no stack that accepts such
# shares. With `6tisch`, the library therefore keeps to the routing tree, and plans only which nodes take
# the readings.
