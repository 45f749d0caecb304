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
# # When nodes drain while idle
#
# **Two nodes share a job. Working together they last 24 time units, and working one after the other
# they last 26.25. Where does the extra time come from?**
#
# Suppose that the grower puts a spare node in her field, and never asks it for a reading. In the
# paper's model its battery stays full for ever, because a battery pays only for packets. A real spare
# runs flat. It draws a few microamps while it sleeps, and it wakes now and then to listen to its
# neighbours. We call this constant loss the *idle drain*.
#
# Idle drain changes what a good plan looks like. Without it, the order in which nodes do their work
# does not matter. With it, energy that is kept for later leaks away, and we shall find that nodes
# should take turns. We work this out for two nodes, then for any number that send straight to the
# sink, and then for nodes that relay each other's packets.
#
# The chapter ends with a practical question: when is the idle drain so large that a coarser map saves
# almost nothing? If you came to plan a site, you can
# [skip to that question](#when-does-precision-matter).

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math
from dataclasses import replace
from itertools import permutations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyomo.environ as pyo

import mplc_planner as mplc
from mplc_lib import paper_lp, plots
from mplc_lib.plots.style import WIDTH, legend
from mplc_lib.show.example import running_example
from mplc_lib.show.page import say, table

# %% [markdown]
# ## Two nodes
#
# Two nodes stand at the same point, and the grower wants one reading from that point in every time
# unit. Each node holds 60 J. Taking a reading and sending it to the sink costs 3 J. Each node also
# loses 1 J in every time unit until it is empty, whether it works or not. Here are two ways to share
# the job.
#
# - **Together.** Each node takes half of the readings. In a time unit it spends 1.5 J on readings and
#   1 J on idling, so both nodes are empty at time $60 / 2.5 = 24$.
# - **In turns.** The first node takes every reading. It loses $3 + 1$ J in a time unit, and is empty
#   at time 15. By then the second node has idled away 15 J. Its other 45 J last for a further
#   $45 / 4 = 11.25$ time units, which brings us to time 26.25.
#
# Let us give the same problem to the library. It takes the idle drain in watts, so we declare that a
# time unit is one second, and 1 J in a time unit becomes `idle=1`. The nodes work together unless we
# set `turns=True`.

# %%
radio = mplc.Radio(
    receive=1,
    sense=1,
    power_levels=(mplc.PowerLevel(reach=2, transmit=2),),
)
two_nodes = mplc.Network(
    positions=[1, 1], energy=60, sink=0, radio=radio, idle=1
)
# Only nodes right at the point may read for it, once in a time unit.
one_point = mplc.Level(precision=1, points=[1], radius=0)
pair = mplc.Problem(two_nodes, levels=[one_point], rate=1, time_unit=1)

together = mplc.solve(pair)
in_turns = mplc.solve(replace(pair, turns=True))
print(f"Together: {together.lifetime:.2f} time units")
print(f"In turns: {in_turns.lifetime:.2f} time units")

# %% [markdown]
# The library agrees with our sums. To see where the extra time comes from, watch the two batteries
# under each plan.

# %% alt="Two panels of energy against time. Together, both batteries fall in one straight line to 24. In turns, the first falls steeply to 15, and the second falls slowly and then steeply to 26.25." caption="The energy left in two batteries that share one job. A line falls steeply while its node takes every reading, and gently while the node only idles. In turns, the first node is empty at time 15, and from then on only one node pays for idling." tags=["prose"]
assert np.allclose([together.lifetime, in_turns.lifetime], [24, 26.25])
figure, panels = plt.subplots(ncols=2, sharey=True, figsize=(WIDTH, 3))
plans = {"Together": together, "In turns": in_turns}
times = np.linspace(0, 27, 109)
for ax, (title, plan) in zip(panels, plans.items(), strict=True):
    shown = times[times <= plan.lifetime + 1e-3]
    left = np.array([plan.remaining_energy(time) for time in shown])
    ax.plot(shown, left[:, 0], lw=3.5, label="first node")
    ax.plot(shown, left[:, 1], "--", label="second node")
    ax.set(title=title, xlabel="time (time units)")
    ax.set(xlim=(0, 28), ylim=(0, 62))
    ticks = [0, 15, plan.lifetime]
    ax.set_xticks(ticks, labels=[f"{tick:.4g}" for tick in ticks])
panels[0].set_ylabel("energy left (J)")
figure.legend(handles=panels[0].lines, loc="outside upper center", ncols=2)
plt.show()

