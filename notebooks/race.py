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
# A new rule is usually compared with older rules. Such a comparison can show that the new rule is better, but not how much is
# left to gain. Here we can do more, because we have the [proven optimum](proof.ipynb) of every network. You write your
# rule as a Python function, often of one line, and the library runs it and measures it against that optimum.
#
# In this chapter we write five rules. We try each on one network to see what it does, and then race them all on 120
# networks. If you already have a rule and only want the command, go straight to [Now beat them](#now-beat-them).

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
import pandas as pd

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
# As in [the system model](system_model.ipynb), the network measures a grid of points, and each point needs a reading from one of
# the nodes near it, which are its *candidates*. Each grid is a *level*, and its *precision* is the number of points on a side.
# This network starts at precision 4, on 4 × 4 points. When some point can no longer be served, the network drops to the next
# coarser level.
#
# The function `benchmark_problem` fetches one of the race's networks. We ask for its optimum, and check the proof.

# %%
problem = benchmark_problem("wide-field", 1)
optimum = mplc.solve(problem)
assert mplc.verify(optimum).optimal
best = optimum.periods[0]
print(f"Precision {best.precision} lasts {best.duration:,.0f} time units.")

# %% [markdown]
# The time for which a network keeps up its finest grid is its *first period*, and that is what the paper maximises
# before anything else. The function `try_out` runs a rule, and says how much of the optimum's first period the rule achieves.


# %%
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
# The rule receives the `state` of the network, in which `state.energy` is a NumPy array of the joules that each node has
# left. If all joules have the same price, every packet takes the path that needs the least energy.


# %%
def minimum_energy(state):
    return np.ones(len(state.energy))


frugal = try_out(minimum_energy)

# %% [markdown]
# That is a poor result for such a sensible idea. The rule's curve is an ordinary `Curve`, so we can look at the batteries
# at the moment when its first period ends.

# %% alt="A map of 150 nodes. Most are still full, while empty nodes with dotted outlines lie between the middle of the field and the sink in the lower left corner. A red circle on the diagonal holds three empty nodes." caption="The practice network's batteries when minimum-energy routing loses the finest grid. A node's colour shows how much of its energy is left, and nodes with a dotted outline are empty. The red circle holds the candidates of the point that can no longer be served." tags=["prose", "example"]
failure_time = frugal.periods[0].end
network = problem.network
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

# %% tags=["prose"]
starved_rows = problem.candidates(best.precision)[starved_point]
starved_ids = {network.ids[row] for row in starved_rows}
own_packets = 0
other_packets = 0
for route in frugal.periods[0].routes:
    handled = route.share * len(starved_ids.intersection(route.path))
    if route.point == starved_point:
        own_packets += handled
    else:
        other_packets += handled
relayed = other_packets / (own_packets + other_packets)
assert relayed > 0.5
assert optimum.remaining_energy(best.end).sum() < 1e-3
say(f"""
The network still holds {left.sum() / network.energy.sum():.0%} of its energy, but the grid is lost, because all
{len(starved_rows)} candidates of one point are empty. Those nodes happen to lie on the cheapest way to the sink: of the packets
that they handled, {relayed:.0%} belonged to other points. The optimum takes costly detours in order to spare such nodes,
and by the end of its first period it has emptied every battery in the field.
""")

# %% [markdown]
# ## Make a low battery expensive
#
# A joule is worth more to a node that has few of them left. The simplest way to say so is to let the weight be one over
# the battery. Empty nodes need no special care, because the library ignores their weights.


# %%
def one_over_battery(state):
    return 1 / state.energy


careful = try_out(one_over_battery)

