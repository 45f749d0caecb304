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
# # The system model
#
# **What exactly does it mean to measure a field at precision $K$, and what does it cost?**
#
# This chapter covers Section III of [the paper](../book/bibliography.md). We build the six nodes of the
# last chapter from their numbers. The [notation table](../book/notation.md) lists every symbol.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np

import mplc_lib as mplc
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say

# %% [markdown]
# ## Nodes and links
#
# There are $N$ nodes. Node $i$ stands at a known place, and starts with $E_i$ joules in its battery. The
# sink is node 0. It stands at a corner of the field, and never runs out.
#
# Readings travel as *packets*. Three things cost energy, and nothing else does:
#
# | For one packet | Symbol | In our example |
# |---|---|---|
# | Sensing it | $\xi$ | 1 J |
# | Receiving it | $e_r$ | 1 J |
# | Sending it from $i$ to $j$ | $e_{ij}$ | 1 J up to 11 m, and 2 J up to 13 m |
#
# Our radio has two *power levels*, and a sender uses the cheaper one if that reaches. Beyond 13 m there is
# no link. Real costs are a million times smaller, but these are easier to add up.

# %%
radio = mplc.Radio(
    sense=1,
    receive=1,
    power_levels=(
        mplc.PowerLevel(reach=11, transmit=1),
        mplc.PowerLevel(reach=13, transmit=2),
    ),
)
network = mplc.Network(
    ids="ABCDGH",  # E and F would clash with the symbols.
    positions=[(7, 10), (10, 7), (8, 20), (20, 8), (18, 18), (20, 23)],
    energy=[240, 210, 200, 60, 50, 60],
    sink=(0, 0),
    radio=radio,
)

# %% alt="Six nodes and the sink, with batteries from 50 to 240 joules, and nine links that cost 1 or 2." caption="Each node's battery, and what it costs to send a packet over each link. A link works in both directions." tags=["prose"]
place = dict(zip(network.ids, network.positions, strict=True))
place["sink"] = network.sink
costs = {
    (i, j): radio.transmit(np.linalg.norm(place[i] - place[j]))
    for i in place
    for j in place
    if i < j
}
sketch(
    running_example(),
    notes={
        i: f"{e:g} J"
        for i, e in zip(network.ids, network.energy, strict=True)
    },
    links={
        link: f"{cost:g}" for link, cost in costs.items() if cost < np.inf
    },
)
plt.show()

# %% [markdown]
# A node pays twice for each packet that it handles: once to get it, and once to send it on.
#
# - The **sensor**, which takes the reading and sends it to $j$, pays $\xi + e_{ij}$.
# - A **relay**, which receives it and sends it to $j$, pays $e_r + e_{ij}$.
# - The sink pays nothing.
#
# Follow one packet along H → C → A → sink. H pays $1 + 2 = 3$, C pays $1 + 1 = 2$, and A pays
# $1 + 2 = 3$. Packets are never merged on the way, so a relay that forwards two pays for two.
#
# ## Points and candidates
#
# The field is a square of side $I$, here 30 m. Precision $K$ asks for readings at $K^2$ points, on a grid
# whose spacing is
#
# $$w = \frac{I}{K+1},$$
#
# so that the outer points are $w$ from the edge. A node seldom stands exactly on a point, so any node
# within $\epsilon w$ of point $k$ may read for it. The user chooses the *tolerance* $\epsilon$, and those
# nodes form the point's *candidate set* $S_k$. On a line there are $K$ points, and the circles become
# intervals.
#
# We call a precision with its points a *level*. The user names the highest that is wanted, $K_0$, and the
# lowest that is still of use. Each point must deliver $\rho$ packets in every time unit: that is the *rate*.
# (The library also lets a packet have a size. `problem.flow` is the rate times that size, and is the $\rho$ of
# every equation. Here the size is 1.)

# %%
field = mplc.Field((30, 30))
levels = mplc.grid_levels(field, 3, min_precision=1, tolerance=0.4)
problem = mplc.Problem(network, levels, rate=1)
assert problem == running_example()

# %% alt="Four circles on a grid, numbered 0 to 3. Arrows mark the spacing between two centres and the radius of one circle." caption="Precision 2, with spacing w = 10 m and radius εw = 4 m. Points are numbered from 0. This is our version of the paper's Figure 1." tags=["prose"]
ax = sketch(problem, 2)
points = problem.level(2).points
ax.scatter(*points.T, marker="+", color="black")
for k, offset in enumerate([(0.8, 0.9), (0, 1.6), (1.8, -2), (2, -2)]):
    ax.annotate(f"$S_{k}$", points[k] + offset, ha="center")
span = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
ax.annotate("", (26, 10), (26, 20), arrowprops=span)
ax.text(26.5, 15, "$w$")
ax.annotate("", points[2], points[2] + (4, 0), arrowprops=span)
ax.text(22, 10.6, r"$\epsilon w$", ha="center")
ax.set_xlim(right=28)
plt.show()

# %% [markdown]
# `candidates` gives each point's set, as rows of the network. We print the names.

# %%
for precision in (2, 1):
    for k, rows in enumerate(problem.candidates(precision)):
        names = [network.ids[row] for row in rows]
        print(f"precision {precision}, point {k}: {names}")

# %% [markdown]
# Two things will matter. Candidates can take turns, so a point with many of them lasts long. And each
# level has its own sets: G is one of two candidates at precision 2, but the only one at precision 1.
#
# ## Coverage holes
#
# A finer grid has more points *and* smaller circles. A point with no candidate, or with none that can
# reach the sink, is a *coverage hole*, or *hole* for short. One hole rules out the whole level, however full the batteries are.

