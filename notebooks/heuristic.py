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
# # The paper's heuristic
#
# **Can a network come close to the optimum with no solver, by deciding as it goes?**
#
# The optimum asks a lot of the grower. She must know every battery in advance, solve a series of
# programmes, and load the resulting shares into her nodes. She would rather have a simple rule that
# watches the batteries and reacts.
# Section V of the paper gives such a rule, which needs only shortest paths.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math
from collections import Counter, namedtuple

import matplotlib.pyplot as plt

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.palette import SERIES
from mplc_lib.show.example import feasible_region, running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say
from mplc_lib.show.tutorial import (
    batteries_of,
    candidate_sets,
    packet_costs,
    send_cost,
)

problem = running_example()

# %% [markdown]
# ## The rule
#
# Always taking the path that costs the fewest joules would drain the same few nodes. So the rule
# gives each node a *weight* $b^i$, which says how expensive its joules are. (The $i$ is an index,
# not a power.) A node's weight starts at $1/E_i$, so that a small battery is expensive, and the
# sink's weight is zero. A link's *length* is what a packet costs on it, with each node's joules
# counted at that node's weight:
#
# $$l_{ij} = e_{ij}\, b^i + \xi\, b^i + e_r\, b^j. \tag{14}$$
#
# The three terms are sending, sensing and receiving. The middle one counts only on a path's first
# link, where $i$ is the sensor. The rule then repeats three steps.
#
# 1. **Route.** Find each live node's shortest path to the sink. For each point, choose the
#    candidate whose path is shortest, its sensing included. All of the point's packets take that
#    path.
# 2. **Run** for $t_\text{upd}$ time units, the *update interval*.
# 3. **Update** the weight of each node that is carrying traffic. The others keep theirs.
#
# The update is
#
# $$b^i \leftarrow b^i \exp(\delta \beta^i), \tag{15}$$
#
# where $\beta^i = 1 - E^\text{rem}_i / E_i$ is the fraction of its battery that the node has used
# so far, and $\delta$ is a constant that sets the pace. A busy node thus gets more expensive at
# every update, and the emptier it is, the faster its weight grows. In the end another path is
# shorter, and takes over.
#
# When some point has no live candidate with a path to the sink, the period ends. The precision
# drops by one, and the rule starts afresh: each $E_i$ is now the energy that is left, and
# $b^i = 1/E_i$ again.
#
# ## The first steps by hand
#
# The paper uses $\delta = 0.1$ and $t_\text{upd} = 15$, on networks that live for thousands of time
# units. The grower's network lives for 45, so it must react sooner. We take $\delta = 0.5$ and
# $t_\text{upd} = 5$.

# %% alt="The six nodes with weights from 4.2 to 20. Point 3 is served by G through C and A, and point 0 by A." caption="At time 0, each weight is one over the node's battery. The labels are 1,000 times the weights, and the arrows count the packets in a time unit." tags=["prose"]
opening_paths = [("A",), ("C", "A"), ("D", "B"), ("G", "C", "A")]
batteries = batteries_of(problem.network)
sketch(
    problem,
    precision=2,
    notes={node: f"{1000 / batteries[node]:.1f}" for node in batteries},
    traffic=[(path, 1) for path in opening_paths],
)
plt.show()

# %% [markdown]
# Take point 3, at the upper right. Adding (14) along a path is the same as adding, for each node on
# the path, the joules that it pays times its weight. Three paths compete:
#
# | Path | Joules × weight, for each node | Length |
# |---|---|--:|
# | G → C → A | 2 × 20 + 2 × 5 + 3 × 4.17 | 62.5 |
# | H → C → A | 3 × 16.7 + 2 × 5 + 3 × 4.17 | 72.5 |
# | G → D → B | 2 × 20 + 2 × 16.7 + 3 × 4.76 | 87.6 |
#
# As in the picture, weights and lengths are multiplied by 1,000. The first path is the shortest, so
# G reads for five time units. That costs G 10 J of its 50, so $\beta^G = 0.2$, and its weight is
# multiplied by $e^{0.5 \cdot 0.2} = 1.105$, to 22.1. H was idle, and stays at 16.7.
#
# The two best paths share C and A, so only their first terms decide between them. G's term is now
# $2 \cdot 22.1 = 44.2$, still under H's 50, so G reads again. At time 10, G has used 20 J. Now
# $\beta^G = 0.4$, and its weight becomes $22.1 \cdot e^{0.2} = 27.0$. G's term rises to 54, and H
# takes over.
#
# ## The rule in Python
#
# A program must settle four details that the paper leaves open.
#
# - If a node runs empty between two updates, we route again at that instant. The weights do not
#   change. The next update comes when it was due, for the nodes that carry traffic then.
# - Each level starts a new clock, so its first update comes $t_\text{upd}$ after its start.
# - A level that cannot last one time unit is skipped, and costs no energy. The authors' own program
#   may instead have stopped for good there. When we [repeat their experiments](table2.ipynb), we
#   report the results of both choices.
# - Between paths of equal length, any choice will do. Two correct programs may therefore choose
#   differently, and end with different curves.
#
# We begin with the routing. `shortest_paths` is Dijkstra's algorithm, run backwards from the sink
# so that one run serves every node. It leaves out the sensing term, since it does not yet know
# which nodes will sense. We import the helpers that we wrote in [the system model](system_model.ipynb).


