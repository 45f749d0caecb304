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
# # Race your own rule
#
# **You have an idea for routing. How close does it come to the best that any routing can do?**
#
# A *routing rule* decides, while the network is running, which nodes take the readings and which nodes pass them on.
# In this chapter we write five rules, and race them against the [proven optimum](proof.ipynb) of 120 networks. If you
# already have a rule, go straight to [Now beat them](#now-beat-them).

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %% tags=["parameters", "hide-input"]
rule = ""  # A rule of your own, as FILE.py:FUNCTION.
versus = "paper_heuristic"  # The rule that the others are compared with.
# Any of these four, or "own".
designs = ["square", "line", "small-field", "wide-field"]
networks = 30  # Networks of each design. The benchmark has 30.
update_interval = 15.0  # Time units between a rule's updates.

# The design "own".
nodes = 100
field = [100.0, 100.0]  # Metres: one side for a line, two for a rectangle.
sink = [0.0, 0.0]  # Metres from the field's corner.
energy = [
    1.5,
    3.3,
]  # Joules: the smallest and largest battery, or one size.
radio = "first-order"  # A radio's name, or a TOML file.
precision = 4  # The starting precision K_0.
min_precision = 1  # The lowest useful precision.
tolerance = 0.5  # ε: how near its point a candidate must be.
rate = 1000.0  # ρ: bits from each point in a time unit.
seed = 0  # Names the sample. No two seeds share a network.

workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.
recompute = False  # Run every rule again, even if its rows are stored.

# %%
import matplotlib.pyplot as plt
import numpy as np

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.palette import ALARM
from mplc_lib.show import standings
from mplc_lib.show.benchmark import benchmark_problem
from mplc_lib.show.page import say, table
from mplc_lib.show.race import Race

race = Race(globals())  # Checks the parameters.

# %% [markdown]
# ## A network to practise on
#
# We practise on the first network of the race's *wide field*. It has 150 nodes on 200 × 200 m, with the sink in one
# corner. The energy of a hop grows with the square of its length, so the far nodes need relays.
#
# The paper's first goal is a long *first period*, which is the time for which a network keeps up the finest grid that it can run.
# The function `try_out` runs a rule, and says how much of the optimum's first period the rule achieves.

# %%
problem = benchmark_problem("wide-field", 1)
optimum = mplc.solve(problem)
assert mplc.verify(optimum).optimal
best = optimum.periods[0]


def try_out(routing_rule):
    curve = mplc.solve(problem, routing_rule)
    share = curve.durations.get(best.precision, 0) / best.duration
    print(f"It gets {share:.0%} of the optimum's first period.")
    return curve


# %% [markdown]
# ## The obvious rule: spend as little as possible
#
# A rule gives each node a *weight*, which is the price of one joule from that node's battery. The library then serves
# each point by the cheapest choice of a sensor and a path, just as [the paper's heuristic](heuristic.ipynb#the-rule) does.
# The library asks the rule for new weights when a level starts, every 15 time units after that, and whenever a node runs empty.
#
# The rule receives the network's `state`, in which `state.energy` holds the joules that each node has
# left. If all joules have the same price, every packet takes the path that needs the least energy.


# %%
def minimum_energy(state):
    return np.ones(len(state.energy))


frugal = try_out(minimum_energy)

# %% alt="A map of 150 nodes. Most are still full, but a red circle on the way to the sink holds three empty ones." caption="The batteries when minimum-energy routing loses the finest grid. Most are nearly full, but the circled nodes are empty, and only they can read for one of the points." tags=["prose", "example"]
failure_time = frugal.periods[0].end
left = frugal.remaining_energy(failure_time)
(starved_point,) = (
    point
    for point, rows in enumerate(problem.candidates(best.precision))
    if left[rows].max() < 1e-6
)
level = problem.level(best.precision)
place = level.points[starved_point]
radius = level.radius[starved_point]
ax = plots.energy(frugal, time=failure_time)
ax.add_patch(plt.Circle(place, radius, fill=False, color=ALARM, lw=1.5))
plt.show()

# %% [markdown]
# ## Make a low battery expensive
#
# The cheapest paths drain a few nodes, and waste the others. A joule is worth more to a node that has few of them left. The simplest way to say so is to let the weight be one over
# the battery. Empty nodes need no special care, because the library ignores their weights.


# %%
def one_over_battery(state):
    return 1 / state.energy


careful = try_out(one_over_battery)

# %% [markdown]
# ## Remember who has been busy
#
# The paper's heuristic starts from the same weights, and then lets them grow without limit. At every update, it multiplies
# the weight of each busy node by $e^{\delta\beta}$, where $\beta$ is the fraction of its battery that the node has used, and the
# constant $\delta$ sets the pace.
#
# Here `initial_energy` holds the batteries at the level's start, `weights` is the rule's previous answer, and `busy` marks
# the nodes that have sensed or relayed since that answer. The field `event` says why the rule is called.