# %% [markdown]
# Turns win because an empty node has nothing more to lose to idling. Together, both nodes idle for
# 24 time units, which wastes 48 J. In turns, the first node idles for only 15 time units and the
# second for 26.25, which wastes 41.25 J. The 6.75 J that we save pay for 2.25 more readings.
#
# In general, a node need only stay alive until its own work is done. We say that it *retires* at that
# moment. Let node $i$ start with $E_i$ joules, lose $p_i$ joules to idling in every time unit, and
# retire at time $r_i$. Its battery must cover both its packets and its idling up to then:
#
# $$(\text{energy that node } i \text{ spends on packets}) + p_i\, r_i \le E_i.$$
#
# So a node that must stay alive until time $t$ can spend at most $E_i - p_i t$ on packets. We call
# this amount the node's *offer* at time $t$, and we shall use it throughout the chapter. The offer
# shrinks as time passes: the sooner a node retires, the more of its battery goes into useful work.
#
# ## Weakest first
#
# Our two nodes were alike, so either could go first. When nodes differ, we have to choose a *rota*: a
# timetable that says who works when. We start with a single *zone*, a group of nodes of which any one
# may report for the whole group. For now, every node sends straight to the sink, and nobody relays.
#
# **How long does one turn last?** Suppose that node $i$ spends $w_i$ joules on packets in each time
# unit of its turn. If it takes over at time $t$, it has $E_i - p_i t$ joules left, and from then on it
# loses $p_i + w_i$ in a time unit. It is therefore empty at time
#
# $$t' = t + \frac{E_i - p_i t}{p_i + w_i}.$$
#
# Two abbreviations make this easier to read. Let $\tau_i = E_i / p_i$ be the node's *idle life*, the
# time at which idling alone would empty it. Let $\alpha_i = p_i / (p_i + w_i)$, which is a fraction
# between 0 and 1. Then
#
# $$t' = t + \alpha_i\,(\tau_i - t).$$
#
# In words, a node's turn moves the clock a fixed fraction of the way towards that node's idle life.
#
# **Which of two nodes should go first?** Start at time $t$, and apply the formula twice: once for node
# 1, and again for node 2 from the time at which node 1 is empty. The two turns end at
#
# $$t_{12} = t + \alpha_1 (\tau_1 - t) + \alpha_2 (\tau_2 - t) - \alpha_1 \alpha_2 (\tau_1 - t).$$
#
# For the opposite order, exchange the labels 1 and 2. Only the last term changes, so the difference
# between the two orders is
#
# $$t_{12} - t_{21} = \alpha_1 \alpha_2\,(\tau_2 - \tau_1).$$
#
# This difference is positive exactly when $\tau_1 < \tau_2$. The node with the shorter idle life,
# which we call the *weaker* node, should go first. The cost of the work, $w_i$, affects how much we
# gain, but not which order wins. (We assumed that the second node is still alive when its turn comes.
# If the weaker node would be dead by then, that is all the more reason to use it first.)
#
# **What about a longer rota?** Wherever a stronger node comes just before a weaker one, swap the two.
# Their two turns then end later, so each turn that follows starts later and, by the formula, also ends
# later. We can keep swapping, and never lose, until the whole rota is sorted. The best rota therefore
# runs from the weakest node to the strongest.
#
# The rule takes only a few lines of code. Here all nodes have the same drain, so the weakest node
# is simply the one with the smallest battery. A node that has idled itself empty before its turn adds
# no time.


# %%
def rota_life(batteries, work, idle):
    """When the last node is empty, if they work in the order given."""
    time = 0
    for energy in batteries:
        offer = max(energy - idle * time, 0)
        time += offer / (idle + work)
    return time


def zone_life(batteries, work, idle):
    """How long a zone lasts if its weakest node works first."""
    return rota_life(sorted(batteries), work, idle)


# %% [markdown]
# To test the rule, take three nodes of 90, 40 and 60 J, with the same costs as before, and try all six
# orders.

# %%
batteries = [90, 40, 60]
life_of = {}
for order in permutations(sorted(batteries)):
    life_of[order] = rota_life(order, work=3, idle=1)
    print(f"In the order {order}: {life_of[order]:.3f} time units")
assert max(life_of, key=life_of.get) == (40, 60, 90)
assert min(life_of, key=life_of.get) == (90, 60, 40)

# %% [markdown]
# Weakest first, in the top line, lasts longest, and strongest first does worst. The library should
# find the same lifetime as `zone_life`. We also hand its plan to `verify`, which checks a plan
# independently of the solver.

# %%
three = mplc.Network(
    positions=[1, 1, 1], energy=batteries, sink=0, radio=radio, idle=1
)
best = mplc.solve(replace(pair, network=three, turns=True))
by_our_rule = zone_life(batteries, work=3, idle=1)
assert math.isclose(best.lifetime, by_our_rule)
print(f"Our rule:    {by_our_rule:.3f} time units")
print(f"The library: {best.lifetime:.3f} time units")
print(mplc.verify(best))

