# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,caption,alt,-all
#     formats: ipynb,py:percent
#     notebook_metadata_filter: kernelspec,jupytext,-jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Replication report
#
# **Which claims of the paper's Section VI hold when someone else builds the same thing?**
#
# We wrote the paper's models and its heuristic from the text alone, without the authors' code or networks.

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% [markdown]
# ## What there is to compare
#
# [Table I](table1.ipynb) and [Table II](table2.ipynb) give the heuristic's score as a percentage of the optimum's: a mean, a least
# and a greatest value for each of twelve cells of ten random networks. [Figure 3](figure3.ipynb) gives two lifetimes of one network.
# That makes 38 numbers.
#
# We cannot expect the same numbers, since our random networks are not theirs. And the text leaves several settings open. So
# the question is whether some plausible *interpretation* of the paper makes its 38 numbers look like an ordinary run.

# %% tags=["parameters", "hide-input"]
networks = (
    200  # Networks in each cell, to confirm the published interpretation.
)
# Full reaches to try, in metres, beside each mote's own.
reaches = [7.0, 10.0, 15.0, 20.0, 30.0]
reach_networks = 100  # Networks in each cell, for each interpretation.
seed = 0  # Networks of N nodes take seeds from seed + 1000 N upwards.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.
recompute = False  # Run again even if rows for these parameters are stored.

# %% tags=["prose"]
import matplotlib.pyplot as plt
import seaborn as sns
from matplotlib.colors import LogNorm

from companion.experiment import Experiment, measurement, stored_rows
from companion.interpretations import CHOSEN
from companion.joint_test import false_alarms, judge
from mplc_lib.show.page import say, table
from mplc_lib.show.tables import beside_paper

experiment = Experiment("replication", globals())

# %% [markdown]
# ## The interpretations
#
# Five things are open, and an interpretation is one answer to each.
#
# | What the paper leaves open | Interpretations |
# |---|---|
# | **The mote.** It cites only Crossbow's website | A MICAz at 250 kb/s. A MICA2 at its advertised 38.4 kb/s, or at the 19.2 kb/s that the simulator Castalia gives it |
# | **The full reach**, which sets the cost of each link on the line | The values of `reaches`, and the mote's own: 46 m for a MICAz and 161 m for a MICA2 |
# | **Which networks count**, as many have coverage holes | *Any curve*: the starts share their networks, and a hole at $K_0$ is skipped. *Starts at $K_0$*: each cell has networks with no hole there |
# | **After a death** between two updates, the heuristic… | *routes again* at once; or *waits* for the update, while the dead node carries on; or *drops* a level |
# | **At a hole**, or any level that it cannot run, the heuristic… | *skips* to the next level; or *stops* for good |
#
# The paper says that every link on Table I's square costs the same. So we ran that table once for each mote, at its own
# reach, and all reaches share the result. Each cell has `reach_networks` networks, and Figure 3 has five times as many.
# `verify` checked every optimum.
#
# ## One test for all the numbers
#
# The idea is to pretend to be the authors. Under one interpretation, draw ten of our networks for each size, and work out the
# table as they did. Call that a *replay*. If the paper's table looks like a typical replay, the interpretation may be theirs. If it is
# odder than nearly all of them, it is not.
#
# **How odd is one number?** Suppose that the paper prints a mean of 90%, and that only 5% of the replays have a mean so high. The
# number's *tail* is then $t = 0.05$. A number in the very middle has $t = 0.5$.
#
# **How odd is a table?** Among 27 numbers, one or two will have a small tail by chance, so we add up the evidence:
#
# $$\text{surprise} = \sum_{\text{numbers}} -\log \max\Bigl(t, \frac{1}{n+1}\Bigr).$$
#
# Here $n$ is how many networks of each size the replays draw from. So few cannot vouch for a rarer event than $1/(n+1)$, and the
# floor keeps one number from deciding everything.
#
# **Is that a lot?** No formula says, since the three starts of one size share their networks. So we score replays too, as if each
# were the paper's table. The *p-value* is the share of them that are at least as surprising as the paper. To be fair, a replay must not
# be judged by its own networks. We split ours in half, take the tails from 1,000 replays of one half, and score 100 replays of the other.
# We pool twenty such splits.
#
# Figure 3 has only two numbers. A replay is one network that lives longer from the lower start, as the authors' does, and its surprise
# is the distance of its two lifetimes from the median ones, on a logarithmic scale.
#
# **All three together.** With $p_{\min}$ the least of the three experiments' p-values, the *joint p-value* is
#
# $$p = 1 - (1 - p_{\min})^3,$$
#
# the chance that the worst of three looks that bad. We call an interpretation *rejected* if it is below 0.05.

