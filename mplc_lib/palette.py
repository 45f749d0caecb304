"""The colours that every figure shares: the plots, the book's live figures and the report.

Each mark has one meaning. A black square is the sink, a tinted disc may sense or is sensing, and a
dotted outline is an empty node. Red is for what limits a level: a ring round a battery with a
shadow price, and a cross on a coverage hole. All are drawn for white paper, and pages invert them
in dark mode.
"""

import numpy as np

# Okabe and Ito's colours, for colour-blind readers: first the optimum's, then a heuristic's.
SERIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00", "#777777"]
INK, FAINT, ALARM = "#222222", "#a8a8a8", "#c81e3c"
# From coarse to fine. It only ever darkens, so its order needs no sense of hue.
COARSE_TO_FINE = ["#a5d66f", "#2bb5a4", "#2a7fd0", "#4a3fb0"]


def colour(precision: int) -> str:
    """The colour of a precision: the finer, the deeper, from green to indigo."""
    depth, stops = 1 - max(1, precision) ** -0.6, np.linspace(0, 1, len(COARSE_TO_FINE))
    channels = zip(*map(_channels, COARSE_TO_FINE), strict=True)
    return "#" + bytes(round(float(np.interp(depth, stops, each))) for each in channels).hex()


def tint(ink: str, strength: float = 0.5) -> str:
    """A colour thinned with white, so that text can stand on it."""
    return "#" + bytes(round(255 - strength * (255 - each)) for each in _channels(ink)).hex()


def _channels(ink: str) -> bytes:
    return bytes.fromhex(ink.removeprefix("#"))
