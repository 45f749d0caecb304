"""Small deployments whose plans can be worked out by hand."""

import mplc_planner as mplc

SECONDS_IN_A_DAY = 86_400
SECONDS_IN_A_YEAR = 365 * SECONDS_IN_A_DAY


def zones(energy, labels, **options):
    """Each reading costs 3 J, and a node idles away 1 J, in a time unit of a year."""
    ids = [f"s{n}" for n in range(len(energy))]
    nodes = {
        "id": ids,
        "x": range(1, len(ids) + 1),
        "y": [1] * len(ids),
        "joules": energy,
        "zone": labels,
    }
    return site(nodes, **{"no_relay": True, "zones": "zone"} | options)


def site(nodes, reach=999, **options):
    """Once a year, a reading costs 1 J to sense, 2 J to send and 1 J to receive.

    A node also idles away 1 J a year. So a node that reports alone, or that relays for one other
    node, spends 4 J a year.
    """
    radio = mplc.Radio(receive=1, sense=1, power_levels=(mplc.PowerLevel(reach, 2),))
    usual = {"sink": (0, 0), "every": "1y", "packet_size": 1, "idle": 1 / SECONDS_IN_A_YEAR}
    return mplc.read_problem(nodes, radio=radio, **usual | options)


def two_pairs(energy, **options):
    """The levels are four zones, then the two zones (a, b) and (c, d), and then a single zone."""
    nodes = {"id": list("abcd"), "x": [10, 11, 50, 51], "y": [1, 1, 1, 1], "joules": energy}
    return site(nodes, zones="all,2,1", no_relay=True, **options)


def two_relays(**options):
    """Only `far` measures. It reaches the sink through `weak`, with 8 J, or `strong`, with 16 J."""
    nodes = {
        "id": ["far", "weak", "strong"],
        "x": [20, 10, 10],
        "y": [0, 5, -5],
        "joules": [100, 8, 16],
        "zone": ["A", "", ""],
    }
    return site(nodes, reach=15, zones="zone", **options)


def mesh(relay_mah=5000, **options):
    """Four nodes of one zone reach the gateway only through `relay`, in a mesh that routes itself.

    With every cost doubled, a node that waits draws 81 µA, and its readings take 21 µA more. So one
    reporter lasts about 2.5 years. The relay lasts about 3 years for one reporter, but 2 for all.
    """
    nodes = {
        "id": ["relay", *"abcd"],
        "x": [35, 70, 70, 70, 70],
        "y": [0, 0, 1, 2, 3],
        "battery (mAh)": [relay_mah, 2500, 2500, 2500, 2500],
        "zone": ["", *"AAAA"],
    }
    usual = {"zones": "zone", "radio": "6tisch", "every": "10s", "turns": True}
    return mplc.read_problem(nodes, sink=(0, 0), voltage=3, packet_size="20B", **usual | options)