# %% [markdown]
# That one division has more than doubled the first period of minimum-energy routing. But the rule reacts gently: a node has to lose half of its
# energy before its price doubles. The next two rules make the price rise faster.
#
# ## Remember who has been busy
#
# The paper's heuristic starts from the same weights, and then lets them grow without limit. At every update, it multiplies
# the weight of each busy node by $e^{\delta\beta}$, where $\beta$ is the fraction of its battery that the node has used, and the
# constant $\delta$ sets the pace.
#
# To write that, we need four more fields of the state:
#
# - `initial_energy` holds the joules that each node had when this level began.
# - `weights` is the answer that the rule gave at its previous call.
# - `busy` marks the nodes that have sensed or relayed since that call.
# - `event` says why the rule is called: a level's `"start"`, a regular `"update"`, or a node's `"death"`.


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

# %% tags=["prose"]
built_in = mplc.solve(problem, "paper-heuristic")
assert np.isclose(remembering.score, built_in.score, rtol=1e-6)
assert careful.periods[0].duration > 2 * frugal.periods[0].duration
assert remembering.periods[0].duration < careful.periods[0].duration
say("""
With the library doing the routing, these few lines give the same curve as the paper's Section V, the built-in method
`paper-heuristic`. On this particular network they do worse than one over the battery. One network proves little, and
the race will show where it pays to remember who has been busy.
""")

# %% [markdown]
# ## React sharply
#
# There is another way to make weights grow fast, and it needs no memory. Take the factor by which a battery has shrunk,
# and raise it to a high power. With the power 30, a node's price doubles whenever its battery falls by a further 2.3%.
# Traffic therefore leaves a node as soon as that node has used a slightly larger share of its battery than the others.


# %%
def flow_augmentation(state):
    return (state.initial_energy / state.energy) ** 30


sharp = try_out(flow_augmentation)

# %% [markdown]
# This idea is older than the paper. Our rule is modelled on the *flow augmentation* of
# [Chang and Tassiulas](../book/background.md#from-the-first-death-to-a-curve), whose article the paper cites as its third reference.
# We have not been able to check the formula against that article, and we have not tuned the power.
#
# The next figure puts three of our rules beside the optimum. Look at the moment when each curve leaves precision 4.

# %% alt="Four staircases of precision against time. The optimum stays at precision 4 for longest, with flow augmentation just behind. Minimum energy drops first, and is still running at precision 1 when the plot ends." caption="Three of this chapter's rules and the optimum, on the practice network. Minimum energy loses the finest grid early, and the energy that it has not used keeps precision 1 going far beyond the edge of the plot." tags=["example"]
curves = {
    "optimum": optimum,
    "flow augmentation": sharp,
    "one over the battery": careful,
    "minimum energy": frugal,
}
plots.curves(curves)
plt.xlim(0, 1.3 * optimum.lifetime)
plt.show()

# %% [markdown]
# Papers on sensor networks usually draw another picture, of the nodes that are alive against time. The simulator records
# every death, and `curve.death_times()` returns those times, with NaN for a node that outlives the curve.

# %% alt="Four lines that fall from 150 nodes. Minimum energy loses nodes early and slowly. The optimum keeps all its nodes until they die together, and flow augmentation's die just before that." caption="The nodes that are alive under the same rules. The optimum loses no node until it loses them all. Minimum energy has the first death by far, although it keeps the most nodes alive in the end." tags=["example"]
plots.alive(curves)
plt.xlim(0, 1.3 * optimum.lifetime)
plt.show()
first_death = np.nanmin(frugal.death_times())
print(f"Minimum energy loses its first node at time {first_death:,.0f}.")