# %% [markdown]
# The two lifetimes agree. The *relative gap* in the last line is the most by which the plan could fall
# short of the best possible, as a fraction of the best. A gap of a billionth is only rounding.
#
# Our rule solves more than a single zone. A network in which every node sends straight to the sink is
# called a *star*. If no node of a star belongs to two zones, the zones cannot affect each other, and
# the network can report from all of them until its shortest-lived zone gives out. Most networks that
# use LoRaWAN, a long-range radio, are of this kind. For such a site, the library's first *period* (the
# time spent at the highest precision) is the longest possible. `verify` confirms this by doing the
# same sum as `zone_life`.
#
# ## With relays
#
# In a *mesh*, nodes pass on each other's packets. How hard a node works then depends on everyone's
# routes, and we can no longer find the best rota by sorting.
#
# One part of the problem is still easy. If we knew when each node retires, we would know each node's
# offer, and choosing the routes would be a linear programme (LP) with the offers in place of the
# batteries. The hard part is to choose the retirements.
#
# To narrow that choice, we cut the period into eight equal *slices* of time. Within a slice the routes stay
# fixed, and a node may retire only at the end of a slice. Each node is left with eight options, but a
# mesh of $n$ nodes still has $8^n$ combinations, far too many to try.
#
# ### One constraint in place of a choice
#
# We would like an LP to suggest the retirements, so we need a linear constraint that covers all of a
# node's options at once. To find it, take a node from our first example, with 60 J and a drain of 1 J
# in a time unit. Give it just two slices, which end at times 15 and 30, and let $x_1$ and $x_2$ be the
# joules that it spends on packets in each. The node has two options.
#
# - **Retire after the first slice.** Its offer is $60 - 15 = 45$ J, so $x_1 \le 45$ and $x_2 = 0$.
# - **Retire after the second slice.** Its offer is $60 - 30 = 30$ J, so $x_1 + x_2 \le 30$.
#
# The figure draws both options in the plane of $x_1$ and $x_2$.

# %% alt="A filled triangle with corners at 30 J on each axis, and a thick line along the horizontal axis that reaches on to 45 J. A dashed line from 45 J on the horizontal axis to 30 J on the vertical axis encloses both. A cross on the dashed line lies outside the triangle." caption="What a node of 60 J can spend on packets in two slices of time. It can really reach only the thick line or the shaded triangle. The convex hull adds the unshaded wedge under the dashed line, which includes impossible plans such as the cross." tags=["prose"]
early_offer = 60 - 15
late_offer = 60 - 30
halfway = (early_offer / 2, late_offer / 2)
assert halfway == (22.5, 15) and sum(halfway) == 37.5 > late_offer

_, ax = plt.subplots(figsize=(WIDTH, 3.6))
ax.plot([0, early_offer], [0, 0], "C1", lw=5, label="retire after slice 1")
ax.fill(
    [0, late_offer, 0],
    [0, 0, late_offer],
    color="C0",
    alpha=0.35,
    lw=0,
    label="retire after slice 2",
)
ax.plot([0, early_offer], [late_offer, 0], "k--", label="edge of the hull")
ax.plot(*halfway, "kX", markersize=10, label="half of each offer")
ax.set_xlabel("$x_1$, spent in the first slice (J)")
ax.set_ylabel("$x_2$, spent in the second slice (J)")
ax.set(xticks=[0, 15, 30, 45], yticks=[0, 15, 30])
legend(ax)
plt.show()

# %% [markdown]
# The two options together make a triangle with a spike. An LP cannot describe that shape, because the
# shape is not convex. The nearest that an LP can come is the *convex hull*, the smallest convex region
# that contains both options. Here the hull is everything under the dashed line,
# $x_1 / 45 + x_2 / 30 \le 1$.
#
# The same reasoning works for any number of slices. Let $x_{is}$ be what node $i$ spends on packets in
# slice $s$, which ends at time $t_s$. If the node works in that slice alone, it can spend its whole
# offer, $E_i - p_i t_s$. Those amounts are the corners of the hull, and the hull itself is
#
# $$\sum_s \frac{x_{is}}{E_i - p_i t_s} \le 1.$$
#
# Read it as a budget. In each slice the node uses some fraction of its offer for that slice, and the
# fractions may add up to 1 at most.
#
# The hull is too hopeful about a node that works in several slices. At the cross in the figure, our
# node uses half of each offer: 22.5 J and then 15 J, or 37.5 J in all. But a node that works in the
# second slice must stay alive until time 30, and so has only 30 J to spend.
#
# We can, however, always trust what the hull says about the *first* slice, because no earlier work has
# drawn on the battery. The hull never allows $x_1$ to exceed 45 J, and the node really can spend that
# much by time 15. Whatever goes wrong later, the first slice can be carried out.
#
# ### What the library does
#
# The library builds a rota by relying on the hull for one slice at a time.
#
# 1. **Plan all the slices** with an LP in which each battery is limited by its hull. The offers depend
#    on when the slices end, so the library guesses the length of the period, and corrects the guess
#    until the LP agrees with it.
# 2. **Keep only the first slice** of that plan, and subtract what it spends from the batteries.
# 3. **Plan the remaining slices again** from those batteries, keep the first of them, and carry on
#    until every slice is settled.
# 4. **Read off the retirements.** Each node retires after the last slice in which it works.
# 5. **Solve the exact LP** for those retirements. This LP uses each node's true offer, with no hull,
#    and may adjust both the routes and the lengths of the slices.
#
# These steps plan one period. When the network then drops to a lower precision, the library plans the
# next period in the same way, on the energy that the earlier periods have left. Many rotas may be equally
# long, so it looks for one that spares the nodes on which the next period depends. As a safeguard, it also
# tries the rule of the star, with the emptiest battery first and every packet on its cheapest route,
# and keeps whichever curve is finer.
#
# Let us try the method on a farm of 36 nodes, scattered over a square of 100 m and grouped into three
# zones. Each zone reports every 3 seconds, and the batteries are between half and fully charged. The
# radio is a made-up one, which reaches 46 m. Its costs are for one bit, and its idle drain is in watts.

