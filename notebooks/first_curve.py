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
# # A first curve
#
# **How long can a sensor network keep measuring, and how finely?**
#
# A grower wants a map of soil temperature, all season long. She scatters small battery-powered devices,
# *nodes*, over her field. Each can take a reading, and can pass readings by radio from neighbour to
# neighbour until they reach a station with mains power, the *sink*. Nobody will change the batteries.
#
# She asks for readings at the *points* of a regular grid. A grid with $K$ points on each side has
# *precision* $K$: the larger $K$, the finer her map, and the faster the batteries drain. Any node close
# enough to a point may read for it, and is called one of its *candidates*.
#
# Here is a network small enough to work by hand. It stays with us for the whole of this part.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import listed, say

problem = running_example().starting_at(2)  # From precision 2 down.

# %% alt="Six nodes joined by links to a sink at the lower left. Four circles cover them, and labels name a node, a link and a point." caption="At precision 2 there are four points, each at the centre of a shaded circle. The nodes in a circle are its candidates, and grey lines are radio links." tags=["prose"]
ax = sketch(problem, 2, title="Precision 2: four points")
ax.scatter(*problem.level(2).points.T, marker="+", color="black")
pointer = {"arrowstyle": "->", "color": "dimgrey", "shrinkB": 5}
for text, place, target in [
    ("a point", (0, 26), (10, 20)),
    ("a node", (12, 27), (19.4, 23.6)),
    ("a link", (-2, 8), (3.5, 5)),
]:
    ax.annotate(text, target, place, arrowprops=pointer)
ax.set_ylim(top=28)
plt.show()

# %% [markdown]
# Every reading costs energy, both to the node that takes it and to each node that passes it on. Sooner or
# later some point is left with no working candidate, or with no way to the sink. Here that happens at the
# lower right, where D is the only candidate.
#
# [Earlier work](../book/background.md) calls a network dead when its first node is empty. But here most nodes still work, and a coarse map is
# better than none. So the network *drops* to a lower precision, and carries on.

# %% alt="The same nodes with one large circle in the middle, which holds G. D and H are marked as empty." caption="With D and H empty, precision 2 is impossible. Precision 1 has a single point, in the middle of the field, and G can serve it." tags=["prose"]
best = mplc.solve(problem)
left = best.remaining_energy(best.periods[0].end)
empty = [
    i for i, e in zip(problem.network.ids, left, strict=True) if e < 1e-6
]
assert empty == ["D", "H"]
sketch(
    problem,
    1,
    notes=dict.fromkeys(empty, "empty"),
    empty=empty,
    title="Later, precision 1: one point",
)
plt.show()

# %% [markdown]
# ## The curve
#
# Plot the precision against time, and you get a falling staircase: the **precision-lifetime curve**. Each
# step is a *period*, and the moment at which the last one ends is the *lifetime*. Time is counted in *time
# units*: think of one round of readings.
#
# The curve depends on what the network does: which candidate reads for each point, and along which path
# the reading travels. Bulbul and Ercetin ask for the best curve, and `solve` finds it.

# %%
curve = mplc.solve(problem)
{k: round(duration, 3) for k, duration in curve.durations.items()}

# %% alt="A staircase with two steps: precision 2 until time 30, and precision 1 until time 45." caption="The best curve of the six nodes."
plots.curves(curve)
plt.show()

# %% tags=["prose"]
first, second = curve.periods
assert [round(q) for q in curve.durations.values()] == [30, 15]
say(f"""
Precision {first.precision} lasts {first.duration:.0f} time units, and precision {second.precision} a
further {second.duration:.0f}. Giving up at the first drop would have thrown away
{second.duration / curve.lifetime:.0%} of the network's life. You can check both by hand. A reading costs D 2 J, so its 60 J
last for 30. G then has 30 J left, and at 2 J a reading they last for 15.
""")

# %% [markdown]
# "Best" needs a definition, since a longer first period may mean a shorter second one. The paper's is
# *lexicographic*, like the order of words in a dictionary. The highest precision runs for as long as it
# possibly can. Among all the ways of doing that, we take the one that lets the next precision run longest,
# and so on. No gain at a lower precision can make up for any loss at a higher one.
#
# ## The plan behind the curve
#
# A curve is only useful with instructions. The *plan* lists, for each period and point, the paths in use
# and the *share* of the point's readings that takes each. The first node of a path is the *sensor*, which
# takes the reading, and the others are *relays*.

# %% alt="Arrows along the links, towards the sink. Twenty readings leave H and ten leave G." caption="The plan for the first period. Each number counts the readings that cross a link in the whole period." tags=["prose"]
shares = {r.path[0]: r.share for r in first.routes if r.point == 3}
assert [round(3 * shares[node]) for node in "HG"] == [2, 1]
sketch(
    problem,
    2,
    traffic=[(r.path, r.share * first.duration) for r in first.routes],
)
plt.show()

