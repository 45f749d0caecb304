"""The colours, sizes and legends that all plots share."""

import matplotlib.pyplot as plt
import seaborn as sns
from matplotlib.axes import Axes

_COLOUR_BLIND = sns.color_palette("colorblind").as_hex()
_BY_PRECISION = [_COLOUR_BLIND[i] for i in (6, 5, 9, 4, 2, 1, 0, 3, 7, 8)]
SERIES = [_COLOUR_BLIND[i] for i in (0, 1, 2, 4, 3, 9, 5, 7)]
INK, FAINT, ALARM = "#222222", "#b0b0b0", "#b2182b"
# In inches. Scaled to a phone, any wider figure has labels too small to read.
WIDTH = 5.4


def colour(precision: int) -> str:
    """The colour of a precision, from a palette that is safe for colour-blind readers."""
    return str(_BY_PRECISION[(precision - 1) % len(_BY_PRECISION)])


def axes(ax: Axes | None, height: float) -> Axes:
    ax = ax or plt.subplots(figsize=(WIDTH, height), layout="constrained")[1]
    sns.despine(ax=ax)
    return ax


def legend(ax: Axes) -> None:
    """Above the plot, in as many columns as fit."""
    labels = ax.get_legend_handles_labels()[1]
    columns = max(1, 56 // (6 + max(map(len, labels), default=0)))
    box = ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        borderaxespad=0.2,
        columnspacing=1,
        handletextpad=0.4,
    )
    for text in box.get_texts():
        text.set_parse_math(False)