# %% [markdown]
# ## A rule that chooses its own paths
#
# Some ideas are not about weights at all: clustering, say, or a learned policy. Such a rule can return one path for each
# point instead. A path is a tuple of node ids, which starts with the sensor and ends with the node that sends to the sink.
# The library checks every path. If the rule finds no path for some point, it puts `None` at that point's place in the
# list, and the level ends.
#
# Here is a rule that judges a path by its weakest node, which no sum of weights can do. Each point uses its fullest
# candidate as the sensor. The sensor then sends either straight to the sink or through one relay, whichever lets the path
# carry more packets before a node on it runs empty.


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
# This rule's paths have two hops at most, which is too few for a field as wide as this one. We shall see that the rule does much better where distances are
# short.
#
# ## The race
#
# The race has four *designs*, or kinds of network, with 30 random networks of each. The sink is always at the origin.
# [The benchmark's page](../book/benchmark.md) lists their radios and other settings.
#
# - **`square`** has 250 nodes on 1 × 1 m, and precisions 3 to 1, as in [Table I](table1.ipynb). Relaying never pays there, so
#   only the choice of sensors counts.
# - **`line`** has 100 nodes along 10 m, and precisions 8 to 4, as in [Table II](table2.ipynb). Each point has few candidates.
# - **`small-field`** has 110 nodes on 10 × 10 m, and precisions 4 to 1. The far corner cannot reach the sink without a relay,
#   and receiving a packet costs more than sending it.
# - **`wide-field`** has 150 nodes on 200 × 200 m, and precisions 4 to 1. Long hops are very costly, so paths have many relays.
#
# Our five rules are joined by `lookahead`, a built-in rule of ours that [a later chapter](lookahead.ipynb) explains. Its
# constants were tuned on designs like these, though on other networks, and no other rule here was tuned.
#
# The object `race` holds this notebook's parameters, and runs the race. Its method `race.rows` returns a table with one row for
# each rule on each network. We have stored the results of these six rules, so
# only the rules that you add or change are simulated, and each of their curves is checked with `verify`. The list
# `race.rules_from_file` is empty, unless you [name a file of rules](#now-beat-them).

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
# We judge each rule by two measures. The paper maximises the first, and reports the second in its tables.
#
# - **The first period** is the time for which the network keeps up its finest grid. No rule can make it longer than the
#   optimum does. If the finest grid has a point with no candidate, we take the first level that the network can run.
# - **The score** counts the network's whole life. Each time unit at precision $K$ earns $2^K$.
#
# On each network, we divide the rule's result by the optimum's. Both tables give the mean of those shares over the networks
# of a design.

# %% tags=["prose", "result"]
say("**The first period, as a share of the optimum's**")
table(standings.means_table(rows, "first_period_ratio"), ".1%")
say("**The score, as a share of the optimum's**")
table(standings.means_table(rows, "ratio"), ".1%")

# %% [markdown] tags=["result"]
# A score above 100% is no mistake. The optimum makes the first period as long as possible, whatever that costs the later
# ones. A rule that gives up a little of the first period can leave enough energy for a much longer life on coarser grids,
# and so collect a higher score. Always read the two tables together.
#
# Is a difference between two rules real, or the luck of these networks? All rules ran on the same networks, so we can
# choose one rule as the rival, and subtract its share from each other rule's share, network by network. The mean of those
# *paired differences* is the rule's *lead* over the rival.
#
# The figure and the tables below give each lead with its 95% confidence interval, from Student's $t$. In the tables, the
# interval is the margin after the sign ±. If an interval includes zero, these networks do not tell the two rules apart. Bear
# in mind that about one such interval in twenty misses the true lead.

# %% alt="Small panels, one row for each design, with the first period on the left and the score on the right. In each panel, every rule has a dot with a horizontal bar, beside a vertical line at zero." caption="Each rule's mean lead over the rival that is named below the panels. The first period is on the left, and the score is on the right. A marker to the right of the grey line means that the rule does better than the rival. The bars are 95% confidence intervals. Every panel has a scale of its own." tags=["prose", "result"]
standings.plot_differences(rows, versus, marked=race.newcomers(rows))
plt.show()

# %% tags=["prose", "result"]
rival = standings.as_code(versus)
for measure, name in standings.MEASURES.items():
    say(f"**The lead over {rival} in the {name}, in percentage points**")
    table(standings.differences_table(rows, measure, versus))

# %% [markdown] tags=["result"]
# For comparison with other papers, here are the times of the first death and of the half-way death. A run ends when the
# network can serve no level, even if most nodes are still alive. So a cell is blank unless that death came in every
# network of its design, and a design with no such cell is left out.