# %%
def paper_heuristic(state):
    delta = 0.1
    if state.event == "start":
        return 1 / state.initial_energy
    if state.event == "death":
        return state.weights
    used = 1 - state.energy / state.initial_energy
    return state.weights * np.exp(delta * used * state.busy)


remembering = try_out(paper_heuristic)
built_in = mplc.solve(problem, "paper-heuristic")
assert np.isclose(remembering.score, built_in.score, rtol=1e-6)

# %% [markdown]
# ## React sharply
#
# There is another way to make weights grow fast, and it needs no memory. Take the factor by which a battery has shrunk,
# and raise it to a high power.
# Traffic then leaves a node as soon as that node has used a slightly larger share of its battery than the others.


# %%
def flow_augmentation(state):
    return (state.initial_energy / state.energy) ** 30


sharp = try_out(flow_augmentation)

# %% [markdown]
# Our rule is modelled on the *flow augmentation* of
# [Chang and Tassiulas](../book/background.md).
# We have not been able to check the formula against their article, and we have not tuned the power.
#
# ## A rule that chooses its own paths
#
# Some ideas are not about weights at all: clustering, say, or a learned policy. Such a rule can return one path for each
# point instead. A path is a tuple of node ids, which starts with the sensor and ends with the node that sends to the sink.
# A `None` in place of a path ends the level.
#
# Here is a rule that judges a path by its weakest node, which no sum of weights can do. The sensor is the fullest
# of a point's *candidates*, the nodes near enough to read for it. It sends straight to the sink or through one relay,
# whichever can carry more packets.


# %%
def weakest_link(state):
    network, energy = state.problem.network, state.energy
    radio, ids = network.radio, network.ids

    def hop_cost(place):
        """For every node, the joules of a hop between it and `place`."""
        distance = np.linalg.norm(network.positions - place, axis=1)
        return radio.transmit(distance)  # Infinite if out of reach.

    # How many packets could each node still handle, in each role?
    to_sink = hop_cost(network.sink)
    as_lone_sensor = energy / (radio.sense + to_sink)
    as_relay = energy / (radio.receive + to_sink)

    paths = []
    for candidates in state.problem.candidates(state.precision):
        sensor = candidates[energy[candidates].argmax()]
        to_relay = hop_cost(network.positions[sensor])
        as_sender = energy[sensor] / (radio.sense + to_relay)
        via_relay = np.minimum(as_sender, as_relay)
        via_relay[sensor] = 0  # A sensor cannot be its own relay.
        relay = via_relay.argmax()
        if via_relay[relay] > as_lone_sensor[sensor]:
            paths.append((ids[sensor], ids[relay]))
        elif as_lone_sensor[sensor] > 0:
            paths.append((ids[sensor],))
        else:
            paths.append(None)
    return paths


two_hops = try_out(weakest_link)

# %% [markdown]
# ## The race
#
# The race has [four *designs*](../book/benchmark.md), or kinds of network, with 30 random networks of each.
#
# - **`square`** has 250 nodes on 1 × 1 m, as in [Table I](table1.ipynb). Relaying never pays there, so it is an easy test.
# - **`line`** has 100 nodes along 10 m, as in [Table II](table2.ipynb). Each point has few candidates.
# - **`small-field`** has 110 nodes on 10 × 10 m. The far corner cannot reach the sink without a relay.
# - **`wide-field`** is the design on which we practised.
#
# Our five rules are joined by `lookahead`, a built-in rule that [a later chapter](lookahead.ipynb) explains. The results
# of these six are stored, so only the rules that you add or change are simulated.
#
# > **What we chose.** Look-ahead's constants were tuned on designs like these, though on other networks. No other rule here was tuned.

# %%
rules = [
    minimum_energy,
    one_over_battery,
    paper_heuristic,
    flow_augmentation,
    weakest_link,
    "lookahead",
    # Add your own function here.
]
rows = race.rows(rules + race.rules_from_file)

# %% [markdown] tags=["result"]
# ## The results
#
# We judge each rule by its first period, and by its [*score*](heuristic.ipynb#against-the-optimum), which counts the network's
# whole life. Each entry is a mean over a design's networks. The heuristic's scores in the paper's own experiments are in
# [the replication](replication.ipynb).

# %% tags=["prose", "result"]
say("**The first period, as a share of the optimum's**")
table(standings.means_table(rows, "first_period_ratio"), ".1%")
say("**The score, as a share of the optimum's**")
table(standings.means_table(rows, "ratio"), ".1%")

# %% [markdown] tags=["result"]
# A score above 100% is no mistake. A rule that gives up a little of the first period can leave enough energy for a much
# longer life on coarser grids, [and so collect a higher score](utility.ipynb).
#
# Is a difference between two rules real, or the luck of these networks? We choose one rule as the rival, and subtract its
# share from each other rule's share, network by network. The mean of those differences is the rule's *lead*. If its
# confidence interval includes zero, these networks do not tell the two rules apart.

# %% alt="Panels of dots with error bars, in one row for each design." caption="Each rule's mean lead over the rival, in the first period on the left and in the score on the right. The bars are 95% confidence intervals from Student's t. Every panel has a scale of its own." tags=["prose", "result"]
standings.plot_differences(rows, versus, marked=race.newcomers(rows))
plt.show()