# %%
random = np.random.default_rng(0)
x, y = random.uniform(0, 100, size=(2, 36))
charges = random.uniform(1250, 2500, size=36)
sending = mplc.PowerLevel(reach=46, transmit=410e-9)
frugal = mplc.Radio(245e-9, 375e-9, (sending,), idle=70e-6)
mesh = mplc.read_problem(
    {"x": x, "y": y, "battery (mAh)": charges},
    zones=[3],
    sink=(50, 0),
    voltage=3,
    radio=frugal,
    packet_size="50B",
    every="3s",
    turns=True,
)
rota = mplc.solve(mesh)
print(mplc.verify(rota))

# %% [markdown]
# This time `verify` confirms that the batteries can carry out the plan, but cannot prove that the plan
# is the best. It can only say how much longer any other rota might last. That limit on the lifetime is
# called the *ceiling*, and we derive it below.
#
# Was the rota worth the trouble? The table compares it with two other plans for the same farm. The
# first has *steady shares*: as when our two nodes worked together, no node's share of the work changes
# during the period. The second comes from [the paper's heuristic](heuristic.ipynb), a simple rule that
# chooses new routes as the batteries drain.

# %% tags=["prose"]
units_in_a_year = 365 * 86_400 / mesh.time_unit
steady = mplc.solve(replace(mesh, turns=False))
heuristic = mplc.solve(mesh, "paper-heuristic", update_interval=10_000)
ceiling = rota.periods[0].ceiling.bound
assert max(steady.lifetime, heuristic.lifetime) < rota.lifetime

lifetimes = pd.Series(
    {
        "Steady shares": steady.lifetime,
        "The paper's heuristic": heuristic.lifetime,
        "Turns, by the library's rota": rota.lifetime,
        "The ceiling, which no rota can exceed": ceiling,
    }
)
in_years = lifetimes / units_in_a_year
table(in_years.rename_axis("Plan").to_frame("Lifetime (years)"), ".1f")
say(f"""
With the same nodes and the same batteries, taking turns keeps the farm reporting for
{rota.lifetime / steady.lifetime - 1:.0%} longer than steady shares do. The next figure shows the rota
itself, with a row for each node and time running from left to right.
""")

# %% alt="A timeline with a row for each node that works, in order of when it is empty. The bars run down the page like a staircase, and many end where their node is empty." caption="The rota of the farm of 36 nodes. Each row is a node that works, and the rows are in the order in which the batteries run out. A thick bar marks a time when the node takes readings, a thin bar a time when it only relays, and a tick the moment when it is empty." tags=["prose"]
duties = rota.node_frame().dropna(subset="next_hop")
empty_on_day = duties.groupby("node")["empty_on_day"].first().sort_values()
row_of = {node: row for row, node in enumerate(empty_on_day.index)}
senses = duties["senses"] > 0

_, ax = plt.subplots(figsize=(WIDTH, 4.4))
for label, spells, thickness, colour in (
    ("only relaying", duties[~senses], 2, "C1"),
    ("taking readings", duties[senses], 6, "C0"),
):
    ax.hlines(
        y=spells["node"].map(row_of),
        xmin=spells["start_day"] / 365,
        xmax=spells["end_day"] / 365,
        color=colour,
        lw=thickness,
        label=label,
    )
ax.scatter(
    x=empty_on_day / 365,
    y=range(len(empty_on_day)),
    color="black",
    marker="|",
    label="empty",
    zorder=3,
)
ax.set(xlabel="time (years)", ylabel="nodes, first empty at the top")
ax.set_yticks([])
ax.invert_yaxis()
ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, columnspacing=1)
plt.show()

# %% [markdown]
# The bars form a staircase. At any moment a few nodes carry the whole load while the others wait, and
# many bars end right at their tick: the node works until it is empty, and leaves nothing for idling to
# waste. The ticks gather in a few columns because nodes retire at the ends of slices.
#
# ### How much better could a rota be?
#
# How can we put a ceiling on all rotas without trying them? The idea is to send the network a bill for
# the energy that it uses. We arrange that the bill can never pass a known total, and yet must grow
# for as long as the readings keep coming.
#
# **The bill has a limit.** Give each node's battery a price $y_i$, in any currency you like. When the
# node spends a joule at time $t$, it uses the fraction $1 / (E_i - p_i t)$ of its offer at that moment,
# and we charge it that fraction of the price. As in the hull, a node's fractions add up to 1 at most:
# all its spending must fit into its offer at retirement, and its earlier offers were larger still.
# Node $i$ therefore never owes more than $y_i$, and the network never owes more than $\sum_i y_i$.
#
# **The bill must grow.** At each moment the readings have to reach the sink, so the network is charged
# at least what the cheapest routes would be charged. Add up that least charge from time 0 onwards. By the
# time that the total reaches $\sum_i y_i$, every rota must have ended, and that time is the ceiling.