# %% tags=["prose", "result"]
for death, event in standings.DEATHS.items():
    times = standings.deaths_table(rows, death)
    if times.notna().any(axis=None):
        say(f"**The mean time at which {event}, in time units**")
        table(times)
    else:
        say(f"No rule always runs until {event}.")

# %% alt="Staircases of precision against time, for the optimum and for each rule that was added to the race." caption="The curve of each rule from your file, beside those of the rival and the optimum, on the first network of each design in the race." tags=["prose", "result"]
if race.rules_from_file:
    race.plot_curves(race.rules_from_file)
    plt.show()

# %% alt="Falling lines of nodes alive against time, for the optimum and for each rule that was added to the race." caption="The nodes that are alive under each rule from your file, the rival and the optimum, on the first network of each design in the race." tags=["prose", "result"]
if race.rules_from_file:
    race.plot_alive(race.rules_from_file)
    plt.show()

# %% [markdown]
# ## What we learnt

# %% tags=["prose"]
if race.as_published:
    first = standings.means(rows, "first_period_ratio")
    score = standings.means(rows, "ratio")
    wide = first["wide-field"]
    leads = standings.differences(rows, "first_period_ratio", versus)
    ahead = standings.differences(
        rows, "first_period_ratio", "flow_augmentation"
    )
    for design in ("line", "small-field", "wide-field"):
        for lead in (
            leads[design, "flow_augmentation"],
            ahead[design, "lookahead"],
        ):
            assert lead.mean > lead.margin
    for design in ("line", "small-field"):
        lead = leads[design, "one_over_battery"]
        assert lead.mean < -lead.margin
    assert wide["one_over_battery"] > wide["paper_heuristic"]
    assert first["square"].min() > 0.9995
    assert (score.idxmax() == "lookahead").all()
    assert first.loc["lookahead"].idxmin() == "wide-field"
    half_dead = standings.deaths_table(rows, "half_dead")["wide-field"]
    assert (
        half_dead.idxmax() == "`minimum_energy`"
        and wide.idxmin() == "minimum_energy"
    )
    say(f"""
    - **A one-line rule beats the paper's heuristic.** Flow augmentation has the longer first period on the line and on both
      fields. On the wide field it gets {wide["flow_augmentation"]:.1%} of the optimum's, where the paper's heuristic gets
      {wide["paper_heuristic"]:.1%}.
    - **Look-ahead is near the optimum on every design,** with at least {wide["lookahead"]:.1%} of its first period and
      {score.loc["lookahead"].min():.1%} of its score. It is the only rule here that thinks of the levels to come, and the
      only one that was tuned. Its first period is a point or two longer than flow augmentation's wherever nodes relay.
    - **Counting live nodes can mislead.** On the wide field, minimum energy keeps half of its nodes alive for longest, and yet
      it is the first to lose the finest grid. The nodes that survive are those that the map does not need.
    - **Remembering who has been busy pays on the line and on the small field.** There, the paper's heuristic has a longer first
      period than the rule "one over the battery". On the wide field, the paper's heuristic has the shorter one.
    - **The square is too easy to tell good rules apart by their first period.** Even minimum energy gets the optimum's whole first period there, so
      test a new rule on a design with relays.
    """)
else:
    say(race.caveat)

