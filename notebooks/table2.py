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
# # Table II: the heuristic on a line
#
# **How does the heuristic fare when candidates are few and routing matters?**
#
# The paper's second test is harder. Its nodes stand on a line of 10 m, each point has few
# candidates, and a longer link costs more. As in [Table I](table1.ipynb), each figure is a *ratio*:
# the heuristic's score divided by the optimum's. The paper has ten networks for each number of nodes
# $N$ and each starting precision $K_0$.
#
# Read our results with care. We [chose five settings to fit this table](#the-parameters), so any
# agreement with the paper is partly our own doing.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %% [markdown]
# ## The parameters
#
# These settings made the results above. You can [repeat this page with others](../book/run_again.md),
# or name [a routing rule of your own](race.ipynb#now-beat-them) to run beside the paper's heuristic.
#
# > **What we chose.** The paper leaves five things open: the mote, its reach, which random networks
# > count, what the heuristic does when a node dies between updates, and what it does at a level that
# > it cannot run. The [replication report](replication.ipynb#what-we-chose) tries many combinations
# > of answers, and our defaults are one of the few combinations that fit the paper's numbers.

# %% tags=["parameters"]
nodes = [50, 75, 100]  # The network sizes N.
precisions = [6, 7, 8]  # The starting precisions K_0.
min_precision = 4  # The lowest useful precision.
field = [10.0]  # Metres: one side for a line, two for a rectangle.
radio = "mica2-30m"  # A radio's name, or a TOML file.
tolerance = 0.1  # ε: how near its point a candidate must be.
rate = 1000.0  # ρ: packets from each point in a time unit.
networks = 10  # Networks in each cell.
seed = 0  # Names the sample. No two seeds share a network.
delta = 0.1  # δ: how fast the heuristic's weights grow.
update_interval = 15.0  # Time units between a rule's updates.
# What any rule does at a level it cannot run: stop or skip.
at_a_hole = "stop"
optimum = "exact"  # Or paper-lp: the paper's own models, on Pyomo and GLPK.
rule = ""  # A rule of your own to run as well, as FILE.py:FUNCTION.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.

# %%
import matplotlib.pyplot as plt

import mplc_lib as mplc
from mplc_lib.show.experiment import Experiment
from mplc_lib.show.page import caption, say, table
from mplc_lib.show.rule_file import read_rule
from mplc_lib.show.tables import (
    CELL,
    beside_paper,
    cells_caption,
    mean_gap,
    plot_cells,
    show_both_scores,
    show_own_rule,
)

experiment = Experiment("table2", globals())  # Checks the parameters.

# %% [markdown]
# ## The experiment
#
# The code is that of [Table I](table1.ipynb#the-experiment): draw a network, solve it with both
# methods, and divide one score by the other.
#
# On a sparse line, many levels have coverage holes. The optimum skips those levels, and so does the
# library's heuristic. But the paper's Section V only ever lowers the precision by one, so the
# authors' heuristic may have ended at such a level. With `at_a_hole = "stop"` we score ours as if it
# had ended there too. This applies only once the heuristic has started: if $K_0$ itself has a hole,
# both methods start from the highest level that can run.

# %% tags=["repeated"]
mote = mplc.read_radio(radio)
own_rule = read_rule(rule)  # None, unless you have named one.


def draw(nodes, precision, seed):
    """One random network, with its levels from `precision` down."""
    area = mplc.Field(size=field)
    network = mplc.random_network(nodes, field=area, radio=mote, seed=seed)
    levels = mplc.grid_levels(
        area, precision, min_precision=min_precision, tolerance=tolerance
    )
    return mplc.Problem(network=network, levels=levels, rate=rate)


def score_if_stopping(curve):
    """The score up to the first level that is missing from the curve."""
    score = 0
    precision = max(curve.durations, default=0)
    while precision in curve.durations:
        score += 2**precision * curve.durations[precision]
        precision -= 1
    return score


def ratios(curve, best):
    """How a rule's curve compares with the optimum."""
    stopping_ratio = score_if_stopping(curve) / best.score
    skipping_ratio = curve.score / best.score
    ratio_by_choice = {"stop": stopping_ratio, "skip": skipping_ratio}
    first = best.periods[0]
    time_at_first_precision = curve.durations.get(first.precision, 0)
    return {
        "ratio": ratio_by_choice[at_a_hole],
        "first_period_ratio": time_at_first_precision / first.duration,
        "stopping_ratio": stopping_ratio,
        "skipping_ratio": skipping_ratio,
    }


def race(nodes, precision, seed):
    """One row of results: the heuristic against the optimum."""
    problem = draw(nodes, precision, seed)
    best = mplc.solve(problem, optimum)
    assert mplc.verify(best), "the optimum failed its check"
    assert best.periods, "the batteries cannot keep up any level"

    settings = {
        "method": "paper-heuristic",
        "delta": delta,
        "update_interval": update_interval,
    }
    heuristic = mplc.solve(problem, **settings)
    row = {
        "nodes": nodes,
        "precision": precision,
        "seed": seed,
        **settings,
        "first_precision": best.periods[0].precision,
        "optimum_score": best.score,
        **ratios(heuristic, best),
    }
    if own_rule:
        own = mplc.solve(problem, own_rule, update_interval=update_interval)
        assert mplc.verify(own), "your rule's curve failed its check"
        for name, value in ratios(own, best).items():
            row[f"rule_{name}"] = value
    return row


