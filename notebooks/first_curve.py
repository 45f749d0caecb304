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
# # A first curve
#
# **How long can a sensor network keep measuring, and how finely?**
#
# A grower wants a map of soil temperature, all season long. She scatters small battery-powered
# devices, *nodes*, over her field. Each can take a reading, and can pass readings by radio from
# neighbour to neighbour until they reach a station with mains power, the *sink*. Nobody will
# change the batteries.
#
# She asks for readings at the *points* of a regular grid. A grid with $K$ points on each side has
# *precision* $K$: the larger $K$, the finer her map, and the faster the batteries drain. Any node
# close enough to a point may read for it, and is called one of its *candidates*.
#
# We give her a network small enough to work by hand. It stays with us for the whole tutorial.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say

problem = running_example().starting_at(precision=2)

# %% alt="Six nodes joined by links to a sink at the lower left. Four circles cover them. The batteries hold 240 joules at A, 210 at B, 200 at C, 60 at D, 50 at G and 60 at H." caption="The grower's six nodes, each with the joules in its battery. At precision 2 there are four points, each marked with a plus sign. The nodes in the circle around a point are its candidates, and grey lines are radio links." tags=["prose"]
network = problem.network
battery_labels = {
    node: f"{joules:g} J"
    for node, joules in zip(network.ids, network.energy, strict=True)
}
ax = sketch(
    problem,
    precision=2,
    notes=battery_labels,
    title="Precision 2: four points",
)
ax.scatter(*problem.level(2).points.T, marker="+", color="black")
plt.show()

# %% [markdown]
# In every *time unit*, she wants one reading from each point. Think of a time unit as one round of
# readings, say an hour. A reading costs energy, both to the node that takes it and to each node
# that passes it on. In this network a node pays 1 J to take a reading or to receive one, and
# another 1 J to send it to a near neighbour. The three longest links (A to the sink, B to the
# sink, and H to C) cost 2 J to send over.
#
# ## Work it out by hand
#
# **How long can the grower keep her 2 × 2 map, at most?** The map ends as soon as one point has no
# working candidate that can reach the sink. Look for the point that will fail first, and work out its time before you open the solution.

# %%
first_period = ...  # Your answer.

# %% tags=["solution"]
say("""
D is the only candidate at the lower right. It pays 2 J for each reading, 1 J to take it and 1 J to send it
to B. So its 60 J last for $60 / 2 = 30$ time units, provided that it passes on nobody else's readings.
""")

# %% [markdown]
# [Earlier work](../book/background.md) calls a network dead when its first node is empty. But
# most of the grower's nodes still work when D is empty, and a coarse map is better than none. So
# the network *drops* to a lower precision, and carries on.

# %% alt="The same nodes with one large circle in the middle, which holds G. D is marked as empty." caption="With D empty, precision 2 is impossible. Precision 1 has a single point, in the middle of the field, and only G is near enough to read for it." tags=["prose"]
ax = sketch(
    problem,
    precision=1,
    notes={"D": "empty"},
    empty=["D"],
    title="Later, precision 1: one point",
)
ax.scatter(*problem.level(1).points.T, marker="+", color="black")
plt.show()

# %% [markdown]
# **How long can precision 1 then run?** That depends on how G and H shared their point at precision 2.
# Share it so that G has as much left as possible.

# %%
second_period = ...  # Your answer.

# %% tags=["solution"]
say("""
H should take all the readings that it can. It must send them to C, since going through G would drain G. Each
then costs H 3 J, so its 60 J pay for 20 of the point's 30 readings. G takes the other 10 at 2 J each, and
keeps 30 of its 50 J. Those last for $30 / 2 = 15$ more time units.
""")

