"""What lost uplinks mean for a LoRaWAN node that does not wait for them to be confirmed."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import gateways_of, measured_in
from mplc_lib.model.radio import EDGE
from mplc_lib.wording import NAMED, some_of
from mplc_planner.model.network import Network
from mplc_planner.model.notes import Kind, remark, with_notes
from mplc_planner.model.problem import Problem

# While a node loses this share or more, ChirpStack's default ADR settles on sending each uplink
# three times. That is `get_nb_trans` in its adr/default.rs.
_LOSS_THAT_REPEATS = 0.1
# A node may report for a point only if it delivers this part of what the point's best node does.
_PART_OF_THE_BEST = 0.8


def _deliveries(network: Network) -> Floats:
    """The share of each node's uplinks that its best gateway hears."""
    gateways, shares = gateways_of(network), np.zeros(len(network))
    for (sender, receiver), link in measured_in(network).items():
        if receiver in gateways and sender not in gateways:
            row = network.index(sender)
            shares[row] = max(shares[row], link.arrives)
    return shares


def with_repeats(problem: Problem, without_adr: Collection[str] = ()) -> Problem:
    """Count the repeats that the network server would order. Doing so again changes nothing."""
    network, board = problem.network, problem.network.radio.hardware
    if not board or not board.adr or board.confirmed or not network.links:
        return problem
    shares = dict(zip(network.ids, _deliveries(network), strict=True))
    most = (1 - _LOSS_THAT_REPEATS) * EDGE
    lossy = tuple(node for node in shares if 0 < shares[node] <= most and node not in without_adr)
    radio = replace(network.radio, hardware=replace(board, adr=False, repeaters=lossy))
    problem = replace(problem, network=replace(network, radio=radio))
    if not lossy:
        return problem
    text = (
        f"These nodes lose {_LOSS_THAT_REPEATS:.0%} or more of their uplinks, so a server's ADR "
        f"has them send each one three times, and the plan pays for that: {some_of(lossy, NAMED)}. "
        "If your nodes do not use ADR, write adr = false in a board file."
    )
    return with_notes(problem, [remark(Kind.INPUT, text)])


def without_poor_reporters(problem: Problem) -> Problem:
    """A lost reading costs no energy, so a plan would gladly use a node that nobody hears."""
    network = problem.network
    if network.radio._sends_again or not network.links:
        return problem
    shares, levels, poor = _deliveries(network), [], set[str]()
    for level in problem.levels:
        zones, left_out = list[tuple[str, ...]](), set[str]()
        for rows in problem.candidates(level.precision):
            least = _PART_OF_THE_BEST * shares[rows].max(initial=0)
            weak = {network.ids[row] for row in rows if 0 < shares[row] * EDGE < least}
            members = level.zones[len(zones)] if level.zones else [network.ids[r] for r in rows]
            zones.append(tuple(node for node in members if node not in weak))
            left_out |= weak
        levels.append(replace(level, zones=tuple(zones)) if left_out else level)
        poor |= left_out
    if not poor:
        return problem
    text = (
        f"A node does not report for a place if it delivers less than {_PART_OF_THE_BEST:.0%} of "
        f"what the best node there does. That holds back {some_of(sorted(poor), NAMED)}."
    )
    return with_notes(replace(problem, levels=tuple(levels)), [remark(Kind.INPUT, text)])
