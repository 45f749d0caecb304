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
# consulted the authors. Our verdicts come first, and the rest of the page explains how we reached them.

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
from matplotlib.ticker import PercentFormatter

from companion.experiment import Experiment, measurement, stored_rows
from companion.interpretations import CHOSEN, MOTES, allowed_reaches
from companion.joint_test import (
    PAPERS_NETWORKS,
    false_alarms,
    judge,
    papers_surprises,
    replay,
)
from mplc_lib.palette import FAINT, SERIES, tint
from mplc_lib.plots.style import WIDE, WIDTH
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
ranges = []
for mote in ("MICAz", "MICA2"):
    make_radio, _ = MOTES[mote]
    lowest_level = make_radio(reach=1).power_levels[0]
    shortest, longest = allowed_reaches(mote)
    ranges.append(
        {
            "Mote": mote,
            "Share of the full reach that the lowest level covers": lowest_level.reach,
            "Shortest full reach (m)": shortest,
            "Longest full reach (m)": longest,
        }
    )
table(
    pd.DataFrame(ranges),
    {"Share of the full reach that the lowest level covers": ".1%"},
)


def is_allowed(mote, reach):
    shortest, longest = allowed_reaches(mote)
    return shortest <= reach < longest


# %% [markdown]
# A reach outside its mote's range contradicts the paper, however well it may fit the numbers. We did
# try some shorter reaches, and we show them, but no verdict rests on them.
#
# Within the range, every link on the square uses the lowest power level, so the reach makes no
# difference to Table I. We therefore ran that table only once for each mote, at the mote's own reach.

# %% tags=["prose"]
say(f"""
For each interpretation, we solved {reach_networks} networks in each cell of the tables, and five times as many
for Figure 3. The function `verify` checked the proof of every optimum.
""")

# %% [markdown]
# ## One test for all the numbers
#
# The idea is to pretend to be the authors. Under one interpretation, we draw ten of our networks for
# each cell, and work out the table just as they did. We call that a *replay*. Every replay gives a
# slightly different table. If the paper's table looks like a typical replay, the interpretation may
# be theirs. If the paper's table is odder than nearly all the replays, the interpretation is wrong.
#
# This test is of our own design. Its code is in the project's file `companion/joint_test.py`.
#
# ### How odd is one number?
#
# Take one number of Table II that our networks do not match well: the mean of the cell with 100 nodes
# and $K_0 = 8$. The histogram shows that mean in 1,000 replays, under the interpretation that [we chose in the end](#what-we-chose).
# The histograms of this section draw on a larger, separate sample of networks, which we solved to test
# that choice a second time.

# %% alt="A bell-shaped histogram of the mean ratio in 1,000 replays, with a vertical line at the paper's value." caption="One number of Table II in 1,000 replays. The coloured replays lie at least as far out as the paper's value, and their share is the number's tail." tags=["prose"]
in_cell = (lines["nodes"] == 100) & (lines["precision"] == 8)
pool = lines.loc[in_cell, ["ratio"]].to_numpy()
replayed = replay(
    [pool],
    networks=PAPERS_NETWORKS,
    times=1000,
    random=np.random.default_rng(0),
)
replayed_means = replayed[:, 0]
papers_cells = paper_figures("table2").set_index(["nodes", "precision"])
papers_mean = papers_cells.loc[(100, 8), "mean"]

if papers_mean >= np.median(replayed_means):
    in_tail = replayed_means >= papers_mean
else:
    in_tail = replayed_means <= papers_mean


def draw_replays(ax, values, are_odder, papers_value, bin_width):
    # One bin starts at the paper's value, so that none has two colours.
    offsets = (values - papers_value) / bin_width
    steps = np.arange(np.floor(offsets.min()), offsets.max() + 1)
    ax.hist(
        [values[are_odder], values[~are_odder]],
        bins=papers_value + bin_width * steps,
        stacked=True,
        color=[SERIES[0], tint(FAINT, 0.7)],
        label=["at least as odd", "less odd"],
    )
    ax.axvline(papers_value, color=SERIES[1], lw=2.5, label="the paper")
    ax.set_ylabel("replays")


def add_legend(figure):
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3)