# %% tags=["prose"]
pair_ceiling = 60 * (1 - math.exp(-2 / 3))
assert math.isclose(3 * math.log(60 / (60 - pair_ceiling)), 2)
assert in_turns.lifetime < pair_ceiling
say(rf"""
Try it on our first two nodes, with a price of 1 for each battery, so that the bill can reach 2 at most.
The reading at time $t$ takes 3 J, and is charged $3 / (60 - t)$ whichever node takes it. The bill at
time $T$ is then

$$\int_0^T \frac{{3}}{{60 - t}}\, dt = 3 \ln \frac{{60}}{{60 - T}},$$

which reaches 2 at $T = {pair_ceiling:.1f}$. No rota can last longer than that, and we know that the
best one lasts {in_turns.lifetime:.2f} time units.
""")

# %% [markdown]
# Any prices give a valid ceiling, but some give a lower one than others. The library takes its prices
# from the LP with which it first planned all the slices. They are that LP's
# [shadow prices](proof.ipynb), which say how much each battery is worth to it.
#
# As the two nodes show, the ceiling shares the hull's optimism. A rota that falls short of the ceiling
# may well be the best there is. On networks for which we can find the true optimum,
# [our rota is far nearer to that optimum than the ceiling is](performance.ipynb#turns).
#
# ## What steady shares buy
#
# Turns give a longer life, but the grower may still not want them, for two reasons. Someone must
# switch the nodes over on time. And a rota empties nodes on purpose, so a sensor that breaks late in
# the network's life has no neighbour left to stand in for it.
#
# Steady shares avoid both troubles. Nothing is switched within a period, and every node that a period
# uses stays alive until the end of that period. The library therefore plans with steady shares unless
# you ask for `turns`.
#
# In the language of the last section, steady shares make each period a single slice. A choice still
# remains: which nodes should take part in each period? On a small network we can model that choice
# exactly, and so check the faster method that the library uses. Let the binary variable $u_{im}$ be 1
# if node $i$ takes part in period $m$. We need two rules.
#
# 1. A node that takes no part in a period sends nothing in that period.
# 2. A node that takes part must be able to pay for its idling until the period ends, at time $t_m$.
#
# Let $L_i$ be the energy that node $i$ has left after paying for all its packets. The two rules become
#
# $$
# \begin{aligned}
# (\text{packets that } i \text{ sends in period } m) &\le F_{\max}\, u_{im}, \\
# p_i \bigl(t_m - T_{\max} (1 - u_{im})\bigr) &\le L_i.
# \end{aligned}
# $$
#
# Here $T_{\max}$ is the longest that any battery could last, and $F_{\max}$ is all the traffic that the
# points could produce in that time. These constants are so large that $u_{im} = 1$ switches off the
# first rule, and $u_{im} = 0$ switches off the second. Constraints of this kind are called *big-M
# constraints*.
#
# The function below starts from the library's [TTP-LP](ttp_lp.ipynb), the paper's LP for the longest
# period at a given precision, and adds both rules with the modelling package Pyomo (`pyo`). The argument
# `earlier` gives the lengths of the periods that come before, at higher precisions. The code names each
# period by its precision `K`, and uses four things that the library provides.
#
# | Name | What it holds |
# |---|---|
# | `model.REAL` | The nodes, without the sink |
# | `model.flow` | The traffic, by precision, point, sender and receiver |
# | `model.residual` | The energy $L_i$ that each node has left |
# | `problem.flow` | The traffic that one point produces in a time unit |


# %%
def longest_steady_period(problem, precision, earlier, idle):
    model = paper_lp.ttp_lp(problem, precision, earlier)
    durations = earlier | {precision: model.duration}
    precisions = list(durations)
    longest_life = problem.network.energy.max() / idle
    model.used = pyo.Var(model.REAL, precisions, domain=pyo.Binary)

    @model.Constraint(model.REAL, precisions)
    def unused_sends_nothing(model, node, K):
        sent = sum(
            flow
            for (level, _, sender, _), flow in model.flow.items()
            if level == K and sender == node
        )
        points = len(problem.level(K).points)
        all_traffic = points * problem.flow * longest_life
        return sent <= all_traffic * model.used[node, K]

    @model.Constraint(model.REAL, precisions)
    def used_lives_to_the_end(model, node, K):
        end = sum(durations[level] for level in precisions if level >= K)
        excused = longest_life * (1 - model.used[node, K])
        return idle * (end - excused) <= model.residual[node]

    result = paper_lp.glpk().solve(model)
    pyo.assert_optimal_termination(result)
    return model.duration.value


