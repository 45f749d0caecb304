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
# the heuristic's score divided by the optimum's. We [chose five settings to fit this table](#the-parameters),
# so any agreement with the paper is partly our own doing.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %% [markdown]
# ## The parameters
#
# These settings made the results above. You can [repeat this page with others](../book/run_again.md),
# or name [a routing rule of your own](race.ipynb#now-beat-them) to run beside the paper's heuristic.
#
# > **What we chose.** Our defaults are one of the few combinations of settings that the
# > [replication report](replication.ipynb#what-we-chose) finds to fit the paper's numbers.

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
from mplc_lib.show.scoring import compare
from mplc_lib.show.tables import (
    CELL,
    beside_paper,
    cells_caption,
    plot_cells,
    show_both_scores,
    show_own_rule,
)

experiment = Experiment("table2", globals())  # Checks the parameters.

# %% [markdown]
# ## The experiment
#
# We import [Table I's comparison](table1.ipynb#the-experiment) as `compare`. In the paper's table,
# the same minimum appears under different values of $K_0$. That suggests that the authors used the
# same networks for each start, and we do likewise.

# %%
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


def race(nodes, precision, seed):
    problem = draw(nodes, precision, seed)
    results = compare(
        problem, optimum, delta, update_interval, at_a_hole, own_rule
    )
    return {"nodes": nodes, "precision": precision, "seed": seed, **results}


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
The columns are those of Table I. In this page's sample of {len(rows)} runs, the heuristic scores {rows["ratio"].mean():.1%} of the optimum on average.
""")
if experiment.as_published:
    say("""
    The [replication report](replication.ipynb#verdicts) judges the paper's table on a larger sample, and cannot confirm it.
    """)
else:
    say(experiment.caveat)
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

# %% [markdown] tags=["headline"]
# ## Stopping or skipping
#
# On a sparse line, many levels have coverage holes or empty candidates. The optimum skips those
# levels, and so does the library's heuristic. But the paper's Section V only ever lowers the
# precision by one, so the authors' heuristic may have ended at such a level. With
# `at_a_hole = "stop"` we score ours as if it had ended there too, once it has started.

# %% tags=["prose", "headline"]
show_both_scores(rows, own_rule, at_a_hole)

# %% [markdown]
# ## The paper's own route to the optimum
#
# By default the optimum comes from [our exact method](exact_method.ipynb). With `optimum=paper-lp`,
# it comes from [MP-IP and TTP-LP](mp_ip.ipynb), solved with Pyomo and GLPK. On these three lines,
# the two routes agree on every period.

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