figure, ax = plt.subplots(figsize=(WIDTH, 2.8))
draw_replays(ax, replayed_means, in_tail, papers_mean, bin_width=0.01)
ax.set_xlabel("the heuristic's mean score, as a share of the optimum's")
ax.xaxis.set_major_formatter(PercentFormatter(xmax=1, decimals=0))
add_legend(figure)
plt.show()

# %% tags=["prose"]
say(f"""
The paper prints a mean of {papers_mean:.1%}, and {in_tail.mean():.0%} of the replays lie at least as far out on that
side. We say that this number's *tail* is $t = {in_tail.mean():.2f}$. A number in the very middle of the replays has
$t = 0.5$, and a number that hardly any replay reaches has a tail near zero.
""")

# %% [markdown]
# ### How odd is a whole table?
#
# Table II has 27 numbers, and one or two of them will have a small tail by chance alone. So we do not
# judge them one at a time. We add up the evidence into a single figure, the table's *surprise*:
#
# $$\text{surprise} = \sum_{\text{numbers}} -\log \max\Bigl(t, \frac{1}{n+1}\Bigr).$$
#
# The smaller a number's tail, the more it adds. Here $n$ is how many networks of each size the replays
# draw from. With only $n$ networks we cannot estimate a probability below about $1/(n+1)$, so we round
# smaller tails up to that. The rounding also keeps any single number from deciding the verdict.
#
# ### Is that a lot of surprise?
#
# No formula can tell us, because the 27 numbers are not independent: cells of the same size may share
# their networks. So we find out by experiment. We work out the surprise of many replays, as if each
# were the paper's table. The *p-value* is the share of replays that are at least as surprising as the
# paper. A small p-value means that our interpretation would hardly ever have produced such a table.
#
# One precaution makes this fair. We now use replays for two jobs: some tell us each number's tail, and
# others stand in for the paper. A stand-in would look too ordinary if it were made of the very networks
# that gave us the tails. So we split our networks into two halves, one for each job.
#
# The first half gives the tails, from 1,000 replays. The second half gives 100 stand-ins. We repeat this
# with twenty different splits, and so get 2,000 stand-ins in all. Here are their surprises, beside the
# paper's, under two interpretations.

# %% alt="Two histograms of the surprise of 2,000 replays, each with a vertical line at the paper's surprise. In the upper one the line stands in the right-hand slope, and in the lower one at the far end of the tail." caption="The test of Table II, if the heuristic stops at a hole (above) and if it skips the hole (below). The p-value is the share of the replays that lie to the right of the paper. The paper's own surprise differs a little from split to split, so we have shifted each split sideways to put the paper in one place." tags=["prose"]
figure, panels = plt.subplots(2, sharex=True, figsize=(WIDTH, 4.8))
for ax, at_a_hole in zip(panels, ("stop", "skip"), strict=True):
    papers, replays = papers_surprises(
        "table2", lines, ratio=f"route again, {at_a_hole}"
    )
    are_odder = replays >= papers - 1e-9
    papers_median = np.median(papers)
    aligned = replays - papers + papers_median
    draw_replays(
        ax, aligned.ravel(), are_odder.ravel(), papers_median, bin_width=1.5
    )
    p_value = (1 + are_odder.sum()) / (1 + are_odder.size)
    title = f"If the heuristic {at_a_hole}s at a hole: p = {p_value:.3f}"
    ax.set_title(title, loc="left")
panels[1].set_xlabel("surprise of the whole of Table II")
add_legend(figure)
plt.show()

