"""Levels that fit any layout: compact groups of nodes, any of which may report for its group.

We look for groups of equal size with the least sum of squared distances to their centres: balanced
k-means (Malinen and Fränti 2014), from a start by recursive bisection.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from mplc_lib.errors import InputError, expect, whole_number
from mplc_lib.model.arrays import Floats
from mplc_lib.model.levels import Level
from mplc_lib.model.network import Network
from mplc_lib.numerics import NEGLIGIBLE

Labels = NDArray[np.intp]
# With more nodes than this we only bisect, as each pass solves an assignment problem of that size.
_MOST_TO_REFINE = 1_500
# The most passes of k-means. A few passes usually settle the groups.
_PASSES = 20
# Lengths are compared to this many decimals, so that rounding errors do not decide a tie.
_DECIMALS = 6


def zone_levels(network: Network, counts: Iterable[int | str]) -> tuple[Level, ...]:
    """Make levels by grouping the nodes into zones, for a layout that does not suit a grid.

    A zone is a compact group of live nodes, any one of which may report for the whole group. Within
    a level, the zones differ in size by one node at most. The grouping depends on where the nodes
    stand, and not on the order in which they are listed.

    Args:
        network: The `Network` whose nodes are to be grouped.
        counts: The number of zones at each level, such as `[16, 9, 4]`. That number is also the
            level's precision. The count `"all"` gives each live node a zone of its own.

    Returns:
        A tuple with a `Level` for each count.
    """
    expect(network, Network, "zone_levels")
    places = network.positions[:, :2].round(_DECIMALS)
    # Sorting by place, and then by id, makes the zones independent of the order of the nodes.
    live_rows = np.flatnonzero(network.energy > 0)
    sorted_rows = sorted(live_rows, key=lambda row: (*places[row], network.ids[row]))
    live = np.array(sorted_rows, np.intp)
    levels = []
    for given in counts:
        count = _zone_count(given, len(live))
        labels = balanced_groups(places[live], count)
        rows_by_zone = live[labels.argsort(kind="stable")]
        zone_ends = np.bincount(labels).cumsum()
        zones = np.split(rows_by_zone, zone_ends[:-1])
        levels.append(level_of(network, zones))
    return tuple(levels)


def _zone_count(given: int | str, live_nodes: int) -> int:
    """The number of zones that the user asked for, provided that each zone can have a node."""
    if given == "all":
        given = live_nodes
    count = whole_number("a count of zones", given)
    if count > live_nodes:
        raise InputError(
            f"{count} zones need at least {count} live nodes, but the network has only {live_nodes}"
        )
    return count


def level_of(network: Network, zones: list[Labels]) -> Level:
    """The level that has these zones, each of which is given as its nodes' rows.

    A zone's point is its centre, and the zones are numbered from west to east.
    """
    centres = []
    member_ids = []
    for zone in zones:
        rows = np.array(sorted(zone, key=lambda row: network.ids[row]))
        centres.append(network.positions[rows, :2].mean(axis=0))
        member_ids.append([network.ids[row] for row in rows])

    def west_to_east(zone: int) -> tuple[float | str, ...]:
        first_id = member_ids[zone][0]
        return (*centres[zone].round(_DECIMALS), first_id)

    order = sorted(range(len(zones)), key=west_to_east)
    points = [centres[zone] for zone in order]
    return Level(len(zones), points, 0, zones=[member_ids[zone] for zone in order])


def balanced_groups(places: Floats, count: int) -> Labels:
    """Each place's group, among `count` compact groups whose sizes differ by one at most."""
    labels = _bisect(places, count)
    if 1 < count < len(places) <= _MOST_TO_REFINE:
        return _refine(places, labels, count)
    return labels


def _bisect(places: Floats, count: int) -> Labels:
    """Make the groups by halving the places again and again, along the longer side of their box."""
    labels = np.empty(len(places), np.intp)
    # The groups that are numbered below g hold `places_before[g]` places together.
    places_before = np.arange(count + 1) * len(places) // count

    def share_out(rows: Labels, first: int, end: int) -> None:
        """Share these rows among the groups in `range(first, end)`."""
        if end - first == 1:
            labels[rows] = first
            return
        sides = np.ptp(places[rows], axis=0).round(_DECIMALS)
        along_longer_side = places[rows, sides.argmax()]
        sorted_rows = rows[along_longer_side.argsort(kind="stable")]
        middle = (first + end) // 2
        cut = places_before[middle] - places_before[first]
        share_out(sorted_rows[:cut], first, middle)
        share_out(sorted_rows[cut:], middle, end)

    share_out(np.arange(len(places)), 0, count)
    return labels


def _refine(places: Floats, labels: Labels, count: int) -> Labels:
    """Balanced k-means: trade places between the groups for as long as that tightens them.

    A group has a seat for each of its members. Each pass gives every place a seat, so that the sum
    of squared distances to the present centres is least. The groups therefore keep their sizes.
    """
    from scipy.optimize import linear_sum_assignment

    group_of_seat = np.sort(labels)
    rows = np.arange(len(places))
    for _ in range(_PASSES):
        centres = np.array([places[labels == group].mean(axis=0) for group in range(count)])
        offsets = places[:, None] - centres
        squared_distances = (offsets**2).sum(axis=2)
        _rows, seats = linear_sum_assignment(squared_distances[:, group_of_seat])
        new_labels = group_of_seat[seats]
        spread = squared_distances[rows, labels].sum()
        new_spread = squared_distances[rows, new_labels].sum()
        if new_spread >= spread * (1 - NEGLIGIBLE):
            break
        labels = new_labels
    return labels
