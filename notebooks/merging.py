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
# # Merging readings
#
# **How much of the best possible life does LEACH get?**
#
# In LEACH, the protocol of [Heinzelman, Chandrakasan and Balakrishnan](../book/bibliography.md), a few *cluster heads* each merge their
# neighbours' readings into one packet. The paper's optimum is no upper bound for such a protocol, so we prove one that is.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %% [markdown]
# ## The parameters

# %% tags=["parameters"]
nodes = 100  # At most 300.
field = [100.0, 100.0]  # Metres.
sink = [50.0, 175.0]  # Metres from the field's corner.
energy = 0.5  # Joules in every battery.
packet_size = 4000  # Bits.
networks = 6
seed = 0  # Names the sample.
positions = ""  # A CSV file of your own nodes.
rule = ""  # A protocol of your own, as FILE.py:FUNCTION.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows.

# %%
from types import SimpleNamespace

import highspy
import matplotlib.pyplot as plt
import numpy as np

import mplc_lib as mplc
from mplc_lib.show.experiment import Experiment
from mplc_lib.show.page import say, table
from mplc_lib.show.positions import read_positions
from mplc_lib.show.rule_file import read_rule
from mplc_lib.show.standings import as_code, paired_difference
from mplc_lib.wording import counted

experiment = Experiment("merging", globals())  # Checks the parameters.

# %% [markdown]
# ## The model
#
# In each *round*, every node sends one packet to its *parent*, which is another node or the sink. A node merges all that it receives into its
# own packet, so a round is a tree. The network lives until some battery cannot pay for a round.
#
# We use the [radio `two-slope`](../book/hardware.md#radios-of-the-literature), and merging a received bit costs another 5 nJ.
# The $N$ nodes are numbered from 0, and the sink is number $N$.

# %%
radio = mplc.read_radio("two-slope")
receive = packet_size * (radio.receive + 5e-9)


def sending_costs(places):
    """The joules to send a packet from i to j."""
    ends = np.vstack([places, sink])
    distance = np.linalg.norm(places[:, None] - ends, axis=2)
    transmit = packet_size * radio.transmit(distance)
    np.fill_diagonal(transmit, np.inf)
    return transmit


def joules_a_round(transmit, parent):
    n = len(parent)
    children = np.bincount(parent, minlength=n)[:n]
    return transmit[np.arange(n), parent] + receive * children


# %% [markdown]
# ## The optimum and its proof
#
# This is the problem of [Kalpakis, Dasgupta and Namjoshi](../book/bibliography.md). Let tree $T$ run for $x_T \ge 0$ rounds, each of which takes
# $a_{iT}$ of node $i$'s $E_i$ joules. The best schedule solves a linear programme:
#
# $$\max\sum_T x_T \quad\text{with}\quad \sum_T a_{iT}\,x_T\le E_i.$$
#
# Now put any price $y_i\ge0$ on node $i$'s joules. Every round costs at least as much as the cheapest tree, and all rounds together cannot cost more
# than the batteries are worth. So no protocol lasts more rounds than
#
# $$\frac{\sum_i y_iE_i}{\min_T\sum_i y_i\,a_{iT}}.$$
#
# A tree's cost is a sum over its links, so the cheapest tree is a *minimum arborescence*. To find it, we follow
# each node's cheapest link, and treat any cycle as one node that needs a way out.


# %%
def cheapest_tree(transmit, prices):
    n = len(prices)
    sending = np.maximum(prices, 1e-100)[:, None] * transmit  # Avoids 0×∞.
    cost = sending + receive * np.append(prices, 0)
    senders = np.indices(cost.shape)[0]
    connected, links = {n}, []
    for node in range(n):
        walk, seen = [], set()
        while node not in connected:
            if node in seen:
                group, extra, sender = join_cycle(walk, node)
            else:
                group, extra, sender = [node], cost[node], senders[node]
                seen.add(node)
            node = int(extra.argmin())
            links.append((group, int(sender[node]), node))
            walk.append((group, extra - extra[node], sender))
        connected |= seen

    parent = {}  # A cycle's way out replaces one of its links.
    for group, child, node in reversed(links):
        if parent.keys().isdisjoint(group):
            parent[child] = node
    return np.array([parent[child] for child in range(n)])


