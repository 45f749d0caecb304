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
# # TTP-LP: how long can a level last?
#
# **Given a precision, what is the longest that the network can keep it up?**
#
# The grower's first question is how long she can have her 2 × 2 map. The map ends when some
# point is cut off from the sink, so the paper calls that length the *time to partition*. It finds it with
# a linear programme (LP) named TTP-LP, in its
# Section IV. We build the programme in the modelling library
# Pyomo, one constraint at a time, and let the solver GLPK show us what each constraint is for.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math
from collections import Counter, defaultdict, namedtuple

import matplotlib.pyplot as plt
import pyomo.environ as pyo

from mplc_lib import paper_lp
from mplc_lib.show.example import feasible_region, running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say
from mplc_lib.show.tutorial import batteries_of, candidate_sets, links_of

problem = running_example()
glpk = paper_lp.glpk()  # GLPK, or HiGHS where GLPK does not start.

# %% [markdown]
# ## Count packets, not moments
#
# It looks as if we must decide who does what at every moment. But a battery does not care *when* it
# forwards a packet, only how many it forwards in all. So it is enough to decide how many packets
# cross each link during the whole period. Any such totals can be carried out, by sending a fixed
# share of the readings along each path. We allow fractions of a packet, which is harmless when
# there are many.
#
# The packets of one point in one period form a *commodity*. Each commodity flows from the point's
# candidates to the sink, and all of them draw on the same batteries.
#
# ## Try it by hand
#
# A plan for one period is therefore just a set of shares. C must read for the upper left point and D for the lower right, so three real choices
# remain. The grower can divide the lower left point between A and B. She can divide the upper right point
# between G and H. And she can send G's readings through C or through D.
#
# Once the shares are fixed, each node spends a steady number of joules in every time unit, and
# the plan works until the first of its batteries is empty. Suppose that she splits all three
# choices evenly. D then pays 2 J for its own reading, and 0.5 J for relaying a quarter of the upper
# right point's readings. Its 60 J last for $60 / 2.5 = 24$ time units. Can you do better?

# %% alt="The six nodes with arrows towards the sink, labelled with packets in a time unit. D, which relays a quarter of a packet for G, is marked as the first to run empty." caption="With every choice split evenly, D runs empty after 24 time units. The arrows count the packets in one time unit." tags=["prose", "live-split"]
even_shares = {
    ("A",): 0.5,
    ("B",): 0.5,
    ("C", "A"): 1,
    ("D", "B"): 1,
    ("H", "C", "A"): 0.5,
    ("G", "C", "A"): 0.25,
    ("G", "D", "B"): 0.25,
}
at_d = sum(share for path, share in even_shares.items() if "D" in path)
assert batteries_of(problem.network)["D"] / (2 * at_d) == 24
sketch(
    problem,
    precision=2,
    traffic=even_shares.items(),
    notes={"D": "empty after 24"},
    marked=["D"],
)
plt.show()

# %% [markdown]
# Three shares can be tuned by eye, but a field of a hundred nodes has thousands of sensible paths. A
# linear programme tunes all the shares at once.
#
# ## Every cost becomes an arc
#
# A flow model puts its costs on *arcs*, which are links with a direction. Sending already happens
# on an arc, but sensing and receiving happen at nodes. The paper moves those two costs onto arcs
# with two devices:
#
# - Each node $i$ gets a *virtual* twin $i'$. Packets for $i$ are sent to $i'$, and the only way on
#   is the arc $i' \to i$, which costs $e_r$. Node $i$ pays for it.
# - Sensing is an arc from the sink to a candidate, which costs $\xi$. The candidate pays for it. No
#   packet really travels that way: the arc only says that a reading is born there.
#
# Every packet now starts and ends at the sink, so at every node as much leaves as enters. Such a
# flow is called a *circulation*.

# %% alt="A cycle of four arrows: from the sink to D, to the virtual node B prime, to B, and back to the sink." caption="One packet of point 2, which D senses and B relays, as a round trip from the sink. Each arc says who pays what. This is our version of the paper's Figure 2." tags=["prose"]
places = {"sink": (0, 0), "D": (0, 2), "B'": (4, 2), "B": (4, 0)}
ax = plt.subplots(figsize=(4.4, 2.6))[1]
for node, (x, y) in places.items():
    ring = {"boxstyle": "circle,pad=0.4", "facecolor": "white"}
    if node == "B'":
        ring["linestyle"] = "--"
    ax.text(x, y, node, ha="center", va="center", bbox=ring)

arrow = {"arrowstyle": "-|>", "color": "C0", "lw": 2}
arrow.update(shrinkA=18, shrinkB=18)
for tail, head in [("sink", "D"), ("D", "B'"), ("B'", "B"), ("B", "sink")]:
    ax.annotate("", xy=places[head], xytext=places[tail], arrowprops=arrow)