# %% [markdown]
# Look at the upper right. H takes two readings in three, and runs itself empty, so that G keeps something
# for the second period, which G alone can serve. Choosing the sensors and choosing the routes is one
# problem, and it spans the whole life of the network.
#
# ## A network of the paper's size
#
# The paper's tests of high precisions put their nodes on a line, where precision $K$ means $K$ points. These five
# lines scatter 100 nodes along 10 m, and find the best way down from precision 7 to 4. As in the paper, each
# battery holds between 1.5 and 3.3 J, and each point sends 1,000 tiny packets in a time unit. The radio is
# that of a commercial node called MICAz, with its reach shrunk to 10 m so that distance matters on so short a
# line. The `tolerance` sets how near its point a candidate must be.

# %%
field = mplc.Field(10)
network = mplc.random_network(100, field, mplc.Radio.micaz(10), seed=0)
levels = mplc.grid_levels(field, 7, min_precision=4, tolerance=0.1)
line = mplc.Problem(network, levels)
line_curve = mplc.solve(line)

# %% alt="A staircase that falls from precision 7 to precision 4 over time." caption="The best curve of 100 nodes on a line."
plots.curves(line_curve)
plt.show()

# %% alt="Six rows of dots along a line. Each row has a few sensors in one shaded band, and smaller relays around them." caption="The plan at precision 6, with a row for each point. Its sensors stand in its shaded stretch of the line. A larger dot handles more of the point's readings."
plots.flows(line_curve, precision=6)
plt.show()

# %% [markdown]
# The plan is far from obvious. Some relays even stand further from the sink than their sensor does. A sensor
# pays less to reach such a relay than to reach the sink, and the plan gladly spends other nodes' energy to
# spare the few that a point depends on.
#
# ## What we learnt
#
# - A network outlives its first failure if it may lower its precision.
# - The best curve keeps the highest precision for as long as possible, then the next, and so on.
# - `solve` turns a `Problem` into a `Curve` with a plan.
#
# The rest of this part shows how. [The system model](system_model.ipynb) says what each node pays. Two
# programmes, [TTP-LP](ttp_lp.ipynb) and [MP-IP](mp_ip.ipynb), find the best curve, and
# [a heuristic](heuristic.ipynb) comes close with no solver. That is the paper. Two more chapters
# [prove the answer](proof.ipynb) and [find it faster](exact_method.ipynb).
#
# ## Exercises
#
# **1.** Double every battery of the six nodes. What happens to each period?

# %% tags=["solution"]
doubled = mplc.solve(problem.with_energy(2 * problem.network.energy))
say(f"""
The periods last {listed(f"{q:.0f}" for q in doubled.durations.values())}: each has doubled. Every
cost is proportional to the number of readings, so the same plan can run for twice as long. No other
plan does better, or half of it would have beaten the first curve.
""")

# %% [markdown]
# **2.** Suppose that the grower is content with precision 1 from the start. Does her network live longer?

# %% tags=["solution"]
coarse = mplc.solve(problem.starting_at(1))
assert coarse.lifetime < curve.lifetime
say(f"""
No: it lives for {coarse.lifetime:.0f} time units, not {curve.lifetime:.0f}. Only G can serve
precision 1, so the network dies with G while the others still hold energy. A coarser grid has fewer
points, but also other candidates. [The paper's Figure 3](figure3.ipynb) asks how often starting lower pays.
""")

# %% [markdown]
# **3. Build it.** Write the lexicographic order. A curve is a dict from each precision that runs to its period's
# length. Fill in `is_better`, and run the cell: `check` tries it on the cases, each with its answer.


# %%
def is_better(curve, other):
    """Whether `curve` comes strictly before `other`."""


cases = [
    (({2: 30, 1: 15}, {2: 29, 1: 1000}), True),
    (({2: 30, 1: 10}, {2: 30, 1: 15}), False),
    (({3: 1}, {2: 500}), True),
    (({3: 5, 1: 90}, {3: 5, 2: 1}), False),
    (({2: 30}, {2: 30}), False),
]
check(is_better, cases)


# %% tags=["solution"]
def is_better(curve, other):
    from_the_top = sorted(curve | other, reverse=True)
    return [curve.get(K, 0) for K in from_the_top] > [
        other.get(K, 0) for K in from_the_top
    ]


check(is_better, cases)
say("""
A level that is skipped counts as a period of length 0. Python already compares lists in this order: the first
place at which they differ decides.
""")
