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
# # Replication report
#
# **Which claims of the paper's experiments hold when someone else builds the same thing?**
#
# We wrote the paper's models and its heuristic from the text alone, without the authors' code or
# networks, and repeated the experiments of their Section VI. We have not
# consulted the authors.

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% [markdown]
# ## What there is to compare
#
# The paper prints 38 numbers that we can test. [Table I](table1.ipynb) and [Table II](table2.ipynb)
# give the heuristic's score as a percentage of the optimum's. Between them they have twelve *cells*,
# each for one number of nodes $N$ and one starting precision $K_0$. For each cell they print the
# mean, the least and the greatest of ten random networks, which makes 36 numbers.
# [Figure 3](figure3.ipynb) adds two lifetimes of one network.
#
# We cannot expect to get the same 38 numbers, for two reasons. Our random networks are not the
# authors' networks. And their text leaves several settings open, so we do not know exactly which
# experiment they ran. We therefore ask a more modest question. Is there a plausible way to fill in
# those settings, under which the paper's numbers look like an ordinary run?
#
# You can [run this study again](../book/run_again.md) with other parameters.

# %% tags=["parameters", "hide-input"]
# Networks in each cell, for the second test of our choice.
networks = 200
# Full reaches to try, in metres, beside each mote's own.
reaches = [7.0, 10.0, 15.0, 20.0, 30.0]
# More to try, which had no part in our choice of 30 m.
further_reaches = [40.0, 60.0, 100.0]
reach_networks = 100  # Networks in each cell, for each interpretation.
seed = 0  # Names the sample. No two seeds share a network.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.
recompute = False  # Run again even if rows for these parameters are stored.

# %% tags=["prose"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.patches import Patch

from companion.experiment import Experiment, measurement
from companion.interpretations import CHOSEN, allowed_reaches
from companion.joint_test import false_alarms, judge
from mplc_lib.palette import FAINT, SERIES, tint
from mplc_lib.plots.style import WIDE
from mplc_lib.show.experiment import paper_figures
from mplc_lib.show.page import listed, say, table
from mplc_lib.show.tables import beside_paper

experiment = Experiment("replication", globals())
THRESHOLD = 0.05

first_round = experiment.rows("readings")
second_round = experiment.rows("further_reaches")
grid = pd.concat([first_round, second_round]).drop_duplicates()

# The published interpretation, on networks that had no part in choosing it.
fresh = experiment.rows("confirmation")
fresh["ratio"] = fresh[f"{CHOSEN['after a death']}, {CHOSEN['at a hole']}"]
squares = fresh[fresh["experiment"] == "table1"]
lines = fresh[fresh["experiment"] == "table2"]

# %% [markdown]
# ## The interpretations
#
# Five things are open. We call one answer to each of them an *interpretation* of the paper.
#
# 1. **The mote**, that is, the model of node. The paper cites only the website of the maker,
#    Crossbow. We try a MICAz at 250 kb/s, a MICA2 at its advertised 38.4 kb/s, and a MICA2 at the
#    19.2 kb/s that the simulator Castalia gives it. The last is called the *slow MICA2* below.
# 2. **The full reach** of the radio, which is how far it sends on its highest power level. The lower
#    levels reach fixed fractions of that distance, so the full reach sets the cost of every link. We
#    try several reaches, among them each mote's own: 46 m for a MICAz and 161 m for a MICA2.
# 3. **Which random networks count.** Many have coverage holes, and the paper does not say what became
#    of those. One answer, which we call "any curve", keeps every network on which at least one level can
#    run. Table II then uses the same networks for its three starting precisions, and skips a level that has
#    a hole. The other answer, "starts at $K_0$", draws new networks for each cell, and keeps only those
#    that have no hole at the starting precision.
# 4. **What the heuristic does after a death**, when a node runs empty between two updates. It may
#    *route again* at once. It may *wait* for the next update, while the simulation lets the empty node
#    carry on. Or it may *drop* to the next level.
# 5. **What the heuristic does at a hole**, or at any other level that it cannot run. It may *skip* to
#    the next level, or *stop* for good.
#
# ## The reaches that the paper allows
#
# Although the paper never gives the reach, it says two things that narrow it down. On Table I's
# square of 1 m, every link costs the same. On Table II's line of 10 m, links do not all cost the same.
#
# Suppose that the authors used one radio for both tables. Its lowest power level must then cover the
# square's diagonal of 1.41 m, and yet fall short of the line's 10 m. Since that level reaches a fixed
# fraction of the full reach, we get a range of full reaches for each mote.