# %%
def shortest_paths(network, weights):
    """Each node's shortest path to the sink, and that path's length.

    Only the nodes in `weights` are alive, and may be used.
    """
    weight = {**weights, "sink": 0}
    length = {"sink": 0}  # The shortest found so far.
    path = {"sink": ()}
    waiting = ["sink"]
    while waiting:
        receiver = min(waiting, key=lambda node: length[node])
        waiting.remove(receiver)
        for sender in weights:
            sending = send_cost(network, sender, receiver) * weight[sender]
            receiving = network.radio.receive * weight[receiver]
            new_length = sending + receiving + length[receiver]  # (14)
            if new_length < length.get(sender, math.inf):
                if sender not in length:
                    waiting.append(sender)
                length[sender] = new_length
                path[sender] = (sender, *path[receiver])
    return path, length


# %% [markdown]
# `route` adds the sensing term to each candidate's length, and gives each point its best candidate.


# %%
def route(problem, precision, weights):
    """A path for each point, or None if some point cannot be served."""
    network = problem.network
    path, length = shortest_paths(network, weights)
    chosen_paths = []
    for candidates in candidate_sets(problem, precision):
        as_sensor = {
            node: network.radio.sense * weights[node] + length[node]
            for node in candidates
            if node in length
        }
        if not as_sensor:
            return None
        sensor = min(as_sensor, key=lambda node: as_sensor[node])
        chosen_paths.append(path[sensor])
    return chosen_paths


# %% [markdown]
# To run the network, we need to know what each node spends on those paths, which we get from
# `packet_costs`, the last exercise of the system model. To update a weight, we
# need equation (15). `papers_update` returns that equation as a function, so that an exercise can
# put another in its place.


# %%
def power_on(problem, paths):
    """The joules that each busy node pays in a time unit."""
    power = Counter()
    for path in paths:
        for node, joules in packet_costs(problem.network, path).items():
            power[node] += problem.flow * joules
    return power


def papers_update(delta):
    def update(weight, left, full):
        fraction_used = 1 - left / full  # β
        return weight * math.exp(delta * fraction_used)  # (15)

    return update


# %% [markdown]
# Running one level is now the three steps in a loop. It keeps a log of what it chose.

# %%
Step = namedtuple("Step", ["start", "end", "paths", "weights"])


def run_level(problem, precision, full, update, update_interval):
    """Returns the period's length, the energy left, and the log."""
    left = dict(full)
    weights = {node: 1 / full[node] for node in full if full[node] > 0}
    time = 0
    next_update = update_interval
    log = []
    while True:
        # 1. Route, for as long as every point can be served.
        paths = route(problem, precision, weights)
        if paths is None:
            return time, left, log

        # 2. Run until the next update, or until a node is empty.
        power = power_on(problem, paths)
        next_death = time + min(left[node] / power[node] for node in power)
        end = min(next_update, next_death)
        for node in power:
            left[node] -= power[node] * (end - time)
        log.append(Step(time, end, paths, dict(weights)))
        time = end

        # 3. Update the busy nodes' weights, if that is due.
        if time == next_update:
            for node in power:
                weights[node] = update(
                    weight=weights[node], left=left[node], full=full[node]
                )
            next_update += update_interval

        # An empty node loses its weight, and so leaves the routing.
        for node in power:
            if left[node] < 1e-12 * full[node]:
                left[node] = 0
                del weights[node]


# %% [markdown]
# The whole heuristic runs the levels from the top, each on the energy that the last one left.


# %%
def heuristic(problem, update, update_interval):
    """Returns each period's length, and its log, by precision."""
    energy = batteries_of(problem.network)
    durations = {}
    logs = {}
    for level in problem.levels:
        duration, left, log = run_level(
            problem, level.precision, energy, update, update_interval
        )
        if duration >= 1:  # Otherwise the level is skipped.
            durations[level.precision] = duration
            logs[level.precision] = log
            energy = left
    return durations, logs


durations, logs = heuristic(
    problem, update=papers_update(delta=0.5), update_interval=5
)
for precision, duration in durations.items():
    print(f"precision {precision} lasts {duration:g}")

# %% [markdown]
# The log begins with the three steps that we did by hand.

# %%
for step in logs[2][:3]:
    weight = 1000 * step.weights["G"]
    print(f"time {step.start:2}: G weighs {weight:.1f}, {step.paths[3]}")

# %% tags=["prose"]
steps = logs[2][:3]
assert steps[0].paths == opening_paths
assert [round(1000 * s.weights["G"], 1) for s in steps] == [20, 22.1, 27]
assert [step.paths[3][0] for step in steps] == ["G", "G", "H"]