ax.text(0.15, 1, "sensing:\nD pays $\\xi = 1$", ha="left", va="center")
ax.text(2, 2.15, "sending: D pays $e_{DB} = 1$", ha="center")
ax.text(3.85, 1, "receiving:\nB pays $e_r = 1$", ha="right", va="center")
ax.text(2, -0.32, "sending: B pays $e_{B0} = 2$", ha="center")
ax.set(xlim=(-0.5, 4.5), ylim=(-0.5, 2.5))
ax.axis("off")
plt.show()

# %% [markdown]
# The function `arcs_of` lists the arcs of one commodity, for any network.
# Only the commodity's own candidates get a sensing arc.
# We import the helpers that we wrote in [the last chapter](system_model.ipynb).

# %%
Charge = namedtuple("Charge", ["payer", "joules"])


def twin(node):
    """The virtual node that receives for `node`. The sink needs none."""
    return node if node == "sink" else node + "'"


def arcs_of(network, candidates):
    """The arcs of one commodity, by (tail, head), with their charges."""
    arcs = {}
    for i in candidates:
        arcs["sink", i] = Charge(payer=i, joules=network.radio.sense)
    for i in network.ids:
        arcs[twin(i), i] = Charge(payer=i, joules=network.radio.receive)
    for (i, j), cost in links_of(network).items():
        arcs[i, twin(j)] = Charge(payer=i, joules=cost)
    return arcs


# %% [markdown]
# ## One constraint at a time
#
# The solver will choose three kinds of variable, none of which may be negative.
#
# | Variable | Name in the code | What it means |
# |---|---|---|
# | $q$ | `duration` | The length of the period, in time units |
# | $f^k_{ij}$ | `flow` | How many packets of point $k$ cross the arc $i \to j$ in all. It is 0 if there is no such arc |
# | $L_i$ | `residual` | The joules that node $i$ has left at the end |
#
# The function `flow_model` makes the last two. It labels each flow with its period's precision too,
# because we shall soon need more than one period.


# %%
def flow_model(problem, precisions):
    """A model with the flows of these periods, and no constraint yet."""
    model = pyo.ConcreteModel()
    model.charges = {}
    for precision in precisions:
        for point, nodes in enumerate(candidate_sets(problem, precision)):
            for (i, j), charge in arcs_of(problem.network, nodes).items():
                model.charges[precision, point, i, j] = charge
    model.ARCS = pyo.Set(initialize=list(model.charges))
    model.REAL = pyo.Set(initialize=problem.network.ids)
    model.flow = pyo.Var(model.ARCS, domain=pyo.NonNegativeReals)  # f
    model.residual = pyo.Var(model.REAL, domain=pyo.NonNegativeReals)  # L
    return model


# %% [markdown]
# We start a model for precision 2, and ask for the longest period.

# %%
model = flow_model(problem, precisions=[2])
model.duration = pyo.Var(domain=pyo.NonNegativeReals)  # q
model.time_to_partition = pyo.Objective(
    expr=model.duration, sense=pyo.maximize
)

# %% [markdown]
# ### Demand: every point is read
#
# In a period of length $q$, each point $k$ needs $\rho q$ readings. Its readings are the flow on the
# sensing arcs, which lead from the sink, node 0, to its candidates $S_k$:
#
# $$\sum_{i \in S_k} f^k_{0i} = \rho\, q.$$
#
# The function `demand` writes one such equation, or *row*, for each point. On Pyomo's variables, `==` tests nothing:
# it builds an equation, and `pyo.Constraint` takes a list of the rows' labels and a dict of their equations.


# %%
def demand(model, problem, lengths):
    """`lengths` says for how long each precision must run."""
    rows = {}
    for precision, length in lengths.items():
        for point, nodes in enumerate(candidate_sets(problem, precision)):
            sensed = sum(
                model.flow[precision, point, "sink", node] for node in nodes
            )
            rows[precision, point] = sensed == problem.flow * length
    return pyo.Constraint(list(rows), rule=rows)


model.new_demand = demand(model, problem, lengths={2: model.duration})
print("The row of point 3:", model.new_demand[2, 3].expr)

result = glpk.solve(model)
assert glpk.found_unbounded(result)
print("The model is", result.solver.termination_condition)

# %% [markdown]
# The row says that G and H share the readings of the upper right point. But readings
# cost nothing so far, so the period can be as long as we like. The model is *unbounded*.
#
# ### Energy: no battery is overdrawn
#
# Node $i$ pays for sensing, for receiving, and for sending to each $j$ in $J_i$, the set of nodes within its
# reach. (That may include the sink, which is its own twin.) What it spends on all the points, and what it has left, make up its battery:
#
# $$\sum_k \Bigl( \xi f^k_{0i} + e_r f^k_{i'i} + \sum_{j \in J_i} e_{ij} f^k_{ij'} \Bigr) + L_i = E_i.$$
#
# Since $L_i \ge 0$, no node can spend more than it has. In the code, each arc already knows who pays for it.
# How long do you expect the period to be now?