# %% tags=["prose"]
ranges = [
    "{:.0f} to {:.0f} m for a {}".format(*allowed_reaches(mote), mote)
    for mote in ("MICAz", "MICA2")
]
say(f"""
Those ranges are {listed(ranges)}. We show some shorter reaches too, but no verdict rests on them. Within its range,
the reach makes no difference to Table I, so we ran that table only once for each mote.
""")


def is_allowed(mote, reach):
    shortest, longest = allowed_reaches(mote)
    return shortest <= reach < longest


# %% [markdown]
# ## One test for all the numbers
#
# The idea is to pretend to be the authors. Under one interpretation, we draw ten of our networks for
# each cell, and work out the table just as they did. We call that a *replay*. If the paper's table is
# odder than nearly all the replays, the interpretation is wrong. The test is of our own design, and
# its code is in `companion/joint_test.py`.
#
# 1. A number's *tail* $t$ is the share of 1,000 replays that lie at least as far out on its side.
# 2. A table's *surprise* is the sum of $-\log \max(t, 1/(n+1))$ over its numbers. Here $n$ is how many
#    networks of each size the replays draw from, which limits how small a tail we can estimate.
# 3. A table's *p-value* is the share of 2,000 further replays that are at least as surprising as the
#    paper's table. These come from one half of our networks and the tails from the other, over
#    twenty different splits, so that no replay is judged by its own networks.
# 4. A replay of Figure 3 is one of our networks that, like the paper's, lives longer from the lower
#    start. Its surprise is the distance of the logarithms of its two lifetimes from their medians.
# 5. We judge an interpretation by the least of its three p-values, $p_{\min}$. The worst of three tries
#    is bound to look a little odd, and the *joint p-value* $1 - (1 - p_{\min})^3$ allows for that.
#
# We call an interpretation **rejected** if its joint p-value is below 0.05.
#
# ## Which interpretations survive

# %% alt="Two grids of boxes, with a row for each mote and reach and a column for each version of the heuristic. Nearly all are grey, for rejected. The blue ones, which are not rejected, are in the rows of the MICA2." caption="The joint p-value of every interpretation. A blue box is not rejected, and a grey box is rejected. Values below 0.01 are not written. The hatched rows have a reach that the paper's own text rules out." tags=["prose"]
SHORT_NAMES = {"MICA2 at 19.2 kb/s": "slow MICA2"}
verdicts = judge(grid)
verdicts["allowed"] = [
    is_allowed(mote, reach)
    for mote, reach in zip(verdicts["mote"], verdicts["reach"], strict=True)
]
verdicts["survives"] = verdicts["p"] >= THRESHOLD
verdicts["radio"] = verdicts["mote"].replace(SHORT_NAMES)
verdicts["radio"] += verdicts["reach"].map(", {:g} m".format)
after_a_death = verdicts["after a death"].str.split().str[0]
verdicts["heuristic"] = after_a_death + "\n" + verdicts["at a hole"]

REJECTED, SURVIVES = tint(FAINT, 0.25), SERIES[0]
RULED_OUT = {"facecolor": "none", "edgecolor": (FAINT, 0.6), "hatch": "//"}


def p_value_label(p_value):
    if p_value < 0.01:
        return ""
    return f"{p_value:.3f}"


def draw_verdicts(ax, draw, title):
    shown = verdicts[verdicts["draw"] == draw]
    shown = shown.sort_values(["mote", "reach"], kind="stable")
    p_values = shown.pivot_table("p", "radio", "heuristic", sort=False)
    sns.heatmap(
        p_values >= THRESHOLD,
        annot=p_values.map(p_value_label),
        annot_kws={"fontsize": 10},
        fmt="",
        cmap=[REJECTED, SURVIVES],
        vmin=0,
        vmax=1,
        cbar=False,
        linewidths=1,
        yticklabels=True,
        ax=ax,
    )
    allowed = shown.groupby("radio", sort=False)["allowed"].all()
    for row in np.flatnonzero(~allowed):
        ax.axhspan(row, row + 1, linewidth=0, **RULED_OUT)
    ax.set(title=title, ylabel="")
    ax.set_xlabel("after a death (above), at a hole (below)")
    ax.tick_params(rotation=0, length=0, labelsize=11)