def join_cycle(walk, node):
    """A cycle's nodes, and the extra cost and sender of each way out."""
    group, extra, sender = walk.pop()
    while node not in group:
        others, their_extra, their_sender = walk.pop()
        group = group + others
        sender = np.where(extra < their_extra, sender, their_sender)
        extra = np.minimum(extra, their_extra)
    extra[group] = np.inf
    return group, extra, sender


# %% [markdown]
# The rest is [column generation](exact_method.ipynb#finding-the-paths-that-matter), with trees for paths. We solve the programme over the known trees, and add the cheapest tree at its
# shadow prices, until schedule and bound agree to 0.01%. Those prices swing wildly, so we first try prices near the best so far.


# %%
def best_schedule(transmit, batteries):
    """The rounds that a mix of trees reaches, and a proven bound."""
    n = len(batteries)
    best_prices = np.ones(n)
    spent = joules_a_round(transmit, cheapest_tree(transmit, best_prices))
    bound = batteries.sum() / spent.sum()
    if not 1 <= bound <= 100_000:
        raise mplc.InputError(
            f"the batteries allow up to {bound:.2g} rounds, and must "
            "allow 1 to 100,000: check energy, packet_size and sink"
        )
    unit = bound  # Keeps the programme's numbers near 1.
    lp = highspy.Highs()
    lp.silent()
    lp.setOptionValue("simplex_strategy", 4)  # Primal suits new columns.
    lp.addRows(n, np.full(n, -np.inf), np.ones(n), 0, [], [], [])
    while True:
        lp.addCol(-1, 0, np.inf, n, range(n), unit * spent / batteries)
        lp.run()
        rounds = -unit * lp.getObjectiveValue()
        if rounds > bound * (1 - 1e-4):
            return rounds, bound
        duals = np.abs(lp.getSolution().row_dual)
        prices = duals / duals.sum() * batteries.sum() / batteries
        for step in (0.1, 0.3, 0.6, 1):
            trial = best_prices + step * (prices - best_prices)
            spent = joules_a_round(transmit, cheapest_tree(transmit, trial))
            if trial @ batteries < bound * (trial @ spent):
                bound = trial @ batteries / (trial @ spent)
                best_prices = trial
            if rounds * (prices @ spent) < prices @ batteries * (1 - 1e-6):
                break  # This tree can lengthen the schedule.


# %% [markdown]
# ## Three rules
#
# A *rule* returns every node's parent for one round. The simulator tells it the `state`, and checks that its answer is a tree.


# %%
def life(rule, places, transmit, batteries, seed):
    """The whole rounds for which every node can pay."""
    left, played, memory = batteries, 0, {}
    random = np.random.default_rng([seed, 1])
    while left.min() >= 0:
        state = SimpleNamespace(
            round=played,  # Counted from 0.
            sink=len(places),  # The sink's number.
            positions=places.copy(),
            sink_position=np.array(sink),
            energy=left.copy(),  # Joules left.
            transmit=transmit.copy(),  # From sending_costs.
            receive=receive,
            random=random,
            memory=memory,  # A dict for your own use.
        )
        parent = np.array(rule(state), object)
        if fault := fault_in(parent, len(places)):
            where = f"in round {played}, the rule {rule.__name__}"
            raise mplc.InputError(f"{where} {fault}")
        left = left - joules_a_round(transmit, parent.astype(int))
        played += 1
    return played - 1


def fault_in(parent, n):
    if parent.shape != (n,):
        return f"must return a list or an array of {n} parents, not {parent.size}"
    if wrong := [each for each in parent if each not in range(n + 1)]:
        return f"gives the parent {wrong[0]!r}: use 0 to {n}, the sink"
    ancestor = np.append(parent, n).astype(int)
    for _ in range(n.bit_length()):  # Each pass doubles the hops.
        ancestor = ancestor[ancestor]
    if ancestor.min() < n:
        return f"makes a cycle through node {ancestor.min()}, short of state.sink"


# %% [markdown]
# The first rule sends straight to the sink. In LEACH, each node is a head at one random turn in every 20 rounds, and the other nodes
# join the nearest head. The third rule follows from the proof: it takes the cheapest tree, pricing each node at one over its remaining energy.


# %%
def direct(state):
    return np.full(len(state.energy), state.sink)


def leach(state, epoch=20):
    n, turn = len(state.energy), state.round % epoch
    if turn == 0:
        state.memory["turns"] = state.random.integers(epoch, size=n)
    heads = np.flatnonzero(state.memory["turns"] == turn)
    if len(heads) == 0:
        return direct(state)
    parent = heads[state.transmit[:, heads].argmin(axis=1)]
    parent[heads] = state.sink
    return parent


