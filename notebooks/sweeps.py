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
# Running the same calculation over many cases is called a *sweep*. The function `sweep` uses all your cores, finishes the other
# cases if one fails, and can carry on after an interruption. Every experiment in this book runs through it.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import tempfile
from pathlib import Path

import mplc_lib as mplc
from mplc_lib.show.page import table

# %% [markdown]
# ## A task and its cases
#
# The *task* is a plain function that handles one network, and returns one row of results as a dict. Ours reports how long a
# random line lives. It takes the seed as an argument, so that the same arguments always give the same row.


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
# Each *case* is a dict with the arguments for one call of the task. The rows come back in the order of the cases, as a pandas
# DataFrame.

# %%
cases = [
    {"nodes": nodes, "seed": seed}
    for nodes in (25, 50, 75, 100)
    for seed in range(20)
]
rows = mplc.sweep(lifetime, cases)
means = rows.groupby("nodes")["lifetime"].mean()
table(means.to_frame("mean lifetime (time units)"))

# %% [markdown]
# ## Failures and interruptions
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
# The second call finds its rows in the checkpoint, and has nothing left to solve. A stored row is reused only if the case, your
# code and the library are unchanged. But the checkpoint cannot see inside a file that the task opens, and it does not notice when
# another package is upgraded. After either change, delete the checkpoint yourself.
#
# ## On a cluster
#
# The same task and cases can run on a cluster managed by Dask, a Python library for parallel computing. Install the project on
# every worker with `pip install ".[cluster]"`. Then pass the address of the Dask scheduler as the `executor`:
#
# ```python
# rows = mplc.sweep(lifetime, cases, executor="tcp://127.0.0.1:8786")
# ```
#
# The book's own experiments take the same address as their parameter `cluster`. [The reference for `sweep`](../book/api.md) says
# what happens when a worker dies.