# %% tags=["prose"]
grid = experiment.rows("readings")
verdicts = judge(grid)


# %% alt="A heat map with a row for each mote and reach, and a column for each interpretation of the heuristic." caption="The joint p-value of each interpretation in which any network with a curve counts. Values under 0.01 are not written." tags=["prose"]
def heat_map(draw):
    shown = verdicts[verdicts["draw"] == draw]
    radios = shown["mote"].str.replace(" at 19.2 kb/s", " slow") + shown[
        "reach"
    ].map(", {:g} m".format)
    rules = (
        shown["after a death"].str.split().str[0]
        + "\n"
        + shown["at a hole"]
    )
    cells = shown.pivot_table("p", radios, rules, sort=False)
    ax = sns.heatmap(
        cells,
        annot=cells.map(lambda p: f"{p:.2f}" if p >= 0.01 else ""),
        fmt="",
        norm=LogNorm(1e-3, 1),
        cmap="Blues",
        cbar=False,
        linewidths=0.5,
        ax=plt.subplots(figsize=(5.4, 5))[1],
    )
    ax.set(xlabel="after a death (above) and at a hole (below)", ylabel="")
    ax.tick_params(rotation=0)


heat_map("any curve")
plt.show()

# %% alt="A second heat map with the same rows and columns." caption="The same for networks that must start at their K₀." tags=["prose"]
heat_map("starts at K0")
plt.show()

# %% tags=["prose"]
best = verdicts.nlargest(5, "p")
say(f"""
"Slow" is the MICA2 at 19.2 kb/s. Of {len(verdicts)} interpretations, {(verdicts["p"] >= 0.05).sum()} are not rejected. These are the
five best, with the same test on each experiment alone.
""")
names = (
    best["mote"]
    + best["reach"].map(", {:g} m, ".format)
    + best[["draw", "after a death", "at a hole"]].agg(", ".join, axis=1)
)
parts = {
    "p": "all",
    "table1": "Table I",
    "table2": "Table II",
    "figure3": "Fig. 3",
}
table(
    best.assign(interpretation=names)[["interpretation", *parts]].rename(
        columns=parts
    ),
    ".3f",
)

# %% [markdown]
# ## What we chose
#
# We publish Figure 3 and both tables with the best supported interpretation: **a MICA2 with a full reach of 30 m, any network with a
# curve, and a heuristic that routes again after a death and stops at a hole.** Three choices favour it.
#
# - **The list** was fixed before it ran, but after earlier trials with both motes at several reaches.
# - **The test's form** was settled afterwards. We tried five, and kept the one that rejects no more than 5% of true interpretations and
#   still notices a gross miss in a single experiment. Four of the five put the same interpretation first. The strictest, which also
#   rejects many true ones, fails even that one on fresh networks.
# - **The winner** was picked for its p-value, which is therefore too kind to it. Testing it again on fresh networks removes the luck of
#   our own sample. Nothing can remove the fact that it was picked to fit the paper's.

# %% tags=["prose"]
fresh = experiment.rows("confirmation")
rule = [CHOSEN["after a death"], CHOSEN["at a hole"]]
retests = judge(fresh).set_index(["after a death", "at a hole"])
again = retests.loc[tuple(rule)]

fresh = fresh.assign(ratio=fresh[", ".join(rule)])
squares, lines = (
    fresh[fresh["experiment"] == name] for name in ("table1", "table2")
)

# %% tags=["prose"]
say(f"""
With {networks} fresh networks in each cell, the joint p-value is **{again["p"]:.2f}**. Table I alone has {again["table1"]:.2f},
Table II {again["table2"]:.2f}, and Figure 3 {again["figure3"]:.2f}. If the heuristic waits for its update after a death, the
joint p-value is {retests["p"]["wait for the update", "stop"]:.2f}: the data cannot tell these two apart.

As a check on the test, we made versions of Table II from half of these networks, and tested them with the other half, as if each
were the paper's. It rejected {false_alarms(lines, "ratio"):.0%} of them, where 5% is allowed.
""")

# %% [markdown]
# ## The verdicts in full


# %% tags=["prose"]
def spread(by):
    means = lines.groupby(by)["ratio"].mean()
    return 100 * (means.max() - means.min())