height = 1.6 + 0.21 * verdicts["radio"].nunique()
figure, panels = plt.subplots(ncols=2, sharey=True, figsize=(WIDE, height))
draw_verdicts(panels[0], "any curve", title="Any curve counts")
draw_verdicts(panels[1], "starts at K0", title="Networks start at $K_0$")
key = [
    Patch(color=SURVIVES, label="not rejected: p ≥ 0.05"),
    Patch(color=REJECTED, label="rejected"),
    Patch(label="reach ruled out", **RULED_OUT),
]
figure.legend(handles=key, loc="outside upper center", ncols=3)
plt.show()

# %% tags=["prose"]
allowed = verdicts[verdicts["allowed"]]
say(f"""
We tested {len(verdicts)} interpretations, each on {reach_networks} networks in a cell and five times as many for Figure 3.
The function `verify` checked the proof of every optimum. Of the {len(allowed)} interpretations with a reach that the paper
allows, the test fails to reject {allowed["survives"].sum()}. These five fit best.
""")
P_VALUES = {
    "p": "Joint p",
    "table1": "Table I",
    "table2": "Table II",
    "figure3": "Figure 3",
}
SETTINGS = {
    "radio": "Mote and reach",
    "draw": "Networks",
    "after a death": "After a death",
    "at a hole": "At a hole",
}
best = allowed.nlargest(5, "p")[[*SETTINGS, *P_VALUES]]
best = best.rename(columns=SETTINGS | P_VALUES)
table(best, ".3f")

# %% [markdown]
# ## What we chose
#
# We publish Figure 3 and both tables under this interpretation: **a MICA2 with a full reach of 30 m, any
# network that has a curve, and a heuristic that routes again after a death and stops at a hole.**
#
# It fitted best among the reaches of up to 30 m and each mote's own, which are those that we chose from.
# Three of our decisions bias the test towards it.
#
# - **We drew up the list of interpretations with some knowledge of the results,** since we had already
#   tried both motes at several reaches.
# - **We settled the details of the test after seeing the data.** We tried five ways of turning the paper's
#   numbers into one p-value. We kept the one described above, because it rejects no more than 5% of true
#   interpretations, and still notices when a single experiment is far off. Our interpretation came first
#   under four of the five. One of the five does reject it on fresh networks, but that version also rejects
#   many interpretations that are true.
# - **We picked the winner for its p-value,** so its p-value flatters it. Part of that is luck in our own
#   sample of networks, which we can remove by testing the winner again on fresh networks. But nothing can
#   remove the fact that we picked it to fit the paper's numbers.

# %% tags=["prose"]
retests = judge(fresh).set_index(["after a death", "at a hole"])
retest = retests.loc[CHOSEN["after a death"], CHOSEN["at a hole"]]
if_waiting = retests.loc["wait for the update", "stop"]
if_skipping = retests.loc["route again", "skip"]
if_both = retests.loc["wait for the update", "skip"]
say(f"""
On {networks} fresh networks in each cell, our choice has a joint p-value of **{retest["p"]:.2f}**. A heuristic that waits
for its update has {if_waiting["p"]:.2f}, one that skips at a hole has {if_skipping["p"]:.3f}, and one that does both has
{if_both["p"]:.3f}.
""")
if experiment.as_published:
    assert min(retest["p"], if_waiting["p"]) >= THRESHOLD
    assert max(if_skipping["p"], if_both["p"]) < THRESHOLD
    say(
        "The data thus favours stopping, but cannot tell routing again from waiting."
    )
say(f"""
The test does not reject too readily. When we make Table II from one half of these networks and test it with the other,
so that the interpretation is true by construction, it is rejected {false_alarms(lines, "ratio"):.0%} of the time.
""")

# %% [markdown]
# ## Does the reach matter?
#
# Here we keep the other four settings of our interpretation, and vary only the MICA2's reach. The last
# column answers Figure 3's question: in what share of the networks does starting at precision 6 give a
# longer life than starting at 8?

