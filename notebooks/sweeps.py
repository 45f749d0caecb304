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
# # Sweeps of your own
#
# **How do you run a thousand networks, and not lose them to one failure or a closed laptop?**
#
# Suppose that you want to know how much longer a network lives when it has more nodes. One random
# network of each size will not tell you, because so much depends on where its nodes happen to fall.
# You need many networks of each size. A `for` loop would do, but it uses only one core, and an error
# in the last network can cost you the results of all the others.
#
# Running the same calculation over many cases is called a *sweep*. Every experiment in this book does
# so through one function, `sweep`, and you can use it for studies of your own. In this chapter we run
# a small study, see what happens when a case fails, and then move the work to a cluster.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import mplc_lib as mplc
from mplc_lib.show.page import say, table

# %% [markdown]
# ## A task and its cases
#
# A study has two parts. The first is the *task*, a plain function that handles one network and
# returns one row of results as a dict. Our task scatters nodes along a 10 m line, finds the best curve
# from precision 8 down to 4, and reports how long the network lives. The task takes the random seed
# as an argument, so that the same arguments always give the same row.


# %%
def lifetime(nodes, seed):
    field = mplc.Field(10)
    radio = mplc.Radio.micaz(reach=10)
    network = mplc.random_network(
        nodes=nodes, field=field, radio=radio, seed=seed
    )
    levels = mplc.grid_levels(
        field, precision=8, min_precision=4, tolerance=0.1
    )
    curve = mplc.solve(mplc.Problem(network=network, levels=levels))
    return {"nodes": nodes, "seed": seed, "lifetime": curve.lifetime}


# %% [markdown]
# The second part is the list of *cases*. Each case is a dict with the arguments for one call of the
# task, and we make twenty cases for each of four sizes of network.
#
# The function `sweep` calls the task once for each case. It shares the calls among *workers*, which
# by default are processes on your own computer, one for each core. Whichever worker finishes first,
# the rows come back in the order of the cases, as a pandas DataFrame.

# %%
cases = [
    {"nodes": nodes, "seed": seed}
    for nodes in (25, 50, 75, 100)
    for seed in range(20)
]
rows = mplc.sweep(lifetime, cases)

# %% [markdown]
# A box plot of these rows answers our question, and shows how much networks of one size differ.

# %% alt="Four box plots of lifetime, which rise with the number of nodes. The box for 25 nodes is flat at zero." caption="Lifetime against the number of nodes, on twenty random lines of each size. Each box spans the middle half of the lifetimes, and the line inside it is their median." tags=["hide-input"]
import seaborn as sns

ax = sns.boxplot(rows, x="nodes", y="lifetime", fill=False)
ax.set(xlabel="number of nodes", ylabel="lifetime (time units)")
ax.yaxis.set_major_formatter("{x:,.0f}")
plt.show()

# %% tags=["prose"]
means = rows.groupby("nodes")["lifetime"].mean()
growth = means[100] / means[50]
assert growth > 2
say(f"""
Doubling the nodes from 50 to 100 does more than double the mean lifetime: it multiplies the mean by
{growth:.1f}. More nodes bring more energy, but they also fill *coverage holes*. A hole is a point
with no node near enough to read for it, and a single hole rules out a whole precision.
""")

# %% [markdown]
# ## Failures and interruptions
#
# A long sweep can go wrong in two ways: one of its cases may fail, or the whole run may be cut short.
#
# A case that fails does not stop the others. The sweep finishes all the cases that it can, and only
# then raises a `SweepError`. The error names the case that failed, and holds the rows of all the other
# cases in `error.rows`.
#
# To survive an interruption, give the sweep a `checkpoint`, which is a file that keeps each case as
# soon as it is finished. When you make the same call again, only the missing cases are run.
#
# The next cell tries both safeguards. It runs three good cases together with an impossible one, a
# network with no nodes. Then it asks for the three good cases again, with the same checkpoint.

# %%
good_cases = cases[:3]
bad_case = {"nodes": 0, "seed": 7}

