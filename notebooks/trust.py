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
# The solver's arithmetic is exact, but it is arithmetic about a model. Real nodes run networking
# software, a *protocol stack*, which spends energy on business of its own: finding neighbours, keeping
# routes up to date, and listening for packets that may never come. If the model leaves that energy out,
# the batteries will be empty before the promised day.
#
# The best test would be a field trial, and we have none. Instead we compare our predictions with a
# simulator, written by others, that follows a real protocol stack packet by packet.
#
# Here is the advice that comes out of the comparison. To forecast the life of a *mesh*, a network whose
# nodes relay each other's packets, choose the radio `6tisch` and tell it which routes the network really
# uses. Predictions made in that way came within 15% of the simulator in nine of ten test runs. If you
# do not know the routes, the library gives a range, and plans for its low end.
#
# Whichever radio you choose, measure your own circuit board. The simulator cannot test hardware, and
# [one real module](#what-this-does-not-test) would last only about a sixth as long as our
# ready-made description of its radio predicts.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import mplc_planner as mplc
from mplc_lib.plots.style import WIDTH, legend
from mplc_lib.show.page import say, table
from mplc_lib.show.places import DATA

# %% [markdown]
# ## The test
#
# We need two lifetimes for the same network: one from the simulator, which stands in for the truth, and
# one from our library. We take them in that order.
#
# ### The simulated networks
#
# The simulator is the 6TiSCH simulator (Municio and others, 2019). 6TiSCH is a protocol stack for
# low-power meshes, and two of its parts matter here.
#
# - **TSCH** (time-slotted channel hopping) decides when radios are on. It divides time into short
#   *slots*, and a node sleeps except in the slots in which it is due to send or to listen.
# - **RPL**, the routing protocol, decides where packets go. Each node picks one neighbour as its
#   *parent*, and sends everything to that parent. The node is then one of the parent's *children*. These
#   links form the *routing tree*, whose root is the sink.
#
# We stored twelve runs of the simulator, on generated layouts of 8 to 30 nodes. In every run, each node
# sends a reading of 50 bytes at a fixed interval. RPL chose the routing tree in nine of the runs, and in
# the other three we set the tree ourselves. The full method is stored with the data, in
# `data/simulated/README.md`.
#
# The data have a row for each node of each run. The row gives the node's parent, the *delivery ratio* of
# the link to that parent (the share of transmissions that get through), and the mean current that the
# node drew. Here are the five nodes that drew the most in one run.

# %%
currents = pd.read_csv(DATA / "simulated" / "6tisch.csv")
one_run = currents[currents["run"] == "random20-20s"]
busiest = one_run.nlargest(5, "microamps")
headings = {
    "id": "Node",
    "parent": "Its parent",
    "delivery": "Delivery ratio",
    "microamps": "Mean current (µA)",
}
table(busiest[list(headings)].rename(columns=headings), ".1f")

# %% [markdown]
# A run simulates a few hours at most, so no simulated battery actually runs out. We get a lifetime by supposing
# that every node has a battery of 2,500 mAh, and keeps drawing its mean current. The busiest node is then
# the first to be empty, and we call that moment the run's *simulated life*.

# %%
BATTERY_MICROAMP_HOURS = 2500 * 1000
HOURS_IN_A_YEAR = 365 * 24


def simulated_years(rows):
    hours = BATTERY_MICROAMP_HOURS / rows["microamps"].max()
    return hours / HOURS_IN_A_YEAR


print(f"Simulated life of this run: {simulated_years(one_run):.2f} years")

# %% [markdown]
# ### Our two predictions
#
# The library's ready-made description, or [*preset*](../book/hardware.md), of this kind of radio is `6tisch`.
# Its nodes pay for their readings, for sleep, for a little listening, and for the stack's *upkeep*, the energy
# that it takes to keep the tree and the timetable of slots working.
#
# A prediction depends on what we know about the routes. Once her network is running, the grower can
# ask it for its routing tree, and give the library each node's parent and delivery ratio. Before that, she knows
# only where the nodes will stand, and the library has to guess the tree. We predict each run in both ways.
#
# The function below makes one prediction. The option `zones="all"` demands readings from every node, so
# the predicted life ends when the first node is empty, just as the simulated life does. The simulated batteries are
# ideal, so we use a board file that makes the preset's ideal too. For a guessed tree the library gives a range, and we
# take its high end, which is the life that the model computes.

# %%
IDEAL_CELLS = DATA / "simulated" / "ideal_cells.toml"
SECONDS_IN_A_YEAR = 365 * 86_400