# %% tags=["prose"]
lifetimes = grid[grid["experiment"] == "figure3"].pivot(
    index=["mote", "reach", "seed"], columns="precision", values="lifetime"
)
life_ratio = lifetimes[6] / lifetimes[8]
by_radio = ["mote", "reach"]
lengthens = (life_ratio > 1.001).groupby(by_radio).mean()
shortens = (life_ratio < 0.999).groupby(by_radio).mean()
samples = life_ratio.reset_index().groupby(by_radio)["seed"].agg(tuple)
assert not experiment.as_published or samples.nunique() == 1

by_reach = verdicts
for setting in ("mote", "draw", "after a death", "at a hole"):
    by_reach = by_reach[by_reach[setting] == CHOSEN[setting]]
by_reach = by_reach.set_index("reach").sort_index()
reach_table = pd.DataFrame(
    {
        "Joint p": by_reach["p"],
        "A lower start lengthens life": lengthens[CHOSEN["mote"]],
    }
)
table(
    reach_table.rename_axis("Full reach (m)"),
    {"Joint p": ".3f", "A lower start lengthens life": ".0%"},
)

if experiment.as_published:
    fitting = by_reach.index[by_reach["survives"]]
    assert fitting.tolist() == [30, 40, 60, 100]
    allowed_radios = [each for each in lengthens.index if is_allowed(*each)]
    least, most = lengthens[allowed_radios].agg(["min", "max"])
    assert most < 0.25 and shortens[allowed_radios].min() > 0.5
    assert lengthens["MICA2", 7] > lengthens["MICA2", 10] > 0.5
    say(f"""
    The fit does not depend on our having picked 30 m, since reaches of {listed(f"{reach:g}" for reach in fitting)} m all
    survive, although the mote's own 161 m does not. Over all three motes and every reach that the paper allows, a lower start lengthens life in {least:.0%} to
    {most:.0%} of the networks. It pays in most networks only at reaches of 10 m or less, which the paper rules out.
    """)

# %% [markdown] tags=["headline"]
# ## Verdicts

# %% tags=["prose", "headline"]
if experiment.as_published:
    cells = beside_paper(lines, "table2")
    below_the_paper = lines["ratio"] < cells["paper min"].min()
    distinct_ratios = lines.groupby(["nodes", "seed"])["ratio"].nunique()
    same_from_every_start = (distinct_ratios == 1).groupby("nodes").mean()
    seconds = measurement("benchmark")["races"][0]
    speed_up = round(seconds["paper-lp"] / seconds["paper-heuristic"], -2)
    median_life = lifetimes[8].groupby(by_radio).median()
    papers_life = paper_figures("figure3")["lifetime"][0]

    in_first_round = ~verdicts["reach"].isin(further_reaches)
    winner = verdicts.loc[verdicts.loc[in_first_round, "p"].idxmax()]
    assert winner[list(CHOSEN)].to_dict() == CHOSEN
    assert set(grid.loc[grid["experiment"] == "figure3", "nodes"]) == {80}
    assert retest[list(P_VALUES)].min() >= THRESHOLD
    assert not verdicts.loc[verdicts["mote"] == "MICAz", "survives"].any()
    say(f"""
    **We reproduce the paper's Table I, but its Table II stays unconfirmed.**

    | The paper's claim | Our verdict | What we measure |
    |---|---|---|
    | On squares, the heuristic scores about 97% of the optimum ([Table I](table1.ipynb)) | **Reproduced**, whichever node and radio we assume | It scores {squares["ratio"].mean():.1%} |
    | On lines, it scores 79% to 91% ([Table II](table2.ipynb)) | **Not rejected**, but only under settings that we fitted | It scores {cells["mean"].min():.0%} to {cells["mean"].max():.0%} |
    | It does worse on lines than on squares | **Reproduced** | It scores {lines["ratio"].mean():.1%} on lines overall |
    | The number of nodes matters more than the starting precision | **Not tested** by this design | Coverage holes give {same_from_every_start[50]:.0%} of our lines of 50 nodes the same score from every start |
    | The heuristic is at least ten times faster than the optimum | **Reproduced**, if the optimum comes from the paper's models and not from [our exact method](performance.ipynb) | Our compiled heuristic is {speed_up:,.0f} times faster than Pyomo and GLPK on one line |
    | One line of nodes lives for {papers_life:,} time units ([Figure 3](figure3.ipynb)) | **The right size**, if the nodes are Crossbow's MICA2 | Our median line lives for {median_life["MICA2", 30]:,.0f} time units, or {median_life["MICAz", 30]:,.0f} with the MICAz |
    | Starting at a lower precision can lengthen life | **True**, but it is the exception | It lengthens life in {lengthens["MICA2", 30]:.0%} of our lines, and shortens it in {shortens["MICA2", 30]:.0%} |

    **The samples.** The scores come from {len(squares)} random squares, and from {len(distinct_ratios)} random lines with three
    starting precisions each. The last two rows come from {len(samples.iloc[0])} lines of 80 nodes that can start at both
    precision 8 and precision 6. All have [the settings that we chose](#what-we-chose). Other pages use other samples or
    radios, so their figures differ.

    **Why we do not count Table II as reproduced.** Of the {len(verdicts)} ways in which we filled in the paper's open settings, the
    best assume that the heuristic stops at a level that it cannot run. Stopping scatters the scores widely, and an assumption
    that allows more outcomes is harder to reject. Indeed, {below_the_paper.mean():.0%} of our runs fall below the worst of the
    paper's 90 runs. Our means also fall as the starting precision rises, and the paper's do not.
    """)
