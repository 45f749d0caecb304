# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
results: list[str] = []  # Saved curves, one for each starting precision, the highest first.

# %%
from dataclasses import replace

from IPython.display import display

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.show.report.parts import bullets, figure, paragraph, radio_text, span, table

MOST_MAPS, MOST_NODES = 8, 5
curves = [mplc.load(result) for result in results]
curve, problem, network = curves[0], curves[0].problem, curves[0].problem.network
comparison = mplc.Comparison({each.problem.levels[0].precision: each for each in curves})
verdict = mplc.verify(curve)

if curve.periods:
    first = curve.periods[0]
    longest = max(curves, key=lambda each: each.lifetime)
    paragraph(
        f"The highest precision that this network can run is {first.precision}. It holds that for "
        f"{span(curve, first.duration)}, and lives {span(curve, curve.lifetime)} in all. "
        + (
            f"Starting at {longest.periods[0].precision} gives the longest life, "
            f"{span(curve, longest.lifetime)}."
            if longest.lifetime > 1.001 * curve.lifetime
            else "No lower start lives longer."
        )
        + " These times count only the energy spent on data.",
        "answer",
    )
else:
    paragraph("No precision can run. The section on skipped levels says why.", "answer")

# %% [markdown]
# ## Assumptions

# %%
low, high = network.energy.min(), network.energy.max()
batteries = f"{low:,.6g} J" if low == high else f"{low:,.6g} to {high:,.6g} J"
every = f"every {problem.time_unit:g} s" if problem.time_unit else "in each time unit"
sink = ", ".join(f"{value:.10g}" for value in network.sink.round(2))
top = problem.levels[0]
bullets(
    [
        f"{len(network):,} nodes with batteries of {batteries}, and the sink at ({sink}) m.",
        f"Precisions from {top.precision} down to {problem.levels[-1].precision}, "
        + (
            f"on grids with a tolerance of {top.radius[0] / top.spacing:.3g}."
            if top.spacing
            else "on your own points."
        ),
        f"Each point sends {problem.rate:g} packet(s) of {problem.packet_size:g} bit(s) {every}.",
        radio_text(network.radio),
        *problem.notes,
        "Idle drain, packet loss and interference are not modelled, nor is self-discharge. "
        "Real lifetimes will be shorter, and far shorter if radios listen while idle.",
    ]
)

# %% [markdown]
# ## Map

# %%
shown = curve.periods[0].precision if curve.periods else top.precision
figure(plots.network(problem, shown), f"The nodes, and the regions measured at precision {shown}.")
if curve.periods:
    figure(plots.flows(curve), f"The plan at precision {shown}. Wider links carry more traffic.")

# %% [markdown]
# ## Curves

# %%
if curve.periods:
    figure(plots.curves(comparison), "Precision over time, from each start that can run.")
    paragraph("How long each precision runs, by starting precision:")
    display(comparison)
display(replace(curve, skipped=()))

# %% [markdown]
# ## Skipped levels

# %%
bullets([f"Precision {level.precision}: {level.reason}." for level in curve.skipped] or ["None."])
# The lowest levels with holes are the nearest to being mended.
for holes in mplc.find_holes(problem)[::-1][:MOST_MAPS]:
    figure(plots.network(problem, holes.precision), f"Precision {holes.precision}: {holes}.")

# %% [markdown]
# ## Bottleneck nodes

# %%
if curve.periods and curve.method == "exact":
    figure(plots.bottlenecks(curve), f"The batteries that limit precision {shown}, sized by price.")
    paragraph(
        "A price is the most that one more joule at that node adds to that period, in time units. "
        f"Up to {MOST_NODES} of the dearest nodes are listed for each period."
    )
    table(
        mplc.bottlenecks(curve)
        .groupby("precision")
        .head(MOST_NODES)
        .rename(columns={"energy": "energy (J)"})
    )
else:
    paragraph("Only the method exact finds them." if curve.periods else "None: nothing runs.")

# %% [markdown]
# ## Proof

# %%
paragraph(str(verdict))
faults = [fault for each in curves[1:] for fault in mplc.verify(each).faults]
if faults:
    bullets(f"From a lower start: {fault}" for fault in faults)
elif len(curves) > 1:
    paragraph("The curves from the lower starts pass the same check.")
paragraph(
    "The check replays each plan against the batteries and works out any bounds again, without "
    "the solver. It proves the answer for the model above, not for the field."
)
