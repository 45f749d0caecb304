"""Small deployments whose plans can be worked out by hand."""

import mplc_lib as mplc


def zones(energy, labels, **options):
    """Each reading costs 3 J, and a node idles away 1 J, in a time unit of a year."""
    ids = [f"s{n}" for n in range(len(energy))]
    radio = mplc.Radio(receive=1, sense=1, power_levels=(mplc.PowerLevel(99, 2),))
    nodes = {
        "id": ids,
        "x": range(1, len(ids) + 1),
        "y": [1] * len(ids),
        "energy": energy,
        "zone": labels,
    }
    site = {"every": "1y", "idle": 1 / (365 * 86_400), "no_relay": True, "zones": "zone"}
    return mplc.read_problem(nodes, radio=radio, **site | options)
