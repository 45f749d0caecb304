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
# Under idle drain, energy that is kept for later leaks away. We shall find that **nodes should take
# turns** and that, if nobody relays, **the weakest should work first**. We then ask when the drain is so large that a coarser map
# saves almost nothing.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math
from dataclasses import replace
from itertools import permutations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import mplc_planner as mplc
from mplc_lib.plots.style import WIDTH, legend
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say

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
# time unit is one second. The nodes work together, in *steady shares*, unless we set `turns=True`.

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
# ## Weakest first
#
# Our two nodes were alike, so either could go first. When nodes differ, we have to choose a *rota*: a
# timetable that says who works when. We start with a single *zone*, a group of nodes of which any one
# may report for the whole group. For now, every node sends straight to the sink, and nobody relays.
#
# **How long does one turn last?** Node $i$ starts with $E_i$ joules, and loses $p_i$ to idling in every
# time unit. During its turn it also spends $w_i$ on packets in each time unit.
# If it takes over at time $t$, it has $E_i - p_i t$ joules left, and from then on it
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
# To test the rule, take three nodes of 90, 40 and 60 J, with the same costs as before, and try all six
# orders.


# %%
def rota_life(batteries, work, idle):
    """When the last node is empty, if they work in the order given."""
    time = 0
    for energy in batteries:
        left = max(energy - idle * time, 0)
        time += left / (idle + work)
    return time


for order in permutations([40, 60, 90]):
    print(f"{order}: {rota_life(order, work=3, idle=1):.3f} time units")

three = mplc.Network(
    positions=[1, 1, 1], energy=[90, 40, 60], sink=0, radio=radio, idle=1
)
best = mplc.solve(replace(pair, network=three, turns=True))
print(f"The library:  {best.lifetime:.3f} time units")

# %% tags=["prose"]
lives = [rota_life(order, 3, 1) for order in permutations([40, 60, 90])]
assert lives[0] == max(lives) and math.isclose(best.lifetime, lives[0])
say("""
Weakest first, in the top line, lasts longest, and the library finds the same lifetime.

Our rule solves more than a single zone. If no node relays or belongs to two zones, the zones cannot affect each
other, and the map lasts until its shortest-lived zone gives out. Most networks that use LoRaWAN, a long-range
radio, are of this kind.
""")

# %% [markdown]
# ## With relays
#
# In a *mesh*, nodes pass on each other's packets. How hard a node works then depends on everyone's
# routes, and we can no longer find the best rota by sorting. The library searches for a good rota
# instead, [with no proof that it is the best](../book/limits.md#what-is-proven-under-idle-drain). The
# docstring of the package `mplc_planner.planning.turns` explains the search.
#
# ## When does precision matter?
#
# The paper's idea is to trade precision for lifetime: a coarser grid has fewer points, so the nodes
# send fewer packets. But a coarser grid does nothing to reduce the idle drain. The saving can only be
# worth having if packets are a fair part of what the busiest nodes spend, and that depends on the
# hardware and on how often each point reports.
#
# We compare two of the library's [kinds of hardware](../book/hardware.md): the mesh `802.15.4`, whose
# nodes listen 1% of the time, and `lorawan`. The test farm has 64 nodes with equal batteries, in a
# square grid 25 m apart. The function below finds how long this farm lasts if it stays at one precision
# throughout.

# %%
east, north = 25 * np.mgrid[0:8, 0:8].reshape(2, -1)


def life_at(precision, radio, every):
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
    return mplc.solve(farm).lifetime


# %% [markdown]
# We run the farm at precision 4, which has 16 points, and at precision 2, which has 4 points and so a
# quarter of the readings. We repeat this for each kind of hardware, with the time between readings
# ranging from a second to an hour.

# %%
hardware = ["802.15.4", "lorawan"]
intervals = [1, 3, 15, 30, 60, 300, 900, 3600]  # In seconds.
# More often than this, LoRaWAN would break Europe's limit on airtime.
shortest = {"802.15.4": 1, "lorawan": 15}
gain = pd.DataFrame(index=intervals)
for name in hardware:
    for every in intervals[intervals.index(shortest[name]) :]:
        fine = life_at(4, name, every)
        coarse = life_at(2, name, every)
        gain.loc[every, name] = coarse / fine - 1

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
say(f"""
Both lines fall towards zero, because the rarer the readings are, the more of each battery goes on
idling. Suppose that the grower wants a reading every 15 minutes. On the mesh, giving up three quarters of
her points would lengthen the network's life by less than 1%, so she may as well keep the finer map.
LoRaWAN's nodes sleep deeply and pay a lot for each packet, so there the coarser grid adds {usual_gain["lorawan"]:.0%}.

That holds for these radios, on a farm where every battery is the same. A coarser map also helps when it can
carry on after some nodes have died. That happens when the batteries differ, and in the mesh `6tisch`, whose
busy relays die long before the rest, as in [the orchard](own_network.ipynb#choose-the-hardware).
""")

# %% [markdown]
# ## Exercises
#
# **Build it.** `rota_life` gives the life of a zone whose nodes take turns. Write its counterpart for
# steady shares, in which every node that takes part must stay alive to the end. Bear in mind that it
# may be best to leave a weak node out altogether.


# %%
def steady_life(batteries, work, idle):
    """How long a zone lasts if its nodes work together."""


cases = [(([60, 60], 3, 1), 24), (([90, 10, 60], 3, 1), 30)]
check(steady_life, cases)


# %% tags=["solution"]
def steady_life(batteries, work, idle):
    strongest_first = sorted(batteries, reverse=True)
    lives = []
    for size in range(1, len(batteries) + 1):
        team = strongest_first[:size]
        lives.append(sum(team) / (work + size * idle))
    return max(lives)


check(steady_life, cases)
unequal = replace(pair, network=three.with_energy([90, 10, 60]))
assert math.isclose(mplc.solve(unequal).lifetime, 30, rel_tol=1e-6)
say(r"""
A team of $n$ nodes that lasts until time $T$ pays $wT$ for the work and $npT$ for idling, so
$T = \sum_i E_i / (w + np)$. The best team of any size consists of the strongest nodes, so we only need to try
each size. In the second case the node of 10 J is left out, because staying alive would cost it more than it holds.
""")