# %% [markdown]
# ## Now beat them
#
# Look-ahead has four tuned constants, and still leaves a little to gain on the fields. Can you close that gap, or match
# look-ahead with a simpler rule? [The library's reference](../book/api.md#routing-rules) lists all that a rule is told,
# and all that it may return. A rule may also keep a memory of its own from call to call, in an ordinary variable.
#
# **In a clone of the project,** save your rule in a file, say `my_rules.py` beside the `Makefile`:
#
# ```python
# def my_rule(state):
#     return state.energy**-10
# ```
#
# This command then adds your rule to the tables and the plot above. For a rule like this one, it takes less than a minute:
#
# ```bash
# make run NAME=race SET="rule=my_rules.py:my_rule"
# ```
#
# The command prints the tables, and saves them as LaTeX and CSV, with each figure as a PDF. The figures fit a journal's column,
# and two of them show your rule's curves and its live nodes. You also get a sentence that
# [states what you ran](../book/citing.md#stating-your-method), ready for a paper of your own. You can add more parameters inside the quotes:
#
# | To | Add |
# |---|---|
# | Try an idea quickly | `networks=5 designs=[line,wide-field]` |
# | Measure your lead over another rival | `versus=flow_augmentation` |
# | Keep the results in a folder that you name | `output=runs/first-try` |
#
# To race several rules from your file at once, list them with commas, as in `rule=my_rules.py:one,other`.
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
# The race draws the networks, proves each one's optimum, and runs all the rules on them. `energy=[0.5,1]` would draw each
# battery between two sizes, and another `seed` gives other networks. The tables give means, and
# [the file `race.csv`](../book/run_again.md#the-published-results) in the run's folder has each network's own figures.
#
# [Table I](table1.ipynb) and [Table II](table2.ipynb) take the parameter `rule` too, so you can put your rule beside the paper's
# published numbers. Those two tables score a rule more harshly than the race does. When a rule drops to a level that it cannot run, the race lets
# it skip to the next level. The tables score the rule as if it stopped there for good, because the paper's heuristic may have
# done so. Stopping lowers the scores on sparse lines. Add `at_a_hole=skip` to let the rules go on, as they do in the race.
#
# **Without a clone,** download this notebook with the button at the top of the page, and
# [install the library](../book/run_again.md#without-a-clone). Write your function in a cell, try it with `try_out`, and
# add it to the list `rules`.
#
# **If your rule lives in MATLAB or ns-3,** load our networks into that simulator. They are five plain CSV files:
# [nodes](../data/benchmark/nodes.csv), [points](../data/benchmark/points.csv), [designs](../data/benchmark/designs.csv),
# [radios](../data/benchmark/radios.csv) and [the proven optima](../data/benchmark/optima.csv).
# [The next page](../book/benchmark.md) says how to read them.
#
# ## Exercises
#
# **1.** How much does flow augmentation depend on the power in its formula, which we set to 30? Try 1, 3, 10, 30, 100 and 300 on the practice network.


# %% tags=["solution"]
def with_power(power):
    def sharpened(state):
        return (state.initial_energy / state.energy) ** power

    return sharpened


trials = pd.DataFrame()
for power in (1, 3, 10, 30, 100, 300):
    curve = mplc.solve(problem, with_power(power))
    duration = curve.durations[best.precision]
    unused = curve.remaining_energy(duration).sum()
    full = problem.network.energy.sum()
    trials.loc[power, "first period"] = duration / best.duration
    trials.loc[power, "energy left"] = unused / full
    spending = 1000 * (full - unused) / duration
    trials.loc[power, "mJ spent per time unit"] = spending
formats = {
    "first period": ".1%",
    "energy left": ".1%",
    "mJ spent per time unit": ".1f",
}
table(trials.rename_axis("power"), formats)
best_power = trials["first period"].idxmax()
assert 1 < best_power < 30
assert trials["energy left"].idxmax() == 1
assert trials["mJ spent per time unit"].is_monotonic_increasing
say(f"""
On this network the best of these powers is {best_power}, so the race's 30 can be improved on. The last two columns show
what goes wrong if the power is too low or too high. With the power 1, the rule protects its weak nodes too late, and loses the grid with much
energy still unused. With a high power it uses nearly every battery, but it pays for ever longer detours, and so spends
more in each time unit.

If you tune a rule in this way, do it on networks from `mplc.random_network`, and keep the race's own networks for the
final test.
""")

# %% [markdown]
# **2.** A real network pays for each update with control messages, which this model leaves out. Which suffers more when
# updates come only every 500 time units: one over the battery, or flow augmentation?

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
moment, so it relies on being able to change its mind soon. Add `update_interval=500` to the race to see this on every design.
""")