def predicted_years(rows, tree_is_known):
    links = None
    if tree_is_known:
        senders = rows.dropna()  # Only the sink has no parent.
        links = senders[["id", "parent", "delivery"]].to_numpy()
    problem = mplc.read_problem(
        rows[["id", "x", "y"]],
        links=links,
        gateway="n0",  # The row that is the sink.
        zones="all",
        radio=IDEAL_CELLS,
        every=float(rows["every_s"].iloc[0]),
        packet_size="50B",
        energy="2500mAh",
        voltage=3,
    )
    curve = mplc.solve(problem)
    life = curve.lifetime if tree_is_known else curve.lifetime_range[1]
    return life * problem.time_unit / SECONDS_IN_A_YEAR


# %% [markdown]
# For each of the twelve runs, we collect the simulated life and the two predictions.

# %%
results = {}
for run, rows in currents.groupby("run"):
    results[run] = {
        "rpl_chose": rows["tree"].iloc[0] == "rpl",
        "simulated": simulated_years(rows),
        "known": predicted_years(rows, tree_is_known=True),
        "guessed": predicted_years(rows, tree_is_known=False),
    }
lives = pd.DataFrame.from_dict(results, orient="index")

# %% [markdown]
# Not every run is a fair test of every prediction. We used two of the runs to
# [fit the upkeep](#what-we-chose) in `6tisch`, so good agreement on those two proves little. We judge
# `6tisch` with a known tree on the other ten, which we call the *test runs*. And a guessed tree is a
# guess at what RPL will do, so we judge it only on the nine runs in which RPL chose the tree. Those
# nine include the two runs of the fit.

# %%
fitted_runs = ["lossy25-15s", "lossy25-60s"]
test_runs = lives.drop(fitted_runs)
rpl_runs = lives[lives["rpl_chose"]]
assert len(test_runs) == 10 and len(rpl_runs) == 9
assert set(fitted_runs) <= set(rpl_runs.index)

# %% [markdown]
# ## How near the predictions come
#
# In the figure, each mark is one prediction for one run. Look for marks above the grey line. They are
# the dangerous kind of error, in which the network dies before the promised day.

# %% alt="Predicted against simulated life. The marks for 6tisch on the known tree lie along the line of equality, and most of those for a guessed tree lie somewhat above it." caption="The life that the library predicts, against the life that the 6TiSCH simulator gives, for twelve runs. On the grey line the two are equal. The two hollow circles are the runs to which the preset 6tisch was fitted." tags=["prose"]
_, ax = plt.subplots(figsize=(WIDTH, 4.6))
ax.axline((0, 0), slope=1, color="0.6", lw=1, zorder=0)
for label, runs, prediction, style in (
    ("6tisch, guessed tree", rpl_runs, "guessed", "C2x"),
    ("6tisch, known tree", test_runs, "known", "C0o"),
):
    ax.plot(runs["simulated"], runs[prediction], style, label=label)
fitted = lives.loc[fitted_runs]
ax.plot(
    fitted["simulated"],
    fitted["known"],
    "C0o",
    markerfacecolor="white",
    label="6tisch, fitted run",
)
ax.set(xlabel="simulated life (years)", xlim=(0, 6))
ax.set(ylabel="predicted life (years)", ylim=(0, 6))
legend(ax)
plt.show()

# %% [markdown]
# With a known tree, `6tisch` (the circles) hugs the line. With a guessed tree (the crosses), it mostly
# lies above the line.
#
# To put numbers on this, we measure each prediction's *error* as a share of the simulated life. An error
# of +100% means that we promised twice the life that the simulator gives. The last column of the table
# turns the errors round, and shows what they would mean for a grower who had been promised three years.

# %% tags=["prose"]
PROMISED_YEARS = 3


def errors_of(prediction, runs):
    return runs[prediction] / runs["simulated"] - 1


def years_delivered(error):
    return PROMISED_YEARS / (1 + error)


known = errors_of("known", test_runs)
guessed = errors_of("guessed", rpl_runs)

summary = []
for name, errors in (
    ("`6tisch`, known tree", known),
    ("`6tisch`, guessed tree", guessed),
):
    shortest = years_delivered(errors.max())
    longest = years_delivered(errors.min())
    summary.append(
        {
            "Prediction": name,
            "Runs": len(errors),
            "Range of errors": f"{errors.min():+.0%} to {errors.max():+.0%}",
            "A promise of 3 years becomes": f"{shortest:.1f} to {longest:.1f} years",
        }
    )
table(pd.DataFrame(summary))

# %% tags=["prose"]
long_run = "lossy25-60s-long"
others = known.drop(long_run)
assert len(others) == 9 and others.abs().max() < 0.15 < known.max()
assert known.idxmax() == long_run
worst_delivery = currents.groupby("run")["delivery"].min()
lossy_runs = worst_delivery.index[worst_delivery < 1]
(other_lossy_error,) = others[others.index.isin(lossy_runs)]
assert other_lossy_error > 0