# %% [markdown]
# We try it on [the six nodes of the tutorial](system_model.ipynb), and let each lose 0.2 J in a time
# unit. We find the period at precision 2 first. Then we hold on to its length, less a billionth to
# allow for rounding, and find the period at precision 1. The tutorial's problem comes from `mplc_lib`,
# so `Problem.of` first turns it into a planner's problem, which can have an idle drain.

# %%
six_nodes = mplc.Problem.of(running_example()).starting_at(2)
first = longest_steady_period(six_nodes, precision=2, earlier={}, idle=0.2)
second = longest_steady_period(
    six_nodes, precision=1, earlier={2: first * (1 - 1e-9)}, idle=0.2
)
assert math.isclose(first, 60 / 2.2)
print(f"Precision 2 lasts {first:.3f} time units")
print(f"Precision 1 lasts {second:.3f} time units")

# %% [markdown]
# You can check the first period by hand. Node D is the only node that can read for its point. It holds
# 60 J, and in each time unit it pays 2 J for a reading and 0.2 J for idling. It therefore lasts for
# $60 / 2.2 = 27.27$ time units.
#
# The binary variables have turned our LP into a mixed-integer programme, which is too slow to solve
# beyond a few dozen nodes. The library gets round this in two ways.
#
# For the **first period**, it needs no binary variables at all. If the period lasts $T$, every node in
# use retires at $T$, and so offers $E_i - p_i T$. The library tries a value of $T$, solves the ordinary
# LP with those offers as the batteries, and adjusts $T$ until the LP's period is just $T$ long.
# [The usual shadow prices](proof.ipynb) then prove that no first period with steady shares is longer.
#
# For the **later periods**, the library must also choose the period after which each node retires. It
# searches for a good choice, and the search
# [may fall short of the best](performance.ipynb#steady-shares-under-idle-drain). On the six nodes, it
# finds the same two periods as our exact model.

# %%
draining_nodes = replace(six_nodes.network, idle=0.2)
idling = replace(six_nodes, network=draining_nodes, time_unit=1)
curve = mplc.solve(idling)
durations = list(curve.durations.values())
assert np.allclose(durations, [first, second], rtol=1e-5)
print(mplc.verify(curve))

# %% [markdown]
# ### When the network must last a season
#
# The grower may need readings until the harvest, and have no use for any after it. She can then set a
# *required life*, with the argument `last`, and ask for the most precise curve that lasts until that
# time, $t_{\text{last}}$.
#
# If the usual curve lasts long enough, the library cuts it off at that time. If it ends too soon, the
# library stops the finest level early, and runs a coarser level on what is left. It searches for the latest
# stop from which the network still lasts long enough. Here are the plans for the six nodes, with a required
# life of 38 time units.

# %%
for name, turns in (("Steady shares", False), ("Turns", True)):
    lasting = mplc.solve(replace(idling, last=38, turns=turns))
    print(
        f"{name}: {lasting.durations[2]:.2f} time units at precision 2,"
        f" then {lasting.durations[1]:.2f} at precision 1"
    )

# %% tags=["prose"]
steady_season = mplc.solve(replace(idling, last=38))
for season in (steady_season, lasting):
    assert math.isclose(season.durations[2], first, rel_tol=1e-5)
say("""
Both plans last exactly 38 time units, and in both the first period keeps its full length. D runs empty at the end of that
period, which does no harm, because precision 1 can do without it.
""")

# %% [markdown]
# ## When does precision matter?
#
# The paper's idea is to trade precision for lifetime: a coarser grid has fewer points, so the nodes
# send fewer packets. But a coarser grid does nothing to reduce the idle drain. The saving can only be
# worth having if packets are a fair part of what the busiest nodes spend, and that depends on the
# hardware and on how often each point reports.
#
# We compare two of the library's [kinds of hardware](../book/hardware.md).

# %% tags=["prose"]
descriptions = {
    "802.15.4": "A mesh whose nodes listen 1% of the time",
    "lorawan": "A star of long-range radios, which never relay",
}
hardware_rows = []
for name, description in descriptions.items():
    watts = mplc.read_radio(name, packet_size=400).idle
    microamps = 1e6 * watts / 3  # The presets run on 3 V.
    hardware_rows.append((f"`{name}`", description, microamps))
headings = ["Hardware", "What it is", "Idle drain (µA)"]
table(pd.DataFrame(hardware_rows, columns=headings), ".1f")

# %% [markdown]
# The test farm has 64 nodes in a square grid, 25 m apart, and each node has a battery of 2,500 mAh at
# 3 V. A node may read for a point if it stands within 0.6 times the distance between neighbouring
# points, which is the `tolerance`. The function below finds how many years this farm lasts if it stays
# at one precision throughout.

# %%
east, north = 25 * np.mgrid[0:8, 0:8].reshape(2, -1)
SECONDS_IN_A_YEAR = 365 * 86_400


