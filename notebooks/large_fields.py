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
# # The experiment the paper could not run
#
# **Does the paper's heuristic do as well on a large field as it does on a line?**
#
# The paper's models were too slow to find the optimum for a fine grid on a field, so its [Table II](table2.ipynb) puts all the nodes
# on a line. Our [exact method](exact_method.ipynb) is fast enough to repeat that experiment in two dimensions.

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% [markdown]
# ## The experiment
#
# We run each random network from each starting precision with the optimal plan, with [the paper's heuristic](heuristic.ipynb), and
# with look-ahead.

# %% tags=["parameters", "hide-input"]
nodes = [1000, 1500]  # The network sizes N.
precisions = [6, 7, 8]  # The starting precisions K_0.
min_precision = 4  # The lowest useful precision.
field = [10.0, 10.0]  # Metres: one side for a line, two for a rectangle.
radio = "micaz-10m"  # A radio's name, or a TOML file.
tolerance = 0.3  # ε: how near its point a candidate must be.
rate = 1000.0  # ρ: packets from each point in a time unit.
networks = 10  # Random networks of each size.
seed = 0  # Names the sample. No two seeds share a network.
delta = 0.1  # δ: how fast the heuristic's weights grow.
update_interval = 15.0  # Time units between a rule's updates.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.
recompute = False  # Run again even if rows for these parameters are stored.

# %%
from companion.experiment import Experiment, stored_rows
from mplc_lib.show.page import say, table

experiment = Experiment("large_fields", globals())
rows = experiment.rows("large_fields")
heuristic = rows[rows["method"] == "paper-heuristic"]
lookahead = rows[rows["method"] == "lookahead"]

# %% [markdown]
# > **What we chose.** Table II's tolerance, $\epsilon = 0.1$, would leave nearly every grid on a square with a point that no node
# > can read for. We use 0.3, the paper's own value for fields. Look-ahead was tuned on smaller networks, but three of these
# > fields [helped to choose its form](lookahead.ipynb#from-scarcities-to-weights).

# %% tags=["prose", "headline"]
if experiment.as_published:
    network_count = len(heuristic.groupby(["nodes", "seed"]))
    assert heuristic["ratio"].max() < lookahead["ratio"].min()
    say(f"""
    **On large fields, the paper's heuristic gets {heuristic["ratio"].mean():.0%} of the optimum's [score](heuristic.ipynb#against-the-optimum).**
    That is the mean over {network_count} networks of 1,000 or 1,500 nodes on 10 × 10 m, with the MICAz radio. Most of the loss
    comes on the coarser grids, for the heuristic gets {heuristic["first_period_ratio"].mean():.0%} of the optimum's *first period*,
    the time on the finest grid. Our rule [look-ahead](lookahead.ipynb) scores {lookahead["ratio"].mean():.0%}, and its worst run beats the heuristic's best.
    """)

RULES = {"paper-heuristic": "paper's heuristic", "lookahead": "look-ahead"}
measures = {
    "mean score": ("ratio", "mean"),
    "worst score": ("ratio", "min"),
    "mean first period": ("first_period_ratio", "mean"),
}
named = rows.assign(rule=rows["method"].map(RULES))
summary = named.groupby(["rule", "nodes", "precision"]).agg(**measures)

say("**The two rules, as a percentage of the optimum**")
table(summary.rename_axis(["rule", "nodes", "starting precision"]), ".1%")

# %% [markdown]
# ## How far the result goes

# %% tags=["prose"]
if experiment.as_published:
    starts_at_8 = heuristic.query("precision == 8")["first_precision"] == 8
    assert starts_at_8.mean() < 0.5
    lines = stored_rows("lookahead_lines").query(
        "method == 'paper-heuristic'"
    )
    assert heuristic["ratio"].mean() < lines["ratio"].mean()
    say(f"""
    The heuristic does worse here than [on lines](replication.ipynb). We cannot say that the second dimension is the cause,
    because these fields also have more nodes near each point than the lines do.

    The three starting precisions use the same networks, so the table's rows are not independent evidence. If some point of a grid
    has no node near it, the network starts on a coarser grid. Only {starts_at_8.sum()} of the {len(starts_at_8)} networks can really
    start on 8 × 8 points.
    """)
else:
    say(experiment.caveat)