same_layout = ["random30-300s", "random30-300s-second-seed"]
by_seed = lives.loc[same_layout, "simulated"]
assert (guessed > 0).sum() > len(guessed) / 2
assert round(1 + guessed.max(), 1) == 2

say(f"""
**The preset `6tisch` is usually close when it knows the tree.** Over the {len(known)} test runs, the median
size of its error is {known.abs().median():.1%}, and nine of the errors lie between {others.min():+.0%} and
{others.max():+.0%}. On those nine runs, a promise of three years would be out by at most
{12 * (PROMISED_YEARS - years_delivered(others)).abs().max():.1f} months.

**The tenth test run is a real miss, with an error of {known.max():+.0%}.** Here a promise of three years
would end after {years_delivered(known.max()):.1f} years. Two things set this run apart, and we cannot tell
which is to blame. First, its links are *lossy*: some transmissions fail, and must be repeated. The only
other test run with lossy links also fell short of our prediction, with an error of {other_lossy_error:+.0%}, so
on such links the grower should expect a shorter life than we predict. Second, this is the only run that was
measured for four hours. The others were measured for half an hour, and if a longer run meets costs that a
short one misses, they flatter our model.

**With a guessed tree, the network may last only half as long as computed.** The errors run from
{guessed.min():+.0%} to {guessed.max():+.0%}, and most of them are on the hopeful side. A better guess could
hardly cure this, because RPL's own choice is partly a matter of chance. Two of our runs have the same layout,
and differ only in the random seed. The simulated life is {by_seed.min():.1f} years in one of them and
{by_seed.max():.1f} years in the other, and no prediction from the positions alone can match both. That is why the
library's range runs from half of the computed life to all of it. We chose the half from these same runs.
""")

# %% [markdown]
# ## What we chose
#
# The upkeep in `6tisch` is partly assumed and partly fitted to the simulator. You need to know which part
# is which in order to weigh the agreement above.
#
# Once the tree is fixed, the upkeep costs each node a constant current. The library can therefore treat it
# as an addition to the node's [idle drain](idle.ipynb), the energy that a node loses all the time, whether
# or not it has readings to send. We model the upkeep in three parts.
#
# | Part of the upkeep | Where its size comes from |
# |---|---|
# | Control packets, which are relayed up the tree like readings | Assumed: one packet a minute from every node |
# | A current that every node draws | Fitted to two runs |
# | A further current for each of a node's children | Fitted to the same two runs |
#
# The next cell, whose code is folded away, repeats the fit. For each node of the two runs, it starts from the simulated current, and
# subtracts what readings, sleep, listening and the assumed control packets would draw. It then fits a straight line,
# by least squares, to the current that is left over against the node's number of children. The line's
# intercept is the current for every node, and its slope is the current for each child.

# %% tags=["hide-input"]
# The constants of the preset. Charges are in microcoulombs.
CHARGE_TO_SEND = 54.5
CHARGE_TO_RECEIVE = 32.6
CHARGE_TO_READ = 50  # For the sensor to take one reading.
CHARGE_TO_LISTEN = 6.4  # In a slot in which no packet comes.
SECONDS_BETWEEN_LISTENING = 1.01
LISTENING_MICROAMPS = CHARGE_TO_LISTEN / SECONDS_BETWEEN_LISTENING
SLEEP_MICROAMPS = 17
SECONDS_BETWEEN_CONTROL_PACKETS = 60


def count_descendants(parent_of):
    """For each node, how many others send their packets through it."""
    descendants = pd.Series(0, index=parent_of.index)
    for parent in parent_of:
        ancestor = parent
        while ancestor in parent_of.index:
            descendants[ancestor] += 1
            ancestor = parent_of[ancestor]
    return descendants


def unexplained_microamps(nodes):
    """Each node's current, less readings, idling and control packets."""
    relayed = count_descendants(nodes["parent"])
    # Both a packet and its acknowledgement must get through.
    attempts = 1 / nodes["delivery"] ** 2
    # What each node pays if every node sends one packet.
    sending = (relayed + 1) * attempts * CHARGE_TO_SEND
    one_round = sending + relayed * CHARGE_TO_RECEIVE

    readings = (CHARGE_TO_READ + one_round) / nodes["every_s"]
    control = one_round / SECONDS_BETWEEN_CONTROL_PACKETS
    idling = SLEEP_MICROAMPS + LISTENING_MICROAMPS
    return nodes["microamps"] - idling - readings - control


children = []
unexplained = []
for run in fitted_runs:
    nodes = currents[currents["run"] == run].dropna().set_index("id")
    counts = nodes["parent"].value_counts()
    children.extend(counts.reindex(nodes.index, fill_value=0))
    unexplained.extend(unexplained_microamps(nodes))

