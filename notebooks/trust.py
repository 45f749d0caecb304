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
# # How far to trust a lifetime
#
# **The solver is exact about its model. How near is that model to a network with a real protocol stack?**
#
# We have no field trial, so we ask a packet-level simulator that others wrote. In short: for a mesh, use `6tisch` and give it the real
# routing tree. Nine of ten runs that it was not fitted on then came within 15%. The ideal schedule `tsch` is too long by a factor of
# about two to five.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import mplc_lib as mplc
from mplc_lib.show.page import say
from mplc_lib.show.places import DATA

currents = pd.read_csv(DATA / "simulated" / "6tisch.csv")

# %% [markdown]
# ## The test
#
# The rows are twelve runs of the 6TiSCH simulator (Municio and others, 2019) on generated layouts of 8 to 30 nodes. Every node sends 50 bytes at a
# fixed interval. RPL chose the tree in nine runs, and in three it was forced. Each row has a node's parent, its link's delivery ratio, and its mean current.
# The full method is stored with them, in `data/simulated/README.md`.
#
# A run's life is that of its busiest node on 2,500 mAh. We predict it three ways: with `tsch` and with `6tisch` on the run's own tree, and with
# `6tisch` from the positions alone.


# %%
def predicted_years(rows, radio, on_its_tree):
    tree = rows.dropna()[["id", "parent", "delivery"]].to_numpy()
    problem = mplc.read_problem(
        rows[["id", "x", "y"]],
        links=tree if on_its_tree else None,
        gateway="n0",
        zones="all",
        radio=radio,
        every=float(rows["every_s"].iloc[0]),
        packet_size="50B",
        energy="2500mAh",
        voltage=3,
    )
    return mplc.solve(problem).lifetime * problem.time_unit / (365 * 86_400)


lives = pd.DataFrame(
    {
        "run": run,
        "chosen": rows["tree"].iloc[0] == "rpl",
        "simulated": 2500e3 / rows["microamps"].max() / (365 * 24),
        "tsch": predicted_years(rows, "tsch", True),
        "6tisch": predicted_years(rows, "6tisch", True),
        "guessed": predicted_years(rows, "6tisch", False),
    }
    for run, rows in currents.groupby("run")
).set_index("run")

# %% alt="Predicted against simulated life. The marks for 6tisch on the known tree lie along the diagonal, those for a guessed tree scatter round it, and those for tsch lie far above." caption="Predicted against simulated life. A mark above the line promises too much. The two hollow circles are the runs that 6tisch was fitted on." tags=["prose"]
fitted = lives.index.isin(["lossy25-15s", "lossy25-60s"])
held_out, chosen = lives[~fitted], lives[lives["chosen"]]
plt.figure(figsize=(5.4, 4.2))
plt.axline((0, 0), slope=1, color="0.6", lw=1, zorder=0)
plt.plot("simulated", "tsch", "C1^", data=lives, label="tsch")
plt.plot(
    "simulated", "guessed", "C2x", data=chosen, label="6tisch, guessed tree"
)
plt.plot(
    "simulated", "6tisch", "C0o", data=held_out, label="6tisch, known tree"
)
plt.plot(
    "simulated", "6tisch", "C0o", data=lives[fitted], mfc="w", label="_"
)
plt.gca().set(
    xlabel="simulated life (years)",
    ylabel="predicted life (years)",
    xlim=(0, 6),
    ylim=(0, 12),
)
plt.legend(loc="lower right")
plt.show()