else:
    say(experiment.caveat)
    table(best, ".3f")

# %% [markdown]
# ## The settings in the rest of the book
#
# Only Figure 3 and Tables I and II try to match the authors' set-up. The library's own heuristic always skips
# a level that it cannot run, since skipping never shortens a curve, and the chapters beyond the paper use it in
# that form. Their lines have a MICAz with a reach of 10 m. That cannot be the authors' radio, but it makes
# distance matter on a short line. On Table I's square they use the radio `constant`, on which every link costs the same.
# These commands run the two tables under those settings:
#
# ```bash
# make run NAME=table2 SET="radio=micaz-10m at_a_hole=skip"
# make run NAME=table1 SET="radio=constant at_a_hole=skip"
# ```
#
# ## Errata
#
# We found three slips in the paper's notation.
#
# | Where | What the paper prints | What we take it to mean |
# |---|---|---|
# | Equation (2) | $q_M$ on the right-hand side | $q_m$, as in equation (11) |
# | Section IV | The index $k$ of the points runs up to $K$ in one place | It runs up to $K^2$ on a square, and up to $K$ on a line |
# | Section IV | The grid's spacing is $w = 1/(K+1)$ | It is $w = I/(K+1)$, as in Section III |
#
# ## Assumptions
#
# The paper leaves some smaller things open too. We settle these in the same way under every interpretation. The
# [bibliography](../book/bibliography.md) lists the sources that are named in brackets.
#
# | What the paper leaves open | What we assume |
# |---|---|
# | The units of flow and energy | Flow is in bits, and energy in joules. The energy for one bit is the radio's current, times 3 V, times the time that a bit takes |
# | The currents of a MICAz | Receiving draws 19.7 mA (Crossbow). Sending draws 8.5 to 17.4 mA, over eight power levels (Avrora) |
# | The currents of a MICA2 | Receiving draws 7.4 mA. Sending draws 5.3 to 26.7 mA, over seven power levels (Castalia) |
# | The cost of sensing | Sensing draws 5 mA for the time that one bit takes to send (Crossbow) |
# | The reach of each power level | A level that sends 24 dB more weakly than another reaches a tenth as far (Castalia) |
# | Where the nodes and the sink stand | The nodes are uniformly random, and the sink is at the origin |
# | Who pays for a packet | A sensor pays $\xi + e_{ij}$, a relay pays $e_r + e_{ij}$, and the sink pays nothing |
# | What happens if MP-IP is infeasible | The curve ends |
# | How short a period may be. Only MP-IP's equation (12) sets a limit, of one time unit | Every method skips a level that cannot last one time unit. It also skips one that would add less than a millionth to the life so far |
# | What happens if candidate sets overlap | A node that serves two points pays for both |
# | The weight $b$ of equation (15) can overflow, or be infinite | We store $\log b$, and leave empty nodes out of the routing |
# | How often the sensing term $\xi b$ of equation (14) counts | It counts once for a path, at the sensor, when the sensor is chosen |
# | What to do if the heuristic scores above 100% | We report the ratio as it is |
# | The lowest precision in Figure 3 | It is 3 |
#
# The [map of the paper](../book/paper_map.md) links each equation, figure and table to its chapter, function and test.