for_a_child, for_a_node = np.polyfit(children, unexplained, deg=1)
print(f"Upkeep for every node: {for_a_node:.1f} µA")
print(f"Upkeep for each child: {for_a_child:.1f} µA")

# %% tags=["prose"]
board = mplc.read_radio("6tisch", packet_size=400).hardware
preset_microamps = 1e6 * np.array(board.upkeep) / 3  # From watts at 3 V.
assert np.allclose(preset_microamps, [for_a_node, for_a_child], atol=0.05)
say("""
These are the two currents that the preset `6tisch` uses.

We also tried fitting the rate of control packets, instead of assuming it. The fitted rate came out
negative, and it predicted the test runs less well, so we kept the assumed rate of one packet a minute. To
that extent the test runs did help us to choose the model, and they are not a wholly independent test.
""")

# %% [markdown]
# ## What this does not test
#
# The comparison tests how well we model the protocol's overhead. It says nothing about any hardware,
# because both sides use the same figures for the hardware. Our presets take the charge that a slot uses
# from this same simulator. The simulator, for its part, charges nothing for sleeping or for taking a
# reading, so we added our own figures for those to its currents.

# %% tags=["prose"]
REJOINING_MICROAMPS = 27
busiest_current = currents.groupby("run")["microamps"].max()[lossy_runs]
with_rejoining = busiest_current + REJOINING_MICROAMPS
life_lost = 1 - busiest_current / with_rejoining
say(f"""
The comparison also leaves out one cost of the protocol. A node that loses its connection must rejoin the
network, and neither our model nor the stored currents count the time that this takes. In the simulator's
runs with lossy links, rejoining added as much as {REJOINING_MICROAMPS} µA. If that much fell on the busiest node
of such a run, the network's life would be {life_lost.min():.0%} to {life_lost.max():.0%} shorter than the simulated life
that we used above. This is one more reason to leave a margin on lossy links.
""")

# %% [markdown]
# The choice of circuit board can matter more than any of the errors above. To see how much, take a single
# node with a LoRaWAN radio, which sends straight to a gateway (the sink) 100 m away. It has a battery of
# 2,400 mAh, and sends 20 bytes every five minutes. We predict its life twice: with our preset `lorawan`,
# and with the published measurements of [a real module](../book/hardware.md#your-own-board), the mDot,
# which has the same radio chip. Its file has an ideal battery, and our preset does not.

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
    years_on[name] = seconds / SECONDS_IN_A_YEAR
    print(f"{name}: {years_on[name]:.2f} years")

# %% tags=["prose"]
board_factor = years_on["Our preset"] / years_on["The measured module"]
assert 5.5 <= board_factor < 6.5
say(f"""
The preset promises {board_factor:.1f} times the life that the measured module would give. The radio chip is
the same, but the module's processor stays awake while it waits for a reply. Any preset may be out by a factor
of several for the board that you buy. The library therefore gives a LoRaWAN site [a range](../book/hardware.md#when-the-life-is-a-range) that reaches
down to this module, so **measure your own board** if you need a closer forecast than that.
""")

# %% [markdown]
# ## What a real stack lets you set
#
# A promised lifetime also assumes that the network follows the solver's plan. A plan makes three kinds of
# decision, and a real stack leaves only two of them to you.
#
# | What the plan decides | Who decides it on a real network |
# |---|---|
# | Which nodes take readings, and when | You do, in the application that runs on the nodes |
# | Which nodes may relay | You do, by setting up each node as a router (which relays) or a leaf (which does not) |
# | Which routes the packets take, and in what shares | The stack does |
#
# The routes are the difficulty. An optimal plan may split a node's packets between several neighbours, in
# set shares. RPL keeps a single parent for each node, and we know of no stack that accepts such shares.
# With the preset `6tisch`, the library therefore keeps to the routing tree that RPL would choose, and plans
# only which nodes take the readings.
#
# To predict the life of a network that is already running,
# [give the library that network's tree](../book/hardware.md#a-live-networks-tree). When a parent dies, a
# real child looks for another parent. The library lets it do so if you give only positions, or more links than
# a tree needs. A file that holds only the tree offers no other parent, so there the child is cut off. The
# comparison in this chapter ends at the first death, and so does not test those repairs.
#
# ## What we learnt
#
# - With `6tisch` and the real routing tree, nine of ten test runs came within 15% of the simulator. On lossy
#   links, expect a shorter life than predicted.
# - Before the network is built, its tree is a guess, and it may last only half as long as computed. The library plans for that half.
# - None of this tests the hardware, which can matter more than all the rest. Measure your own board.