# %% [markdown]
# In the paper's table, the same minimum appears under different values of $K_0$. That suggests that
# the authors used the same networks for each start, and we do likewise. We take seeds in order, and
# pass over any network that has no curve from the lowest start.


# %%
def has_a_curve(nodes, seed):
    problem = draw(nodes, min(precisions), seed)
    levels_with_holes = mplc.find_holes(problem)
    return len(levels_with_holes) < len(problem.levels)


cases = [
    {"nodes": size, "precision": start, "seed": network_seed}
    for size in nodes
    for network_seed in experiment.seeds(size, usable=has_a_curve)
    for start in precisions
]
rows = experiment.run(race, cases)

# %% [markdown] tags=["headline"]
# ## Our table beside the paper's

# %% tags=["prose", "headline"]
cells = beside_paper(rows, "table2")
cells["first period"] = rows.groupby(CELL)["first_period_ratio"].mean()
table(cells.rename_axis(["$N$", "$K_0$"]), ".1%")
say(f"""
Each row of the table is a *cell*: the networks with $N$ nodes that start from precision $K_0$. Over all
{len(rows)} runs, the heuristic scores {rows["ratio"].mean():.1%} of the optimum on average, and
{rows["ratio"].min():.1%} at worst. The last column gives the heuristic's first period as a share of the optimum's,
which the paper does not report. Its mean over all runs is {rows["first_period_ratio"].mean():.1%}.
""")
starts_lower = rows["first_precision"] < rows["precision"]
if starts_lower.any():
    say(f"""
    In {starts_lower.mean():.0%} of the runs, the level $K_0$ has a coverage hole, so both methods start lower.
    Such a network gives the same ratio as it does from the next lower start, which is why rows can repeat.
    """)
if own_rule:
    show_own_rule(rows, "table2", own_rule, at_a_hole)

# %% alt="Columns of dots, one for each network size and start, with their means." tags=["prose", "headline"]
plot_cells(rows, "table2", own_rule)
plt.show()
caption(cells_caption(rows, "table2", own_rule, at_a_hole))

# %% tags=["prose", "headline"]
show_both_scores(rows, own_rule, at_a_hole)

# %% [markdown]
# ## The paper's own route to the optimum
#
# By default the optimum comes from [our exact method](exact_method.ipynb), which is quick and gives a
# proof. With `optimum=paper-lp`, this page, Table I and Figure 3 take the paper's route instead, and
# solve [MP-IP and TTP-LP](mp_ip.ipynb) with Pyomo and GLPK. Here is a small run both ways, on three
# lines of 50 nodes that start from precision 6.

# %% tags=["example"]
line = mplc.Field(10)
levels = mplc.grid_levels(line, 6, min_precision=4, tolerance=0.1)
for number in (1, 2, 3):
    drawn = mplc.random_network(50, line, mplc.Radio.mica2(30), seed=number)
    small = mplc.Problem(drawn, levels)
    ours, papers = mplc.solve(small), mplc.solve(small, "paper-lp")
    assert ours.durations.keys() == papers.durations.keys()
    for k, duration in ours.durations.items():
        assert abs(papers.durations[k] / duration - 1) < 1e-5
        print(
            f"Line {number}, precision {k}: {duration:8,.1f} by exact,"
            f" {papers.durations[k]:8,.1f} by paper-lp"
        )

# %% [markdown]
# The two routes agree on every period, so they give the same ratios too.
#
# ## What we learnt

# %% tags=["prose"]
if experiment.as_published:
    papers_worst = cells["paper min"].min()
    below_the_paper = (rows["ratio"] < papers_worst).sum()
    say(f"""
    - Our means lie {mean_gap(rows, "table2"):.1f} percentage points from the paper's, on average. A mean of ten
      networks is noisy, so the [replication report](replication.ipynb#verdicts) judges the table on many more.
    - Of our {len(rows)} runs, {below_the_paper} fall below the worst ratio in the paper, which is {papers_worst:.1%}.
    - The heuristic does worse on the line than on the square.
    """)
else:
    say(experiment.caveat)

# %% [markdown]
# ## Exercises
#
# **1.** The paper finds that the number of nodes matters more than the starting precision. Is this
# experiment a fair test of that?

# %% tags=["solution"]
distinct_starts = rows.groupby(["nodes", "seed"])[
    "first_precision"
].nunique()
starts_alike = distinct_starts == 1
shares = ", ".join(
    f"{share:.0%} of our networks with {size} nodes"
    for size, share in starts_alike.groupby("nodes").mean().items()
)
say(f"""
Only in part. When its higher levels have holes, a network runs the same curve from every $K_0$, and gives the same
ratio each time. That is the case for {shares}. For those networks the start cannot matter, whatever the heuristic
does.
""")

# %% [markdown]
# **2.** How much of the heuristic's loss is already there in the first period?

# %% tags=["solution"]
first_period_loss = 1 - rows["first_period_ratio"].mean()
score_loss = 1 - rows["ratio"].mean()
say(f"""
On average the heuristic loses {first_period_loss:.1%} of the first period, and {score_loss:.1%} of the score. The
first figure is the cost of routing by trial and error, since no later level is involved yet. The second also
includes spending the wrong nodes for the levels to come, and any levels that were lost by stopping at a hole.
""")