# %% alt="Nine small circles, of which five hold no node and are crossed out." caption="The crosses mark a level's coverage holes. At precision 3 and a tolerance of 0.4, there are five." tags=["prose", "live-holes"]
sketch(problem, 3)
plt.show()

# %%
for holes in mplc.find_holes(problem):
    print(f"precision {holes.precision}: {holes}")

# %% [markdown]
# So our network cannot start at $K_0 = 3$. The paper does not discuss this case. We *skip* such a level,
# and start at the highest that can run.
#
# ## The question
#
# A curve runs through $M$ periods. Period $m$ lasts $q_m$, at the precision $K_{m-1}$: the index lags
# because the first period runs at $K_0$. Throughout it, each of that level's points delivers $\rho$ packets
# in a time unit, and over all periods no node may spend more than $E_i$.
#
# We are free to choose the sensors and their paths, and to change them at any moment. We want the largest
# $q_1$, then the largest $q_2$ that goes with it, and so on.
#
# ## Real radios
#
# The paper takes its costs from the specifications of Crossbow, a maker of such nodes, but prints none of
# them. The library has two of that maker's *motes*, the MICA2 and the MICAz, with a packet of one bit.
# The [replication report](replication.ipynb#assumptions) gives our sources, and says what we had to guess.

# %% alt="Two staircases of cost against distance. The MICA2's is higher and reaches further than the MICAz's." caption="What sending one bit costs. Each step is a power level, and beyond the last there is no link." tags=["prose"]
distance = np.geomspace(1, 200, 600)
for name, label, style in [
    ("mica2", "MICA2", "-"),
    ("micaz", "MICAz", "--"),
]:
    cost = 1e9 * mplc.read_radio(name).transmit(distance)
    plt.semilogx(distance, cost, style, label=label)
plt.gca().set(
    xlabel="link length (m)", ylabel="$e_{ij}$ (nJ a bit)", ylim=(0, None)
)
plt.xticks([1, 10, 100], ["1", "10", "100"])
plt.legend()
plt.show()

# %% tags=["prose"]
micaz = mplc.Radio.micaz()
near, far = 1e9 * micaz.transmit([0, micaz.reach])
relay = 1e9 * micaz.receive + near
assert relay > far - near
say(f"""
On a MICAz, sending costs {near:.0f} to {far:.0f} nJ, and receiving {1e9 * micaz.receive:.0f} nJ. A
relay therefore spends at least {relay:.0f} nJ to save the sensor at most {far - near:.0f} nJ. Within
reach of the sink, relaying always wastes energy. It can still lengthen a period, because the relay's
energy may be of no other use, while the sensor's is what ends the period.
""")

# %% [markdown]
# ## What we learnt
#
# - A sensor pays $\xi + e_{ij}$ for a packet, and a relay $e_r + e_{ij}$.
# - A level is a set of points, each with its candidate set. One coverage hole rules a level out.
#
# [TTP-LP](ttp_lp.ipynb) finds how long one level can last.
#
# ## Exercises
#
# **1.** Without any solver, give an upper limit for the period at precision 2.

# %% tags=["solution"]
limit = network.energy[network.index("D")] / (radio.sense + 1)
say(f"""
D is the only candidate of point 2. Its cheapest link costs 1, so each reading costs it $1 + 1 = 2$ J,
and its 60 J last for {limit:.0f} time units at most. The best period is
{mplc.solve(problem).durations[2]:.0f}, so the limit is reached, and D can never afford to relay.
""")

# %% [markdown]
# **2.** Above which tolerance can one node be a candidate for two points of a level?


# %% tags=["solution"]
def shared_nodes(tolerance):
    wider = mplc.grid_levels(field, 3, tolerance=tolerance)
    sets = mplc.Problem(network, wider).candidates(3)
    return (np.bincount(np.concatenate(sets)) > 1).sum()


say(f"""
Circles of radius $\\epsilon w$, with centres $w$ apart, meet at $\\epsilon = 0.5$. At precision 3 our
network has {shared_nodes(0.49)} such nodes with $\\epsilon = 0.49$, and {shared_nodes(0.75)} with
$\\epsilon = 0.75$. A node that serves two points pays for both.
""")

# %% [markdown]
# **3. Build it.** Work out who pays what for one packet. `place` has each node's position, and
# `radio.transmit(distance)` gives $e_{ij}$.

# %%
place = dict(zip(network.ids, network.positions, strict=True))
place["sink"] = network.sink


def packet_costs(path):
    """The joules that each node pays, from the sensor to the last relay."""


cases = [
    ((["A"],), {"A": 3}),
    ((["H", "C", "A"],), {"H": 3, "C": 2, "A": 3}),
    ((["G", "D", "B", "A"],), {"G": 2, "D": 2, "B": 2, "A": 3}),
]
check(packet_costs, cases)


# %% tags=["solution"]
def packet_costs(path):
    costs = {}
    for i, j in zip(path, [*path[1:], "sink"], strict=True):
        intake = radio.sense if i == path[0] else radio.receive
        send = radio.transmit(np.linalg.norm(place[i] - place[j]))
        costs[i] = intake + float(send)
    return costs


check(packet_costs, cases)
say("""
In the last case B pays 2 J, where it would pay 3 J to send straight to the sink. The detour costs the network more in
all, and it spares B. Every method in this book weighs such trades.
""")