def years_at(precision, radio, every):
    farm = mplc.read_problem(
        {"x": east, "y": north},
        precision=precision,
        min_precision=precision,
        tolerance=0.6,
        sink=(88, 88),
        energy="2500mAh",
        voltage=3,
        radio=radio,
        packet_size="50B",
        every=every,
    )
    seconds = mplc.solve(farm).lifetime * farm.time_unit
    return seconds / SECONDS_IN_A_YEAR


# %% [markdown]
# We run the farm at precision 4, which has 16 points, and at precision 2, which has 4 points and so a
# quarter of the readings. We repeat this for each kind of hardware, with the time between readings
# ranging from a second to an hour. The figure then shows how much longer the coarser grid lasts.

# %%
hardware = ["802.15.4", "lorawan"]
intervals = [1, 3, 15, 30, 60, 300, 900, 3600]  # In seconds.
# More often than this, LoRaWAN would break Europe's limit on airtime.
shortest = {"802.15.4": 1, "lorawan": 15}
fine = pd.DataFrame(index=intervals)
coarse = pd.DataFrame(index=intervals)
for name in hardware:
    for every in intervals[intervals.index(shortest[name]) :]:
        fine.loc[every, name] = years_at(4, name, every)
        coarse.loc[every, name] = years_at(2, name, every)
gain = coarse / fine - 1

# %% alt="Two falling lines, one for each kind of hardware, which approach zero as the time between readings grows." caption="How much longer the farm of 64 nodes lasts at precision 2 than at precision 4. The rarer the readings, the smaller the gain." tags=["prose"]
_, ax = plt.subplots()
for name, marker in zip(hardware, "os", strict=True):
    ax.semilogx(intervals, 100 * gain[name], marker=marker, label=name)
ax.set_xticks(
    [1, 10, 60, 900, 3600],
    labels=["1 s", "10 s", "1 min", "15 min", "1 h"],
)
ax.set_xlabel("time between readings")
ax.set_ylabel("extra life at precision 2 (%)")
legend(ax)
plt.show()

# %% tags=["prose"]
QUARTER_HOUR = 900
usual_gain = gain.loc[QUARTER_HOUR]
assert usual_gain["802.15.4"] < 0.01
assert usual_gain["lorawan"] > 0.1
longest_interval = {
    name: gain.index[gain[name] > 0.1].max() for name in hardware
}

say("""
Both lines fall towards zero, because the rarer the readings are, the more of each battery goes on
idling. Suppose that the grower wants a reading every 15 minutes. The table gives the lifetimes that she
can choose between.
""")
choices = pd.DataFrame(
    {
        "Hardware": [f"`{name}`" for name in hardware],
        "Years at precision 4": fine.loc[QUARTER_HOUR],
        "Years at precision 2": coarse.loc[QUARTER_HOUR],
    }
)
table(choices, ".2f")
say(f"""
On the mesh, giving up three quarters of her points would lengthen the network's life by less than 1%,
so she may as well keep the finer map. A mesh must report far more often before precision matters. Among
the intervals that we tried, the coarser grid adds at least 10% only when readings are at most
{longest_interval["802.15.4"]} s apart.

That holds for this radio, on a farm where every battery is the same. We have left out the
mesh `6tisch`, in which a few busy relays die long before the rest. There a coarser
map can add a third or more, as it does in [the orchard](own_network.ipynb#choose-the-hardware).

LoRaWAN is different. Its nodes sleep deeply and pay a lot for each packet, so even with a reading every
15 minutes the coarser grid adds {usual_gain["lorawan"]:.0%}.
""")

# %% [markdown]
# ### When the batteries differ
#
# There is a second way for precision to matter, and it works even if packets cost nothing. When the
# batteries differ, the weak nodes idle themselves empty first. Sooner or later some point of the fine
# grid has no live node to read for it. A coarser grid may be able to do without the dead nodes, and
# carry on.
#
# To see this, we take the same farm with `802.15.4` and a reading every 15 minutes, where a coarser grid
# gained almost nothing. This time the batteries are between half and fully charged, and the network may
# drop from precision 4 all the way to precision 1.

# %%
charges = np.random.default_rng(0).uniform(1250, 2500, size=64)
worn = mplc.read_problem(
    {"x": east, "y": north, "battery (mAh)": charges},
    precision=4,
    tolerance=0.6,
    sink=(88, 88),
    voltage=3,
    radio="802.15.4",
    packet_size="50B",
    every="15min",
)
uneven = mplc.solve(worn)

# %% alt="A staircase of precision against days, which steps from precision 4 to 3 and then to 1." caption="The curve of the farm of 64 nodes when its batteries are unequal. Lowering the precision lengthens the network's life, although idling takes nearly all the energy."
plots.curves(uneven)
plt.show()

# %% tags=["prose"]
(skipped,) = uneven.skipped
days_in_a_unit = worn.time_unit / 86_400
first_drop = uneven.periods[0].end * days_in_a_unit
last_day = uneven.lifetime * days_in_a_unit