# %% [markdown]
# Table I is tested in the same way. Figure 3 shows a single network, so a replay of it is one of our
# networks. The authors show a network that lives longer from the lower start, so we draw only from those
# of ours that do too. Picture each such network as a dot, with the logarithms of its two lifetimes as the
# coordinates. A network's surprise is its distance from the middle of that cloud of dots, which we take to
# be the median in each direction.
#
# ### All three experiments together
#
# An interpretation must explain all three experiments, so we judge it by the one that it explains worst.
# Let $p_{\min}$ be the least of the three p-values. The worst of three tries is bound to look a little
# odd, and the *joint p-value* allows for that:
#
# $$p = 1 - (1 - p_{\min})^3.$$
#
# This is the chance that the worst of three experiments looks so bad, if the interpretation is true. We
# call an interpretation **rejected** if its joint p-value is below 0.05.
#
# ## Which interpretations survive
#
# The figure has one box for each interpretation. The rows are the motes and reaches, the two panels are
# the two ways of choosing networks, and the columns are the versions of the heuristic.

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
We tested {len(verdicts)} interpretations, of which {len(allowed)} have a reach that the paper allows. Of those
{len(allowed)}, the test fails to reject {allowed["survives"].sum()}. The table lists the five interpretations that fit
best. It gives the joint p-value, and then the p-value of each experiment alone.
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
# It is not the first row of the table above, because we tested in two rounds. The first round tried reaches
# of up to 30 m, and each mote's own reach. This interpretation fitted best, and we adopted it. The second
# round added the reaches of 40, 60 and 100 m. Two of them fit slightly better, but we kept our choice.
#
# Three of our decisions bias the test towards this interpretation.
#
# - **We drew up the list of interpretations with some knowledge of the results.** The first round's list
#   was fixed before it ran, but we had already tried both motes at several reaches.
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
Here is that second test, with {networks} fresh networks in each cell. These are also the networks behind the
histograms above. The first row is the interpretation that we chose, and the others change its heuristic.
""")
heuristics = [
    "routes again and stops (our choice)",
    "waits for the update after a death",
    "skips at a hole",
    "waits and skips",
]
retested = pd.DataFrame([retest, if_waiting, if_skipping, if_both])[
    list(P_VALUES)
]
retested.insert(0, "The heuristic", heuristics)
table(retested.rename(columns=P_VALUES).reset_index(drop=True), ".3f")
if experiment.as_published:
    assert min(retest["p"], if_waiting["p"]) >= THRESHOLD
    assert max(if_skipping["p"], if_both["p"]) < THRESHOLD
    say(f"""
    Our choice survives, with a joint p-value of **{retest["p"]:.2f}**, which is lower than in the first round. A
    heuristic that waits for its update survives as well, so the data cannot tell those two apart. Both heuristics that skip
    had narrowly survived the first round, and are rejected on this larger sample.
    """)
say(f"""
We also checked that the test does not reject too readily. We made versions of Table II from one half of these
networks, and tested them with the other half, as if each were the paper's table. The interpretation is then true by
construction, so the test should reject it at most 5% of the time. It did so {false_alarms(lines, "ratio"):.0%} of the time.
""")

# %% [markdown]
# ## Does the reach matter?
#
# The choice of 30 m may look arbitrary. To see what depends on it, we keep the other four settings of our
# interpretation, and vary only the MICA2's reach. For each reach, the table gives the p-value of Table II
# and the verdict of the joint test. It also answers Figure 3's question: in what share of the networks does
# starting at precision 6 give a longer life than starting at 8? Every row uses the same networks.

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
        "The paper allows it": by_reach["allowed"].map(
            {True: "yes", False: "no"}
        ),
        "Table II's p-value": by_reach["table2"],
        "Joint test": by_reach["survives"].map(
            {True: "not rejected", False: "rejected"}
        ),
        "A lower start lengthens life": lengthens[CHOSEN["mote"]],
    }
)
table(
    reach_table.rename_axis("Full reach (m)"),
    {"Table II's p-value": ".4f", "A lower start lengthens life": ".0%"},
)

if experiment.as_published:
    fitting = by_reach.index[by_reach["survives"]]
    assert fitting.tolist() == [30, 40, 60, 100]
    allowed_radios = [each for each in lengthens.index if is_allowed(*each)]
    least, most = lengthens[allowed_radios].agg(["min", "max"])
    assert most < 0.25 and shortens[allowed_radios].min() > 0.5
    assert lengthens["MICA2", 7] > lengthens["MICA2", 10] > 0.5
    survey = stored_rows("figure3")
    survey = survey[survey["lower_levels"].str[0] == "6"]
    survey_ratio = survey["lower_lifetime"] / survey["lifetime"]
    say(f"""
    The fit does not depend on our having picked 30 m. Reaches of {listed(f"{reach:g}" for reach in fitting)} m all
    survive, and two of them fit Table II better than 30 m does. The one allowed reach that fails is the mote's own, 161 m.

    The answer to Figure 3's question hardly depends on the reach either. Over all three motes and every reach that the paper
    allows, a lower start lengthens life in {least:.0%} to {most:.0%} of the networks. It pays in most networks only at
    reaches of 10 m or less, which the paper rules out. (Our [page on Figure 3](figure3.ipynb) surveys a different sample of
    {len(survey)} networks at 30 m, and finds {(survey_ratio > 1.001).mean():.0%}. The sample here has {len(samples.iloc[0])}.)
    """)

# %% [markdown]
# ## The verdicts in full


# %% tags=["prose"]
def spread(by):
    """How far the lines' means vary with `by`, in percentage points."""
    means = lines.groupby(by)["ratio"].mean()
    return 100 * (means.max() - means.min())


