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
# # The system model
#
# **What exactly does it mean to measure a field at precision $K$, and what does it cost?**
#
# This chapter sets out what the grower's nodes can do, what they pay for it, and what counts as a map. It follows Section III of
# [the paper](../book/bibliography.md). The
# [notation table](../book/notation.md) lists every symbol.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math
from itertools import pairwise

import matplotlib.pyplot as plt

import mplc_lib as mplc
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say

# %% [markdown]
# ## Nodes and links
#
# There are $N$ nodes. Node $i$ stands at a known place, and starts with $E_i$ joules in its
# battery. The sink is node 0. It stands at a corner of the field, and never runs out.
#
# Readings travel as *packets*. Three things cost energy, and nothing else does:
#
# | What a node does | Symbol for the cost | Cost in the grower's network |
# |---|---|---|
# | It senses, which makes a new packet | $\xi$ | 1 J |
# | It receives a packet | $e_r$ | 1 J |
# | It sends a packet, as node $i$, to node $j$ | $e_{ij}$ | 1 J up to 11 m, and 2 J up to 13 m |
#
# Sending has two prices because her radio has two *power levels*.
# Beyond 13 m there is no link at all. [Real costs](../book/hardware.md) are a million
# times smaller, but these are easier to add up.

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
    ids=["A", "B", "C", "D", "G", "H"],
    positions=[(7, 10), (10, 7), (8, 20), (20, 8), (18, 18), (20, 23)],
    energy=[240, 210, 200, 60, 50, 60],
    sink=(0, 0),
    radio=radio,
)

# %% [markdown]
# A `Network` keeps its numbers in arrays. For a small network it is pleasanter to look things up
# by name, so we write three helpers that do.


# %%
def send_cost(network, sender, receiver):
    """The joules to send one packet. Infinite if there is no link."""
    start = network.positions[network.index(sender)]
    if receiver == "sink":
        end = network.sink
    else:
        end = network.positions[network.index(receiver)]
    return float(network.radio.transmit(math.dist(start, end)))


def links_of(network):
    """The cost of sending over each link, by (sender, receiver)."""
    links = {}
    for sender in network.ids:
        for receiver in [*network.ids, "sink"]:
            cost = send_cost(network, sender, receiver)
            if sender != receiver and cost < math.inf:
                links[sender, receiver] = cost
    return links


def batteries_of(network):
    """The joules in each node's battery."""
    return dict(zip(network.ids, network.energy.tolist(), strict=True))


# %% alt="Six nodes and the sink, with batteries from 50 to 240 joules, and nine links that cost 1 or 2." caption="Each node's battery, and the joules that it costs to send a packet over each link. A link works in both directions." tags=["prose"]
battery_labels = {
    node: f"{joules:g} J" for node, joules in batteries_of(network).items()
}
link_labels = {
    (sender, receiver): f"{cost:g}"
    for (sender, receiver), cost in links_of(network).items()
    if sender < receiver  # One label for both directions.
}
dear_links = [link for link in link_labels if link_labels[link] == "2"]
assert dear_links == [("A", "sink"), ("B", "sink"), ("C", "H")]
sketch(running_example(), notes=battery_labels, links=link_labels)
plt.show()

# %% [markdown]
# A node pays twice for each packet that it handles: once to get it, and once to send it on.
#
# - The **sensor**, which takes the reading and sends it to $j$, pays $\xi + e_{ij}$.
# - A **relay**, which receives the packet and sends it to $j$, pays $e_r + e_{ij}$.
# - The sink pays nothing.
#
# Follow one packet along the path H → C → A → sink. H pays $1 + 2 = 3$ J, C pays $1 + 1 = 2$ J, and
# A pays $1 + 2 = 3$ J. Packets are never merged on the way, so a relay that forwards two pays for
# two. (Protocols that [merge readings](merging.ipynb) can outlive our optimum.)
#
# Every path ends at the sink, so we leave the sink out when we write one down. In all the code of
# this book, a path is a tuple of names from the sensor to the last relay, here `("H", "C", "A")`.
#
# ## Points and candidates
#
# The grower's field is a square of side $I$, here 30 m. Precision $K$ asks for readings at $K^2$
# points, on a grid whose spacing is
#
# $$w = \frac{I}{K+1},$$
#
# so that the outer points are $w$ from the edge. A node seldom stands exactly on a point, so any
# node within $\epsilon w$ of point $k$ may read for it. Those nodes form the point's *candidate
# set* $S_k$. The grower chooses the *tolerance* $\epsilon$.
# On a line there are $K$ points, and the circles become intervals.
# A node that reads for two points pays for each, unlike in the problem of *target coverage*, which this book does not solve.
#
# We call a precision together with its points a *level*. The grower names the highest precision
# that she wants, $K_0$, and the lowest that is still of use to her. She also sets the *rate*
# $\rho$, the number of packets that each point must deliver in every time unit. A network, its
# levels and a rate make up a `Problem`, which gives us $\rho$ as `problem.flow`.

# %%
field = mplc.Field(size=(30, 30))
levels = mplc.grid_levels(
    field, precision=3, min_precision=1, tolerance=0.4
)
problem = mplc.Problem(network=network, levels=levels, rate=1)
assert problem == running_example()

# %% alt="Four circles on a grid, numbered 0 to 3. Arrows mark the spacing between two centres and the radius of one circle." caption="The four candidate sets of precision 2, with spacing w = 10 m and radius \u03b5w = 4 m. Points are numbered from 0. This is our version of the paper's Figure 1." tags=["prose"]
ax = sketch(problem, precision=2)
points = problem.level(2).points
ax.scatter(*points.T, marker="+", color="black")
label_offsets = [(0.8, 0.9), (0, 1.6), (1.8, -2), (2, -2)]
for point, offset in enumerate(label_offsets):
    ax.annotate(f"$S_{point}$", points[point] + offset, ha="center")
span = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
ax.annotate("", xy=(26, 10), xytext=(26, 20), arrowprops=span)
ax.text(26.5, 15, "$w$")
ax.annotate("", xy=points[2], xytext=points[2] + (4, 0), arrowprops=span)
ax.text(22, 10.6, r"$\epsilon w$", ha="center")
ax.set_xlim(right=28)
plt.show()

# %% [markdown]
# `problem.candidates` gives each point's set as row numbers of the network. One more helper turns
# those into names.


# %%
def candidate_sets(problem, precision):
    """For each point of a level, the names of its candidates."""
    names = problem.network.ids
    return [
        [names[row] for row in rows]
        for rows in problem.candidates(precision)
    ]


for precision in (2, 1):
    for point, nodes in enumerate(candidate_sets(problem, precision)):
        print(f"precision {precision}, point {point}: {nodes}")

# %% [markdown]
# ## Coverage holes
#
# We have just asked for precision 3, and yet the curve of the last chapter began at precision 2. It
# had to, because a finer grid has more points *and* smaller circles. A point with no
# candidate, or with none that can reach the sink, is a *coverage hole*, or *hole* for short. One hole rules out the whole level,
# however full the batteries are.

# %% alt="Nine small circles, of which five hold no node and are crossed out." caption="The crosses mark a level's coverage holes. At precision 3 and a tolerance of 0.4, there are five." tags=["prose", "live-holes"]
sketch(problem, precision=3)
plt.show()

# %% [markdown]
# So her network cannot start at $K_0 = 3$. The paper does not discuss this case. We *skip* such a
# level, and start at the highest that can run. The library's `find_holes` lists every level's holes.
#
# ## From utility to an order
#
# Let the *utility*
# $U(K)$ be what one time unit at precision $K$ is worth to the grower. What she really wants is the
# largest total utility over the network's life. But $U$ might be constant, linear or S-shaped.
# Each shape may call for a different plan, and hardly anyone can say which is theirs. The paper declines to
# optimise a guess. It assumes only that each precision is worth far more than the next lower one:
#
# $$U(K) \gg U(K-1) \gg U(K-2) \gg \dots$$
#
# Then no time gained at a lower precision can pay for time lost at a higher one, and the values of $U$
# no longer matter. That is the lexicographic order of the last chapter. (If you do know your $U$, you can
# [maximise the total utility](utility.ipynb) instead.)
#
# ## The question
#
# We can now state the grower's problem exactly. A curve runs through periods $m = 1, 2, \dots$ of falling precision.
# Period $m$ runs at precision $K_m$, for $q_m$ time units. A period must last at least one time unit,
# or it would not yield one whole map. A level that cannot last so long is skipped, like a level with a hole.
#
# Throughout a period, each point of its level delivers $\rho$ packets in
# every time unit. Over all the periods together, no node may spend more than its $E_i$ joules.
#
# We are free to choose the sensors and their paths, and to change them at any moment. We want the
# highest possible $K_1$ and then the largest $q_1$, then the highest $K_2$ and the largest $q_2$ that go with them, and so on.
#
# ## What we learnt
#
# - A sensor pays $\xi + e_{ij}$ for a packet, and a relay pays $e_r + e_{ij}$.
# - A level is a set of points, each with its candidate set. One coverage hole rules a level out.
# - The lexicographic order stands in for a utility that nobody knows.
#
# With the rules agreed, [TTP-LP](ttp_lp.ipynb) finds how long the grower can keep one level.
#
# ## Exercises
#
# **1.** One curve has $q_1 = 30$ and $q_2 = 15$, and another has $q_1 = 29$ and $q_2 = 1000$. If
# $U(1) = 1$, above which $U(2)$ does the total utility agree with the lexicographic order?

# %%
threshold = ...  # Your answer.

# %% tags=["solution"]
threshold = (1000 - 15) / (30 - 29)
say(f"""
The order prefers the first curve, which gains one time unit at precision 2 and loses {threshold:.0f} at
precision 1. So $U(2)$ must exceed {threshold:.0f}. "Far more" can be a strong assumption.
""")

# %% [markdown]
# **2. Build it.** Work out who pays what for one packet, as a dict from each node of the path to
# its joules. `send_cost` gives $e_{ij}$, and `network.radio` has the costs `sense` and `receive`.


# %%
def packet_costs(network, path):
    """The joules that each node of a path pays for one packet."""


cases = [
    ((network, ("A",)), {"A": 3}),
    ((network, ("H", "C", "A")), {"H": 3, "C": 2, "A": 3}),
    ((network, ("G", "D", "B", "A")), {"G": 2, "D": 2, "B": 2, "A": 3}),
]
check(packet_costs, cases)


# %% tags=["solution"]
def packet_costs(network, path):
    """The joules that each node of a path pays for one packet."""
    costs = {}
    for node, next_hop in pairwise([*path, "sink"]):
        if node == path[0]:
            intake = network.radio.sense
        else:
            intake = network.radio.receive
        costs[node] = intake + send_cost(network, node, next_hop)
    return costs


check(packet_costs, cases)
say("""
In the last case B pays 2 J, where it would pay 3 J to send straight to the sink. The detour through A costs
the network more in all, but it spares B. Every method in this book weighs such trades.
""")