# %% [markdown]
# ## The curve
#
# Plot the precision against time, and you get a falling staircase: the **precision-lifetime
# curve**. Each step is a *period*, and the moment at which the last period ends is the *lifetime*.
#
# The curve depends on what the network does: which candidate reads for each point, and along which
# path the reading travels. Bulbul and Ercetin ask for the best curve.
#
# "Best" needs a definition, since a longer first period may mean a shorter second one. The paper's
# definition is *lexicographic*, like the order of words in a dictionary. The highest precision
# runs for as long as it possibly can. Among all the ways of doing that, we take the one that lets
# the next precision run longest, and so on.
#
# The function `solve` of this book's library finds that curve, and so checks your two answers.

# %%
curve = mplc.solve(problem)
first, second = curve.periods
print(f"The periods last {first.duration:.0f} and {second.duration:.0f}.")

# %% alt="A staircase with two steps: precision 2 until time 30, and precision 1 until time 45." caption="The best curve of the six nodes. It has two periods, and a lifetime of 45 time units."
plots.curves(curve)
plt.show()

# %% [markdown]
# ## The plan behind the curve
#
# A curve is of no use to the grower without instructions for her nodes. The *plan* lists, for each
# period and point, the paths in use and the *share* of the point's readings that takes each path.
# The first node of a path is the *sensor*, which takes the reading, and the others are *relays*.
# Here is the plan for the first period.

# %% alt="Arrows along the links, towards the sink. Twenty readings leave H and ten leave G." caption="The plan for the first period. Each number counts the readings that cross a link in the whole period." tags=["prose"]
readings_by_path = [
    (route.path, route.share * first.duration) for route in first.routes
]
sensed = {path[0]: round(readings) for path, readings in readings_by_path}
assert [round(first.duration), round(second.duration)] == [30, 15]
assert sensed["H"] == 20 and sensed["G"] == 10
sketch(problem, precision=2, traffic=readings_by_path)
plt.show()

# %% [markdown]
# The plan spares G for the second period, as you did. Choosing the sensors and choosing the routes is thus one problem,
# and it spans the whole life of the network.
#
# ## A hundred nodes
#
# Six nodes can be planned by hand, but a hundred cannot. Here are 100 nodes along one row of a crop, with a commercial radio whose reach we shrink to the row's 10 m.
# On such a line, precision $K$ means $K$ points. The next chapter explains the code.

# %%
field = mplc.Field(size=10)  # One side makes a line.
radio = mplc.Radio.micaz(reach=10)
nodes = mplc.random_network(nodes=100, field=field, radio=radio, seed=0)
levels = mplc.grid_levels(
    field, precision=7, min_precision=4, tolerance=0.1
)
line = mplc.Problem(network=nodes, levels=levels)
line_curve = mplc.solve(line)

# %% alt="A staircase that falls from precision 7 to precision 4 over time." caption="The best curve of 100 nodes on a line. Each drop in precision moves the points, and so brings in candidates that still have energy."
assert list(line_curve.durations) == [7, 6, 5, 4]
plots.curves(line_curve)
plt.show()

# %% [markdown]
# ## What we learnt
#
# - A network outlives its first failure if it may lower its precision.
# - The best curve keeps the highest precision for as long as possible, then the next, and so on.
# - `solve` turns a `Problem` into a `Curve` with a plan.
#
# The next four chapters show how the grower could find that plan herself. We begin with
# [the system model](system_model.ipynb), which says what each node pays.
#
# ## Exercises
#
# **Build it.** Write the lexicographic order. Here a curve is a dict from each precision that
# runs to the length of its period. Fill in `is_better`, and run the cell. Each of the `cases` holds
# two curves and the right answer, and `check` tries your function on them.


# %%
def is_better(curve, other):
    """Whether `curve` is strictly better than `other`."""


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
    for precision in sorted({*curve, *other}, reverse=True):
        ours = curve.get(precision, 0)
        theirs = other.get(precision, 0)
        if ours != theirs:
            return ours > theirs
    return False


check(is_better, cases)
say("""
Go through the precisions from the highest down, and let the first difference decide. A precision that a
curve skips counts as a period of length 0.
""")