if experiment.as_published:
    cells = beside_paper(lines, "table2")
    below_the_paper = lines["ratio"] < cells["paper min"].min()
    distinct_ratios = lines.groupby(["nodes", "seed"])["ratio"].nunique()
    same_from_every_start = (distinct_ratios == 1).groupby("nodes").mean()
    seconds = measurement("benchmark")["races"][0]
    speed_up = round(seconds["paper-lp"] / seconds["paper-heuristic"], -2)
    median_life = lifetimes[8].groupby(by_radio).median()
    papers_life, papers_longer_life = paper_figures("figure3")["lifetime"]
    papers_gain = papers_longer_life / papers_life - 1
    at_30_m = life_ratio["MICA2", 30]

    in_first_round = ~verdicts["reach"].isin(further_reaches)
    winner = verdicts.loc[verdicts.loc[in_first_round, "p"].idxmax()]
    assert winner[list(CHOSEN)].to_dict() == CHOSEN
    assert retest[list(P_VALUES)].min() >= THRESHOLD
    assert max(at_30_m.max(), survey_ratio.max()) - 1 < papers_gain
    assert not verdicts.loc[verdicts["mote"] == "MICAz", "survives"].any()
    assert spread("nodes") > spread("precision")
    say(f"""
    **On squares, the heuristic scores about 97% (Table I): reproduced.** We get {squares["ratio"].mean():.1%}. This
    result does not depend on our choice of mote or reach. The only version of the heuristic that it rules out is the one
    that drops a level at the first death.

    **On lines, the heuristic scores 79% to 91% (Table II): not rejected, under an interpretation that we chose after the
    fact.** The means of our cells run from {cells["mean"].min():.0%} to {cells["mean"].max():.0%}. With the same radio, the
    second test rejects a heuristic that skips holes (p = {if_skipping["p"]:.3f}). That is some evidence that the authors'
    heuristic stopped at a hole.

    The evidence is weak, however. Stopping scatters the ratios widely, and an interpretation that allows more outcomes is
    harder to reject. Indeed, {below_the_paper.mean():.0%} of our runs fall below the worst of the paper's 90 runs. Our means
    also fall as $K_0$ rises, and the paper's do not. For these reasons we do not count Table II as reproduced.

    **The heuristic does worse on lines than on squares: reproduced.** It scores {lines["ratio"].mean():.1%} on our lines, and
    {squares["ratio"].mean():.1%} on our squares.

    **The number of nodes matters more than the starting precision: not tested by this design.** Our means do vary more with
    $N$, by {spread("nodes"):.1f} percentage points, than with $K_0$, by {spread("precision"):.1f} points. But part of that finding
    is built into the experiment. A network whose higher levels have holes runs the same curve from all three starts. Among our
    networks of 50 nodes, {same_from_every_start[50]:.0%} give the same ratio from every start.

    **The heuristic is at least ten times faster than the optimum: reproduced, for the paper's own models.** We timed both on one
    test network, a line. Our compiled heuristic is {speed_up:,.0f} times faster than a single run of the paper's two models, which
    includes building them in Pyomo and solving them with GLPK. However,
    this book has [a faster way](exact_method.ipynb) to the same optimum. That method is itself
    {seconds["paper-heuristic"] / seconds["exact"]:.1f} times as fast as the heuristic on this network.

    **Figure 3's lifetimes: the right size for a MICA2.** The paper's network lives for {papers_life:,} time units from
    precision 8. At a reach of 30 m, the median of our networks that can run both starts lives for
    {median_life["MICA2", 30]:,.0f} time units with a MICA2. It lives for {median_life["MICA2 at 19.2 kb/s", 30]:,.0f} with the slow
    MICA2, and for {median_life["MICAz", 30]:,.0f} with a MICAz. The joint test rejects the MICAz at every reach.

    **A slightly lower starting precision can lengthen life: true, but it is the exception.** With a MICA2 at 30 m, the lower start
    lengthens life in {lengthens["MICA2", 30]:.0%} of the networks that can run both starts, and shortens life in
    {shortens["MICA2", 30]:.0%}. The paper's example gains {papers_gain:.0%}, while the largest gain in this sample is
    {at_30_m.max() - 1:.0%}, and in the sample of [our Figure 3](figure3.ipynb) it is {survey_ratio.max() - 1:.0%}.
    """)