# %% tags=["prose", "result"]
if not race.as_published:
    rival = standings.as_code(versus)
    for measure, name in standings.MEASURES.items():
        say(
            f"**The lead over {rival} in the {name}, in percentage points**"
        )
        table(standings.differences_table(rows, measure, versus))
    say(
        "A time is blank unless that death came in every network of the design."
    )
    for death, event in standings.DEATHS.items():
        times = standings.deaths_table(rows, death)
        if times.notna().any(axis=None):
            say(f"**The mean time at which {event}, in time units**")
            table(times)
        else:
            say(f"No rule always runs until {event}.")

# %% alt="Staircases of precision against time." caption="The curve of each rule from your file, beside those of the rival and the optimum, on the first network of each design in the race." tags=["prose", "result"]
if race.rules_from_file:
    race.plot_curves(race.rules_from_file)
    plt.show()

# %% alt="Falling lines of nodes alive against time." caption="The nodes that are alive under each rule from your file, the rival and the optimum, on the first network of each design in the race." tags=["prose", "result"]
if race.rules_from_file:
    race.plot_alive(race.rules_from_file)
    plt.show()

# %% tags=["prose", "headline"]
if race.as_published:
    first = standings.means(rows, "first_period_ratio")
    score = standings.means(rows, "ratio")
    relaying = first[["line", "small-field", "wide-field"]]
    simple = relaying.loc["flow_augmentation"]
    assert (simple > relaying.loc["paper_heuristic"]).all()
    assert first.loc["lookahead"].min() > 0.98
    assert score.loc["lookahead"].min() > 0.98
    say(f"""
    **A rule can come within 2% of the optimum.** On each of [the race's four kinds of network](#the-race), our rule look-ahead
    keeps up the finest grid for at least {first.loc["lookahead"].min():.1%} of the optimum's time, on average. Even a rule of one line,
    flow augmentation, beats the paper's heuristic by that measure on the three kinds in which nodes relay.
    """)
else:
    say(race.caveat)

# %% [markdown]
# ## Now beat them
#
# [The library's reference](../book/api.md#routing-rules) lists all that a rule is told, and all that it may return. If you
# tune a rule, do it on networks from `mplc.random_network`, and keep the race's own for the final test.
#
# **In a clone of the project,** save your rule in a file, say `my_rules.py` beside the `Makefile`:
#
# ```python
# def my_rule(state):
#     return state.energy**-10
# ```
#
# This command then adds your rule to the tables and the plot above:
#
# ```bash
# make run NAME=race SET="rule=my_rules.py:my_rule"
# ```
#
# Your run also gives tables of the leads and of the times at which nodes die, and draws your rule's curves and its live nodes.
# It saves all of them as [files for a paper](../book/run_again.md). You can set more parameters inside the quotes:
#
# | To | Set |
# |---|---|
# | Try an idea quickly | `networks=5 designs=[line,wide-field]` |
# | Measure your lead over another rival | `versus=flow_augmentation` |
# | Race several rules from your file | `rule=my_rules.py:one,other` |
#
# **To race on a scenario of your own,** ask for the design `own`, and describe it. Here the sink stands outside the field,
# and every battery holds 0.5 J:
#
# ```bash
# make run NAME=race SET="rule=my_rules.py:my_rule designs=[own] networks=10 \
#   nodes=100 field=[100,100] sink=[50,175] energy=0.5 radio=two-slope \
#   precision=4 min_precision=1 tolerance=0.7 rate=4000 update_interval=1"
# ```
#
# [Table I](table1.ipynb) and [Table II](table2.ipynb) take the parameter `rule` too. They stop a rule for good at a level that it
# cannot run, so add `at_a_hole=skip` to let it go on, as it does in the race.
#
# **Without a clone,** [run this notebook alone](../book/run_again.md#without-a-clone), and add your function to the list `rules`.
# If your rule lives in another simulator, load [our networks](../book/benchmark.md) there.
#
# ## Exercises
#
# A real network pays for each update with control messages, which this model leaves out. Which suffers more when
# updates come only every 500 time units: one over the battery, or flow augmentation?

# %%
# Your answer: `mplc.solve` takes an `update_interval`.

# %% tags=["solution"]
losses = {}
for each in (one_over_battery, flow_augmentation):
    often = mplc.solve(problem, each, update_interval=15)
    seldom = mplc.solve(problem, each, update_interval=500)
    lost_time = often.periods[0].duration - seldom.periods[0].duration
    losses[each] = 100 * lost_time / best.duration
assert losses[flow_augmentation] > losses[one_over_battery]
say(f"""
Flow augmentation suffers more. Its share of the optimum's first period falls by {losses[flow_augmentation]:.0f} percentage
points, while the share of one over the battery falls by {losses[one_over_battery]:.0f}. A sharp rule sends all the traffic to whichever nodes are fullest at the
moment, so it relies on being able to change its mind soon.
""")