if experiment.as_published:
    cells = beside_paper(lines, "table2")
    starts = stored_rows("figure3")
    starts = starts[starts["lower_levels"].str[0] == "6"]
    change = starts["lower_lifetime"] / starts["lifetime"]
    race = measurement("benchmark")["races"][0]
    copies = (
        (lines.groupby(["nodes", "seed"])["ratio"].nunique() == 1)
        .groupby("nodes")
        .mean()
    )
    skipping = retests["p"]["route again", "skip"]
    lives = grid.query(
        "experiment == 'figure3' and precision == 8 and reach == 30"
    )
    lives = lives.groupby("mote")["lifetime"].median()
    assert best.iloc[0][list(CHOSEN)].to_dict() == CHOSEN
    assert min(again[list(parts)]) >= 0.05 > skipping
    assert change.max() < 23_274 / 14_579
    pairs = grid.query("experiment == 'figure3' and mote == 'MICA2'").pivot(
        index=["reach", "seed"], columns="precision", values="lifetime"
    )
    pays = (pairs[6] > 1.001 * pairs[8]).groupby("reach").mean()
    assert pays[7] > pays[10] > 0.5
    assert verdicts[verdicts["mote"] == "MICAz"]["p"].max() < 0.05
    assert spread("nodes") > spread("precision")
    say(f"""
    **On squares, the heuristic scores about 97% (Table I): reproduced.** We get {squares["ratio"].mean():.1%}. This needs no
    choice of mote or reach. It only rules out a heuristic that drops a level at the first death.

    **On lines, it scores 79% to 91% (Table II): not rejected, under an interpretation chosen after the fact.** Our cells run from
    {cells["mean"].min():.0%} to {cells["mean"].max():.0%}. With a heuristic that skips holes, the same radio is rejected
    (p = {skipping:.3f}). That is weak evidence that the authors' heuristic stopped. Stopping scatters the ratios widely, and an interpretation
    that allows more outcomes is harder to reject: {(lines["ratio"] < cells["paper min"].min()).mean():.0%} of our runs fall below the
    worst of their 90. Our means also fall as $K_0$ rises, and theirs do not. We do not count this table as reproduced.

    **It does worse on lines than on squares: reproduced.** We get {lines["ratio"].mean():.1%} against {squares["ratio"].mean():.1%}.

    **The number of nodes matters more than $K_0$: not tested by this design.** Our means vary by {spread("nodes"):.1f} percentage
    points with $N$ and {spread("precision"):.1f} with $K_0$. But with 50 nodes, {copies[50]:.0%} of the networks give one ratio from all
    three starts, because the higher ones have holes. Part of the finding is built in.

    **The heuristic is at least ten times faster than the optimum: reproduced for the paper's models.** On one line, it is
    {round(race["paper-lp"] / race["paper-heuristic"], -2):,.0f} times faster than they are on GLPK. It takes
    {race["paper-heuristic"] / race["exact"]:.1f} times as long as [our exact method](exact_method.ipynb).

    **Figure 3's lifetimes: the right size for a MICA2.** The paper's network lives for 14,579 time units from precision 8. At a reach
    of 30 m, the median of ours that can run both starts is {lives["MICA2"]:,.0f} with a MICA2, {lives["MICA2 at 19.2 kb/s"]:,.0f} at its lower bit rate, and
    {lives["MICAz"]:,.0f} with a MICAz. The test rejects the MICAz at every reach.

    **A slightly lower $K_0$ can lengthen life: true, and how often depends on the reach.** At 30 m, and where both starts can
    run, it does so in
    {(change > 1.001).mean():.0%} of our networks, and shortens life in {(change < 0.999).mean():.0%}. None gains as much as the
    paper's example. But with a shorter reach, a lower start usually pays: in {pays[10]:.0%} at 10 m, and
    {pays[7]:.0%} at 7 m.
    """)

# %% [markdown] tags=["headline"]
# ## Verdicts

