"""The book's maps and curves, drawn with Matplotlib.

Import this module with `from mplc_lib import plots`. Every function except `colour` draws on the
Matplotlib axes that you give as `ax`, or on a new figure if you give none, and returns the axes.

A level has the same colour in every picture of its problem, and that colour contrasts with those of
the neighbouring levels.
"""

from mplc_lib.errors import require

require("matplotlib", "plots")
from mplc_lib.palette import colour  # noqa: E402
from mplc_lib.plots.charts import alive, curves, ratios  # noqa: E402
from mplc_lib.plots.maps import bottlenecks, energy, flows, network  # noqa: E402

__all__ = ["alive", "bottlenecks", "colour", "curves", "energy", "flows", "network", "ratios"]