# %%
def energy(model, problem):
    """What a node spends and what it has left make up its battery."""
    spent = dict.fromkeys(model.REAL, 0)
    for arc, charge in model.charges.items():
        spent[charge.payer] += charge.joules * model.flow[arc]
    rows = {}
    for i, full in batteries_of(problem.network).items():
        rows[i] = spent[i] + model.residual[i] == full
    return pyo.Constraint(list(rows), rule=rows)


model.battery = energy(model, problem)
glpk.solve(model)
print(f"The period lasts {model.duration.value:g} time units.")


# %% alt="The six nodes with no arrows between them. D senses 60 packets and is empty, and the sink receives none." caption="With demand and energy alone, the nodes take their readings and send none of them. A dotted outline is an empty node." tags=["prose"]
def draw_plan():
    """Draw what the nodes sense and send, and return what the sink gets."""
    sensed, carried = Counter(), Counter()
    for (_, _, tail, head), flow in model.flow.items():
        if tail == "sink":
            sensed[head] += flow.value
        elif tail in model.REAL:
            carried[tail, head.rstrip("'")] += flow.value
    sketch(
        problem,
        precision=2,
        traffic=carried,
        notes={
            node: f"senses {n:.3g}"
            for node, n in sensed.items()
            if n > 1e-6
        },
        empty=[i for i in model.REAL if model.residual[i].value < 1e-6],
    )
    return round(carried["A", "sink"] + carried["B", "sink"])


assert draw_plan() == 0 and math.isclose(model.duration.value, 60)
plt.show()

# %% [markdown]
# That is twice the 30 time units that we [found by hand](first_curve.ipynb#work-it-out-by-hand), and the
# picture shows why. D spends all its 60 J on sensing, at 1 J a reading, and nothing reaches the sink. We asked
# for readings to be taken, but never for them to be delivered.
#
# ### Conservation: no packet is lost
#
# Whatever enters a node must leave it again. We ask this of each commodity at every node $i$, whether it is
# real, virtual or the sink:
#
# $$\sum_j f^k_{ij} - \sum_j f^k_{ji} = 0.$$
#
# A packet that D senses must now move on from node to node, and only the sink can close its round trip.


# %%
def conservation(model):
    """As much of each commodity leaves a node as enters it."""
    net_outflow = defaultdict(int)
    for (precision, point, tail, head), flow in model.flow.items():
        net_outflow[precision, point, tail] += flow
        net_outflow[precision, point, head] -= flow
    rows = {key: total == 0 for key, total in net_outflow.items()}
    return pyo.Constraint(list(rows), rule=rows)


model.conservation = conservation(model)
glpk.solve(model)
print(f"The period lasts {model.duration.value:g} time units.")

# %% alt="The six nodes with arrows towards the sink, labelled with numbers of packets. D senses 30 packets and is empty." caption="With conservation, every reading reaches the sink. The arrows count the packets of the whole period, added up over the four commodities. Many plans last equally long, so if this one spares G, that is luck." tags=["prose"]
assert draw_plan() == 120 and math.isclose(model.duration.value, 30)
plt.show()

# %% [markdown]
# D must now send what it senses, so a reading costs it 2 J and the period is 30 time units. The model of the first period is complete.
#
# ## The feasible region
#
# The grower also wants a second period, at precision 1. Which pairs of lengths $(q_1, q_2)$ can her
# batteries pay for? Three limits decide.
#
# - **D** takes one reading in each time unit of the first period, and can afford 30. So $q_1 \le 30$.
# - **G** takes one in each time unit of the second period, and can afford $50 / 2 = 25$. So $q_2 \le 25$.
# - **G and H together** take one in each time unit of both periods. H can add $60 / 3 = 20$ readings
#   to G's 25. So $q_1 + q_2 \le 45$.

# %% alt="A five-sided region with corners at (0, 0), (30, 0), (30, 15), (20, 25) and (0, 25). The corner (30, 15) is marked as the optimum." caption="The six nodes can achieve every pair of lengths in the shaded region, and no other. Each of the three lines is labelled with the batteries that set it." tags=["prose"]
# The region is convex, so its corners and the middles of its edges fix it.
for q1, q2 in [(0, 25), (10, 25), (20, 25), (25, 20), (30, 15)]:
    edge = paper_lp.ttp_lp(problem, precision=1, earlier={2: q1})
    glpk.solve(edge)
    assert math.isclose(edge.duration.value, q2)
