"""Whole curves as papers in this field pose them: each usual radio, layout and place of a sink."""

import mplc_lib as mplc

RADIOS = ("two-slope", "first-order", "micaz", "mica2")
SHAPES = ("field", "line")
SINKS = ("corner", "middle", "outside")
# The finest and the coarsest grid of a field. The finest has 10 to 20 nodes for each point.
FIELD_PRECISIONS = {100: (3, 1), 200: (4, 1), 500: (7, 2), 1_000: (8, 3), 2_000: (10, 5)}
_SIDE = 100.0
_LEACH_SINK = 75.0  # Metres beyond the edge.


def literature_problem(radio: str, shape: str, sink: str, nodes: int, seed: int) -> mplc.Problem:
    """A field of 100 × 100 m, or a line of 100 m with the levels of the paper's Table II."""
    hardware = mplc.read_radio(radio)
    beyond = _SIDE + min(_LEACH_SINK, hardware.reach / 2)
    if shape == "line":
        field = mplc.Field(_SIDE)
        places = {"corner": [0.0], "middle": [_SIDE / 2], "outside": [beyond]}
        levels = mplc.grid_levels(field, 8, min_precision=4, tolerance=0.1)
    else:
        field = mplc.Field((_SIDE, _SIDE))
        places = {"corner": [0.0, 0.0], "middle": [_SIDE / 2] * 2, "outside": [_SIDE / 2, beyond]}
        finest, coarsest = FIELD_PRECISIONS[nodes]
        levels = mplc.grid_levels(field, finest, min_precision=coarsest, tolerance=0.4)
    network = mplc.random_network(nodes, field, hardware, seed=seed, sink=places[sink])
    return mplc.Problem(network, levels)