# %% tags=["prose"]
off = (
    lives[["tsch", "6tisch", "guessed"]].div(lives["simulated"], axis=0) - 1
)
known, guessed = off["6tisch"][~fitted], off["guessed"][lives["chosen"]]
others = known.drop("lossy25-60s-long")
seeds = lives["simulated"][["random30-300s", "random30-300s-second-seed"]]
assert len(others) == 9 and others.abs().max() < 0.15 < known.max()
assert 1.5 < 1 + off["tsch"].min() < 2 and 5 < 1 + off["tsch"].max() < 5.5
say(f"""
- **`tsch` is too long by {1 + off["tsch"].min():.1f} to {1 + off["tsch"].max():.1f} times**, on the very same tree. It has no control traffic, and
  no cell in which a parent listens for each child.
- **`6tisch` on a known tree is off by {known.abs().median():.1%} in the median** of the {len(known)} runs that it was not fitted on. Nine lie between
  {others.min():+.0%} and {others.max():+.0%}. **The tenth is a miss, at {known.max():+.0%}.** It is the only run of four hours, where the others last half an hour, and its links
  are lossy. So on lossy links, expect a real mesh to fall short of the prediction.
- **A guessed tree is off by {guessed.min():+.0%} to {guessed.max():+.0%}**, where RPL chose the real one. That can hardly be helped: on one layout, RPL's
  random seed alone moved the life from {seeds.min():.1f} to {seeds.max():.1f} years.
""")

# %% [markdown]
# ## What we chose
#
# On a given tree, the stack's upkeep is only a larger [idle drain](idle.ipynb). We assume one control packet a minute from every node, which its
# ancestors relay. The rest we fit by least squares on two runs: one current for every node, and one for each of its children.

# %% tags=["hide-input"]
sample = []
for run in lives.index[fitted]:
    rows = currents[currents["run"] == run].dropna().set_index("id")
    below = pd.Series(0, rows.index)
    for node in rows.index:
        while (node := rows["parent"][node]) in rows.index:
            below[node] += 1
    # Microcoulombs, if each node sends one packet.
    packets = (below + 1) * 54.5 / rows["delivery"] ** 2 + below * 32.6
    ideal = 17 + 6.4 / 1.01 + (50 + packets) / rows["every_s"]
    children = rows["parent"].value_counts().reindex(rows.index).fillna(0)
    sample.append(np.c_[children, rows["microamps"] - ideal - packets / 60])
for_a_child, for_a_node = np.polyfit(*np.vstack(sample).T, 1)
print(
    f"{for_a_node:.1f} µA for a node, {for_a_child:.1f} µA for each child"
)

# %% tags=["prose"]
board = mplc.read_radio("6tisch", 400).hardware
assert np.allclose(
    np.array(board.upkeep) / 3e-6, [for_a_node, for_a_child], atol=0.05
)
say("""
Those are the preset's figures. We also tried fitting the rate of control packets. It came out negative and predicted the other runs less well, so we kept the
assumed rate: to that extent, those runs did help to choose the model.
""")

# %% [markdown]
# ## What this does not test
#
# The preset's slot charges come from this same simulator, and its currents were given our own figures for sleep and sensing. So the test is of the
# protocol's overhead, and not of any hardware. Time spent rejoining the network is left out, and on lossy links it added up to 27 µA.
#
# Boards differ more than any of this. Here is one LoRaWAN node with 2,400 mAh, near its gateway, that sends 20 bytes every five minutes:

# %%
for radio in ("lorawan", DATA / "networks" / "mdot.toml"):
    node = mplc.read_problem(
        {"x": [100]},
        sink=0,
        zones="all",
        radio=radio,
        every="5min",
        packet_size="20B",
        energy="2400mAh",
        voltage=3.6,
    )
    print(f"{mplc.solve(node).lifetime / (365 * 288):.2f} years")

# %% [markdown]
# The first is our preset. The second is [a module that was measured](../book/hardware.md#your-own-board), with the same radio chip, whose
# processor stays awake while it waits for a reply. **Measure your own board** before you trust any preset to better than a factor of several.
#
# ## What a real stack lets you set
#
# | A plan says | On a real network |
# |---|---|
# | Who samples, and when | Yours to set: it is the application's choice |
# | Who may relay | Yours to set, as a leaf or a router |
# | The routes, and their shares | The stack's. RPL keeps one parent for each node, and we know of no stack that takes shares of next hops |
#
# So `6tisch` plans only who samples, on one tree. To predict a network that is running, [give it that tree](../book/hardware.md#a-live-networks-tree).
# The tree then stays fixed: where a real node would find another parent after a death, ours is cut off.