def priced(state):
    return cheapest_tree(state.transmit, 1 / state.energy.clip(1e-12))


rules = {"direct": direct, "leach": leach, "priced": priced}
if own_rule := read_rule(rule):
    rules["rule"] = own_rule

# %% [markdown]
# ## The race

# %%
if positions:
    own_places = read_positions(positions)
    nodes = len(own_places)
if nodes > 300:
    raise mplc.InputError(f"{nodes:,} nodes are more than the limit of 300")


def draw(nodes, seed):
    drawn = mplc.random_network(nodes, mplc.Field(field), radio, seed=seed)
    places = own_places if positions else drawn.positions
    if places.shape[1] != len(sink):
        raise mplc.InputError("sink needs as many coordinates as a node")
    return places, sending_costs(places), np.full(nodes, energy)


def race(nodes, seed):
    places, transmit, batteries = draw(nodes, seed)
    optimum, bound = best_schedule(transmit, batteries)
    row = {"nodes": nodes, "seed": seed, "optimum": optimum, "bound": bound}
    for name, each in rules.items():
        row[name] = life(each, places, transmit, batteries, seed)
        assert row[name] <= bound * (1 + 1e-9), f"{name} passed the bound"
    return row


seeds = experiment.seeds(nodes, usable=lambda *_: True)
cases = [{"nodes": nodes, "seed": each} for each in seeds]
rows = experiment.run(race, cases[:1] if positions else cases)

# %% tags=["prose", "headline"]
shares = rows[list(rules)].div(rows["optimum"], axis="index")
share = {name: paired_difference(shares[name], 0) for name in rules}
if experiment.as_published:
    assert share["leach"].mean < 70 and share["priced"].mean > 99
    say(f"""
    **LEACH gets about {share["leach"].mean:.0f}% of the best life,** while a simple rule with prices leaves almost nothing to gain.
    """)
else:
    say(experiment.caveat)
labels = [own_rule.__name__ if name == "rule" else name for name in rules]
summary = rows[list(rules)].mean().to_frame("rounds")
summary["% of the optimum"] = [str(share[name])[1:] for name in rules]
table(summary.set_axis(map(as_code, labels)).rename_axis("rule"))
say(f"""
The best schedule lasts {rows["optimum"].mean():,.1f} rounds, and the proven bound is {rows["bound"].mean():,.1f}. These are means over {counted(len(rows), "network")} of
{counted(nodes, "node")}. A margin is a 95% confidence interval from Student's $t$. The rule `direct` never relays, and `priced` is ours.
""")

# %% alt="A bar for each rule, beside a line at 100%." caption="Each rule's life as a share of the best possible. A bar is the mean, and a dot is one network." tags=["prose", "headline"]
ax = plt.subplots(figsize=(5.4, 0.8 + 0.45 * len(rules)))[1]
ax.barh(range(len(rules)), 100 * shares.mean(), height=0.6, alpha=0.3)
ax.plot(100 * shares.T, range(len(rules)), ".", color="C0")
ax.axvline(100, color="black", ls="--", lw=1)
ax.set_yticks(range(len(rules)), labels, parse_math=False)
ax.invert_yaxis()
ax.set_xlabel("rounds before the first death (% of the optimum)")
plt.show()

# %% [markdown]
# ## What the model leaves out
#
# The model leaves out the cost of forming clusters or trees, and also collisions, delay and idle listening. That favours `priced`, which must know every battery
# in every round, while LEACH needs no central knowledge. The optimum also allows fractions of a round.
#
# > **What we chose.** The constants and LEACH's 5% of heads are those of public LEACH simulations, and we tuned none. In a round with no head, all nodes send
# > directly. For `priced`, we tried two formulas on one other network, and kept the better.
#
# ## Race your own protocol
#
# Add your function to `rules`, or save it in a file such as `mine.py`. Here the fullest node is the only head:
#
# ```python
# def fullest(state):
#     head = state.energy.argmax()
#     parent = [head] * len(state.energy)
#     parent[head] = state.sink
#     return parent
# ```
#
# ```bash
# make run NAME=merging SET="rule=mine.py:fullest"
# ```
#
# Add `positions=nodes.csv` to race once on your own nodes, from a file with columns `x` and `y` in metres. Give `sink` in the same coordinates.
# [Without a clone](../book/run_again.md#without-a-clone), set these in the parameters cell.