feasible_region()
plt.show()

# %% [markdown]
# The lexicographic order is a walk in this picture. First go as far to the right as you can, which is
# what our model has just done. Then stay on the edge $q_1 = 30$, and go as far up as you can.
#
# To stay on the edge we need one more constraint, which fixes $q_1$. It is our demand constraint again,
# with the number 30 in place of the variable $q$.
#
# ## The model
#
# In general, $M-1$ periods have their lengths $q_1, \dots, q_{M-1}$, and we want period $M$ to be as
# long as possible. Each period $m$ has its own points $P_m$, candidates $S^m_k$ and flows $f^{km}_{ij}$.
# We write $V$ for the real nodes, and $\mathcal V$ for those with their twins and the sink. Here is all
# of TTP-LP, with the paper's equation numbers.
#
# <div class="programme">
#
# | Name | Objective or constraint | For each | Number |
# |---|---|---|--:|
# | Maximise | $q_M$ | | (1) |
# | Past demand | $\sum_{i \in S^m_k} f^{km}_{0i} = \rho\, q_m$ | $m < M,\ k \in P_m$ | (2) |
# | New demand | $\sum_{i \in S^M_k} f^{kM}_{0i} = \rho\, q_M$ | $k \in P_M$ | (3) |
# | Conservation | $\sum_{j \in \mathcal V} (f^{km}_{ij} - f^{km}_{ji}) = 0$ | $i \in \mathcal V$, all $k, m$ | (4) |
# | Energy | $\sum_{k,m} \bigl( \xi f^{km}_{0i} + e_r f^{km}_{i'i} + \sum_{j \in J_i} e_{ij} f^{km}_{ij'} \bigr) + L_i = E_i$ | $i \in V$ | (5) |
# | Signs | $q_M,\; f^{km}_{ij},\; L_i \ge 0$ | | (6–8) |
#
# </div>
#
# The paper prints $q_M$ in (2) as well as in (3), which is a slip. The code follows the table line by line.


# %%
def ttp_lp(problem, precision, earlier):
    """`earlier` maps the precisions that came before to their lengths."""
    model = flow_model(problem, [*earlier, precision])  # (7) and (8)
    model.duration = pyo.Var(domain=pyo.NonNegativeReals)  # (6)
    model.time_to_partition = pyo.Objective(  # (1)
        expr=model.duration, sense=pyo.maximize
    )
    new = {precision: model.duration}
    model.earlier_demand = demand(model, problem, earlier)  # (2)
    model.new_demand = demand(model, problem, new)  # (3)
    model.conservation = conservation(model)  # (4)
    model.battery = energy(model, problem)  # (5)
    return model


second = ttp_lp(problem, precision=1, earlier={2: 30})
glpk.solve(second)
print(f"The second period lasts {second.duration.value:g} time units.")
assert math.isclose(second.duration.value, 15)

# %% [markdown]
# We have reached the corner $(30, 15)$. The library has the same model as `paper_lp.ttp_lp`, with the nodes numbered
# as in the paper. Neither function changes your units, and a solver mistakes a real radio's cost of
# $10^{-7}$ J for a rounding error. For such a radio, use `mplc.solve(problem, method="paper-lp")`, which
# rescales the numbers first.
#
# ## What we learnt
#
# - Virtual nodes and arcs out of the sink turn every energy cost into the cost of an arc.
# - Demand makes the readings, conservation delivers them, and energy limits them.
# - A later period keeps the lengths of the earlier ones, by the same demand constraint.
#
# We told the model that precision 1 comes second. [MP-IP](mp_ip.ipynb) makes that choice for us.
#
# ## Exercises
#
# **Build it.** A radio can send only so many packets in a time unit. Add that limit for one
# node, as a new constraint of TTP-LP at precision 2. The variables are
# `model.flow[precision, point, tail, head]`, and the
# constraint may use `model.duration`.


# %%
def with_capacity(node, packets):
    """The first period, if `node` sends at most so many in a time unit."""


cases = [(("A", 2), 30), (("A", 1.5), 20), (("B", 0.5), 240 / 10.5)]
check(with_capacity, cases)


# %% tags=["solution"]
def with_capacity(node, packets):
    model = ttp_lp(problem, precision=2, earlier={})
    sent = 0
    for (_, _, tail, _), flow in model.flow.items():
        if tail == node:
            sent += flow
    model.capacity = pyo.Constraint(expr=sent <= packets * model.duration)
    glpk.solve(model)
    return model.duration.value


check(with_capacity, cases)
say("""
The limit is a rate and the flows are totals, so the constraint multiplies the limit by the period's length.
That is still linear. When A may send only 1.5 packets, half of the upper right point's packets must go round by D. D
then pays 3 J in a time unit, and lasts for 20.
""")