# %% [markdown]
# ## Against the optimum
#
# What does the grower lose by using the rule? To compare two curves with one number, the paper
# gives each curve a *score*,
#
# $$\text{score} = \sum_m 2^{K_m}\, q_m.$$
#
# Each period counts with its length, and a time unit at one precision is worth two at the next
# lower one. (The paper calls the score $f$, a letter that we keep for flows.) The paper then reports
# the heuristic's score as a percentage of the optimum's.


# %%
def score(durations):
    return sum(2**precision * q for precision, q in durations.items())


optimum = mplc.solve(problem)
print(f"The optimum scores {score(optimum.durations):.0f}.")
print(f"The heuristic scores {score(durations):.0f}.")

# %% alt="Two staircases that agree until time 30. The heuristic's ends at 40, and the optimum's at 45." caption="On the six nodes, with \u03b4 = 0.5 and an update every 5 time units, the heuristic matches the first period and falls short in the second." tags=["prose", "live-delta"]
by_rule = mplc.solve(
    problem, method="paper-heuristic", delta=0.5, update_interval=5
)
plots.curves({"optimum": optimum, "heuristic": by_rule})
plt.show()

# %% tags=["prose"]
assert [round(period.duration) for period in by_rule.periods] == [30, 10]
papers, _ = heuristic(problem, papers_update(0.1), update_interval=15)
frozen, _ = heuristic(problem, papers_update(0), update_interval=15)
papers_ratio = score(papers) / optimum.score
assert papers == frozen and list(papers) == [2]
assert round(papers_ratio, 2) == 0.71
say(f"""
The ratio is {score(durations) / optimum.score:.0%}, but it depends on the settings that we chose. With the paper's $\\delta = 0.1$ and
$t_\\text{{upd}} = 15$, the first period lasts {papers[2]:.1f} time units, there is no second, and the ratio is {papers_ratio:.0%}.
Those settings do no better than weights that never change.

Even with our settings, the rule misses the corner of [the feasible region](ttp_lp.ipynb#the-feasible-region). Its weights cannot know that G will be
needed later.
""")

# %% alt="The feasible region of the two periods. The heuristic's point (30, 10) lies on the right edge, below the optimum at (30, 15)." caption="The heuristic reaches the right edge of the region, as the optimum does, but stops 5 time units below the corner." tags=["prose"]
ax = feasible_region()
ax.scatter(*durations.values(), color=SERIES[1], marker="D", zorder=3)
ax.text(29, 8.5, "heuristic\n(30, 10)", color=SERIES[1], ha="right")
plt.show()

# %% [markdown]
# ## On larger networks
#
# Six nodes prove little. So we scatter 40 nodes over the grower's field, ten times over, and race our own code
# against the optimum with the same settings.

# %%
for seed in range(10):
    network = mplc.random_network(
        nodes=40,
        field=mplc.Field(size=(30, 30)),
        radio=problem.network.radio,
        energy=(50, 250),
        seed=seed,
    )
    larger = mplc.Problem(network, problem.levels, rate=1)
    best = mplc.solve(larger).durations
    ours, _ = heuristic(larger, papers_update(0.5), update_interval=5)
    finest = max(best)
    print(
        f"network {seed}: first period {ours[finest] / best[finest]:4.0%},"
        f" score {score(ours) / score(best):4.0%}"
    )

# %% [markdown]
# The rule can never beat the optimum's first period. But the optimum is lexicographic, and does not maximise the score, so
# a rule that loses a little time early can win more back later, and score above 100%.
#
# [The replication report](replication.ipynb) measures the score on networks like
# the paper's, and [a later chapter](large_fields.ipynb) does so on large fields.
#
# ## What we learnt
#
# - The heuristic routes on shortest paths, with weights that grow on busy, draining nodes.
# - It spreads the load of the present level, and knows nothing of the levels to come.
#
# That completes the paper's methods. Next, see [where its ideas come from](../book/background.md). Later chapters show
# [which weights would have been right](proof.ipynb), and let you [race your own rule](race.ipynb).
#
# ## Exercises
#
# **Build it.** The paper's weights remember every update. Try a rule with no memory, in which a
# busy node's weight becomes one over the energy that it has left. Inside
# `without_memory`, write that rule as a function `update(weight, left, full)`, and hand it to `heuristic`.


# %%
def without_memory(update_interval):
    """The periods' lengths on the six nodes, by precision."""


cases = [((5,), {2: 30, 1: 5}), ((15,), {2: 30, 1: 7.5})]
check(without_memory, cases)


# %% tags=["solution"]
def without_memory(update_interval):
    def update(weight, left, full):
        if left <= 0:
            return math.inf
        return 1 / left

    durations, _ = heuristic(problem, update, update_interval)
    return durations


check(without_memory, cases)
say("""
This rule needs no δ, and keeps the whole first period. But with an update every 5 time units, its second period
lasts 5, where the paper's rule got 10. A later chapter teaches this rule to
[look ahead](lookahead.ipynb) to the coming levels.
""")