# %% [markdown] tags=["headline"]
# ## Verdicts

# %% tags=["prose", "headline"]
if experiment.as_published:
    say(f"""
    | The paper's claim | Our verdict | What we measure |
    |---|---|---|
    | On squares, the heuristic scores about 97% of the optimum ([Table I](table1.ipynb)) | **Reproduced** | It scores {squares["ratio"].mean():.1%} |
    | On lines, it scores 79% to 91% ([Table II](table2.ipynb)) | **Not rejected**, but only under settings that we fitted | It scores {cells["mean"].min():.0%} to {cells["mean"].max():.0%} |
    | It does worse on lines than on squares | **Reproduced** | It scores {lines["ratio"].mean():.1%} on lines overall |
    | The number of nodes matters more than the starting precision | **Not tested** by this design | Many networks run the same curve from every start |
    | The heuristic is at least ten times faster than the optimum | **Reproduced**, if the optimum comes from the paper's models | It is {speed_up:,.0f} times faster on a test network |
    | One line of nodes lives for {papers_life:,} time units ([Figure 3](figure3.ipynb)) | **The right size**, if the nodes are MICA2 motes | Our median line lives for {median_life["MICA2", 30]:,.0f} time units |
    | Starting at a lower precision can lengthen life | **True**, but it is the exception | It does so in {least:.0%} to {most:.0%} of our networks |

    These figures rest on {networks} networks for each entry of the tables, and on {len(samples.iloc[0])} lines for Figure 3. The
    pages that the table links to use smaller samples, so their figures differ a little. A later section gives
    [the reasons for each verdict](#the-verdicts-in-full).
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
#
# ## Exercises
#
# **1.** Suppose that one experiment has a p-value of 0.02, and that the other two fit well. Is the interpretation
# rejected? How small must the least p-value be for that?

# %% tags=["solution"]
joint = 1 - (1 - 0.02) ** 3
limit = 1 - (1 - THRESHOLD) ** (1 / 3)
say(f"""
No. The joint p-value is $1 - 0.98^3 = {joint:.3f}$, which is just above 0.05. An interpretation is rejected only if its
least p-value is below {limit:.3f}. If we rejected whenever any of the three fell below 0.05, we would reject a true
interpretation {1 - (1 - THRESHOLD) ** 3:.0%} of the time.
""")

# %% [markdown]
# **2.** How many networks would a cell of Table II need, for its mean to have a standard error of half a percentage
# point?

# %% tags=["solution"]
deviation = lines.groupby(["nodes", "precision"])["ratio"].std().max()
needed = (deviation / 0.005) ** 2
papers_error = deviation / PAPERS_NETWORKS**0.5
say(f"""
In the cell whose ratios vary most, their standard deviation is {100 * deviation:.1f} percentage points. The standard error of
a mean of $n$ ratios is that deviation divided by $\\sqrt{{n}}$, so we would need about {needed:,.0f} networks. With the paper's
ten networks, the standard error is {100 * papers_error:.1f} points. That is the scale on which to read the differences between
its cells.
""")