# %% tags=["prose", "headline"]
if experiment.as_published:
    say(f"""
    | The paper's claim | Verdict | What we find |
    |---|---|---|
    | On squares, the heuristic scores about 97% ([Table I](table1.ipynb)) | **Reproduced** | {squares["ratio"].mean():.1%} |
    | On lines, it scores 79% to 91% ([Table II](table2.ipynb)) | **Not rejected**, but only under settings that we fitted | {cells["mean"].min():.0%} to {cells["mean"].max():.0%}, with {networks} networks to a cell |
    | It does worse on lines than on squares | **Reproduced** | {lines["ratio"].mean():.1%} against {squares["ratio"].mean():.1%} |
    | The number of nodes matters more than $K_0$ | **Not tested** by this design | Many networks run the same curve from every $K_0$ |
    | The heuristic is at least ten times faster | **Reproduced**, against the paper's models | {round(race["paper-lp"] / race["paper-heuristic"], -2):,.0f} times, on one line |
    | A line lives 14,579 time units ([Figure 3](figure3.ipynb)) | **The right size**, for a MICA2 | A median of {lives["MICA2"]:,.0f} |
    | A lower $K_0$ can lengthen life | **True**, but not the rule at every reach | In {(change > 1.001).mean():.0%} of networks at 30 m, and {pays[10]:.0%} at 10 m |

    The test behind these follows, and then [each verdict in full](#the-verdicts-in-full).
    """)
else:
    say(experiment.caveat)
    table(best.assign(interpretation=names)[["interpretation", "p"]], ".3f")

# %% [markdown]
# The library's heuristic skips holes, since that never shortens a curve. The chapters beyond the paper use it so, with a MICAz at
# 10 m. To see the tables that way, run them with `radio=micaz-10m at_a_hole=skip`, or `radio=constant` for Table I.
#
# ## Errata
#
# | Where | As printed | As we read it |
# |---|---|---|
# | (2) | $q_M$ on the right | $q_m$, as in (11) |
# | Section IV | $k$ runs to $K$ in one place | To $K^2$, or $K$ on a line |
# | Section IV | $w = 1/(K+1)$ | $w = I/(K+1)$, as in Section III |
#
# ## Assumptions
#
# These hold in every interpretation. The [bibliography](../book/bibliography.md) lists the sources.
#
# | What the paper leaves open | What we do |
# |---|---|
# | The unit of flow, and of energy | One bit, and joules. A bit costs its current × 3 V, divided by the bit rate |
# | A MICAz's currents | Receiving 19.7 mA (Crossbow); sending 8.5 to 17.4 mA over eight levels (Avrora) |
# | A MICA2's currents | Receiving 7.4 mA; sending 5.3 to 26.7 mA over seven levels (Castalia) |
# | Sensing | 5 mA for the time of one bit (Crossbow) |
# | Each level's reach | It falls tenfold for each 24 dB below full power (Castalia) |
# | Positions, and the sink | Uniform at random, with the sink at the origin |
# | Who pays | A sensor $\xi + e_{ij}$, a relay $e_r + e_{ij}$, the sink nothing |
# | MP-IP is infeasible | The curve ends |
# | The shortest period, given only in (12) | In every method: one time unit, and a millionth of the time so far |
# | Candidate sets overlap | A node that serves two points pays for both |
# | $b$ in (15) overflows, or is infinite | Store $\log b$, and leave dead nodes out |
# | $\xi b$ in (14) | Counted once, for the sensor, when the sensor is chosen |
# | A heuristic scores above 100% | The ratio stands as it is |
# | Figure 3's lowest precision | 3 |
#
# The [map of the paper](../book/paper_map.md) links each equation, figure and table to its chapter, function and test.
#
# ## Exercises
#
# **1.** The paper says that every link costs the same on a square of 1 m, but not on a line of 10 m. Which full reaches of a MICA2
# allow both?

# %% tags=["solution"]
import mplc_lib as mplc

lowest = mplc.Radio.mica2(reach=1).power_levels[0].reach
say(f"""
The lowest power level covers {lowest:.1%} of the full reach. It must cover the square's diagonal, 1.41 m, and fall short of 10 m,
so the full reach lies between {2**0.5 / lowest:.0f} and {10 / lowest:.0f} m. The test did not use this, so it is a small independent
check on a reach of 30 m.
""")

# %% [markdown]
# **2.** How many networks would a cell of Table II need for a standard error of half a percentage point?

# %% tags=["solution"]
widest = lines.groupby(["nodes", "precision"])["ratio"].std().max()
say(f"""
In the widest cell the ratios have a standard deviation of {100 * widest:.1f} points. A mean of $n$ has that divided by $\\sqrt{{n}}$,
so we would need about {(widest / 0.005) ** 2:,.0f} networks. With the paper's ten, the standard error is {100 * widest / 10**0.5:.1f}
points, which is the scale on which to read the differences between its cells.
""")