with tempfile.TemporaryDirectory() as folder:
    checkpoint = Path(folder) / "lifetimes.jsonl"
    try:
        mplc.sweep(lifetime, [*good_cases, bad_case], checkpoint=checkpoint)
    except mplc.SweepError as error:
        print(error)
    saved_before = checkpoint.read_text()
    resumed = mplc.sweep(lifetime, good_cases, checkpoint=checkpoint)
    saved_after = checkpoint.read_text()

assert saved_after == saved_before
assert resumed.equals(rows.head(3))

# %% [markdown]
# The first call reports the bad case and keeps the three good rows. The second call finds those rows
# in the checkpoint, and has nothing left to solve. The first `assert` shows this, since any case that
# ran again would have added a line to the file. The second confirms that the rows are the same as in
# our first sweep.
#
# A case can also fail by killing its worker, for example by using up the memory. If the worker is one
# of the processes that `sweep` started on your computer, `sweep` replaces it, and you lose only the
# case that it was running.
#
# ### When a stored row is out of date
#
# A checkpoint would be dangerous if it handed back old rows after you had changed your code. A stored
# row is therefore reused only if all of these are unchanged:
#
# - the arguments of the case,
# - the library,
# - the task, and any functions of yours that the task calls, and
# - the content of every variable that those functions read.
#
# A value that cannot be compared, such as an open file, always counts as changed.
#
# Two kinds of change escape this check. The checkpoint cannot see inside a file that the task opens,
# and it does not notice when another package is upgraded. After either change, delete the checkpoint
# yourself.
#
# ## On a cluster
#
# When one computer is too slow, the same task and cases can run on a cluster managed by Dask, a
# Python library for parallel computing. Install the project on every worker, and add its optional
# extra `cluster` with `pip install ".[cluster]"`. Then pass the address of the Dask scheduler as the
# `executor`:
#
# ```python
# rows = mplc.sweep(lifetime, cases, executor="tcp://127.0.0.1:8786")
# ```
#
# The rows are the same wherever they are computed. The book's own experiments can run on a cluster
# too: give the same address as their parameter `cluster`.
#
# A cluster may find itself without workers. In that case `sweep` prints a message, and what it does
# next depends on whether the cluster ever had any:
#
# - If the cluster has had no worker yet, the workers may still be waiting in a batch queue. The sweep
#   waits for as long as it takes.
# - If the cluster has lost all its workers, the sweep waits 30 seconds for a new one. If none comes,
#   it raises a `SweepError` that holds the rows finished so far.
#
# In place of an address, `executor` also accepts any executor of Python's `concurrent.futures`, such
# as a pool of threads. With an executor of your own, it is up to that executor what happens when a
# worker dies.
#
# ## What we learnt
#
# - A study is a plain function that takes a seed, together with a list of cases to call it on.
# - A failed case costs only its own row, and a checkpoint lets an interrupted sweep carry on.
# - The rows are the same whether the study runs on your computer or on a cluster.
#
# ## Exercises
#
# **1.** Run the first ten cases again on a pool of threads, in place of the default processes. Do you
# get the same rows?

# %% tags=["solution"]
from concurrent.futures import ThreadPoolExecutor

with ThreadPoolExecutor(max_workers=1) as pool:
    threaded = mplc.sweep(lifetime, cases[:10], executor=pool)
assert threaded.equals(rows.head(10))
say("""
Yes, the rows are the same. Each case makes its own network from its own seed, so no row depends on
which worker ran the case, or on what that worker ran before.
""")

# %% [markdown]
# **2.** Some lines have a lifetime of zero, because none of their precisions can run. What share of
# the lines of each size is like that, and why?

# %% tags=["solution"]
has_no_curve = rows["lifetime"] == 0
shares = has_no_curve.groupby(rows["nodes"]).mean()
table(pd.DataFrame({"lines with no curve": shares}), ".0%")
say("""
The sparse lines fail because of coverage holes. At precision $K$, neighbouring points are $1/(K + 1)$
of the line apart. With a tolerance of 0.1, a node may read for a point if it stands within a tenth of
that distance on either side. Of $N$ nodes, then, only $0.2 N / (K + 1)$ are close enough to a given
point, on average.

With 25 nodes, that average is one node at precision 4, and less at the higher precisions. On such a line,
each of the five grids is likely to have a hole somewhere, and then no precision can run.
""")