second_drop = uneven.periods[1].end
is_alive = uneven.remaining_energy(second_drop) > 1
survivors = mplc.Network(
    positions=worn.network.positions[is_alive],
    energy=worn.network.energy[is_alive],
    sink=(88, 88),
    radio=worn.network.radio,
)
holes = mplc.find_holes(replace(worn, network=survivors))
cut_off = {level.precision for level in holes if level.no_route}
assert list(uneven.durations) == [4, 3, 1] and skipped.precision == 2
assert {3, 2} <= cut_off and 1 not in cut_off
say(f"""
The finest map lasts for {first_drop:.0f} days, and coarser maps keep the network useful until day
{last_day:.0f}.

Why does the curve skip precision 2? Precision 3 ends on day {second_drop * days_in_a_unit:.0f}, when so
many relays have died that part of the farm is cut off from the sink. Precision 2 also needs a reading
from that part, so it cannot run either. A coarser grid is not always easier to serve: what matters is
where its points lie. The single point of precision 1 is in the middle of the farm, beside the sink.
""")

# %% [markdown]
# ## What we learnt
#
# - Under idle drain, a node should do its work and then be empty. A network lasts longest if its nodes
#   take turns. In a star, the weakest node of a zone goes first. In a mesh, we have to search for a rota.
# - Steady shares give up some of that lifetime. In return, nothing has to be switched within a period,
#   and the nodes stay alive to stand in for each other.
# - The paper's trade of precision for lifetime pays only when the energy spent on packets rivals
#   the idle drain. That takes frequent readings, or a radio whose packets are expensive.
# - Otherwise, a node's life is simply its battery divided by its idle drain. A coarser grid then helps
#   only because it can carry on after the weak nodes have died.
#
# ## Exercises
#
# **1.** With an idle drain of 0.2 J in a time unit, the six nodes run at precision 2 and then at
# precision 1. How large must the drain be for precision 1 not to run at all? (As in the paper, a
# precision is skipped if it cannot last for one whole time unit.) Start from the problem `idling`, and
# raise the drain in steps.


# %% tags=["solution"]
def curve_with(drain):
    network = replace(six_nodes.network, idle=drain)
    return mplc.solve(replace(idling, network=network))


for drain in np.arange(0.5, 8, 0.25):
    drained = curve_with(drain)
    if 1 not in drained.durations:
        break

period = drained.durations[2]
idled_away = drain * period
# G and H share a point. H takes all the readings that it can, at 3 J
# each on a route that avoids G. G takes the rest, at 2 J each.
readings_by_h = (60 - idled_away) / 3
spent_by_g = 2 * (period - readings_by_h)
left_in_g = 50 - idled_away - spent_by_g
assert 1 not in drained.durations and 0 < left_in_g < 2 + drain
say(f"""
In steps of 0.25, precision 1 first fails to run at a drain of {drain:g} J in a time unit. The first period
then lasts {period:.1f} time units.

Only node G can serve precision 1, and G has the smallest battery, so idling hurts it most. Of its 50 J,
it idles away {idled_away:.2f} J during the first period. It also shares a point with node H, and spends
{spent_by_g:.2f} J on the readings that H cannot afford. That leaves {left_in_g:.2f} J. One time unit at
precision 1 would cost G 2 J for the reading and {drain:g} J for idling, or {2 + drain:g} J in all, which
is just too much.
""")

# %% [markdown]
# **2.** `zone_life` gives the life of one zone whose nodes take turns. Write its counterpart for steady
# shares, `steady_life(batteries, work, idle)`. Bear in mind that it may be best to leave a weak node out
# altogether. For batteries of `[90, 10, 60]`, with `work=3` and `idle=1`, your answer should agree with
# `mplc.solve(replace(pair, network=three.with_energy([90, 10, 60]))).lifetime`.


# %% tags=["solution"]
def steady_life(batteries, work, idle):
    strongest_first = sorted(batteries, reverse=True)
    lives = []
    for size in range(1, len(batteries) + 1):
        team = strongest_first[:size]
        lives.append(sum(team) / (work + size * idle))
    return max(lives)


unequal = [90, 10, 60]
life = steady_life(unequal, work=3, idle=1)
by_library = mplc.solve(replace(pair, network=three.with_energy(unequal)))
assert math.isclose(life, by_library.lifetime, rel_tol=1e-6)
assert life == (90 + 60) / (3 + 2)
life_in_turns = zone_life(unequal, work=3, idle=1)
say(rf"""
Suppose that a team of $n$ nodes lasts until time $T$. Each member offers $E_i - pT$, and together the
offers must pay for the work, $wT$. Setting $\sum_i (E_i - pT) = wT$ gives $T = \sum_i E_i / (w + np)$.
The best team of any size consists of the strongest nodes, so we only need to try each size.

Here the best team is the two strongest nodes, which last for {life:g} time units. The node of 10 J is left
out, because staying alive for that long would cost it more than it holds. With turns it is of use after
all: it works first, and the zone lasts for {life_in_turns:.1f} time units.
""")
